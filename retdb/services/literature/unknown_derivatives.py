"""Keeping apart the derivatives that a library calls "n TMS", which may be any of a compound's."""

import re

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.formats.meaning.identity import Identity
from retdb.science.ladders.series import SERIES
from retdb.services.compounds.resolving import derivative_key, matching_compounds
from retdb.store.models import ReportedIndex
from retdb.text import quoted

_UNCOUNTED = re.compile(r"n ?[A-Z]")
_PLACE = re.compile(r" at \d+$")
# The distance, in n-alkane units, beyond which two values are of different derivatives. A
# judgement: makes of a phase differ by up to 24, and a further TMS group mostly adds over 50.
_ONE_DERIVATIVE = 30


def told_apart(session: Session, values: pd.DataFrame) -> list[Identity]:
    """Each value's identity. One that lies far from its namesakes, in the file or in the archive,
    gets a derivative such as "n TMS at 1310"."""
    identities: list[Identity] = values["identity"].tolist()
    groups: dict[tuple[Identity, str], list[int]] = {}
    for row, (identity, series) in enumerate(zip(identities, values["series"], strict=True)):
        if _UNCOUNTED.match(derivative := identity.derivative or "") and not _PLACE.search(
            derivative
        ):
            groups.setdefault((identity, series), []).append(row)
    for (identity, series), rows in groups.items():
        indices = values["retention_index"].iloc[rows].tolist()
        known, reach = _stored(session, identity, series), _ONE_DERIVATIVE * SERIES[series].unit
        if not known and max(indices) - min(indices) <= reach:
            continue
        for row, index in zip(rows, indices, strict=True):
            near = [each for each in known if abs(each - index) <= reach]
            if not near:
                known[index] = f"{identity.derivative} at {index:.0f}"
            nearest = min(near, key=lambda each: abs(each - index), default=index)
            identities[row] = identity._replace(derivative=known[nearest])
    apart = (
        new.name for new, old in zip(identities, values["identity"], strict=True) if new != old
    )
    if names := list(dict.fromkeys(filter(None, apart))):
        notices.note(f"Told the unnumbered derivatives of {quoted(names)} apart by their indices.")
    return identities


def _stored(session: Session, identity: Identity, series: str) -> dict[float, str]:
    """The archive's indices of such derivatives, each with the name that its derivative has."""
    known: dict[float, str] = {}
    for compound in matching_compounds(session, identity.name or identity.cas or ""):
        derivative = compound.derivative or ""
        if derivative_key(_PLACE.sub("", derivative)) == derivative_key(identity.derivative):
            stored = select(ReportedIndex.retention_index).order_by(ReportedIndex.id)
            indices = session.scalars(stored.filter_by(compound_id=compound.id, series=series))
            known |= dict.fromkeys(indices, derivative)
    return known
