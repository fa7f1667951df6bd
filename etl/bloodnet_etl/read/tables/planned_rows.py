"""Which rows of a history a plan would use. A bad cell in any other row is no reason to refuse the load."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from bloodnet.findings import Code, FindingLog
from bloodnet.region.translations import Translations
from bloodnet.region.values.dates import is_date
from bloodnet.region.values.text import DASHES, id_key, spreadsheet_error
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.translating import has_ignored_status, without_ignored_names

_NO_RECORD = {"", "n/a", "na", "n.a.", "null"}


def planned_demand(
    table: Table,
    demand_points: Collection[str],
    products: Collection[str],
    translations: Translations,
    missing_is_given: bool,
    findings: FindingLog,
) -> Table:
    """Demand history without what is ignored or unreported, and with the rows marked that no plan uses.

    With no `demand_points`, or no `products`, any may be planned.
    """
    table = _with_unplanned(without_ignored_names(table, translations), demand_points, products, translations)
    return _without_unreported(table, missing_is_given, findings)


def _with_unplanned(
    table: Table, demand_points: Collection[str], products: Collection[str], translations: Translations
) -> Table:
    """Marks the rows of another product or facility, and those of an ignored status."""
    unplanned = has_ignored_status(table, translations)
    for column, planned in (("facility", demand_points), ("product", products)):
        keys = set(map(id_key, planned))
        if keys and column in table.cells:
            cells = table.cells[column]
            others = [
                text and not spreadsheet_error(text) and id_key(translations.name(column, text)) not in keys
                for text in cells.texts
            ]
            unplanned |= np.array(others, bool)[cells.codes]
    if not unplanned.any():
        return table
    # A row that failed to split, or whose cells have slipped sideways, may be anybody's.
    points = set(map(id_key, demand_points))
    broken = table.cells["date"].blank() & table.cells["units"].blank()
    for column in ("date", "units"):
        broken |= table.cells[column].where(lambda text: not text.isdigit() and id_key(text) in points)
    # The header of a second table, whose rows would pass for more of the first.
    broken |= table.cells["units"].where(lambda text: not text.isdigit() and is_date(text))
    return replace(table, unplanned=unplanned & ~broken)


def _without_unreported(table: Table, missing_is_given: bool, findings: FindingLog) -> Table:
    """Demand history without the cells that hold no count. A dash may mean zero: `missing` must say."""
    units = table.cells["units"]
    dashes = units.where(DASHES.__contains__)
    if not missing_is_given:
        fault = "a dash may mean no demand or no record. Give the setting missing: zero or skip."
        findings.refuse(*table.faults("units", dashes, lambda _: fault))
    unreported = dashes | units.where(lambda text: text.casefold() in _NO_RECORD)
    # A row with no date either may be a record that failed to split. It stays, to be refused.
    unreported &= ~table.cells["date"].blank()
    if not unreported.any():
        return table
    findings.warn(
        Code.BLANK_UNITS,
        table.name,
        "Units that are blank, a dash or n/a were taken as no record",
        table.lines(unreported),
    )
    return table.take(~unreported)
