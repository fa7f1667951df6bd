"""Runs and their results. Written once, in one transaction, and never changed."""

import sqlalchemy as sa

from bloodnet.model.run import DEMAND_RESULTS, TOTALS, WORTHS
from bloodnet.store.schema import base
from bloodnet.store.schema.base import key, optional, refers, required, table

runs = sa.Table(
    "runs",
    base.metadata,
    key("run_id"),
    required("region_id", sa.Integer),
    optional("inputs_id", sa.Integer),  # null where the files could not be read or fitted
    required("purpose", sa.Text),
    required("status", sa.Text),
    required("started_at", base.Moment),
    required("method", sa.Text),
    optional("algorithm", sa.Text),
    required("changes", sa.Text),  # JSON
    optional("reason", sa.Text),
    *map(optional, TOTALS),
    optional("balance"),
    optional("gap"),
    optional("mismatch"),
    required("versions", sa.Text),  # JSON
    *base.seal_columns(),
    base.one_of("purpose", ("plan", "what_if")),
    base.one_of("status", ("optimal", "failed")),
    sa.CheckConstraint(
        "status = 'optimal' AND inputs_id IS NOT NULL AND objective IS NOT NULL AND gap IS NOT NULL"
        " OR status = 'failed' AND reason IS NOT NULL AND objective IS NULL",
        name="outcome",
    ),
    refers("regions", "region_id"),
    refers("inputs", "inputs_id"),
    sa.Index(None, "inputs_id"),
    sa.Index(None, "region_id", "purpose", "status", "run_id"),
)

warnings = table("warnings", key("run_id", "runs"), key("position"), required("warning", sa.Text))

facility_results = table(
    "facility_results",
    key("run_id", "runs"),
    key("facility_no"),
    required("network_id", sa.Integer),
    required("price"),
    refers("network_facilities", "network_id", "facility_no"),
)

link_results = table(
    "link_results",
    key("run_id", "runs"),
    key("link_no"),
    required("network_id", sa.Integer),
    required("flow"),
    required("waste"),
    *map(optional, WORTHS),
    *base.not_negative("flow", "waste"),
    refers("network_links", "network_id", "link_no"),
)

demand_results = table(
    "demand_results",
    key("run_id", "runs"),
    key("point_no"),
    required("inputs_id", sa.Integer),
    required("facility", sa.Text),
    *(optional(name) if name == "marginal_cost" else required(name) for name in DEMAND_RESULTS),
    *base.not_negative("projected_demand"),
    sa.CheckConstraint("stockout_probability BETWEEN 0 AND 1", name="stockout_probability"),
    refers("input_demand", "inputs_id", "facility"),
    sa.Index(None, "facility"),
)

path_results = table(
    "path_results",
    key("run_id", "runs"),
    key("path"),
    required("point_no", sa.Integer),
    required("mu"),
    required("flow"),
    *base.not_negative("mu", "flow"),
    refers("demand_results", "run_id", "point_no"),
)

path_steps = table(
    "path_steps",
    key("run_id"),
    key("path"),
    key("position"),
    required("link_no", sa.Integer),
    required("alpha_ap"),
    *base.not_negative("alpha_ap"),
    refers("path_results", "run_id", "path"),
    refers("link_results", "run_id", "link_no"),
)
