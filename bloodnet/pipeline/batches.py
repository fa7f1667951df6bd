"""Plan the products that share donations or paid vans together, and check each one's orders.

A product that fails must not stop the others, and those that counted on it must say so.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

from bloodnet.errors import SolveError, reason_for
from bloodnet.findings import Code, Finding, Severity, first_few, quoted
from bloodnet.pipeline.handler import Job, Prepared, jobs_of
from bloodnet.progress import announce
from bloodnet.stock.bag_labels import dispatch_tables
from bloodnet.stock.orders import OrderKind, Orders
from bloodnet.stock.policy import Policy, orders_by_product
from bloodnet.stock.problem import ProductProblem, StockProblem
from bloodnet.stock.projection import project
from bloodnet.stock.run import Dispatch
from bloodnet.stock.validate import table_faults
from bloodnet.store.dispatch_rows import DispatchResults
from bloodnet.store.runs import FinishedRun

Jobs = Mapping[str, Job[ProductProblem]]


def without_lone_donations(prepared: Prepared[ProductProblem]) -> Prepared[ProductProblem]:
    """If none of their components has a job, nobody would be booked. So they fail with those faults."""
    refused: Prepared[ProductProblem] = {}
    for name, job in jobs_of(prepared).items():
        made = [prepared[each.product] for each in job.inputs.separated_into]
        reasons = [str(each.reason) for each in made if isinstance(each, FinishedRun)]
        if made and len(reasons) == len(made):
            refused[name] = job.refused("\n".join(dict.fromkeys(reasons)))
    return prepared | refused


def planned_batch(policy: Policy, jobs: Jobs) -> dict[str, FinishedRun]:
    """Not even a bug that one product sets off may cost the others their orders."""
    orders = orders_by_product(policy, StockProblem(tuple(job.inputs for job in jobs.values())))
    counted_on = [name for name, own in orders.items() if isinstance(own, Orders)]
    finished: dict[str, FinishedRun] = {}
    # Donations first: without their orders, the production that was planned from them is void.
    for name, job in sorted(jobs.items(), key=lambda each: not each[1].inputs.separated_into):
        own, component = orders[name], job.inputs.component
        if component and isinstance(own, Orders) and not _has_orders(finished, component.made_from):
            own, job = _without_production(own), job.warned(_no_production(component.made_from))
        try:
            finished[name] = job.refused(job.refusal) if job.refusal else checked_run(job, own)
        except Exception as error:
            if len(jobs) == 1:
                raise
            finished[name] = job.failed(reason_for(error))
    for name, job in jobs.items():
        lacking = (each.product for each in job.inputs.separated_into)
        warnings = [_no_component(each, counted_on) for each in lacking if not _has_orders(finished, each)]
        if warnings and finished[name].results:
            finished[name] = replace(finished[name], findings=(*warnings, *finished[name].findings))
    return finished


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
    tables = dispatch_tables(problem, orders, projection, earlier.bags if earlier else None)
    announce("Checking the orders")
    if faults := table_faults(problem, tables):
        return job.failed(f"The orders failed their check. {first_few(faults, len(faults), ' ')}")
    return job.solved(DispatchResults(problem, tables), projection.findings)


def _has_orders(finished: Mapping[str, FinishedRun], product: str) -> bool:
    return product in finished and finished[product].results is not None


def _without_production(orders: Orders) -> Orders:
    return replace(orders, lines=tuple(each for each in orders.lines if each.kind != OrderKind.PRODUCTION))


def _no_production(donations: str) -> Finding:
    text = (
        f"Nothing could be planned for the laboratory, as {quoted(donations)} has no orders. It should make "
        "each product as usual, and donors should be booked as usual. The risks of later days leave out "
        "what it will make."
    )
    return Finding(Code.DONATIONS_FAILED, donations, text, Severity.ACT_TODAY)


def _no_component(product: str, counted_on: Collection[str]) -> Finding:
    bookings = (
        "These bookings still allow for its usual use, but not for any lack on its shelves."
        if product in counted_on
        else "These bookings do not allow for it, and may be too few: book no fewer donors than usual."
    )
    text = f"{quoted(product)} has no orders, so the laboratory should make it as usual. {bookings}"
    return Finding(Code.COMPONENT_FAILED, product, text, Severity.ACT_TODAY)
