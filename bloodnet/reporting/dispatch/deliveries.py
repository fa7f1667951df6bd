"""How units reach the hospitals: today's trips, urgent deliveries, and the next expected vans.

Products share vans, so each figure is for one product or for several together. All the money here is
spending. No penalty is ever added to it.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from bloodnet.findings import counted, first_few
from bloodnet.reporting.dispatch.figures import AT_RISK, DispatchFigures
from bloodnet.reporting.formats import in_words, number, percent, sentence_case
from bloodnet.reporting.overview import Column, Figure, Listing, if_any, if_filled
from bloodnet.stock.fixed_costs import Trip, morning_trips
from bloodnet.stock.tables import route_name

_NOT_PROMISED = "expected, not promised: each morning's dispatch decides that day's vans"
_NO_VAN = "none in sight"
_MOST_IN_A_SENTENCE = 30  # hospitals


@dataclass(frozen=True, eq=False)
class Deliveries:
    products: Sequence[DispatchFigures]  # of one morning

    @property
    def has_paid_trips(self) -> bool:
        return any(one.has_paid_trips for one in self.products)

    @property
    def has_urgent_links(self) -> bool:
        return any(one.with_urgent_link for one in self.products)

    @cached_property
    def trips(self) -> list[Trip]:
        return morning_trips((one.problem, one.routes) for one in self.products)

    @property
    def fixed_cost(self) -> float:
        return sum(trip.fixed_cost for trip in self.trips)

    @property
    def vans_words(self) -> str:
        """The drops are named only where some van makes several."""
        drops = sum(len(trip.routes) for trip in self.trips)
        return counted(len(self.trips), "van") + f" with {drops:,} drops" * (drops > len(self.trips))

    @cached_property
    def hospitals(self) -> pd.DataFrame:
        """A row for each, by its id, with its `name`, over all groups and products.

        `next_van` is the earliest with any product. `awaits_van` is false if it holds none on purpose.
        urgent_probability = 1 − Π (1 − a group's chance), as if the groups ran out independently.
        """
        rows = pd.concat(
            one.shelves.assign(awaits_van=~one.shelves["facility"].isin(one.holding_none))
            for one in self.products
        )
        rows = rows[rows["is_hospital"] & ((rows["daily_demand"] > 0) | (rows["after"] > 0))]
        by_hospital = rows.assign(
            no_call=1 - rows["urgent_probability"].astype(float), next_van=pd.to_datetime(rows["next_van"])
        ).groupby("facility")
        table = by_hospital[["after", "daily_demand", "expected_urgent", "expected_urgent_cost"]].sum()
        return table.assign(
            name=by_hospital["facility_name"].first(),
            urgent_probability=1 - by_hospital["no_call"].prod(),
            next_van=by_hospital["next_van"].min(),
            awaits_van=by_hospital["awaits_van"].any(),
        ).sort_values("name", kind="stable")

    @property
    def urgent_units(self) -> float:
        return float(self.hospitals["expected_urgent"].sum())

    @property
    def urgent_cost(self) -> float:
        return float(self.hospitals["expected_urgent_cost"].sum())

    @property
    def likely_to_call(self) -> pd.DataFrame:
        """The `hospitals` whose chance of an urgent delivery is `AT_RISK` or more, the likeliest first."""
        rows = self.hospitals[self.hospitals["urgent_probability"] >= AT_RISK]
        return rows.sort_values("urgent_probability", ascending=False, kind="stable")

    @property
    def knows_next_vans(self) -> bool:
        """The runs of earlier releases do not."""
        return any(one.shelves["next_van"].notna().any() for one in self.products)

    @property
    def waiting(self) -> pd.DataFrame:
        """The `hospitals` that have a next van to ask about, the soonest first."""
        rows = self.hospitals[self.hospitals["awaits_van"].astype(bool) & self.knows_next_vans]
        return rows.sort_values("next_van", kind="stable")

    @cached_property
    def next_van_days(self) -> dict[str, str]:
        """In words, by hospital."""
        return {str(hospital): _van_day(date) for hospital, date in self.waiting["next_van"].items()}

    def money(self, amount: float) -> str:
        return f"{number(_rounded(amount))} {self.products[0].labels.currency}".rstrip()


def _rounded(money: float) -> float:
    """An `int` is shown with no decimals."""
    return round(money) if money >= 10 or not money else round(money, 2)


def _van_day(date: "pd.Timestamp | None") -> str:
    """The date is first, so that a column of these sorts."""
    return _NO_VAN if pd.isna(date) else f"{date:%Y-%m-%d (%a)}"


def spending_figures(deliveries: Deliveries) -> list[Figure]:
    """For one product's headline. There are none in a region with free vans and no urgent link."""
    currency = deliveries.products[0].labels.currency
    fixed = f"{currency} in fixed costs, paid once for all products on these vans".lstrip()
    cost = f", for about {deliveries.money(deliveries.urgent_cost)}" * bool(deliveries.urgent_cost)
    urgent = f"units expected to be fetched today{cost}"
    return [
        *[Figure("Vans", _rounded(deliveries.fixed_cost), fixed)] * deliveries.has_paid_trips,
        *[Figure("Urgent", round(deliveries.urgent_units, 2), urgent)] * deliveries.has_urgent_links,
    ]


def trips_sentence(deliveries: Deliveries) -> str:
    cost = f", at a fixed cost of {deliveries.money(deliveries.fixed_cost)}" * bool(deliveries.trips)
    return f"Send {deliveries.vans_words}{cost}."


def urgent_sentence(deliveries: Deliveries) -> str:
    if round(deliveries.urgent_units, 2) == 0:
        return "Hardly any urgent delivery is expected today."
    return (
        f"Urgent deliveries: expect {deliveries.urgent_units:,.2f} units today, for about "
        f"{deliveries.money(deliveries.urgent_cost)}."
    )


def outlook_sentences(deliveries: Deliveries) -> list[str]:
    """Who may call, and who expects a van on which day: `urgent` and `next_vans`, for where paper is dear."""

    def some(names: Sequence[str]) -> str:
        return first_few(names, len(names), most=_MOST_IN_A_SENTENCE)

    lines, calling, waiting = [], deliveries.likely_to_call, deliveries.waiting
    if len(calling):
        each = calling["name"] + " " + calling["urgent_probability"].map(percent)
        lines.append(f"Chance of needing an urgent delivery today: {some(each.tolist())}.")
    if deliveries.has_paid_trips and len(waiting):
        days = waiting.groupby(waiting["next_van"].map(_van_day), sort=False)["name"]
        each_day = (f"• {sentence_case(str(day))}: {some(names.tolist())}." for day, names in days)
        lines.append("\n".join(["Next vans, as expected today. They are not promised.", *each_day]))
    return lines


def trips(deliveries: Deliveries) -> Listing:
    """A row a van, with its units of each product. It has no rows where vans are free."""
    products, rows = deliveries.products, deliveries.trips * deliveries.has_paid_trips
    rows.sort(key=lambda trip: (not trip.round, -trip.fixed_cost))
    vans = [one.vans.set_index("link") for one in products]
    ends = {
        link: f"{sender} to {to}"
        for own in vans
        for link, sender, to in zip(own.index, own["from_name"], own["to_name"], strict=True)
    }

    def units(own: pd.DataFrame) -> list[int]:
        by_link = own["units"].to_dict()
        return [sum(by_link.get(route_name(route), 0) for route in trip.routes) for trip in rows]

    columns = [
        Column("round or route", [trip.round or ends[route_name(trip.routes[0])] for trip in rows]),
        Column("drops", [len(trip.routes) for trip in rows]),
        *(Column(one.labels.product, units(own)) for one, own in zip(products, vans, strict=True)),
        Column(products[0].labels.money("fixed cost"), [_rounded(trip.fixed_cost) for trip in rows], "mixed"),
    ]
    named, cost = in_words([one.labels.product for one in products]), deliveries.money(deliveries.fixed_cost)
    note = f"For {named}: {deliveries.vans_words}, at a fixed cost of {cost}."
    note += " A shared van counts once." * (len(products) > 1)
    return Listing("Today's trips", columns, most=20, note=note)


def urgent(deliveries: Deliveries) -> Listing:
    rows, labels = deliveries.likely_to_call, deliveries.products[0].labels
    columns = [
        Column("hospital", rows["name"]),
        Column("will hold", rows["after"].astype(int)),
        Column("chance", rows["urgent_probability"], "share"),
        Column("expected units", rows["expected_urgent"]),
        Column(labels.money("expected cost"), rows["expected_urgent_cost"]),
    ]
    return Listing("Who may need an urgent delivery today", columns, most=10)


def next_vans(figures: DispatchFigures) -> Listing:
    """Each hospital's, beside what it has until then. Where vans are free, tomorrow's is no news."""
    rows, note = Deliveries([figures]).waiting, f"These are {_NOT_PROMISED}."
    is_tomorrow = rows["next_van"] == pd.Timestamp(figures.problem.date + dt.timedelta(1))
    if is_tomorrow.any() and not figures.has_paid_trips:
        rows, note = rows[~is_tomorrow], f"{note} Every other hospital that holds stock can get one tomorrow."
    columns = [
        Column("hospital", rows["name"]),
        Column("next van", list(map(_van_day, rows["next_van"]))),
        Column("will hold", rows["after"].astype(int)),
        Column(
            "days of stock", rows["after"] / rows["daily_demand"].where(rows["daily_demand"] > 0), "tenths"
        ),
    ]
    return Listing("Next expected vans", columns, most=20, note=note)


def stock_limits(figures: DispatchFigures) -> Listing:
    """Each minimum and maximum beside what the shelf will hold. It has no rows where no maximum is set."""
    problem, keys = figures.problem, ["facility", "blood_group"]
    least, most = (each.groupby(keys)["units"] for each in (problem.minimum_stock, problem.maximum_stock))
    rows = pd.DataFrame({"minimum": least.max(), "maximum": most.min()}).sort_index()
    rows = rows if len(problem.maximum_stock) else rows.iloc[:0]
    shelves = figures.shelves.fillna({"blood_group": ""})
    held = shelves.groupby(keys)["after"].sum().to_dict()
    held |= {(facility, ""): units for facility, units in shelves.groupby("facility")["after"].sum().items()}
    columns = [
        Column("shelf", [figures.labels.names[facility] for facility, _ in rows.index]),
        *if_any(Column("group", [group or "all" * figures.has_groups for _, group in rows.index])),
        *if_filled(Column("minimum", rows["minimum"].astype(float), "exact")),
        Column("will hold", [int(held.get(place, 0)) for place in rows.index]),
        Column("maximum", rows["maximum"].astype(float), "exact"),
    ]
    return Listing("Minimum and maximum stocks", columns)
