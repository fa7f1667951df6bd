"""The tables that describe the network: its facilities, the links between them, and its hospitals."""

import math
from dataclasses import replace

from bloodnet.model.network import KINDS
from bloodnet.region.declarations import Condition, InputTable, choice, count, declare, money, share, words
from bloodnet.region.tables.common import BLOOD_GROUP, FACILITY, FROM, LINK, NO_OR_YES, PRODUCT, TO

_KIND_SPELLINGS = {
    "origin": "source, donors",
    "collection_site": "collection, collection center, collection centre, donation site",
    "blood_center": "blood centre",
    "component_lab": "lab, laboratory, component laboratory",
    "storage_facility": "storage",
    "distribution_center": "distribution, distribution centre",
    "demand_point": "demand, hospital, clinic",
}

_ROUND_HEADERS = "round id, round name, van round, delivery round"

# Every place that blood comes from, passes or goes to.
FACILITIES_TABLE = InputTable(
    "facilities",
    (
        replace(FACILITY, help="The id by which the other tables name it."),
        choice(
            "kind",
            "Its tier.",
            {kind: _KIND_SPELLINGS[kind] for kind in KINDS},
            "facility kind, facility type",
            fallbacks="type, tier, role, category",
            required=True,
        ),
        declare("name", "text", "A name to show in place of the id.", "facility name, hospital name"),
        declare("latitude", "number", "For maps.", "lat", unit="degrees north", low=-90, high=90),
        declare(
            "longitude", "number", "For maps.", "lon, lng, long", unit="degrees east", low=-180, high=180
        ),
        choice(
            "holds_stock",
            "Whether units can stay there overnight. If blank: stores, distribution centers, demand points, "
            "and a blood center or laboratory with a link to a demand point.",
            NO_OR_YES,
            when=Condition.HAS_STOCK,
        ),
        choice(
            "source",
            "For an origin: whether its blood is from your own donors, or is ordered from a supplier.",
            {"donors": "donor", "import": "imports, imported, purchase, purchased, bought, supplier"},
            later=True,
        ),
    ),
    required=True,
    spellings=words("facility, sites, nodes"),
)


MOST_NOTICE = 84  # days

# The ways between facilities. In the help texts, f is the flow that enters the link.
LINKS_TABLE = InputTable(
    "links",
    (
        FROM,
        TO,
        replace(LINK, required=False, help="The link's id; `FROM->TO` where blank."),
        share(
            "multiplier",
            "The share of what enters that arrives.",
            "arc multiplier, alpha, yield",
            default=1.0,
            above_low=True,
        ),
        share(
            "loss",
            "The share of what enters that is lost: 1 − `multiplier`. Give one, or two that agree.",
            "loss rate, loss share, loss percent, loss percentage, loss pct, percent loss",
            default=0.0,
            kept=False,
            later=True,
        ),
        declare(
            "capacity",
            "number",
            "The most that may enter in one period. 0 closes the link.",
            "cap, max flow, max units, max capacity, limit",
            "max, maximum",
            unit="units",
            default=math.inf,
        ),
        money("cost_linear", "Operating cost: times f.", "linear cost, unit cost, cost per unit"),
        money("cost_quadratic", "Operating cost: times f².", "quadratic cost", unit="money"),
        money(
            "cost_power", "Operating cost: times f to the power `cost_exponent`.", "power cost", unit="money"
        ),
        declare("cost_exponent", "number", "The power of `cost_power`.", "exponent", default=1.0, low=1),
        money("discard_per_wasted_unit", "The cost of each unit lost on the link.", "cost per wasted unit"),
        money("discard_linear", "Discarding cost on all that enters: times f.", "linear discard"),
        money(
            "discard_quadratic",
            "Discarding cost on all that enters: times f².",
            "quadratic discard",
            unit="money",
        ),
        money("risk_linear", "Risk, weighted by `risk_aversion`: times f.", "linear risk"),
        money(
            "risk_quadratic", "Risk, weighted by `risk_aversion`: times f².", "quadratic risk", unit="money"
        ),
        declare(
            "days",
            "integer",
            "How long a unit takes to arrive.",
            "lead time, lead days, transit days, lead time days, lead time in days, travel days, "
            "travel time days, transit time days, days in transit",
            unit="days",
            default=0,
            high=365,
            when=Condition.HAS_STOCK,
        ),
        declare(
            "weekdays",
            "text",
            "When units may enter, as in `Mon-Fri`, `Mon Wed Fri` or `workdays`. Blank is every day.",
            "open days, days open, delivery days, weekday, days of week, days of the week, operating days, "
            "opening days",
            when=Condition.HAS_STOCK,
        ),
        replace(PRODUCT, help="The one product that it carries. Blank is all.", when=Condition.HAS_STOCK),
        replace(
            BLOOD_GROUP,
            help="On a link from an origin: the one group that is called or imported. Blank is the mix.",
            when=Condition.HAS_STOCK,
        ),
        money(
            "fixed_cost",
            "Paid once on each day that the link carries anything, all products together.",
            fallbacks="trip cost, cost per trip, drop cost, cost per drop",
            unit="money",
            when=Condition.HAS_STOCK,
            later=True,
        ),
        declare(
            "round",
            "text",
            "The round, in `rounds`, whose van serves it.",
            fallbacks=_ROUND_HEADERS,
            when=Condition.HAS_STOCK,
            later=True,
        ),
        money(
            "urgent_cost",
            "All that it costs to fetch a unit over it, on any day, in time for a patient. 0 is no such way.",
            fallbacks="urgent delivery cost, urgent cost per unit",
            when=Condition.HAS_STOCK,
            later=True,
        ),
        declare(
            "notice",
            "integer",
            "On a link from an origin: donors are booked so many days ahead.",
            fallbacks="notice days, days notice, days of notice, booking notice, booking notice days, "
            "notice period, notice in days",
            unit="days",
            default=0,
            high=MOST_NOTICE,
            when=Condition.HAS_STOCK,
            later=True,
        ),
        share(
            "turnout",
            "Another name for `multiplier`, where donors are booked: the share who come.",
            fallbacks="turnout rate, turnout percent, attendance, attendance rate, show rate",
            above_low=True,
            when=Condition.HAS_STOCK,
            kept=False,
            changeable=False,
            later=True,
        ),
        share(
            "multiplier_sd",
            "How much the multiplier varies from day to day, as a standard deviation.",
            fallbacks="multiplier std, multiplier stdev, multiplier std dev, turnout sd, turnout std, "
            "turnout stdev, turnout std dev, turnout standard deviation, attendance sd",
            default=0.0,
            when=Condition.HAS_STOCK,
            later=True,
        ),
    ),
    required=True,
    spellings=words("link, routes, arcs, edges"),
)


