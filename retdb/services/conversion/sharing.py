"""Converting the values of enantiomers as one compound's, and giving each of them the result."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from retdb import notices
from retdb.science.base.flags import Flag
from retdb.services.conversion.enantiomer_pools import Pools
from retdb.text import listing, quoted


def in_pools(values: pd.DataFrame, pools: Pools, *, onto_one_phase: bool) -> pd.DataFrame:
    """Adds whether each value is `shared`, and its `pool_id`: the leader's id, or else its own."""
    values = values.assign(pool_id=values["compound_id"], shared=False)
    if not pools.pools:
        return values
    achiral = values["phase"].isin(pools.phases)
    _warn_of_conflicts(pools, set(values["compound_id"][achiral]))
    leaders = values["compound_id"].map(pools.leaders()).astype("Int64")
    values["shared"] = shared = leaders.notna() & achiral
    values["pool_id"] = leaders.where(shared, values["compound_id"])
    # A chiral phase that was given a common class would pass its values on to the other hand.
    if onto_one_phase and (chiral := ~shared & leaders.isin(leaders[shared])).any():
        names = quoted(values["compound"][chiral].unique())
        notices.warn(f"Left out the values of {names} on chiral phases.")
        values = values[~chiral].reset_index(drop=True)
    return values


def _warn_of_conflicts(pools: Pools, compound_ids: set[int]) -> None:
    conflicts = [
        f"{quoted(each.name for each in pool.kin.members)} {pool.conflict}"
        for pool in pools.pools
        if pool.conflict and pool.kin.mirror_images and compound_ids.intersection(pool.measured)
    ]
    if conflicts:
        notices.warn(
            f"{listing(conflicts, limit=3)}. Enantiomers coincide on an achiral phase, so these "
            "share no values. Check their names."
        )


def for_each_member(compounds: pd.DataFrame, pools: Pools) -> pd.DataFrame:
    """A pool's rows once for each member, saying where they rest on another's values.

    `used_ids` has the members whose values a row rests on, and is empty outside a pool.
    """
    compounds = compounds.assign(pool_id=compounds["compound_id"])
    members = pools.members()
    if not members or not (pooled := compounds["used_ids"].map(len).to_numpy() > 0).any():
        return compounds.drop(columns="used_ids")
    places, rows = [], []
    keys = ["pool_id", "used_ids", "route", "bits"]
    for place, (leader, used, route, bits) in zip(
        np.flatnonzero(pooled).tolist(), compounds.loc[pooled, keys].to_numpy(object), strict=True
    ):
        names = [each.name for each in members[leader] if each.id in used]
        for each in members[leader]:
            own = used == {each.id}
            said = (route, bits) if own else borrowed(route, bits, names)
            places.append(place)
            rows.append((each.id, each.name, each.derivative, each.cas, *said))
    changed = ["compound_id", "compound", "derivative", "cas", "route", "bits"]
    new = pd.DataFrame(rows, columns=changed).astype(compounds.dtypes[changed])
    copies = compounds.iloc[places].assign(**{key: new[key].array for key in changed})
    return pd.concat([compounds[~pooled], copies], ignore_index=True).drop(columns="used_ids")


def borrowed(route: str, bits: int, names: Collection[str]) -> tuple[str, int]:
    """The route and the flags of a result that rests on the values of these compounds."""
    return f"{route}, with the values of {quoted(names)}", bits | Flag.EITHER_ENANTIOMER.value
