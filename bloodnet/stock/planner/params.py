"""Every constant of dispatch. None of them changes whether the orders can be carried out.

`Params` holds those that shape the planner's orders. Each was set by judgement, on synthetic regions.

    single_days: int = _tuned(6, against=2, earns="+7.1 ± 6.3 | +2.6 ± 3.9")

This says that with 2 in place of 6, the avoidable cost rises by 7.1% for red cells and by 2.6% for platelets.
The margins are 95%, so a figure within its margin has not been shown to matter. A plain 0 is under 0.05%.
That cost puts no price on a missed minimum or on unfairness, so it does not show what the constants for those
are worth. `python -m benchmarks.constants` measures them; docs/benchmarks.md has the method. Those of
trips need its --paid-vans.

The constants after it are limits, tolerances and tie-breaks, or belong to the projection or the order-up-to
rule. They are not tuned.

σ is a standard deviation. "The cost scale" is what a unit usually costs; see `UsualCosts`.
"""

from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, TypeVar

import numpy as np

Value = TypeVar("Value")


def _tuned(value: Value, *, against: Value, earns: str, most: float = np.inf) -> Value:
    return field(default=value, metadata={"against": against, "earns": earns, "most": most})


@dataclass(frozen=True)
class Params:
    """Raises ValueError for a number below 0, a share above 1, or a grid that does not rise."""

    # --- How far the planner looks ahead, and in what detail

    # "An average day" is the mean of so many coming days.
    average_days: int = _tuned(14, against=7, most=14, earns="+0.4 ± 1.1 | -0.2 ± 0.4")
    # Supply is planned for so many shelf lives, between FEWEST_PLAN_DAYS and MOST_PLAN_DAYS.
    plan_shelf_lives: int = _tuned(2, against=1, earns="-2.0 ± 5.0 | 0")
    # The plan runs at least so many days past the outlook, as its own last days collect too little.
    days_past_horizon: int = _tuned(7, against=0, earns="0 | +0.0 ± 3.2")
    # So many days after the lead time are planned one by one.
    single_days: int = _tuned(6, against=2, earns="+7.1 ± 6.3 | +2.6 ± 3.9")
    # The days in each later time bucket. The last length repeats.
    bucket_days: tuple[int, ...] = _tuned((2, 4, 7, 14, 21), against=(21,), earns="+1.2 ± 4.4 | +1.4 ± 4.5")
    # The same for a component that needs fewer donations than the main one. Fewer keep their program quick.
    minor_bucket_days: tuple[int, ...] = _tuned((7, 21), against=(2, 4, 7, 14, 21), earns="not measured")

    # --- Sourcing and trips

    # A lane is a usual one if it brings more than this share of a shelf's supply.
    usual_lane_share: float = _tuned(0.02, against=0.3, most=1, earns="0 | 0")
    # A shelf depends on a lane that brings more than this share. Transfers on it are planned in full detail.
    main_lane_share: float = _tuned(0.3, against=0.02, most=1, earns="-0.1 ± 0.6 | +0.1 ± 0.9")
    # The days between two vans at which a cycle's cost is worked out. The last is the longest.
    cycle_days: tuple[int, ...] = _tuned(
        (1, 2, 3, 5, 7, 10, 14, 21), against=(1, 3, 7, 21), earns="not measured"
    )
    # A unit reaches a hospital with this share of its shelf life left.
    delivered_life: float = _tuned(0.7, against=1.0, most=1, earns="not measured")
    # An average load is at most this share of a van's capacity,
    fullest_van: float = _tuned(0.8, against=1.0, most=1, earns="not measured")
    # and a store's van goes at least once in this share of a shelf life.
    longest_trip_share: float = _tuned(0.25, against=1.0, most=1, earns="not measured")
    # A trip that is not planned is expected to carry so many units,
    extra_trip_units: float = _tuned(2.0, against=10.0, earns="not measured")
    # or, to a store, this share of its zone's daily demand.
    extra_trip_load: float = _tuned(0.2, against=1.0, earns="not measured")
    # A store's van is expected when its zone is down to so many σ of a day's demand at each hospital.
    store_van_margin: float = _tuned(3.0, against=0.0, earns="not measured")
    # A store is ready for urgent calls of at least this share of its hospitals' demand, whatever they hold.
    least_urgent_share: float = _tuned(0.05, against=0.0, most=1, earns="not measured")

    # --- Supply: stock balances and transfers

    # Stock that is left when the plan ends is worth this share of a unit's cost. With no value, a group that
    # is a little ahead of demand would be left to expire.
    terminal_value: float = _tuned(0.9, against=0.0, most=1, earns="-2.6 ± 10.0 | -1.3 ± 3.4")
    # That value is given to at most the demand of this share of a shelf life.
    terminal_stock: float = _tuned(0.75, against=1.0, most=1, earns="+0.2 ± 2.0 | -1.6 ± 2.5")
    # Stock is ample at so many days' demand. More has no value at the plan's end,
    ample_stock_days: float = _tuned(28.0, against=1000.0, earns="0 | 0")
    # and costs this share of the cost scale a night.
    excess_stock_cost: float = _tuned(0.02, against=0.0, earns="0 | 0")
    # Transferred units have one of these shares of a fresh unit's life, so that none gets younger on the way.
    # A transfer that only evens out two zones has the middle one.
    transfer_life_shares: tuple[float, ...] = _tuned(
        (0.15, 0.5, 1.0), against=(0.9, 0.95, 1.0), earns="+0.0 ± 0.1 | -0.2 ± 0.7"
    )
    # Such a lateral transfer is planned on one day in so many, which keeps the program small.
    lateral_transfer_days: int = _tuned(2, against=1, earns="-0.6 ± 0.8 | -0.5 ± 1.1")
    # What is collected straight to a hospital that supplies nobody is at most so many days of its use.
    direct_collection_days: float = _tuned(2.0, against=10.0, earns="0 | 0")
    # A link's rising cost is cut into so many straight pieces.
    link_cost_pieces: int = _tuned(36, against=12, earns="-0.2 ± 1.5 | +0.8 ± 4.0")

    # A session with a fixed cost is for at most the use of this share of a shelf life.
    longest_session_share: float = _tuned(0.5, against=0.25, most=1, earns="not measured")
    # A laboratory makes a unit up to so many nights before a later donation would do.
    early_making_nights: float = _tuned(4.0, against=0.0, earns="not measured")
    # A donor more or fewer than usual costs this share of the cost scale for each day's notice,
    unsteady_cost: float = _tuned(0.002, against=0.0, earns="not measured")
    # and as much again past each of these shares of the usual number.
    unsteady_steps: tuple[float, ...] = _tuned((0, 0.15, 0.4), against=(0,), earns="not measured")

    # --- Supply: the costs of substitution, outdating and minimum stock

    # A patient reaches a later substitute only where the earlier ones have run out too, which is hard to
    # arrange. So it costs up to this share of the cost scale more.
    later_substitute_cost: float = _tuned(0.3, against=0.0, earns="-3.0 ± 3.4 | -0.7 ± 4.2")
    # Each substitute is this much as likely to be given as the one before it.
    substitute_decay: float = _tuned(0.5, against=1.0, most=1, earns="-4.0 ± 5.4 | +0.8 ± 3.3")
    # The breakpoints of expected outdating, in σ from the mean demand.
    outdating_grid: tuple[float, ...] = _tuned(
        (-3, -2.2, -1.7, -1.3, -0.9, -0.5, 0, 0.6, 1.4, 3),
        against=(-3, -1.3, 0, 3),
        earns="+0.1 ± 1.4 | -1.4 ± 2.3",
    )
    # Past this chance of expiry, a unit of today's collection is given no credit for a longer stay.
    likely_expiry: float = _tuned(0.15, against=1.0, most=1, earns="0 | +0.3 ± 1.0")
    # Outdating that the curve expects, but that an empty shelf cannot have, costs so many expired units.
    unmet_outdating_cost: float = _tuned(2.0, against=1.0, earns="+0.8 ± 1.2 | +0.3 ± 2.9")
    # A zone's old units lie in many fridges, and cannot all be where the next patient is. For each day of
    # usable life, they miss this share of a day's demand,
    missed_demand_a_day: float = _tuned(0.45, against=0.0, earns="+1.4 ± 2.6 | +1.1 ± 3.5")
    # and up to so many days' demand in all.
    most_missed_demand_days: float = _tuned(2.0, against=6.0, earns="+0.4 ± 1.1 | 0")
    # An expiry loses this share more for each σ by which the day after it is busy,
    busy_day_after: float = _tuned(0.3, against=0.0, earns="0 | -0.1 ± 2.1")
    # but at most this share more or less.
    most_busy_day_effect: float = _tuned(0.4, against=0.9, most=0.9, earns="0 | -0.1 ± 0.5")
    # A zone keeps so many σ of its uncertainty above its hospitals' minimum stocks.
    minimum_stock_margin: float = _tuned(2.0, against=0.0, earns="+0.9 ± 2.6 | 0")
    # What a hospital holds over so many σ above its demand until its next van is no help to the others.
    overstock_margin: float = _tuned(4.0, against=1e9, earns="+1.4 ± 2.1 | +1.0 ± 1.6")

    # --- Supply: safety stock

    # The forecast's level may be too low by this share, day after day. A known demand has no such error.
    level_error: float = _tuned(0.04, against=0.0, most=1, earns="+2.7 ± 3.7 | -0.1 ± 5.5")
    # Which of the PRICE_LEVELS are a shortage curve's breakpoints, when today's collection arrives,
    fine_shortage_grid: tuple[int, ...] = _tuned(
        (0, 3, 6, 8, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 22, 24, 26, 28, 31),
        against=(0, 6, 10, 13, 16, 19, 22, 26, 31),
        earns="-1.8 ± 3.0 | -0.6 ± 3.0",
    )
    # and on other days.
    coarse_shortage_grid: tuple[int, ...] = _tuned(
        (0, 6, 10, 13, 16, 19, 22, 26, 31), against=(0, 10, 19, 31), earns="-4.1 ± 9.5 | +4.2 ± 3.8"
    )
    # Where a hospital's base stock is worked out exactly, in σ from its mean demand.
    base_stock_grid: tuple[float, ...] = _tuned(
        (-2.5, -1.5, -0.7, 0, 0.6, 1.2, 1.8, 2.5, 3.3, 4.2, 5.4, 7),
        against=(-2.5, 0, 2.5, 7),
        earns="-3.1 ± 10.9 | +0.5 ± 3.4",
    )
    # Base stock is for the day that today's collection arrives, unless it is so many times quieter than most.
    quiet_day_ratio: float = _tuned(3.0, against=1000.0, earns="0 | 0")
    # A hospital is usually stocked until a unit saves only its holding cost and this share of an expiry.
    usual_outdating_risk: float = _tuned(0.2, against=1.0, most=1, earns="+1.1 ± 3.4 | -1.0 ± 3.1")

    # --- Allocation: what a unit costs in each place

    # The fewest days of life in each band. Units in one band count as equally old.
    life_bands: tuple[int, ...] = _tuned(
        (1, 2, 3, 4, 5, 6, 8, 12, 18, 25, 32, 40, 60, 100, 200, 300),
        against=(1, 2, 4, 8, 32, 100),
        earns="+15.1 ± 6.2 | +10.0 ± 5.3",
    )
    # The ends of the segments of a shelf's queue, in σ from the mean demand.
    queue_grid: tuple[float, ...] = _tuned(
        (-1.2, -0.3, 0.5, 1.3, 2.2, 3.5), against=(-1.2, 1.3, 3.5), earns="+0.0 ± 3.0 | +1.0 ± 4.6"
    )
    # An old unit can go to fewer places. With d days left, it loses this share of its value, divided by d.
    old_unit_loss: float = _tuned(0.1, against=0.0, most=1, earns="+5.6 ± 5.2 | +1.9 ± 2.9")
    # Needing a substitute costs at least this share of its penalty, even where the substitute is in surplus.
    least_substitution_share: float = _tuned(0.5, against=0.0, most=1, earns="+1.4 ± 2.7 | -1.3 ± 3.2")
    # In guessing the likely substitute, this is added to each group's share of the donors.
    least_donor_share: float = _tuned(0.01, against=0.001, most=1, earns="+1.4 ± 3.0 | +0.2 ± 2.8")
    # At least this share of a group's patients is taken to need a substitute, even if the group is stocked.
    least_substituted: float = _tuned(0.2, against=0.0, most=1, earns="+7.0 ± 5.2 | +1.4 ± 3.7")
    # A unit at the depot is credited with being free to go anywhere on so many coming days.
    pooling_days: int = _tuned(3, against=1, most=5, earns="+0.3 ± 2.2 | -2.6 ± 2.9")
    # One at a hospital loses this share of the cost scale for each day that it is expected to lie there.
    stranded_share: float = _tuned(5e-4, against=0.0, earns="not measured")
    # A hospital's costs are sampled where using its old units as substitutes could save this share of the
    # cost scale,
    least_waste_sampled: float = _tuned(0.05, against=1e9, earns="-2.2 ± 3.3 | +0.6 ± 4.5")
    # with so many scenarios of today's demand.
    waste_scenarios: int = _tuned(64, against=16, earns="-0.8 ± 3.1 | -0.7 ± 3.1")
    # A sampled chance that a unit is left is at most so many times the formula's, so no one scenario decides.
    most_sampled_ratio: float = _tuned(10.0, against=1e9, earns="0 | 0")

    # --- Allocation: shortage, minimum stock and transfers

    # The breakpoints of expected shortage at a hospital, in σ from the mean demand.
    shortage_grid: tuple[float, ...] = _tuned(
        (-1.5, -0.5, 0.3, 1, 1.5, 2, 2.5, 3, 3.6, 4.3, 5.2, 6.5),
        against=(-1.5, 0.3, 2, 3.6, 6.5),
        earns="+0.4 ± 5.8 | +3.2 ± 4.9",
    )
    # A shelf is sent no unit that lies over so many σ above the demand that it could meet in its life.
    usable_margin: float = _tuned(2.0, against=1e6, earns="not measured")
    # Where blood is lacking, the demand below that grid is cut into so many equal parts.
    rationing_steps: int = _tuned(10, against=1, earns="0 | -0.4 ± 1.2")
    # A hospital that has nothing has this share added to its penalty, so that a lack is shared.
    fairness: float = _tuned(0.1, against=0.0, earns="0 | -0.7 ± 3.0")
    # Serving a patient saves at least this share of the penalty, however scarce the unit that it takes.
    least_penalty_saved: float = _tuned(0.25, against=0.0, most=1, earns="0 | +1.2 ± 1.8")
    # A zone is lacking if it has less than its mean demand and so many σ. Other clusters may then send to it.
    lacking_margin: float = _tuned(2.0, against=0.0, earns="0 | 0")
    # A unit below a minimum stock costs so many times the most that moving it could,
    minimum_stock_priority: float = _tuned(2.0, against=1.0, earns="-0.1 ± 0.7 | 0")
    # plus, this morning, so many shortage penalties at a hospital, so that it comes before all else,
    hospital_minimum_penalties: float = _tuned(10.0, against=1.0, earns="0 | 0")
    # or so many at a store, so that it gives way to patients who would probably go short.
    store_minimum_penalties: float = _tuned(0.25, against=10.0, earns="+0.2 ± 0.7 | 0")
    # A minimum is to hold until the next van against the mean demand and so many σ.
    minimum_stock_safety: float = _tuned(1.0, against=0.0, earns="-0.6 ± 1.2 | 0")
    # So that a van need not wait for another, it takes units from its own shelf that cost up to this share of
    # the cost scale more.
    waiting_cost: float = _tuned(0.05, against=0.0, earns="+0.3 ± 0.7 | -2.1 ± 2.8")
    # A transfer may differ from the supply plan by this share of its size and of a day's demand,
    small_transfer_change: float = _tuned(0.25, against=0.0, earns="-0.1 ± 0.8 | +0.5 ± 0.5")
    # at this share of the cost scale a unit. A larger difference costs as much as an expiry.
    small_transfer_change_cost: float = _tuned(0.1, against=1.0, earns="+0.2 ± 0.5 | +0.4 ± 0.6")

    def __post_init__(self) -> None:
        for each in fields(self):
            value: Any = getattr(self, each.name)
            if isinstance(value, tuple):
                if not len(value) or (np.diff(value) <= 0).any():
                    raise ValueError(f"{each.name} must be one or more rising numbers, not {value}.")
            elif not 0 <= value <= each.metadata["most"]:
                raise ValueError(f"{each.name} must be from 0 to {each.metadata['most']}, not {value}.")


