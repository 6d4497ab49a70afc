"""Enantiomers share their values on achiral phases, and are one candidate there."""

import math

import pandas as pd
import pytest

from retdb.formats.names import dictionary
from retdb.formats.names.meaning import meaning_of
from retdb.services.compounds import enantiomers, hands
from retdb.text import name_key
from tests.services.conversion.literature import indices, publish
from tests.support import LADDER, RAMP

PLUS, MINUS, PLAIN = "(+)-Limonene", "(S)-(-)-limonene", "Limonene"
SHARED = "either-enantiomer"


def list_under_ramp(archive, values, source="s", column="gc1", **columns):
    table = pd.DataFrame({"compound": list(values), "ri": list(values.values()), **columns})
    archive.literature_import(table, source=source, column=column, program="ramp")


def at_100(archive, *names, **options):
    return archive.convert(*names, to_temperature=100, **options)


def shared(frame):
    return [SHARED in flags for flags in frame["flags"]]


@pytest.fixture
def bench(archive, write):
    """The run `unknown` has one peak, at 1030 on gc1 and on the chiral column."""
    archive.program_add("ramp", oven="50 C (2 min), 10 C/min to 250 C (5 min)")
    for column, phase, run in (("gc1", "DB-5", "unknown"), ("dex", "Rt-bDEXsm", "on dex")):
        archive.column_add(column, phase=phase, length=30, diameter=0.25, film=0.25)
        conditions = {"column": column, "program": "ramp"}
        archive.run_import(write(f"{column}.csv", LADDER), standards=True, **conditions)
        archive.run_add(run, peaks=["=6.6"], **conditions)
    return archive


class TestConvert:
    def test_one_value_each_gives_a_slope(self, archive):
        publish(archive, [(PLUS, 80, 1020), (MINUS, 120, 1036)])
        publish(archive, [(PLAIN, 100, 1200)], phase="DB-Wax")
        for name in (PLUS, MINUS, PLAIN):
            [row] = at_100(archive, name, phase="DB-5").itertuples()
            assert (row.compound, row.n, row.flags) == (name, 2, [SHARED])
            assert row.retention_index == pytest.approx(1028, abs=0.3)
            assert row.slope_per_k == pytest.approx(0.4, abs=0.02)
            assert row.route.endswith(f"with the values of '{PLUS}' and '{MINUS}'")
        listed = at_100(archive)
        assert list(listed["compound"]) == [PLUS, MINUS, PLAIN]
        assert shared(listed) == [True, True, False]
        assert len(archive.compound_list()) == 3

    def test_the_result_is_that_of_one_name(self, archive):
        values = [(80, 1020.2), (100, 1027.1), (120, 1036.4)]
        for name, source, value in zip((PLUS, MINUS, PLAIN), "aab", values, strict=True):
            publish(archive, [(name, *value), ("x", *value)], source)
        archive.compound_edit("x", smiles="CC1=CCC(CC1)C(C)=C")
        rows = archive.convert().set_index("compound")
        for key in ("retention_index", "uncertainty", "slope_per_k", "n"):
            assert list(rows[key]) == pytest.approx([rows[key]["x"]] * 4)

    def test_the_records_say_whose_they_are(self, archive):
        publish(archive, [(PLUS, 80, 1020), (MINUS, 120, 1036)])
        records = at_100(archive, MINUS, explain=True)
        assert list(records["compound"]) == [PLUS, MINUS]
        assert shared(records) == [True, False]

    def test_another_series(self, archive):
        publish(archive, [(PLUS, 100, 1030)])
        publish(archive, [(PLAIN, 100, 1200)], phase="DB-Wax")
        publish(archive, [("methyl heptanoate", 100, 1020), ("methyl octanoate", 100, 1120)])
        [row] = at_100(archive, PLAIN, phase="DB-5", to_series="fame").itertuples()
        assert (row.retention_index, SHARED in row.flags) == (pytest.approx(710, abs=0.5), True)

    @pytest.mark.parametrize("phase", ["Rt-bDEXsm", "Lipodex", "home-made", None])
    def test_nothing_is_shared_on_a_phase_that_may_be_chiral(self, archive, phase):
        publish(archive, [(PLUS, 100, 1060), (MINUS, 100, 1052)], phase=phase)
        assert dict(indices(at_100(archive))) == pytest.approx({PLUS: 1060, MINUS: 1052})
        # Nor does their separation there stop the sharing elsewhere.
        publish(archive, [(PLAIN, 100, 1030)])
        rows = at_100(archive, PLUS).sort_values("retention_index")
        assert list(rows["retention_index"]) == pytest.approx([1030, 1060])
        assert shared(rows) == [True, False]

    def test_a_chiral_phase_that_was_given_a_common_class(self, archive, caplog):
        archive.phase_add("Cyclosil-B", phase_class="5% phenyl")
        publish(archive, [(PLUS, 100, 1060), (MINUS, 100, 1052)], phase="Cyclosil-B")
        publish(archive, [(PLAIN, 100, 1030)])
        on_chiral = indices(at_100(archive, phase="Cyclosil-B"))
        assert dict(on_chiral) == pytest.approx({PLAIN: 1030, PLUS: 1060, MINUS: 1052})
        assert list(indices(at_100(archive, PLUS, phase="DB-5"))) == pytest.approx([1030])
        assert "on chiral phases" in caplog.text

    def test_later_changes_reach_a_cached_result(self, archive):
        publish(archive, [(PLAIN, 100, 1030)])
        assert list(at_100(archive, PLAIN)["n"]) == [1]
        publish(archive, [(PLUS, 100, 1032)], "t")
        assert list(indices(at_100(archive, PLAIN))) == pytest.approx([1031])
        archive.compound_edit(PLUS, name="something else")
        assert list(at_100(archive, PLAIN)["n"]) == [1]

    def test_another_dictionary_reaches_a_cached_result(self, archive, monkeypatch):
        publish(archive, [(PLAIN, 100, 1030), (PLUS, 100, 1032)])
        assert list(at_100(archive, PLAIN)["n"]) == [2]
        monkeypatch.setattr(enantiomers, "_names_are_mirrored", lambda _: False)
        monkeypatch.setattr(dictionary, "version", lambda: 1)
        assert list(at_100(archive, PLAIN)["n"]) == [1]


