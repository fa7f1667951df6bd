"""What each zone's donors could give, how soon they could give more, and how uncertain their turnout is.

A *source* is one route's donors. For a component, it is those and one route from their laboratory.
"""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Ints, sums_at
from bloodnet.stock.donations import Separation, usual_sessions
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.params import AMPLE_SUPPLY_DAYS, TINY
from bloodnet.stock.product_data import ProductData
from bloodnet.stock.sourcing import Sourcing


class Sources(NamedTuple):
    """The first axis of each is the source."""

    zone: Ints
    units: Floats  # [source, group]: that arrive, for each donor
    notice: Ints
    spare: Floats  # the donors who could be added on an average day
    # Turnout adds noise × (a donor's units of some groups)² to the variance of an average day's units.
    noise: Floats

    def quick_spare(self, zones: int) -> Floats:
        """[zone, group, days]: the units a day that could be added at so many days' notice.

        From the longest notice on, nothing but the day's own capacity limits them.
        """
        spare = np.zeros((zones, self.notice.max(initial=0) + 1, self.units.shape[1]))
        np.add.at(spare, (self.zone, self.notice), self.units * self.spare[:, None])
        return spare.cumsum(axis=1).swapaxes(1, 2)[..., :-1]

    def turnout_variance(self, zones: int, sets: Floats) -> Floats:
        """[zone, set], where `sets` is [set, group]."""
        variance = np.zeros((zones, len(sets)))
        np.add.at(variance, self.zone, (self.units @ sets.T) ** 2 * self.noise[:, None])
        return variance


def find_sources(data: ProductData, sourcing: Sourcing) -> Sources:
    zones, shelf = sourcing.zones, data.routes.target
    own = np.flatnonzero(zones.is_depot[shelf] & ~data.is_production)
    spare, noise = _spare_and_noise(data, sourcing.usual_collected, data.demand.weight.sum())
    parts = [
        Sources(
            zones.of_shelf[shelf[own]], data.route_yield[own], data.routes.notice[own], spare[own], noise[own]
        )
    ]
    if separation := sourcing.separation:
        donations = separation.donations
        route, session, units = _through_laboratories(separation, sourcing)
        is_kept = zones.is_depot[shelf[route]]
        route, session, units = route[is_kept], session[is_kept], units[is_kept]
        spare, noise = _spare_and_noise(donations.data, donations.usual, donations.usual.sum())
        possible = np.zeros((len(shelf), data.shape[1]))
        np.add.at(possible, route, units * donations.usual[session, None])
        made = sourcing.usual_collected * data.routes.multiplier
        used = np.minimum(made / (possible.sum(axis=1) + TINY), 1)
        zone, notice = zones.of_shelf[shelf], donations.data.routes.notice[session]
        parts.append(Sources(zone[route], units, notice, spare[session], noise[session] * used[route] ** 2))
        # What usually goes unmade can be made at once.
        route = np.unique(route)
        parts.append(Sources(zone[route], possible[route], 0 * route, 1 - used[route], np.zeros(len(route))))
    return Sources(*map(np.concatenate, zip(*parts, strict=True)))


def _spare_and_noise(data: ProductData, usual: Floats, daily_use: float) -> tuple[Floats, Floats]:
    """Each is [route]. Of n donors, each comes with the chance p, which varies by the route's `variation`:

        variance = (n × p)² × ((1 − p) / (n × p) + variation)

    Where nobody is booked and nothing varies, the losses are too small to count.
    """
    routes = data.routes
    capacity = data.usual_route_capacity.clip(max=AMPLE_SUPPLY_DAYS * (daily_use + 1))
    session = usual_sessions(data, usual).max(axis=1, initial=0)
    noise = usual * (1 / routes.multiplier - 1 + session * routes.variation)
    return (capacity.mean(axis=1) - usual).clip(0), noise * ((routes.notice > 0) | (routes.variation > 0))


def _through_laboratories(separation: Separation, sourcing: Sourcing) -> tuple[Ints, Ints, Floats]:
    """Pairs of a component's route and the donors' route, and [pair, group] the units for each donor."""
    donations, laboratory = separation.donations, separation.laboratory
    route, session = np.nonzero((laboratory[:, None] == donations.data.routes.target) & separation.is_in_time)
    share = _usual_shares(separation, sourcing)
    likely = separation.likely + TINY
    yields = np.average(separation.yields(likely - TINY), axis=-1, weights=likely)
    units = (donations.data.route_yield[session] * yields[laboratory[route]]) @ separation.groups.T
    return route, session, units * (share * separation.data.routes.multiplier)[route, None]


def production_capacity(separation: Separation, sourcing: Sourcing) -> tuple[Floats, Floats]:
    """[route, day]: the most that could be made for it. And [route, group, day]: its usual share of that."""
    data, donations, laboratory = separation.data, separation.donations, separation.laboratory
    possible = separation.units(separation.arriving(donations.capacity))[..., : data.days]
    possible = np.pad(possible, ((0, 1), (0, 0), (0, data.days - possible.shape[-1])))[laboratory]
    return possible.sum(axis=1), possible * _usual_shares(separation, sourcing)[:, None, None]


def _usual_shares(separation: Separation, sourcing: Sourcing) -> Floats:
    """[route]: of all that its laboratory makes."""
    weight, start = sourcing.usual_collected + TINY, separation.laboratory - NONE
    return np.asarray(weight / sums_at(start, weight, separation.donations.data.shape[0] + 1)[start])
