"""What it costs to leave one more unit on a shelf, by its group, its place in the queue and its days of life.

A shelf issues its oldest units first, so the unit in place n is used once n units have been asked for. Near
places are joined in *segments*, and near lives in *bands*. The axes are shelf, group, segment and band.

    cost    = P(not used today) × overage − the substitutions that it saves
    overage = ageing + lost pooling + outdating risk

Shortage is not among these terms, because it falls on a pool of groups. allocation.py adds it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Ints, next_true
from bloodnet.stock.distributions import NegativeBinomial, days_on_shelf, distinct_integers, units_ahead
from bloodnet.stock.paths import NONE
from bloodnet.stock.planner.params import AVOID, MOST_DAYS_IN_A_SEGMENT, TINY, Params
from bloodnet.stock.planner.schedule import Schedule
from bloodnet.stock.planner.supply import SupplyPlan
from bloodnet.stock.product_data import ProductData
from bloodnet.stock.sourcing import Sourcing


def band_of(bands: Ints, life: Ints) -> Ints:
    """The band that each life falls in, where `bands` has the fewest days of life in each."""
    return np.searchsorted(bands, life, side="right") - 1


class ShadowPrices(NamedTuple):
    """What the supply plan says that a unit is worth. A shelf has the prices of its main zone."""

    fresh_life: Ints  # [shelf]: the days left to a unit that has just arrived
    fresh: Floats  # [shelf, group]: the price of such a unit
    expiry_loss: Floats  # what is lost if it expires here
    substitution: Floats  # what it costs if one of the group's patients needs a substitute
    # [shelf, group, life]: how much less a unit that is left tonight is worth than a fresh one.
    ageing: Floats
    by_day: Floats  # [shelf, group, day]: of one more unit in the zone, on each of the next few days alone


def shadow_prices(schedule: Schedule, supply: SupplyPlan, params: Params) -> ShadowPrices:
    data, sourcing = schedule.data, schedule.sourcing
    product, costs, zone = data.product, sourcing.costs, sourcing.zones.of_shelf

    def by_shelf(by_zone: Floats, in_no_zone: Floats | float) -> Floats:
        return np.concatenate([by_zone, np.zeros((1, *by_zone.shape[1:])) + in_no_zone])[zone]

    lives = np.arange(supply.price_by_life.shape[-1])
    price = by_shelf(supply.price_by_life, np.where(lives > 1, costs.unit, -product.expiry_cost))
    price = price.clip(-product.expiry_cost, data.shelves.shortage_penalty.max(initial=costs.unit))
    fresh_life = product.shelf_life + 1 - np.append(schedule.lead_time, 0)[zone]
    fresh = price[np.arange(data.shape[0]), :, fresh_life]
    ageing = np.maximum(fresh[..., None] - price, 0)
    # Even units in surplus go oldest first.
    remaining = (fresh + product.expiry_cost + AVOID * costs.scale)[..., None] - ageing
    ageing[..., 2:] += params.old_unit_loss * remaining[..., 2:] * (1 / lives[2:] - 1 / len(lives))
    return ShadowPrices(
        fresh_life=fresh_life,
        fresh=fresh,
        expiry_loss=fresh + product.expiry_cost + costs.delivery[:, None],
        # With no substitute at hand, the patient's own group is fetched.
        substitution=np.minimum(
            _substitution_cost(data, fresh, costs.scale, params), sourcing.urgent.cost[:, None]
        ),
        ageing=ageing,
        by_day=by_shelf(supply.price_by_day, 0),
    )


def _substitution_cost(data: ProductData, fresh: Floats, cost_scale: float, params: Params) -> Floats:
    """The penalty, plus how much more the likely substitute is worth. Early and common ones are likelier."""
    weight = np.zeros((data.shape[1],) * 2)  # [patient, donor]
    for patient, donors in enumerate(data.compatibility.substitutes):
        common = np.sqrt(data.donor_share[donors] + params.least_donor_share)
        weight[patient, donors] = common * params.substitute_decay ** np.arange(len(donors))
    dearer = fresh @ (weight / np.maximum(weight.sum(axis=1, keepdims=True), TINY)).T - fresh
    penalty = data.product.substitution_penalty
    least = penalty * params.least_substitution_share + AVOID * cost_scale
    cost = np.minimum(np.maximum(penalty + dearer, least), data.shelves.shortage_penalty[:, None])
    return np.asarray(cost * weight.any(axis=1))


@dataclass(frozen=True, eq=False)
class CostBasis:
    """What one product's marginal costs are worked out from."""

    schedule: Schedule
    prices: ShadowPrices
    bands: Ints  # the fewest days of life in each band that is in use
    params: Params

    @property
    def data(self) -> ProductData:
        return self.schedule.data

    @property
    def sourcing(self) -> Sourcing:
        return self.schedule.sourcing

    @property
    def between_vans(self) -> Ints:
        """[shelf]: the days until the next van sets out."""
        return (self.schedule.protection_interval[:, 0] - self.schedule.travel_days).clip(1)


