"""The demand of a dispatch: its mean and variance for each demand point, blood group and day.

It is forecast from the history, or typed in `demand_points`. Rows of the table `demand_forecast` override
either on their days. This module also words the refusals, assumptions and warnings about those sources.
"""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Code, Finding, capped, counted, name_list, quoted
from bloodnet.model.arrays import Flags, Floats, Ints, sums_at
from bloodnet.model.network import Network
from bloodnet.region.histories import Days
from bloodnet.region.limits import DAILY_UNITS
from bloodnet.region.region import Region
from bloodnet.region.values.text import id_key
from bloodnet_etl.fit.demand import misspelling_notes, typed_moments
from bloodnet_etl.fit.demand_warnings import history_warnings
from bloodnet_etl.fit.forecast import weekdays_of
from bloodnet_etl.fit.periods import from_history, positions
from bloodnet_etl.fit.products import stock_products
from bloodnet_etl.fit.stock.group_forecast import GroupForecast, GroupHistory
from bloodnet_etl.fit.stock.plan_groups import PlanGroups, at_detail, detail_of

SIGNIFICANT_DIGITS = 5
LEAST_DEMAND = 1e-9  # a mean or a variance below this is 0


class Moments(NamedTuple):
    """Each is [demand point, group, day]."""

    mean: Floats
    variance: Floats


class DemandSources:
    """Where each demand point's demand comes from, on the `days` that are planned.

    Each demand point is marked in exactly one of `history`, `typed`, `only_overrides` and `none`.
    """

    def __init__(self, region: Region, has_history: Flags, days: Days) -> None:
        points, rows = region.demand_points, region.demand_forecast
        day = (rows["date"].to_numpy("datetime64[D]") - days[0]).astype(np.intp)
        point = positions(rows["facility"], points["facility"])
        self.days = days
        self.override_rows = rows.assign(point=point, day=day)[(day >= 0) & (day < len(days))]
        self.is_overridden = np.zeros((len(points), len(days)), bool)  # [demand point, day]
        self.is_overridden[self.override_rows["point"], self.override_rows["day"]] = True
        self.has_overrides: Flags = self.is_overridden.sum(axis=1) > 0
        self.fully_overridden: Flags = self.is_overridden.sum(axis=1) == len(days)
        self.history = from_history(points) & has_history
        self.typed = ~from_history(points)
        self.only_overrides = self.has_overrides & ~self.history & ~self.typed
        self.none = ~(self.history | self.typed | self.only_overrides)


