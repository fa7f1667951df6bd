"""Connections to SQLite and PostgreSQL that give whole transactions, and one writer at a time.

A SQLite file may be in use by other programs and other accounts too.

PostgreSQL must behave alike however the server and the role are set up. Behind a pooler, each transaction may
get a different server connection, which then goes to somebody else. So every setting and every lock here ends
with its transaction, and no statement is prepared.
"""

import os
import sqlite3
import time
from collections.abc import Callable
from contextlib import closing
from operator import methodcaller
from pathlib import Path, PurePath
from typing import Any, Literal

import sqlalchemy as sa

from bloodnet.errors import DatabaseError
from bloodnet.store.address import Address, require_postgresql_driver

Access = Literal["read", "write", "migrate"]

WAIT_FOR_WRITER_SECONDS = 120

# Many programs have an alembic_version or a `runs`. A database with this table is bloodnet's.
IDENTIFYING_TABLE = "input_link_fits"


def make_engine(address: Address, access: Access) -> sa.Engine:
    """Writers take turns from the start of their transaction. That lets them number rows without gaps."""
    return _sqlite_engine(address.file, access) if address.file else _postgresql_engine(address.url, access)


# --- SQLite

# Python cannot hear Ctrl-C while SQLite waits for a lock, so SQLite waits only this long at a time.
_SHORT_WAIT_SECONDS = 0.25
_LOG_BYTES_BEFORE_CHECKPOINT = 4_000_000  # about SQLite's own default, of 1,000 pages
_WITHOUT_LOCKS = f"mode=ro&vfs={'win32' if os.name == 'nt' else 'unix'}-none"


def _sqlite_engine(file: Path, access: Access) -> sa.Engine:
    def begin(connection: sa.Connection) -> None:
        driver: Any = connection.connection.driver_connection
        if access == "read":
            driver.execute("BEGIN")
            # A reader takes its lock at its first read.
            _when_free(driver, "PRAGMA schema_version")
        else:
            # With the log, this shuts out only other writers. Without it, the commit need not wait again.
            _when_free(driver, "BEGIN EXCLUSIVE")

    engine = sa.create_engine("sqlite://", creator=_connector(file, access), poolclass=sa.NullPool)
    sa.event.listen(engine, "begin", begin)
    return engine


def _connector(file: Path, access: Access) -> Callable[[], sqlite3.Connection]:
    def connect() -> sqlite3.Connection:
        mode = _mode(file, access)
        connection = _open(file, mode)
        # Else one text that is not UTF-8 would fail its whole query, and name no row.
        connection.text_factory = methodcaller("decode", "utf-8", "surrogateescape")
        try:
            if mode == _WITHOUT_LOCKS:
                # SQLite then keeps the log's index in memory, and needs no -shm file.
                connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            # With keys on, dropping a table to rebuild it would run the cascades of its children.
            connection.execute(f"PRAGMA foreign_keys = {'OFF' if access == 'migrate' else 'ON'}")
            if access == "read":
                connection.execute("PRAGMA query_only = ON")
            elif access == "write" or _is_empty_or_ours(connection):
                # With the log, a reader never holds up a writer. The setting stays in the file for good.
                _when_free(connection, "PRAGMA journal_mode = WAL")
                _checkpoint_safely(connection, file)
        except BaseException:
            connection.close()
            raise
        return connection

    return connect


def _open(file: Path, mode: str) -> sqlite3.Connection:
    # Left to itself, the driver begins no transaction for a SELECT or a CREATE.
    return sqlite3.connect(
        f"{file_uri(file)}?{mode}", uri=True, isolation_level=None, timeout=_SHORT_WAIT_SECONDS
    )


def file_uri(file: PurePath) -> str:
    uri = file.as_uri()
    if not uri.startswith("file:///"):
        raise DatabaseError(
            f"{file} is on a network share, where SQLite's locks are not safe. "
            "Keep the file on a local disk, or use PostgreSQL."
        )
    return uri


def _mode(file: Path, access: Access) -> str:
    writable = os.access(file.parent, os.W_OK) and (os.access(file, os.W_OK) or not os.path.exists(file))
    if writable:
        # Even readers open for writing: only then does SQLite tidy its log files away when they close.
        return "mode=rwc" if access == "migrate" else "mode=rw"
    if access != "read":
        raise DatabaseError(
            f"Cannot write to {file}: the file or its folder is read-only or missing. "
            "Mend that, or name another database with --db."
        )
    if os.path.exists(f"{file}-wal"):
        return "mode=ro" if os.path.exists(f"{file}-shm") else _WITHOUT_LOCKS
    return "mode=ro" if os.path.exists(f"{file}-journal") else "immutable=1"


def _is_empty_or_ours(connection: sqlite3.Connection) -> bool:
    names = {name for (name,) in _when_free(connection, "SELECT name FROM sqlite_master")}
    return not names or IDENTIFYING_TABLE in names


