"""What the laboratories make: the rows that join a component to its donations, and today's whole orders.

    Σ made of a group at a laboratory ≤ yield × the donations of that group that reach it

So a donation is worth what its components are worth together. What is not worth its cost is not made.
"""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.distributions import NegativeBinomial
from bloodnet.stock.donations import Separation
from bloodnet.stock.orders import Order, OrderKind, OrderStatus
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.lp import ABSENT, Solution
from bloodnet.stock.planner.params import AVOID, LUCKY_DAY, TINY
from bloodnet.stock.planner.sessions import Sessions
from bloodnet.stock.planner.supply_model import SupplyModel


class Made(NamedTuple):
    """Today's, by [route, group]. Units are not yet whole."""

    units: Floats
    is_scarce: Flags  # more would be made, if more donors came


class Production(NamedTuple):
    separation: Separation
    route: Ints  # [production route]
    variable: Ints  # [production route, group, day], with the sessions' shares
    rows: Ints  # [laboratory, group, bucket]

    def today(self, model: SupplyModel, solution: Solution) -> Made:
        separation = self.separation
        made = Made(
            *(np.zeros((len(model.data.routes), model.data.shape[1]), kind) for kind in (float, bool))
        )
        made.units[self.route] = solution.values[self.variable[..., 0]].clip(0)
        worth = -solution.duals[self.rows[separation.laboratory[self.route], :, 0]]
        made.is_scarce[self.route] = worth > AVOID * model.sourcing.costs.scale
        return made

    def donor_worth(self, model: SupplyModel, solution: Solution, donors: Floats) -> Floats:
        """[donors' group]. `donors` is [route, day]."""
        separation, donations = self.separation, self.separation.donations
        arriving = donations.arriving(donors * (donations.data.route_group == NONE)[:, None])
        price = -solution.duals[self.rows[..., model.buckets.of(np.arange(donations.data.days))]]
        return np.asarray(
            (separation.groups.T @ price * arriving * separation.yields(arriving)).sum(axis=(0, 2))
        )


def define_production(model: SupplyModel, own: Sessions, donors: Sessions) -> Production:
    """`own` has each route's total, which is split here by group."""
    program, buckets, separation = model.program, model.buckets, model.sourcing.separation
    assert separation
    route, donations = np.flatnonzero(separation.laboratory != NONE), separation.donations
    totals, of_day = np.unique(own.variable[route], return_inverse=True)
    by_group = program.variables(np.zeros(model.data.shape[1]), where=totals[:, None] != ABSENT)
    is_split = program.equations(0, where=totals != ABSENT)
    program.add(is_split, totals, -1)
    program.add(is_split[:, None], by_group)
    variable = by_group[of_day.reshape(len(route), model.data.days)].swapaxes(1, 2)

    # [laboratory, group, donors' group, day]
    yields = separation.groups[..., None] * separation.yields(donations.likely)[:, None]
    bucket = buckets.of(np.arange(donations.data.days))
    on_the_way = np.zeros((*yields.shape[:2], len(buckets) + 1))
    np.add.at(on_the_way.T, bucket, (yields * donations.arriving(0 * donors.share)[:, None]).sum(axis=2).T)
    rows = program.rows(upper=on_the_way, where=np.arange(len(buckets) + 1) < len(buckets))
    program.add(
        rows[separation.laboratory[route]][..., buckets.of(np.arange(model.data.days))],
        variable,
        own.share[route, None],
    )

    routes, days = donations.data.routes, donations.data.days
    session, day = np.nonzero(donors.share * (np.arange(days) + routes.days[:, None] < days))
    laboratory, arrives = routes.target[session], day + routes.days[session]
    given = np.einsum("sgd,sd->sg", yields[laboratory, :, :, arrives], donations.data.route_yield[session])
    program.add(
        rows[laboratory, :, bucket[arrives]],
        donors.variable[session, day, None],
        -given * donors.share[session, day, None],
    )
    return Production(separation, route, variable, rows)


