"""A group's papers as runs of a lab, in an archive whose library has never seen that group."""

import shutil
from contextlib import contextmanager

import numpy as np
import pandas as pd

from retdb import Archive, InputError
from retdb.formats.names.meaning import meaning_of
from retdb.services.literature.library import loading
from scripts import build_library

# The third of the groups that was put aside while the constants were chosen.
ASIDE = {7, 8, 9, 12, 17, 37, 39, 47, 49, 51, 56, 57, 65, 68, 71, 72, 75, 76, 79, 81, 84}
STANDARD_OVEN = "60 C, 3 C/min to 300 C"
# An index is a time here, on a ladder of two minutes a carbon.
LADDER = {f"C{carbon}": carbon * 2.0 - 8 for carbon in range(5, 37)}


def papers(folder):
    """Every value of the series that are on the scale, whether or not the library would take it."""
    rows = pd.read_csv(folder / "volatiles.csv").query("agreement != 'off-scale'")
    entries = [meaning_of(name).entry for name in rows["compound"]]
    return rows.assign(
        name=[each.name if each else None for each in entries],
        formula=[each.formula if each else None for each in entries],
    )[rows["retention_index"].between(510, 3590)]


@contextmanager
def without(group, trusted, template, path):
    rows = trusted[trusted["group"] != str(group)]
    rows = rows[rows.groupby("compound")["group"].transform("nunique") > 1]
    with Archive(shutil.copy(template, path)) as archive:
        loading.load(archive._database, build_library.as_file(rows))
        yield archive, rows


def equipment(archive, name, table):
    """The paper's column and program, with a ladder. What it does not state is the standard."""
    first = table.iloc[0].dropna()
    sizes = {"length": 30, "diameter": 0.25, "film": 0.25}
    stated = dict(zip(sizes, map(first.get, ("length_m", "diameter_mm", "film_um")), strict=True))
    archive.column_add(name, phase=first["phase"], **{k: stated[k] or sizes[k] for k in sizes})
    try:
        archive.program_add(name, oven=first.get("oven", STANDARD_OVEN), gas="He", flow=1)
    except InputError:
        archive.program_add(name, oven=STANDARD_OVEN, gas="He", flow=1)
    return {"column": name, "program": name}


def as_run(archive, name, table, conditions, *, formulas=False, named=()):
    peaks = pd.DataFrame({"time (min)": table["retention_index"].to_numpy() / 50 - 8})
    if formulas:
        peaks["molecular formula"] = table["formula"].to_numpy()
    if len(named):
        peaks["compound"] = np.where(table.index.isin(named), table["name"], None)
    archive.run_import(peaks, name=name, **conditions)


def _ranked(archive, name, table):
    """For each peak the rank of its compound, and the probability of its first candidate."""
    found = archive.identify(name).dropna(subset="candidate")
    entries = [meaning_of(each).entry for each in found["candidate"]]
    truth = table["name"].to_numpy()[found["peak"].to_numpy(int) - 1]
    right = found[
        np.array([e is not None and e.name == t for e, t in zip(entries, truth, strict=True)], bool)
    ]
    numbers = pd.Series(np.arange(1, len(table) + 1), table.index)
    first = found[found["rank"] == 1].set_index("peak")["probability"]
    return numbers.map(right.groupby("peak")["rank"].min()).astype(float), numbers.map(first)


def _converted(archive, conditions, table):
    found = archive.convert(to_column=conditions["column"], to_program=conditions["program"])
    found = found.drop_duplicates("compound").set_index("compound")
    return table["name"].map(found["retention_index"]), table["name"].map(found["uncertainty"])


def _judged(archive, library, name, table):
    conditions = equipment(archive, name, table)
    expected, sd = _converted(archive, conditions, table)
    is_wax = library["phase"].str.contains("(?i)wax") == ("wax" in table["phase"].iloc[0].lower())
    medians = library["retention_index"].astype(float)[is_wax].groupby(library["compound"]).median()
    table = table.assign(expected=expected, sd=sd, median=table["name"].map(medians))
    if (held := table[table["expected"].notna()].drop_duplicates("name", keep=False)).empty:
        return table
    archive.run_add(f"{name} ladder", peaks=LADDER, standards=True, **conditions)
    for key, formulas in (("", False), ("_with_formula", True)):
        as_run(archive, name + key, table, conditions, formulas=formulas)
        table[f"rank{key}"], table[f"probability{key}"] = _ranked(archive, name + key, table)
    if len(held) >= 10:
        confirmed = held.sample(5, random_state=0).index
        as_run(archive, f"{name} confirmed", table, conditions, named=confirmed)
        table["after_five"] = _converted(archive, conditions, table)[0].drop(confirmed)
        archive.run_remove(f"{name} confirmed")
    return table


def judged(folder, groups, template, scratch, *, largest_only=False):
    """Each of the groups' values, with what the library made of it."""
    rows, trusted, results = papers(folder), build_library.trusted_rows(folder), []
    for group, own in rows[rows["group"].isin(groups)].groupby("group"):
        tables = sorted((each for _, each in own.groupby(["pmcid", "table", "phase"])), key=len)
        with without(group, trusted, template, scratch / "left_out.db") as (archive, library):
            for number, table in enumerate(tables[-1:] if largest_only else tables):
                results.append(_judged(archive, library, f"table {number}", table))
    return pd.concat(results)


def figures(results):
    """Shares of the peaks that the library holds; but those above 0.8 are of all peaks."""
    held, found = results[results["expected"].notna()], {}
    for key in ("", "_with_formula"):
        sure = results[results[f"probability{key}"] > 0.8]
        found |= {
            f"first{key}": (held[f"rank{key}"] == 1).mean(),
            f"within_three{key}": (held[f"rank{key}"] <= 3).mean(),
            f"above_08{key}": len(sure),
            f"right_above_08{key}": (sure[f"rank{key}"] == 1).mean(),
        }
    errors = held[["expected", "median", "after_five"]].sub(held["retention_index"], axis=0).abs()
    return found | {
        "held": len(held),
        "within_two_sd": (errors["expected"] < 2 * held["sd"]).mean(),
        **errors.dropna().median().add_prefix("error_of_"),
    }
