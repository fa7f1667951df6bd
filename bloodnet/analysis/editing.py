"""Apply changes to a fitted network's links and demand points, and check what comes of them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bloodnet.analysis.changes import Change, row_ids
from bloodnet.errors import InputError
from bloodnet.findings import capped
from bloodnet.model.arrays import Floats
from bloodnet.model.network import LINK_NUMBERS, Network
from bloodnet.region.columns import Column, column_of
from bloodnet.region.rules import Breach, bounds_fault, breaches, out_of_bounds


def with_links_changed(network: Network, changes: Sequence[Change]) -> Network:
    links = network.links
    typed = {name: getattr(links, name) for name in LINK_NUMBERS}
    for name in ("cost_power", "cost_exponent"):
        typed[name] = np.where(links.cost_power > 0, typed[name], np.nan)
    typed["capacity"] = np.where(np.isinf(links.capacity), np.nan, links.capacity)
    numbers: dict[str, Any] = {
        name: np.where(np.isnan(values), float(str(column_of("links", name).default)), values)
        for name, values in _edited(network, typed, changes).items()
    }
    return replace(network, links=replace(links, **numbers))


def with_demand_changed(network: Network, changes: Sequence[Change]) -> Network:
    """New bounds are typed bounds: they come as a pair, win over history, and are scaled like any demand."""
    points = network.demand_points
    typed = {
        "shortage_penalty": points.shortage_penalty,
        "surplus_penalty": points.surplus_penalty,
        "demand_low": np.where(points.distribution == "uniform", points.low, np.nan),
        "demand_high": np.where(points.distribution == "uniform", points.high, np.nan),
    }
    scale = float(network.settings.get("demand_scale", 1))
    changes, retyped = list(changes), np.zeros(len(points.low), dtype=bool)
    for place, change in enumerate(changes):
        if change.column.name in ("demand_low", "demand_high") and not change.multiplies:
            retyped[change.rows_in(network)] = True
            changes[place] = replace(change, value=scale * float(str(change.value)))
    for name in ("demand_low", "demand_high"):
        typed[name][retyped & (points.observations > 0)] = np.nan
    numbers = typed | _edited(network, typed, changes)
    bounded = ~np.isnan(numbers["demand_low"])
    changed = replace(
        points,
        shortage_penalty=numbers["shortage_penalty"],
        surplus_penalty=numbers["surplus_penalty"],
        distribution=np.where(retyped, "uniform", points.distribution),
        low=np.where(bounded, numbers["demand_low"], points.low),
        high=np.where(bounded, numbers["demand_high"], points.high),
        sample=tuple(
            sample[:0] if new else sample for sample, new in zip(points.sample, retyped, strict=True)
        ),
        observations=np.where(retyped, 0, points.observations),
    )
    return replace(network, demand_points=changed)


def _edited(network: Network, typed: Mapping[str, Floats], changes: Sequence[Change]) -> dict[str, Floats]:
    """The columns that the changes touch. As in the files, NaN is a blank."""
    edited = {change.column.name: typed[change.column.name].copy() for change in changes}
    for change in changes:
        name, rows = change.column.name, change.rows_in(network)
        values, value = edited[name], np.nan if change.value is None else float(change.value)
        if change.multiplies:
            _refuse_blanks(change, values[rows])
        with np.errstate(over="ignore"):
            values[rows] = values[rows] * value if change.multiplies else value
    table = changes[0].table
    broken = [_beyond_bounds(column_of(table, name), values) for name, values in edited.items()]
    _refuse(network, table, [*broken, *breaches({**typed, **edited})])
    return edited


def _refuse_blanks(change: Change, values: Floats) -> None:
    """Multiplying a blank does nothing, and a change that does nothing is a mistake."""
    name, blank = change.column.name, np.isnan(values)
    # With `*`, links that have no capacity or power cost are simply passed over.
    if blank.all() or (blank.any() and change.table == "demand_points"):
        remedy = "Use demand_scale" if change.table == "demand_points" else f"Give it a value: {change.key}=V"
        raise InputError(f"{change}: there is no {name} to multiply. {remedy}.")


def _beyond_bounds(column: Column, values: Floats) -> Breach:
    return Breach(column.name, out_of_bounds(column, values), lambda row: bounds_fault(column, values[row]))


def _refuse(network: Network, table: str, broken: Sequence[Breach]) -> None:
    ids, faults = row_ids(network, table), []
    for breach in broken:
        rows = np.flatnonzero(breach.rows).tolist()
        lines = (f'{table}, "{ids[row]}", column "{breach.column}": {breach.fault(row)}' for row in rows)
        faults += capped(table, lines, len(rows))
    if faults:
        raise InputError(*faults)
