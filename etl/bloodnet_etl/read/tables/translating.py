"""The translations table, and its use on the cells of another."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, nearest, quoted
from bloodnet.model.arrays import Flags
from bloodnet.region.region import clean_table
from bloodnet.region.tables.settings import COUNT, IGNORE, NAME_COLUMNS, STATUS_COLUMNS
from bloodnet.region.translations import Translations
from bloodnet.region.values.groups import blood_group
from bloodnet.region.values.text import header_key, id_key
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.tables.settings import unknown
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.values import read_texts, refuse_blanks

_COLUMNS = {header_key(name): name for name in (*NAME_COLUMNS, *STATUS_COLUMNS)} | {
    "demandhistorystatus": "status",
    "hospital": "facility",
    "group": "blood_group",
}


# For each column and `id_key` of a value: its record, the value as it is written, and what it means.
Rows = dict[tuple[str, str], tuple[int, str, str]]


def _rows(table: Table, facilities: Mapping[str, str], findings: FindingLog) -> Rows:
    for declared in table.declared:
        refuse_blanks(table, declared.name, findings)
    rows: Rows = {}
    texts = zip(*(read_texts(table, declared, findings) for declared in table.declared), strict=True)
    for at, (written, value, means) in enumerate(texts):
        if not (written and value and means):
            continue
        if not (column := _COLUMNS.get(header_key(written))):
            known = (*NAME_COLUMNS, *STATUS_COLUMNS)
            findings.refuse(f"{table.cell('column', at)}: {unknown('column to translate', written, known)}")
            continue
        means = _meaning(column, means, facilities)
        if column in STATUS_COLUMNS and means not in (COUNT, IGNORE):
            findings.refuse(
                f"{table.cell('means', at)}: a status means {COUNT} or {IGNORE}. Write one of those."
            )
        earlier = rows.setdefault((column, id_key(value)), (at, value, means))
        if id_key(earlier[2]) != id_key(means):
            findings.refuse(
                f"{table.cell('value', at)}: {quoted(value)} already means {quoted(earlier[2])}, in row "
                f"{table.rows[earlier[0]]}. Keep one row."
            )
    return rows


def read_translations(table: Table, facilities: Mapping[str, str], findings: FindingLog) -> pd.DataFrame:
    """One row a value, with what it stands for in the end: a name that was changed twice gets the last.

    `facilities` maps the `id_key` of each of the region's ids to the id.
    """
    rows = _rows(table, facilities, findings)
    columns: dict[str, list[str]] = {"column": [], "value": [], "means": []}
    for (column, _), (at, value, means) in rows.items():
        means = _last_name(column, means, rows) if column in NAME_COLUMNS else means
        if not means:
            findings.refuse(
                f"{table.cell('means', at)}: {quoted(value)} is translated in a circle. Remove one row."
            )
            continue
        if column == "facility" and means != IGNORE and facilities and id_key(means) not in facilities:
            hint = f"{table.cell('means', at)}, {quoted(means)}{nearest(means, facilities.values())}"
            findings.warn(
                Code.TRANSLATED_TO_UNKNOWN_FACILITY,
                table.name,
                "Names are translated to a facility that the region does not have",
                hint,
            )
        for name, text in zip(columns, (column, value, means), strict=True):
            columns[name].append(text)
    return clean_table(
        "translations", {name: pd.array(cells, dtype="str") for name, cells in columns.items()}
    )


def _last_name(column: str, name: str, rows: Rows) -> str:
    """What a name stands for when each row has been followed; "" if they lead in a circle."""
    for _ in range(len(rows) + 1):
        row = rows.get((column, id_key(name)))
        if row is None or row[2] == name:
            return name
        name = row[2]
    return ""


def _meaning(column: str, means: str, facilities: Mapping[str, str]) -> str:
    if means.casefold() == IGNORE or column in STATUS_COLUMNS:
        return means.casefold()
    if column == "facility" and means not in facilities.values():
        return facilities.get(id_key(means), means)
    return (column == "blood_group" and blood_group(means)) or means


def without_ignored_names(table: Table, translations: Translations) -> Table:
    """Without the rows whose facility, product or blood group the translations ignore."""
    ignored = np.zeros(len(table), bool)
    for column in NAME_COLUMNS:
        if column in table.cells and translations.of(column):
            ignored |= table.cells[column].where(partial(translations.ignores, column))
    return table.take(~ignored) if ignored.any() else table


def has_ignored_status(table: Table, translations: Translations, status: str = "status") -> Flags:
    if "status" not in table.cells:
        return np.zeros(len(table), bool)
    return table.cells["status"].where(partial(translations.ignores, status))


def translate(table: Table, translations: Translations, status: str = "status") -> Table:
    """The table without its ignored rows, and with each name and status replaced by what it stands for.

    `status` is what the translations call this table's status. The cells as they were are in `written`.
    """
    table = without_ignored_names(table, translations)
    table = table.take(~has_ignored_status(table, translations, status))
    written = {name: table.cells[name] for name in (*NAME_COLUMNS, "status") if name in table.cells}
    cells = dict(table.cells)
    for name, column in written.items():
        meant = objects(
            translations.name(status if name == "status" else name, text) for text in column.texts
        )
        distinct = Cells.of(meant)
        cells[name] = replace(distinct, codes=distinct.codes[column.codes])
    return replace(table, cells=cells, written=written)
