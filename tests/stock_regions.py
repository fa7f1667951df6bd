"""A small synthetic region with stock, for tests of the whole product."""

import datetime as dt

from tests.regions import LAST_DAY, write_tables

MORNING = LAST_DAY + dt.timedelta(1)
FACILITIES = [
    ("facility", "kind"),
    ("Donors", "origin"),
    ("Lab", "component_lab"),
    ("Store", "storage_facility"),
    ("General", "demand_point"),
    ("Clinic", "demand_point"),
]
LINKS = [
    ("link", "from", "to", "multiplier", "capacity", "cost_linear", "days", "weekdays"),
    ("collect", "Donors", "Lab", 1, 60, 120, "", "Mon-Sat"),
    ("test", "Lab", "Store", 0.95, "", 40, 1, ""),
    ("van-general", "Store", "General", 1, "", 4, "", ""),
    ("van-clinic", "Store", "Clinic", 1, "", 7, "", ""),
    ("back", "Clinic", "General", 1, "", 15, "", ""),
]
PRODUCTS = [
    ("product", "shelf_life", "compatibility", "substitution_penalty", "expiry_cost", "holding_cost"),
    ("red cells", 35, "red_cells", 30, 25, 0.5),
    ("platelets", 7, "platelets", 30, 25, ""),
]
USUAL = {("General", "O+"): 6, ("General", "A+"): 4, ("General", "O-"): 1, ("Clinic", "O+"): 1}


def history(last=LAST_DAY, days=28, products=("red cells", "platelets")):
    dates = [last - dt.timedelta(back) for back in reversed(range(days))]
    rows = [
        (hospital, day, product, group, units + (day.toordinal() + units) % 3 - 1)
        for product in products
        for (hospital, group), units in USUAL.items()
        for day in dates
    ]
    return [("facility", "date", "product", "blood_group", "units"), *rows]


def stock(o_positive=30):
    def day(later):
        return LAST_DAY + dt.timedelta(later)

    return [
        ("facility", "product", "blood_group", "expiry", "units", "available"),
        ("Store", "red cells", "O+", day(20), o_positive, ""),
        ("Store", "red cells", "A+", day(22), 17, ""),
        ("Store", "red cells", "O-", day(25), 9, ""),
        ("Store", "red cells", "", day(34), 5, day(2)),
        ("General", "red cells", "O+", day(9), 2, ""),
        ("Clinic", "red cells", "O+", day(3), 12, ""),
        ("Store", "platelets", "O+", day(4), 14, ""),
        ("Store", "platelets", "A+", day(5), 8, ""),
        ("Store", "platelets", "", day(6), 6, day(2)),
        ("General", "platelets", "O-", day(3), 3, ""),
        ("Clinic", "platelets", "O+", day(3), 1, ""),
    ]


RED_CELLS_ON_HAND, PLATELETS_ON_HAND = 30 + 17 + 9 + 2 + 12, 14 + 8 + 3 + 1

_VANS = [
    ("fixed_cost", "round", "urgent_cost"),
    (80, "", ""),
    ("",) * 3,
    (5, "town", ""),
    (8, "town", 150),
    ("",) * 3,
]
VANS = {
    "links": [(*link, *van) for link, van in zip(LINKS, _VANS, strict=True)],
    "rounds": [("round", "fixed_cost"), ("town", 40)],
    "maximum_stock": [("facility", "product", "blood_group", "units"), ("General", "red cells", "", 500)],
}
OPTIONAL_TABLES = {
    **VANS,
    "minimum_stock": [("facility", "product", "blood_group", "units"), ("Clinic", "red cells", "O-", 2)],
    "calendar": [("link", "date", "until", "capacity"), ("collect", MORNING + dt.timedelta(2), "", 0)],
    "firm_orders": [
        ("link", "date", "weekdays", "product", "blood_group", "units", "reason"),
        ("van-general", MORNING + dt.timedelta(1), "", "red cells", "A+", 3, "hip list"),
        ("van-clinic", "", "Mon Thu", "red cells", "", 2, ""),
    ],
    "settings": {"demand_scale": 1.2, "horizon": 10, "currency": "EUR"},
}


def one_store(folder, **tables):
    """Red cells and platelets, from one store to two hospitals."""
    usual = {
        "facilities": FACILITIES,
        "links": LINKS,
        "demand_points": [("facility", "shortage_penalty"), ("General", 2000), ("Clinic", 1500)],
        "products": PRODUCTS,
        "demand_history": history(),
        "stock": stock(),
    }
    return write_tables(folder, **usual | tables)


BOOKED_LINKS = [
    (*LINKS[0], "product", "notice", "multiplier_sd", "fixed_cost"),
    ("hall", "Donors", "Lab", 0.8, 60, 120, 1, "", "whole blood", 3, 0.1, 50),
    *((*link, "", "", "", "") for link in LINKS[2:]),
]
DIARY = [("link", "date", "units"), *(("hall", MORNING + dt.timedelta(day), 15) for day in range(3))]
EVERY_TABLE = OPTIONAL_TABLES | {
    "links": [(*link, *van[1:]) for link, van in zip(BOOKED_LINKS, _VANS, strict=True)],
    "calendar": [("link", "date", "until", "capacity"), ("hall", MORNING + dt.timedelta(5), "", 0)],
}


def separated_stock(*without):
    """With 20 donations that reach the laboratory today."""
    rows = [*stock(), ("Lab", "whole blood", "", "", 20, MORNING)]
    return [row for row in rows if row[1] not in without]


def one_family(folder, **tables):
    """As `one_store`, but both are made from the whole blood of donors who are booked three days ahead."""
    components = [("whole blood", "red cells", 1, 10), ("whole blood", "platelets", 0.5, 30)]
    usual = {
        "links": BOOKED_LINKS,
        "components": [("made_from", "product", "yield", "cost"), *components],
        "firm_orders": DIARY,
        "stock": separated_stock(),
    }
    return one_store(folder, **usual | tables)
