"""The tables that only a region with stock has, apart from its firm orders."""

from dataclasses import replace

from bloodnet.region.declarations import Condition, InputTable, choice, count, declare, money, share, words
from bloodnet.region.tables.common import (
    ABO,
    DATE,
    FACILITY,
    LINK,
    MOST_DAYS,
    PRODUCT,
    RH,
    STATUS,
    STOCK_GROUP,
    UNIT_ID,
    export_column,
)

# What is kept in stock, for how long, and at what cost.
PRODUCTS_TABLE = InputTable(
    "products",
    (
        replace(
            PRODUCT,
            help="Its name, as the other tables write it.",
            required=True,
            fallbacks=(*PRODUCT.fallbacks, "name"),
        ),
        declare(
            "shelf_life",
            "integer",
            "From collection to the last day of use.",
            "shelf life days",
            unit="days",
            required=True,
            low=1,
            high=MOST_DAYS,
        ),
        choice(
            "compatibility",
            "Which groups may stand in for which.",
            {"exact": "none", "red_cells": "red cell, rbc", "platelets": "platelet", "plasma": "ffp"},
            default="exact",
        ),
        money(
            "shortage_penalty",
            "The cost of each unit short. It wins over each hospital's own.",
            "shortage cost",
            default=None,
        ),
        money(
            "substitution_penalty",
            "The cost of giving a patient another group.",
            "substitution cost",
            default=None,
        ),
        money("expiry_cost", "The cost of discarding a unit that has expired.", "outdate cost", default=None),
        money("holding_cost", "The cost of keeping a unit for a night.", default=None),
    ),
    when=Condition.HAS_STOCK,
)


# What one donation gives. The first laboratory that it reaches separates it.
COMPONENTS_TABLE = InputTable(
    "components",
    (
        declare(
            "made_from",
            "text",
            "The donations, such as whole blood. `links`, `firm_orders` and `stock` name them as a product.",
            "",
            "made of, donation, donation type, source, source product, parent product, from",
            required=True,
        ),
        replace(PRODUCT, help="One of `products`. It has one row.", required=True),
        declare(
            "yield",
            "number",
            "The units that one donation gives, such as 0.25 of a pool of platelets.",
            "units per donation, yield per donation",
            unit="units",
            required=True,
            above_low=True,
            high=100,
            sign="percent",
        ),
        money(
            "cost",
            "The cost of making a unit.",
            "unit cost, cost per unit, making cost, processing cost, production cost",
        ),
    ),
    when=Condition.HAS_STOCK,
    later=True,
)


_PLACES = "current location, storage location, stock location, inventory location, store, depot, fridge"
GIVE_EXPIRY = ("expiry", "collected", "days_left", "age")  # a row's expiry is from the first that it has

# What is on the shelves, or on its way to them, at the end of `as_of`.
STOCK_TABLE = InputTable(
    "stock",
    (
        replace(
            FACILITY,
            help="Where the units are, or will be shelved.",
            # "id", "code" and "name" come last, as here they are likelier a bag's or a product's.
            fallbacks=(*FACILITY.fallbacks[:-3], *words(_PLACES), *FACILITY.fallbacks[-3:]),
        ),
        replace(  # an export often has the product's name beside its code
            PRODUCT,
            spellings=tuple(name for name in PRODUCT.spellings if name != "product code"),
            fallbacks=("product code", *PRODUCT.fallbacks),
        ),
        STOCK_GROUP,
        declare(
            "expiry",
            "date",
            "The last day of use.",
            "expiry date, expiration, expiration date, exp date, expires, date of expiry, use by",
            "expiry date time, expiration date time, exp date time, expiry dt, exp dt, exp, expires on, "
            "expires at, expire date, use by date, outdate, outdate date, best before",
        ),
        declare(
            "units",
            "integer",
            "How many. Without this column, a row is one unit.",
            "quantity, qty, units on hand, units in stock",
            "on hand, in stock, stock, stock level, inventory, quantity on hand, qty on hand, "
            "units available, available units, available qty, qty available, "
            "number of units, no of units, bags, count, total units, stock on hand, current stock, "
            "stock qty, number of bags, no of bags, closing stock, closing balance, balance, total",
            unit="units",
            high=1e9,
        ),
        replace(UNIT_ID, kept=True, later=False),
        declare(
            "available",
            "date",
            "When a unit in testing or on the road can first be used.",
            "available from, available on, available date, date available",
            "eta, expected arrival, expected release",
        ),
        declare(
            "counted",
            "date",
            "The day at whose end the shelves were counted.",
            "counted on, counted at, count date, date counted, stock date, inventory date, as of, as of date",
            "snapshot date, report date, export date, date",
        ),
        declare(
            "product_code",
            "text",
            "The code on the bag's label, which the pick list shows. Its translation wins over `product`.",
            "component code, isbt code, isbt product code",
            later=True,
        ),
        replace(
            STATUS,
            help="Whether the units are available, left out or `coming`. There may be several such columns.",
            fallbacks=(*STATUS.fallbacks, *words("stock status, inventory status, current status, state")),
            kept=True,
        ),
        declare(
            "collected",
            "date",
            "In place of `expiry`, which is then `shelf_life` days later.",
            "collection date, date collected, collected on, donation date, draw date, date drawn",
            "bleed date, date bled",
            kept=False,
        ),
        declare(
            "days_left",
            "number",
            "In place of `expiry`, which is then this many days after `as_of`.",
            "days to expiry, days to expiration, days until expiry, days remaining, remaining days",
            "days to outdate, remaining shelf life",
            unit="days",
            low=-1e5,
            high=1e5,
            kept=False,
        ),
        declare(
            "age",
            "number",
            "In place of `collected`, which is then this many days before `as_of`.",
            "age in days, age days, days old",
            unit="days",
            high=1e5,
            kept=False,
        ),
        declare(
            "expiry_time",
            "text",
            "The time of day of `expiry`, where it has a column of its own.",
            "exp time, expiration time",
            kept=False,
        ),
        export_column("on_hold", "Anything but a blank or a no leaves the row out. There may be several."),
        export_column("usable", "Only a row with a yes or a past date counts. There may be several."),
        declare(
            "held_units",
            "integer",
            "How many of the row's `units` cannot be given. There may be several.",
            unit="units",
            high=1e9,
            kept=False,
            later=True,
        ),
        ABO,
        RH,
    ),
    spellings=words("inventory"),
    when=Condition.HAS_STOCK,
)