def production_orders(
    separation: Separation, made: Made, donors: Ints, outlook: Ints, residual_capacity: Floats
) -> Iterator[Order]:
    """`donors` and `outlook` are [route, day], of the donations and of the component.

    Nobody knows yet who will come. So a scarce group is to be made as far as a lucky day allows, and any
    other up to the number whose expected result is nearest to the plan. That room is taken from the capacity.
    """
    data, routes = separation.data, separation.data.routes
    mean, variance = _possible_today(separation, donors)
    most = np.where(mean > TINY, np.ceil(mean + LUCKY_DAY * np.sqrt(variance)), 0).astype(int)
    fixed = _firm_units(separation)

    def expected(laboratory: int, group: int, limit: Floats) -> Floats:
        """E[min(limit, what could be made)]."""
        possible = NegativeBinomial(mean[laboratory, group, None], variance[laboratory, group, None])
        return np.asarray(np.minimum(possible.mean - possible.mean_loss(limit), limit).clip(0))

    # Routes from one laboratory are filled in turn, so each has a stretch of the day's units.
    wanted, planned, taken = np.zeros(made.units.shape, int), np.zeros(mean.shape), np.zeros(mean.shape, int)
    cells = [
        (route, separation.laboratory.item(route), group) for route, group in np.argwhere(made.units > TINY)
    ]
    last = {(laboratory, group): route for route, laboratory, group in cells}
    for route, laboratory, group in cells:
        at, limits = (laboratory, group), np.arange(most[laboratory, group] + 1.0)
        planned[at] += made.units[route, group]
        is_all = made.is_scarce[route, group] and last[at] == route
        limit = most[at] if is_all else np.abs(expected(*at, limits) - planned[at]).argmin()
        wanted[route, group] = max(limit - taken[at], 0)
        taken[at] += wanted[route, group]
    wanted = np.where(np.isnan(fixed[:, :-1]), wanted * np.isnan(fixed[:, -1:]), fixed[:, :-1]).astype(int)

    units = np.zeros(wanted.shape, int)
    for step in (
        np.where(np.isnan(fixed[:, :-1]), np.minimum(wanted, made.units.astype(int)), wanted),
        wanted,
    ):
        for route, group in np.argwhere(step > units).tolist():
            units[route, group] += routes.reserve(
                route, step[route, group] - units[route, group], residual_capacity
            )
    taken[:] = 0
    for route, group in np.argwhere(units).tolist():
        at = separation.laboratory.item(route), group
        before, after = expected(*at, taken[at] + np.array([0.0, units[route, group]]))
        taken[at] += units[route, group]
        yield _order(
            separation, 0, route, data.problem.groups[group], units.item(route, group), after - before
        )
    for route in np.flatnonzero(fixed[:, -1] > units.sum(axis=1)).tolist():
        laboratory, rest = separation.laboratory.item(route), int(fixed[route, -1] - units[route].sum())
        if rest := routes.reserve(route, rest, residual_capacity):
            left = max(mean[laboratory].sum() - taken[laboratory].sum(), 0)
            taken[laboratory, 0] += rest
            yield _order(separation, 0, route, "", rest, min(rest, left))
    for day, route in np.argwhere((outlook * (separation.laboratory != NONE)[:, None]).T).tolist():
        if day:
            yield _order(separation, day, route, "", outlook.item(route, day), outlook.item(route, day))


def _possible_today(separation: Separation, donors: Ints) -> tuple[Floats, Floats]:
    """[laboratory, group]: the mean and the variance of what could be made."""
    data, routes = separation.donations.data, separation.donations.data.routes
    donations, today = separation.donations.arriving(donors[:, :1].astype(float))[..., :1], routes.days == 0
    lots = data.stock.only(data.stock.arrival == 0)
    variance = lots._replace(units=lots.variance).totals(data.shape)
    given = (data.route_yield * donors[:, :1])[today]
    np.add.at(
        variance,
        routes.target[today],
        given * (1 - data.route_yield[today] + given * routes.variation[today, None]),
    )
    return separation.units(donations)[
        ..., 0
    ], separation.data.units_a_donation**2 * variance @ separation.groups.T


def _firm_units(separation: Separation) -> Floats:
    """[route, group]: today's firm orders on the links out of a laboratory, or NaN. The last is the total."""
    data, firm = separation.data, separation.data.firm
    fixed = np.full((len(data.routes), data.shape[1] + 1), np.nan)
    route = np.flatnonzero(np.isin(data.routes.first_link, firm.link) & (separation.laboratory != NONE))
    link, first, of_route = np.unique(data.routes.first_link[route], return_index=True, return_inverse=True)
    units = firm.units[np.searchsorted(firm.link, link), :, 0]
    fixed[route] = 0 * units[of_route]
    fixed[route[first]] = units
    return fixed


def _order(separation: Separation, day: int, route: int, group: str, units: int, expected: float) -> Order:
    data, date = separation.data, separation.data.problem.date + dt.timedelta(day)
    expiry = date + dt.timedelta(data.product.shelf_life - separation.age.item(route))
    status = OrderStatus.OUTLOOK if day else OrderStatus.ORDER
    what = data.routes.link_ids(route), group, units, expiry, status
    return Order(
        OrderKind.PRODUCTION, data.product.name, date, *what, expected_units=round(float(expected), 6)
    )
