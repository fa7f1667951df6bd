"""Turn what a database driver raises into one line that says what to do."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy.exc import DBAPIError

from bloodnet.errors import DatabaseError, InputError
from bloodnet.store.address import Address

_DISK_FULL = "Free some disk space, or check the disk, and try again."
_LOCKED = "Another program keeps it locked; end that program's transaction and try again."
_GUIDE = "See docs/operations.md."
_NAME_TAKEN = "Rename that table or view of your own, or give bloodnet a database or schema to itself."
_COLUMN_TAKEN = "bloodnet now needs that name. Rename your own column, and upgrade again."
_OWN_RULE = "If a trigger, index or constraint of your own forbids it, drop that. Else run `bloodnet verify`."

# By the start of SQLite's error name or PostgreSQL's SQLSTATE.
_REMEDIES_BY_CODE = {
    "SQLITE_FULL": _DISK_FULL,
    "SQLITE_IOERR": _DISK_FULL,
    "53100": _DISK_FULL,
    "SQLITE_BUSY": _LOCKED,
    "55P03": _LOCKED,
    "SQLITE_NOTADB": "Check the path given in --db or BLOODNET_DB.",
    "SQLITE_CANTOPEN": "Check the path given in --db or BLOODNET_DB, and the permissions of the file "
    "and of any -wal and -shm files beside it.",
    "SQLITE_CORRUPT": "Restore it from a backup.",
    "SQLITE_READONLY": "Make the file, its folder, and any -wal and -shm files beside it writable.",
    "SQLITE_CONSTRAINT": _OWN_RULE,
    "23": _OWN_RULE,
    "P0001": _OWN_RULE,
    "22P05": "The database's encoding lacks a letter in your data. Use a database created as UTF8.",
    "25006": "Connect to a server and as a user that may write.",
    "2BP01": "A view or table of your own depends on it. Drop that, upgrade, and create it again.",
    "3F000": f"No schema on the role's search_path exists and is open to it. {_GUIDE}",
    "42501": f"Have the privilege granted, or connect as another user. {_GUIDE}",
    "42701": _COLUMN_TAKEN,
    "42P07": _NAME_TAKEN,
    "57": "The server ended the work, and nothing of it was stored. Try again.",
}
# Errors while connecting have no code, and some others have none of their own.
_REMEDIES_BY_WORDS = {
    "already exists": _NAME_TAKEN,
    "duplicate column name": _COLUMN_TAKEN,
    "invalid connection option": f"Take that option out of the address. {_GUIDE}",
    "unsupported startup parameter": f"A pooler refuses that option, so set it on the role instead. {_GUIDE}",
    "statement pooling": "Have the pooler's pool_mode set to transaction or session.",
    "too many connections": "Try again, or have the limit raised: `nightly` needs two connections.",
    "query_wait_timeout": "Try again, or have the pool made larger: `nightly` needs two connections.",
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
        if isinstance(error, UnicodeEncodeError):
            raise InputError(
                "A name, a path or the database's address holds bytes that are no letter in UTF-8, "
                "which a database cannot take. Rename the file or folder, or type the name again."
            ) from None
        if not is_driver_error(error):
            raise
        said = address.without_secrets(first_line(error))
        raise DatabaseError(f"Database {address}: {said}. {_remedy(error, address)}".strip()) from None


def _remedy(error: BaseException, address: Address) -> str:
    code = error_code(error)
    remedies = [text for start, text in _REMEDIES_BY_CODE.items() if code.startswith(start)]
    remedies += [text for words, text in _REMEDIES_BY_WORDS.items() if words in first_line(error)]
    if not code and not address.file:
        remedies.append("Check that the server is running, and the address, user and password.")
    return remedies[0] if remedies else ""
