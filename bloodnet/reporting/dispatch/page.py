"""A dispatch's HTML report: the values for its template, and its charts."""

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd
from markupsafe import Markup

from bloodnet.findings import counted
from bloodnet.model.study import BLOODNET, RULE, Replay
from bloodnet.reporting.charts import (
    Axis,
    Bar,
    Line,
    bar_chart,
    day_chart,
    legend,
    line_chart,
    number_axis,
    risk_legend_entries,
    risk_shade,
)
from bloodnet.reporting.dispatch import deliveries, donors, overview, supply
from bloodnet.reporting.dispatch.alerts import action_lines, amendment_lines
from bloodnet.reporting.dispatch.comparing import comparison
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.formats import number, percent
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.markup import render, sortable_heading, tag
from bloodnet.reporting.overview import Listing
from bloodnet.reporting.replay import replay_overview
from bloodnet.stock.run import Dispatch

if TYPE_CHECKING:
    from bloodnet.reporting.dispatch.why.explain import Explanation

_NOTABLE_EXPIRY = 0.5  # a shelf is coloured if this many of its units are expected to expire
_MOST_DAYS = 99
_MOST_EXPLAINED = 100  # hospitals. Each takes about 3 kB
_POLICY_NAMES = {BLOODNET: "bloodnet", RULE: "the rule"}

_Shelf = dict[Any, Any]  # a row of `DispatchFigures.shelves`


def dispatch_page(
    run: Dispatch,
    against: Dispatch | None = None,
    replay: Replay | None = None,
    others: Sequence[Dispatch] = (),
) -> str:
    """`against` is the dispatch that a what-if is compared with, and `replay` the product's latest.

    `others` are the same morning's other products, which share its vans.
    """
    figures, actions = DispatchFigures.of(run), action_lines([run])
    weeks = donors.calendar([figures]) if figures.books_ahead else []
    draw = partial(
        render,
        run=run,
        figures=figures,
        labels=figures.labels,
        overview=overview,
        supply=supply,
        outlook_chart=_outlook_chart(figures),
        calendar=[
            donors.week_listing(week, product, figures.labels.currency)
            for week in weeks
            for product in week.products
        ],
        calendar_key=donors.CALENDAR_KEY,
        actions=actions,
        other_warnings=[text for text in run.warnings if not any(line.endswith(text) for line in actions)],
        amendments=amendment_lines(run),
        compared=comparison(against, run, "Against the latest dispatch") if against else None,
    )
    if figures.is_donations:
        return draw("supply.html")
    charts = {"days": _days_of_stock_chart(figures), "expiry": _expiry_chart(figures)}
    shades = [*risk_legend_entries()[1:], ("sky", "units that may expire")]
    replayed = replay_overview(replay, figures.labels) if replay else []
    own = deliveries.Deliveries([figures])
    sharing = [one for one in map(DispatchFigures.of, others) if not one.is_donations]
    return draw(
        "dispatch.html",
        deliveries=own,
        trips=deliveries.trips(deliveries.Deliveries([figures, *sharing])),
        urgent=deliveries.urgent(own),
        next_vans=deliveries.next_vans(figures),
        limits=deliveries.stock_limits(figures),
        explained=_explained_hospitals(run, figures),
        charts={name: chart for name, chart in charts.items() if chart},
        shelf_grid=_shelf_grid(figures),
        shelf_legend=legend(shades, "Chance of running short today"),
        replay=replay,
        replay_answer=replayed[0] if replay else None,
        replay_lists=[block for block in replayed if isinstance(block, Listing)],
        replay_charts=_replay_charts(replay, figures.labels) if replay else {},
    )


def _explained_hospitals(run: Dispatch, figures: DispatchFigures) -> list["Explanation"]:
    """By name. Where there are too many: those with the most units short today, and then the busiest."""
    from bloodnet.reporting.dispatch.why.explain import explain  # `show` need not import the planner

    shelves = figures.shelves[figures.shelves["is_hospital"]]
    totals = shelves.groupby("facility")[["expected_shortage", "daily_demand"]].sum()
    chosen = totals.nlargest(_MOST_EXPLAINED, ["expected_shortage", "daily_demand"]).index
    return explain(run, sorted(chosen, key=figures.labels.names.__getitem__))


def _days_of_stock_chart(figures: DispatchFigures) -> Markup:
    """A bar a blood group, the first to run out in red. A rare group's may be long, so is capped."""
    rows = figures.stock_by_group
    longest = 3 * rows["days_of_stock"].median() or math.inf

    def bar(row: dict[Any, Any]) -> Bar:
        name = row["blood_group"] or "All"
        if math.isnan(row["days_of_stock"]):
            return Bar(name, 0, "no demand")
        colour = "vermilion" if name in figures.first_to_run_out[0] else "blue"
        return Bar(
            name, min(row["days_of_stock"], longest), f"{row['days_of_stock']:,.1f} days", colour=colour
        )

    return bar_chart([bar(row) for row in rows.to_dict("records")])


def _expiry_chart(figures: DispatchFigures) -> Markup | None:
    stock, today = figures.problem.stock, figures.problem.date
    stock = stock[stock["available"] <= pd.Timestamp(today)]
    held = stock.groupby(stock["expiry"].dt.date)["units"].sum().astype(float)
    if not held.any():
        return None
    by_date = figures.tables.expiring.groupby("expiry")["expected_expiry_unless_moved"].sum().astype(float)
    lost = by_date.reindex(held.index, fill_value=0).clip(upper=held)
    units = pd.DataFrame({"would expire unless moved": lost, "others": held - lost})
    colours = dict(zip(units.columns, ("vermilion", "sky"), strict=True))
    return day_chart("Units in stock by their last day of use", units, colours, today)


