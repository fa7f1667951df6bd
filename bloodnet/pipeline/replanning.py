"""A dispatch, held against the earlier ones.

A morning that is planned again keeps its amendments and its lines' bags. A new one should find the last one's
bookings in its diary.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace as with_fields

import numpy as np
import pandas as pd

from bloodnet.findings import Code, Finding, Severity, counted, name_list, quoted
from bloodnet.model.run import RunRecord
from bloodnet.pipeline.handler import Job
from bloodnet.stock.amendments import Action, Amendment, AmendmentCost
from bloodnet.stock.firm_orders import firm_orders
from bloodnet.stock.kept_vans import kept_link
from bloodnet.stock.orders import Order, Orders, OrderStatus
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.run import Dispatch
from bloodnet.store import catalog
from bloodnet.store.amendments import count_amendments
from bloodnet.store.database import Database
from bloodnet.store.runs import FinishedRun, SealedRun, intact_run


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
        return job.warned(Finding(Code.STORED_RUN_CHANGED, "", text))
    held = _amendments_that_hold(job.inputs, earlier, [run.amendments[-1] for run in others])
    carried = tuple(with_fields(each, is_carried=True, replanned_at=job.request.started_at) for each in held)
    return with_fields(job, inputs=with_fields(job.inputs, amendments=carried), previous=earlier)


def diary_warnings(database: Database, job: Job[ProductProblem]) -> list[Finding]:
    """One, if the last morning ordered bookings that firm_orders has no row for. Were they ever made?"""
    problem, links = job.inputs, job.inputs.network.links
    if not links.notice.any():
        return []
    with database.reading() as connection:
        run_id = catalog.earlier_morning_run(connection, job.request.region, problem)
        earlier = intact_run(connection, run_id, Dispatch)
    if not (earlier and earlier.date):
        return []
    diary, lacking = firm_orders(problem, 0, int(links.notice.max())), Counter[str]()
    has_row = dict(zip(links.id[diary.link], ~np.isnan(diary.least), strict=True))
    notice = dict(zip(links.id, links.notice, strict=True))
    for order in earlier.checked_orders().bookings(earlier.date):
        link, day = order.route[0], (order.date - problem.date).days
        if 0 <= day < notice.get(link, 0) and not (link in has_row and has_row[link][day]):
            lacking[f"{quoted(link)} on {order.date}"] += order.units
    listed = "; ".join(f"{counted(units, 'donor')} for {where}" for where, units in lacking.items())
    text = (
        f"Run {run_id} ordered bookings that firm_orders lacks: {listed}. These orders assume that nobody "
        "is booked then. Add a row for each, with 0 if it was not made, and dispatch again."
    )
    return [Finding(Code.BOOKING_NOT_IN_DIARY, "firm_orders", text, Severity.ACT_TODAY)] if lacking else []


def replaced_warnings(unasked: Iterable[tuple[Job[ProductProblem], FinishedRun]]) -> list[Finding]:
    """One, if products that nobody asked for get other orders than they had this morning."""
    changed = [
        job.inputs.product.name
        for job, finished in unasked
        if isinstance(job.previous, Dispatch)
        and not job.request.changes
        and _to_carry_out(job.previous) != _to_carry_out(finished.unstored())
    ]
    text = (
        f"The orders of {name_list(changed)} are planned together with these, and have changed too. "
        "Their earlier sheet is void: `bloodnet sheet` prints the new one."
    )
    return [Finding(Code.OTHER_ORDERS_CHANGED, "", text, Severity.ACT_TODAY)] if changed else []


def _to_carry_out(run: RunRecord) -> set[Order]:
    lines = run.checked_orders().lines if isinstance(run, Dispatch) and not run.failed else ()
    return {each._replace(reason="", expected_units=0) for each in lines if each.status == OrderStatus.ORDER}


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
