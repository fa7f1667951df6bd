"""Adds the tables of stock to a region whose network and history have been read.

A fault in `products`, `components` or `links` refuses the region. Any other stops only the dispatch of its
product, or of all products where it belongs to none, and never `run`.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bloodnet.findings import MOST_FAULTS, Code, FindingLog, Severity, counted, name_list
from bloodnet.region.declarations import Condition
from bloodnet.region.region import Region, clean_table
from bloodnet.region.tables import TABLES
from bloodnet.region.translations import AnyRegion
from bloodnet.region.values.statuses import mentions_doubt
from bloodnet_etl.read.loading import RegionTables
from bloodnet_etl.read.stock.components import check_ways, holds_components, with_components
from bloodnet_etl.read.stock.count import count_digest, read_count
from bloodnet_etl.read.stock.firm_orders import holds_firm_orders, read_firm_orders
from bloodnet_etl.read.stock.manual_tables import (
    links_with_stock,
    read_blood_groups,
    read_calendar,
    read_demand_forecast,
    read_products,
)
from bloodnet_etl.read.stock.reader import StockReader
from bloodnet_etl.read.stock.sessions import with_sessions, with_turnout
from bloodnet_etl.read.stock.stock_limits import holds_maximums, read_maximum_stock, read_minimum_stock
from bloodnet_etl.read.stock.vans import holds_rounds, read_vans
from bloodnet_etl.read.tables.bags import bag_id_key
from bloodnet_etl.read.tables.config_tables import has_ignored_status, translate_names
from bloodnet_etl.read.tables.dates import NO_DAY
from bloodnet_etl.read.tables.table import Table

_MANUAL_TABLES = {
    "blood_groups": read_blood_groups,
    "minimum_stock": read_minimum_stock,
    "calendar": read_calendar,
    "demand_forecast": read_demand_forecast,
}
_TABLES = ("stock", *_MANUAL_TABLES, "firm_orders", "maximum_stock", "rounds")  # in the order of reading
_COLUMNS_READ_HERE = ("fixed_cost", "round", "urgent_cost", "notice", "turnout", "multiplier_sd")


class _LaterTable(NamedTuple):
    """How to treat a file with the name of a table that a region may have used for something else."""

    left_out: str  # the warning, where it is not the table
    names_no: str  # what its rows would name if it were
    is_plain_name: bool  # so a file that cannot be opened, and shows no columns, is taken at its word
    severity: Severity = Severity.WARNING


_NO_ORDERS = "Not read as firm orders, so none of its rows is followed"
_LATER_TABLES = {
    "firm_orders": _LaterTable(_NO_ORDERS, "link of the region", True, Severity.ACT_TODAY),
    "bookings": _LaterTable(_NO_ORDERS, "link of the region", False),
    "maximum_stock": _LaterTable("Not read as maximum stocks, so none is kept", "shelf of blood", True),
    "components": _LaterTable("Not read as what donations are made into", "donations of a product", False),
    "rounds": _LaterTable("Not read as the vans' rounds", "round that a link is on", False),
}
_NO_STOCK = (
    "The region has products with a shelf_life, and no stock table. Add a file or sheet called stock, with "
    "the columns facility, product, blood_group, expiry and units. A file for each facility goes in a folder "
    "called stock."
)


def with_stock(region: AnyRegion, loaded: RegionTables) -> AnyRegion:
    """The region with its tables of stock, if it has stock. Warnings go to `loaded.findings`."""
    findings = loaded.findings
    if Condition.HAS_STOCK not in loaded.loader.conditions:
        _warn_if_meant_for_stock(loaded)
        return region
    products = read_products(_load(loaded, "products", findings)[0], loaded.setting("decimal_mark"), findings)
    findings.raise_faults()
    reader = _reader_of_network(replace(region, products=products), loaded)
    written_links, product_findings = loaded.tables["links"][0], reader.product_findings
    components = reader.region.components

    parts: dict[str, list[pd.DataFrame]] = {}
    sound: dict[str, list[str]] = {}  # by table, the components that have no fault in it
    for name in _TABLES:
        shared = FindingLog()
        before = {product: len(product_findings[product].faults) for product in components["product"]}
        shared_reader = replace(reader, findings=shared)
        if name == "stock":
            tables, custom = _load(loaded, name, shared), loaded.loader.custom_headers.get(name, {})
            digest = count_digest(tables)
            parts[name] = read_count(_translated(tables, reader), custom, shared_reader)
            if not tables and not shared.faults:
                shared.refuse(_NO_STOCK)
        elif name == "firm_orders":
            booked = replace(reader.region, links=with_sessions(written_links, shared_reader))
            reader, shared_reader = (replace(each, region=booked) for each in (reader, shared_reader))
            holds = partial(holds_firm_orders, reader=reader)
            tables = [
                table for own in (name, "bookings") for table in _load_later(loaded, own, holds, shared)
            ]
            tables = _translated(tables, reader)
            parts[name] = (
                read_firm_orders(tables, shared_reader, _last_past(reader, parts["stock"])) if tables else []
            )
        elif name == "maximum_stock":
            tables = _load_later(loaded, name, partial(holds_maximums, reader=reader), shared)
            tables = _translated(tables, reader)
            parts[name] = [
                part for table in tables for part in read_maximum_stock(table, shared_reader, parts)
            ]
        elif name == "rounds":
            tables = _load_later(loaded, name, partial(holds_rounds, links=written_links), shared)
            links, parts[name] = read_vans(written_links, tables[0] if tables else None, shared_reader)
        else:
            read, tables = _MANUAL_TABLES[name], _translated(_load(loaded, name, shared), reader)
            parts[name] = [part for table in tables for part in read(table, shared_reader)]
        findings.add_warnings_of(shared)
        for log in product_findings.values():
            log.refuse(*shared.faults)
        sound[name] = [
            product for product, count in before.items() if len(product_findings[product].faults) == count
        ]

    faults = _faults_by_product(product_findings, findings)
    valid = [product for product in product_findings if product not in faults]
    for product in valid:  # of the others, nothing was counted
        findings.add_warnings_of(product_findings[product])
    # Donors are still booked for a component that has a fault, so its other tables are of use.
    clean: dict[str, Any] = {name: _joined(name, parts[name], valid + sound[name]) for name in _TABLES}
    clean |= {"products": reader.region.products, "components": components}
    return replace(region, links=links, stock_digest=digest, stock_faults=faults, **clean)


def without_later_columns(table: Table) -> Table:
    """One of the network's tables, less the columns of vans and sessions, which are read here."""
    later = _COLUMNS_READ_HERE if table.name == "links" else ()
    return replace(table, cells={name: cells for name, cells in table.cells.items() if name not in later})


