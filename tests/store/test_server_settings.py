"""What a PostgreSQL server, database or role has set changes no answer."""

import uuid
from pathlib import Path

import pytest
from sqlalchemy import make_url

from retdb import Archive, ArchiveError
from tests.support import RAMP, STORED, connected, sql

pytestmark = pytest.mark.parametrize("backend", ["postgresql"])
SETTINGS = {
    "extra_float_digits": "0",
    "DateStyle": "'SQL, DMY'",
    "TimeZone": "'Pacific/Chatham'",
    "client_encoding": "LATIN1",
    "bytea_output": "escape",
    "default_transaction_isolation": "serializable",
    "standard_conforming_strings": "off",
    "quote_all_identifiers": "on",
}


def test_values_are_exact_whatever_is_set(lab, location, server, write):
    peaks = write("seconds.csv", "compound,time (s)\nα-pinene,283\nx_1\\%,401\n")
    lab.run_import(peaks, date="2024-03-02 14:30", **RAMP)
    lab.dump("before.retdb")
    for name, value in SETTINGS.items():
        server.execute(f"ALTER DATABASE {make_url(location).database} SET {name} = {value}")
    with Archive(location) as archive:
        archive.dump("after.retdb")
        assert Path("after.retdb").read_bytes() == Path("before.retdb").read_bytes()
        archive.run_import(peaks, name="again", again=True, date="2024-03-02", **RAMP)
        assert archive.run_show("again")["date"][0] == "2024-03-02"
        assert list(archive.compound_list("_1\\%")["name"]) == ["x_1\\%"]
        assert set(archive.check()["status"]) == {"ok"}


def test_a_session_keeps_nothing_that_a_pooler_would_lose(location):
    with connected(location) as connection:
        for _ in range(10):
            connection.exec_driver_sql("SELECT count(*) FROM run")
        assert not connection.exec_driver_sql("SELECT * FROM pg_prepared_statements").all()
        at_startup = "SELECT name FROM pg_settings WHERE source = 'client'"
        assert connection.exec_driver_sql(at_startup).all() == [("client_encoding",)]


def test_a_time_limit_of_the_server_is_named(archive):
    with (
        pytest.raises(ArchiveError, match="statement_timeout"),
        archive._database.read() as session,
    ):
        session.connection().exec_driver_sql("SET statement_timeout = 1; SELECT pg_sleep(1)")


def with_own_schema(location, server):
    """The address of a new role that has a schema of its name, and that name."""
    role = f"Chemist {uuid.uuid4().hex}"
    server.execute(f"CREATE ROLE \"{role}\" LOGIN PASSWORD 'secret'")
    sql(location, f'CREATE SCHEMA AUTHORIZATION "{role}"')
    return server.url_of(make_url(location).database, username=role, password="secret"), role


def test_an_archive_in_a_roles_own_schema(vacant, server):
    sql(vacant, "CREATE TABLE run AS SELECT 7 AS theirs")
    sql(vacant, "CREATE TABLE alembic_version AS SELECT 'abc' AS version_num")
    with pytest.raises(ArchiveError, match="not a retdb archive"), Archive(vacant) as in_public:
        in_public.init()
    with Archive(with_own_schema(vacant, server)[0]) as archive:
        archive.init()
        assert archive.restore(STORED / "0001.retdb")["runs"][0] == 2
        assert set(archive.check()["status"]) == {"ok"}
    assert sql(vacant, "SELECT * FROM run, alembic_version") == [(7, "abc")]


def test_a_table_in_a_roles_own_schema_hides_none_of_retdbs(lab, location, server, caplog):
    url, role = with_own_schema(location, server)
    sql(location, f'GRANT SELECT ON ALL TABLES IN SCHEMA public TO "{role}"')
    sql(url, "CREATE TABLE run (mine text)")
    with Archive(url) as archive:
        assert archive.init()["runs"][0] == 2
        archive.backup("copy.db")
    assert f"Left out: table '{role}.run'." in caplog.text
    assert Archive("copy.db").info()["runs"][0] == 2
