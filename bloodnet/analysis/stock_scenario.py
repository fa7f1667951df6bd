"""Build one product's dispatch problem under a scenario.

Settings, firm orders, stock limits and links' rounds and notice are changed before it is built. All else is
changed after, so `*=` scales defaults too.
"""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.analysis.changes import (
    LIMIT_TABLES,
    Change,
    refuse_blanks,
    with_demand_changed,
    with_links_changed,
    with_rows_changed,
)
from bloodnet.analysis.closures import with_days_closed
from bloodnet.analysis.limit_changes import with_limits_changed
from bloodnet.analysis.scenario import Scenario, with_links_closed
from bloodnet.errors import InputError, did_you_mean
from bloodnet.findings import Assumption
from bloodnet.model.arrays import Flags, Ints
from bloodnet.model.network import Network
from bloodnet.region.firm_orders import rows_by_day, total_fault, working_week
from bloodnet.region.networks import as_typed, link_ids, with_distance_links
from bloodnet.region.region import Region
from bloodnet.region.rules import NOT_BOOKED, bounds_fault, out_of_bounds
from bloodnet.region.tables import TABLES
from bloodnet.region.tables.common import MOST_DAYS
from bloodnet.region.values.text import id_key
from bloodnet.stock.planner.params import DEFAULT_PARAMS, MOST_PLAN_DAYS
from bloodnet.stock.problem import Product, ProductProblem
from bloodnet_etl.fit.stock import stock_as_of, stock_problem
from bloodnet_etl.fit.stock.firm_orders import coming_orders
from bloodnet_etl.fit.stock.product_fit import with_usual_stock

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
_NEVER_FITTED = ("capacity", "cost_power", "cost_exponent", "fixed_cost", "urgent_cost")


def changed_region(region: Region, scenario: Scenario) -> Region:
    """With the changes that come before the fit. Refuses a change that would affect nothing."""
    ids = {
        "links": link_ids(region.links, region.distances),
        "products": list(region.products["product"]),
        "components": list(region.components["product"]),
        "rounds": list(region.rounds["round"]),
    }
    for change in scenario.changes:
        if why := _REFUSED_CHANGES.get(change.column.name):
            raise InputError(f"{change}: {why}.")
        if change.table in ids:
            change.refuse_unless_among(ids[change.table])
        name = change.column.name
        # No one problem of a family can tell this, as each has only some of the links.
        is_unseen = name == "notice" or (
            region.donations and change.table == "links" and name in _NEVER_FITTED
        )
        if change.multiplies and is_unseen:
            refuse_blanks(change, region.links[name].to_numpy())
    region = replace(region, settings={**region.settings, **scenario.changed_settings(region)})
    for change in scenario.of_table("firm_orders"):
        region = replace(region, firm_orders=_with_units_changed(region, change))
    for change in filter(_names_a_round, scenario.changes):
        region = _with_round_changed(with_distance_links(region), change)
    for change in (change for change in scenario.changes if change.column.name == "notice"):
        region = _with_notice_changed(with_distance_links(region), change)
    return with_limits_changed(
        region, [change for change in scenario.changes if change.table in LIMIT_TABLES]
    )


def _names_a_round(change: Change) -> bool:
    return change.column.name == "round"


def _with_round_changed(region: Region, change: Change) -> Region:
    """A blank takes the link off its round. With `*`, links from an origin are passed over."""
    links, written = region.links, str(change.value or "")
    rounds = {id_key(name): name for name in region.rounds["round"]}
    if written and id_key(written) not in rounds:
        raise InputError(f'{change}: rounds has no "{written}".{did_you_mean(written, rounds.values())}')
    rows = ~region.leaves_origin() if change.row == "*" else (links["link"] == change.row).to_numpy()
    return replace(
        region, links=links.assign(round=links["round"].mask(rows, rounds.get(id_key(written), "")))
    )


def _with_notice_changed(region: Region, change: Change) -> Region:
    """The forecast must reach past the notice. With `*`, only links from an origin are changed."""
    links, is_booked = region.links, region.leaves_origin()
    if change.value and change.row in set(links["link"][~is_booked]):
        raise InputError(f"{change}: that is {NOT_BOOKED}")
    notice = with_rows_changed(links[is_booked], "link", [change])["notice"]
    return replace(region, links=links.assign(notice=notice))


