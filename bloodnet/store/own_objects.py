"""Carry what users have added to a SQLite file through a migration, from its own SQL.

To alter a table, Alembic makes it anew from what SQLAlchemy reflects. That has no triggers, and lacks the
collations, orders and conditions of indexes and columns. So these are set aside, and the revisions meet only
bloodnet's own tables. Whatever `bloodnet.store.schema` does not declare is taken to be a user's.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import sqlalchemy as sa

from bloodnet.errors import DatabaseError
from bloodnet.store.schema import metadata

# A comment, a quoted name or text, a word, or any other character.
_TOKEN = re.compile(
    r"""--[^\n]*|/\*.*?\*/|(?:"[^"]*")+|(?:'[^']*')+|(?:`[^`]*`)+|\[[^]]*]|[\w$]+|\S""", re.DOTALL
)
_STARTS_OF_CONSTRAINTS = {"constraint", "primary", "unique", "check", "foreign"}
# No column of bloodnet's has any of these in its definition.
_OWN_CLAUSES = {"collate", "default", "check", "unique", "references", "as"}
_OUR_INDEXES = {index.name for table in metadata.tables.values() for index in table.indexes}


@dataclass(frozen=True)
class _Definition:
    """One column or constraint of a CREATE TABLE."""

    sql: str
    words: Sequence[str]  # its tokens, in lower case

    @property
    def is_column(self) -> bool:
        return self.words[0] not in _STARTS_OF_CONSTRAINTS

    @property
    def name(self) -> str:
        """In lower case. Empty for a constraint that has none."""
        if not self.is_column and self.words[0] != "constraint":
            return ""
        written = self.words[0 if self.is_column else 1]
        return written[1:-1].replace(written[0] * 2, written[0]) if written[0] in "\"'`[" else written

    def is_own(self, table: sa.Table) -> bool:
        if self.is_column:
            return self.name not in table.c
        # A program that edits tables may write bloodnet's keys again without their names.
        is_key = "primary" in self.words[:3]
        return not is_key and self.name not in {constraint.name for constraint in table.constraints}


@contextmanager
def own_objects_set_aside(connection: sa.Connection) -> Iterator[None]:
    """Needs foreign keys off, and a transaction that is undone if this raises."""
    attached = _own_triggers_and_indexes(connection)
    for kind, name, _, _ in attached:
        connection.exec_driver_sql(f"DROP {kind} {_quoted(name)}")
    before = {table: _definitions(connection, table)[0] for table in metadata.tables.values()}
    extended = [table for table in before if any(each.is_own(table) for each in before[table])]
    for table in extended:
        _set_aside(connection, table)
    yield
    for table in extended:
        _put_back(connection, table, before[table])
    for table, definitions in before.items():
        _refuse_lost_clauses(connection, table, definitions)
    for _, _, table_name, statement in attached:
        if sa.inspect(connection).has_table(table_name):  # a downgrade drops some
            connection.exec_driver_sql(statement)


def _own_triggers_and_indexes(connection: sa.Connection) -> list[tuple[str, str, str, str]]:
    """The type, name, table and SQL of each, oldest first, which sets the order that triggers fire in."""
    query = "SELECT type, name, tbl_name, sql FROM sqlite_master WHERE sql IS NOT NULL ORDER BY rowid"
    return [
        (kind, name, table, sql)
        for kind, name, table, sql in connection.exec_driver_sql(query)
        if kind == "trigger" or (kind == "index" and table in metadata.tables and name not in _OUR_INDEXES)
    ]


def _definitions(connection: sa.Connection, table: sa.Table) -> tuple[list[_Definition], str]:
    """What stands between the brackets of its CREATE TABLE, and after them. Nothing if it does not exist."""
    query = "SELECT sql FROM sqlite_master WHERE type = 'table' AND name = ?"
    sql = connection.exec_driver_sql(query, (table.name,)).scalar() or ""
    definitions, tokens, depth = [], list[re.Match[str]](), 0
    for token in _TOKEN.finditer(sql):
        depth -= token[0] == ")"
        if (token[0], depth) in ((",", 1), (")", 0)):
            written = sql[tokens[0].start() : tokens[-1].end()]
            definitions.append(_Definition(written, [each[0].lower() for each in tokens]))
            tokens = []
            if not depth:
                return definitions, sql[token.end() :]
        elif depth and not token[0].startswith(("--", "/*")):
            tokens.append(token)
        depth += token[0] == "("
    return [], ""


