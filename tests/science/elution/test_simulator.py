import numpy as np
import pytest
from scipy.integrate import solve_ivp

from retdb.errors import InputError
from retdb.science.conditions import flow
from retdb.science.conditions.flow import Geometry
from retdb.science.conditions.program import parse_program
from retdb.science.elution import flow_constant, retention_model
from retdb.science.elution.course import Course
from retdb.science.elution.simulation import elution_min

COLUMN = Geometry(30, 0.25, 0.25)
MODELS = retention_model.from_characteristic(
    np.linspace(300, 600, 7), np.linspace(25, 42, 7), np.linspace(50, 200, 7)
)
STEPS = "40 C (2 min), 30 C/min to 120 C (1 min), 2 C/min to 160 C, 60 C/min to 320 C (5 min)"


def course(oven, **settings):
    return Course(parse_program(oven, **settings), COLUMN, flow.geometric_constant(COLUMN))


@pytest.mark.parametrize(
    ("gas", "viscosity"), [("He", 23.16), ("H2", 10.40), ("N2", 21.04), ("Ar", 27.18)]
)
@pytest.mark.parametrize("outlet_pa", [0, 101325])
def test_an_isothermal_run_has_its_closed_form(gas, viscosity, outlet_pa):
    outlet = f"{outlet_pa} Pa" if outlet_pa else "vacuum"
    run = course("100 C", gas=gas, inlet="2 bar", gauge=False, outlet=outlet)
    pressures = (2e5**3 - outlet_pa**3) / (2e5**2 - outlet_pa**2) ** 2
    hold_up = 128 * 30**2 / (3 * 0.25e-3**2) * viscosity * 1e-6 * pressures / 60
    assert run.unretained_min() == pytest.approx(hold_up, rel=5e-4)
    a, b, c = MODELS[:5].T
    expected = run.unretained_min() * (1 + np.exp(a + b / 373.15 + c * np.log(373.15)))
    assert elution_min(run, MODELS[:5]) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("oven", "settings"),
    [
        (STEPS, {"gas": "He", "flow": 1.2, "outlet": "vacuum"}),
        (STEPS, {"gas": "H2", "inlet": 60, "gauge": True}),
        (STEPS, {"gas": "N2", "inlet": 80, "gauge": True, "constant_flow": True}),
        (STEPS, {"gas": "Ar", "inlet": "9 (1 min), 90/min to 300, -20/min to 90", "gauge": True}),
        ("200 C", {"gas": "He", "inlet": "50 kPa, 5 kPa/min", "gauge": True}),
        ("60 C, 1 C/min", {"gas": "He", "flow": 1}),
    ],
)
def test_it_agrees_with_an_ode_solver(oven, settings):
    run = course(oven, **settings)
    for (a, b, c), time_min in zip(MODELS, elution_min(run, MODELS), strict=True):

        def speed(t, _, a=a, b=b, c=c):
            kelvin = run.program.oven.at(t) + 273.15
            return [1 / run.hold_up_min(t) / (1 + np.exp(a + b / kelvin + c * np.log(kelvin)))]

        def arrival(_, position):
            return position[0] - 1

        arrival.terminal = True
        solved = solve_ivp(
            speed, (0, 1e3), [0], events=arrival, rtol=1e-9, atol=1e-11, max_step=time_min / 20
        )
        assert time_min == pytest.approx(solved.t_events[0][0], abs=1e-3)


def test_flow_and_dead_volume_give_the_constant_of_the_geometry():
    program = parse_program("80 C, 5 C/min", gas="He", flow=1.3)
    volume_ml = np.pi / 4 * 0.025**2 * 3000
    constant = flow_constant.from_flow(program, COLUMN, 1.3, volume_ml)
    assert constant == pytest.approx(flow.geometric_constant(COLUMN))


def test_an_inlet_below_the_outlet_is_refused():
    with pytest.raises(InputError, match="must be above the outlet"):
        parse_program("80 C", inlet="90 kPa", gauge=False)
