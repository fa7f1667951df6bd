"""Rows of stock that nothing read tells apart. They may be two fridges, or one shelf counted twice."""

import pandas as pd

from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.model.arrays import Flags
from bloodnet_etl.read.files.grid import Codes
from bloodnet_etl.read.tables.added_rows import totals_by_value
from bloodnet_etl.read.tables.profile import MOST_CATEGORIES
from bloodnet_etl.read.tables.table import Table


def check_added_counts(table: Table, rows: pd.DataFrame, counts: Flags, findings: FindingLog) -> None:
    """`rows` are the table's values, and `counts` marks those that count. A bag has its number to go by."""
    added = counts & (rows["bag"] == "").to_numpy()
    if table.row_is_a_unit or not added.any():
        return
    table, rows = table.take(added), rows[added]
    cells = table.cells | table.written
    key = pd.DataFrame({name: cells[name].codes for name in cells if name not in ("units", "counted")})
    if not (again := key.duplicated().to_numpy()).any():
        return

    def splits(codes: Codes) -> bool:
        return bool((again & ~key.assign(_=codes).duplicated().to_numpy()).any())

    apart = [
        (header, column)
        for header, column in zip(table.unused_headers, table.unused, strict=True)
        if splits(column.codes)
    ]
    if (
        not apart
        and "counted" in cells
        and not cells["counted"].blank().any()
        and splits(cells["counted"].codes)
    ):
        findings.refuse(
            f"{table.lines(again)}, column {quoted(table.headers['counted'])}: the same shelf is counted at "
            "another time too. Keep only the last count."
        )
    elif not apart:
        what = "Rows of stock for the same shelf and expiry were added together; remove any that are doubles"
        findings.warn(Code.ROWS_ADDED_TOGETHER, table.name, what, table.lines(again))
    for header, column in apart:
        if header and len(column.texts) <= MOST_CATEGORIES:
            totals = totals_by_value(column, rows["units"].to_numpy())
            findings.warn(
                Code.UNKNOWN_COLUMN_SPLITS_UNITS,
                table.name,
                "Rows of stock that only an unknown column tells apart were added together; if it holds "
                "products, statuses or the day of the count, say so in the columns table, and if not, ignore "
                "it there",
                f"{table.place}, column {quoted(header)}: {totals}",
            )
