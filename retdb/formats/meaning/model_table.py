"""Reading retention models: parameters in one of the published forms, or ln k by temperature."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from retdb.errors import InputError
from retdb.formats.grids.table import Label, NoHeaderError, Table, headers_of
from retdb.formats.meaning.cells import Cells, first_problem, temperature_scale
from retdb.formats.meaning.headers import Heading, temperature_headings
from retdb.formats.meaning.identity import Identity, identity_named, name_or_none
from retdb.formats.meaning.roles import Vocabulary
from retdb.formats.source import ReadOptions
from retdb.science.base.arrays import Floats
from retdb.science.conditions.units import TEMPERATURE, ZERO_CELSIUS_K
from retdb.science.elution import retention_model as science
from retdb.text import clean_optional, quoted

_FORMS = {
    "two-parameter": {"dh_over_r", "a_over_beta"},
    "Tchar, θ, ΔCp": {"tchar", "thetachar"},
    "A, B, C": {"a", "b"},
    "ΔH, ΔS, ΔCp": {"delta_h", "delta_s"},
}
_BY_TEMPERATURE = "ln k by temperature"
_NAMELESS = "names no compound; a column 'compound' does that"
_WORST_MISFIT = 0.1


@dataclass(frozen=True)
class Model:
    """`phase_ratio` is 1 for a model of K, and None where the file does not give it."""

    identity: Identity
    form: str
    coefficients: Floats
    phase: str | None = None
    phase_ratio: float | None = None
    t_low_c: float | None = None
    t_high_c: float | None = None
    source: str | None = None


def header_score(vocabulary: Vocabulary, labels: Sequence[Label]) -> int:
    found, texts = vocabulary.candidates(labels), [" ".join(label) for label in labels]
    if any(fields <= found.keys() for fields in _FORMS.values()) or "temperature" in found:
        return len(found)
    named = bool(texts) and not re.match(r"\s*[-\d]", texts[0])
    return int(named and len(temperature_headings(texts)) == len(texts) - 1 > 1)


def models_in(table: Table, vocabulary: Vocabulary, options: ReadOptions) -> list[Model]:
    roles = vocabulary.roles(table)
    if not header_score(vocabulary, table.labels) and not vocabulary.maps_a_position():
        raise NoHeaderError(
            f"{table.name} holds no retention models; its headers are {headers_of(table)}. Use "
            "Tchar, thetachar and DeltaCp; A, B and C; DeltaH, DeltaS, DeltaCp and Tref; dh_over_r "
            "and a_over_beta; or a table of ln k by temperature."
        )
    cells = Cells(table, roles, options)
    cells.require_rows("models")
    form = next((name for name, fields in _FORMS.items() if fields <= cells.headings.keys()), None)
    models = _from_parameters(cells, form) if form else _from_ln_k(cells)
    if cells.problems:
        raise InputError(f"{first_problem(table.name, cells.problems)} Nothing was stored.")
    if not models:
        raise InputError(f"{table.name} has no compound with ln k at two temperatures. Check it.")
    return models


def _known(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _phase_ratios(cells: Cells) -> Floats:
    """φ is film over diameter."""
    stated = cells.positive("phase_ratio")
    return np.where(np.isnan(stated), 0.25 / cells.positive("phi0", small=True), stated)


def _kelvin(cells: Cells, field: str) -> Floats:
    """Published parameter sets give their temperatures in °C unless they say otherwise."""
    heading, values = cells.headings[field], cells.numbers(field, small=True)
    unit = heading.unit_of(TEMPERATURE)
    if unit is None and (field == "t_ref" or np.nanmin(values, initial=np.inf) > 330):
        unit = TEMPERATURE.unit(temperature_scale(cells.table, heading.text, values))
    return values + ZERO_CELSIUS_K + (unit.offset if unit else 0)


def _joules(cells: Cells, field: str) -> Floats:
    values, header = cells.numbers(field), " ".join(cells.headings[field].label).lower()
    kilo = bool(re.search("kj|kcal", header))
    if field == "delta_h" and not re.search("j|cal", header) and not (np.abs(values) > 1e3).any():
        cells.warn(f"'{cells.headings[field].text}' was taken as kJ/mol.")
        kilo = True
    return values * (1000 if kilo else 1) * (4.184 if "cal" in header else 1)


def _coefficients(cells: Cells, form: str) -> Floats:
    none = np.zeros(len(cells))
    dcp = np.nan_to_num(_joules(cells, "delta_cp")) if "delta_cp" in cells else none
    if form == "two-parameter":
        return science.from_two_parameters(
            cells.numbers("dh_over_r"), cells.positive("a_over_beta", small=True)
        )
    if form == "A, B, C":
        c = np.nan_to_num(cells.numbers("c", small=True))
        return np.column_stack([cells.numbers("a", small=True), cells.numbers("b"), c])
    if form == "Tchar, θ, ΔCp":
        theta = cells.positive("thetachar", small=True)
        return science.from_characteristic(_kelvin(cells, "tchar"), theta, dcp)
    if dcp.any() and "t_ref" not in cells:
        raise InputError(
            f"{cells.table.name} gives ΔCp, but not the temperature at which ΔH and ΔS hold. "
            "Add a column 'Tref (°C)'."
        )
    reference = _kelvin(cells, "t_ref") if dcp.any() else none + 1
    dh, ds = _joules(cells, "delta_h"), _joules(cells, "delta_s")
    return science.from_thermodynamics(dh, ds, dcp, reference)


def _from_parameters(cells: Cells, form: str) -> list[Model]:
    cells.report_columns("")
    with np.errstate(all="ignore"):
        coefficients = _coefficients(cells, form)
        of_k = form in ("two-parameter", "Tchar, θ, ΔCp")
        on_a_column = science.shifted(coefficients, 0 if of_k else -np.log(250))
        sound = ~np.isnan(science.characteristic(np.nan_to_num(on_a_column))[0])
    ratios = _phase_ratios(cells) if of_k else np.ones(len(cells))
    low, high = (cells.quantities(field, TEMPERATURE) for field in ("t_low", "t_high"))
    phases, sources = cells.texts("phase", name_or_none), cells.texts("source", clean_optional)
    models = []
    for at, (row, identity) in enumerate(zip(cells.table.rows, cells.identities(), strict=True)):
        for wrong, problem in (
            (not any(identity.without_details), _NAMELESS),
            (not np.isfinite(coefficients[at]).all(), f"lacks a parameter of the form {form}"),
            (not sound[at], "gives a k that does not fall through 1; check signs and units"),
            (low[at] > high[at], "has a range that ends below its start"),
        ):
            if wrong:
                cells.problems.setdefault(row, problem)
        ratio, low_c, high_c = map(_known, (ratios[at], low[at], high[at]))
        models.append(
            Model(identity, form, coefficients[at], phases[at], ratio, low_c, high_c, sources[at])
        )
    return models


# A compound with its phase, phase ratio and source.
_Key = tuple[Identity, str | None, float | None, str | None]


def _keys(cells: Cells, identities: list[Identity]) -> list[_Key]:
    phases, sources = cells.texts("phase", name_or_none), cells.texts("source", clean_optional)
    return list(zip(identities, phases, map(_known, _phase_ratios(cells)), sources, strict=True))


def _points(cells: Cells) -> list[tuple[list[_Key], Floats, Floats]]:
    """Columns of compounds, temperatures [°C] and ln k, from a long table or either wide one."""
    header = cells.table.header
    if across := temperature_headings(header, partial(temperature_scale, cells.table)):
        cells.headings.setdefault("compound", Heading(0, header[0]))
        cells.values = [heading for heading, _ in across]
        keys = _keys(cells, cells.identities())
        return [
            (keys, np.full(len(cells), celsius), cells.parsed(heading, small=True))
            for heading, celsius in across
        ]
    celsius = cells.quantities("temperature", TEMPERATURE)
    if "ln_k" in cells:
        return [(_keys(cells, cells.identities()), celsius, cells.numbers("ln_k", small=True))]
    if "compound" in cells:
        raise InputError(f"{cells.table.name} has no column 'ln k'. Name it with --map lnk=HEADER.")
    taken = {heading.position for heading in cells.headings.values()}
    cells.values = [Heading(at, text) for at, text in enumerate(header) if text and at not in taken]
    return [
        (
            _keys(cells, [identity_named(heading.text)] * len(cells)),
            celsius,
            cells.parsed(heading, small=True),
        )
        for heading in cells.values
    ]


def _from_ln_k(cells: Cells) -> list[Model]:
    measured: dict[_Key, list[tuple[float, float]]] = {}
    described: dict[_Key, Identity] = {}
    for keys, celsius, values in _points(cells):
        for at in np.flatnonzero(~np.isnan(values)).tolist():
            identity = keys[at][0]
            key = (identity.without_details, *keys[at][1:])
            if np.isnan(celsius[at]) or not any(key[0]):
                cells.problems[cells.table.rows[at]] = "lacks its compound or its temperature"
            else:
                measured.setdefault(key, []).append((celsius[at], values[at]))
                # A detail may be given in just one of a compound's rows.
                pairs = zip(described.get(key, identity), identity, strict=True)
                described[key] = Identity(*(first or later for first, later in pairs))
    cells.report_columns("ln k")
    models, lone = [], []
    for key, points in measured.items():
        identity, (_, phase, ratio, source) = described[key], key
        celsius, values = np.array(points).T
        if np.ptp(celsius) < 1:
            lone.append(str(identity.name))
            continue
        if (stray := science.stray_ln_k(celsius + ZERO_CELSIUS_K, values)) is not None:
            cells.warn(f"set aside ln k of '{identity.name}' at {celsius[stray]:g} °C, an outlier.")
            celsius, values = np.delete(celsius, stray), np.delete(values, stray)
        model, misfit = science.from_ln_k(celsius + ZERO_CELSIUS_K, values)
        fall = (values[celsius.argmin()] - values[celsius.argmax()]) / np.ptp(celsius)
        if misfit > _WORST_MISFIT or not 0.004 < fall < 0.15:
            raise InputError(
                f"{cells.table.name}: the values of '{identity.name}' do not fall smoothly with "
                "temperature as ln k does. Check them, and that they are ln k, not k or log k."
            )
        span = float(celsius.min()), float(celsius.max())
        models.append(Model(identity, _BY_TEMPERATURE, model, phase, ratio, *span, source))
    if lone:
        cells.warn(f"left out {quoted(lone)}, since a model takes ln k at two temperatures.")
    return models
