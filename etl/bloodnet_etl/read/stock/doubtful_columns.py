"""Columns of a count that were not read. Each is refused, unless it plainly cannot make a unit unusable.

No list of headers will ever be complete, so a column is judged by what it holds on the rows that would be on
hand. A header can raise a doubt, and clears a column only if every word of it is known to be harmless.
"""

import re

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, name_list
from bloodnet.model.arrays import Flags, Floats
from bloodnet.region.values.blood import blood_group, is_full_group
from bloodnet.region.values.isbt import is_product_code
from bloodnet.region.values.products import product_named
from bloodnet.region.values.statuses import (
    denies_doubt,
    is_all_clear,
    is_available,
    is_not_ready,
    mentions_doubt,
)
from bloodnet.region.values.text import id_key, is_summary, spreadsheet_error
from bloodnet_etl.read.files.grid import Cells
from bloodnet_etl.read.stock import column_words as words
from bloodnet_etl.read.stock.availability import is_about_the_past, is_net_count
from bloodnet_etl.read.stock.unknown_column import OnHand, UnknownColumn, unit_of_measure_fault
from bloodnet_etl.read.tables.bags import SMALLEST_VOLUME, holds_divisions
from bloodnet_etl.read.tables.dates import ONE_DAY
from bloodnet_etl.read.tables.profile import (
    MOST_CATEGORIES,
    MOST_CODES,
    NEARLY_ALL,
    ColumnProfile,
    Kind,
    with_digits,
)

_FEWEST_FOR_A_PATTERN = 3  # fewer values can fit one by chance
_FEWEST_IDS = 5  # rows; so few can all differ by chance, unless they are long
_ID_DIGITS = 4
_LARGEST_VOLUME = 700  # mL


_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?", re.IGNORECASE)

_Doubt = tuple[Flags, str]  # the rows that raise it, and what it is


def check_doubtful_columns(stock: OnHand, findings: FindingLog) -> None:
    """Refuse each unknown column that may bear on the count, and warn of the others."""
    table, passed = stock.table, []
    for profile in table.unknown_columns(sample_size=None):
        column = UnknownColumn(profile, stock)
        if fault := unit_of_measure_fault(column):
            findings.refuse(fault)
        elif column.values and (doubt := _doubt(column)):
            findings.refuse(column.fault(*doubt))
        elif table.across == "facility" or (table.across and is_summary(profile.header)):
            continue  # the layout has told of these
        elif not words.kinds_headed(profile.header):
            passed.append(profile.header)
    if passed:
        where = f"{table.place}, {name_list(passed)}"
        findings.warn(Code.UNKNOWN_COLUMNS, table.name, "Unknown columns were left out", where)


def _doubt(column: UnknownColumn) -> _Doubt | None:
    if column.dates:
        return _doubt_of_dates(column)
    if column.numbers is not None:
        return _doubt_of_numbers(column, column.numbers)
    is_harmless = _are_harmless_flags(column) if column.holds_flags else _is_harmless_text(column)
    return None if is_harmless else _doubt_of_marks(column)


def _doubt_of_marks(column: UnknownColumn) -> _Doubt:
    """The rows to show: those with telling words, or else the marked ones, or those with the rarest value."""
    codes, worded = column.cells.codes, column.cells.where(mentions_doubt)
    rarest = codes == np.argmin(np.bincount(codes))
    rows = worded if worded.any() else column.marked if 0 < column.marked.mean() < 1 else rarest
    return rows, "may say that some units are not there to be given"


def _holds_attribute(column: UnknownColumn) -> bool:
    """Whether it says what kind of unit each is. `special_products` has warned of any that are special."""
    header = column.header
    if column.header_doubts:
        return False
    is_headed = words.kinds_headed(header) or words.heads_attribute(header)
    return bool(is_headed) or holds_divisions(ColumnProfile(header, column.cells))


def _has_harmless_header(column: UnknownColumn) -> bool:
    if _holds_attribute(column) or words.heads_clerk(column.header):
        return True
    has_words = not all(map(with_digits(1), column.forms))
    if has_words and (not words.heads_names(column.header) or any(map(is_available, column.forms))):
        return False
    if not has_words and (_has_suffixes(column) or _holds_short_codes(column)):
        return False
    # A unit with no day of receipt may not have come.
    return words.is_harmless(column.header) and (column.is_full or not words.heads_delivery(column.header))


