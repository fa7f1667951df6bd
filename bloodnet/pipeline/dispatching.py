"""Dispatches: `dispatch`, and the handler that makes each product's orders."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from dataclasses import replace as with_fields
from pathlib import Path

import pandas as pd

from bloodnet.analysis.scenario import Scenario
from bloodnet.analysis.stock_scenario import changed_region, dated_scenario, scenario_problem
from bloodnet.errors import DatabaseError, InputError, SolveError, did_you_mean, reason_for
from bloodnet.findings import FOLLOW_FROM_ORDERS, Code, Finding, first_few, name_list
from bloodnet.pipeline.handler import Job, Prepared, RunHandler, jobs_of
from bloodnet.pipeline.loading import (
    RegionName,
    load_and_prepare,
    path_of,
    stale_stock_fault,
    vanished_warnings,
    with_stored_history,
)
from bloodnet.pipeline.viewers import DispatchViewer
from bloodnet.progress import announce
from bloodnet.region.region import Region
from bloodnet.region.values.text import id_key
from bloodnet.reporting.origins import source_warnings
from bloodnet.stock.amendments import Action, Amendment, AmendmentCost
from bloodnet.stock.kept_vans import kept_link
from bloodnet.stock.orders import Orders
from bloodnet.stock.picking import pick_bags
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.policy import orders_by_product
from bloodnet.stock.problem import ProductProblem, StockProblem
from bloodnet.stock.projection import project
from bloodnet.stock.run import Dispatch
from bloodnet.stock.tables import DispatchTables, order_tables
from bloodnet.stock.validate import table_faults
from bloodnet.store import catalog
from bloodnet.store.amendments import count_amendments
from bloodnet.store.database import Database, DatabaseName, utc_now
from bloodnet.store.dispatch_rows import DispatchResults
from bloodnet.store.regions import RegionEntry
from bloodnet.store.runs import FinishedRun, RunRequest, SealedRun, intact_run
from bloodnet_etl.fit.stock import stock_problem, stock_products
from bloodnet_etl.read.region import read_region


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
    """Say what to collect and send on the day after `as_of`, given what is on the shelves.

    Args:
        region: A folder or workbook to load first, or a loaded region's name. Needless if only one is loaded.
        dry_run: Store nothing. No database is needed, but one that holds the region lends its history.
        db: The database, as for `run`.
        product: Only this product. By default, each one.
        changes: What if these values were different, as for `run`; also `{"shelf_life": 42}` and the like.
        close: What if these facilities or links were closed: from today on, or only on some days, as in
            `"Lab@today"` and `"Lab@2025-07-03..2025-07-04"`.
        merge, replace: As for `load`.

    Returns:
        One dispatch for each product, with orders that have been checked.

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
    dispatches, is_stored = [], True
    for batch in handler.batches(prepared):
        jobs = jobs_of(batch)
        if entry and scenario.steps():
            jobs = {name: handler.with_baseline_warnings(tables, job) for name, job in jobs.items()}
        solved = handler.solve(tables, jobs) if jobs else {}
        for name, each in batch.items():
            finished = solved[name] if isinstance(each, Job) else each
            try:
                run = handler.store(entry, finished) if entry and not dry_run else finished.unstored()
            except DatabaseError as error:
                run, is_stored = finished.without_results(str(error)).unstored(), False
            dispatches.append(handler.narrowed(run))
    return Morning(dispatches, [name for name in stock_products(tables) if name not in prepared], is_stored)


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
    reasons = [str(each.reason) for each in prepared.values() if isinstance(each, FinishedRun)]
    if len(reasons) == len(prepared):
        raise InputError(*dict.fromkeys(line for reason in reasons for line in reason.split("\n")))
    return prepared


