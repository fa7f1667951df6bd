"""Regions, inputs, runs and studies, and the views over them."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


DAY = sa.Date().with_variant(sa.Text(), "sqlite")
MOMENT = sa.DateTime().with_variant(sa.Text(), "sqlite")

_RUNS = "runs r JOIN regions g ON g.region_id = r.region_id"

VIEWS = {
    "run_summary": f"""
        SELECT r.run_id, g.name AS region, r.purpose, r.status, r.started_at, i.as_of, i.period,
               r.method, r.algorithm, r.objective, r.operating_cost, r.discard_cost, r.risk_cost,
               r.shortage_cost, r.surplus_cost, r.risk, i.risk_aversion, r.collected, r.delivered, r.wasted,
               r.expected_demand, r.expected_shortage, r.gap, r.balance, r.mismatch, r.reason, r.changes,
               i.settings, r.versions, i.digest AS inputs_digest, r.digest
        FROM {_RUNS} LEFT JOIN inputs i ON i.inputs_id = r.inputs_id""",
    "latest_plans": """
        SELECT s.*, CASE WHEN EXISTS (
                   SELECT 1 FROM runs f
                   WHERE f.region_id = g.region_id AND f.purpose = 'plan' AND f.status = 'failed'
                     AND f.run_id > s.run_id
               ) THEN 1 ELSE 0 END AS later_run_failed
        FROM regions g JOIN run_summary s ON s.run_id = (
            SELECT max(p.run_id) FROM runs p
            WHERE p.region_id = g.region_id AND p.purpose = 'plan' AND p.status = 'optimal'
        )""",
    "run_link_flows": f"""
        SELECT r.run_id, g.name AS region, l.link, l.from_facility, l.to_facility, l.multiplier,
               x.flow, x.waste, l.capacity, x.capacity_worth, x.capacity_worth_confirmed,
               x.loss_worth, x.loss_worth_confirmed,
               l.cost_linear, l.cost_quadratic, l.cost_power, l.cost_exponent, l.discard_per_wasted_unit,
               l.discard_linear, l.discard_quadratic, l.risk_linear, l.risk_quadratic
        FROM {_RUNS}
        JOIN inputs i ON i.inputs_id = r.inputs_id
        JOIN network_links l ON l.network_id = i.network_id
        JOIN link_results x ON x.run_id = r.run_id AND x.link_no = l.link_no""",
    "run_demand": f"""
        SELECT r.run_id, g.name AS region, d.facility, d.demand_low, d.demand_high, x.projected_demand,
               x.expected_shortage, x.expected_surplus, x.stockout_probability, x.marginal_cost,
               x.expected_demand, d.distribution, d.observations, d.shortage_penalty, d.surplus_penalty
        FROM {_RUNS}
        JOIN demand_results x ON x.run_id = r.run_id
        JOIN input_demand d ON d.inputs_id = x.inputs_id AND d.facility = x.facility""",
    "run_facilities": f"""
        SELECT r.run_id, g.name AS region, f.facility, f.kind, f.name, f.latitude, f.longitude, x.price
        FROM {_RUNS}
        JOIN inputs i ON i.inputs_id = r.inputs_id
        JOIN network_facilities f ON f.network_id = i.network_id
        JOIN facility_results x ON x.run_id = r.run_id AND x.facility_no = f.facility_no""",
    "run_paths": """
        SELECT p.run_id, p.path, d.facility, p.mu, p.flow
        FROM path_results p JOIN demand_results d ON d.run_id = p.run_id AND d.point_no = p.point_no""",
    "run_path_links": """
        SELECT s.run_id, s.path, s.position, l.link, s.alpha_ap
        FROM path_steps s
        JOIN link_results x ON x.run_id = s.run_id AND x.link_no = s.link_no
        JOIN network_links l ON l.network_id = x.network_id AND l.link_no = x.link_no""",
    "run_link_fits": f"""
        SELECT r.run_id, g.name AS region, f.link, f.observations, f.multiplier_fitted, f.cost_fitted,
               f.fixed_cost, f.r_squared
        FROM {_RUNS} JOIN input_link_fits f ON f.inputs_id = r.inputs_id""",
    "run_warnings": f"""
        SELECT r.run_id, g.name AS region, w.position, w.warning
        FROM {_RUNS} JOIN warnings w ON w.run_id = r.run_id""",
    "study_scenarios": """
        SELECT s.study_id, g.name AS region, s.kind, s.started_at, i.as_of, i.digest AS inputs_digest,
               x.position, x.scenario, x.changes, x.status, x.reason, x.objective, x.operating_cost,
               x.discard_cost, x.risk_cost, x.shortage_cost, x.surplus_cost, x.risk, x.collected,
               x.delivered, x.wasted, x.expected_demand, x.expected_shortage, x.facility, x.link,
               x.extra_cost, x.added_shortage, x.hardest_hit, x.cut_off, x.method, x.periods, x.cost,
               x.shortage, x.surplus, x.fill_rate, x.promised_stockout_rate, x.stockout_rate
        FROM studies s
        JOIN regions g ON g.region_id = s.region_id
        JOIN inputs i ON i.inputs_id = s.inputs_id
        JOIN study_results x ON x.study_id = s.study_id""",
    "study_inputs": """
        SELECT s.study_id, g.name AS region, s.kind, i.digest AS inputs_digest, i.settings, s.versions,
               s.history
        FROM studies s
        JOIN regions g ON g.region_id = s.region_id
        JOIN inputs i ON i.inputs_id = s.inputs_id""",
    "demand_records": """
        SELECT g.name AS region, s.facility, h.date, s.product, s.blood_group, h.units
        FROM regions g
        JOIN demand_series s ON s.region_id = g.region_id
        JOIN demand_history h ON h.series_id = s.series_id""",
    # UNION, unlike UNION ALL, drops pairs already found, which is what ends the walk on a cycle.
    "supply_routes": """
        WITH RECURSIVE reach (region_id, upstream, downstream) AS (
            SELECT region_id, from_facility, to_facility FROM links WHERE coalesce(capacity, 1) > 0
            UNION
            SELECT reach.region_id, reach.upstream, l.to_facility
            FROM reach JOIN links l ON l.region_id = reach.region_id AND l.from_facility = reach.downstream
            WHERE coalesce(l.capacity, 1) > 0
        )
        SELECT g.name AS region, reach.upstream, reach.downstream
        FROM reach JOIN regions g ON g.region_id = reach.region_id
        WHERE reach.upstream <> reach.downstream""",
}


def upgrade() -> None:
    _create_tables()
    for name, query in VIEWS.items():
        op.execute(f"CREATE VIEW {name} AS {query}")


def downgrade() -> None:
    for name in reversed(VIEWS):
        op.execute(f"DROP VIEW {name}")
    for name in (
        "path_steps",
        "path_results",
        "warnings",
        "study_results",
        "link_results",
        "input_link_fits",
        "facility_results",
        "demand_results",
        "studies",
        "runs",
        "network_links",
        "links",
        "link_history",
        "input_demand",
        "demand_points",
        "demand_history",
        "network_facilities",
        "link_series",
        "inputs",
        "facilities",
        "demand_series",
        "regions",
        "networks",
    ):
        op.drop_table(name)


def _create_tables() -> None:
    op.create_table(
        "networks",
        sa.Column("network_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("checksums", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("network_id", name=op.f("pk_networks")),
    )
    op.create_index(op.f("ix_networks_digest"), "networks", ["digest"])
    op.create_table(
        "regions",
        sa.Column("region_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("loaded_at", MOMENT, nullable=False),
        sa.Column("settings", sa.Text(), nullable=False),
        sa.Column("warnings", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("region_id", name=op.f("pk_regions")),
        sa.UniqueConstraint("name", name=op.f("uq_regions_name")),
    )
    op.create_table(
        "demand_series",
        sa.Column("series_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("region_id", sa.Integer(), nullable=False),
        sa.Column("facility", sa.Text(), nullable=False),
        sa.Column("product", sa.Text(), nullable=False),
        sa.Column("blood_group", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["region_id"], ["regions.region_id"], name=op.f("fk_demand_series_region_id")
        ),
        sa.PrimaryKeyConstraint("series_id", name=op.f("pk_demand_series")),
        sa.UniqueConstraint(
            "region_id",
            "facility",
            "product",
            "blood_group",
            name=op.f("uq_demand_series_region_id_facility_product_blood_group"),
        ),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "facilities",
        sa.Column("region_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("facility", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("latitude", sa.Double()),
        sa.Column("longitude", sa.Double()),
        sa.CheckConstraint(
            "kind IN ('origin', 'collection_site', 'blood_center', 'component_lab',"
            " 'storage_facility', 'distribution_center', 'demand_point')",
            name=op.f("ck_facilities_kind"),
        ),
        sa.ForeignKeyConstraint(["region_id"], ["regions.region_id"], name=op.f("fk_facilities_region_id")),
        sa.PrimaryKeyConstraint("region_id", "position", name=op.f("pk_facilities")),
        sa.UniqueConstraint("region_id", "facility", name=op.f("uq_facilities_region_id_facility")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "inputs",
        sa.Column("inputs_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("risk_aversion", sa.Double(), nullable=False),
        sa.Column("period", sa.Text(), nullable=False),
        sa.Column("as_of", DAY),
        sa.Column("settings", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("checksums", sa.Text(), nullable=False),
        sa.CheckConstraint("risk_aversion >= 0", name=op.f("ck_inputs_risk_aversion")),
        sa.ForeignKeyConstraint(["network_id"], ["networks.network_id"], name=op.f("fk_inputs_network_id")),
        sa.PrimaryKeyConstraint("inputs_id", name=op.f("pk_inputs")),
    )
    op.create_index(op.f("ix_inputs_digest"), "inputs", ["digest"])
    op.create_index(op.f("ix_inputs_network_id"), "inputs", ["network_id"])
    op.create_table(
        "link_series",
        sa.Column("series_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("region_id", sa.Integer(), nullable=False),
        sa.Column("link", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["region_id"], ["regions.region_id"], name=op.f("fk_link_series_region_id")),
        sa.PrimaryKeyConstraint("series_id", name=op.f("pk_link_series")),
        sa.UniqueConstraint("region_id", "link", name=op.f("uq_link_series_region_id_link")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "network_facilities",
        sa.Column("network_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("facility_no", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("facility", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("latitude", sa.Double()),
        sa.Column("longitude", sa.Double()),
        sa.CheckConstraint(
            "kind IN ('origin', 'collection_site', 'blood_center', 'component_lab',"
            " 'storage_facility', 'distribution_center', 'demand_point')",
            name=op.f("ck_network_facilities_kind"),
        ),
        sa.ForeignKeyConstraint(
            ["network_id"], ["networks.network_id"], name=op.f("fk_network_facilities_network_id")
        ),
        sa.PrimaryKeyConstraint("network_id", "facility_no", name=op.f("pk_network_facilities")),
        sa.UniqueConstraint("facility", "network_id", name=op.f("uq_network_facilities_facility_network_id")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "demand_history",
        sa.Column("series_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("date", DAY, nullable=False),
        sa.Column("units", sa.Double(), nullable=False),
        sa.CheckConstraint("units >= 0", name=op.f("ck_demand_history_units")),
        sa.ForeignKeyConstraint(
            ["series_id"], ["demand_series.series_id"], name=op.f("fk_demand_history_series_id")
        ),
        sa.PrimaryKeyConstraint("series_id", "date", name=op.f("pk_demand_history")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "demand_points",
        sa.Column("region_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("facility", sa.Text(), nullable=False),
        sa.Column("shortage_penalty", sa.Double(), nullable=False),
        sa.Column("surplus_penalty", sa.Double()),
        sa.Column("demand_low", sa.Double()),
        sa.Column("demand_high", sa.Double()),
        sa.Column("demand_observations", sa.Text(), nullable=False),
        sa.CheckConstraint("demand_high >= demand_low", name=op.f("ck_demand_points_demand_high")),
        sa.CheckConstraint("demand_low >= 0", name=op.f("ck_demand_points_demand_low")),
        sa.CheckConstraint("shortage_penalty >= 0", name=op.f("ck_demand_points_shortage_penalty")),
        sa.CheckConstraint("surplus_penalty >= 0", name=op.f("ck_demand_points_surplus_penalty")),
        sa.ForeignKeyConstraint(
            ["region_id", "facility"],
            ["facilities.region_id", "facilities.facility"],
            name=op.f("fk_demand_points_region_id_facility"),
        ),
        sa.ForeignKeyConstraint(
            ["region_id"], ["regions.region_id"], name=op.f("fk_demand_points_region_id")
        ),
        sa.PrimaryKeyConstraint("region_id", "position", name=op.f("pk_demand_points")),
        sa.UniqueConstraint("region_id", "facility", name=op.f("uq_demand_points_region_id_facility")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "input_demand",
        sa.Column("inputs_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("point_no", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("facility", sa.Text(), nullable=False),
        sa.Column("shortage_penalty", sa.Double(), nullable=False),
        sa.Column("surplus_penalty", sa.Double(), nullable=False),
        sa.Column("distribution", sa.Text(), nullable=False),
        sa.Column("demand_low", sa.Double(), nullable=False),
        sa.Column("demand_high", sa.Double(), nullable=False),
        sa.Column("observations", sa.Integer(), nullable=False),
        sa.Column("sample", sa.Text()),
        sa.CheckConstraint("demand_high >= demand_low", name=op.f("ck_input_demand_demand_high")),
        sa.CheckConstraint("demand_low >= 0", name=op.f("ck_input_demand_demand_low")),
        sa.CheckConstraint("shortage_penalty >= 0", name=op.f("ck_input_demand_shortage_penalty")),
        sa.CheckConstraint("surplus_penalty >= 0", name=op.f("ck_input_demand_surplus_penalty")),
        sa.ForeignKeyConstraint(["inputs_id"], ["inputs.inputs_id"], name=op.f("fk_input_demand_inputs_id")),
        sa.ForeignKeyConstraint(
            ["network_id", "facility"],
            ["network_facilities.network_id", "network_facilities.facility"],
            name=op.f("fk_input_demand_network_id_facility"),
        ),
        sa.PrimaryKeyConstraint("inputs_id", "point_no", name=op.f("pk_input_demand")),
        sa.UniqueConstraint("facility", "inputs_id", name=op.f("uq_input_demand_facility_inputs_id")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "link_history",
        sa.Column("series_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("date", DAY, nullable=False),
        sa.Column("units_in", sa.Double(), nullable=False),
        sa.Column("units_out", sa.Double()),
        sa.Column("cost", sa.Double()),
        sa.CheckConstraint("cost >= 0", name=op.f("ck_link_history_cost")),
        sa.CheckConstraint("units_in >= 0", name=op.f("ck_link_history_units_in")),
        sa.CheckConstraint("units_out >= 0", name=op.f("ck_link_history_units_out")),
        sa.ForeignKeyConstraint(
            ["series_id"], ["link_series.series_id"], name=op.f("fk_link_history_series_id")
        ),
        sa.PrimaryKeyConstraint("series_id", "date", name=op.f("pk_link_history")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "links",
        sa.Column("region_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("link", sa.Text(), nullable=False),
        sa.Column("from_facility", sa.Text(), nullable=False),
        sa.Column("to_facility", sa.Text(), nullable=False),
        sa.Column("multiplier", sa.Double()),
        sa.Column("capacity", sa.Double()),
        sa.Column("cost_linear", sa.Double()),
        sa.Column("cost_quadratic", sa.Double()),
        sa.Column("cost_power", sa.Double()),
        sa.Column("cost_exponent", sa.Double()),
        sa.Column("discard_per_wasted_unit", sa.Double()),
        sa.Column("discard_linear", sa.Double()),
        sa.Column("discard_quadratic", sa.Double()),
        sa.Column("risk_linear", sa.Double()),
        sa.Column("risk_quadratic", sa.Double()),
        sa.CheckConstraint("capacity >= 0", name=op.f("ck_links_capacity")),
        sa.CheckConstraint("cost_exponent >= 1", name=op.f("ck_links_cost_exponent")),
        sa.CheckConstraint("cost_linear >= 0", name=op.f("ck_links_cost_linear")),
        sa.CheckConstraint("cost_power >= 0", name=op.f("ck_links_cost_power")),
        sa.CheckConstraint("cost_quadratic >= 0", name=op.f("ck_links_cost_quadratic")),
        sa.CheckConstraint("discard_linear >= 0", name=op.f("ck_links_discard_linear")),
        sa.CheckConstraint("discard_per_wasted_unit >= 0", name=op.f("ck_links_discard_per_wasted_unit")),
        sa.CheckConstraint("discard_quadratic >= 0", name=op.f("ck_links_discard_quadratic")),
        sa.CheckConstraint("multiplier > 0 AND multiplier <= 1", name=op.f("ck_links_multiplier")),
        sa.CheckConstraint("risk_linear >= 0", name=op.f("ck_links_risk_linear")),
        sa.CheckConstraint("risk_quadratic >= 0", name=op.f("ck_links_risk_quadratic")),
        sa.ForeignKeyConstraint(
            ["region_id", "from_facility"],
            ["facilities.region_id", "facilities.facility"],
            name=op.f("fk_links_region_id_from_facility"),
        ),
        sa.ForeignKeyConstraint(
            ["region_id", "to_facility"],
            ["facilities.region_id", "facilities.facility"],
            name=op.f("fk_links_region_id_to_facility"),
        ),
        sa.ForeignKeyConstraint(["region_id"], ["regions.region_id"], name=op.f("fk_links_region_id")),
        sa.PrimaryKeyConstraint("region_id", "position", name=op.f("pk_links")),
        sa.UniqueConstraint("region_id", "link", name=op.f("uq_links_region_id_link")),
        sqlite_with_rowid=False,
    )
    op.create_index(op.f("ix_links_region_id_from_facility"), "links", ["region_id", "from_facility"])
    op.create_index(op.f("ix_links_region_id_to_facility"), "links", ["region_id", "to_facility"])
    op.create_table(
        "network_links",
        sa.Column("network_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("link_no", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("link", sa.Text(), nullable=False),
        sa.Column("from_facility", sa.Text(), nullable=False),
        sa.Column("to_facility", sa.Text(), nullable=False),
        sa.Column("multiplier", sa.Double(), nullable=False),
        sa.Column("capacity", sa.Double()),
        sa.Column("cost_linear", sa.Double(), nullable=False),
        sa.Column("cost_quadratic", sa.Double(), nullable=False),
        sa.Column("cost_power", sa.Double(), nullable=False),
        sa.Column("cost_exponent", sa.Double(), nullable=False),
        sa.Column("discard_per_wasted_unit", sa.Double(), nullable=False),
        sa.Column("discard_linear", sa.Double(), nullable=False),
        sa.Column("discard_quadratic", sa.Double(), nullable=False),
        sa.Column("risk_linear", sa.Double(), nullable=False),
        sa.Column("risk_quadratic", sa.Double(), nullable=False),
        sa.CheckConstraint("capacity >= 0", name=op.f("ck_network_links_capacity")),
        sa.CheckConstraint("cost_exponent >= 1", name=op.f("ck_network_links_cost_exponent")),
        sa.CheckConstraint("cost_linear >= 0", name=op.f("ck_network_links_cost_linear")),
        sa.CheckConstraint("cost_power >= 0", name=op.f("ck_network_links_cost_power")),
        sa.CheckConstraint("cost_quadratic >= 0", name=op.f("ck_network_links_cost_quadratic")),
        sa.CheckConstraint("discard_linear >= 0", name=op.f("ck_network_links_discard_linear")),
        sa.CheckConstraint(
            "discard_per_wasted_unit >= 0", name=op.f("ck_network_links_discard_per_wasted_unit")
        ),
        sa.CheckConstraint("discard_quadratic >= 0", name=op.f("ck_network_links_discard_quadratic")),
        sa.CheckConstraint("multiplier > 0 AND multiplier <= 1", name=op.f("ck_network_links_multiplier")),
        sa.CheckConstraint("risk_linear >= 0", name=op.f("ck_network_links_risk_linear")),
        sa.CheckConstraint("risk_quadratic >= 0", name=op.f("ck_network_links_risk_quadratic")),
        sa.ForeignKeyConstraint(
            ["network_id", "from_facility"],
            ["network_facilities.network_id", "network_facilities.facility"],
            name=op.f("fk_network_links_network_id_from_facility"),
        ),
        sa.ForeignKeyConstraint(
            ["network_id", "to_facility"],
            ["network_facilities.network_id", "network_facilities.facility"],
            name=op.f("fk_network_links_network_id_to_facility"),
        ),
        sa.ForeignKeyConstraint(
            ["network_id"], ["networks.network_id"], name=op.f("fk_network_links_network_id")
        ),
        sa.PrimaryKeyConstraint("network_id", "link_no", name=op.f("pk_network_links")),
        sa.UniqueConstraint("link", "network_id", name=op.f("uq_network_links_link_network_id")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "runs",
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("region_id", sa.Integer(), nullable=False),
        sa.Column("inputs_id", sa.Integer()),
        sa.Column("purpose", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("started_at", MOMENT, nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("algorithm", sa.Text()),
        sa.Column("changes", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text()),
        sa.Column("objective", sa.Double()),
        sa.Column("operating_cost", sa.Double()),
        sa.Column("discard_cost", sa.Double()),
        sa.Column("risk_cost", sa.Double()),
        sa.Column("shortage_cost", sa.Double()),
        sa.Column("surplus_cost", sa.Double()),
        sa.Column("risk", sa.Double()),
        sa.Column("collected", sa.Double()),
        sa.Column("delivered", sa.Double()),
        sa.Column("wasted", sa.Double()),
        sa.Column("expected_demand", sa.Double()),
        sa.Column("expected_shortage", sa.Double()),
        sa.Column("balance", sa.Double()),
        sa.Column("gap", sa.Double()),
        sa.Column("mismatch", sa.Double()),
        sa.Column("versions", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("checksums", sa.Text(), nullable=False),
        sa.CheckConstraint("purpose IN ('plan', 'what_if')", name=op.f("ck_runs_purpose")),
        sa.CheckConstraint(
            "status = 'optimal' AND inputs_id IS NOT NULL AND objective IS NOT NULL AND gap IS NOT NULL"
            " OR status = 'failed' AND reason IS NOT NULL AND objective IS NULL",
            name=op.f("ck_runs_outcome"),
        ),
        sa.CheckConstraint("status IN ('optimal', 'failed')", name=op.f("ck_runs_status")),
        sa.ForeignKeyConstraint(["inputs_id"], ["inputs.inputs_id"], name=op.f("fk_runs_inputs_id")),
        sa.ForeignKeyConstraint(["region_id"], ["regions.region_id"], name=op.f("fk_runs_region_id")),
        sa.PrimaryKeyConstraint("run_id", name=op.f("pk_runs")),
    )
    op.create_index(op.f("ix_runs_inputs_id"), "runs", ["inputs_id"])
    op.create_index(
        op.f("ix_runs_region_id_purpose_status_run_id"), "runs", ["region_id", "purpose", "status", "run_id"]
    )
    op.create_table(
        "studies",
        sa.Column("study_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("region_id", sa.Integer(), nullable=False),
        sa.Column("inputs_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("started_at", MOMENT, nullable=False),
        sa.Column("versions", sa.Text(), nullable=False),
        sa.Column("history", sa.Text()),
        sa.CheckConstraint("kind IN ('sweep', 'outages', 'backtest')", name=op.f("ck_studies_kind")),
        sa.ForeignKeyConstraint(["inputs_id"], ["inputs.inputs_id"], name=op.f("fk_studies_inputs_id")),
        sa.ForeignKeyConstraint(["region_id"], ["regions.region_id"], name=op.f("fk_studies_region_id")),
        sa.PrimaryKeyConstraint("study_id", name=op.f("pk_studies")),
    )
    op.create_index(op.f("ix_studies_region_id_kind"), "studies", ["region_id", "kind"])
    op.create_table(
        "demand_results",
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("point_no", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("inputs_id", sa.Integer(), nullable=False),
        sa.Column("facility", sa.Text(), nullable=False),
        sa.Column("projected_demand", sa.Double(), nullable=False),
        sa.Column("expected_demand", sa.Double(), nullable=False),
        sa.Column("expected_shortage", sa.Double(), nullable=False),
        sa.Column("expected_surplus", sa.Double(), nullable=False),
        sa.Column("stockout_probability", sa.Double(), nullable=False),
        sa.Column("marginal_cost", sa.Double()),
        sa.CheckConstraint("projected_demand >= 0", name=op.f("ck_demand_results_projected_demand")),
        sa.CheckConstraint(
            "stockout_probability BETWEEN 0 AND 1", name=op.f("ck_demand_results_stockout_probability")
        ),
        sa.ForeignKeyConstraint(
            ["inputs_id", "facility"],
            ["input_demand.inputs_id", "input_demand.facility"],
            name=op.f("fk_demand_results_inputs_id_facility"),
        ),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_demand_results_run_id")),
        sa.PrimaryKeyConstraint("run_id", "point_no", name=op.f("pk_demand_results")),
        sqlite_with_rowid=False,
    )
    op.create_index(op.f("ix_demand_results_facility"), "demand_results", ["facility"])
    op.create_table(
        "facility_results",
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("facility_no", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("price", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["network_id", "facility_no"],
            ["network_facilities.network_id", "network_facilities.facility_no"],
            name=op.f("fk_facility_results_network_id_facility_no"),
        ),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_facility_results_run_id")),
        sa.PrimaryKeyConstraint("run_id", "facility_no", name=op.f("pk_facility_results")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "input_link_fits",
        sa.Column("inputs_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("link", sa.Text(), nullable=False),
        sa.Column("observations", sa.Integer(), nullable=False),
        sa.Column("multiplier_fitted", sa.Integer(), nullable=False),
        sa.Column("cost_fitted", sa.Integer(), nullable=False),
        sa.Column("fixed_cost", sa.Double()),
        sa.Column("r_squared", sa.Double()),
        sa.ForeignKeyConstraint(
            ["inputs_id"], ["inputs.inputs_id"], name=op.f("fk_input_link_fits_inputs_id")
        ),
        sa.ForeignKeyConstraint(
            ["network_id", "link"],
            ["network_links.network_id", "network_links.link"],
            name=op.f("fk_input_link_fits_network_id_link"),
        ),
        sa.PrimaryKeyConstraint("inputs_id", "position", name=op.f("pk_input_link_fits")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "link_results",
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("link_no", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("flow", sa.Double(), nullable=False),
        sa.Column("waste", sa.Double(), nullable=False),
        sa.Column("capacity_worth", sa.Double()),
        sa.Column("capacity_worth_confirmed", sa.Double()),
        sa.Column("loss_worth", sa.Double()),
        sa.Column("loss_worth_confirmed", sa.Double()),
        sa.CheckConstraint("flow >= 0", name=op.f("ck_link_results_flow")),
        sa.CheckConstraint("waste >= 0", name=op.f("ck_link_results_waste")),
        sa.ForeignKeyConstraint(
            ["network_id", "link_no"],
            ["network_links.network_id", "network_links.link_no"],
            name=op.f("fk_link_results_network_id_link_no"),
        ),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_link_results_run_id")),
        sa.PrimaryKeyConstraint("run_id", "link_no", name=op.f("pk_link_results")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "study_results",
        sa.Column("study_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("scenario", sa.Text(), nullable=False),
        sa.Column("changes", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text()),
        sa.Column("facility", sa.Text()),
        sa.Column("link", sa.Text()),
        sa.Column("hardest_hit", sa.Text()),
        sa.Column("cut_off", sa.Text()),
        sa.Column("method", sa.Text()),
        sa.Column("objective", sa.Double()),
        sa.Column("operating_cost", sa.Double()),
        sa.Column("discard_cost", sa.Double()),
        sa.Column("risk_cost", sa.Double()),
        sa.Column("shortage_cost", sa.Double()),
        sa.Column("surplus_cost", sa.Double()),
        sa.Column("risk", sa.Double()),
        sa.Column("collected", sa.Double()),
        sa.Column("delivered", sa.Double()),
        sa.Column("wasted", sa.Double()),
        sa.Column("expected_demand", sa.Double()),
        sa.Column("expected_shortage", sa.Double()),
        sa.Column("extra_cost", sa.Double()),
        sa.Column("added_shortage", sa.Double()),
        sa.Column("periods", sa.Double()),
        sa.Column("cost", sa.Double()),
        sa.Column("shortage", sa.Double()),
        sa.Column("surplus", sa.Double()),
        sa.Column("fill_rate", sa.Double()),
        sa.Column("promised_stockout_rate", sa.Double()),
        sa.Column("stockout_rate", sa.Double()),
        sa.CheckConstraint("status IN ('optimal', 'failed')", name=op.f("ck_study_results_status")),
        sa.ForeignKeyConstraint(["study_id"], ["studies.study_id"], name=op.f("fk_study_results_study_id")),
        sa.PrimaryKeyConstraint("study_id", "position", name=op.f("pk_study_results")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "warnings",
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("warning", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_warnings_run_id")),
        sa.PrimaryKeyConstraint("run_id", "position", name=op.f("pk_warnings")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "path_results",
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("path", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("point_no", sa.Integer(), nullable=False),
        sa.Column("mu", sa.Double(), nullable=False),
        sa.Column("flow", sa.Double(), nullable=False),
        sa.CheckConstraint("flow >= 0", name=op.f("ck_path_results_flow")),
        sa.CheckConstraint("mu >= 0", name=op.f("ck_path_results_mu")),
        sa.ForeignKeyConstraint(
            ["run_id", "point_no"],
            ["demand_results.run_id", "demand_results.point_no"],
            name=op.f("fk_path_results_run_id_point_no"),
        ),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_path_results_run_id")),
        sa.PrimaryKeyConstraint("run_id", "path", name=op.f("pk_path_results")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "path_steps",
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("path", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("link_no", sa.Integer(), nullable=False),
        sa.Column("alpha_ap", sa.Double(), nullable=False),
        sa.CheckConstraint("alpha_ap >= 0", name=op.f("ck_path_steps_alpha_ap")),
        sa.ForeignKeyConstraint(
            ["run_id", "link_no"],
            ["link_results.run_id", "link_results.link_no"],
            name=op.f("fk_path_steps_run_id_link_no"),
        ),
        sa.ForeignKeyConstraint(
            ["run_id", "path"],
            ["path_results.run_id", "path_results.path"],
            name=op.f("fk_path_steps_run_id_path"),
        ),
        sa.PrimaryKeyConstraint("run_id", "path", "position", name=op.f("pk_path_steps")),
        sqlite_with_rowid=False,
    )
