"""One synthetic night of any size, for the benchmarks of speed."""

import datetime as dt
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Floats, Ints
from bloodnet.model.network import Network
from bloodnet.region.networks import network_from_tables
from bloodnet.stock.problem import COMPONENT_COLUMNS, LIMIT_COLUMNS, Product, ProductProblem
from bloodnet.stock.simulation.diary import with_sessions

HOSPITALS_A_STORE, HOSPITALS_A_ROUND = 20, 5
SHARES = {"O-": 0.08, "O+": 0.36, "A-": 0.07, "A+": 0.32, "B-": 0.02, "B+": 0.1, "AB-": 0.01, "AB+": 0.04}
TODAY = np.datetime64("2025-06-30")
SIX_DAYS, FIVE_DAYS = "Mon Tue Wed Thu Fri Sat", "Mon Tue Wed Thu Fri"
WHOLE_BLOOD, TURNOUT = "whole blood", 0.8


class NightProduct(NamedTuple):
    product: Product
    groups: dict[str, float]
    use: float  # as a share of the red cells'
    lives: Ints  # the days left, of the units in stock
    stock: float  # in days of use, as a share of the red cells'
    making: tuple[float, float]  # the yield and the cost


ABO = {"O": 0.44, "A": 0.39, "B": 0.12, "AB": 0.05}
PRODUCTS = {
    each.product.name: each
    for each in (
        NightProduct(
            Product("red cells", 35, "red_cells", 30, 25, 0.5), SHARES, 1, np.arange(3, 34), 1, (1, 30)
        ),
        NightProduct(
            Product("platelets", 7, "platelets", 30, 25, 1), SHARES, 0.2, np.arange(1, 6), 0.4, (0.25, 180)
        ),
        NightProduct(
            Product("plasma", 365, "plasma", 30, 25, 0.2), ABO, 0.3, np.arange(60, 360, 20), 2, (1, 20)
        ),
    )
}


def with_paid_vans(problem: ProductProblem) -> ProductProblem:
    """Each link between shelves has a fixed cost. Deliveries go in rounds, and can be made urgently."""
    network, links = problem.network, problem.network.links
    is_van = network.facilities.holds_stock[links.tail]
    is_delivery = np.isin(links.head, network.demand_points.facility)
    # A store's deliveries follow one another, and their number is a multiple of a round's.
    rounds = np.full(len(links.id), "", object)
    rounds[is_delivery] = [f"R{at // HOSPITALS_A_ROUND}" for at in range(is_delivery.sum())]
    fixed_cost = np.where(is_delivery, 4, 10) * links.cost_linear * is_van
    links = replace(links, fixed_cost=fixed_cost, round=rounds, urgent_cost=300.0 * is_delivery)
    costs = pd.DataFrame({"round": np.unique(rounds[is_delivery]), "fixed_cost": 120.0})
    return replace(problem, network=replace(network, links=links), rounds=costs)


def synthetic_problem(
    hospitals: int, seed: int = 1, product: str = "red cells", is_made: bool = False
) -> ProductProblem:
    """Stores in a ring, each with its own donors and twenty hospitals. The small ones can send units back.

    A product that `is_made` has a laboratory at each store in place of donors. Platelets keep a few.
    """
    random, case = np.random.default_rng(seed), PRODUCTS[product]
    size, home = _hospitals(hospitals, random)
    stores, use = home.max() + 1, case.use * size
    kinds, links = {"Donors": "origin"} | {f"H{at}": "demand_point" for at in range(hospitals)}, _Links()
    for store in range(stores):
        site, shelf, need = f"Site{store}", f"Store{store}", use[home == store].sum()
        kinds |= {site: "component_lab" if is_made else "collection_site", shelf: "storage_facility"}
        if not is_made:
            links.add("Donors", site, cost_linear=130, capacity=round(1.1 * need), weekdays=SIX_DAYS)
            links.add("Donors", site, cost_linear=140, capacity=round(need), weekdays=FIVE_DAYS)
            links.add(
                "Donors", site, cost_linear=170, capacity=1 + need // 40, blood_group=next(iter(case.groups))
            )
        elif product == "platelets":
            links.add(
                "Donors", shelf, link=f"apheresis {store}", cost_linear=450, capacity=round(need), days=2
            )
        links.add(site, shelf, cost_linear=35, multiplier=0.96, days=2)
        for neighbour in sorted({(store + 1) % stores, (store - 1) % stores} - {store}):
            links.add(shelf, f"Store{neighbour}", cost_linear=8)
        for at in np.flatnonzero(home == store):
            links.add(
                shelf, f"H{at}", cost_linear=random.uniform(2, 10), weekdays="" if size[at] > 2 else "Mon Thu"
            )
            if size[at] < 5:
                links.add(f"H{at}", shelf, cost_linear=12, weekdays="Mon Thu")

    shares, lives = np.array(list(case.groups.values())), case.lives
    shelves = [f"H{at}" for at in range(hospitals)] + [f"Store{at}" for at in range(stores)]
    units = case.stock * np.append(2 * use + 20 * case.use, 4 * np.bincount(home, use))
    counts = random.poisson(units[:, None, None] * shares[:, None] * lives**2 / (lives**2).sum())
    shelf_at, group, life = np.nonzero(counts)
    stock = {
        "facility": np.array(shelves)[shelf_at],
        "blood_group": np.array(list(case.groups))[group],
        "expiry": (TODAY + lives[life]).astype("datetime64[s]"),
        "available": TODAY.astype("datetime64[s]"),
        "units": counts[shelf_at, group, life],
        "unit_id": "",
        "product_code": "",
    }
    mean = (
        use[:, None, None]
        * shares[:, None]
        * np.tile([1.15, 1.15, 1.15, 1.15, 1.1, 0.7, 0.6], 5 if is_made else 3)
    )
    return ProductProblem(
        _network(kinds, links, shelves),
        case.product,
        pd.DataFrame({"blood_group": list(case.groups), "donor_share": shares}),
        pd.DataFrame(stock),
        pd.DataFrame(columns=list(LIMIT_COLUMNS)),
        pd.DataFrame(columns=["link", "date", "until", "capacity"]),
        mean,
        2 * mean,
        components=pd.DataFrame(
            [(WHOLE_BLOOD, product, *case.making)] * is_made, columns=list(COMPONENT_COLUMNS)
        ),
    )


