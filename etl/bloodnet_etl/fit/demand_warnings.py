"""Warnings about a demand history that an analyst should see before trusting its fit, one of each kind."""

import datetime as dt

import numpy as np

from bloodnet.findings import Code, Finding, counted, first_few, quoted
from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.model.demand import DemandPoints
from bloodnet_etl.fit.holiday_warnings import holiday_warnings
from bloodnet_etl.fit.periods import LONGEST_DAYS, DemandHistory, SlotDemand, from_history

FEW_OBSERVATIONS = 6
MANY_SKIPPED = 0.2  # of a demand point's periods
REGULAR_SHARE = 0.9  # of the dates, for a series to count as one that is always reported
SMALLEST_SLIP = 20  # units; a small clinic's rare order is no slip
# A slip is at least this many times higher, or lower, than both its series' outer decile and its median.
_HIGH_OVER_DECILE, _HIGH_OVER_MEDIAN = 3, 4
_LOW_UNDER_DECILE, _LOW_UNDER_MEDIAN = 4, 8
_SLOTS_UNTIL_STOPPED = {"day": 7, "week": 3, "month": 3}


def demand_warnings(history: DemandHistory, window: SlotDemand, demand: DemandPoints) -> list[Finding]:
    """For a plan of one period. Of its ways to fit demand, only a forecast of days uses the holidays."""
    warnings, as_of = history_warnings(history, window, demand), history.as_of
    if history.settings["fit"] == "forecast" and history.period == "day" and as_of and len(history.dates):
        warnings += holiday_warnings(history.settings, history.dates[0].item(), as_of + dt.timedelta(1))
    return warnings


def history_warnings(history: DemandHistory, window: SlotDemand, demand: DemandPoints) -> list[Finding]:
    fitted = from_history(history.region.demand_points)
    if not fitted.any():
        return []
    texts = {
        Code.POSSIBLE_TYPING_SLIPS: _typing_slips(history, window, fitted),
        Code.FEW_OBSERVATIONS: _few_observations(history, demand, fitted),
        Code.MANY_PERIODS_SKIPPED: _skipped(history, window, fitted),
        Code.RECORDS_STOPPED: _stopped_records(history, window, fitted),
        Code.RECORDS_START_LATE: _late_starts(history, window, fitted),
        Code.GROUPS_COVER_PART_OF_WINDOW: _partial_groups(history, window),
        Code.LAST_PERIOD_LOW: _low_last_period(window, fitted),
        Code.HISTORY_ENDS_BEFORE_AS_OF: _ends_early(history),
        Code.HISTORY_WITHOUT_PRODUCT: _no_product(history),
        Code.HISTORY_HAS_ONE_DATE: _one_date(history),
    }
    return [Finding(code, "demand_history", text) for code, text in texts.items() if text]


def _list_points(what: str, history: DemandHistory, points: Flags, counts: Ints) -> str | None:
    """`what`, then the marked demand points, each with its count. None if none is marked."""
    marked = np.flatnonzero(points)
    listed = (f"{quoted(history.ids.iloc[at])} ({counts[at]})" for at in marked)
    return f"{what}: {first_few(listed, len(marked))}." if len(marked) else None


