from dataclasses import replace

import pytest

import bloodnet
from benchmarks.networks import awkward_network
from bloodnet.model.plan import Plan
from bloodnet.pipeline.handler import Job
from bloodnet.pipeline.loading import stored_region
from bloodnet.pipeline.planning import PlanHandler
from bloodnet.reporting.region_files import write_region
from bloodnet.store.database import Database
from bloodnet.store.dispatch_rows import DISPATCH_TABLES, PROBLEM_TABLES
from bloodnet.store.inputs import INPUT_TABLES, NETWORK_TABLES
from bloodnet.store.runs import RUN_TABLES, RunRequest
from tests.regions import SAMPLE, connect, count, execute, two_labs
from tests.stock_regions import EVERY_TABLE, one_family


@pytest.fixture
def planned(db, tmp_path):
    bloodnet.run(two_labs(tmp_path / "north"), db=db)
    return db


def faults(db, run=None):
    return " ".join(bloodnet.verify(run, db=db)["faults"].explode().dropna())


@pytest.mark.parametrize(
    ("tampering", "named"),
    [
        (
            "UPDATE link_results SET flow = flow * 1.01 WHERE link_no = 4",
            ['link_results: the row of "west-clinic"', "changed", "do not balance", "paths add up"],
        ),
        ("DELETE FROM link_results WHERE link_no = 1", ['link_results: the row of "west"', "missing"]),
        (
            "UPDATE network_links SET cost_linear = 9 WHERE link = 'east'",
            ['the row of "east"', "operating_cost"],
        ),
        (
            "UPDATE input_demand SET demand_high = 9 WHERE facility = 'Clinic'",
            ['input_demand: the row of "Clinic"'],
        ),
        ("DELETE FROM demand_results WHERE point_no = 1", ['demand_results: the row of "Clinic"', "missing"]),
        (
            "DELETE FROM path_steps WHERE path = 2 AND position = 2",
            ["the row after path 2, position 1 is missing"],
        ),
        ("UPDATE runs SET objective = objective - 1", ["runs: its row was changed", "The stored objective"]),
        (
            "INSERT INTO warnings (run_id, position, warning) VALUES (1, 7, 'all is well')",
            ["warnings: the row with position 7 was added"],
        ),
        ("UPDATE inputs SET as_of = 'infinity'", ["inputs: its row was changed"]),
        ("UPDATE regions SET name = 'south'", ["digest does not match"]),
        ("DELETE FROM networks", ["Table networks: the run's row is missing"]),
        ("DELETE FROM inputs", ["Table inputs: the run's row is missing"]),
        ("DELETE FROM runs", ["missing from table runs"]),
    ],
)
def test_tampering_is_named(planned, tampering, named):
    assert not faults(planned)
    execute(planned, tampering)
    found = faults(planned)
    assert [words for words in named if words not in found] == [], found


UNSEALED = [("warnings", "code"), ("warnings", "subject"), ("warnings", "severity")]


def test_a_change_to_any_sealed_column_is_caught(sqlite, new_database, tmp_path):
    bloodnet.run(SAMPLE, db=sqlite, close=["Dunmarrow General"])
    dispatched = new_database("sqlite")
    bloodnet.dispatch(one_family(tmp_path / "bank", **EVERY_TABLE), db=dispatched, product="red cells")
    bloodnet.amend(reason="gone", keep="van-general", db=dispatched)
    for table in (*NETWORK_TABLES, *INPUT_TABLES, *RUN_TABLES):
        db = dispatched if table in (*PROBLEM_TABLES, *DISPATCH_TABLES) else sqlite
        with connect(db) as connection:
            connection.execute("PRAGMA ignore_check_constraints = ON")
            names = table.c.keys()
            row = connection.execute(f"SELECT {', '.join(names)} FROM {table.name}").fetchone()
            # A dispatch's own run must show the change, so the rest of its family need not be read.
            owner = f"SELECT min(run_id) FROM runs WHERE {names[0]} = ?"
            (run,) = connection.execute(owner, row[:1]).fetchone() if db == dispatched else [None]
            for name, value in zip(names, row, strict=True):
                is_sealed = (table.name, name) not in UNSEALED
                keys = {column.name: row[names.index(column.name)] for column in table.primary_key}
                other = f"{value}x" if isinstance(value, str) else 1 if value is None else value + 9999
                update = f"UPDATE {table.name} SET {name} = :new WHERE " + " AND ".join(
                    f"{k} = :{k}" for k in keys
                )
                connection.execute(update, {**keys, "new": other})
                assert bool(faults(db, run)) == is_sealed, f"{table.name}.{name}"
                connection.execute(update, {**keys, name: other, "new": value})
    assert not faults(sqlite) + faults(dispatched)


def test_a_run_that_was_wrong_when_it_was_sealed_does_not_verify(planned):
    database = Database(planned)
    network = bloodnet.show(1, db=planned).network
    other = replace(network, risk_aversion=30.0)
    entry, region = stored_region(database, "north")
    handler, request = PlanHandler(database), RunRequest("plan", "north", "2025-04-01 02:00:00")
    finished = handler.solve(region, {"": Job(request, other)})[""]
    good = finished.results.plan
    dearer = Plan(network, good.flow, good.supply, good.price, good.algorithm, good.certificate)
    handler.store(entry, replace(finished, inputs=network, results=replace(finished.results, plan=dearer)))
    assert "not proven cheapest" in faults(planned, 2)
    assert not faults(planned, 1)


def test_a_deleted_run_is_detected(planned):
    bloodnet.run(db=planned)
    execute(planned, *(f"DELETE FROM {table.name} WHERE run_id = 1" for table in RUN_TABLES))
    assert bloodnet.verify(db=planned)[["run_id", "verified"]].to_numpy().tolist() == [[1, False], [2, True]]


def test_a_new_run_does_not_rest_on_a_damaged_network(planned):
    execute(planned, "UPDATE network_links SET cost_linear = 0")
    bloodnet.run(db=planned)
    assert list(bloodnet.verify(db=planned)["verified"]) == [False, True]
    assert count(planned, "networks") == 2


def test_a_damaged_run_is_not_shown_as_if_it_were_whole(planned, cli):
    execute(planned, "UPDATE demand_results SET projected_demand = 0")
    assert "bloodnet verify 1" in cli("show", 1, "--db", planned, status=1).err
    assert 'the row of "General"' in cli("verify", "--db", planned, status=1).out


def test_deleting_the_newest_runs_row_does_not_stop_planning(planned):
    execute(planned, "DELETE FROM runs")
    assert bloodnet.run(db=planned).run_id == 2
    assert list(bloodnet.verify(db=planned)["verified"]) == [False, True]


def test_a_plan_that_moves_almost_nothing_verifies(sqlite, tmp_path):
    write_region(awkward_network(200966), tmp_path / "faint", "faint")
    run = bloodnet.run(tmp_path / "faint", db=sqlite)
    assert 0 < run.totals["collected"] < 1e-9 * run.totals["expected_demand"]
    assert faults(sqlite) == ""
