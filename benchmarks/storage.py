"""What a run of the sample region takes in an SQLite file, and how queries fare among 1,000 of them."""

import sqlite3
import tempfile
import timeit
from contextlib import closing
from pathlib import Path

import bloodnet

RUNS = 1000
QUERIES = {
    "one run's link flows": "SELECT * FROM run_link_flows WHERE run_id = 500",
    "one hospital in every run": "SELECT * FROM run_demand WHERE facility = 'Corvale Regional'",
    "every hospital in every run": "SELECT * FROM run_demand",
}


def kilobytes_a_run(database: Path, key: str, runs: int) -> float:
    """Each run has its own value of `key`, and so inputs of its own."""
    before = database.stat().st_size
    for run in range(runs):
        bloodnet.run(db=database, changes={key: 1 + run / 10_000})
    return (database.stat().st_size - before) / runs / 1000


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        database = Path(scratch, "runs.db")
        bloodnet.run(bloodnet.init(Path(scratch, "region")), db=database)
        print("| | measured |\n| --- | --- |")
        print(f"| a run with new demand | {kilobytes_a_run(database, 'demand_scale', RUNS):.0f} kB |")
        with closing(sqlite3.connect(database)) as connection:
            for name, query in QUERIES.items():
                seconds = min(timeit.repeat(lambda q=query: connection.execute(q).fetchall(), number=1))
                print(f"| {name} | {1000 * seconds:.1f} ms |")
        print(
            f"| a run with a new network | {kilobytes_a_run(database, 'links.*.cost_linear*', 100):.0f} kB |"
        )
