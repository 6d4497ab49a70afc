"""`report`: one HTML page of the archive, or of one run, column or compound."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.phase_names import kin_name
from retdb.formats.writers.tables import check_target, plain_columns, write_text
from retdb.services.common import records
from retdb.services.compounds.finding import find_compound
from retdb.services.equipment.described_columns import find_column
from retdb.services.lookup.matching_rows import Search
from retdb.services.pictures import plotting
from retdb.store.database import Database
from retdb.store.models import Run
from retdb.text import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CONDITIONS = (
    *("column", "packed", "length_m", "diameter_mm", "film_um", "isothermal_c", "oven", "gas"),
    *("flow_ml_min", "inlet", "gauge", "ladder"),
)
_KEYS = (
    *("compound", "derivative", "cas", "retention_index", "uncertainty", "series", "method"),
    *("phase", "phase_class", "origin", "run", "date", "source", "flags", "marker", "compound_id"),
    *_CONDITIONS,
)
_FIGURES_OF_A_KIND = 3


def _in_words(row: dict[str, Any]) -> str:
    sizes = (("length_m", "m"), ("diameter_mm", "mm"), ("film_um", "µm"))
    size = " × ".join(f"{row[key]:g} {unit}" for key, unit in sizes if row[key])
    flow = row["flow_ml_min"] and f"{row['flow_ml_min']:g} mL/min"
    inlet = row["inlet"] and f"{row['inlet']} {'gauge' if row['gauge'] else 'absolute'}"
    parts = (
        ", ".join(filter(None, (row["column"], row["packed"] and "packed", size))),
        row["oven"] if row["isothermal_c"] is None else f"{row['isothermal_c']:g} °C",
        " ".join(filter(None, (row["gas"], flow or inlet))),
        row["ladder"] and f"ladder {row['ladder']}",
    )
    return "; ".join(filter(None, parts)) or "not stated"


def _values(
    db: Database, run: str | None, column: str | None, compound: str | None
) -> pd.DataFrame:
    """Those in scope, and for a run or a column the literature on its compounds and phase."""
    values = Search(compound=compound, column=column, run=run).rows(db, _KEYS)
    if (run or column) and len(values):
        others = Search(phase=values["phase"].iloc[0], origin="literature").rows(db, _KEYS)
        elsewhere = others["run"] != run if run else others["column"] != column
        others = others[elsewhere & others["compound_id"].isin(values["compound_id"].dropna())]
        values = pd.concat([values, others[~others["marker"]]], ignore_index=True)
    # Markers have their index by definition, and would only crowd the table.
    values = values if values["marker"].all() else values[~values["marker"]]
    described = list(zip(*plain_columns(values[list(_CONDITIONS)]), strict=True))
    words = {row: _in_words(dict(zip(_CONDITIONS, row, strict=True))) for row in set(described)}
    names = (values["compound"] + ", " + values["derivative"]).fillna(values["compound"])
    return values.assign(compound=names, conditions=[words[row] for row in described])


def _beside(values: pd.DataFrame) -> pd.DataFrame:
    keys = ["compound", "phases", "series"]
    values = values.dropna(subset=["compound", "phase"])
    values = values[values["series"] != "custom"]
    phases = values[["phase", "phase_class"]].fillna("").drop_duplicates().to_numpy()
    alike = {name: kin_name(name, kind or None) for name, kind in phases}
    groups = values.assign(phases=values["phase"].map(alike)).groupby([*keys, "origin"])
    spread = groups["retention_index"].agg(["median", "min", "max", "count"])
    texts = [
        f"{median:.1f}" + (f" ({low:.1f} to {high:.1f}, n = {count:.0f})" if count > 1 else "")
        for median, low, high, count in spread.to_numpy()
    ]
    if not texts:
        return pd.DataFrame()
    both = pd.Series(texts, spread.index).unstack().reindex(columns=["lab", "literature"])
    return both.dropna().reset_index()


def _figures(
    db: Database, values: pd.DataFrame, run: str | None, compound: str | None
) -> Iterator[tuple[str, "Figure"]]:
    def commonest(rows: pd.DataFrame, key: str) -> list[Any]:
        return list(rows[key].value_counts().index[:_FIGURES_OF_A_KIND])

    measured = values.dropna(subset="run")
    latest = measured.sort_values("date", ascending=False, kind="stable")["run"].unique()
    runs = [run] if run else list(latest[:_FIGURES_OF_A_KIND])
    dated = measured.groupby("column")["date"].transform("nunique") > 1
    isothermal = values.groupby("compound_id")["isothermal_c"].transform("nunique") > 1
    wanted: list[tuple[str, Any, dict[str, Any]]] = [
        *(
            (f"The ladder and the solutes of run {r}.", plotting.plot_ladder, {"run": r})
            for r in runs
        ),
        *([("How the index methods differ.", plotting.plot_compare, {"run": run})] if run else []),
        *(
            (f"Run {r}, predicted and measured.", plotting.plot_simulation, {"run": r})
            for r in runs
        ),
        *(
            ("The index against temperature.", plotting.plot_kovats, {"compound": f"id:{each}"})
            for each in commonest(values[isothermal.fillna(False)], "compound_id")
        ),
        *(
            (
                f"Drift on column {each}.",
                plotting.plot_drift,
                {"compound": compound, "column": each},
            )
            for each in commonest(measured[dated], "column")
        ),
    ]
    for caption, plot, options in wanted:
        with suppress(InputError):  # The archive lacks what this figure needs.
            yield caption, plot(db, **options)


def report(
    db: Database,
    output: str | os.PathLike[str],
    *,
    run: str | None = None,
    column: str | None = None,
    compound: str | None = None,
) -> pd.DataFrame:
    """Write a page with a searchable table and the figures, which works offline.

    Returns the rows of its table.
    """
    from retdb.plots.page import page

    path = Path(output).expanduser()
    check_target(path, [], (".html", ".htm"))
    with db.read() as session:
        run = run and records.find(session, Run, run).name
        column = column and find_column(session, column).name
        found = find_compound(session, compound) if compound else None
        scope = (found.name if found else None, run and f"run {run}", column and f"column {column}")
        title = ": ".join(filter(None, ("Retention indices", ", ".join(filter(None, scope)))))
    with notices.held_back():
        values = _values(db, run, column, compound)
        figures = list(_figures(db, values, run, compound))
    if values.empty:
        notices.warn("There are no indices to report; `retdb query` says why.")
    write_text(path, [page(title, values, _beside(values), figures)])
    notices.note(
        f"Wrote {path}: {counted(len(values), 'value')}, {counted(len(figures), 'figure')}."
    )
    return values.reset_index(drop=True)
