"""The one text that a stored date, time or duration has, whichever format held it.

A date is 2025-06-30 or 2025-06-30 08:15:00, and a time alone is 08:15:00. A duration of a day or more is a
date early in 1900, as in Excel's formula bar. Parts of a second are dropped, so 23:59:59.997 keeps its day.
"""

import datetime as dt
import re

from bloodnet.region.values.dates import EXCEL_DAY_ZERO
from bloodnet_etl.read.files.grid import text_of

DAY_ZERO_1904 = dt.date(1904, 1, 1)
DAY = dt.timedelta(1)
_FALSE_LEAP_DAY = 60  # Excel counts a 29 February 1900
_ISO_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ISO_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d)(?:\.\d*)?")
_DAYS_OF_A_TIME_ALONE = ("1899-12-30", "1899-12-31")


def serial_value(days: float, day_zero: dt.date | None = None) -> str | float:
    """A number that is shown as a date or a time. One that is past the calendar's end stays a number.

    >>> serial_value(45838.34375), serial_value(0.25), serial_value(1.5), serial_value(20250630.0)
    ('2025-06-30 08:15:00', '06:00:00', '1900-01-01 12:00:00', 20250630.0)
    """
    start = day_zero or EXCEL_DAY_ZERO + DAY * (days < _FALSE_LEAP_DAY)
    try:
        moment = dt.datetime.combine(start, dt.time()) + dt.timedelta(milliseconds=round(days * 86_400_000))
    except (OverflowError, ValueError):
        return days
    return moment.time().isoformat("seconds") if 0 <= days < 1 else text_of(moment)


def iso_moment_text(stored: str) -> str:
    """Of a date that is stored as 2025-06-30T08:15:00.000."""
    if not (parts := _ISO_MOMENT.fullmatch(stored)):
        return stored.replace("T", " ")
    return (
        parts[2] if parts[1] in _DAYS_OF_A_TIME_ALONE else " ".join(parts.groups()).removesuffix(" 00:00:00")
    )


def iso_duration_value(stored: str, day_zero: dt.date | None) -> str | float:
    """Of a time that is stored as PT08H15M00S. A whole timestamp is stored so if only its time is shown."""
    if not (parts := _ISO_DURATION.fullmatch(stored)):
        return stored
    days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
    return serial_value(
        (days + (hours + (minutes + seconds / 60) / 60) / 24) * (-1 if parts[1] else 1), day_zero
    )
