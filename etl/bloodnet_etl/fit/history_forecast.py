"""The forecast of a region's own history, with its own holidays."""

import datetime as dt
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from bloodnet.model.network import SettingValue
from bloodnet.region.histories import Days
from bloodnet.region.values.holidays import NO_HOLIDAYS, holidays_between
from bloodnet_etl.fit.forecast import Forecast, forecasts

# Ten years of days. Older ones would weigh nothing, and one mistyped year could fill the memory.
MOST_PERIODS = 3660


def first_day_of(totals: pd.DataFrame) -> np.datetime64:
    """The date of the first row of `period_totals`. With no rows, any date serves."""
    return np.datetime64(totals.index[0].date() if len(totals) else dt.date(2000, 1, 1), "D")


def holiday_days(
    settings: Mapping[str, SettingValue], totals: pd.DataFrame, until: dt.date | None = None
) -> Days:
    """The holidays from the first row of `totals` to `until`, or else to the day after its last row."""
    if settings["period"] != "day" or not len(totals):
        return np.array([], "datetime64[D]")
    last = until or totals.index[-1].date() + dt.timedelta(days=1)
    code = str(settings.get("holidays", NO_HOLIDAYS))
    return np.array(holidays_between(code, totals.index[0].date(), last), "datetime64[D]")


def holidays_used(holidays: Days) -> dict[str, SettingValue]:
    """The holidays as a setting to store with the run: they differ between versions of their package."""
    return {"holiday_dates": " ".join(map(str, holidays))} if len(holidays) else {}


def total_forecasts(settings: Mapping[str, SettingValue], totals: pd.DataFrame) -> Iterator[Forecast]:
    """Each demand point's forecast for each row of `period_totals`, and then for the period after them."""
    units, holidays = totals.to_numpy(np.float64), holiday_days(settings, totals)
    return forecasts(units, str(settings["period"]), first_day_of(totals), holidays)
