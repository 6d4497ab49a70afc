import gzip
import shutil
from pathlib import Path

import pytest

from retdb import Archive, ArchiveError, InputError
from retdb.store.schema import revisions
from tests.history import answers, assert_same_answers, rows_of
from tests.store.later import release_later_schema
from tests.store.processes import busy_user, context, posix_only
from tests.support import RAMP, SAMPLE, STORED, sql


@pytest.fixture
def full(full):
    """With every spelling key stored, as a restore leaves them."""
    full.upgrade()
    return full


def test_a_dump_returns_every_row_through_the_other_database(full, location, server):
    full.dump("there.retdb")
    with server.database() as url, Archive(url) as other, Archive("back.db") as back:
        other.restore("there.retdb")
        other.dump("back.retdb")
        back.restore("back.retdb")
        assert rows_of("back.db") == rows_of(url) == rows_of(location)
        for restored in (other, back):
            restored.run_add("new", peaks={"new": 7}, **RAMP)
            restored.phase_edit("DB-5", aliases="new")
            restored.run_restore("gone")
            assert set(restored.check()["status"]) == {"ok"}


def test_a_backup_is_an_archive_and_can_be_restored(full, location, vacant):
    full.backup("copy.db")
    assert rows_of("copy.db") == rows_of(location)
    assert_same_answers(answers(Archive("copy.db")), answers(full))
    with Archive(vacant) as target:
        target.init()
        target.restore("copy.db")
    assert rows_of(vacant) == rows_of("copy.db")
    with pytest.raises(InputError, match="never replaces"):
        full.backup("copy.db")


@posix_only
def test_a_backup_of_a_live_archive_is_consistent(lab, location):
    barrier = context().Barrier(2)
    writer = context().Process(target=busy_user, args=(barrier, location, 1, 4))
    writer.start()
    barrier.wait()
    for number in range(4):
        lab.backup(f"{number}.db")
        assert set(Archive(f"{number}.db").check()["status"]) == {"ok"}
    writer.join()
    assert writer.exitcode == 0


def test_restore_refuses_before_it_writes(full, location, vacant, write):
    full.dump("good.retdb")
    before = rows_of(location)
    with pytest.raises(ArchiveError, match="holds data"):
        full.restore("good.retdb")
    assert rows_of(location) == before
    good = Path("good.retdb").read_bytes()
    text = gzip.decompress(good)
    for content, message in (
        (good[:-20], "damaged"),
        (good[:900] + bytes([good[900] ^ 1]) + good[901:], "damaged"),
        (gzip.compress(text.replace(b"6.62", b"6.26")), "damaged"),
        (gzip.compress(text[: text.rindex(b"\n", 0, -1) + 1]), "damaged"),
        (gzip.compress(text.replace(b'"version":1', b'"version":2')), "newer retdb"),
        (b"compound,rt\n", "no retdb dump"),
    ):
        with Archive(vacant) as target:
            with pytest.raises(InputError, match=message):
                target.restore(write("bad.retdb", content))
            with pytest.raises(ArchiveError, match="no archive"):
                target.info()


@pytest.mark.parametrize("ending", ["db", "retdb"])
@pytest.mark.parametrize("revision", revisions.REVISIONS)
def test_what_each_released_schema_wrote_still_opens(revision, ending, vacant):
    stored = shutil.copy(STORED / f"{revision}.{ending}", f"stored.{ending}")
    if ending == "db":
        Archive(stored).upgrade()
        assert len(Archive(stored).query("dipentene")) == 4
    with Archive(vacant) as archive:
        archive.restore(stored)
        rows = archive.query("dipentene")
        assert list(rows["retention_index"]) == pytest.approx([1026.5, 1031, 1034, 1043.5])
        assert list(archive.run_show("oil").loc[0, ["date", "ladder"]]) == ["2024-03-02", "alkanes"]
        assert "6.6 -> 6.62" in archive.log("oil")["summary"].iloc[-1]
        assert archive.model_show("xylene")["b"][0] == 4262
        assert archive.standard_show("warm")["temperature_c"][0] == 100
        archive.original("oil")
        assert Path("oil.csv").read_text() == SAMPLE
        assert archive.run_restore("gone")["indexed"][0] == 1
        assert set(archive.check()["status"]) == {"ok"}


def test_an_upgrade_keeps_the_data_and_backs_a_file_up(full, location, backend, monkeypatch):
    full.dump("old.retdb")
    before = rows_of(location, but=["cached_result", "change_log"])
    release_later_schema(monkeypatch, 'op.add_column("run", sa.Column("later", sa.Text))')
    if backend == "postgresql":
        with pytest.raises(ArchiveError, match="retdb upgrade"):
            full.query()
    full.upgrade()
    Archive("restored.db").restore("old.retdb")
    for place in (location, "restored.db"):
        assert rows_of(place, but=["cached_result", "change_log"]) == before
        assert sql(place, "SELECT count(later) FROM run") == [(0,)]
    copies = [sql(path, "SELECT * FROM alembic_version") for path in Path().glob("*-schema-*")]
    assert copies == [[(revisions.REVISIONS[-2],)]] * (backend == "sqlite")
