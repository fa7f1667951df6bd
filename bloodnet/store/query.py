"""Analysts' own SQL, which the database itself keeps from writing."""

import datetime as dt
import math
import sqlite3
from contextlib import closing
from decimal import Decimal
from typing import Any

import pandas as pd
import sqlalchemy as sa

from bloodnet.errors import DatabaseError, InputError
from bloodnet.store.failures import error_code, first_line, is_driver_error
from bloodnet.store.stored_values import as_text

_PRAGMAS_THAT_DESCRIBE = ("table_info", "table_xinfo", "table_list", "index_list", "index_info")

# SQLite's error names, and classes of SQLSTATE, for which the query is to blame and not the database.
_QUERY_FAULTS = (
    "SQLITE_ERROR",
    "SQLITE_SCHEMA",
    "SQLITE_AUTH",
    "SQLITE_READONLY",
    "SQLITE_MISMATCH",
    "SQLITE_TOOBIG",
)
_QUERY_FAULTS_ON_POSTGRESQL = ("0A", "21", "22", "25", "3F", "42", "54")


def run_query(connection: sa.Connection, query: str) -> pd.DataFrame:
    """Needs a reading connection, whose transaction is read-only and is never committed."""
    driver: Any = connection.connection.driver_connection
    on_sqlite = connection.dialect.name == "sqlite"
    if on_sqlite:
        # Being read-only does not stop ATTACH or VACUUM INTO from making files, nor a PRAGMA from ending it.
        driver.set_authorizer(_keep_read_only)
        # Python hears Ctrl-C only while it runs, so let it run now and then.
        driver.set_progress_handler(lambda: 0, 100_000)
    else:
        # Names mean what they mean in the analyst's other tools, and the role's time limit applies.
        driver.execute("SET LOCAL search_path TO DEFAULT; SET LOCAL statement_timeout TO DEFAULT")
    try:
        # PostgreSQL accepts a single SELECT for a named cursor and nothing else, not even a COMMIT or a COPY.
        with closing(driver.cursor() if on_sqlite else driver.cursor("analyst")) as cursor:
            cursor.execute(query)
            columns = [column[0] for column in cursor.description or ()]
            rows = [tuple(map(_plain, row)) for row in cursor.fetchall()]
    except Exception as error:
        raise _user_error(error, on_sqlite) from None
    finally:
        if on_sqlite:
            driver.set_authorizer(None)
    if not columns:
        raise InputError("The query is empty. Try: bloodnet sql 'SELECT * FROM latest_plans'")
    return pd.DataFrame(rows, columns=_distinct(columns), dtype=object).pipe(_typed)


def _user_error(error: Exception, on_sqlite: bool) -> BaseException:
    """A message with a remedy if the query is at fault, and otherwise the error itself."""
    if isinstance(error, UnicodeError):
        return InputError("The query has a character that cannot be read. Type it again.")
    code = error_code(error)
    if code == "SQLITE_INTERRUPT":
        return KeyboardInterrupt()
    if code == "42501":  # a missing grant, which rewording the query will not mend
        return InputError(f"The query was refused: {first_line(error)}. docs/operations.md lists the grants.")
    if code == "57014":
        return DatabaseError(
            f"The server stopped the query: {first_line(error)}. "
            "Ask for fewer rows, or have the role's statement_timeout raised."
        )
    # An error with no code comes from the driver. psycopg's DataError is a value that Python cannot hold.
    in_driver = not code and (on_sqlite or type(error).__name__ == "DataError")
    in_query = code.startswith(_QUERY_FAULTS + _QUERY_FAULTS_ON_POSTGRESQL) or in_driver
    if not (is_driver_error(error) and in_query):
        return error
    return InputError(
        f"The query was refused: {first_line(error)}. "
        "`sql` is read-only and takes one SELECT; docs/outputs-and-sql.md lists the views."
    )


def _keep_read_only(action: int, subject: str | None, *_: str | None) -> int:
    describes = action == sqlite3.SQLITE_PRAGMA and (subject or "").lower() in _PRAGMAS_THAT_DESCRIBE
    escapes = action in (sqlite3.SQLITE_ATTACH, sqlite3.SQLITE_PRAGMA, sqlite3.SQLITE_TRANSACTION)
    return sqlite3.SQLITE_DENY if escapes and not describes else sqlite3.SQLITE_OK


def _plain(value: Any) -> Any:
    """PostgreSQL's richer types as SQLite gives them."""
    if isinstance(value, Decimal):
        return int(value) if value.as_tuple().exponent == 0 and abs(value) < 2**63 else float(value)
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, str):
        return as_text(value)
    return str(value) if isinstance(value, dt.date | dt.time | dt.timedelta) else value


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    """Columns of numbers get a number's type, but whole numbers with nulls among them stay whole."""
    for name in table:
        whole = pd.api.types.infer_dtype(table[name]) == "integer" and table[name].isna().any()
        table[name] = table[name].astype("Int64") if whole else table[name].infer_objects()
    return table


def _distinct(names: list[str]) -> list[str]:
    """A join may give one name twice, and a JSON row would keep only the last."""
    distinct: list[str] = []
    for name in names:
        candidate, copy = name, 1
        while candidate in distinct:
            copy += 1
            candidate = f"{name}_{copy}"
        distinct.append(candidate)
    return distinct
