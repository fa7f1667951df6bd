"""The month and the year that a title, or the name of a sheet or file, gives to dates that lack them."""

import datetime as dt
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from bloodnet.errors import InputError
from bloodnet.findings import name_list, quoted
from bloodnet.region.values.dates import LEAP_YEAR, ORDERS, is_date, month_number, read_date
from bloodnet.region.values.text import without_accents
from bloodnet_etl.read.tables.table import sheet_and_file_names

_YEAR = r"(?:19|20)\d\d"
_YEARS = re.compile(rf"(?<![\d.,])({_YEAR})(?:\s?[-/–]\s?(?:19|20)?(\d\d))?(?!\d)")
_ABOUT_THE_REPORT = re.compile(
    r"(?i)\b(printed|generated|exported|created|updated|run on|as of|copyright)\b|©"
)
_NUMERIC_DAY = r"\d{4}[-./]\d\d?[-./]\d\d?|\d\d?[-./]\d\d?[-./]\d{4}"
_WHOLE_DATE = re.compile(
    rf"(?<!\d)(?:{_NUMERIC_DAY}|{_YEAR}[01]\d[0-3]\d|\d\d?[-. ]+[a-z]{{3,}}[-., ]+{_YEAR}"
    rf"|[a-z]{{3,}}\.? \d\d?,? {_YEAR})(?!\d)"
)
_FIRST_OF_RANGE = re.compile(r"\b0?1\.? ?(?:-|–|to|au|bis|al?|t/m|s/d|s\.d\.) ?$")
_NUMBERED_MONTHS = (
    re.compile(rf"(?<!\d)(?P<year>{_YEAR})[-./ m]?(?P<month>0[1-9]|1[0-2])(?!\d)"),
    re.compile(rf"(?<!\d)(?P<month>0[1-9]|1[0-2])[-./ ](?P<year>{_YEAR})(?!\d)"),
)
_EAST_ASIAN_MONTH = re.compile(r"(?<!\d)(0?[1-9]|1[0-2]) ?[월月]")
_LABELLED_MONTH = re.compile(r"\b(?:month|mois|monat|mese?|maand|bulan) ?:? (0?[1-9]|1[0-2])(?![-./\d])")
_WORD = re.compile(rf"(?P<word>[a-z]{{3,}})(?:[-./, ]*(?:del? )?(?P<year>{_YEAR})(?!\d))?")
# Other runs of three letters, such as "des" and "set", are a month only before a year; "out" not even then.
_SHORT_NAMES = "jan feb mar apr may mai mei jun jul aug sep oct okt nov dec"
_NO_MONTH = re.compile(r"\b(?:out|de?[lo] mar)\b")
_NUMBER_IN_FRONT = re.compile(r"^\d\d?[-.) ]+(?=[a-z])")  # which keeps sheets in order


class Month(NamedTuple):
    number: int
    year: int | None = None


def month_alone(text: str) -> Month | None:
    """The month that is all that a text says. A workbook stores one as its first day.

    >>> [month_alone(text) for text in ("Okt", "Jan-25", "2025-03-01", "7월", "2025-03-02")]
    ... # doctest: +NORMALIZE_WHITESPACE
    [Month(number=10, year=None), Month(number=1, year=2025), Month(number=3, year=2025),
     Month(number=7, year=None), None]
    """
    if number := month_number(text.removesuffix(".")):
        return Month(number)
    if numbered := _EAST_ASIAN_MONTH.fullmatch(text):
        return Month(int(numbered[1]))
    date = read_date(text.replace("_", " "))
    if (day := date.day(None)) and day.day == 1 and date.period != "week":
        return Month(day.month, day.year)
    return None


def months_in(text: str) -> list[Month]:
    """The months that a caption names. A single date is likelier the day of the export, and names none.

    >>> [months_in(text) for text in ("Issues, 1-30 June 2025", "Sorties des CGR au 5 juin 2025")]
    [[Month(number=6, year=2025)], []]
    """
    plain = without_accents(text.casefold()).replace("_", " ")
    if report := _ABOUT_THE_REPORT.search(plain):
        plain = plain[: report.start()]
    if month := month_alone(text) or month_alone(_NUMBER_IN_FRONT.sub("", plain)):
        return [month]
    dates = [date for date in _WHOLE_DATE.finditer(plain) if is_date(date[0])]
    found = _months_spanned(dates, plain)
    found += [Month(int(month)) for month in _EAST_ASIAN_MONTH.findall(text) + _LABELLED_MONTH.findall(plain)]
    for date in dates:
        plain = plain.replace(date[0], " ")
    for pattern in _NUMBERED_MONTHS:
        found += [Month(int(match["month"]), int(match["year"])) for match in pattern.finditer(plain)]
    for word, year in _WORD.findall(_NO_MONTH.sub("", plain)):
        if (number := month_number(word)) and (year or len(word) > 3 or word in _SHORT_NAMES.split()):
            found.append(Month(number, int(year) if year else None))
    with_year = {month.number for month in found if month.year}
    return list(dict.fromkeys(month for month in found if month.year or month.number not in with_year))


