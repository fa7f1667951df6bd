"""Ways to read an export on its own, as `init` does, and to build a workbook."""

import io
from functools import partial

import openpyxl

from bloodnet.findings import FindingLog
from bloodnet_etl.read.loading import Loader, RegionTables


def without_region(folder, content, name="export.csv"):
    """The tables of an export whose hospitals nothing lists."""
    path, findings = folder / name, FindingLog()
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    source = partial(Loader.from_file, path=path, place=name, table="demand_history")
    tables = RegionTables({"demand_history": [source]}, findings, whole_region=False).tables
    findings.raise_faults()
    return tables["demand_history"]


def hospitals(tables):
    return {name for table in tables for name in table.cells["facility"].texts}


def workbook(sheets, merged=()):
    """An .xlsx file from the comma-separated text of each sheet. `merged` are ranges of the first."""
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([int(cell) if cell.isdigit() else cell or None for cell in line.split(",")])
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    book.save(saved)
    return saved.getvalue()
