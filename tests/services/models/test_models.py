"""Importing and fitting retention models."""

import numpy as np
import pytest

from retdb import InputError
from retdb.examples import FOLDER


def test_every_form_of_a_model_gives_the_same_time(archive, write):
    archive.column_add("gc", phase="DB-5", length=30, diameter=0.25, film=0.25)
    archive.program_add("iso", oven="380 K", gas="He", flow=1)
    r, dh, ds, dcp, t0 = 8.314462618, -45e3, -66.0, 80.0, 363.15

    def ln_distribution(t):
        return (ds + dcp * np.log(t / t0)) / r - (dh + dcp * (t - t0)) / (r * t)

    kelvin = np.array([340.0, 360, 400, 420])
    a, b, c = np.linalg.lstsq(
        np.c_[kelvin**0, 1 / kelvin, np.log(kelvin)], ln_distribution(kelvin)
    )[0]
    ln_k = ln_distribution(kelvin) - np.log(250)
    cells = ",".join(map(str, ln_k))
    # At this phase ratio k is 1 at the reference temperature.
    phi, theta = 0.25 / np.exp(ln_distribution(t0)), -r * t0**2 / dh
    for text in (
        f"name,ΔH (kJ/mol),ΔS,ΔCp,Tref (K)\nthermo,{dh / 1e3},{ds},{dcp},{t0}\n",
        f"name,A,B,C\nabc,{a},{b},{c}\n",
        f"Name,Phase,Tchar,thetachar,DeltaCp,phi0\nchar,DB-5,90,{theta},{dcp},{phi}\n",
        f"compound,340 K,360 K,400 K,420 K\nacross,{cells}\n",
        "T (K),down\n" + "".join(f"{t},{y}\n" for t, y in zip(kelvin, ln_k, strict=True)),
        "name,T (K),ln k\n" + "".join(f"long,{t},{y}\n" for t, y in zip(kelvin, ln_k, strict=True)),
    ):
        archive.model_import(write("models.csv", text), column="gc")
    result = archive.simulate(column="gc", program="iso")
    k = result["time_min"] / result["hold_up_min"] - 1
    assert list(k) == pytest.approx([np.exp(ln_distribution(380)) / 250] * 6, rel=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,Tchar,thetachar\nx,100,\n", "row 2, lacks a parameter"),
        ("name,dH,dS\nx,45000,66\n", "check signs"),
        ("name,60 C,80 C,100 C\nx,20,8,3\n", "not k or log k"),
        ("name,rt\nx,3\n", "holds no retention models"),
    ],
)
def test_bad_models_are_refused(paper, write, text, message):
    with pytest.raises(InputError, match=message):
        paper.model_import(write("bad.csv", text), column="at1")
    assert len(paper.model_list()) == 8


def test_importing_twice_doubles_nothing(paper):
    paper.model_import(FOLDER / "hydrocarbons_models.csv", column="at1")
    assert len(paper.model_list()) == 8
    assert paper.model_show("octane")["file"][0] == "hydrocarbons_models.csv"


def test_isothermal_runs_give_back_their_model(archive, caplog):
    archive.column_add("gc", phase="DB-5")
    for kelvin in (350, 370, 390, 410):
        archive.program_add(f"{kelvin}", oven=f"{kelvin} K")
        time = 1.5 * (1 + np.exp(-80 + 8500 / kelvin + 9.9 * np.log(kelvin)))
        peaks = {"x": time} | ({"y": 2 * time} if kelvin < 380 else {}) | {f"z{kelvin}": time}
        archive.run_add(f"{kelvin}", column="gc", program=f"{kelvin}", peaks=peaks, hold_up=1.5)
    fits = archive.fit_retention(column="gc").set_index("compound")
    assert list(fits.loc["x", ["a", "b", "c"]]) == pytest.approx([-80, 8500, 9.9], rel=1e-5)
    assert list(fits["parameters"][["x", "y", "z350"]]) == [3, 2, 1]
    assert fits["flags"]["z350"] == ["assumed-slope"]
    assert "'z350'" in caplog.text
    assert list(fits.loc["x", ["t_low_c", "t_high_c"]]) == pytest.approx([76.85, 136.85])
