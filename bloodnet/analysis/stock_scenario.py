"""Build one product's dispatch problem under a scenario.

Settings are changed before the problem is built. All else is changed after, so `*=` scales defaults too.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.analysis.changes import Change, with_demand_changed, with_links_changed
from bloodnet.analysis.scenario import Scenario, facility_position, links_at, with_links_closed
from bloodnet.errors import InputError, did_you_mean
from bloodnet.findings import Assumption
from bloodnet.model.network import Network
from bloodnet.region.networks import link_ids
from bloodnet.region.region import Region
from bloodnet.region.tables import TABLES
from bloodnet.region.values.text import id_key
from bloodnet.stock.problem import ProductProblem
from bloodnet_etl.fit.stock import stock_problem

_ALWAYS_FORECAST = "a dispatch always uses the forecast. Use demand_scale, or the table demand_forecast"
# Changes that would have no effect, or would plan from the wrong stock, each with the reason to give.
_REFUSED_CHANGES = {
    **dict.fromkeys(("distribution", "fit", "by_weekday", "window"), _ALWAYS_FORECAST),
    **dict.fromkeys(("demand_low", "demand_high"), _ALWAYS_FORECAST),
    "surplus_penalty": "it plays no part in a dispatch. Change expiry_cost or holding_cost",
    "service_level": "it plays no part in a dispatch. Change shortage_penalty",
    "as_of": "the stock was counted on one day. Use `replay` for earlier days",
    "product": "each product has its own dispatch. Use --product",
}


def changed_region(region: Region, scenario: Scenario) -> Region:
    """The region with the scenario's settings. Refuses a change that would affect no product's dispatch."""
    ids = {"links": link_ids(region.links, region.distances), "products": list(region.products["product"])}
    for change in scenario.changes:
        if why := _REFUSED_CHANGES.get(change.column.name):
            raise InputError(f"{change}: {why}.")
        known = ids.get(change.table)
        if known and not any(_applies_to(change, name) for name in known):
            raise InputError(
                f'{change}: {change.table} has no "{change.row}".{did_you_mean(change.row, known)}'
            )
    return replace(region, settings={**region.settings, **scenario.changed_settings(region)})


def scenario_problem(region: Region, product: str, scenario: Scenario) -> tuple[ProductProblem, list[str]]:
    """The problem, and what was assumed. `region` is the one that `changed_region` gave."""
    problem, assumptions = stock_problem(region, product)
    return changed_problem(problem, scenario), remaining_assumptions(assumptions, product, scenario)


def remaining_assumptions(assumptions: Sequence[Assumption], product: str, scenario: Scenario) -> list[str]:
    """The assumptions' texts, less those about a blank that the scenario fills."""
    given = [change.column.name for change in scenario.of_table("products") if _applies_to(change, product)]
    return [assumption.text for assumption in assumptions if assumption.column not in given]


def changed_problem(problem: ProductProblem, scenario: Scenario) -> ProductProblem:
    """With the scenario's changes to products, links and demand points, and its closures."""
    network, product, calendar = problem.network, problem.product, problem.calendar
    point_changes = []
    for change in scenario.changes:
        name = change.column.name
        if change.table == "demand_points":
            point_changes.append(change)
        elif change.table == "products" and _applies_to(change, product.name):
            if name == "shortage_penalty":
                point_changes.append(
                    replace(change, table="demand_points", row="*", column=TABLES["demand_points"][name])
                )
            else:
                product = replace(product, **{name: change.applied_to(getattr(product, name))})  # type: ignore[arg-type]
    if point_changes:
        network = with_demand_changed(network, point_changes)
    if link_changes := [c for c in scenario.of_table("links") if c.row == "*" or c.row in network.links.id]:
        network = with_links_changed(network, link_changes)
        calendar = _with_capacities_changed(calendar, network, link_changes)
    for facility in scenario.close:
        links = links_at(network, facility_position(network, facility))
        network = with_links_closed(network, links)
        calendar = calendar[~calendar["link"].isin(network.links.id[links])].reset_index(drop=True)
    stock = _with_expiry_shifted(problem.stock, product.shelf_life - problem.product.shelf_life)
    return replace(problem, network=network, product=product, stock=stock, calendar=calendar)


def _with_expiry_shifted(stock: pd.DataFrame, days: int) -> pd.DataFrame:
    """Units keep their age under another shelf life, so their expiry moves. Drops any that then expire."""
    stock = stock.assign(expiry=(stock["expiry"] + pd.Timedelta(days=days)).dt.as_unit("s"))
    return stock[stock["expiry"] >= stock["available"]].reset_index(drop=True)


def _applies_to(change: Change, name: str) -> bool:
    return change.row in ("*", name) or (change.table == "products" and id_key(change.row) == id_key(name))


def _with_capacities_changed(
    calendar: pd.DataFrame, network: Network, changes: Sequence[Change]
) -> pd.DataFrame:
    """Change the calendar's capacities too: they override a link's own, and would undo the change."""
    capacity = calendar["capacity"].to_numpy(copy=True)
    for change in changes:
        if change.column.name == "capacity" and change.value is not None:
            rows = calendar["link"].isin(network.links.id[change.rows_in(network)]).to_numpy()
            value = float(change.value)
            capacity[rows] = (
                capacity[rows] * value if change.multiplies else np.minimum(capacity[rows], value)
            )
    return calendar.assign(capacity=capacity)
