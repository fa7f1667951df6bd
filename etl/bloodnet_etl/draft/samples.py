"""A look at an export's columns, before anything is known of what they mean."""

import math
from pathlib import Path

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import FindingLog
from bloodnet.region import limits
from bloodnet.region.values.dates import is_written_date, lacks_year
from bloodnet.region.values.text import header_key, is_summary
from bloodnet_etl.draft.clues import ColumnSample, number_in
from bloodnet_etl.draft.draft import HISTORY
from bloodnet_etl.read.files.delimited import read_delimited
from bloodnet_etl.read.files.encoding import to_utf8
from bloodnet_etl.read.files.grid import Grid
from bloodnet_etl.read.files.workbook import Workbook, holds_sheets
from bloodnet_etl.read.sources import read_bytes
from bloodnet_etl.read.tables.headers import Vocabulary

SAMPLE_ROWS = 2000


def sample_columns(path: Path, place: str, code_page: str | None) -> list[ColumnSample]:
    """Each column of the export's table, with rows from all through it. Titles are passed over."""
    grid = _grid(read_bytes(path, place), place, code_page)
    header = _header_row([grid.row(at) for at in range(min(grid.height, limits.TITLE_ROWS + 1))])
    if header is None or header + 1 == grid.height:
        raise InputError(
            f"{place}: holds no table of demand. That takes a row of headers, and rows below it with dates "
            "and units."
        )
    rows = np.unique(np.linspace(header + 1, grid.height - 1, SAMPLE_ROWS).astype(np.intp))
    samples = []
    for name, column in zip(grid.row(header), grid.columns, strict=True):
        cells = column.take(rows)
        is_value = ~(cells.blank() | cells.where(name.__eq__) | cells.where(is_summary))
        cells = cells.take(is_value)
        samples.append(ColumnSample(name, cells, len(rows)))
    return samples


def is_date_label(header: str) -> bool:
    return is_written_date(header) or bool(lacks_year(header))


def _grid(data: bytes, place: str, code_page: str | None) -> Grid:
    """Of a workbook, the sheet with the table's name, or else the largest."""
    if not holds_sheets(data):
        return next(read_delimited(to_utf8(data, place, code_page, FindingLog()), place))
    workbook = Workbook(data, place, code_page)
    named = [sheet for sheet in workbook.sheets if header_key(sheet) == header_key(HISTORY)]
    grids = map(workbook.grid, named or workbook.sheets)
    return max(grids, key=lambda grid: grid.height * len(grid.columns), default=Grid(place, []))


def _header_row(top: list[list[str]]) -> int | None:
    """Of the rows that are about as full as the fullest, the first that looks most like a header."""
    filled = [[text for text in row if text] for row in top]
    most = max(map(len, filled), default=0)
    vocabulary = Vocabulary(HISTORY)

    def likeness(at: int) -> int:
        labels = sum(map(is_date_label, filled[at]))
        has_numbers = any(not math.isnan(number_in(text)) for text in filled[at])
        is_plain = labels > max(1, len(filled[at]) / 2) or not (labels or has_numbers)
        return 3 * is_plain + (0 if labels and not is_plain else len(vocabulary.match(top[at])))

    full = [at for at, row in enumerate(filled) if len(row) >= max(2, min(most - 1, 0.75 * most))]
    best = max(full, key=likeness, default=None)
    return best if best is not None and likeness(best) else None
