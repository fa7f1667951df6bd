"""Where to invest: what one more unit of a capacity, or one point less loss on a link, would save."""

from dataclasses import replace

import numpy as np

from bloodnet.errors import SolveError
from bloodnet.model.arrays import Floats
from bloodnet.model.plan import Plan
from bloodnet.model.run import ONE_POINT, WORTHS
from bloodnet.model.shortfalls import capacity_premiums
from bloodnet.progress import announce
from bloodnet.solver.methods import solve

CAPACITIES_CONFIRMED = 5
LOSSES_CONFIRMED = 3
MOST_TRIED = 25  # of each kind, in looking for that many that do save


def link_worths(plan: Plan) -> dict[str, Floats]:
    """Estimates from the prices, and for the largest of them the saving found by solving again.

    A price can overstate: two equal capacities in series share one, yet easing either alone saves nothing.
    """
    announce("Valuing the bottlenecks")
    links = plan.network.links
    arriving_price = plan.price[links.head]
    capacity = capacity_premiums(plan)
    kept = np.minimum(links.multiplier + ONE_POINT, 1)
    loss = (
        (kept - links.multiplier) * plan.flow * np.maximum(arriving_price + links.discard_per_wasted_unit, 0)
    )
    confirmed_capacity = _confirm(plan, capacity, "capacity", links.capacity + 1, CAPACITIES_CONFIRMED)
    confirmed_loss = _confirm(plan, np.where(loss > 0, loss, np.nan), "multiplier", kept, LOSSES_CONFIRMED)
    return dict(zip(WORTHS, (capacity, confirmed_capacity, loss, confirmed_loss), strict=True))


def _confirm(plan: Plan, estimates: Floats, column: str, eased: Floats, most: int) -> Floats:
    network = plan.network
    confirmed = np.full(len(estimates), np.nan)
    largest = np.argsort(-estimates, kind="stable")[:MOST_TRIED]  # NaN sorts last
    for link in largest[~np.isnan(estimates[largest])]:
        if np.count_nonzero(confirmed > 0) == most:
            break
        values = getattr(network.links, column).copy()
        values[link] = eased[link]
        try:
            better = solve(replace(network, links=replace(network.links, **{column: values})), start=plan)
        except SolveError:
            continue  # The estimate stays unconfirmed, which is no reason to withhold a certified plan.
        saving = plan.objective - better.objective
        # Less than the two plans' own gaps is no saving.
        doubt = (abs(plan.certificate.gap) + abs(better.certificate.gap) + 1e-15) * plan.objective
        confirmed[link] = saving if saving > doubt else 0
    return confirmed
