"""The planner's allowances for what its formulas leave out.

Each was set by judgement, and tried by playing months of days on synthetic regions. None changes whether the
orders can be carried out.
"""

# Stock that is left when the plan ends is worth this share of a unit's cost, up to the demand of this share
# of a shelf life. With no worth, a group that is a little ahead of demand would be let expire.
LEFT_OVER_WORTH, LEFT_OVER_MOST = 0.9, 0.75

# A patient reaches a later substitute only where the earlier ones have run out too, which is hard to arrange.
# So the first program adds up to this share of a unit's cost: none for the first, half for the second.
LATER_SUBSTITUTE_COST = 0.3

# A zone's old units are spread over many fridges, and cannot all be where the next patient is. For each day
# of usable life past the third, they miss this much of a day's demand, up to so many days.
MISSED_A_DAY_OF_LIFE, MISSED_DAYS = 0.45, 2

# Past this chance of expiry, a unit of today's collection is given no credit for a longer stay.
LIKELY_EXPIRY = 0.15

# How much more an expiry loses, for each standard deviation by which the next day is busy.
BUSY_DAY_AFTER = 0.3

# The forecast's level may be too low by this share, day after day. A known demand has no such error.
LEVEL_ERROR = 0.04

# A unit that is sent on before it expires still loses this share of its worth, by being old.
RESCUE_LOSS = 0.2

# An old unit can go to fewer places. With d days left, it loses this share of its worth, divided by d.
OLD_UNIT_LOSS = 0.1

# Even where a group is stocked, at least this share of its patients is taken to need a substitute.
LEAST_PASSED_ON = 0.2
