"""A region may have a column of its own under a name that a later version gave a meaning to."""

from collections.abc import Set

import numpy as np

from bloodnet.region.values.groups import blood_group, rh_sign_or_flag
from bloodnet.region.values.numbers import is_number, read_number
from bloodnet_etl.read.tables.bags import may_head_counts
from bloodnet_etl.read.tables.losses import PERCENT
from bloodnet_etl.read.tables.profile import HALF, SERIAL_DIGITS, ColumnProfile, Kind, with_digits

# An export of events lists a bag a few times. A column that repeats more than this holds something else.
_MOST_ROWS_A_BAG = 5
_MOST_GROUP_SPELLINGS = 99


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