def _outlook_chart(figures: DispatchFigures) -> Markup | None:
    rows, today = figures.outlook.set_index("date"), figures.problem.date
    if not rows.to_numpy().any():
        return None
    is_today = rows.index == today
    series = {
        "to collect today": (rows["collected"] * is_today, "blue"),
        "to collect later": (rows["collected"] * ~is_today, "sky"),
    }
    if figures.books_ahead:
        series = {
            "donors booked": (rows["booked"], "blue"),
            "donors to book today": (rows["to_book"], "vermilion"),
            "donors in the outlook": (rows["collected"] - rows["booked"] - rows["to_book"], "sky"),
        }
    series |= {"to import": (rows["imported"], "orange"), "to make": (rows["made"], "green")}
    units = pd.DataFrame({name: values for name, (values, _) in series.items()}).round()
    colours = {name: colour for name, (_, colour) in series.items()}
    return day_chart("Units to collect on each day", units, colours, today)


def _shelf_grid(figures: DispatchFigures) -> Markup:
    """Days of stock on every shelf: a row a facility, a column a group, coloured for shortage or expiry.

    Stores come first, then the hospitals with the fewest days. Those with no stock or use are left out.
    One that holds none and has an urgent link is not running out, so it comes last.
    """
    shelves = figures.shelves.fillna({"blood_group": ""})
    totals = shelves.groupby(["facility", "facility_name", "is_hospital"])[["after", "daily_demand"]].sum()
    totals = totals[totals.any(axis=1)]
    totals["days_of_stock"] = totals["after"] / totals["daily_demand"].where(totals["daily_demand"] > 0)
    totals = totals.reset_index()
    totals["fetches"] = totals["facility"].isin(figures.with_urgent_link) & (totals["after"] == 0)
    totals = totals.sort_values(["is_hospital", "fetches", "days_of_stock"], kind="stable")
    by_place = {(shelf["facility"], shelf["blood_group"]): shelf for shelf in shelves.to_dict("records")}
    rows = []
    for total in totals.to_dict("records"):
        name = total["facility_name"] + " (by urgent delivery)" * total["fetches"]
        cells = [tag("td", name), tag("td", f"{total['after']:,.0f}", class_="n wide-only")]
        cells += [_days_cell(total, "n all")] * figures.has_groups
        cells += [
            _coloured_cell(by_place.get((total["facility"], group))) for group in figures.problem.groups
        ]
        rows.append(tag("tr", *cells, class_=None if total["is_hospital"] else "store"))
    groups = ["All", *figures.problem.groups] if figures.has_groups else ["Days of stock"]
    headings = [sortable_heading("Shelf"), sortable_heading("Units", "n wide-only")]
    headings += [sortable_heading(group, "n") for group in groups]
    return tag("table", tag("thead", tag("tr", *headings)), tag("tbody", *rows), class_="shelves")


def _coloured_cell(shelf: _Shelf | None) -> Markup:
    if shelf is None:
        return tag("td", "–", class_="n")
    if shade := risk_shade(shelf["stockout_probability"]):
        return _days_cell(
            shelf, f"n shade-{shade}", f", {percent(shelf['stockout_probability'])} chance of running short"
        )
    if shelf["expected_expiry"] >= _NOTABLE_EXPIRY:
        return _days_cell(shelf, "n sky", f", {number(shelf['expected_expiry'])} may expire")
    return _days_cell(shelf, "n")


def _days_cell(shelf: _Shelf, classes: str, more: str = "") -> Markup:
    days = shelf["days_of_stock"]
    if math.isnan(days):
        text = "–"
    elif days > _MOST_DAYS:
        text = f">{_MOST_DAYS}"
    else:
        text = f"{days:.0f}" if days >= 10 or not days else f"{days:.1f}"
    return tag("td", text, class_=classes, title=counted(round(shelf["after"]), "unit") + more)


def _replay_charts(replay: Replay, labels: Labels) -> dict[str, Markup]:
    """Each policy's running total of shortage, expiry and cost: a chart for each, by its name."""
    titles = {"short": "Units short", "expired": "Units expired", "cost": labels.money("Cost")}
    first, last = replay.by_day["date"].min(), replay.by_day["date"].max()
    x_axis = Axis(first.toordinal(), last.toordinal(), {day.toordinal(): str(day) for day in (first, last)})
    charts = {}
    for figure, title in titles.items():
        lines = []
        for policy, name in _POLICY_NAMES.items():
            days = replay.by_day[replay.by_day["policy"] == policy].sort_values("date")
            so_far = days[figure].cumsum().tolist()
            tooltips = [
                f"{name}, to {day}: {total:,.0f}" for day, total in zip(days["date"], so_far, strict=True)
            ]
            x = [day.toordinal() for day in days["date"]]
            lines.append(Line(x, so_far, tooltips, f"{name} {so_far[-1]:,.0f}"))
        y_axis = number_axis(
            [0, *(total for line in lines for total in line.y)], f"{title}, added up", least_step=1
        )
        charts[figure] = line_chart(f"{title} under each policy", lines, x_axis, y_axis, 160)
    return charts
