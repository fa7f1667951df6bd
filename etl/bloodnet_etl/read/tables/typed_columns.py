"""A table's cells to columns of text and numbers, with a fault for each cell that cannot be read."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.model.arrays import Flags, Floats, Texts
from bloodnet.region.declarations import InputColumn
from bloodnet.region.region import clean_table
from bloodnet.region.rules import TOTAL_LOSS, breaches, is_too_long, one_minus, parse_value
from bloodnet.region.values.text import spreadsheet_error
from bloodnet_etl.read.tables.number_columns import NumberReader
from bloodnet_etl.read.tables.table import Table

_NULLS = {"na", "null"}  # what R and SQL write for a blank
_NO_LIMIT = {"unlimited", "no limit", "∞"}
_COORDINATES = ("latitude", "longitude")

_LIKELY_SHARE = 0.2  # under "Loss %", 0.08 is most likely a cell that Excel shows as 8%; 0.5 is not 50%
PERCENT = re.compile(r"%|percent|pct", re.IGNORECASE)


def read_frame(table: Table, numbers: NumberReader, findings: FindingLog) -> pd.DataFrame:
    """The clean table of one that has no dates, such as links."""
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
        values["multiplier"] = _with_losses(values["multiplier"], table, numbers, findings)
    _warn_only(table.name, shown, findings)
    for breach in breaches(values):
        findings.refuse(*table.faults(breach.column, breach.rows & ~refused, breach.fault))
    return clean_table(table.name, texts | values)


def _warn_only(table: str, faults: FindingLog, findings: FindingLog) -> None:
    """A name or a coordinate is only shown, so one that cannot be read is no reason to refuse the plan."""
    for fault in faults.faults:
        findings.warn(
            Code.UNREADABLE_NAME_OR_COORDINATE,
            table,
            "Names and coordinates that cannot be read were left blank",
            fault.removesuffix("."),
        )


def with_null_words_blank(table: Table, findings: FindingLog) -> Table:
    """The table with a blank where an optional number says "NA" or "null", or a capacity "unlimited"."""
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
    """Refuse each blank in a required column, unless the row has a value in one that may replace it."""
    # Only a whole file's bag numbers stand in for its units, and the parts of a date are one column by now.
    either = (name,) if table.declared.history_key else (name, *table.declared[name].unless)
    blank = np.all([cells.blank() for other, cells in table.cells.items() if other in either], axis=0)
    findings.refuse(*table.faults(name, blank, lambda _: "is blank. Fill it in, or remove the row."))


def refuse_repeats(table: Table, column: str, ids: Texts, remedy: str, findings: FindingLog) -> None:
    repeated = pd.Index(ids, dtype=object).duplicated() & (ids != "")

    def fault(at: int) -> str:
        return f"{quoted(ids[at])} is already in row {table.rows[np.argmax(ids == ids[at])]}. {remedy}"

    findings.refuse(*table.faults(column, repeated, fault))


def refuse_spreadsheet_errors(table: Table, column: str, findings: FindingLog) -> None:
    errors = {text: fault for text in table.cells[column].texts if (fault := spreadsheet_error(text))}
    findings.refuse(*table.faults_of_texts(column, errors))


def warn_of_totals(table: Table, totals: Flags, findings: FindingLog) -> None:
    """Say that these rows, if there are any, are left out as totals."""
    if totals.any():
        findings.warn(Code.TOTALS_LEFT_OUT, table.name, "Totals rows were left out", table.lines(totals))


def distinct_texts(table: Table, column: InputColumn, findings: FindingLog) -> Texts:
    """The parsed value of each distinct text of a text or choice column; "" where it was refused."""
    cells = table.cells[column.name]
    values = cells.texts.copy()
    faults = {}
    is_free = column.type == "text" and not column.parse
    for at, text in enumerate(cells.texts.tolist()):
        if text and (not is_free or text[0] == "#" or is_too_long(text)):
            try:
                values[at] = parse_value(column, text)
            except InputError as error:
                values[at], faults[text] = "", str(error)
    findings.refuse(*table.faults_of_texts(column.name, faults))
    return values


def read_texts(table: Table, column: InputColumn, findings: FindingLog) -> Texts:
    if column.name not in table.cells:
        return np.full(len(table), "", object)
    return distinct_texts(table, column, findings)[table.cells[column.name].codes]


def read_numbers(table: Table, column: InputColumn, numbers: NumberReader) -> Floats:
    return numbers.read(table, column) if column.name in table.cells else np.full(len(table), np.nan)


def _with_losses(multiplier: Floats, table: Table, numbers: NumberReader, findings: FindingLog) -> Floats:
    """The multipliers of links, with 1 − loss where a row gives only the loss. NaN is a blank.

    Warns where one looks to have been written for the other.
    """
    loss = _losses(table, multiplier, numbers, findings) if "loss" in table.cells else multiplier * np.nan
    findings.refuse(*table.faults("loss", loss == 1, lambda _: TOTAL_LOSS))

    def disagreement(at: int) -> str:
        return (
            f"a loss of {_percent(loss[at])} is a multiplier of {1 - loss[at]:.10g}, and the row gives "
            f"{multiplier[at]:.10g}. Correct one, or leave one blank."
        )

    findings.refuse(*table.faults("loss", _disagree(multiplier, loss), disagreement))
    for at in map(int, np.flatnonzero((multiplier < 0.5) & np.isnan(loss))):
        findings.warn(
            Code.LOW_MULTIPLIER,
            table.name,
            "A multiplier is the share that arrives, and these are under a half; the share that is lost "
            "goes in the column loss",
            f"{table.cell('multiplier', at)} ({multiplier[at]:.10g} loses {_percent(1 - multiplier[at])})",
        )
    for at in map(int, np.flatnonzero((loss > 0.5) & np.isnan(multiplier))):
        findings.warn(
            Code.HIGH_LOSS,
            table.name,
            "A loss is the share that does not arrive, and these are over a half; the share that arrives "
            "goes in the column multiplier",
            f"{table.cell('loss', at)} ({_percent(loss[at])})",
        )
    return np.where(np.isnan(multiplier), one_minus(loss), multiplier)


def _losses(table: Table, multiplier: Floats, numbers: NumberReader, findings: FindingLog) -> Floats:
    """The column loss, as shares. Under a header that says percent, a plain 8 is 8%."""
    column, cells = table.declared["loss"], table.cells["loss"]
    if not PERCENT.search(table.headers["loss"]):
        return numbers.read(table, column)
    written = numbers.read(table, replace(column, high=100))
    plain = (written > 0) & ~cells.where(lambda text: "%" in text)
    as_percent = np.where(plain, written / 100, written)
    if not plain.any() or written[plain].max() >= 1:
        return as_percent
    if (plain & ~np.isnan(multiplier)).any():  # the multipliers settle it
        errors = [np.nansum(np.abs(1 - multiplier - loss)) for loss in (as_percent, written)]
        return as_percent if errors[0] < errors[1] else written
    at = int(np.argmax(np.where(plain, written, 0)))
    place, text, share = table.cell("loss", at), quoted(cells.text(at)), written[at]
    if share > _LIKELY_SHARE:
        findings.refuse(
            f"{place}: {text} may be {_percent(share / 100)} or {_percent(share)}. Write a % sign after each "
            "loss, and call the column loss."
        )
    else:
        what = "Losses under 1 were read as shares; to say otherwise, write a % sign after each"
        findings.warn(Code.LOSSES_READ_AS_SHARES, table.name, what, f"{place} ({text} as {_percent(share)})")
    return written


def _disagree(multiplier: Floats, loss: Floats) -> Flags:
    """The rows whose loss and multiplier differ by more than rounding: 3% agrees with 0.967."""
    arriving = one_minus(loss)
    differ = ~np.isnan(multiplier + loss)
    for digits in range(2, 10):
        is_rounded = (np.round(multiplier, digits) == multiplier) | (np.round(arriving, digits) == arriving)
        differ &= ~(is_rounded & (np.abs(multiplier - arriving) <= 0.500001 * 10.0**-digits))
    return differ & (np.abs(multiplier - arriving) > 1e-9)


def _percent(share: float) -> str:
    return f"{100 * share:.10g}%"
