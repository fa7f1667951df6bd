"""Firm orders, amendments, reasons and pick lists; vans, urgent deliveries and maximum stocks; notice,
turnout, components and production; typed warnings; bags' codes and statuses; imports."""

import json
from collections.abc import Sequence
from contextlib import suppress

import sqlalchemy as sa
from alembic import context, op

revision = "0003"
down_revision = "0002"

_LINKS = "fixed_cost number?, round text?, urgent_cost number?, notice whole?, multiplier_sd number?"
_URGENT = "expected_urgent number?, expected_urgent_cost number?"

# Columns are written as in revision 0002.
NEW_COLUMNS = {
    "warnings": "code text?, subject text?, severity text?",
    "regions": "findings text?",
    "facilities": "source text?",
    "network_facilities": "source text?",
    "links": _LINKS,
    "network_links": _LINKS,
    "region_stock": "product_code text?, status text?",
    "input_product": "forecast_days whole?",
    "input_stock": "product_code text?",
    "dispatch_totals": f"trips number?, {_URGENT}, made number?",
    "shipment_results": "reason text?",
    "collection_results": "status text?",
    "shelf_results": f"urgent_probability number?, {_URGENT}, next_van day?",
    "replay_totals": "trips whole?, urgent whole?",
}

NEW_TABLES = {
    ("regions", "region_id"): {
        "region_firm_orders": """link text, units whole, date day?, weekdays text?, product text?,
            blood_group text?, reason text?""",
        "region_maximum_stock": "facility text, units whole, product text?, blood_group text?",
        "region_rounds": "round text, fixed_cost number",
        "region_components": "made_from text, product text, yield number, cost number?",
    },
    ("inputs", "inputs_id"): {
        "input_firm_orders": """link text, date day?, weekdays text?, blood_group text?, units whole,
            reason text?""",
        "input_maximum_stock": "facility text, blood_group text?, units whole",
        "input_rounds": "round text, fixed_cost number",
        "input_components": "made_from text, product text, yield number, cost number",
    },
    ("runs", "run_id"): {
        "bag_results": """link text, from_facility text, to_facility text, blood_group text?, expiry day,
            units whole, unit_id text?, product_code text?, arrives_from text?""",
        "production_results": """date day, facility text, route text, blood_group text?, units whole,
            expected_units number, to_facility text, available day, expiry day?, status text""",
        "amendment_results": """amends whole, who text, amended_at moment, what text, why text, links text,
            added_spending number, added_shortage number, added_expiry number, added_penalties number,
            carried whole, changed_lines text, replanned_at moment?, missed_products text""",
    },
}

_RUNS = "runs r JOIN regions g ON g.region_id = r.region_id"
_MORNINGS = f"{_RUNS} JOIN dispatch_totals t ON t.run_id = r.run_id"
_LINK_OF_X = """JOIN inputs i ON i.inputs_id = r.inputs_id
        JOIN network_links l ON l.network_id = i.network_id AND l.link = x.link"""

NEW_VIEWS = {
    "dispatch_firm_orders": f"""
        SELECT r.run_id, g.name AS region, r.product, x.link, x.date, x.weekdays, x.blood_group, x.units,
               x.reason
        FROM {_RUNS} JOIN input_firm_orders x ON x.inputs_id = r.inputs_id WHERE r.kind = 'dispatch'""",
    "dispatch_amendments": f"""
        SELECT r.run_id, g.name AS region, r.product, t.date, x.amends, x.who, x.amended_at, x.what, x.why,
               x.added_spending, x.added_shortage, x.added_expiry, x.added_penalties
        FROM {_MORNINGS} JOIN amendment_results x ON x.run_id = r.run_id WHERE x.carried = 0""",
    "dispatch_bags": f"""
        SELECT r.run_id, g.name AS region, r.product, t.date, x.link, x.from_facility, x.to_facility,
               x.blood_group, x.expiry, x.units, x.unit_id, x.product_code, x.arrives_from,
               CASE WHEN EXISTS (
                   SELECT 1 FROM runs later JOIN dispatch_totals d ON d.run_id = later.run_id
                   WHERE later.region_id = r.region_id AND later.purpose = 'plan' AND later.status = 'checked'
                     AND later.run_id > r.run_id AND later.product = r.product AND d.date = t.date
               ) THEN 1 ELSE 0 END AS replaced
        FROM {_MORNINGS} JOIN bag_results x ON x.run_id = r.run_id WHERE r.purpose = 'plan'""",
    "dispatch_production": f"""
        SELECT r.run_id, g.name AS region, r.product, x.date, x.facility, x.route, x.blood_group, x.units,
               x.expected_units, x.to_facility, x.available, x.expiry, x.status
        FROM {_RUNS} JOIN production_results x ON x.run_id = r.run_id""",
    "dispatch_trips": f"""
        SELECT r.run_id, g.name AS region, r.product, t.date, x.link, x.from_facility, x.to_facility, l.round,
               sum(x.units) AS units, coalesce(l.fixed_cost, 0.0) AS link_fixed_cost,
               coalesce(v.fixed_cost, 0.0) AS round_fixed_cost
        FROM {_MORNINGS} JOIN shipment_results x ON x.run_id = r.run_id {_LINK_OF_X}
        LEFT JOIN input_rounds v ON v.inputs_id = r.inputs_id AND v.round = l.round
        GROUP BY r.run_id, g.name, r.product, t.date, x.link, x.from_facility, x.to_facility, l.round,
                 l.fixed_cost, v.fixed_cost""",
}

