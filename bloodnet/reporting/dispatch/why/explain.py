"""Choose each facility's explanation by what it is, and lay several products' out as one answer."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.dispatch.production import laboratories
from bloodnet.reporting.dispatch.why.facts import Explanation, Facts
from bloodnet.reporting.dispatch.why.hospital import explain_hospital
from bloodnet.reporting.dispatch.why.laboratory import explain_arrivals, explain_production
from bloodnet.reporting.dispatch.why.supply import explain_collections, explain_store, starts_collections
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.overview import Overview, Paragraph
from bloodnet.stock.alternatives import alternatives
from bloodnet.stock.fixed_costs import Charge, charges_of
from bloodnet.stock.paths import NONE
from bloodnet.stock.run import Dispatch

__all__ = ["COLUMNS", "Answer", "Explanation", "explain"]

COLUMNS = (
    *("run_id", "region", "date", "product", "facility", "role", "blood_group"),
    *("on_hand", "on_its_way", "daily_demand", "received", "sent", "reason", "next_van"),
    *("stockout_probability", "stockout_probability_without_van"),
    *("any_stockout_probability", "any_stockout_probability_without_van"),
    *("expected_shortage", "expected_shortage_without_van"),
    *("one_more_shortage", "one_more_expiry", "one_fewer_shortage", "one_fewer_expiry"),
    *("supplier", "supplier_has", "collected", "status", "capacity", "ready_on", "ready_at"),
    *("explanation", "warnings", "urgent_probability", "expected_urgent", "expected_urgent_cost"),
    *("expected_turnout", "to_book", "book_for", "most_to_make", "expected_units"),
)
_COUNTS = ("run_id", "on_hand", "received", "sent", "supplier_has", "collected", "to_book", "most_to_make")


def explain(
    run: Dispatch, facilities: Sequence[str], groups: Sequence[str] = (), morning: Sequence[Dispatch] = ()
) -> list[Explanation]:
    """One for each facility's id. With no `groups`, it is about them all.

    `morning`'s runs share its vans and its donors.
    """
    figures = DispatchFigures.of(run)
    others = [each for each in morning if each is not run and not each.failed and each.date == run.date]
    paid = [charges_of(each.checked_tables()[0], each.checked_orders().lines) for each in others]
    related = figures.problem.components[["made_from", "product"]].to_numpy()
    family = [DispatchFigures.of(each) for each in others if each.product in related]
    groups = list(groups) or figures.problem.groups
    facts = Facts(figures, run.checked_orders(), groups, set[Charge]().union(*paid), family)
    point = {name: at for at, name in enumerate(figures.problem.hospitals)}
    is_wanted = np.isin(figures.problem.hospitals, facilities)
    varied = (
        alternatives(facts.waits, facts.lots, facts.today.other_use, is_wanted) if is_wanted.any() else {}
    )

    def one(facility: str) -> Explanation:
        if facility in point:
            own = explain_hospital(facts, point[facility], varied)
        elif facility in laboratories(figures):
            own = (explain_arrivals if figures.is_donations else explain_production)(facts, facility)
        elif facts.shelf(facility) != NONE:
            own = explain_store(facts, facility)
        else:
            return explain_collections(facts, facility)
        if not starts_collections(facts, facility):
            return own
        session = explain_collections(facts, facility)
        return own._replace(
            lines=list(dict.fromkeys([*own.lines, session.summary, *session.lines])),
            rows=pd.concat([own.rows, session.rows]),
        )

    return [one(facility) for facility in facilities]


@dataclass(frozen=True, eq=False)
class Answer:
    """About one facility."""

    facility: str
    products: Sequence[tuple[Dispatch, Explanation]]
    warnings: Sequence[str]  # why the orders may not be the ones to follow, and the products that have none

    def overview(self) -> Overview:
        blocks: Overview = [Paragraph(self.warnings)] if self.warnings else []
        for run, each in self.products:
            what = ", ".join(filter(None, [each.name, run.product, Labels.of_run(run).planned_period]))
            blocks.append(Paragraph([each.summary, *each.lines], f"{what} (run {run.run_id})"))
            blocks += [each.listing] * bool(len(each.listing))
        return blocks

    def table(self) -> pd.DataFrame:
        """With `COLUMNS`. A figure that does not apply to the facility is null."""
        rows = [
            {name: getattr(run, name) for name in ("run_id", "region", "date", "product")}
            | row
            | {"facility": self.facility, "blood_group": group or None, "warnings": list(self.warnings)}
            | {"explanation": " ".join([each.summary, *each.lines])}
            for run, each in self.products
            for group, row in zip(each.rows.index, each.rows.to_dict("records"), strict=True)
        ]
        return pd.DataFrame(rows, columns=list(COLUMNS)).astype(dict.fromkeys(_COUNTS, "Int64"))
