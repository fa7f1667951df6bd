"""What follows from a morning's orders, whoever made them: who may go short, and what may expire.

Arrays are [shelf, group] unless they say otherwise.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.findings import Code, Finding, HasFindings, first_few, quoted
from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.distributions import project_outdating
from bloodnet.stock.due_orders import firm_findings
from bloodnet.stock.kept_vans import lost_bag_findings
from bloodnet.stock.maximums import maximum_findings
from bloodnet.stock.movements import Movements, movements
from bloodnet.stock.orders import Orders
from bloodnet.stock.out_of_reach import out_of_reach
from bloodnet.stock.planner.params import (
    AT_RISK,
    LISTED_EXPIRY_SHARE,
    LISTED_EXPIRY_UNITS,
    NARROW_LINK_UNITS,
    SAFE_FROM_EXPIRY,
    TINY,
)
from bloodnet.stock.problem import ProductProblem, week_mean
from bloodnet.stock.product_data import Lots, ProductData, product_data
from bloodnet.stock.shared_shelves import Risk
from bloodnet.stock.sourcing import Zones
from bloodnet.stock.store_risk import StoreRisk
from bloodnet.stock.tables import TABLE_COLUMNS
from bloodnet.stock.until_next_van import Waits, find_waits


@dataclass(frozen=True, eq=False, repr=False)
class Projection(HasFindings):
    """One product's. The tables have the `TABLE_COLUMNS` of the same names."""

    shelves: pd.DataFrame
    expiring: pd.DataFrame
    findings: tuple[Finding, ...]  # its own, and the policy's


class _Stock(NamedTuple):
    """Units. Each is [shelf, group, life] unless it says otherwise."""

    lives: Ints  # the days left, at each place on the last axis
    on_hand: Floats
    sent: Floats
    received: Floats  # today or later
    # On hand, in transit and collected today: without the shipments, and with them.
    unmoved: Floats
    moved: Floats
    this_morning: Floats  # [shelf, group]: what today's patients find on the shelf


def project(problem: ProductProblem, orders: Orders) -> Projection:
    """The risks that one product is left with. The orders must be ones that can be carried out."""
    orders = orders.of_product(problem.product.name)
    if problem.separated_into:  # donations lie on no shelf, and their components bear the risks
        shelves, expiring = (pd.DataFrame(columns=TABLE_COLUMNS[name]) for name in ("shelves", "expiring"))
        unmet = firm_findings(product_data(problem), orders.lines)
        return Projection(shelves, expiring, (*unmet, *orders.findings[problem.product.name]))
    waits = find_waits(problem, orders)
    data, lots = waits.data, movements(waits.data, orders)
    stock, today = _stock(data, lots), waits.risk_today(lots.moved)
    # What is still to come is not counted as expiring here, but it does take its turn in the queue.
    unmoved, moved = outdating(
        data, waits.zones, stock.lives, np.stack([stock.unmoved, stock.moved]), today.other_use
    )
    expiry_unless_moved = unmoved * stock.on_hand / np.maximum(stock.unmoved, TINY)
    held = (stock.on_hand - stock.sent + stock.received).clip(0)
    expiry = (moved * held / np.maximum(stock.moved, TINY)).sum(axis=-1)
    return Projection(
        _shelves_table(waits, stock, today.risk, expiry),
        _expiring_table(data, stock, expiry_unless_moved),
        (
            *lost_bag_findings(problem),
            *firm_findings(data, orders.lines),
            *maximum_findings(data, orders.lines),
            *out_of_reach(waits, lots.moved),
            *_too_narrow(data),
            *StoreRisk(waits, lots.moved, today.outflow.unanswered).findings(),
            *_at_risk_today(data, today.risk.chance),
            *orders.findings[problem.product.name],
            *_missed_minimums(data, stock.this_morning),
        ),
    )


