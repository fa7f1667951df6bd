"""Dates as people write them. Each is read day-first and month-first, as only its column can say which."""

import datetime as dt
import re
from functools import lru_cache
from typing import Literal, NamedTuple

from bloodnet.findings import Code
from bloodnet.region.values.text import means_blank, without_accents

EARLIEST = dt.date(1970, 1, 1)
LEAP_YEAR = 2024  # stands in for a missing year, as it has every day
ORDERS = {"dmy": "day first", "mdy": "month first"}


class Date(NamedTuple):
    """A text's day, read day-first (`dmy`) and month-first (`mdy`). None where it is no date that way."""

    dmy: dt.date | None
    mdy: dt.date | None
    assumed: Code | None = None  # the warning for what had to be assumed
    has_order: bool = False  # the day and the month are both numbers, before the year
    period: Literal["day", "week", "month"] = "day"  # a numbered week is its Sunday, a month its 1st
    # The time of day, since midnight. None also for a plain 00:00, which databases append to a date.
    minutes: int | None = None

    @property
    def is_valid(self) -> bool:
        """Whether the text is a date in at least one order."""
        return bool(self.dmy or self.mdy)

    def day(self, order: str | None) -> dt.date | None:
        """The day in this order. With no order, only a day on which both agree."""
        if order:
            return self.dmy if order == "dmy" else self.mdy
        return self.dmy if self.dmy == self.mdy else None


NOT_A_DATE = Date(None, None)

# English, French, German, Spanish, Italian, Portuguese, Dutch and Indonesian, without accents.
_MONTH_NAMES = (
    "january janvier januar enero gennaio janeiro januari",
    "february fevrier februar febrero febbraio fevereiro februari",
    "march mars marz mrz marzo marco maart mrt maret",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juin juni junio giugno junho",
    "july juillet juli julio luglio julho",
    "august aout agosto augustus agustus agt",
    "september septembre septiembre settembre setembro",
    "october octobre oktober octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dicembre dezembro desember",
)
WEEKDAY = r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
# Words beside a date that do not change it.
_BESIDE = re.compile(
    rf"^'|^{WEEKDAY}\b[.,]?|,? \(?{WEEKDAY}\.?\)?$| ?г\.?$"
    r"|^(?:(?:lun|mar|mercre|jeu|vendre|same)di|dimanche|mo|di|mi|do|fr|sa|so|[a-z]+tag|mittwoch)\b[.,]?"
)
_WEEK_OF = re.compile(r"(?:w/[ecb]|(?:week|wk) (?:ending|ended|commencing|starting|beginning|of))\b:?")
_HOUR, _HALF_DAY = r"(?:[01]?\d|2[0-3])", r" ?[ap]\.? ?m\.?"
_TIME = re.compile(
    rf"(?:,? (?:at )?|(?<=\d)[t:])"
    rf"(?:{_HOUR}[:.h][0-5]\d(?:[:.][0-6]\d(?:[.,]\d+)?)?(?:{_HALF_DAY})?|{_HOUR}{_HALF_DAY})(?: uhr)?"
    r"(?P<zone> ?(?:z|[a-z]{3,4})?(?:[-+]\d\d?(?::?\d\d)?)?)(?P<year> \d{4})?$"
)
_CLOCK = re.compile(r"(\d\d?)(?:[:.h](\d\d)[\d:.,]*)?(?: ?([ap])\.? ?m\b)?")
_CLOCK_DIGITS = re.compile(r"(?<=[-/.a-z\d]\d\d) ([01]\d|2[0-3])([0-5]\d)$")  # as in 06/30/25 2359
_PACKED = re.compile(rf"((?:19|20)\d\d)(\d\d)(?:(\d\d)(?:\.0|[t ]?({_HOUR})([0-5]\d)(?:[0-5]\d)?)?)?")
# ISBT 128 (ST-001, 2.4.4 to 2.4.9): an expiry, a collection or a production, with any data identifier.
_ISBT = re.compile(r"(?:[=&]?[>*}])?(?:0|(?=[0-3]))(\d\d)([0-3]\d\d)(?: ?([01]\d|2[0-3])([0-5]\d))?(?:\.0)?")
_LAST_MINUTE = 23 * 60 + 59  # what ISBT 128 writes where no time is given
_WEEK_NUMBER = r"(?:w|wk|week|kw|cw)[-. ]?(?P<week>\d\d?)"
_WEEKS = (
    re.compile(rf"(?P<year>\d{{4}})[-/, ]*{_WEEK_NUMBER}(?:-(?P<weekday>[1-7]))?"),
    re.compile(rf"{_WEEK_NUMBER}[-/, ]+(?P<year>\d{{4}})"),
)
_SERIAL = re.compile(r"([2-7]\d{4})(?:[.,](\d+))?")
EXCEL_DAY_ZERO = dt.date(1899, 12, 30)
_FILLERS = {"st", "nd", "rd", "th", "of", "de", "er", "m"}  # statistics offices write 2025M06

