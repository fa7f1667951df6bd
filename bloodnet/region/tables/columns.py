"""What an export that nobody can change calls each column."""

from bloodnet.region.declarations import (
    InputTable,
    declare,
)

IGNORE = "ignore"

TABLE = InputTable(
    "columns",
    (
        declare("table", "text", "The name of a table.", required=True),
        declare("column", "text", "One of its columns, or `ignore`.", required=True),
        declare("header", "text", "What the file calls that column.", required=True),
    ),
    kept=False,
)