@dataclass(frozen=True, eq=False)
class MarginalCosts:
    """The segments of every queue, and each term of their cost. The terms broadcast over all four axes."""

    start: Floats  # [shelf, group, segment]: the units ahead of it
    width: Floats  # the last segment has no end
    unused: Floats  # the chance that a unit in it is still there tonight
    serves: Floats  # how much of a unit it counts for, against the demand until the next van
    ageing: Floats  # it is worth less tomorrow than a fresh unit
    lost_pooling: Floats  # it can no longer go wherever the zone turns out to need it
    outdating_risk: Floats  # it may expire here, or have to be transshipped
    substitution_saved: Floats  # it spares one of its group's patients a substitute

    @property
    def overage(self) -> Floats:
        """What a unit loses if it is not used today."""
        return self.ageing + self.lost_pooling + self.outdating_risk

    @property
    def total(self) -> Floats:
        return self.overage * self.unused[..., None] - self.substitution_saved


def marginal_costs(
    basis: CostBasis, protected_demand: tuple[Floats, Floats], held: Floats, most: Floats, lives: Ints
) -> MarginalCosts:
    """Each argument but the first and the last is [shelf, group].

    Args:
        protected_demand: The mean and variance of each group's own demand until the next van.
        held: The units there now.
        most: The most units that could be of use.
        lives: The mean days of life in each band.
    """
    data, prices, bands, params = basis.data, basis.prices, basis.bands, basis.params
    demand_share = _demand_shares(basis)

    def demand_within(days: Ints) -> NegativeBinomial:
        """[shelf, group, 1, days]: of a group's own patients, and of those for whom it stands in."""
        mean, variance = data.demand.before(days[None, None])
        return NegativeBinomial((demand_share @ mean)[:, :, None], (demand_share @ variance)[:, :, None])

    mean, variance = (demand_share @ moment[..., None] for moment in protected_demand)
    ends = np.maximum(mean + np.array(params.queue_grid) * np.sqrt(variance), 1)
    # In a load for many days, the first day's units stand apart: they may be old ones.
    first_day = np.minimum(demand_share @ data.demand.mean[..., :1], ends[..., :1])
    is_long = basis.between_vans[:, None, None] > MOST_DAYS_IN_A_SEGMENT
    ends = np.where(is_long, np.concatenate([first_day.clip(1), ends[..., :1], ends[..., 2:]], axis=-1), ends)
    top = np.maximum(np.maximum(held, most)[..., None], ends[..., -1:] + 2)  # two more segments fit below it
    start = distinct_integers(np.concatenate([0 * top, ends, (ends[..., -1:] + top) / 2, top], axis=-1))
    width = np.diff(start, append=np.inf)
    ahead = start + (np.where(np.isinf(width), 1, width) - 1) / 2

    days = np.union1d(bands, [1])
    unused = 1 - demand_within(days).survival(ahead[..., None])  # [shelf, group, segment, days]
    outdating_risk = _outdating_risk(basis, days, unused) / (unused[..., :1] + TINY)
    pooling_days = 1 + np.arange(prices.by_day.shape[-1])
    is_spare = 1 - demand_within(pooling_days).survival(np.sqrt(variance)[..., None])[:, :, 0]
    stay = (ahead + 1) / (demand_share @ data.demand.average[..., None] + TINY)
    needed = NegativeBinomial(*(moment[..., None] for moment in protected_demand)).survival(ahead)
    # A unit that expires before the next van serves only if its turn comes in time.
    is_short_lived = lives < basis.schedule.protection_interval[:, :1, None, None]
    serves = np.ones(is_short_lived.shape)
    if is_short_lived.any():
        serves = np.where(is_short_lived, demand_within(lives).survival(ahead[..., None]), 1)
    return MarginalCosts(
        start=start,
        width=np.where(data.shelves.has_patients[:, None, None] | np.isinf(width), width, 0),
        unused=unused[..., 0],
        serves=serves,
        ageing=prices.ageing[:, :, None, bands],
        lost_pooling=_lost_pooling(basis, is_spare, needed, stay)[..., None],
        outdating_risk=np.minimum(outdating_risk, prices.expiry_loss[..., None, None]),
        substitution_saved=prices.substitution[..., None, None] * np.minimum(needed[..., None], serves),
    )


