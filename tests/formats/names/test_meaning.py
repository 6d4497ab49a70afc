"""Which names are one compound, and which must never be."""

import csv
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from retdb.formats.names.conflicts import names_conflict
from retdb.formats.names.derivatives import derivative_key
from retdb.formats.names.meaning import meaning_of

# Synonyms of metabolites, which a dictionary of volatiles does not have.
NOT_VOLATILE = {
    *("γ-Aminobutyric acid", "5-Oxoproline", "2-Oxoglutaric acid"),
    *("Sucrose", "1,4-Diaminobutane", "Pyridine-3-carboxylic acid", "Sorbitol"),
}


def pairs(name):
    lines = Path(__file__).with_name(name).read_text(encoding="utf-8").splitlines()[2:]
    return [tuple(row[:2]) for row in csv.reader(lines, delimiter="\t", quoting=csv.QUOTE_NONE)]


def compound(name):
    meaning = meaning_of(name)
    return meaning.family, meaning.hand, derivative_key(meaning.derivative)


def test_two_names_of_one_compound_join(measures):
    listed = pairs("one_compound.tsv")
    missed = [second for first, second in listed if compound(first) != compound(second)]
    assert set(missed) == NOT_VOLATILE
    measures("Pairs of names of one compound", pairs=len(listed), joined=len(listed) - len(missed))


def test_a_second_list_of_pairs(measures):
    """Letter case is no guide in a table, so O- on an oxygen cannot be told from ortho."""
    same, different = pairs("one_compound_2.tsv"), pairs("different_compounds_2.tsv")
    confused = [pair for pair in different if compound(pair[0]) == compound(pair[1])]
    assert confused == [("O-Methyltyrosine", "o-methyltyrosine")]
    joined = sum(compound(first) == compound(second) for first, second in same)
    assert joined >= 0.95 * len(same)
    measures("A second list", same=len(same), joined=joined, different=len(different))


def test_isomers_stay_apart(measures):
    listed = pairs("different_compounds.tsv")
    assert len(listed) >= 100
    assert [pair for pair in listed if compound(pair[0]) == compound(pair[1])] == []
    measures("Pairs of different compounds", pairs=len(listed), joined=0)


@pytest.mark.parametrize(
    "names",
    [
        ("β-Pinene", "ß-Pinene", ".beta.-Pinene", "beta.-pinene", "Pinene <beta->", "b-pinene"),
        ("(E)-2-Hexenal", "2-Hexenal, (E)-", "trans-hex-2-enal", "Hexenal <(2E)->"),
        ("Ethyl octanoate", "Octanoic acid, ethyl ester", "ethyl caprylate"),
        ("3-Octanol", "Octan-3-ol", "Octanol-3"),
        ("p-Cymene", "para-cymene", "p-cimene", "Benzene, 1-methyl-4-(1-methylethyl)- (CAS) x"),
        ("Linalool", "?? Linalool", "Linalool?", "Linalool *", "Linaloolᵃ", "Linalool a,b"),
        ("δ-Cadinene", "d-Cadinene"),
        (
            "δ-Cadinene",
            "Naphthalene, 1,2,3,5,6,8a-hexahydro-4,7-dimethyl-1-(1-methylethyl)-, (1S-cis)-",
        ),
        ("L-Valine, 2TMS derivative", "L-valine (2TMS)", "L-Valine 2 TMS"),
        ("myo-Inositol (6TMS)", "Inositol, myo- (6TMS)"),
        ("Palmitic Acid, TMS derivative", "Hexadecanoic acid, trimethylsilyl ester"),
        ("(R)-(+)-Limonene", "D-Limonene", "(4R)-limonene"),
        ("(-)-Menthol", "l-menthol", "Levomenthol", "(1R,2S,5R)-menthol"),
    ],
    ids=lambda names: names[-1][:20],
)
def test_spellings_of_one_name(names):
    assert len(set(map(compound, names))) == 1


@pytest.mark.parametrize(
    "names",
    [
        ("farnesene", "α-farnesene", "(E,E)-α-farnesene", "β-farnesene", "(E)-β-farnesene"),
        ("linalool oxide", "cis-linalool oxide", "cis-linalool oxide (furanoid)"),
        ("ocimene", "o-cimene"),
        ("(E)-4-tert-butylcyclohexanol", "trans-4-tert-butylcyclohexanol"),
        ("germacrene", "Germacrene A", "germacrene b", "Germacrene D"),
        ("Salicylic acid, trimethylsilyl ester", "Salicylic acid, trimethylsilyl ether"),
        ("d-terpineol", "δ-terpineol"),
        ("9(Z),11-dodecadienol", "9,11(Z)-dodecadienol", "9,11-dodecadienol"),
        ("caryophyllene", "caryophyllene (a)", "?-caryophyllene"),
        ("tri-n-decyl phosphate", "tridecyl phosphate"),
        ("Aflatoxin B¹", "Aflatoxin B²"),
        ("α-pinene", "1-(R)-α-pinene", "1-(S)-α-pinene"),
    ],
    ids=lambda names: names[0],
)
def test_a_name_that_leaves_something_open_joins_none(names):
    assert len(set(map(compound, names))) == len(names)


def test_epimers_are_not_taken_for_enantiomers():
    names = ("(13R)-manoyl oxide", "(13S)-manoyl oxide", "manoyl oxide")
    assert len({meaning_of(name).family for name in names}) == 3


@pytest.mark.parametrize(
    ("one", "other", "conflict"),
    [
        ("borneol", "isoborneol", True),
        ("cis-dihydrofoobarol", "trans-dihydrofoobarol", True),
        ("L-alanine", "D-alanine", True),
        ("2-methyltricosane", "3-methyltricosane", True),
        ("o-foobarene", "p-foobarene", True),
        ("L-alanine", "(S)-2-aminopropanoic acid", False),
        ("limonene", "D-limonene", False),
        ("sucrose", "saccharose", False),
        ("nerolidol", "(E)-nerolidol", False),
    ],
)
def test_descriptors_conflict_only_where_both_names_state_them(one, other, conflict):
    assert names_conflict(meaning_of(one), meaning_of(other)) is conflict


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("abdelnorstyzαβ EZRS123,-()[]<>.?*+'TM", min_size=1, max_size=30))
def test_any_name_has_a_meaning(name):
    if name := name.strip():
        assert meaning_of(name).family
        assert meaning_of(name).name
