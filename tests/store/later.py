"""A schema revision that does not exist yet."""

import shutil
import textwrap
from pathlib import Path

from retdb.store.schema import migrate, revisions

MIGRATION = """
import sqlalchemy as sa
from alembic import op
revision, down_revision = "9999", "{}"
def upgrade():
{}
"""


def release_later_schema(monkeypatch, steps):
    config, known = migrate.alembic_config(), revisions.REVISIONS
    folder = Path(shutil.copytree(config.get_main_option("script_location"), "migrations"))
    script = MIGRATION.format(known[-1], textwrap.indent(steps, "    "))
    (folder / "versions/later.py").write_text(script)
    config.set_main_option("script_location", str(folder.absolute()))
    monkeypatch.setattr(migrate, "alembic_config", lambda: config)
    monkeypatch.setattr(revisions, "REVISIONS", (*known, "9999"))
