"""What runs and studies were solved on. Written once, found again by digest, and never changed.

The network is kept apart from the fitted demand because it seldom changes, while demand does every night.

These tables are sealed column by column, so their order is frozen here, apart from the declarations. A new
column goes last, and is null at its default: then the digest of a region that does not use it stays the same.
"""

import math

import sqlalchemy as sa

from bloodnet.model.network import KINDS
from bloodnet.store.schema import base
from bloodnet.store.schema.base import key, optional, owner, owner_key, refers, required, table

networks = sa.Table(
    "networks", base.metadata, owner_key("network_id"), *base.seal_columns(), sa.Index(None, "digest")
)

network_facilities = table(
    "network_facilities",
    owner_key("network_id", "networks"),
    key("facility_no"),
    required("facility", sa.Text),
    required("kind", sa.Text),
    required("name", sa.Text),
    optional("latitude"),
    optional("longitude"),
    optional("holds_stock", sa.Integer, null_means=0),
    optional("source", sa.Text, null_means=""),
    base.one_of("kind", KINDS),
    sa.UniqueConstraint("facility", "network_id"),
)

network_links = table(
    "network_links",
    owner_key("network_id", "networks"),
    key("link_no"),
    required("link", sa.Text),
    required("from", sa.Text),
    required("to", sa.Text),
    *(
        optional(name, null_means=math.inf) if name == "capacity" else required(name)
        for name in base.FIRST_LINK_NUMBERS
    ),
    optional("days", sa.Integer, null_means=0),
    optional("weekdays", sa.Text, null_means=""),
    optional("blood_group", sa.Text, null_means=""),
    optional("fixed_cost", null_means=0.0),
    optional("round", sa.Text, null_means=""),
    optional("urgent_cost", null_means=0.0),
    optional("notice", sa.Integer, null_means=0),
    optional("multiplier_sd", null_means=0.0),
    *base.link_checks("network_id", "network_facilities"),
    sa.UniqueConstraint("link", "network_id"),
)

inputs = sa.Table(
    "inputs",
    base.metadata,
    owner_key("inputs_id"),
    owner("network_id"),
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
    owner_key("inputs_id", "inputs"),
    key("point_no"),
    owner("network_id"),
    required("facility", sa.Text),
    required("shortage_penalty"),
    required("surplus_penalty"),
    required("distribution", sa.Text),
    required("demand_low"),
    required("demand_high"),
    required("observations", sa.Integer),
    optional("sample", sa.Text),  # JSON; null for a uniform demand
    optional("service_level"),
    optional("demand_mean"),
    optional("demand_variance"),
    *base.demand_checks(),
    refers("network_facilities", "network_id", "facility"),
    sa.UniqueConstraint("facility", "inputs_id"),
)

input_link_fits = table(
    "input_link_fits",
    owner_key("inputs_id", "inputs"),
    key("position"),
    owner("network_id"),
    required("link", sa.Text),
    required("observations", sa.Integer),
    required("multiplier_fitted", sa.Integer),
    required("cost_fitted", sa.Integer),
    optional("fixed_cost"),
    optional("r_squared"),
    refers("network_links", "network_id", "link"),
)