class DailyDemand:
    """Combines the sources into the moments of a night's problem, with `demand_scale` applied."""

    def __init__(self, region: Region, sources: DemandSources, groups: PlanGroups, holidays: Days) -> None:
        self._ids, self._sources, self._groups = region.demand_points["facility"], sources, groups
        self._holidays, self.scale = holidays, float(region.settings.get("demand_scale", 1))
        self._weeks = self._usual_weeks(region.demand_points)

    def tonight(self, forecast: GroupForecast) -> Moments:
        """For the days that are planned, with the rows of `demand_forecast`."""
        demand = self._before_overrides(forecast, self._sources.days)
        # With nothing else to go on, a group that a day's rows leave out has no demand.
        overridden = (self._sources.is_overridden & self._sources.only_overrides[:, None])[:, None, :]
        return self._scaled_and_rounded(self._with_overrides(Moments(*np.where(overridden, 0.0, demand))))

    def on_past_night(self, forecast: GroupForecast, days: Days) -> Moments:
        """For days of a replay, which today's `demand_forecast` does not override."""
        return self._scaled_and_rounded(self._before_overrides(forecast, days))

    def _before_overrides(self, forecast: GroupForecast, days: Days) -> Moments:
        fitted = self._sources.history[:, None, None]
        return Moments(
            *np.where(fitted, forecast.daily(days, self._holidays), self._weeks[..., weekdays_of(days)])
        )

    def _usual_weeks(self, points: pd.DataFrame) -> Floats:
        """[mean or variance, demand point, group, weekday], for the demand points that use no history."""
        sources = self._sources
        mean, variance = typed_moments(points)
        weeks = np.repeat(
            np.array(_split_moments(mean, variance, self._groups.patient_share))[..., None], 7, axis=3
        )
        if sources.only_overrides.any():
            # A day that demand_forecast lacks is like its last such weekday, or else like its average day.
            own = np.array(self._with_overrides(Moments(*np.zeros((*weeks.shape[:3], len(sources.days))))))
            overridden = sources.is_overridden & sources.only_overrides[:, None]
            average = own.sum(axis=3) / np.maximum(overridden.sum(axis=1), 1)[:, None]
            weeks[:, sources.only_overrides] = average[:, sources.only_overrides, :, None]
            for day, weekday in enumerate(weekdays_of(sources.days)):
                weeks[..., weekday] = np.where(overridden[:, day, None], own[..., day], weeks[..., weekday])
        return weeks

    def _with_overrides(self, usual: Moments) -> Moments:
        """A row for one of the plan's groups replaces that group's demand on its day.

        A row for several, such as a total, gives them what their own rows leave of it, in their usual shares.
        A row with no variance takes the usual variance over mean, which is at least that of a Poisson demand.
        """
        mean, variance = usual.mean.copy(), usual.variance.copy()
        replaced = np.zeros(mean.shape, bool)
        for members, point, day, units, units_variance in self._overrides_by_group():
            at = (point, slice(None), day)  # selects [row, group]
            has_own_row = replaced[at] & members & (members.sum() > 1)
            left = np.maximum(units - (mean[at] * has_own_row).sum(axis=1), 0)
            recipients, expected = members & ~has_own_row, usual.mean[at]
            shares = _first_shares(
                expected * recipients, self._groups.patient_share * recipients, recipients * 1.0
            )
            share_left = np.divide(left, units, np.ones(len(left)), where=units > 0)
            parts, given = _split_moments(left, units_variance * share_left, shares)
            dispersion = np.divide(usual.variance[at], expected, np.ones(parts.shape), where=expected > 0)
            parts_variance = np.where(np.isnan(given), parts * np.maximum(dispersion, 1), given)
            mean[at] = np.where(recipients, parts, mean[at])
            variance[at] = np.where(recipients, parts_variance, variance[at])
            replaced[at] |= members
        return Moments(mean, variance)

    def _overrides_by_group(self) -> Iterator[tuple[Flags, Ints, Ints, Floats, Floats]]:
        """The plan's groups that some rows are for; and the rows' demand points, days, units and variances.

        The most detailed come first. Rows that fall in one of the plan's groups are added up.
        """
        rows, days = self._sources.override_rows, len(self._sources.days)
        written = rows["blood_group"].unique()
        for detail in sorted(set(map(detail_of, written)), reverse=True):
            planned = {g: at_detail(g, self._groups.detail) for g in written if detail_of(g) == detail}
            for group, its_rows in rows.groupby(rows["blood_group"].map(planned)):
                cells, cell = np.unique(its_rows["point"] * days + its_rows["day"], return_inverse=True)
                units, variance = (
                    sums_at(cell, its_rows[c].to_numpy(), len(cells)) for c in ("units", "variance")
                )
                yield self._groups.members(str(group)), cells // days, cells % days, units, variance

    def _scaled_and_rounded(self, demand: Moments) -> Moments:
        with np.errstate(over="ignore", invalid="ignore"):
            mean, variance = demand.mean * self.scale, demand.variance * self.scale * self.scale
            is_plausible = (mean.sum(axis=1) <= DAILY_UNITS) & (variance.sum(axis=1) <= DAILY_UNITS**2)
        if too_large := self._ids[~is_plausible.all(axis=1)].tolist():
            raise InputError(
                f"The demand of {name_list(too_large)} is too large: the limit is {DAILY_UNITS:,} units a "
                "day, for its mean and for its standard deviation. Check demand_history, demand_points, "
                "demand_forecast and demand_scale."
            )
        mean = _rounded(mean)
        return Moments(mean, np.where(mean > 0, _rounded(variance), 0.0))


def _first_shares(*weights: Floats) -> Floats:
    """Each row as shares of its sum, from the first of these arrays in which that row is not all 0."""
    chosen = weights[-1]
    for preferred in reversed(weights[:-1]):
        chosen = np.where(preferred.any(axis=1, keepdims=True), preferred, chosen)
    shares: Floats = chosen / np.maximum(chosen.sum(axis=1, keepdims=True), 1e-300)
    return shares


