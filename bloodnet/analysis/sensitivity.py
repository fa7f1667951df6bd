"""Sensitivity analysis of a plan: sweeps and outage scans.

A sweep solves every combination of some values. An outage scan closes each facility or link in turn.
"""

import itertools
import math
from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np
import pandas as pd

from bloodnet.analysis.changes import Change, split_assignment
from bloodnet.analysis.closures import links_at
from bloodnet.analysis.scenario import Scenario, ScenarioBase, as_texts, with_links_closed
from bloodnet.analysis.workers import Pool, Summary, summarize_each
from bloodnet.errors import InputError
from bloodnet.findings import and_more
from bloodnet.model.arrays import Flags, Texts
from bloodnet.model.network import reachable
from bloodnet.model.plan import Plan
from bloodnet.model.run import TOTALS, plan_totals
from bloodnet.solver.methods import solve

MOST_SWEPT = 100_000
_HARDEST_HIT_NAMED = 3
_CUT_OFF_NAMED = 10
# A rise in expected shortage below this share of a hospital's demand is the solver's rounding.
_SHORTAGE_TOLERANCE = 1e-6

_OUTAGE_COLUMNS = [
    *("status", "objective", "extra_cost", "expected_shortage", "added_shortage", "hardest_hit", "cut_off"),
    *(*TOTALS, "reason", "scenario", "changes"),
]
# They come last in a study's rows, so that the released columns keep their places.
_LATER_FIGURES = ("extra_spending", "added_below_target")

Axes = list[list[Change]]  # for each key that is varied, a change for each of its values
_Outage = tuple[str, int]  # "facility" or "link", and its position


def parse_axes(vary: Mapping[str, Iterable[object]] | Iterable[str], most: int) -> Axes:
    """From texts like `K=1,2,3` and `K*=0.9,1.1`, or from a mapping of `K` or `K*` to values.

    More than `most` combinations are refused before any value is read.
    """
    if isinstance(vary, Mapping):
        given = [(key, as_texts(values, most + 1)) for key, values in vary.items()]
    else:
        assignments = map(split_assignment, as_texts(vary))
        given = [(key, values.removesuffix(",").split(",")) for key, values in assignments]
    sizes = [len(values) for _, values in given]
    if (count := math.prod(sizes)) > most:
        counted = f"at least {count:,}" if most + 1 in sizes else f"{count:,}"
        raise InputError(f"That is {counted} combinations, and the limit is {most:,}. Vary less at once.")
    axes = [[Change.parse(key, value) for value in values] for key, values in given]
    if not axes or not all(axes):
        raise InputError("Say what to vary, as in --vary risk_aversion=0,0.5,1.")
    keys = [axis[0].key for axis in axes]
    if repeated := [key for key in keys if keys.count(key) > 1]:
        raise InputError(f"{repeated[0]} is varied twice. List all of its values in one --vary.")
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
        columns=[*keys, "status", *TOTALS, "extra_cost", "reason", "scenario", "changes", *_LATER_FIGURES],
    )


def _solve_scenario(base: ScenarioBase, start: Plan, scenario: Scenario) -> Summary:
    return _scenario_figures(start, solve(base.network_for(scenario), start=start))


def run_outages(start: Plan, with_links: bool, pool: Pool | None) -> pd.DataFrame:
    """Close each facility (and each link, if asked) in turn. Returns a row an outage, worst first.

    A missed service level costs no money, so outages rank by units below service levels, then by extra cost.
    Those that could not be solved come first, since nothing says that they are harmless.
    """
    network = start.network
    closable = ~np.isin(network.facilities.kind, ("origin", "demand_point"))
    outages = [("facility", int(position)) for position in np.flatnonzero(closable)]
    if with_links:
        outages += [("link", int(position)) for position in np.flatnonzero(network.links.capacity > 0)]
    work = partial(_solve_outage, start, reachable(network)[network.demand_points.facility])
    ids = {"facility": network.facilities.id, "link": network.links.id}
    rows = [
        {what: ids[what][position], **summary, "scenario": f"close {ids[what][position]}", "changes": {}}
        for (what, position), summary in zip(
            outages, summarize_each("Closing", work, outages, pool), strict=True
        )
    ]
    columns = ["facility", *["link"] * with_links, *_OUTAGE_COLUMNS, *_LATER_FIGURES]
    table = pd.DataFrame(rows, columns=list(dict.fromkeys(columns)))
    # Facilities in series do the same harm but for rounding, which should not decide their order.
    harm = pd.DataFrame(
        {
            "units": (table["added_below_target"].astype(float) / (start.delivered or 1)).round(6),
            "money": (table["extra_cost"].astype(float) / (start.objective or 1)).round(10),
        }
    )
    worst_first = harm.sort_values(["units", "money"], ascending=False, na_position="first", kind="stable")
    return table.loc[worst_first.index].reset_index(drop=True)


def _solve_outage(start: Plan, was_reached: Flags, outage: _Outage) -> Summary:
    what, position = outage
    network, points = start.network, start.network.demand_points.facility
    links = links_at(network, position) if what == "facility" else np.array([position])
    network = with_links_closed(network, links)
    # A plan that does not use what closes stays optimal.
    plan = solve(network, start=start) if start.flow[links].any() else start
    added = plan.expected_shortage - start.expected_shortage
    hit = np.flatnonzero(added > _SHORTAGE_TOLERANCE * start.expected_demand)
    hardest = hit[np.argsort(-added[hit], kind="stable")[:_HARDEST_HIT_NAMED]]
    unsupplied = was_reached & (plan.supply == 0)
    cut_off = unsupplied & ~reachable(network)[points] if unsupplied.any() else unsupplied
    names = network.facilities.id
    figures = _scenario_figures(start, plan)
    if figures["added_below_target"] <= 0:
        # Unless it misses service levels, a plan with fewer links can be cheaper only by rounding.
        figures["extra_cost"] = max(figures["extra_cost"], 0.0)
    return {
        **figures,
        "added_shortage": float(added.sum()),
        "hardest_hit": _names_cell(names[points[hardest]]),
        "cut_off": _names_cell(names[points[cut_off]]),
    }


def _names_cell(names: Texts) -> str | None:
    """The first names, as "A; B; and 3 more", or None. This is stored, and the reports split it again."""
    rest = and_more(len(names) - _CUT_OFF_NAMED).strip()
    return "; ".join(filter(None, [*names[:_CUT_OFF_NAMED], rest])) or None


def _scenario_figures(start: Plan, plan: Plan) -> dict[str, float]:
    """The plan's totals, and how it differs from `start`, which is the plan of the unchanged region."""
    return {
        **plan_totals(plan),
        "extra_cost": plan.objective - start.objective,
        "extra_spending": plan.costs.spending - start.costs.spending,
        "added_below_target": float(plan.below_target.sum() - start.below_target.sum()),
    }
