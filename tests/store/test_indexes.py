import re

import pytest

import bloodnet
from bloodnet.store.inputs import INPUT_TABLES
from bloodnet.store.runs import RUN_TABLES
from tests.regions import SAMPLE, count, execute

GROWING = ("runs", "inputs", "input_demand", "demand_results", "link_results", "path_results", "path_steps")


@pytest.fixture(scope="module")
def thousand_runs(kind, new_database):
    """One real run of the sample region, copied in SQL, which is far quicker than solving it 1,000 times."""
    db = new_database(kind)
    bloodnet.run(SAMPLE, db=db)
    copies = "WITH RECURSIVE copies (n) AS (SELECT 2 UNION ALL SELECT n + 1 FROM copies WHERE n < 1000)"
    for table in (*INPUT_TABLES, *RUN_TABLES):
        values = ", ".join(
            "n" if column.name in ("run_id", "inputs_id") else column.name for column in table.c
        )
        execute(db, f"{copies} INSERT INTO {table.name} SELECT {values} FROM copies CROSS JOIN {table.name}")
    if kind == "postgresql":
        execute(db, "ANALYZE")
    assert count(db, "run_summary") == 1000
    return db


@pytest.mark.parametrize(
    "query",
    [
        "run_summary WHERE run_id = 500",
        "run_link_flows WHERE run_id = 500",
        "run_demand WHERE run_id = 500",
        "run_paths WHERE run_id = 500",
        "run_path_links WHERE run_id = 500",
        "run_demand WHERE facility = 'Corvale Regional'",
        "latest_plans",
    ],
)
def test_a_query_for_one_run_or_one_hospital_uses_an_index(thousand_runs, kind, query):
    explain = "EXPLAIN QUERY PLAN" if kind == "sqlite" else "EXPLAIN"
    plan = "\n".join(row[-1] for row in execute(thousand_runs, f"{explain} SELECT * FROM {query}"))
    # SQLite's plan names the views' aliases, in which g is the regions.
    scanned = (
        set(re.findall(r"SCAN (\w+)", plan)) - {"g"}
        if kind == "sqlite"
        else set(re.findall(r"Seq Scan on (\w+)", plan)) & set(GROWING)
    )
    # One hospital's answer has a row for every run, so reading all of `runs` is no waste.
    assert scanned <= ({"runs"} if "facility" in query else set()), plan