def _has_suffixes(column: UnknownColumn) -> bool:
    """Whether some numbers have a mark after them that others lack, as in "B100*" or "L1 BLOCK"."""
    bare = {re.sub(r"\D+$", "", form) for form in column.forms if not form.endswith("0")}
    return not bare.isdisjoint(column.forms)


def _holds_short_codes(column: UnknownColumn) -> bool:
    """A "Donation code" of 0 or 1 is no id, and may say whom the unit is for."""
    return (
        column.header.casefold().endswith("code")
        and len(column.values) > 1
        and not column.every(with_digits(2))
    )


def _doubt_of_dates(column: UnknownColumn) -> _Doubt | None:
    stock, header = column.stock, column.header
    is_past_event = words.is_harmless(header) or words.heads_delivery(header)
    if not (stock.has_expiry or is_past_event or column.header_doubts):
        return column.filled, "holds dates, and no column is read as expiry"
    # The expiry once more, or a later one such as that before thawing, takes nothing away.
    for days in column.dates:
        later = (days - stock.expiry)[column.filled] / ONE_DAY
        if later.min() >= 0 and (
            words.heads_expiry(header) or (later.max() <= 1 and not column.header_doubts)
        ):
            return None
    if words.heads_expiry(header):
        return column.filled, "may be an earlier expiry than the one that is read"
    if (future := (np.all if is_past_event else np.any)(column.in_future, axis=0)).any():
        return future, "holds dates in the future"
    if _may_date_several_counts(column):
        return column.filled, "tells apart rows that are otherwise alike, so a shelf may be counted twice"
    if column.is_full and (is_past_event or not column.header_doubts):
        return None
    return None if _has_harmless_header(column) else _doubt_of_marks(column)


def _may_date_several_counts(column: UnknownColumn) -> bool:
    table = column.stock.table
    if "unit_id" in table.cells or not column.is_full or words.heads_day_of_bag(column.header):
        return False
    key = pd.DataFrame({name: cells.codes for name, cells in table.cells.items() if name != "units"})
    return bool((key.duplicated() & ~key.assign(_=column.dates[0]).duplicated()).any())


def _are_harmless_flags(column: UnknownColumn) -> bool:
    if words.heads_clearance(column.header):
        return bool(column.marked.all())
    return _holds_attribute(column) or not (column.marked.any() or words.heads_test(column.header))


def _doubt_of_numbers(column: UnknownColumn, numbers: Floats) -> _Doubt | None:
    stock, table, header = column.stock, column.stock.table, column.header
    if table.across and not column.header_doubts and (table.across == "facility" or is_summary(header)):
        return None  # another region's facility, or a total
    if words.is_already_deducted(header, table.headers.get("units", ""), is_net_count(table)):
        return None
    if words.heads_volume(header) and not column.header_doubts:
        too_much = (numbers > _LARGEST_VOLUME) & stock.may_lack_units
        if (numbers <= 0).any():
            return numbers <= 0, "may say that some bags are empty"
        return (
            (too_much, "is too much for one bag, and no column is read as units") if too_much.any() else None
        )
    is_place = column.is_full and words.is_plain_place("", header)
    if is_place or (_has_harmless_header(column) and not words.heads_delivery(header)):
        return None
    is_count = words.heads_count(header) and not column.header_doubts
    if column.holds_flags and not (stock.has_counts and is_count):
        return None if _are_harmless_flags(column) else _doubt_of_marks(column)
    if column.is_full and not column.header_doubts and _cannot_be_fewer_units(column, numbers):
        return None
    if stock.may_lack_units:
        return column.filled, "may be a count, and no column is read as units"
    if stock.has_counts:
        return column.marked | is_count, "may be a second count, by which fewer units are there"
    return _doubt_of_marks(column)


