"""Connections to SQLite and PostgreSQL that give whole transactions, and one writer at a time."""

import os
import sqlite3
import time
from importlib.util import find_spec
from pathlib import Path
from typing import Literal

import sqlalchemy as sa

from bloodnet.errors import DatabaseError
from bloodnet.store.address import Address

Access = Literal["read", "write", "migrate"]

WAIT_FOR_WRITER_SECONDS = 120
WAIT_FOR_SERVER_SECONDS = 10
_WRITER_LOCK = 0x626C6F6F6401  # "blood", then 1: a number that no other program is likely to lock


def make_engine(address: Address, access: Access) -> sa.Engine:
    """Writers take turns from the start of their transaction. That lets them number rows without gaps."""
    if address.file:
        return _sqlite_engine(address.file, access)
    return _postgresql_engine(address.url, access)


def _sqlite_engine(file: Path, access: Access) -> sa.Engine:
    def connect() -> sqlite3.Connection:
        uri = f"{file.as_uri()}?{_sqlite_mode(file, access)}"
        # Left to itself, the driver begins no transaction for a SELECT or a CREATE.
        connection = sqlite3.connect(uri, uri=True, isolation_level=None, timeout=WAIT_FOR_WRITER_SECONDS)
        # With keys on, dropping a table to rebuild it would run the cascades of its children.
        connection.execute(f"PRAGMA foreign_keys = {'OFF' if access == 'migrate' else 'ON'}")
        if access == "read":
            connection.execute("PRAGMA query_only = ON")
        else:
            _use_write_ahead_log(connection)
        return connection

    engine = sa.create_engine("sqlite://", creator=connect, poolclass=sa.NullPool)
    begin = "BEGIN" if access == "read" else "BEGIN IMMEDIATE"
    sa.event.listen(engine, "begin", lambda connection: connection.exec_driver_sql(begin))
    return engine


def _sqlite_mode(file: Path, access: Access) -> str:
    writable = os.access(file.parent, os.W_OK) and (os.access(file, os.W_OK) or not file.exists())
    if writable:
        # Even readers open for writing: only then does SQLite tidy its log files away when they close.
        return "mode=rwc" if access == "migrate" else "mode=rw"
    if access != "read":
        raise DatabaseError(
            f"Cannot write to {file}: the file or its folder is read-only or missing. "
            "Mend that, or name another database with --db."
        )
    return "mode=ro" if Path(f"{file}-wal").exists() else "immutable=1"


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    """With the log, an open reader never holds up a writer. Switching to it ignores the busy timeout."""
    deadline = time.monotonic() + WAIT_FOR_WRITER_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.05)


def _postgresql_engine(url: sa.URL, access: Access) -> sa.Engine:
    if not find_spec("psycopg"):
        raise DatabaseError(
            "PostgreSQL needs its driver. In bloodnet's folder, run: pip install '.[postgres]'"
        )
    defaults = {"connect_timeout": str(WAIT_FOR_SERVER_SECONDS), "client_encoding": "utf8"}
    engine = sa.create_engine(url.set(query={**defaults, **url.query}), poolclass=sa.NullPool)
    # Writers need to see what the writer before them committed, whatever the server's default.
    isolation = "REPEATABLE READ, READ ONLY" if access == "read" else "READ COMMITTED"
    opening = [
        f"SET TRANSACTION ISOLATION LEVEL {isolation}",
        "SET LOCAL extra_float_digits = 3",
        "SET LOCAL DateStyle = 'ISO'",
        "SET LOCAL TIME ZONE 'UTC'",
        f"SET LOCAL lock_timeout = '{WAIT_FOR_WRITER_SECONDS}s'",
    ]
    if access != "read":
        opening.append(f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})")
    sa.event.listen(engine, "begin", lambda connection: connection.exec_driver_sql("; ".join(opening)))
    return engine