DEFAULT_PARAMS = Params()

# --- Tie-breaks, as shares of the cost scale. They choose among plans that would otherwise cost the same.

HOLD_LEAST = 1e-5  # a unit and night, in the supply plan
COLLECT_LEAST_AND_LATEST = 1e-4
MOVE_LEAST = 2e-4  # a unit shipped
AVOID = 1e-3  # a planned expiry, substitute or transfer; or a unit that leaves the depot for no gain
# These two are shares of the cheapest link's cost.
FEWEST_LINKS, QUICKEST_PATH = 1e-6, 1e-3
PENALTY_IN_COST_SCALES = 10  # gives a cost scale where blood is free
PROHIBITIVE_PENALTIES = 10  # a price above so many of the highest shortage penalty never sets the cost scale

# --- Firm orders

# A unit that a firm order lacks this morning costs so many shortage penalties, so that it comes before all
# else. An amendment's costs twice that.
FIRM_PENALTIES = 50
LATER_FIRM_PENALTIES = 0.75  # the same on a later day, so that the patients until then come first
# A hospital gives up no unit of a group that a firm order brings it that morning, unless the unit has only
# this share of its shelf life left.
ROTATED_LIFE_SHARE = 0.5


class _MissedFirmCosts(NamedTuple):
    """Of a unit, in least_change.py. Only their order matters, and that they are whole."""

    firm: int = 1
    amended: int = 2
    given_up: int = 5  # more than one unit can gain, for its group and its total together


