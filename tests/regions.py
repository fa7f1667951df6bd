"""Small synthetic regions on disk, and direct access to a database, for tests of the whole product."""

import csv
import datetime as dt
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg

ROOT = Path(__file__).parent.parent
SAMPLE = ROOT / "sample_data" / "region"
EXAMPLE_1, EXAMPLE_2, EXAMPLE_3 = (ROOT / "sample_data" / f"paper-example-{number}" for number in "123")

FACILITIES = [
    ("facility", "kind"),
    ("Donors", "origin"),
    ("East lab", "component_lab"),
    ("West lab", "component_lab"),
    ("General", "demand_point"),
    ("Clinic", "demand_point"),
]
LINKS = [
    ("link", "from", "to", "multiplier", "capacity", "cost_linear", "cost_quadratic", "risk_quadratic"),
    ("east", "Donors", "East lab", 0.9, "", 10, 0.5, 0.1),
    ("west", "Donors", "West lab", 0.95, "", 14, 0.5, 0.2),
    ("east-general", "East lab", "General", 1, "", 1, 0.1, ""),
    ("west-general", "West lab", "General", 1, "", 2, 0.1, ""),
    ("west-clinic", "West lab", "Clinic", 0.98, "", 3, 0.2, ""),
]
DEMAND_POINTS = [
    ("facility", "shortage_penalty", "surplus_penalty"),
    ("General", 900, 20),
    ("Clinic", 500, 30),
]
LAST_DAY = dt.date(2025, 3, 31)


def history(
    days=30, last=LAST_DAY, general=lambda day: 20 + day.toordinal() % 7, clinic=lambda day: day.day % 4
):
    dates = [last - dt.timedelta(back) for back in reversed(range(days))]
    rows = [
        (name, day, units(day)) for name, units in (("General", general), ("Clinic", clinic)) for day in dates
    ]
    return [("facility", "date", "units"), *(row for row in rows if row[2] is not None)]


def write_tables(folder, **tables):
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        if isinstance(rows, dict):
            rows = [("setting", "value"), *rows.items()]
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    return folder


def two_labs(folder, rename=None, **tables):
    """Two labs and two hospitals. Only the west lab reaches the clinic."""
    usual = {
        "facilities": FACILITIES,
        "links": LINKS,
        "demand_points": DEMAND_POINTS,
        "demand_history": history(),
    }
    if rename:
        usual = {
            name: [[rename.get(cell, cell) for cell in row] for row in rows] for name, rows in usual.items()
        }
    return write_tables(folder, **usual | tables)


def one_link(folder, capacity="", **tables):
    """Cost 10 f + f² on a link that keeps 80%, to a demand uniform on [0, 10]; a unit short costs 100.

    Supplying v = 0.8 f leaves a shortage of (10 − v)² / 20, so the objective is 500 − 70 f + 4.2 f².
    """
    usual = {
        "facilities": [("facility", "kind"), ("O", "origin"), ("H", "demand_point")],
        "links": [
            ("link", "from", "to", "multiplier", "capacity", "cost_linear", "cost_quadratic"),
            ("a", "O", "H", 0.8, capacity, 10, 1),
        ],
        "demand_points": [("facility", "shortage_penalty", "demand_low", "demand_high"), ("H", 100, 0, 10)],
    }
    return write_tables(folder, **usual | tables)


def connect(db):
    """As an analyst's own tool would, or somebody who means to tamper: in autocommit, without key checks."""
    if not db.startswith("postgresql"):
        return closing(sqlite3.connect(db, isolation_level=None))
    connection = psycopg.connect(db, autocommit=True)
    connection.execute("SET session_replication_role = replica; SET extra_float_digits = 3")
    connection.execute("SET datestyle = ISO")
    return connection


def execute(db, *statements):
    with connect(db) as connection:
        for statement in statements:
            cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


def count(db, table):
    return execute(db, f"SELECT count(*) FROM {table}")[0][0]


def contents(db):
    """Every row of every table."""
    from bloodnet.store.schema import metadata

    with connect(db) as connection:
        return {name: set(connection.execute(f"SELECT * FROM {name}").fetchall()) for name in metadata.tables}
