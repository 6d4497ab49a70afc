"""Builds the reference library in retdb/library: `python -m scripts.build_library [FOLDER]`.

FOLDER holds volatiles.csv and articles.tsv. docs/library.md gives the rules.
"""

import re
import sys
from pathlib import Path

import pandas as pd

from retdb.formats.names.meaning import meaning_of
from retdb.services.literature.library import shipped

LITERATURE = Path(__file__).parents[2] / "shared" / "data" / "literature"
FEWEST_GROUPS = 2

# `literature import` finds that their indices do not rise with their own retention times.
AGAINST_THEIR_TIMES = {
    ("PMC5324201", "Table 9"),
    ("PMC6222527", "Table 1"),
    ("PMC6225276", "Table 1"),
    ("PMC6330209", "Table 5"),
    ("PMC6330209", "Table 6"),
    ("PMC6332989", "Table 1"),
}
# Series whose median lies on the scale, although many of their values cannot.
PARTLY_OFF_SCALE = {
    ("PMC6099571", "Equity-1"),  # Decane 1009, octadecane 1812, β-caryophyllene 1499.
    ("PMC6222492", "HP-INNOWax"),  # A third are non-polar indices, such as α-terpineol 1188.
}
MISPRINTS = {
    ("PMC5788217", "α-Pinene", "639"),  # Other groups' median is 933.
    ("PMC6232307", "Ethanol", "636"),  # The table itself quotes 448.
    ("PMC6272997", "Sabinene", "675"),  # Other groups' median is 972.
}
# The table's footnote names this phase. The labelled conditions are those of another column.
OTHER_PHASES = {("PMC5575638", "Table 3"): "HP-5MS"}

_CONDITIONS = ["length_m", "diameter_mm", "film_um", "gas", "flow_ml_min", "oven"]
_COLUMNS = ["compound", "printed_name", "retention_index", "phase", *_CONDITIONS]
_COLUMNS += ["source", "pmcid", "group"]


def _citation(source: str, pmcid: str) -> str:
    """Without the journal's subtitle, and with its number in PubMed Central for a missing DOI."""
    return re.sub("doi:$", pmcid, re.sub(" : [^,]*", "", source))


def _read(path: Path, separator: str = ",") -> pd.DataFrame:
    table = pd.read_csv(path, sep=separator, dtype=str, keep_default_na=False)
    return table.assign(source=list(map(_citation, table["source"], table["pmcid"])))


def _among(rows: pd.DataFrame, keys: list[str], listed: set[tuple[str, ...]]) -> pd.Series:
    return pd.Series(pd.MultiIndex.from_frame(rows[keys]).isin(listed), rows.index)


def _plain_name(printed: str) -> str | None:
    """The dictionary's name, which states no enantiomer; none if the isomer is left open."""
    meaning = meaning_of(printed)
    entry = meaning.entry
    if entry is None or entry.open or meaning.derivative:
        return None
    return entry.name if meaning_of(entry.name).family == meaning.family else None


def trusted_rows(folder: Path = LITERATURE) -> pd.DataFrame:
    """Every group's usable values, however few groups report their compound. All cells are text."""
    rows = _read(folder / "volatiles.csv")
    rows = rows.rename(columns={"compound": "printed_name", "flow": "flow_ml_min"})
    rows = rows.assign(table=rows["table"].str.rstrip("."))
    for table, phase in OTHER_PHASES.items():
        mislabelled = _among(rows, ["pmcid", "table"], {table})
        rows.loc[mislabelled, ["phase", *_CONDITIONS]] = [phase, *[""] * len(_CONDITIONS)]
    rows = rows.assign(
        compound=rows["printed_name"].map(_plain_name),
        source=rows["source"] + ", " + rows["table"] + ", " + rows["phase"],
    )
    left_out = (
        (rows["agreement"] == "off-scale")
        | _among(rows, ["pmcid", "table"], {*AGAINST_THEIR_TIMES})
        | _among(rows, ["pmcid", "phase"], {*PARTLY_OFF_SCALE})
        | _among(rows, ["pmcid", "printed_name", "retention_index"], {*MISPRINTS})
        | rows["compound"].isna()
        | rows.duplicated(["source", "compound"], keep=False)
    )
    return rows.loc[~left_out, _COLUMNS].reset_index(drop=True)


def library_rows(folder: Path = LITERATURE, *, without_group: int | None = None) -> pd.DataFrame:
    """The library, or what it would be had one group never published."""
    rows = trusted_rows(folder)
    rows = rows[rows["group"] != str(without_group)]
    groups = rows.groupby("compound")["group"].transform("nunique")
    return rows[groups >= FEWEST_GROUPS].reset_index(drop=True)


def as_file(rows: pd.DataFrame, separator: str = ",") -> bytes:
    """What `loading.load` takes."""
    return rows.to_csv(index=False, sep=separator, lineterminator="\n").encode()


def files(folder: Path = LITERATURE) -> dict[Path, bytes]:
    rows, papers = library_rows(folder), _read(folder / "articles.tsv", "\t")
    used = papers[papers["pmcid"].isin(rows["pmcid"])]
    return {shipped.VALUES: as_file(rows), shipped.PAPERS: as_file(used, "\t")}


if __name__ == "__main__":
    for path, content in files(*map(Path, sys.argv[1:2])).items():
        path.write_bytes(content)
        print(f"Wrote {len(content.splitlines()) - 1:,} rows to {path}.")
