"""A region may have a column of its own under a name that a later version gave a meaning to."""

from collections.abc import Set

from bloodnet.region.values.numbers import read_number
from bloodnet_etl.read.files.grid import Cells
from bloodnet_etl.read.tables.bags import holds_bag_numbers
from bloodnet_etl.read.tables.group_columns import holds_abo, holds_rh
from bloodnet_etl.read.tables.losses import holds_losses


def misfit(column: str, header: str, cells: Cells, found: Set[str]) -> str | None:
    """What these cells need to be read as `column`, if they lack it. `found` are the table's columns."""
    if column == "unit_id" and not holds_bag_numbers(cells, header):
        return "unit_id holds bag numbers"
    if column == "abo" and not holds_abo(cells):
        return "abo holds A, B, AB or O"
    if column == "rh" and not (holds_rh(cells) and {"abo", "blood_group"} & found):
        return "rh holds + or -, beside a column of ABO groups"
    if column == "service_level" and "shortage_penalty" in found and not _holds_shares(cells):
        return "service_level holds shares, such as 0.95 or 95%"
    if column == "loss" and "multiplier" in found and not holds_losses(cells, header):
        return "loss holds shares, such as 0.03 or 3%"
    pair = {"demand_mean", "demand_variance"}
    if column in pair and not pair <= found:
        return "demand_mean and demand_variance go together"
    return None


def _holds_shares(cells: Cells) -> bool:
    numbers = [read_number(text) for text in cells.texts if text]
    return not numbers or any(0 < n.point < 1 or 0 < n.comma < 1 or n.sign == "%" for n in numbers)
