"""Each region as last loaded, blanks and all, and its histories. Loading rewrites these."""

import sqlalchemy as sa
from sqlalchemy.schema import SchemaItem

from bloodnet.model.network import KINDS
from bloodnet.region.declarations import InputColumn
from bloodnet.region.tables import TABLES
from bloodnet.store.schema import base
from bloodnet.store.schema.base import key, optional, owner, owner_key, refers, required, table

regions = sa.Table(
    "regions",
    base.metadata,
    owner_key("region_id"),
    required("name", sa.Text),
    required("source", sa.Text),
    required("fingerprint", sa.Text),
    required("loaded_at", base.Moment),
    required("settings", sa.Text),  # JSON
    required("warnings", sa.Text),  # JSON
    optional("retired_at", base.Moment),
    optional("max_distance"),  # the setting, where the view supply_routes can read it
    optional("stock_digest", sa.Text),
    optional("stock_faults", sa.Text),  # JSON
    optional("stock_loaded", sa.Text),  # JSON: see `bloodnet.store.counts`
    optional("findings", sa.Text),  # JSON: the code, subject and severity of each of `warnings`
    sa.UniqueConstraint("name"),
)

_TYPES = {"number": sa.Double, "integer": sa.Integer, "date": base.Day}
# Revision 0001 keeps a blank in these as an empty text, not as null.
_NEVER_NULL = ("name", "link", "demand_observations")


def _stored(column: InputColumn) -> SchemaItem:
    kind = _TYPES.get(column.type, sa.Text)
    if (column.required and not column.unless) or column.name in _NEVER_NULL:
        return required(column.name, kind)
    return optional(column.name, kind, null_means="" if kind is sa.Text else None)


_CHECKS: dict[str, list[SchemaItem]] = {
    "facilities": [base.one_of("kind", KINDS), sa.UniqueConstraint("region_id", "facility")],
    "links": [
        *base.link_checks("region_id", "facilities"),
        sa.UniqueConstraint("region_id", "link"),
        # Without these, replacing the facilities would scan the links once for each.
        sa.Index(None, "region_id", "from_facility"),
        sa.Index(None, "region_id", "to_facility"),
    ],
    "demand_points": [
        *base.demand_checks(),
        refers("facilities", "region_id", "facility"),
        sa.UniqueConstraint("region_id", "facility"),
    ],
}

# The input tables that each load replaces whole, with their declared columns. The later ones have a prefix,
# since an analyst may well have a table called calendar or stock in the same database.
REGION_TABLES = {
    name: table(
        name if declared.required else f"region_{name}",
        owner_key("region_id", "regions"),
        key("position"),
        *map(_stored, declared.kept_columns),
        *_CHECKS.get(name, ()),
    )
    for name, declared in TABLES.items()
    if declared.kept and not declared.history_key
}

# A series names its facility or link without a key to it: history outlives a row taken out by mistake.
demand_series = table(
    "demand_series",
    owner_key("series_id"),
    owner("region_id"),
    required("facility", sa.Text),
    required("product", sa.Text),
    required("blood_group", sa.Text),
    refers("regions", "region_id"),
    sa.UniqueConstraint("region_id", "facility", "product", "blood_group"),
)

demand_history = table(
    "demand_history",
    owner_key("series_id", "demand_series"),
    sa.Column("date", base.Day, primary_key=True),
    required("units"),
    *base.not_negative("units"),
)

link_series = table(
    "link_series",
    owner_key("series_id"),
    owner("region_id"),
    required("link", sa.Text),
    refers("regions", "region_id"),
    sa.UniqueConstraint("region_id", "link"),
)

link_history = table(
    "link_history",
    owner_key("series_id", "link_series"),
    sa.Column("date", base.Day, primary_key=True),
    required("units_in"),
    optional("units_out"),
    optional("cost"),
    *base.not_negative("units_in", "units_out", "cost"),
)