class TestWhoShares:
    def pair(self, archive, names, second=1032, **columns):
        for at, (name, index) in enumerate(zip(names, (1030, second), strict=True)):
            table = {"compound": [name], "ri": index} | {k: v[at] for k, v in columns.items()}
            archive.literature_import(
                pd.DataFrame(table), source=str(at), phase="DB-5", temperature=100
            )
        return shared(at_100(archive))

    @pytest.mark.parametrize(
        ("names", "shares"),
        [
            (("D-Limonene", "Limonene, (S)-"), True),
            (("(R)-madeupol", "madeupol"), True),
            (("(1R,2S)-madeupol", "(1S,2R)-madeupol"), True),
            (("L-Madeupine, 2TMS derivative", "D-Madeupine (2TMS)"), True),
            (("L-alanine (2TMS)", "D-alanine (2TMS)"), True),
            (("(1S)-borneol", "(+)-borneol"), True),
            (("(4R)-limonene", "(4S)-limonene"), True),
            (("(13R)-manool", "(13S)-manool"), False),
            (("(7R)-α-bisabolol", "α-bisabolol"), False),
            (("(-)-menthol", "(+)-neomenthol"), False),
            (("L-threonine", "D-allo-threonine"), False),
            (("(R)-nerolidol", "nerolidol"), False),
            (("(1R,2S)-madeupol", "(1R,2R)-madeupol"), False),
            (("(1R,2S)-madeupol", "madeupol"), False),
            (("(+)-madeup oxide", "(-)-madeup oxide"), False),
            (("d-madeupene", "madeupene"), False),
            (("D-alanyl-madeupine", "L-alanyl-madeupine"), False),
            (("S-(2-aminoethyl)madeupine", "(2-aminoethyl)madeupine"), False),
        ],
    )
    def test_by_their_names(self, archive, names, shares):
        assert self.pair(archive, names) == [shares] * 2

    @pytest.mark.parametrize(
        ("derivatives", "shares"),
        [
            (("2 TMS", "bis-TMS"), True),
            (("2 TMS", "3 TMS"), False),
            (("TMS", "TMS"), False),
            (("MTPA", "MTPA"), False),
        ],
    )
    def test_by_their_derivatives(self, archive, derivatives, shares):
        names = ("L-madeupine", "D-madeupine")
        assert self.pair(archive, names, derivative=derivatives) == [shares] * 2

    @pytest.mark.parametrize(
        ("key", "shares"),
        [("XMGQYMWWDOXHJM-UHFFFAOYSA-N", True), ("GRWFGVWFFZKLTI-UHFFFAOYSA-N", False)],
    )
    def test_by_their_skeletons(self, archive, key, shares):
        keys = ("XMGQYMWWDOXHJM-JTQLQIEISA-N", key)
        assert self.pair(archive, (PLUS, PLAIN), inchikey=keys) == [shares] * 2

    @pytest.mark.parametrize(
        ("names", "numbers", "shares"),
        [
            ((PLAIN, PLAIN), ("138-86-3", "5989-27-5"), True),
            ((PLAIN, PLAIN), ("5989-54-8", "5989-27-5"), True),
            ((PLAIN, None), ("138-86-3", "5989-27-5"), True),
            ((None, None), ("5989-54-8", "5989-27-5"), True),
            (("menthol", "menthol"), ("2216-51-5", "2216-52-6"), False),
            (("madeupol", "madeupol"), ("138-86-3", "5989-27-5"), False),
        ],
    )
    def test_by_their_cas_numbers(self, archive, names, numbers, shares):
        assert self.pair(archive, names, cas=numbers) == [shares] * 2
        assert shared(at_100(archive, numbers[1])) == [shares]

    def test_unknown_names_whose_sources_disagree(self, archive, caplog):
        assert self.pair(archive, ("(R)-madeupol", "(S)-madeupol"), 1060) == [False] * 2
        assert "lie far apart on DB-5" in caplog.text

    @pytest.mark.parametrize(("second", "shares"), [(1202, True), (1206, False)])
    def test_two_peaks_of_one_table_on_any_achiral_phase(self, archive, caplog, second, shares):
        publish(archive, [(PLUS, 100, 1200), (MINUS, 100, second)], "wax paper", "DB-Wax")
        publish(archive, [(PLUS, 100, 1030), (MINUS, 100, 1031)])
        assert shared(at_100(archive, phase="DB-5")) == [shares] * 2
        assert ("separate peaks in a table of wax paper" in caplog.text) != shares

    @pytest.mark.parametrize("times", [(6.6, 6.62), (14.0, 14.1)])
    def test_two_peaks_of_one_run(self, bench, caplog, times):
        bench.run_add("two", peaks=[f"{PLUS}={times[0]}", f"{PLAIN}={times[1]}"], **RAMP)
        publish(bench, [(PLUS, 100, 1030), (PLAIN, 120, 1036)])
        assert not any(shared(at_100(bench)))
        assert "separate peaks in the run 'two'" in caplog.text