class _ChangeCosts(NamedTuple):
    """The same for the units that are moved, each of which costs 1."""

    crossing: float = 3.0  # its group goes the other way too, and had better be held back
    unreplaced: float = 2.0  # a line that loses a bag would rather have another
    need: float = 0.3  # times the need for it, from 0 to 1
    expiry: float = 0.2  # times the chance that it is not used in time
    waiting: float = 0.1  # it has yet to reach its sender
    over_maximum: float = 1.0  # a firm total had better be made up of the groups that have room
    # Not of a unit, but once for the dearest van that would not go otherwise. It is below `unreplaced`, so
    # that no hospital loses a unit to save a trip.
    trip: float = 1.5
    order: float = 0.01  # of equals, the oldest unit and the cheapest path


MISSED_FIRM_COSTS, CHANGE_COSTS = _MissedFirmCosts(), _ChangeCosts()
MOST_STORES_IN_TURN = 2  # that pass units on to meet one firm order
NEED_PIECES = 7  # each twice as long as the one before
WHOLE_GAP = 1e-3  # how near to its least cost a program in whole numbers must be proved

# --- Trips and urgent deliveries

TRIP_DAYS = 57  # trips are chosen for so many days. The last stands for all later ones
MOST_DAYS_IN_A_SEGMENT = 2  # of demand, at the front of a shelf's queue
SPARE_TRANSFER_DAYS = 7  # of demand, that a store may be sent beyond what lasts until its next van
WAIT_GRID = (*range(11), 12, 14, 17, 21, 26, 33, 43, TRIP_DAYS - 1)  # days at which a wait is costed
EARLY_VAN_SHARE = 0.5  # of the cost scale: for each unit by which a minimum would bring a van forward
LEVEL_HALVINGS = 6  # of the range in which a shelf's level is sought
MOST_TRIP_SOLVES = 4  # of the allocation, to weigh the trips that are not planned
LONGEST_RESERVE_DAYS, RESERVE_PIECES = 7, 24  # of a store's reserve for urgent calls

