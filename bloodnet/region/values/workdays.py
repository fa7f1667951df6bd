"""Days of the week as people write them, and public holidays by the code of a country or of a part of one."""

from __future__ import annotations

import datetime as dt
import re
import warnings
from difflib import get_close_matches
from functools import lru_cache
from typing import TYPE_CHECKING

from bloodnet.errors import InputError
from bloodnet.findings import quoted
from bloodnet.region.values.dates import WEEKDAY
from bloodnet.region.values.text import without_accents

if TYPE_CHECKING:
    from holidays import HolidayBase

WORKDAYS = "workdays"  # which days those are depends on the setting holidays
EVERY_DAY_IF_BLANK = "leave it blank for every day"
DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

_ENGLISH = ("mondays", "tuesdays", "wednesdays weds", "thursdays", "fridays", "saturdays", "sundays")
# French, German, Spanish, Italian, Portuguese, Dutch and Indonesian, without accents.
_OTHERS = (
    "lundi montag lunes lunedi segunda maandag senin",
    "mardi dienstag martes martedi terca dinsdag selasa",
    "mercredi mittwoch miercoles mercoledi quarta woensdag rabu",
    "jeudi donnerstag jueves giovedi quinta donderdag kamis",
    "vendredi freitag viernes venerdi sexta vrijdag jumat",
    "samedi samstag sabado sabato zaterdag sabtu",
    "dimanche sonntag domingo domenica zondag minggu",
)
# Where two letters begin the names of two days, they mean the German one, which is usually written so.
_SHORT = {"di": 1, "mi": 2, "do": 3, "m": 0, "w": 2, "f": 4}
_SETS = {
    r"\b(work(ing)?|week|business) ?days?\b": "mon-fri",
    r"\bweekends?\b": "sat-sun",
    r"\b(daily|every ?day|all( days)?)\b": "mon-sun",
    r"\bmwf\b": "mon wed fri",
}
_THROUGH = re.compile(r"\s*(?:[-\u2010-\u2014]|\.\.|\b(?:to|through|thru|bis|au?|t/m)\b)\s*")
_BETWEEN = re.compile(r"(?:[\s,;/&+|]|\b(?:and|und|et|y|e|en|dan)\b)+")


def read_weekdays(text: str, otherwise: str = EVERY_DAY_IF_BLANK) -> str:
    """Each day that a text names, in the week's order. A range may run over the weekend.

    A word for working days, on its own, gives WORKDAYS. `otherwise` ends the remedy of a fault.

    >>> [read_weekdays(text) for text in ("Sun-Tue", "mon, Wed & Friday", "workdays")]
    ['Mon Tue Sun', 'Mon Wed Fri', 'workdays']
    """
    words = without_accents(text.casefold())
    if re.fullmatch(r"(work(ing)?|business) ?days?", words):
        return WORKDAYS
    for pattern, meaning in _SETS.items():
        words = re.sub(pattern, meaning, words)
    days: set[int] = set()
    for span in filter(None, _BETWEEN.split(_THROUGH.sub("-", words).replace(".", ""))):
        ends = [day for word in span.split("-") if (day := _day(word)) is not None]
        if len(ends) != span.count("-") + 1:
            days.clear()
            break
        if len(ends) == 2:
            ends = [(ends[0] + step) % 7 for step in range((ends[1] - ends[0]) % 7 + 1)]
        days.update(ends)  # Mon-Wed-Fri is a list
    if not days:
        raise InputError(
            f"{quoted(text)} does not name days of the week. Write them as in Mon-Fri or Mon Wed Fri, or "
            f"{otherwise}."
        )
    return " ".join(DAYS[day] for day in sorted(days))


def is_weekday(text: str) -> bool:
    """One day's English name, such as "Tue"."""
    return bool(re.fullmatch(WEEKDAY, text.casefold()))


def names_weekdays(text: str) -> bool:
    """Whether `read_weekdays` reads it, and it is too long to be a mere code, as "F" may be."""
    try:
        return len(text) > 2 and bool(read_weekdays(text))
    except InputError:
        return False


