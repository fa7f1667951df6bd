"""Stock, dispatches, replays, service levels and retired regions."""

from typing import Any

import sqlalchemy as sa
from alembic import context, op

revision = "0002"
down_revision = "0001"

DAY = sa.Date().with_variant(sa.Text(), "sqlite")
MOMENT = sa.DateTime().with_variant(sa.Text(), "sqlite")
TYPES = {"text": sa.Text(), "number": sa.Double(), "whole": sa.Integer(), "day": DAY, "moment": MOMENT}

# Each column is its name and its type, with a ? where it may be null.
NEW_COLUMNS = {
    "regions": """retired_at moment?, max_distance number?, stock_digest text?, stock_faults text?,
        stock_loaded text?""",
    "facilities": "holds_stock text?",
    "links": "days whole?, weekdays text?, product text?, blood_group text?",
    "demand_points": "service_level number?, demand_mean number?, demand_variance number?",
    "network_facilities": "holds_stock whole?",
    "network_links": "days whole?, weekdays text?, blood_group text?",
    "input_demand": "service_level number?, demand_mean number?, demand_variance number?",
    "runs": "kind text?, product text?",
    "demand_results": "history_stockout_rate number?, history_periods number?",
    "study_results": """cost_per_period number?, in_use number?, extra_spending number?,
        added_below_target number?, spending_per_period number?""",
}

_POLICY = "scenario text, policy text"
_OUTCOMES = "demand whole?, short whole?, expired whole?, substituted whole?"
REPLAY_TABLES = {
    "replay_totals": f"""{_POLICY}, status text?, reason text?, cost number?, {_OUTCOMES},
        days_of_stock number?, spent number?, penalties number?, stock_used number?, opening whole?,
        collected whole?, lost whole?, closing whole?, cost_margin number?, short_margin number?,
        expired_margin number?, substituted_margin number?, hospital_days number?, store_days number?,
        first_date day?, last_date day?, days whole?, seed whole?, changes text?, assumptions text?,
        warnings text?""",
    "replay_by_group": f"{_POLICY}, blood_group text?, {_OUTCOMES}, days_of_stock number?",
    "replay_by_facility": f"{_POLICY}, facility text?, {_OUTCOMES}, days_of_stock number?",
    "replay_by_day": f"{_POLICY}, date day?, cost number?, {_OUTCOMES}, held whole?",
}

# By the table that owns their rows, and its key. Each but dispatch_totals is keyed by that and a position.
NEW_TABLES = {
    ("regions", "region_id"): {
        "region_translations": "column text, value text, means text",
        "region_distances": "from_facility text, to_facility text, distance number",
        "region_products": """product text, shelf_life whole, compatibility text?, shortage_penalty number?,
            substitution_penalty number?, expiry_cost number?, holding_cost number?""",
        "region_stock": """facility text, product text?, blood_group text?, expiry day?, units whole?,
            unit_id text?, available day?, counted day?""",
        "region_blood_groups": "blood_group text, donor_share number?, patient_share number?",
        "region_minimum_stock": "facility text, units whole, product text?, blood_group text?",
        "region_calendar": "link text, date day, until day?, capacity number",
        "region_demand_forecast": """facility text, date day, units number, product text?, blood_group text?,
            variance number?""",
    },
    ("inputs", "inputs_id"): {
        "input_product": """name text, shelf_life whole, compatibility text, substitution_penalty number,
            expiry_cost number, holding_cost number""",
        "input_blood_groups": "blood_group text?, donor_share number",
        "input_stock": """facility text, blood_group text?, expiry day, available day, units whole,
            unit_id text?""",
        "input_minimum_stock": "facility text, blood_group text?, units whole",
        "input_calendar": "link text, date day, until day, capacity number",
        "input_forecast": "facility text, blood_group text?, mean text, variance text",
    },
    ("runs", "run_id"): {
        "dispatch_totals": """date day, on_hand number, collected number, shipped number, daily_demand number,
            expected_shortage number, expected_expiry number""",
        "assumption_results": "assumption text",
        "shipment_results": """link text, from_facility text, to_facility text, blood_group text?, expiry day,
            units whole""",
        "collection_results": """date day, site text, route text, facility text, available day,
            blood_group text?, units number""",
        "shelf_results": """facility text, blood_group text?, on_hand whole, received whole, sent whole,
            days_of_stock number?, stockout_probability number, expected_expiry number, daily_demand number,
            expected_shortage number""",
        "expiry_results": """facility text, blood_group text?, expiry day, units whole,
            expected_expiry_unless_moved number, moved whole""",
    },
    ("studies", "study_id"): REPLAY_TABLES,
}
NO_NEGATIVE_UNITS = ("shipment_results", "collection_results")

