"""Dates that have lost their format, in a workbook that counts days from 1904 and not from 1900."""

import datetime as dt
import re
from dataclasses import replace

from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.region.tables import TABLES
from bloodnet.region.values.dates import DATE_WARNINGS, read_date
from bloodnet.region.values.text import header_key
from bloodnet_etl.read.files.grid import Cells, objects, text_of
from bloodnet_etl.read.tables.table import Table

_FIRST_SERIAL_IN_STOCK = 40_000  # below it, five digits are an ISBT 128 date without its first zero


def with_dates_from(day_zero: dt.date | None, table: Table, findings: FindingLog) -> Table:
    """The table with each serial date written out, counted from the workbook's own first day."""
    if day_zero is None:
        return table
    least = _FIRST_SERIAL_IN_STOCK if table.name == "stock" else 0
    told = False

    def written_out(text: str) -> str:
        nonlocal told
        is_serial = re.fullmatch(r"[\d.,]+", text) and read_date(text).assumed == Code.SERIAL_DATES
        if not is_serial or (days := float(text.replace(",", "."))) < least:
            return text
        moment = dt.datetime.combine(day_zero, dt.time()) + dt.timedelta(seconds=round(days * 86_400))
        if not told:
            findings.warn(
                Code.SERIAL_DATES,
                table.name,
                DATE_WARNINGS[Code.SERIAL_DATES],
                f"{table.place} ({quoted(text)} as {moment.date()})",
            )
            told = True
        return text_of(moment)

    cells = dict(table.cells)
    for name in (column.name for column in TABLES[table.name] if column.type == "date"):
        if name in cells:
            cells[name] = replace(cells[name], texts=objects(map(written_out, cells[name].texts)))
    if table.name == "settings":
        values = cells["value"]
        is_date = cells["setting"].where(lambda name: header_key(name) == "asof")
        stored = values.values[values.codes]
        stored[is_date] = [written_out(text) for text in values.all_texts()[is_date]]
        cells["value"] = Cells.of(stored)
    return replace(table, cells=cells)
