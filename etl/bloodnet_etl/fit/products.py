"""Selects one product of a region with stock, as a region of its own."""

import datetime as dt
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bloodnet.errors import InputError, did_you_mean
from bloodnet.findings import Code, Finding, counted, name_list, quoted
from bloodnet.region.donations import Carriers
from bloodnet.region.histories import distinct_days
from bloodnet.region.region import Region, clean_table
from bloodnet.region.translations import Translations
from bloodnet.region.values.text import id_key

_BY_PRODUCT = (
    "products",
    "stock",
    "minimum_stock",
    "maximum_stock",
    "demand_forecast",
    "firm_orders",
    "components",
)


def stock_products(region: Region) -> list[str]:
    """The names in `products`, sorted, and then the donations. A region with no stock has none."""
    return [*sorted(region.products["product"]), *region.donations]


def product_named(region: Region, wanted: str) -> str:
    """The product's name as `products` writes it. With only one product, `wanted` may be blank."""
    products = stock_products(region) if wanted else sorted(region.products["product"])
    if not wanted and len(products) > 1:
        raise InputError(
            f"products: there are several ({name_list(products)}), and each is planned on its own. "
            "Give the setting product, to say which one to plan."
        )
    for name in (wanted, Translations(region.translations).name("product", wanted)):
        for product in products:
            if not name or id_key(product) == id_key(name):
                return product
    raise InputError(
        f"products: there is no {quoted(wanted)}, only {name_list(products)}.{did_you_mean(wanted, products)}"
    )


def last_history_date(region: Region) -> dt.date | None:
    """The last date in the demand points' history of any product."""
    history = region.demand_history
    last = history["date"][history["facility"].isin(region.demand_points["facility"])].max()
    return None if pd.isna(last) else last.date()


def as_planned(region: Region) -> Region:
    """The region that `run` and the studies plan. With stock, only the product that its setting names.

    A component has its donations' links too.
    """
    if not region.has_stock:
        return region
    product = product_named(region, str(region.settings.get("product", "")))
    if product in region.donations:
        raise InputError(
            f"settings: no hospital uses {quoted(product)}, so it has no plan of its own. As the setting "
            f"product, give one of {name_list(region.components_of(product))}."
        )
    return only_product(region, product, with_donations=True)


def only_donations(region: Region, name: str) -> Region:
    """A region with these donations as its one product, and the laboratories as its only shelves."""
    carriers, facilities = Carriers(region), region.facilities
    links = region.links[carriers.of[name]].assign(product=name).reset_index(drop=True)
    if not len(links):
        raise InputError(f"links: {quoted(name)} reaches no laboratory. Add a link, or raise max_distance.")
    facilities = facilities[facilities["facility"].isin([*links["from"], *links["to"]])]
    is_shelf = facilities["facility"].isin(carriers.laboratories(name))
    tables = _rows_of(region, name)
    tables["products"] = clean_table("products", {"product": [name]})
    tables["components"] = region.components[region.components["made_from"] == name]
    return replace(
        region,
        **tables,
        facilities=facilities.assign(holds_stock=np.where(is_shelf, "yes", "no")),
        links=links,
        demand_points=region.demand_points[:0],
        calendar=region.calendar[region.calendar["link"].isin(links["link"])],
        settings={**region.settings, "product": name},
    )


def _rows_of(region: Region, name: str) -> dict[str, Any]:
    tables = {table: getattr(region, table) for table in _BY_PRODUCT}
    return {table: rows[rows["product"] == name].reset_index(drop=True) for table, rows in tables.items()}


def only_product(region: Region, product: str, with_donations: bool = False) -> Region:
    """The region without the rows of its other products, and with this one's shortage penalty, if it has one.

    `product` is as `product_named` gives it.
    """
    tables, carriers, links = _rows_of(region, product), Carriers(region), region.links
    is_own = carriers.of[product]
    if with_donations and (donations := region.made_from(product)):
        links = links.assign(product=links["product"].mask(carriers.of[donations] & ~is_own, donations))
        is_own = is_own | carriers.of[donations]
    tables["links"] = links[is_own].reset_index(drop=True)
    if not len(tables["links"]):
        raise InputError(
            f"links: none carries {quoted(product)}. Leave product blank on those that carry all."
        )
    tables["calendar"] = region.calendar[region.calendar["link"].isin(tables["links"]["link"])]
    tables["demand_history"], warnings = _history_of(region, product)
    if not np.isnan(penalty := tables["products"]["shortage_penalty"].iloc[0]):
        tables["demand_points"] = region.demand_points.assign(shortage_penalty=penalty)
    settings = {**region.settings, "product": product}
    is_daily = len(tables["demand_history"]) < len(region.demand_history) and _is_daily(region.demand_history)
    return replace(
        region,
        **tables,
        settings=settings,
        findings=(*region.findings, *warnings),
        is_part_of_daily_history=is_daily,
    )


def _is_daily(history: pd.DataFrame) -> bool:
    """Whether most of its dates follow one another."""
    gaps = np.diff(distinct_days(history["date"].to_numpy().astype("datetime64[D]"))).astype(np.intp)
    return len(gaps) > 0 and bool(np.median(gaps) == 1)


def _history_of(region: Region, product: str) -> tuple[pd.DataFrame, list[Finding]]:
    """Rows that name no product count only where there is one product, and no row names it."""
    history = region.demand_history
    written = pd.Categorical(history["product"])
    named = np.array([id_key(name) == id_key(product) for name in written.categories], bool)[written.codes]
    blank = np.asarray(written.categories == "", bool)[written.codes]
    warnings = []
    if blank.any() and not named.any():
        if len(region.products) > 1:
            raise InputError(
                f"demand_history: no row is for {quoted(product)}, and {counted(int(blank.sum()), 'row')} "
                "have no product. Where there are several products, each row must name its own."
            )
        named = blank
    elif blank.any():
        text = f"Left out {counted(int(blank.sum()), 'row')} of demand_history with no product."
        warnings = [Finding(Code.HISTORY_WITHOUT_PRODUCT, "demand_history", text)]
    rows = history if named.all() else history[named].reset_index(drop=True)
    column = pd.Categorical.from_codes(np.zeros(len(rows), np.int8), pd.Index([product]))
    return rows.assign(product=column), warnings
