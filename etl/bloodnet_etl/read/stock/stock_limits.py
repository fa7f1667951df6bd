"""Reads `minimum_stock` and `maximum_stock`, and refuses limits that no shelf could keep together."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import chain

import numpy as np
import pandas as pd

from bloodnet.findings import Code, quoted
from bloodnet.region.stock_limits import clash
from bloodnet.region.values.blood import blood_group
from bloodnet.region.values.text import header_key, id_key
from bloodnet_etl.read.stock.missing_columns import check_unknown_groups
from bloodnet_etl.read.stock.reader import StockReader
from bloodnet_etl.read.tables.config_tables import translate_names
from bloodnet_etl.read.tables.network import column_texts
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.typed_columns import refuse_repeats

_ByFacility = dict[str, dict[str, float]]  # the units, by facility and then by group


def read_minimum_stock(table: Table, reader: StockReader) -> list[pd.DataFrame]:
    parts = []
    for limits, rows, its_reader in _limits_by_product(table, reader):
        facilities, is_wanted = column_texts(limits, "facility"), limits["units"].to_numpy() > 0
        its_reader.refuse_where_no_stock(rows, facilities, is_wanted, "or remove this row")
        parts.append(limits)
    return parts


def holds_maximums(table: Table, reader: StockReader) -> bool:
    """A file of this name may be about other supplies. Our own headers are taken at their word."""
    table = translate_names(table, reader.translations)
    known = {"facility": column_texts(reader.region.facilities, "facility"), "product": reader.product_names}
    return all(
        header_key(table.headers.get(name, "")) == name or reader.matched(table, name, ids).any()
        for name, ids in known.items()
        if name in table.cells and not table.cells[name].blank().all()
    )


def read_maximum_stock(
    table: Table, reader: StockReader, others: Mapping[str, list[pd.DataFrame]]
) -> list[pd.DataFrame]:
    """`others` has the parts of the other tables of stock."""
    region, parts = reader.region, []
    shelves = region.facilities["facility"][region.holds_stock()]
    for limits, rows, its_reader in _limits_by_product(table, reader):
        if "blood_group" in rows.cells:
            its_reader.refuse_vague_groups(rows, column_texts(limits, "blood_group"))
        if its_reader.findings.faults:
            continue
        has_shelf = limits["facility"].isin(shelves).to_numpy()
        if (idle := ~has_shelf & (limits["units"].to_numpy() > 0)).any():
            what = "Maximums were left out for facilities that hold no stock; see holds_stock in facilities"
            its_reader.findings.warn(Code.MAXIMUM_LEFT_OUT, table.name, what, rows.lines(idle))
        product = limits["product"].iloc[0]
        own = [part for part in others["minimum_stock"] if part["product"].iloc[0] == product]
        tables = (limits, region.demand_history, region.links, *chain.from_iterable(others.values()))
        faults = _clashes(limits, _by_facility(own), _groups_in(tables, product), region.ignores_rhd(product))
        its_reader.findings.refuse(*rows.faults("units", limits.index.isin(faults), faults.__getitem__))
        parts.append(limits[has_shelf])
    return parts


def _limits_by_product(
    table: Table, reader: StockReader
) -> Iterator[tuple[pd.DataFrame, Table, StockReader]]:
    """Each product's clean rows, the same rows as they were written, and its reader."""
    check_unknown_groups(table, reader)
    known = column_texts(reader.region.facilities, "facility")
    remedy = f"Keep one {table.name.removesuffix('_stock')} for it."
    for product, rows, its_reader in reader.by_product(table, reader.required_products(table)):
        facilities = its_reader.required_ids(rows, "facility", known, "facility")
        groups, units = its_reader.groups(rows), its_reader.numbers(rows, "units")
        shelves = np.where(facilities == "", "", facilities + np.where(groups == "", "", " " + groups))
        refuse_repeats(rows, "facility", shelves, remedy, its_reader.findings)
        limits = {"facility": facilities, "units": units, "product": product, "blood_group": groups}
        yield pd.DataFrame(limits), rows, its_reader


def _by_facility(parts: list[pd.DataFrame]) -> _ByFacility:
    found: _ByFacility = defaultdict(dict)
    for part in parts:
        for facility, group, units in part[["facility", "blood_group", "units"]].to_numpy(object):
            found[facility][group] = units
    return found


def _groups_in(tables: tuple[pd.DataFrame, ...], product: str) -> set[str]:
    """The groups that these tables mention, apart from their rows for other products."""
    found = set()
    for table in (table for table in tables if "blood_group" in table):
        written = table["blood_group"]
        if "product" in table:
            names = [name for name in table["product"].unique() if id_key(name) in ("", id_key(product))]
            written = written[table["product"].isin(names)]
        found |= {group for text in written.unique() if (group := blood_group(text))}
    return found


def _clashes(
    limits: pd.DataFrame, minimums: _ByFacility, in_use: Collection[str], ignores_rhd: bool
) -> dict[int, str]:
    """By position, what is wrong with each maximum that leaves no room for its shelf's minimums."""
    maximums, faults = _by_facility([limits]), {}
    for at, (facility, group) in enumerate(limits[["facility", "blood_group"]].to_numpy(object)):
        if fault := clash(minimums[facility], maximums[facility], group, in_use, ignores_rhd=ignores_rhd):
            faults[at] = f"{quoted(facility)} {fault}"
    return faults