# These keep their columns in place, so PostgreSQL keeps what rests on them.
CHANGED_VIEWS = {
    "dispatch_summary": f"""
        SELECT r.run_id, g.name AS region, r.product, r.purpose, r.status, r.started_at, i.as_of, t.date,
               t.on_hand, t.collected, t.shipped, t.daily_demand, t.expected_shortage, t.expected_expiry,
               r.reason, r.changes, i.settings, r.versions, i.digest AS inputs_digest, r.digest,
               t.trips, t.expected_urgent, t.expected_urgent_cost, t.made
        FROM {_RUNS}
        LEFT JOIN inputs i ON i.inputs_id = r.inputs_id
        LEFT JOIN dispatch_totals t ON t.run_id = r.run_id
        WHERE r.kind = 'dispatch'""",
    "latest_dispatches": """
        SELECT s.run_id, s.region, s.product, s.purpose, s.status, s.started_at, s.as_of, s.date, s.on_hand,
               s.collected, s.shipped, s.daily_demand, s.expected_shortage, s.expected_expiry, s.reason,
               s.changes, s.settings, s.versions, s.inputs_digest, s.digest,
               CASE WHEN EXISTS (
                   SELECT 1 FROM runs f
                   WHERE f.region_id = newest.region_id AND f.purpose = 'plan' AND f.status = 'failed'
                     AND f.run_id > s.run_id AND f.kind = 'dispatch' AND f.product = s.product
               ) THEN 1 ELSE 0 END AS later_run_failed,
               s.trips, s.expected_urgent, s.expected_urgent_cost, s.made
        FROM (
            SELECT region_id, max(run_id) AS run_id FROM runs
            WHERE purpose = 'plan' AND status = 'checked' GROUP BY region_id, product
        ) newest JOIN dispatch_summary s ON s.run_id = newest.run_id""",
    "dispatch_shelves": f"""
        SELECT r.run_id, g.name AS region, r.product, x.facility, x.blood_group, x.on_hand, x.received,
               x.sent, x.days_of_stock, x.stockout_probability, x.expected_expiry, x.daily_demand,
               x.expected_shortage, coalesce(x.urgent_probability, 0.0) AS urgent_probability,
               coalesce(x.expected_urgent, 0.0) AS expected_urgent,
               coalesce(x.expected_urgent_cost, 0.0) AS expected_urgent_cost, x.next_van
        FROM {_RUNS} JOIN shelf_results x ON x.run_id = r.run_id WHERE r.kind = 'dispatch'""",
    "dispatch_shipments": f"""
        SELECT r.run_id, g.name AS region, r.product, x.link, x.from_facility, x.to_facility, x.blood_group,
               x.expiry, x.units, x.reason, l.round
        FROM {_RUNS} JOIN shipment_results x ON x.run_id = r.run_id {_LINK_OF_X}
        WHERE r.kind = 'dispatch'""",
    "dispatch_collections": f"""
        SELECT r.run_id, g.name AS region, r.product, x.date, x.site, x.route, x.facility, x.available,
               x.blood_group, x.units, x.status, l.link, x.units * l.multiplier AS expected_turnout,
               {{book_by}} AS book_by, coalesce(l.fixed_cost, 0.0) AS link_fixed_cost
        FROM {_RUNS} JOIN collection_results x ON x.run_id = r.run_id
        LEFT JOIN inputs i ON i.inputs_id = r.inputs_id
        LEFT JOIN network_links l ON l.network_id = i.network_id AND l.link = {{first_link}}
        WHERE r.kind = 'dispatch'""",
    "dispatch_stock": """
        SELECT r.run_id, g.name AS region, r.product, x.facility, x.blood_group, x.expiry, x.available,
               x.units, x.unit_id, x.product_code
        FROM runs r JOIN regions g ON g.region_id = r.region_id
        JOIN input_stock x ON x.inputs_id = r.inputs_id WHERE r.kind = 'dispatch'""",
    "stock_records": """
        SELECT g.name AS region, x.facility, x.product, x.blood_group, x.expiry, x.available, x.units,
               x.unit_id, x.counted, x.product_code, x.status
        FROM regions g JOIN region_stock x ON x.region_id = g.region_id""",
}