DATE_WARNINGS = {
    Code.SERIAL_DATES: "Numbers were read as Excel's serial dates",
    Code.TWO_DIGIT_YEARS: "Two-digit years were read as 1970 to 2069",
    Code.WEEK_NUMBERS: "Week numbers were read as ISO weeks, Monday to Sunday",
    Code.TIME_ZONES_IGNORED: "Time zones were ignored, and each timestamp counts on the date that it shows",
}


def latest_today() -> dt.date:
    """Today where it is latest on Earth, as the files may come from another time zone."""
    return (dt.datetime.now(dt.UTC) + dt.timedelta(hours=14)).date()


@lru_cache(maxsize=1 << 14)
def read_date(text: str) -> Date:
    """A date, week or month in any usual form, with any time of day. NOT_A_DATE if it is none.

    >>> [str(day) for day in read_date("01/02/2025")[:2]], read_date("Jun 2025").period
    (['2025-02-01', '2025-01-02'], 'month')
    """
    text = without_accents(re.sub("[년월일年月日]", " ", text.casefold()))
    text = _BESIDE.sub("", re.sub("[\u2010-\u2014\u2212]", "-", text)).strip()
    if serial := _SERIAL.fullmatch(text):
        day = EXCEL_DAY_ZERO + dt.timedelta(int(serial[1]))
        minutes = round(float(f"0.{serial[2] or 0}") * 24 * 60)
        return Date(day, day, Code.SERIAL_DATES, minutes=minutes or None)
    if label := _WEEK_OF.match(text):
        return _timestamp(text[label.end() :].strip())._replace(period="week")
    for pattern in _WEEKS:
        if week := pattern.fullmatch(text):
            return _iso_week(**week.groupdict())
    return _timestamp(text)


def read_label_date(text: str) -> Date:
    """A date on a bag: any that `read_date` knows, or ISBT 128's `cyyjjj` or `cyyjjjhhmm`.

    `c` is 0 in this century, and Excel drops it. `jjj` is the day of the year. The five digits that are left
    could also be a serial date, but only one from before 2010. The time 0000 is the start of the day.

    >>> [str(read_label_date(text).dmy) for text in ("0270052359", "27005", "46392")]
    ['2027-01-05', '2027-01-05', '2027-01-05']
    """
    if not (code := _ISBT.fullmatch(text)):
        return read_date(text.replace(" 24:00", " 23:59"))
    year, day_of_year, hour, minute = (int(part or 0) for part in code.groups())
    day = dt.date(2000 + year, 1, 1) + dt.timedelta(day_of_year - 1)
    minutes = 60 * hour + minute if code[3] else None
    return Date(day, day, minutes=minutes) if day.year == 2000 + year else NOT_A_DATE


def with_time_of_day(text: str, time: str) -> str:
    """A date on a bag, joined with a time from a column of its own, unless it has an earlier time itself.

    >>> [with_time_of_day(text, "0") for text in ("027005", "0270052359", "2027-01-05", "0270050630")]
    ['0270050000', '0270050000', '2027-01-05 0:00', '0270050630']
    """
    date = read_label_date(text)
    if not date.is_valid or date.minutes not in (None, _LAST_MINUTE) or means_blank(time):
        return text
    if time.isdecimal() and len(time) <= 4:  # 0630, or what Excel leaves of it
        if code := _ISBT.fullmatch(text):
            return f"0{code[1]}{code[2]}{time:0>4}" if time != "2400" else text
        time = f"{int(time) // 100}:{int(time) % 100:02}"
    if date.has_order:
        return text if date.minutes else f"{text} {time}"
    return f"{date.dmy} {time}"


def month_number(word: str) -> int | None:
    """The month, from 1, whose name begins with these three or more letters."""
    word = without_accents(word.casefold())
    months = [
        month
        for month, spellings in enumerate(_MONTH_NAMES, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in spellings.split())
    ]
    return months[0] if len(months) == 1 else None


