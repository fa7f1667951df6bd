"""How common each blood group is."""

from dataclasses import replace

from bloodnet.region.declarations import (
    Condition,
    InputTable,
    share,
)
from bloodnet.region.tables.common import (
    BLOOD_GROUP,
)

TABLE = InputTable(
    "blood_groups",
    (
        replace(BLOOD_GROUP, required=True),
        share("donor_share", "Its share of the units collected. If blank, its share of the history."),
        share(
            "patient_share", "Its share of any demand that has no groups. If blank, its share of the history."
        ),
    ),
    when=Condition.HAS_STOCK,
)