# How common each blood group is.
BLOOD_GROUPS_TABLE = InputTable(
    "blood_groups",
    (
        replace(STOCK_GROUP, required=True),
        share(
            "donor_share",
            "Its share of the units collected. If blank, its share of the history.",
            "donors, donor",
        ),
        share(
            "patient_share",
            "Its share of any demand that has no groups. If blank, its share of the history.",
            "patients, patient",
        ),
        RH,
    ),
    when=Condition.HAS_STOCK,
)


def _stock_limits(word: str, help: str) -> InputTable:
    """The table of each shelf's minimum or maximum."""
    short = word[:3]
    fallbacks = (f"{start} {end}" for end in ("stock", "units", "level") for start in (word, short))
    return InputTable(
        f"{word}_stock",
        (
            replace(FACILITY, help="A facility that holds stock."),
            declare(
                "units",
                "integer",
                help,
                f"{word}, {short}",
                ", ".join([*fallbacks, "quantity", "qty"]),
                unit="units",
                required=True,
                high=1e9,
            ),
            PRODUCT,
            replace(STOCK_GROUP, help="Blank is the total of all groups."),
            RH,
        ),
        when=Condition.HAS_STOCK,
    )


# What a shelf keeps whatever the forecast, such as O- for emergencies.
MINIMUM_STOCK_TABLE = _stock_limits("minimum", "The least to hold after the morning's arrivals.")
# What a fridge has room for, or a hospital is allowed.
MAXIMUM_STOCK_TABLE = replace(
    _stock_limits("maximum", "No order takes the shelf above this. With a total of 0, nothing is sent."),
    later=True,
    refuses_lone_rh=True,
)


# Closures, and the dates of mobile drives. A row wins over its link's `weekdays` and `capacity`.
CALENDAR_TABLE = InputTable(
    "calendar",
    (
        LINK,
        declare(
            "date",
            "date",
            "The first day.",
            "from, start, start date",
            "from date, date from, first day, day",
            required=True,
        ),
        declare(
            "until",
            "date",
            "The last day. Blank is the first.",
            "to, end, end date",
            "to date, date to, last day, through",
        ),
        count("capacity", "The most that may enter on each of those days. 0 closes the link.", required=True),
    ),
    when=Condition.HAS_STOCK,
)


# The analyst's own figures for coming days, such as from a surgery list. They win over history.
DEMAND_FORECAST_TABLE = InputTable(
    "demand_forecast",
    (
        FACILITY,
        replace(DATE, help="The day."),
        count("units", "The units expected.", "quantity, qty, forecast, mean", required=True),
        PRODUCT,
        replace(STOCK_GROUP, help="Blank is the total of all groups."),
        declare("variance", "number", "The variance of that demand.", unit="units²"),
        RH,
    ),
    when=Condition.HAS_STOCK,
)
