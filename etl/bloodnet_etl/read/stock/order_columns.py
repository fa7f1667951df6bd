"""What a table of firm orders says beside its orders. Every row is carried out, so a doubt is refused.

Unlike in a count of stock, a date here is harmless only if it is when the row was written.
"""

import re

import numpy as np
import pandas as pd

from bloodnet.findings import quoted
from bloodnet.model.arrays import Flags
from bloodnet.region.values.blood import rh_sign
from bloodnet.region.values.dates import is_date, is_written_date, lacks_year
from bloodnet.region.values.marks import is_flag, is_mark, says_nothing, says_yes
from bloodnet.region.values.statuses import is_no_demand, is_unfit, letter_words, mentions_stop
from bloodnet_etl.read.stock import column_words as words
from bloodnet_etl.read.stock.missing_columns import check_unknown_groups, check_unknown_products
from bloodnet_etl.read.stock.reader import StockReader
from bloodnet_etl.read.tables.profile import ColumnProfile
from bloodnet_etl.read.tables.table import Table

# These are sought in `letter_words`.
_CALLED_OFF = re.compile(
    r"\b(cancel\w*|canx|cxl|called off|void(ed)?|withdrawn|postponed|deleted|rejected|declined|refused|denied"
    r"|suspended|paused|stopped|discontinued|superseded|on hold|inactive|disabled|draft|tentative|provisional"
    r"|un(confirmed|approved)|tbc|(not|no longer) (yet )?(needed|required|wanted|confirmed|approved|active)"
    r"|(do not|don t) (send|ship|collect)|awaiting \w+|annul+(e|ee|ad[oa]|at[oa])|anulad[oa]|storn\w+"
    r"|abgesagt|geannuleerd|(di)?batal\w*)\b|^(pending|ended|expired|closed|skip(ped)?)$"
)
_IN_FORCE = re.compile(
    r"(is )?(active|approved|confirmed|accepted|agreed|authori[sz]ed|booked|scheduled|firm|enabled|current"
    r"|live|valid|in force|ok)"
)
_HEADS_APPROVAL = re.compile(r"\b(approv|confirm|authori[sz]|accepted)")
_NOT_WEEKLY = re.compile(
    r"\b(fortnight\w*|(bi|two|four) ?weekly|monthly|quarterly|yearly|annually|alternat\w+|(a|the|each) month"
    r"|every (other|second|third|two|three|four|nd|rd|th|weeks|month)|(odd|even) weeks|once only|one off)\b"
)
_FREQUENCY = re.compile(r"daily|weekly|once|every \w+")
_HEADS_FREQUENCY = re.compile(r"\b(freq|repeat|recur|interval|every\b|cycle|weeks\b)")
_HEADS_RANGE = re.compile(r"\b(until|till|to|from|end(s|ed)?|through|last|start\w*|begin\w*|effective)\b")
_HEADS_RECORD = re.compile(
    r"(date |last )?(created|creation|entered|entry|added|modified|updated|printed|exported|logged|raised"
    r"|placed|ordered|order)( (date|time|date time|on|at))?|(booked|requested) on|timestamp|date of birth|dob"
)
_HEADS_PERSON = re.compile(r"who|by|initials|.*\b(phone|telephone|tel|mobile|contact|name)\b.*|ref(erence)?")
_ENDS = re.compile(r"\b(until|till|ends?|ended|expire[sd]|starts?|starting)\b\D{0,12}\d", re.IGNORECASE)
_ONE_DAY_A_ROW = "but a row is for one date or for every week. Give each day a row"


def check_unknown_columns(table: Table, reader: StockReader) -> Flags:
    """Refuse a column that would change what the rows mean, were it read. Returns the rows in doubt."""
    check_unknown_groups(table, reader)
    if "product" not in table.cells:
        check_unknown_products(table, reader)
    in_doubt = np.zeros(len(table), bool)
    for column in table.unknown_columns(sample_size=None):
        if column.every_value(says_nothing) or not column.values:
            continue
        if fault := _fault_of_all_rows(table, column):
            place = f"{table.place}, row {table.header_row}"
        else:
            rows, fault = _rows_in_doubt(table, column)
            in_doubt |= rows
            if not (rows & table.planned).any():
                continue
            place = table.lines(rows & table.planned)
        reader.findings.refuse(
            f"{place}, column {quoted(column.header)}: {fault}; or, to pass it over, add to the columns "
            f"table: {table.name},ignore,{column.header}"
        )
    return in_doubt


