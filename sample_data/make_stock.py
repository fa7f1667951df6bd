"""Write the synthetic region with stock: python sample_data/make_stock.py [FOLDER]

Its stock and diary are what weeks of bloodnet's own orders leave, so run this again when the planner changes.
The last seven nights are kept, and `bloodnet init --stock` takes the one of yesterday's weekday.
"""

import sys
from collections.abc import Iterator
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.region.values.workdays import read_weekdays
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.simulation.simulator import Simulator
from bloodnet_etl.fit.stock.past import PastDays
from bloodnet_etl.fit.stock.product_fit import donations_problem
from bloodnet_etl.read.region import region_from_frames

Row = dict[str, object]
Booking = tuple[pd.Timestamp, str, pd.Timestamp, int]  # when it was made, the link, its day and the donors

RED, PLATELETS, PLASMA, WHOLE = "red cells", "platelets", "plasma", "whole blood"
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
HOLIDAYS = "US-OH"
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
# The mean daily demand for red cells, platelets and plasma.
HOSPITALS = {
    "Wexbury University": (34, 8, 10),
    "Wexbury General": (16, 2.5, 3.5),
    "Wexbury Cancer Center": (8, 5, 1),
    "Wexbury Children's": (5, 1.5, 1.2),
    "Norrowdale Royal": (22, 4.5, 6),
    "Norrowdale Maternity": (3, 0, 0),
    "Ashenford General": (9, 1.2, 1.5),
    "Bellmarsh General": (8, 1, 1.4),
    "Farrowgate General": (7, 1, 1.2),
    "Dovermere District": (5, 0, 0),
    "Elmscarth District": (4.5, 0, 0),
    "Hethermoor District": (4, 0, 0),
    "Cinderholt District": (3.5, 0, 0),
    "Kirnwater Community": (2, 0, 0),
    "Lindenquay Community": (1.8, 0, 0),
    "Gullhaven Community": (1.4, 0, 0),
    "Orrinsby Community": (1.1, 0, 0),
    "Ivelstow Clinic": (0.6, 0, 0),
    "Mossendyke Clinic": (0.4, 0, 0),
    "Pennowick Clinic": (0.3, 0, 0),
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
HALL, NORTH_HALL = "Wexbury Donor Hall", "Norrowdale Donor Hall"
DRIVES = ("Bellmarsh Mobile Drive", "Ashenford Mobile Drive")
SITES, LAB = (HALL, NORTH_HALL, *DRIVES), "Wexbury Lab"


class Session(NamedTuple):
    site: str
    product: str
    cost: float  # of each donor who is booked
    capacity: int
    weekdays: str
    notice: int
    multiplier: float  # the turnout
    multiplier_sd: float
    fixed_cost: float | None = None
    blood_group: str = ""


FITTED = "whole blood Bellmarsh"  # its turnout is left blank, and is fitted from link_history
SESSIONS = {
    "whole blood Wexbury": Session(HALL, WHOLE, 70, 140, "Mon-Sat", 3, 0.9, 0.04),
    "whole blood Norrowdale": Session(NORTH_HALL, WHOLE, 60, 60, "workdays", 5, 0.88, 0.05),
    FITTED: Session(DRIVES[0], WHOLE, 45, 80, "Tue Thu", 14, 0.8, 0.1, 600),
    "whole blood Ashenford": Session(DRIVES[1], WHOLE, 46, 70, "Wed Sat", 14, 0.78, 0.1, 700),
    "call O-": Session(HALL, WHOLE, 95, 15, "Mon-Sat", 1, 0.7, 0.1, blood_group="O-"),
    "platelets Wexbury": Session(HALL, PLATELETS, 290, 36, "", 2, 0.93, 0.03),  # by apheresis
    "call A- platelets": Session(HALL, PLATELETS, 310, 6, "", 1, 0.85, 0.05, blood_group="A-"),
}
# What a donation gives, and what making a unit costs. Half of the donations are pooled, four to a pool.
COMPONENTS = {RED: (1, 20), PLATELETS: (0.125, 110), PLASMA: (1, 25)}
# The cost, loss and days.
TESTING = {RED: (35, "1.5%", 3), PLATELETS: (90, "2%", 2), PLASMA: (15, "1.5%", 3)}
# At the start: the days of use in stock, with their days left; and the share of each session that is booked.
FIRST_STOCK, FIRST_BOOKED = {RED: (10, 25), PLATELETS: (3, 4), PLASMA: (14, 300)}, 0.7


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
    for name, session in SESSIONS.items():
        cells = session._asdict()
        if name == FITTED:
            del cells["multiplier"], cells["multiplier_sd"]
        rows.append(link(name, "Donors", cells.pop("site"), **cells))
    for site in SITES:
        rows.append(link(f"from {town(site)}", site, LAB, 1 + 0.05 * distance(site, LAB), loss="2%"))
    for product, (cost, loss, days) in TESTING.items():
        rows.append(link(f"test {product}", LAB, MAIN, cost, loss=loss, days=days, product=product))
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
        for product, mean in zip(COMPONENTS, means, strict=True):
            busy = WEEKDAY_SHARE[DATES.day_of_week] * rng.gamma(40, 1 / 40, len(DATES))
            units = pd.DataFrame(rng.poisson(mean * np.outer(busy, shares)), columns=list(GROUPS))
            keys = pd.DataFrame({"facility": hospital, "date": DATES, "product": product})
            # A row of zeros each week says that a hospital has no demand, and is not just left out.
            is_listed = units.any(axis=1) | (DATES.day_of_week == 0)
            tables.append(pd.concat([keys, units], axis=1)[is_listed])
    return pd.concat(tables).sort_values("date", kind="stable")


def link_history(rng: np.random.Generator) -> pd.DataFrame:
    drive = SESSIONS[FITTED]
    dates = DATES[DATES.strftime("%a").isin(drive.weekdays.split())]
    booked = rng.integers(drive.capacity - 20, drive.capacity, len(dates), endpoint=True)
    came = rng.binomial(booked, rng.normal(drive.multiplier, drive.multiplier_sd, len(dates)).clip(0, 1))
    return pd.DataFrame({"link": FITTED, "date": dates, "units_in": booked, "units_out": came})


def typed_tables(rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    settings = {"name": "synthetic-stock", "currency": "USD", "product": RED, "missing": "zero"}
    settings |= {"fit": "forecast", "distribution": "gamma", "holidays": HOLIDAYS}
    closed = DATES[-1] + pd.Timedelta(days=4)
    return {
        "facilities": pd.DataFrame(facilities(rng)),
        "links": pd.DataFrame(links()),
        "rounds": pd.DataFrame(rounds()),
        "demand_points": pd.DataFrame({"facility": list(HOSPITALS), "surplus_penalty": 30}),
        "demand_history": demand_history(rng),
        "link_history": link_history(rng),
        "components": pd.DataFrame(
            [(WHOLE, product, *row) for product, row in COMPONENTS.items()],
            columns=["made_from", "product", "yield", "cost"],
        ),
        "settings": pd.DataFrame(settings.items(), columns=["setting", "value"]),
        "products": pd.DataFrame(
            [
                (RED, 35, "red_cells", 1400, 30, 20, 0.4),
                (PLATELETS, 7, "platelets", 1900, 25, 20, 2),
                (PLASMA, 365, "plasma", 1400, 20, 20, 0.1),
            ],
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
            for name, (mean, *_) in HOSPITALS.items()
        ),
        "maximum_stock": pd.DataFrame(
            {"facility": name, "product": RED, "units": FRIDGES[kind]}
            for name in HOSPITALS
            if (kind := name.split()[-1]) in FRIDGES
        ),
        "calendar": pd.DataFrame([{"link": FITTED, "date": closed, "capacity": 0}]),
    }


def rough_start(morning: pd.Timestamp) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A stock and a diary for the nights to wear in."""
    use = dict(zip(COMPONENTS, np.sum(list(HOSPITALS.values()), axis=0), strict=True))
    stock = [
        (MAIN, product, group, life, round(days * use[product] * share))
        for product, (days, life) in FIRST_STOCK.items()
        for group, (share, _) in GROUPS.items()
    ]
    diary = [
        (name, date, round(FIRST_BOOKED * session.capacity))
        for name, session in SESSIONS.items()
        for date in pd.date_range(morning, periods=session.notice)
        if f"{date:%a}" in read_weekdays(session.weekdays.replace("workdays", "Mon-Fri") or "daily")
    ]
    return (
        pd.DataFrame(stock, columns=["facility", "product", "blood_group", "days_left", "units"]),
        pd.DataFrame(diary, columns=["link", "date", "units"]),
    )


def simulate(tables: dict[str, pd.DataFrame], nights: int) -> Iterator[tuple[list[Booking], pd.DataFrame]]:
    """Each day's new bookings, and its night's count. `init` adds the holidays, so there are none here."""
    stock, diary = rough_start(DATES[-nights])
    start = {"stock": stock, "bookings": diary, "settings": tables["settings"].query("setting != 'holidays'")}
    region = region_from_frames("stock", tables | start, {})
    pasts = {product: PastDays(region, product, nights) for product in sorted(COMPONENTS)}
    donations = donations_problem(region, WHOLE, DATES[-nights - 1].date())[0]
    no_demand = donations.demand_mean
    donations = donations.on(DATES[-nights].date(), donations.stock, no_demand, no_demand)
    firsts = (past.first_problem()[0] for past in pasts.values())
    simulator = Simulator(StockProblem((*firsts, donations)), seed=2012)
    inventories = simulator.inventories
    for of_each in zip(*(past.each_day(seed=2012) for past in pasts.values()), strict=True):
        days, date = dict(zip(pasts, of_each, strict=True)), pd.Timestamp(of_each[0].date)
        products = (inventories[name].problem(*day.forecast) for name, day in days.items())
        problem = StockProblem((*products, inventories[WHOLE].problem(no_demand, no_demand)))
        orders = plan_orders(problem, explain=False)
        simulator.step(orders, {name: day.demanded for name, day in days.items()})
        booked = [
            (date, one.route[0], pd.Timestamp(one.date), one.units) for one in orders.bookings(date.date())
        ]
        stock = pd.concat(
            [inventories[name].stock().assign(product=name) for name in days], ignore_index=True
        )
        coming = stock["available"][stock["available"] > date + pd.Timedelta(days=1)]
        print(date.date(), stock.groupby("product")["units"].sum().to_dict(), flush=True)
        yield booked, stock.assign(counted=date, available=coming)


def write_region(folder: Path, nights: int = 28) -> None:
    tables = typed_tables(np.random.default_rng(2012))
    booked, counts = zip(*simulate(tables, nights), strict=True)
    lot = ["counted", "facility", "product", "blood_group", "expiry", "available"]
    tables["counts"] = pd.concat(counts[-7:]).groupby(lot, dropna=False, as_index=False)["units"].sum()
    diary = pd.DataFrame(chain(*booked), columns=["made", "link", "date", "units"])
    tables["bookings"] = diary[diary["date"] > DATES[-7]]
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n", float_format="%.10g")


if __name__ == "__main__":
    write_region(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "stock")