def _stock(data: ProductData, lots: Movements) -> _Stock:
    moved = lots.moved
    lives, today = np.unique(moved.life), moved.only(moved.arrival == 0)

    def by_life(some: Lots) -> Floats:
        return some.units_by(np.searchsorted(lives, some.life), (*data.shape, len(lives)))

    return _Stock(
        lives=lives,
        on_hand=by_life(data.stock.only(data.stock.is_on_hand)),
        sent=by_life(lots.sent),
        received=by_life(lots.received),
        unmoved=by_life(lots.unmoved),
        moved=by_life(moved),
        this_morning=by_life(today).sum(axis=-1),
    )


def outdating(data: ProductData, zones: Zones, lives: Ints, units: Floats, other_use: Floats) -> Floats:
    """Those of the `units` that are expected to expire. Both are [case, shelf, group, life].

    A depot's units are wanted by the hospitals that it supplies, once those have used their own.
    Today's `other_use` is taken to go on every day.
    """
    depot = zones.depot
    mean, variance = data.demand.average + TINY, data.demand.average_variance + TINY
    # The calls on a store vary as the region's demand does.
    dispersion = np.where(
        data.shelves.has_patients[:, None], variance / mean, variance.sum() / (mean.sum() or 1)
    )
    demand = np.array(data.demand.before(lives[None, None]))
    demand += np.stack([other_use, other_use * dispersion])[..., None] * lives
    expired = np.zeros(units.shape)
    expired[:, ~zones.is_depot] = _expired(units[:, ~zones.is_depot], demand[:, ~zones.is_depot])

    def downstream(values: Floats) -> Floats:
        return np.stack([zones.downstream(part)[depot] for part in values])

    in_zone = _expired(units[:, depot] + downstream(units - expired), demand[:, depot] + downstream(demand))
    # A hospital's own units go first, so what expires is the depot's, though it may be of a later date.
    lost, at_depot = np.zeros(in_zone.shape[:-1]), units[:, depot]
    for life in range(len(lives)):
        lost += in_zone[..., life]
        in_zone[..., life] = np.minimum(lost, at_depot[..., life])
        lost -= in_zone[..., life]
    expired[:, depot] = in_zone
    return expired


def _expired(units: Floats, demand: Floats) -> Floats:
    """`demand` is the mean and the variance of all demand until each life ends: [2, shelf, group, life]."""
    mean, variance = (np.broadcast_to(moment, units.shape) for moment in demand)
    is_at_risk: Flags = (units.cumsum(axis=-1) > mean - SAFE_FROM_EXPIRY * np.sqrt(variance)) & (units > 0)
    rows = is_at_risk.any(axis=-1)
    expired = np.zeros(units.shape)
    by_period = (np.diff(moment[rows], prepend=0) for moment in (mean, variance))
    expired[rows] = project_outdating(units[rows], *by_period).expired
    return expired


def _shelves_table(waits: Waits, stock: _Stock, risk: Risk, expiry: Floats) -> pd.DataFrame:
    data, zones = waits.data, waits.zones
    ids, points, groups = data.network.facilities.id, data.network.demand_points.facility, data.shape[1]
    listed = np.union1d(data.shelves.facility, points)

    def column(by_shelf: Floats | None = None, by_point: Floats | None = None) -> Floats:
        values = np.zeros((len(ids), groups))
        for rows, part in ((data.shelves.facility, by_shelf), (points, by_point)):
            if part is not None:
                values[rows] = part
        return values[listed].ravel()

    on_hand, received, sent = (
        column(each.sum(axis=-1)) for each in (stock.on_hand, stock.received, stock.sent)
    )
    week = week_mean(data.demand.mean)
    daily = column(week + zones.downstream(week), week_mean(data.problem.demand_mean))
    next_van = np.full(len(ids), None, object)
    next_van[data.shelves.facility] = [waits.date(day) for day in waits.next_van]
    columns = (
        np.repeat(ids[listed], groups),
        _group_names(data, np.tile(np.arange(groups), len(listed))),
        *(units.round().astype(int) for units in (on_hand, received, sent)),
        (on_hand + received - sent).clip(0) / np.where(daily > 0, daily, np.nan),
        column(by_point=risk.chance).round(6),
        column(expiry).round(6),
        daily,
        *(
            column(by_point=values).round(6)
            for values in (risk.units, risk.urgent_chance, risk.urgent_units, risk.urgent_cost)
        ),
        pd.Series(np.repeat(next_van[listed], groups), dtype=object),
    )
    return pd.DataFrame(dict(zip(TABLE_COLUMNS["shelves"], columns, strict=True)))


