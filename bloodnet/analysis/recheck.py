"""Recompute a stored run's figures from its own rows, and say what does not agree.

Unlike a digest, this also catches rows that were already wrong when they were stored.
"""

import math
from collections.abc import Iterator

import numpy as np

from bloodnet.model.arrays import Floats, Texts
from bloodnet.model.paths import PlanPaths
from bloodnet.model.plan import Plan
from bloodnet.model.run import Run, plan_totals
from bloodnet.solver.certificate import certify, largest_flow
from bloodnet.stock.run import Dispatch
from bloodnet.stock.tables import dispatch_totals
from bloodnet.stock.validate import table_faults

# Another machine or release may round the last digits otherwise.
_ROUNDING = 1e-9
# Paths are split from flows that balance to 1e-7 of the largest at each facility, and a path passes several.
_PATH_SLACK = 1e-6
_MOST_NAMED = 3  # rows, for each wrong column


def recheck_plan(run: Run, paths: PlanPaths, path_flow: Floats) -> Iterator[str]:
    """The faults in a plan's certificate, totals, results and paths."""
    plan = run.plan
    if plan is None:
        return
    network = plan.network
    yield from certify(network, plan.flow, plan.supply, plan.price).faults
    for name, value in plan_totals(plan).items():
        if not abs(run.totals[name] - value) <= _ROUNDING * abs(value):
            yield f"The stored {name} is {run.totals[name]:.12g}, but the flows give {value:.12g}."
    yield from _mismatches("waste", network.links.id, run.links["waste"].to_numpy(), plan.waste)
    hospitals = run.demand_points["facility"].to_numpy()
    for name in ("expected_demand", "expected_shortage", "expected_surplus", "stockout_probability"):
        yield from _mismatches(name, hospitals, run.demand_points[name].to_numpy(), getattr(plan, name))
    yield from _recheck_paths(plan, hospitals, paths, path_flow)


def _recheck_paths(plan: Plan, hospitals: Texts, paths: PlanPaths, path_flow: Floats) -> Iterator[str]:
    """Check the paths' multipliers, and that their flows add up to the plan's.

    `alpha_ap` is the share of a path's flow that reaches a link, and `mu` the share that reaches its end.
    """
    links = plan.network.links
    first, last = paths.offsets[:-1], paths.offsets[1:] - 1
    arriving = paths.alpha_ap * links.multiplier[paths.link]
    entering = np.roll(arriving, 1)
    entering[first] = 1
    yield from _mismatches("alpha_ap", links.id[paths.link], paths.alpha_ap, entering)
    yield from _mismatches("mu of a path", hospitals[paths.point], paths.mu, arriving[last])
    on_links = paths.alpha_ap * np.repeat(path_flow, np.diff(paths.offsets))
    sums = [
        ("flow", links.id, plan.flow, np.bincount(paths.link, on_links, len(plan.flow))),
        ("supply", hospitals, plan.supply, np.bincount(paths.point, paths.mu * path_flow, len(plan.supply))),
    ]
    slack = _PATH_SLACK * largest_flow(plan.network, plan.flow)
    for what, names, stored, summed in sums:
        for wrong in np.flatnonzero(~(abs(stored - summed) <= slack))[:_MOST_NAMED]:
            yield (
                f'The {what} of "{names[wrong]}" is {stored[wrong]:.12g}, '
                f"but its paths add up to {summed[wrong]:.12g}."
            )


def _mismatches(what: str, names: Texts, stored: Floats, derived: Floats) -> Iterator[str]:
    slack = _ROUNDING * abs(derived).max(initial=0)
    for wrong in np.flatnonzero(~(abs(stored - derived) <= slack))[:_MOST_NAMED]:
        yield (
            f'The stored {what} at "{names[wrong]}" is {stored[wrong]:.12g}, '
            f"but works out as {derived[wrong]:.12g}."
        )


def recheck_dispatch(run: Dispatch) -> Iterator[str]:
    """The faults in a dispatch's orders and totals."""
    if run.failed:
        return
    if not (run.problem and run.tables):
        yield "The stock that the orders were made for is missing."
        return
    yield from table_faults(run.problem, run.tables)
    for name, value in dispatch_totals(run.problem, run.tables).items():
        if not math.isclose(run.totals[name], value, rel_tol=_ROUNDING):
            yield f"The stored {name} is {run.totals[name]:.12g}, but the orders give {value:.12g}."
