"""Monthly forms, whose days are numbered from 1 to 31 ahead of time, whether or not the month has them."""

import calendar
import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, counted, quoted
from bloodnet.model.arrays import Flags, Ints
from bloodnet.region.histories import Days, month_ends
from bloodnet.region.values.dates import ORDERS, WEEKDAY, read_date
from bloodnet.region.values.numbers import read_number
from bloodnet.region.values.text import header_key, means_blank
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.tables.captions import Month, month_alone, sheet_month, with_years, years_from_title
from bloodnet_etl.read.tables.profile import HALF
from bloodnet_etl.read.tables.table import Table, sheet_and_file_names

DAY_HEADER = re.compile(r"day( of month)?|tag|jour|d[ií]a|giorno|dag|tanggal|tgl\.?|день|число|[일日]", re.I)
_DAY = re.compile(
    rf"(?:(?:day|d|tgl|{WEEKDAY})[._]? ?)?(0?[1-9]|[12]\d|3[01])(?:\.0?|st|nd|rd|th|er|[일日]| {WEEKDAY})?",
    re.IGNORECASE,
)
_OTHER_PERIOD = re.compile(r"week|wk|period|^month|quarter|year")
_YEAR = re.compile(r"(?i)(?:(?:year|ann[ée]e|jahr|a[nñ]n?o|jaar|tahun) )?((?:19|20)\d\d)(?:\.0|[년年])?")
_MOST_SPELLINGS = 100  # of the days. A column with more values holds something else.


def day_number(text: str) -> int | None:
    """The day of the month that a label such as "07", "7th" or "Day 7" gives."""
    return int(day[1]) if (day := _DAY.fullmatch(text)) else None


def year_number(text: str) -> int | None:
    return int(year[1]) if (year := _YEAR.fullmatch(text)) else None


def holds_day_numbers(cells: Cells, header: str = "") -> bool:
    if len(cells.texts) > _MOST_SPELLINGS or _OTHER_PERIOD.search(header_key(header)):
        return False
    texts = [text for text in cells.texts if text]
    return sum(bool(day_number(text)) for text in texts) > HALF * len(texts)


def with_whole_dates(table: Table, month: dt.date | None, findings: FindingLog) -> Table:
    """The table with a date for each day's number, and without the empty cells of days that do not exist.

    The month is that of the table's column, or else `month`, or else that of its captions.
    """
    cells, days = dict(table.cells), table.cells["date"]
    months = _months(table, month, findings)
    numbers = np.array([day_number(text) or 0 for text in days.texts])[days.codes]
    lengths = [calendar.monthrange(first.year, first.month)[1] for first in months.values]
    absent = numbers > np.array(lengths)[months.codes]

    def fault(at: int) -> str:
        return (
            f"{months.text(at)} has no day {numbers[at]}, but units are given for it. Move them to their "
            "day, or correct the month."
        )

    if faults := table.faults("units", absent & ~_is_empty(table), fault):
        raise InputError(*faults)
    codes, pairs = pd.factorize(days.codes.astype(np.intp) * len(months.texts) + months.codes)
    day_of, month_of = np.divmod(pairs, len(months.texts))
    texts = objects(
        f"{first}-{number:02}" if (number := day_number(text)) else text
        for text, first in zip(days.texts[day_of], months.texts[month_of], strict=True)
    )
    cells["date"] = Cells(codes.astype(np.int32), days.values[day_of], texts)
    cells = {name: column for name, column in cells.items() if name not in ("month", "year")}
    return replace(table, cells=cells, is_form=True).take(~absent)


def _months(table: Table, month: dt.date | None, findings: FindingLog) -> Cells:
    """Each record's month: its first day as the value, and "2025-06" as the text."""
    codes: Ints = np.zeros(len(table), np.intp)
    if "month" in table.cells:
        columns = [table.cells[name] for name in ("month", "year") if name in table.cells]
        written = Cells.side_by_side(columns, "\t")
        codes, order = pd.factorize(written.codes)
        firsts = _months_of_column(table, [written.values[at].split("\t") for at in order], codes, findings)
    else:
        firsts = [month or _month_of_captions(table)]
        what = "The month was taken from the title, or the name of the sheet or file"
        findings.warn(Code.MONTH_ASSUMED, table.name, what, f"{table.place} as {firsts[0]:%Y-%m}")
    return Cells(codes.astype(np.int32), objects(firsts), objects(f"{first:%Y-%m}" for first in firsts))


