"""Today's orders to the laboratories, which must be given before anybody knows who will come.

So each is a limit. A scarce group is to be made as far as a lucky day allows, and any other up to the number
whose expected result is nearest to the plan.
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
from bloodnet.stock.planner.params import LEAST_MADE, LUCKY_DAY, TINY
from bloodnet.stock.planner.production import Made


class _Possible(NamedTuple):
    """What could still be made at one laboratory today. Each is [group]."""

    mean: Floats
    variance: Floats
    taken: Ints  # by the limits of its earlier routes, which are filled first

    def expected(self, limits: Floats | Ints) -> Floats:
        """[group, limit]: E[min(the limit, what is left)]."""
        units = NegativeBinomial(self.mean[:, None], self.variance[:, None])
        taken = self.taken[:, None].astype(float)
        return np.asarray(
            (units.mean_loss(taken) - units.mean_loss(taken + limits.astype(float))).clip(0, limits)
        )

    def of_any_group(self, limit: int) -> float:
        """The same, for one limit on all groups together."""
        left = self.expected(self.lucky[:, None]).sum(axis=0)
        beyond = NegativeBinomial(left, self.variance.sum()).mean_loss(np.full(1, float(limit)))
        return float(min((left - beyond).item(), limit))

    @property
    def lucky(self) -> Ints:
        most = np.where(self.mean >= LEAST_MADE, np.ceil(self.mean + LUCKY_DAY * np.sqrt(self.variance)), 0)
        return np.asarray((most - self.taken).clip(0), int)


def production_orders(
    separation: Separation, made: Made, donors: Ints, outlook: Ints, residual_capacity: Floats
) -> Iterator[Order]:
    """`donors` and `outlook` are [route, day], of the donations and of the component.

    Today's limits are taken out of `residual_capacity`.
    """
    data, routes, firm = separation.data, separation.data.routes, _firm_units(separation)
    mean, variance = _possible_today(separation, donors)
    taken = np.zeros(mean.shape, int)
    used = np.flatnonzero(made.units.any(axis=1) | (firm > 0).any(axis=1)).tolist()
    # Routes that share a link each keep room for their plan.
    kept = {route: routes.reserve(route, int(made.units[route].sum()), residual_capacity) for route in used}
    for route in used:
        laboratory = separation.laboratory.item(route)
        possible = _Possible(mean[laboratory], variance[laboratory], taken[laboratory])
        is_last = ~made.units[route + 1 :][separation.laboratory[route + 1 :] == laboratory].any(axis=0)
        residual_capacity[routes.legs(route)] += kept[route]
        room = np.floor(residual_capacity[routes.legs(route)].min() + TINY)
        limits, of_any = _limits(
            possible, made.units[route], made.is_scarce[route] & is_last, firm[route], room
        )
        for group, expected in enumerate(possible.expected(limits[:, None])[:, 0]):
            if limits[group]:
                yield _order(separation, 0, route, data.problem.groups[group], limits.item(group), expected)
        taken[laboratory] += limits
        if of_any:
            yield _order(separation, 0, route, "", of_any, possible.of_any_group(of_any))
            taken[laboratory] += np.ceil(of_any * possible.mean / (possible.mean.sum() + TINY)).astype(int)
        routes.reserve(route, int(limits.sum()) + of_any, residual_capacity)
    for day, route in np.argwhere((outlook * (separation.laboratory != NONE)[:, None]).T).tolist():
        if day:
            yield _order(separation, day, route, "", outlook.item(route, day), outlook.item(route, day))


def _limits(
    possible: _Possible, planned: Floats, is_all: Flags, firm: Floats, room: float
) -> tuple[Ints, int]:
    """One route's limit for each group, and for any group after those."""
    expected = possible.expected(np.arange(possible.lucky.max() + 1))
    nearest = np.abs(expected - planned[:, None]).argmin(axis=1)
    wanted = np.where(is_all, possible.lucky, nearest) * (planned > TINY)
    is_firm = ~np.isnan(firm[:-1])
    fixed = np.diff(np.nan_to_num(firm[:-1]).cumsum().clip(max=room), prepend=0).astype(int)
    if not np.isnan(firm[-1]):
        return fixed, int(min(firm[-1], room) - fixed.sum())
    wanted, room = np.where(is_firm, 0, wanted), room - fixed.sum()
    if wanted.sum() <= room:
        return fixed + wanted, 0

    # The room goes to the units that are likeliest to come. A limit for any group leaves none of it empty.
    chance = np.diff(expected) * (np.arange(expected.shape[1] - 1) < wanted[:, None])
    likeliest = np.argsort(-chance, axis=None, kind="stable")[: int(room)]
    lost, unwanted = planned.sum() - chance.ravel()[likeliest].sum(), expected[:, -1].sum() - planned.sum()
    if lost > max(unwanted, 0) and not is_firm.any():
        return fixed, int(room)
    return fixed + np.bincount(likeliest // chance.shape[1], minlength=len(wanted)), 0


def _possible_today(separation: Separation, donors: Ints) -> tuple[Floats, Floats]:
    """[laboratory, group]: the mean and the variance of what could be made."""
    data, routes = separation.donations.data, separation.donations.data.routes
    donations, today = separation.arriving(donors[:, :1].astype(float))[..., :1], routes.days == 0
    lots = data.stock.only(data.stock.arrival == 0)
    variance = lots._replace(units=lots.variance).totals(data.shape)
    given = (data.route_yield * donors[:, :1])[today]
    # Binomial, at a chance that varies.
    np.add.at(
        variance,
        routes.target[today],
        given * (1 - data.route_yield[today] + given * routes.variation[today, None]),
    )
    variance = separation.data.units_a_donation**2 * variance @ separation.groups.T
    return separation.units(donations)[..., 0], variance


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
