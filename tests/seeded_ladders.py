"""Sound ladders, simulated and real, and the faults that are seeded into them.

docs/accuracy.md defines the faults. `python -m tests.seeded_ladders COUNT [FIRST]` prints the
figures of the ladder check for the real ladders, and for COUNT simulated ones from number FIRST on.
The check's constants were chosen on the numbers 0 to 1799. Keep later ones for measuring it.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from retdb.examples import STUDIES
from retdb.science.conditions.flow import Geometry
from retdb.science.conditions.program import parse_program
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.elution.course import Course
from retdb.science.elution.retention_model import ln_k
from retdb.science.indices.calibration import Scale, checked
from retdb.science.ladders.homologue_names import recognise
from retdb.science.ladders.ladder import Ladder
from retdb.science.ladders.marker_model import MarkerModel
from retdb.science.ladders.measured_retention import Retention
from tests.measured import TWO_RAMPS, alkane_times, stacked

FAULTS = ("doubled", "skipped", "shifted", "stray")


@dataclass(frozen=True)
class Case:
    """`noise` [carbons] is the scale of a marker's error.

    `wrong` is a marker that a fault has made wrong, and `at_end` says that the fault moved no
    marker but the first or the last.
    """

    name: str
    time: np.ndarray
    carbon: np.ndarray
    rounding: float
    oven: str | None = None
    noise: float = 0.0
    wrong: tuple[int, ...] = ()
    at_end: bool = False


def _oven(random):
    kind = random.choice(["isothermal", "single", "multiple"], p=[0.15, 0.4, 0.45])
    if kind == "isothermal":
        return f"{random.integers(50, 260)} C", 90.0
    start, top = random.choice([35, 40, 50, 60, 70, 80, 100]), random.integers(24, 35) * 10
    corners = 0 if kind == "single" else random.integers(1, 3)
    stops = np.sort(random.choice(np.arange(start + 20, top - 10, 10), corners, replace=False))
    oven = f"{start} C ({random.choice([0, 1, 2, 3, 5])} min)"
    for stop in (*stops, top):
        rate = random.choice([2, 3, 4, 5, 6, 8, 10, 15, 20, 30])
        hold = random.choice([5, 10, 20] if stop == top else [0, 0, 0, 1, 2, 5])
        oven += f", {rate} C/min to {stop} C ({hold} min)"
    return oven, parse_program(oven).oven.duration_min


def _simulate(number):
    """The ladder, or None if too few members elute. The check learns only the oven."""
    random = np.random.default_rng([1, *number])
    oven, duration = _oven(random)
    program = parse_program(
        oven,
        gas=random.choice(["He", "H2"]),
        inlet=random.uniform(40, 250),
        gauge=True,
        constant_flow=bool(random.random() < 0.6),
        outlet=random.choice(["vacuum", "ambient"]),
    )
    unit = Course(program, Geometry(), 1.0)
    course = replace(unit, constant=random.uniform(0.6, 3) / float(unit.hold_up_min(0.0)))
    series = random.choice(["alkane", "fame"], p=[0.7, 0.3])
    phase = random.choice(["dimethyl", "5% phenyl", "35-50% phenyl", "wax"])
    carbon = np.arange(6, 41) if series == "alkane" else np.arange(4, 31)
    spacing = random.choice(["each", "second", "mixed"], p=[0.65, 0.25, 0.1])
    dense_until = {"each": 99, "second": 0, "mixed": random.integers(10, 21)}[spacing]
    carbon = carbon[(carbon % 2 == 0) | (carbon <= dense_until)]
    models, film = MarkerModel.of(series, phase, {}).models[carbon - 1], random.uniform(-0.9, 1.2)
    time = course.elution_min(lambda kelvin: ln_k(models, kelvin) + film)
    seen = np.flatnonzero((time > 1.15 * course.unretained_min()) & (time < duration))
    if len(seen) < 5:
        return None
    if random.random() < 0.6:  # A mixture that covers only a part of the run
        count = random.integers(5, len(seen) + 1)
        seen = seen[random.integers(len(seen) - count + 1) :][:count]
    time, carbon = time[seen], carbon[seen].astype(float)
    per_carbon = np.gradient(time, carbon)
    noise = 10 ** random.uniform(-3, -1.7) if random.random() < 0.9 else random.uniform(0.02, 0.05)
    time = time + per_carbon * noise * random.standard_t(6, len(time)) + random.uniform(0, 0.05)
    places = random.choice([3, 2, 1], p=[0.5, 0.4, 0.1])
    places = max(places, int(np.ceil(-np.log10(np.diff(time).min() / 8))))
    return Case(oven, time.round(places), carbon, 10.0**-places, oven, noise)


def simulated(count: int, first: int = 0) -> Iterator[Case]:
    """Each has its own program."""
    for number in range(first, first + count):
        yield next(filter(None, (_simulate((number, attempt)) for attempt in range(99))))


def _by_file(shared):
    """For each file with ladders, their times, carbon numbers, rounding and oven."""
    files = shared / "files/ladders"
    table = pd.read_csv(files / "alkanes_minutes.csv")  # Also there in seconds, and as MSP
    yield "riassigner", [(table["RT"], table["Carbon_Number"], 0.01, None)]
    for name in ("openchrom", "amdis_wax"):
        time, index = np.loadtxt(files / f"{name}.cal", usecols=(0, 1)).T
        yield name, [(time, index / 100, 0.001, None)]
    carbon, time = np.loadtxt(files / "msdial_dictionary.txt", skiprows=1).T
    yield "msdial", [(time, carbon, 0.01, None)]
    lines = (files / "labsolutions_unnamed.txt").read_text("latin-1").splitlines()
    rows = lines[lines.index("[Peak Table(Ch1)]") + 3 :][:83]
    time, area = np.array([row.split("\t")[1:5:3] for row in rows], float).T
    time = time[(area > 30_000) & (time > 8.5) & (time < 39) & (time != 16.711)]
    yield "labsolutions", [(time, np.arange(16, 41), 0.001, None)]
    for name, oven in (("single_ramp", None), ("two_ramps", TWO_RAMPS["oven"])):
        yield name, [(alkane_times(shared, name), np.arange(9, 31), 0.001, oven)]
    studies = {study.name: study for study in STUDIES}
    for study in map(studies.get, ("esters", "phthalates", "phenols")):  # Printed to 0.1 °C
        table, oven = pd.read_csv(study.table("ladder")), parse_program(study.oven).oven
        time = oven.time_of(table.iloc[:, 2].to_numpy(float))
        yield study.name, [(time, table["carbon"], 0.1 / oven.ramps[0].rate, study.oven)]
    _, programs, times = stacked(shared, "zb1_five_programs")
    esters = {name: found.number for name in times if (found := recognise(name))}
    runs = [(times.loc[run, list(esters)], each["oven"]) for run, each in programs.items()]
    yield "zb1", [(time, list(esters.values()), 0.0001, oven) for time, oven in runs]
    ovens = pd.read_csv(shared / "published/hydrocarbons_programs.csv")["oven"]
    table = pd.read_csv(shared / "published/hydrocarbons_times.csv")
    times = table[table["compound"].str.startswith("n-")]["measured (min)"].to_numpy()
    runs = zip(times.reshape(-1, 4), ovens, strict=False)
    yield "hydrocarbons", [(time, [8, 12, 14, 16], 0.001, oven) for time, oven in runs]
    table = pd.read_csv(shared / "measured/rxi5_lnk_alkanes.csv", encoding="cp1252", index_col=0)
    table.index = [recognise(name).number for name in table.index]
    columns = [(float(celsius), table[celsius].dropna()) for celsius in table]
    # Retention factors, as times for a hold-up time of 1 min
    yield "rxi5", [(1 + np.exp(k), k.index, 1e-4, f"{c:.1f} C") for c, k in columns if len(k) > 3]


def real(shared):
    for name, ladders in _by_file(shared):
        for time, carbon, rounding, oven in ladders:
            arrays = np.array(time, float), np.array(carbon, float)
            # The papers' markers scatter by about a tenth of a carbon.
            noise = 0.1 if name in (study.name for study in STUDIES) else 0.0
            yield Case(name, *arrays, rounding, oven, noise)


def with_fault(case, fault, random):
    """The fault at any marker. The peaks take the ladder's own numbers in turn."""
    time, last = case.time.copy(), len(case.time) - 1
    gaps = np.diff(time)
    if fault == "skipped":
        at = random.integers(1, last)
        time, wrong = np.delete(time, at), range(at, last)
        at_end = at == last - 1
    elif fault == "doubled" or (fault == "stray" and random.random() < 0.5):
        at = random.integers(last)
        share = random.uniform(0.01, 0.15) if fault == "doubled" else random.uniform(0.15, 0.85)
        time = np.insert(time, at + 1, time[at] + max(share * gaps[at], case.rounding))[:-1]
        wrong, at_end = range(at + 1, last + 1), at == last - 1
    else:
        at, side = random.integers(last + 1), random.choice([-1, 1])
        gap = gaps[np.clip(at - (side < 0), 0, last - 1)]
        share = random.uniform(0.2, 0.5) if fault == "shifted" else random.uniform(0.2, 0.85)
        time[at] = max(time[at] + side * share * gap, time[at] / 2)
        wrong, at_end = [at], at in (0, last)
    time = (time / case.rounding).round() * case.rounding
    carbon = case.carbon[: len(time)]
    return replace(case, time=time, carbon=carbon, wrong=tuple(wrong), at_end=bool(at_end))