OLD_RUN_CHECKS = {
    "ck_runs_status": "status IN ('optimal', 'failed')",
    "ck_runs_outcome": (
        "status = 'optimal' AND inputs_id IS NOT NULL AND objective IS NOT NULL AND gap IS NOT NULL"
        " OR status = 'failed' AND reason IS NOT NULL AND objective IS NULL"
    ),
}
RUN_CHECKS = {
    "ck_runs_status": "status IN ('optimal', 'checked', 'failed')",
    "ck_runs_outcome": OLD_RUN_CHECKS["ck_runs_outcome"]
    + " OR status = 'checked' AND inputs_id IS NOT NULL AND kind IS NOT NULL",
}
OLD_STUDY_KINDS = "'sweep', 'outages', 'backtest'"

_RUNS = "runs r JOIN regions g ON g.region_id = r.region_id"


def _of_dispatches(table: str, columns: str, by: str = "run_id") -> str:
    return f"""
        SELECT r.run_id, g.name AS region, r.product, {columns}
        FROM {_RUNS} JOIN {table} x ON x.{by} = r.{by} WHERE r.kind = 'dispatch'"""


def _of_replays(table: str, more: str = "") -> str:
    columns = ", ".join(f"x.{column.split()[0]}" for column in REPLAY_TABLES[table].split(","))
    return f"""
        SELECT s.study_id, g.name AS region, p.name AS product, {columns}{more}
        FROM studies s
        JOIN regions g ON g.region_id = s.region_id
        JOIN input_product p ON p.inputs_id = s.inputs_id
        JOIN {table} x ON x.study_id = s.study_id"""


def _translated(name: str) -> str:
    return f"""LEFT JOIN region_translations t_{name} ON t_{name}.region_id = g.region_id
            AND t_{name}."column" = '{name}' AND lower(t_{name}.value) = lower(s.{name})"""


