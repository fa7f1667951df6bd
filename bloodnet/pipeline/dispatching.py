"""From a region with stock to each product's checked, stored orders."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace as with_fields
from pathlib import Path

from bloodnet.analysis.scenario import Scenario
from bloodnet.analysis.stock_scenario import changed_region, scenario_problem
from bloodnet.errors import DatabaseError, InputError, SolveError, did_you_mean, reason_for
from bloodnet.findings import Code, Finding, names, some
from bloodnet.pipeline.loading import RegionName, loaded_and_fitted, path_of, with_stored_history
from bloodnet.pipeline.planning import store_attempt, unfair_comparison
from bloodnet.pipeline.stale_stock import stale_stock_fault
from bloodnet.pipeline.stamp import utc_now
from bloodnet.progress import announce
from bloodnet.region.region import Region
from bloodnet.region.values.text import id_key
from bloodnet.stock.orders import Orders
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.policy import orders_by_product
from bloodnet.stock.problem import ProductProblem, StockProblem
from bloodnet.stock.projection import project
from bloodnet.stock.run import Dispatch
from bloodnet.stock.tables import DispatchTables, order_tables
from bloodnet.stock.validate import table_faults
from bloodnet.store.database import Database, DatabaseName
from bloodnet.store.dispatch_rows import DispatchResults
from bloodnet.store.regions import RegionEntry
from bloodnet.store.runs import Attempt
from bloodnet.version import versions
from bloodnet_etl.fit.stock import stock_problem, stock_products
from bloodnet_etl.read.region import read_region


class ProductsFailedError(Exception):
    """Mixed into the error for a product with no orders. `dispatches` has every product's run."""

    dispatches: Sequence[Dispatch] = ()


class ProductsRefusedError(ProductsFailedError, InputError):
    pass


class ProductsUnsolvedError(ProductsFailedError, SolveError):
    pass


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
        close: What if these facilities were closed, from today until further notice.
        merge, replace: As for `load`.

    Returns:
        One dispatch for each product, with orders that have been checked.

    Raises:
        InputError: The files or the arguments have faults, or the stock is stale.
        SolveError: No orders passed the check.
        Where only some products fail, the others are stored first, and the error has all as `dispatches`.
    """
    database, started_at = Database(db), utc_now()
    scenario = Scenario.parse(changes, close)

    def prepare(tables: Region) -> list[Attempt]:
        blank = Attempt(tables.name, started_at, versions(), changes=scenario.steps())
        return dispatch_attempts(blank, tables, scenario, product)

    path = path_of(region)
    if path and dry_run:
        entry, tables = _without_loading(database, path, merge=merge, replace=replace)
        attempts = prepare(tables)
    else:
        entry, tables, attempts = loaded_and_fitted(
            database, region, prepare, merge=merge, replace=replace, writes=not dry_run
        )
    if entry:
        attempts = with_stale_stock_refused(database, entry, tables, attempts)
        _refuse_if_none_stands(attempts)
        if scenario.steps():
            attempts = [
                _with_unfairness_told(database, tables, one) if one.inputs else one for one in attempts
            ]
    dispatches = []
    for done in order_attempts(attempts):
        run = store_attempt(database, entry, done) if entry and not dry_run else done.unstored()
        assert isinstance(run, Dispatch)
        dispatches.append(run)
    _raise_failures(dispatches)
    return dispatches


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


def dispatch_attempts(
    blank: Attempt,
    region: Region,
    scenario: Scenario,
    only: str | None = None,
    survived: type[Exception] = InputError,
) -> list[Attempt]:
    """For each product, its problem or the reason why it has none. Refuses a region where none has one.

    An error of the kind `survived` stops only the product that raised it.
    """
    region, attempts = changed_region(refuse_without_stock(region), scenario), []
    for product in chosen_products(region, only):
        attempt = with_fields(blank, kind="dispatch", product=product)
        try:
            problem, assumptions = scenario_problem(region, product, scenario)
        except survived as error:
            attempts.append(with_fields(attempt, reason=reason_for(error)))
        else:
            findings = problem.network.findings
            attempts.append(with_fields(attempt, inputs=problem, assumptions=assumptions, findings=findings))
    _refuse_if_none_stands(attempts)
    return attempts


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


def chosen_products(region: Region, only: str | None) -> list[str]:
    products = stock_products(region)
    chosen = [product for product in products if only is None or id_key(product) == id_key(only)]
    if not chosen:
        hint = did_you_mean(str(only), products)
        raise InputError(f'--product: there is no product "{only}", only {names(products)}.{hint}')
    return chosen


def _refuse_if_none_stands(attempts: Sequence[Attempt]) -> None:
    if all(attempt.reason for attempt in attempts):
        raise InputError(*dict.fromkeys(line for one in attempts for line in str(one.reason).split("\n")))


def with_stale_stock_refused(
    database: Database, entry: RegionEntry, region: Region, attempts: Sequence[Attempt]
) -> list[Attempt]:
    stale = stale_stock_fault(database, entry, region)
    return [with_fields(one, inputs=None, reason=stale) if stale and one.inputs else one for one in attempts]


def _with_unfairness_told(database: Database, region: Region, attempt: Attempt) -> Attempt:
    product = attempt.product
    unfair = unfair_comparison(
        database, region, "dispatch", product, lambda: stock_problem(region, product)[0]
    )
    return with_fields(attempt, findings=(*attempt.findings, *unfair))


def order_attempts(attempts: Sequence[Attempt]) -> list[Attempt]:
    """Plan the products together. Each attempt gets checked orders, or the reason why it has none."""
    problems = tuple(one.inputs for one in attempts if isinstance(one.inputs, ProductProblem))
    outcomes = orders_by_product(plan_orders, StockProblem(problems)) if problems else {}
    return [
        _with_orders(one, one.inputs, outcomes[one.inputs.product.name])
        if isinstance(one.inputs, ProductProblem)
        else one
        for one in attempts
    ]


def _with_orders(attempt: Attempt, problem: ProductProblem, orders: Orders | Exception) -> Attempt:
    if isinstance(orders, Exception):
        return with_fields(attempt, reason=reason_for(orders))
    announce(f"Working out the risks for {attempt.product}")
    projection = project(problem, orders)
    tables = DispatchTables(*order_tables(problem, orders), projection.shelves, projection.expiring)
    announce("Checking the orders")
    if faults := table_faults(problem, tables):
        return with_fields(attempt, reason=f"The orders failed their check. {some(faults, len(faults), ' ')}")
    findings = (*attempt.findings, *projection.findings)
    return with_fields(attempt, findings=findings, results=DispatchResults(problem, tables))


def _raise_failures(dispatches: Sequence[Dispatch]) -> None:
    failed = [one for one in dispatches if one.failed]
    lines = [f"No orders for {one.product}: {line}" for one in failed for line in str(one.reason).split("\n")]
    if lines:
        was_refused = any(one.problem is None for one in failed)
        error = ProductsRefusedError(*lines) if was_refused else ProductsUnsolvedError("\n".join(lines))
        error.dispatches = dispatches
        raise error
