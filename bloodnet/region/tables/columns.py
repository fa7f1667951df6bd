"""What an export that nobody can change calls each column."""

from bloodnet.region.declarations import (
    InputTable,
    declare,
)

IGNORE = "ignore"
ONE_A_ROW = "one a row"  # in place of the header of units, where each row is one unit

TABLE = InputTable(
    "columns",
    (
        declare("table", "text", "The name of a table.", required=True),
        declare("column", "text", "One of its columns, or `ignore`.", required=True),
        declare(
            "header",
            "text",
            f"What the file calls that column. For `units`, `{ONE_A_ROW}` counts the rows.",
            required=True,
        ),
    ),
    kept=False,
)
