"""What a file says of a compound beside its name: how it was printed, and its structure."""

import pytest

from retdb import InputError, inspect
from retdb.formats.meaning.identity import Identity
from retdb.formats.meaning.structures import formula_or_none, inchi_or_none, smiles_or_none
from retdb.formats.reader import read_literature, read_models, read_peak_table
from retdb.formats.source import ReadOptions, Source

ETHANOL = ("C2H6O", "CCO", "InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3")
INCHI = ETHANOL[2]


@pytest.fixture
def peaks(write):
    def read(text, **headers):
        runs = read_peak_table(Source.load(write("p.txt", text)), ReadOptions(headers)).runs
        return [identity for run in runs for identity in run.identities]

    return read


@pytest.fixture
def reported(write):
    return lambda text, **headers: read_literature(
        Source.load(write("l.txt", text)), ReadOptions(headers)
    )


@pytest.fixture
def literature(reported):
    return lambda text, **headers: reported(text, **headers).values["identity"].tolist()


@pytest.fixture
def models(write):
    return lambda text: read_models(Source.load(write("m.csv", text)), ReadOptions())[1]


def page(*rows):
    lines = ("<tr><td>" + row.replace("|", "</td><td>") + "</td></tr>" for row in rows)
    return f"<table>{''.join(lines)}</table>"


def names(identities):
    return [(each.name, each.printed) for each in identities]


def formulas(identities):
    return [each.formula for each in identities]


@pytest.mark.parametrize(
    "cell", ["C₁₀H₁₈O", "C10 H18 O", "C 10 H 18 O", "C_{10}H_{18}O", "OH18C10", "C10H17OH *"]
)
def test_a_formula_goes_to_hill_order(cell):
    assert formula_or_none(cell) == "C10H18O"


@pytest.mark.parametrize(
    "cell",
    ["", "N/A", "ND", "NI", "F", "C12", "C16:0", "C10H180", "C10H16¹", "C10H16 2", "[C5H14NO]+"],
)
def test_what_is_no_formula(cell):
    assert formula_or_none(cell) is None


@pytest.mark.parametrize("cell", ["", "N/A", "N/D", "none", "C2H6O", "CC O", "C)C(", "CC=", "123"])
def test_what_is_no_smiles_or_inchi(cell):
    assert smiles_or_none(cell) is inchi_or_none(cell) is None


@pytest.mark.parametrize("cell", ["[2H]C([2H])Cl", r"C/C=C\C", "C%10CC%10", "[Na+].[Cl-]", "C#N"])
def test_a_smiles_stays_as_typed(cell):
    assert smiles_or_none(cell) == cell


@pytest.mark.parametrize(
    ("cell", "name", "printed"),
    [
        ("thymol", "thymol", None),
        ("thymol  †", "thymol", "thymol †"),
        ("12) \x1b[1mthymol*\x1b[0m", "thymol", "thymol*"),
        ("12) thymol", "thymol", None),
        ("'-ol*", "-ol", "-ol*"),
        ("? thymol (1TMS)", "? thymol (1TMS)", None),
        ("unknown*", None, None),
        ("C9 -> Derived", "C9", "C9 -> Derived"),
        ("Serine; GC-EI-TOF; MS; 2 TMS", "Serine", "Serine; GC-EI-TOF; MS; 2 TMS"),
    ],
)
def test_the_printed_name_of_a_peak(peaks, cell, name, printed):
    assert names(peaks(f"name,rt,area\n{cell},5.1,3\n")) == [(name, printed)]


def test_amdis_doubt_stays_in_the_printed_name(peaks):
    text = "FileName\tCAS\tName\tRT\na.FIN\t\t?? nerol\t5.1\na.FIN\t\tnerol\t6.1\n"
    assert names(peaks(text)) == [("nerol", "?? nerol"), ("nerol", None)]


def test_a_papers_marks_stay_in_the_printed_name(literature):
    rows = ["1. Δ<sup>3</sup>-carene|1011", "2. limonene<sup>a,b</sup>|1029", "3. nerol|1227"]
    rows += ["4. unknown<sup>a</sup>|1250", "5. thymol<sup>MS</sup>|1290"]
    assert names(literature(page("Compound|RI", *rows))) == [
        ("Δ3-carene", "Δ³-carene"),
        ("limonene", "limoneneᵃ,ᵇ"),
        ("nerol", None),
        (None, None),
        ("thymol", "thymol MS"),
    ]


