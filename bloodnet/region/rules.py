"""What a value may be. The files and the changes of a what-if are held to the same rules."""

import datetime as dt
import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from bloodnet.errors import InputError, did_you_mean
from bloodnet.findings import quoted
from bloodnet.model.arrays import Flags, Floats
from bloodnet.model.network import SettingValue
from bloodnet.region import limits
from bloodnet.region.declarations import InputColumn
from bloodnet.region.values.dates import EARLIEST, latest_today, read_date
from bloodnet.region.values.numbers import number_text, read_number
from bloodnet.region.values.text import clean, header_key, spreadsheet_error

# An entry of a PostgreSQL index holds 2,704 bytes, and our widest has three texts.
_TEXT_BYTES = 880
_MOST_BYTES_A_LETTER = 4  # in UTF-8


def parse_value(column: InputColumn, text: str) -> SettingValue:
    """One typed value; a blank is the default. A fault gives the value and the remedy, but no place."""
    text = clean(text)
    if not text:
        if column.default is None:
            raise InputError("the value is blank. Give one.")
        return column.default
    if fault := spreadsheet_error(text):
        raise InputError(fault)
    if column.type == "choice":
        return _choice(column, text)
    if column.type == "date":
        return parse_day(text).isoformat()
    if column.type == "numbers":
        return " ".join(number_text(_observation(part)) for part in text.split())
    if column.type != "text":
        return _number(column, text)
    if len(text) > limits.TEXT_LENGTH:
        raise InputError(f"{quoted(text)} is longer than {limits.TEXT_LENGTH} characters. Shorten it.")
    if is_too_long(text):
        raise InputError(
            f"{quoted(text)} takes more than {_TEXT_BYTES} bytes, which a database cannot index. "
            f"Shorten it to {_TEXT_BYTES // _MOST_BYTES_A_LETTER} characters."
        )
    return column.parse(text) if column.parse else text


def is_too_long(text: str) -> bool:
    return len(text) > limits.TEXT_LENGTH or len(text.encode(errors="replace")) > _TEXT_BYTES


def parse_day(text: str, order: str | None = None, allows_future: bool = False) -> dt.date:
    """A date that stands alone, with no column to settle its order."""
    date = read_date(text)
    days = {day for day in (date.dmy, date.mdy) if day and date.period == "day"}
    if len(days) == 2 and order:
        days = {day for day in days if day == date.day(order)}
    if len(days) == 2:
        raise InputError(f"{quoted(text)} may be day first or month first. Write it as in 2025-06-30.")
    if not days:
        raise InputError(date_fault(text, None))
    day = days.pop()
    if not (allows_future or is_plausible(day)):
        raise InputError(date_fault(text, day))
    return day


def _choice(column: InputColumn, text: str) -> str:
    for choice, spellings in column.choices.items():
        if header_key(text) in map(header_key, (choice, *spellings)):
            return choice
    allowed = ", ".join(column.choices)
    raise InputError(f"{quoted(text)} is not one of {allowed}.{did_you_mean(text, column.choices)}")


def _observation(text: str) -> float:
    number = read_number(text)
    if "," in text or number.sign or not number.point >= 0:
        raise InputError(f"{quoted(text)} is not a demand. Write numbers from 0 up, as in 12 9 14.5.")
    return number.point


def _number(column: InputColumn, text: str) -> int | float:
    number = read_number(text)
    if "," in text and abs(number.point - number.comma) > 0:
        point, comma = number_text(number.point), number_text(number.comma)
        raise InputError(f"{quoted(text)} may be {point} or {comma}. Write one of those.")
    value = number.comma if math.isnan(number.point) else number.point
    if math.isnan(value) or not allows_sign(column, number.sign):
        raise InputError(number_fault(column, text))
    if out_of_bounds(column, np.array([value]))[0]:
        raise InputError(bounds_fault(column, value))
    return int(value) if column.type == "integer" else value


def allows_sign(column: InputColumn, sign: str) -> bool:
    return not sign or column.sign == ("percent" if sign == "%" else "currency")


def number_fault(column: InputColumn, text: str) -> str:
    if fault := spreadsheet_error(text):
        return fault
    if sign := read_number(text).sign:
        return f"{quoted(text)} has a {sign} sign, which {column.name} cannot have. Write a plain number."
    blank = ", or leave it blank for no limit" if column.default == math.inf else ""
    return f"{quoted(text)} is not a number. Write the number alone, with no unit or note{blank}."


def out_of_bounds(column: InputColumn, values: Floats) -> Flags:
    """Which values the column does not allow. NaN is a blank; only a capacity may be infinite."""
    bad = (values <= column.low if column.above_low else values < column.low) | (values > column.high)
    if column.type == "integer":
        bad |= np.floor(values) < values
    bad |= np.isinf(values) & (values != column.default)
    return bad


