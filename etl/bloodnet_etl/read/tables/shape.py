"""The shapes that a table can have: a list, with a record a row, or a pivot, with a record a cell.

Each function here tries one way to read a grid, and `find_shape` chooses among them. `top` is the texts of
the grid's first rows, among which the header must be.
"""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass, field, replace

import numpy as np

from bloodnet.region.declarations import Condition, InputColumn
from bloodnet.region.tables.network import FACILITIES_TABLE
from bloodnet.region.values.blood import blood_group, rh_sign_or_flag
from bloodnet.region.values.dates import is_date, lacks_year
from bloodnet.region.values.numbers import is_number, read_number
from bloodnet.region.values.products import product_named
from bloodnet.region.values.text import header_key, id_key, is_summary, means_blank
from bloodnet_etl.read.files.grid import Grid
from bloodnet_etl.read.tables.bags import may_head_counts
from bloodnet_etl.read.tables.headers import Vocabulary, group_headers, is_plain_unit
from bloodnet_etl.read.tables.profile import HALF, SERIAL_DIGITS, ColumnProfile, Kind, with_digits
from bloodnet_etl.read.tables.typed_columns import PERCENT

_NUMBER_OR_DAYS = re.compile(r"[-+±]?\d*[.,]?\d+ ?(%|d|days?|w|wks?|weeks?)?", re.IGNORECASE)
# An export of events lists a bag a few times. A column that repeats more than this holds something else.
_MOST_ROWS_A_BAG = 5
_MOST_GROUP_SPELLINGS = 99


@dataclass(frozen=True)
class Shape:
    """Where a table's header is, and what each of its columns holds. Positions count from 0."""

    header: int  # the position of the header's row
    found: dict[str, list[int]]  # for each declared column, the positions of the headers that mean it
    across: str | None = None  # in a pivot, the column whose values are the headers
    pivoted: list[int] = field(default_factory=list)  # and the positions of those headers
    date_parts: list[int] = field(default_factory=list)  # the columns of a date in parts, from the year down
    implied_facility: str = ""  # the facility of every row, where no column gives one
    headings: dict[int, str] = field(default_factory=dict)  # or by row, that of the records below it
    # Where the header was several rows, or only numbers the days: by column, what each of `pivoted` means.
    labels: dict[str, list[str]] = field(default_factory=dict)
    first_header: int | None = None  # the first of those rows
    captions: list[str] = field(default_factory=list)  # their words over all the counts, such as "June"
    is_form: bool = False  # as in `Table`
    month: dt.date | None = None  # in a workbook with a sheet for each month, this one's first day
    mismatches: dict[int, str] = field(default_factory=dict)  # by position, each `unmet_requirement`

    @property
    def position(self) -> dict[str, int]:
        return {name: positions[0] for name, positions in self.found.items()}

    @property
    def used(self) -> list[int]:
        return [*self.position.values(), *self.pivoted]

    @property
    def is_a_report(self) -> bool:
        """Whether it has headings, numbered days across, or a header of several rows."""
        return bool(self.headings) or self.first_header is not None

    @property
    def has_only_facilities_across(self) -> bool:
        """An unknown header is then an unknown facility."""
        return self.across == "facility" and len(self.labels) < 2

    @property
    def counts(self) -> list[int]:
        """The positions of the columns that hold units."""
        return self.pivoted or self.found.get("units", [])[:1]

    @property
    def provides(self) -> list[str]:
        """The declared columns that its records will have."""
        return [*self.found, *([*(self.labels or [self.across]), "units"] if self.across else [])]

    def unused(self, width: int) -> list[int]:
        taken = {*self.pivoted, *self.date_parts}.union(*self.found.values())
        return [at for at in range(width) if at not in taken]


def list_shape(grid: Grid, at: int, vocabulary: Vocabulary) -> Shape:
    """The grid as a list whose header is row `at`; or as a pivot, if blood groups run across that row."""
    row = grid.row(at)
    shape = without_mismatches(grid, Shape(at, vocabulary.match(row)), vocabulary)
    declared = {column.name for column in vocabulary.declared}
    if not {"blood_group", "units"} <= declared or {"blood_group", "abo"} & shape.found.keys():
        return shape
    # Beside the groups, a column of units is their total, which is all that a plan without stock needs.
    if "units" in shape.found and Condition.HAS_STOCK not in vocabulary.conditions:
        return shape
    free = {p: row[p] for p in shape.unused(len(row)) if row[p] and not vocabulary.is_ignored(row[p])}
    if "facility" not in shape.found:  # a facility may be called A or B
        free = {p: header for p, header in free.items() if id_key(header) not in vocabulary.facilities}
    pivoted = list(group_headers(free, vocabulary.translations))
    found = {name: positions for name, positions in shape.found.items() if name != "units"}
    return replace(shape, found=found, across="blood_group", pivoted=pivoted) if pivoted else shape


