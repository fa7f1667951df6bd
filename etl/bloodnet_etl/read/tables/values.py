"""A table's cells to typed columns."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.model.arrays import Floats, Texts
from bloodnet.region import limits
from bloodnet.region.declarations import Column
from bloodnet.region.region import clean_table
from bloodnet.region.rules import breaches, parse_value
from bloodnet_etl.read.tables.losses import with_losses
from bloodnet_etl.read.tables.number_columns import NumberReader
from bloodnet_etl.read.tables.table import Table

_NULLS = {"na", "null"}  # what R and SQL write for a blank
_NO_LIMIT = {"unlimited", "no limit", "∞"}
_COORDINATES = ("latitude", "longitude")


def without_worded_blanks(table: Table, findings: FindingLog) -> Table:
    """The table with a blank wherever an optional number says in words what a blank says."""
    columns = dict(table.cells)
    for column in table.declared:
        if (
            column.required
            or not (column.is_number or column.type == "numbers")
            or column.name not in columns
        ):
            continue
        cells, words = columns[column.name], _NULLS | _NO_LIMIT if column.default == math.inf else _NULLS
        worded = np.fromiter(map(words.__contains__, map(str.casefold, cells.texts)), bool)
        if worded.any():
            record = int(np.argmax(worded[cells.codes]))
            example = f"{table.cell(column.name, record)} ({quoted(cells.text(record))})"
            findings.warn(
                Code.WORDS_READ_AS_BLANK,
                table.name,
                "Words in place of a number were read as a blank",
                example,
            )
            columns[column.name] = replace(cells, texts=np.where(worded, "", cells.texts))
    return replace(table, cells=columns)


def refuse_blanks(table: Table, name: str, findings: FindingLog) -> None:
    """A blank in a required column, unless the row has one that may stand in its place."""
    # Only a whole file's bag numbers stand in for its units, and the parts of a date are one column by now.
    either = (name,) if table.declared.history_key else (name, *table.declared[name].unless)
    blank = np.all([cells.blank() for other, cells in table.cells.items() if other in either], axis=0)
    findings.refuse(*table.faults(name, blank, lambda _: "is blank. Fill it in, or remove the row."))


def distinct_texts(table: Table, column: Column, findings: FindingLog) -> Texts:
    """What each distinct value of a column that holds no number or date means; "" where it was refused."""
    cells = table.cells[column.name]
    values = cells.texts.copy()
    faults = {}
    is_free = column.type == "text" and not column.parse
    for at, text in enumerate(cells.texts.tolist()):
        if text and (not is_free or text[0] == "#" or len(text) > limits.TEXT_LENGTH):
            try:
                values[at] = parse_value(column, text)
            except InputError as error:
                values[at], faults[text] = "", str(error)
    findings.refuse(*table.faults_of_texts(column.name, faults))
    return values


def read_texts(table: Table, column: Column, findings: FindingLog) -> Texts:
    if column.name not in table.cells:
        return np.full(len(table), "", object)
    return distinct_texts(table, column, findings)[table.cells[column.name].codes]


def read_numbers(table: Table, column: Column, numbers: NumberReader) -> Floats:
    return numbers.read(table, column) if column.name in table.cells else np.full(len(table), np.nan)


def _warn_only(table: str, faults: FindingLog, findings: FindingLog) -> None:
    """A name or a coordinate is only shown, so one that cannot be read is no reason to refuse the plan."""
    for fault in faults.faults:
        findings.warn(
            Code.UNREADABLE_NAME_OR_COORDINATE,
            table,
            "Names and coordinates that cannot be read were left blank",
            fault.removesuffix("."),
        )


def read_frame(table: Table, numbers: NumberReader, findings: FindingLog) -> pd.DataFrame:
    """A clean table, from one that has no dates."""
    if not len(table):
        findings.refuse(f"{table.place}: has no rows below its header. Add the region's {table.name}.")
    texts: dict[str, Any] = {}
    values: dict[str, Floats] = {}
    refused, shown = np.zeros(len(table), bool), FindingLog()
    for column in table.declared.kept_columns:
        if column.required:
            refuse_blanks(table, column.name, findings)
        if column.name in _COORDINATES and column.name in table.cells:
            values[column.name] = numbers.read(table, column, shown)
        elif column.is_number:
            values[column.name] = read_numbers(table, column, numbers)
            if column.name in table.cells:
                refused |= np.isnan(values[column.name]) & ~table.cells[column.name].blank()
        elif (table.name, column.name) == ("facilities", "name"):
            texts["name"] = pd.array(read_texts(table, column, shown), dtype="str")
        else:
            texts[column.name] = pd.array(read_texts(table, column, findings), dtype="str")
    if table.name == "links":
        values["multiplier"] = with_losses(values["multiplier"], table, numbers, findings)
    _warn_only(table.name, shown, findings)
    for breach in breaches(values):
        findings.refuse(*table.faults(breach.column, breach.rows & ~refused, breach.fault))
    return clean_table(table.name, texts | values)
