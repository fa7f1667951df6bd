"""A code, a subject and a severity for each warning of a run or a region."""

import json
from collections.abc import Sequence

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

NEW_COLUMNS = {"warnings": ("code", "subject", "severity"), "regions": ("findings",)}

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
    _fill_runs(op.get_bind())
    _fill_regions(op.get_bind())


def downgrade() -> None:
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
        findings = json.dumps([_fields(text, subjects) for text in json.loads(texts)])
        connection.execute(update, {"findings": findings, "id": region_id})


def _fields(text: str, subjects: Sequence[str]) -> tuple[str, str, str]:
    """A warning's code, its subject (the first of `subjects` that it names) and its severity."""
    otherwise = "doubtful_name" if any(words in text for words in DOUBTFUL_NAME) else "earlier_release"
    code = next((code for start, code in CODES.items() if text.startswith(start)), otherwise)
    subject = next((name for name in subjects if name in text), "")
    return code, subject, "act_today" if code in ACT_TODAY else "warning"