def refuse_doubtful_reasons(
    table: Table, sends_some: Flags, is_standing: Flags, reader: StockReader
) -> Flags:
    """Refuse a reason that takes its order back, and return those rows. "Cancelled" may explain a 0."""
    reasons = table.cells["reason"]
    is_off = sends_some & reasons.where(_says_called_off)
    fault = "may mean that the order is called off. If so, remove the row. If not, reword the reason."
    reader.refuse(table, "reason", is_off, fault)
    is_limited = is_standing & reasons.where(lambda t: _NOT_WEEKLY.search(letter_words(t)) or _ENDS.search(t))
    fault = "may limit the order, but weekdays are for every week. Give each day a row, or reword the reason."
    reader.refuse(table, "reason", is_limited, fault)
    return is_off | is_limited


def _says_called_off(text: str) -> bool:
    return bool(_CALLED_OFF.search(letter_words(text)))


def _heads_stop(header: str) -> bool:
    """Whether it is a header such as "Cancelled by", under which any mark is bad news."""
    return _says_called_off(header) or is_unfit(header) or mentions_stop(header)


def _heads_label(header: str) -> bool:
    """Whether it is a header of ids or of people, whose values may look like anything."""
    phrase = letter_words(header)
    is_person = words.heads_operator(header) or _HEADS_PERSON.fullmatch(phrase)
    return bool(is_person or words.heads_reference(header) or re.fullmatch("id|no|nr|row|line|seq|", phrase))


def _fault_of_all_rows(table: Table, column: ColumnProfile) -> str:
    """Even a row that seems past may not be, if its true day is in this column."""
    header, phrase = column.header, letter_words(column.header)
    if "blood_group" not in table.cells and phrase.startswith("rh") and column.any_value(rh_sign):
        return "has RhD, but no ABO groups are given. Add a column blood_group"
    if _HEADS_RECORD.fullmatch(phrase) or _heads_stop(header):
        return ""
    is_range = _HEADS_RANGE.search(phrase) or words.heads_expiry(header)
    has_dates = column.any_value(lambda text: is_written_date(text) or lacks_year(text))
    if not has_dates and not ((is_range or "date" in phrase.split()) and column.any_value(is_date)):
        return ""
    if is_range:
        return f"may start or end a range of days, {_ONE_DAY_A_ROW}"
    if _heads_label(header) and not re.search(r"\b(requir|need|want|deliver|expect)", phrase):
        return ""
    return (
        "holds dates, and is not read. If it is the day on which the units set out, add to the columns "
        f"table: {table.name},date,{header}"
    )


def _differs_from_sum(table: Table, total: ColumnProfile) -> Flags:
    """Where the groups go across, a total that is larger would order further units."""
    units, totals = (
        pd.to_numeric(pd.Series(each.all_texts()), errors="coerce")
        for each in (table.cells["units"], total.cells)
    )
    return np.asarray(units.groupby(table.rows).transform("sum") != totals)


def _rows_in_doubt(table: Table, column: ColumnProfile) -> tuple[Flags, str]:
    """The rows that may not be in force as they stand, and why."""
    header, cells, phrase = column.header, column.cells, letter_words(column.header)
    marked, filled = cells.where(is_mark), ~cells.where(says_nothing)
    called_off = (
        "may mark an order as called off, or not yet in force, but every row is carried out. Remove those"
    )
    if _heads_stop(header):
        return marked, called_off
    if table.across and words.heads_count(header):
        return filled & _differs_from_sum(
            table, column
        ), "is not the sum of its row. Give the total a row of its own"
    is_off = cells.where(_says_called_off)
    if words.heads_status(header) or _IN_FORCE.fullmatch(phrase):
        return ~cells.where(
            lambda text: says_yes(text) or _IN_FORCE.fullmatch(letter_words(text))
        ), called_off
    if _HEADS_APPROVAL.search(phrase) and not words.heads_reference(header):
        return is_off | ~marked, called_off
    if _heads_label(header):
        return is_off, called_off
    if (is_off := is_off | cells.where(lambda text: is_no_demand(text) or is_unfit(text))).any():
        return is_off, called_off
    repeats = cells.where(
        lambda t: _NOT_WEEKLY.search(letter_words(t)) or _FREQUENCY.fullmatch(letter_words(t))
    )
    if _HEADS_FREQUENCY.search(phrase) or repeats.any():
        return filled, f"may say how often, {_ONE_DAY_A_ROW}"
    if column.every_value(lambda text: is_flag(text) or says_nothing(text)) and not words.is_harmless(header):
        return filled, "holds yes or no, but every row is carried out. Keep only those in force, without it"
    return cells.where(_ENDS.search), "may start or end an order. Give each day a row"
