"""A table or an overview as text, as JSON or as a file."""

import re
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from rich.cells import cell_len

from bloodnet.cli.terminal import escape_controls, note, print_json, say
from bloodnet.reporting.overview import Column, Headline, Listing, Overview, Paragraph
from bloodnet.reporting.spreadsheets import json_rows, write_table

View = Callable[[pd.DataFrame], None]

_SCREEN_WIDTH = 80
_GAP = "  "
_FIGURE = re.compile(r"([<>]?[-+]?[\d,.]+(e[-+]\d+)?(%| points)?)?")


def emit(
    table: pd.DataFrame,
    as_json: bool,
    output: Path | None,
    view: View | None = None,
    overview: Overview | None = None,
) -> None:
    """JSON and files get the whole table. `view` prints the part that a person wants."""
    if output:
        write_table(table, output, overview)
        note(f"Wrote {len(table):,} rows to {output}")
    if as_json:
        print_json(json_rows(table))
    elif not output:
        (view or print_table)(table)


def emit_overview(table: pd.DataFrame, overview: Overview, as_json: bool, output: Path | None) -> None:
    """As `emit`, where a person gets an overview: on the screen, or as a sheet of the workbook."""
    emit(table, as_json, output, lambda _: print_overview(overview), overview)


def print_overview(overview: Overview, for_all_rows: str = "--output FILE writes them whole") -> None:
    """`for_all_rows` says how to get the rows that the screen has no room for."""
    is_cut_short = False
    for count, block in enumerate(overview):
        if count:
            say()
        if isinstance(block, Paragraph):
            _say_title(block.title)
            for line in block.lines:
                _say_wrapped(line.removeprefix("- "), "- " if line.startswith("- ") else "")
        elif isinstance(block, Headline):
            _print_headline(block)
        else:
            is_cut_short |= _print_listing(block)
    if is_cut_short:
        say()
        _say_wrapped(f"Some lists are cut short. {for_all_rows}.")


def _say_title(title: str) -> None:
    if title:
        say(title, bold=True)


def _say_wrapped(text: str, start: str = "") -> None:
    words = escape_controls(text)
    room = _SCREEN_WIDTH - len(start)
    for count, line in enumerate(textwrap.wrap(words, room, break_long_words=False, break_on_hyphens=False)):
        say((" " * len(start) if count else start) + line)


def _print_headline(headline: Headline) -> None:
    _say_title(headline.title)
    width = max(len(figure.label) for figure in headline.figures)
    for figure in headline.figures:
        _say_wrapped(f"{figure.shown} {figure.detail}", figure.label.ljust(width) + _GAP)


def _print_listing(listing: Listing) -> bool:
    """Returns whether rows were left out."""
    is_cut_short = listing.most is not None and len(listing) > listing.most
    _say_title(listing.title + (f" ({listing.most} of {len(listing):,})" if is_cut_short else ""))
    _print_columns(listing.columns, listing.most, fold_headings=True)
    _say_wrapped(listing.note)
    return is_cut_short


def print_table(table: pd.DataFrame, exact: bool = False) -> None:
    """Every row, under the table's own column names. With `exact`, numbers are not rounded."""

    def column(title: str, values: "pd.Series[Any]") -> Column:
        if exact or pd.api.types.is_integer_dtype(values):
            return Column(title, values, "exact")
        return Column(title, values, "share" if title.endswith(("probability", "rate")) else "plain")

    _print_columns([column(str(title), values) for title, values in table.items()])


def _print_columns(columns: Sequence[Column], most: int | None = None, fold_headings: bool = False) -> None:
    """Never cuts a cell short: half a name or half a number would mislead."""
    bodies = [list(map(escape_controls, column.cells(most))) for column in columns]
    headings = [[escape_controls(column.heading)] for column in columns]
    pairs = list(zip(headings, bodies, strict=True))
    width = sum(_width(heading + body) for heading, body in pairs) + len(_GAP) * (len(pairs) - 1)
    if fold_headings and width > _SCREEN_WIDTH:
        headings = [_on_two_lines(heading[0], _width(body)) for heading, body in pairs]
        headings = headings if any(first for first, _ in headings) else [lines[1:] for lines in headings]
    for count, cells in enumerate(zip(*map(_aligned, headings, bodies), strict=True)):
        say(_GAP.join(cells).rstrip(), bold=count < len(headings[0]))
    if not any(bodies):
        say("(no rows)")


def _width(cells: list[str]) -> int:
    return max(map(cell_len, cells), default=0)


def _on_two_lines(heading: str, room: int) -> list[str]:
    """Split where it makes the column narrowest. The first line is empty if the heading has room."""
    words = heading.split(" ")
    splits = [[" ".join(words[:count]), " ".join(words[count:])] for count in range(len(words))]
    return min(splits, key=lambda lines: max(_width(lines), room))


def _aligned(heading: list[str], body: list[str]) -> list[str]:
    width = _width(heading + body)
    if all(map(_FIGURE.fullmatch, body)) and any(body):
        return [" " * (width - cell_len(cell)) + cell for cell in heading + body]
    return [cell + " " * (width - cell_len(cell)) for cell in heading + body]


def print_paths(table: pd.DataFrame) -> None:
    steps = [
        ", ".join(f"{link} ({alpha:.4g})" for link, alpha in zip(links, alphas, strict=True))
        for links, alphas in zip(table["links"], table["alpha_ap"], strict=True)
    ]
    print_table(
        table[["path", "facility"]].assign(mu=table["mu"].map("{:.4f}".format), **{"links (alpha_ap)": steps})
    )


def print_verdicts(table: pd.DataFrame) -> None:
    for run_id, faults in zip(table["run_id"], table["faults"], strict=True):
        for fault in faults:
            say(fault if pd.isna(run_id) else f"Run {run_id}: {fault}")
    if table["verified"].all():
        say(f"Run {table['run_id'][0]} verifies." if len(table) == 1 else f"All {len(table):,} runs verify.")
