"""`model import` and `model remove`."""

import pandas as pd
from sqlalchemy import select
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.formats.files import Input
from retdb.formats.meaning.model_table import Model
from retdb.formats.reader import read_models
from retdb.formats.source import HeaderMap, ReadOptions, Source, header_map
from retdb.services.common import cache
from retdb.services.compounds.resolving import resolve_compounds
from retdb.services.equipment.described_columns import column_or_phase, phase_ratio_in
from retdb.services.equipment.finding_phases import PhaseNames
from retdb.services.files.reading import say_what_was_read
from retdb.services.literature.citations import remove_cited
from retdb.services.models.model_choice import all_models
from retdb.services.models.model_list import listed
from retdb.store import changes, originals
from retdb.store.bulk import insert_columns
from retdb.store.database import Database
from retdb.store.models import Column, Phase, RetentionModel
from retdb.text import counted, quoted


def _home(phase: Phase | None, column: Column | None, alone: bool) -> bool:
    """Whether a model belongs to the column. `alone` says that the file has only this phase."""
    if column is None or phase is None or phase is column.phase:
        return column is not None
    if not alone:
        return False
    if phase.phase_class and column.phase.phase_class not in (None, phase.phase_class):
        raise InputError(
            f"The models are for {phase.name} ({phase.phase_class}), but column '{column.name}' "
            f"holds {column.phase.name} ({column.phase.phase_class}). Leave out --column."
        )
    notices.warn(
        f"The models are for {phase.name}, and were given to a {column.phase.name} column."
    )
    return True


def _rows(
    session: Session,
    models: list[Model],
    column: Column | None,
    phase: str | None,
    phase_ratio: float | None,
) -> dict[str, list[object]]:
    names, compounds = PhaseNames(session), resolve_compounds(session, (m.identity for m in models))
    phases = [names.phase(model.phase or phase) for model in models]
    alone, rows = len(set(phases)) == 1, []
    stated = dict.fromkeys((each.phase, each.phase_ratio or phase_ratio) for each in models)
    ratios = {each: phase_ratio_in(session, *each, phase) for each in stated}
    for model, own_phase in zip(models, phases, strict=True):
        ratio = ratios[model.phase, model.phase_ratio or phase_ratio]
        on_column = column if _home(own_phase, column, alone) else None
        if on_column is None and not (own_phase and ratio):
            lacking = "phase ratio" if own_phase else "phase"
            raise InputError(
                f"The model of '{model.identity.name}' has no {lacking}. Name the column that it "
                "was measured on with --column, or give --phase and --phase-ratio."
            )
        rows.append(
            {
                "compound_id": compounds[model.identity],
                "printed_name": model.identity.printed_name,
                "phase_id": own_phase and own_phase.id,
                "column_id": on_column and on_column.id,
                "form": model.form,
                **dict(zip("abc", model.coefficients.tolist(), strict=True)),
                "phase_ratio": ratio,
                "t_low_c": model.t_low_c,
                "t_high_c": model.t_high_c,
            }
        )
    return {key: [row[key] for row in rows] for key in rows[0]}


def model_import(
    db: Database,
    file: Input,
    *,
    column: str | None = None,
    phase: str | None = None,
    phase_ratio: float | None = None,
    source: str | None = None,
    sheet: str | int | None = None,
    map: HeaderMap = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Store a table of retention models: all of it, or none."""
    if phase_ratio is not None and not 1 < phase_ratio < 1e5:
        raise InputError(f"--phase-ratio is diameter / (4 x film), such as 250, not {phase_ratio}.")
    loaded = Source.load(file)
    options = ReadOptions(header_map(map), None, decimal, encoding, sheet=sheet)
    table, models = read_models(loaded, options)
    say_what_was_read(table)
    with db.write() as session:
        on_column, phase = column_or_phase(session, column, phase)
        columns = _rows(session, models, on_column, phase, phase_ratio)
        kept = originals.keep_file(session, loaded.name, loaded.content)
        keys = ("compound_id", "phase_id", "column_id", "a", "phase_ratio")
        stored = select(*(getattr(RetentionModel, key) for key in keys)).filter_by(file_id=kept.id)
        if set(zip(*(columns[key] for key in keys), strict=True)) <= set(session.execute(stored)):
            notices.warn(f"{loaded.name} is already imported, and was left as it is.")
        else:
            cited = [source or model.source or loaded.name for model in models]
            ids = {text: originals.citation_id(session, text) for text in dict.fromkeys(cited)}
            columns |= {
                "source_id": [ids[text] for text in cited],
                "file_id": [kept.id] * len(cited),
            }
            insert_columns(session, RetentionModel, columns, "Storing models")
            summary = f"{counted(len(models), 'retention model')} from {loaded.name}"
            changes.record(session, "import", None, summary, after={"file_id": kept.id})
            notices.note(f"Stored {summary}.")
        frame = all_models(cache.Cache(session), RetentionModel.file_id == kept.id)
    frame = frame[frame["origin"] == "imported"]
    twice = frame["compound"][frame.duplicated(["compound_id", "phase", "column", "phase_ratio"])]
    if len(twice):
        notices.warn(f"Several models each for {quoted(twice.unique())}: the last is used.")
    return listed(frame)


def model_remove(db: Database, source: str) -> pd.DataFrame:
    """Remove the imported models of one citation, or of one file. The log keeps them."""
    return remove_cited(db, RetentionModel, "model", source)
