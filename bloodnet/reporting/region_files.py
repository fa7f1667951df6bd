"""Write a fitted network as a region's CSV files, which read back as the same network with no history."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import name_list
from bloodnet.model.arrays import Columns
from bloodnet.model.network import NETWORK_TABLES, Network
from bloodnet.region.csv_files import write_csv
from bloodnet.region.networks import as_typed
from bloodnet.region.tables import TABLES
from bloodnet.region.values.numbers import number_text


def write_region(
    network: Network, folder: Path, name: str, more: Mapping[str, pd.DataFrame] | None = None
) -> None:
    """Write the network's tables, its settings and any `more` tables into a new or empty folder."""
    tables = {table: as_typed(network, table) for table in NETWORK_TABLES}
    samples = network.demand_points.sample
    tables["demand_points"]["demand_observations"] = [" ".join(map(number_text, one)) for one in samples]
    if network.has_stock:  # its demand is in demand_forecast
        tables["demand_points"] = {
            key: tables["demand_points"][key] for key in ("facility", "shortage_penalty")
        }
    tables["settings"] = _settings(network, name)
    tables |= {table: dict(rows) for table, rows in (more or {}).items() if _has_content(table, rows)}
    if network.has_stock and "stock" not in tables:  # a row of 0 units says that the shelves are empty
        shelves = network.facilities.id[network.facilities.holds_stock]
        tables["stock"] = {"facility": shelves, "units": [0] * len(shelves)}
    elif network.has_stock and any(codes := tables["stock"]["product_code"]):
        # With no name beside them, the codes would be read as the products.
        tables["stock"]["product"] = [*tables["products"]["product"]] * len(codes)
    folder.mkdir(parents=True, exist_ok=True)
    for table, columns in tables.items():
        _write_table(folder / f"{table}.csv", table, columns)


def _has_content(table: str, rows: pd.DataFrame) -> bool:
    """A region without blood groups has one unnamed group, which is not written."""
    return len(rows) > 0 and (table != "blood_groups" or bool(rows["blood_group"].any()))


def _write_table(path: Path, table: str, columns: Columns) -> None:
    declared = {column.name: column for column in TABLES[table]}
    texts = {name: list(map(_text, values)) for name, values in columns.items() if name in declared}
    written = {name: cells for name, cells in texts.items() if any(cells) or not declared[name].later}
    write_csv(path, [written, *zip(*written.values(), strict=True)])


def _text(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):
        return number_text(value) if math.isfinite(value) else ""
    if value is pd.NaT:
        return ""
    return f"{value:%Y-%m-%d}" if isinstance(value, pd.Timestamp) else str(value)


def _settings(network: Network, name: str) -> Columns:
    shapes = sorted(set(network.demand_points.distribution) - {"uniform"})
    if len(shapes) > 1:
        raise InputError(
            f"A region's files hold one distribution beside uniform, and this has {name_list(shapes)}."
        )
    settings = {
        "name": name,
        "risk_aversion": number_text(network.risk_aversion),
        "period": network.period,
        "distribution": shapes[0] if shapes else "uniform",
        "decimal_mark": "point",
    }
    if network.has_stock:
        settings |= {key: str(network.settings[key]) for key in ("as_of", "horizon")}
    if "currency" in network.settings:
        settings["currency"] = str(network.settings["currency"])
    return {"setting": settings.keys(), "value": settings.values()}
