"""Apply changes to a fitted network's links and demand points, and check what comes of them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from bloodnet.analysis.changes import Change, row_ids
from bloodnet.errors import InputError
from bloodnet.findings import capped
from bloodnet.model.arrays import Floats
from bloodnet.model.network import Network
from bloodnet.region.declarations import Column
from bloodnet.region.networks import as_typed, filled
from bloodnet.region.rules import TOTAL_LOSS, Breach, bounds_fault, breaches, one_minus, out_of_bounds
from bloodnet.region.tables import TABLES


def with_links_changed(network: Network, changes: Sequence[Change]) -> Network:
    # A loss and a multiplier are one number, so each change must see those before it.
    for is_loss, in_a_row in groupby(changes, lambda change: change.column.name == "loss"):
        network = (_with_losses if is_loss else _with_link_numbers)(network, list(in_a_row))
    return network


def _with_losses(network: Network, changes: Sequence[Change]) -> Network:
    before = network.links.multiplier
    loss = _edited(network, {"loss": one_minus(before)}, changes)["loss"]
    _refuse(network, "links", [Breach("loss", loss == 1, lambda _: TOTAL_LOSS)])
    multiplier = np.where(loss == one_minus(before), before, one_minus(loss))
    return replace(network, links=replace(network.links, multiplier=multiplier))


def _with_link_numbers(network: Network, changes: Sequence[Change]) -> Network:
    edited = _edited(network, as_typed(network, "links"), changes)
    numbers = {name: filled(TABLES["links"][name], values, len(values)) for name, values in edited.items()}
    return replace(network, links=replace(network.links, **numbers))


def with_demand_changed(network: Network, changes: Sequence[Change]) -> Network:
    """New bounds are typed bounds: they come as a pair, win over history, and are scaled like any demand."""
    points = network.demand_points
    typed = as_typed(network, "demand_points")
    scale = float(network.settings.get("demand_scale", 1))
    changes, retyped = list(changes), np.zeros(len(points.low), dtype=bool)
    for place, change in enumerate(changes):
        if change.column.name in ("demand_low", "demand_high") and not change.multiplies:
            retyped[change.rows_in(network)] = True
            changes[place] = replace(change, value=scale * float(str(change.value)))
    for name in ("demand_low", "demand_high"):
        typed[name][retyped & (points.observations > 0)] = np.nan
    edited = _edited(network, typed, changes)
    low, high = (edited.pop(name, typed[name]) for name in ("demand_low", "demand_high"))
    changed = replace(
        points,
        **{name: filled(TABLES["demand_points"][name], values, len(low)) for name, values in edited.items()},
        distribution=np.where(retyped, "uniform", points.distribution),
        low=np.where(np.isnan(low), points.low, low),
        high=np.where(np.isnan(low), points.high, high),
        sample=tuple(
            sample[:0] if new else sample for sample, new in zip(points.sample, retyped, strict=True)
        ),
        observations=np.where(retyped, 0, points.observations),
        mean=np.where(retyped, np.nan, points.mean),
        variance=np.where(retyped, np.nan, points.variance),
    )
    return replace(network, demand_points=changed)


def _edited(network: Network, typed: Mapping[str, Floats], changes: Sequence[Change]) -> dict[str, Floats]:
    """The columns that the changes touch. As in the files, NaN is a blank."""
    edited = {change.column.name: typed[change.column.name].astype(float) for change in changes}
    for change in changes:
        name, rows = change.column.name, change.rows_in(network)
        values, value = edited[name], np.nan if change.value is None else float(change.value)
        if change.multiplies:
            _refuse_blanks(change, values[rows])
        with np.errstate(over="ignore"):
            values[rows] = values[rows] * value if change.multiplies else value
    table = changes[0].table
    broken = [_beyond_bounds(TABLES[table][name], values) for name, values in edited.items()]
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