def is_date(text: str) -> bool:
    return read_date(text).is_valid


def is_written_date(text: str) -> bool:
    """A date, and not just a number that Excel could show as one."""
    date = read_date(text)
    return date.is_valid and date.assumed != Code.SERIAL_DATES


def is_bag_date(text: str) -> bool:
    """A date as on a bag's label: any date, or an ISBT 128 code."""
    return read_label_date(text).is_valid


def lacks_year(text: str) -> bool:
    """Whether a text would be a date with a year after it, as "January" and "23 Jun" would."""
    return (
        len(text) < 20
        and any(map(str.isalpha, text))
        and not is_date(text)
        and is_date(f"{text} {LEAP_YEAR}")
    )


def _timestamp(text: str) -> Date:
    # Without a time first, as the end of "2025. 6. 30" or "Jun 30.25" can pass for one.
    date = _calendar_date(text)
    text = _CLOCK_DIGITS.sub(r" \1:\2", text)
    if date != NOT_A_DATE or not (time := _TIME.search(text)):
        return date
    date = _calendar_date(text[: time.start()] + (time["year"] or ""))
    if date.period != "day":  # "Jun 30 08:00" lacks its year
        return NOT_A_DATE
    date = date._replace(minutes=_minutes(time[0]) or None)
    return date._replace(assumed=Code.TIME_ZONES_IGNORED) if time["zone"] else date


def _minutes(time: str) -> int:
    clock = _CLOCK.search(time)
    assert clock
    hour = int(clock[1])
    if clock[3]:
        hour = hour % 12 + (12 if clock[3] == "p" else 0)
    return 60 * hour + int(clock[2] or 0)


def _iso_week(year: str, week: str, weekday: str | None = None) -> Date:
    try:
        day = dt.date.fromisocalendar(int(year), int(week), int(weekday or 7))
    except ValueError:
        return NOT_A_DATE
    return Date(day, day, Code.WEEK_NUMBERS, period="day" if weekday else "week")


def _calendar_date(text: str) -> Date:
    if len(text) > 40 or not re.fullmatch(r"[a-z0-9][-a-z0-9/.,' ]*", text):
        return NOT_A_DATE
    if re.fullmatch(r"\d{4}\.1", text):  # what a spreadsheet leaves of October, 2024.10
        return NOT_A_DATE
    if packed := _PACKED.fullmatch(text):
        year, month, day, hour, minute = packed.groups()
        date = _date(year, month, day)
        return date._replace(minutes=60 * int(hour) + int(minute) or None) if hour and date.dmy else date
    parts = [part for part in re.findall(r"\d+|[a-z]+", text) if part not in _FILLERS]
    words = [part for part in parts if part.isalpha()]
    numbers = [part for part in parts if part.isdigit()]
    if len(words) == 1 and len(numbers) in (1, 2):
        return _with_month_name(words[0], numbers, month_first=parts[0] == words[0])
    return NOT_A_DATE if words else _all_numbers(numbers)


def _with_month_name(word: str, numbers: list[str], month_first: bool) -> Date:
    if not (month := str(month_number(word) or "")):
        return NOT_A_DATE
    if len(numbers) == 1:
        # Excel writes a month as Jan-23, and a day without its year as 23-Jan.
        return _date(numbers[0], month) if month_first or len(numbers[0]) == 4 else NOT_A_DATE
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _date(year, month, day)


def _all_numbers(numbers: list[str]) -> Date:
    if len(numbers) in (2, 3) and len(numbers[0]) == 4:
        return _date(*numbers)
    if len(numbers) == 2 and len(numbers[1]) == 4:
        return _date(numbers[1], numbers[0])
    if len(numbers) == 3:
        first, second, year = numbers
        dmy, mdy = _date(year, second, first), _date(year, first, second)
        return Date(dmy.dmy, mdy.mdy, dmy.assumed or mdy.assumed, has_order=True)
    return NOT_A_DATE


def _date(year: str, month: str, day: str | None = None) -> Date:
    if len(year) not in (2, 4) or len(month) > 2 or len(day or "") > 2:
        return NOT_A_DATE
    century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
    try:
        date = dt.date(century + int(year), int(month), int(day or 1))
    except ValueError:
        return NOT_A_DATE
    return Date(date, date, Code.TWO_DIGIT_YEARS if century else None, period="day" if day else "month")
