"""Synthetic stock problems: a small one to vary by hand, and random ones of every shape."""

import datetime as dt
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.region.networks import network_from_tables
from bloodnet.stock.bag_labels import dispatch_tables
from bloodnet.stock.orders import Order, OrderKind, Orders
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.problem import (
    COMPONENT_COLUMNS,
    FIRM_ORDER_COLUMNS,
    Product,
    ProductProblem,
    StockProblem,
)
from bloodnet.stock.projection import project
from bloodnet.stock.simulation.simulator import Simulator
from bloodnet.stock.tables import DispatchTables
from bloodnet.stock.validate import order_faults, table_faults

PRODUCT = "red cells"
TODAY = dt.date(2025, 6, 30)  # a Monday
DONORS = {"O-": 0.08, "O+": 0.36, "A-": 0.07, "A+": 0.32, "B-": 0.02, "B+": 0.1, "AB-": 0.01, "AB+": 0.04}
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def day(offset):
    return TODAY + dt.timedelta(int(offset))


def link(tail, head, name=None, **more):
    return {"link": name or f"{tail}>{head}", "from": tail, "to": head, **more}


def _table(rows, columns, dates=()):
    table = pd.DataFrame(list(rows), columns=columns)
    for name in dates:
        table[name] = (np.datetime64(TODAY) + table[name].to_numpy(int)).astype("datetime64[s]")
    return table


def _kind(name):
    if name.startswith("Donors"):
        return "origin"
    return "component_lab" if name.startswith("Component lab") else "storage_facility"


def problem(
    links,
    demand,
    stock=(),
    *,
    donors=None,
    shelves=("Store",),
    no_shelf=(),
    minimums=(),
    maximums=(),
    rounds=(),
    calendar=(),
    firm=(),
    components=(),
    penalty=2000,
    dispersion=1.5,
    horizon=14,
    **product,
):
    """`demand` is each hospital's mean, over [group, day]. Names that start "Donors" are origins, and those
    that start "Component lab" are laboratories.

    Dates are days from TODAY. A row of `stock` is (facility, group, expiry, units) and, if later, available.
    A row of `firm` is (link, day or weekdays, group, units).
    """
    donors = donors or {"": 1.0}
    names = sorted({*demand, *shelves, *(row[end] for row in links for end in ("from", "to"))})
    kinds = ["demand_point" if name in demand else _kind(name) for name in names]
    holds = [name in shelves or (name in demand and name not in no_shelf) for name in names]
    columns = dict.fromkeys(("link", "from", "to", *(column for row in links for column in row)))
    blanks = {"weekdays": "", "blood_group": "", "round": ""}
    tables = {
        "facilities": {"facility": names, "kind": kinds, "holds_stock": holds},
        "links": {name: [row.get(name, blanks.get(name, np.nan)) for row in links] for name in columns},
        "demand_points": {"facility": list(demand), "shortage_penalty": np.zeros(len(demand)) + penalty},
    }
    network = network_from_tables(
        "test", tables, as_of=day(-1), settings={"horizon": horizon}, has_stock=True
    )
    mean = np.array([np.zeros((len(donors), 21)) + np.array(each, ndmin=2) for each in demand.values()])
    mean = mean.reshape(len(demand), len(donors), 21)
    costs = {"substitution_penalty": 30, "expiry_cost": 25, "holding_cost": 0.5}
    lots = [(*row[:3], row[4] if len(row) > 4 else 0, row[3], "", "") for row in stock]
    stock_columns = ["facility", "blood_group", "expiry", "available", "units", "unit_id", "product_code"]
    return ProductProblem(
        network,
        Product(**{"name": PRODUCT, "shelf_life": 35, "compatibility": "red_cells", **costs, **product}),
        _table(donors.items(), ["blood_group", "donor_share"]),
        _table(lots, stock_columns, ("expiry", "available")),
        _table(minimums, ["facility", "blood_group", "units"]),
        _table(calendar, ["link", "date", "until", "capacity"], ("date", "until")),
        mean,
        mean * dispersion,
        firm_table(firm),
        _table(maximums, ["facility", "blood_group", "units"]),
        _table(dict(rounds).items(), ["round", "fixed_cost"]),
        _table(components, COMPONENT_COLUMNS),
    )


def whole_blood(links, products, stock=(), **more):
    """The problem of the donations that these products are made from. Its `links` end at laboratories."""
    return problem(
        links,
        {},
        stock,
        shelves={row["to"] for row in links if row["to"].startswith("Component lab")},
        components=[each.component for each in products],
        name=products[0].component.made_from,
        shelf_life=max(each.product.shelf_life for each in products),
        compatibility="exact",
        **dict.fromkeys(("substitution_penalty", "expiry_cost", "holding_cost"), 0),
        **more,
    )


def firm_table(rows):
    rows = [
        (name, *((None, when) if isinstance(when, str) else (day(when), "")), group, units, "")
        for name, when, group, units in rows
    ]
    return pd.DataFrame(rows, columns=FIRM_ORDER_COLUMNS).astype({"date": "datetime64[s]", "units": int})


def with_bag_numbers(morning):
    """A row for each bag, from W001."""
    stock = morning.stock.loc[morning.stock.index.repeat(morning.stock["units"])].reset_index(drop=True)
    return replace(morning, stock=stock.assign(units=1, unit_id=[f"W{at + 1:03}" for at in stock.index]))


def by_group(units, donors=DONORS):
    """A hospital's daily demand, split like the donors."""
    return units * np.array(list(donors.values()))[:, None]


