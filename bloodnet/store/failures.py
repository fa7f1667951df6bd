"""Turn what a database driver raises into one line that says what to do."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy.exc import DBAPIError

from bloodnet.errors import DatabaseError
from bloodnet.store.address import Address

_DISK_FULL = "Free some disk space, or check the disk, and try again."
_LOCKED = "Another program keeps it locked; end that program's transaction and try again."

# By the start of SQLite's error name or PostgreSQL's SQLSTATE.
_REMEDIES = {
    "SQLITE_FULL": _DISK_FULL,
    "SQLITE_IOERR": _DISK_FULL,
    "53100": _DISK_FULL,
    "SQLITE_BUSY": _LOCKED,
    "55P03": _LOCKED,
    "SQLITE_NOTADB": "Check the path given in --db or BLOODNET_DB.",
    "SQLITE_CANTOPEN": "Check the path given in --db or BLOODNET_DB, and its permissions.",
    "SQLITE_CORRUPT": "Restore it from a backup.",
    "SQLITE_READONLY": "Make the file and its folder writable.",
    "25006": "Connect to a server and as a user that may write.",
    "42501": "Have the privilege granted, or connect as another user.",
}


def is_driver_error(error: BaseException) -> bool:
    # psycopg is an extra, so its classes cannot be named here.
    return isinstance(error, sqlite3.Error) or hasattr(error, "sqlstate")


def error_code(error: BaseException) -> str:
    return getattr(error, "sqlite_errorname", None) or getattr(error, "sqlstate", None) or ""


def first_line(error: BaseException) -> str:
    return " ".join(str(error).strip().partition("\n")[0].split()).rstrip(".")


@contextmanager
def explained(address: Address) -> Iterator[None]:
    try:
        yield
    except Exception as raised:
        error = raised.orig if isinstance(raised, DBAPIError) and raised.orig else raised
        if not is_driver_error(error):
            raise
        code = error_code(error)
        remedy = next((text for start, text in _REMEDIES.items() if code.startswith(start)), "")
        if not code and not address.file:
            remedy = "Check that the server is running, and the address, user and password."
        said = address.without_secrets(first_line(error))
        raise DatabaseError(f"Database {address}: {said}. {remedy}".strip()) from None
