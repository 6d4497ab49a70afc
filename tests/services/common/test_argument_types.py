import inspect
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import retdb
from retdb import Archive, InputError, arguments
from tests.support import RAMP

PEAKS = pd.DataFrame({"rt": [5.0]})
LADDER = pd.DataFrame({"carbon": [9, 10], "rt": [4, 6]})
MARKERS = ([4, 6], [900, 1000])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: retdb.calc([5.0], LADDER),
            "peaks takes text, a path or a DataFrame, not this list",
        ),
        (lambda: retdb.calc({"rt": [5.0]}, LADDER), "peaks takes"),
        (lambda: retdb.calc(pd.Series([5.0]), LADDER), "peaks takes"),
        (lambda: retdb.calc(PEAKS, None), "ladder takes .*, not None"),
        (lambda: retdb.calc(PEAKS, LADDER, method=3), "method takes text, not this int: 3"),
        (lambda: retdb.calc(PEAKS, LADDER, extrapolate="no"), "extrapolate takes True or False"),
        (lambda: retdb.calc(PEAKS, LADDER, map=[1]), "map takes a dict or a list"),
        (lambda: retdb.inspect(5), "file takes"),
        (lambda: retdb.retention_indices(None, *MARKERS), "retention takes a list or an array"),
        (lambda: retdb.retention_indices(PEAKS["rt"] > 1, *MARKERS), "retention takes"),
        (lambda: retdb.check_ladder(*MARKERS, series=["alkane"]), "series takes text"),
        (lambda: retdb.compare_methods([5], *MARKERS, methods=[1]), "methods takes"),
        (lambda: retdb.estimate_hold_up(["a", "b", "c"], [8, 9, 10]), "time_min takes"),
        (lambda: retdb.estimate_hold_up([2, 3, 5], [8, 9]), "one time_min and one carbon"),
        (lambda: Archive(5), "db takes text or a path"),
        (lambda: Archive.demo(None), "folder takes"),
    ],
)
def test_functions_name_the_argument(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_methods_name_the_argument_and_store_nothing(lab):
    before = lab.log()
    for call, name in [
        (lambda: lab.query(["limonene"]), "compound"),
        (lambda: lab.query(near=True), "near"),
        (lambda: lab.column_add(None, phase="DB-5"), "name"),
        (lambda: lab.program_add("p", oven=[120]), "oven"),
        (lambda: lab.run_import({"rt": [5]}, **RAMP), "files"),
        (lambda: lab.run_import((each for each in [5]), **RAMP), "files"),
        (lambda: lab.run_import(PEAKS, standards="False", **RAMP), "standards"),
        (lambda: lab.compound_add("x", synonyms=PEAKS), "synonyms"),
        (lambda: lab.peak_add("alkanes", time=14, carbon=14.5), "carbon"),
    ]:
        with pytest.raises(InputError, match=f"^{name} takes"):
            call()
    pd.testing.assert_frame_equal(lab.log(), before)


def test_what_has_a_plain_meaning_is_taken(lab):
    assert len(lab.query(near=np.float32(1030), window=5, limit=np.int64(3), summary=0)) == 1
    assert len(lab.export(Path("o.csv"), np.str_("limonene"), exact_phase=None)) == 1
    assert len(lab.run_import(iter([PEAKS]), name="r", hold_up="90", again=1, **RAMP)) == 1
    assert lab.program_add("iso", oven=120)["oven"][0] == "120 C"
    assert lab.phase_add("new", polarity=np.int64(20))["polarity"][0] == 20
    result = retdb.retention_indices(["7"], *MARKERS, extrapolate=np.True_)
    assert list(result["retention_index"]) == pytest.approx([1050])


def test_a_fault_of_ours_is_not_blamed_on_a_sound_argument():
    @arguments.checked
    def broken(name: str, flag: bool):
        raise KeyError(name)

    with pytest.raises(KeyError):
        broken("a", 1)


def test_every_public_annotation_is_understood():
    owners = [(retdb, set(retdb.__all__) - {"Archive"}), (Archive, dir(Archive))]
    public = [getattr(owner, name) for owner, names in owners for name in names if name[0] != "_"]
    unknown = [
        (function.__name__, name)
        for function in filter(inspect.isroutine, public)
        for name, parameter in inspect.signature(function).parameters.items()
        if name not in ("self", "db") and object in arguments._kinds(parameter.annotation)
    ]
    assert unknown == []


def test_functions_can_be_sent_to_other_processes():
    assert pickle.loads(pickle.dumps(retdb.retention_indices)) is retdb.retention_indices
