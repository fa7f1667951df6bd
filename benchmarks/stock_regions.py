"""Synthetic regions with stock and a history, for the benchmarks of the orders' quality.

Each seed draws its own hospitals, transport costs and demand. No real service's figures are in them.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bloodnet.region.region import Region
from bloodnet.region.values.workdays import DAYS
from bloodnet_etl.read.region import region_from_frames

LAST_DAY = pd.Timestamp("2025-06-29")
WEEKDAY_DEMAND = np.array([1.12, 1.16, 1.14, 1.12, 1.1, 0.72, 0.64])
# Each group's share of the donors, and of the patients.
GROUPS = {
    "O+": (0.365, 0.37),
    "A+": (0.32, 0.33),
    "B+": (0.095, 0.10),
    "AB+": (0.03, 0.035),
    "O-": (0.09, 0.075),
    "A-": (0.07, 0.065),
    "B-": (0.02, 0.018),
    "AB-": (0.01, 0.007),
}
# The region's demand wanders about its level by this share, and forgets a tenth of that each day.
LEVEL_DEVIATION, LEVEL_MEMORY = 0.05, 0.9
BUSY_DAY_SHAPE = 25  # of the gamma factor on one hospital's day
HOSPITALS_A_ROUND = 3
TRANSFER_COST = 150  # of a paid trip between stores


class Size(NamedTuple):
    hospitals: int
    stores: int
    donors: float  # the most that a week's sessions can collect, over a week's demand
    closures: bool  # donor sessions close for four days in every five weeks
    paid_vans: bool = False  # vans go in rounds at a fixed cost, and units can be fetched urgently
    booked: bool = False  # donors are booked ahead, and some stay away
    components: bool = False  # three products are made from whole blood

    @property
    def kind(self) -> str:
        has = {"paid vans": self.paid_vans, "booked": self.booked, "components": self.components}
        return "everything" if all(has.values()) else next((name for name in has if has[name]), "simple")

    @property
    def products(self) -> list[str]:
        """Each has a region of its own."""
        return [WHOLE_BLOOD] if self.components else list(PRODUCTS)


class ProductCase(NamedTuple):
    shelf_life: int
    compatibility: str
    median_use: float  # of a hospital, a day
    collection_cost: float
    testing_days: int
    shortage_penalty: float
    holding_cost: float
    session_days: str
    opening_days: float  # of use, on each hospital's shelf and again at its store


SIZES = {
    "4 hospitals, closures": Size(4, 1, 1.8, closures=True),
    "12 hospitals, few donors": Size(12, 1, 1.2, closures=False),
    "24 hospitals, 2 stores": Size(24, 2, 1.6, closures=False),
    "16 hospitals, paid vans": Size(16, 2, 1.6, closures=False, paid_vans=True),
    "12 hospitals, booked": Size(12, 1, 1.6, closures=False, booked=True),
    "10 hospitals, components": Size(10, 1, 1.6, closures=False, components=True),
    "12 hospitals, everything": Size(12, 2, 1.7, closures=True, paid_vans=True, booked=True, components=True),
}
PRODUCTS = {
    "red cells": ProductCase(35, "red_cells", 5, 110, 2, 1500, 0.4, "Mon-Sat", opening_days=4),
    "platelets": ProductCase(7, "platelets", 2, 300, 1, 2000, 2, "", opening_days=1),
}
WHOLE_BLOOD = "whole blood"
COMPONENTS = {
    "red cells": PRODUCTS["red cells"],
    "platelets": PRODUCTS["platelets"]._replace(median_use=1.2),
    "plasma": ProductCase(365, "plasma", 1.5, 0, 0, 1500, 0.2, "", opening_days=6),
}
MAKING = {"red cells": (1, 30), "platelets": (0.25, 160), "plasma": (1, 20)}  # the yield and the cost
# Where donors are booked, by the first word of a link's name.
SESSIONS = {
    "hall": {"notice": 3, "multiplier": 0.85, "multiplier_sd": 0.06},
    "drive": {"notice": 21, "multiplier": 0.75, "multiplier_sd": 0.12, "fixed_cost": 350},
    "O-": {"notice": 1, "multiplier": 0.7, "multiplier_sd": 0.1},
    "apheresis": {"notice": 2, "multiplier": 0.92, "multiplier_sd": 0.04},
}


def synthetic_region(size: Size, product: str, seed: int, days: int) -> Region:
    """With so many days of history. Its stock is for the first day that is simulated.

    Where the size has components, `product` is WHOLE_BLOOD.
    """
    random, cases = (
        np.random.default_rng([seed, size.hospitals]),
        COMPONENTS if size.components else {product: PRODUCTS[product]},
    )
    case = next(iter(cases.values()))
    hospitals = pd.DataFrame(
        {
            "facility": [f"Hospital {at}" for at in range(size.hospitals)],
            "store": [f"Store {at % size.stores}" for at in range(size.hospitals)],
            "use": case.median_use * random.lognormal(0, 1.1, size.hospitals).clip(0.08, 8),
            "van_cost": random.uniform(3, 12, size.hospitals).round(1),
        }
    )
    stores = hospitals.groupby("store")["use"].sum()
    vans = _paid_vans(hospitals) if size.paid_vans else _vans(hospitals, case)
    supply = _supply_links(stores, size, case)
    supply = _with_components(supply, stores) if size.components else supply
    links = pd.DataFrame([*(_booked(supply) if size.booked else supply), *vans])
    kinds = {"Donors": "origin"} | {f"Lab of {store}": "component_lab" for store in stores.index}
    kinds |= dict.fromkeys(stores.index, "storage_facility") | dict.fromkeys(
        hospitals["facility"], "demand_point"
    )
    kinds |= {name: "collection_site" for name in links["to"] if name not in kinds}
    of_products = [
        _product_tables(name, each, hospitals, each.median_use / case.median_use, days, random)
        for name, each in cases.items()
    ]
    tables = {
        "facilities": pd.DataFrame(kinds.items(), columns=["facility", "kind"]),
        "links": links,
        "demand_points": hospitals[["facility"]].assign(surplus_penalty=0),
        "blood_groups": pd.DataFrame(
            [(group, *shares) for group, shares in GROUPS.items()],
            columns=["blood_group", "donor_share", "patient_share"],
        ),
        **{
            name: pd.concat([each[name] for each in of_products], ignore_index=True)
            for name in of_products[0]
        },
        "calendar": _closures(links, days) if size.closures else pd.DataFrame(),
        "rounds": _rounds(links) if size.paid_vans else pd.DataFrame(),
        "firm_orders": _diary(links, size) if size.booked else pd.DataFrame(),
        "components": pd.DataFrame(
            [(WHOLE_BLOOD, name, *MAKING[name]) for name in cases if size.components],
            columns=["made_from", "product", "yield", "cost"],
        ),
    }
    return region_from_frames("synthetic", {name: rows for name, rows in tables.items() if len(rows)}, {})


def _product_tables(
    product: str,
    case: ProductCase,
    hospitals: pd.DataFrame,
    share: float,
    days: int,
    random: np.random.Generator,
) -> dict[str, pd.DataFrame]:
    """Its use is this `share` of the hospitals'. Small ones use none of a lesser product."""
    is_used = (hospitals["use"] >= hospitals["use"].median()) | (share == 1)
    hospitals = hospitals.assign(use=hospitals["use"] * share * is_used)
    stores = hospitals.groupby("store")["use"].sum()
    terms = {
        name: getattr(case, name)
        for name in ("shelf_life", "compatibility", "shortage_penalty", "holding_cost")
    }
    tables = {
        "products": pd.DataFrame([terms | {"substitution_penalty": 30, "expiry_cost": 20}]),
        "demand_history": _history(hospitals, days, random),
        "stock": _stock(hospitals, stores, case, random),
        "minimum_stock": _minimum_stock(hospitals, stores, case),
    }
    return {name: rows.assign(product=product) for name, rows in tables.items()}


