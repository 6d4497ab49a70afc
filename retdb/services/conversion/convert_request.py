"""What `convert` was asked for, and the target conditions that its options name."""

from dataclasses import dataclass, replace

from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.meaning.column_text import geometry_in
from retdb.science.conditions.flow import Geometry
from retdb.science.conditions.notation import parse_oven_temperature
from retdb.science.conversion.setting import STANDARD_GEOMETRY, Setting
from retdb.science.ladders.series import series_named
from retdb.services.common import records
from retdb.services.conversion.planning import Target
from retdb.services.conversion.standard_conditions import BUILT_IN, standard_setting
from retdb.services.equipment.described_columns import (
    in_words,
    phase_named_by,
    stated_sizes,
    stored_or_described,
    warn_of_doubts,
)
from retdb.services.equipment.finding_phases import named_phase
from retdb.store.models import Column, Program


@dataclass(frozen=True, kw_only=True)
class ConvertRequest:
    """The options of `convert`. They are the key of its cached result, so each must be here."""

    compound: str | None
    phase: str | None
    exact_phase: bool
    to: str | None
    to_temperature: str | None
    to_column: str | None
    to_program: str | None
    to_series: str | None
    fill: str
    explain: bool


def _described_geometry(text: str, standard: Geometry) -> Geometry:
    """The sizes in a description; a capillary has the standard's for those that it lacks."""
    warn_of_doubts(text)
    geometry = geometry_in(text)
    stated = stated_sizes(geometry)
    if geometry.packed or not stated:
        return geometry if geometry.packed else standard
    lacking = {key: size for key, size in stated_sizes(standard).items() if key not in stated}
    if lacking:
        notices.warn(f"Assumed the standard's {in_words(lacking)} for '{text}'.")
    sizes = lacking | stated
    return Geometry(sizes.get("length_m"), sizes.get("diameter_mm"), sizes.get("film_um"))


def names_target_phase(session: Session, request: ConvertRequest) -> bool:
    """Whether --to-column says which phase to convert to, so that --phase only selects."""
    if request.to_column is None:
        return False
    column = stored_or_described(session, request.to_column)
    return isinstance(column, Column) or bool(phase_named_by(session, request.to_column))


def _setting(
    session: Session, request: ConvertRequest, column: Column | None, program: Program | None
) -> Setting:
    if request.to_temperature is not None:
        setting = Setting.at(parse_oven_temperature(request.to_temperature, "--to-temperature"))
    elif program:
        setting = Setting(program.parsed(), STANDARD_GEOMETRY)
    else:
        setting = standard_setting(session, request.to or BUILT_IN)
    if column:
        setting = replace(setting, geometry=column.geometry)
    elif described := request.to_column or (None if request.to else request.phase):
        setting = replace(setting, geometry=_described_geometry(described, setting.geometry))
    if (request.to_column or request.to) and stated_sizes(geometry_in(request.phase or "")):
        option = "--to-column" if request.to_column else "--to"
        notices.warn(f"The sizes in --phase were not used, as {option} names the target.")
    return setting


def _announce(setting: Setting, column: Column | None) -> None:
    size = setting.geometry
    place = f" on column '{column.name}'" if column else ""
    if not column and setting.isothermal_k is None and size.is_open_tube:
        film_um = size.film_um or STANDARD_GEOMETRY.film_um
        place = f" on {size.length_m:g} m x {size.diameter_mm:g} mm x {film_um:g} µm"
    notices.note(f"Converted to {setting.program.oven}{place}, method {setting.formula}.")


def target_of(session: Session, request: ConvertRequest) -> Target:
    found = None if request.to_column is None else stored_or_described(session, request.to_column)
    column = found if isinstance(found, Column) else None
    program = records.find(session, Program, request.to_program) if request.to_program else None
    setting = _setting(session, request, column, program)
    _announce(setting, column)
    series = series_named(request.to_series).name if request.to_series else None
    if series == "custom":
        raise InputError("Each custom ladder is a scale of its own. Name another --to-series.")
    by_column = names_target_phase(session, request)
    named = request.to_column if by_column else request.phase
    phase = column.phase if column else named and named_phase(session, named)
    exact = request.exact_phase and not (by_column and request.phase)
    return Target(setting, phase or None, column, program, series, exact)
