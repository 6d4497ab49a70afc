"""Phases and programs keep what they are told."""

import pytest


@pytest.mark.parametrize("name", ["DB-5", "db5", "HP-5MS", "Rxi-5Sil MS", "SE-54", "rxi5silms"])
def test_trade_names_are_known_in_any_spelling(archive, name):
    assert archive.column_add("c", phase=name)["phase_class"][0] == "5% phenyl"


def test_an_unknown_phase_is_accepted_and_can_be_described(archive, caplog):
    assert archive.column_add("c", phase="House blend")["phase_class"].isna().all()
    assert "new to retdb" in caplog.text
    archive.phase_edit("house blend", phase_class="wax", aliases="HB-1")
    assert list(archive.phase_show("hb1").loc[0, ["name", "phase_class"]]) == ["House blend", "wax"]


def test_a_program_keeps_its_gas_settings(archive):
    inlet = "49 kPa (3 min), 4.3 kPa/min to 92 kPa"
    archive.program_add(
        "p", oven="393.15 K", inlet=inlet, gauge=True, outlet="vacuum", gas="helium"
    )
    shown = archive.program_edit("p", notes="x").iloc[0]
    expected = ["120 C", inlet, "gauge", "vacuum", "He"]
    assert list(shown[["oven", "inlet", "inlet_scale", "outlet", "gas"]]) == expected
    assert archive.program_edit("p", flow=1.2)["inlet"].isna().all()
