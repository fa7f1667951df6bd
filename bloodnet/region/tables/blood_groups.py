"""How common each blood group is."""

from dataclasses import replace

from bloodnet.region.declarations import (
    Condition,
    InputTable,
    share,
)
from bloodnet.region.tables.common import (
    STOCK_GROUP,
)
from bloodnet.region.tables.export_columns import RH

TABLE = InputTable(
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
