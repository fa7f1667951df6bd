"""Changes to `minimum_stock` and `maximum_stock`: `TABLE.FACILITY.units`, or `TABLE.FACILITY:GROUP.units`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.analysis.changes import Change
from bloodnet.errors import InputError, did_you_mean
from bloodnet.findings import quoted
from bloodnet.region.region import Region
from bloodnet.region.rules import bounds_fault, out_of_bounds
from bloodnet.region.stock_limits import clash
from bloodnet.region.values.blood import blood_group


def with_limits_changed(region: Region, changes: Sequence[Change]) -> Region:
    """`=` gives every product that limit, and `*=` scales the rows that there are, rounding down."""
    for change in changes:
        rows = (_scaled if change.multiplies else _assigned)(region, change)
        region = replace(region, **{change.table: rows})  # type: ignore[arg-type]
    for change in changes:
        _refuse_clashes(region, change)
    return region


def _place(region: Region, change: Change) -> tuple[list[str], str]:
    """The shelves that it names, and the group. "" is the total."""
    ids, shelves = (
        list(region.facilities["facility"]),
        list(region.facilities["facility"][region.holds_stock()]),
    )
    name, group = change.row, ""
    if ":" in name and name not in ids:
        name, _, written = name.rpartition(":")
        if not (group := blood_group(written) or ""):
            raise InputError(
                f"{change}: {quoted(written)} is no blood group. Write FACILITY:O-, or FACILITY."
            )
    if name != "*" and name not in shelves:
        raise InputError(f"{change}: no facility {quoted(name)} holds stock.{did_you_mean(name, shelves)}")
    return shelves if name == "*" else [name], group


def _is_named(region: Region, change: Change) -> "pd.Series[bool]":
    """For each row of its table. Of plasma, AB, AB+ and AB- are one group."""
    (shelves, group), rows = _place(region, change), getattr(region, change.table)
    is_plasma = rows["product"].isin(list(filter(region.ignores_rhd, region.products["product"])))
    is_same_abo = rows["blood_group"].str.rstrip("+-") == group.rstrip("+-")
    is_of_group = (rows["blood_group"] == group) | (is_plasma & is_same_abo)
    is_named: pd.Series[bool] = is_of_group & rows["facility"].isin(shelves)
    return is_named


def _assigned(region: Region, change: Change) -> pd.DataFrame:
    (shelves, group), rows = _place(region, change), getattr(region, change.table)
    added = [
        {"facility": shelf, "units": change.value, "product": product, "blood_group": group}
        for shelf in shelves
        for product in region.products["product"]
    ]
    new = pd.DataFrame(added, columns=rows.columns).astype(rows.dtypes)
    return pd.concat([rows[~_is_named(region, change)], new], ignore_index=True)


def _scaled(region: Region, change: Change) -> pd.DataFrame:
    rows: pd.DataFrame = getattr(region, change.table)
    if not (is_named := _is_named(region, change)).any():
        raise InputError(f"{change}: there is no such row to multiply. Give it a value: {change.key}=V.")
    units = rows["units"].mask(is_named, np.floor((rows["units"] * float(str(change.value))).round(6)))
    if out_of_bounds(change.column, units.to_numpy()).any():
        raise InputError(f"{change}: {bounds_fault(change.column, units.max())}")
    return rows.assign(units=units)


def _refuse_clashes(region: Region, change: Change) -> None:
    shelves, minimums, maximums = _place(region, change)[0], region.minimum_stock, region.maximum_stock
    for (shelf, product), own in maximums[maximums["facility"].isin(shelves)].groupby(
        ["facility", "product"]
    ):
        asked = minimums[(minimums["facility"] == shelf) & (minimums["product"] == product)]
        least, most = (dict(zip(rows["blood_group"], rows["units"], strict=True)) for rows in (asked, own))
        for group in most:
            if fault := clash(least, most, group, ignores_rhd=region.ignores_rhd(str(product))):
                raise InputError(f"{change}: of {product}, {quoted(str(shelf))} {fault}")
