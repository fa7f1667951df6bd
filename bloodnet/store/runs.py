"""Write a run of any kind, and read it back as it was written."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeVar, overload

import sqlalchemy as sa

from bloodnet.findings import Finding
from bloodnet.model.run import RunRecord
from bloodnet.store.dispatch_rows import DISPATCH_TABLES, dispatch_from_rows, problem_from_rows
from bloodnet.store.findings import finding_columns, read_run_findings
from bloodnet.store.inputs import Inputs, SealedInputs, network_from_rows, read_inputs
from bloodnet.store.plan_rows import PLAN_TABLES, run_from_rows
from bloodnet.store.rows import Rows, TableRows, content_columns, next_id, to_rows
from bloodnet.store.schema.dispatches import assumption_results
from bloodnet.store.schema.inputs import inputs
from bloodnet.store.schema.regions import regions
from bloodnet.store.schema.runs import runs, warnings
from bloodnet.store.seal import Record, Seal, read_record, write_record
from bloodnet.store.stored_values import DamagedValueError, as_text, row_faults, value_fault
from bloodnet.version import software_versions

# A new kind of run adds its tables here, and the function that makes its record from their rows.
# A run seals all these tables. Those of other kinds are empty, and so leave its digest alone.
RUN_TABLES = (runs, warnings, *PLAN_TABLES, *DISPATCH_TABLES)
_FROM_ROWS: dict[str, Callable[..., RunRecord]] = {"plan": run_from_rows, "dispatch": dispatch_from_rows}

RunType = TypeVar("RunType", bound=RunRecord)


@dataclass(frozen=True)
class RunRequest:
    """What was asked for, and when."""

    kind: str
    region: str
    started_at: str  # UTC
    product: str | None = None  # None asks for each product
    method: str = "auto"
    changes: Sequence[str] = ()  # a what-if's


class Results(Protocol):
    """A successful run's results, as they are stored."""

    def heading(self) -> dict[str, Any]:
        """Their columns of the table `runs`, with the status."""

    def columns(self) -> dict[sa.Table, Any]:
        """The columns of each of their own tables."""


@dataclass(frozen=True)
class FinishedRun:
    """A run that is not stored yet. It has either `results` or the `reason` why it failed."""

    request: RunRequest
    inputs: Inputs | None = None
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[str, ...] = ()
    results: Results | None = None
    reason: str | None = None

    def rows(self) -> Rows:
        request = self.request
        heading = {
            "purpose": "what_if" if request.changes else "plan",
            "started_at": request.started_at,
            "method": request.method,
            "changes": json.dumps(list(request.changes), ensure_ascii=False),
            "reason": self.reason,
            "versions": json.dumps(software_versions()),
            "kind": request.kind,
            "product": request.product,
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
            table: to_rows(table, columns[table]) if table in columns else TableRows() for table in RUN_TABLES
        }

    def without_results(self, reason: str) -> "FinishedRun":
        """The failed run that is left of it. One that had failed already keeps its own reason."""
        return replace(self, results=None, reason=self.reason or reason)

    def unstored(self) -> RunRecord:
        """The run as it would be stored, with no id and no digests."""
        identity = {"run_id": None, "region": self.request.region, "digest": None, "inputs_digest": None}
        return _run(self.rows(), self.inputs, self.findings, **identity)


class SealedRun:
    """A run's rows and digests, which are worked out before the write lock is taken."""

    def __init__(self, finished: FinishedRun) -> None:
        self.finished = finished
        self.inputs = SealedInputs.of(finished.inputs) if finished.inputs else None
        self.rows = finished.rows()
        self.inputs_digest = self.inputs.seal.digest if self.inputs else None
        self.seal = Seal.of(self.rows, _parent_digest(finished.request.region, self.inputs_digest))

    def save(self, connection: sa.Connection, region_id: int) -> RunRecord:
        ids = {"run_id": next_id(connection, runs), "region_id": region_id}
        ids |= self.inputs.save(connection) if self.inputs else {}
        finished = self.finished
        write_record(connection, self.rows, ids, self.seal, {warnings: finding_columns(finished.findings)})
        identity = {"run_id": ids["run_id"], "region": finished.request.region}
        digests = {"digest": self.seal.digest, "inputs_digest": self.inputs_digest}
        return _run(self.rows, finished.inputs, finished.findings, **identity, **digests)


@dataclass(frozen=True)
class StoredRun:
    """A run's records as the database holds them now, damaged or not. The run's own comes last."""

    run_id: int
    region: str
    records: tuple[Record, ...]
    findings: Sequence[Finding]
    bad_ids: Sequence[str] = ()  # a sentence on each damaged id that leads to its region or inputs

    @property
    def rows(self) -> Rows:
        return {table: rows for record in self.records for table, rows in record.rows.items()}

    def bad_values(self) -> list[str]:
        """A sentence on each column that holds what it cannot. Rows that match their seal hold none."""
        changed = [record.rows for record in self.records if not record.intact]
        found = (fault for rows in changed for table in rows for fault in row_faults(table, rows[table]))
        return [*self.bad_ids, *found]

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


def find_run(connection: sa.Connection, run_id: int) -> StoredRun:
    columns = (runs.c.run_id, runs.c.inputs_id, inputs.c.network_id, runs.c.region_id, regions.c.name)
    query = (
        sa.select(*columns)
        .select_from(runs.outerjoin(inputs).outerjoin(regions))
        .where(runs.c.run_id == run_id)
    )
    ids = connection.execute(query).one()._asdict()
    faults = {c.name: value_fault(c, ids[c.name]) for c in columns if ids[c.name] is not None}
    region = as_text(ids["name"] or "")
    ids = {name: None if faults.get(name) else ids[name] for name in ("run_id", "inputs_id", "network_id")}
    parents = read_inputs(connection, ids) if ids["inputs_id"] is not None else ()
    inputs_digest = parents[-1].sealed.digest if parents else None
    own = read_record(connection, RUN_TABLES, ids, _parent_digest(region, inputs_digest))
    return StoredRun(
        run_id,
        region,
        (*parents, own),
        read_run_findings(connection, run_id),
        tuple(filter(None, faults.values())),
    )


@overload
def intact_run(connection: sa.Connection, run_id: int | None) -> RunRecord | None: ...
@overload
def intact_run(connection: sa.Connection, run_id: int | None, kind: type[RunType]) -> RunType | None: ...
def intact_run(connection: sa.Connection, run_id: int | None, kind: type[Any] = RunRecord) -> Any:
    """The run, if there is one of this kind and its rows are as they were stored."""
    found = None if run_id is None else find_run(connection, run_id)
    run = found.rebuild() if found and all(record.intact for record in found.records) else None
    return run if isinstance(run, kind) else None


def read_run(connection: sa.Connection, run_id: int) -> RunRecord:
    if run := intact_run(connection, run_id):
        return run
    named = "".join(f" {fault}" for fault in find_run(connection, run_id).bad_values()[:1])
    raise DamagedValueError(f"Run {run_id} has been changed since it was stored.{named} {run_remedy(run_id)}")


def run_remedy(run_id: int) -> str:
    return f"`bloodnet verify {run_id}` names the rows. Restore them from a backup, or make a new run."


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
