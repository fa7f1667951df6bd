"""Work a stored run's figures out again from its flows, prices and inputs."""

from collections.abc import Iterator

import numpy as np

from bloodnet.model.arrays import Floats, Texts
from bloodnet.model.paths import Paths
from bloodnet.model.plan import Plan
from bloodnet.model.run import Run, plan_totals
from bloodnet.solver.certificate import certify, largest_flow

# Another machine or release may round the last digits otherwise.
_ROUNDING = 1e-9
# Paths are split from flows that balance to 1e-7 of the largest at each facility, and a path passes several.
_PATH_SLACK = 1e-6


def recheck(run: Run, paths: Paths, path_flow: Floats) -> Iterator[str]:
    """What does not add up. Unlike a digest, this also catches rows that were wrong when they were sealed."""
    plan = run.plan
    if plan is None:
        return
    network = plan.network
    yield from certify(network, plan.flow, plan.supply, plan.price).faults
    for name, value in plan_totals(plan).items():
        if not abs(run.totals[name] - value) <= _ROUNDING * abs(value):
            yield f"The stored {name} is {run.totals[name]:.12g}, but the flows give {value:.12g}."
    yield from _differences("waste", network.links.id, run.links["waste"].to_numpy(), plan.waste, _ROUNDING)
    hospitals = run.demand_points["facility"].to_numpy()
    for name in ("expected_demand", "expected_shortage", "expected_surplus", "stockout_probability"):
        yield from _differences(
            name, hospitals, run.demand_points[name].to_numpy(), getattr(plan, name), _ROUNDING
        )
    yield from _recheck_paths(plan, hospitals, paths, path_flow)


def _recheck_paths(plan: Plan, hospitals: Texts, paths: Paths, path_flow: Floats) -> Iterator[str]:
    links = plan.network.links
    first, last = paths.offsets[:-1], paths.offsets[1:] - 1
    arriving = paths.alpha_ap * links.multiplier[paths.link]
    entering = np.roll(arriving, 1)
    entering[first] = 1
    yield from _differences("alpha_ap", links.id[paths.link], paths.alpha_ap, entering, _ROUNDING)
    yield from _differences("mu of a path", hospitals[paths.point], paths.mu, arriving[last], _ROUNDING)
    on_links = paths.alpha_ap * np.repeat(path_flow, np.diff(paths.offsets))
    sums = [
        ("flow", links.id, plan.flow, np.bincount(paths.link, on_links, len(plan.flow))),
        ("supply", hospitals, plan.supply, np.bincount(paths.point, paths.mu * path_flow, len(plan.supply))),
    ]
    slack = _PATH_SLACK * largest_flow(plan.network, plan.flow)
    for what, names, stored, summed in sums:
        for wrong in np.flatnonzero(~(abs(stored - summed) <= slack))[:3]:
            yield (
                f'The {what} of "{names[wrong]}" is {stored[wrong]:.12g}, '
                f"but its paths add up to {summed[wrong]:.12g}."
            )


def _differences(what: str, names: Texts, stored: Floats, derived: Floats, slack: float) -> Iterator[str]:
    for wrong in np.flatnonzero(~(abs(stored - derived) <= slack * abs(derived).max(initial=0)))[:3]:
        yield (
            f'The stored {what} at "{names[wrong]}" is {stored[wrong]:.12g}, '
            f"but works out as {derived[wrong]:.12g}."
        )
