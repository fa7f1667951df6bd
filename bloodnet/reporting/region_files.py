"""Write a run's inputs as a region's CSV files, which read back as the same inputs with no history."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import name_list
from bloodnet.model.arrays import Columns, Floats
from bloodnet.model.network import NETWORK_TABLES, Network
from bloodnet.region.csv_files import write_csv
from bloodnet.region.networks import as_typed
from bloodnet.region.tables import TABLES
from bloodnet.region.values.numbers import number_text
from bloodnet.stock.problem import ProductProblem

_BY_PRODUCT = {"links", "stock", "minimum_stock", "maximum_stock", "firm_orders", "demand_forecast"}


def write_region(network: Network, folder: Path, name: str) -> None:
    """Write the network's tables and its settings into a new or empty folder."""
    tables = {table: as_typed(network, table) for table in NETWORK_TABLES}
    samples = network.demand_points.sample
    tables["demand_points"]["demand_observations"] = [" ".join(map(number_text, one)) for one in samples]
    _write_tables(folder, tables | {"settings": _settings(network, name)})


def write_stock_region(problems: Sequence[ProductProblem], folder: Path, name: str) -> None:
    """As `write_region`, for products of one morning. Donations must come with one of their components."""
    products = [each for each in problems if not each.separated_into]
    names, network = [each.product.name for each in problems], products[0].network
    own = [_own_tables(each) for each in problems]

    def joined(table: str) -> pd.DataFrame:
        parts = [tables[table] for tables in own]
        if table in _BY_PRODUCT:
            parts = [rows.assign(product=product) for product, rows in zip(names, parts, strict=True)]
        rows = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
        return rows if table in _BY_PRODUCT else rows.drop_duplicates()

    tables = {table: joined(table) for table in own[0]}
    links, components, made = tables["links"], tables["components"], tables["products"]
    is_shared = links.duplicated("link", keep=False)
    tables["links"] = links.assign(product=links["product"].mask(is_shared, "")).drop_duplicates("link")
    tables["components"] = components[components[["made_from", "product"]].isin(names).all(axis=1)]
    tables["blood_groups"] = _blood_groups(problems)
    at_points, of_products = _shortage_penalties(products)
    tables["products"] = made[made["product"].isin(of_products)].assign(
        shortage_penalty=[*of_products.values()]
    )
    tables["demand_points"] = pd.DataFrame({"facility": products[0].hospitals, "shortage_penalty": at_points})
    if len(problems) == 1:
        tables["products"].pop("shortage_penalty")
        # With no name beside them, a stock's product codes would be read as the products.
        for table in _BY_PRODUCT - {"stock"} if any(tables["stock"]["product_code"]) else _BY_PRODUCT:
            tables[table] = tables[table].drop(columns="product")
    written: dict[str, Columns] = {table: dict(rows) for table, rows in tables.items() if len(rows)}
    facilities = as_typed(network, "facilities")
    _write_tables(folder, written | {"facilities": facilities, "settings": _settings(network, name)})


def _own_tables(problem: ProductProblem) -> dict[str, pd.DataFrame]:
    tables, facilities = problem.tables(), problem.network.facilities
    if problem.separated_into:  # of donations, the day of collection is read, and no expiry
        life = pd.Timedelta(days=problem.product.shelf_life)
        tables["stock"] = problem.stock.assign(collected=problem.stock["expiry"] - life).drop(
            columns="expiry"
        )
    elif problem.stock.empty:  # a row of 0 units says that a shelf is empty
        shelves = {"facility": facilities.id[facilities.holds_stock], "units": 0}
        tables["stock"] = pd.DataFrame(shelves | {"product_code": ""})
    return tables | {"links": pd.DataFrame(dict(as_typed(problem.network, "links")))}


def _blood_groups(problems: Sequence[ProductProblem]) -> pd.DataFrame:
    """The finest, which give the coarser too. One unnamed group, where there are none, is not written."""
    most = max(len(each.groups) for each in problems)
    finest = [each for each in problems if len(each.groups) == most]
    groups = next((each for each in finest if each.separated_into), finest[0]).blood_groups
    return groups[groups["blood_group"] != ""]


def _shortage_penalties(products: Sequence[ProductProblem]) -> tuple[Floats, dict[str, float]]:
    """The demand points' own; and by product, the one that it has everywhere in their place, or NaN."""
    penalties = {each.product.name: each.network.demand_points.shortage_penalty for each in products}
    at_points = max(penalties.values(), key=np.ptp)
    return at_points, {name: np.nan if np.ptp(own) else own[0] for name, own in penalties.items()}


def _write_tables(folder: Path, tables: Mapping[str, Columns]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for table, columns in tables.items():
        _write_table(folder / f"{table}.csv", table, columns)


def _write_table(path: Path, table: str, columns: Columns) -> None:
    declared = {column.name: column for column in TABLES[table]}
    texts = {name: list(map(_text, values)) for name, values in columns.items() if name in declared}
    written = {name: cells for name, cells in texts.items() if any(cells) or not declared[name].later}
    write_csv(path, [written, *zip(*written.values(), strict=True)])


def _text(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):  # NaN too, where one product's table lacks another's column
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
