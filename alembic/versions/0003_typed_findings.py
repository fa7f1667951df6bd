"""Each warning's code, subject and severity; a bag's product code and status; which origins are imports."""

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
}

# These keep their columns in place, so PostgreSQL keeps what rests on them.
CHANGED_VIEWS = {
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
    for name, query in CHANGED_VIEWS.items():
        _replace_view(name, query)
    _fill_runs(op.get_bind())
    _fill_regions(op.get_bind())


def downgrade() -> None:
    old_views = context.script.get_revision(down_revision).module.NEW_VIEWS
    for name in CHANGED_VIEWS:
        op.execute(f"DROP VIEW {name}")
        op.execute(f"CREATE VIEW {name} AS {old_views[name]}")
    for table, columns in NEW_COLUMNS.items():
        for column in columns:
            op.drop_column(table, column)


def _replace_view(name: str, query: str) -> None:
    if op.get_bind().dialect.name == "sqlite":
        op.execute(f"DROP VIEW IF EXISTS {name}")
        op.execute(f"CREATE VIEW {name} AS {query}")
    else:
        op.execute(f"CREATE OR REPLACE VIEW {name} AS {query}")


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
