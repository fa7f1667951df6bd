"""Each region as last loaded, blanks and all, and its histories. Loading rewrites these."""

import sqlalchemy as sa

from bloodnet.store.schema import base
from bloodnet.store.schema.base import key, optional, refers, required, table

regions = sa.Table(
    "regions",
    base.metadata,
    key("region_id"),
    required("name", sa.Text),
    required("source", sa.Text),
    required("fingerprint", sa.Text),
    required("loaded_at", base.Moment),
    required("settings", sa.Text),  # JSON
    required("warnings", sa.Text),  # JSON
    sa.UniqueConstraint("name"),
)

facilities = table(
    "facilities",
    key("region_id", "regions"),
    key("position"),
    required("facility", sa.Text),
    *base.facility_columns(),
    sa.UniqueConstraint("region_id", "facility"),
)

links = table(
    "links",
    key("region_id", "regions"),
    key("position"),
    required("link", sa.Text),
    *base.link_columns("region_id", "facilities", blanks=True),
    sa.UniqueConstraint("region_id", "link"),
    # Without these, replacing the facilities would scan the links once for each.
    sa.Index(None, "region_id", "from_facility"),
    sa.Index(None, "region_id", "to_facility"),
)

demand_points = table(
    "demand_points",
    key("region_id", "regions"),
    key("position"),
    required("facility", sa.Text),
    required("shortage_penalty"),
    optional("surplus_penalty"),
    optional("demand_low"),
    optional("demand_high"),
    required("demand_observations", sa.Text),
    *base.demand_checks(),
    refers("facilities", "region_id", "facility"),
    sa.UniqueConstraint("region_id", "facility"),
)

# A series names its facility or link without a key to it: history outlives a row taken out by mistake.
demand_series = table(
    "demand_series",
    key("series_id"),
    required("region_id", sa.Integer),
    required("facility", sa.Text),
    required("product", sa.Text),
    required("blood_group", sa.Text),
    refers("regions", "region_id"),
    sa.UniqueConstraint("region_id", "facility", "product", "blood_group"),
)

demand_history = table(
    "demand_history",
    key("series_id", "demand_series"),
    sa.Column("date", base.Day, primary_key=True),
    required("units"),
    *base.not_negative("units"),
)

link_series = table(
    "link_series",
    key("series_id"),
    required("region_id", sa.Integer),
    required("link", sa.Text),
    refers("regions", "region_id"),
    sa.UniqueConstraint("region_id", "link"),
)

link_history = table(
    "link_history",
    key("series_id", "link_series"),
    sa.Column("date", base.Day, primary_key=True),
    required("units_in"),
    optional("units_out"),
    optional("cost"),
    *base.not_negative("units_in", "units_out", "cost"),
)
