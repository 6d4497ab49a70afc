"""Store an archive and a dump of the newest schema: `python -m tests.stored`.

Run it once for each new revision. The files of a released revision are never rewritten.
"""

import os
import tempfile
from pathlib import Path

from retdb import Archive
from retdb.store.schema.revisions import REVISIONS
from tests.history import furnish

if __name__ == "__main__":
    os.environ["RETDB_USER"] = "retdb"
    with tempfile.TemporaryDirectory() as folder, Archive(Path(folder, "new.db")) as archive:
        archive.init()
        furnish(archive, Path(folder))
        archive.backup(Path(__file__).with_name(f"{REVISIONS[-1]}.db"))
        archive.dump(Path(__file__).with_name(f"{REVISIONS[-1]}.retdb"))