# The vans that each serve several links. A link names its own in `round`.
ROUNDS_TABLE = InputTable(
    "rounds",
    (
        declare(
            "round",
            "text",
            "Its name, as `links` writes it.",
            "",
            f"{_ROUND_HEADERS}, name, id",
            required=True,
        ),
        money(
            "fixed_cost",
            "Paid once on each day that any of its links carries anything, all products together.",
            fallbacks="trip cost, cost per trip, round cost, cost per round, cost",
            unit="money",
            default=None,
            required=True,
        ),
    ),
    when=Condition.HAS_STOCK,
    later=True,
)


# The hospitals: what a unit short costs each, and any demand that is typed in.
DEMAND_POINTS_TABLE = InputTable(
    "demand_points",
    (
        FACILITY,
        money(
            "shortage_penalty",
            "The cost of each unit short.",
            "shortage cost, penalty shortage",
            default=None,
            required=True,
            unless=("service_level", Condition.HAS_STOCK),
        ),
        money("surplus_penalty", "The cost of each unit left over.", "surplus cost, penalty surplus"),
        share("service_level", "The least chance with which supply must cover demand.", later=True),
        declare(
            "demand_low",
            "number",
            "With `demand_high`, a uniform demand for one period. Wins over history.",
            "low, demand min, min demand, minimum demand",
            unit="units",
        ),
        declare(
            "demand_high",
            "number",
            "The upper end of that demand. Equal ends are a known demand.",
            "high, demand max, max demand, maximum demand",
            unit="units",
        ),
        declare(
            "demand_observations",
            "numbers",
            "Demands of single periods, as in `12 9 14.5`, fitted in place of history. Bounds win over them.",
            unit="units",
        ),
        count(
            "demand_mean",
            "With `demand_variance`, a demand in the shape of `distribution`. Wins over history.",
            changeable=False,
            later=True,
        ),
        declare(
            "demand_variance",
            "number",
            "The variance of that demand.",
            unit="units²",
            changeable=False,
            later=True,
        ),
    ),
    required=True,
    spellings=words("demand point, hospitals"),
)


# How far apart facilities are. Each row makes a link, or adds to one's cost.
DISTANCES_TABLE = InputTable(
    "distances",
    (
        FROM,
        TO,
        declare(
            "distance",
            "number",
            "In the unit that `cost_per_distance` prices.",
            "distance km, distance miles, distance mi",
            "km, kilometres, kilometers, miles, dist",
            required=True,
        ),
    ),
    when=Condition.PRICES_DISTANCES,
)

# The costs that a drafted region starts with. Their odd last digit shows that nobody has changed them.
PLACEHOLDER_MAKING_COST = 100.0001
PLACEHOLDER_DRIVE_DONOR_COST = 80.0001
PLACEHOLDER_APHERESIS_COST = 300.0001
PLACEHOLDER_SESSION_COST = 500.0001
PLACEHOLDER_COMPONENT_COST = 30.0001
PLACEHOLDER_POOL_COST = 120.0001
PLACEHOLDER_DELIVERY_COST = 10.0001
PLACEHOLDER_DROP_COST = 15.0001
PLACEHOLDER_ROUND_COST = 100.0001
PLACEHOLDER_URGENT_COST = 150.0001
PLACEHOLDER_SHORTAGE_PENALTY = 2000.0001
PLACEHOLDER_SURPLUS_PENALTY = 20.0001
PLACEHOLDER_REASON = "placeholder"  # of each row of its diary