def _reader_of_network(region: Region, loaded: RegionTables) -> StockReader:
    """A reader whose region has its components, and its links with their products."""
    findings, links = loaded.findings, loaded.tables["links"][0]
    reader = StockReader(region, loaded.loader.translations, findings, {})
    tables = _load_later(loaded, "components", partial(holds_components, reader=reader), findings)
    if tables:
        region, components = with_components(tables[0], reader)
    findings.raise_faults()
    logs = {name: FindingLog() for name in (*region.products["product"], *region.donations)}
    reader = replace(reader, region=region, product_findings=logs)
    for read in (links_with_stock, with_turnout):
        reader = replace(reader, region=replace(reader.region, links=read(links, reader)))
    if findings.faults:  # links may name donations that were not read
        unread = (one for one in findings if (one.code, one.subject) == (Code.NOT_THE_TABLE, "components"))
        findings.refuse(*(f"Note: {one.text}" for one in unread))
    findings.raise_faults()
    if region.donations:
        check_ways(components, links, reader)
    findings.raise_faults()
    return reader


def _load(loaded: RegionTables, name: str, findings: FindingLog) -> list[Table]:
    """The table in one file, in the sheets of one file, or in the files of one folder."""
    tables = loaded.load(name, findings)
    holders = list(dict.fromkeys(re.split('/|, sheet "', table.place)[0] for table in tables))
    if len(holders) > 1:
        findings.refuse(f"{name_list(holders)} each hold the table {name}. Keep one, and move the rest away.")
        return tables[:1]
    return tables


def _load_later(
    loaded: RegionTables, name: str, holds: Callable[[Table], bool], findings: FindingLog
) -> list[Table]:
    """As `_load`, but what only has the table's name is left out. `holds` says if a table is the real one."""
    later, trial = _LATER_TABLES[name], FindingLog()
    tables = _load(loaded, name, trial)
    is_unreadable = bool(trial.faults) and not tables and Code.NOT_THE_TABLE not in trial.fault_codes
    if any(map(holds, tables)) or (is_unreadable and later.is_plain_name):
        findings.refuse(*trial.faults)
        findings.add_warnings_of(trial)
        return tables
    if tables or trial.faults:
        why = f"{tables[0].place} names no {later.names_no}" if tables else trial.faults[0]
        findings.warn(Code.NOT_THE_TABLE, name, later.left_out, why.removesuffix("."), later.severity)
    return []


