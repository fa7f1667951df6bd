"""Writing a run of either kind, and reading it back as it was written."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, overload

import sqlalchemy as sa

from bloodnet.errors import DatabaseError
from bloodnet.findings import Finding
from bloodnet.model.run import RunRecord
from bloodnet.store.dispatch_rows import (
    DISPATCH_TABLES,
    DispatchResults,
    dispatch_from_rows,
    problem_from_rows,
)
from bloodnet.store.findings import finding_columns, read_run_findings
from bloodnet.store.inputs import Inputs, SealedInputs, network_from_rows, read_inputs
from bloodnet.store.plan_rows import PLAN_TABLES, PlanResults, run_from_rows
from bloodnet.store.rows import Content, Rows, content_columns, next_id, to_rows
from bloodnet.store.schema.dispatches import assumption_results
from bloodnet.store.schema.inputs import inputs
from bloodnet.store.schema.regions import regions
from bloodnet.store.schema.runs import runs, warnings
from bloodnet.store.seal import Record, Seal, read_record, write_record

# A run seals them all. Those of the other kind are empty, and so leave its digest alone.
RUN_TABLES = (runs, warnings, *PLAN_TABLES, *DISPATCH_TABLES)
_FROM_ROWS: dict[str, Callable[..., RunRecord]] = {"plan": run_from_rows, "dispatch": dispatch_from_rows}

Kind = TypeVar("Kind", bound=RunRecord)


@dataclass(frozen=True)
class Attempt:
    """A run that is yet to be stored. It has either results or the reason why it failed."""

    region: str
    started_at: str
    versions: Mapping[str, str]
    method: str = "auto"
    changes: Sequence[str] = ()
    kind: str = "plan"
    product: str = ""
    findings: Sequence[Finding] = ()
    assumptions: Sequence[str] = ()
    inputs: Inputs | None = None
    results: PlanResults | DispatchResults | None = None
    reason: str | None = None

    def rows(self) -> Rows:
        heading = {
            "purpose": "what_if" if self.changes else "plan",
            "started_at": self.started_at,
            "method": self.method,
            "changes": json.dumps(list(self.changes), ensure_ascii=False),
            "reason": self.reason,
            "versions": json.dumps(dict(self.versions)),
            "kind": self.kind,
            "product": self.product,
            **(self.results.heading() if self.results else {"status": "failed"}),
        }
        texts = [finding.text for finding in self.findings]
        columns = {
            runs: {name: [value] for name, value in heading.items()},
            warnings: {"position": range(1, len(texts) + 1), "warning": texts},
            assumption_results: {"assumption": self.assumptions},
            **(self.results.columns() if self.results else {}),
        }
        return {
            table: to_rows(table, columns[table]) if table in columns else Content() for table in RUN_TABLES
        }

    def unstored(self) -> RunRecord:
        """The run as it would be stored, with no id and no digests."""
        return _run(
            self.rows(),
            self.inputs,
            self.findings,
            run_id=None,
            region=self.region,
            digest=None,
            inputs_digest=None,
        )


class SealedRun:
    """An attempt made ready to store, so that this work is done before the write lock is taken."""

    def __init__(self, attempt: Attempt) -> None:
        self.attempt = attempt
        self.inputs = SealedInputs.of(attempt.inputs) if attempt.inputs else None
        self.rows = attempt.rows()
        self.inputs_digest = self.inputs.seal.digest if self.inputs else None
        self.seal = Seal.of(self.rows, _parent_digest(attempt.region, self.inputs_digest))

    def save(self, connection: sa.Connection, region_id: int) -> RunRecord:
        ids = {"run_id": next_id(connection, runs), "region_id": region_id}
        ids |= self.inputs.save(connection) if self.inputs else {}
        findings = self.attempt.findings
        write_record(connection, self.rows, ids, self.seal, {warnings: finding_columns(findings)})
        digests = {"digest": self.seal.digest, "inputs_digest": self.inputs_digest}
        return _run(
            self.rows,
            self.attempt.inputs,
            findings,
            run_id=ids["run_id"],
            region=self.attempt.region,
            **digests,
        )


@dataclass(frozen=True)
class FoundRun:
    """A run's records as the database holds them now, damaged or not. The run's own comes last."""

    run_id: int
    region: str
    records: tuple[Record, ...]
    findings: Sequence[Finding]

    @property
    def rows(self) -> Rows:
        return {table: rows for record in self.records for table, rows in record.rows.items()}

    def rebuild(self) -> RunRecord:
        *parents, own = self.records
        given: Inputs | None = None
        if parents:
            network = network_from_rows(self.region, self.rows)
            given = problem_from_rows(network, self.rows) if network.has_stock else network
        digests = {
            "digest": own.sealed.digest,
            "inputs_digest": parents[-1].sealed.digest if parents else None,
        }
        return _run(own.rows, given, self.findings, run_id=self.run_id, region=self.region, **digests)


def find_run(connection: sa.Connection, run_id: int) -> FoundRun:
    query = sa.select(runs.c.run_id, runs.c.inputs_id, inputs.c.network_id, regions.c.name)
    query = query.select_from(runs.outerjoin(inputs).outerjoin(regions)).where(runs.c.run_id == run_id)
    ids = connection.execute(query).one()._asdict()
    region = ids.pop("name") or ""
    parents = read_inputs(connection, ids) if ids["inputs_id"] is not None else ()
    inputs_digest = parents[-1].sealed.digest if parents else None
    own = read_record(connection, RUN_TABLES, ids, _parent_digest(region, inputs_digest))
    return FoundRun(run_id, region, (*parents, own), read_run_findings(connection, run_id))


@overload
def intact_run(connection: sa.Connection, run_id: int | None) -> RunRecord | None: ...
@overload
def intact_run(connection: sa.Connection, run_id: int | None, kind: type[Kind]) -> Kind | None: ...
def intact_run(connection: sa.Connection, run_id: int | None, kind: type[Any] = RunRecord) -> Any:
    """The run, if there is one of this kind and its rows are as they were stored."""
    found = None if run_id is None else find_run(connection, run_id)
    run = found.rebuild() if found and all(record.intact for record in found.records) else None
    return run if isinstance(run, kind) else None


def read_run(connection: sa.Connection, run_id: int) -> RunRecord:
    if run := intact_run(connection, run_id):
        return run
    raise DatabaseError(
        f"Run {run_id} has been changed since it was stored. `bloodnet verify {run_id}` names the rows."
    )


def _parent_digest(region: str, inputs_digest: str | None) -> str:
    return ascii((region, inputs_digest))


def _run(rows: Rows, given: Inputs | None, findings: Sequence[Finding], **identity: Any) -> RunRecord:
    heading = dict(zip(content_columns(runs), rows[runs][0], strict=True))
    record = {
        **identity,
        "product": heading["product"] or "",
        **{name: heading[name] for name in ("purpose", "status", "started_at", "method", "reason")},
        "changes": tuple(json.loads(heading["changes"])),
        "findings": tuple(findings),
        "versions": json.loads(heading["versions"]),
    }
    return _FROM_ROWS[heading["kind"] or "plan"](record, heading, given, rows)
