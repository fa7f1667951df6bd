"""Write the synthetic region with stock: python sample_data/make_stock.py [FOLDER]

Its stock is what weeks of bloodnet's own orders leave, so run this again when the planner changes. There is a
count for each weekday, and `bloodnet init --stock` takes the one of yesterday's weekday.
"""

import sys
from collections.abc import Iterator
from itertools import pairwise
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.stock.orders import OrderKind
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.projection import project
from bloodnet.stock.simulation.simulator import Simulator
from bloodnet_etl.fit.stock.past import PastDays
from bloodnet_etl.read.region import region_from_frames

Row = dict[str, object]

RED, PLATELETS = "red cells", "platelets"
DATES = pd.date_range(end="2025-06-29", periods=27 * 7)
WEEKDAY_SHARE = np.array([1.1, 1.16, 1.14, 1.12, 1.1, 0.72, 0.66])
# The share of donors and of patients. Donors of O- are called more often.
GROUPS = {
    "O+": (0.365, 0.37),
    "A+": (0.32, 0.33),
    "B+": (0.095, 0.10),
    "AB+": (0.03, 0.035),
    "O-": (0.095, 0.075),
    "A-": (0.07, 0.065),
    "B-": (0.018, 0.018),
    "AB-": (0.007, 0.007),
}
MAIN, NORTH = "Wexbury Store", "Norrowdale Store"
# Kilometres east and north of the region's corner.
TOWNS = {
    "Wexbury": (60, 40),
    "Norrowdale": (95, 135),
    "Ashenford": (20, 55),
    "Bellmarsh": (100, 25),
    "Cinderholt": (35, 10),
    "Dovermere": (130, 55),
    "Elmscarth": (70, 80),
    "Farrowgate": (135, 150),
    "Gullhaven": (5, 90),
    "Hethermoor": (55, 150),
    "Ivelstow": (150, 15),
    "Kirnwater": (125, 105),
    "Lindenquay": (85, 5),
    "Mossendyke": (90, 180),
    "Orrinsby": (30, 125),
    "Pennowick": (160, 125),
}
# The mean daily demand for red cells and for platelets.
HOSPITALS = {
    "Wexbury University": (34, 8),
    "Wexbury General": (16, 2.5),
    "Wexbury Cancer Center": (8, 5),
    "Wexbury Children's": (5, 1.5),
    "Norrowdale Royal": (22, 4.5),
    "Norrowdale Maternity": (3, 0),
    "Ashenford General": (9, 1.2),
    "Bellmarsh General": (8, 1),
    "Farrowgate General": (7, 1),
    "Dovermere District": (5, 0),
    "Elmscarth District": (4.5, 0),
    "Hethermoor District": (4, 0),
    "Cinderholt District": (3.5, 0),
    "Kirnwater Community": (2, 0),
    "Lindenquay Community": (1.8, 0),
    "Gullhaven Community": (1.4, 0),
    "Orrinsby Community": (1.1, 0),
    "Ivelstow Clinic": (0.6, 0),
    "Mossendyke Clinic": (0.4, 0),
    "Pennowick Clinic": (0.3, 0),
}
BUSIEST = {MAIN: "Wexbury University", NORTH: "Norrowdale Royal"}
# The towns that each van visits, in order. It sets out from the store that is nearest to them.
ROUNDS = {
    "Wexbury town": ["Wexbury"],
    "West": ["Cinderholt", "Ashenford", "Gullhaven", "Elmscarth"],
    "South-east": ["Lindenquay", "Bellmarsh", "Ivelstow", "Dovermere"],
    "Norrowdale town": ["Norrowdale"],
    "North-east": ["Kirnwater", "Pennowick", "Farrowgate"],
    "North-west": ["Orrinsby", "Hethermoor", "Mossendyke"],
}
# What a journey costs: to set out, and for each kilometre.
VAN, COURIER, URGENT = (45, 0.7), (30, 0.8), (70, 1.8)
DROP_COST = 15
URGENT_REACH = 75  # kilometres. A unit from further away would come too late
# The red cells that a small fridge has room for, by the last word of its hospital's name.
FRIDGES = {"Clinic": 10, "Community": 24, "Maternity": 30}
# Each site's product, cost a unit, capacity and days.
SITES = {
    "Wexbury Donor Hall": [(RED, 70, 140, "Mon-Sat"), (PLATELETS, 310, 42, "")],
    "Norrowdale Donor Hall": [(RED, 76, 70, "Mon-Fri")],
    "Bellmarsh Mobile Drive": [(RED, 88, 45, "Tue Thu")],
    "Ashenford Mobile Drive": [(RED, 92, 45, "Wed Sat")],
}
LAB = "Wexbury Lab"
SETTLED_DAYS = 49  # the last of those planned, from which the counts are taken
FEW_ROUNDS = 3