def _month_of_captions(table: Table) -> dt.date:
    for column in table.unknown_columns():
        if len(set(map(month_alone, column.values))) > 1 and column.value_share(month_alone) > HALF:
            raise InputError(
                f"{table.place}, row {table.header_row}, column {quoted(column.header)}: holds months. Add "
                f"to the columns table: {table.name},month,{column.header}"
            )
    if not (month := sheet_month(table.place, table.captions)):
        raise InputError(
            f"{table.place}, row {table.header_row}: the days are numbered, and nothing gives their month. "
            'Write it in a title, or in the name of the sheet or file, as in "June 2025"; or add a column '
            "called month."
        )
    if "year" in table.cells and len(years := table.cells["year"].texts) == 1:
        month = Month(month.number, year_number(years[0]))
    return with_years([month], sheet_and_file_names(table.place)[-1], table.place)[0]


def _months_of_column(
    table: Table, written: Sequence[Sequence[str]], codes: Ints, findings: FindingLog
) -> list[dt.date]:
    """The first day of each month. `written` has the cell of each, with that of its year if there is one."""
    months = []
    for at, (text, *years) in enumerate(written):
        number = day_number(text) if text[:1].isdigit() and text.removesuffix(".0").isdigit() else None
        month = Month(number) if number and number <= 12 else month_alone(text)
        year = year_number(years[0]) if years else month and month.year
        if not month or (years and (not year or month.year not in (None, year))):
            name = "year" if month else "month"
            cell = table.cells[name].text(record := int(np.argmax(codes == at)))
            raise InputError(
                f"{table.cell(name, record)}: {quoted(cell)} is not this row's {name}. Write it as in "
                f"{'2025' if month else 'June'}."
            )
        months.append(Month(month.number, year))
    if labels := [calendar.month_name[month.number] for month in months if not month.year]:
        captions = [table.captions, *([name] for name in sheet_and_file_names(table.place))]
        found = years_from_title(labels, captions, f"{table.place}, row {table.header_row}")
        what = "The year was taken from the title, or the name of the sheet or file"
        example = f"{table.place} ({quoted(labels[0])} of {found[0]})"
        findings.warn(Code.YEAR_ASSUMED, table.name, what, example)
        years_left = map(int, found)
        months = [Month(month.number, month.year or next(years_left)) for month in months]
    return [dt.date(month.year or 0, month.number, 1) for month in months]


def without_days_to_come(
    tables: Sequence[Table], as_of: str | None, order: str | None, findings: FindingLog
) -> list[Table]:
    """The history without the zeros that fill its forms from the last day with demand to the end of a month.

    Zeros up to `as_of` stay, and so do any after which the form is blank.
    """
    if not any(table.is_form and len(table) for table in tables):
        return list(tables)
    days = [_days(table, order) for table in tables]
    with_demand = [own[~_is_empty(table)] for table, own in zip(tables, days, strict=True)]
    last = np.fmax.reduce(np.concatenate([*with_demand, np.array([as_of], "M8[D]")]))
    result = []
    for table, own in zip(tables, days, strict=True):
        to_come = (own > last) & table.is_form
        if to_come.any() and _fills_its_month(table, own[to_come].max()):
            findings.warn(
                Code.BLANK_UNITS,
                table.name,
                f"Zeros after {last} were taken for dates still to come; if they had no demand, set as_of",
                f"{table.place} ({counted(len(np.unique(own[to_come])), 'date')})",
            )
            result.append(table.take(~to_come))
        else:
            result.append(table)
    return result


def _fills_its_month(table: Table, last: np.datetime64) -> bool:
    is_monthly = all(read_date(text).period == "month" for text in table.cells["date"].texts)
    return is_monthly or bool(month_ends(np.array([last]))[0] == last)


def _days(table: Table, order: str | None) -> Days:
    """NaT where a date cannot be read. With no `order`, the one is taken in which the dates lie closest."""
    cells = table.cells["date"]
    dates = list(map(read_date, cells.texts))
    orders = [order] if order else ORDERS
    readings = [np.array([date.day(one) for date in dates], "M8[D]") for one in orders]
    days: Days = min(readings, key=lambda days: (np.isnat(days).sum(), len(np.unique(days.astype("M8[M]")))))
    return days[cells.codes]


def _is_empty(table: Table) -> Flags:
    """The records whose units are 0, or a mark for none."""
    return table.cells["units"].where(
        lambda text: means_blank(text) or text.casefold() in ("x", "/") or 0 in read_number(text)[:2]
    )
