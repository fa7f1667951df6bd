"""A workbook of demand with a sheet for each month, perhaps beside one that sums up the year."""

import re
from dataclasses import replace

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, name_list
from bloodnet.region.values.dates import ORDERS, is_written_date, lacks_year, read_date
from bloodnet.region.values.text import id_key, is_summary, without_accents
from bloodnet_etl.read.files.grid import Grid
from bloodnet_etl.read.tables.captions import Month, month_alone, months_in, sheet_month, with_years
from bloodnet_etl.read.tables.days_of_month import holds_day_numbers
from bloodnet_etl.read.tables.find_shape import named_in
from bloodnet_etl.read.tables.find_table import find_table
from bloodnet_etl.read.tables.headers import Vocabulary
from bloodnet_etl.read.tables.profile import HALF, ColumnProfile
from bloodnet_etl.read.tables.shape import Shape
from bloodnet_etl.read.tables.table import sheet_and_file_names

_OVERVIEW = re.compile(
    r"\b(summary|overview|pivot|dashboard|charts?|annual|year(ly)?|re[ck]ap\w*|synthese|bilan|annee|annuel"
    r"|(jahres)?ubersicht|zusammenfassung|jahr|resum(e|en|o)|an[nu]*o|anual|riepilogo|overzicht|jaar\w*"
    r"|ringkasan|tahunan|q[1-4]|(tri|se)me?st\w+|triwulan)\b|^\W*(fy ?)?\d{4}([-/]\d{2,4})?$"
)

Found = tuple[Grid, Shape]


def is_overview(sheet: str) -> bool:
    """Whether a sheet's name says that it sums up others, as "Rekap" and "2025" do."""
    plain = without_accents(sheet.casefold())
    return not month_alone(sheet) and (is_summary(sheet) or bool(_OVERVIEW.search(plain)))


def month_sheets(grids: list[Grid], vocabulary: Vocabulary, findings: FindingLog) -> list[Found]:
    """The sheets of the months, each with its month. Empty unless the workbook is laid out that way."""
    named = [g for g in grids if names_a_month(g) and id_key(_name(g)) not in vocabulary.facilities]
    if vocabulary.table != "demand_history" or len(grids) < 2 or not named:
        return []
    found, faults = _tables_in(grids, vocabulary)
    if not found.keys() & named:
        found |= _monthly_totals(named, list(found.values()), vocabulary)
    read = [grid for grid in named if grid in found and not _lists_months(*found[grid])]
    months = [found[grid] for grid in read]
    # Any other sheet may hold more demand, or the same again.
    if not read or not all(_sums_up(found[grid], months) for grid in found if grid not in read):
        return []
    for grid in named:
        if grid not in found and month_alone(_name(grid)) and _has_counts(grid):
            raise faults[grid]
    if len(found) == 1 and any(map(is_written_date, _dates(*months[0]))):
        return []  # it is an ordinary export, whatever its sheet is called
    sheets = _with_months(months, vocabulary)
    for grid in (grid for grid in grids if grid not in read):
        what = "Sheets that hold no single month's demand were left out"
        findings.warn(Code.SHEETS_NOT_READ, vocabulary.table, what, grid.place)
    return sheets


def names_a_month(grid: Grid) -> bool:
    """Whether it is a worksheet whose name is one month's."""
    *sheet, _ = sheet_and_file_names(grid.place)
    return bool(sheet) and len(months_in(sheet[0])) == 1 and not is_overview(sheet[0])


def _name(grid: Grid) -> str:
    return sheet_and_file_names(grid.place)[0]


def _tables_in(grids: list[Grid], vocabulary: Vocabulary) -> tuple[dict[Grid, Found], dict[Grid, InputError]]:
    found, faults = {}, {}
    for grid in grids:
        try:
            found[grid] = find_table(grid, vocabulary)
        except InputError as error:
            faults[grid] = error
    return found, faults


