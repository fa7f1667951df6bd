"""The columns that several tables have."""

from dataclasses import replace

from bloodnet.region.declarations import declare, words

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
