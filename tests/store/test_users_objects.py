"""An archive's database may hold the user's own objects. retdb touches none, and copies none."""

import sqlite3
import uuid
from contextlib import closing
from pathlib import Path

import pytest

from retdb import Archive, ArchiveError
from tests.history import rows_of
from tests.store.later import release_later_schema
from tests.support import STORED, sql

PLAIN_DUMP = STORED / "0001.retdb"
# Release 0.1.0 wrote this from PostgreSQL: the rows of PLAIN_DUMP, the user's tables `project`,
# `Lab notes` and `stores.compound`, and `phase.project_id`, whose key puts children first.
MIXED_DUMP = Path(__file__).with_name("with_users_tables.retdb")

ADDITIONS = [
    'CREATE TABLE "Lab ""notes"" 5%" (run_id integer REFERENCES run ON DELETE CASCADE, note text)',
    'INSERT INTO "Lab ""notes"" 5%" VALUES (NULL, \'mine\')',
    "CREATE TABLE seen (id integer PRIMARY KEY, name text)",
    "ALTER TABLE run ADD COLUMN operator text DEFAULT 'Ann'",
    "CREATE INDEX by_sample ON run (lower(sample))",
    "CREATE VIEW v_mine AS SELECT name FROM run",
    "CREATE VIEW stacked AS SELECT run FROM v_runs JOIN v_mine ON name = run",
]
BY_BACKEND = {
    "sqlite": [
        "CREATE TABLE odd (scan BLOB, day DATE, anything)",
        "INSERT INTO odd VALUES ('text', 'some day', x'00ff')",
        "CREATE TRIGGER watch AFTER INSERT ON run "
        "BEGIN INSERT INTO seen VALUES (NEW.id, NEW.name); END",
    ],
    "postgresql": [
        "CREATE TABLE odd (id serial, tags text[], extra jsonb, tag uuid, at point, n float)",
        "INSERT INTO odd VALUES (1, '{a}', '[1]', gen_random_uuid(), '(1,2)', 'NaN')",
        "CREATE SEQUENCE tickets",
        "CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS "
        "$$ BEGIN INSERT INTO seen VALUES (NEW.id, NEW.name); RETURN NEW; END $$",
        "CREATE TRIGGER watch AFTER INSERT ON run FOR EACH ROW EXECUTE FUNCTION note()",
    ],
}
LEFT_OUT = (
    """Left out: table 'Lab "notes" 5%', table 'odd', table 'seen', column 'run.operator', """
    "index 'by_sample', {}trigger 'watch', view 'stacked' and view 'v_mine'."
)


@pytest.fixture
def extended(archive, location, backend):
    """An archive without data, but with objects of the user's."""
    for statement in ADDITIONS + BY_BACKEND[backend]:
        sql(location, statement)
    return archive


def assert_additions_work(location):
    names = [("alkanes",), ("oil",)]
    assert sql(location, "SELECT run FROM stacked ORDER BY 1") == names
    assert sql(location, "SELECT name FROM seen ORDER BY 1") == names
    assert sql(location, 'SELECT note FROM "Lab ""notes"" 5%"') == [("mine",)]
    assert sql(location, "SELECT DISTINCT operator FROM run") == [("Ann",)]
    sql(location, "DROP INDEX by_sample")


def test_a_restore_keeps_them_and_a_copy_names_them(extended, location, backend, caplog):
    extended.restore(PLAIN_DUMP)
    extended.upgrade()
    assert set(extended.check()["status"]) == {"ok"}
    assert "Left out" not in caplog.text
    extended.dump("copy.retdb")
    extended.backup("copy.db")
    for copy in ("copy.retdb", "copy.db"):
        Archive(f"from-{copy}.db").restore(copy)
        assert rows_of(f"from-{copy}.db") == rows_of(location)
    # Once by `dump`, and once where the backup is written (PostgreSQL) or restored (SQLite).
    sequence = "sequence 'tickets', " * (backend == "postgresql")
    assert caplog.text.count(LEFT_OUT.format(sequence)) == caplog.text.count("Left out") == 2
    assert_additions_work(location)
    if backend == "sqlite":
        assert_additions_work("copy.db")


def test_a_dump_in_which_the_first_release_mixed_them_in(archive, location, caplog):
    archive.restore(MIXED_DUMP)
    named = "table 'Lab notes', table 'compound', table 'project' and column 'phase.project_id'"
    assert f"Left out: {named}." in caplog.text
    Archive("plain.db").restore(PLAIN_DUMP)
    assert rows_of(location) == rows_of("plain.db")