# A plan's `kind` is null. These keep their columns in place, so PostgreSQL keeps what rests on them.
CHANGED_VIEWS = {
    "run_summary": f"""
        SELECT r.run_id, g.name AS region, r.purpose, r.status, r.started_at, i.as_of, i.period,
               r.method, r.algorithm, r.objective, r.operating_cost, r.discard_cost, r.risk_cost,
               r.shortage_cost, r.surplus_cost, r.risk, i.risk_aversion, r.collected, r.delivered, r.wasted,
               r.expected_demand, r.expected_shortage, r.gap, r.balance, r.mismatch, r.reason, r.changes,
               i.settings, r.versions, i.digest AS inputs_digest, r.digest
        FROM {_RUNS} LEFT JOIN inputs i ON i.inputs_id = r.inputs_id WHERE r.kind IS NULL""",
    "latest_plans": """
        SELECT s.*, CASE WHEN EXISTS (
                   SELECT 1 FROM runs f
                   WHERE f.region_id = g.region_id AND f.purpose = 'plan' AND f.status = 'failed'
                     AND f.run_id > s.run_id AND f.kind IS NULL
               ) THEN 1 ELSE 0 END AS later_run_failed
        FROM regions g JOIN run_summary s ON s.run_id = (
            SELECT max(p.run_id) FROM runs p
            WHERE p.region_id = g.region_id AND p.purpose = 'plan' AND p.status = 'optimal'
        )""",
    "run_demand": f"""
        SELECT r.run_id, g.name AS region, d.facility, d.demand_low, d.demand_high, x.projected_demand,
               x.expected_shortage, x.expected_surplus, x.stockout_probability, x.marginal_cost,
               x.expected_demand, d.distribution, d.observations, d.shortage_penalty, d.surplus_penalty,
               d.service_level, x.history_stockout_rate, x.history_periods
        FROM {_RUNS}
        JOIN demand_results x ON x.run_id = r.run_id
        JOIN input_demand d ON d.inputs_id = x.inputs_id AND d.facility = x.facility""",
    "run_link_fits": f"""
        SELECT r.run_id, g.name AS region, f.link, f.observations, f.multiplier_fitted, f.cost_fitted,
               f.fixed_cost, f.r_squared
        FROM {_RUNS} JOIN input_link_fits f ON f.inputs_id = r.inputs_id WHERE r.kind IS NULL""",
    "run_warnings": f"""
        SELECT r.run_id, g.name AS region, w.position, w.warning
        FROM {_RUNS} JOIN warnings w ON w.run_id = r.run_id WHERE r.kind IS NULL""",
    "study_scenarios": """
        SELECT s.study_id, g.name AS region, s.kind, s.started_at, i.as_of, i.digest AS inputs_digest,
               x.position, x.scenario, x.changes, x.status, x.reason, x.objective, x.operating_cost,
               x.discard_cost, x.risk_cost, x.shortage_cost, x.surplus_cost, x.risk, x.collected,
               x.delivered, x.wasted, x.expected_demand, x.expected_shortage, x.facility, x.link,
               x.extra_cost, x.added_shortage, x.hardest_hit, x.cut_off, x.method, x.periods, x.cost,
               x.shortage, x.surplus, x.fill_rate, x.promised_stockout_rate, x.stockout_rate,
               x.cost_per_period, x.spending_per_period, x.in_use, x.extra_spending, x.added_below_target
        FROM studies s
        JOIN regions g ON g.region_id = s.region_id
        JOIN inputs i ON i.inputs_id = s.inputs_id
        JOIN study_results x ON x.study_id = s.study_id""",
    # UNION, unlike UNION ALL, drops pairs already found, which is what ends the walk on a cycle.
    "supply_routes": """
        WITH RECURSIVE open_links (region_id, from_facility, to_facility) AS (
            SELECT region_id, from_facility, to_facility FROM links WHERE coalesce(capacity, 1) > 0
            UNION ALL
            SELECT d.region_id, d.from_facility, d.to_facility
            FROM region_distances d JOIN regions g ON g.region_id = d.region_id
            WHERE d.distance <= coalesce(g.max_distance, d.distance) AND NOT EXISTS (
                SELECT 1 FROM links l WHERE l.region_id = d.region_id
                AND l.from_facility = d.from_facility AND l.to_facility = d.to_facility
            )
        ), reach (region_id, upstream, downstream) AS (
            SELECT region_id, from_facility, to_facility FROM open_links
            UNION
            SELECT reach.region_id, reach.upstream, l.to_facility
            FROM reach
            JOIN open_links l ON l.region_id = reach.region_id AND l.from_facility = reach.downstream
        )
        SELECT g.name AS region, reach.upstream, reach.downstream
        FROM reach JOIN regions g ON g.region_id = reach.region_id
        WHERE reach.upstream <> reach.downstream""",
    "demand_records": f"""
        SELECT g.name AS region, coalesce(t_facility.means, s.facility) AS facility, h.date,
               coalesce(t_product.means, s.product) AS product,
               coalesce(t_blood_group.means, s.blood_group) AS blood_group, h.units
        FROM regions g
        JOIN demand_series s ON s.region_id = g.region_id
        {_translated("facility")} {_translated("product")} {_translated("blood_group")}
        JOIN demand_history h ON h.series_id = s.series_id
        WHERE 'ignore' NOT IN (
            coalesce(t_facility.means, ''), coalesce(t_product.means, ''), coalesce(t_blood_group.means, '')
        )""",
}

NEW_VIEWS = {
    "dispatch_summary": f"""
        SELECT r.run_id, g.name AS region, r.product, r.purpose, r.status, r.started_at, i.as_of, t.date,
               t.on_hand, t.collected, t.shipped, t.daily_demand, t.expected_shortage, t.expected_expiry,
               r.reason, r.changes, i.settings, r.versions, i.digest AS inputs_digest, r.digest
        FROM {_RUNS}
        LEFT JOIN inputs i ON i.inputs_id = r.inputs_id
        LEFT JOIN dispatch_totals t ON t.run_id = r.run_id
        WHERE r.kind = 'dispatch'""",
    "latest_dispatches": """
        SELECT s.*, CASE WHEN EXISTS (
                   SELECT 1 FROM runs f
                   WHERE f.region_id = newest.region_id AND f.purpose = 'plan' AND f.status = 'failed'
                     AND f.run_id > s.run_id AND f.kind = 'dispatch' AND f.product = s.product
               ) THEN 1 ELSE 0 END AS later_run_failed
        FROM (
            SELECT region_id, max(run_id) AS run_id FROM runs
            WHERE purpose = 'plan' AND status = 'checked' GROUP BY region_id, product
        ) newest JOIN dispatch_summary s ON s.run_id = newest.run_id""",
    "dispatch_shipments": _of_dispatches(
        "shipment_results", "x.link, x.from_facility, x.to_facility, x.blood_group, x.expiry, x.units"
    ),
    "dispatch_collections": _of_dispatches(
        "collection_results", "x.date, x.site, x.route, x.facility, x.available, x.blood_group, x.units"
    ),
    "dispatch_shelves": _of_dispatches(
        "shelf_results",
        """x.facility, x.blood_group, x.on_hand, x.received, x.sent, x.days_of_stock, x.stockout_probability,
        x.expected_expiry, x.daily_demand, x.expected_shortage""",
    ),
    "dispatch_expiring": _of_dispatches(
        "expiry_results",
        "x.facility, x.blood_group, x.expiry, x.units, x.expected_expiry_unless_moved, x.moved",
    ),
    "dispatch_stock": _of_dispatches(
        "input_stock", "x.facility, x.blood_group, x.expiry, x.available, x.units, x.unit_id", "inputs_id"
    ),
    "dispatch_warnings": _of_dispatches("warnings", "x.position, x.warning"),
    "dispatch_assumptions": _of_dispatches("assumption_results", "x.position, x.assumption"),
    "replay_summary": _of_replays("replay_totals", ", s.started_at"),
    "replay_groups": _of_replays("replay_by_group"),
    "replay_facilities": _of_replays("replay_by_facility"),
    "replay_days": _of_replays("replay_by_day"),
    "stock_records": """
        SELECT g.name AS region, x.facility, x.product, x.blood_group, x.expiry, x.available, x.units,
               x.unit_id, x.counted
        FROM regions g JOIN region_stock x ON x.region_id = g.region_id""",
}


