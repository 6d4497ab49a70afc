"""Formulas and SMILES: where they come from, and that they decide nothing."""

import subprocess
import sys

import pandas as pd
import pytest

from retdb import Archive, InputError
from tests.services.compounds.support import names, paper

KEYS = ["formula", "parent_formula", "smiles", "structure_source"]


def structure(frame):
    return tuple(None if pd.isna(value) else value for value in frame[KEYS].iloc[0])


def test_the_dictionary_gives_a_structure_and_the_derivative_is_applied(archive, write):
    paper(archive, write, "a", {"Phenol (1TMS)": 1050})
    # Trimethylsilyl phenyl ether is C9H14OSi.
    assert structure(archive.compound_list()) == ("C9H14OSi", "C6H6O", "Oc1ccccc1", "dictionary")


@pytest.mark.parametrize("formula", ["C2H5NO2", "C11H29NO2Si3"])
def test_a_file_may_state_the_parents_formula_or_the_derivatives(archive, write, formula):
    rows = [("glycine (3TMS)", formula, "NCC(=O)O", 1310)]
    paper(archive, write, "a", rows, header="compound,molecular formula,smiles,RI")
    assert structure(archive.compound_list()) == ("C11H29NO2Si3", "C2H5NO2", "NCC(=O)O", "stated")


def test_an_msp_record_gives_its_structure(archive, write):
    record = "Name: spirit\nFormula: C2H6O\nInChI: InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3\nRI: 445\n"
    archive.literature_import(write("a.msp", f"{record}Num Peaks: 1\n31 999\n"), source="a")
    assert structure(archive.compound_show("spirit")) == ("C2H6O", "C2H6O", "CCO", "stated")


def test_a_formula_that_contradicts_the_name_is_left_out(archive, write, caplog):
    paper(archive, write, "a", [("Limonene", "C10H18", 1030)], header="name,molecular formula,RI")
    assert structure(archive.compound_list())[0] == "C10H16"
    assert "C10H18 for 'Limonene' (C10H16)" in caplog.text


def test_an_equal_structure_joins_nothing(archive, write):
    rows = [("one", "CC=CC", 400), ("other", "CC=CC", 410)]
    paper(archive, write, "a", rows, header="compound,smiles,RI")
    assert names(archive) == ["one", "other"]
    assert archive.compound_duplicates().empty


def test_a_skeleton_that_is_looked_up_is_marked_and_not_stored(archive, caplog):
    archive.compound_add("glycine", derivative="2TMS")
    archive.compound_add("C10H16")
    expected = ("C8H21NO2Si2", "C2H5NO2", "NCC(=O)O", "looked up")
    assert structure(archive.compound_show("glycine")) == expected
    assert "may be an isomer's" in caplog.text
    assert structure(archive.compound_list("glycine")) == (None,) * 4
    assert structure(archive.compound_show("C10H16"))[2] is None


def test_the_user_states_and_clears_a_structure(archive):
    archive.compound_add("ours", formula="H6 C2 O")
    assert structure(archive.compound_list()) == ("C2H6O", "C2H6O", None, "stated")
    edited = archive.compound_edit("ours", smiles="CCCO")
    assert structure(edited) == ("C3H8O", "C3H8O", "CCCO", "stated")
    for options, cause in (
        ({"formula": "C2H6O"}, "does not fit the SMILES"),
        ({"formula": "ethanol"}, "is no formula"),
        ({"smiles": "C1CC"}, "no valid SMILES"),
        ({"smiles": "CCO", "unset": "smiles"}, "contradict each other"),
    ):
        with pytest.raises(InputError, match=cause):
            archive.compound_edit("ours", **options)
    assert structure(archive.compound_edit("ours", unset="smiles")) == (None,) * 4


def test_an_import_loads_neither_rdkit_nor_chemicals(write):
    write("a.csv", "compound,smiles,RI\nLimonene,CC1=CCC(CC1)C(C)=C,1030\nours,CCO,445\n")
    program = (
        "import sys, retdb; a = retdb.Archive('a.db'); a.init();"
        "a.literature_import('a.csv', source='a', phase='DB-5'); assert len(a.query('dipentene'));"
        "assert not {'rdkit', 'chemicals'} & sys.modules.keys()"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_a_smiles_that_contradicts_the_name_is_not_taken_in_silence(archive, write, caplog):
    paper(archive, write, "a", [("geraniol", "CCO", 1255)], header="compound,smiles,RI")
    assert structure(archive.compound_list())[::3] == ("C10H18O", "dictionary")
    assert "CCO for 'geraniol' (C10H18O)" in caplog.text
    archive.compound_edit("geraniol", smiles="CCO")
    assert "is now C2H6O, but the dictionary has C10H18O" in caplog.text


def test_a_label_in_the_smiles_counts(archive, write):
    rows = [("standard", "CHCl3", "[2H]C(Cl)(Cl)Cl", 610)]
    paper(archive, write, "a", rows, header="compound,molecular formula,smiles,RI")
    assert structure(archive.compound_list())[0] == "CDCl3"


def test_a_hydrocarbon_has_no_derivative(archive):
    assert structure(archive.compound_add("limonene", derivative="3TMS"))[:2] == (None, "C10H16")


@pytest.mark.parametrize("file", ["values.csv", "values.msp"])
def test_a_stated_structure_survives_an_export(archive, write, tmp_path, file):
    rows = [("ours", "C2H6O", "", 445), ("theirs", "", "CCCO", 550)]
    paper(archive, write, "a", rows, header="compound,molecular formula,smiles,RI")
    archive.export(file)
    with Archive(tmp_path / "other.db") as other:
        other.init()
        other.literature_import(file, source="export")
        assert other.compound_list()[KEYS].equals(archive.compound_list()[KEYS])
