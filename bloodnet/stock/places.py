"""What it costs to leave a unit in each place of each shelf's queue, by its group and its days of life.

A shelf issues the first unit to expire first, so the unit in place n is used once n units have been asked
for. Near places are joined in ranges, and near lives in bands. The axes are shelf, group, range and band.

    cost = P(not used today) × (ageing + being kept from others) + stranding − the substitutes that it saves
"""

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.counts import TINY, Counts, days_on_shelf, rising_whole
from bloodnet.stock.night import NONE, Night
from bloodnet.stock.prices import Prices
from bloodnet.stock.rules_of_thumb import LEAST_PASSED_ON
from bloodnet.stock.steps import next_true
from bloodnet.stock.zones import Zones

_RANGE_DEVIATIONS = np.array([-1.2, -0.3, 0.5, 1.3, 2.2, 3.5])


class Places:
    """The costs of every shelf's places.

    Args:
        window: The mean and variance of each group's own demand until the next van, [shelf, group].
        held: The units there now, [shelf, group].
        most: The most that could be of use, [shelf, group].

    Attributes:
        start: The units ahead of each range, [shelf, group, range]; like `width` and `unused`.
        width: The last range has no end.
        unused: The chance that a unit is still there tonight.
        left_over: What it then loses, [shelf, group, range, band]; like `cost`.
    """

    def __init__(
        self,
        night: Night,
        zones: Zones,
        prices: Prices,
        bands: Ints,
        window: tuple[Floats, Floats],
        held: Floats,
        most: Floats,
    ) -> None:
        self._night, self._zones, self._prices, self._bands = night, zones, prices, bands
        self._reaches = self._demand_of_others(held)
        mean, variance = (self._reaches @ moment[..., None] for moment in window)
        ends = np.maximum(mean + _RANGE_DEVIATIONS * np.sqrt(variance), 1)
        top = np.maximum(np.maximum(held, most)[..., None], ends[..., -1:] + 2)
        self.start = rising_whole(np.concatenate([0 * top, ends, (ends[..., -1:] + top) / 2, top], axis=-1))
        width = np.diff(self.start, append=np.inf)
        # The units ahead of one in the range's middle.
        ahead = self.start + (np.where(np.isinf(width), 1 + self.start / 4, width) - 1) / 2
        self.width = np.where(night.has_patients[:, None, None] | np.isinf(width), width, 0)

        days = np.union1d(bands, [1])
        unused = 1 - self._demand_within(days).above(ahead[..., None])
        self.unused = unused[..., 0]
        stranded = np.minimum(
            self._stranded(days, unused) / (unused[..., :1] + TINY), prices.loss[..., None, None]
        )
        kept = self._kept_from_others(np.sqrt(variance))[..., None, None]
        self.left_over = prices.ageing[:, :, None, bands] + kept + stranded
        saved = prices.substitution[..., None] * Counts(*(moment[..., None] for moment in window)).above(
            ahead
        )
        lasts = np.minimum(bands / zones.cover[:, :1, None, None], 1)
        self.cost = self.left_over * unused[..., :1] - saved[..., None] * lasts

    def _demand_within(self, days: Ints) -> Counts:
        """[shelf, group, 1, days]: of its own patients, and of those for whom it stands in."""
        mean, variance = self._night.demand_before(days[None, None])
        return Counts((self._reaches @ mean)[:, :, None], (self._reaches @ variance)[:, :, None])

    def _stranded(self, days: Ints, unused: Floats) -> Floats:
        """What a unit loses by lying here and not at the depot: it expires, or has to be sent on."""
        zones, prices, bands = self._zones, self._prices, self._bands
        expires = unused[..., np.searchsorted(days, bands)]
        at_stake = (prices.loss[..., None] - prices.ageing[..., bands]).clip(0)[:, :, None]
        stranded = np.minimum(at_stake * expires, self._rescue(days, unused))
        # While a unit stays, it holds a place that would otherwise need a fresh one, with a risk of its own.
        stay = days_on_shelf(expires, bands)
        fresh = np.maximum(np.searchsorted(bands, prices.fresh_life, side="right") - 1, 0)
        daily = np.take_along_axis(stranded / stay, fresh[:, None, None, None], axis=-1)
        gap = (zones.cover[:, 0] - zones.travel_days).clip(1)[:, None, None, None]
        return np.asarray(np.maximum(stranded - daily * np.maximum(stay - gap, 0), 0))

    def _rescue(self, days: Ints, unused: Floats) -> Floats:
        """The least of P(still there on day k) × (the way back + the ageing until then), over the days k."""
        night, zones, bands = self._night, self._zones, self._bands
        cost = np.full((*unused.shape[:-1], len(bands)), np.inf)
        cost[zones.is_depot] = 0
        shelf = np.flatnonzero((zones.way_back != NONE) & ~zones.is_depot)
        lane, ageing = zones.way_back[shelf], self._prices.ageing[shelf]
        opens = next_true(night.lane_room[lane] > 0)
        leaves = np.where(days < night.days, opens[:, np.minimum(days, night.days - 1)], days)  # [shelf, k]
        left = (bands - (leaves + night.lanes.days[lane, None] - 1)[..., None]).clip(1)[:, None]
        later = np.take_along_axis(ageing[:, :, None], left, axis=-1)  # [shelf, group, k, band]
        fare = zones.lane_extra_cost[lane].clip(0)[:, None, None, None]
        price = np.where(left > 1, fare + later - ageing[:, :, None, bands], np.inf)
        cost[shelf] = ((unused[shelf, ..., None] + TINY) * price[:, :, None]).min(axis=3)
        return cost

    def _kept_from_others(self, deviation: Floats) -> Floats:
        """[shelf, group]. A unit at the depot can still go wherever the next days' need turns out to be.

        One at a hospital cannot, for as long as the hospital has used less than a `deviation` of its demand.
        With w that chance on each day, it must earn b = Σ w·(the day's worth − b) today.
        """
        worth = self._prices.daily_worth
        is_spare = (
            1 - self._demand_within(1 + np.arange(worth.shape[-1])).above(deviation[..., None])[:, :, 0]
        )
        kept = (is_spare * worth).sum(axis=-1) / (1 + is_spare.sum(axis=-1)) + 1e-3 * self._zones.cost_scale
        return np.asarray(kept * ~self._zones.is_depot[:, None])

    def _demand_of_others(self, held: Floats) -> Floats:
        """[shelf, donor, patient]: the share of each patient group's demand that reaches a donor's group.

        A group is stocked as far as a unit saves more in substitutes than it risks by expiring. The rest of
        its patients go down their list of substitutes, and each of those serves a share of them.
        """
        night, prices = self._night, self._prices
        life, mean, variance = (
            prices.fresh_life[:, None, None],
            night.rate[..., None],
            night.rate_variance[..., None],
        )
        ends = rising_whole(np.concatenate([0 * mean, mean + _RANGE_DEVIATIONS * np.sqrt(variance)], axis=-1))
        ahead = (ends[..., 1:] + ends[..., :-1] - 1) / 2
        needed = Counts(mean, variance).above(ahead)
        expires = 1 - Counts(mean * life, variance * life).above(ahead)
        risk = self._zones.loss_after_rescue(prices.loss)[..., None] * expires / days_on_shelf(expires, life)
        served = (np.diff(ends) * needed * (prices.substitution[..., None] * needed >= risk)).sum(axis=-1)
        passed = (1 - served / (night.rate + TINY)).clip(LEAST_PASSED_ON, np.where(held > 0, 0.6, 1))
        reaches, left = np.tile(np.eye(night.shape[1]), (night.shape[0], 1, 1)), passed.copy()
        for patient, donor in night.compatibility.pairs:
            reaches[:, donor, patient] = left[:, patient]
            left[:, patient] *= passed[:, donor]
        return reaches
