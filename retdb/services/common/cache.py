"""Cached tables: fits, simulations and conversions, keyed by the content of their inputs.

Every write is logged. So an entry that has been checked against the latest entry of the log is
current, without its inputs being read again.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from sqlalchemy import delete, func, insert, select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import NotWritableError
from retdb.formats.names import dictionary
from retdb.formats.writers.tables import plain_columns
from retdb.science.base.content_hash import content_hash, pieces
from retdb.science.conversion import converted_index
from retdb.science.elution import simulation
from retdb.science.indices import indexing
from retdb.store.database import Database
from retdb.store.models import CachedResult, Change, Json

Inputs = TypeVar("Inputs")
_KEPT_OF_A_KIND = 50


@pieces.register
def _(frame: pd.DataFrame) -> Iterator[bytes]:
    yield ascii(list(frame.columns)).encode()
    if frame.size:
        yield pd.util.hash_pandas_object(frame, index=False).to_numpy().tobytes()


def packed(frame: pd.DataFrame) -> Json:
    """Lists, because JSON objects need not keep their order. JSON has no infinity either."""
    floats = [key for key, kind in frame.dtypes.items() if kind == "float64"]
    frame = frame.assign(**{str(k): frame[k].where(np.isfinite(frame[k])) for k in floats})
    types = [str(each) for each in frame.dtypes]
    return {"keys": list(frame.columns), "types": types, "columns": plain_columns(frame)}


def _unpacked(result: Json) -> pd.DataFrame:
    columns = zip(result["keys"], result["types"], result["columns"], strict=True)
    return pd.DataFrame({key: pd.Series(values, dtype=kind) for key, kind, values in columns})


class Cache:
    """The cache as one reading transaction sees it. With `fresh`, all is computed anew."""

    def __init__(self, session: Session, *, fresh: bool = False) -> None:
        self.session, self._fresh = session, fresh
        self._change_id = session.scalar(select(func.max(Change.id))) or 0
        self.unsaved: dict[str, dict[str, Any]] = {}

    def table(
        self,
        kind: str,
        request: Mapping[str, Any],
        gather: Callable[[], Inputs],
        compute: Callable[[Inputs], pd.DataFrame],
    ) -> pd.DataFrame:
        """`request` holds the options, `gather` reads the archive, and `compute` must not."""
        versions = [each.ALGORITHM_VERSION for each in (indexing, simulation, converted_index)]
        # The dictionary of names decides which compounds are enantiomers.
        slot = content_hash(kind, versions, dictionary.version(), sorted(request.items()))
        stored = select(CachedResult.__table__).filter_by(slot=slot)
        entry = self.unsaved.get(slot) or (
            None if self._fresh else self.session.execute(stored).mappings().first()
        )
        if entry and entry["change_id"] == self._change_id:
            notices.replay([*entry["remarks"]["inputs"], *entry["remarks"]["result"]])
            return _unpacked(entry["result"])
        with notices.held_back() as on_inputs:
            inputs = gather()
        input_hash = content_hash(inputs)
        if entry and entry["input_hash"] == input_hash:
            result, on_result = entry["result"], entry["remarks"]["result"]
        else:
            with notices.held_back() as on_result:
                result = packed(compute(inputs))
        self.unsaved[slot] = {
            "slot": slot,
            "kind": kind,
            "request": dict(request),
            "input_hash": input_hash,
            "change_id": self._change_id,
            "remarks": {"inputs": on_inputs, "result": on_result},
            "result": result,
        }
        notices.replay([*on_inputs, *on_result])
        return _unpacked(result)

    def save(self, session: Session) -> None:
        for slot, entry in self.unsaved.items():
            session.execute(delete(CachedResult).filter_by(slot=slot))
            session.execute(insert(CachedResult).values(entry))
            same_kind = select(CachedResult.id).filter_by(kind=entry["kind"])
            oldest = same_kind.order_by(CachedResult.id.desc()).offset(_KEPT_OF_A_KIND)
            session.execute(delete(CachedResult).where(CachedResult.id.in_(oldest)))


@contextmanager
def reading(db: Database) -> Iterator[Cache]:
    """What is computed within is stored afterwards, if the archive can be written."""
    with db.read() as session:
        cache = Cache(session)
        yield cache
    if cache.unsaved:
        with suppress(NotWritableError), db.write(patient=False) as session:
            cache.save(session)
