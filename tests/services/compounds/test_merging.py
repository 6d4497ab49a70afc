"""Making two compounds one."""

import pytest

from retdb import InputError
from tests.support import RAMP


def test_merged_compounds_answer_to_both_names(lab, write):
    lab.run_import(write("b.csv", "compound,rt\ndipentene,6.62\n"), **RAMP)
    lab.compound_merge("dipentene", "limonene")
    lab.run_import(write("c.csv", "compound,rt\nDipentene,6.64\n"), **RAMP)
    assert list(lab.query("dipentene")["compound"]) == ["limonene"] * 3
    with pytest.raises(InputError, match="different CAS numbers"):
        lab.compound_merge("limonene", "alpha-pinene")
