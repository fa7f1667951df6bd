"""A whole service's morning, with typed orders: whole blood, its three components, apheresis and imports.

Today is Monday 2025-06-30. The laboratory is shut on Friday, for a holiday.
"""

from dataclasses import replace

from bloodnet.stock.bag_labels import dispatch_tables
from bloodnet.stock.orders import Order, OrderKind, Orders, OrderStatus, Reason
from bloodnet.stock.projection import project
from bloodnet.stock.tables import dispatch_totals
from tests.reporting.dispatches import platelets
from tests.stock.problems import by_group, day, link, problem, whole_blood

LAB = "Component lab"
DONORS = {"O-": 0.1, "O+": 0.5, "A+": 0.4}
HALL, DRIVE, CALLS = ("Donors>Hall", f"Hall>{LAB}"), ("Donors>Drive", f"Drive>{LAB}"), ("call", f"Hall>{LAB}")
APHERESIS, MADE, BOUGHT = ("Donors>Suite", "Suite>Store"), (f"{LAB}>Store",), ("purchase",)
SESSIONS = [
    link("Donors", "Hall", notice=3, multiplier=0.8, weekdays="Mon Tue Wed Thu Fri Sat"),
    link("Donors", "Hall", "call", notice=2, multiplier=0.5, blood_group="O-"),
    link("Donors", "Drive", notice=7, multiplier=0.75, fixed_cost=400),
    link("Hall", LAB),
    link("Drive", LAB, days=1),
]


def session(status, when, route, donors, group=""):
    is_firm = status == "firm"
    status = OrderStatus(("outlook" if when else "order") if is_firm else status)
    return Order(
        OrderKind.COLLECTION, "", day(when), route, group, donors, None, status, Reason.FIRM * is_firm
    )


def make(group, most, expected, route=MADE):
    return Order(OrderKind.PRODUCTION, "", day(0), route, group, most, day(5), expected_units=expected)


def dispatch_of(morning, lines, run_id):
    name = morning.product.name
    orders = Orders(tuple(line._replace(product=name) for line in lines))
    tables = dispatch_tables(morning, orders, project(morning, orders))
    record = {"problem": morning, "network": morning.network, "totals": dispatch_totals(morning, tables)}
    return replace(platelets(), region="test", product=name, run_id=run_id, tables=tables, **record)


def component(name, units_a_donation, links=(), donors=DONORS, **more):
    links = [link(LAB, "Store", days=2), link("Store", "Ash"), *links]
    made = [("whole blood", name, units_a_donation, 30)]
    stock = [("Ash", group, 4, 50) for group in donors]
    return problem(
        links, {"Ash": by_group(5, donors)}, stock, donors=donors, components=made, name=name, **more
    )


def service(sessions=None, links=SESSIONS):
    """Red cells, platelets, plasma, and last whole blood."""
    apheresis = [link("Donors", "Suite", notice=3, multiplier=0.9), link("Suite", "Store", days=1)]
    products = [
        component("red cells", 1, [link("Donors abroad", "Store", "purchase", notice=2, days=1)]),
        component("platelets", 0.25, apheresis, shelf_life=7),
        component("plasma", 1, donors={"O": 0.6, "A": 0.4}, compatibility="plasma"),
    ]
    on_its_way, shut = [(LAB, "", 34, 30)], [(f"Hall>{LAB}", 4, 4, 0)]
    products.append(whole_blood(links, products, on_its_way, donors=DONORS, calendar=shut, horizon=7))
    typed = [
        *(session("firm", when, HALL, 50) for when in range(3)),
        *(session("firm", 0, CALLS, 4, "O-"), session("order", 2, CALLS, 6, "O-")),
        *(session("order", 3, HALL, 60), session("outlook", 5, HALL, 45), session("outlook", 7, HALL, 55)),
        *(session("firm", 1, DRIVE, 100), session("order", 7, DRIVE, 120)),
    ]
    orders = [
        [make("O-", 25, 9.0), make("O+", 70, 35.0), make("A+", 20, 19.6), session("order", 2, BOUGHT, 8)],
        [make("O+", 5, 5.0), make("", 2, 1.9), session("order", 3, APHERESIS, 10)],
        [],
        typed if sessions is None else sessions,
    ]
    return [dispatch_of(*each) for each in zip(products, orders, range(1, 5), strict=True)]


def many_drives(count, notice=56):
    """Each is open on weekdays, and is booked on every third of them."""
    links, sessions = [], []
    for at in range(count):
        site, weekdays = f"St Bartholomew's Hall {at:02}", "Mon Tue Wed Thu Fri"
        links += [link("Donors", site, notice=notice, multiplier=0.8, fixed_cost=400, weekdays=weekdays)]
        links += [link(site, LAB)]
        for when in range(at % 3, notice + 7, 3):
            status = "firm" if when < notice else "order" if when == notice else "outlook"
            sessions += [session(status, when, (f"Donors>{site}", f"{site}>{LAB}"), 100 + at)] * (
                when % 7 < 5
            )
    return service(sessions, links)
