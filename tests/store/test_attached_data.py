"""What the user has hung on retdb's rows is not lost in silence."""

import uuid

import pytest
from sqlalchemy import make_url

from retdb import Archive, InputError
from tests.support import sql

APPROVED = (
    "CREATE TABLE approved (run_id integer, options text, number integer, "
    "FOREIGN KEY (run_id, options, number) REFERENCES peak_index {})"
)
OIL = "(SELECT id FROM run WHERE name = 'oil')"
LIMONENE = "(SELECT id FROM compound WHERE name = 'limonene')"


def execute(location, *statements):
    for statement in statements:
        sql(location, statement)


@pytest.mark.parametrize("on_delete", ["", "ON DELETE CASCADE"])
def test_indices_are_renewed_under_it(lab, location, on_delete):
    execute(
        location,
        APPROVED.format(on_delete),
        f"INSERT INTO approved VALUES ({OIL}, 'default', 2)",
        "ALTER TABLE peak_index ADD COLUMN checked text",
        "UPDATE peak_index SET checked = 'ok'",
        "UPDATE index_set SET algorithm_version = 0, input_hash = 'of an older release'",
    )
    assert list(lab.query("limonene")["retention_index"]) == pytest.approx([1030])
    lab.peak_edit("oil", 2, time=7)
    lab.peak_remove("oil", 1)
    lab.peak_add("oil", time=9)
    sql(location, "UPDATE peak_index SET retention_index = 1 WHERE number = 3")
    assert "repaired" in set(lab.check(repair=True)["status"])
    assert list(lab.query(run="oil")["retention_index"].dropna()) == [1050, 1125, 1150]
    assert sql(location, "SELECT number FROM approved") == [(2,)]
    unchecked = sql(location, "SELECT retention_index FROM peak_index WHERE checked IS NULL")
    assert unchecked == [(1150,)]


def test_a_removal_says_what_goes_for_good(lab, location, caplog):
    execute(
        location,
        APPROVED.format("ON DELETE CASCADE"),
        f"INSERT INTO approved VALUES ({OIL}, 'default', 2)",
        "ALTER TABLE run ADD COLUMN operator text",
        "ALTER TABLE peak ADD COLUMN checked text",
        f"UPDATE peak SET checked = 'ok' WHERE run_id = {OIL} AND number = 2",
    )
    lab.peak_remove("oil", 1)
    assert "Your own" not in caplog.text
    lab.run_remove("oil")
    assert "Your own column 'peak.checked' and table 'approved' had entries" in caplog.text


def test_a_table_that_forbids_a_removal_is_named(lab, location):
    execute(
        location,
        'CREATE TABLE "Lab 5%" (id integer REFERENCES run)',
        f'INSERT INTO "Lab 5%" VALUES ({OIL})',
    )
    with pytest.raises(InputError, match="Your own table 'Lab 5%' refers to the run 'oil'"):
        lab.run_remove("oil")


@pytest.mark.parametrize("backend", ["postgresql"])
def test_a_table_that_the_role_may_not_read_hinders_nothing(lab, location, server):
    role = f"writer_{uuid.uuid4().hex}"
    server.execute(f"CREATE ROLE {role} LOGIN PASSWORD 'secret'")
    execute(
        location,
        f"GRANT ALL ON ALL TABLES IN SCHEMA public TO {role}",
        f"GRANT ALL ON ALL SEQUENCES IN SCHEMA public TO {role}",
        "CREATE TABLE private (id integer REFERENCES run)",
    )
    address = make_url(location).set(username=role, password="secret")
    with Archive(address.render_as_string(hide_password=False)) as archive:
        archive.run_remove("oil")
    assert list(lab.run_list()["name"]) == ["alkanes"]


def test_a_merge_loses_nothing(lab, location, caplog):
    lab.compound_add("dipentene")
    execute(
        location,
        "ALTER TABLE compound ADD COLUMN shelf text DEFAULT 'A1'",
        "ALTER TABLE compound ADD COLUMN room text DEFAULT 'cellar'",
        f"UPDATE compound SET shelf = 'B2' WHERE id = {LIMONENE}",
        'CREATE TABLE "our.stock" (id integer REFERENCES compound ON DELETE CASCADE)',
        f'INSERT INTO "our.stock" VALUES ({LIMONENE})',
    )
    with pytest.raises(InputError, match=r"table 'our\.stock' refers to 'limonene'"):
        lab.compound_merge("limonene", "dipentene")
    sql(location, 'DELETE FROM "our.stock"')
    lab.compound_merge("limonene", "dipentene")
    assert "your own column 'compound.shelf' held" in caplog.text
    assert "B2" in str(sql(location, "SELECT before FROM change_log WHERE action = 'merge'"))


def test_bytes_and_keys_that_are_only_cleared_do_not_hinder(lab, location, backend, caplog):
    kind, value = ("blob", "x'ffd8'") if backend == "sqlite" else ("bytea", r"'\xffd8'")
    execute(
        location,
        f"ALTER TABLE run ADD COLUMN scan {kind}",
        f"UPDATE run SET scan = {value}",
        "CREATE TABLE booked (id integer REFERENCES run ON DELETE SET NULL)",
        f"INSERT INTO booked VALUES ({OIL})",
    )
    lab.run_remove("oil")
    assert "Your own column 'run.scan' had entries" in caplog.text


@pytest.mark.parametrize("backend", ["postgresql"])
def test_another_schema_is_seen_and_its_namesakes_are_not_ours(lab, location, caplog):
    execute(
        location,
        "CREATE SCHEMA lims",
        "CREATE TABLE lims.run (code text PRIMARY KEY, id int REFERENCES run ON DELETE CASCADE)",
        f"INSERT INTO lims.run VALUES ('a', {OIL})",
        "CREATE TABLE job (code text REFERENCES lims.run)",
    )
    lab.run_remove("oil")
    assert "Your own table 'lims.run' had entries" in caplog.text
