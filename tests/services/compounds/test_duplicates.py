"""The pairs that may be one compound."""

import pytest

from tests.services.compounds.support import kept_apart, names, paper
from tests.support import RAMP

L_ALANINE, FLAT = "QNAYBMKLOCPYGJ-REOHCLBHSA-N", "DTGKSKDOIYIVQL-UHFFFAOYSA-N"


def found(archive):
    pairs = archive.compound_duplicates().fillna({"doubt": ""})
    return pairs[["evidence", "sure", "doubt"]].to_numpy().tolist()


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("γ-Terpinene", "gamma terpinene", [["spelling", True, ""]]),
        ("Estragole", "Methyl chavicol", [["dictionary", True, ""]]),
        ("glycine (3TMS)", "Glycine 3 TMS", [["spelling", True, ""]]),
        ("Valencene", "Valencen", [["misspelling", False, ""]]),
        ("trans-foobarol", "(E)-foobarol", [["E/Z for cis/trans", False, ""]]),
        ("glycine (3TMS)", "Glycine 2 TMS", []),
        ("(+)-limonene", "(-)-limonene", []),
        ("α-pinene", "β-pinene", []),
        ("farnesene", "α-farnesene", []),
        ("hexadecanal", "hexadecanol", []),
    ],
)
def test_what_names_alone_suggest(archive, write, first, second, expected):
    kept_apart(archive, write, first, second)
    assert found(archive) == expected


@pytest.mark.parametrize(
    ("first", "second", "identifier", "expected"),
    [
        ("L-alanine", "Ala", {"inchikey": L_ALANINE}, [["InChIKey", True, ""]]),
        ("one", "other", {"inchikey": FLAT}, []),
        ("sucrose", "saccharose", {"cas": "57-50-1"}, [["CAS number", False, ""]]),
        ("borneol", "isoborneol", {"cas": "507-70-0"}, []),
        ("cis-foobarol", "trans-foobarol", {"cas": "507-70-0"}, []),
        (
            *("L-alanine", "D-alanine", {"inchikey": L_ALANINE}),
            [["InChIKey", False, "their names mean different compounds"]],
        ),
    ],
)
def test_what_identifiers_suggest(archive, first, second, identifier, expected):
    archive.compound_add(first, **identifier)
    archive.compound_add(second, **identifier)
    assert found(archive) == expected


def test_a_pair_shows_its_indices_and_its_doubts(lab, write):
    kept_apart(lab, write, "Estragole", "Methyl chavicol", (1196, 1260))
    lab.run_add("b", peaks={"Estragole": 20.0, "Methyl chavicol": 21.0, "C10": 6.0}, **RAMP)
    (pair,) = lab.compound_duplicates(merge=True).itertuples()
    assert (pair.compound, pair.retention_index, pair.into_index) == ("Methyl chavicol", 1260, 1196)
    assert pair.doubt == (
        "both are peaks of run 'b'; their indices disagree (1260 and 1196 on 5% phenyl)"
    )
    assert {"Estragole", "Methyl chavicol"} <= set(names(lab))


def test_two_rows_of_one_table_are_no_sure_pair(archive, write):
    archive.compound_add("Estragole")
    archive.compound_add("Methyl chavicol")
    paper(archive, write, "a", {"Estragole": 1196, "Methyl chavicol": 1204})
    assert found(archive) == [
        ["dictionary", False, "their indices disagree (1204 and 1196 on DB-5)"]
    ]


def test_only_the_sure_pairs_are_merged_and_only_on_request(archive, write, cli, location):
    kept_apart(archive, write, "Estragole", "Methyl chavicol")
    archive.compound_add("4-allylanisole", cas="140-67-0")
    kept_apart(archive, write, "Valencene", "Valencen")
    shown = cli("compound", "duplicates", "--db", location)
    assert "Methyl chavicol" in shown.stdout
    assert len(names(archive)) == 5
    cli("compound", "duplicates", "--merge", "--db", location)
    assert names(archive) == ["Estragole", "Valencen", "Valencene"]
    assert list(archive.compound_show("methyl chavicol")["cas"]) == ["140-67-0"]
    cli("compound", "split", "methyl chavicol", "--db", location)
    assert len(names(archive)) == 4


def test_no_chain_of_sure_pairs_merges_two_that_differ(archive):
    archive.compound_add("Limonene")
    archive.compound_add("dipentene", cas="138-86-3")
    archive.compound_add("p-mentha-1,8-diene", cas="5989-27-5")
    pairs = archive.compound_duplicates(merge=True)
    assert len(pairs) == len(names(archive)) == 3
    assert not pairs["sure"].any()


def test_one_stray_name_does_not_block_the_others_of_a_known_compound(archive, write):
    kept_apart(archive, write, "1,8-cineole", "1,8 cineole", (1030, 1045))
    kept_apart(archive, write, "Eucalyptol", "cajeputol", (1031, 1065))
    pairs = archive.compound_duplicates(merge=True)
    assert list(pairs["sure"]) == [True, True, False]
    assert names(archive) == ["1,8-cineole", "cajeputol"]


def test_a_name_that_may_be_either_of_two_peaks_is_merged_with_neither(archive, write):
    kept_apart(archive, write, "linalool oxide", "linalool-oxide", (1080, 1070))
    archive.compound_add("linalooloxide")
    paper(archive, write, "a", {"linalool-oxide": 1070, "linalooloxide": 1088})
    assert not archive.compound_duplicates(merge=True)["sure"].any()


def test_one_compounds_pairs_and_the_right_spelling(archive, write):
    kept_apart(archive, write, "Valencen", "Valencene")
    kept_apart(archive, write, "Estragole", "Methyl chavicol")
    (pair,) = archive.compound_duplicates("valencene").itertuples()
    assert (pair.compound, pair.retention_index, pair.into) == ("Valencen", 1030, "Valencene")