def without_mismatches(grid: Grid, shape: Shape, vocabulary: Vocabulary) -> Shape:
    """The shape without the columns whose values contradict their header, such as a Unit of wards."""
    found, mismatches, row = dict(shape.found), {}, grid.row(shape.header)
    for name in [column.name for column in vocabulary.declared if column.later and column.name in found]:
        at = found[name][0]
        found[name] = [at]
        if header_key(row[at]) not in vocabulary.custom:
            below = grid.columns[at].take(np.arange(shape.header + 1, grid.height))
            if needs := unmet_requirement(name, ColumnProfile(row[at], below), found.keys()):
                mismatches[at] = needs
                del found[name]
    return replace(shape, found=found, mismatches=mismatches)


def unmet_requirement(name: str, column: ColumnProfile, found: Set[str]) -> str | None:
    """What a column must hold to be read as `name`, if it does not. `found` are the table's columns.

    A region may have a column of its own under a name that a later version gave a meaning to.
    """
    if name == "unit_id" and not _holds_bag_numbers(column):
        return "unit_id holds bag numbers"
    if name == "abo" and not _holds_group_part(column, blood_group):
        return "abo holds A, B, AB or O"
    if name == "rh" and not (_holds_group_part(column, rh_sign_or_flag) and {"abo", "blood_group"} & found):
        return "rh holds + or -, beside a column of ABO groups"
    if name == "service_level" and "shortage_penalty" in found and not _holds_shares(column):
        return "service_level holds shares, such as 0.95 or 95%"
    if name == "loss" and "multiplier" in found and not _holds_losses(column):
        return "loss holds shares, such as 0.03 or 3%"
    if name == "source" and not _holds_choices(column, FACILITIES_TABLE[name]):
        return "source holds donors or import"
    if name in ("fixed_cost", "urgent_cost") and not _holds_money(column):
        return f"{name} holds amounts of money"
    if name in ("notice", "turnout", "multiplier_sd") and not _holds_numbers(column):
        return f"{name} holds numbers"
    pair = {"demand_mean", "demand_variance"}
    if name in pair and not pair <= found:
        return "demand_mean and demand_variance go together"
    return None


def _holds_bag_numbers(column: ColumnProfile) -> bool:
    """A column headed Unit or Bag may hold a ward or a count instead, so its numbers must be long."""
    if column.filled_rows > _MOST_ROWS_A_BAG * column.distinct:
        return False
    has_digits = with_digits(SERIAL_DIGITS if may_head_counts(column.header) else 1)
    return not column.values or column.holds_serial_numbers or column.value_share(has_digits) >= HALF


def _holds_group_part(column: ColumnProfile, kind: Kind) -> bool:
    return column.distinct <= _MOST_GROUP_SPELLINGS and column.row_count(kind) >= HALF * column.filled_rows


def _holds_choices(column: ColumnProfile, declared: InputColumn) -> bool:
    keys = {header_key(word) for option, others in declared.choices.items() for word in (option, *others)}
    return all(header_key(text) in keys for text in column.values)


def _holds_money(column: ColumnProfile) -> bool:
    """Among mostly amounts, a word is a slip, and is refused when it is read."""

    def is_amount(text: str) -> bool:
        return is_number(text) and read_number(text).sign != "%"

    stated = column.filled_rows - column.row_count(means_blank)
    return not stated or column.row_count(is_amount) > HALF * stated


def _holds_numbers(column: ColumnProfile) -> bool:
    """Half is enough, and "3 days" counts: a column that is left out would book donors too late."""
    stated = column.filled_rows - column.row_count(means_blank)
    return column.row_count(_is_number_or_days) >= HALF * stated


def _is_number_or_days(text: str) -> bool:
    return bool(_NUMBER_OR_DAYS.fullmatch(text))


def _holds_shares(column: ColumnProfile) -> bool:
    def is_share(text: str) -> bool:
        number = read_number(text)
        return 0 < number.point < 1 or 0 < number.comma < 1 or number.sign == "%"

    return not column.filled_rows or column.row_count(is_share) > 0


def _holds_losses(column: ColumnProfile) -> bool:
    """A column headed Loss may instead count units, or money, or hold remarks."""
    limit = 100 if PERCENT.search(column.header) else 1

    def is_too_large(text: str) -> bool:
        number = read_number(text)
        return number.sign not in ("", "%") or bool(np.fmin(number.point, number.comma) >= limit)

    return not column.filled_rows or (column.row_count(is_number) > 0 and not column.row_count(is_too_large))


def pivots_in(top: list[list[str]], vocabulary: Vocabulary) -> Iterator[tuple[int, Shape]]:
    """Each way to read the grid with dates or facilities across, and the number of such headers."""
    for at in range(len(top)):
        dated = _dates_across(top, at, vocabulary, is_date) or _dates_across(top, at, vocabulary, lacks_year)
        yield from filter(None, (dated, _facilities_across(top, at, vocabulary)))


