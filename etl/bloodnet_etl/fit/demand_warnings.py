"""What an analyst should look at before trusting a fitted demand. Each kind is one brief warning."""

import numpy as np

from bloodnet.findings import Code, Finding, counted, quoted, some
from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.model.demand import DemandPoints
from bloodnet_etl.fit.period_grid import LONGEST_DAYS
from bloodnet_etl.fit.periods import DemandHistory, Records, from_history

FEW_OBSERVATIONS = 6
MANY_SKIPPED = 0.2  # of a demand point's periods
REGULAR = 0.9  # of the dates, for a series to count as one that is always reported
SMALLEST_SLIP = 20  # units; a small clinic's rare order is no slip


def demand_warnings(history: DemandHistory, window: Records, demand: DemandPoints) -> list[Finding]:
    fitted = from_history(history.region.demand_points)
    if not fitted.any():
        return []
    texts = {
        Code.POSSIBLE_TYPING_SLIPS: _slips(history, window, fitted),
        Code.FEW_OBSERVATIONS: _few_observations(history, demand, fitted),
        Code.MANY_PERIODS_SKIPPED: _skipped(history, window, fitted),
        Code.RECORDS_STOPPED: _gone_quiet(history, window, fitted),
        Code.RECORDS_START_LATE: _late_starts(history, window, fitted),
        Code.GROUPS_COVER_PART_OF_WINDOW: _partial_groups(history, window),
        Code.LAST_PERIOD_LOW: _short_last_period(window, fitted),
        Code.HISTORY_ENDS_BEFORE_AS_OF: _ends_early(history),
        Code.HISTORY_WITHOUT_PRODUCT: _no_product(history),
        Code.HISTORY_HAS_ONE_DATE: _one_date(history),
    }
    return [Finding(code, "demand_history", text) for code, text in texts.items() if text]


def _listed(what: str, history: DemandHistory, points: Flags, counts: Ints) -> str | None:
    marked = np.flatnonzero(points)
    listed = (f"{quoted(history.ids.iloc[at])} ({counts[at]})" for at in marked)
    return f"{what}: {some(listed, len(marked))}." if len(marked) else None


