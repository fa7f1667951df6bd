"""A result table as text, as JSON or as a file."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from rich.cells import cell_len

from bloodnet.cli.terminal import escape_controls, note, print_json, say
from bloodnet.reporting.figures import column_format, percent
from bloodnet.reporting.spreadsheets import plain_rows, write_table

View = Callable[[pd.DataFrame], None]

_FIGURE = re.compile(r"([-+<>]?[\d,.]+(e[-+]\d+)?(%| points)?)?")


def emit(table: pd.DataFrame, as_json: bool, output: Path | None, view: View | None = None) -> None:
    """JSON and files get the whole table. `view` prints the part that a person wants."""
    if output:
        write_table(table, output)
        note(f"Wrote {len(table):,} rows to {output}")
    if as_json:
        print_json(records(table))
    elif not output:
        (view or print_table)(table)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    columns = list(map(str, table.columns))
    return [dict(zip(columns, row, strict=True)) for row in plain_rows(table)]


def say_how_many_more(count: int, detail: str = "") -> None:
    if count:
        say(f"... and {count:,} more{detail}. --output FILE writes them all.")


def print_table(table: pd.DataFrame, exact: bool = False) -> None:
    """Never cuts a cell short: half a name or half a number would mislead."""
    rows = list(plain_rows(table))
    columns = [
        _column(str(title), [row[place] for row in rows], exact) for place, title in enumerate(table.columns)
    ]
    for count, cells in enumerate(zip(*columns, strict=True)):
        say("  ".join(cells).rstrip(), bold=count == 0)
    if not rows:
        say("(no rows)")


def _column(title: str, values: Sequence[Any], exact: bool) -> list[str]:
    figure = column_format(value for value in values if isinstance(value, float))
    if exact:
        figure = "{:.12g}".format
    elif title.endswith(("probability", "rate")):
        figure = percent
    cells = [escape_controls(text) for text in (title, *(_cell(value, figure) for value in values))]
    width = max(map(cell_len, cells))
    if all(map(_FIGURE.fullmatch, cells[1:])) and any(cells[1:]):
        return [" " * (width - cell_len(cell)) + cell for cell in cells]
    return [cell + " " * (width - cell_len(cell)) for cell in cells]


def _cell(value: object, figure: Callable[[float], str]) -> str:
    if isinstance(value, float):
        return figure(value)
    return "" if value is None else str(value)
