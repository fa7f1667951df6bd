"""How each kind of stored run is checked and shown: the half of its handler that needs no solver."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar, cast

from bloodnet.analysis.recheck import recheck_dispatch, recheck_plan
from bloodnet.errors import InputError
from bloodnet.model.run import TOTALS, Run, RunRecord
from bloodnet.model.study import Replay, Study
from bloodnet.pipeline.sheets import replace_sheet
from bloodnet.reporting.diff import RunDiff
from bloodnet.reporting.dispatch.alerts import replaced_alert, skipped_alerts
from bloodnet.reporting.dispatch.comparing import dispatch_diff
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.dispatch.overview import dispatch_overview, write_dispatch_workbook
from bloodnet.reporting.dispatch.page import dispatch_page
from bloodnet.reporting.overview import Listing, Overview
from bloodnet.reporting.plan.figures import by_stockout_probability
from bloodnet.reporting.plan.overview import plan_diff, plan_overview, write_plan_workbook
from bloodnet.reporting.plan.page import plan_page
from bloodnet.reporting.region_files import write_region, write_stock_region
from bloodnet.reporting.spreadsheets import json_rows, write_table
from bloodnet.stock.paid_vans import paid_vans, planned_together
from bloodnet.stock.run import Dispatch, donation_names
from bloodnet.stock.tables import DISPATCH_TOTALS
from bloodnet.store import catalog
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.plan_rows import paths_from_rows
from bloodnet.store.regions import find_region, stored_products
from bloodnet.store.rows import Rows
from bloodnet.store.runs import intact_run, read_run
from bloodnet.store.stored_values import DamagedValueError
from bloodnet.store.studies import STUDY_REMEDY, latest_replay, latest_studies

RunType = TypeVar("RunType", bound=RunRecord)

_PLANS_IN_TREND = 90
_DISPATCH_HEADING = (
    *("run_id", "kind", "region", "product", "date", "purpose"),
    *("status", "reason", "started_at", "changes"),
)
_AMENDMENT_FIELDS = ("amends", "who", "amended_at", "what", "why")


class RunViewer(ABC, Generic[RunType]):
    """Checks and shows one kind of run, in one database. A new one must be listed in `VIEWERS`."""

    run_type: type[RunType]
    output_suffixes: ClassVar[tuple[str, ...]]  # of the files that `write_output` writes

    def __init__(self, database: Database) -> None:
        self.database = database

    def baseline(self, run: RunType) -> RunType | None:
        """What a what-if is compared with: the latest run of its kind when it was made. Else None."""
        if run.purpose != "what_if" or not self.database.exists():
            return None
        with self.database.reading() as connection:
            latest = catalog.latest_run(connection, self.run_type, run.region, run.product, before=run.run_id)
            return intact_run(connection, latest, self.run_type)

    @abstractmethod
    def recheck(self, run: RunType, rows: Rows) -> Iterable[str]:
        """What is wrong with its results, when they are worked out again from its rows."""

    @abstractmethod
    def overview(self, run: RunType, baseline: RunType | None) -> tuple[Overview, str]:
        """What the terminal shows, and a sentence on how to get the rows that do not fit there."""

    @abstractmethod
    def as_json(self, run: RunType, baseline: RunType | None) -> dict[str, Any]:
        """What `--json` prints. The run may have failed."""

    @abstractmethod
    def write_output(self, run: RunType, baseline: RunType | None, path: Path) -> None:
        """What `--output` writes."""

    @abstractmethod
    def write_workbook(self, run: RunType, path: Path) -> None:
        """What `export` writes to an .xlsx file."""

    @abstractmethod
    def write_inputs(self, run: RunType, folder: Path, name: str) -> None:
        """What `export` writes to a folder: a region of this name."""

    @abstractmethod
    def diff_listings(self, diff: RunDiff, before: RunType, after: RunType) -> list[Listing]:
        """What `diff` shows of two runs' results."""

    @abstractmethod
    def page(self, run: RunType) -> str:
        """The HTML of `report`."""


