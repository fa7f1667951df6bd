"""The pieces that the tables are declared with.

An *owner* column holds the id of the run, region or inputs that a row belongs to. Ids differ from one
database to the next, so they are never sealed.
A column that ends in `_no` is a position in the network's arrays, from 0.
No key cascades: nothing may take a run's rows away as a side effect.
"""

from collections.abc import Iterable
from typing import Any

import sqlalchemy as sa
from sqlalchemy.schema import SchemaItem

# The links' numbers of revision 0001, in the order in which they are sealed. Never change it.
FIRST_LINK_NUMBERS = (
    "multiplier",
    "capacity",
    "cost_linear",
    "cost_quadratic",
    "cost_power",
    "cost_exponent",
    "discard_per_wasted_unit",
    "discard_linear",
    "discard_quadratic",
    "risk_linear",
    "risk_quadratic",
)

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)

# Dates travel as ISO text, so that both databases are written, and digested, alike. Times are UTC.
Day = sa.Date().with_variant(sa.Text(), "sqlite")
Moment = sa.DateTime().with_variant(sa.Text(), "sqlite")

# These are reserved words in SQL.
_STORED_AS = {"from": "from_facility", "to": "to_facility"}


def table(name: str, *items: SchemaItem) -> sa.Table:
    """A table of small rows, which SQLite keeps in the order of their key."""
    return sa.Table(name, metadata, *items, sqlite_with_rowid=False)


def key(name: str) -> sa.Column[int]:
    return sa.Column(name, sa.Integer, primary_key=True, autoincrement=False)


def owner(name: str, nullable: bool = False) -> sa.Column[int]:
    return sa.Column(name, sa.Integer, nullable=nullable, info={"owner": True})


def owner_key(name: str, parent: str | None = None) -> sa.Column[int]:
    references = [sa.ForeignKey(f"{parent}.{name}")] if parent else []
    return sa.Column(
        name, sa.Integer, *references, primary_key=True, autoincrement=False, info={"owner": True}
    )


def required(name: str, kind: Any = sa.Double) -> sa.Column[Any]:
    return sa.Column(_STORED_AS.get(name, name), kind, nullable=False, info={"name": name})


def optional(name: str, kind: Any = sa.Double, null_means: object = None) -> sa.Column[Any]:
    """`null_means` is the value that is stored as null, and that a null is read as."""
    return sa.Column(name, kind, info={"null_means": null_means})


def unsealed(name: str) -> sa.Column[str]:
    """An optional text in a sealed table that no digest or checksum covers."""
    return sa.Column(name, sa.Text, info={"unsealed": True})


def refers(parent: str, *columns: str, to: Iterable[str] = ()) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(columns, [f"{parent}.{column}" for column in to or columns])


def one_of(column: str, choices: Iterable[str]) -> sa.CheckConstraint:
    return sa.CheckConstraint(f"{column} IN ({', '.join(map(repr, choices))})", name=column)


def not_negative(*columns: str) -> list[sa.CheckConstraint]:
    return [sa.CheckConstraint(f"{column} >= 0", name=column) for column in columns]


def seal_columns() -> list[SchemaItem]:
    """See `bloodnet.store.seal`. They come last, so that reading the other columns skips their bulk."""
    return [required("digest", sa.Text), required("checksums", sa.Text)]


def link_checks(owner: str, facilities: str) -> list[SchemaItem]:
    return [
        refers(facilities, owner, "from_facility", to=(owner, "facility")),
        refers(facilities, owner, "to_facility", to=(owner, "facility")),
        sa.CheckConstraint("multiplier > 0 AND multiplier <= 1", name="multiplier"),
        sa.CheckConstraint("cost_exponent >= 1", name="cost_exponent"),
        *not_negative(*(name for name in FIRST_LINK_NUMBERS if name not in ("multiplier", "cost_exponent"))),
    ]


def demand_checks() -> list[sa.CheckConstraint]:
    return [
        *not_negative("shortage_penalty", "surplus_penalty", "demand_low"),
        sa.CheckConstraint("demand_high >= demand_low", name="demand_high"),
    ]
