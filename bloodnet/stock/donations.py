"""What reaches the laboratories, and what one component can be made of it.

Donations, such as whole blood, and the components that are made from them are a *family*. A *session* is one
route's donors on one day.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from bloodnet.model.arrays import Flags, Floats, Ints, sums_at
from bloodnet.stock.planner.params import AMPLE_SUPPLY_DAYS, MANY_DONATIONS, TINY
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.product_data import ProductData, positions


class Family(NamedTuple):
    """A product that is made from no donations at hand is a family of its own."""

    products: list[ProductProblem]
    donations: ProductProblem | None

    @property
    def members(self) -> list[ProductProblem]:
        return [*self.products, *([self.donations] if self.donations else [])]


def families(problems: Sequence[ProductProblem]) -> list[Family]:
    by_name = {each.product.name: Family([], each) for each in problems if each.separated_into}
    alone = []
    for each in problems:
        if each.component and each.component.made_from in by_name:
            by_name[each.component.made_from].products.append(each)
        elif not each.separated_into:
            alone.append(Family([each], None))
    return [*alone, *by_name.values()]


@dataclass(frozen=True, eq=False)
class Donors:
    """The sessions of one kind of donation. The shelves of `data` are the laboratories."""

    data: ProductData
    usual: Floats  # [route]: the donors on an average day

    @cached_property
    def capacity(self) -> Floats:
        """[route, day]: the most donors. Nearer than the notice, that is the diary."""
        ample = AMPLE_SUPPLY_DAYS * (self.usual.sum() + 1 + np.nansum(self.data.firm.total, axis=0).max())
        return np.asarray(self.data.routes.capacity(self.data.link_capacity, self.data.days).clip(max=ample))


def usual_sessions(data: ProductData, usual: Floats) -> Floats:
    """[route, day]: an average day's donors, gathered on the days when the route is open."""
    open_share = (data.usual_route_capacity >= 1).mean(axis=1)
    capacity = data.routes.capacity(data.link_capacity, data.days)
    return np.asarray(np.minimum((usual / np.maximum(open_share, TINY))[:, None], capacity))


def laboratories(data: ProductData, donations: ProductData) -> Ints:
    """[route of a component]: the shelf of the donations at which it starts, or NONE."""
    start = data.network.facilities.id[data.network.links.tail[data.routes.first_link]]
    return positions(start, donations.network.facilities.id[donations.shelves.facility])


@dataclass(frozen=True, eq=False)
class Separation:
    """One component's view of its donations."""

    data: ProductData
    donations: Donors

    @cached_property
    def laboratory(self) -> Ints:
        return laboratories(self.data, self.donations.data)

    @cached_property
    def is_in_time(self) -> Flags:
        """[donors' route]: its donations are young enough for this product to reach a shelf in date."""
        routes, quickest = self.donations.data.routes, np.full(self.donations.data.shape[0] + 1, np.inf)
        np.minimum.at(quickest, self.laboratory, self.data.routes.days.clip(1))
        return np.asarray(routes.days + quickest[routes.target] <= max(self.data.product.shelf_life, 1))

    @cached_property
    def age(self) -> Ints:
        """[route]: the usual days since collection of the donations at its laboratory. 0 for any other."""
        routes, laboratories = self.donations.data.routes, self.donations.data.shape[0] + 1
        weight = (self.donations.usual + TINY) * self.is_in_time
        days, donors = (sums_at(routes.target, each, laboratories) for each in (weight * routes.days, weight))
        return np.asarray(np.round(days / np.maximum(donors, TINY)), int)[self.laboratory]

    def arriving(self, donors: Floats) -> Floats:
        """[laboratory, donors' group, day]: the donations of these [route, day], and those on their way."""
        data, routes, days = self.donations.data, self.donations.data.routes, self.donations.data.days
        age = data.product.shelf_life + 1 - data.stock.life + data.stock.arrival
        lots = data.stock.only(age < max(self.data.product.shelf_life, 1))
        units = lots.units_by(lots.arrival.clip(max=days), (*data.shape, days + 1))
        when = (np.arange(donors.shape[1]) + routes.days[:, None]).clip(max=days)
        given = data.route_yield[..., None] * (donors * self.is_in_time[:, None])[:, None]
        np.add.at(
            units, (routes.target[:, None, None], np.arange(data.shape[1])[:, None], when[:, None]), given
        )
        return units[..., :-1]

    @cached_property
    def likely(self) -> Floats:
        """The same, by the diary as far as that goes, and then by the usual donors."""
        donations, data = self.donations, self.donations.data
        is_diary = np.arange(data.days) < data.routes.notice[:, None]
        return self.arriving(np.where(is_diary, donations.capacity, usual_sessions(data, donations.usual)))

    @cached_property
    def groups(self) -> Floats:
        """[group, donors' group]: 1 where such a donor gives such a unit."""
        own = self.data.problem
        given = [
            own.group_of(name) if own.groups != [""] else "" for name in self.donations.data.problem.groups
        ]
        return np.asarray(np.arange(len(own.groups))[:, None] == positions(given, own.groups), float)

    def yields(self, donations: Floats) -> Floats:
        """The units that each of so many expected donations of one group gives."""
        return whole_yield(self.data.units_a_donation, donations)

    def units(self, donations: Floats) -> Floats:
        """[laboratory, group, day]: what could be made of these [laboratory, donors' group, day]."""
        return np.asarray(self.groups @ (donations * self.yields(donations)))


def whole_yield(units_a_donation: float, donations: Floats) -> Floats:
    """E⌊yield × X⌋ / E[X], for a Poisson X with these means: a pool is made of one group, and is whole.

    >>> whole_yield(0.25, np.array([1.0, 100.0])).round(3).tolist()
    [0.019, 0.246]
    """
    if units_a_donation == round(units_a_donation):
        return np.full(donations.shape, float(units_a_donation))
    lost = np.interp(donations, *_left_over(units_a_donation)) / np.maximum(donations, TINY)
    return np.asarray(np.where(donations > TINY, units_a_donation - lost, units_a_donation).clip(0))


@cache
def _left_over(units_a_donation: float) -> tuple[Floats, Floats]:
    """Some mean numbers of donations, and the expected part of a unit that each leaves unmade."""
    means, count = MANY_DONATIONS * np.linspace(0, 1, 5 * MANY_DONATIONS) ** 2, np.arange(3 * MANY_DONATIONS)
    poisson = np.exp(xlogy(count, means[:, None]) - means[:, None] - gammaln(count + 1))
    return means, poisson @ ((units_a_donation * count + TINY) % 1)