class PlanViewer(RunViewer[Run]):
    run_type = Run
    output_suffixes = (".csv", ".xlsx")

    def recheck(self, run: Run, rows: Rows) -> Iterable[str]:
        return recheck_plan(run, *paths_from_rows(rows))

    def overview(self, run: Run, baseline: Run | None) -> tuple[Overview, str]:
        return plan_overview(run, baseline), "--output FILE.xlsx writes them whole"

    def as_json(self, run: Run, baseline: Run | None) -> dict[str, Any]:
        certificate = run.plan.certificate if run.plan else None
        network = run.network
        heading = ("run_id", "region", "purpose", "status", "reason", "started_at", "method", "changes")
        return {
            **{name: getattr(run, name) for name in heading},
            "as_of": network.as_of if network else None,
            "period": network.period if network else None,
            **{name: run.totals.get(name) for name in TOTALS},
            **{name: getattr(certificate, name, None) for name in ("gap", "balance", "mismatch")},
            "against": baseline and {"run_id": baseline.run_id, **baseline.totals},
            "inputs_digest": run.inputs_digest,
            "warnings": run.warnings,
            "links": json_rows(run.links),
            "demand_points": json_rows(run.demand_points),
        }

    def write_output(self, run: Run, baseline: Run | None, path: Path) -> None:
        if path.suffix.lower() == ".xlsx":
            write_plan_workbook(run, path, baseline)
        else:
            write_table(by_stockout_probability(run), path)

    def write_workbook(self, run: Run, path: Path) -> None:
        write_plan_workbook(run, path)

    def write_inputs(self, run: Run, folder: Path, name: str) -> None:
        write_region(run.given_network(), folder, name)

    def diff_listings(self, diff: RunDiff, before: Run, after: Run) -> list[Listing]:
        return plan_diff(diff, before, after)

    def page(self, run: Run) -> str:
        assert run.run_id
        with self.database.reading() as connection:
            previous_id = catalog.latest_run(connection, Run, run.region, before=run.run_id)
            previous = intact_run(connection, previous_id, Run)
            plans = catalog.list_plans(connection, run.region, run.run_id, _PLANS_IN_TREND)
            studies = latest_studies(connection, run.region)
        plans = plans[(plans["product"].fillna("") == run.product) & plans["fault"].isna()]
        draw = partial(plan_page, run, previous, plans)
        return _with_studies(partial(draw, studies), partial(draw, {}), studies.values())