# --- Donor sessions and laboratories

MOST_SESSION_ROUNDS = 4  # of solving with a session open, and with it closed
SHORT_LIFE = 10  # days. What is booked today of such a product is followed day by day until it expires
LEAST_MADE = 0.05  # units. A laboratory gets no order for a group of which it can expect fewer
MANY_DONATIONS = 40  # of one group, in a day. With more, no more are left over from making whole pools
LUCKY_DAY = 4  # σ above the expected donations: an order to make so many is one to make all
# Groups are said to drive the collections if each has so many times its share of the donors' worth,
RARE_WORTH = 2
# together they have half of it, and the collections come to so many times the demand.
FAR_PAST_DEMAND = 1.25
UNUSED_DONATIONS = 0.25  # of today's. A warning says so if no product is made from more

# --- Reasons

# A unit is rescued only if, by staying, it would lose this share of the cost scale more than a fresh one.
LEAST_RESCUE = 0.02

# --- Limits on size and time

FEWEST_PLAN_DAYS, MOST_PLAN_DAYS = 14, 56  # past the longest path. No path may take longer than the most
# Each link is tried with so many paths to it and from it: all of them in a small network.
FEWEST_PATHS_A_LINK, MOST_PATHS_A_LINK, PATHS_IN_ALL = 3, 30, 2000
# A program's time grows with the square of its zones, so a large region evens them out in clusters.
MOST_ZONES_UNCLUSTERED, ZONES_A_CLUSTER = 6, 3
MOST_ZONES_JOINED = 18  # in one morning's shipments, where clusters help one that is short
# After so many time buckets, a link's cost curve keeps only one breakpoint in COARSE_STRIDE.
FINE_COST_BUCKETS, COARSE_STRIDE = 3, 3
SECONDS_A_PROGRAM = 600.0
# Parts of a program that share no variable are solved apart, in batches of about this size.
ROWS_A_PART = 1000
MOST_SIMPLEX_ROWS = 5000  # of a part of the supply program. A larger one is solved by interior points
SHELVES_A_BATCH, SAMPLED_COST_SHELVES_A_BATCH = 100, 20  # bound the memory that sampling takes

