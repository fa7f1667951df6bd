"""The sweep: solve the plan again for every combination of some values."""

import itertools
import math
from collections.abc import Iterable, Mapping
from functools import partial

import pandas as pd

from bloodnet.analysis.changes import Change, split_assignment
from bloodnet.analysis.outages import LATER_FIGURES, scenario_figures
from bloodnet.analysis.scenario import Scenario, ScenarioBase, listed
from bloodnet.analysis.workers import Pool, Summary, summarize_each
from bloodnet.errors import InputError
from bloodnet.model.plan import Plan
from bloodnet.model.run import TOTALS
from bloodnet.solver.methods import solve

_MOST_COMBINATIONS = 100_000

Axes = list[list[Change]]  # for each key that is varied, a change for each of its values


def parse_axes(vary: Mapping[str, Iterable[object]] | Iterable[str]) -> Axes:
    """From texts like `K=1,2,3` and `K*=0.9,1.1`, or from a mapping of `K` or `K*` to values."""
    if isinstance(vary, Mapping):
        given = [(key, listed(values)) for key, values in vary.items()]
    else:
        assignments = map(split_assignment, listed(vary))
        given = [(key, values.removesuffix(",").split(",")) for key, values in assignments]
    axes = [[Change.parse(key, value) for value in values] for key, values in given]
    if not axes or not all(axes):
        raise InputError("Say what to vary, as in --vary risk_aversion=0,0.5,1.")
    keys = [axis[0].key for axis in axes]
    if repeated := [key for key in keys if keys.count(key) > 1]:
        raise InputError(f"{repeated[0]} is varied twice. List all of its values in one --vary.")
    if (count := math.prod(map(len, axes))) > _MOST_COMBINATIONS:
        raise InputError(
            f"That is {count:,} combinations, and the limit is {_MOST_COMBINATIONS:,}. Vary less at once."
        )
    return axes


def run_sweep(base: ScenarioBase, start: Plan, axes: Axes, pool: Pool | None) -> pd.DataFrame:
    """A row for each combination of the values on `axes`. `start` is the plan of the unchanged region."""
    for axis in axes:
        axis[0].rows_in(start.network)  # A misspelt id fails the command, and not each scenario.
    scenarios = [Scenario(changes) for changes in itertools.product(*axes)]
    work = partial(_solve_scenario, base.trimmed_for(scenarios[0]), start)
    rows = []
    for scenario, summary in zip(scenarios, summarize_each("Sweeping", work, scenarios, pool), strict=True):
        values = {change.label: change.value for change in scenario.changes}
        rows.append({**values, **summary, "scenario": ", ".join(scenario.steps()), "changes": values})
    keys = [axis[0].label for axis in axes]
    return pd.DataFrame(
        rows,
        columns=[*keys, "status", *TOTALS, "extra_cost", "reason", "scenario", "changes", *LATER_FIGURES],
    )


def _solve_scenario(base: ScenarioBase, start: Plan, scenario: Scenario) -> Summary:
    return scenario_figures(start, solve(base.network_for(scenario), start=start))
