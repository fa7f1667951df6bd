"""Public holidays, from the `holidays` package, by the code of a country or of a part of one."""

from __future__ import annotations

import datetime as dt
import warnings
from difflib import get_close_matches
from typing import TYPE_CHECKING

from bloodnet.errors import InputError
from bloodnet.findings import quoted

if TYPE_CHECKING:
    from holidays import HolidayBase

NO_HOLIDAYS = "none"
_EXAMPLE = "Write a country's ISO code, as in KR, or a part's, as in GB-ENG."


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
    if code == NO_HOLIDAYS:
        return []
    calendar = _calendar(code, range(first.year, last.year + 1))
    return [day for day in sorted(calendar) if first <= day <= last and not calendar.is_weekend(day)]


def weekend_of(code: str, day: dt.date) -> set[int]:
    """The weekdays, from Monday as 0, that are the country's weekend in the week from `day`.

    >>> sorted(weekend_of("IL", dt.date(2025, 6, 30))), sorted(weekend_of("none", dt.date(2025, 6, 30)))
    ([4, 5], [5, 6])
    """
    if code == NO_HOLIDAYS:
        return {5, 6}
    calendar, week = _calendar(code), (day + dt.timedelta(later) for later in range(7))
    return {day.weekday() for day in week if calendar.is_weekend(day)}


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


def _calendar(code: str, years: range | None = None) -> HolidayBase:
    from holidays import country_holidays

    country, _, part = code.partition("-")
    with warnings.catch_warnings(action="ignore"):  # its notes on deprecated parts are for programmers
        return country_holidays(country, subdiv=part or None, years=years)


def _country_names() -> dict[str, str]:
    """Each country's two-letter code, by its codes and its name in capitals. This loads no calendar."""
    from holidays.registry import COUNTRIES

    return {
        spelling.upper(): spellings[1]
        for module, spellings in COUNTRIES.items()
        for spelling in (module.replace("_", " "), *spellings)
    }
