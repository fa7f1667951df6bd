"""What one stored dispatch says of its facilities, and the phrases that their explanations share."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.findings import counted
from bloodnet.model.arrays import Floats, Ints, sums_at
from bloodnet.reporting.dispatch.figures import REASON_WORDS, DispatchFigures
from bloodnet.reporting.dispatch.why.decisions import Decisions
from bloodnet.reporting.formats import in_words, number
from bloodnet.reporting.overview import Listing
from bloodnet.stock.alternatives import supplying_lanes
from bloodnet.stock.fixed_costs import Charge, charges_of
from bloodnet.stock.movements import Movements, movements
from bloodnet.stock.orders import Orders, Reason
from bloodnet.stock.paths import NONE, scheduled_capacity, shelf_positions
from bloodnet.stock.store_risk import StoreRisk
from bloodnet.stock.until_next_van import Today, Waits, find_waits

# As REASON_WORDS, for a single unit.
_REASON_FOR_ONE: dict[str, str] = {
    Reason.COVER: "a patient may need it before the next van",
    Reason.MINIMUM: "it keeps up a minimum stock",
    Reason.FIRM: "a person ordered it",
    Reason.SUBSTITUTE: "it can stand in for other groups",
    Reason.RESCUE: "the unit is old, and likelier to be used where it goes",
    Reason.REBALANCE: "it evens out the stores",
}


class Explanation(NamedTuple):
    """One facility and one product."""

    name: str
    summary: str  # what happens there today, in a sentence or two
    lines: list[str]
    listing: Listing
    rows: pd.DataFrame  # the figures behind the words: a row a blood group


@dataclass(frozen=True, eq=False)
class Facts:
    figures: DispatchFigures
    orders: Orders
    groups: list[str]  # those that were asked about. A region with none has ""
    paid_by_others: set[Charge]  # the fixed costs that the morning's other products incur
    family: list[DispatchFigures]  # of the morning's other runs: its donations, or else its components

    @property
    def donations(self) -> DispatchFigures | None:
        """What this product is made from."""
        return next((each for each in self.family if each.is_donations), None)

    @cached_property
    def paid(self) -> set[Charge]:
        return self.paid_by_others | charges_of(self.figures.problem, self.orders.lines)

    @cached_property
    def waits(self) -> Waits:
        return find_waits(self.figures.problem, self.orders)

    @cached_property
    def lots(self) -> Movements:
        return movements(self.waits.data, self.orders)

    @cached_property
    def store_risk(self) -> StoreRisk:
        return StoreRisk(self.waits, self.lots.moved, self.today.outflow.unanswered)

    @cached_property
    def today(self) -> Today:
        return self.waits.risk_today(self.lots.moved)

    @cached_property
    def supplying_lanes(self) -> Ints:
        return supplying_lanes(self.waits)

    @cached_property
    def decisions(self) -> Decisions:
        return Decisions(self.figures, self.waits.data.firm, self.groups)

    @cached_property
    def capacity(self) -> Floats:
        """[link, day]: what each could take. The planner's `link_capacity` is cut to the firm totals."""
        return scheduled_capacity(self.figures.problem, 0, self.waits.data.link_capacity.shape[1])

    @property
    def are_all_groups(self) -> bool:
        return self.groups == self.figures.problem.groups

    @property
    def of_groups(self) -> str:
        """To follow a number of units, where only some groups were asked about."""
        return "" if self.are_all_groups else f" of {in_words(self.groups)}"

    def name(self, facility: str) -> str:
        return self.figures.labels.names[facility]

    def money(self, amount: float) -> str:
        return f"{number(amount).removesuffix('.0')} {self.figures.labels.currency}".strip()

    def position(self, facility: str) -> int:
        return int(np.flatnonzero(self.figures.problem.network.facilities.id == facility)[0])

    def shelf(self, facility: str) -> int:
        """NONE where it holds no stock."""
        return int(shelf_positions(self.figures.problem.network)[self.position(facility)])

    def facility(self, shelf: int) -> str:
        return str(self.figures.problem.network.facilities.id[self.waits.data.shelves.facility[shelf]])

    def day(self, date: dt.date) -> str:
        """With its date, since the words may be read on another day."""
        return "today" if date == self.figures.problem.date else f"on {date:%A} {date}"

    def stock_rows(self, facility: str) -> pd.DataFrame:
        """By group: its stock and use, what is `on_its_way` from earlier days, and the `reason`."""
        groups = len(self.figures.problem.groups)
        start = self.position(facility) * groups
        return self._stock.iloc[start : start + groups].droplevel(0)

    @cached_property
    def _stock(self) -> pd.DataFrame:
        """For every facility and group, in their order."""
        data, problem = self.waits.data, self.figures.problem
        index = pd.MultiIndex.from_product([problem.network.facilities.id, problem.groups])
        rows = self.figures.shelves.fillna({"blood_group": ""}).set_index(["facility", "blood_group"])
        rows = rows[["on_hand", "received", "sent", "after", "daily_demand"]].reindex(index, fill_value=0)
        coming = data.stock.only(~data.stock.is_on_hand)
        row = data.shelves.facility[coming.shelf] * len(problem.groups) + coming.group
        given = self._shipments[self._shipments["reason"] != ""].drop_duplicates(
            ["to", "blood_group", "reason"]
        )
        reasons = (given["reason"] + ", ").groupby([given["to"], given["blood_group"]]).sum()
        return rows.assign(
            on_its_way=sums_at(row, coming.units, len(rows)),
            reason=reasons.astype(str).str[:-2].reindex(index),
        )

    @cached_property
    def _shipments(self) -> pd.DataFrame:
        rows = self.figures.shipments.fillna({"blood_group": "", "reason": ""})
        # The planner's reason does not explain a line that an amendment has changed since.
        changed = {(line.link, line.blood_group) for line in self.decisions.changed_lines}
        is_changed = np.array(
            [line in changed for line in zip(rows["link"], rows["blood_group"], strict=True)], bool
        )
        rows["reason"] = rows["reason"].mask(is_changed & (rows["reason"] != Reason.FIRM), "")
        return rows[rows["blood_group"].isin(self.groups)]

    def shipments(self, end: str, facility: str) -> pd.DataFrame:
        """Those of the groups asked about whose `end`, "from" or "to", is the facility. A blank is ""."""
        return self._shipments[self._shipments[end] == facility]

    def shipment_lines(self, end: str, facility: str) -> list[str]:
        """A sentence for each van and reason."""
        lines, shipments = [], self.shipments(end, facility)
        for (link, reason), rows in shipments.groupby(["link", "reason"]) if len(shipments) else ():
            van, load = rows.iloc[0], units_by_group(rows.groupby("blood_group")["units"].sum())
            start = f"From {van['from_name']} it gets" if end == "to" else f"To {van['to_name']} it sends"
            words = _REASON_FOR_ONE if rows["units"].sum() == 1 else REASON_WORDS
            because = f", because {words[str(reason)]}" if reason in words else ""
            if reason == Reason.FIRM:
                because += self.firm_words(str(link).split("; "), list(rows["blood_group"]))
            lines.append(f"{start} {load}, arriving {self.day(van['arrives'])}{because}.")
        if end == "to" and lines and self.figures.shipments["reason"].isna().all():
            lines.append("This run stored no reasons for its lines.")
        return lines

    def firm_words(self, links: Iterable[str], groups: list[str]) -> str:
        """What people wrote when they ordered these groups on these links, in brackets; or nothing."""
        said = [
            f"{who}: " * bool(who) + f'"{text}"' for text, who in self.figures.firm_reasons.of(links, groups)
        ]
        return f" ({'; '.join(said)})" if said else ""

    def links_at(self, facility: str) -> list[str]:
        """Every link of the lanes that end at its shelf, and the links that leave it or reach it."""
        lanes, links, at = self.waits.data.lanes, self.figures.problem.network.links, self.position(facility)
        on_lanes = lanes.leg_link[lanes.end[lanes.leg_path] == at]
        own = np.flatnonzero((links.head == at) | (links.tail == at))
        return list(links.id[np.union1d(on_lanes, own)])

    def store_warnings(self, facility: str) -> list[str]:
        return [finding.text for finding in self.store_risk.low_stores if finding.subject == facility]

    def maximum_lines(self, facility: str) -> list[str]:
        """A sentence on the maximum stocks, of the groups asked about, that leave no room for one more."""
        data, shelf = self.waits.data, self.shelf(facility)
        *by_group, total = data.shelves.maximum[shelf]
        if total < 1:
            return ["Its maximum stock is 0, so it is sent none."]
        lane = np.append(self.supplying_lanes, NONE)[shelf]
        coming = data.stock.only(
            (data.stock.shelf == shelf) & (data.stock.arrival <= np.append(data.lanes.days, 0)[lane])
        )
        rows, groups = self.stock_rows(facility), self.figures.problem.groups
        moved = (rows["received"] - rows["sent"]).to_numpy()
        held = coming.only(coming.variance == 0).totals(data.shape)[shelf] + moved
        full = [
            f"{group} (its maximum is {most:,.0f})"
            for group, units, most in zip(groups, held.round(), by_group, strict=True)
            if group in self.groups and units >= most
        ]
        if round(coming.units.sum() + moved.sum()) >= total:
            return [f"It has no room for more, as its maximum stock is {counted(int(total), 'unit')} in all."]
        return [f"It has no room for more {in_words(full)}."] if full else []

    def coming(self, facility: str) -> list[str]:
        """A sentence on the units that are in testing, on the road since earlier days, or new today."""
        stock, today = self.waits.data.stock, self.figures.problem.date
        on_hand = stock.only(stock.is_on_hand)
        lots = self.lots.unmoved.joined(on_hand._replace(units=-on_hand.units))
        is_asked = np.isin(self.figures.problem.groups, self.groups)[lots.group]
        lots = lots.only((lots.shelf == self.shelf(facility)) & is_asked)
        by_day = np.bincount(lots.arrival, lots.units).round()
        each = [
            f"{by_day[day]:,.0f} {self.day(today + dt.timedelta(day))}"
            for day in np.flatnonzero(by_day > 0).tolist()
        ]
        sources = (
            "laboratories, " * bool(self.figures.problem.component) + "donors, suppliers and earlier vans"
        )
        return [f"From {sources}, it expects about {in_words(each)}."] if each else []


def units_by_group(units: "pd.Series[int]") -> str:
    """The most first.

    >>> units_by_group(pd.Series({"O-": 2, "A+": 5, "B+": 0})), units_by_group(pd.Series({"": 1}))
    ('5 A+ and 2 O-', '1 unit')
    """
    most_first = units[units > 0].sort_values(ascending=False, kind="stable")
    return in_words(
        [f"{n:,} {group}" if group else counted(int(n), "unit") for group, n in most_first.items()]
    )


def total_units(values: "pd.Series[float] | Floats") -> str:
    total = round(float(values.sum()))
    return counted(total, "unit") if total else "no units"


def chance(share: float) -> str:
    """Sampling cannot tell a small chance from none, so neither end is claimed.

    >>> [chance(share) for share in (0, 0.034, 0.5, 1)]
    ['under 0.1%', '3.4%', '50%', 'over 99%']
    """
    if share < 0.001:
        return "under 0.1%"
    return "over 99%" if share > 0.99 else f"{share:.0%}" if share >= 0.1 else f"{share:.1%}"
