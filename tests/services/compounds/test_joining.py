"""What an import takes for one compound, and that it hides none of it."""

import pandas as pd
import pytest

from retdb import Archive
from retdb.formats.names.meaning import meaning_of
from tests.services.compounds.support import kept_apart, names, paper, printed
from tests.support import FAULTS, RAMP

# The groups that were put aside while the first version of the dictionary was written.
ASIDE = {7, 8, 9, 12, 17, 37, 39, 47, 49, 51, 56, 57, 65, 68, 71, 72, 75, 76, 79, 81, 84}


def test_two_papers_on_eight_compounds_give_eight(archive, caplog):
    for file in ("names_a.csv", "names_b.csv"):
        archive.literature_import(FAULTS / file, source=file, phase="DB-5")
    first, second = (pd.read_csv(FAULTS / f"names_{each}.csv")["Compound"] for each in "ab")
    assert names(archive) == sorted([*first[:-1], "glycine"])
    for pair in zip(first, second, strict=True):
        assert printed(archive, pair[0]) == printed(archive, pair[1]) == sorted(pair)
    assert set(archive.query("glycine")["derivative"]) == {"3TMS"}
    assert "by the dictionary of synonyms: 'Eucalyptol' as '1,8-Cineole'" in caplog.text
    assert "'alpha pinene' as 'α-Pinene'" in caplog.text
    assert set(archive.check()["status"]) == {"ok"}


def test_a_doubled_count_of_groups_is_one_derivative(archive):
    archive.literature_import(FAULTS / "two_tms_n_tms.csv", source="x")
    assert list(archive.compound_list()["derivative"]) == ["2 TMS"]


def test_amdis_question_marks_stay_in_the_printed_name(lab):
    lab.run_import(FAULTS / "amdis_report_question_marks.txt", **RAMP)
    found = lab.compound_list("linalool")
    assert found[["name", "cas", "peaks"]].to_numpy().tolist() == [["Linalool", "78-70-6", 2]]
    assert printed(lab, "linalool") == ["?? Linalool", "Linalool"]


def test_the_first_row_of_a_file_names_the_compound(archive, write):
    rows = [("Methyl chavicol", "", 1196), ("Estragole", "140-67-0", 1197)]
    paper(archive, write, "a", rows, header="compound,CAS,RI")
    assert archive.compound_list()[["name", "cas"]].to_numpy().tolist() == [
        ["Methyl chavicol", "140-67-0"]
    ]


def test_a_cas_number_of_another_compound_stops_a_join(archive, write):
    paper(archive, write, "a", {"α-Pinene": 934})
    paper(archive, write, "b", [("alpha pinene", "127-91-3", 977)], header="compound,CAS,RI")
    assert names(archive) == ["alpha pinene", "α-Pinene"]


def test_derivatives_and_enantiomers_stay_apart(archive, write, caplog):
    listed = ["glycine", "glycine (2TMS)", "glycine (3TMS)", "(+)-carvone", "(-)-carvone"]
    paper(archive, write, "a", {name: 1100 + 50 * at for at, name in enumerate(listed)})
    assert len(names(archive)) == 5
    assert printed(archive, "Glycine, 3TMS derivative") == ["glycine (3TMS)"]
    assert printed(archive, "(S)-carvone") == ["(+)-carvone"]
    assert "see also '(-)-carvone'" in caplog.text
    assert printed(archive, "carvone") == ["(+)-carvone", "(-)-carvone"]
    assert "No compound is stored as 'carvone'" in caplog.text


def test_unnumbered_derivatives_stay_apart_under_two_spellings(archive, write):
    paper(archive, write, "a", {"myo-Inositol n TMS": 1900, "Inositol, myo- n TMS": 2090})
    assert set(archive.compound_list()["derivative"]) == {"n TMS at 1900", "n TMS at 2090"}


def test_two_names_of_one_compound_in_one_run_are_pointed_out(lab, write, caplog):
    lab.run_import(write("b.csv", "compound,rt\nEstragole,9.9\nMethyl chavicol,10.4\n"), **RAMP)
    assert (
        "separate peaks for names of one compound: 'Estragole' and 'Methyl chavicol'" in caplog.text
    )
    assert all("repeated-name" in flags for flags in lab.query("estragole")["flags"])


def test_a_value_is_found_under_its_printed_name_after_any_edit(lab, caplog):
    lab.peak_edit("oil", "limonene", compound="beta-phellandrene")
    lab.compound_remove("limonene")
    found = lab.query("Limonene")
    assert found[["compound", "printed_name"]].to_numpy().tolist() == [
        ["beta-phellandrene", "limonene"]
    ]
    assert "only the name under which these values were printed" in caplog.text


