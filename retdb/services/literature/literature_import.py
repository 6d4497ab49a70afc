"""`literature import`: storing published indices as they are printed."""

from dataclasses import replace
from typing import Any

import pandas as pd
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.files import Inputs, expanded
from retdb.formats.meaning.identity import Identity
from retdb.formats.meaning.literature.literature_table import Reported
from retdb.formats.reader import read_literature
from retdb.formats.source import HeaderMap, ReadOptions, Source, header_map
from retdb.science.conditions.notation import parse_oven_temperature
from retdb.science.conditions.units import Quantity
from retdb.science.indices.index_types import index_type_named
from retdb.science.ladders.series import series_named
from retdb.science.ladders.subsets import chosen_markers
from retdb.services.common import frames, records
from retdb.services.equipment.described_columns import stored_or_described
from retdb.services.equipment.typed_sizes import geometry_fields
from retdb.services.files.reading import say_what_was_read
from retdb.services.indexing.stored_runs import load_peaks
from retdb.services.literature.option_defaults import (
    Defaults,
    given_by,
    say_how_the_oven_reads,
    warn_of_wide_options,
    with_heating_rates,
)
from retdb.services.literature.resolving_conditions import Resolver
from retdb.services.literature.storable_rows import storable_rows
from retdb.services.literature.storing import store_values
from retdb.store import originals
from retdb.store.database import Database
from retdb.store.models import Program, Run
from retdb.text import checked_name, counted, quoted


def literature_import(
    db: Database,
    files: Inputs,
    *,
    source: str,
    compound: str | None = None,
    phase: str | None = None,
    column: str | None = None,
    length: Quantity | None = None,
    diameter: Quantity | None = None,
    film: Quantity | None = None,
    temperature: Quantity | None = None,
    oven: str | None = None,
    program: str | None = None,
    series: str | None = None,
    method: str | None = None,
    ladder: str | None = None,
    use_markers: str | None = None,
    predicted: bool = False,
    sheet: str | int | None = None,
    map: HeaderMap = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
    dry_run: bool = False,
) -> pd.DataFrame:
    """Store published indices as printed: all of them, or none. Returns a row for each file.

    The options stand in for what a row leaves open. `ladder` names a stored standards run that
    the values were computed on, by `method`; `convert` then recomputes them the standard way.
    """
    if sum(each is not None for each in (temperature, oven, program)) > 1:
        raise InputError("--temperature, --oven and --program each describe the oven. Give one.")
    defaults = Defaults(
        **dict(geometry_fields(length, diameter, film).values()),
        phase=phase,
        column=column,
        temperature_c=_celsius(temperature),
        oven=oven,
        program=program,
        series=series and series_named(series).name,
        method=None if method in (None, "auto") else index_type_named(str(method)),
    )
    if oven is not None:
        say_how_the_oven_reads(oven)
    reading = ReadOptions(header_map(map), None, decimal, encoding, sheet=sheet)
    inputs = [Source.load(each) for each in expanded(files)]
    with db.write(dry_run=dry_run) as session:
        _require_known_names(session, defaults)
        defaults, on_ladder = _on_ladder(session, defaults, ladder, use_markers)
        constants = on_ladder | {"source_id": originals.citation_id(session, source)}
        resolver, outcomes = Resolver(session, defaults), []
        for done, file in enumerate(inputs, 1):
            read = _read(session, file, reading, defaults, compound)
            values = storable_rows(read, resolver, skip_bad_rows)
            values["predicted"] |= predicted
            outcomes.append(store_values(session, file, read, values, constants))
            notices.progress("Storing files", done, len(inputs))
        _require_values(outcomes)
    if dry_run:
        notices.warn("This was a dry run: nothing was stored.")
    return frames.from_records(outcomes)


def _celsius(typed: Quantity | None) -> float | None:
    return None if typed is None or typed == "" else parse_oven_temperature(typed, "--temperature")


def _require_known_names(session: Session, defaults: Defaults) -> None:
    """A mistyped option is refused, even if no row would have needed it."""
    if defaults.column is not None:
        stored_or_described(session, defaults.column)
    if defaults.program is not None:
        records.find(session, Program, defaults.program)


def _on_ladder(
    session: Session, defaults: Defaults, ladder: str | None, use_markers: str | None
) -> tuple[Defaults, dict[str, Any]]:
    """The defaults with the ladder's conditions, and what each value stores of the ladder."""
    if ladder is None:
        if use_markers:
            raise InputError("--use-markers picks from a --ladder. Name that too.")
        return defaults, {}
    run = records.find(session, Run, ladder)
    if run.series is None:
        raise InputError(f"Run '{run.name}' holds no standards. Name another --ladder.")
    chosen_markers(load_peaks(session, run).ladder(), use_markers)
    defaults = replace(
        defaults, column=run.column.name, program=run.program.name, series=run.series
    )
    return defaults, {"ladder_id": run.id, "use_markers": use_markers}


def _read(
    session: Session, file: Source, reading: ReadOptions, defaults: Defaults, compound: str | None
) -> Reported:
    """`compound` names the rows that name none."""
    read = read_literature(file, reading, given_by(session, defaults))
    say_what_was_read(read.table)
    if not read.table.library:
        warn_of_wide_options(file.name, read.everything, defaults)
    with_heating_rates(session, file.name, read.values, defaults)
    if compound is not None:
        one = Identity(checked_name(compound, "compound"))
        named = [each if any(each[:3]) else one for each in read.values["identity"]]
        read.values["identity"] = pd.Series(named, dtype=object)
    return read


def _require_values(outcomes: list[dict[str, Any]]) -> None:
    if not any(outcome["values"] for outcome in outcomes):
        total = counted(sum(outcome["records"] for outcome in outcomes), "record")
        raise InputError(
            f"None of the {total} in {quoted(outcome['file'] for outcome in outcomes)} has a "
            "retention index. Check the file, or name the key with --map retention_index=KEY."
        )