class TestIdentify:
    def test_one_candidate_under_the_plain_name(self, bench):
        list_under_ramp(bench, {PLUS: 1029, MINUS: 1030, PLAIN: 1031})
        [row] = bench.identify("unknown", accept=True).itertuples()
        assert (row.candidate, row.accepted) == (PLAIN, True)
        assert row.expected == pytest.approx(1030)
        assert SHARED in row.flags
        assert "ambiguous" not in row.flags
        assert list(bench.peak_list("unknown")["compound"]) == [PLAIN]

    def test_separate_candidates_on_a_chiral_phase(self, bench):
        list_under_ramp(bench, {PLUS: 1030, MINUS: 1023}, column="dex")
        rows = bench.identify("on dex", accept=True)
        assert list(rows["candidate"]) == [PLUS, MINUS]
        assert not any(shared(rows))
        assert list(bench.peak_list("on dex")["compound"]) == [PLUS]

    @pytest.mark.parametrize(
        ("names", "plain"),
        [
            ([PLUS, MINUS], "limonene"),
            ([PLUS], "limonene"),
            (["(−)-madeup oxide"], "madeup oxide"),
            (["(1R,2S)-madeupol", "(1S,2R)-madeupol"], "rel-(1R,2S)-madeupol"),
        ],
    )
    def test_the_plain_compound_is_added_when_it_is_accepted(self, bench, names, plain):
        list_under_ramp(bench, dict.fromkeys(names, 1030))
        before = len(bench.compound_list())
        [row] = bench.identify("unknown").itertuples()
        assert (row.candidate.lower(), SHARED in row.flags) == (plain.lower(), True)
        assert names[0] in row.route
        assert pd.isna(row.compound_id)
        bench.run_add("again", peaks=["=6.6"], **RAMP)
        for run in ("unknown", "again"):
            [accepted] = bench.identify(run, accept=True).itertuples()
            assert list(bench.peak_list(run)["compound"]) == [row.candidate]
            assert accepted.compound_id > 0
            assert len(bench.compound_list()) == before + 1

    def test_new_and_stored_candidates_side_by_side(self, bench):
        others = {"toluene": 920, "(+)-madeup oxide": 1130, "madeup oxide": 1080}
        list_under_ramp(bench, others | {PLUS: 1030})
        bench.run_add("three", peaks=["=6.6", "=7.6", "=8.6"], **RAMP)
        rows = bench.identify("three", accept=True)
        assert list(rows["candidate"]) == ["limonene", "madeup oxide", "(+)-madeup oxide"]
        assert list(rows["accepted"]) == [True, True, False]
        assert rows["compound_id"].nunique() == 3

    def test_the_plain_compound_keeps_the_derivative_but_not_the_cas_number(self, bench):
        list_under_ramp(bench, {"L-Madeupine": 1030}, derivative="2 TMS", cas="56-41-7")
        bench.identify("unknown", accept=True)
        [row] = bench.compound_list().query("name == 'Madeupine'").itertuples()
        assert (row.derivative, pd.isna(row.cas)) == ("2 TMS", True)

    @pytest.mark.parametrize("listed", [PLUS, PLAIN])
    def test_a_run_gets_no_second_peak_of_the_compound(self, bench, listed):
        list_under_ramp(bench, {listed: 1030})
        bench.run_add("named", peaks=["=6.6", f"{MINUS}=7.5"], **RAMP)
        assert not bench.identify("named", accept=True)["accepted"].any()

    def test_an_enantiomer_that_shares_nothing_is_not_accepted(self, bench):
        list_under_ramp(bench, {"(+)-madeup oxide": 1030, "madeup oxide": 1080})
        [row] = bench.identify("unknown", accept=True).itertuples()
        assert (row.candidate, row.accepted) == ("(+)-madeup oxide", False)
        assert "enantiomer-unproven" in row.flags

    @pytest.mark.parametrize("name", ["(13S)-manool", "(3R)-madeup-3-ol", "L-alanyl-L-valine"])
    def test_a_hand_that_cannot_be_taken_off_is_not_accepted(self, bench, name):
        list_under_ramp(bench, {name: 1030})
        [row] = bench.identify("unknown", accept=True).itertuples()
        assert (row.candidate, row.accepted) == (name, False)
        assert "enantiomer-unproven" in row.flags

    @pytest.mark.parametrize(
        ("numbers", "accepted"),
        [
            (["5989-27-5"], True),
            (["5989-27-5", "138-86-3"], True),
            (["5989-27-5", "5989-54-8"], False),
        ],
    )
    def test_hands_that_only_cas_numbers_give(self, bench, numbers, accepted):
        for number in numbers:
            list_under_ramp(bench, {PLAIN: 1030}, number, cas=number)
        [row] = bench.identify("unknown", accept=True).itertuples()
        assert (row.candidate, row.accepted) == (PLAIN, accepted)
        assert "ambiguous" not in row.flags
        assert row.cas == numbers[-1] or not accepted

    @pytest.mark.parametrize(("phase", "like"), [("home-made", "other"), ("Cyclosil-B", "wax")])
    def test_no_hand_is_accepted_on_a_doubtful_phase(self, bench, write, phase, like):
        bench.phase_add(phase, phase_class=like)
        bench.column_add("odd", phase=phase, length=30, diameter=0.25, film=0.25)
        conditions = {"column": "odd", "program": "ramp"}
        bench.run_import(write("odd.csv", LADDER), standards=True, **conditions)
        bench.run_add("on odd", peaks=["=6.6"], **conditions)
        list_under_ramp(bench, {PLUS: 1030}, column="odd")
        [row] = bench.identify("on odd", accept=True).itertuples()
        assert (row.candidate, row.accepted) == (PLUS, False)


