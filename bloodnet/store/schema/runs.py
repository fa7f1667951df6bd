"""Runs and their results. Written once, in one transaction, and never changed."""

import sqlalchemy as sa

from bloodnet.model.run import DEMAND_RESULTS, TOTALS, TRACK_RECORD, WORTHS
from bloodnet.store.schema import base
from bloodnet.store.schema.base import key, optional, owner, owner_key, refers, required, table

runs = sa.Table(
    "runs",
    base.metadata,
    owner_key("run_id"),
    owner("region_id"),
    owner("inputs_id", nullable=True),  # null where the files could not be read or fitted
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
    optional("kind", sa.Text, null_means="plan"),
    optional("product", sa.Text, null_means=""),
    base.one_of("purpose", ("plan", "what_if")),
    base.one_of("status", ("optimal", "checked", "failed")),
    sa.CheckConstraint(
        "status = 'optimal' AND inputs_id IS NOT NULL AND objective IS NOT NULL AND gap IS NOT NULL"
        " OR status = 'checked' AND inputs_id IS NOT NULL AND kind IS NOT NULL"
        " OR status = 'failed' AND reason IS NOT NULL AND objective IS NULL",
        name="outcome",
    ),
    refers("regions", "region_id"),
    refers("inputs", "inputs_id"),
    sa.Index(None, "inputs_id"),
    sa.Index(None, "region_id", "purpose", "status", "run_id"),
)

# Only the text is sealed: it is what people were told. Revision 0003 fills the other fields of runs that were
# sealed without them, so sealing those would move digests.
warnings = table(
    "warnings",
    owner_key("run_id", "runs"),
    key("position"),
    required("warning", sa.Text),
    *map(base.unsealed, ("code", "subject", "severity")),
)

facility_results = table(
    "facility_results",
    owner_key("run_id", "runs"),
    key("facility_no"),
    owner("network_id"),
    required("price"),
    refers("network_facilities", "network_id", "facility_no"),
)

link_results = table(
    "link_results",
    owner_key("run_id", "runs"),
    key("link_no"),
    owner("network_id"),
    required("flow"),
    required("waste"),
    *map(optional, WORTHS),
    *base.not_negative("flow", "waste"),
    refers("network_links", "network_id", "link_no"),
)

demand_results = table(
    "demand_results",
    owner_key("run_id", "runs"),
    key("point_no"),
    owner("inputs_id"),
    required("facility", sa.Text),
    *(optional(name) if name == "marginal_cost" else required(name) for name in DEMAND_RESULTS),
    *map(optional, TRACK_RECORD),
    *base.not_negative("projected_demand"),
    sa.CheckConstraint("stockout_probability BETWEEN 0 AND 1", name="stockout_probability"),
    refers("input_demand", "inputs_id", "facility"),
    sa.Index(None, "facility"),
)

path_results = table(
    "path_results",
    owner_key("run_id", "runs"),
    key("path"),
    required("point_no", sa.Integer),
    required("mu"),
    required("flow"),
    *base.not_negative("mu", "flow"),
    refers("demand_results", "run_id", "point_no"),
)

path_steps = table(
    "path_steps",
    owner_key("run_id"),
    key("path"),
    key("position"),
    required("link_no", sa.Integer),
    required("alpha_ap"),
    *base.not_negative("alpha_ap"),
    refers("path_results", "run_id", "path"),
    refers("link_results", "run_id", "link_no"),
)