def draw_demand(random, problem):
    """One day's [demand point, group], with the forecast's mean and, where that is more, its variance."""
    mean = problem.demand_mean[..., 0]
    excess = np.maximum(problem.demand_variance[..., 0] / np.maximum(mean, 1e-9) - 1, 1e-6)
    return random.poisson(random.gamma(mean / excess, excess))


def collection(route, units, date=TODAY, group=""):
    return Order(OrderKind.COLLECTION, PRODUCT, date, tuple(route), group, units)


def shipment(route, group, expiry, units, date=TODAY):
    return Order(OrderKind.SHIPMENT, PRODUCT, date, tuple(route), group, units, day(expiry))


class Planned(NamedTuple):
    orders: Orders
    tables: DispatchTables
    findings: tuple


def planned(problem, policy=plan_orders):
    """One product's orders, which have passed their check, with their tables and findings."""
    orders = policy(StockProblem((problem,)))
    projection = project(problem, orders)
    tables = dispatch_tables(problem, orders, projection)
    assert order_faults(StockProblem((problem,)), orders) == table_faults(problem, tables) == []
    return Planned(orders, tables, projection.findings)


class OneProduct:
    """A simulator of one product, with a forecast that never changes."""

    def __init__(self, problem, seed=0, replacement_cost=0.0):
        self._first, self._name = problem, problem.product.name
        self._simulator = Simulator(StockProblem((problem,)), seed, {self._name: replacement_cost})
        self.inventory = self._simulator.inventories[self._name]

    def problem(self):
        return self.inventory.problem(self._first.demand_mean, self._first.demand_variance)

    def step(self, lines, demand):
        return self._simulator.step(Orders(tuple(lines)), {self._name: np.array(demand)})[self._name]


def simulated(problem, days, seed=0):
    """Each day's result under the planner."""
    simulator, random, results = OneProduct(problem, seed), np.random.default_rng(seed), []
    for _ in range(days):
        orders = plan_orders(StockProblem((simulator.problem(),)))
        results.append(simulator.step(orders.lines, draw_demand(random, problem)))
    return results


def random_problem(seed):
    """Any tangle: hubs, cycles, parallel links, curves, calendars, hospitals with no shelf or no supply."""
    random = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[random.integers(len(choices))]

    def several(name, least, most):
        return [f"{name}{at}" for at in range(random.integers(least, most + 1))]

    donors = one_of(DONORS, {"": 1.0}, {"O": 0.5, "A": 0.4, "AB": 0.1}, {"O-": 1.0, "A+": 0.0, "rare": 0.0})
    origins, hubs = several("Donors", 1, 2), several("Hub", 0, 3)
    stores, hospitals = several("Store", 0, 3), several("H", 1, 5)
    no_shelf = [name for name in hospitals if random.random() < 0.15]
    shelves = [name for name in stores + hospitals if name not in no_shelf]
    places, life = hubs + stores + hospitals, one_of(1, 3, 7, 35, 365)

    def random_link(at, tail, head):
        row = link(tail, head, f"L{at}", cost_linear=one_of(0, 3, 20) + (tail in origins) * one_of(0, 150))
        rare = {
            "capacity": one_of(0, 2.5, 8, 40),
            "days": one_of(1, 1, 2, 5),
            "multiplier": one_of(0.5, 0.97),
            "cost_quadratic": one_of(0.01, 2),
            "weekdays": " ".join(name for name in WEEKDAYS if random.random() < 0.6),
            "blood_group": one_of(*donors) if tail in origins else "",
        }
        curve = {"cost_power": 0.5, "cost_exponent": 1.5} if random.random() < 0.1 else {}
        return row | curve | {name: value for name, value in rare.items() if random.random() < 0.25}

    ends = [(one_of(*origins), one_of(*(hubs + stores or hospitals))) for _ in range(3)]
    ends += [(hub, one_of(*(stores or hospitals))) for hub in hubs]
    ends += [
        (one_of(*(stores + hubs or origins)), name) for name in hospitals for _ in range(one_of(0, 1, 1, 2))
    ]
    ends += [(one_of(*origins, *places), one_of(*places)) for _ in range(random.integers(8))]
    links = [random_link(at, *pair) for at, pair in enumerate(ends) if pair[0] != pair[1]]
    stock = []
    for _ in range(one_of(0, 10, 40) if shelves else 0):
        expiry = random.integers(life + 1)
        available = one_of(0, 0, 0, min(expiry, 2))
        group = one_of(*donors, *[""] * bool(available))
        stock.append((one_of(*shelves), group, expiry, one_of(0, 1, 4, 30), available))
    starts = random.integers(-2, 5, len(links))
    return problem(
        links,
        {
            name: by_group(one_of(0, 0.3, 5, 40), donors) + random.random((len(donors), 21)) * one_of(0, 1)
            for name in hospitals
        },
        stock,
        donors=donors,
        shelves=stores,
        no_shelf=no_shelf,
        minimums=[(name, one_of("", *donors), one_of(1, 6)) for name in shelves if random.random() < 0.25],
        calendar=[
            (row["link"], start, start + one_of(0, 3), one_of(0, 0, 5))
            for row, start in zip(links, starts, strict=True)
            if random.random() < 0.2
        ],
        penalty=np.array([one_of(0, 50, 2000, 2000, 1e6) for _ in hospitals]),
        dispersion=one_of(0, 0.5, 1, 2, 10),
        horizon=one_of(1, 14, 14, 30),
        shelf_life=life,
        compatibility=one_of("red_cells", "platelets", "plasma", "exact"),
        substitution_penalty=one_of(0, 30),
        expiry_cost=one_of(0, 25),
        holding_cost=one_of(0, 0.5),
    )