def _last_past(reader: StockReader, stock: list[pd.DataFrame]) -> np.datetime64:
    """The last day that has passed for every product, by the history or a later count. NaT with neither."""
    history, points = reader.region.demand_history, reader.region.demand_points["facility"]
    planned = replace(reader.region, demand_history=history[history["facility"].isin(points)])
    counted = np.concatenate([[NO_DAY], *(part["counted"].to_numpy("M8[D]") for part in stock)])
    return np.datetime64(np.fmax(replace(reader, region=planned).history_end(), np.fmin.reduce(counted)), "D")


def _warn_if_meant_for_stock(loaded: RegionTables) -> None:
    """A region with no stock may use these names for anything, so they are never a fault."""
    if present := [
        name for name in ("products", *_TABLES, "bookings", "components") if name in loaded.sources
    ]:
        trial = FindingLog()
        loaded.load("products", trial)
        why = f" ({trial.faults[0].removesuffix('.')})" if trial.faults else ""
        what = "Not read, as stock needs a products table with a shelf_life column of numbers"
        loaded.findings.warn(Code.STOCK_TABLES_NOT_READ, "products", what, ", ".join(present) + why)


def _faults_by_product(
    product_findings: dict[str, FindingLog], findings: FindingLog
) -> dict[str, tuple[str, ...]]:
    """The faults of each product that has any. Warns that those products cannot be dispatched."""
    faults = {name: tuple(dict.fromkeys(log.faults)) for name, log in product_findings.items() if log.faults}
    stopped: dict[tuple[str, ...], list[str]] = {}  # products with the same faults share one warning
    for product, its_faults in faults.items():
        stopped.setdefault(its_faults, []).append(product)
    for (first, *others), products in stopped.items():
        more = f" (and {counted(len(others), 'more fault')})" if others else ""
        subject = products[0] if len(products) == 1 else ""
        findings.warn(
            Code.PRODUCT_CANNOT_BE_DISPATCHED,
            subject,
            f"No dispatch of {' or '.join(products)} can be made",
            first.removesuffix(".") + more,
        )
    return {product: its_faults[:MOST_FAULTS] for product, its_faults in faults.items()}


def _translated(tables: list[Table], reader: StockReader) -> list[Table]:
    """Without the rows whose status is translated as ignore, so that their other cells need not be sound.

    But a row such as "QA hold" stays if another row lists its bag, since it rules that one out too.
    """
    ignored = [has_ignored_status(table, reader.translations, "stock.status") for table in tables]
    numbered = [
        (table, rows) for table, rows in zip(tables, ignored, strict=True) if "unit_id" in table.cells
    ]
    if any(rows.any() for _, rows in numbered):
        others = {
            bag_id_key(text) for table, rows in numbered for text in table.cells["unit_id"].take(~rows).texts
        }
        for table, rows in (pair for pair in numbered if pair[1].any()):
            is_listed = table.cells["unit_id"].where(lambda text: text and bag_id_key(text) in others)
            rows &= ~(is_listed & table.cells["status"].where(mentions_doubt))
    for table, rows in zip(tables, ignored, strict=True):
        if rows.any():
            what = f"Left out {counted(int(rows.sum()), 'row')} of stock whose status is translated as ignore"
            reader.findings.warn(Code.STOCK_LEFT_OUT_BY_STATUS, table.name, what, table.lines(rows))
    return [
        translate_names(table.take(~rows), reader.translations)
        for table, rows in zip(tables, ignored, strict=True)
    ]


def _joined(name: str, parts: list[pd.DataFrame], valid: list[str]) -> pd.DataFrame:
    """One clean table of the `valid` products, sorted so that the files' order has no effect."""
    parts = [
        part for part in parts if len(part) and ("product" not in part or part["product"].iloc[0] in valid)
    ]
    if not parts or not valid:
        return clean_table(name)
    types = {
        column.name: "M8[s]" if column.type == "date" else float if column.is_number else "str"
        for column in TABLES[name].kept_columns
    }
    rows = pd.concat(parts)[list(types)].astype(types)
    return rows.sort_values(list(types), ignore_index=True)
