"""Dispatches whose orders are typed rather than planned, so that a test knows what must be shown."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.region.networks import network_from_tables
from bloodnet.stock.picking import pick_bags
from bloodnet.stock.problem import Product, ProductProblem
from bloodnet.stock.run import Dispatch
from bloodnet.stock.tables import TABLE_COLUMNS, DispatchTables, dispatch_totals, table_orders

TODAY = dt.date(2025, 7, 1)
GROUPS = ("O-", "O+", "A-", "A+", "B-", "B+", "AB-", "AB+")
SUPPLIERS = {
    "donors": ("origin", "Donors"),
    "abroad": ("origin", "Imports"),
    "hall": ("collection_site", "Town Hall"),
    "store": ("storage_facility", "Main Store"),
    "hub": ("distribution_center", "North Hub"),
}
DAILY_DEMAND = 2  # of each group, at each hospital


def day(offset):
    return TODAY + dt.timedelta(days=offset)


def typed_dispatch(
    hospitals, stock, shipments, collections=(), *, groups=GROUPS, risks=(), expiring=(), names=(), **record
):
    """A link is named "from>to", and takes a day if it leads to C. Dates are days from today.

    stock: facility, group, expiry, units, bag number. shipments: link, group, expiry, units.
    collections: date, route, group, units. risks: (facility, group) to its chance and its units short.
    expiring: facility, group, expiry, units, expected to expire unless moved, moved.
    """
    record = {"run_id": 7, "region": "Vale", "product": "red cells", "changes": (), "findings": ()} | record
    kinds = SUPPLIERS | {key: ("demand_point", name) for key, name in hospitals.items()}
    links = sorted({row[0] for row in shipments} | {"donors>hall", "hall>store", "abroad>store"})
    tail, head = zip(*(link.split(">") for link in links), strict=True)
    tables = {
        "facilities": {
            "facility": list(kinds),
            "kind": [kind for kind, _ in kinds.values()],
            "holds_stock": [key in ("store", "hub", *hospitals) for key in kinds],
            "name": [dict(names).get(key, name) for key, (_, name) in kinds.items()],
        },
        "links": {"link": links, "from": tail, "to": head, "days": [int(to == "C") for to in head]},
        "demand_points": {"facility": list(hospitals)},
    }
    settings = {"horizon": 14, "currency": "EUR"}
    network = network_from_tables(record["region"], tables, as_of=day(-1), settings=settings, has_stock=True)
    stock = pd.DataFrame(stock, columns=["facility", "blood_group", "expiry", "units", "unit_id"]).assign(
        product_code=""
    )
    dates = {"expiry": list(map(day, stock["expiry"])), "available": TODAY}
    demand = np.full((len(hospitals), len(groups), 21), float(DAILY_DEMAND))
    problem = ProductProblem(
        network,
        Product(record["product"], 35, "exact", 0, 0, 0),
        pd.DataFrame({"blood_group": groups, "donor_share": 1 / len(groups)}),
        stock.assign(**dates).astype(dict.fromkeys(dates, "datetime64[s]")),
        pd.DataFrame(columns=["facility", "blood_group", "units"]),
        pd.DataFrame(columns=["link", "date", "until", "capacity"]),
        demand,
        demand,
    )
    sent = _table(
        "shipments", [(link, *link.split(">"), g or None, day(e), n, "cover") for link, g, e, n in shipments]
    )
    collected = [
        (
            day(when),
            route[0].split(">")[1],
            route,
            "store",
            day(when + 2),
            group,
            float(units),
            "outlook" if when else "order",
        )
        for when, route, group, units in collections
    ]
    expiring = _table("expiring", [(at, group or None, day(e), *rest) for at, group, e, *rest in expiring])
    shelves = _shelves(problem, hospitals, sent, dict(risks), expiring)
    collected = _table("collections", collected)
    orders = DispatchTables(
        sent, collected, shelves, expiring, pick_bags(problem, table_orders(problem, sent, collected))
    )
    return Dispatch(
        **{"purpose": "what_if" if record["changes"] else "plan", "assumptions": ()} | record,
        **{"status": "checked", "started_at": "2025-07-01 02:00:00", "method": "", "reason": None},
        **{"versions": {"bloodnet": "0"}, "digest": "d", "inputs_digest": "i", "network": network},
        totals=dispatch_totals(problem, orders),
        problem=problem,
        tables=orders,
    )


def _table(name, rows):
    return pd.DataFrame(rows, columns=TABLE_COLUMNS[name])


def _shelves(problem, hospitals, sent, risks, expiring):
    def sums(rows, where, column="units"):
        return rows.fillna({"blood_group": ""}).groupby([where, "blood_group"])[column].sum().to_dict()

    lost = expiring.assign(lost=(expiring["expected_expiry_unless_moved"] - expiring["moved"]).clip(lower=0))
    totals = (
        sums(problem.stock, "facility"),
        sums(sent, "to"),
        sums(sent, "from"),
        sums(lost, "facility", "lost"),
    )
    rows = []
    for facility in ("store", "hub", *hospitals):
        demand = float(DAILY_DEMAND * (1 if facility in hospitals else len(hospitals)))
        for group in problem.groups:
            held, came, went, expiry = (total.get((facility, group), 0) for total in totals)
            chance, short = risks.get((facility, group), (0.0, 0.0))
            days = (held + came - went) / demand
            rows.append(
                (facility, group or None, held, came, went, days, chance, float(expiry), demand, short)
            )
    return _table("shelves", [(*row, 0.0, 0.0, 0.0, None) for row in rows])


def red_cells(**more):
    """The hub holds one bag of O+, is sent three more, and sends three on."""
    stock = [("store", "O+", 10, 1, f"W{n:03}") for n in range(1, 6)]
    stock += [("hub", "O+", 10, 1, "W100"), ("store", "O-", 20, 1, "W200"), ("store", "O-", 20, 4, "")]
    stock += [
        ("A", "O-", 2, 1, "W300"),
        ("A", "O-", 2, 1, "W300"),
        ("A", "O-", 2, 6, ""),
        ("C", "O+", 5, 12, ""),
    ]
    shipments = [
        *[("store>hub", "O+", 10, 3), ("hub>A", "O+", 10, 2), ("hub>B", "O+", 10, 1)],
        *[("store>C", "O+", 10, 2), ("store>C", "O-", 20, 3), ("A>B", "O-", 2, 2)],
    ]
    donors = ["donors>hall", "hall>store"]
    collections = [(0, donors, None, 30), (0, ["abroad>store"], "O-", 4), (1, donors, None, 12.5)]
    return typed_dispatch(
        {"A": "Ash General", "B": "Birch Clinic", "C": "Cedar Isle"},
        *(stock, shipments, collections),
        groups=("O-", "O+"),
        risks={("B", "O+"): (0.6, 1.1), ("B", "O-"): (0.7, 0.5), ("A", "O+"): (0.3, 0.54)},
        expiring=[("A", "O-", 2, 8, 3.0, 2)],
        **more,
    )


def platelets(**more):
    """With no groups and no bag numbers."""
    hospitals = {"A": "Ash General", "B": "Birch Clinic", "C": "Cedar Isle"}
    record = {"run_id": 8, "product": "platelets"} | more
    return typed_dispatch(
        hospitals, [("store", "", 3, 9, "")], [("store>C", "", 3, 5)], groups=("",), **record
    )


def changed(dispatch, reasons=None, **fields):
    """With these fields of its problem, and its bags picked again. `reasons` has one for each shipment."""
    problem = replace(dispatch.problem, **fields)
    sent = dispatch.shipments.assign(reason=reasons) if reasons else dispatch.shipments
    bags = pick_bags(problem, table_orders(problem, sent, dispatch.collections))
    return replace(dispatch, problem=problem, tables=replace(dispatch.tables, shipments=sent, bags=bags))


def with_vans(dispatch, rounds=(), maximums=(), shelves=(), **columns):
    """Each of `columns` gives some links their value. `shelves` does the same for (facility, group) rows."""
    network, table = dispatch.network, dispatch.shelves.copy()
    for name, values in columns.items():
        given = getattr(network.links, name).copy()
        for link, value in values.items():
            given[network.links.id == link] = value
        network = replace(network, links=replace(network.links, **{name: given}))
    for name, values in dict(shelves).items():
        places = zip(table["facility"], table["blood_group"].fillna(""), table[name], strict=True)
        table[name] = [values.get((at, group), values.get(at, was)) for at, group, was in places]
    problem = replace(
        dispatch.problem,
        network=network,
        rounds=pd.DataFrame(dict(rounds).items(), columns=["round", "fixed_cost"]),
        maximum_stock=pd.DataFrame(maximums, columns=["facility", "blood_group", "units"]),
    )
    return replace(dispatch, network=network, problem=problem, tables=replace(dispatch.tables, shelves=table))


def failed(dispatch, reason):
    return replace(
        dispatch, status="failed", reason=reason, problem=None, tables=None, network=None, totals={}
    )


def many_hospitals(count):
    """Each is sent a numbered bag of two groups, and holds some of all eight."""
    rng = np.random.default_rng(0)
    hospitals = {f"H{n}": f"Hospital {n}" for n in range(count)}
    stock = [(key, g, int(rng.integers(35)), int(rng.integers(30)), "") for key in hospitals for g in GROUPS]
    stock += [("store", g, 9, 1, f"W0000 25 {n:06}{g[0]}") for n in range(count) for g in ("O+", "A+")]
    return typed_dispatch(
        hospitals,
        stock,
        [(f"store>{key}", group, 9, 1) for key in hospitals for group in ("O+", "A+")],
        [(when, ["donors>hall", "hall>store"], None, count * (16 - when % 7)) for when in range(14)],
        risks={(key, "O-"): (rng.uniform(0.01, 0.5), rng.uniform(0, 1)) for key in hospitals},
        expiring=[(*row[:4], row[3] / 2, 0) for row in stock if row[2] < 3 and row[3]],
    )