def dated_scenario(region: Region, scenario: Scenario, morning: dt.date | None = None) -> Scenario:
    """With its closures' dates read. Refuses a closure, or a change to firm orders, that has no day to come.

    `morning` is the first that is planned. By default, it is that of a dispatch.
    """
    if not (scenario.close or scenario.of_table("firm_orders")):
        return scenario
    is_dispatch, morning = morning is None, morning or stock_as_of(region) + dt.timedelta(1)
    for change in scenario.of_table("firm_orders"):
        _ordered_rows(coming_orders(region, morning - dt.timedelta(1)), change, f" from {morning} on")
    ids = [*region.facilities["facility"], *link_ids(region.links, region.distances)]
    date_order = str(region.settings.get("date_order", ""))
    close = tuple(each.dated(ids, morning, date_order) for each in scenario.close)
    horizon = int({**region.settings, **scenario.changed_settings(region)}.get("horizon", 0))
    notice = int(np.nan_to_num(region.links["notice"].max()))
    days = notice + max(MOST_PLAN_DAYS, horizon + DEFAULT_PARAMS.days_past_horizon)
    for closure in close if is_dispatch else ():
        closure.refuse_after(morning + dt.timedelta(days - 1), f"a dispatch plans at most from {morning}")
    return replace(scenario, close=close)


def _ordered_rows(orders: pd.DataFrame, change: Change, when: str = "") -> Flags:
    rows = np.array([change.applies_to(link) for link in orders["link"]], bool)
    if not rows.any():
        raise InputError(
            f'{change}: firm_orders has no row for "{change.row}"{when}.'
            f"{did_you_mean(change.row, set(orders['link']))} --set only changes rows: add one to the table."
        )
    return rows


def _with_units_changed(region: Region, change: Change) -> pd.DataFrame:
    """Each row of the link is changed. A multiple is rounded down, so that groups still fit their total."""
    orders, value = region.firm_orders, float(str(change.value))
    rows, units = _ordered_rows(orders, change), orders["units"].to_numpy(copy=True)
    units[rows] = np.floor(np.round(units[rows] * value, 6)) if change.multiplies else value
    if out_of_bounds(change.column, units).any():
        raise InputError(f"{change}: {bounds_fault(change.column, units.max())}")
    groups, today = orders["blood_group"].tolist(), stock_as_of(region)
    for order, found in rows_by_day(orders, working_week(region.settings, today)).items():
        has_passed = isinstance(order.day, dt.date) and order.day <= today
        if not has_passed and (fault := total_fault(order, {groups[at]: units[at] for at in found})):
            raise InputError(
                f'{change}: that changes each row of "{order.link}", so {fault}. Use *=, or edit the table.'
            )
    return orders.assign(units=units)


def scenario_problem(region: Region, product: str, scenario: Scenario) -> tuple[ProductProblem, list[str]]:
    """The problem, and what was assumed. `region` is the one that `changed_region` gave."""
    problem, assumptions = stock_problem(region, product)
    return _for_dispatch(problem, region, scenario), remaining_assumptions(assumptions, product, scenario)


def stand_in_problem(region: Region, product: str, scenario: Scenario) -> ProductProblem:
    """As `scenario_problem`, with a usual stock, so that donors are booked though the count has a fault.

    Raises:
        InputError: The product has another fault, such as in its history.
    """
    return _for_dispatch(with_usual_stock(region, product), region, scenario)


def _for_dispatch(problem: ProductProblem, region: Region, scenario: Scenario) -> ProductProblem:
    scenario = dated_scenario(region, scenario)
    changed = changed_problem(problem, scenario)
    # An urgent link has no calendar, so one that is closed today is planned as closed on later days too.
    for closure in scenario.close:
        if closure.days and closure.days[0] <= problem.date:
            changed = replace(
                changed, network=_without_urgent(changed.network, closure.links_in(changed.network))
            )
    return changed


def remaining_assumptions(assumptions: Sequence[Assumption], product: str, scenario: Scenario) -> list[str]:
    """The assumptions' texts, less those about a blank that the scenario fills."""
    given = [change.column.name for change in scenario.of_table("products") if change.applies_to(product)]
    return [assumption.text for assumption in assumptions if assumption.column not in given]


