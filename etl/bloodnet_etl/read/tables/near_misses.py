"""Whether an unknown column was meant for the plan. In a region with stock, its values have a say."""

from collections.abc import Callable, Collection

from bloodnet.errors import InputError
from bloodnet.region.declarations import Column, Condition
from bloodnet.region.tables.stock import GIVE_EXPIRY
from bloodnet.region.values.dates import read_label_date
from bloodnet.region.values.weekdays import read_weekdays
from bloodnet_etl.read.files.grid import Cells
from bloodnet_etl.read.files.sheet import shows_number
from bloodnet_etl.read.tables.headers import Vocabulary, words_of

_SAMPLE = 50


def meant_for(
    header: str, cells: Callable[[], Cells], present: Collection[str], vocabulary: Vocabulary
) -> str | None:
    """The declared column that this one looks meant for. `cells` gives its values, if they are needed."""
    near, table = vocabulary.nearly(header, present), vocabulary.table
    if Condition.HAS_STOCK not in vocabulary.conditions or table not in ("stock", "links", "calendar"):
        return near
    texts = [text for text in cells().texts[:_SAMPLE] if text]
    if table == "links":
        names_days = texts and "weekdays" not in present and all(map(_names_weekdays, texts))
        return "weekdays" if names_days else near
    if table == "calendar":
        return "until" if texts and "until" not in present and all(map(_is_day, texts)) else near
    # A fridge's export has many columns that share a word with ours: Collected By, Status Date, Donor Age.
    if not near or (near in GIVE_EXPIRY[1:] and set(GIVE_EXPIRY) & set(present)):
        return None
    is_about_another = words_of(header) & ({"by", *present} - {near, "units"})
    return near if not is_about_another and _could_hold(vocabulary.declared[near], texts) else None


def _could_hold(column: Column, texts: list[str]) -> bool:
    def most(test: Callable[[str], bool]) -> bool:
        return 2 * sum(map(test, texts)) > len(texts)

    if column.type == "date":
        return most(_is_day)
    return most(shows_number) if column.is_number else bool(texts) and not most(_is_day)


def _is_day(text: str) -> bool:
    date = read_label_date(text)
    return bool(date.dmy or date.mdy)


def _names_weekdays(text: str) -> bool:
    try:
        return len(text) > 2 and bool(read_weekdays(text))
    except InputError:
        return False