def _checkpoint_safely(connection: sqlite3.Connection, file: Path) -> None:
    """Move a long log into the file while no other writer can commit.

    SQLite's own checkpoint runs just after a commit, when the next writer is free to start. Before SQLite
    3.51.3, a commit at that instant can corrupt the file: https://sqlite.org/wal.html#walresetbug
    The checkpoint of the last connection to close stays on. It has the file to itself.
    """
    connection.execute("PRAGMA wal_autocheckpoint = 0")
    connection.execute(f"PRAGMA journal_size_limit = {_LOG_BYTES_BEFORE_CHECKPOINT}")
    log = f"{file}-wal"
    if os.path.exists(log) and Path(log).stat().st_size > _LOG_BYTES_BEFORE_CHECKPOINT:
        _when_free(connection, "BEGIN IMMEDIATE")
        # A connection cannot checkpoint inside its own transaction.
        with closing(_open(file, "mode=rw")) as second:
            _when_free(second, "PRAGMA wal_checkpoint(PASSIVE)")
        connection.execute("ROLLBACK")


def _when_free(connection: sqlite3.Connection, statement: str) -> list[Any]:
    """Run a statement, and try again for as long as a writer may be waited for."""
    deadline = time.monotonic() + WAIT_FOR_WRITER_SECONDS
    while True:
        try:
            return connection.execute(statement).fetchall()
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                raise
            time.sleep(0.02)


# --- PostgreSQL

WAIT_FOR_SERVER_SECONDS = 10
_WRITER_LOCK = 0x626C6F6F6401  # "blood", then 1: a number that no other program is likely to lock

# A load keeps its transaction open while it fits. Only PostgreSQL 17 and later know the last name.
NO_TIMEOUTS = """
    SELECT set_config(name, '0', true)
    FROM unnest(ARRAY['statement_timeout', 'idle_in_transaction_session_timeout', 'transaction_timeout']) name
    WHERE current_setting(name, true) IS NOT NULL"""

_SESSION_SETTINGS = f"""
    SET LOCAL extra_float_digits = 3;
    SET LOCAL DateStyle = 'ISO';
    SET LOCAL IntervalStyle = 'postgres';
    SET LOCAL TIME ZONE 'UTC';
    SET LOCAL lock_timeout = '{WAIT_FOR_WRITER_SECONDS}s'"""

# The first schema on the search path that holds bloodnet's tables, or else the first of all.
_OUR_SCHEMA = f"""(
    SELECT quote_ident(name) FROM unnest(current_schemas(false)) WITH ORDINALITY AS path (name, place)
    ORDER BY to_regclass(quote_ident(name) || '.{IDENTIFYING_TABLE}') IS NULL, place LIMIT 1)"""

# If an administrator upgrades, the new tables must still belong to the owner of the old ones.
_ACT_AS_OWNER = f"""
    SELECT set_config('role', pg_get_userbyid(relowner), true) FROM pg_class
    WHERE oid = to_regclass('{IDENTIFYING_TABLE}') AND pg_has_role(relowner, 'MEMBER')
    AND has_schema_privilege(relowner, relnamespace, 'CREATE')"""


def _postgresql_engine(url: sa.URL, access: Access) -> sa.Engine:
    # A writer must see what the writer before it committed, whatever the server's default.
    isolation = "REPEATABLE READ, READ ONLY" if access == "read" else "READ COMMITTED"
    opening = [f"SET TRANSACTION ISOLATION LEVEL {isolation}", NO_TIMEOUTS, _SESSION_SETTINGS]
    if access != "read":
        opening.append(f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})")
    if access == "migrate":
        # Alembic must not see another program's tables further along the path.
        opening += [f"SELECT set_config('search_path', coalesce({_OUR_SCHEMA}, ''), true)", _ACT_AS_OWNER]
    else:
        path = f"concat_ws(', ', {_OUR_SCHEMA}, nullif(current_setting('search_path'), ''))"
        opening.append(f"SELECT set_config('search_path', {path}, true)")
    engine = plain_engine(url)
    sa.event.listen(engine, "begin", lambda connection: connection.exec_driver_sql("; ".join(opening)))
    return engine


def plain_engine(url: sa.URL) -> sa.Engine:
    """An engine whose transactions start with the role's own settings."""
    require_postgresql_driver()
    wait = os.environ.get("PGCONNECT_TIMEOUT") or str(WAIT_FOR_SERVER_SECONDS)
    defaults = {"connect_timeout": wait, "fallback_application_name": "bloodnet"}
    return sa.create_engine(
        url.set(query={**defaults, **url.query, "client_encoding": "utf8"}),
        poolclass=sa.NullPool,
        connect_args={"prepare_threshold": None},
        use_native_hstore=False,
    )