def synthetic_family(hospitals: int, seed: int = 1) -> list[ProductProblem]:
    """The three products, and last their whole blood. Each store has a hall, a paid drive and O- calls."""
    products = [synthetic_problem(hospitals, seed, name, is_made=True) for name in PRODUCTS]
    use, home = _hospitals(hospitals, np.random.default_rng(seed))
    kinds, links = {"Donors": "origin"}, _Links()
    for store, donors in enumerate(np.bincount(home, use) / TURNOUT):
        kinds[site := f"Site{store}"] = "component_lab"
        for name, notice, capacity, more in (
            ("hall", 3, 1.1 * donors, {"cost_linear": 104, "weekdays": SIX_DAYS}),
            ("drive", 14, donors, {"cost_linear": 100, "weekdays": FIVE_DAYS, "fixed_cost": 400}),
            ("call", 1, 1 + donors // 40, {"cost_linear": 136, "blood_group": "O-"}),
        ):
            terms = {
                "notice": notice,
                "capacity": round(capacity),
                "multiplier": TURNOUT,
                "multiplier_sd": 0.08,
            }
            links.add("Donors", site, link=f"{name} {store}", **terms, **more)
    red, no_demand = products[0], np.zeros((0, *products[0].demand_mean.shape[1:]))
    donations = replace(
        red,
        network=_network(kinds, links, list(kinds)[1:]),
        product=Product(WHOLE_BLOOD, max(each.product.shelf_life for each in products), "exact", 0, 0, 0),
        stock=red.stock[:0],
        demand_mean=no_demand,
        demand_variance=no_demand,
        components=pd.concat([each.components for each in products], ignore_index=True),
    )
    diary = {
        (row["link"], date): round(0.6 * row["capacity"])
        for row in links.rows
        for date in (red.date + dt.timedelta(day) for day in range(row["notice"]))
        if date.weekday() < (len(row["weekdays"].split()) or 7)
    }
    return [*products, with_sessions(donations, diary)]


def _hospitals(count: int, random: np.random.Generator) -> tuple[Floats, Ints]:
    """Each one's daily use of red cells, and its store."""
    return random.lognormal(1.5, 1.3, count).clip(0.2, 60), np.arange(count) % max(
        count // HOSPITALS_A_STORE, 1
    )


class _Links:
    def __init__(self) -> None:
        self.rows: list[dict[str, Any]] = []

    def add(self, tail: str, head: str, **more: object) -> None:
        self.rows.append(
            {"link": f"L{len(self.rows)}", "from": tail, "to": head, "weekdays": "", "blood_group": ""} | more
        )


def _network(kinds: dict[str, str], links: _Links, shelves: list[str]) -> Network:
    hospitals, as_of = (
        [name for name in kinds if kinds[name] == "demand_point"],
        TODAY.item() - dt.timedelta(1),
    )
    tables: dict[str, Any] = {
        "facilities": {
            "facility": list(kinds),
            "kind": list(kinds.values()),
            "holds_stock": np.isin(list(kinds), shelves),
        },
        "links": pd.DataFrame(links.rows).to_dict("list"),
        "demand_points": {"facility": hospitals, "shortage_penalty": np.full(len(hospitals), 2000.0)},
    }
    return network_from_tables(
        "synthetic", tables, as_of=as_of, settings={"horizon": 14, "as_of": str(as_of)}, has_stock=True
    )