def flags(case, oven):
    retention = Retention("time", case.time, np.full(len(case.time), np.nan), case.rounding)
    labels = tuple(f"C{carbon:g}" for carbon in case.carbon)
    ladder = Ladder("alkane", retention, 100 * case.carbon, case.carbon, labels)
    return checked(ladder, Scale(), Conditions(oven and parse_program(oven))).out_of_line


def _sort_of(case):
    if len(case.time) < 10:
        return "short"
    if case.noise > 0.02 or case.rounding > 0.01:
        return "noisy"
    return "ordinary, each member" if np.diff(case.carbon).max() == 1 else "ordinary, with gaps"


def trials(cases, repeats=1, first=0):
    """A row for each check: of each ladder as it is, and with each fault."""
    rows = []
    for number, case in enumerate(cases, first):
        random = np.random.default_rng([2, number])
        faulty = [(fault, with_fault(case, fault, random)) for fault in FAULTS * repeats]
        for fault, each in [("sound", case), *faulty]:
            for oven in dict.fromkeys([None, case.oven]):
                found = flags(each, oven)
                rows.append(
                    vars(each)
                    | {"sort": _sort_of(case), "fault": fault, "program": bool(oven)}
                    | {"caught": found.any()}
                    | {"located": found.any() and found[list(each.wrong)].all()}
                )
    return pd.DataFrame(rows)


