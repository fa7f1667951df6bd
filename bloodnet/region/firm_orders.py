"""The days that each row of `firm_orders` speaks of, for the reader, the fit and `--set` alike."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from bloodnet.model.network import SettingValue
from bloodnet.region.values.workdays import DAYS, NO_HOLIDAYS, WORKDAYS, weekend_of


class OrderDay(NamedTuple):
    product: str
    link: str
    day: dt.date | str  # of a standing order, a weekday such as "Mon"


def working_week(settings: Mapping[str, SettingValue], day: dt.date) -> list[str]:
    """The weekdays that `workdays` means, in a week with no holiday."""
    weekend = weekend_of(str(settings.get("holidays", NO_HOLIDAYS)), day)
    return [name for at, name in enumerate(DAYS) if at not in weekend]


def rows_by_day(rows: pd.DataFrame, workdays: list[str]) -> dict[OrderDay, list[int]]:
    """The positions of each day's rows. Dated rows and standing ones are kept apart."""
    found = defaultdict(list)
    for at, (product, link, date, weekdays) in enumerate(
        rows[["product", "link", "date", "weekdays"]].to_numpy(object)
    ):
        for day in workdays if weekdays == WORKDAYS else weekdays.split() or [date.date()]:
            found[OrderDay(product, link, day)].append(at)
    return found


def total_fault(order: OrderDay, units_by_group: Mapping[str, float]) -> str | None:
    """What is wrong, if one day's total is below the sum of its groups."""
    in_groups = sum(units for group, units in units_by_group.items() if group)
    if units_by_group.get("", in_groups) >= in_groups:
        return None
    return (
        f"the total of {order.product} on {order.day} is {units_by_group['']:,.0f}, but its groups add up to "
        f"{in_groups:,.0f}"
    )