def test_a_peak_that_is_typed_joins_too(lab, caplog):
    lab.run_add("typed", peaks={"α-Pinene": 4.71}, **RAMP)
    lab.peak_add("typed", compound="dipentene", time=6.61)
    assert list(lab.query(run="typed")["compound"]) == ["alpha-pinene", "limonene"]
    assert list(lab.query(run="typed")["printed_name"]) == ["α-Pinene", "dipentene"]
    assert "'dipentene' as 'limonene'" in caplog.text


def test_a_search_by_a_cas_number_of_the_dictionary_says_so(archive, write, caplog):
    paper(archive, write, "a", {"Eucalyptol": 1031})
    assert printed(archive, "470-82-6") == ["Eucalyptol"]
    assert "No compound is stored as '470-82-6'" in caplog.text


def test_a_search_points_to_a_duplicate_that_it_does_not_show(archive, write, caplog):
    kept_apart(archive, write, "1,8-Cineole", "Eucalyptol")
    assert printed(archive, "eucalyptol") == ["Eucalyptol"]
    assert "Not shown: '1,8-Cineole' (id:1), which may be the same compound" in caplog.text


def test_printed_names_survive_an_export(archive, write, tmp_path):
    paper(archive, write, "a", {"Eucalyptol *": 1031})
    paper(archive, write, "b", {"1,8-cineole": 1032})
    for file in ("values.csv", "values.msp"):
        archive.export(file)
        with Archive(tmp_path / f"{file}.db") as other:
            other.init()
            other.literature_import(file, source="export")
            assert names(other) == ["Eucalyptol"]
            assert printed(other, "eucalyptol") == ["1,8-cineole", "Eucalyptol *"]


def spellings(values):
    return values["printed_name"].str.lower().nunique()


@pytest.mark.parametrize("aside", [False, True], ids=["all groups", "the third put aside"])
def test_the_confirmed_spellings_of_real_papers(shared, tmp_path, measures, aside):
    rows = pd.read_csv(shared / "literature" / "volatiles.csv").query("agreement == 'confirmed'")
    rows = rows[rows["group"].isin(ASIDE)] if aside else rows
    rows[["compound", "retention_index", "phase", "source"]].to_csv("values.csv", index=False)
    with Archive(tmp_path / "papers.db") as archive:
        archive.init()
        archive.literature_import("values.csv", source="papers")
        values = archive.query()
    assert len(values) == len(rows)
    groups = values.sort_values("retention_index").groupby(
        ["compound_id", values["phase_class"] == "wax"]
    )
    in_two_clusters = [
        own for (_, wax), own in groups if own["retention_index"].diff().max() > (60 if wax else 25)
    ]
    # A third of the groups leaves gaps between makes of wax, but none between two names.
    assert [own for own in in_two_clusters if not aside or spellings(own) > 1] == []
    compounds = values.drop_duplicates("compound_id")["compound"]
    families = {meaning_of(name).family for name in compounds}
    assert len(compounds) <= 393  # The aim is 380. docs/accuracy.md says which names remain.
    measures(
        f"Confirmed rows{', the third put aside' * aside}",
        spellings=rows["compound"].nunique(),
        compounds=len(compounds),
        without_enantiomers=len(families),
        in_two_clusters=len(in_two_clusters),
    )


def test_two_names_of_one_compound_in_one_table_are_pointed_out(archive, write, caplog):
    paper(archive, write, "a", {"Estragole": 1196, "Methyl chavicol": 1230})
    assert "a.csv has separate peaks for names of one compound: 'Estragole' and" in caplog.text
    assert list(archive.query(summary=True)["retention_index"]) == [1196, 1230]


def test_a_bare_name_is_the_compound_without_a_derivative(archive, write):
    paper(archive, write, "a", {"phenol (1TMS)": 1050, "phenol": 975})
    assert archive.compound_edit("phenol", cas="108-95-2")["derivative"].isna().all()


def test_a_third_name_adds_no_third_duplicate(archive, write, caplog):
    kept_apart(archive, write, "1,8-Cineole", "Eucalyptol")
    paper(archive, write, "c", {"Cajeputol": 1032})
    assert printed(archive, "1,8-cineole") == ["1,8-Cineole", "Cajeputol"]
    assert "under several names, and the oldest got these values" in caplog.text


def test_a_marker_keeps_a_name_that_ladders_know(lab, write):
    paper(lab, write, "a", {"Tetradecane <n->": 1400})
    lab.compound_add("Pentadecane <n->")
    lab.run_add("more", peaks={"C13": 12.0, "C14": 14.0, "C15": 16.0}, standards=True, **RAMP)
    assert list(lab.query("C14")["compound"]) == ["tetradecane"] * 2
    assert printed(lab, "Tetradecane <n->") == ["C14", "Tetradecane <n->"]
    assert list(lab.query("C15")["compound"]) == ["C15"]