def _months_spanned(dates: Sequence[re.Match[str]], text: str) -> list[Month]:
    if len(dates) == 1 and not _FIRST_OF_RANGE.search(text[: dates[0].start()]):
        return []
    readings = [[read_date(date[0]).day(order) for date in dates] for order in ORDERS]
    spans = [{Month(day.month, day.year) for day in days if day} for days in readings if all(days)]
    return sorted(min(spans, key=len, default=()), key=lambda month: month.number)


def sheet_month(place: str, titles: Sequence[str]) -> Month | None:
    """The one month of a sheet or file, with its year if the sheet's name or the titles give one.

    Raises InputError if they disagree, as they do in a copy of last month's sheet.
    """
    *sheet, file = sheet_and_file_names(place)
    said = [(text, month) for text in sheet for month in months_in(text)]
    in_titles = [(text, month) for text in titles for month in months_in(text)]
    count = len({month.number for _, month in in_titles})
    if said:  # a title of several months is the whole workbook's
        said += in_titles if count == 1 else []
    else:  # a file that is named for a day was exported on it
        is_for_a_day = is_date(file) and read_date(file).period != "month"
        said = in_titles + [(file, month) for month in months_in(file) if not is_for_a_day]
    return _agreed(place, said, [*sheet, *titles])


def _agreed(place: str, said: Sequence[tuple[str, Month]], captions: Sequence[str]) -> Month | None:
    if not said:
        return None
    numbers, years = {month.number for _, month in said}, {month.year for _, month in said} - {None}
    if len(numbers) > 1 or len(years) > 1:
        texts = list(dict.fromkeys(text for text, _ in said))
        raise InputError(
            f"{place}: more than one month is named, in {name_list(texts)}. Give the title and the name the "
            "same month, or add a column called month."
        )
    years = years or set(years_in(captions))
    return Month(numbers.pop(), years.pop() if len(years) == 1 else None)


def with_years(months: Sequence[Month], file: str, place: str) -> list[dt.date]:
    """The first day of each of a file's months, in the file's order. Its name gives missing years."""
    labels = [f"{dt.date(LEAP_YEAR, month.number, 1):%B}" for month in months if not month.year]
    step = -1 if all(a.number > b.number for a, b in pairwise(months)) and len(months) > 2 else 1
    years = iter(years_from_title(labels[::step], [[file]], place)[::step] if labels else ())
    firsts = [dt.date(month.year or int(next(years)), month.number, 1) for month in months]
    named = months_in(file)
    # "Export January 2025" may hold the December before it.
    if labels and len(named) == 1 and max(firsts).month > named[0].number:
        raise InputError(
            f"{place}: the year of {max(firsts):%B} is not clear from the name {quoted(file)}. Write it "
            "after each month."
        )
    return firsts


def years_from_title(labels: Sequence[str], captions: Sequence[Sequence[str]], place: str) -> list[str]:
    """The year of each label such as "January", from the first kind of caption that gives one.

    Under a title such as "2024/25", the year changes where the months start again.
    """
    days = [read_date(f"{label} {LEAP_YEAR}").dmy for label in labels]
    restarts = [0, *(int(bool(before and after and after < before)) for before, after in pairwise(days))]
    years = next(filter(None, map(years_in, captions)), [])
    if not years or len(years) != 1 + sum(restarts) or years[-1] - years[0] != sum(restarts):
        doubt = (
            f"the title's {' and '.join(map(str, years))} does not settle it"
            if years
            else "no title gives it"
        )
        raise InputError(
            f'{place}: {name_list(labels)} have no year, and {doubt}. Write them as in "{labels[0]} '
            f'{years[0] if years else 2025}", or add a column called year.'
        )
    return [str(years[0] + sum(restarts[: at + 1])) for at in range(len(labels))]


def years_in(captions: Sequence[str]) -> list[int]:
    years = set()
    # The date on which a report was printed says nothing of its months.
    for text in captions:
        if not is_date(text) and not _ABOUT_THE_REPORT.search(text):
            for first, second in _YEARS.findall(re.sub(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}", "", text)):
                years.add(int(first))
                if second and int(second) == (int(first) + 1) % 100:
                    years.add(int(first) + 1)
    return sorted(years)