def _cannot_be_fewer_units(column: UnknownColumn, numbers: Floats) -> bool:
    """Whether these numbers are ids, measures or days, or a count that is no less than the one read."""
    stock, kinds = column.stock, len(column.values)
    days = stock.expiry.astype(int)
    offsets = (numbers - stock.table.rows, numbers - days, numbers + days)  # row number, days left, age
    if kinds >= _FEWEST_FOR_A_PATTERN and any(np.ptp(offset) == 0 for offset in offsets):
        return True
    is_measure = (numbers % 1 > 0).any() and not words.heads_count(column.header)
    if _holds_ids(column, must_be_long=stock.has_counts or stock.may_lack_units) or is_measure:
        return True
    if stock.may_lack_units:
        return False
    if stock.has_counts:
        may_be_codes, may_be_all = 1 < kinds < len(set(stock.units)), (numbers == stock.units).all()
        is_plain = words.heads_count(column.header) or not (may_be_codes or may_be_all)
        return bool((numbers >= stock.units).all() and is_plain)
    are_volumes = numbers.min() >= SMALLEST_VOLUME and numbers.max() <= _LARGEST_VOLUME
    return kinds == 1 or kinds > MOST_CATEGORIES or bool(are_volumes and kinds >= _FEWEST_FOR_A_PATTERN)


def _holds_ids(column: UnknownColumn, must_be_long: bool = False) -> bool:
    """Whether nearly every row has a number of its own, and all have one form, as D0412 and D0977 do."""
    rows = len(set(column.stock.table.rows))
    are_distinct = len(column.values) >= NEARLY_ALL * rows
    if column.every(with_digits(_ID_DIGITS)):
        return (are_distinct or words.heads_reference(column.header)) and not _has_suffixes(column)
    return not must_be_long and are_distinct and rows >= _FEWEST_IDS and len(column.forms) == 1


def _is_harmless_text(column: UnknownColumn) -> bool:
    header = column.header
    if is_about_the_past(header) and words.heads_status_or_place(header):
        return True
    if column.is_full and len(column.values) <= MOST_CODES and _agrees(column, "facility", id_key):
        return True
    if column.header_doubts:
        return column.every(lambda text: denies_doubt(text) or (column.is_full and is_available(text)))
    is_untested = words.kinds_headed(header) and column.every(
        lambda t: is_not_ready(t) or not mentions_doubt(t)
    )
    if column.has_words_of_doubt and not is_untested:  # a unit with no test for CMV is an ordinary one
        return False
    if column.every(is_full_group):
        return _agrees(column, "blood_group", blood_group)
    if _has_harmless_header(column):
        return True
    if column.every(lambda text: words.is_description(text) or is_product_code(text)):
        return _agrees(column, "product", product_named)
    return column.is_full and not any(map(spreadsheet_error, column.forms)) and _singles_out_no_row(column)


def _singles_out_no_row(column: UnknownColumn) -> bool:
    """Whether texts on every row all say the same, or only number the rows or their places."""
    header = column.header
    kinds: tuple[Kind, ...] = (is_all_clear, words.is_bag, _TIME_OF_DAY.fullmatch)
    if any(map(column.every, kinds)) or words.heads_operator(header):
        return True
    if len(column.values) == 1:
        is_measure = words.heads_unit_of_measure(header) and column.stock.has_counts
        return not (is_measure or words.heads_verdict(header) or words.heads_clearance(header))
    return (
        column.every(lambda text: words.is_plain_place(text, header))
        or _holds_ids(column)
        or any(words.describes(header, name) and _follows(column, name) for name in words.DESCRIBED)
    )


def _agrees(column: UnknownColumn, name: str, read: Kind) -> bool:
    """Whether no row contradicts the column `name`, where `read` finds a meaning in both."""
    if (known := column.stock.table.cells.get(name)) is None:
        return True
    pairs = Cells.side_by_side([column.cells, known], "|").take(column.filled).texts
    return all(len(set(map(read, pair.rsplit("|", 1))) - {None}) <= 1 for pair in pairs)


def _follows(column: UnknownColumn, name: str) -> bool:
    """Whether the column `name` settles this one, as a hospital's code does its name."""
    table = column.stock.table
    known = table.written.get(name, table.cells.get(name))
    return known is not None and pd.Series(column.cells.codes).groupby(known.codes).nunique().max() == 1
