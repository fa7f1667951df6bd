"""Connects Alembic to the database, for `bloodnet` and for the plain `alembic` command alike."""

import sqlalchemy as sa
from alembic import context

from bloodnet.store.address import Address
from bloodnet.store.connections import make_engine
from bloodnet.store.migration import safe_to_rebuild
from bloodnet.store.schema import metadata


def migrate(connection: sa.Connection) -> None:
    context.configure(connection, target_metadata=metadata, render_as_batch=True, transactional_ddl=True)
    with safe_to_rebuild(connection):
        context.run_migrations()


given = context.config.attributes.get("connection")
if isinstance(given, sa.Connection):
    migrate(given)
else:
    name = context.get_x_argument(as_dictionary=True).get("db")
    name = name or context.config.get_main_option("sqlalchemy.url")
    with (given or make_engine(Address.parse(name), "migrate")).begin() as own:
        migrate(own)
