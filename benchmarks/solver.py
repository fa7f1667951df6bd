"""The solver beside its peers, from a network in memory to a certified plan.

Times are CPU time, the best of a few runs. Every timed solve gets a network with nothing cached on it, and
every first solve a thread that has factorized nothing yet.
"""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from benchmarks.networks import synthetic_network, with_demand_times, with_facility_closed
from benchmarks.peers import bare_piqp, cvxpy_with_clarabel
from bloodnet import read_network
from bloodnet.errors import BloodnetError
from bloodnet.model.network import Network
from bloodnet.model.plan import GAP_TOLERANCE, Plan
from bloodnet.solve.methods import solve

T = TypeVar("T")

# Hospitals, and how many times to run each solver and how many scenarios to re-solve.
SIZES = [(200, 9, 40), (3600, 3, 12), (42_000, 1, 4)]
# The shares of links with linear costs and with capacities.
KINDS = {"quadratic": (0.0, 0.0), "20% capped": (0.0, 0.2), "30% linear, 20% capped": (0.3, 0.2)}
EXAMPLE_3 = Path(__file__).parents[1] / "sample_data" / "paper-example-3"


def main() -> None:
    first_solves, re_solves = [], []
    for hospitals, runs, scenarios in SIZES:
        for kind, shares in KINDS.items():
            network = synthetic_network(hospitals, 1, *shares)
            label = [f"{len(network.links.id):,}", kind]
            ours, plan = _first_solve(network, runs)
            cvxpy, piqp = (_peer(peer, plan, runs) for peer in (cvxpy_with_clarabel, bare_piqp))
            against_piqp = _verdict(ours / piqp, ours <= 1.5 * piqp if hospitals > SIZES[0][0] else None)
            times = [_shown(seconds) for seconds in (ours, piqp, cvxpy)]
            first_solves.append([*label, *times, _verdict(cvxpy / ours, cvxpy >= 3 * ours), against_piqp])
            cells = []
            for variants in _scenarios(network, scenarios):
                mean = float(np.mean([_re_solve(variant, plan, min(runs, 3)) for variant in variants]))
                cells += [_shown(mean), _verdict(cvxpy / mean, cvxpy >= 20 * mean)]
            re_solves.append([*label, *cells])

    _table(
        "First solve",
        "links | costs | bloodnet | bare PIQP | cvxpy + Clarabel | times faster than cvxpy (≥ 3) | "
        "share of PIQP's time (≤ 1.5)",
        first_solves,
    )
    _table(
        "Re-solve, mean of the scenarios",
        "links | costs | ±5% demand | times faster than cvxpy (≥ 20) | one facility closed | "
        "times faster than cvxpy (≥ 20)",
        re_solves,
    )
    _table(
        "Against Euler's method",
        "network | bloodnet | Euler | times faster (Example 3: ≥ 100)",
        [_against_euler(read_network(EXAMPLE_3), 100), _against_euler(synthetic_network(200), None)],
    )


def _timed(work: Callable[[], T], runs: int) -> tuple[float, T]:
    times = []
    for _ in range(runs):
        began = time.thread_time()
        result = work()
        times.append(time.thread_time() - began)
    return min(times), result


def _solve_uncached(network: Network, start: Plan | None = None) -> Plan:
    return solve(replace(network, demand_points=replace(network.demand_points)), start=start)


def _first_solve(network: Network, runs: int) -> tuple[float, Plan]:
    def in_new_thread() -> tuple[float, Plan]:
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(_timed, partial(_solve_uncached, network), 1).result()

    best = min((in_new_thread() for _ in range(runs)), key=lambda timed: timed[0])
    solve(network, start=best[1])  # as a study's first solve would, leave this thread its factorization
    return best


def _re_solve(variant: Network, start: Plan, runs: int) -> float:
    return _timed(partial(_solve_uncached, variant, start), runs)[0]


def _peer(peer: Callable[[Network], tuple[object, float]], plan: Plan, runs: int) -> float:
    seconds, (_, objective) = _timed(partial(peer, plan.network), runs)
    if abs(objective - plan.objective) > GAP_TOLERANCE * plan.objective:
        raise RuntimeError(
            f"{peer.__name__} gives {objective}, not {plan.objective}: the accuracy is not equal."
        )
    return seconds


def _scenarios(network: Network, count: int) -> tuple[list[Network], list[Network]]:
    """Networks with each demand moved by up to 5%, and networks with one facility closed."""
    rng = np.random.default_rng(0)
    factors = rng.uniform(0.95, 1.05, (count // 2, len(network.demand_points.facility)))
    closable = np.flatnonzero(~np.isin(network.facilities.kind, ["origin", "demand_point"]))
    closed = [
        with_facility_closed(network, facility) for facility in rng.choice(closable, count, replace=False)
    ]
    return [with_demand_times(network, row) for row in factors], closed


def _against_euler(network: Network, target: float | None) -> list[str]:
    ours, _ = _first_solve(network, 20)
    label = [f"{network.name}, {len(network.links.id):,} links", _shown(ours)]
    try:
        euler, _ = _timed(partial(solve, network, "euler"), 3 if target else 1)
    except BloodnetError:
        return [*label, "does not finish", ""]
    return [*label, _shown(euler), _verdict(euler / ours, euler >= target * ours if target else None)]


def _shown(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def _verdict(ratio: float, met: bool | None) -> str:
    number = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
    return number + {True: ", met", False: ", **missed**", None: ""}[met]


def _table(title: str, header: str, rows: Sequence[Sequence[str]]) -> None:
    print(f"### {title}\n\n| {header} |\n" + "| --- " * len(rows[0]) + "|")
    print("".join(f"| {' | '.join(row)} |\n" for row in rows))
