"""Days of stock on every shelf: a row a facility, a column a group, and a colour for trouble."""

import math
from typing import Any

from markupsafe import Markup

from bloodnet.findings import counted
from bloodnet.reporting.charts.markup import legend, tag
from bloodnet.reporting.charts.risk import risk_keys, risk_shade
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.formats import number, percent
from bloodnet.reporting.html_tables import sortable_heading

_SURPLUS = 0.5  # units expected to expire, from which a shelf is coloured for it
_MOST_DAYS = 99

Shelf = dict[Any, Any]


def shelf_legend() -> Markup:
    return legend([*risk_keys()[1:], ("sky", "units likely to expire")], "Chance of running short today")


def shelf_grid(day: DispatchFigures) -> Markup:
    """The stores come first, and then the hospitals with the fewest days of stock.

    A facility that neither holds nor uses the product is left out.
    """
    shelves = day.shelves.fillna({"blood_group": ""})
    totals = shelves.groupby(["facility", "facility_name", "is_hospital"])[["after", "daily_demand"]].sum()
    totals = totals[totals.any(axis=1)]
    totals["days_of_stock"] = totals["after"] / totals["daily_demand"].where(totals["daily_demand"] > 0)
    totals = totals.reset_index().sort_values(["is_hospital", "days_of_stock"], kind="stable")
    by_place = {(shelf["facility"], shelf["blood_group"]): shelf for shelf in shelves.to_dict("records")}
    rows = []
    for total in totals.to_dict("records"):
        cells = [tag("td", total["facility_name"]), tag("td", f"{total['after']:,.0f}", class_="n wide-only")]
        cells += [_cell(total, "n all")] * day.has_groups
        cells += [_coloured(by_place.get((total["facility"], group))) for group in day.problem.groups]
        rows.append(tag("tr", *cells, class_=None if total["is_hospital"] else "store"))
    groups = ["All", *day.problem.groups] if day.has_groups else ["Days of stock"]
    headings = [sortable_heading("Shelf"), sortable_heading("Units", "n wide-only")]
    headings += [sortable_heading(group, "n") for group in groups]
    return tag("table", tag("thead", tag("tr", *headings)), tag("tbody", *rows), class_="shelves")


def _coloured(shelf: Shelf | None) -> Markup:
    if shelf is None:
        return tag("td", "–", class_="n")
    if shade := risk_shade(shelf["stockout_probability"]):
        return _cell(
            shelf, f"n shade-{shade}", f", {percent(shelf['stockout_probability'])} chance of running short"
        )
    if shelf["expected_expiry"] >= _SURPLUS:
        return _cell(shelf, "n sky", f", {number(shelf['expected_expiry'])} likely to expire")
    return _cell(shelf, "n")


def _cell(shelf: Shelf, classes: str, more: str = "") -> Markup:
    days = shelf["days_of_stock"]
    if math.isnan(days):
        text = "–"
    else:
        text = (
            f">{_MOST_DAYS}"
            if days > _MOST_DAYS
            else f"{days:.0f}"
            if days >= 10 or not days
            else f"{days:.1f}"
        )
    return tag("td", text, class_=classes, title=counted(round(shelf["after"]), "unit") + more)