def test_blocks_keep_their_own_marks_and_formulas(literature):
    text = page(
        "Compound|MF|RI|Compound|MF|RI", "octanal|C8H16O|1001|nerol<sup>a</sup>|C10H18O|1227"
    )
    assert [(each.printed, each.formula) for each in literature(text)] == [
        (None, "C8H16O"),
        ("nerolᵃ", "C10H18O"),
    ]


@pytest.mark.parametrize(("cell", "printed"), [("", "nerol*"), ('"<sup>a</sup>', None)])
def test_a_name_that_is_carried_down(literature, cell, printed):
    rows = ["nerol*|DB-5|1227", f"{cell}|DB-Wax|1797", "thymol|DB-5|1290", f"{cell}|DB-Wax|2180"]
    read = names(literature(page("Compound|Phase|RI", *rows)))
    assert [name for name, _ in read] == ["nerol", "nerol", "thymol", "thymol"]
    assert [each for _, each in read] == ["nerol*", printed, None, None]


def test_an_export_gives_its_printed_names_back(literature, peaks):
    rows = "'-IPA,propan-2-ol,500,2.1\nnerol,nerol,1227,8.1\nNA,thymol,1290,9.1\nx,,1300,9.2\n"
    text = f"printed_name,compound,retention_index,rt\n{rows}"
    wanted = [("propan-2-ol", "-IPA"), ("nerol", None), ("thymol", None), (None, None)]
    assert names(literature(text)) == names(peaks(text)) == wanted
    library = "Name: nerol\nRI: 1227\nRI_printed_name: Nerol*\nNum Peaks: 0\n"
    assert names(literature(library)) == names(peaks(library)) == [("nerol", "Nerol*")]


def test_printed_names_are_not_taken_for_the_names(literature):
    text = "compound,printed_name,RI\nA1,octanal,1001\nB2,nerol,1227\nX3,thymol,1290\n"
    assert [each.name for each in literature(text)] == ["A1", "B2", "X3"]


@pytest.mark.parametrize("row", ["serine,2 TMS n TMS", "serine; EI-B; MS; 2 TMS; n TMS,"])
def test_a_count_beats_its_placeholder(literature, row):
    read = literature(f"compound,derivative,RI\n{row},1252\n")
    assert [each.without_details for each in read] == [Identity("serine", derivative="2 TMS")]


@pytest.mark.parametrize(
    "headers",
    ["Formula;SMILES;InChI", "MF;Canonical SMILES;Standard InChI", "Mol. formula;smiles;inchi"],
)
def test_every_kind_of_table_has_structures(peaks, literature, models, headers):
    def table(header, values):
        return f"name;{headers};{header}\nethanol;C2H5OH;CCO;{INCHI};{values}\n"

    model = models(table("Tchar;thetachar", "60.5;25.5"))[0]
    read = [*peaks(table("rt", "2.5")), *literature(table("RI", "450")), model.identity]
    assert read == [Identity("ethanol", None, None, None, None, *ETHANOL)] * 3


@pytest.mark.parametrize("mapped", [{}, {"formula": "formula"}])
def test_the_cells_say_which_formula_is_meant(reported, mapped):
    for cell, method, formula in [("kovats", "kovats", None), ("C₈H₁₆O", None, "C8H16O")]:
        values = reported(f"compound,formula,RI\noctanal,{cell},1001\n", **mapped).values
        assert (values["method"][0], values["identity"][0].formula) == (method, formula)


def test_a_formula_beside_a_method(reported):
    values = reported("compound,method,formula,RI\noctanal,linear,C8H16O,1001\n").values
    assert (values["method"][0], values["identity"][0].formula) == ("linear", "C8H16O")


def test_several_columns_refuse_nothing(peaks):
    header = "name,rt,MF,Formula,Formula,Canonical SMILES,Isomeric SMILES,InChI"
    (read,) = peaks(f"{header}\nbutenal,2.5,912,,C4H6O,CC=CC=O,C/C=C/C=O,none given\n")
    assert read == Identity("butenal", formula="C4H6O", smiles="C/C=C/C=O")


def test_a_column_can_be_named(peaks):
    assert formulas(peaks("name,rt,x\noctanal,2.5,C8H16O\n", molecular_formula="x")) == ["C8H16O"]


def test_a_bad_formula_is_dropped_with_one_warning(reported):
    cells = ["C<sub>8</sub>H<sub>16</sub>O<sup>a</sup>", "C<sup>8</sup>H<sup>16</sup>", "-"]
    cells += ["C5<sup>13</sup>CH12", "C" * 600]
    rows = (f"octanal|{cell}|{1001 + at}" for at, cell in enumerate(cells))
    read = reported(page("Compound|Formula|RI", *rows))
    assert formulas(read.values["identity"]) == ["C8H16O", None, None, None, None]
    assert not read.problems
    assert ["3 invalid formulas" in text for text in read.table.warnings] == [True]