def town(facility: str) -> str:
    return facility.split()[0]


def distance(one: str, other: str) -> float:
    return float(np.hypot(*np.subtract(TOWNS[town(one)], TOWNS[town(other)])))


def store_of(hospital: str) -> str:
    return min(BUSIEST, key=lambda store: distance(store, hospital))


def fare(tariff: tuple[float, float], *stops: str) -> int:
    to_set_out, a_kilometre = tariff
    return 5 * round((to_set_out + a_kilometre * sum(distance(*leg) for leg in pairwise(stops))) / 5)


def facilities(rng: np.random.Generator) -> list[Row]:
    kinds = dict.fromkeys(SITES, "collection_site") | {LAB: "component_lab"}
    kinds |= dict.fromkeys(BUSIEST, "storage_facility") | dict.fromkeys(HOSPITALS, "demand_point")
    rows: list[Row] = [{"facility": "Donors", "kind": "origin"}]
    for name, kind in kinds.items():
        east, north = TOWNS[town(name)] + rng.uniform(-6, 6, 2)
        latitude, longitude = round(45 + north / 111, 3), round(-32 + east / 78, 3)
        rows.append({"facility": name, "kind": kind, "latitude": latitude, "longitude": longitude})
    return rows


def link(name: str, tail: str, head: str, cost: float, **more: object) -> Row:
    return {"link": name, "from": tail, "to": head, "cost_linear": round(cost, 1), **more}


def links() -> list[Row]:
    rows = []
    for site, sessions in SITES.items():
        for product, cost, capacity, weekdays in sessions:
            limits = {"loss": "2%", "capacity": capacity, "weekdays": weekdays, "product": product}
            rows.append(link(f"{product} {town(site)}", "Donors", site, cost, **limits))
        rows.append(link(f"from {town(site)}", site, LAB, 1 + 0.05 * distance(site, LAB)))
    rows.append(link("test red cells", LAB, MAIN, 55, loss="1.5%", days=3, product=RED))
    rows.append(link("test platelets", LAB, MAIN, 90, loss="2%", days=2, product=PLATELETS))
    for name, tail, head in (("shuttle north", MAIN, NORTH), ("shuttle south", NORTH, MAIN)):
        rows.append(link(name, tail, head, 2, fixed_cost=fare(VAN, tail, head, tail)))
    return rows + [row for hospital in HOSPITALS for row in links_of(hospital)]


def links_of(hospital: str) -> list[Row]:
    """Its van, and a courier who takes units that would expire to where they are used."""
    store, mean = store_of(hospital), HOSPITALS[hospital][0]
    weekdays = "" if mean >= 5 else "Mon-Sat" if mean >= 3 else "Mon-Fri" if mean >= 1 else "Mon Wed Fri"
    cost, busiest = 2 + 0.02 * distance(store, hospital), BUSIEST[store]
    van = link(f"van {hospital}", store, hospital, cost, weekdays=weekdays, fixed_cost=DROP_COST)
    van["round"] = next(name for name, towns in ROUNDS.items() if town(hospital) in towns)
    if distance(store, hospital) <= URGENT_REACH:
        van["urgent_cost"] = fare(URGENT, store, hospital)
    courier = {"weekdays": weekdays, "fixed_cost": fare(COURIER, hospital, busiest)}
    transfer = link(f"transfer {hospital}", hospital, busiest, cost + 2, **courier)
    return [van] if hospital == busiest else [van, transfer]


def rounds() -> list[Row]:
    return [
        {"round": name, "fixed_cost": fare(VAN, store_of(towns[0]), *towns, store_of(towns[0]))}
        for name, towns in ROUNDS.items()
    ]


def demand_history(rng: np.random.Generator) -> pd.DataFrame:
    """Busy days come together within a hospital, so demand varies more than Poisson's."""
    shares = np.array([patients for _, patients in GROUPS.values()])
    tables = []
    for hospital, means in HOSPITALS.items():
        for product, mean in zip((RED, PLATELETS), means, strict=True):
            busy = WEEKDAY_SHARE[DATES.day_of_week] * rng.gamma(40, 1 / 40, len(DATES))
            units = pd.DataFrame(rng.poisson(mean * np.outer(busy, shares)), columns=list(GROUPS))
            keys = pd.DataFrame({"facility": hospital, "date": DATES, "product": product})
            # A row of zeros each week says that a hospital has no demand, and is not just left out.
            is_listed = units.any(axis=1) | (DATES.day_of_week == 0)
            tables.append(pd.concat([keys, units], axis=1)[is_listed])
    return pd.concat(tables).sort_values("date", kind="stable")


