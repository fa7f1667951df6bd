"""Links that are open on `workdays`: the working week of the setting `holidays`, less its public holidays."""

import datetime as dt
from typing import NamedTuple

import pandas as pd

from bloodnet.findings import names
from bloodnet.region.region import Region
from bloodnet.region.values.holidays import NO_HOLIDAYS, holidays_between, weekend_of
from bloodnet.region.values.weekdays import DAYS, WORKDAYS


class OpenDays(NamedTuple):
    weekdays: "pd.Series[str]"  # of each link, as in "Mon Wed Fri"
    calendar: pd.DataFrame  # the region's, with a closure for each holiday that it has no row for
    assumed: list[str]


def open_days(region: Region, first: dt.date, last: dt.date) -> OpenDays:
    """When the links are open from `first` to `last`."""
    links, calendar = region.links, region.calendar[["link", "date", "until", "capacity"]]
    working = links["link"][links["weekdays"] == WORKDAYS].tolist()
    if not working:
        return OpenDays(links["weekdays"], calendar, [])
    code = str(region.settings.get("holidays", NO_HOLIDAYS))
    weekend = weekend_of(code, first)
    week = " ".join(name for day, name in enumerate(DAYS) if day not in weekend)
    closures = [
        (link, day, day, 0.0)
        for day in map(pd.Timestamp, holidays_between(code, first, last))
        for link in sorted(
            set(working) - set(calendar["link"][(calendar["date"] <= day) & (day <= calendar["until"])])
        )
    ]
    if closures:
        closed = pd.DataFrame(closures, columns=calendar.columns).astype(calendar.dtypes)
        calendar = pd.concat([calendar, closed]).sort_values(["link", "date"], ignore_index=True)
    but = "public holidays too, as the setting holidays names no country"
    if code != NO_HOLIDAYS:
        but = f"but not the public holidays of {code}"
    assumed = f"The workdays of {names(working)} are {week}, {but}."
    return OpenDays(links["weekdays"].replace(WORKDAYS, week), calendar, [assumed])
