"""The three tables that say how to read the others: settings, columns and translations."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from bloodnet.errors import InputError, did_you_mean
from bloodnet.findings import Code, FindingLog, nearest, quoted
from bloodnet.model.arrays import Flags, Texts
from bloodnet.model.network import SettingValue
from bloodnet.region.region import clean_table
from bloodnet.region.rules import parse_day, parse_value
from bloodnet.region.tables import TABLES
from bloodnet.region.tables.settings import IGNORE, NAME_COLUMNS, SETTINGS, STATUS_COLUMNS, STATUS_MEANINGS
from bloodnet.region.translations import Translations
from bloodnet.region.values.blood import blood_group
from bloodnet.region.values.text import header_key, id_key
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.tables.number_columns import NumberReader
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.typed_columns import read_texts, refuse_blanks, refuse_repeats

_TRANSLATED_COLUMNS = {header_key(name): name for name in (*NAME_COLUMNS, *STATUS_COLUMNS)} | {
    "demandhistorystatus": "status",
    "hospital": "facility",
    "group": "blood_group",
}
# For each column and `id_key` of a value: its record, the value as it is written, and what it means.
_TranslationRows = dict[tuple[str, str], tuple[int, str, str]]


def is_given(table: Table, setting: str) -> bool:
    return bool(((_setting_names(table) == setting) & ~table.cells["value"].blank()).any())


def read_text_settings(table: Table, findings: FindingLog) -> dict[str, SettingValue]:
    """The settings that are not numbers. They come first, as they say how numbers are written."""
    written, names = table.cells["setting"], _setting_names(table)
    refuse_blanks(table, "setting", findings)
    unmatched = (names == "") & ~written.blank()
    findings.refuse(
        *table.faults("setting", unmatched, lambda at: no_such("setting", written.text(at), SETTINGS))
    )
    refuse_repeats(table, "setting", names, "Keep one of the two.", findings)
    settings: dict[str, SettingValue] = {}
    # as_of comes last, as it may need date_order.
    for at in sorted(range(len(table)), key=lambda at: names[at] == "as_of"):
        name, text = names[at], table.cells["value"].text(at)
        if name and text and not SETTINGS[name].is_number:
            try:
                if name == "as_of":
                    text = parse_day(text, str(settings.get("date_order", ""))).isoformat()
                settings[name] = parse_value(SETTINGS[name], text)
            except InputError as error:
                findings.refuse(f"{table.cell('value', at)} ({name}): {error}")
    return settings


def read_numeric_settings(table: Table, numbers: NumberReader) -> dict[str, SettingValue]:
    settings: dict[str, SettingValue] = {}
    for at, name in enumerate(_setting_names(table)):
        if name and SETTINGS[name].is_number:
            row = table.take(np.array([at]))
            row = replace(row, place=f"{row.place} ({name})", cells={name: row.cells["value"]})
            value = numbers.read(replace(row, headers={name: table.headers["value"]}), SETTINGS[name])[0]
            if not np.isnan(value):
                settings[name] = int(value) if SETTINGS[name].type == "integer" else float(value)
    return settings


def _setting_names(table: Table) -> Texts:
    spelt = {
        header_key(name): setting.name
        for setting in SETTINGS.values()
        for name in (setting.name, *setting.spellings)
    }
    return objects(spelt.get(header_key(text), "") for text in table.cells["setting"].all_texts())


def read_custom_headers(table: Table, findings: FindingLog) -> dict[str, dict[str, str]]:
    """The columns table: for each table, the column that each `header_key` means."""
    custom: dict[str, dict[str, str]] = {}
    for column in table.cells:
        refuse_blanks(table, column, findings)
    for at in range(len(table)):
        name, column, header = (table.cells[key].text(at) for key in ("table", "column", "header"))
        if not (name and column and header):
            continue
        target = {header_key(known): known for known in TABLES}.get(header_key(name))
        if target is None:
            findings.refuse(f"{table.cell('table', at)}: {no_such('table', name, TABLES)}")
            continue
        columns = {header_key(known): known for known in (*(c.name for c in TABLES[target]), IGNORE)}
        meant = columns.get(header_key(column))
        if meant is None:
            findings.refuse(f"{table.cell('column', at)}: {no_such('column', column, columns.values())}")
        elif (earlier := custom.setdefault(target, {}).setdefault(header_key(header), meant)) != meant:
            findings.refuse(
                f"{table.cell('header', at)}: {quoted(header)} already means {earlier}. Keep one row."
            )
    return custom


def read_translations(table: Table, facilities: Mapping[str, str], findings: FindingLog) -> pd.DataFrame:
    """One row a value, with what it stands for in the end: a name that was changed twice gets the last.

    `facilities` maps the `id_key` of each of the region's ids to the id.
    """
    rows = _translation_rows(table, facilities, findings)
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


def _translation_rows(table: Table, facilities: Mapping[str, str], findings: FindingLog) -> _TranslationRows:
    for declared in table.declared:
        refuse_blanks(table, declared.name, findings)
    rows: _TranslationRows = {}
    texts = zip(*(read_texts(table, declared, findings) for declared in table.declared), strict=True)
    for at, (written, value, means) in enumerate(texts):
        if not (written and value and means):
            continue
        if not (column := _TRANSLATED_COLUMNS.get(header_key(written))):
            known = (*NAME_COLUMNS, *STATUS_COLUMNS)
            findings.refuse(f"{table.cell('column', at)}: {no_such('column to translate', written, known)}")
            continue
        means = _meaning(column, means, facilities)
        if column in STATUS_COLUMNS and means not in STATUS_MEANINGS[column]:
            allowed = " or ".join(STATUS_MEANINGS[column])
            findings.refuse(f"{table.cell('means', at)}: a {column} means {allowed}. Write one of those.")
        earlier = rows.setdefault((column, id_key(value)), (at, value, means))
        if id_key(earlier[2]) != id_key(means):
            findings.refuse(
                f"{table.cell('value', at)}: {quoted(value)} already means {quoted(earlier[2])}, in row "
                f"{table.rows[earlier[0]]}. Keep one row."
            )
    return rows


def _last_name(column: str, name: str, rows: _TranslationRows) -> str:
    """The end of a chain of translations from this name; "" if the chain is a cycle."""
    for _ in range(len(rows) + 1):
        row = rows.get((column, id_key(name)))
        if row is None or row[2] == name:
            return name
        name = row[2]
    return ""


def _meaning(column: str, means: str, facilities: Mapping[str, str]) -> str:
    """The cell `means`, in its standard spelling."""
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


def translate_names(table: Table, translations: Translations) -> Table:
    """The table without the rows of ignored names, and with each name replaced by what it stands for.

    The cells as they were are in `written`.
    """
    table = without_ignored_names(table, translations)
    written = {name: table.cells[name] for name in NAME_COLUMNS if name in table.cells}
    cells = dict(table.cells)
    for name, column in written.items():
        distinct = Cells.of(objects(translations.name(name, text) for text in column.texts))
        cells[name] = replace(distinct, codes=distinct.codes[column.codes])
    return replace(table, cells=cells, written=written)


def no_such(noun: str, text: str, known: Collection[str]) -> str:
    """The fault of an unknown name, with the nearest known one or else all of them."""
    hint = did_you_mean(text, known) or f" Use one of {', '.join(known)}."
    return f"no {noun} {quoted(text)}.{hint}"