def typed_tables(rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    settings = {"name": "synthetic-stock", "currency": "USD", "product": RED, "missing": "zero"}
    settings |= {"fit": "forecast", "distribution": "gamma"}
    closed = DATES[-1] + pd.Timedelta(days=4)
    return {
        "facilities": pd.DataFrame(facilities(rng)),
        "links": pd.DataFrame(links()),
        "rounds": pd.DataFrame(rounds()),
        "demand_points": pd.DataFrame({"facility": list(HOSPITALS), "surplus_penalty": 30}),
        "demand_history": demand_history(rng),
        "settings": pd.DataFrame(settings.items(), columns=["setting", "value"]),
        "products": pd.DataFrame(
            [(RED, 35, "red_cells", 1400, 30, 20, 0.4), (PLATELETS, 7, "platelets", 1900, 25, 20, 2)],
            columns=[
                *("product", "shelf_life", "compatibility", "shortage_penalty"),
                *("substitution_penalty", "expiry_cost", "holding_cost"),
            ],
        ),
        "blood_groups": pd.DataFrame(
            [(group, *shares) for group, shares in GROUPS.items()],
            columns=["blood_group", "donor_share", "patient_share"],
        ),
        "minimum_stock": pd.DataFrame(
            {"facility": name, "product": RED, "blood_group": "O-", "units": 6 if mean > 10 else 2}
            for name, (mean, _) in HOSPITALS.items()
        ),
        "maximum_stock": pd.DataFrame(
            {"facility": name, "product": RED, "units": FRIDGES[kind]}
            for name in HOSPITALS
            if (kind := name.split()[-1]) in FRIDGES
        ),
        "calendar": pd.DataFrame([{"link": "red cells Bellmarsh", "date": closed, "capacity": 0}]),
    }


class Day(NamedTuple):
    date: pd.Timestamp
    rounds: int  # that go
    has_warnings: bool
    stock: pd.DataFrame  # that night


def simulate(tables: dict[str, pd.DataFrame], planned_days: int) -> Iterator[Day]:
    """Starting from empty shelves."""
    empty = pd.DataFrame({"facility": MAIN, "product": [RED, PLATELETS], "units": 0})
    region = region_from_frames("stock", tables | {"stock": empty}, {})
    pasts = {product: PastDays(region, product, planned_days) for product in (PLATELETS, RED)}
    simulator = Simulator(StockProblem(tuple(past.first_problem()[0] for past in pasts.values())), seed=2012)
    inventories, round_of = simulator.inventories, tables["links"].set_index("link")["round"]
    for of_each in zip(*(past.each_day(seed=2012) for past in pasts.values()), strict=True):
        days, date = dict(zip(pasts, of_each, strict=True)), pd.Timestamp(of_each[0].date)
        problem = StockProblem(tuple(inventories[name].problem(*day.forecast) for name, day in days.items()))
        orders = plan_orders(problem, explain=False)
        has_warnings = any(
            project(each, orders.of_product(each.product.name)).findings for each in problem.products
        )
        simulator.step(orders, {name: day.demanded for name, day in days.items()})
        used = [link for order in orders.of_kind(OrderKind.SHIPMENT) for link in order.route]
        stock = pd.concat(
            [inventories[name].stock().assign(product=name) for name in days], ignore_index=True
        )
        coming = stock["available"][stock["available"] > date + pd.Timedelta(days=1)]
        yield Day(date, round_of[used].nunique(), has_warnings, stock.assign(counted=date, available=coming))


def chosen_counts(tables: dict[str, pd.DataFrame], planned_days: int) -> pd.DataFrame:
    """For each weekday, the latest count with O- at each store, before a calm morning with a few rounds."""
    ranked = []
    for day, morrow in list(pairwise(simulate(tables, planned_days)))[-SETTLED_DAYS:]:
        held = day.stock.query("product == @RED and blood_group == 'O-' and available.isna()")
        has_reserve = {MAIN, NORTH} <= set(held["facility"])
        ranked.append(((not morrow.has_warnings, has_reserve, min(morrow.rounds, FEW_ROUNDS)), day))
    best = {day.date.day_of_week: day.stock for _, day in sorted(ranked, key=itemgetter(0))}
    return pd.concat(best.values())


def write_region(folder: Path, planned_days: int = 77) -> None:
    tables = typed_tables(np.random.default_rng(2012))
    counts = chosen_counts(tables, planned_days)
    lot = ["counted", "facility", "product", "blood_group", "expiry", "available"]
    tables["counts"] = counts.groupby(lot, dropna=False, as_index=False)["units"].sum()
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n", float_format="%.10g")


if __name__ == "__main__":
    write_region(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "stock")
