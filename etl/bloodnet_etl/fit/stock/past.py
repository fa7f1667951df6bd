"""The inputs of a replay: one product's last days of demand, each with the forecast of the night before."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Assumption, Code, Finding, counted, name_list, quoted
from bloodnet.model.arrays import Floats, Ints
from bloodnet.region.region import Region
from bloodnet.stock.problem import ProductProblem
from bloodnet_etl.fit.stock.daily_demand import Moments
from bloodnet_etl.fit.stock.product_fit import ProductFit

USUAL_DAYS = 91
# Of history before the first day that is replayed. The forecast needs four weeks to learn the weekdays.
FEWEST_EARLIER_DAYS, USUAL_EARLIER_DAYS = 7, 28
MOST_UNITS_A_DAY = 200_000  # of a region. More is surely a slip


@dataclass(frozen=True, eq=False)
class PastDay:
    """The axes are those of `ProductProblem`, and `demand_scale` is applied."""

    date: dt.date
    forecast: Moments  # from this day on, as forecast the night before
    demanded: Ints  # [demand point, group]


class PastDays:
    """The last `days` days of a product's history. With no number, up to USUAL_DAYS of them.

    Each forecast rests on earlier days alone, and today's `demand_forecast` does not override it.
    The groups' shares, the fitted links and the default costs are those of the night before the first day.

    Raises:
        InputError: The history is too short, or the product's tables have faults.
    """

    def __init__(self, region: Region, product: str, days: int | None) -> None:
        self._fit = fit = ProductFit(region, product)
        self._is_reported = fit.history.totals.notna().to_numpy() & fit.sources.history  # [day, demand point]
        self._recorded = np.nan_to_num(fit.history.totals.to_numpy(np.float64))
        reported = np.flatnonzero(self._is_reported.any(axis=1))
        end = int(reported.max(initial=-1)) + 1
        self._known_days = end - int(reported.min(initial=end))
        self.days = _days_to_replay(str(fit.settings["product"]), self._known_days, days)
        self._rows = range(end - self.days, end)
        self.first_date: dt.date = fit.history.totals.index[self._rows[0]].date()
        fit.refit_until(self.first_date - dt.timedelta(1))

    def first_problem(self) -> tuple[ProductProblem, list[Assumption]]:
        """The first morning's problem, and what was assumed.

        The replay starts from the current stock, with each unit's remaining life unchanged.
        """
        forecast, night = next(self.each_day(0)).forecast, self.first_date - dt.timedelta(1)
        try:
            problem, assumed = self._fit.problem_with(forecast)
        except InputError as error:
            if Code.NO_FLOW_TO_FIT not in error.codes:
                raise
            raise InputError(
                *error.faults, "Or replay fewer days: links are fitted on earlier ones."
            ) from None
        shift = pd.Timedelta(self._fit.as_of - night)
        dates = {name: (problem.stock[name] - shift).dt.as_unit("s") for name in ("expiry", "available")}
        network = replace(
            problem.network,
            as_of=night,
            settings={**problem.network.settings, "as_of": night.isoformat()},
            findings=(*problem.network.findings, *self._warnings()),
        )
        return replace(problem, network=network, stock=problem.stock.assign(**dates)), assumed

    def each_day(self, seed: int) -> Iterator[PastDay]:
        """Oldest first. Demand that was not recorded is drawn from the forecast."""
        fit = self._fit
        nights = islice(fit.forecaster.each_night(), self._rows.start, None)
        for day, (row, night) in enumerate(zip(self._rows, nights, strict=False)):
            date = self.first_date + dt.timedelta(day)
            forecast = fit.demand.on_past_night(night, np.datetime64(date) + np.arange(len(fit.sources.days)))
            for units in (self._recorded[row] * fit.demand.scale, forecast.mean[..., 0].sum(axis=1)):
                _refuse_too_many(date, units, fit.history.rows.ids)
            rng = np.random.default_rng([seed, date.toordinal()])
            recorded = fit.forecaster.demanded(row, night, fit.demand.scale, rng)
            drawn = _draw_demand(forecast.mean[..., 0], forecast.variance[..., 0], rng)
            yield PastDay(date, forecast, np.where(self._is_reported[row, :, None], recorded, drawn))

    def _warnings(self) -> Iterator[Finding]:
        sources, ids = self._fit.sources, self._fit.history.rows.ids
        if (earlier := self._known_days - self.days) < USUAL_EARLIER_DAYS:
            yield Finding(
                Code.LITTLE_HISTORY_BEFORE_REPLAY,
                "demand_history",
                f"The first night has only {counted(earlier, 'day')} of history to go on, so both policies "
                f"start from a rough forecast. Leave {USUAL_EARLIER_DAYS} days or more before the replay.",
            )
        has_begun = np.logical_or.accumulate(self._is_reported)
        if (gaps := (has_begun & ~self._is_reported)[self._rows].sum(axis=0)).any():
            yield Finding(
                Code.MISSING_DAYS_DRAWN,
                "demand_history",
                f"The history lacks {counted(int(gaps.sum()), 'day')} in all at "
                f"{name_list(ids[gaps > 0].tolist())}. "
                "The demand on those days was drawn from the forecast. If "
                "there was none, give the setting missing: zero.",
            )
        if (typed := sources.typed | sources.only_overrides).any():
            yield Finding(
                Code.TYPED_DEMAND_DRAWN,
                "",
                f"No history is used for {name_list(ids[typed].tolist())}. Their demand was drawn at random, "
                "around the figures that you gave.",
            )


def _days_to_replay(product: str, known: int, wanted: int | None) -> int:
    days = wanted or min(USUAL_DAYS, max(known - USUAL_EARLIER_DAYS, known // 2))
    most = known - FEWEST_EARLIER_DAYS
    if most < 1:
        raise InputError(
            f"demand_history: a replay lives through the history of {quoted(product)}, but only "
            f"{counted(known, 'day')} of it can be used. It needs {FEWEST_EARLIER_DAYS} days to learn from, "
            "and then the days to replay. Load a longer export, of three months or more if you can."
        )
    if wanted and wanted > most:
        raise InputError(
            f"--days {wanted}: the history of {quoted(product)} has {known:,} days, and the first "
            f"{FEWEST_EARLIER_DAYS} are needed to learn from. Give --days {most} or fewer, or load a "
            "longer export."
        )
    return min(days, most)


def _refuse_too_many(date: dt.date, units: Floats, ids: "pd.Series[str]") -> None:
    if units.sum() > MOST_UNITS_A_DAY:
        raise InputError(
            f"The demand on {date} is about {units.sum():,.0f} units, and a replay takes at most "
            f"{MOST_UNITS_A_DAY:,} a day. {quoted(ids.iloc[int(units.argmax())])} has the most. Check "
            "demand_history, demand_points and demand_scale."
        )


def _draw_demand(mean: Floats, variance: Floats, rng: np.random.Generator) -> Ints:
    """Random whole numbers with these means, and variances as near to these as whole numbers allow.

    With a variance above the mean, it is negative binomial: Poisson, with a gamma-distributed mean.
    Otherwise the share variance / mean of the demand is Poisson, and the rest is constant.
    """
    ratio = np.divide(variance, mean, np.ones(mean.shape), where=mean > 0)
    excess = np.maximum(ratio - 1, 1e-9)
    random = rng.poisson(np.where(ratio > 1, rng.gamma(mean / excess, excess), mean * ratio))
    constant = np.floor(mean * np.maximum(1 - ratio, 0) + rng.random(mean.shape))
    return np.asarray(random + constant, np.intp)
