"""Whether an unknown column was meant for the plan. In a region with stock, its values have a say."""

from collections.abc import Callable, Collection

from bloodnet.region.declarations import Column, Condition
from bloodnet.region.tables.stock import GIVE_EXPIRY
from bloodnet.region.values.dates import is_label_date
from bloodnet.region.values.numbers import is_number
from bloodnet.region.values.weekdays import names_weekdays
from bloodnet_etl.read.files.grid import Cells
from bloodnet_etl.read.tables.headers import Vocabulary, words_of
from bloodnet_etl.read.tables.profile import HALF, ColumnProfile

_NEAR_MISS_SAMPLE = 50  # distinct values


def meant_for(
    header: str, cells: Callable[[], Cells], present: Collection[str], vocabulary: Vocabulary
) -> str | None:
    """The declared column that this one looks meant for. `cells` gives its values, if they are needed."""
    near, table = vocabulary.nearly(header, present), vocabulary.table
    if Condition.HAS_STOCK not in vocabulary.conditions or table not in ("stock", "links", "calendar"):
        return near
    column = ColumnProfile(header, cells(), _NEAR_MISS_SAMPLE)
    if table == "links":
        return "weekdays" if "weekdays" not in present and column.every_value(names_weekdays) else near
    if table == "calendar":
        return "until" if "until" not in present and column.every_value(is_label_date) else near
    # A fridge's export has many columns that share a word with ours: Collected By, Status Date, Donor Age.
    if not near or (near in GIVE_EXPIRY[1:] and set(GIVE_EXPIRY) & set(present)):
        return None
    is_about_another = words_of(header) & ({"by", *present} - {near, "units"})
    return near if not is_about_another and _could_hold(vocabulary.declared[near], column) else None


def _could_hold(declared: Column, column: ColumnProfile) -> bool:
    """Whether most of a column's values are of the declared column's type."""
    if declared.is_number:
        return column.value_share(is_number) > HALF
    holds_dates = column.value_share(is_label_date) > HALF
    return holds_dates if declared.type == "date" else bool(column.values) and not holds_dates