# --- Ranges and tolerances

TINY = 1e-9
# An amount this near to a whole number is that number: any amount, and one of today's collections.
TOLERANCE, COLLECTION_TOLERANCE = 1e-6, 1e-7
# An expected expiry below this is none. Every shelf has this demand, so that it gets a supplier.
NEGLIGIBLE_UNITS = 1e-3
LEAST_DIVISOR = 1e-12  # in place of a supply of 0, where shares of it are taken
LEAST_COEFFICIENT = 1e-8  # a smaller term is left out of a program
# HiGHS takes a cost below 1e-7 for none, and fails where most are huge. So a cost scale outside this range
LEAST_COST_SCALE, MOST_COST_SCALE = 1, 200_000
# is brought to about the first of these, as far as that raises no cost above the second.
RESCALED_COST, MOST_RESCALED_COST = 128, 1e12
# Finite bounds that are never reached, in days of the region's demand: on a route, and on a zone's supply.
AMPLE_ROUTE_DAYS, AMPLE_SUPPLY_DAYS = 1e3, 100
AMPLE_UNITS = 1e3  # above all expected demand, so that none goes unmet
PRICE_FADE_DAYS = 14  # an expiry date so many days past the plan's end no longer lowers a unit's price
# A link's cost curve is followed out to so many days' demand: for an average day, and in the supply plan.
SOURCING_CURVE_DAYS, SUPPLY_CURVE_DAYS = 2, 3
EVEN_PIECES_BELOW = 5  # units a day. Above it, each piece of a link's cost is longer by a fixed factor
# Shadow prices, as shares of what a unit saves when it is needed: from nearly 1 down to 1 in 30,000.
PRICE_LEVELS, PRICE_LOG_ODDS = 32, (-4, 10.4)
LEAST_PRICE = 1e-7  # below them all, and above 0, for its logarithm
LEAST_DISPERSION, MOST_DISPERSION = 1.01, 1e6  # variance over mean. A negative binomial needs more than 1
LEAST_VARIANCE = 0.1  # is added where a σ divides, or spaces a grid
TAIL_DEVIATIONS = 7  # so many σ above the mean, a grid is stretched by the dispersion, for the long tail
QUANTILE_GRID = np.concatenate([[-4.5, -3], np.arange(-2.4, 3.7, 0.4), [4.2, 5, 6, 8]])  # in σ

