"""One product's firm orders, as the planner takes them: still to come, in the plan's groups, sorted.

A problem knows neither `workdays` nor groups finer than its own. For a link with either, what holds on each
day is worked out here, and written as dated rows wherever the standing ones would say something else.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from bloodnet.findings import Code, Finding, Severity, name_list
from bloodnet.region.firm_orders import rows_by_day, working_week
from bloodnet.region.region import Region
from bloodnet.region.values.workdays import DAYS, NO_HOLIDAYS, WORKDAYS, days_off
from bloodnet.stock.problem import FIRM_ORDER_COLUMNS
from bloodnet_etl.fit.stock.plan_groups import PlanGroups, at_detail, detail_of, refuse_groups_without_rhd


class _Order(NamedTuple):
    units: int
    reason: str


_Orders = dict[str, _Order]  # of one link on one day, by group. "" is the total
_OrdersByDay = dict[dt.date | str, _Orders]  # a standing order's day is a weekday, as in "Mon"

_TYPES = dict.fromkeys(FIRM_ORDER_COLUMNS, "str") | {"date": "M8[s]", "units": "int64"}


def coming_orders(region: Region, known_until: dt.date) -> pd.DataFrame:
    """The standing orders, and those dated after this day."""
    rows = region.firm_orders
    return rows[~(rows["date"] <= pd.Timestamp(known_until))]


def planned_orders(
    region: Region, groups: PlanGroups, first: dt.date, last: dt.date
) -> tuple[pd.DataFrame, list[Finding]]:
    """The table of a problem that reaches from `first` to `last`, and its warnings."""
    rows = coming_orders(region, first - dt.timedelta(1))
    refuse_groups_without_rhd("firm_orders", rows, groups)
    is_in_reach = rows["link"].isin(region.links["link"])
    is_finer = is_in_reach & (rows["blood_group"].map(groups.meant_by).map(detail_of) > groups.detail)
    planned = []
    for link, own in rows[is_in_reach].groupby("link"):
        if is_finer[own.index].any() or (own["weekdays"] == WORKDAYS).any():
            by_day = _day_by_day(own, region, groups, first, last)
        else:
            by_day = _by_day(own, [], groups)
        planned += [(link, *row) for row in _as_rows(by_day)]
    table = pd.DataFrame(planned, columns=FIRM_ORDER_COLUMNS).astype(_TYPES)
    warnings = _warnings(rows["link"][~is_in_reach & (rows["units"] > 0)], rows["link"][is_finer])
    return table.sort_values(list(FIRM_ORDER_COLUMNS), ignore_index=True), list(warnings)


def _by_day(rows: pd.DataFrame, workdays: list[str], groups: PlanGroups) -> _OrdersByDay:
    """A day that is named wins over `workdays`. They can meet where that falls on a weekend."""
    rows = rows.sort_values(["weekdays", "reason"], ascending=[False, True])
    orders = [(g, _Order(int(n), why)) for g, n, why in rows[["blood_group", "units", "reason"]].to_numpy()]
    by_day = rows_by_day(rows, workdays).items()
    return {key.day: _as_meant(dict(orders[at] for at in found), groups) for key, found in by_day}


def _as_meant(orders: _Orders, groups: PlanGroups) -> _Orders:
    """Plasma's orders for AB+ and AB- add up to one for AB."""
    meant: _Orders = {}
    for written, order in sorted(orders.items()):
        so_far = meant.get(group := groups.meant_by(written), _Order(0, ""))
        reasons = dict.fromkeys(filter(None, (so_far.reason, order.reason)))
        meant[group] = _Order(so_far.units + order.units, "; ".join(reasons))
    return meant


def _day_by_day(
    rows: pd.DataFrame, region: Region, groups: PlanGroups, first: dt.date, last: dt.date
) -> _OrdersByDay:
    working, resting = _by_day(rows, list(DAYS), groups), _by_day(rows, [], groups)
    week, dates = working_week(region.settings, first), {day for day in resting if isinstance(day, dt.date)}
    off = days_off(str(region.settings.get("holidays", NO_HOLIDAYS)), first, max([last, *dates]))

    def in_force(weekday: str, is_worked: bool, dated: _Orders) -> _Orders:
        standing = (working if is_worked else resting).get(weekday, {})
        return _at_plan_detail(dated if "" in dated else standing | dated, groups.detail)

    usual = {weekday: in_force(weekday, weekday in week, {}) for weekday in DAYS}
    actual = {
        day: in_force(DAYS[day.weekday()], day not in off, resting.get(day, {}))
        for day in dates.union(pd.date_range(first, last).date)
    }
    # A dated row cannot lift a standing one, as a holiday must: 0 would forbid the van. So that weekday has
    # only dated rows.
    for day, orders in actual.items():
        if usual[DAYS[day.weekday()]].keys() - orders.keys():
            usual[DAYS[day.weekday()]] = {}
    by_day: _OrdersByDay = dict(usual.items())
    return by_day | {day: orders for day, orders in actual.items() if orders != usual[DAYS[day.weekday()]]}


def _at_plan_detail(orders: _Orders, detail: int) -> _Orders:
    """Finer groups are added up, as minimums are, and named in the reason for those who pack the van."""
    planned = {group: order for group, order in orders.items() if detail_of(group) <= detail}
    finer: dict[str, _Orders] = defaultdict(dict)
    for group in sorted(orders.keys() - planned.keys()):
        finer[at_detail(group, detail)][group] = orders[group]
    for group, parts in finer.items():
        units = sum(part.units for part in parts.values())
        if not units and group not in planned:  # "no O-" must not become "nothing at all"
            continue
        whole = planned.get(group, _Order(0, ""))
        named = (f"{part.units} {name} {part.reason}".strip() for name, part in parts.items())
        planned[group] = _Order(max(units, whole.units), "; ".join(filter(None, (whole.reason, *named))))
    if "" in planned:
        in_groups = sum(order.units for group, order in planned.items() if group)
        planned[""] = planned[""]._replace(units=max(planned[""].units, in_groups))
    return planned


def _as_rows(by_day: _OrdersByDay) -> Iterator[tuple[dt.date | None, str, str, int, str]]:
    """The weekdays that have the same order share a row."""
    standing = defaultdict(list)
    for weekday in DAYS:
        for group, order in by_day.get(weekday, {}).items():
            standing[group, order].append(weekday)
    yield from ((None, " ".join(days), group, *order) for (group, order), days in standing.items())
    for day, orders in by_day.items():
        if isinstance(day, dt.date):
            yield from ((day, "", group, *order) for group, order in orders.items())


def _warnings(too_far: "pd.Series[str]", too_fine: "pd.Series[str]") -> Iterator[Finding]:
    if len(too_far):
        text = (
            f"The firm orders for {name_list(sorted(set(too_far)))} are not followed, as max_distance leaves "
            "no such link. Add it to links."
        )
        yield Finding(Code.FIRM_ORDER_OUT_OF_REACH, "firm_orders", text, Severity.ACT_TODAY)
    if len(too_fine):
        text = (
            f"The firm orders for {name_list(sorted(set(too_fine)))} name blood groups that the plan cannot "
            "tell apart. Each day's were added up into one order, and 0 of such a group fixes nothing. Check "
            "the groups as you pack, or give the stock and the demand their full groups."
        )
        yield Finding(Code.FIRM_ORDER_GROUPS_ADDED_TOGETHER, "firm_orders", text, Severity.ACT_TODAY)