def _split_moments(mean: Floats, variance: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """The mean and the variance, each [total, group], of totals that are split among groups.

    A part with the share p of a total with mean m and variance V has the mean p·m and the variance
    p·(p·V + (1 − p)·max(V, m)). That is its share of the variance, and never less than it would have if each
    unit's group were drawn by chance: even a known total has uncertain groups.

    >>> _split_moments(np.array([10.0, 10.0]), np.array([0.0, 20.0]), np.array([0.5, 0.5]))[1]
    array([[ 2.5,  2.5],
           [10. , 10. ]])
    """
    mean, variance = mean[:, None], variance[:, None]
    return shares * mean, shares * (shares * variance + (1 - shares) * np.maximum(variance, mean))


def _rounded(values: Floats) -> Floats:
    """To five significant digits, so that they are short in an export. Rounding again changes nothing.

    >>> _rounded(np.array([1234567.0, 9.999996, 0.000123456789, 1e-12])).tolist()
    [1234600.0, 10.0, 0.00012346, 0.0]
    """
    decimals = SIGNIFICANT_DIGITS - 1 - np.floor(np.log10(np.maximum(values, LEAST_DEMAND)))
    up, down = 10 ** np.maximum(decimals, 0), 10 ** np.maximum(-decimals, 0)  # whole powers of ten are exact
    return np.where(values < LEAST_DEMAND, 0.0, np.round(values * up / down) * down / up)


def refuse_unknown_demand(whole: Region, history: GroupHistory, sources: DemandSources) -> None:
    """A demand point with no demand of any kind is refused, unless its history shows only other products."""
    rows, product = history.rows, str(history.rows.settings["product"])
    faults = rows.unexplained_gaps(rows.window())
    if sources.none.any():
        keys, written = set(map(id_key, stock_products(whole))), whole.demand_history["product"]
        others = [name for name in written.unique() if id_key(name) != id_key(product)]
        of_others = whole.demand_history["facility"][written.isin([n for n in others if id_key(n) in keys])]
        explained = rows.ids.isin(of_others.unique()).to_numpy() & ~sources.none.all()
        unknown = rows.ids[sources.none & ~explained].tolist()
        lines = (
            f"demand_points: {quoted(name)} has no demand_history of {quoted(product)} up to {rows.as_of}. "
            "Add its history under that very name, or give it demand_low and demand_high."
            for name in unknown
        )
        faults += capped("demand_points", lines, len(unknown))
        if unknown and (unlisted := sorted(name for name in others if name and id_key(name) not in keys)):
            faults.append(
                f"Note: demand_history has rows of {name_list(unlisted)}, which products does not list. If "
                f"that is {quoted(product)}, say so in translations."
            )
    if faults:
        raise InputError(*faults, *misspelling_notes(whole))


def demand_assumptions(history: GroupHistory, sources: DemandSources, as_of: dt.date) -> list[str]:
    assumed = []
    if sources.history.any():
        days, last = int(history.totals.notna().any(axis=1).sum()), history.totals.index[-1].date()
        assumed.append(f"Demand is forecast from {counted(days, 'day')} of history, up to {last}.")
        if last != as_of:
            assumed.append(f"The days from then to the count on {as_of} are taken as unreported.")
    if (typed := sources.typed & ~sources.fully_overridden).any():
        where = _listed(history, typed)
        assumed.append(f"Demand at {where} is as typed in demand_points, the same every day.")
    if len(sources.override_rows):
        days, where = int(sources.is_overridden.any(axis=0).sum()), _listed(history, sources.has_overrides)
        assumed.append(f"Demand on {counted(days, 'day')} at {where} is from demand_forecast.")
    if (partial := sources.only_overrides & ~sources.fully_overridden).any():
        assumed.append(
            f"At {_listed(history, partial)}, a day that demand_forecast lacks is like its last such "
            "weekday, or else like its average day."
        )
    if (scale := history.rows.settings["demand_scale"]) != 1:
        assumed.append(f"All demand is multiplied by demand_scale, {scale:g}.")
    return assumed


def daily_demand_warnings(
    whole: Region, history: GroupHistory, sources: DemandSources, groups: PlanGroups, network: Network
) -> list[Finding]:
    rows, warnings = history.rows, []
    if sources.history.any():
        # Only demand points that are forecast can rest on too few days.
        observations = np.where(sources.history, history.observations, np.iinfo(np.intp).max)
        warnings += history_warnings(
            rows, rows.window(), replace(network.demand_points, observations=observations)
        )
    if len(whole.products) > 1 and (typed := sources.typed & ~sources.fully_overridden).any():
        text = (
            f"The demand typed for {_listed(history, typed)} names no product, so it is planned for each of "
            "them. Give each product's own in demand_history or demand_forecast."
        )
        warnings.append(Finding(Code.TYPED_DEMAND_FOR_EACH_PRODUCT, "demand_points", text))
    meant = map(groups.meant_by, sources.override_rows["blood_group"].unique())
    if any(detail_of(group) > groups.detail for group in meant):
        text = (
            "demand_forecast has more detailed blood groups than the plan. A day's rows were added up, so "
            "they must list every group."
        )
        warnings.append(Finding(Code.FORECAST_GROUPS_ADDED_TOGETHER, "demand_forecast", text))
    if sources.none.any():
        text = (
            f"The history shows only other products at {_listed(history, sources.none)}, so no demand for "
            f"{quoted(network.product)} is planned there."
        )
        warnings.append(Finding(Code.ONLY_OTHER_PRODUCTS_USED, network.product, text))
    return warnings


def _listed(history: GroupHistory, points: Flags) -> str:
    return (
        "every demand point"
        if points.all() and len(points) > 1
        else name_list(history.rows.ids[points].tolist())
    )
