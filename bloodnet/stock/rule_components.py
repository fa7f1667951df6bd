"""How the order-up-to rule sees components: as products whose donors give at the laboratories.

Each route of the donations becomes a link of the component's own, from a new origin to its laboratory. On it,
a donor is `yield` units. The *main* component, which needs most donations, pays for them. The others are its
by-products, and pay only for their making.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Floats, Ints, NetworkTable
from bloodnet.stock.fixed_costs import total_cost
from bloodnet.stock.paths import NONE, daily_capacity, find_routes, first_unit_cost
from bloodnet.stock.planner.params import MOST_PLAN_DAYS
from bloodnet.stock.problem import USUAL_USE_DAYS, ProductProblem
from bloodnet.stock.product_data import positions
from bloodnet.stock.rule_sessions import DonorRoutes, without_diary

Table = TypeVar("Table", bound=NetworkTable)
_ORIGIN = "\0donations"  # no user's id can have this character


@dataclass(frozen=True, eq=False)
class DonationRoutes:
    """The donations' routes, from the problem's date on. Arrays are [route]."""

    problem: ProductProblem
    donors: DonorRoutes
    link_capacity: Floats  # [link, day]
    capacity: Floats  # [route, day]
    cost: Floats  # of a donor who is booked
    mix: Floats  # [route, group]: the donations that reach the laboratory, for each such donor
    main: str


def donation_routes(donations: ProductProblem, components: Sequence[ProductProblem]) -> DonationRoutes:
    network, plain = donations.network, without_diary(donations)
    is_usable = np.isin(network.links.blood_group, ["", *donations.groups])
    routes = find_routes(network, is_usable, min(donations.product.shelf_life, MOST_PLAN_DAYS))
    cost, days = routes.cost(first_unit_cost(network)), int(routes.notice.max(initial=0)) + 2 * MOST_PLAN_DAYS
    price = cost / routes.multiplier
    donors = DonorRoutes(donations, routes, np.argsort(price, kind="stable"), network.links.notice)
    link_capacity = daily_capacity(plain, 0, days + MOST_PLAN_DAYS)
    group = positions(network.links.blood_group[routes.first_link], donations.groups)
    mix = (
        np.vstack([np.eye(len(donations.groups)), donations.donor_share])[group] * routes.multiplier[:, None]
    )
    cheapest = price[network.links.blood_group[routes.first_link] == ""].min(initial=price.max(initial=0))
    main = max(components, key=lambda each: _donations_needed(each, cheapest)).product.name
    return DonationRoutes(
        donations, donors, link_capacity, routes.capacity(link_capacity, days), cost, mix, main
    )


def _donations_needed(problem: ProductProblem, price: float) -> float:
    """A day, for the use that its own donors cannot meet for less than donations at that price."""
    assert problem.component
    network, (*_, units_a_donation, making) = problem.network, problem.component
    own = find_routes(network, network.links.blood_group == "", problem.product.shelf_life)
    capacity = own.capacity(
        daily_capacity(without_diary(problem), 0, USUAL_USE_DAYS + own.days.max(initial=0)), USUAL_USE_DAYS
    )
    is_cheaper = own.cost(first_unit_cost(network)) / own.multiplier < price / units_a_donation + making
    supply = capacity[is_cheaper].mean(axis=1) @ own.multiplier[is_cheaper]
    return float(max(problem.usual_use.sum() - supply, 0) / units_a_donation)


def with_donations(problem: ProductProblem, donations: DonationRoutes) -> tuple[ProductProblem, Ints]:
    """The component as a product that is made from nothing; and [link] each one's donation route, or NONE."""
    assert problem.component
    network, routes, (*_, units_a_donation, making) = (
        problem.network,
        donations.donors.routes,
        problem.component,
    )
    laboratory = positions(donations.problem.network.facilities.id[routes.end], network.facilities.id)
    route = np.flatnonzero(laboratory != NONE)
    ids = [f"{_ORIGIN} {at}" for at in route]
    is_main, capacity = problem.product.name == donations.main, units_a_donation * donations.capacity[route]
    called = [problem.group_of(donations.donors.called[at]) * (problem.groups != [""]) for at in route]
    links = _with_rows(
        network.links,
        len(route),
        id=ids,
        tail=len(network.facilities.id),
        head=laboratory[route],
        multiplier=routes.multiplier[route],
        capacity=capacity.max(axis=1, initial=0),
        cost_linear=is_main * donations.cost[route] / units_a_donation + making * routes.multiplier[route],
        cost_exponent=1,
        days=routes.days[route],
        blood_group=called,
        fixed_cost=[is_main * total_cost(donations.donors.paid[at]) for at in route],
    )
    row, day = np.nonzero(capacity < capacity.max(axis=1, initial=0)[:, None])
    dates = (np.datetime64(problem.date) + day).astype("datetime64[s]")
    calendar = pd.DataFrame(
        {"link": np.array(ids, object)[row], "date": dates, "until": dates, "capacity": capacity[row, day]}
    )
    plain = replace(
        problem,
        network=replace(
            network, links=links, facilities=_with_rows(network.facilities, 1, id=_ORIGIN, kind="origin")
        ),
        calendar=pd.concat([problem.calendar, calendar], ignore_index=True)
        if len(problem.calendar)
        else calendar,
        components=problem.components[:0],
    )
    return plain, np.append(np.full(len(network.links.id), NONE), route)


def _with_rows(table: Table, count: int, **given: Any) -> Table:
    """What is not given is 0 or blank."""
    columns = {}
    for name in table.field_names():
        column = getattr(table, name)
        added = np.empty(count, object if column.dtype.kind in "OU" else column.dtype)
        added[:] = given.get(name, "" if added.dtype == object else 0)
        columns[name] = np.append(column, added)
    return type(table)(**columns)


def expected_units(donations: Floats, units_a_donation: float) -> Floats:
    """Of so many expected donations of one group. What is too little for a whole pool is lost.

    lost = (1 − yield) / 2 on average, or nearly all where the donations are few

    >>> expected_units(np.array([0.2, 100.0]), 0.25).round(2).tolist()
    [0.0, 24.62]
    """
    units, lost = units_a_donation * donations, (1 - units_a_donation) / 2
    return np.asarray(units + lost * np.expm1(-units / lost) if lost > 0 else units).clip(0)
