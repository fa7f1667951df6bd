"""A value that bloodnet cannot have stored is named by its table and column, and hides nothing else."""

import shutil

import pytest
import sqlalchemy as sa

import bloodnet
from bloodnet.pipeline.loading import stored_region
from bloodnet.store.database import Database
from bloodnet.store.schema.regions import REGION_TABLES, demand_history
from tests.regions import count, execute, two_labs
from tests.stock_regions import EVERY_TABLE, one_family

NOT_UTF8 = "CAST(x'41ff' AS TEXT)"


@pytest.fixture(scope="module")
def two_regions(new_database, tmp_path_factory):
    db, folder = new_database("sqlite"), tmp_path_factory.mktemp("regions")
    for name in ("north", "south"):
        bloodnet.run(two_labs(folder / name), db=db)
    bloodnet.sweep("north", vary={"risk_aversion": [0, 2]}, db=db)
    return db


@pytest.fixture
def damaged(two_regions, tmp_path):
    def damage(table, column, value, where):
        db = str(shutil.copy(two_regions, tmp_path / "damaged.db"))
        execute(
            db, "PRAGMA ignore_check_constraints = ON", f"UPDATE {table} SET {column} = {value} WHERE {where}"
        )
        return db, f"Table {table}, column {column}"

    return damage


def faults(db):
    return " ".join(bloodnet.verify(db=db)["faults"].explode().dropna())


@pytest.mark.parametrize(
    ("table", "column", "value"),
    [
        ("runs", "wasted", "'a few'"),
        ("runs", "objective", "9e999"),
        ("runs", "started_at", "x'00'"),
        ("runs", "method", NOT_UTF8),
        ("runs", "purpose", "'drill'"),
        ("runs", "region_id", "'north'"),
        ("inputs", "as_of", "'2025-02-30'"),
        ("inputs", "settings", "'[1]'"),
    ],
)
def test_a_damaged_run_is_named_and_hides_no_other(damaged, cli, table, column, value):
    db, named = damaged(table, column, value, "run_id = 1" if table == "runs" else "inputs_id = 1")
    listed = cli("runs", "--db", db)
    assert "south" in listed.out and "DAMAGED" in listed.out
    assert f"Run 1 is damaged. {named}" in listed.err
    with pytest.raises(bloodnet.DatabaseError, match=f"Run 1 .*{named}.*backup"):
        bloodnet.show(1, db=db)
    assert named in faults(db)
    cli("sql", "SELECT * FROM run_summary", "--output", "all.xlsx", "--db", db)
    assert bloodnet.run("south", db=db).run_id == 3


@pytest.mark.parametrize(
    ("table", "column", "value"),
    [
        ("regions", "settings", """'{"period": "fortnight"}'"""),
        ("regions", "warnings", "'[\"cut'"),
        ("links", "capacity", "'plenty'"),
        ("links", "to_facility", "'Nowhere'"),
        ("facilities", "kind", "'ward'"),
        ("demand_points", "shortage_penalty", "-1"),
    ],
)
def test_a_damaged_region_is_named_and_a_load_mends_it(damaged, table, column, value):
    db, named = damaged(table, column, value, "region_id = 1")
    north, south = bloodnet.nightly(db=db).itertuples()
    assert (north.outcome, south.outcome) == ("failed", "unchanged")
    assert named in north.reason and named in faults(db)
    bloodnet.load(bloodnet.regions(db=db)["source"][0], db=db)
    assert faults(db) == ""


@pytest.mark.parametrize(("column", "value"), [("units", "'Infinity'"), ("date", "'infinity'")])
def test_damaged_history_is_never_fitted(db, tmp_path, column, value):
    bloodnet.load(two_labs(tmp_path / "north"), db=db)
    execute(db, f"UPDATE demand_history SET {column} = {value} WHERE date = '2025-03-09'")
    with pytest.raises(
        bloodnet.DatabaseError, match=f"demand_history, column {column}.*series_id.*--replace"
    ):
        bloodnet.run(db=db)
    assert list(bloodnet.regions(db=db)["region"]) == ["north"]
    assert not bloodnet.run(tmp_path / "north", db=db, replace=True).failed


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("risk", "NULL", "column risk"),
        ("changes", "'{'", "column changes"),
        ("changes", "'{}'", "fit together"),
    ],
)
def test_a_damaged_study_is_named_until_it_is_made_again(damaged, tmp_path, column, value, message):
    db, _ = damaged("study_results", column, value, "position = 1")
    with pytest.raises(bloodnet.DatabaseError, match=f"Study 1 .*{message}"):
        bloodnet.report(1, tmp_path / "north.html", db=db)
    bloodnet.sweep("north", vary={"risk_aversion": [0, 2]}, db=db)
    assert bloodnet.report(1, tmp_path / "north.html", db=db).exists()


def test_a_damaged_id_does_not_stop_the_numbering(damaged):
    db, _ = damaged("link_results", "run_id", "'one'", "run_id = 1")
    assert bloodnet.run("north", db=db).run_id == 3
    assert list(bloodnet.verify(db=db)["verified"]) == [False, True, True]


def test_a_blob_in_any_column_of_a_region_is_named(sqlite, tmp_path):
    bloodnet.load(one_family(tmp_path / "bank", **EVERY_TABLE), db=sqlite)
    filled = [table for table in (*REGION_TABLES.values(), demand_history) if count(sqlite, table.name)]
    columns = [column for table in filled for column in table.c if not isinstance(column.type, sa.Integer)]
    assert len(columns) > 40
    for column in columns:
        db, name = str(shutil.copy(sqlite, tmp_path / "damaged.db")), column.table.name
        execute(
            db, "PRAGMA ignore_check_constraints = ON", f"UPDATE OR IGNORE {name} SET {column.name} = x'31'"
        )
        with pytest.raises(bloodnet.DatabaseError, match=f"Table {name}, column {column.name}\\b"):
            stored_region(Database(db), "bank")