def _day(word: str) -> int | None:
    if len(word) < 2 or word in _SHORT:
        return _SHORT.get(word)
    for names in (_ENGLISH, _OTHERS):
        days = [day for day in range(7) if any(name.startswith(word) for name in names[day].split())]
        if len(days) == 1:
            return days[0]
    return None


NO_HOLIDAYS = "none"
_EXAMPLE = "Write a country's ISO code, as in KR, or a part's, as in GB-ENG."
_USUAL_WEEKEND = (5, 6)
# The package's categories. "de_facto" has such days as Midsummer Eve in Sweden.
_DAYS_OFF_FOR_ALL, _DAYS_OFF_FOR_SOME = ("public", "de_facto"), ("bank", "government", "optional")
# A later year with no more than this share of these years' holidays lacks some.
_YEARS_KNOWN, _FEWEST_OF_USUAL = range(2023, 2026), 0.4
_CALENDARS_KEPT = 512


def holiday_code(text: str) -> str:
    """The code as it is stored. One that the package does not know is refused, with the nearest that it does.

    >>> holiday_code("gb_eng"), holiday_code("KOR"), holiday_code("UK-Scotland")
    ('GB-ENG', 'KR', 'GB-SCT')
    """
    if text.casefold() == NO_HOLIDAYS:
        return NO_HOLIDAYS
    written, _, part = (piece.strip() for piece in text.replace("_", "-").partition("-"))
    names = _country_names()
    country = names.get(written.upper())
    if country is None or len(written) > 3:
        nearest = country or _nearest_code(text, names)
        hint = f' Did you mean "{nearest}"?' if nearest else ""
        raise InputError(f"{quoted(text)} is not the code of a country with known holidays.{hint} {_EXAMPLE}")
    if not part:
        return country
    calendar = _calendar(country)
    parts = {code.upper(): code for code in calendar.subdivisions}
    parts |= {name.upper(): code for name, code in calendar.subdivisions_aliases.items()}
    if part.upper() not in parts:
        known = f", or one of its parts: {', '.join(calendar.subdivisions)}" if parts else " alone"
        raise InputError(f"{quoted(text)}: {country} has no part {quoted(part)}. Write {country}{known}.")
    return f"{country}-{parts[part.upper()]}"


def holidays_between(code: str, first: dt.date, last: dt.date) -> list[dt.date]:
    """The holidays from `first` to `last`, in order. Those on the country's weekend are days off anyway.

    >>> [str(day) for day in holidays_between("GB-ENG", dt.date(2021, 12, 1), dt.date(2021, 12, 31))]
    ['2021-12-27', '2021-12-28']
    """
    return [] if code == NO_HOLIDAYS else list(_named_holidays(code, first, last))


def weekend_days_worked(code: str, first: dt.date, last: dt.date) -> list[dt.date]:
    """The days of a weekend that were made working days, to make up for a bridge between holidays.

    >>> [str(day) for day in weekend_days_worked("HU", dt.date(2024, 12, 1), dt.date(2024, 12, 31))]
    ['2024-12-07', '2024-12-14']
    """
    if code == NO_HOLIDAYS:
        return []
    # One in December may make up for a day in January, and the other way about.
    calendar = _calendar(code, range(first.year - 1, last.year + 2))
    return sorted(
        day for day in calendar.weekend_workdays if first <= day <= last and calendar.is_weekend(day)
    )


def weekend_of(code: str, day: dt.date) -> set[int]:
    """The weekdays, from Monday as 0, that are the country's weekend in the week from `day`.

    >>> sorted(weekend_of("IL", dt.date(2025, 6, 30))), sorted(weekend_of("none", dt.date(2025, 6, 30)))
    ([4, 5], [5, 6])
    """
    return {each.weekday() for each in _weekend_days(code, day, day + dt.timedelta(6))}


def days_off(code: str, first: dt.date, last: dt.date) -> set[dt.date]:
    """The holidays, and each day that is not worked of what was the weekend at the time."""
    weekends = _weekend_days(code, first, last) - set(weekend_days_worked(code, first, last))
    return weekends | set(holidays_between(code, first, last))


