"""Connections to PostgreSQL that behave alike however the server and the role are set up.

Behind a pooler, each transaction may get a different server connection, which then goes to somebody else.
So every setting and every lock here ends with its transaction, and no statement is prepared.
"""

import os

import sqlalchemy as sa

from bloodnet.store.access import IDENTIFYING_TABLE, WAIT_FOR_WRITER_SECONDS, Access
from bloodnet.store.address import require_postgresql_driver

WAIT_FOR_SERVER_SECONDS = 10
_WRITER_LOCK = 0x626C6F6F6401  # "blood", then 1: a number that no other program is likely to lock

# A load keeps its transaction open while it fits. Only PostgreSQL 17 and later know the last name.
NO_TIMEOUTS = """
    SELECT set_config(name, '0', true)
    FROM unnest(ARRAY['statement_timeout', 'idle_in_transaction_session_timeout', 'transaction_timeout']) name
    WHERE current_setting(name, true) IS NOT NULL"""

_SETTINGS = f"""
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


def postgresql_engine(url: sa.URL, access: Access) -> sa.Engine:
    # A writer must see what the writer before it committed, whatever the server's default.
    isolation = "REPEATABLE READ, READ ONLY" if access == "read" else "READ COMMITTED"
    opening = [f"SET TRANSACTION ISOLATION LEVEL {isolation}", NO_TIMEOUTS, _SETTINGS]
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
