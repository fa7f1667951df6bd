"""Dispatches: `dispatch`, and the handler that makes each product's orders."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from dataclasses import replace as with_fields
from pathlib import Path

from bloodnet.analysis.scenario import Scenario
from bloodnet.analysis.stock_scenario import (
    changed_region,
    dated_scenario,
    scenario_problem,
    stand_in_problem,
)
from bloodnet.errors import DatabaseError, InputError, SolveError, did_you_mean, reason_for
from bloodnet.findings import FOLLOW_FROM_ORDERS, Code, Finding, name_list
from bloodnet.pipeline.batches import planned_batch, without_lone_donations
from bloodnet.pipeline.handler import Job, Prepared, RunHandler, jobs_of
from bloodnet.pipeline.loading import (
    RegionName,
    load_and_prepare,
    path_of,
    stale_stock_fault,
    vanished_warnings,
    with_stored_history,
)
from bloodnet.pipeline.replanning import (
    after_earlier_run,
    diary_warnings,
    replaced_warnings,
    save_unless_amended,
)
from bloodnet.pipeline.viewers import DispatchViewer
from bloodnet.progress import announce
from bloodnet.region.region import Region
from bloodnet.region.values.text import id_key
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.dispatch.supply import todays_work
from bloodnet.reporting.origins import source_warnings
from bloodnet.stock.paid_vans import paid_vans, planned_together
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.run import Dispatch, donation_names
from bloodnet.store.database import Database, DatabaseName, utc_now
from bloodnet.store.regions import RegionEntry
from bloodnet.store.runs import FinishedRun, RunRequest, SealedRun
from bloodnet_etl.fit.stock import stock_problem, stock_products
from bloodnet_etl.read.region import read_region

_FOLLOW_FROM_BATCH = FOLLOW_FROM_ORDERS | {Code.COMPONENT_FAILED, Code.DONATIONS_FAILED}


class ProductsFailedError(Exception):
    """Mixed into the error for a product with no orders. `dispatches` has every product's run."""

    dispatches: Sequence[Dispatch] = ()


class ProductsRefusedError(ProductsFailedError, InputError):
    pass


class ProductsUnsolvedError(ProductsFailedError, SolveError):
    pass


class ProductsUnstoredError(ProductsFailedError, DatabaseError):
    pass


@dataclass(frozen=True)
class Morning:
    """What one `dispatch` made."""

    dispatches: list[Dispatch]
    skipped: list[str]  # the region's products that were not asked for
    is_stored: bool  # False if the database did not take some product's run
    donations: Sequence[Dispatch] = ()  # of a component that was asked for alone. Its sheet needs them

    def raise_failures(self) -> None:
        failed = [one for one in self.dispatches if one.failed]
        lines = [
            f"No orders for {one.product}: {line}" for one in failed for line in str(one.reason).split("\n")
        ]
        error: ProductsUnstoredError | ProductsRefusedError | ProductsUnsolvedError
        if not lines:
            return
        if not self.is_stored:
            error = ProductsUnstoredError("\n".join(lines))
        elif any(one.problem is None for one in failed):
            error = ProductsRefusedError(*lines)
        else:
            error = ProductsUnsolvedError("\n".join(lines))
        error.dispatches = self.dispatches
        raise error


def dispatch(
    region: RegionName = None,
    dry_run: bool = False,
    *,
    db: DatabaseName = None,
    product: str | None = None,
    changes: Mapping[str, object] | Iterable[str] = (),
    close: Iterable[str] = (),
    merge: bool = False,
    replace: bool = False,
) -> list[Dispatch]:
    """Say what to collect, make and send on the day after `as_of`, given what is on the shelves.

    Args:
        region: A folder or workbook to load first, or a loaded region's name. Needless if only one is loaded.
        dry_run: Store nothing. No database is needed, but one that holds the region lends its history.
        db: The database, as for `run`.
        product: Only this product. Those that share donations or paid vans with it are planned and stored
            too, but not returned. By default, each one.
        changes: What if these values were different, as for `run`; also `{"shelf_life": 42}` and the like.
        close: What if these facilities or links were closed: from today on, or only on some days, as in
            `"Lab@today"` and `"Lab@2025-07-03..2025-07-04"`.
        merge, replace: As for `load`.

    Returns:
        One dispatch for each product, with orders that have been checked. Donations, such as whole blood,
        come last.

    Raises:
        InputError: The files or the arguments have faults, or the stock is stale.
        SolveError: No orders passed the check.
        DatabaseError: Orders could not be stored, and so are not given.
        Where only some products fail, the others are stored first, and the error has all as `dispatches`.
    """
    scenario = Scenario.parse(changes, close)
    morning = plan_morning(region, dry_run, db, product, scenario, merge=merge, replace=replace)
    morning.raise_failures()
    return morning.dispatches


