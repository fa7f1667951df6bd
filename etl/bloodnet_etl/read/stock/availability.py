"""The columns of a count that surely say which units are there for the next patient.

A file may have several: statuses, marks such as "Recalled", and the bags' own labels. Each is read into the
same three meanings, COUNT, COMING and IGNORE, and a unit is on hand only if all of them say COUNT.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.model.arrays import Flags, Floats
from bloodnet.region.tables.settings import COMING, COUNT, IGNORE
from bloodnet.region.translations import Translations
from bloodnet.region.values.dates import is_written_date, read_date
from bloodnet.region.values.isbt import restricted_group, restricted_use
from bloodnet.region.values.marks import is_flag, is_mark, says_nothing, says_yes
from bloodnet.region.values.numbers import is_number
from bloodnet.region.values.statuses import (
    denies_doubt,
    heads_unusable_units,
    is_all_clear,
    is_available,
    is_not_ready,
    is_unavailable,
    is_unfit,
    letter_words,
    mentions_doubt,
    mentions_stop,
)
from bloodnet.region.values.text import header_key, spreadsheet_error
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.stock.reader import StockReader
from bloodnet_etl.read.tables.bags import product_codes
from bloodnet_etl.read.tables.dates import as_day
from bloodnet_etl.read.tables.profile import MOST_CODES, ColumnProfile
from bloodnet_etl.read.tables.table import Table, constant_cells, sheet_and_file_names

# The kinds of column. In `Table.cells`, any but the first has a number after its kind, as in "on_hold:7".
STATUS, ON_HOLD, USABLE, HELD_UNITS = _KINDS = ("status", "on_hold", "usable", "held_units")
_LABEL = "label"  # what the bag's codes, number and place say

# Words of a header that leave its meaning as it is: "Hold reason" says what "Hold" does.
_AFFIXES = re.compile(
    r"\b(is|units?|qty|date|time|datetime|of|on|at|by|for|to|until|flag|ind|indicator|y|n|yn|reason|code"
    r"|name|id|no$|number|mrn)\b"
)
_HOLD_NOUN = re.compile(r"(reservation|allocation|disposal|look ?back)|(?P<held>.+) patient")
# Beside a status of Available, these may be left over from an issue that came back.
_DISPOSITION = re.compile(r"issued?|transfus(ed|ion)|shipped|patient|recipient")
_CLEARED = re.compile(r"tested|(qc|qa|tests?) passed|passed (qc|qa)")
_EARLIER = re.compile(r"\b(prev|previous|prior|former|old)\b")
_NET_COUNT = re.compile(
    r"(?<!not )\b(avail|usable|issuable|free\b|unreserved|disponib|verfugbar|beschikbaar|tersedia)"
)


def with_availability_columns(table: Table, custom: Mapping[str, str], reader: StockReader) -> Table:
    """The table with each such column among its `cells`, as meanings; `written` has what it said.

    `custom` is the columns table's meaning for each `header_key`.
    """
    table = _with_status_of_title(table)
    for name in (ON_HOLD, USABLE):  # a header such as "On hold" may head marks, or counts
        key = header_key(table.headers.get(name, ""))
        if key == header_key(name) and key not in custom:
            table = as_unknown(table, name)
    cells, written, headers = dict(table.cells), dict(table.written), dict(table.headers)
    meaning_in = partial(_meanings, reader=reader)
    for kind in cells.keys() & _KINDS:
        cells[kind] = meaning_in(kind, written.setdefault(kind, cells[kind]))
    has_counts = bool((counts(table, "units", reader) > 1).any())
    unread = []
    for header, column in zip(table.unused_headers, table.unused, strict=True):
        profile = ColumnProfile(header, column, sample_size=None)
        kind = header and (custom.get(header_key(header)) or _sure_kind(profile, table, has_counts, reader))
        if kind in _KINDS:
            name = f"{kind}:{len(cells)}"
            cells[name], written[name], headers[name] = meaning_in(kind, column), column, header
        else:
            unread.append((header, column))
    written[_LABEL] = _restrictions(table, reader.translations)
    cells[_LABEL] = meaning_in(ON_HOLD, written[_LABEL])
    if "blood_group" in cells:  # such a code gives no group for other patients
        is_restricted = written["blood_group"].where(restricted_group)
        cells["blood_group"] = Cells.of(np.where(is_restricted, "", cells["blood_group"].all_texts()))
    return replace(
        table,
        cells=cells,
        written=written,
        headers=headers,
        unused=[column for _, column in unread],
        unused_headers=[header for header, _ in unread],
    )


def as_unknown(table: Table, name: str) -> Table:
    """The table with this column among the unknown ones, to be judged by its values."""
    if name not in table.cells:
        return table
    cells = dict(table.cells)
    unused, unused_headers = [*table.unused, cells.pop(name)], [*table.unused_headers, table.headers[name]]
    return replace(table, cells=cells, unused=unused, unused_headers=unused_headers)


def counts(table: Table, name: str, reader: StockReader) -> Floats:
    """A column of whole numbers, with 0 for a blank or a fault. Each product reports its own faults later."""
    return np.nan_to_num(replace(reader, findings=FindingLog()).numbers(table, name))


def is_net_count(table: Table) -> bool:
    """Whether the column of units says that it has only those that are available."""
    return bool(_NET_COUNT.search(letter_words(table.headers.get("units", ""))))


def status_meaning(status: str, translations: Translations) -> str:
    """COUNT, COMING or IGNORE. "" for a word that is not known, or whose translation cannot be right."""
    given = translations.as_given("stock.status", status).casefold()
    if given == COUNT:
        return "" if is_unfit(status) else COMING if is_not_ready(status) else COUNT
    if given in (COMING, IGNORE):
        return given
    return COUNT if is_available(status) else IGNORE if is_unavailable(status) else ""


def _meanings(kind: str, column: Cells, reader: StockReader) -> Cells:
    if kind == HELD_UNITS:
        return column
    if kind == STATUS:
        meanings = objects(status_meaning(text, reader.translations) for text in column.texts)
        # A blank counts where only the exceptions are marked, and is in doubt where others say "available".
        meanings[column.texts == ""] = IGNORE if COUNT in meanings else COUNT
    elif kind == ON_HOLD:
        meanings = objects(IGNORE if is_mark(text) else COUNT for text in column.texts)
    else:
        meanings = objects(_usable_meaning(text, reader.history_end()) for text in column.texts)
    return Cells.of(meanings).take(column.codes)


def may_say_usable(text: str) -> bool:
    """Whether a mark is a yes, or the date of one."""
    return says_yes(text) or is_all_clear(text) or is_written_date(text)


def _usable_meaning(text: str, as_of: np.datetime64) -> str:
    if not is_mark(text):
        return IGNORE
    date = read_date(text)
    is_to_come = is_written_date(text) and all(as_day(day) > as_of for day in (date.dmy, date.mdy) if day)
    return IGNORE if is_to_come else COUNT if may_say_usable(text) else ""


def _sure_kind(column: ColumnProfile, table: Table, has_counts: bool, reader: StockReader) -> str:
    """The kind of an unknown column, if its header and values allow only one reading. Otherwise ""."""
    subject = " ".join(_AFFIXES.sub("", letter_words(column.header)).split())
    is_hold = _heads_holds(subject, STATUS in table.cells) or is_unavailable(column.header)
    if not (is_hold or is_available(subject) or _CLEARED.fullmatch(subject)):
        return STATUS if STATUS in table.cells and _is_second_status(column, reader.translations) else ""
    marks = column.matching(is_mark)
    # A number may be a mark, or the part of a row's units that is meant.
    if (has_counts or is_net_count(table)) and any(map(is_number, marks)):
        return ""
    if not is_hold:
        return USABLE if column.every_value(is_flag) else ""
    # A patient's name beside 30 units may claim only one. A date on every row is no exception.
    is_vague = has_counts or column.cells.where(is_mark).all() or any(map(is_all_clear, marks))
    return ON_HOLD if all(map(says_yes, marks)) or not is_vague else ""


def _heads_holds(subject: str, has_status: bool) -> bool:
    if _DISPOSITION.fullmatch(subject):
        return not has_status
    if noun := _HOLD_NOUN.fullmatch(subject):
        return not noun["held"] or is_unavailable(noun["held"])
    return is_unavailable(subject) or is_not_ready(subject)


def _is_second_status(column: ColumnProfile, translations: Translations) -> bool:
    """All its values are known statuses, and some are so by their words: a code may mean anything here."""
    if column.distinct > MOST_CODES or is_about_the_past(column.header):
        return False
    meanings = {status_meaning(text, translations) for text in column.values}
    is_worded = column.any_value(
        lambda text: is_available(text) or is_unavailable(text) or is_not_ready(text)
    )
    return is_worded and "" not in meanings and not (COUNT in meanings and column.filled_share < 1)


def is_about_the_past(header: str) -> bool:
    """Whether a header such as "Previous status" says that its values no longer hold."""
    return bool(_EARLIER.search(letter_words(header)))


def _restrictions(table: Table, translations: Translations) -> Cells:
    """For each row, what its label, number or place says against giving it to any patient; or ""."""

    def place(name: str) -> str | None:  # a translation may give a hospital its quarantine fridge too
        return name if mentions_stop(name) and translations.means("facility", name) else None

    readings: list[tuple[Cells | None, Callable[[str], str | None]]] = [
        (product_codes(table), lambda code: (use := restricted_use(code)) and f"{code}, {use}"),
        (table.written.get("product"), restricted_use),
        (table.written.get("blood_group"), restricted_group),
        (table.cells.get("unit_id"), lambda number: number if mentions_stop(number) else None),
        (table.written.get("facility"), place),
    ]
    reasons = np.full(len(table), "", object)
    for column, read in readings:
        if column is not None:
            reasons = np.where(
                reasons == "", objects(read(t) or "" for t in column.texts)[column.codes], reasons
            )
    return Cells.of(reasons)


def _with_status_of_title(table: Table) -> Table:
    """A file, sheet or report called "Quarantine" or the like gives that status to rows with no other."""
    has_status = STATUS in table.cells and not table.cells[STATUS].blank().all()
    is_dated = "available" in table.cells and not table.cells["available"].blank().any()
    title = next(filter(heads_unusable_units, (*sheet_and_file_names(table.place), *table.captions)), None)
    if has_status or is_dated or title is None:
        return table
    status = {STATUS: constant_cells(letter_words(title), len(table))}  # without the date, which changes
    headers = table.headers | {STATUS: "its name or title"}
    return replace(table, cells=table.cells | status, written=table.written | status, headers=headers)


class Verdict(NamedTuple):
    """What one column says of one product's rows."""

    left_out: Flags
    coming: Flags
    code: Code
    why: str  # it ends the sentence "Left out 3 units of red cells …"
    words: Cells | None  # what each row says, unless that may be a patient's name


