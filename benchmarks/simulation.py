"""The simulator and the fit, against the plain ways to do the same with SciPy."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

from benchmarks import data
from benchmarks.measure import faster, seconds
from retdb.science.base.arrays import Floats
from retdb.science.conditions import flow
from retdb.science.conditions.program import parse_program
from retdb.science.elution.course import Course
from retdb.science.elution.retention_model import from_characteristic
from retdb.science.elution.simulation import elution_min

_COLUMN = flow.Geometry(30, 0.25, 0.25)
_STEPS = "40 C (2 min), 20 C/min to 120 C (1 min), 4 C/min to 200 C, 15 C/min to 320 C (10 min)"


def _course(oven: str) -> Course:
    program = parse_program(oven, gas="He", flow=1.2)
    return Course(program, _COLUMN, flow.geometric_constant(_COLUMN))


def _parameters(size: int) -> Floats:
    return np.random.default_rng(0).uniform([340, 28, 60], [560, 40, 140], (size, 3))


def _by_ode(course: Course, models: Floats) -> Floats:
    """With the program tabulated first, so that each step of the solver is cheap."""
    grid = np.arange(0, 60, 0.002)
    kelvin, hold_up = course.temperature_k(grid), course.hold_up_min(grid)

    def speed(time: float, _: Any, a: float, b: float, c: float) -> list[float]:
        at = float(np.interp(time, grid, kelvin))
        return [
            1
            / float(np.interp(time, grid, hold_up))
            / (1 + math.exp(a + b / at + c * math.log(at)))
        ]

    def arrival(_: float, position: Floats, *model: float) -> float:
        return float(position[0] - 1)

    arrival.terminal = True  # type: ignore[attr-defined]
    # `simulating` checks that this tolerance gives 0.001 min.
    options: Any = {"events": arrival, "rtol": 1e-8, "atol": 1e-10}
    solved: list[Any] = [solve_ivp(speed, (0, 60), [0.0], args=tuple(m), **options) for m in models]
    return np.array([each.t_events[0][0] for each in solved])


def simulating(folder: Path) -> Iterator[str]:
    models, results = from_characteristic(*_parameters(1000).T), dict[str, Floats]()
    ours = seconds(lambda: results.update(ours=elution_min(_course(_STEPS), models)), 5)
    theirs = seconds(lambda: results.update(theirs=_by_ode(_course(_STEPS), models)), 1)
    assert np.abs(results["ours"] - results["theirs"]).max() < 0.001
    yield faster("simulating 1,000 solutes, against `solve_ivp`", ours, theirs, 300)


def fitting(folder: Path) -> Iterator[str]:
    truth, archive = _parameters(50), data.with_ladder(folder / "a.db")
    ovens = {
        f"r{rate}": f"40 C (1 min), {rate} C/min to 330 C (20 min)" for rate in (2, 5, 10, 20, 40)
    }
    courses = [_course(oven) for oven in ovens.values()]
    times = np.array(
        [elution_min(course, from_characteristic(*truth.T)) for course in courses]
    ).round(4)
    for (name, oven), row in zip(ovens.items(), times.tolist(), strict=True):
        archive.program_add(name, oven=oven, gas="He", flow=1.2)
        archive.run_add(
            name, column="c", program=name, peaks={f"x{n}": t for n, t in enumerate(row)}
        )

    def ours() -> None:
        fits = archive.fit_retention(column="c", runs=list(ovens))
        assert np.allclose(fits["tchar_c"] + 273.15, np.sort(truth[:, 0]), atol=0.1)

    def misfit(p: Floats, measured: Floats) -> Floats:
        model = from_characteristic(*p[:, None])
        return np.ravel([elution_min(course, model) for course in courses]) / measured - 1

    def plain() -> None:
        for measured in times.T:
            start = [courses[2].temperature_k(measured[2:3])[0], 33, 90]
            least_squares(misfit, start, args=(measured,), x_scale=[10, 3, 50])

    cold = []
    for _ in range(3):
        archive.cache_clear()
        cold.append(seconds(ours, 1))
    work = "`fit retention`, 50 compounds in 5 programs, against `least_squares`"
    yield faster(work, min(cold), seconds(plain, 1), 5)
