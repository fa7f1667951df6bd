"""A small synthetic dispatch whose orders are written out here, so that no figure depends on the planner."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.region.networks import network_from_tables
from bloodnet.stock.orders import Orders
from bloodnet.stock.picking import pick_bags
from bloodnet.stock.problem import Product, ProductProblem
from bloodnet.stock.run import Dispatch
from bloodnet.stock.tables import TABLE_COLUMNS, DispatchTables, dispatch_totals, table_orders
from tests.stock.problems import planned


def day(later):
    return dt.date(2024, 3, 11) + dt.timedelta(days=later)


FACILITIES = [
    ("D", "Donors", "origin"),
    ("X", "Neighbour Bank", "origin"),
    ("N", "North Hall", "collection_site"),
    ("S", "South Hall", "collection_site"),
    ("T", "Central Store", "storage_facility"),
    ("A", "Ash General", "demand_point"),
    ("B", "Birch Clinic", "demand_point"),
]
DAYS = {"DN": 0, "DS": 0, "NT": 2, "ST": 1, "XT": 0, "TA": 0, "TB": 1, "BA": 0}
# A day, for A+ and O-. In all, 22 of A+ and 5 of O-.
DEMAND = {"A": [20, 4], "B": [2, 1]}
ORDERS = {
    "shipments": [
        ("TA", "T", "A", "A+", day(9), 11),
        ("TA", "T", "A", "A+", day(12), 6),
        ("TA", "T", "A", "O-", day(20), 2),
        ("TB", "T", "B", "O-", day(30), 1),
        ("BA", "B", "A", "A+", day(1), 4),
    ],
    "collections": [
        (day(0), "S", ["DS", "ST"], "T", day(1), "O-", 7),
        (day(0), "N", ["DN", "NT"], "T", day(2), None, 19),
        (day(0), "T", ["XT"], "T", day(0), "O-", 3),
        (day(1), "N", ["DN", "NT"], "T", day(3), None, 23.4),
        (day(1), "S", ["DS", "ST"], "T", day(2), None, 5.3),
    ],
    # on hand, received, sent, days of stock, chance, expiry, daily demand, shortage
    "shelves": [
        ("A", "A+", 8, 21, 0, 29 / 20, 0.04, 0.0, 20.0, 0.31),
        ("A", "O-", 4, 2, 0, 6 / 4, 0.12, 0.0, 4.0, 0.22),
        ("B", "A+", 9, 0, 4, 5 / 2, 0.005, 0.7, 2.0, 0.01),
        ("B", "O-", 0, 1, 0, 1 / 1, 0.63, 0.1, 1.0, 1.0),
        ("T", "A+", 93, 0, 17, 76 / 22, 0.0, 1.6, 22.0, 0.0),
        ("T", "O-", 9, 0, 3, 6 / 5, 0.0, 0.0, 5.0, 0.0),
    ],
    "expiring": [
        ("T", "A+", day(3), 70, 1.6, 0),
        ("B", "A+", day(1), 8, 4.2, 4),
        ("T", "O-", day(25), 6, 0.02, 0),
    ],
}


def problem(shelves):
    ids, names, kinds = zip(*FACILITIES, strict=True)
    tables = {
        "facilities": {
            "facility": ids,
            "name": names,
            "kind": kinds,
            "holds_stock": [key in shelves for key in ids],
        },
        "links": {
            "link": list(DAYS),
            "from": [link[0] for link in DAYS],
            "to": [link[1] for link in DAYS],
            "days": list(DAYS.values()),
        },
        "demand_points": {"facility": list(DEMAND), "shortage_penalty": [900, 900]},
    }
    network = network_from_tables("Vale", tables, as_of=day(-1), settings={"horizon": 3}, has_stock=True)
    # Thirty units in testing, which are 27 of A+ and 3 of O- by the donors' shares, and five of O-.
    later = {"blood_group": ["", "O-"], "available": pd.to_datetime([day(1), day(2)]), "units": [30, 5]}
    mean = np.repeat(np.array(list(DEMAND.values()), float)[:, :, None], 21, axis=2)
    return ProductProblem(
        network=network,
        product=Product("red cells", 35, "red_cells", 10, 50, 1),
        blood_groups=pd.DataFrame({"blood_group": ["A+", "O-"], "donor_share": [0.9, 0.1]}),
        stock=pd.DataFrame(later).assign(
            facility="T", expiry=pd.Timestamp(day(33)), unit_id="", product_code=""
        ),
        minimum_stock=pd.DataFrame(columns=["facility", "blood_group", "units"]),
        calendar=pd.DataFrame(columns=["link", "date", "until", "capacity"]),
        demand_mean=mean,
        demand_variance=mean,
    )


def dispatch(run_id=1, changes=(), with_shelves="TAB", **tables):
    """`tables` take the place of those in ORDERS."""
    night = problem(with_shelves)
    rows = ORDERS | tables
    rows["shipments"] = [(*row, "rescue" if row[0] == "BA" else "cover") for row in rows["shipments"]]
    rows["collections"] = [(*row, "order" if row[0] == day(0) else "outlook") for row in rows["collections"]]
    rows["shelves"] = [(*row, 0.0, 0.0, 0.0, None) for row in rows["shelves"]]
    frames = {name: pd.DataFrame(rows[name], columns=list(TABLE_COLUMNS[name])) for name in rows}
    bags = pick_bags(night, table_orders(night, frames["shipments"], frames["collections"]))
    orders = DispatchTables(**frames, bags=bags)
    return Dispatch(
        run_id=run_id,
        region="Vale",
        product="red cells",
        purpose="what_if" if changes else "plan",
        status="checked",
        started_at="2024-03-11 05:00:00",
        method="auto",
        changes=changes,
        reason=None,
        findings=(),
        versions={},
        digest=None,
        inputs_digest=None,
        totals=dispatch_totals(night, orders),
        network=night.network,
        assumptions=("An expired unit costs 50.",),
        problem=night,
        tables=orders,
    )


def dispatch_of(region, *lines):
    """A run of any problem with these orders, and with the risks that follow from them."""
    plan = planned(region, lambda _: Orders(lines))
    return replace(
        dispatch(), network=region.network, problem=region, tables=plan.tables, findings=plan.findings
    )