def bounds_text(column: InputColumn) -> str:
    if column.high == math.inf:
        return f"{column.low:g} or more"
    return f"in {'(' if column.above_low else '['}{column.low:g}, {column.high:g}]"


def bounds_fault(column: InputColumn, value: float) -> str:
    """What to say of a value that `out_of_bounds` marks."""
    shown = number_text(value)
    if math.isinf(value):
        return "the number is too large. Check its size."
    if value < 0 == column.low:
        if column.name == "units" and column.type == "number":  # of demand; stock is whole
            return f"{shown} is negative. Remove the row, or take a return off the issue that it undoes."
        return f"{shown} is negative, which {column.name} cannot be. Check its sign."
    if column.type == "integer":
        return f"{shown} is not a whole number that is {bounds_text(column)}. Write one that is."
    remedy = "Check the value."
    if column.name == "multiplier" and 1.5 < value < 50:
        remedy = f"It is the share that arrives. If {shown}% is lost, write {shown}% in a column called loss."
    elif column.name == "yield":
        remedy = "It is the units that one donation gives; if the product is not made, remove the row."
    elif column.sign == "percent" and 1 < value <= 100:
        remedy = f"For {shown}%, write {value / 100:.10g} or {shown}%."
    elif column.name == "multiplier":
        remedy = "It is the share that arrives; to close a link, give it capacity 0."
    return f"{shown} is not {bounds_text(column)}. {remedy}"


def is_plausible(day: dt.date) -> bool:
    return EARLIEST <= day <= latest_today()


def date_fault(text: str, day: dt.date | None) -> str:
    """What to say of a text that is no date, or whose date is not plausible."""
    if day is None:
        return spreadsheet_error(text) or f"{quoted(text)} is not a date. Write it as in 2025-06-30."
    shown = text if text == day.isoformat() else f"{quoted(text)}, read as {day},"
    return f"{shown} is {f'before {EARLIEST.year}' if day < EARLIEST else 'in the future'}. Check its year."


class Breach(NamedTuple):
    """The rows that break one rule between columns, and what to say of the row at a position."""

    column: str
    rows: Flags
    fault: Callable[[int], str]


def breaches(numbers: Mapping[str, Floats]) -> list[Breach]:
    """The rules between the columns of links or of demand_points, whichever are given. NaN is a blank."""
    found = []
    for pair in (
        ("cost_power", "cost_exponent"),
        ("demand_low", "demand_high"),
        ("demand_mean", "demand_variance"),
    ):
        if all(name in numbers for name in pair):
            found += [_alone(numbers, *pair), _alone(numbers, *reversed(pair))]
    if "demand_low" in numbers and "demand_high" in numbers:
        low, high = numbers["demand_low"], numbers["demand_high"]

        def upside_down(row: int) -> str:
            ends = f"{number_text(low[row])} is above demand_high, {number_text(high[row])}"
            return f"{ends}. Check both, or swap them."

        found.append(Breach("demand_low", low > high, upside_down))
    if "multiplier" in numbers and "multiplier_sd" in numbers:
        found.append(_impossible_spread(numbers["multiplier"], numbers["multiplier_sd"]))
    return [breach for breach in found if breach.rows.any()]


def _impossible_spread(multiplier: Floats, spread: Floats) -> Breach:
    """A share with the mean m varies most if it is always 0 or 1, and its variance is then m·(1 − m)."""
    most = np.sqrt(np.maximum(multiplier * (1 - multiplier), 0))

    def fault(row: int) -> str:
        given = f"{number_text(spread[row])} is impossible"
        if multiplier[row] == 1:
            return (
                f"{given} where all that enters arrives. Give the multiplier too, such as a turnout of 0.8."
            )
        return (
            f"{given}: a multiplier of {multiplier[row]:.3g} cannot vary by more than {most[row]:.2g}. For 5 "
            "points of turnout either way, write 0.05."
        )

    return Breach("multiplier_sd", spread > most + 1e-9, fault)


def _alone(numbers: Mapping[str, Floats], given: str, partner: str) -> Breach:
    return Breach(
        given,
        ~np.isnan(numbers[given]) & np.isnan(numbers[partner]),
        lambda row: f"{number_text(numbers[given][row])} is given without {partner}. Give both or neither.",
    )


NOT_BOOKED = (
    "a link that leaves no origin, where no donors are booked. Leave it blank; a journey's time goes in days."
)
TOTAL_LOSS = "a loss of 1 is all that enters. For 1%, write 0.01 or 1%; to close a link, give it capacity 0."


def one_minus(shares: Floats) -> Floats:
    """1 − share, rounded so that a loss gives the very multiplier that one would type.

    >>> 1 - 0.07, one_minus(np.array([0.07])).item()
    (0.9299999999999999, 0.93)
    """
    return np.round(1 - shares, 14)
