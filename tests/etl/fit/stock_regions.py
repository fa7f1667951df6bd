"""A small synthetic region with stock, as clean tables, to vary."""

import datetime as dt

import numpy as np
import pandas as pd

from bloodnet.region.region import Region, blanks, clean_table
from bloodnet.region.tables import TABLES

AS_OF = dt.date(2025, 6, 29)  # a Sunday
DAILY = {"A": {"O+": 12, "A+": 6, "O-": 2}, "B": {"O+": 3, "A+": 1}}


def day(offset):
    return AS_OF + dt.timedelta(offset)


def table(name, rows):
    columns = {}
    for column in TABLES[name].kept_columns:
        values = pd.Series([row.get(column.name, blanks(column, 1)[0]) for row in rows], dtype=object)
        kind = "datetime64[s]" if column.type == "date" else float if column.is_number else "str"
        is_key = TABLES[name].history_key and kind == "str"
        columns[column.name] = values.astype(kind).astype("category") if is_key else values.astype(kind)
    return clean_table(name, columns)


def history(daily=DAILY, days=56, product="rbc", last=0):
    return [
        {
            "facility": facility,
            "date": day(last - back),
            "product": product,
            "blood_group": group,
            "units": units,
        }
        for back in range(days)
        for facility, groups in daily.items()
        for group, units in groups.items()
    ]


def noisy_history(seed=0, **more):
    random = np.random.default_rng(seed)
    return [row | {"units": random.poisson(row["units"])} for row in history(**more)]


def lot(group="O+", units=10, facility="S", expiry=20, product="rbc", **more):
    return dict(
        facility=facility, product=product, blood_group=group, expiry=day(expiry), units=units, **more
    )


def link(name, tail, head, **more):
    return {"link": name, "from": tail, "to": head, **more}


def order(when, units, group="", link="a", **more):
    """A firm order, for some weekdays or for so many days after AS_OF."""
    days = {"weekdays": when} if isinstance(when, str) else {"date": day(when)}
    return {"link": link, "units": units, "blood_group": group, "product": "rbc", **days, **more}


def listed(problem):
    """The day, group and units of each of its firm orders."""
    rows = problem.firm_orders.itertuples()
    return [(row.weekdays or f"{row.date:%m-%d}", row.blood_group, row.units) for row in rows]


ROWS = {
    "facilities": [
        {"facility": facility, "kind": kind}
        for facility, kind in zip(
            "OSAB", ("origin", "storage_facility", "demand_point", "demand_point"), strict=True
        )
    ],
    "links": [
        link("in", "O", "S", cost_linear=90, multiplier=0.9),
        link("a", "S", "A", cost_linear=100),
        link("b", "S", "B", cost_linear=150),
    ],
    "demand_points": [
        {"facility": "A", "shortage_penalty": 1000},
        {"facility": "B", "shortage_penalty": 3000},
    ],
    "demand_history": history(),
    "link_history": [],
    "products": [{"product": "rbc", "shelf_life": 35, "compatibility": "red_cells"}],
    "stock": [lot(), lot("A+", 5, "A"), lot("O-", 0, "B")],
}


def stock_region(settings=None, shuffle=None, **rows):
    """The region, with these rows in place of its own. `shuffle` is a seed for the order of all rows."""
    tables = {name: table(name, given) for name, given in (ROWS | rows).items()}
    if shuffle is not None:
        tables = {
            name: t.sample(frac=1, random_state=shuffle, ignore_index=True) for name, t in tables.items()
        }
    return Region("test", **tables, settings=settings or {})
