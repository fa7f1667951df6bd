"""Dates whose year, month and day are in different places: columns, headers or the title."""

import re
from collections.abc import Sequence
from itertools import pairwise

from bloodnet.errors import InputError
from bloodnet.findings import names
from bloodnet.region.values.dates import is_date, read_date

_YEARS = re.compile(r"(?<![\d.,])((?:19|20)\d\d)(?:\s?[-/–]\s?(?:19|20)?(\d\d))?(?!\d)")
_ABOUT_THE_REPORT = re.compile(
    r"(?i)\b(printed|generated|exported|created|updated|run on|as of|copyright)\b|©"
)
_LEAP_YEAR = 2024


def lacks_year(text: str) -> bool:
    """As "January" and "23 Jun" do."""
    return (
        len(text) < 20
        and any(map(str.isalpha, text))
        and not is_date(text)
        and is_date(f"{text} {_LEAP_YEAR}")
    )


def years_from_title(labels: Sequence[str], captions: Sequence[Sequence[str]], place: str) -> list[str]:
    """The year of each label such as "January", from the first kind of caption that gives one.

    Under a title such as "2024/25", the year changes where the months start again.
    """
    days = [read_date(f"{label} {_LEAP_YEAR}").dmy for label in labels]
    restarts = [0, *(int(bool(before and after and after < before)) for before, after in pairwise(days))]
    years = next(filter(None, map(_years_in, captions)), [])
    if not years or len(years) != 1 + sum(restarts) or years[-1] - years[0] != sum(restarts):
        doubt = (
            f"the title's {' and '.join(map(str, years))} does not settle it"
            if years
            else "no title gives it"
        )
        raise InputError(
            f'{place}: {names(labels)} have no year, and {doubt}. Write them as in "{labels[0]} '
            f'{years[0] if years else 2025}", or add a column called year.'
        )
    return [str(years[0] + sum(restarts[: at + 1])) for at in range(len(labels))]


def _years_in(captions: Sequence[str]) -> list[int]:
    years = set()
    # The date on which a report was printed says nothing of its months.
    for text in captions:
        if not is_date(text) and not _ABOUT_THE_REPORT.search(text):
            for first, second in _YEARS.findall(re.sub(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}", "", text)):
                years.add(int(first))
                if second and int(second) == (int(first) + 1) % 100:
                    years.add(int(first) + 1)
    return sorted(years)