def verdicts(table: Table, reader: StockReader) -> Iterator[Verdict]:
    """Of each column that `with_availability_columns` read. A value whose meaning is not known is refused."""
    for name, column in table.cells.items():
        kind, header = name.partition(":")[0], table.headers.get(name, "")
        if kind not in (STATUS, ON_HOLD, USABLE, _LABEL):
            continue
        written, meanings = table.written[name], column.all_texts()
        fault = partial(_fault, kind, header, written)
        is_first = ~pd.Index(written.codes).duplicated()  # one translation mends all the rows of a value
        reader.findings.refuse(*table.faults(name, (meanings == "") & is_first, fault))
        if kind == _LABEL:
            code, why = Code.STOCK_NOT_FOR_ANY_PATIENT, "whose label restricts their use"
        elif name != STATUS:
            code = Code.STOCK_MARKED_UNAVAILABLE
            why = (
                f"that the column {quoted(header)} {'does not mark as usable' if kind == USABLE else 'marks'}"
            )
        else:
            code, why = Code.STOCK_LEFT_OUT_BY_STATUS, "by status"
        words = written if kind in (STATUS, _LABEL) else None
        yield Verdict(np.isin(meanings, (IGNORE, "")), meanings == COMING, code, why, words)


def _fault(kind: str, header: str, written: Cells, row: int) -> str:
    """Why a value has no meaning. `count` is not offered for words that speak against it."""
    text = written.text(row)
    if error := spreadsheet_error(text):
        return error
    if kind == USABLE:
        return f"is neither a yes nor a date. Change its row in the columns table to stock,status,{header}"
    options = {
        COUNT: "if it may be given to any patient now",
        COMING: "if it is in testing, or on its way to this facility",
        IGNORE: "if it is not to be counted",
    }
    if is_unfit(text) or is_not_ready(text) or (mentions_doubt(text) and not denies_doubt(text)):
        del options[COUNT]
    rows = "; or ".join(f"stock.status,{text},{meaning} {when}" for meaning, when in options.items())
    if is_unfit(text):
        return f"a unit that is {quoted(text)} cannot count. In the translations table, write {rows}."
    return f"what is a unit with the status {quoted(text)}? Add to the translations table {rows}."


def held_units(table: Table, units: Floats, reader: StockReader) -> Floats:
    """How many of each row's units cannot be given, by all the columns that are read as held_units."""
    held = np.zeros(len(table))
    for name in (name for name in table.cells if name.startswith(HELD_UNITS)):
        texts = objects("" if says_nothing(text) else text for text in table.cells[name].texts)
        column = Cells.of(texts).take(table.cells[name].codes)
        alone = replace(
            table, across=None, cells={HELD_UNITS: column}, headers={HELD_UNITS: table.headers[name]}
        )
        held += np.nan_to_num(reader.numbers(alone, HELD_UNITS))
        fault = "is more than the row's units, so may not be a part of them. Check the columns table."
        reader.refuse(alone, HELD_UNITS, (held > units) & ~column.blank(), fault)
    return held
