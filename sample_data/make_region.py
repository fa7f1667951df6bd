"""Write the synthetic sample region: python sample_data/make_region.py [FOLDER]"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

Place = tuple[float, float]
Row = dict[str, object]

# Kilometres east and north of the region's corner, and the town's hospitals with their mean daily demand.
TOWNS: dict[str, tuple[Place, dict[str, float]]] = {
    "Arlenport": ((30, 60), {"University": 68, "General": 34, "Children's": 11, "Heart Institute": 16}),
    "Brindlemere": ((135, 120), {"Royal Infirmary": 47, "General": 21, "Cancer Center": 13}),
    "Corvale": ((175, 30), {"Regional": 38, "Maternity": 7, "Orthopedic": 5}),
    "Dunmarrow": ((75, 150), {"General": 19, "Community": 4}),
    "Eskwick": ((15, 115), {"General": 14, "Clinic": 1.2}),
    "Fallowby": ((70, 25), {"General": 17, "Community": 3.5}),
    "Glenhollin": ((100, 80), {"Trauma Center": 26, "Community": 5}),
    "Harrowfen": ((190, 140), {"General": 12, "Clinic": 0.8}),
    "Islemoor": ((215, 75), {"General": 10, "Community": 2.5}),
    "Juniper Reach": ((130, 10), {"General": 9, "Clinic": 1.5}),
    "Kestrel Bay": ((5, 20), {"General": 8, "Community": 2}),
    "Larkhaven": ((115, 175), {"General": 7, "Clinic": 1}),
    "Marlstead": ((55, 95), {"District": 9}),
    "Netherquay": ((40, 5), {"District": 6}),
    "Oakenridge": ((160, 85), {"District": 8}),
    "Pellwater": ((155, 165), {"District": 5}),
    "Quillford": ((100, 45), {"District": 6}),
    "Rookhurst": ((210, 15), {"District": 4}),
    "Saltcombe": ((10, 85), {"Community": 3}),
    "Thornmoss": ((45, 170), {"Community": 2.5}),
    "Umberlea": ((100, 130), {"Community": 3}),
    "Vantry": ((225, 115), {"Clinic": 0.6}),
    "Wrenfell": ((70, 190), {"Clinic": 0.15}),
    "Yarrow Isle": ((240, 50), {"Clinic": 0.4}),
}
# Each lab's true share that passes testing, and its true linear and quadratic cost.
CENTERS = {"Arlenport": (0.984, 48, 0.03), "Brindlemere": (0.983, 54, 0.06), "Corvale": (0.981, 57, 0.09)}
LAB_CAPACITY = {"Arlenport": 250, "Brindlemere": 330, "Corvale": 240}
DEPOTS = ["Arlenport", "Brindlemere", "Corvale", "Glenhollin"]
COLLECTION_TOWNS = list(TOWNS)[:12]
SUPPLIED_BY_HUB = {"Wrenfell Clinic": "Dunmarrow General", "Yarrow Isle Clinic": "Islemoor General"}
DATES = pd.date_range(end="2025-06-30", periods=365)
WEEKDAY_SHARE = np.array([1.08, 1.16, 1.14, 1.12, 1.1, 0.74, 0.66])


def distance(town: str, other: str) -> float:
    return float(np.hypot(*np.subtract(TOWNS[town][0], TOWNS[other][0])))


def nearest_two(town: str, candidates: list[str]) -> list[str]:
    return sorted(candidates, key=lambda other: distance(town, other))[:2]


def hospitals() -> list[tuple[str, str, float]]:
    return [(f"{town} {name}", town, mean) for town, (_, own) in TOWNS.items() for name, mean in own.items()]


def site(town: str) -> str:
    return f"{town} {'Donor Hall' if town in CENTERS else 'Mobile Drive'}"


def facilities(rng: np.random.Generator) -> list[Row]:
    placed = [(site(town), "collection_site", town) for town in COLLECTION_TOWNS]
    for suffix, kind in [("Center", "blood_center"), ("Lab", "component_lab"), ("Store", "storage_facility")]:
        placed += [(f"{town} {suffix}", kind, town) for town in CENTERS]
    placed += [(f"{town} Depot", "distribution_center", town) for town in DEPOTS]
    placed += [(name, "demand_point", town) for name, town, _ in hospitals()]
    rows: list[Row] = [{"facility": name, "kind": "origin"} for name in ("Donors", "Imports")]
    for name, kind, town in placed:
        east, north = TOWNS[town][0] + rng.uniform(-7, 7, 2)
        latitude, longitude = round(45 + north / 111, 3), round(-32 + east / 78, 3)
        rows.append({"facility": name, "kind": kind, "latitude": latitude, "longitude": longitude})
    return rows


def link(tail: str, head: str, name: str = "", **numbers: float) -> Row:
    rounded = {column: float(f"{value:.4g}") for column, value in numbers.items()}
    return {"link": name or f"{tail}->{head}", "from": tail, "to": head, **rounded}


def road(tail: str, head: str, km: float, per_km: float, usual_load: float) -> Row:
    return link(
        tail,
        head,
        multiplier=round(1 - km / 40_000, 4),
        cost_linear=round(1.5 + per_km * km, 2),
        cost_quadratic=round(3 / usual_load, 3),
        discard_per_wasted_unit=25,
    )


def supply_links(rng: np.random.Generator) -> list[Row]:
    rows = []
    for town in COLLECTION_TOWNS:
        hall = town in CENTERS
        usual = (120 if hall else 35) * rng.uniform(0.8, 1.2)
        rows.append(
            link(
                "Donors",
                site(town),
                f"collect {town}",
                multiplier=round(rng.uniform(0.975, 0.99), 3),
                cost_linear=round((62 if hall else 78) * rng.uniform(0.9, 1.1)),
                cost_quadratic=round(22 / usual, 3),
                discard_per_wasted_unit=25,
                risk_quadratic=round((5 if hall else 12) / usual, 3),
            )
        )
    for town in COLLECTION_TOWNS:
        for center in nearest_two(town, list(CENTERS)):
            rows.append(road(site(town), f"{center} Center", distance(town, center), 0.08, 60))
    for town in CENTERS:
        tested = {"capacity": LAB_CAPACITY[town], "discard_per_wasted_unit": 40}
        stored = {"multiplier": 0.99, "cost_linear": 6, "cost_quadratic": 0.01, "discard_per_wasted_unit": 40}
        rows.append(link(f"{town} Center", f"{town} Lab", f"test {town}", **tested))
        rows.append(link(f"{town} Lab", f"{town} Store", f"store {town}", **stored))
    bought = {"multiplier": 0.995, "capacity": 60, "cost_linear": 340, "cost_quadratic": 0.8}
    return [*rows, link("Imports", "Brindlemere Store", "import", **bought)]


def delivery_links() -> list[Row]:
    rows = [
        road(f"{center} Store", f"{depot} Depot", distance(depot, center), 0.05, 120)
        for depot in DEPOTS
        for center in nearest_two(depot, list(CENTERS))
    ]
    for name, town, mean in hospitals():
        if name in SUPPLIED_BY_HUB:
            rows.append(road(SUPPLIED_BY_HUB[name], name, 40, 0.4, 1))
            continue
        for depot in nearest_two(town, DEPOTS):
            rows.append(road(f"{depot} Depot", name, distance(town, depot), 0.15, max(mean, 1)))
    return rows


def demand_points() -> list[Row]:
    """A shortage costs most where the emergencies go."""
    return [
        {
            "facility": name,
            "shortage_penalty": 9000 if mean > 20 else 5500 if mean > 4 else 3500,
            "surplus_penalty": 40 if mean > 20 else 90,
        }
        for name, _, mean in hospitals()
    ]


def demand_history(rng: np.random.Generator) -> pd.DataFrame:
    busy = WEEKDAY_SHARE[DATES.day_of_week]
    return pd.concat(
        pd.DataFrame({"facility": name, "date": DATES, "units": rng.poisson(mean * busy)})
        for name, _, mean in hospitals()
    )


def link_history(rng: np.random.Generator) -> pd.DataFrame:
    days = DATES[-120:]
    tables = []
    for town, (passes, linear, quadratic) in CENTERS.items():
        units_in = (LAB_CAPACITY[town] * rng.uniform(0.35, 1, len(days))).astype(int)
        invoice = 900 + linear * units_in + quadratic * units_in**2 + rng.normal(0, 120, len(days))
        counts = {"units_in": units_in, "units_out": rng.binomial(units_in, passes)}
        tables.append(
            pd.DataFrame({"link": f"test {town}", "date": days, **counts, "cost": invoice.round(2)})
        )
    return pd.concat(tables)


def write_region(folder: Path) -> None:
    rng = np.random.default_rng(2012)
    link_columns = "link from to multiplier capacity cost_linear cost_quadratic"
    link_columns += " discard_per_wasted_unit risk_quadratic"
    tables = {
        "facilities": pd.DataFrame(facilities(rng)),
        "links": pd.DataFrame(supply_links(rng) + delivery_links(), columns=link_columns.split()),
        "demand_points": pd.DataFrame(demand_points()),
        "demand_history": demand_history(rng),
        "link_history": link_history(rng),
        "settings": pd.DataFrame(
            {"setting": ["name", "risk_aversion"], "value": ["synthetic-sample", "0.7"]}
        ),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n", float_format="%.10g")


if __name__ == "__main__":
    write_region(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "region")
