"""Which part of a result its table shows. CSV and JSON always hold all of it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class View:
    """`columns` are shown if they hold anything; the default is all of them.

    Those in `shared` are said once, above the table, when all rows agree. The distinct rows of
    the `legend` columns make a second table. A `record` is written downwards.
    """

    columns: tuple[str, ...] = ()
    shared: tuple[str, ...] = ()
    legend: tuple[str, ...] = ()
    record: bool = False
    as_typed: bool = False
    decimals: int | None = None


RECORD = View(record=True)


def view(columns: str, *, shared: str = "", legend: str = "") -> View:
    """A view from keys that are separated by spaces."""
    keys = tuple(dict.fromkeys(f"{columns} {shared}".split()))
    return View(keys, tuple(shared.split()), tuple(legend.split()))
