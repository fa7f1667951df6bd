"""A database to read from or write to, a transaction at a time."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import sqlalchemy as sa

from bloodnet.errors import DatabaseError
from bloodnet.store.address import Address
from bloodnet.store.engines import Access, make_engine
from bloodnet.store.failures import explained

# The newest revision in alembic/. Knowing it spares every command the import of Alembic.
SCHEMA_REVISION = "0002"

DatabaseName = str | os.PathLike[str] | None


def stored_revision(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
    return revision


class Database:
    def __init__(self, name: DatabaseName = None) -> None:
        self.address = Address.parse(name)

    def exists(self) -> bool:
        return self._revision() is not None

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """One consistent view. Never creates or changes anything."""
        if self._revision() != SCHEMA_REVISION:
            raise self._unusable()
        with self._transaction("read") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """All or nothing. Creates the schema where there is none, and upgrades an older SQLite file."""
        revision = self._revision()
        if revision != SCHEMA_REVISION:
            # A server is shared and cannot be backed up from here, so upgrading it is a person's decision.
            if revision and not self.address.file:
                raise self._unusable()
            self.upgrade()
        with self._transaction("write") as connection:
            yield connection

    def upgrade(self) -> str:
        """Bring the schema up to date, and say what was done."""
        revision = self._revision()
        if revision == SCHEMA_REVISION:
            return f"{self.address} is up to date (schema {SCHEMA_REVISION})."
        from bloodnet.store import migration

        migration.refuse_newer(self.address, revision)
        with self._transaction("migrate") as connection:
            return migration.upgrade(self.address, connection, stored_revision(connection))

    def _revision(self) -> str | None:
        if self.address.file and not os.path.exists(self.address.file):
            return None
        with self._transaction("read") as connection:
            return stored_revision(connection)

    def _unusable(self) -> DatabaseError:
        revision = self._revision()
        if revision is None:
            return DatabaseError(
                f"There is no bloodnet database at {self.address}. "
                "Make one with `bloodnet run FOLDER`, or name another with --db."
            )
        from bloodnet.store import migration

        migration.refuse_newer(self.address, revision)
        return DatabaseError(
            f"{self.address} was written by an older bloodnet (schema {revision}). "
            "Run `bloodnet db upgrade` with the same --db; back up a PostgreSQL database first."
        )

    @contextmanager
    def _transaction(self, access: Access) -> Iterator[sa.Connection]:
        with explained(self.address), make_engine(self.address, access).connect() as connection:
            connection.begin()
            yield connection
            if access != "read":
                connection.commit()