class DispatchHandler(DispatchViewer, RunHandler[ProductProblem, Dispatch]):
    """A dispatch: one product's checked orders for one morning."""

    def prepare(
        self, region: Region, request: RunRequest, scenario: Scenario, tolerated: type[Exception] = InputError
    ) -> Prepared[ProductProblem]:
        """For the request's product, or for each if it names none. Refuses a region where none has a job."""
        region, prepared = changed_region(refuse_without_stock(region), scenario), Prepared[ProductProblem]()
        for product in chosen_products(stock_products(region), request.product):
            own = with_fields(request, product=product)
            try:
                problem, assumptions = scenario_problem(region, product, scenario)
            except tolerated as error:
                prepared[product] = FinishedRun(own, reason=reason_for(error))
            else:
                findings = (*problem.network.findings, *source_warnings(problem.network))
                prepared[product] = Job(own, problem, findings, tuple(assumptions))
        return _refuse_if_no_job(prepared)

    def against_earlier_loads(
        self, entry: RegionEntry, region: Region, prepared: Prepared[ProductProblem]
    ) -> Prepared[ProductProblem]:
        if stale := stale_stock_fault(self.database, entry, region):
            return prepared | {product: job.refused(stale) for product, job in jobs_of(prepared).items()}
        vanished = vanished_warnings(self.database, entry, region)
        prepared = prepared | {
            product: self._after_earlier_run(job) for product, job in jobs_of(prepared).items()
        }
        return {
            product: with_fields(each, findings=(*vanished.get(product, ()), *each.findings))
            for product, each in prepared.items()
        }

    def _after_earlier_run(self, job: Job[ProductProblem]) -> Job[ProductProblem]:
        """A morning that is planned again keeps its amendments, and its lines keep their bags."""
        with self.database.reading() as connection:
            run_id = catalog.morning_run(connection, job.request.region, job.inputs)
            earlier = intact_run(connection, run_id, Dispatch)
            missed = catalog.runs_that_missed_products(connection, job.request.region, job.inputs.date)
            others = [run for each in missed if (run := intact_run(connection, each, Dispatch))]
        if run_id and not earlier:
            text = (
                f"Run {run_id}, for this same morning, has been changed since it was stored, so its bags and "
                "any amendments are not kept. Run `bloodnet verify`."
            )
            return with_fields(job, findings=(*job.findings, Finding(Code.STORED_RUN_CHANGED, "", text)))
        held = _amendments_that_hold(job.inputs, earlier, [run.amendments[-1] for run in others])
        carried = tuple(
            with_fields(each, is_carried=True, replanned_at=job.request.started_at) for each in held
        )
        return with_fields(job, inputs=with_fields(job.inputs, amendments=carried), previous=earlier)

    def with_baseline_warnings(self, region: Region, job: Job[ProductProblem]) -> Job[ProductProblem]:
        product = job.inputs.product.name
        unfair = self.baseline_warnings(region, product, lambda: stock_problem(region, product)[0])
        return with_fields(job, findings=(*job.findings, *unfair))

    def solve(self, region: Region, jobs: Mapping[str, Job[ProductProblem]]) -> dict[str, FinishedRun]:
        return _planned(jobs)

    def store(self, entry: RegionEntry, finished: FinishedRun) -> Dispatch:
        """If the morning was amended while these orders were being made, they are made again."""
        while (
            finished.results and isinstance(finished.inputs, ProductProblem) and not finished.request.changes
        ):
            announce("Storing the run")
            problem, sealed = finished.inputs, SealedRun(finished)
            with self.database.writing() as connection:
                latest = catalog.morning_run(connection, entry.name, problem)
                is_amended_since = count_amendments(connection, latest) > len(problem.amendments)
                if not (is_amended_since and intact_run(connection, latest)):
                    return self.narrowed(sealed.save(connection, entry.region_id))
            findings = tuple(each for each in finished.findings if each.code not in FOLLOW_FROM_ORDERS)
            job = self._after_earlier_run(Job(finished.request, problem, findings, finished.assumptions))
            (finished,) = _planned({problem.product.name: job}).values()
        return super().store(entry, finished)

    def age_warnings(self, region: Region, inputs: ProductProblem) -> list[Finding]:
        # Tomorrow's orders may be made tonight, but yesterday's are of no use to anyone.
        late = f"The orders are for {inputs.date}, which has passed. Check that the exports still arrive."
        return [Finding(Code.ORDERS_FOR_A_PAST_DAY, "", late)] if inputs.date < dt.date.today() else []

    def log_summary(self, run: Dispatch) -> str:
        collected, shipped = run.totals["collected"], run.totals["shipped"]
        return f"on {run.date}, collect {collected:,.0f} units and send {shipped:,.0f}"


def _amendments_that_hold(
    problem: ProductProblem, earlier: Dispatch | None, of_other_products: Sequence[Amendment]
) -> list[Amendment]:
    """The product's own, and those that were made for whole vans while it had no orders."""
    held, links = list(earlier.amendments if earlier else ()), set(problem.network.links.id)
    for other in (each for each in of_other_products if problem.product.name in each.missed_products):
        orders, bags = (earlier.checked_orders(), earlier.bags) if earlier else (Orders(), pd.DataFrame())
        settled = {said.link for own in held if own.amended_at >= other.amended_at for said in own.links}
        said = tuple(
            kept_link(problem, each.link, orders.lines, bags) if each.action is Action.KEEP else each
            for each in other.links
            if each.link in links - settled and each.action is not Action.SEND
        )
        if said:
            held.append(with_fields(other, links=said, cost=AmendmentCost(0, 0, 0, 0), changed_lines=()))
    return held


def _planned(jobs: Mapping[str, Job[ProductProblem]]) -> dict[str, FinishedRun]:
    orders = orders_by_product(plan_orders, StockProblem(tuple(job.inputs for job in jobs.values())))
    return {product: checked_run(job, orders[job.inputs.product.name]) for product, job in jobs.items()}


def checked_run(job: Job[ProductProblem], orders: Orders | SolveError) -> FinishedRun:
    """The orders with their risks and their bags, if they pass the independent check."""
    if isinstance(orders, SolveError):
        return job.failed(str(orders))
    problem = job.inputs
    announce(f"Working out the risks for {job.request.product}")
    projection = project(problem, orders)
    earlier = (
        job.previous if isinstance(job.previous, Dispatch) and job.previous.date == problem.date else None
    )
    bags = pick_bags(problem, orders, earlier.bags if earlier else None)
    tables = DispatchTables(*order_tables(problem, orders), projection.shelves, projection.expiring, bags)
    announce("Checking the orders")
    if faults := table_faults(problem, tables):
        return job.failed(f"The orders failed their check. {first_few(faults, len(faults), ' ')}")
    return job.solved(DispatchResults(problem, tables), projection.findings)