def test_a_class_heading_is_no_bad_formula(reported):
    text = page("Compound|Formula|RI", "octanal|C8H16O|1001", "Alcohols", "nerol|C10H18O|1227")
    read = reported(text.replace("<td>Alcohols", "<td colspan=3>Alcohols"))
    assert formulas(read.values["identity"]) == ["C8H16O", "C10H18O"]
    assert not read.table.warnings


def test_times_by_run_keep_their_marks_and_formulas(peaks):
    rows = ["octanal<sup>a</sup>|C8H16O|5.11|5.12", "nerol|C10H18O|8.21|8.22"]
    read = peaks(page("compound|formula|oil 1|oil 2", *rows, "decanal|-|9.11|9.12"))
    assert names(read) == [("octanal", "octanalᵃ"), ("nerol", None), ("decanal", None)] * 2
    assert formulas(read) == ["C8H16O", "C10H18O", None] * 2


def test_a_library_prints_the_derivative_in_the_name(literature):
    (read,) = literature("Name: serine (2 TMS)\nRI: 1252\nRI_derivative: 2 TMS\nNum Peaks: 0\n")
    assert read == Identity("serine", derivative="2 TMS", printed="serine (2 TMS)")


@pytest.mark.parametrize(
    "lines",
    [
        f"FORMULA: C2H6O\nSMILES: CCO\nINCHI: {INCHI}",
        f"FORM:C2H6O\nsmiles: CCO\nSynon: METB InChI: {INCHI}",
        f'Formula: C2H6O\nComments: "SMILES=CCO" "InChI={INCHI}"',
        f'Formula: C2H6O\nComments: "SMILES=CCO" "{INCHI}"',
        f"CH$FORMULA: C2H6O\nCH$SMILES: CCO\nCH$IUPAC: {INCHI}",
    ],
)
def test_structures_in_a_library(literature, lines):
    text = f"Name: ethanol\n{lines}\nRI: 450\nNum Peaks: 1\n31 999\n\nName: x\nRI: 500\n"
    assert [each[5:] for each in literature(text)] == [ETHANOL, (None, None, None)]


@pytest.mark.parametrize("stated", [ETHANOL, (None, None, None)])
def test_structures_in_massbank(reported, stated):
    tags = zip(("FORMULA", "SMILES", "IUPAC"), stated, strict=True)
    lines = "".join(f"CH${tag}: {value or 'N/A'}\n" for tag, value in tags)
    read = reported(
        f"ACCESSION: X1\nRECORD_TITLE: Ethanol; EI-B; MS\n{lines}"
        "AC$CHROMATOGRAPHY: RETENTION_INDEX 450\n//\n"
    )
    (identity,) = read.values["identity"]
    assert identity == Identity("Ethanol", None, None, None, "Ethanol; EI-B; MS", *stated)
    assert not read.table.warnings


def test_structures_on_a_webbook_page(literature):
    facts = f"<li>Formula: C<sub>2</sub>H<sub>6</sub>O</li><li>IUPAC Standard InChI: {INCHI}</li>"
    table = page("Column type|Active phase|Temperature (C)|I", "Capillary|OV-1|60|450")
    read = literature(f"<h1>Ethanol</h1><ul>{facts}</ul>{table}")
    assert read == [Identity("Ethanol", formula="C2H6O", inchi=INCHI)]


def test_details_do_not_split_a_model(models):
    (model,) = models("compound,formula,T (°C),ln k\nnerol*,,100,2.0\nnerol,C10H18O,120,1.2\n")
    assert model.identity == Identity("nerol", printed="nerol*", formula="C10H18O")


@pytest.mark.parametrize(
    "text",
    ["formula,Tchar,thetachar\nC8H18,90,28\n", "formula,T (°C),ln k\nC8H18,80,2\nC8H18,100,1.2\n"],
)
def test_a_formula_names_no_compound(models, text):
    with pytest.raises(InputError, match="compound"):
        models(text)


@pytest.mark.parametrize("value", ["rt\n{},2.5", "RI\n{},450"])
def test_inspect_shows_them(write, caplog, value):
    read = inspect(write("t.csv", "name,MF,SMILES," + value.format("ethanol*,C2H6O,CCO") + "\n"))
    keys = ["compound", "printed_name", "formula", "smiles"]
    assert read.loc[0, keys].tolist() == ["ethanol", "ethanol*", "C2H6O", "CCO"]
    assert "molecular_formula from 'MF' and smiles from 'SMILES'" in caplog.text