def upgrade() -> None:
    for table, columns in NEW_COLUMNS.items():
        for column in _columns(columns):
            op.add_column(table, column)
    _set_rules(RUN_CHECKS, f"{OLD_STUDY_KINDS}, 'replay'", penalty_is_optional=True)
    for (parent, owner), tables in NEW_TABLES.items():
        for name, columns in tables.items():
            _create_table(name, parent, owner, columns)
    for name, query in CHANGED_VIEWS.items():
        _replace_view(name, query)
    for name, query in NEW_VIEWS.items():
        op.execute(f"CREATE VIEW {name} AS {query}")


def downgrade() -> None:
    """The old checks refuse it while the database holds a dispatch or a replay."""
    old_views = context.script.get_revision(down_revision).module.VIEWS
    for name in reversed([*CHANGED_VIEWS, *NEW_VIEWS]):
        op.execute(f"DROP VIEW {name}")
    for tables in NEW_TABLES.values():
        for name in tables:
            op.drop_table(name)
    _set_rules(OLD_RUN_CHECKS, OLD_STUDY_KINDS, penalty_is_optional=False)
    for table, columns in NEW_COLUMNS.items():
        for column in _columns(columns):
            op.drop_column(table, column.name)
    for name in CHANGED_VIEWS:
        op.execute(f"CREATE VIEW {name} AS {old_views[name]}")


def _set_rules(run_checks: dict[str, str], study_kinds: str, penalty_is_optional: bool) -> None:
    with op.batch_alter_table("runs") as runs:
        for name, condition in run_checks.items():
            runs.drop_constraint(op.f(name), type_="check")
            runs.create_check_constraint(op.f(name), condition)
    with op.batch_alter_table("studies") as studies:
        studies.drop_constraint(op.f("ck_studies_kind"), type_="check")
        studies.create_check_constraint(op.f("ck_studies_kind"), f"kind IN ({study_kinds})")
    with op.batch_alter_table("demand_points", table_kwargs={"sqlite_with_rowid": False}) as points:
        points.alter_column("shortage_penalty", nullable=penalty_is_optional)


def _columns(listed: str) -> list[sa.Column[Any]]:
    return [
        sa.Column(name, TYPES[kind.removesuffix("?")], nullable=kind.endswith("?"))
        for name, kind in map(str.split, listed.split(","))
    ]


def _create_table(name: str, parent: str, owner: str, columns: str) -> None:
    keys = [owner] if name == "dispatch_totals" else [owner, "position"]
    checks = [sa.CheckConstraint("units >= 0", name=op.f(f"ck_{name}_units"))]
    op.create_table(
        name,
        *(sa.Column(key, sa.Integer(), autoincrement=False, nullable=False) for key in keys),
        *_columns(columns),
        *(checks if name in NO_NEGATIVE_UNITS else ()),
        sa.ForeignKeyConstraint([owner], [f"{parent}.{owner}"], name=op.f(f"fk_{name}_{owner}")),
        sa.PrimaryKeyConstraint(*keys, name=op.f(f"pk_{name}")),
        sqlite_with_rowid=False,
    )


def _replace_view(name: str, query: str) -> None:
    if op.get_bind().dialect.name == "sqlite":
        op.execute(f"DROP VIEW IF EXISTS {name}")
        op.execute(f"CREATE VIEW {name} AS {query}")
    else:
        op.execute(f"CREATE OR REPLACE VIEW {name} AS {query}")
