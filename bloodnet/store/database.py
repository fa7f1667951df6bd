"""A database to read from or write to, a transaction at a time."""

import datetime as dt
import os
from collections.abc import Iterator
from contextlib import contextmanager

import sqlalchemy as sa

from bloodnet.errors import DatabaseError
from bloodnet.store.address import Address
from bloodnet.store.connections import IDENTIFYING_TABLE, Access, make_engine
from bloodnet.store.failures import explained

# The newest revision in alembic/. Knowing it spares every command the import of Alembic.
SCHEMA_REVISION = "0003"

DatabaseName = str | os.PathLike[str] | None


def utc_now() -> str:
    """The time, as the database holds it."""
    return dt.datetime.now(dt.UTC).strftime("%Y-%m-%d %H:%M:%S")


def _stored_revision(address: Address, connection: sa.Connection) -> str | None:
    """The schema's revision; None where bloodnet has no tables yet. Refuses another program's database."""
    schema = None if address.file else connection.scalar(sa.select(sa.func.current_schema()))
    found = sa.inspect(connection)
    if not found.has_table("alembic_version", schema):
        return None
    revision: str | None = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
    if revision and not found.has_table(IDENTIFYING_TABLE, schema):
        raise DatabaseError(
            f"{address} is another program's: it has a table alembic_version, but no {IDENTIFYING_TABLE}. "
            "Give bloodnet a database or a schema to itself, and name it with --db."
        )
    return revision


def _revision_is_hidden(connection: sa.Connection) -> bool:
    """An analyst's role may be allowed to read the views and nothing else. They do not change in upgrades."""
    hidden = "SELECT NOT has_table_privilege(to_regclass('alembic_version'), 'SELECT')"
    return connection.dialect.name == "postgresql" and bool(connection.scalar(sa.text(hidden)))


class Database:
    """A SQLite file or a PostgreSQL database. Whatever goes wrong with it is raised as a DatabaseError."""

    def __init__(self, name: DatabaseName = None) -> None:
        self.address = Address.parse(name)

    def exists(self) -> bool:
        return self._revision() is not None

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """One consistent view. Never creates or changes anything."""
        if self._file_is_missing():
            raise self._unusable(None)
        with self._transaction("read") as connection:
            if not _revision_is_hidden(connection):
                revision = _stored_revision(self.address, connection)
                if revision != SCHEMA_REVISION:
                    raise self._unusable(revision)
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """All or nothing. Creates the schema where there is none, and upgrades an older SQLite file."""
        revision = self._revision()
        if revision != SCHEMA_REVISION:
            # A server is shared and cannot be backed up from here, so upgrading it is a person's decision.
            if revision and not self.address.file:
                raise self._unusable(revision)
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
            return migration.upgrade(self.address, connection, _stored_revision(self.address, connection))

    def upgrade_if_file(self) -> None:
        """For a command that reads before it writes, and so would else refuse an older SQLite file."""
        if self.address.file and self.exists():
            self.upgrade()

    def _file_is_missing(self) -> bool:
        return self.address.file is not None and not os.path.exists(self.address.file)

    def _revision(self) -> str | None:
        if self._file_is_missing():
            return None
        with self._transaction("read") as connection:
            return _stored_revision(self.address, connection)

    def _unusable(self, revision: str | None) -> DatabaseError:
        if revision is None:
            elsewhere = " If it is in another schema, check the role's search_path and USAGE grant."
            return DatabaseError(
                f"There is no bloodnet database at {self.address}. "
                "Make one with `bloodnet run FOLDER`, or name another with --db."
                + ("" if self.address.file else elsewhere)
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