def plan_morning(
    region: RegionName,
    dry_run: bool,
    db: DatabaseName,
    product: str | None,
    scenario: Scenario,
    *,
    merge: bool,
    replace: bool,
) -> Morning:
    """As `dispatch`, but a product that fails raises nothing, unless none could even be tried."""
    database, started_at = Database(db), utc_now()
    handler = DispatchHandler(database)

    def prepare(tables: Region) -> Prepared[ProductProblem]:
        steps = dated_scenario(refuse_without_stock(tables), scenario).steps()
        request = RunRequest(Dispatch.kind, tables.name, started_at, product, changes=steps)
        return handler.prepare(tables, request, scenario)

    path = path_of(region)
    if path and dry_run:
        entry, tables = _without_loading(database, path, merge=merge, replace=replace)
        prepared = prepare(tables)
    else:
        entry, tables, prepared = load_and_prepare(
            database, region, prepare, merge=merge, replace=replace, writes=not dry_run
        )
    if entry:
        prepared = _refuse_if_no_job(handler.against_earlier_loads(entry, tables, prepared))
    products = stock_products(tables)
    asked, dispatches, unstored = chosen_products(products, product), {}, set()
    for batch in handler.batches(prepared):
        jobs = jobs_of(batch)
        if entry and scenario.steps():
            jobs = {name: handler.with_baseline_warnings(tables, job) for name, job in jobs.items()}
        solved = handler.solve(tables, jobs) if jobs else {}
        unasked = [name for name in jobs if name not in asked]
        replaced = [] if dry_run else replaced_warnings([(jobs[name], solved[name]) for name in unasked])
        # All are stored, so that the stored orders agree. The one that was asked for becomes the latest.
        for name in sorted(batch, key=asked.__contains__):
            finished = solved[name] if isinstance(each := batch[name], Job) else each
            if name in asked:
                finished = with_fields(finished, findings=(*finished.findings, *replaced))
            try:
                run = (
                    handler.store(entry, finished, jobs.values())
                    if entry and not dry_run
                    else finished.unstored()
                )
            except DatabaseError as error:
                run = finished.without_results(str(error)).unstored()
                unstored.add(name)
            dispatches[name] = handler.narrowed(run)
    # If the rest of its batch is not stored, the stored orders disagree, and the caller must hear of it.
    shown = [name for name in products if name in asked or name in unstored]
    runs, skipped = [dispatches[name] for name in shown], [name for name in products if name not in shown]
    kinds = donation_names(runs)
    return Morning(
        runs,
        skipped,
        not unstored,
        [dispatches[name] for name in skipped if name in kinds & dispatches.keys()],
    )


def _without_loading(
    database: Database, path: Path, *, merge: bool, replace: bool
) -> tuple[RegionEntry | None, Region]:
    """The region as loading would leave it, so that a dry run shows what a real one would do."""
    announce("Reading the files")
    files = read_region(path)
    try:
        if not database.exists():
            return None, files
        with database.reading() as connection:
            entry, _, region = with_stored_history(connection, files, path, merge=merge, replace=replace)
            return entry, region
    except DatabaseError as error:
        unused = Finding(Code.DATABASE_NOT_USED, "", f"Only the files were used. {error}")
        return None, with_fields(files, findings=(*files.findings, unused))


def refuse_without_stock(region: Region) -> Region:
    if not region.has_stock:
        raise InputError(
            f'The region "{region.name}" has no stock. It needs a table products with the columns product '
            "and shelf_life, and a table stock. `bloodnet init DIR --stock` writes an example. "
            "`bloodnet run` plans without stock.",
            *(finding.text for finding in region.findings if _is_about_products(finding)),
        )
    return region


def _is_about_products(finding: Finding) -> bool:
    """About the table products, or about an unknown column that may hold them."""
    return finding.subject == "products" or finding.code is Code.UNKNOWN_COLUMN_SPLITS_UNITS


def chosen_products(products: Sequence[str], only: str | None) -> list[str]:
    chosen = [product for product in products if only is None or id_key(product) == id_key(only)]
    if not chosen:
        hint = did_you_mean(str(only), products)
        raise InputError(f'--product: there is no product "{only}", only {name_list(products)}.{hint}')
    return chosen


def _refuse_if_no_job(prepared: Prepared[ProductProblem]) -> Prepared[ProductProblem]:
    reasons = [each.refusal if isinstance(each, Job) else each.reason for each in prepared.values()]
    if all(reasons):
        raise InputError(*dict.fromkeys(line for reason in reasons for line in str(reason).split("\n")))
    return prepared