def summary(table):
    """Percent caught, which for sound ladders is false alarms, without and with the program."""
    faulty = table[table["fault"] != "sound"]
    inner = faulty[~faulty["at_end"]]
    parts = {fault: inner[inner["fault"] == fault] for fault in FAULTS} | {
        "all inner": inner,
        "located": inner.assign(caught=inner["located"]),
        "at an end": faulty[faulty["at_end"]],
        "all": faulty,
        "sound": table[table["fault"] == "sound"],
    }
    return pd.DataFrame(
        {
            (figure, "program" if program else "no program"): {
                name: 100 * caught.mean() if figure == "percent" else len(caught)
                for name, part in parts.items()
                for caught in [part["caught"][part["program"] == program]]
            }
            for figure in ("percent", "of")
            for program in (False, True)
        }
    )


if __name__ == "__main__":
    shared = Path(__file__).parents[2] / "shared" / "data"
    count, first, *_ = *map(int, sys.argv[1:]), 0
    tables = {
        "simulated": trials(simulated(count, first), first=first),
        "real": trials(real(shared), repeats=5),
    }
    for origin, table in tables.items():
        print(f"\n{origin}\n{summary(table).round(1)}")
        for sort, part in table.groupby("sort"):
            print(f"\n{origin}, {sort}\n{summary(part).loc['all inner':].round(1)}")
