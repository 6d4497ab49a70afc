"""Making two compounds one."""

import pytest

from retdb import InputError
from tests.services.compounds.support import kept_apart, paper, printed
from tests.support import RAMP


def test_merged_compounds_answer_to_both_names(lab, write):
    lab.run_import(write("b.csv", "compound,rt\ndipentene,6.62\n"), **RAMP)
    lab.compound_merge("dipentene", "limonene")
    lab.run_import(write("c.csv", "compound,rt\nDipentene,6.64\n"), **RAMP)
    assert list(lab.query("dipentene")["compound"]) == ["limonene"] * 3
    with pytest.raises(InputError, match="different CAS numbers"):
        lab.compound_merge("limonene", "alpha-pinene")


def test_a_merge_warns_of_two_peaks_of_one_run(lab, write, caplog):
    lab.run_import(write("b.csv", "compound,rt\nfirst,6.60\nsecond,6.62\n"), **RAMP)
    lab.compound_merge("second", "first")
    assert "may not be one compound: both are peaks of run 'b'." in caplog.text


@pytest.mark.parametrize(("second", "warns"), [(1040, False), (1070, True)])
def test_a_merge_warns_where_the_indices_disagree(archive, write, caplog, second, warns):
    kept_apart(archive, write, "first", "second", (1030, second))
    archive.compound_merge("second", "first")
    assert ("indices disagree (1070 and 1030 on 5% phenyl)" in caplog.text) is warns
    assert ("may not be one compound" in caplog.text) is warns


def test_indices_on_different_phases_do_not_disagree(archive, write, caplog):
    paper(archive, write, "a", {"first": 1030})
    paper(archive, write, "b", {"second": 1200}, phase="DB-Wax")
    archive.compound_merge("second", "first")
    assert "may not be one compound" not in caplog.text


def test_a_merge_of_isomers_is_the_users_word_but_gets_a_warning(archive, write, caplog):
    kept_apart(archive, write, "borneol", "isoborneol", (1166, 1158))
    assert list(archive.compound_merge("isoborneol", "borneol")["synonyms"]) == ["isoborneol"]
    assert "their names mean different compounds" in caplog.text


def test_a_program_may_merge_what_an_import_has_joined(archive, write):
    paper(archive, write, "a", {"Eucalyptol": 1031})
    paper(archive, write, "b", {"1,8-cineole": 1032})
    merged = archive.compound_merge("Eucalyptol", "1,8-cineole")
    assert merged[["name", "synonyms"]].to_numpy().tolist() == [["1,8-cineole", "Eucalyptol"]]
    with pytest.raises(InputError, match="already one compound"):
        archive.compound_merge("Eucalyptol", "1,8-cineole")
    archive.compound_split("Eucalyptol")
    assert printed(archive, "Eucalyptol") == ["Eucalyptol"]


def test_a_derivative_in_a_name_is_not_lost_in_a_merge(archive, write):
    archive.compound_add("glycine (3TMS)")
    archive.compound_add("glycine", derivative="3 TMS")
    archive.compound_merge("id:2", "id:1")
    paper(archive, write, "a", {"glycine": 1000, "Glycine 3TMS": 1310})
    assert list(archive.query()["compound_id"]) == [3, 1]


def test_a_merge_warns_where_plain_values_would_gain_a_hand(archive, write, caplog):
    kept_apart(archive, write, "D-limonene", "limonene")
    archive.compound_merge("limonene", "D-limonene")
    assert "only one is named as an enantiomer" in caplog.text
