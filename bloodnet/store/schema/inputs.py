"""What runs and studies were solved on. Written once, found again by digest, and never changed.

The network is kept apart from the fitted demand because it seldom changes, while demand does every night.
"""

import sqlalchemy as sa

from bloodnet.store.schema import base
from bloodnet.store.schema.base import key, optional, refers, required, table

networks = sa.Table(
    "networks", base.metadata, key("network_id"), *base.seal_columns(), sa.Index(None, "digest")
)

network_facilities = table(
    "network_facilities",
    key("network_id", "networks"),
    key("facility_no"),
    required("facility", sa.Text),
    *base.facility_columns(),
    sa.UniqueConstraint("facility", "network_id"),
)

network_links = table(
    "network_links",
    key("network_id", "networks"),
    key("link_no"),
    required("link", sa.Text),
    *base.link_columns("network_id", "network_facilities", blanks=False),
    sa.UniqueConstraint("link", "network_id"),
)

inputs = sa.Table(
    "inputs",
    base.metadata,
    key("inputs_id"),
    required("network_id", sa.Integer),
    required("risk_aversion"),
    required("period", sa.Text),
    optional("as_of", base.Day),
    required("settings", sa.Text),  # JSON
    *base.seal_columns(),
    *base.not_negative("risk_aversion"),
    refers("networks", "network_id"),
    sa.Index(None, "network_id"),
    sa.Index(None, "digest"),
)

input_demand = table(
    "input_demand",
    key("inputs_id", "inputs"),
    key("point_no"),
    required("network_id", sa.Integer),
    required("facility", sa.Text),
    required("shortage_penalty"),
    required("surplus_penalty"),
    required("distribution", sa.Text),
    required("demand_low"),
    required("demand_high"),
    required("observations", sa.Integer),
    optional("sample", sa.Text),  # JSON; null for a uniform demand
    *base.demand_checks(),
    refers("network_facilities", "network_id", "facility"),
    sa.UniqueConstraint("facility", "inputs_id"),
)

input_link_fits = table(
    "input_link_fits",
    key("inputs_id", "inputs"),
    key("position"),
    required("network_id", sa.Integer),
    required("link", sa.Text),
    required("observations", sa.Integer),
    required("multiplier_fitted", sa.Integer),
    required("cost_fitted", sa.Integer),
    optional("fixed_cost"),
    optional("r_squared"),
    refers("network_links", "network_id", "link"),
)