def _demand_shares(basis: CostBasis) -> Floats:
    """[shelf, donor, patient]: the share of each patient group's demand that reaches a donor's group.

    A group is stocked as far as a unit saves more in substitutes than it risks by expiring. The rest of its
    patients go down their list of substitutes, and each of those serves a share of them.
    """
    data, prices, params = basis.data, basis.prices, basis.params
    mean, variance = data.demand.average[..., None], data.demand.average_variance[..., None]
    life, ends = prices.fresh_life[:, None, None], mean + np.array(params.queue_grid) * np.sqrt(variance)
    ends = distinct_integers(np.concatenate([0 * mean, ends], axis=-1))
    needed = NegativeBinomial(mean, variance).survival(units_ahead(ends))
    expires = 1 - NegativeBinomial(mean * life, variance * life).survival(units_ahead(ends))
    at_stake = basis.sourcing.overage_loss(prices.expiry_loss)[..., None]
    is_stocked = prices.substitution[..., None] * needed >= at_stake * expires / days_on_shelf(expires, life)
    served = (np.diff(ends) * needed * is_stocked).sum(axis=-1)
    passed_on = 1 - served / (data.demand.average + TINY)
    passed_on = passed_on.clip(params.least_substituted, 1)
    shares, left = np.tile(np.eye(data.shape[1]), (data.shape[0], 1, 1)), passed_on.copy()
    for patient, donor in data.compatibility.pairs:
        shares[:, donor, patient] = left[:, patient]
        left[:, patient] *= passed_on[:, donor]
    return shares


def _outdating_risk(basis: CostBasis, days: Ints, unused: Floats) -> Floats:
    """What a unit is expected to lose by lying here and not at the depot: it expires, or is transshipped."""
    prices, bands = basis.prices, basis.bands
    expires = unused[..., np.searchsorted(days, bands)]
    at_stake = (prices.expiry_loss[..., None] - prices.ageing[..., bands]).clip(0)[:, :, None]
    risk = np.minimum(at_stake * expires, _transshipment_cost(basis, days, unused))
    # While a unit stays, it holds a place that would otherwise need a fresh one, with a risk of its own.
    stay = days_on_shelf(expires, bands)
    fresh = np.maximum(band_of(bands, prices.fresh_life), 0)
    daily_risk = np.take_along_axis(risk / stay, fresh[:, None, None, None], axis=-1)
    between_vans = basis.between_vans[:, None, None, None]
    return np.asarray(np.maximum(risk - daily_risk * np.maximum(stay - between_vans, 0), 0))


def _transshipment_cost(basis: CostBasis, days: Ints, unused: Floats) -> Floats:
    """The least, over the days k, of P(still there on day k) × (the return lane + the ageing until then)."""
    data, sourcing, bands = basis.data, basis.sourcing, basis.bands
    cost = np.full((*unused.shape[:-1], len(bands)), np.inf)
    cost[sourcing.zones.is_depot] = 0
    shelf = np.flatnonzero((sourcing.return_lane != NONE) & ~sourcing.zones.is_depot)
    lane, ageing = sourcing.return_lane[shelf], basis.prices.ageing[shelf]
    opens = next_true(basis.schedule.lane_capacity[lane] > 0)
    leaves = np.where(days < data.days, opens[:, np.minimum(days, data.days - 1)], days)  # [shelf, k]
    life_left = (bands - (leaves + data.lanes.days[lane, None] - 1)[..., None]).clip(1)[:, None]
    ageing_then = np.take_along_axis(ageing[:, :, None], life_left, axis=-1)  # [shelf, group, k, band]
    transport = sourcing.return_cost[shelf, None, None, None]
    each = np.where(life_left > 1, transport + ageing_then - ageing[:, :, None, bands], np.inf)
    cost[shelf] = ((unused[shelf, ..., None] + TINY) * each[:, :, None]).min(axis=3)
    return cost


def _lost_pooling(basis: CostBasis, is_spare: Floats, needed: Floats, stay: Floats) -> Floats:
    """[shelf, group, segment]. A unit at the depot can still go wherever the next days' need turns out to be.

    One at a hospital cannot, for as long as it is spare: until the hospital has used one σ of its demand.
    With w that chance on each day, it loses Σ w × the day's price / (1 + Σ w) a day: today, and until
    the next van unless it is `needed` by then.

    Those prices know only the next few days, so it also loses a little for each day of its expected `stay`.
    """
    a_day = (is_spare * basis.prices.by_day).sum(axis=-1) / (1 + is_spare.sum(axis=-1))
    later = stranding_cost(basis.data, basis.sourcing, stay, basis.params)
    lost = a_day[..., None] * (1 + (basis.between_vans[:, None, None] - 1) * (1 - needed)) + later
    return np.asarray(lost * ~basis.sourcing.zones.is_depot[:, None, None])


def stranding_cost(data: ProductData, sourcing: Sourcing, stay: Floats, params: Params) -> Floats:
    """Of a unit that is expected to lie at a hospital for so many days, and may be wanted elsewhere."""
    share = AVOID + params.stranded_share * np.minimum(stay, data.product.shelf_life)
    return np.asarray(share * sourcing.costs.scale)
