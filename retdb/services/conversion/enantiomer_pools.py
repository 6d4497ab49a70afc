"""Which enantiomers share their values on achiral phases, by their names and by those values."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from retdb.formats.meaning.phase_names import kinship
from retdb.services.common import frames
from retdb.services.compounds.enantiomers import Kin, Member
from retdb.services.equipment.achiral_phases import achiral_phases
from retdb.services.indexing.stored_values import BOTH, frame_of
from retdb.services.lookup.namesakes import TABLE_KEYS, namesake_numbers
from retdb.store.bulk import chunks

_KEYS = (
    *("compound_id", "retention_index", "uncertainty", "series", "phase_class", "run"),
    *("named_by_index", *TABLE_KEYS),
)
# Three times the sd of 5 between papers on 5% phenyl, in n-alkane units.
_OTHER_ISOMER_GAP = 15.0


@dataclass(frozen=True)
class Pool:
    """`measured` has the ids of the members with values on an achiral phase. `conflict` says what
    shows, in those values, that they are no mirror images."""

    kin: Kin
    measured: list[int]
    conflict: str | None

    @property
    def shares(self) -> bool:
        return len(self.kin.members) > 1 and self.kin.mirror_images and self.conflict is None


@dataclass(frozen=True)
class Pools:
    """`phases` are the names of those on which values are shared."""

    pools: list[Pool] = field(default_factory=list)
    phases: list[str] = field(default_factory=list)

    def members(self) -> dict[int, list[Member]]:
        """Of each pool that shares, by the id of its leader."""
        return {each.kin.leader.id: each.kin.members for each in self.pools if each.shares}

    def leaders(self) -> dict[int, int]:
        """For the id of each compound that shares, that of its leader."""
        return {each.id: leader for leader, members in self.members().items() for each in members}

    def sharing_with(self, compound_ids: list[int]) -> list[int]:
        leaders = self.leaders()
        wanted = {leaders.get(each) for each in compound_ids}
        return [each for each, leader in leaders.items() if leader in wanted]


def pools_of(session: Session, kin: list[Kin]) -> Pools:
    if not kin:
        return Pools()
    phases = achiral_phases(session)
    places = {member.id: place for place, each in enumerate(kin) for member in each.members}
    # A compound that stands alone has nothing to be compared with.
    compared = [member.id for each in kin if len(each.members) > 1 for member in each.members]
    values = _values(session, compared, [each.id for each in phases])
    values["kin"] = values["compound_id"].map(places)
    measured, values = set(values["compound_id"]), values[~values["predicted"]]
    unknown = [place for place, each in enumerate(kin) if not each.in_dictionary]
    conflicts = _far_apart(values[values["kin"].isin(unknown)]) | _separate_peaks(values)
    pools = [
        Pool(each, [m.id for m in each.members if m.id in measured], conflicts.get(place))
        for place, each in enumerate(kin)
    ]
    return Pools(pools, [each.name for each in phases])


def _values(session: Session, compound_ids: list[int], phase_ids: list[int]) -> pd.DataFrame:
    statements = [
        source.select(_KEYS).where(
            source["compound_id"].in_(chunk), source["phase_id"].in_(phase_ids)
        )
        for source in BOTH
        for chunk in chunks(compound_ids)
    ]
    values = frame_of(session, _KEYS, *statements)
    values = values[~values["named_by_index"].to_numpy(bool, na_value=False)]
    values = values.assign(predicted=values["predicted"].to_numpy(bool, na_value=False))
    return values.sort_values(["run_id", "file_id", "source"]).reset_index(drop=True)


def _of_several_members(values: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The values that agree in `keys` with one of another member, numbered by that `group`."""
    values = values.assign(group=frames.group_numbers(values[["kin", "series", *keys]]))
    return values[values.groupby("group")["compound_id"].transform("nunique") > 1]


def _separate_peaks(values: pd.DataFrame) -> dict[int, str]:
    """The kin that one run or table has at different indices, with the words for that."""
    values = _of_several_members(values, list(TABLE_KEYS))
    indexed = values[values["retention_index"].notna()]
    # A peak without an index counts as one of its own.
    peaks = pd.Series(-1 - np.arange(len(values)), values.index)
    if len(indexed):
        peaks[indexed.index] = namesake_numbers(indexed, indexed["group"].to_numpy())
    by_member = peaks.groupby([values["group"], values["compound_id"]]).agg(frozenset)
    kinds = by_member.groupby("group").nunique()
    apart = values[values["group"].isin(kinds.index[kinds > 1])].drop_duplicates("kin")
    places = ("the run '" + apart["run"] + "'").fillna("a table of " + apart["source"])
    return dict(zip(apart["kin"], "are separate peaks in " + places, strict=True))


def _far_apart(values: pd.DataFrame) -> dict[int, str]:
    """The kin that different sources put far apart on like phases, at like temperatures."""
    alike = [kinship(*each) for each in values[["phase", "phase_class"]].to_numpy(object)]
    values = values.assign(
        alike=alike, index=values["retention_index"] / frames.units_of(values["series"])
    )
    values = _of_several_members(values[values["series"] != "custom"], ["alike", "isothermal_c"])
    medians = values.groupby(["group", "compound_id"])["index"].median().groupby("group")
    spread = medians.max() - medians.min()
    apart = values[values["group"].isin(spread.index[spread > _OTHER_ISOMER_GAP])]
    return dict(zip(apart["kin"], "lie far apart on " + apart["phase"], strict=True))
