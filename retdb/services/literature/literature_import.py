"""Importing published indices."""

import re
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.files import Inputs, expanded
from retdb.formats.meaning.cells import first_problem, skipped_rows
from retdb.formats.meaning.identity import Identity
from retdb.formats.meaning.literature.literature_table import Reported
from retdb.formats.reader import read_literature
from retdb.formats.source import HeaderMap, ReadOptions, Source, header_map
from retdb.formats.writers.tables import plain_columns
from retdb.science.conditions.notation import parse_oven_temperature
from retdb.science.conditions.units import Quantity
from retdb.science.indices.index_types import index_type_named
from retdb.science.ladders.series import SERIES, series_named
from retdb.science.ladders.subsets import chosen_markers
from retdb.services.common import frames, records
from retdb.services.compounds.resolving import resolve_compounds
from retdb.services.equipment.described_columns import stored_or_described
from retdb.services.equipment.typed_sizes import geometry_fields
from retdb.services.files.reading import say_what_was_read
from retdb.services.indexing.stored_runs import load_peaks
from retdb.services.literature.option_defaults import (
    given_by,
    say_how_the_oven_reads,
    warn_of_wide_options,
    with_heating_rates,
)
from retdb.services.literature.row_conditions import STATED, Resolver
from retdb.services.lookup.shared_names import TABLE_KEYS, namesake_numbers, warn_of_namesakes
from retdb.store import changes, originals
from retdb.store.bulk import insert_columns
from retdb.store.database import Database
from retdb.store.models import OriginalFile, Program, ReportedIndex, Run
from retdb.text import checked_name, counted, listing, quoted

_MEANING = (
    *("file_row", "retention_index", "series", "phase_id", "column_id", "temperature_c", "oven"),
    "program_id",
)
# The span, in n-alkane units, beyond which the values of one name are of several derivatives.
_ONE_DERIVATIVE = 30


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
    defaults: dict[str, Any] = dict(geometry_fields(length, diameter, film).values()) | {
        "phase": phase,
        "column": column,
        "temperature_c": temperature and parse_oven_temperature(temperature, "--temperature"),
        "oven": oven,
        "program": program,
        "series": series and series_named(series).name,
        "method": None if method in (None, "auto") else index_type_named(str(method)),
    }
    if oven is not None:
        say_how_the_oven_reads(oven)
    options = ReadOptions(header_map(map), None, decimal, encoding, sheet=sheet)
    inputs = [Source.load(each) for each in expanded(files)]
    outcomes = []
    with db.write(dry_run=dry_run) as session:
        if column is not None:
            stored_or_described(session, column)
        if program is not None:
            records.find(session, Program, program)
        constants = _on_ladder(session, defaults, ladder, use_markers)
        constants["source_id"] = originals.citation_id(session, source)
        resolver = Resolver(session, defaults)
        for done, file in enumerate(inputs, 1):
            read = read_literature(file, options, given_by(session, defaults))
            say_what_was_read(read.table)
            if not read.table.library:
                warn_of_wide_options(file.name, read.everything, defaults)
            with_heating_rates(session, file.name, read.values, defaults)
            if compound is not None:
                one = Identity(checked_name(compound, "compound"))
                named = [each if any(each[:3]) else one for each in read.values["identity"]]
                read.values["identity"] = pd.Series(named, dtype=object)
            values = _resolved(read, resolver, skip_bad_rows)
            values["predicted"] |= predicted
            outcomes.append(_store(session, file, read, values, constants))
            notices.progress("Storing files", done, len(inputs))
        if not any(outcome["values"] for outcome in outcomes):
            total = counted(sum(outcome["records"] for outcome in outcomes), "record")
            raise InputError(
                f"None of the {total} in {quoted(file.name for file in inputs)} has a retention "
                "index. Check the file, or name the key with --map retention_index=KEY."
            )
    if dry_run:
        notices.warn("This was a dry run: nothing was stored.")
    return frames.from_records(outcomes)


def _on_ladder(
    session: Session, defaults: dict[str, Any], ladder: str | None, use_markers: str | None
) -> dict[str, Any]:
    if ladder is None:
        if use_markers:
            raise InputError("--use-markers picks from a --ladder. Name that too.")
        return {}
    run = records.find(session, Run, ladder)
    if run.series is None:
        raise InputError(f"Run '{run.name}' holds no standards. Name another --ladder.")
    chosen_markers(load_peaks(session, run).ladder(), use_markers)
    defaults |= {"column": run.column.name, "program": run.program.name, "series": run.series}
    return {"ladder_id": run.id, "use_markers": use_markers}


def _resolved(read: Reported, resolver: Resolver, skip_bad_rows: bool) -> pd.DataFrame:
    """The values with their conditions as they are stored, less the bad rows."""
    values, problems, name = read.values, dict(read.problems), read.table.name
    named = np.array([any(identity[:3]) for identity in values["identity"]], dtype=bool)
    if len(values) and not named.any():
        raise InputError(
            f"{name} names no compound. Give its column with --map compound=HEADER, or the one "
            "compound with --compound."
        )
    if not named.all():
        rows = values["row"][~named].unique()
        notices.warn(f"{name}: left out the rows that name no compound ({listing(rows, limit=4)}).")
        values = values[named].reset_index(drop=True)
    group, distinct = frames.distinct_rows(values[list(STATED)])
    resolved: list[dict[str, Any]] = []
    for number, stated in enumerate(distinct):
        try:
            resolved.append(resolver.stored(stated))
        except InputError as error:
            resolved.append({})
            problems |= dict.fromkeys(values["row"][group == number], str(error).rstrip("."))
    if problems and not skip_bad_rows:
        raise InputError(
            f"{first_problem(name, problems)} Nothing was stored: correct it, or leave such rows "
            "out with --skip-bad-rows."
        )
    if problems:
        notices.warn(skipped_rows(name, problems))
    conditions = pd.DataFrame(resolved, dtype=object).iloc[group].reset_index(drop=True)
    own = values.drop(columns=list(STATED)).rename(columns={"row": "file_row", "source": "cited"})
    values = pd.concat([own, conditions], axis=1)[~values["row"].isin(list(problems))]
    if len(values):
        _refuse_impossible(name, values)
    return values