def _expiring_table(data: ProductData, stock: _Stock, expected: Floats) -> pd.DataFrame:
    is_likely = expected >= np.minimum(LISTED_EXPIRY_SHARE * stock.on_hand, LISTED_EXPIRY_UNITS)
    shelf, group, life = lot = np.nonzero((stock.on_hand > 0) & is_likely)
    columns = (
        data.network.facilities.id[data.shelves.facility[shelf]],
        _group_names(data, group),
        (np.datetime64(data.problem.date) + stock.lives[life] - 1).astype(object),
        stock.on_hand[lot].round().astype(int),
        expected[lot].round(6),
        np.minimum(stock.sent, stock.on_hand)[lot].round().astype(int),
    )
    return pd.DataFrame(dict(zip(TABLE_COLUMNS["expiring"], columns, strict=True)))


def _group_names(data: ProductData, group: Ints) -> pd.Series:
    return pd.Series(np.array([name or None for name in data.problem.groups], object)[group], dtype=object)


def _too_narrow(data: ProductData) -> Iterator[Finding]:
    """Hospitals that hold no stock, and whose open links cannot bring all that they use."""
    demand, hospitals = data.demand, data.problem.hospitals
    turned_away = (1 - demand.shares.by_point(len(hospitals))) * demand.point_is_served
    lacking = 7 * week_mean(demand.at_points[0].sum(axis=1) * turned_away)
    worst_first = np.argsort(-lacking, kind="stable")[: np.count_nonzero(lacking >= NARROW_LINK_UNITS)]
    if len(worst_first):
        each = (f"about {lacking[at]:,.0f} at {quoted(hospitals[at])}" for at in worst_first)
        yield Finding(
            Code.LINK_TOO_NARROW,
            "",
            "Where no stock is held, the links cannot bring every unit that patients need. Units short in "
            f"the coming week: {first_few(each, len(worst_first))}. Raise the link's capacity, give it an "
            "urgent_cost, or set holds_stock to yes.",
        )


def _at_risk_today(data: ProductData, chance: Floats) -> Iterator[Finding]:
    worst, hospitals = chance.max(axis=1), data.problem.hospitals
    at_risk = np.argsort(-worst, kind="stable")[: np.count_nonzero(worst >= AT_RISK)]
    if len(at_risk):
        labels = [f"{group} " if group else "" for group in data.problem.groups]
        each = (f"{quoted(hospitals[at])} ({labels[chance[at].argmax()]}{worst[at]:.0%})" for at in at_risk)
        yield Finding(
            Code.SHORTAGE_RISK_TODAY,
            "",
            f"Patients are at risk of going short today at {first_few(each, len(at_risk))}.",
        )


def _missed_minimums(data: ProductData, this_morning: Floats) -> Iterator[Finding]:
    held, minimum = np.column_stack([this_morning, this_morning.sum(axis=1)]).round(), data.shelves.minimum
    shelf, group = np.nonzero(held < minimum)
    if len(shelf):
        places, labels = data.network.facilities.id[data.shelves.facility], [*data.problem.groups, ""]
        each = (
            f"{quoted(places[at])} has {held[at, which]:g} of its {minimum[at, which]:g} "
            f"{labels[which] or 'units'}"
            for at, which in zip(shelf, group, strict=True)
        )
        yield Finding(
            Code.MINIMUM_STOCK_MISSED,
            "",
            f"The minimum stock is missed this morning: {first_few(each, len(shelf), '; ')}.",
        )
