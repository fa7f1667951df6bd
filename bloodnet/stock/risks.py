"""The warnings that go with the orders: who may go short, and which minimums are missed."""

from collections.abc import Iterator

import numpy as np

from bloodnet.findings import Code, Finding, Severity, names, quoted, some
from bloodnet.stock.collect import Outlook
from bloodnet.stock.night import NONE, Night
from bloodnet.stock.shelves import Shelves
from bloodnet.stock.zones import Zones

AT_RISK = 0.2  # the chance that a patient of some group goes short today
LACKING_SHARE = 0.1  # of a zone's demand on a coming day


def risk_warnings(night: Night, zones: Zones, outlook: Outlook, shelves: Shelves) -> tuple[Finding, ...]:
    return (
        *_out_of_reach(night, zones),
        *_at_risk_today(night, shelves),
        *_lacking_later(night, zones, outlook),
        *_missed_minimums(night, shelves),
    )


def _hospitals(night: Night) -> np.ndarray:
    return night.network.facilities.id[night.network.demand_points.facility]


def _out_of_reach(night: Night, zones: Zones) -> Iterator[Finding]:
    has_demand, shelf = night.problem.demand_mean.any(axis=(1, 2)), night.point_shelf
    if unserved := _hospitals(night)[has_demand & (shelf == NONE)].tolist():
        yield Finding(
            Code.NO_SHELF_IN_REACH,
            "",
            f"Every patient goes short at {names(unserved)}: no stock is held there, and no shelf can reach "
            "it on the same day. Set holds_stock to yes, or give it a link of 0 days from a shelf.",
        )
    is_cut_off = np.append(zones.zone == NONE, False)[shelf]
    if cut_off := _hospitals(night)[has_demand & is_cut_off].tolist():
        yield Finding(
            Code.NO_OPEN_ROUTE,
            "",
            f"No open route from donors or from a store reaches {names(cut_off)} in the coming two weeks.",
            Severity.ACT_TODAY,
        )


def _at_risk_today(night: Night, shelves: Shelves) -> Iterator[Finding]:
    chance, hospitals = shelves.stockout_probability, _hospitals(night)
    worst = chance.max(axis=1)
    at_risk = np.argsort(-worst, kind="stable")[: np.count_nonzero(worst >= AT_RISK)]
    if len(at_risk):
        labels = [f"{group} " if group else "" for group in night.groups]
        each = (f"{quoted(hospitals[at])} ({labels[chance[at].argmax()]}{worst[at]:.0%})" for at in at_risk)
        yield Finding(
            Code.SHORTAGE_RISK_TODAY,
            "",
            f"Patients are at risk of going short today at {some(each, len(at_risk))}.",
        )


def _lacking_later(night: Night, zones: Zones, outlook: Outlook) -> Iterator[Finding]:
    days = slice(1, max(night.problem.horizon, 2))
    short, demand = outlook.short[:, days], zones.total(night.mean.sum(axis=1))[:, days]
    is_lacking = short > LACKING_SHARE * demand + 1e-6
    is_lacking &= (short * is_lacking).sum(axis=1, keepdims=True) >= 1
    if is_lacking.any():
        zone = np.append(zones.zone, NONE)[night.point_shelf]
        hospitals = _hospitals(night)[np.append(is_lacking.any(axis=1), False)[zone]].tolist()
        first, last = night.dates(1 + np.flatnonzero(is_lacking.any(axis=0))[[0, -1]])
        when = f"on {first}" if first == last else f"from {first} to {last}"
        yield Finding(
            Code.SUPPLY_FALLS_BEHIND,
            "",
            f"Supply falls behind demand {when}, by about {short[is_lacking].sum():,.0f} units. "
            f"The lack is shared among those at risk: {names(hospitals)}.",
            Severity.ACT_TODAY,
        )


def _missed_minimums(night: Night, shelves: Shelves) -> Iterator[Finding]:
    held = np.column_stack([shelves.this_morning, shelves.this_morning.sum(axis=1)]).round()
    shelf, group = np.nonzero(held < night.minimum)
    if len(shelf):
        places, labels = night.network.facilities.id[night.facility], [*night.groups, ""]
        each = (
            f"{quoted(places[at])} has {held[at, which]:g} of its {night.minimum[at, which]:g} "
            f"{labels[which] or 'units'}"
            for at, which in zip(shelf, group, strict=True)
        )
        yield Finding(
            Code.MINIMUM_STOCK_MISSED,
            "",
            f"The minimum stock is missed this morning: {some(each, len(shelf), '; ')}.",
        )
