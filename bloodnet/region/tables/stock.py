"""What is on the shelves, or on its way to them, at the end of `as_of`."""

from dataclasses import replace

from bloodnet.region.declarations import Condition, InputTable, declare, words
from bloodnet.region.tables.common import FACILITY, PRODUCT, STOCK_GROUP
from bloodnet.region.tables.export_columns import ABO, RH, STATUS, UNIT_ID

_PLACES = "current location, storage location, stock location, inventory location, store, depot, fridge"
GIVE_EXPIRY = ("expiry", "collected", "days_left", "age")  # a row's expiry is from the first that it has

TABLE = InputTable(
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
        replace(
            STATUS,
            help="Whether the units are available. Those that are reserved or in quarantine are left out.",
            fallbacks=(*STATUS.fallbacks, *words("stock status, inventory status, current status, state")),
            later=False,
        ),
        ABO,
        RH,
    ),
    spellings=words("inventory"),
    when=Condition.HAS_STOCK,
)
