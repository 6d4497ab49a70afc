"""An archive of published measurements to try retdb on."""

import itertools
import os
from pathlib import Path

import pandas as pd
from sqlalchemy import select

from retdb import notices
from retdb.errors import ArchiveError, InputError
from retdb.examples import FOLDER, HYDROCARBONS, KOVATS, STUDIES
from retdb.formats.writers.tables import whole_file
from retdb.services.equipment.columns import column_add
from retdb.services.equipment.phases import phase_add
from retdb.services.equipment.programs import program_add
from retdb.services.literature.literature_import import literature_import
from retdb.services.models.model_import import model_import
from retdb.services.runs.run_import import run_import
from retdb.services.upkeep.lifecycle import init
from retdb.store import changes
from retdb.store.database import Database
from retdb.store.models import Change
from retdb.store.schema.revisions import REVISIONS


def build_demo(folder: str | os.PathLike[str]) -> Path:
    """The path of a demo archive in `folder`, beside the tables that it was built from.

    No existing file is changed. An untouched demo archive is used again; beside any other file
    of that name, such as a demo that the user has added to, a new one is built.
    """
    place = Path(folder).expanduser()
    try:
        place.mkdir(parents=True, exist_ok=True)
        tables = [study.table(kind) for study in STUDIES for kind in ("ladder", "peaks")]
        for table in (*tables, FOLDER / "kovats_indices.csv"):
            if not (copy := place / table.name).exists():
                copy.write_bytes(table.read_bytes())
    except OSError as error:
        raise InputError(
            f"The demo cannot be put in {place}: {error.strerror}. Name another folder."
        ) from None
    paths = (place / f"demo{f'-{number}' * (number > 1)}.db" for number in itertools.count(1))
    path = next(path for path in paths if not path.exists() or _is_untouched_demo(path))
    if not path.exists():
        with whole_file(path) as draft, notices.held_back():
            _fill(Database(draft))
    return path


def _is_untouched_demo(path: Path) -> bool:
    try:
        with Database(path).any_revision() as (connection, revision):  # A look must not upgrade it.
            last = select(Change.action).order_by(Change.id.desc())
            return revision == REVISIONS[-1] and connection.scalar(last) == "demo"
    except ArchiveError:
        return False


def _add_simulation(db: Database) -> None:
    """Paper 5's models, and its run under a multistep temperature and pressure program."""
    column_add(db, "at1", phase="AT-1", length=30, diameter=0.25, film=0.25)
    model_import(db, FOLDER / "hydrocarbons_models.csv", column="at1", source=HYDROCARBONS)
    programs = pd.read_csv(FOLDER / "hydrocarbons_programs.csv").set_index("program")
    oven, inlet, _, outlet, hold_up, _ = programs.to_numpy()[2]
    program_add(db, "steps", oven=oven, inlet=inlet, absolute=True, outlet=outlet, gas="N2")
    times = pd.read_csv(FOLDER / "hydrocarbons_times.csv").query("program == 3")
    run_import(
        db,
        times.drop(columns="program"),
        map={"rt": "measured (min)"},
        name="hydrocarbons",
        column="at1",
        program="steps",
        hold_up=hold_up,
        standards=True,
        source=HYDROCARBONS,
    )


def _fill(db: Database) -> None:
    init(db)
    phase_add(db, STUDIES[-1].phase, phase_class="other")
    for study in STUDIES:
        length, diameter = study.length_m, study.diameter_mm
        column_add(
            db, study.column, phase=study.phase, packed=True, length=length, diameter=diameter
        )
        program_add(db, study.name, oven=study.oven, gas="N2")
        for kind, name in (("ladder", f"{study.name}-alkanes"), ("peaks", study.name)):
            run_import(
                db,
                study.table(kind),
                name=name,
                column=study.column,
                program=study.name,
                standards=kind == "ladder",
                source=study.citation,
            )
    _add_simulation(db)
    literature_import(db, FOLDER / "kovats_indices.csv", source=KOVATS)
    with db.write() as session:
        changes.record(session, "demo", None, "built from published tables")
