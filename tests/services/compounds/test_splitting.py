"""Taking a merge or a join back."""

import pytest
from sqlalchemy import text

from retdb import InputError
from tests.services.compounds.support import kept_apart, names, paper, printed
from tests.support import RAMP


def test_a_split_puts_all_back_as_it_was_before_the_merge(lab, write):
    lab.compound_add("first", notes="ours")
    lab.compound_add("second", cas="78-70-6", synonyms="zwei", notes="theirs", smiles="CCO")
    lab.run_add("b", peaks={"first": 7.0, "zwei": 7.2}, **RAMP)
    lab.peak_edit("oil", 3, compound="second")
    paper(lab, write, "a", {"second": 1061, "first": 1050})
    before = lab.compound_list(), lab.query()
    lab.compound_merge("second", "first")
    assert list(lab.compound_split("second")["name"]) == ["second", "first"]
    assert lab.compound_list().equals(before[0])
    assert lab.query().equals(before[1])
    assert set(lab.check()["status"]) == {"ok"}


def test_values_that_came_after_a_merge_follow_their_printed_name(archive, write):
    kept_apart(archive, write, "first", "β-foobarene")
    archive.compound_merge("β-foobarene", "first")
    paper(archive, write, "later", {"first": 1032, "beta foobarene *": 1033})
    archive.compound_split("β-foobarene")
    assert printed(archive, "first") == ["first", "first"]
    assert printed(archive, "β-foobarene") == ["beta foobarene *", "β-foobarene"]


def test_a_joined_name_takes_its_spellings_and_its_cas_number_along(archive, write):
    paper(archive, write, "a", {"Estragole": 1196})
    paper(archive, write, "b", [("Methyl chavicol", "140-67-0", 1197)], header="compound,CAS,RI")
    paper(archive, write, "c", {"methylchavicol": 1198})
    paper(archive, write, "d", {"4-allylanisole": 1199})
    new, rest = archive.compound_split("methyl chavicol").fillna({"cas": ""}).itertuples()
    assert (new.name, new.cas, new.synonyms) == ("Methyl chavicol", "140-67-0", "methylchavicol")
    assert (rest.name, rest.cas, rest.synonyms) == ("Estragole", "", "4-allylanisole")
    paper(archive, write, "e", {"Methyl-chavicol": 1200})
    assert list(archive.query("methyl chavicol")["retention_index"]) == [1197, 1198, 1200]
    pair = archive.compound_duplicates(merge=True).iloc[0]
    assert (pair["sure"], pair["doubt"]) == (False, "they were split")


def test_a_letter_that_was_no_footnote_can_be_split_off(archive, write):
    paper(archive, write, "a", {"Limonene": 1030, "Limonene b": 1050})
    archive.compound_split("Limonene b")
    paper(archive, write, "b", {"limonene b": 1051})
    assert list(archive.query("Limonene b")["retention_index"]) == [1050, 1051]
    assert printed(archive, "Limonene") == ["Limonene"]


def test_merges_are_taken_back_from_the_last(archive, write):
    kept_apart(archive, write, "first", "second")
    paper(archive, write, "c", {"third": 1032})
    archive.compound_merge("third", "second")
    archive.compound_merge("second", "first")
    with pytest.raises(InputError, match="Split 'second' off first"):
        archive.compound_split("third")
    archive.compound_split("second")
    archive.compound_split("third")
    assert [printed(archive, name) for name in names(archive)] == [["first"], ["second"], ["third"]]
    archive.compound_merge("third", "first")
    assert list(archive.compound_split("third")["id"]) == [3, 1]


def test_a_split_says_what_it_cannot_know(archive, write):
    paper(archive, write, "a", {"Estragole": 1196, "Limonene": 1030})
    paper(archive, write, "b", {"Methyl chavicol": 1197})
    paper(archive, write, "c", {"4-allylanisole": 1198})
    with pytest.raises(InputError, match="split off: 'Methyl chavicol' or '4-allylanisole'"):
        archive.compound_split("estragole")
    with pytest.raises(InputError, match="Nothing was merged or joined"):
        archive.compound_split("limonene")
    with pytest.raises(InputError, match="Nothing was merged or joined"):
        archive.compound_split("Methyl chavicol", of="limonene")
    with pytest.raises(InputError, match="no compound"):
        archive.compound_split("nothing")
    assert len(names(archive)) == 2


def test_of_chooses_among_the_derivatives_that_have_a_name(archive, write):
    paper(archive, write, "a", {"Linalool": 1100, "Linalool (1TMS)": 1230})
    paper(archive, write, "b", {"β-Linalool": 1101, "β-Linalool (1TMS)": 1231})
    with pytest.raises(InputError, match="Say which to split"):
        archive.compound_split("β-Linalool")
    assert list(archive.compound_split("β-Linalool", of="id:2")["derivative"]) == ["1TMS"] * 2
    assert printed(archive, "id:3") == ["β-Linalool (1TMS)"]


def test_a_run_that_is_restored_after_a_split_follows_it(lab):
    lab.run_add("b", peaks={"dipentene": 6.7}, **RAMP)
    lab.run_remove("b")
    lab.compound_split("dipentene")
    lab.run_restore("b")
    assert list(lab.peak_list("b")["compound"]) == ["dipentene"]


def test_values_without_a_printed_name_stay_with_a_warning(archive, write, caplog):
    archive.compound_add("first", synonyms="second")
    paper(archive, write, "a", {"second": 1030})
    with archive._database.write() as session:
        session.execute(text("UPDATE reported_index SET printed_name = NULL"))
    archive.compound_split("second")
    assert "not known under which name 1 value came, so 'first' keeps them" in caplog.text
    assert list(archive.query()["compound"]) == ["first"]
