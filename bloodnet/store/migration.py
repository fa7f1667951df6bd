"""Run the Alembic revisions without losing a row, or anything that a user has added."""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory

from bloodnet.errors import DatabaseError
from bloodnet.store.address import Address
from bloodnet.store.own_objects import own_objects_set_aside, working_objects
from bloodnet.store.schema import metadata
from bloodnet.version import shipped


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(shipped("alembic")).replace("%", "%%"))
    return config


def refuse_newer(address: Address, revision: str | None) -> None:
    known = {script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()}
    if revision and revision not in known:
        raise DatabaseError(
            f"{address} was written by a newer bloodnet or another program (schema {revision}), "
            "and was left untouched. Upgrade bloodnet, or name another database with --db."
        )


def upgrade(address: Address, connection: sa.Connection, revision: str | None) -> str:
    """Upgrade from `revision` inside the caller's transaction, which holds the write lock."""
    config = alembic_config()
    newest = ScriptDirectory.from_config(config).get_current_head()
    backup = _back_up(address.file, revision) if address.file and revision not in (None, newest) else None
    if revision is None:
        _refuse_taken_names(address, connection)
    config.attributes["connection"] = connection
    command.upgrade(config, "head")
    return f"{address} now has schema {newest}." + (f" The old file is kept as {backup}." if backup else "")


def _refuse_taken_names(address: Address, connection: sa.Connection) -> None:
    found = sa.inspect(connection)
    names = found.get_table_names() + found.get_view_names()
    # To SQLite, Links and links are one name.
    if taken := [name for name in names if (name.lower() if address.file else name) in metadata.tables]:
        raise DatabaseError(
            f"{address} is another program's: it already has a table {min(taken)}. "
            "Give bloodnet a database or a schema to itself, and name it with --db."
        )


def _back_up(file: Path, revision: str | None) -> Path:
    backup = file.with_name(f"{file.name}.schema-{revision}.bak")
    copies = 1
    while backup.exists():
        copies += 1
        backup = file.with_name(f"{file.name}.schema-{revision}-{copies}.bak")
    partial = backup.with_suffix(".partial")
    partial.unlink(missing_ok=True)
    try:
        partial.touch(0o600)
        # Through SQLite, since a copy of the file alone would miss what is still in its log.
        with closing(sqlite3.connect(file)) as source, closing(sqlite3.connect(partial)) as target:
            source.backup(target)
        with suppress(PermissionError):  # some disks keep no permissions
            shutil.copymode(file, partial)
        partial.replace(backup)
    except OSError as error:
        raise DatabaseError(
            f"Cannot write the backup {backup}: {error.strerror}. The database was not upgraded."
        ) from None
    finally:
        partial.unlink(missing_ok=True)
    return backup


@contextmanager
def safe_to_rebuild(connection: sa.Connection) -> Iterator[None]:
    """Guard SQLite's way of altering a table, which is to copy it, drop it and rename the copy.

    The rename fails while any view names the table, unless SQLite is told not to look. The drop takes the
    table's triggers and indexes with it and, with foreign keys on, its children's rows.
    """
    if connection.dialect.name != "sqlite":
        yield
        return
    if connection.exec_driver_sql("PRAGMA foreign_keys").scalar():
        raise DatabaseError("Migrations need a connection with foreign keys off: use `bloodnet db upgrade`.")
    connection.exec_driver_sql("PRAGMA legacy_alter_table = ON")
    orphans, worked = _orphans(connection), working_objects(connection)
    with own_objects_set_aside(connection):
        yield
    if _orphans(connection) > orphans:
        raise DatabaseError("The upgrade would leave rows without their parents, and was undone.")
    if broken := [
        name for name, works in working_objects(connection).items() if worked.get(name) and not works
    ]:
        raise DatabaseError(
            f"The upgrade would break these views or triggers, and was undone: {', '.join(sorted(broken))}. "
            "Drop them, or have them name each column with its table, and upgrade again."
        )


def _orphans(connection: sa.Connection) -> int:
    return len(connection.exec_driver_sql("PRAGMA foreign_key_check").all())
