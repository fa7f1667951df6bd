"""Writing a run, and reading it back as it was written."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bloodnet.errors import DatabaseError
from bloodnet.model.arrays import Floats
from bloodnet.model.network import Network
from bloodnet.model.paths import Paths
from bloodnet.model.plan import Certificate, Plan
from bloodnet.model.run import DEMAND_RESULTS, TOTALS, WORTHS, Run, plan_totals
from bloodnet.store.inputs import SealedInputs, network_from_rows, read_inputs
from bloodnet.store.rows import Rows, content_columns, next_id, to_columns, to_rows
from bloodnet.store.schema.inputs import inputs
from bloodnet.store.schema.regions import regions
from bloodnet.store.schema.runs import (
    demand_results,
    facility_results,
    link_results,
    path_results,
    path_steps,
    runs,
    warnings,
)
from bloodnet.store.seal import Record, Seal, read_record, write_record

RUN_TABLES = (runs, warnings, facility_results, link_results, demand_results, path_results, path_steps)
CERTIFICATE = ("balance", "gap", "mismatch")


@dataclass(frozen=True)
class Results:
    """A certified plan and all that is recorded with it."""

    plan: Plan
    paths: Paths
    path_flow: Floats
    worths: Mapping[str, Floats]


@dataclass(frozen=True)
class Attempt:
    """A run that is yet to be stored. It has either results or the reason why it failed."""

    region: str
    started_at: str
    versions: Mapping[str, str]
    method: str = "auto"
    changes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    network: Network | None = None
    results: Results | None = None
    reason: str | None = None


class SealedRun:
    """An attempt made ready to store, so that this work is done before the write lock is taken."""

    def __init__(self, attempt: Attempt) -> None:
        self.attempt = attempt
        self.inputs = SealedInputs.of(attempt.network) if attempt.network else None
        self.rows = _run_rows(attempt)
        self.inputs_digest = self.inputs.seal.digest if self.inputs else None
        self.seal = Seal.of(self.rows, _parent_digest(attempt.region, self.inputs_digest))

    def save(self, connection: sa.Connection, region_id: int) -> Run:
        ids = {"run_id": next_id(connection, runs), "region_id": region_id}
        ids |= self.inputs.save(connection) if self.inputs else {}
        write_record(connection, self.rows, ids, self.seal)
        attempt = self.attempt
        return _run(ids["run_id"], attempt.region, self.rows, attempt.network, self.seal, self.inputs_digest)


@dataclass(frozen=True)
class FoundRun:
    """A run's records as the database holds them now, damaged or not. The run's own comes last."""

    run_id: int
    region: str
    records: tuple[Record, ...]

    @property
    def rows(self) -> Rows:
        return {table: rows for record in self.records for table, rows in record.rows.items()}

    def rebuild(self) -> Run:
        *rested_on, own = self.records
        network = network_from_rows(self.region, self.rows) if rested_on else None
        inputs_digest = rested_on[-1].sealed.digest if rested_on else None
        return _run(self.run_id, self.region, own.rows, network, own.sealed, inputs_digest)

    def paths(self) -> tuple[Paths, Floats]:
        heads, steps = (to_columns(table, self.rows[table]) for table in (path_results, path_steps))
        offsets = np.append(np.searchsorted(steps["path"], heads["path"]), len(steps["path"]))
        paths = Paths(
            offsets=offsets,
            link=steps["link_no"],
            alpha_ap=steps["alpha_ap"],
            point=heads["point_no"],
            mu=heads["mu"],
        )
        return paths, heads["flow"]


def find_run(connection: sa.Connection, run_id: int) -> FoundRun:
    query = sa.select(runs.c.run_id, runs.c.inputs_id, inputs.c.network_id, regions.c.name)
    query = query.select_from(runs.outerjoin(inputs).outerjoin(regions)).where(runs.c.run_id == run_id)
    ids = connection.execute(query).one()._asdict()
    region = ids.pop("name") or ""
    rested_on = read_inputs(connection, ids) if ids["inputs_id"] is not None else ()
    inputs_digest = rested_on[-1].sealed.digest if rested_on else None
    own = read_record(connection, RUN_TABLES, ids, _parent_digest(region, inputs_digest))
    return FoundRun(run_id, region, (*rested_on, own))


def intact_run(connection: sa.Connection, run_id: int | None) -> Run | None:
    """The run, if there is one and its rows are as they were stored."""
    found = None if run_id is None else find_run(connection, run_id)
    return found.rebuild() if found and all(record.intact for record in found.records) else None


def read_run(connection: sa.Connection, run_id: int) -> Run:
    if run := intact_run(connection, run_id):
        return run
    raise DatabaseError(
        f"Run {run_id} has been changed since it was stored. `bloodnet verify {run_id}` names the rows."
    )


def _parent_digest(region: str, inputs_digest: str | None) -> str:
    return ascii((region, inputs_digest))


def _run_rows(attempt: Attempt) -> Rows:
    plan = attempt.results.plan if attempt.results else None
    figures = (
        plan_totals(plan) | {name: getattr(plan.certificate, name) for name in CERTIFICATE} if plan else {}
    )
    header = {
        "purpose": ["what_if" if attempt.changes else "plan"],
        "status": ["optimal" if plan else "failed"],
        "started_at": [attempt.started_at],
        "method": [attempt.method],
        "algorithm": [plan.algorithm if plan else None],
        "changes": [json.dumps(list(attempt.changes), ensure_ascii=False)],
        "reason": [attempt.reason],
        "versions": [json.dumps(dict(attempt.versions))],
        **{name: np.array([figures.get(name)], dtype=float) for name in (*TOTALS, *CERTIFICATE)},
    }
    columns: dict[sa.Table, Mapping[str, Any]] = {
        runs: header,
        warnings: {"position": range(1, len(attempt.warnings) + 1), "warning": attempt.warnings},
    }
    columns |= _result_columns(attempt.results) if attempt.results else {}
    return {table: to_rows(table, columns[table]) if table in columns else [] for table in RUN_TABLES}


def _result_columns(results: Results) -> dict[sa.Table, Mapping[str, Any]]:
    plan, paths = results.plan, results.paths
    numbers, lengths = np.arange(1, len(paths.mu) + 1), np.diff(paths.offsets)
    return {
        facility_results: {"facility_no": range(len(plan.price)), "price": plan.price},
        link_results: {
            "link_no": range(len(plan.flow)),
            "flow": plan.flow,
            "waste": plan.waste,
            **results.worths,
        },
        demand_results: {
            "point_no": range(len(plan.supply)),
            "facility": plan.network.facilities.id[plan.network.demand_points.facility],
            "projected_demand": plan.supply,
            **{name: getattr(plan, name) for name in DEMAND_RESULTS[1:]},
        },
        path_results: {"path": numbers, "point_no": paths.point, "mu": paths.mu, "flow": results.path_flow},
        path_steps: {
            "path": np.repeat(numbers, lengths),
            "position": np.arange(1, len(paths.link) + 1) - np.repeat(paths.offsets[:-1], lengths),
            "link_no": paths.link,
            "alpha_ap": paths.alpha_ap,
        },
    }


def _run(
    run_id: int, region: str, rows: Rows, network: Network | None, seal: Seal, inputs_digest: str | None
) -> Run:
    header = dict(zip(content_columns(runs), rows[runs][0], strict=True))
    links, points, prices = (
        to_columns(table, rows[table]) for table in (link_results, demand_results, facility_results)
    )
    plan = None
    if network and header["status"] == "optimal":
        certificate = Certificate(*(header[name] for name in CERTIFICATE))
        supply = points["projected_demand"]
        plan = Plan(network, links["flow"], supply, prices["price"], header["algorithm"], certificate)
    return Run(
        run_id=run_id,
        region=region,
        **{name: header[name] for name in ("purpose", "status", "started_at", "method", "reason")},
        changes=tuple(json.loads(header["changes"])),
        warnings=tuple(warning for _, warning in rows[warnings]),
        versions=json.loads(header["versions"]),
        digest=seal.digest,
        inputs_digest=inputs_digest,
        totals={name: header[name] for name in TOTALS} if plan else {},
        links=_link_table(plan.network, links) if plan else pd.DataFrame(),
        demand_points=_demand_table(plan.network, points) if plan else pd.DataFrame(),
        network=network,
        plan=plan,
    )


def _link_table(network: Network, results: Mapping[str, Any]) -> pd.DataFrame:
    links, ids = network.links, network.facilities.id
    return pd.DataFrame(
        {
            "link": links.id,
            "from": ids[links.tail],
            "to": ids[links.head],
            "flow": results["flow"],
            "waste": results["waste"],
            "multiplier": links.multiplier,
            "capacity": np.where(np.isfinite(links.capacity), links.capacity, np.nan),
            **{name: results[name] for name in WORTHS},
        }
    )


def _demand_table(network: Network, results: Mapping[str, Any]) -> pd.DataFrame:
    points = network.demand_points
    return pd.DataFrame(
        {
            "facility": results["facility"],
            "demand_low": points.low,
            "demand_high": points.high,
            **{name: results[name] for name in DEMAND_RESULTS},
            "distribution": points.distribution,
            "observations": points.observations,
        }
    )
