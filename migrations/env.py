"""Runs the migrations, on the connection that retdb hands over or for the alembic command."""

from alembic import context
from sqlalchemy import Connection

from retdb.store.connecting.address import Address
from retdb.store.models import Base
from retdb.store.schema.migrate import migrating


def run(connection: Connection) -> None:
    context.configure(
        connection=connection,
        target_metadata=Base.metadata,
        render_as_batch=True,
        transactional_ddl=True,
    )
    context.run_migrations()


if context.is_offline_mode():
    raise SystemExit("retdb's migrations need a connection: leave out --sql.")
if handed_over := context.config.attributes.get("connection"):
    run(handed_over)
else:
    location = context.get_x_argument(as_dictionary=True).get("db")
    location = location or context.config.get_main_option("sqlalchemy.url")
    with migrating(Address.parse(location)) as own:
        run(own)
