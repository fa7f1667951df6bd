"""Do the pick lists and the shelves table agree with the orders? A part of the check: see validate.py."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from bloodnet.findings import quoted
from bloodnet.stock.orders import Order
from bloodnet.stock.tables import LinkEnds, route_name
from bloodnet.stock.validate_firm import Lot

Row = dict[str, Any]


def bag_faults(
    rows: list[Row], shipments: Iterable[Order], ends: LinkEnds, on_hand: Counter[tuple[Lot, str]]
) -> Iterator[str]:
    """`on_hand` is by lot and bag number."""
    unlisted: Counter[tuple[str, str, str, str, dt.date]] = Counter()
    for order in shipments:
        shelves = ends.tail[order.route[0]], ends.head[order.route[-1]]
        unlisted[route_name(order.route), *shelves, order.blood_group, order.last_day] += order.units
    left = on_hand.copy()
    for row in rows:
        kind = row_group(row), as_date(row["expiry"])
        unlisted[row["link"], row["from"], row["to"], *kind] -= row["units"]
        left[(row["from"], *kind), _number(row)] -= row["units"]
        left[(row["to"], *kind), _number(row)] += row["units"]
    for (link, _, _, group, expiry), units in unlisted.items():
        if units:
            wrong = (
                f"lacks {units_of(units, group)}" if units > 0 else f"has {units_of(-units, group)} too many"
            )
            yield f"The pick list of {quoted(link)} {wrong} of expiry {expiry}."
    for ((facility, _, _), number), units in left.items():
        if number and units < 0:
            yield f"Bag {quoted(number)} is picked at {quoted(facility)} more often than it is there."


def listed_bags(rows: list[Row]) -> Counter[tuple[str, Lot, str]]:
    """The units on the pick lists, by route name, lot and bag number."""
    listed: Counter[tuple[str, Lot, str]] = Counter()
    for row in rows:
        listed[row["link"], (row["from"], row_group(row), as_date(row["expiry"])), _number(row)] += row[
            "units"
        ]
    return listed


def count_faults(rows: list[Row], counts: Mapping[str, Counter[tuple[str, str]]]) -> Iterator[str]:
    """`counts` has each column's true units, by facility and group."""
    for column in ("on_hand", "received", "sent"):
        stated: Counter[tuple[str, str]] = Counter()
        for row in rows:
            stated[row["facility"], row_group(row)] += row[column]
        counted = counts[column]
        for facility, group in sorted({*stated, *counted}):
            if stated[facility, group] != counted[facility, group]:
                yield (
                    f"The shelves table gives {column} at {quoted(facility)} as "
                    f"{units_of(stated[facility, group], group)}, but it is {counted[facility, group]:g}."
                )


def _number(row: Row) -> str:
    return row["unit_id"] if isinstance(row["unit_id"], str) else ""


def dict_rows(table: pd.DataFrame) -> list[Row]:
    columns = [
        (table[name].to_numpy("datetime64[D]") if table[name].dtype.kind == "M" else table[name]).tolist()
        for name in table
    ]
    return [dict(zip(table.columns.tolist(), row, strict=True)) for row in zip(*columns, strict=True)]


def as_date(value: dt.date) -> dt.date:
    return value.date() if isinstance(value, dt.datetime) else value


def row_group(row: Row) -> str:
    return row["blood_group"] if isinstance(row["blood_group"], str) else ""


def units_of(units: float, group: str) -> str:
    return f"{units:g} {group or ('unit' if units == 1 else 'units')}"
