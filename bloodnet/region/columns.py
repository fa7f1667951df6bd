"""Every input column and setting, declared once. Reading, checking, export and the docs draw on this."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from bloodnet.model.network import KINDS, SettingValue

Type = Literal["text", "choice", "number", "integer", "date", "numbers"]


@dataclass(frozen=True)
class Column:
    """Names and choices are matched in any case and spacing."""

    name: str
    type: Type
    help: str
    required: bool = False
    default: SettingValue | None = None
    spellings: tuple[str, ...] = ()
    fallbacks: tuple[str, ...] = ()  # spellings that count only where no other header means this column
    low: float = 0.0
    high: float = math.inf
    above_low: bool = False  # `low` itself is not allowed
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict, hash=False)  # with their spellings
    sign: Literal["", "currency", "percent"] = ""  # what may be written beside the number


def _list(spellings: str) -> tuple[str, ...]:
    return tuple(spellings.split(", ")) if spellings else ()


def _choices(**spellings: str) -> dict[str, tuple[str, ...]]:
    return {choice: _list(others) for choice, others in spellings.items()}


def _money(name: str, help: str, spellings: str) -> Column:
    return Column(name, "number", help, default=0.0, spellings=_list(spellings), sign="currency")


def _count(name: str, help: str, spellings: str) -> Column:
    return Column(name, "number", help, spellings=_list(spellings), high=1e15)


def _required(name: str, type: Type, help: str, spellings: str = "", fallbacks: str = "") -> Column:
    return Column(name, type, help, required=True, spellings=_list(spellings), fallbacks=_list(fallbacks))


_KIND_SPELLINGS = _choices(
    origin="source, donors",
    collection_site="collection, collection center, collection centre, donation site",
    blood_center="blood centre",
    component_lab="lab, laboratory, component laboratory",
    storage_facility="storage",
    distribution_center="distribution, distribution centre",
    demand_point="demand, hospital, clinic",
)
_FACILITY = _required(
    "facility",
    "text",
    "The id of a facility of kind `demand_point`.",
    "facility id, facility code, hospital id, hospital code, demand point",
    "hospital, facility name, hospital name, clinic, site, site id, site code, site name, customer, "
    "customer id, customer name, location, node, id, code, name",
)
_LINK = _required("link", "text", "The id of a link.", "link id, arc, edge", "route, route id, id")
_DATE = _required(
    "date",
    "date",
    "The day, or a day that stands for the week or month.",
    "issue date, date issued, order date, request date, ship date, delivery date, transfusion date",
    "demand date, date of issue, transaction date, shipment date, dispatch date, day, week, week ending, "
    "week starting, week start, week commencing, week beginning, week of, month, period, timestamp, datetime",
)

FACILITIES = (
    replace(_FACILITY, help="The id by which the other tables name it."),
    replace(
        _required(
            "kind", "choice", "Its tier.", "facility kind, facility type", "type, tier, role, category"
        ),
        choices={kind: _KIND_SPELLINGS[kind] for kind in KINDS},
    ),
    Column(
        "name", "text", "A name to show in place of the id.", spellings=("facility name", "hospital name")
    ),
    Column("latitude", "number", "Degrees north, for maps.", spellings=("lat",), low=-90, high=90),
    Column("longitude", "number", "Degrees east.", spellings=("lon", "lng", "long"), low=-180, high=180),
)

LINKS = (
    _required("from", "text", "The facility that sends.", "from facility, from id", "source, origin, tail"),
    _required("to", "text", "The facility that receives.", "to facility, to id", "target, destination, head"),
    replace(_LINK, required=False, help="The link's id; `FROM->TO` where blank."),
    Column(
        "multiplier",
        "number",
        "The share of what enters that arrives.",
        default=1.0,
        spellings=_list("arc multiplier, alpha, yield"),
        high=1,
        above_low=True,
        sign="percent",
    ),
    Column(
        "capacity",
        "number",
        "The most that may enter in one period. 0 closes the link.",
        default=math.inf,
        spellings=_list("cap, max flow, max units, max capacity, limit"),
        fallbacks=_list("max, maximum"),
    ),
    _money("cost_linear", "Operating cost: times f.", "linear cost, unit cost, cost per unit"),
    _money("cost_quadratic", "Operating cost: times f².", "quadratic cost"),
    _money("cost_power", "Operating cost: times f to the power `cost_exponent`.", "power cost"),
    Column(
        "cost_exponent", "number", "The power of `cost_power`.", default=1.0, spellings=("exponent",), low=1
    ),
    _money("discard_per_wasted_unit", "The cost of each unit lost on the link.", "cost per wasted unit"),
    _money("discard_linear", "Discarding cost on all that enters: times f.", "linear discard"),
    _money("discard_quadratic", "Discarding cost on all that enters: times f².", "quadratic discard"),
    _money("risk_linear", "Risk, weighted by `risk_aversion`: times f.", "linear risk"),
    _money("risk_quadratic", "Risk, weighted by `risk_aversion`: times f².", "quadratic risk"),
)

DEMAND_POINTS = (
    _FACILITY,
    replace(
        _money("shortage_penalty", "The cost of each unit short.", "shortage cost, penalty shortage"),
        required=True,
        default=None,
    ),
    _money("surplus_penalty", "The cost of each unit left over.", "surplus cost, penalty surplus"),
    Column(
        "demand_low",
        "number",
        "With `demand_high`, a uniform demand for one period. Wins over history.",
        spellings=_list("low, demand min, min demand, minimum demand"),
    ),
    Column(
        "demand_high",
        "number",
        "The upper end of that demand. Equal ends are a known demand.",
        spellings=_list("high, demand max, max demand, maximum demand"),
    ),
    Column(
        "demand_observations",
        "numbers",
        "Demands of single periods, as in `12 9 14.5`, fitted in place of history. Bounds win over them.",
    ),
)

DEMAND_HISTORY = (
    _FACILITY,
    _DATE,
    replace(
        _count("units", "The units demanded.", "quantity, qty, units issued, units used, units requested"),
        required=True,
        fallbacks=_list(
            "demand, units demanded, units ordered, quantity ordered, qty ordered, usage, units transfused, "
            "issued, quantity issued, qty issued, units shipped, quantity shipped, qty shipped, used, "
            "requested, number of units, no of units, bags, count, total units"
        ),
    ),
    Column(
        "product",
        "text",
        "Such as red cells or platelets. Products are never added together.",
        spellings=_list("component, blood product, blood component, product type, product code"),
        fallbacks=_list("product name, product description, component name, component type, item"),
    ),
    Column(
        "blood_group",
        "text",
        "Stored, and summed for the plan.",
        spellings=_list("blood type, abo, abo group, abo rh"),
        fallbacks=("group",),
    ),
)

LINK_HISTORY = (
    _LINK,
    _DATE,
    replace(_count("units_in", "The units that entered the link.", "in, units sent, sent"), required=True),
    _count("units_out", "The units that arrived.", "out, units received, received"),
    replace(_count("cost", "What operating the link cost.", "total cost, operating cost"), sign="currency"),
)

TABLES: dict[str, tuple[Column, ...]] = {
    "facilities": FACILITIES,
    "links": LINKS,
    "demand_points": DEMAND_POINTS,
    "demand_history": DEMAND_HISTORY,
    "link_history": LINK_HISTORY,
    "settings": (
        _required("setting", "text", "The name of a setting.", "", "key, parameter, option, name"),
        _required("value", "text", "Its value. A blank leaves the default."),
    ),
    "columns": (
        _required("table", "text", "The name of a table."),
        _required("column", "text", "One of its columns, or `ignore`."),
        _required("header", "text", "What the file calls that column."),
    ),
}
REQUIRED_TABLES = ("facilities", "links", "demand_points")
HISTORY_KEYS = {
    "demand_history": ("facility", "date", "product", "blood_group"),
    "link_history": ("link", "date"),
}
# File and sheet names that count where nothing bears the table's own.
TABLE_SPELLINGS = _choices(
    facilities="facility, sites, nodes",
    links="link, routes, arcs, edges",
    demand_points="demand point, hospitals",
    demand_history="history, historical demand",
    link_history="links history",
    settings="setting, parameters",
    columns="",
)
IGNORE = "ignore"

ADJECTIVES = {"day": "daily", "week": "weekly", "month": "monthly"}
DEFAULT_WINDOWS = {"day": 91, "week": 26, "month": 12}
CODE_PAGES = ("cp874", "cp932", "cp936", "cp949", "cp950", *(f"cp{page}" for page in range(1250, 1259)))


def _option(name: str, help: str, default: str | None, **choices: str) -> Column:
    return Column(name, "choice", help, default=default, choices=_choices(**choices))


SETTINGS: dict[str, Column] = {
    setting.name: setting
    for setting in (
        Column("name", "text", "The region's name; the folder's or workbook's if not given."),
        Column("risk_aversion", "number", "θ, the weight of risk.", default=1.0, spellings=("theta", "θ")),
        _option(
            "period",
            "What one plan covers.",
            "day",
            day="daily, days",
            week="weekly, weeks",
            month="monthly, months",
        ),
        Column("as_of", "date", "Later history is ignored; the history's last date if not given."),
        Column(
            "window",
            "integer",
            "How many periods are fitted; 91 days, 26 weeks or 12 months if not given.",
            low=1,
            high=5000,
        ),
        _option(
            "distribution", "The shape of demand.", "uniform", uniform="", normal="", gamma="", empirical=""
        ),
        _option("fit", "How uniform bounds are fitted.", "moments", moments="", range=""),
        _option("by_weekday", "Fit only the planned weekday.", "no", no="false, n, 0", yes="true, y, 1"),
        _option(
            "missing",
            "A date with no record is unreported, or had no demand.",
            "skip",
            skip="",
            zero="0, zeros",
        ),
        Column("product", "text", "The product to plan; required where the history holds several."),
        Column("demand_scale", "number", "Multiplies every demand.", default=1.0, sign="percent"),
        _option(
            "date_order",
            "Needed only where the dates allow both.",
            None,
            dmy="dd/mm/yyyy, day first",
            mdy="mm/dd/yyyy, month first",
        ),
        _option("decimal_mark", "Needed only where the numbers allow both.", None, point="dot, .", comma=","),
        _option(
            "encoding",
            "The Windows code page of text files that are not Unicode.",
            None,
            utf8="",
            **{page: f"{page[2:]}, windows-{page[2:]}" for page in CODE_PAGES},
        ),
        Column(
            "max_history_age_days", "integer", "`nightly` warns when the history ends longer ago.", high=1e6
        ),
    )
}
# These say how the files are written, and have no bearing on a plan once they are read.
READING_SETTINGS = ("date_order", "decimal_mark", "encoding")


def column_of(table: str, name: str) -> Column:
    return next(column for column in TABLES[table] if column.name == name)


def settings_in_force(given: Mapping[str, SettingValue]) -> dict[str, SettingValue]:
    """The settings that bear on a plan, with the defaults of those not given."""
    defaults = {name: setting.default for name, setting in SETTINGS.items()}
    defaults["window"] = DEFAULT_WINDOWS[str(given.get("period", defaults["period"]))]
    return {
        name: value
        for name, default in defaults.items()
        if name not in ("name", *READING_SETTINGS) and (value := given.get(name, default)) is not None
    }
