"""The solver beside its peers, from a network in memory to a certified plan.

Times are CPU time, the best of a few rounds. Each round runs every solver once, so that a busy moment
favours none. Every timed solve gets a network with nothing cached on it, and every first solve a thread
that has factorized nothing yet.
"""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks.networks import synthetic_network, with_demand_times, with_facility_closed
from benchmarks.peers import bare_piqp, cvxpy_with_clarabel
from bloodnet import read_network
from bloodnet.errors import SolveError
from bloodnet.model.network import Network
from bloodnet.model.plan import GAP_TOLERANCE, Plan
from bloodnet.solver.methods import solve

# Hospitals, and how many rounds to run, and how many closures to re-solve.
SIZES = [(200, 25, 40), (3600, 12, 12), (42_000, 3, 4)]
# The shares of links with linear costs and with capacities.
KINDS = {"quadratic": (0.0, 0.0), "20% capped": (0.0, 0.2), "30% linear, 20% capped": (0.3, 0.2)}
EXAMPLE_3 = Path(__file__).parents[1] / "sample_data" / "paper-example-3"


def main() -> None:
    first_solves, re_solves = [], []
    for hospitals, rounds, closures in SIZES:
        for kind, shares in KINDS.items():
            network = synthetic_network(hospitals, 1, *shares)
            plan, label = solve(network), [f"{len(network.links.id):,}", kind]
            peers = [partial(time_peer, peer, plan) for peer in (bare_piqp, cvxpy_with_clarabel)]
            moved, closed = scenarios(network, closures)
            variants = [partial(time_solve, variant, plan) for variant in moved + closed]
            ours, piqp, cvxpy, *warm = best_of(
                rounds, [partial(time_first_solve, network), *peers, *variants]
            )

            against_piqp = verdict(ours / piqp, ours <= 1.5 * piqp if hospitals > SIZES[0][0] else None)
            times = [shown(seconds) for seconds in (ours, piqp, cvxpy)]
            first_solves.append([*label, *times, verdict(cvxpy / ours, cvxpy >= 3 * ours), against_piqp])
            for mean in fmean(warm[: len(moved)]), fmean(warm[len(moved) :]):
                label += [shown(mean), verdict(cvxpy / mean, cvxpy >= 20 * mean)]
            re_solves.append(label)

    print_table(
        "First solve",
        "links | costs | bloodnet | bare PIQP | cvxpy + Clarabel | times faster than cvxpy (≥ 3) | "
        "share of PIQP's time (≤ 1.5)",
        first_solves,
    )
    print_table(
        "Re-solve, mean of the scenarios",
        "links | costs | ±5% demand | times faster than cvxpy (≥ 20) | one facility closed | "
        "times faster than cvxpy (≥ 20)",
        re_solves,
    )
    print_table(
        "Against Euler's method",
        "network | bloodnet | Euler | times faster (Example 3: ≥ 100)",
        [_against_euler(read_network(EXAMPLE_3), 100), _against_euler(synthetic_network(200), None)],
    )


def best_of(rounds: int, timers: Sequence[Callable[[], float]]) -> list[float]:
    return np.min([[timer() for timer in timers] for _ in range(rounds)], axis=0).tolist()


def time_solve(network: Network, start: Plan | None = None, method: str = "auto") -> float:
    uncached = replace(network, demand_points=replace(network.demand_points))
    began = time.thread_time()
    solve(uncached, method, start)
    return time.thread_time() - began


def time_first_solve(network: Network) -> float:
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(time_solve, network).result()


def time_peer(
    peer: Callable[[Network], tuple[object, float]], plan: Plan, tolerance: float = GAP_TOLERANCE
) -> float:
    began = time.thread_time()
    _, objective = peer(plan.network)
    seconds = time.thread_time() - began
    if abs(objective - plan.objective) > tolerance * plan.objective:
        raise RuntimeError(f"The accuracy is not equal: {peer} gives {objective}, not {plan.objective}.")
    return seconds


def scenarios(network: Network, closures: int) -> tuple[list[Network], list[Network]]:
    """Networks with each demand moved by up to 5%, and twice as many with one facility closed."""
    rng = np.random.default_rng(0)
    factors = rng.uniform(0.95, 1.05, (closures // 2, len(network.demand_points.facility)))
    closable = np.flatnonzero(~np.isin(network.facilities.kind, ["origin", "demand_point"]))
    closed = [
        with_facility_closed(network, facility) for facility in rng.choice(closable, closures, replace=False)
    ]
    return [with_demand_times(network, row) for row in factors], closed


def _against_euler(network: Network, target: float | None) -> list[str]:
    label = f"{network.name}, {len(network.links.id):,} links"
    timers = [partial(time_first_solve, network), partial(time_solve, network, None, "euler")]
    try:
        ours, euler = best_of(10, timers)
    except SolveError:
        return [label, shown(*best_of(10, timers[:1])), "does not finish", ""]
    return [
        label,
        shown(ours),
        shown(euler),
        verdict(euler / ours, euler >= target * ours if target else None),
    ]


def shown(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def verdict(ratio: float, met: bool | None) -> str:
    number = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
    return number + {True: ", met", False: ", **missed**", None: ""}[met]


def print_table(title: str, header: str, rows: Sequence[Sequence[str]]) -> None:
    print(f"### {title}\n\n| {header} |\n" + "| --- " * len(rows[0]) + "|")
    print("".join(f"| {' | '.join(row)} |\n" for row in rows))