def test_a_restore_that_would_delete_the_users_rows_is_refused(archive, location):
    sql(location, "CREATE TABLE signed (entry integer REFERENCES change_log ON DELETE CASCADE)")
    sql(location, "INSERT INTO signed SELECT id FROM change_log")
    with pytest.raises(ArchiveError, match="your table 'signed'"):
        archive.restore(PLAIN_DUMP)
    assert sql(location, "SELECT * FROM signed") == [(1,)]


def test_a_restore_that_a_users_rule_rejects_stores_nothing(archive, location):
    sql(location, "CREATE UNIQUE INDEX one_run_a_column ON run (column_id)")
    before = rows_of(location)
    with pytest.raises(ArchiveError, match="nothing was changed"):
        archive.restore(PLAIN_DUMP)
    assert rows_of(location) == before


@pytest.mark.parametrize("backend", ["postgresql"])
def test_grants_survive_a_restore(archive, location, server):
    role = f"reader_{uuid.uuid4().hex}"
    server.execute(f"CREATE ROLE {role}")
    sql(location, f"GRANT SELECT ON run, v_indices TO {role}")
    archive.restore(PLAIN_DUMP)
    granted = f"SELECT table_name FROM information_schema.table_privileges WHERE grantee = '{role}'"
    assert sorted(sql(location, granted)) == [("run",), ("v_indices",)]


@pytest.mark.parametrize("backend", ["sqlite"])
def test_faults_in_the_users_tables_are_not_the_archives(archive, location):
    with closing(sqlite3.connect(location)) as theirs:
        theirs.create_collation("theirs", lambda a, b: 0)
        theirs.executescript(
            "CREATE TABLE orphans (run_id REFERENCES run); INSERT INTO orphans VALUES (99);"
            "CREATE TABLE loose (sample REFERENCES run (sample));"
            "CREATE TABLE sorted (name TEXT COLLATE theirs UNIQUE);"
            "CREATE VIEW broken AS SELECT * FROM gone"
        )
    archive.restore(PLAIN_DUMP)
    archive.upgrade()
    assert set(archive.check()["status"]) == {"ok"}
    assert sql(location, "SELECT * FROM orphans") == [(99,)]


@pytest.mark.parametrize("backend", ["postgresql"])
def test_only_retdbs_own_invalid_index_is_damage(archive, location):
    sql(location, "CREATE INDEX mine ON run (sample)")
    for name, status in (("mine", "ok"), ("ix_run_file_id", "damaged")):
        sql(
            location,
            f"UPDATE pg_index SET indisvalid = false WHERE indexrelid = '{name}'::regclass",
        )
        assert archive.check()["status"][0] == status


LATER = """
op.create_table("project", sa.Column("code", sa.Text, primary_key=True))
op.execute("INSERT INTO project SELECT name FROM run")
views = []
if op.get_bind().dialect.name == "sqlite":
    listed = "SELECT name, sql FROM sqlite_master WHERE name IN ('v_runs', 'v_indices')"
    views = op.get_bind().exec_driver_sql(listed).all()
for name, _ in views:
    op.execute(f"DROP VIEW {name}")
with op.batch_alter_table("run", recreate="always" if views else "never") as run:
    run.add_column(sa.Column("later", sa.Text))
for _, definition in views:
    op.execute(definition)
"""


def test_they_survive_an_upgrade_and_a_restore_of_an_older_dump(extended, location, monkeypatch):
    release_later_schema(monkeypatch, LATER)
    extended.backup("before.db")
    assert sql("before.db", "SELECT * FROM alembic_version") != [("9999",)]
    extended.upgrade()
    extended.restore(MIXED_DUMP)
    assert_additions_work(location)
    # The dump's `project` is the user's; the later schema's is retdb's, and its migration fills it.
    assert sql(location, "SELECT * FROM project ORDER BY 1") == [("alkanes",), ("oil",)]


def test_an_upgrade_that_needs_a_name_of_the_users_is_refused(archive, location, monkeypatch):
    sql(location, "CREATE TABLE project AS SELECT 7 AS mine")
    release_later_schema(monkeypatch, LATER)
    with pytest.raises(ArchiveError, match=r"project.*rename what you added"):
        archive.upgrade()
    assert sql(location, "SELECT * FROM project") == [(7,)]


@pytest.mark.parametrize("backend", ["sqlite"])
def test_what_is_left_of_a_damaged_archive_can_be_dumped(lab, location, caplog):
    sql(location, "DROP TABLE phase_alias")
    lab.dump("rest.retdb")
    assert "'phase_alias' is missing" in caplog.text
    assert Archive("new.db").restore("rest.retdb")["runs"][0] == 2
