"""A certified plan to rows and back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bloodnet.model.arrays import Columns, Floats
from bloodnet.model.network import Network
from bloodnet.model.paths import PlanPaths
from bloodnet.model.plan import Certificate, Plan, result_frame
from bloodnet.model.run import DEMAND_RESULTS, TOTALS, TRACK_RECORD, WORTHS, Run, plan_totals
from bloodnet.region.networks import as_typed
from bloodnet.store.rows import Rows, to_columns
from bloodnet.store.schema.runs import (
    demand_results,
    facility_results,
    link_results,
    path_results,
    path_steps,
)

PLAN_TABLES = (facility_results, link_results, demand_results, path_results, path_steps)
CERTIFICATE = ("balance", "gap", "mismatch")


@dataclass(frozen=True)
class PlanResults:
    """A certified plan and all that is recorded with it."""

    plan: Plan
    paths: PlanPaths
    path_flow: Floats
    worths: Mapping[str, Floats]
    track_record: Mapping[str, Floats] = field(default_factory=dict)

    def heading(self) -> dict[str, Any]:
        plan = self.plan
        errors = {name: getattr(plan.certificate, name) for name in CERTIFICATE}
        return {"status": Run.success_status, "algorithm": plan.algorithm, **plan_totals(plan), **errors}

    def columns(self) -> dict[sa.Table, Any]:
        plan, paths = self.plan, self.paths
        numbers, lengths = np.arange(1, len(paths.mu) + 1), np.diff(paths.offsets)
        return {
            facility_results: {"price": plan.price},
            link_results: {**plan.link_results(), **self.worths},
            demand_results: {
                "facility": plan.network.table("demand_points")["facility"],
                "expected_demand": plan.expected_demand,
                **plan.demand_results(),
                **self.track_record,
            },
            path_results: {"path": numbers, "point_no": paths.point, "mu": paths.mu, "flow": self.path_flow},
            path_steps: {
                "path": np.repeat(numbers, lengths),
                "position": np.arange(1, len(paths.link) + 1) - np.repeat(paths.offsets[:-1], lengths),
                "link_no": paths.link,
                "alpha_ap": paths.alpha_ap,
            },
        }


def run_from_rows(record: dict[str, Any], heading: dict[str, Any], network: Any, rows: Rows) -> Run:
    if not network or heading["status"] == "failed":
        nothing = pd.DataFrame()
        return Run(**record, totals={}, network=network, links=nothing, demand_points=nothing, plan=None)
    links, points, prices = (
        to_columns(table, rows[table]) for table in (link_results, demand_results, facility_results)
    )
    certificate = Certificate(*(heading[name] for name in CERTIFICATE))
    supply = points["projected_demand"]
    link_columns = ("flow", "waste", "multiplier", "capacity", *WORTHS)
    point_columns = (*DEMAND_RESULTS, "distribution", "observations", "service_level", *TRACK_RECORD)
    return Run(
        **record,
        totals={name: heading[name] for name in TOTALS},
        network=network,
        links=_frame(network, "links", links, link_columns),
        demand_points=_frame(network, "demand_points", points, point_columns),
        plan=Plan(network, links["flow"], supply, prices["price"], heading["algorithm"], certificate),
    )


def _frame(network: Network, table: str, results: Columns, shown: tuple[str, ...]) -> pd.DataFrame:
    columns = as_typed(network, table) | results
    return result_frame(network, table, {name: columns[name] for name in shown})


def paths_from_rows(rows: Rows) -> tuple[PlanPaths, Floats]:
    """The paths, and the flow that enters each."""
    heads, steps = (to_columns(table, rows[table]) for table in (path_results, path_steps))
    offsets = np.append(np.searchsorted(steps["path"], heads["path"]), len(steps["path"]))
    paths = PlanPaths(offsets, steps["link_no"], steps["alpha_ap"], heads["point_no"], heads["mu"])
    return paths, heads["flow"]