def _set_aside(connection: sa.Connection, table: sa.Table) -> None:
    definitions, _ = _definitions(connection, table)
    stored = _stored_columns(connection, table.name)
    kept = [name for name in stored if name not in table.c or table.c[name].primary_key]
    connection.exec_driver_sql(f"CREATE TEMP TABLE own_{table.name} AS SELECT {_listed(kept)} FROM {table}")
    _recreate(connection, table, [each for each in definitions if not each.is_own(table)], table.name)


def _put_back(connection: sa.Connection, table: sa.Table, before: Sequence[_Definition]) -> None:
    """Each column returns to its place, and those that the revisions added come last."""
    now, _ = _definitions(connection, table)
    own = [each for each in before if each.is_own(table)]
    if not now:
        raise DatabaseError(
            f"The table {table} would be dropped with your own {own[0].sql}. Drop that first."
        )
    places = {each.name: place for place, each in enumerate(before) if each.is_column}
    merged = sorted([*now, *own], key=lambda each: (not each.is_column, places.get(each.name, len(before))))
    keys = _listed([column.name for column in table.primary_key])
    _recreate(connection, table, merged, f"{table} LEFT JOIN temp.own_{table.name} USING ({keys})")
    connection.exec_driver_sql(f"DROP TABLE temp.own_{table.name}")


def _recreate(
    connection: sa.Connection, table: sa.Table, definitions: Sequence[_Definition], rows: str
) -> None:
    """Make the table anew with these definitions, and fill it from `rows`, which is what follows a FROM."""
    run = connection.exec_driver_sql
    _, options = _definitions(connection, table)
    query = "SELECT sql FROM sqlite_master WHERE type = 'index' AND tbl_name = ? AND sql IS NOT NULL"
    indexes = run(query, (table.name,)).scalars().all()
    run(f"CREATE TEMP TABLE copied_rows AS SELECT * FROM {rows}")
    run(f"DROP TABLE {table}")
    body = ",\n\t".join(each.sql for each in definitions)
    run(f"CREATE TABLE {table} (\n\t{body}\n){options}")
    columns = _listed(_stored_columns(connection, table.name))
    run(f"INSERT INTO {table} ({columns}) SELECT {columns} FROM temp.copied_rows")
    for statement in ("DROP TABLE temp.copied_rows", *indexes):
        run(statement)


def _refuse_lost_clauses(connection: sa.Connection, table: sa.Table, before: Sequence[_Definition]) -> None:
    now = {each.name: each.words for each in _definitions(connection, table)[0] if each.is_column}
    for column in before:
        was_edited = column.is_column and _OWN_CLAUSES.intersection(column.words)
        if was_edited and now.get(column.name) != column.words:
            raise DatabaseError(
                f"The upgrade would lose your change to a column of {table}, and was undone: {column.sql}. "
                "Take the change out, upgrade, and make it again."
            )


def _stored_columns(connection: sa.Connection, table: str) -> list[str]:
    """All but the generated ones."""
    return list(connection.exec_driver_sql("SELECT name FROM pragma_table_info(?)", (table,)).scalars())


def working_objects(connection: sa.Connection) -> dict[str, bool]:
    """Whether SQLite can still compile each view, and each table's triggers. No row is touched."""
    statements = {
        name: [f"SELECT * FROM {_quoted(name)} LIMIT 0"] for name in sa.inspect(connection).get_view_names()
    }
    query = "SELECT DISTINCT lower(tbl_name) FROM sqlite_master WHERE type = 'trigger'"
    for name in set(connection.exec_driver_sql(query).scalars()) & metadata.tables.keys():
        columns = _listed(_stored_columns(connection, name))
        statements[f"the triggers on {name}"] = [
            f"INSERT INTO {name} ({columns}) SELECT {columns} FROM {name} WHERE 0",
            f"UPDATE {name} SET ({columns}) = ({columns}) WHERE 0",
            f"DELETE FROM {name} WHERE 0",
        ]
    return {name: all(_runs(connection, sql) for sql in each) for name, each in statements.items()}


def _runs(connection: sa.Connection, statement: str) -> bool:
    try:
        connection.exec_driver_sql(statement).close()
    except sa.exc.OperationalError:
        return False
    return True


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(_quoted, names))
