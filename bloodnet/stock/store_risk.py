"""Whether the orders leave each store enough for its hospitals, until more reaches it.

A *store* here is any shelf that supplies a hospital other than itself. Units are counted by `Pools`, so a
group is not lacking while a substitute is at hand. Arrays are [shelf, pool] unless they say otherwise.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bloodnet.findings import MOST_NAMED, Code, Finding, Severity, counted, name_list, quoted
from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.amendments import Action, amended_links
from bloodnet.stock.compatibility import Pools
from bloodnet.stock.distributions import NegativeBinomial
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.params import (
    AT_RISK,
    EMPTY_STORE_COVER,
    LACKING_SHARE,
    RESERVE_SHELF_LIFE,
    STORE_LACK_UNITS,
    TOLERANCE,
)
from bloodnet.stock.problem import week_mean
from bloodnet.stock.product_data import Lots
from bloodnet.stock.until_next_van import Waits

_FETCH = "Ask another store or a supplier for more today."
_FOR_CALLS = "Get more today, or hold back some of what is on its vans."
_NO_RESERVE = "Until then it cannot answer an urgent call. Get some, or hold back any that is on a van."


@dataclass(frozen=True, eq=False)
class StoreRisk:
    waits: Waits
    lots: Lots  # after the orders
    unanswered: Floats  # [shelf]: the chance that it cannot answer an urgent call today

    @cached_property
    def pools(self) -> Pools:
        return self.waits.data.compatibility.pools()

    @cached_property
    def is_store(self) -> Flags:
        """[shelf]"""
        data = self.waits.data
        holds_none = ~data.network.facilities.holds_stock[data.network.demand_points.facility]
        point, shelf, share = data.demand.shares
        is_drawn_on = np.isin(np.arange(data.shape[0]), shelf[holds_none[point] & share.any(axis=1)])
        return is_drawn_on | (self.waits.zones.downstream(data.demand.average.sum(axis=1)) > 0)

    @cached_property
    def is_refilled_daily(self) -> Flags:
        """Another store is free to send to it today and tomorrow, within a day. Its risk is that store's."""
        data, lanes = self.waits.data, self.waits.data.lanes
        runs = (lanes.capacity(data.link_capacity, 2) >= 1).all(axis=1) & (lanes.days <= 1)
        is_free = (self.waits.sourcing.is_main_lane & runs)[:, None] & ~self._is_lane_fixed
        is_refilled = np.zeros((data.shape[0], is_free.shape[1]), bool)
        np.logical_or.at(is_refilled, lanes.target, is_free)
        return is_refilled

    @property
    def _is_lane_fixed(self) -> Flags:
        """[lane, pool]: a person has settled what sets out today, by a firm order or an amendment."""
        data, lanes = self.waits.data, self.waits.data.lanes
        is_firm, said = ~np.isnan(data.firm.units[..., :2]), amended_links(data.problem.amendments)
        is_fixed = np.zeros((len(data.network.links.id), len(self.pools.donors), 2), bool)  # by link and day
        is_fixed[data.firm.link] = (self.pools.donors @ is_firm[:, :-1]) | is_firm[:, -1:]
        kept = [link for link, (each, _) in said.items() if each.action is Action.KEEP]
        is_fixed[np.isin(data.network.links.id, kept)] = True
        by_lane = np.zeros((len(lanes), len(self.pools.donors)), bool)
        np.logical_or.at(by_lane, lanes.leg_path, is_fixed[lanes.leg_link, :, lanes.leg_day.clip(max=1)])
        return by_lane

    @cached_property
    def arrivals(self) -> Floats:
        """[shelf, pool, day]. Day 0 has what is on the shelf once the vans have left."""
        shape = (*self.waits.data.shape, self.lots.arrival.max(initial=0) + 1)
        return self.pools.donors @ self.lots.units_by(self.lots.arrival, shape)

    @cached_property
    def lack(self) -> tuple[Floats, Floats]:
        """The units that its hospitals are expected to ask for in vain, and their share of the demand.

        lack = max over d of E(calls_d − supply_d)⁺, for each day d until the store's next van
        calls_d = Σ over its hospitals of (their demand to day d − what they can use of their own stock)⁺
        supply_d = what can be used of its own stock and arrivals, and of those of the stores below it
        """
        data, and_below, is_store = self.waits.data, self._with_those_below, self.is_store[:, None]
        longest = int(self.waits.days[self.is_store].max(initial=0))
        mean, variance = self.pools.patients @ data.demand.cumulative[..., : longest + 1]
        with_hospitals = and_below(mean)

        lack, share = np.zeros((2, *mean.shape[:2]))
        for days in range(1, longest + 1):
            usable = self._usable(days, with_hospitals)
            own = NegativeBinomial(mean[..., days], variance[..., days])
            first, second = own.loss(usable * ~is_store)
            calls = NegativeBinomial(and_below(first), and_below((second - first**2).clip(0)))
            by_then = calls.loss(and_below(usable * is_store))[0] * (days <= self.waits.days)[:, None]
            share = np.where(by_then > lack, by_then / (with_hospitals[..., days] + TOLERANCE), share)
            lack = np.maximum(lack, by_then)
        return lack * is_store, share

    def _usable(self, days: int, demand_before: Floats) -> Floats:
        """The units that can be used in so many days, oldest first, if demand is at its mean.

        usable = min over l < days of (the demand of the first l days + the units that outlast them)
        """
        lots = self.lots.only(self.lots.arrival < days)
        by_life = lots.units_by(np.minimum(lots.life, days) - 1, (*self.waits.data.shape, days))
        outlasting = (self.pools.donors @ by_life)[..., ::-1].cumsum(axis=-1)[..., ::-1]
        usable: Floats = (demand_before[..., :days] + outlasting).min(axis=-1).clip(0)
        return usable

    @cached_property
    def use(self) -> Floats:
        """Of its hospitals, on a day of the coming week."""
        return self._with_those_below(week_mean(self.waits.data.demand.mean) @ self.pools.patients.T)

    @cached_property
    def held_below(self) -> Floats:
        """By the shelves that it supplies, with what is on its way to them."""
        return self.waits.zones.downstream(self.arrivals.sum(axis=-1))

    @cached_property
    def exposed_below(self) -> Floats:
        """How many of its hospitals hold none this morning, or miss a minimum. Others' stock is no help."""
        data, today = self.waits.data, self.lots.only(self.lots.arrival == 0)
        held = today.totals(data.shape).round()
        is_under = (held < data.shelves.minimum[:, :-1]) @ self.pools.donors.T
        has_none = (held @ self.pools.donors.T < 1) & (self.use > 0)
        is_exposed = (is_under | has_none) & data.shelves.has_patients[:, None]
        return np.ceil(self.waits.zones.downstream(is_exposed.astype(float)) - TOLERANCE)

    @cached_property
    def more_day(self) -> Ints:
        """The first day by which a unit that is already on its way should have come, or NONE."""
        has_come = (self.arrivals.cumsum(axis=-1) - self.arrivals[..., :1]).round() >= 1
        return np.where(has_come.any(axis=-1), has_come.argmax(axis=-1), NONE)

    def findings(self) -> Iterator[Finding]:
        """The worst few of `low_stores`, and one that names the rest."""
        yield from self.low_stores[:MOST_NAMED]
        if others := self.low_stores[MOST_NAMED:]:
            text = f"These stores are low too: {name_list([each.subject for each in others])}."
            yield Finding(Code.STORE_RUNS_LOW, "", text, others[0].severity)

    @cached_property
    def low_stores(self) -> list[Finding]:
        """One for each store that is low, the worst first."""
        data, (lack, share) = self.waits.data, self.lack
        is_watched = self.is_store[:, None] & ~self.is_refilled_daily & (self.use > 0)
        is_lacking = is_watched & (lack >= STORE_LACK_UNITS)
        is_empty = is_watched & self.pools.is_last_resort & (self.arrivals[..., 0].round() < 1)
        # An empty shelf alone says nothing of what soon expires, or where there are no groups to run out of.
        is_empty &= data.product.shelf_life >= RESERVE_SHELF_LIFE and data.problem.groups != [""]
        is_covered = (self.held_below >= EMPTY_STORE_COVER * self.use) & (self.more_day != NONE)
        is_covered &= ~is_lacking & (self.exposed_below < 1)
        must_fetch = np.asarray((is_lacking & (share >= LACKING_SHARE)).any(axis=1))
        fails_calls = self.unanswered >= AT_RISK
        is_urgent = must_fetch | fails_calls | (is_empty & ~is_covered).any(axis=1)

        def finding(shelf: int) -> Finding:
            # The last resort first, and then the pool that lacks most.
            pools = np.flatnonzero((is_empty | is_lacking)[shelf] & self.pools.is_last_resort).tolist()
            pools += [int((lack * is_lacking)[shelf].argmax())] * bool(is_lacking[shelf].any())
            facilities, at = data.network.facilities, data.shelves.facility[shelf]
            if not pools:
                text = f"{quoted(facilities.name[at])} is left with too little for its urgent calls."
                text += f" {self._calls(shelf)} {_FOR_CALLS}"
                return Finding(Code.STORE_RUNS_LOW, facilities.id[at], text, Severity.ACT_TODAY)
            first, *others = dict.fromkeys(pools)
            whom = f" for {patients}" if (patients := self._patients(first)) else ""
            left = f"{quoted(facilities.name[at])} is left with {self._left(shelf, first)}{whom}"
            parts = [f"{left}. {self._facts(shelf, first)}"]
            for pool in others:
                start = f"For {self._patients(pool) or 'all patients'} it has"
                parts.append(f"{start} {self._left(shelf, pool)}. {self._facts(shelf, pool)}")
            text = " ".join(parts + [self._calls(shelf)] * bool(fails_calls[shelf]))
            if not is_urgent[shelf]:
                return Finding(Code.STORE_RUNS_LOW, facilities.id[at], text)
            remedy = _FETCH if must_fetch[shelf] else _FOR_CALLS if fails_calls[shelf] else _NO_RESERVE
            return Finding(Code.STORE_RUNS_LOW, facilities.id[at], f"{text} {remedy}", Severity.ACT_TODAY)

        is_low = (is_empty | is_lacking).any(axis=1) | fails_calls
        worst_first = np.lexsort((-lack.max(axis=1), ~is_urgent))
        return [finding(shelf) for shelf in worst_first if is_low[shelf]]

    def _calls(self, shelf: int) -> str:
        chance = min(self.unanswered[shelf], 0.99)  # sampling cannot show that it is certain
        return f"The chance is {chance:.0%} that a patient goes short today because it cannot answer a call."

    def _patients(self, pool: int) -> str:
        """Whom the pool is for. "" where that is everyone."""
        pools, groups = self.pools, np.array(self.waits.data.problem.groups)
        if pools.is_last_resort[pool] or pools.donors[pool].all():
            return ""
        named = pools.named_for[pool] if pools.named_for[pool].any() else pools.patients[pool]
        return f"{' or '.join(groups[named])} patients"

    def _left(self, shelf: int, pool: int) -> str:
        held = round(self.arrivals[shelf, pool, 0])
        if not self.pools.is_last_resort[pool] or self.pools.donors[pool].all():
            kind = "suitable " * bool(self._patients(pool))
            return counted(held, f"{kind}unit") if held else f"no {kind}units"
        named = " or ".join(np.array(self.waits.data.problem.groups)[self.pools.donors[pool]])
        left = f"{counted(held, 'unit')} of" if held else "no"
        return f"{left} {named}, for which no other group can stand in"

    def _facts(self, shelf: int, pool: int) -> str:
        lack, exposed = self.lack[0][shelf, pool], self.exposed_below[shelf, pool]
        lacking = f", and are expected to lack about {lack:,.0f}" if lack >= STORE_LACK_UNITS else ""
        if not lacking and exposed >= 1:
            verbs = "has none or misses its" if exposed == 1 else "have none or miss their"
            lacking = f", but {exposed:,.0f} of them {verbs} minimum"
        such = " such units" * bool(self._patients(pool))
        return (
            f"Its hospitals use {self.use[shelf, pool]:,.1f}{such} a day and hold "
            f"{self.held_below[shelf, pool]:,.0f}{lacking}. {self._more(shelf, pool)}"
        )

    def _more(self, shelf: int, pool: int) -> str:
        if (day := self.more_day[shelf, pool]) != NONE:
            coming = self.arrivals[shelf, pool, 1 : day + 1].sum()
            return f"About {coming:,.0f} more should reach it on {self.waits.date(day)}."
        date = self.waits.date(self.waits.next_van[shelf])
        then = f"its next supply is on {date}" if date else "no usual supply is open"
        return f"None is on its way, and {then}."

    def _with_those_below(self, by_shelf: Floats) -> Floats:
        return by_shelf + self.waits.zones.downstream(by_shelf)