# --- The projection, and its warnings

DEMAND_SCENARIOS = 1000  # of each day, where substitutes leave no formula
UNKNOWN_WAIT = 14  # days. Where no van is in sight, the risk is counted over so many
SAFE_FROM_EXPIRY = 4  # σ. Stock that is further below the mean demand is not followed
# A lot is listed as expiring if this share of it is expected to expire, or so many units.
LISTED_EXPIRY_SHARE, LISTED_EXPIRY_UNITS = 0.25, 0.5
AT_RISK = 0.2  # a hospital is named at this chance that a patient of some group goes short today
NARROW_LINK_UNITS = 1.0  # a link is too narrow if it is expected to turn so many away in a week
LACKING_SHARE = 0.1  # supply is said to fall behind if a zone lacks this share of a coming day's demand
# A store is named if its hospitals are expected to lack so many units. At LACKING_SHARE, it is an alarm.
STORE_LACK_UNITS = 1.0
# One that has none of its last resort, such as O- red cells, is an alarm too. It is only named if more is on
# its way and its hospitals hold so many days of it: on simulated mornings, that is common and seldom harms.
EMPTY_STORE_COVER = 7
RESERVE_SHELF_LIFE = 10  # days. A store that has run out of a product with less is not named for that alone

# --- The order-up-to rule

