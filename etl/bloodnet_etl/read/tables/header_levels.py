"""What one row of a pivot's header runs through: days, months, years, groups, products or facilities."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from bloodnet.region.values.blood import blood_group, rh_sign
from bloodnet.region.values.dates import is_written_date, lacks_year
from bloodnet.region.values.isbt import is_product_code
from bloodnet.region.values.numbers import is_number
from bloodnet.region.values.products import product_named
from bloodnet.region.values.statuses import is_no_demand, is_unavailable
from bloodnet.region.values.text import id_key, is_summary
from bloodnet_etl.read.tables.captions import month_alone
from bloodnet_etl.read.tables.days_of_month import day_number, year_number
from bloodnet_etl.read.tables.headers import Vocabulary, group_headers
from bloodnet_etl.read.tables.profile import HALF

CAPTION = "caption"  # a word over all the counts, such as "Month" or "Units issued"
MEASURE = "measure"  # such as Requested and Issued, under each month
NUMBER = "number"  # of a day or a month, as the row above it shows
WORD = "word"  # a name that only the row above it can explain
_PAST_THE_DAYS = "32"


class Level(NamedTuple):
    """`kind` is a declared column, or one of the constants above. `labels` are by position."""

    kind: str
    labels: dict[int, str]


def lowest_levels(row: Sequence[str], vocabulary: Vocabulary) -> Iterator[Level]:
    """Each way to read a row as the last of a header, the likeliest first."""
    cells = {at: text for at, text in enumerate(row) if text}

    def those(test: Callable[[str], object]) -> dict[int, str]:
        return {at: text for at, text in cells.items() if test(text)}

    groups = {at: g.group for at, g in group_headers(cells, vocabulary.translations).items() if not g.rest}
    signed = {group[:-1] for group in groups.values() if group[-1] in "+-"}  # beside O+, O may be a total
    names = those(lambda text: not (is_number(text) or is_summary(text) or vocabulary.match([text])))
    is_history = bool(vocabulary.declared.history_key)
    repeated = those(lambda text: is_history and not is_number(text) and row.count(text) > 1)
    products = those(lambda text: is_product(text, vocabulary))
    if products and is_history:  # in stock, another word may qualify the counts
        products |= {
            at: text for at, text in names.items() if at > min(products) and not is_status(text, vocabulary)
        }
    dates = those(is_date_label)
    if len(dates) > HALF * len(names):  # a word among the dates is a mistyped one, to be refused as such
        span = range(min(dates), max(dates) + 1)
        dates = {at: text for at, text in cells.items() if at in dates or (at in span and at in names)}
    levels = (
        Level(NUMBER, {} if _PAST_THE_DAYS in row else those(day_number)),
        Level("date", dates),
        Level("blood_group", {at: group for at, group in groups.items() if group not in signed}),
        Level("rh", those(rh_sign)),
        Level("facility", those(lambda text: id_key(text) in vocabulary.facilities)),
        Level("product", products),
        Level(MEASURE, repeated if "units" in vocabulary.match(list(repeated.values())) else {}),
        Level(WORD, names if vocabulary.demand_points is None else {}),
    )
    return (level for level in levels if len(level.labels) > 1)


def kind_above(labels: Sequence[str], below: str, vocabulary: Vocabulary) -> tuple[str, bool]:
    """The kind of some labels over a level of the kind `below`, or ""; and whether it is a guess."""
    for kind, is_under, test in (
        ("year", below in (NUMBER, "date", "month"), year_number),
        ("month", below == NUMBER, month_alone),
        ("abo", below == "rh", lambda text: blood_group(text) in ("A", "B", "AB", "O")),
        ("date", below not in ("date", NUMBER), is_date_label),
    ):
        if is_under and all(map(test, labels)):
            return kind, False
    known = {
        "facility": [id_key(text) in vocabulary.facilities for text in labels],
        "blood_group": [all(map(blood_group, labels)) and not set(labels) <= {"A", "B"}],
        "product": [is_product(text, vocabulary) for text in labels],
    }
    for kind, flags in known.items():
        if kind != below and any(flags):
            return kind, not all(flags)
    return (CAPTION, False) if len(set(labels)) == 1 else ("", True)


def spread_right(row: Sequence[str], starts: Sequence[bool], stops: Sequence[bool]) -> dict[int, str]:
    """By position, the label that a merged or a blank cell shares with the one to its left.

    A label counts only over a position that `starts` has as true. It ends before one of `stops`.
    """
    labels, label = {}, ""
    for at, text in enumerate(row):
        if text or stops[at]:
            label = text if (starts[at] or text == label) and not stops[at] else ""
        if label:
            labels[at] = label
    return labels


def count_up(numbers: Sequence[str]) -> bool:
    """Whether each day's or month's number is one more than the last."""
    return all((day_number(b) or 0) - (day_number(a) or 0) == 1 for a, b in pairwise(numbers))


def is_date_label(text: str) -> bool:
    """Whether a header is a date, with or without its year."""
    return is_written_date(text) or lacks_year(text)


def is_product(text: str, vocabulary: Vocabulary) -> bool:
    is_listed = id_key(text) in vocabulary.products or vocabulary.translations.means("product", text)
    return bool(is_listed or ((product_named(text) or is_product_code(text)) and not is_summary(text)))


def is_status(text: str, vocabulary: Vocabulary) -> bool:
    """Whether a label says that its units are not the table's: no demand, or not there to be given."""
    return is_no_demand(text) or (not vocabulary.declared.history_key and is_unavailable(text))
