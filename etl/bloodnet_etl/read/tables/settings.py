"""The two tables that say how to read and fit the others: settings and columns."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from bloodnet.errors import InputError, did_you_mean
from bloodnet.findings import FindingLog, quoted
from bloodnet.model.arrays import Texts
from bloodnet.model.network import SettingValue
from bloodnet.region.rules import parse_day, parse_value
from bloodnet.region.tables import TABLES
from bloodnet.region.tables.settings import IGNORE, SETTINGS
from bloodnet.region.values.text import header_key
from bloodnet_etl.read.files.grid import objects
from bloodnet_etl.read.tables.network import refuse_repeats
from bloodnet_etl.read.tables.number_columns import NumberReader
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.values import refuse_blanks


def unknown(noun: str, text: str, known: Collection[str]) -> str:
    hint = did_you_mean(text, known) or f" Use one of {', '.join(known)}."
    return f"no {noun} {quoted(text)}.{hint}"


def _setting_names(table: Table) -> Texts:
    spelt = {
        header_key(name): setting.name
        for setting in SETTINGS.values()
        for name in (setting.name, *setting.spellings)
    }
    return objects(spelt.get(header_key(text), "") for text in table.cells["setting"].all_texts())


def is_given(table: Table, setting: str) -> bool:
    return bool(((_setting_names(table) == setting) & ~table.cells["value"].blank()).any())


def read_worded_settings(table: Table, findings: FindingLog) -> dict[str, SettingValue]:
    """All settings but the numbers, which cannot be read before these are known."""
    written, names = table.cells["setting"], _setting_names(table)
    refuse_blanks(table, "setting", findings)
    strange = (names == "") & ~written.blank()
    findings.refuse(
        *table.faults("setting", strange, lambda at: unknown("setting", written.text(at), SETTINGS))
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


def read_own_headers(table: Table, findings: FindingLog) -> dict[str, dict[str, str]]:
    """For each table, the column that each of the region's own headers means."""
    own: dict[str, dict[str, str]] = {}
    for column in table.cells:
        refuse_blanks(table, column, findings)
    for at in range(len(table)):
        name, column, header = (table.cells[key].text(at) for key in ("table", "column", "header"))
        if not (name and column and header):
            continue
        target = {header_key(known): known for known in TABLES}.get(header_key(name))
        if target is None:
            findings.refuse(f"{table.cell('table', at)}: {unknown('table', name, TABLES)}")
            continue
        columns = {header_key(known): known for known in (*(c.name for c in TABLES[target]), IGNORE)}
        meant = columns.get(header_key(column))
        if meant is None:
            findings.refuse(f"{table.cell('column', at)}: {unknown('column', column, columns.values())}")
        elif (earlier := own.setdefault(target, {}).setdefault(header_key(header), meant)) != meant:
            findings.refuse(
                f"{table.cell('header', at)}: {quoted(header)} already means {earlier}. Keep one row."
            )
    return own
