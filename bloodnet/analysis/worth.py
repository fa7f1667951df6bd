"""Marginal values of links: what one more unit of capacity, or one point less loss, would save."""

from dataclasses import replace

import numpy as np

from bloodnet.errors import SolveError
from bloodnet.model.arrays import Floats
from bloodnet.model.marginal import highest_prices, is_scarce, lowest_prices
from bloodnet.model.plan import Plan
from bloodnet.model.run import ONE_POINT, WORTHS
from bloodnet.model.shortfalls import capacity_premiums
from bloodnet.progress import announce
from bloodnet.solver.methods import solve

_CAPACITIES_CONFIRMED = 5
_LOSSES_CONFIRMED = 3
_PRICE_ROUNDING = 1e-9


def link_worths(plan: Plan) -> dict[str, Floats]:
    """For each link, the estimated and the confirmed saving from more capacity and from less loss.

    An estimate comes from the plan's shadow prices. Those need not be unique, so it can be too high: two
    equal capacities in series share one premium, yet raising either alone saves nothing. Any optimal prices
    give an upper bound on the saving. The least bound picks the few links to confirm by solving again.
    """
    announce("Valuing the bottlenecks")
    links = plan.network.links
    multiplier = np.minimum(links.multiplier + ONE_POINT, 1)
    capacity = capacity_bound = _capacity_worth(plan, plan.price)
    loss = loss_bound = _loss_worth(plan, plan.price, multiplier)
    if not np.isnan(capacity).all():  # with no full link, a used facility has only one price
        solution = plan.network, plan.flow, plan.supply, plan.price
        lowest, highest = lowest_prices(*solution), highest_prices(*solution)
        capacity_bound = np.fmin.reduce([capacity, *(_capacity_worth(plan, p) for p in (lowest, highest))])
        capacity_bound[capacity_bound <= _PRICE_ROUNDING * plan.price[links.head]] = 0.0
        loss_bound = _loss_worth(plan, lowest, multiplier)
    confirmed_capacity = _confirm(plan, capacity_bound, "capacity", links.capacity + 1, _CAPACITIES_CONFIRMED)
    confirmed_capacity[capacity_bound == 0] = 0.0
    confirmed_loss = _confirm(plan, loss_bound, "multiplier", multiplier, _LOSSES_CONFIRMED)
    return dict(zip(WORTHS, (capacity, confirmed_capacity, loss, confirmed_loss), strict=True))


@np.errstate(invalid="ignore")  # the highest prices may be infinite at both ends, which sets no limit
def _capacity_worth(plan: Plan, price: Floats) -> Floats:
    """The shadow price of each full link's capacity; NaN on the others."""
    return capacity_premiums(plan, _money_saved(plan, price))


def _loss_worth(plan: Plan, price: Floats, multiplier: Floats) -> Floats:
    """Units saved × (the price where they arrive + the cost of discarding one), with these multipliers."""
    links = plan.network.links
    units_saved = (multiplier - links.multiplier) * plan.flow
    return units_saved * np.maximum(_money_saved(plan, price)[links.head] + links.discard_per_wasted_unit, 0)


def _money_saved(plan: Plan, price: Floats) -> Floats:
    """What one more unit at each facility saves: its price, unless it would go toward a missed service level.

    There it saves no more than those hospitals' own penalties.
    """
    if not (misses := plan.below_target > 0).any():
        return price
    at_most = plan.network.demand.marginal_saving(plan.supply)[misses].max(initial=0.0)
    return np.where(is_scarce(plan.network, plan.flow, misses), np.minimum(price, at_most), price)


def _confirm(plan: Plan, bound: Floats, column: str, relaxed: Floats, count: int) -> Floats:
    """The saving found by solving again with `column` relaxed, for the `count` highest bounds; else NaN."""
    network = plan.network
    confirmed = np.full(len(bound), np.nan)
    largest = np.argsort(-bound, kind="stable")[:count]  # NaN sorts last
    for link in largest[bound[largest] > 0]:
        values = getattr(network.links, column).copy()
        values[link] = relaxed[link]
        try:
            better = solve(replace(network, links=replace(network.links, **{column: values})), start=plan)
        except SolveError:
            continue  # The estimate stays unconfirmed, which is no reason to withhold a certified plan.
        saving = plan.objective - better.objective
        # A saving within the two plans' duality gaps is noise.
        tolerance = (abs(plan.certificate.gap) + abs(better.certificate.gap) + 1e-15) * plan.objective
        confirmed[link] = saving if saving > tolerance else 0
    return confirmed
