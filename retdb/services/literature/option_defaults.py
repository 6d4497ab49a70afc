"""Where the options of `literature import` meet what a table's headers say."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.column_text import phase_in
from retdb.formats.meaning.literature.index_headers import Given
from retdb.formats.meaning.phase_names import known_phase
from retdb.science.conditions.notation import parse_oven
from retdb.science.conditions.schedule import Schedule
from retdb.services.equipment.finding_phases import meant_name, stored_phase
from retdb.store.models import Column, Program
from retdb.text import listing, name_key


@dataclass(frozen=True, kw_only=True)
class Defaults:
    """The options that stand in for what a row leaves open, under the names of a row's fields."""

    phase: str | None
    column: str | None
    length_m: float | None
    diameter_mm: float | None
    film_um: float | None
    temperature_c: float | None
    oven: str | None
    program: str | None
    series: str | None
    method: str | None


def given_by(session: Session, defaults: Defaults) -> Given:
    given = Given(
        series=defaults.series,
        celsius=defaults.temperature_c,
        is_stored=lambda name: stored_phase(session, name),
    )
    described = defaults.column or ""
    column = session.scalar(select(Column).where(Column.key == name_key(described)))
    text = column.phase.name if column else defaults.phase or phase_in(described)
    if not text:
        return given
    name = meant_name(session, text)
    phase = stored_phase(session, name) or known_phase(name)
    return replace(given, phase=name, phase_class=phase.phase_class if phase else None)


def say_how_the_oven_reads(text: str) -> None:
    """A sentence is shown as it was understood. One that is unclear is kept as text."""
    try:
        oven = str(parse_oven(text))
    except InputError as error:
        notices.warn(str(error))
    else:
        if oven != text:
            notices.note(f"Read the oven as '{oven}'.")


def warn_of_wide_options(name: str, values: pd.DataFrame, defaults: Defaults) -> None:
    """Where an option reaches further than may be meant, as into a cell that meant "as above"."""
    indexed = values[values["retention_index"].notna()]
    on_option = indexed[indexed[["oven", "program", "temperature_c"]].isna().all(axis=1)]
    if (defaults.oven or defaults.program) and on_option["phase"].nunique(dropna=False) > 1:
        notices.warn(
            f"{name}: the one oven was taken for all its phases. If each had its own, import them "
            "one by one with --map retention_index=HEADER."
        )
    for key, option in (("phase", "--phase"), ("temperature_c", "--temperature")):
        others = ["column"] if key == "phase" else ["oven", "program"]
        is_open = values[[key, *others]].isna().all(axis=1)
        open_rows = set(indexed["row"]) - set(values["row"][~is_open])
        if getattr(defaults, key) and open_rows and values[key].notna().any():
            rows = listing(sorted(open_rows), limit=4)
            notices.warn(f"{name}: {option} was used where the table is empty (row {rows}).")


def _one_ramp(session: Session, defaults: Defaults) -> Schedule | None:
    program = session.scalar(select(Program).where(Program.key == name_key(defaults.program or "")))
    try:
        oven = parse_oven(program.oven if program else defaults.oven or "")
    except InputError:
        return None
    return oven if len(oven.ramps) == 1 else None


def with_heating_rates(
    session: Session, name: str, values: pd.DataFrame, defaults: Defaults
) -> None:
    """Give each value for which the table states only a rate the options' ramp at that rate."""
    rates = values.pop("rate_c_min").where(values["oven"].isna())
    if not len(distinct := np.unique(rates.dropna())):
        return
    shown = listing(f"{rate:g}" for rate in distinct)
    if oven := _one_ramp(session, defaults):
        ovens = {r: str(replace(oven, ramps=(replace(oven.ramps[0], rate=r),))) for r in distinct}
        notices.note(f"{name}: put its rates of {shown} °C/min into the oven '{oven}'.")
    else:
        ovens = {rate: f"{rate:g} C/min" for rate in distinct}
        notices.warn(
            f"{name} gives the heating rates {shown} °C/min, but not where they start. Give --oven "
            "with one ramp, and each of the table's rates takes the place of that ramp's."
        )
    values["oven"] = values["oven"].where(rates.isna(), rates.map(ovens).astype(object))
