"""Checks on the rows of one export that are added together: are they doubles, or different things?"""

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, first_few, name_list, quoted
from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.region.histories import key_numbers, repeated
from bloodnet.region.tables.settings import COUNT, IGNORE
from bloodnet.region.translations import Translations
from bloodnet.region.values.isbt import is_product_code
from bloodnet.region.values.statuses import is_demand, is_no_demand
from bloodnet_etl.read.files.grid import Cells
from bloodnet_etl.read.tables.bags import SMALLEST_VOLUME, is_about_people
from bloodnet_etl.read.tables.profile import HALF, MOST_CATEGORIES, MOST_CODES, ColumnProfile
from bloodnet_etl.read.tables.table import Table


def check_added_rows(table: Table, rows: pd.DataFrame, keys: Ints, findings: FindingLog) -> None:
    """Warn of records that share a key, and so are added up. `rows` are their values."""
    again = repeated(keys)
    if table.name == "demand_history":
        _check_unknown_columns(table, rows["units"].to_numpy(), keys if again.any() else None, findings)
        if "unit_id" in table.cells and len(rows) and rows["units"].median() >= SMALLEST_VOLUME:
            findings.warn(
                Code.UNITS_MAY_BE_VOLUMES,
                table.name,
                "Each row has a bag number and many units, which may be its volume; to count each row as one "
                f"unit, {IGNORE} that column in the columns table",
                table.cell("units", 0),
            )
    if table.row_is_a_unit or not again.any():
        return
    if "units" in table.headers and ColumnProfile("", table.cells["units"]).holds_serial_numbers:
        findings.refuse(
            f"{table.cell('units', 0)}: {table.cells['units'].text(0)} and the rest are bag numbers, which "
            f"are never added up. Add to the columns table: {table.name},unit_id,{table.headers['units']}"
        )
    cells = pd.DataFrame({str(at): c.codes for at, c in enumerate([*table.cells.values(), *table.unused])})
    doubled = repeated(key_numbers(cells, list(cells.columns)))
    subject = rows.columns[0]
    for code, what, records in (
        (
            Code.DOUBLED_ROWS,
            "Rows that repeat an earlier row exactly were added to it; remove them if they are doubles",
            doubled,
        ),
        (
            Code.ROWS_ADDED_TOGETHER,
            f"Rows for the same {subject} and date were added together",
            again & ~doubled,
        ),
    ):
        if records.any():
            first = rows.iloc[int(np.argmax(records))]
            such = "such as " if records.sum() > 1 else ""
            example = f"{such}{quoted(first[subject])} on {first['date']:%Y-%m-%d}"
            findings.warn(code, table.name, what, f"{table.lines(records)} ({example})")


def _check_unknown_columns(table: Table, units: Floats, keys: Ints | None, findings: FindingLog) -> None:
    """Look for products or statuses under an unknown header. `keys` is None if no rows share one."""
    for column in table.unknown_columns(MOST_CODES):
        if not 1 < column.distinct <= MOST_CODES:
            continue
        header, cells = column.header, column.cells
        codes = [] if "product" in table.cells else column.matching(is_product_code)
        holds_codes = len(codes) > max(1, HALF * column.distinct) and not is_about_people(header)
        if not holds_codes and column.distinct > MOST_CATEGORIES:
            continue
        splits = keys is not None and _splits(keys, cells)
        place = f"{table.place}, column {quoted(header)}"
        if holds_codes and splits:
            findings.refuse(
                f"{place}: holds ISBT 128 product codes ({name_list(codes)}), and products are never added "
                f"together. Add to the columns table: {table.name},product,{header}; or, to add them all the "
                f"same, {table.name},{IGNORE},{header}"
            )
        elif splits or column.any_value(is_no_demand):
            findings.warn(
                Code.UNKNOWN_COLUMN_SPLITS_UNITS,
                table.name,
                "Units were counted whatever an unknown column says; if it holds products or statuses, "
                f"say so in the columns table, and if not, {IGNORE} it there",
                f"{place}: {totals_by_value(cells, units)}",
            )


def _splits(keys: Ints, cells: Cells) -> bool:
    """Whether some rows with the same key differ in this column."""
    return len(pd.unique(keys * len(cells.texts) + cells.codes)) > len(pd.unique(keys))


def totals_by_value(cells: Cells, units: Floats) -> str:
    """Each value with its units, the largest first."""
    totals = np.bincount(cells.codes, np.nan_to_num(units), len(cells.texts))
    order = np.argsort(-totals, kind="stable")
    listed = [f"{quoted(cells.texts[at]) if cells.texts[at] else 'blank'} {totals[at]:,.10g}" for at in order]
    return ", ".join(listed) if len(listed) <= MOST_CATEGORIES else first_few(listed, len(listed))


def check_statuses(table: Table, units: Floats, translations: Translations, findings: FindingLog) -> None:
    """Refuse an untranslated status such as Expired, and warn of others that count as demand."""
    cells = table.cells["status"]
    untranslated = [text for text in cells.texts if text and not translations.means("status", text)]
    for text in filter(is_no_demand, untranslated[:MOST_CODES]):
        records: Flags = cells.where(text.__eq__) & table.planned
        if records.any():
            findings.refuse(
                f"{table.lines(records)}, column {quoted(table.headers['status'])}: {quoted(text)} is no "
                f"demand. Add a row to the table translations (column,value,means): status,{text},{IGNORE} "
                f"to leave these rows out, or status,{text},{COUNT} to count them."
            )
    # One order may be listed once as issued, and again as transfused.
    is_plain = len(untranslated) == 1 and is_demand(untranslated[0])
    counted = cells.where(set(untranslated).__contains__) & table.planned
    if counted.any() and not is_plain:
        findings.warn(
            Code.UNTRANSLATED_STATUSES,
            table.name,
            "Statuses with no row in translations were counted as demand",
            f"{table.place}, column {quoted(table.headers['status'])}: "
            f"{totals_by_value(cells.take(counted), units[counted])}",
        )