USUAL_SOURCE_SHARE = 0.02  # of a shelf's supply, for a source to count as usual
ORDINARY_PRICE = 1.25  # times the usual one. A dearer source is kept for when a shelf runs low
LOW_SHELF = 0.5  # of its level. A shelf below this turns to any source
FILL_STEPS = (0.1, 0.25, 0.5, 0.75, 1.0)  # a store that cannot fill every shelf brings all to each in turn
RARE_USE = 0.1  # units a day. A hospital that uses less of a group stocks a substitute for it
BUSY_USE = 1.0  # units a day. A hospital that is nearly out of such a group calls a paid van
TOP_UP_SHARE = 0.5  # of the trigger. A round that goes also calls on the shelves that lack this much
TRANSFER_WORTH = 0.05  # of the shortage penalty: what a unit is worth to a low shelf, against a fixed cost
ORDINARY_CALL_PRICE = 1.5  # as ORDINARY_PRICE, for donors who are booked by group
SESSION_COST_SHARE = 0.15  # a session is opened once its fixed cost adds at most this to a unit's cost,
SESSION_FILL = 0.75  # or once it is so full
LEAN_DAYS, MOST_LEAN = 10, 0.5  # a shelf that lacks a day's use books 1/LEAN_DAYS more, up to the most
MOST_SURPLUS = 0.25  # of its shelf life, in days of use: the main component is made so far above its level
BY_PRODUCT_SURPLUS = 2  # days of use: the same at most, for a by-product that has donors of its own
STANDINGS_TRIED, FIRST_STANDING = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9), 0.3
TRIGGERS_TRIED = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8)
# The cost has one valley with frequent vans and little stock, and one the other way. Tuning starts in each.
FIRST_TRIGGERS = (0, 0.4)
# The days of stock that tuning tries. They are close enough for the next one to change the cost little.
DAYS_TRIED = (0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 21, 25, 30, 40, 60)