def has_dates(grid: Grid) -> bool:
    """Whether a sheet has what may be dates, or the numbers of its days, in a column or in a row."""
    for column in grid.columns:
        profile = ColumnProfile("", column)
        is_dated = profile.row_share(lambda text: is_written_date(text) or lacks_year(text)) > HALF
        if is_dated or (holds_day_numbers(column) and {"27", "28"} <= set(column.texts)):
            return True
    return any({"27", "28"} <= set(grid.row(at)) for at in range(min(grid.height, 5)))


def _lists_months(grid: Grid, shape: Shape) -> bool:
    """Whether a sheet has a row or a column for each month."""
    dates = _dates(grid, shape)
    return len(dates) > 1 and all(map(month_alone, dates))


def _monthly_totals(named: list[Grid], dated: list[Found], vocabulary: Vocabulary) -> dict[Grid, Found]:
    """The sheets with no dates, which hold their month's totals unless they are extracts of another."""
    undated = [grid for grid in named if not has_dates(grid)]
    if dated and (len(undated) < 2 or not all(_lists_months(*sheet) for sheet in dated)):
        return {}
    return _tables_in(undated, replace(vocabulary, implied=("date",)))[0]


def _sums_up(sheet: Found, months: list[Found]) -> bool:
    """Whether a sheet only repeats those of the months. One called "2024" may hold the days of last year."""
    if _lists_months(*sheet):
        return is_overview(_name(sheet[0])) or len(months) > 1
    known = {month for grid, _ in months for month in months_in(_name(grid))}
    dates = [read_date(text) for text in _dates(*sheet) if is_written_date(text)]
    return is_overview(_name(sheet[0])) and any(
        all(day and known & {Month(day.month), Month(day.month, day.year)} for day in days)
        for days in ([date.day(order) for date in dates] for order in ORDERS)
    )


def _has_counts(grid: Grid) -> bool:
    """False for a form that has not been filled in. One column may number its rows or days."""
    return sum(column.where(lambda text: re.match("[1-9]", text)).sum() > 1 for column in grid.columns) > 1


def _with_months(sheets: list[Found], vocabulary: Vocabulary) -> list[Found]:
    file_place = sheets[0][0].place.partition(', sheet "')[0]
    parts: dict[str | None, list[tuple[Grid, Shape, Month]]] = {}
    for grid, shape in sheets:
        titles = [" ".join(filter(None, grid.row(at))) for at in range(shape.header)]
        month = sheet_month(grid.place, [*titles, *shape.captions])
        assert month
        parts.setdefault(_facility_of(grid, shape, vocabulary), []).append((grid, shape, month))
    result = []
    for part in parts.values():
        months = [month for _, _, month in part]
        if len(set(months)) < len(months):
            twice = [_name(grid) for grid, _, month in part if months.count(month) > 1]
            raise InputError(
                f"{file_place}: the sheets {name_list(twice)} are for the same month. Keep one; or put their "
                "rows in one sheet, or give each its year."
            )
        if all("year" in s.found or any(map(is_written_date, _dates(g, s))) for g, s, _ in part):
            result += [(grid, replace(shape, is_form=True)) for grid, shape, _ in part]
            continue
        firsts = with_years(months, sheet_and_file_names(file_place)[0], file_place)
        dated = sorted(zip(firsts, part, strict=True), key=lambda pair: pair[0])
        result += [(grid, replace(shape, month=first, is_form=True)) for first, (grid, shape, _) in dated]
    return result


def _facility_of(grid: Grid, shape: Shape, vocabulary: Vocabulary) -> str | None:
    """The facility whose sheet it is, if it has no column of them."""
    if vocabulary.demand_points is None and shape.implied_facility:
        return " ".join(word for word in re.findall(r"[^\W\d_]+", _name(grid)) if not month_alone(word))
    return named_in(grid.place, [shape.implied_facility]) if shape.implied_facility else None


def _dates(grid: Grid, shape: Shape) -> list[str]:
    """The distinct texts that stand for dates, down a column or across."""
    texts = shape.labels.get("date") or [grid.columns[at].text(shape.header) for at in shape.pivoted]
    if "date" in shape.found:
        below = np.arange(shape.header + 1, grid.height)
        texts = list(grid.columns[shape.position["date"]].take(below).texts)
    return [text for text in texts if text and not is_summary(text)]