class DispatchHandler(DispatchViewer, RunHandler[ProductProblem, Dispatch]):
    """A dispatch: one product's checked orders for one morning."""

    def prepare(
        self, region: Region, request: RunRequest, scenario: Scenario, tolerated: type[Exception] = InputError
    ) -> Prepared[ProductProblem]:
        """For each product; or for the one that the request names, and the rest of its batch.

        Refuses a region where none that is asked for has a job.
        """
        region = changed_region(refuse_without_stock(region), scenario)
        products = stock_products(region)

        def each_of(names: Iterable[str], tolerated: type[Exception]) -> Prepared[ProductProblem]:
            requests = {name: with_fields(request, product=name) for name in names}
            return {name: _job(region, name, own, scenario, tolerated) for name, own in requests.items()}

        every = asked = each_of(chosen_products(products, request.product), tolerated)
        if any(len(job.inputs.components) or paid_vans(job.inputs) for job in jobs_of(asked).values()):
            every = asked | each_of((name for name in products if name not in asked), Exception)
        every = without_lone_donations({name: every[name] for name in products if name in every})
        _refuse_if_no_job({name: every[name] for name in asked})
        needed = {name for batch in self.batches(every) if batch.keys() & asked for name in batch}
        return {name: each for name, each in every.items() if name in needed}

    def batches(self, prepared: Prepared[ProductProblem]) -> list[Prepared[ProductProblem]]:
        problems = [job.inputs for job in jobs_of(prepared).values()]
        first = {name: min(names) for names in planned_together(problems) for name in names}
        batches = defaultdict[str, Prepared[ProductProblem]](dict)
        for name, each in prepared.items():
            batches[first.get(name, name)][name] = each
        donations = {each.product.name for each in problems if each.separated_into}
        return sorted(batches.values(), key=lambda batch: bool(batch.keys() & donations))  # these come last

    def against_earlier_loads(
        self, entry: RegionEntry, region: Region, prepared: Prepared[ProductProblem]
    ) -> Prepared[ProductProblem]:
        if stale := stale_stock_fault(self.database, entry, region):
            return prepared | {product: job.refused(stale) for product, job in jobs_of(prepared).items()}
        vanished = vanished_warnings(self.database, entry, region)
        prepared = prepared | {
            product: after_earlier_run(self.database, job).warned(*diary_warnings(self.database, job))
            for product, job in jobs_of(prepared).items()
        }
        return {
            product: with_fields(each, findings=(*vanished.get(product, ()), *each.findings))
            for product, each in prepared.items()
        }

    def with_baseline_warnings(self, region: Region, job: Job[ProductProblem]) -> Job[ProductProblem]:
        product = job.inputs.product.name
        return job.warned(*self.baseline_warnings(region, product, lambda: stock_problem(region, product)[0]))

    def solve(self, region: Region, jobs: Mapping[str, Job[ProductProblem]]) -> dict[str, FinishedRun]:
        return planned_batch(plan_orders, jobs)

    def store(
        self, entry: RegionEntry, finished: FinishedRun, batch: Iterable[Job[ProductProblem]] = ()
    ) -> Dispatch:
        """If a product of its batch was amended while the orders were being made, they are all made again.

        Each product of the batch finds this when its turn comes, and gets its part of the same new plan.
        """
        jobs = {job.inputs.product.name: job for job in batch}
        while (
            finished.results and isinstance(finished.inputs, ProductProblem) and not finished.request.changes
        ):
            announce("Storing the run")
            name, sealed = finished.inputs.product.name, SealedRun(finished)
            findings = tuple(each for each in finished.findings if each.code not in _FOLLOW_FROM_BATCH)
            jobs[name] = Job(finished.request, finished.inputs, findings, finished.assumptions)
            if run := save_unless_amended(self.database, entry.region_id, sealed, jobs.values()):
                return self.narrowed(run)
            jobs = {product: after_earlier_run(self.database, job) for product, job in jobs.items()}
            finished = planned_batch(plan_orders, jobs)[name]
        return super().store(entry, finished)

    def age_warnings(self, region: Region, inputs: ProductProblem) -> list[Finding]:
        # Tomorrow's orders may be made tonight, but yesterday's are of no use to anyone.
        late = f"The orders are for {inputs.date}, which has passed. Check that the exports still arrive."
        return [Finding(Code.ORDERS_FOR_A_PAST_DAY, "", late)] if inputs.date < dt.date.today() else []

    def log_summary(self, run: Dispatch) -> str:
        return f"on {run.date}, {todays_work(DispatchFigures.of(run))}"


def _job(
    region: Region, product: str, request: RunRequest, scenario: Scenario, tolerated: type[Exception]
) -> Job[ProductProblem] | FinishedRun:
    try:
        problem, assumptions = scenario_problem(region, product, scenario)
    except tolerated as error:
        reason = reason_for(error)
        # Left out, it would change the bookings or the production that the rest of its family counts on.
        if region.made_from(product) or product in region.donations:
            with suppress(Exception):
                return Job(request, stand_in_problem(region, product, scenario), refusal=reason)
        return FinishedRun(request, reason=reason)
    findings = (*problem.network.findings, *source_warnings(problem.network))
    return Job(request, problem, findings, tuple(assumptions))
