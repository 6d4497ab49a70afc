"""The candidates of `identify`: on an achiral phase, enantiomers are one, under the plain name."""

import numpy as np
import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb.formats.meaning.identity import Identity
from retdb.formats.writers.tables import plain_columns
from retdb.science.base.arrays import Mask
from retdb.science.base.flags import Flag
from retdb.services.compounds.enantiomers import Kin, kin_of, kin_of_handed
from retdb.services.compounds.hands import stating_a_hand
from retdb.services.compounds.resolving import resolve_compounds
from retdb.services.conversion.enantiomer_pools import Pool, pools_of
from retdb.services.conversion.sharing import borrowed
from retdb.services.equipment.achiral_phases import is_achiral, separates_enantiomers
from retdb.store.models import Compound, Peak, Phase, Run

_CHANGED = ["compound", "derivative", "cas", "compound_id", "route", "bits"]


def on_phase(session: Session, phase: Phase, expected: pd.DataFrame) -> pd.DataFrame:
    """`compound_id` is missing where the archive has no compound of the plain name yet."""
    if expected.empty or separates_enantiomers(phase):
        return expected
    handed = stating_a_hand(expected["compound"].tolist())
    kin = kin_of_handed(session, handed)
    if not handed and not kin:
        return expected
    ids = [member.id for each in kin for member in each.members if member.has_hand]
    stated = expected["compound"].isin(handed) | expected["compound_id"].isin(ids)
    expected = expected.assign(bits=expected["bits"] | stated * Flag.ENANTIOMER_UNPROVEN.value)
    return _without_hands(session, expected, kin) if kin and is_achiral(phase) else expected


def _without_hands(session: Session, expected: pd.DataFrame, kin: list[Kin]) -> pd.DataFrame:
    handed = {
        member.id: pool
        for pool in pools_of(session, kin).pools
        for member in pool.kin.members
        if member.has_hand
    }
    leaders = expected[expected["compound_id"] == expected["pool_id"]].reset_index(drop=True)
    rows = leaders.loc[leaders["compound_id"].isin(handed), _CHANGED]
    renamed = [_plain_row(handed[row[3]], *row) for row in rows.to_numpy(object)]
    new = pd.DataFrame(renamed, rows.index, _CHANGED).astype(rows.dtypes)
    changed = leaders.loc[rows.index].assign(**{key: new[key] for key in _CHANGED})
    return pd.concat([leaders.drop(rows.index), changed]).sort_index()


def _plain_row(
    pool: Pool,
    name: str,
    derivative: str | None,
    cas: str | None,
    compound_id: int,
    route: str,
    bits: int,
) -> tuple[object, ...]:
    plain, leader = pool.kin.plain, pool.kin.leader
    # Beside kin that may be other isomers, the plain name could be that of another peak.
    if plain is None or not (pool.shares or set(pool.measured) <= {compound_id}):
        return name, derivative, cas, compound_id, route, bits
    if not bits & Flag.EITHER_ENANTIOMER:
        route, bits = borrowed(route, bits, [name])
    bits &= ~Flag.ENANTIOMER_UNPROVEN.value
    plain_id = None if leader.has_hand else leader.id
    return plain.name, plain.derivative, plain.cas, plain_id, route, bits


def in_run(session: Session, run: Run, candidates: pd.DataFrame) -> Mask:
    """Whether a peak of the run has each candidate's name already, with any hand."""
    named = select(Compound.id, Compound.name).join(Peak).where(Peak.run_id == run.id)
    present = {row.id: row.name for row in session.execute(named)}
    kin = [
        each
        for each in kin_of(session, present.values())
        if is_achiral(run.column.phase) and any(member.id in present for member in each.members)
    ]
    ids = {*present, *(member.id for each in kin for member in each.members)}
    plain = {each.plain for each in kin}
    unstored = [each in plain for each in _identities(candidates)]
    return np.asarray(candidates["compound_id"].isin(ids) | np.array(unstored, bool), bool)


def stored_ids(session: Session, candidates: pd.DataFrame) -> pd.Series:
    """Their `compound_id`, after adding the plain compounds that the archive lacks."""
    ids = candidates["compound_id"].astype("Int64")
    new = _identities(candidates[ids.isna()])
    added = resolve_compounds(session, new)
    return ids.fillna(pd.Series([added[each] for each in new], ids.index[ids.isna()], "Int64"))


def _identities(candidates: pd.DataFrame) -> list[Identity]:
    names, derivatives = plain_columns(candidates[["candidate", "derivative"]])
    return [Identity(name, derivative=each) for name, each in zip(names, derivatives, strict=True)]