# What each database must be asked in its own words.
DIALECTS = {
    "sqlite": {
        "first_link": "json_extract(x.route, '$[0]')",
        "book_by": "date(x.date, -coalesce(l.notice, 0) || ' days')",
    },
    "postgresql": {"first_link": "CAST(x.route AS json) ->> 0", "book_by": "x.date - coalesce(l.notice, 0)"},
}

# Stored warnings have only their words to go by, and those can no longer change. These are the kinds that
# bloodnet acts on, by how they start.
CODES = {
    "Supply falls behind demand": "supply_falls_behind",
    "No open route": "no_open_route",
    "Patients are at risk of going short today": "shortage_risk_today",
    "The minimum stock is missed": "minimum_stock_missed",
    "Every patient goes short at": "no_shelf_in_reach",
    "One name's history stops as another's starts": "possible_rename",
    "A planned product's history ends well before the rest": "product_history_stops",
    "A demand point may have its history under another name": "history_under_another_name",
    "Product codes with no row in translations": "untranslated_product_codes",
}
ACT_TODAY = ("supply_falls_behind", "no_open_route")
DOUBTFUL_NAME = ("for an unknown", "Did you mean", "translations")  # anywhere in the text


def upgrade() -> None:
    earlier = context.script.get_revision(down_revision).module
    for table, listed in NEW_COLUMNS.items():
        for column in earlier._columns(listed):
            op.add_column(table, column)
    for (parent, owner), tables in NEW_TABLES.items():
        for name, listed in tables.items():
            earlier._create_table(name, parent, owner, listed)
    for name, query in CHANGED_VIEWS.items():
        earlier._replace_view(name, query.format_map(DIALECTS[op.get_bind().dialect.name]))
    earlier._replace_view(
        "replay_summary", earlier._of_replays("replay_totals", ", s.started_at, x.trips, x.urgent")
    )
    for name, query in NEW_VIEWS.items():
        op.execute(f"CREATE VIEW {name} AS {query}")
    _fill_runs(op.get_bind())
    _fill_regions(op.get_bind())


def downgrade() -> None:
    earlier = context.script.get_revision(down_revision).module
    for name in reversed([*CHANGED_VIEWS, "replay_summary", *NEW_VIEWS]):
        op.execute(f"DROP VIEW {name}")
    for tables in NEW_TABLES.values():
        for name in tables:
            op.drop_table(name)
    for name in (*CHANGED_VIEWS, "replay_summary"):
        op.execute(f"CREATE VIEW {name} AS {earlier.NEW_VIEWS[name]}")
    for table, listed in NEW_COLUMNS.items():
        for column in earlier._columns(listed):
            op.drop_column(table, column.name)


def _fill_runs(connection: sa.Connection) -> None:
    query = "SELECT run_id, w.position, w.warning, r.product FROM warnings w JOIN runs r USING (run_id)"
    rows = [
        {"run_id": run_id, "position": position}
        | dict(zip(("code", "subject", "severity"), _fields(str(text), [str(product or "")]), strict=True))
        for run_id, position, text, product in connection.execute(sa.text(query))
    ]
    update = """UPDATE warnings SET code = :code, subject = :subject, severity = :severity
        WHERE run_id = :run_id AND position = :position"""
    if rows:
        connection.execute(sa.text(update), rows)


def _fill_regions(connection: sa.Connection) -> None:
    products = sa.text("SELECT product FROM region_products WHERE region_id = :id ORDER BY position")
    update = sa.text("UPDATE regions SET findings = :findings WHERE region_id = :id")
    for region_id, texts in connection.execute(sa.text("SELECT region_id, warnings FROM regions")).all():
        # A dispatch of a region with no products repeats the warnings about that table.
        subjects = connection.scalars(products, {"id": region_id}).all() or ["products"]
        # A damaged value is left as it is. Reading the region names it.
        with suppress(AttributeError, TypeError, ValueError):
            findings = json.dumps([_fields(text, subjects) for text in json.loads(texts)])
            connection.execute(update, {"findings": findings, "id": region_id})


def _fields(text: str, subjects: Sequence[str]) -> tuple[str, str, str]:
    """A warning's code, its subject (the first of `subjects` that it names) and its severity."""
    otherwise = "doubtful_name" if any(words in text for words in DOUBTFUL_NAME) else "earlier_release"
    code = next((code for start, code in CODES.items() if text.startswith(start)), otherwise)
    subject = next((name for name in subjects if name in text), "")
    return code, subject, "act_today" if code in ACT_TODAY else "warning"