def _refuse_impossible(name: str, values: pd.DataFrame) -> None:
    for series, rows in values.groupby("series"):
        scale = SERIES[str(series)]
        wrong = rows[~rows["retention_index"].between(scale.lowest, scale.highest)]
        if len(wrong):
            raise InputError(
                f"{name}, row {wrong['file_row'].iloc[0]}: the {scale.name} series has no index "
                f"{wrong['printed'].iloc[0]}. Name the scale with --series, or correct the value."
            )


def _identities(values: pd.DataFrame) -> list[Identity]:
    """ "n TMS" may be any of a compound's derivatives, so those far apart are kept apart."""
    by_identity = values.groupby(["identity", "series"], sort=False)["retention_index"]
    spans = by_identity.transform("max") - by_identity.transform("min")
    spans /= frames.units_of(values["series"])
    return [
        identity._replace(derivative=f"{identity.derivative} at {index:.0f}")
        if span > _ONE_DERIVATIVE and re.match(r"n ?[A-Z]", identity.derivative or "")
        else identity
        for identity, index, span in zip(
            values["identity"], values["retention_index"], spans, strict=True
        )
    ]


def _store(
    session: Session, file: Source, read: Reported, values: pd.DataFrame, constants: dict[str, Any]
) -> dict[str, Any]:
    outcome = {"file": file.name, "status": "no index", "records": read.records}
    outcome |= {"with_index": int(values["file_row"].nunique()), "values": len(values)}
    if values.empty:
        return outcome
    same_bytes = OriginalFile.sha256 == originals.sha256(file.content)
    stored = select(*(getattr(ReportedIndex, key) for key in _MEANING)).join(OriginalFile)
    if earlier := set(session.execute(stored.where(same_bytes))):
        if set(zip(*plain_columns(values[list(_MEANING)]), strict=True)) <= earlier:
            notices.warn(f"{file.name} is already imported, and was left as it is.")
            return outcome | {"status": "already imported"}
        notices.warn(f"{file.name} was imported before, with other options. Both are now stored.")
    identities = _identities(values)
    compounds = resolve_compounds(session, identities)
    kept = originals.keep_file(session, file.stored_name, file.content)
    rows = values.drop(columns="identity").assign(
        compound_id=[compounds[each] for each in identities],
        count=values["count"].round().clip(1, 1e9).astype("Int64"),
        file_id=kept.id,
        **constants,
    )
    insert_columns(
        session,
        ReportedIndex,
        dict(zip(rows.columns, plain_columns(rows), strict=True)),
        "Storing values",
    )
    summary = f"{counted(len(rows), 'literature value')} from {file.name}"
    changes.record(session, "import", None, summary, after={"file_id": kept.id, **constants})
    notices.note(
        f"{file.name}: {outcome['with_index']:,} of {read.records:,} records have an index."
    )
    _say_what_is_unknown(file.name, values)
    _warn_of_doubtful_values(file.name, rows, identities)
    return outcome | {"status": "imported"}


def _say_what_is_unknown(name: str, values: pd.DataFrame) -> None:
    no_oven = values[["temperature_c", "oven", "program_id"]].isna().all(axis=1)
    if len(unread := values["oven_text"][no_oven].dropna().unique()):
        texts = quoted((text[:60] for text in unread), limit=2)
        notices.warn(f"{name}: cannot read the oven {texts}; it is kept as text, and flagged.")
    if bare := int((no_oven & values["oven_text"].isna()).sum()):
        notices.warn(
            f"{name}: {counted(bare, 'value')} without a temperature or an oven program cannot be "
            "converted. --temperature, --oven or --program gives one."
        )
    if homeless := int(values[["phase_id", "column_id"]].isna().all(axis=1).sum()):
        notices.warn(
            f"{name}: {counted(homeless, 'value')} without a phase cannot be compared with any "
            "column. --phase gives one."
        )


def _warn_of_doubtful_values(name: str, rows: pd.DataFrame, identities: list[Identity]) -> None:
    if count := int(((rows["method"] == "kovats") & rows["oven"].notna()).sum()):
        notices.warn(
            f"{name}: took {counted(count, 'value')} under an oven program as computed by Kováts's "
            "logarithmic formula. Many authors mean the linear one; if so, import them as that."
        )
    names = {"cited": "source", "temperature_c": "isothermal_c", "deviation": "uncertainty"}
    values = rows.rename(columns=names).astype({"uncertainty": float})
    values = values.assign(**dict.fromkeys(set(TABLE_KEYS) - set(values.columns)))
    comparable = frames.group_numbers(values[["compound_id", "series", "phase_id"]])
    shared = np.flatnonzero(namesake_numbers(values, comparable))
    warn_of_namesakes(pd.Series([identities[at].name for at in shared]).dropna())
