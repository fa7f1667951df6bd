"""What it costs to leave a unit in each place of each shelf's queue, by its group and its days of life.

A shelf issues the first unit to expire first, so the unit in place n is used once n units have been asked
for. Near places are joined in ranges, and near lives in bands. The axes are shelf, group, range and band.
"""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.collect import Outlook
from bloodnet.stock.counts import TINY, Counts, days_on_shelf, rising_whole
from bloodnet.stock.night import NONE, Night
from bloodnet.stock.tune import T
from bloodnet.stock.zones import Zones

_RANGE_DEVIATIONS = np.array([-1.2, -0.3, 0.5, 1.3, 2.2, 3.5])


class Places(NamedTuple):
    start: Floats  # [shelf, group, range]: the units ahead of the range
    width: Floats  # the last range has no end
    unused: Floats  # the chance that a unit is still there tonight
    left_over: Floats  # [shelf, group, range, band]: what it then loses
    cost: Floats


class Prices:
    """The first program's values, for each shelf."""

    def __init__(self, night: Night, zones: Zones, outlook: Outlook) -> None:
        product, value, lives = night.product, outlook.value, np.arange(outlook.value.shape[-1])
        self.rent = np.concatenate([outlook.rent, np.zeros((1, *outlook.rent.shape[1:]))])[zones.zone]
        outside = np.where(lives > 1, zones.unit_cost, -product.expiry_cost) * np.ones((1, night.shape[1], 1))
        highest = max(night.penalty.max(initial=0), zones.unit_cost)
        value = np.concatenate([value, outside])[zones.zone].clip(-product.expiry_cost, highest)
        self.fresh_life = product.shelf_life + 1 - np.append(zones.lead, 0)[zones.zone]  # [shelf]
        self.fresh = value[np.arange(night.shape[0]), :, self.fresh_life]  # [shelf, group]
        # [shelf, group, life]: what a unit that is left tonight is worth less than a fresh one. An old unit
        # can go to fewer places, so some of this remains even where the zone as a whole would use it in time.
        self.ageing = np.maximum(self.fresh[..., None] - value, 0)
        loss = (self.fresh + product.expiry_cost + 0.05 * zones.cost_scale)[..., None]
        self.ageing += (
            T.get("age", 0.1)
            * (loss - self.ageing)
            * (1 / np.maximum(lives, 1) - 1 / len(lives))
            * (lives > 1)
        )


def place_costs(
    night: Night,
    zones: Zones,
    prices: Prices,
    bands: Ints,
    window: tuple[Floats, Floats],
    held: Floats,
    most: Floats,
) -> Places:
    """cost = ageing × P(not used today) + stranding − what it saves in substitutes.

    `window` is the mean and variance of each group's own demand until the next van. `held` is the units there
    now and `most` the most that could be of use. All are [shelf, group].
    """
    cover = zones.cover[:, 0]
    substitution = _substitution_cost(night, zones, prices)
    others = _demand_of_others(night, zones, prices, substitution, held)  # [shelf, donor, patient]

    def reaching(days: Ints) -> Counts:
        mean, variance = night.demand_before(days)
        return Counts((others @ mean)[:, :, None], (others @ variance)[:, :, None])

    mean, variance = (others @ moment[..., None] for moment in window)
    ends = np.maximum(mean + _RANGE_DEVIATIONS * np.sqrt(variance), 1)
    top = np.maximum(np.maximum(held, most)[..., None], ends[..., -1:] + 2)
    ends = rising_whole(np.concatenate([0 * top, ends, (ends[..., -1:] + top) / 2, top], axis=-1))
    width = np.diff(ends, append=np.inf)
    ahead = ends + (np.minimum(width, 1 + ends / 4) - 1) / 2  # the units ahead of one in the range's middle
    ahead[..., :-1] = (ends[..., :-1] + ends[..., 1:] - 1) / 2

    days = np.unique(np.append(bands, 1))
    unused = 1 - reaching(days[None, None]).above(ahead[..., None])
    expires = unused[..., np.searchsorted(days, bands)]
    ageing = prices.ageing[:, :, None, bands]
    loss = np.maximum(prices.fresh + night.product.expiry_cost, 0) + zones.delivery_cost[:, None]
    stranded = np.minimum(
        (loss[..., None, None] - ageing).clip(0) * expires, _rescue(night, zones, prices, bands, days, unused)
    )

    # While a unit stays, it holds a place that would otherwise need a fresh one, with a risk of its own.
    stay = days_on_shelf(expires, bands)
    fresh = np.maximum(np.searchsorted(bands, prices.fresh_life, side="right") - 1, 0)[:, None, None, None]
    daily = np.take_along_axis(stranded / stay, fresh, axis=-1)
    gap = (cover - zones.travel_days).clip(1)[:, None, None, None]
    stranded = np.maximum(stranded - daily * np.maximum(stay - gap, 0), 0) * T.get("strand", 1)

    needed = Counts(*(moment[..., None] for moment in window)).above(ahead)
    lasts = np.minimum(bands / cover[:, None, None, None], 1)
    # A unit that is kept back can still go wherever tomorrow's need turns out to be.
    in_the_way = (
        1
        - reaching(1 + np.arange(prices.rent.shape[-1])[None, None]).above(np.sqrt(variance)[..., None])[
            :, :, 0
        ]
    )
    kept_back = T.get("hb", 1) * (in_the_way * prices.rent).sum(axis=-1) / (1 + in_the_way.sum(axis=-1))
    kept_back = ((kept_back + T.get("back", 0.001) * zones.cost_scale) * ~zones.is_depot[:, None])[
        ..., None, None
    ]
    left_over = ageing + kept_back + np.minimum(stranded / (unused[..., :1] + TINY), loss[..., None, None])
    cost = left_over * unused[..., :1] - (substitution[..., None] * needed)[..., None] * lasts
    is_idle = ~night.has_patients[:, None, None] & np.isfinite(width)
    return Places(ends, np.where(is_idle, 0, width), unused[..., 0], left_over, cost)