def office_holidays(code: str, first: dt.date, last: dt.date) -> dict[dt.date, str]:
    """The working days on which banks, the government or some employers close, with their names."""
    if code == NO_HOLIDAYS:
        return {}
    public = _named_holidays(code, first, last)
    offices = _named_holidays(code, first, last, _DAYS_OFF_FOR_SOME)
    return {day: name for day, name in offices.items() if day not in public}


def parts_with_more_days_off(code: str, first: dt.date, last: dt.date) -> list[str]:
    """Their codes. A country alone has only the holidays that its parts share."""
    if code == NO_HOLIDAYS or "-" in code:
        return []
    shared, parts = days_off(code, first, last), (f"{code}-{part}" for part in _calendar(code).subdivisions)
    return [part for part in parts if days_off(part, first, last) - shared]


def years_not_known(code: str, first: dt.date, last: dt.date) -> list[int]:
    """Those for which the package gives no holidays, or lacks the ones that follow the moon.

    It raises no error for either: its tables of those dates end, and later years have only the fixed ones.
    """
    if code == NO_HOLIDAYS:
        return []
    fewest = _FEWEST_OF_USUAL * max(_holiday_count(code, year) for year in _YEARS_KNOWN)
    years = range(first.year, last.year + 1)
    return [
        year for year in years if _holiday_count(code, year) <= (fewest if year > _YEARS_KNOWN[-1] else 0)
    ]


def _holiday_count(code: str, year: int) -> int:
    """0 where the package warns that it does not cover the year."""
    from holidays import country_holidays

    with warnings.catch_warnings(record=True, action="always") as heard:
        count = len(country_holidays(code.partition("-")[0], years=year))
    return 0 if any(warning.category is UserWarning for warning in heard) else count


def _named_holidays(
    code: str, first: dt.date, last: dt.date, categories: tuple[str, ...] = _DAYS_OFF_FOR_ALL
) -> dict[dt.date, str]:
    calendar = _calendar(code, range(first.year, last.year + 1), categories)
    return {
        day: name
        for day, name in sorted(calendar.items())
        if first <= day <= last and not calendar.is_weekend(day)
    }


def _weekend_days(code: str, first: dt.date, last: dt.date) -> set[dt.date]:
    days = (first + dt.timedelta(later) for later in range((last - first).days + 1))
    if code == NO_HOLIDAYS:
        return {day for day in days if day.weekday() in _USUAL_WEEKEND}
    return set(filter(_calendar(code).is_weekend, days))


def _nearest_code(text: str, countries: dict[str, str]) -> str | None:
    """The code of the country, or the part of one, whose name is most like the text."""
    if len(text) <= 3:
        return None
    parts = {
        name.upper(): f"{country}-{part}"
        for country in sorted(set(countries.values()))
        for name, part in _calendar(country).subdivisions_aliases.items()
    }
    codes = parts | countries
    return next((codes[name] for name in get_close_matches(text.upper(), codes, n=1, cutoff=0.8)), None)


@lru_cache(_CALENDARS_KEPT)
def _calendar(code: str, years: range = range(0), categories: tuple[str, ...] = ()) -> HolidayBase:
    """Of those categories that the country has, or else of its public holidays. It never adds a year."""
    from holidays import country_holidays

    country, _, part = code.partition("-")
    known = [name for name in categories if name in _calendar(country).supported_categories]
    with warnings.catch_warnings(action="ignore"):  # they are for programmers, and name no setting
        return country_holidays(
            country, part or None, years, expand=False, language="en_US", categories=known or None
        )


def _country_names() -> dict[str, str]:
    """Each country's two-letter code, by its codes and its name in capitals. This loads no calendar."""
    from holidays.registry import COUNTRIES

    return {
        spelling.upper(): spellings[1]
        for module, spellings in COUNTRIES.items()
        for spelling in (module.replace("_", " "), *spellings)
    }
