"""The solver where link costs are linear, as most real ones are. Timed as in `benchmarks.solver`."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np

from benchmarks.networks import synthetic_network
from benchmarks.peers import NoAnswerError, cvxpy_with_clarabel, cvxpy_with_highs
from benchmarks.solver import (
    best_of,
    print_table,
    scenarios,
    shown,
    time_first_solve,
    time_peer,
    time_solve,
    verdict,
)
from bloodnet.analysis import worth
from bloodnet.model.network import Network
from bloodnet.model.plan import Plan
from bloodnet.solver.methods import solve

SIZES = [(200, 10), (3600, 4), (42_000, 1)]  # hospitals, and how many rounds to run
# Clarabel's defaults leave these objectives less exact than ours. Asking it for more would only slow it down.
PEER_TOLERANCE = 1e-5


def main() -> None:
    print_table(
        "First solve, all costs linear",
        "links | capped | demand | bloodnet | cvxpy + Clarabel | cvxpy + HiGHS | "
        "times faster than the faster (≥ 3)",
        [
            _first_solve(hospitals, capped_share, is_known, rounds)
            for hospitals, rounds in SIZES
            for is_known in (False, True)
            for capped_share in (0.0, 0.2)
        ],
    )
    print_table(
        "Re-solve with linear links, the slowest of the scenarios",
        "links | costs | from nothing | ±5% demand | share of that time (≤ 1) | one facility closed | "
        "share of that time (≤ 1)",
        [_re_solve(SIZES[-1][0], linear_share) for linear_share in (0.3, 1.0)],
    )
    print_table(
        "Confirming bottlenecks, with equal capacities in series",
        "links | full links | capacities that save | solves for capacities (≤ 5) | solves for losses | "
        "all of it, in first solves",
        [_bottlenecks(SIZES[1][0])],
    )


def _first_solve(hospitals: int, capped_share: float, is_known: bool, rounds: int) -> list[str]:
    """With known demand the whole problem is a linear program. With uniform demand it is quadratic."""
    network = synthetic_network(hospitals, 1, 1.0, capped_share)
    if is_known:
        points = network.demand_points
        network = replace(network, demand_points=replace(points, low=points.high))
    plan = solve(network)
    timers = [partial(time_first_solve, network), partial(_time_peer, cvxpy_with_clarabel, plan)]
    ours, clarabel = best_of(rounds, timers)
    # HiGHS takes very long over a quadratic program, so there it is stopped once it is the slower.
    within_limit = partial(cvxpy_with_highs, seconds=60.0 if is_known else max(min(clarabel, 10), 1))
    (highs,) = best_of(rounds if is_known else 1, [partial(_time_peer, within_limit, plan)])
    label = [f"{len(network.links.id):,}", f"{capped_share:.0%}", "known" if is_known else "uniform"]
    times = [shown(seconds) if seconds < math.inf else "no answer" for seconds in (ours, clarabel, highs)]
    faster = min(clarabel, highs)
    return [*label, *times, verdict(faster / ours, faster >= 3 * ours) if faster < math.inf else ""]


def _time_peer(peer: Callable[[Network], tuple[object, float]], plan: Plan) -> float:
    try:
        return time_peer(peer, plan, PEER_TOLERANCE)
    except NoAnswerError:
        return math.inf


def _re_solve(hospitals: int, linear_share: float) -> list[str]:
    network = synthetic_network(hospitals, 1, linear_share, 0.2)
    plan, cold = solve(network), time_solve(network)
    row = [f"{len(network.links.id):,}", f"{linear_share:.0%} linear, 20% capped", shown(cold)]
    for variants in scenarios(network, 4):
        slowest = max(time_solve(variant, plan) for variant in variants)
        row += [shown(slowest), verdict(slowest / cold, slowest <= cold)]
    return row


def _bottlenecks(hospitals: int) -> list[str]:
    network = _with_equal_capacities_in_series(synthetic_network(hospitals, 1, 0.3))
    plan, first_solve = solve(network), time_first_solve(network)
    with patch.object(worth, "solve", wraps=solve) as solves:
        began = time.thread_time()
        saved = worth.link_worths(plan)["capacity_worth_confirmed"]
        seconds = time.thread_time() - began
    eased = sum(call.args[0].links.capacity is not network.links.capacity for call in solves.call_args_list)
    counts = [len(network.links.id), (plan.flow == network.links.capacity).sum(), (saved > 0).sum()]
    solved = [verdict(eased, eased <= 5), str(solves.call_count - eased)]
    return [*(f"{count:,}" for count in counts), *solved, f"{seconds / first_solve:.2g}"]


def _with_equal_capacities_in_series(network: Network) -> Network:
    """Limit both links of most labs to 70% of their flow, and one link of every tenth lab to 95%.

    So the highest estimates are all for links that save nothing when they are eased alone.
    """
    links, is_lab = network.links, network.facilities.kind == "component_lab"
    into, out_of = np.flatnonzero(is_lab[links.head]), np.flatnonzero(is_lab[links.tail])
    flow, in_series = solve(network).flow[into], np.arange(len(into)) % 10 > 0
    capacity, multiplier = links.capacity.copy(), links.multiplier.copy()
    capacity[into] = flow * np.where(in_series, 0.7, 0.95)
    capacity[out_of[in_series]], multiplier[into] = capacity[into[in_series]], 1.0
    return replace(network, links=replace(links, capacity=capacity, multiplier=multiplier))