def _slips(history: DemandHistory, window: Records, fitted: Flags) -> str | None:
    """Values several times beyond even the busy, or the quiet, ones of their series."""
    units = window.units
    ordered, counts = np.sort(units, axis=0), (~np.isnan(units)).sum(axis=0)

    def ranked(rank: Ints) -> Floats:
        return ordered[np.maximum(rank, 0), np.arange(len(counts))]

    tenth = np.maximum(counts // 10, 1)
    quiet, usual, busy = (
        ranked(np.minimum(tenth, counts - 1)),
        ranked(counts // 2),
        ranked(counts - 1 - tenth),
    )
    high = (units >= 3 * busy) & (units >= 4 * usual) & (units >= SMALLEST_SLIP)
    low = (units > 0) & (4 * units <= quiet) & (8 * units <= usual) & (quiet >= SMALLEST_SLIP)
    slots, points = np.nonzero((high | low) & fitted & (usual > 0) & (counts >= FEW_OBSERVATIONS))
    if not len(slots):
        return None
    dates = window.calendar.slots.astype(
        "datetime64[M]" if history.row_period == "month" else "datetime64[D]"
    )
    largest = np.argsort(-np.abs(units[slots, points] - usual[points]), kind="stable")
    listed = (
        f"{quoted(history.ids.iloc[at])}, {dates[slot]}: {units[slot, at]:.10g} (usually {usual[at]:.10g})"
        for slot, at in zip(slots[largest], points[largest], strict=True)
    )
    return f"Possible typing slips in demand_history, kept as they are: {some(listed, len(slots), '; ')}."


def _few_observations(history: DemandHistory, demand: DemandPoints, fitted: Flags) -> str | None:
    what = f"Demand rests on fewer than {FEW_OBSERVATIONS} {history.period}s, so its spread is a rough guess"
    return _listed(what, history, fitted & (demand.observations < FEW_OBSERVATIONS), demand.observations)


def _skipped(history: DemandHistory, window: Records, fitted: Flags) -> str | None:
    if history.settings["missing"] != "skip":
        return None
    begun = window.begun[window.calendar.starts]
    skipped = (begun & np.isnan(window.calendar.totals(window.units))).sum(axis=0)
    what = (
        f"Many {history.period}s lack a record and were skipped; if they had no demand, set missing to zero"
    )
    return _listed(what, history, fitted & (skipped > MANY_SKIPPED * begun.sum(axis=0)), skipped)


def _gone_quiet(history: DemandHistory, window: Records, fitted: Flags) -> str | None:
    """A hospital that always reported and then stopped has more likely lost its feed than its patients."""
    recorded = ~np.isnan(window.units)
    silence, counts = np.argmax(recorded[::-1], axis=0), recorded.sum(axis=0)
    regular = (counts >= FEW_OBSERVATIONS) & (counts >= REGULAR * (window.begun.sum(axis=0) - silence))
    stopped = regular & (silence >= (7 if history.row_period == "day" else 3))
    outcome = "count as no demand" if history.settings["missing"] == "zero" else "are skipped"
    what = f"Regular records have stopped, and the {history.row_period}s since then {outcome}"
    vanished = (counts == 0) & window.begun[0]
    return _listed(what, history, fitted & (stopped | vanished), np.where(vanished, len(recorded), silence))


def _late_starts(history: DemandHistory, window: Records, fitted: Flags) -> str | None:
    """`missing` = zero counts from a facility's first record, since it may have opened only then."""
    if history.settings["missing"] != "zero":
        return None
    covered = window.begun.any(axis=1)
    before = (~window.begun[covered]).sum(axis=0)
    late = fitted & (before >= max(2, MANY_SKIPPED * covered.sum())) & window.begun[-1]
    what = (
        f"The {history.row_period}s before a facility's first record were left out, though missing is zero; "
        "if they had no demand, give it a first row of 0"
    )
    return _listed(what, history, late, before)


def _partial_groups(history: DemandHistory, window: Records) -> str | None:
    """Where each group has an export of its own, one that ends early lowers the sums unseen."""
    if len(history.groups) < 2:
        return None
    calendar = window.calendar
    reported = ~np.isnan(window.units).all(axis=1)
    units = calendar.spread(history.days, history.group.astype(np.intp), history.units, len(history.groups))
    recorded, dates = ~np.isnan(units[reported]), calendar.slots[reported]
    if "" in history.groups:  # dates that were exported without groups lack none
        grouped = ~recorded[:, history.groups.index("")]
        recorded, dates = recorded[grouped], dates[grouped]
    partial = []
    for at, group in enumerate(history.groups):
        slots = np.flatnonzero(recorded[:, at])
        if FEW_OBSERVATIONS <= len(slots) == np.ptp(slots) + 1 and len(slots) < len(dates):
            partial.append(f"{group} ({dates[slots[0]]} to {dates[slots[-1]]})")
    what = "Some blood groups cover only part of the window, so the sums on other dates may be too low"
    return f"{what}: {some(partial, len(partial))}." if partial else None


def _short_last_period(window: Records, fitted: Flags) -> str | None:
    """An export made midway through a day or a month holds only part of it."""
    reporting = fitted & ~np.isnan(window.units[-1])
    sums = np.nansum(window.units[:, reporting], axis=1)
    if len(sums) <= 7 or sums[:-1].min() < SMALLEST_SLIP or sums[-1] >= sums[:-1].min() / 2:
        return None
    return (
        f"Demand up to {window.calendar.slots[-1]} is under half of any before it ({sums[-1]:.10g} units). "
        "If that last period is not complete, give an earlier as_of."
    )


def _ends_early(history: DemandHistory) -> str | None:
    end, as_of = history.end, history.as_of
    if end is None or as_of is None or (as_of - end).days < LONGEST_DAYS[history.row_period]:
        return None
    outcome = "count as no demand" if history.settings["missing"] == "zero" else "are skipped"
    return f"demand_history ends on {end}, before as_of, {as_of}. The dates between {outcome}."


def _no_product(history: DemandHistory) -> str | None:
    if not history.unlabelled:
        return None
    return f"Left out {counted(history.unlabelled, 'row')} of demand_history with no product."


def _one_date(history: DemandHistory) -> str | None:
    if len(history.distinct) > 1 or history.row_period == "day":
        return None
    return f"demand_history has one date only, and its rows were taken to cover a whole {history.period}."