def test_simulate_places_an_enantiomer_by_the_values_of_the_plain_name(archive, write):
    archive.column_add("gc1", phase="DB-5", length=30, diameter=0.25, film=0.25)
    archive.program_add("iso", oven="100 C", gas="He", flow=1)
    conditions = {"column": "gc1", "program": "iso", "hold_up": 1.0}
    # k doubles with each carbon from 1 at C9, so an index of 1050 is at 1 + 2 √2 min.
    models = "".join(f"C{9 + n},4000,{2**n * math.exp(-4000 / 373.15)}\n" for n in range(3))
    archive.model_import(write("m.csv", "name,dh_over_r,a_over_beta\n" + models), column="gc1")
    archive.run_add("sample", peaks=[f"{PLUS}=3.8"], **conditions)
    publish(archive, [(PLAIN, 100, 1050)])
    [row] = archive.simulate("sample").itertuples()
    assert row.time_min == pytest.approx(1 + 2 * 2**0.5, abs=0.02)
    assert (row.compound, row.flags) == (PLUS, ["from-indices", SHARED])


@pytest.mark.parametrize(
    "name",
    [
        *("(+)-limonene", "(−)-Limonene", "[-]-limonene", "D-Limonene", "l limonene"),
        *("Limonene, (R)-", "Limonene <(S)->", "1R-limonene", "(4aS,7R)-x-ol", "α-D-Glucose"),
    ],
)
def test_the_quick_search_finds_every_kind_of_hand(name):
    assert meaning_of(name).hand
    assert hands.MAY_HAVE_A_HAND.search(name_key(name))
