"""How far apart facilities are. Each row makes a link, or adds to one's cost."""

from bloodnet.region.declarations import (
    Condition,
    InputTable,
    declare,
)
from bloodnet.region.tables.common import (
    FROM,
    TO,
)

TABLE = InputTable(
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
