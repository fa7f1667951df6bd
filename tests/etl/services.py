"""A small service that makes three products from whole blood, as files to vary."""

import datetime as dt

from bloodnet_etl.read.region import read_region
from tests.regions import LAST_DAY, write_tables
from tests.stock_regions import history

NAMES = ("plasma", "platelets", "red cells")
KINDS = {
    "Donors": "origin",
    "Hall": "collection_site",
    "Suite": "collection_site",
    "Lab": "component_lab",
    "Store": "storage_facility",
    "General": "demand_point",
    "Clinic": "demand_point",
}
LINKS = {
    "collect": ("Donors", "Hall", {"product": "whole blood", "capacity": 60, "cost_linear": 20}),
    "to lab": ("Hall", "Lab", {"product": "whole blood", "cost_linear": 70, "days": 1}),
    "release": ("Lab", "Store", {"cost_linear": 10, "days": 2}),
    "van": ("Store", "General", {"cost_linear": 4}),
    "car": ("Store", "Clinic", {"cost_linear": 7}),
}
COMPONENTS = [
    ("made_from", "product", "yield", "cost"),
    ("whole blood", "red cells", 1, 30),
    ("whole blood", "platelets", 0.25, 180),
    ("whole blood", "plasma", 1, ""),
]
PRODUCTS = [
    ("product", "shelf_life", "compatibility"),
    ("red cells", 35, "red_cells"),
    ("platelets", 6, "platelets"),
    ("plasma", 365, "plasma"),
]


def day(later):
    return LAST_DAY + dt.timedelta(later)


def rows(*records):
    """A table, from rows that each name only their own columns."""
    columns = list(dict.fromkeys(column for record in records for column in record))
    return [columns, *([record.get(column, "") for column in columns] for record in records)]


def links(**changes):
    """The links, with some columns changed. None removes a link, and a tuple adds one."""
    found = dict(LINKS)
    for key, change in changes.items():
        name = key.replace("_", " ")
        found[name] = (*found[name][:2], found[name][2] | change) if isinstance(change, dict) else change
    kept = {name: link for name, link in found.items() if link}
    return rows(*({"link": name, "from": one, "to": two, **more} for name, (one, two, more) in kept.items()))


def stock(*more):
    lot = {"facility": "Store", "blood_group": "O+", "expiry": day(4), "units": 9}
    return rows(*(lot | {"product": name} for name in NAMES), *more)


def service(folder, **tables):
    usual = {
        "facilities": [("facility", "kind"), *KINDS.items()],
        "links": links(),
        "demand_points": [("facility", "shortage_penalty"), ("General", 2000), ("Clinic", 1500)],
        "products": PRODUCTS,
        "components": COMPONENTS,
        "demand_history": history(products=NAMES),
        "stock": stock(),
    }
    return read_region(write_tables(folder, **{name: t for name, t in (usual | tables).items() if t}))