def _dates_across(
    top: list[list[str]], at: int, vocabulary: Vocabulary, is_label: Callable[[str], bool]
) -> tuple[int, Shape] | None:
    """The pivot whose row `at` has dates across, with their number. `is_label` recognizes one."""
    row, facilities = top[at], vocabulary.facilities
    dates = [position for position, text in enumerate(row) if is_label(text)]
    if not dates or any(id_key(text) in facilities for text in row[: dates[0]] if not is_summary(text)):
        return None
    found = vocabulary.match(row)
    if len(dates) < 2 and ("facility" not in found or is_label is lacks_year):
        return None
    if "facility" not in found:
        labelled = {position for positions in found.values() for position in positions}
        below = [p for p in range(dates[0]) if any(id_key(cells[p]) in facilities for cells in top[at + 1 :])]
        below = [position for position in below if position not in labelled]
        if len(below) == 1:
            found["facility"] = below
        elif not {"blood_group", "product"} & found.keys():
            return None
    dropped = ("date", "units", "month", "day", "unit_id", *(["year"] if is_label is is_date else []))
    found = {name: positions for name, positions in found.items() if name not in dropped}
    # A header with a digit among the dates is a mistyped date, and is to be refused as one.
    pivoted = [
        position
        for position, text in enumerate(row)
        if position > min(found.get("facility", dates)[0], dates[0] - 1)
        and (
            any(map(str.isdigit, text)) if is_label is is_date else text and dates[0] <= position <= dates[-1]
        )
        and not (is_summary(text) or vocabulary.is_ignored(text))
        and [position] not in found.values()
    ]
    return len(dates), Shape(at, found, "date", pivoted)


def _facilities_across(top: list[list[str]], at: int, vocabulary: Vocabulary) -> tuple[int, Shape] | None:
    """The pivot whose row `at` has facilities across, with their number."""
    row, facilities = top[at], vocabulary.facilities
    known = [position for position, text in enumerate(row) if id_key(text) in facilities]
    others = ["" if id_key(text) in facilities else text for text in row]
    if not known or any(map(is_date, others[: known[0]])):
        return None
    found = vocabulary.match(others)
    if "date" in vocabulary.missing(found):
        below = [p for p in range(known[0]) if any(is_date(cells[p]) for cells in top[at + 1 : at + 4])]
        if len(below) != 1:
            return None
        found["date"] = below
    if "facility" in found:
        return None
    found = {name: positions for name, positions in found.items() if name not in ("units", "unit_id")}
    pivoted = [position for position in known if not vocabulary.is_ignored(row[position])]
    return len(known), Shape(at, found, "facility", pivoted)


def facility_counts_across(top: list[list[str]], at: int, vocabulary: Vocabulary) -> Shape | None:
    """A table of stock with a column of counts for each facility."""
    row, facilities = top[at], vocabulary.facilities
    pivoted = [
        p for p, text in enumerate(row) if id_key(text) in facilities and not vocabulary.is_ignored(text)
    ]
    first = [first_below(top, at, p) for p in pivoted]
    # "Store" may also head a list of facilities, and their ids may be numbers.
    if not any(text[:1].isdigit() and not is_date(text) for text in first) or (
        len(pivoted) == 1 and id_key(first[0]) in facilities
    ):
        return None
    found = vocabulary.match(["" if p in pivoted else text for p, text in enumerate(row)])
    if "facility" in found or not (found or len(pivoted) > 1):
        return None
    found = {name: positions for name, positions in found.items() if name not in ("units", "unit_id")}
    return Shape(at, found, "facility", pivoted)


def with_products_across(top: list[list[str]], shape: Shape, vocabulary: Vocabulary) -> Shape:
    """The shape with a column of counts for each product, if it has those and no other counts."""
    row, translations = top[shape.header], vocabulary.translations
    if {"units", "unit_id", "product"} & {*shape.provides}:
        return shape
    pivoted = [
        at
        for at in shape.unused(len(row))
        if (product_named(row[at]) or translations.means("product", row[at]))
        and not vocabulary.is_ignored(row[at])
        and first_below(top, shape.header, at).isdigit()
    ]
    # In a history, one such column is likelier to be its units under a header that is not known.
    is_plain = len(pivoted) > (vocabulary.table == "demand_history") and shape.found
    return replace(shape, across="product", pivoted=pivoted) if is_plain else shape


def first_below(top: list[list[str]], row: int, column: int) -> str:
    """The first cell under a header that is not a blank, a dash or a word such as "units"."""
    return next((cells[column] for cells in top[row + 1 :] if not is_plain_unit(cells[column], "day")), "")


def distance_matrix(top: list[list[str]], vocabulary: Vocabulary) -> Shape | None:
    """Distances, with facilities both across a row and down a column to its left."""
    known = np.array([[id_key(text) in vocabulary.facilities for text in row] for row in top])
    left = int(np.argmax(known.any(axis=0)))
    across = np.asarray(known[:, left + 1 :].any(axis=1))
    header = int(np.argmax(across))
    is_a_list = known[header, left] and across[header + 1 :].any()  # whose headers are not known
    if not across.any() or not known[header + 1 :, left].any() or is_a_list:
        return None
    row = top[header]
    named = [at for at in range(left + 1, len(row)) if row[at] and not vocabulary.is_ignored(row[at])]
    pivoted = [at for at in named if known[header, at] or not is_summary(row[at])]
    return Shape(header, {"from": [left]}, "to", pivoted)
