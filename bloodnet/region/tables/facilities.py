"""Every place that blood comes from, passes or goes to."""

from dataclasses import replace

from bloodnet.model.network import KINDS
from bloodnet.region.declarations import (
    Condition,
    InputTable,
    choice,
    declare,
    words,
)
from bloodnet.region.tables.common import (
    FACILITY,
    NO_OR_YES,
)

_KIND_SPELLINGS = {
    "origin": "source, donors",
    "collection_site": "collection, collection center, collection centre, donation site",
    "blood_center": "blood centre",
    "component_lab": "lab, laboratory, component laboratory",
    "storage_facility": "storage",
    "distribution_center": "distribution, distribution centre",
    "demand_point": "demand, hospital, clinic",
}

TABLE = InputTable(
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
    ),
    required=True,
    spellings=words("facility, sites, nodes"),
)