def changed_problem(problem: ProductProblem, scenario: Scenario) -> ProductProblem:
    """With the scenario's changes to its tables, and its closures, once they are dated."""
    network, product, calendar = problem.network, problem.product, problem.calendar
    point_changes = []
    for change in scenario.changes:
        name = change.column.name
        if problem.separated_into:  # donations are on no hospital's shelf
            product = _as_long_as_components(problem, product, change)
        elif change.table == "demand_points":
            point_changes.append(change)
        elif change.table == "products" and change.applies_to(product.name):
            if name == "shortage_penalty":
                point_changes.append(
                    replace(change, table="demand_points", row="*", column=TABLES["demand_points"][name])
                )
            else:
                product = replace(product, **{name: change.applied_to(getattr(product, name))})  # type: ignore[arg-type]
    if point_changes:
        network = with_demand_changed(network, point_changes)
    if link_changes := [each for change in scenario.of_table("links") for each in _of_links(problem, change)]:
        network = _with_only_usable_urgent(with_links_changed(network, link_changes), link_changes)
        calendar = _with_capacities_changed(calendar, network, link_changes)
    for closure in scenario.close:
        links = closure.links_in(network)
        if closure.days:
            calendar = with_days_closed(calendar, network.links.id[links], closure.days)
        else:
            network = _without_urgent(with_links_closed(network, links), links)
            calendar = calendar[~calendar["link"].isin(network.links.id[links])].reset_index(drop=True)
    stock = _with_expiry_shifted(problem.stock, product.shelf_life - problem.product.shelf_life)
    rounds = with_rows_changed(problem.rounds, "round", scenario.of_table("rounds"))
    components = with_rows_changed(problem.components, "product", scenario.of_table("components"))
    return replace(
        problem,
        network=network,
        product=product,
        stock=stock,
        calendar=calendar,
        rounds=rounds,
        components=components,
    )


def _as_long_as_components(problem: ProductProblem, donations: Product, change: Change) -> Product:
    """Donations must keep at least as long as any of their components."""
    if change.column.name != "shelf_life" or not any(
        change.applies_to(each.product) for each in problem.separated_into
    ):
        return donations
    life = float(str(change.value)) * (donations.shelf_life if change.multiplies else 1)
    return replace(donations, shelf_life=min(max(donations.shelf_life, math.ceil(life)), MOST_DAYS))


def _of_links(problem: ProductProblem, change: Change) -> list[Change]:
    """What a change to links comes to in one problem, which has only some of the region's."""
    name, network = change.column.name, problem.network
    if name in ("round", "notice") or (change.row != "*" and change.row not in network.links.id):
        return []
    if change.row == "*" and change.multiplies:
        # In a family, the capacities may all be the donations', and the fixed costs all the vans'.
        is_blank = name != "loss" and np.isnan(as_typed(network, "links")[name]).all()
        return [] if is_blank and len(problem.components) else [change]
    if change.row == "*" and name == "multiplier_sd" and change.value:
        is_session = network.facilities.is_origin[network.links.tail] & (network.links.multiplier < 1)
        return [replace(change, row=link) for link in network.links.id[is_session]]
    return [change]


def _without_urgent(network: Network, links: Ints) -> Network:
    urgent_cost = network.links.urgent_cost.copy()
    urgent_cost[links] = 0
    return replace(network, links=replace(network.links, urgent_cost=urgent_cost))


def _with_only_usable_urgent(network: Network, changes: Sequence[Change]) -> Network:
    """With `*`, a link over which no unit can be fetched is passed over. One that is named is refused."""
    links = network.links
    can_fetch = network.facilities.holds_stock[links.tail] & np.isin(
        links.head, network.demand_points.facility
    )
    for change in changes:
        if change.column.name == "urgent_cost" and change.row in links.id[~can_fetch] and change.value:
            raise InputError(
                f"{change}: that link does not lead from a shelf to a demand point. Name one that does."
            )
    return _without_urgent(network, np.flatnonzero(~can_fetch))


def _with_expiry_shifted(stock: pd.DataFrame, days: int) -> pd.DataFrame:
    """Units keep their age under another shelf life, so their expiry moves. Drops any that then expire."""
    stock = stock.assign(expiry=(stock["expiry"] + pd.Timedelta(days=days)).dt.as_unit("s"))
    return stock[stock["expiry"] >= stock["available"]].reset_index(drop=True)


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
