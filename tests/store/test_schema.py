import os
import subprocess
import sys
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import inspect
from sqlalchemy.exc import IntegrityError

from retdb import Archive
from retdb.store.connecting.address import Address
from retdb.store.models import Base
from retdb.store.schema.migrate import alembic_config, migrating
from retdb.store.schema.revisions import REVISIONS
from tests.support import connected, sql


def check_constraints(connection):
    found = inspect(connection)
    return {
        check["name"]: check["sqltext"]
        for table in Base.metadata.tables
        for check in found.get_check_constraints(table)
    }


def test_the_migrated_schema_equals_the_models(location, vacant):
    with connected(location) as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []
        migrated = check_constraints(connection)
    # Alembic does not compare CHECK constraints.
    with migrating(Address.parse(vacant)) as connection:
        Base.metadata.create_all(connection)
        assert migrated == check_constraints(connection)


def test_the_known_revisions_are_the_alembic_history():
    history = ScriptDirectory.from_config(alembic_config()).walk_revisions()
    assert tuple(reversed([script.revision for script in history])) == REVISIONS


def test_alembic_upgrade_head_works_from_the_checkout(vacant):
    subprocess.run(
        [sys.executable, "-m", "alembic", "upgrade", "head"],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"RETDB_DB": vacant},
        check=True,
    )
    with Archive(vacant) as archive:
        assert archive.info()["schema"][0] == REVISIONS[-1]


def test_a_failed_migration_leaves_no_table(vacant):
    def fail_halfway():
        with migrating(Address.parse(vacant)) as connection:
            Base.metadata.create_all(connection)
            raise KeyError

    with pytest.raises(KeyError):
        fail_halfway()
    with connected(vacant) as connection:
        assert inspect(connection).get_table_names() == []


def test_the_database_itself_refuses_impossible_rows(lab, location, backend):
    statements = [
        "UPDATE peak SET time_min = 0",
        "UPDATE peak SET area = -1",
        "UPDATE peak SET temperature_c = 100",
        "UPDATE run SET series = 'other'",
        "UPDATE run SET column_id = 99",
        "DELETE FROM program",
        *["UPDATE peak SET area = 'NaN'"] * (backend == "postgresql"),
    ]
    for statement in statements:
        with pytest.raises(IntegrityError):
            sql(location, statement)


def test_the_views_read_without_retdb(lab, location):
    runs = sql(location, "SELECT run, phase, ladder, series, source FROM v_runs ORDER BY run")
    assert runs[1] == ("oil", "DB-5", "alkanes", "alkane", "oil.csv")
    solute = "SELECT retention_index, column_name FROM v_indices WHERE compound = 'alpha-pinene'"
    assert sql(location, solute) == [(pytest.approx(935), "gc1")]
