"""What the order-up-to rule knows before it looks at the stock: each shelf's use and levels.

The axes are those of `ProductData`.
"""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bloodnet.model.arrays import Floats
from bloodnet.stock.planner.params import RARE_USE, TINY
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.product_data import ProductData
from bloodnet.stock.rule_sources import WEEK, WeeklySources, weekly_sources
from bloodnet.stock.sourcing import Suppliers


@dataclass(frozen=True, eq=False)
class Usage:
    """What the rule knows of one morning, apart from the stock. Arrays are units a day, [shelf, group]."""

    sources: WeeklySources
    date: dt.date
    own: Floats  # by its own patients
    downstream: Floats  # by the shelves that it supplies

    @property
    def day(self) -> int:
        """Of the sources' week, from 0."""
        return (self.date - self.sources.suppliers.data.problem.date).days

    @property
    def wait(self) -> Floats:
        return self.sources.wait[:, self.day, None]


def usage_on(problem: StockProblem, earlier: Mapping[str, Usage]) -> dict[str, Usage]:
    """By product. The sources of an `earlier` morning are kept until their week is over."""
    products = {each.product.name: each for each in problem.products if not each.separated_into}
    is_kept = earlier.keys() == products.keys() and all(
        0 <= each.day + (problem.date - each.date).days < WEEK for each in earlier.values()
    )
    weekly = {name: each.sources for name, each in earlier.items()} if is_kept else weekly_sources(problem)
    usage = {}
    for name, sources in weekly.items():
        suppliers, use = sources.suppliers, products[name].usual_use
        own = _as_stocked(suppliers.data, suppliers.at_shelves(use))
        supplied = suppliers.with_downstream(own + _only_fetched(suppliers, use))
        usage[name] = Usage(sources, problem.date, own, supplied - own)
    return usage


def _only_fetched(suppliers: Suppliers, use: Floats) -> Floats:
    """[shelf, group]: the use of the hospitals that nothing supplies, at their cheapest urgent source."""
    data, fetched = suppliers.data, np.zeros(suppliers.data.shape)
    supplied = [*data.lanes.target[suppliers.lane_share > 0], *data.routes.target[suppliers.route_share > 0]]
    point, first = np.unique(data.urgent.point, return_index=True)
    is_cut_off = ~np.isin(data.demand.point_shelf[point], supplied)
    np.add.at(fetched, data.urgent.source[first[is_cut_off]], use[point[is_cut_off]])
    return fetched


def _as_stocked(data: ProductData, use: Floats) -> Floats:
    """A rare group's use goes to its best substitute that is stocked, or else to a more common one."""
    compatibility, mix = data.compatibility, data.donor_share
    use, order = use.copy(), np.lexsort((mix, compatibility.may_receive.sum(axis=0))).tolist()
    for at, group in enumerate(order):
        substitutes = compatibility.substitutes[group]
        wider = [donor for donor in substitutes if donor in order[at:]]
        stocked = np.full(len(use), max(wider, key=lambda donor: mix[donor], default=group))
        for donor in reversed(substitutes):
            stocked[use[:, donor] >= RARE_USE] = donor
        rare = np.flatnonzero((use[:, group] < RARE_USE) & (stocked != group))
        use[rare, stocked[rare]] += use[rare, group]
        use[rare, group] = 0
    return use


class Levels(Protocol):
    """How high the rule fills the shelves, and how far it lets them fall."""

    @property
    def trigger(self) -> float:
        """The share of its levels that a shelf must lack, for a paid van to go."""

    @property
    def standing(self) -> float:
        """The share of the use that sessions of long notice are booked for."""

    def units(self, usage: Usage) -> tuple[Floats, Floats]:
        """What each shelf keeps for its own patients, and for the shelves that it supplies; not rounded."""


def whole_levels(levels: Levels, usage: Usage) -> tuple[Floats, Floats]:
    """Each shelf's level for its own patients and minimums; and that with what it keeps for others."""
    data = usage.sources.suppliers.data
    (own, for_others), minimum = np.floor(np.add(levels.units(usage), 0.5)), data.shelves.minimum
    own = np.maximum(own, minimum[:, :-1])
    # What a minimum for the total adds is split like the use.
    for shelf in np.flatnonzero(own.sum(axis=1) < minimum[:, -1]):
        use = usage.own[shelf] + usage.downstream[shelf] + TINY * data.donor_share
        own[shelf] += _split(minimum[shelf, -1] - own[shelf].sum(), use)
    own = _within(own, minimum[:, :-1], data.shelves.maximum)
    return own, _within(own + for_others, own, data.shelves.maximum)


def _within(level: Floats, least: Floats, maximum: Floats) -> Floats:
    """Cut down to the maximum stocks. A total's cut is shared among the units above `least`."""
    level = np.minimum(level, maximum[:, :-1])
    for shelf in np.flatnonzero(level.sum(axis=1) > maximum[:, -1]):
        above = np.maximum(level[shelf] - least[shelf], 0) + TINY
        level[shelf] -= _split(level[shelf].sum() - maximum[shelf, -1], above)
    return level


def _split(units: float, weights: Floats) -> Floats:
    """Into whole units."""
    parts: Floats = np.diff(np.round(units * weights.cumsum() / weights.sum()), prepend=0)
    return parts
