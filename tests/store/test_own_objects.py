"""What users have added to bloodnet's tables comes through every migration, or the upgrade is refused."""

import sqlite3
from pathlib import Path

import pytest

import bloodnet
from tests.regions import connect, execute

DUMPS = Path(__file__).parent / "dumps"


def restore(db, kind, revision="0001", edit=lambda script: script):
    script = edit((DUMPS / f"{revision}-{kind}.sql").read_text(encoding="utf-8"))
    with connect(db) as connection:
        (connection.executescript if kind == "sqlite" else connection.execute)(script)


OWN_COLUMNS = {
    "runs": [
        "\"signed, by\" TEXT COLLATE NOCASE NOT NULL DEFAULT 'it''s (nobody' CHECK (\"signed, by\" <> ')')",
        "day TEXT /* in UTC, (not local */ GENERATED ALWAYS AS (substr(started_at,\n 1, 10)) VIRTUAL",
        "[raw note]",
    ],
    "demand_points": [
        "doubled AS (2 * shortage_penalty)",
        "ward INTEGER REFERENCES wards ON DELETE SET NULL",
    ],
}
OWN_OBJECTS = [
    "CREATE INDEX ix_runs_day ON runs (day DESC, method COLLATE RTRIM)",
    "CREATE UNIQUE INDEX one_draft ON studies (region_id) -- why\nWHERE kind = 'sweep'\n AND history = ':x'",
    "CREATE INDEX by_initial ON demand_points (lower(facility) DESC) WHERE ward IS NOT NULL",
    "CREATE TRIGGER frozen BEFORE UPDATE ON warnings BEGIN SELECT raise(ABORT, 'no'); END",
    "CREATE TRIGGER visit AFTER UPDATE ON REGIONS BEGIN INSERT INTO wards VALUES (NULL); END",
    "CREATE TRIGGER instead INSTEAD OF DELETE ON run_summary BEGIN SELECT 1; END",
    'CREATE VIEW signed AS SELECT run_id, "signed, by", day, [raw note] FROM runs',
]


@pytest.mark.parametrize("revision", ["0001", "0002"])
def test_own_columns_indexes_triggers_and_views_keep_their_sql_and_values(sqlite, revision):
    restore(sqlite, "sqlite", revision)
    execute(
        sqlite,
        "CREATE TABLE wards (ward INTEGER PRIMARY KEY)",
        "INSERT INTO wards VALUES (7)",
        *(f"ALTER TABLE {table} ADD COLUMN {sql}" for table, own in OWN_COLUMNS.items() for sql in own),
        "UPDATE runs SET \"signed, by\" = 'Desk', [raw note] = '007' WHERE run_id = 2",
        "UPDATE demand_points SET ward = 7 WHERE facility = 'Clinic'",
        *OWN_OBJECTS,
    )
    queries = [
        "SELECT * FROM signed",
        "SELECT facility, doubled, ward FROM demand_points",
        "SELECT * FROM wards",
    ]
    before = [execute(sqlite, query) for query in queries]
    places = execute(sqlite, "SELECT name FROM pragma_table_xinfo('runs')")
    bloodnet.upgrade(db=sqlite)
    schema = dict(execute(sqlite, "SELECT name, sql FROM sqlite_master"))
    assert set(OWN_OBJECTS) <= set(schema.values())
    assert all(sql in schema[table] for table, own in OWN_COLUMNS.items() for sql in own)
    assert [execute(sqlite, query) for query in queries] == before
    assert execute(sqlite, "SELECT name FROM pragma_table_xinfo('runs')")[: len(places)] == places
    assert "ix_runs_inputs_id" in schema and "WITHOUT ROWID" in schema["demand_points"]
    assert execute(sqlite, "SELECT run_id FROM runs WHERE \"signed, by\" = 'DESK'") == [(2,)]
    run = bloodnet.run("north", db=sqlite)
    assert execute(sqlite, queries[0])[-1] == (run.run_id, "it's (nobody", run.started_at[:10], None)
    assert bloodnet.verify(db=sqlite)["verified"].all()


def test_a_stored_generated_column_and_a_constraint_that_only_a_table_editor_can_add(sqlite):
    own = "label TEXT AS (kind || study_id) STORED UNIQUE, CHECK (studies.study_id < 50),"
    restore(
        sqlite,
        "sqlite",
        edit=lambda sql: sql.replace("CONSTRAINT pk_studies", f"{own} CONSTRAINT pk_studies"),
    )
    bloodnet.upgrade(db=sqlite)
    assert execute(sqlite, "SELECT label FROM studies ORDER BY study_id") == [("sweep1",), ("outages2",)]
    with pytest.raises(sqlite3.IntegrityError):
        execute(sqlite, "UPDATE studies SET study_id = 50 WHERE study_id = 2")


@pytest.mark.parametrize(
    ("added", "message"),
    [
        ("ALTER TABLE runs ADD COLUMN Product TEXT", "Rename your own column"),
        (
            "CREATE TABLE copies AS SELECT * FROM runs; CREATE TRIGGER copy AFTER INSERT ON runs BEGIN "
            "INSERT INTO copies SELECT * FROM runs WHERE run_id = new.run_id; END",
            "the triggers on runs",
        ),
        ("", "your change to a column of runs.*algorithm TEXT COLLATE NOCASE"),
    ],
)
def test_what_cannot_be_kept_is_refused_with_nothing_lost(sqlite, added, message):
    collated = "\talgorithm TEXT" + " COLLATE NOCASE" * (not added)
    restore(sqlite, "sqlite", edit=lambda sql: sql.replace("\talgorithm TEXT", collated) + added)
    with connect(sqlite) as connection:
        before = list(connection.iterdump())
    with pytest.raises(bloodnet.DatabaseError, match=message):
        bloodnet.upgrade(db=sqlite)
    with connect(sqlite) as connection:
        assert list(connection.iterdump()) == before


def test_own_objects_on_postgresql(new_database):
    db = new_database("postgresql")
    restore(db, "postgresql")
    execute(
        db,
        "ALTER TABLE runs ADD signer text COLLATE \"C\" NOT NULL DEFAULT 'nobody' CHECK (signer <> '')",
        "ALTER TABLE runs ADD doubled float GENERATED ALWAYS AS (2 * objective) STORED, ADD product text",
        "CREATE UNIQUE INDEX own ON runs (lower(signer) DESC, run_id) WHERE status = 'optimal'",
        "CREATE VIEW signed AS SELECT run_id, signer, doubled FROM runs",
    )
    with pytest.raises(bloodnet.DatabaseError, match="Rename your own column"):
        bloodnet.upgrade(db=db)
    execute(db, "ALTER TABLE runs RENAME product TO own_product")
    queries = ["SELECT indexdef FROM pg_indexes WHERE indexname = 'own'", "SELECT * FROM signed ORDER BY 1"]
    before = [execute(db, query) for query in queries]
    bloodnet.upgrade(db=db)
    assert [execute(db, query) for query in queries] == before
    run = bloodnet.run("north", db=db)
    assert execute(db, queries[1])[-1] == (run.run_id, "nobody", 2 * run.totals["objective"])


@pytest.mark.parametrize("value", ["'[1'", "'[1]'", "x'ff'"])
def test_a_damaged_value_does_not_stop_the_upgrade(sqlite, value):
    restore(sqlite, "sqlite", "0002")
    execute(sqlite, f"UPDATE regions SET warnings = {value}", f"UPDATE warnings SET warning = {value}")
    bloodnet.upgrade(db=sqlite)
    with pytest.raises(bloodnet.DatabaseError, match="Table regions, column warnings"):
        bloodnet.run("north", db=sqlite)
