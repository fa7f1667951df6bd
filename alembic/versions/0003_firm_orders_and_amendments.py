"""Firm orders, amendments, reasons and pick lists; typed warnings; bags' codes and statuses; imports."""

import json
from collections.abc import Sequence
from contextlib import suppress

import sqlalchemy as sa
from alembic import context, op

revision = "0003"
down_revision = "0002"

NEW_COLUMNS = {
    "warnings": ("code", "subject", "severity"),
    "regions": ("findings",),
    "facilities": ("source",),
    "network_facilities": ("source",),
    "region_stock": ("product_code", "status"),
    "input_stock": ("product_code",),
    "shipment_results": ("reason",),
    "collection_results": ("status",),
}

# Written as in revision 0002.
NEW_TABLES = {
    ("regions", "region_id"): {
        "region_firm_orders": """link text, units whole, date day?, weekdays text?, product text?,
            blood_group text?, reason text?""",
    },
    ("inputs", "inputs_id"): {
        "input_firm_orders": """link text, date day?, weekdays text?, blood_group text?, units whole,
            reason text?""",
    },
    ("runs", "run_id"): {
        "bag_results": """link text, from_facility text, to_facility text, blood_group text?, expiry day,
            units whole, unit_id text?, product_code text?, arrives_from text?""",
        "amendment_results": """amends whole, who text, amended_at moment, what text, why text, links text,
            added_spending number, added_shortage number, added_expiry number, added_penalties number,
            carried whole, changed_lines text, replanned_at moment?, missed_products text""",
    },
}

_RUNS = "runs r JOIN regions g ON g.region_id = r.region_id"
_MORNINGS = f"{_RUNS} JOIN dispatch_totals t ON t.run_id = r.run_id"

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
}

# These keep their columns in place, so PostgreSQL keeps what rests on them.
CHANGED_VIEWS = {
    "dispatch_shipments": f"""
        SELECT r.run_id, g.name AS region, r.product, x.link, x.from_facility, x.to_facility, x.blood_group,
               x.expiry, x.units, x.reason
        FROM {_RUNS} JOIN shipment_results x ON x.run_id = r.run_id WHERE r.kind = 'dispatch'""",
    "dispatch_collections": f"""
        SELECT r.run_id, g.name AS region, r.product, x.date, x.site, x.route, x.facility, x.available,
               x.blood_group, x.units, x.status
        FROM {_RUNS} JOIN collection_results x ON x.run_id = r.run_id WHERE r.kind = 'dispatch'""",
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
    for table, columns in NEW_COLUMNS.items():
        for column in columns:
            op.add_column(table, sa.Column(column, sa.Text()))
    earlier = context.script.get_revision(down_revision).module
    for (parent, owner), tables in NEW_TABLES.items():
        for name, listed in tables.items():
            earlier._create_table(name, parent, owner, listed)
    for name, query in CHANGED_VIEWS.items():
        earlier._replace_view(name, query)
    for name, query in NEW_VIEWS.items():
        op.execute(f"CREATE VIEW {name} AS {query}")
    _fill_runs(op.get_bind())
    _fill_regions(op.get_bind())


def downgrade() -> None:
    old_views = context.script.get_revision(down_revision).module.NEW_VIEWS
    for name in NEW_VIEWS:
        op.execute(f"DROP VIEW {name}")
    for tables in NEW_TABLES.values():
        for name in tables:
            op.drop_table(name)
    for name in CHANGED_VIEWS:
        op.execute(f"DROP VIEW {name}")
        op.execute(f"CREATE VIEW {name} AS {old_views[name]}")
    for table, columns in NEW_COLUMNS.items():
        for column in columns:
            op.drop_column(table, column)


def _fill_runs(connection: sa.Connection) -> None:
    query = "SELECT run_id, w.position, w.warning, r.product FROM warnings w JOIN runs r USING (run_id)"
    rows = [
        {"run_id": run_id, "position": position}
        | dict(zip(NEW_COLUMNS["warnings"], _fields(str(text), [str(product or "")]), strict=True))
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
