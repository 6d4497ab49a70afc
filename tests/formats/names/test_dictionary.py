"""The dictionary and the rules against RDKit, the `chemicals` package and the papers."""

import re
from collections import Counter, defaultdict

import pandas as pd
import pytest
from rdkit import Chem

from retdb.formats.meaning.identity import valid_cas
from retdb.formats.names import dictionary
from retdb.formats.names.letters import plain_letters
from retdb.formats.names.meaning import meaning_of
from retdb.formats.names.spelling import spelling_of
from retdb.services.compounds.molecules import parsed

ENTRIES = list(dictionary.entries().values())
DRAWN = [entry for entry in ENTRIES if entry.smiles]
# For these the package has another formula, or a double bond where the name has none.
WRONG_IN_CHEMICALS = {
    *("neryl formate", "cubenene", "β-copaene", "widdrol", "cubenol", "kaur-15-ene"),
    "(E)-2-tridecenal",
}


@pytest.fixture(scope="module")
def pubchem():
    from chemicals.identifiers import pubchem_db

    pubchem_db.autoload_main_db()
    return pubchem_db


def skeleton(smiles):
    return Chem.MolToInchiKey(Chem.MolFromSmiles(smiles))[:14]


def test_the_shipped_stems_are_current():
    assert dictionary.STEMS.read_text(encoding="utf-8") == dictionary.stems_table()


def test_each_smiles_parses_and_has_its_formula():
    assert len(DRAWN) >= 500
    assert [each.name for each in DRAWN if parsed(each.smiles).formula != each.formula] == []


def test_no_name_or_number_serves_two_entries():
    lines = dictionary.DICTIONARY.read_text(encoding="utf-8").splitlines()
    assert sum(not line.startswith("#") for line in lines) == 1 + len(ENTRIES)
    stems = Counter(
        stem
        for entry in ENTRIES
        for stem in {spelling_of(name).stem for name in (entry.name, *entry.synonyms)}
    )
    numbers = Counter(number for entry in ENTRIES for number in entry.cas)
    assert [key for key, count in (stems + numbers).items() if count > 1] == []
    assert [number for number in numbers if valid_cas(number) != number] == []


def test_skeletons_agree_with_the_chemicals_package(pubchem, measures):
    compared, differing = set(), set()
    for entry in DRAWN:
        by_name = pubchem.search_name(plain_letters(entry.name))
        for found in filter(None, [by_name, *map(pubchem.search_CAS, entry.cas[:1])]):
            compared.add(entry.name)
            if found.InChI_key[:14] != skeleton(entry.smiles):
                differing.add(entry.name)
    assert differing == WRONG_IN_CHEMICALS
    assert len(compared) > 900
    measures("Dictionary against chemicals", compared=len(compared), differing=len(differing))


def test_no_two_skeletons_of_the_chemicals_package_join(pubchem, measures):
    """Names with the same letters count as one, since the package contradicts itself there."""
    skeletons = defaultdict(lambda: defaultdict(set))
    for each in pubchem.CAS_index.values():
        if each.InChI_key and each.MW < 250 and "." not in each.smiles:
            for name in filter(None, (each.iupac_name, each.common_name)):
                meaning, letters = meaning_of(name), re.sub(r"\W", "", name.lower())
                if not meaning.derivative:
                    skeletons[meaning.family, meaning.hand][letters].add(each.InChI_key[:14])
    joined = [names for names in skeletons.values() if len(names) > 1]
    assert [list(names) for names in joined if not set.intersection(*names.values())] == []
    assert len(joined) > 2000
    measures("Names in chemicals", compounds=len(skeletons), with_joined_names=len(joined))


@pytest.fixture(scope="module")
def papers(shared):
    rows = pd.read_csv(shared / "literature" / "volatiles.csv")
    meanings = [meaning_of(name) for name in rows["compound"]]
    return rows.assign(
        stem=[each.stem for each in meanings],
        family=[each.family for each in meanings],
        entry=[each.entry for each in meanings],
        wax=rows["phase"].str.contains("wax", case=False),
    )


def test_it_has_every_compound_that_two_groups_report(papers):
    groups = papers[papers["entry"].isna()].groupby("family")["group"].nunique()
    assert list(groups.index[groups > 1]) == []


def test_synonyms_have_the_same_index_in_the_papers(papers, measures):
    """Each name against its compound's commonest. One group's value may be its own mistake."""
    agreeing, refuted = [], []
    for (_, wax), rows in papers[papers["agreement"] != "off-scale"].groupby(["family", "wax"]):
        commonest = rows["stem"] == rows["stem"].mode()[0]
        distance = rows["retention_index"] - rows["retention_index"][commonest].median()
        tolerance = 60 if wax else 25
        for _, own in rows[~commonest].groupby("stem"):
            agreeing.append(abs(distance[own.index].median()) <= tolerance)
            if own["group"].nunique() > 1 and distance[own.index].abs().min() > tolerance:
                refuted.append(own["compound"].iloc[0])
    assert refuted == []
    assert sum(agreeing) >= 0.85 * len(agreeing) >= 170
    measures("Synonyms in the papers", synonyms=len(agreeing), agreeing=sum(agreeing))