def _typing_slips(history: DemandHistory, window: SlotDemand, fitted: Flags) -> str | None:
    """Outliers: values several times the 90th percentile of their series, or a fraction of its 10th."""
    units = window.units
    ordered, counts = np.sort(units, axis=0), (~np.isnan(units)).sum(axis=0)

    def ranked(rank: Ints) -> Floats:
        return ordered[np.maximum(rank, 0), np.arange(len(counts))]

    tenth = np.maximum(counts // 10, 1)
    low_decile, median, high_decile = (
        ranked(np.minimum(tenth, counts - 1)),
        ranked(counts // 2),
        ranked(counts - 1 - tenth),
    )
    high = (units >= _HIGH_OVER_DECILE * high_decile) & (units >= _HIGH_OVER_MEDIAN * median)
    high &= units >= SMALLEST_SLIP
    low = (_LOW_UNDER_DECILE * units <= low_decile) & (_LOW_UNDER_MEDIAN * units <= median)
    low &= (units > 0) & (low_decile >= SMALLEST_SLIP)
    slots, points = np.nonzero((high | low) & fitted & (median > 0) & (counts >= FEW_OBSERVATIONS))
    if not len(slots):
        return None
    dates = window.grid.slots.astype("datetime64[M]" if history.row_period == "month" else "datetime64[D]")
    largest = np.argsort(-np.abs(units[slots, points] - median[points]), kind="stable")
    listed = (
        f"{quoted(history.ids.iloc[at])}, {dates[slot]}: {units[slot, at]:.10g} (usually {median[at]:.10g})"
        for slot, at in zip(slots[largest], points[largest], strict=True)
    )
    return (
        f"Possible typing slips in demand_history, kept as they are: {first_few(listed, len(slots), '; ')}."
    )


def _few_observations(history: DemandHistory, demand: DemandPoints, fitted: Flags) -> str | None:
    what = f"Demand rests on fewer than {FEW_OBSERVATIONS} {history.period}s, so its spread is a rough guess"
    return _list_points(what, history, fitted & (demand.observations < FEW_OBSERVATIONS), demand.observations)


def _skipped(history: DemandHistory, window: SlotDemand, fitted: Flags) -> str | None:
    if history.settings["missing"] != "skip":
        return None
    has_begun = window.has_begun[window.grid.starts]
    skipped = (has_begun & np.isnan(window.grid.totals(window.units))).sum(axis=0)
    what = (
        f"Many {history.period}s lack a record and were skipped; if they had no demand, set missing to zero"
    )
    return _list_points(what, history, fitted & (skipped > MANY_SKIPPED * has_begun.sum(axis=0)), skipped)


def _stopped_records(history: DemandHistory, window: SlotDemand, fitted: Flags) -> str | None:
    """A hospital that always reported and then stopped has more likely lost its feed than its patients."""
    recorded = ~np.isnan(window.units)
    slots_since_last, counts = np.argmax(recorded[::-1], axis=0), recorded.sum(axis=0)
    expected = window.has_begun.sum(axis=0) - slots_since_last
    regular = (counts >= FEW_OBSERVATIONS) & (counts >= REGULAR_SHARE * expected)
    stopped = regular & (slots_since_last >= _SLOTS_UNTIL_STOPPED[history.row_period])
    what = f"Regular records have stopped, and the {history.row_period}s since then {_what_gaps_do(history)}"
    has_no_record = (counts == 0) & window.has_begun[0]
    lacking = np.where(has_no_record, len(recorded), slots_since_last)
    return _list_points(what, history, fitted & (stopped | has_no_record), lacking)


def _late_starts(history: DemandHistory, window: SlotDemand, fitted: Flags) -> str | None:
    """`missing` = zero counts from a facility's first record, since it may have opened only then."""
    if history.settings["missing"] != "zero":
        return None
    covered = window.has_begun.any(axis=1)
    before = (~window.has_begun[covered]).sum(axis=0)
    late = fitted & (before >= max(2, MANY_SKIPPED * covered.sum())) & window.has_begun[-1]
    what = (
        f"The {history.row_period}s before a facility's first record were left out, though missing is zero; "
        "if they had no demand, give it a first row of 0"
    )
    return _list_points(what, history, late, before)


def _partial_groups(history: DemandHistory, window: SlotDemand) -> str | None:
    """Where each group has an export of its own, one that ends early silently lowers the sums."""
    if len(history.groups) < 2:
        return None
    grid = window.grid
    reported = ~np.isnan(window.units).all(axis=1)
    units = grid.sum_by_slot(history.days, history.group.astype(np.intp), history.units, len(history.groups))
    recorded, dates = ~np.isnan(units[reported]), grid.slots[reported]
    if "" in history.groups:  # dates that were exported without groups lack none
        grouped = ~recorded[:, history.groups.index("")]
        recorded, dates = recorded[grouped], dates[grouped]
    partial = []
    for at, group in enumerate(history.groups):
        slots = np.flatnonzero(recorded[:, at])
        if FEW_OBSERVATIONS <= len(slots) == np.ptp(slots) + 1 and len(slots) < len(dates):
            partial.append(f"{group} ({dates[slots[0]]} to {dates[slots[-1]]})")
    what = "Some blood groups cover only part of the window, so the sums on other dates may be too low"
    return f"{what}: {first_few(partial, len(partial))}." if partial else None


def _low_last_period(window: SlotDemand, fitted: Flags) -> str | None:
    """An export made midway through a day or a month holds only part of it."""
    reporting = fitted & ~np.isnan(window.units[-1])
    sums = np.nansum(window.units[:, reporting], axis=1)
    if len(sums) <= 7 or sums[:-1].min() < SMALLEST_SLIP or sums[-1] >= sums[:-1].min() / 2:
        return None
    return (
        f"Demand up to {window.grid.slots[-1]} is under half of any before it ({sums[-1]:.10g} units). "
        "If that last period is not complete, give an earlier as_of."
    )


def _ends_early(history: DemandHistory) -> str | None:
    end, as_of = history.end, history.as_of
    if end is None or as_of is None or (as_of - end).days < LONGEST_DAYS[history.row_period]:
        return None
    return f"demand_history ends on {end}, before as_of, {as_of}. The dates between {_what_gaps_do(history)}."


def _no_product(history: DemandHistory) -> str | None:
    if not history.unlabelled:
        return None
    return f"Left out {counted(history.unlabelled, 'row')} of demand_history with no product."


def _one_date(history: DemandHistory) -> str | None:
    if len(history.dates) > 1 or history.row_period == "day":
        return None
    return f"demand_history has one date only, and its rows were taken to cover a whole {history.period}."


def _what_gaps_do(history: DemandHistory) -> str:
    return "count as no demand" if history.settings["missing"] == "zero" else "are skipped"
