"""Keeping apart the derivatives that a library calls "n TMS", which may be any of a compound's."""

import re
from typing import Any

import pandas as pd
from sqlalchemy.orm import Session

from retdb import notices
from retdb.formats.meaning.identity import Identity
from retdb.formats.names.derivatives import derivative_key, split_derivative
from retdb.formats.names.meaning import meaning_of
from retdb.science.ladders.series import SERIES
from retdb.services.compounds.finding import matching_compounds
from retdb.services.indexing.stored_values import LITERATURE
from retdb.store.models import Column, Phase
from retdb.text import quoted

_UNCOUNTED = re.compile(r"n ?[A-Z]")
_PLACE = re.compile(r" at \d+$")
# The distance, in n-alkane units, beyond which two values are of different derivatives. A
# judgement: silylated metabolites differ by up to 24 between makes of a phase.
_ONE_DERIVATIVE = 30


def told_apart(session: Session, values: pd.DataFrame) -> list[Identity]:
    """Each value's identity. One that lies far from its namesakes on its class of phases, in the
    file or in the archive, gets a derivative such as "n TMS at 1310"."""
    identities: list[Identity] = values["identity"].tolist()
    groups: dict[tuple[object, str, str | None], list[int]] = {}
    for row, identity in enumerate(identities):
        if uncounted := _with_uncounted_derivative(identity):
            identities[row], value = uncounted, values.iloc[row]
            meaning = meaning_of(uncounted.name or uncounted.cas or str(uncounted.inchikey))
            compound = (meaning.family, meaning.hand, derivative_key(uncounted.derivative))
            groups.setdefault((compound, value["series"], _class_of(session, value)), []).append(
                row
            )
    names = []
    for (_, series, phase_class), rows in groups.items():
        identity = identities[rows[0]]
        indices = values["retention_index"].iloc[rows].tolist()
        known = _stored(session, identity, series, phase_class)
        reach = _ONE_DERIVATIVE * SERIES[series].unit
        if not known and max(indices) - min(indices) <= reach:
            continue
        for row, index in zip(rows, indices, strict=True):
            near = [each for each in known if abs(each - index) <= reach]
            if not near:
                known[index] = f"{identity.derivative} at {index:.0f}"
                names.append(identity.name or identity.cas)
            nearest = min(near, key=lambda each: abs(each - index), default=index)
            identities[row] = identities[row]._replace(derivative=known[nearest])
    if named := list(dict.fromkeys(filter(None, names))):
        notices.note(f"Told the unnumbered derivatives of {quoted(named)} apart by their indices.")
    return identities


def _with_uncounted_derivative(identity: Identity) -> Identity | None:
    """None if it has no such derivative. One at the end of the name is split off."""
    if identity.name and not identity.derivative:
        name, derivative = split_derivative(identity.name)
        if derivative:
            printed = identity.printed_name
            identity = identity._replace(name=name, derivative=derivative, printed=printed)
    derivative = identity.derivative or ""
    return identity if _UNCOUNTED.match(derivative) and not _PLACE.search(derivative) else None


def _class_of(session: Session, value: "pd.Series[Any]") -> str | None:
    if value["column_id"]:
        return session.get_one(Column, value["column_id"]).phase.phase_class
    return session.get_one(Phase, value["phase_id"]).phase_class if value["phase_id"] else None


def _stored(
    session: Session, identity: Identity, series: str, phase_class: str | None
) -> dict[float, str]:
    """The first stored index of each such derivative, with the name that the derivative has."""
    known: dict[float, str] = {}
    for compound in matching_compounds(session, identity.name or identity.cas or ""):
        derivative = compound.derivative or ""
        if derivative_key(_PLACE.sub("", derivative)) == derivative_key(identity.derivative):
            stored = LITERATURE.select(["retention_index"]).where(
                LITERATURE["compound_id"] == compound.id,
                LITERATURE["series"] == series,
                LITERATURE["phase_class"] == phase_class,
            )
            first = session.scalars(stored.order_by(LITERATURE["id"]).limit(1))
            known |= dict.fromkeys(first, derivative)
    return known
