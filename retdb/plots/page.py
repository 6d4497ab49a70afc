"""The report: one HTML page that needs nothing else."""

import base64
import datetime
from collections.abc import Sequence

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from retdb.plots.style import rendered
from retdb.science.base.flags import MEANINGS
from retdb.science.ladders.series import SERIES


def _records(frame: pd.DataFrame) -> list[list[object]]:
    return frame.astype(object).where(frame.notna(), None).to_numpy().tolist()  # type: ignore[no-any-return]


def page(
    title: str, values: pd.DataFrame, beside: pd.DataFrame, figures: Sequence[tuple[str, Figure]]
) -> str:
    """`values` has the `conditions` of each index in words. What rows share is stored once."""
    shared = ["series", "method", "phase", "origin", "run", "date", "conditions", "source"]
    group = values.groupby(shared, dropna=False, sort=False).ngroup()
    rows = (
        values[["compound", "cas", "retention_index", "uncertainty"]]
        .round(2)
        .assign(flags=values["flags"].map(" ".join), group=group)
    )
    rows["uncertainty"] = rows["uncertainty"].clip(lower=0.01)
    used = {word for flags in values["flags"] for word in flags}
    templates = jinja2.Environment(loader=jinja2.PackageLoader("retdb.plots", "."), autoescape=True)
    return templates.get_template("page.html").render(
        title=title,
        date=datetime.date.today().isoformat(),
        data={"rows": _records(rows), "groups": _records(values[shared][~group.duplicated()])},
        series={name: SERIES[name].unit for name in sorted(values["series"].unique())},
        beside=beside.to_dict("records"),
        flags={word: meaning for word, meaning in MEANINGS.items() if word in used},
        figures=[
            (text, base64.b64encode(rendered(each, "svg")).decode()) for text, each in figures
        ],
    )
