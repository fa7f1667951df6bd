"""The columns that several tables have, and those that only laboratory systems' exports have."""

from dataclasses import replace

from bloodnet.region.declarations import InputColumn, declare, words

NO_OR_YES = {"no": "false, n, 0", "yes": "true, y, 1"}
MOST_DAYS = 3660  # frozen red cells keep for ten years

FACILITY = declare(
    "facility",
    "text",
    "The id of a facility of kind `demand_point`.",
    "facility id, facility code, hospital id, hospital code, demand point",
    "hospital, facility name, hospital name, clinic, site, site id, site code, site name, customer, "
    "customer id, customer name, location, node, id, code, name",
    required=True,
)
LINK = declare(
    "link", "text", "The id of a link.", "link id, arc, edge", "route, route id, id", required=True
)
FROM = declare(
    "from",
    "text",
    "The facility that sends.",
    "from facility, from id",
    "source, origin, tail",
    required=True,
)
TO = declare(
    "to",
    "text",
    "The facility that receives.",
    "to facility, to id",
    "target, destination, head",
    required=True,
)
DATE = declare(
    "date",
    "date",
    "The day, or a day that stands for the week or month.",
    "issue date, date issued, order date, request date, ship date, delivery date, transfusion date",
    "demand date, date of issue, transaction date, shipment date, dispatch date, day, week, week ending, "
    "week starting, week start, week commencing, week beginning, week of, month, period, timestamp, datetime",
    required=True,
)
PRODUCT = declare(
    "product",
    "text",
    "Such as red cells or platelets. Products are never added together.",
    "component, blood product, blood component, product type, product code",
    "product name, product description, component name, component type, item",
)
BLOOD_GROUP = declare(
    "blood_group", "text", "Such as O- or AB+.", "blood type, abo, abo group, abo rh", "group"
)
# In a history, these further headers have always been passed over, and reading them would change its rows.
STOCK_GROUP = replace(
    BLOOD_GROUP,
    fallbacks=words("group, abo rhd, abo d, abo rh type, abo rh group, unit group, blood grp, grp"),
)


def export_column(name: str, help: str, spellings: str = "", fallbacks: str = "") -> InputColumn:
    """A column of an export. Reading turns it into the table's own columns, so it is not kept."""
    return declare(name, "text", help, spellings, fallbacks, kept=False, later=True)


UNIT_ID = export_column(
    "unit_id",
    "The bag's number. With no `units`, a row is one unit.",
    "unit number, unit no, unit nr, bag id, bag number, bag no, donation number, donation no, donation id, "
    "donation identification number, din",
    "pack number, pack no, pack id, serial number, serial no, barcode, unit barcode, unit, bag",
)
STATUS = export_column(
    "status",
    "What became of the units. `translations` says which statuses count.",
    "unit status, bag status",
    "final status, issue status, order status, disposition, final disposition, fate, outcome",
)
ABO = export_column("abo", "The ABO part of the blood group.", "abo type")
RH = export_column(
    "rh",
    "The RhD part of the blood group, such as POS or -.",
    "rhd, rh type, rhd type, rh factor, rhesus, rhesus factor, rh group",
)
YEAR = export_column("year", "The year, where the date is in parts.")
MONTH = export_column("month", "The month's name or number.")
DAY = export_column("day", "The day of the month.")