def _with_components(supply: list[dict[str, Any]], stores: pd.Series) -> list[dict[str, Any]]:
    """The donors give whole blood. Apheresis can meet most of the platelets' use, at a higher price."""
    rows = [row | {"product": WHOLE_BLOOD} if row["from"] == "Donors" else row for row in supply]
    rows = [row | {"cost_linear": 15} if row["link"].startswith("testing") else row for row in rows]
    for at, (store, use) in enumerate(stores.items()):
        clinic = {"link": f"apheresis {at}", "from": "Donors", "to": store, "product": "platelets", "days": 1}
        rows.append(clinic | {"cost_linear": 450, "capacity": np.ceil(0.2 * use), "weekdays": ""})
    return rows


def _booked(supply: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """An appointment costs little. The rest is paid for those who come, on the way on from their site."""
    rows = []
    for row in supply:
        if row["from"] != "Donors":
            rows.append(row)
            continue
        terms = SESSIONS[row["link"].split()[0]]
        site, turnout = f"Site of {row['link']}", terms["multiplier"]
        first = {
            name: row[name] for name in ("link", "from", "weekdays", "blood_group", "product") if name in row
        }
        rows.append(
            first | terms | {"to": site, "cost_linear": 4, "capacity": np.ceil(row["capacity"] / turnout)}
        )
        onward = {
            name: row[name]
            for name in ("to", "cost_linear", "cost_quadratic", "days", "product")
            if name in row
        }
        rows.append(onward | {"link": f"from {row['link']}", "from": site})
    return rows


def _diary(links: pd.DataFrame, size: Size) -> pd.DataFrame:
    """Each session within its notice is booked for about the region's use. The history ends on a Sunday."""
    return pd.DataFrame(
        {
            "link": row.link,
            "date": LAST_DAY + pd.Timedelta(days=1 + day),
            "units": round(row.capacity / size.donors),
        }
        for row in links[links["notice"] > 0].itertuples()
        for day in range(int(row.notice))
        if DAYS[day % 7] in {"": DAYS, "Mon-Sat": DAYS[:6]}.get(row.weekdays, row.weekdays)
    )


def _supply_links(stores: pd.Series, size: Size, case: ProductCase) -> list[dict[str, object]]:
    """Each store has a donor hall, a drive whose cost rises, and a few O- donors. Stores share stock."""
    rows: list[dict[str, object]] = []
    sessions_a_week = 6 if case.session_days else 7
    # The hall's and each drive's share of the week's donors, and a drive's price. Booked drives are cheap.
    hall, drive, price = (0.7, 0.15, 0.8) if size.booked else (0.8, 0.1, 1.05)
    for at, (store, use) in enumerate(stores.items()):
        lab, cost = f"Lab of {store}", case.collection_cost
        # The last of several stores is short of donors, and so depends on the others.
        weekly = 7 * use * size.donors * (0.5 if 0 < at == len(stores) - 1 else 1)
        session = {"from": "Donors", "to": lab, "weekdays": case.session_days}
        rows += [
            session
            | {
                "link": f"hall {at}",
                "cost_linear": cost,
                "capacity": np.ceil(hall * weekly / sessions_a_week),
            },
            session
            | {"link": f"drive {at}", "cost_linear": price * cost, "cost_quadratic": cost / weekly}
            | {"capacity": np.ceil(drive * weekly), "weekdays": "Tue Thu"},
            session
            | {"link": f"O- {at}", "cost_linear": 1.4 * cost, "capacity": 1 + use // 30, "blood_group": "O-"},
            {"link": f"testing {at}", "from": lab, "to": store, "cost_linear": 45, "multiplier": 0.96}
            | {"days": case.testing_days},
        ]
        others = [other for other in stores.index if other != store]
        transfer = {"from": store, "cost_linear": 9} | (
            {"fixed_cost": TRANSFER_COST} if size.paid_vans else {}
        )
        rows += [{"link": f"{store} to {other}", "to": other} | transfer for other in others]
    return rows


def _vans(hospitals: pd.DataFrame, case: ProductCase) -> list[dict[str, object]]:
    """Busy hospitals get a daily van. Some are a day away, and every other one can send units back."""
    rows: list[dict[str, object]] = []
    for at, (name, store, use, cost) in enumerate(hospitals.itertuples(index=False)):
        weekdays = (
            "" if use >= case.median_use else "Mon-Fri" if use >= case.median_use / 3 else "Mon Wed Fri"
        )
        van = {"cost_linear": cost, "weekdays": weekdays, "days": int(at % 7 == 6)}
        rows.append(van | {"link": f"van {at}", "from": store, "to": name})
        if at % 2:
            rows.append(van | {"link": f"return {at}", "from": name, "to": store})
    return rows


def _paid_vans(hospitals: pd.DataFrame) -> list[dict[str, object]]:
    """Large and small hospitals share a round. Every fifth is too remote for an urgent delivery."""
    rows: list[dict[str, object]] = []
    stop = hospitals.groupby("store").cumcount()
    for at, (name, store, _, far) in enumerate(hospitals.itertuples(index=False)):
        van = {"cost_linear": 1.5, "fixed_cost": round(3 * far), "weekdays": "Mon-Sat"}
        van |= {"round": f"{store}, round {stop[at] // HOSPITALS_A_ROUND}"}
        urgent = {"urgent_cost": round(150 + 25 * far)} if at % 5 < 4 else {}
        rows.append(van | urgent | {"link": f"van {at}", "from": store, "to": name})
        if at % 2:
            rows.append(van | {"link": f"return {at}", "from": name, "to": store})
    return rows


def _rounds(links: pd.DataFrame) -> pd.DataFrame:
    """A round costs more, the further its furthest drop is."""
    return (40 + 3 * links.groupby("round")["fixed_cost"].max()).reset_index()


def _history(hospitals: pd.DataFrame, days: int, random: np.random.Generator) -> pd.DataFrame:
    dates, level = pd.date_range(end=LAST_DAY, periods=days), np.zeros(days)
    for day in range(1, days):
        surprise = random.normal(0, LEVEL_DEVIATION * np.sqrt(1 - LEVEL_MEMORY**2))
        level[day] = LEVEL_MEMORY * level[day - 1] + surprise
    mean = np.outer(hospitals["use"], WEEKDAY_DEMAND[dates.day_of_week] * np.exp(level))
    mean *= random.gamma(BUSY_DAY_SHAPE, 1 / BUSY_DAY_SHAPE, mean.shape)
    units = random.poisson(mean[..., None] * [patients for _, patients in GROUPS.values()])
    rows = pd.MultiIndex.from_product(
        [hospitals["facility"], dates, GROUPS], names=["facility", "date", "blood_group"]
    )
    return pd.DataFrame({"units": units.ravel()}, rows).reset_index()


def _stock(
    hospitals: pd.DataFrame, stores: pd.Series, case: ProductCase, random: np.random.Generator
) -> pd.DataFrame:
    use = pd.concat([hospitals.set_index("facility")["use"], stores])
    lives = np.unique(np.linspace(0.4, 0.8, 4) * case.shelf_life // 1)
    mean = case.opening_days * np.outer(use, [donors for donors, _ in GROUPS.values()]) / len(lives)
    units = random.poisson(np.repeat(mean[..., None], len(lives), axis=-1))
    expiries = LAST_DAY + pd.to_timedelta(lives, "D")
    rows = pd.MultiIndex.from_product(
        [use.index, GROUPS, expiries], names=["facility", "blood_group", "expiry"]
    )
    return pd.DataFrame({"units": units.ravel()}, rows).reset_index()


def _minimum_stock(hospitals: pd.DataFrame, stores: pd.Series, case: ProductCase) -> pd.DataFrame:
    """O- red cells for emergencies. Platelets have no minimum."""
    if case.compatibility != "red_cells":
        return pd.DataFrame()
    units = pd.concat([pd.Series(2, hospitals["facility"]), np.ceil(stores / 10)])
    return pd.DataFrame({"facility": units.index, "blood_group": "O-", "units": units.to_numpy()})


def _closures(links: pd.DataFrame, days: int) -> pd.DataFrame:
    starts = [LAST_DAY - pd.Timedelta(days=back) for back in range(16, days, 35)]
    return pd.DataFrame(
        {"link": link, "date": start, "until": start + pd.Timedelta(days=3), "capacity": 0}
        for link in links["link"][links["from"] == "Donors"]
        for start in starts
    )
