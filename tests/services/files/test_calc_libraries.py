"""`calc` from a library to a library, as matchms and retdb itself read the result."""

from pathlib import Path

import pytest

from retdb import calc, inspect
from tests.other_programs import matchms_indices
from tests.support import FAULTS

LADDER = FAULTS / "ladder.csv"
SPECTRUM = "Num Peaks: 1\n91 999\n"


def indexed(path, output="o.msp"):
    calc(path, LADDER, output=output)
    return Path(output).read_text()


def test_nist_values_make_way_and_an_old_index_is_marked(caplog):
    text = indexed(FAULTS / "nist_with_times.msp")
    assert matchms_indices("o.msp") == [770, 999, 1030]
    assert list(inspect("o.msp")["retention_index"]) == [770, 999, 1030]
    assert "Retention_index: 770\nPrevious_RI: SemiStdNP=763/8/328\n" in text
    assert text.count("RI_status: not recalculated (outside-ladder)") == 1
    assert "old index was left in 1 record ('Unknown late')" in caplog.text
    assert "Replaced the old index of 1 record" in caplog.text
    assert indexed("o.msp", "again.msp") == text


def test_an_amdis_library_gets_the_key_that_amdis_reads(write):
    text = indexed(FAULTS / "amdis_library.msl", "o.msl")
    before = (FAULTS / "amdis_library.msl").read_text()
    assert text == before.replace("RI: ", "RI: 1030").replace("3.4\n", "3.4\nRI: 770\n")
    other = write("l.msp", f"Name: a\nRT: 3.4\nRETENTIONINDEX: 5\n{SPECTRUM}")
    assert "\nRI: 770\n" in indexed(other, "o.msl")


@pytest.mark.parametrize(
    "body",
    [
        f"RI: 555\nRETENTIONINDEX: 556\nRetention_index: 557\nRI: 558\n{SPECTRUM}",
        f"Retention index: 555\n{SPECTRUM}",
        f"Kovats: 555\n{SPECTRUM}",
        f"RI: s=555/3/9 n=550\n{SPECTRUM}",
        f"Synon: RI: 555,45\nSynon: RI VAR5 ALK: PRED\n{SPECTRUM}",
        f"RI:555.6\nCOMMENTS:RI=555.6, 7.2 min\n{SPECTRUM}",
        f'Comments: "retention index=555" "retention_index=555"\n{SPECTRUM}',
        f'Comments: "Retention Index = 555" "Synon_RI=555"\n{SPECTRUM}',
        f"RI: 555\nRI_series: fiehn\nRI_uncertainty: 500\n{SPECTRUM}",
        f"RI: 555\nComment: predicted RI\n{SPECTRUM}",
        f"AC$CHROMATOGRAPHY: RETENTION_INDEX 555\n{SPECTRUM}",
        f"RI: 555\nRI_flags: extrapolated\n{SPECTRUM}",
        f"{SPECTRUM}RI: 555\n",
        f"{SPECTRUM}\nRetention_index: 555\n",
        "RI: 555\nNum Peaks: 0\n",
    ],
)
def test_no_older_value_shadows_the_new_one(write, body):
    second = f"Name: b\nRT: 8.6025\nRETENTIONINDEX: 1\n{SPECTRUM}"
    text = indexed(write("l.msp", f"Name: a\nRT: 3.4\n{body}\n{second}"))
    assert matchms_indices("o.msp") == [770, 1030.125]
    read = inspect("o.msp")
    assert list(read["retention_index"]) == [770, 1030.125]
    assert list(read["flags"]) == [[], []]
    assert "extrapolated" not in text
    assert ("555" in text) == ("=555" in body)


def test_published_values_in_a_comment_stay_readable(write, caplog):
    indexed(write("l.msp", f"Name: a\nRT: 3.4\nComment: StdPolar=1042/11/9\n{SPECTRUM}"))
    assert list(inspect("o.msp")["retention_index"]) == [770, 1042]
    assert "Replaced" not in caplog.text


def test_what_described_the_old_index_is_marked_so(write):
    old = "RI: 340000\nRI_series: fiehn\nRI_derivative: 2 TMS\n"
    text = indexed(write("l.msp", f"Name: a\nRT: 3.4\n{old}{SPECTRUM}"))
    assert "\nRI: 770\nPrevious_RI_series: fiehn\nRI_derivative: 2 TMS\n" in text


def test_a_library_without_any_spectrum_is_warned_of(write, caplog):
    indexed(write("l.msp", "Name: a\nRT: 3.4\nNum Peaks: 0\n"))
    assert "o.msp holds no spectrum" in caplog.text


def test_new_indices_are_read_beside_old_ones_with_decimal_commas(write):
    records = (f"Name: a{t}\nRT: {t}\nSynon: RI: 959,45\n{SPECTRUM}\n" for t in (3.4025, 20))
    indexed(write("l.msp", "".join(records)))
    assert list(inspect("o.msp")["retention_index"]) == [770.125, 959.45]


def test_a_new_index_is_no_thousands_beside_times_with_decimal_commas(write):
    indexed(write("l.msp", f"Name: a\nRT: 3,4025\n{SPECTRUM}"))
    assert list(inspect("o.msp")["retention_index"]) == [770.125]


def test_a_byte_order_mark_stays_first(write):
    content = f"\ufeffRI: 5\nName: a\nRT: 3.4\n{SPECTRUM}".rstrip()
    for encoding in ("utf-8", "utf-16-le"):
        calc(write("l.msp", content.encode(encoding)), LADDER, output="o.msp")
        assert Path("o.msp").read_bytes() == content.replace("5", "770").encode(encoding)


def test_a_real_amdis_library_whose_comments_repeat_the_index(shared, write):
    ladder = write("l.csv", "carbon,rt (min)\n10,1\n40,61\n")
    result = calc(shared / "files/libraries/amdis.msl", ladder, output="o.msl")
    expected = pytest.approx(list(result["retention_index"]), abs=1e-4)
    assert matchms_indices("o.msl") == expected
    assert list(inspect("o.msl")["retention_index"]) == expected
