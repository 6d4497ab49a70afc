"""The tables of open-access papers, against their model-labelled values in volatiles.csv."""

import re
import shutil
from collections import Counter

import pandas as pd
import pytest

from retdb import Archive, InputError, inspect
from retdb.formats.reader import read_literature
from retdb.formats.source import ReadOptions, Source
from tests.formats import printed

# Each refusal must name its real cause.
REFUSED = {
    "PMC5543433_table1": "'12.57' is too low for an index",  # 1257, misprinted
    "PMC6225276_table1": "may have swapped them",
    "PMC6239305_table1": "several columns for retention_index",  # One for each of two oils
    "PMC6387723_table1": "several columns for retention_index",  # Its footnote is garbled.
}


@pytest.fixture(scope="module")
def tables(shared):
    """Each file with its labelled rows."""
    labelled = pd.read_csv(shared / "literature" / "volatiles.csv")
    stems = labelled["pmcid"] + "_table" + labelled["table"].str.replace(r"\D", "", regex=True)
    files = sorted((shared / "literature" / "tables").iterdir())
    return {file: labelled[stems == file.stem] for file in files}


def letters(name):
    return re.sub(r"\W", "", name.lower())


def is_read(compound, index, stored):
    """A label may keep a footnote's letter, and has whole indices."""
    near = stored[(stored["retention_index"] - index).abs() <= 0.5]
    names = [*near["compound"], *near["printed_name"]]
    return any(letters(name) in (letters(compound), letters(compound)[:-1]) for name in names)


def test_papers_import_with_source_and_phase_alone(tables, sqlite_template, tmp_path, measures):
    refused = {}
    for file, labels in tables.items():
        phase = labels["phase"].iloc[0]
        with Archive(shutil.copy(sqlite_template, tmp_path / f"{file.stem}.db")) as archive:
            try:
                archive.literature_import(file, source=file.stem, phase=phase)
            except InputError as error:
                refused[file.stem] = str(error)
                continue
            for phase, rows in labels.groupby("phase"):
                stored = archive.query(phase=phase)
                missed = [
                    pair
                    for pair in zip(rows["compound"], rows["retention_index"], strict=True)
                    if not is_read(*pair, stored)
                ]
                assert not missed, file.name
                # The labels leave out some rows, but a second index for a row is a misreading.
                names = Counter(map(letters, stored["compound"]))
                twice = Counter(map(letters, rows["compound"]))
                assert sum(names[name] > count for name, count in twice.items()) <= 3, file.name
    assert refused.keys() == REFUSED.keys()
    for stem, cause in REFUSED.items():
        assert cause in refused[stem]
    assert len(refused) <= 0.15 * len(tables)
    measures("Papers' tables", tables=len(tables), imported=len(tables) - len(refused))


def read_indices(path):
    try:
        read = read_literature(Source.load(path), ReadOptions())
    except InputError:
        return None
    return None if read.problems else list(read.values["retention_index"])


@pytest.mark.parametrize("form", [printed.pasted, printed.workbook, printed.as_csv, printed.jats])
def test_every_form_of_a_table_gives_the_same_indices_or_none(tables, write, form, measures):
    same = 0
    for file in tables:
        as_page, other = read_indices(file), read_indices(write("t", form(file.read_text("utf-8"))))
        assert other in (as_page, None), file.name
        same += other is not None
    assert same >= 0.85 * len(tables)
    measures(f"Papers' tables, {form.__name__}", imported=same)


def test_indices_that_do_not_rise_with_their_times_are_pointed_out(shared, caplog):
    inspect(shared / "literature" / "tables" / "PMC5324201_table9.html")
    assert "do not rise with the times" in caplog.text
