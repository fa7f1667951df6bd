"""What a morning keeps when it is planned again: its amendments, and its lines' bags."""

from collections.abc import Iterable, Sequence
from dataclasses import replace as with_fields

import pandas as pd

from bloodnet.findings import Code, Finding
from bloodnet.model.run import RunRecord
from bloodnet.pipeline.handler import Job
from bloodnet.stock.amendments import Action, Amendment, AmendmentCost
from bloodnet.stock.kept_vans import kept_link
from bloodnet.stock.orders import Orders
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.run import Dispatch
from bloodnet.store import catalog
from bloodnet.store.amendments import count_amendments
from bloodnet.store.database import Database
from bloodnet.store.runs import SealedRun, intact_run


def after_earlier_run(database: Database, job: Job[ProductProblem]) -> Job[ProductProblem]:
    """The job with what it keeps from any earlier run for its morning."""
    with database.reading() as connection:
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
    carried = tuple(with_fields(each, is_carried=True, replanned_at=job.request.started_at) for each in held)
    return with_fields(job, inputs=with_fields(job.inputs, amendments=carried), previous=earlier)


def save_unless_amended(
    database: Database, region_id: int, sealed: SealedRun, jobs: Iterable[Job[ProductProblem]]
) -> RunRecord | None:
    """Saves nothing if some job's morning now has amendments that the job knows nothing of."""
    with database.writing() as connection:
        for job in jobs:
            latest = catalog.morning_run(connection, job.request.region, job.inputs)
            if count_amendments(connection, latest) > len(job.inputs.amendments) and intact_run(
                connection, latest
            ):
                return None
        return sealed.save(connection, region_id)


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
            if each.link in links - settled and each.action not in (Action.SEND, Action.BOOK)
        )
        if said:
            held.append(with_fields(other, links=said, cost=AmendmentCost(0, 0, 0, 0), changed_lines=()))
    return held
