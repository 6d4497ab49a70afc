"""Archives of the first released schema, and what an upgrade may leave of them."""

import shutil
from pathlib import Path

from retdb import Archive
from retdb.store.connecting.address import Address
from retdb.store.copying import dump_file, loading, snapshot
from retdb.store.database import Database
from retdb.store.schema import catalog, migrate
from retdb.store.schema.own_schema import own_schema
from tests.support import STORED


def old_file(folder="lab"):
    Path(folder).mkdir(exist_ok=True)
    return Path(shutil.copyfile(STORED / "0001.db", Path(folder, "old.db").absolute()))


def fill_with_old_archive(url):
    with migrate.migrating(Address.parse(url)) as connection:
        loading._fill(connection, None, "0001", dump_file.read_dump(STORED / "0001.retdb"))


def contents(location):
    """The revision, the names of all objects, and the rows by table, without upgrading."""
    database = Database(location)
    with database.any_revision() as (connection, revision):
        names = catalog.items(connection, own_schema(revision).tables)
        rows = {batch.table: batch.rows for batch in snapshot.batches(connection, revision)}
    database.close()
    return revision, names, rows


def beside(path):
    return sorted(each for each in path.parent.iterdir() if each != path)


def assert_upgraded_once(location):
    with Archive(location) as archive:
        assert list(archive.log()["action"]).count("upgrade") == 1
        assert set(archive.check()["status"]) == {"ok"}