def _rescue(night: Night, zones: Zones, prices: Prices, bands: Ints, days: Ints, unused: Floats) -> Floats:
    """The least of P(still there on day k) × (the way back + the ageing until then), over the days k."""
    cost = np.full((*unused.shape[:-1], len(bands)), np.inf)
    cost[zones.is_depot] = 0
    shelf = np.flatnonzero((zones.way_back != NONE) & ~zones.is_depot)
    lane = zones.way_back[shelf]
    opens = np.where(night.lane_room[lane] > 0, np.arange(night.days), night.days)
    opens = np.minimum.accumulate(opens[:, ::-1], axis=1)[:, ::-1]
    leaves = np.where(days < night.days, opens[:, np.minimum(days, night.days - 1)], days)  # [shelf, k]
    left = (bands - (leaves + night.lanes.days[lane, None] - 1)[..., None]).clip(1)  # [shelf, k, band]
    group = np.arange(night.shape[1])[:, None, None]
    later = prices.ageing[shelf[:, None, None, None], group, left[:, None]]
    fare = zones.lane_extra_cost[lane].clip(0)[:, None, None, None] * T.get("fare", 1)
    price = np.where(left[:, None] > 1, fare + later - prices.ageing[shelf][:, :, None, bands], 1e18)
    cost[shelf] = ((unused[shelf, ..., None] + TINY) * price[:, :, None]).min(axis=3)
    return cost


def _substitution_cost(night: Night, zones: Zones, prices: Prices) -> Floats:
    """[shelf, group]: the penalty, and what the likely substitute is worth more than the own group."""
    weight = np.zeros((night.shape[1],) * 2)
    for patient, donors in enumerate(night.compatibility.substitutes):
        weight[patient, donors] = (night.mix[donors] + 0.01) ** 0.5 * 0.5 ** np.arange(len(donors))
    has_substitute = weight.any(axis=1)
    dearer = prices.fresh @ (weight / np.maximum(weight.sum(axis=1, keepdims=True), TINY)).T - prices.fresh
    penalty = night.product.substitution_penalty
    least = T.get("least", 0.5) * penalty + 0.01 * zones.cost_scale
    cost: Floats = np.minimum(np.maximum(penalty + dearer, least), night.penalty[:, None]) * has_substitute
    return cost


def _demand_of_others(
    night: Night, zones: Zones, prices: Prices, substitution: Floats, held: Floats
) -> Floats:
    """[shelf, donor, patient]: the share of each patient group's demand that reaches a donor's group.

    A group is not stocked where its first unit risks more by expiring than it saves. Its patients then go
    down their list of substitutes, as far as the first that is stocked.
    """
    life, mean, variance = (
        prices.fresh_life[:, None, None],
        night.rate[..., None],
        night.rate_variance[..., None],
    )
    ends = rising_whole(np.concatenate([0 * mean, mean + _RANGE_DEVIATIONS * np.sqrt(variance)], axis=-1))
    ahead = (ends[..., 1:] + ends[..., :-1] - 1) / 2
    needed, expires = (
        Counts(mean, variance).above(ahead),
        1 - Counts(mean * life, variance * life).above(ahead),
    )
    loss = np.maximum(prices.fresh + night.product.expiry_cost, 0) + zones.delivery_cost[:, None]
    rescue = np.append(zones.lane_extra_cost, np.inf)[zones.way_back, None] + T.get("resc", 0.2) * loss
    risk = np.minimum(loss, rescue)[..., None] * expires / days_on_shelf(expires, life)
    is_stocked = substitution[..., None] * needed >= risk + T.get("day", 0.03) * loss[..., None] / life
    passed = (1 - (np.diff(ends) * needed * is_stocked).sum(axis=-1) / (night.rate + TINY)).clip(
        T.get("pass", 0.2), 1
    )
    passed = np.minimum(passed, np.where(held > 0, 0.6, 1))
    reaches = np.tile(np.eye(night.shape[1]), (night.shape[0], 1, 1))
    left = passed.copy()
    for patient, donor in night.compatibility.pairs:
        reaches[:, donor, patient] = left[:, patient]
        left[:, patient] *= np.maximum(passed[:, donor], 0.2)
    return reaches