class DispatchViewer(RunViewer[Dispatch]):
    run_type = Dispatch
    output_suffixes = (".csv", ".xlsx", ".html")

    def recheck(self, run: Dispatch, rows: Rows) -> Iterable[str]:
        return recheck_dispatch(run)

    def overview(self, run: Dispatch, baseline: Dispatch | None) -> tuple[Overview, str]:
        for_all_rows = "--output FILE.xlsx writes every order"
        if run.run_id is not None:
            for_all_rows += f", and `bloodnet export {run.run_id} FILE.xlsx` every list"
        return dispatch_overview(run, baseline), for_all_rows

    def as_json(self, run: Dispatch, baseline: Dispatch | None) -> dict[str, Any]:
        return {
            **{name: getattr(run, name) for name in _DISPATCH_HEADING},
            "as_of": run.network.as_of if run.network else None,
            **{name: run.totals.get(name) for name in DISPATCH_TOTALS},
            "against": baseline and {"run_id": baseline.run_id, **baseline.totals},
            "inputs_digest": run.inputs_digest,
            "warnings": run.warnings,
            "assumptions": run.assumptions,
            "amends": run.amends,
            "amendments": [
                {name: getattr(each, name) for name in _AMENDMENT_FIELDS} | each.cost._asdict()
                for each in run.amendments
            ],
            **{name: json_rows(table) for name, table in run.result_tables().items()},
        }

    def write_output(self, run: Dispatch, baseline: Dispatch | None, path: Path) -> None:
        """The sheet of one stored run and its donations. It says what the region's other runs would add."""
        assert run.run_id
        with self.database.reading() as connection:
            newest = catalog.newest_dispatches(connection, run.region)
            products = stored_products(connection, find_region(connection, run.region).region_id)
            others = {product: newest.get(product) for product in products if product != run.product}
            kinds = donation_names(
                [run] if not run.changes and newest[run.product].run_id == run.run_id else []
            )
            ids = [
                one.run_id
                for name, one in others.items()
                if one and (one.status == "failed" or name in kinds)
            ]
            stored = filter(None, (intact_run(connection, run_id, Dispatch) for run_id in ids))
            added = [one for one in stored if one.failed or one.date == run.date]
        alerts = skipped_alerts([name for name in others if name not in {one.product for one in added}])
        if not run.changes and (latest := newest[run.product].run_id) > run.run_id:
            alerts.insert(0, replaced_alert(run, latest))
        replace_sheet([run, *added], path, alerts)

    def write_workbook(self, run: Dispatch, path: Path) -> None:
        write_dispatch_workbook(run, path)

    def write_inputs(self, run: Dispatch, folder: Path, name: str) -> None:
        """With the rest of its batch, since its orders depend on them."""
        with self.database.reading() as connection:
            while run.amends:  # it has the inputs of the run that it amends
                run = cast(Dispatch, read_run(connection, run.amends))
            assert run.problem
            shares = len(run.problem.components) or paid_vans(run.problem)
            others = [read_run(connection, at) for at in catalog.runs_made_with(connection, run) if shares]
        problems = [each.problem for each in (run, *others) if isinstance(each, Dispatch) and each.problem]
        (names,) = (names for names in planned_together(problems) if run.product in names)
        batch = [each for each in problems if each.product.name in names]
        if all(each.separated_into for each in batch):
            raise InputError(f"Run {run.run_id} cannot be exported: none of its components has any inputs.")
        write_stock_region(batch, folder, name)

    def diff_listings(self, diff: RunDiff, before: Dispatch, after: Dispatch) -> list[Listing]:
        return dispatch_diff(diff, before, after)

    def page(self, run: Dispatch) -> str:
        with self.database.reading() as connection:
            replay = latest_replay(connection, run.region, run.product)
        draw = partial(dispatch_page, run, self.baseline(run), others=self._sharing_vans(run))
        return _with_studies(partial(draw, replay), draw, [replay] if replay else [])

    def _sharing_vans(self, run: Dispatch) -> list[Dispatch]:
        """The other products' orders of the same morning, if vans cost money and this run is the newest."""
        if not DispatchFigures.of(run).has_paid_trips:
            return []
        with self.database.reading() as connection:
            ids = [each.run_id for each in catalog.newest_dispatches(connection, run.region).values()]
            others = [
                intact_run(connection, at, Dispatch) for at in ids if run.run_id in ids and at != run.run_id
            ]
        return [each for each in others if each and not each.failed and each.date == run.date]


def _with_studies(
    draw: Callable[[], str], draw_without: Callable[[], str], studies: Iterable[Study | Replay]
) -> str:
    """Studies have no seal, so rows that were edited may each be sound, and yet not make a whole."""
    try:
        return draw()
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        draw_without()  # if this fails too, they are not at fault
        ids = " or ".join(str(study.study_id) for study in studies)
        raise DamagedValueError(
            f"Study {ids} cannot be drawn: its rows do not fit together ({error!r}). {STUDY_REMEDY}"
        ) from None


VIEWERS: dict[str, type[RunViewer[Any]]] = {Run.kind: PlanViewer, Dispatch.kind: DispatchViewer}


def viewer_for(run: RunRecord, db: DatabaseName) -> RunViewer[Any]:
    return VIEWERS[run.kind](Database(db))
