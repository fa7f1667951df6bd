"""An amendment's CPU time as a share of a dispatch's, for the same loaded region. The target is 1."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from shutil import copy

import pandas as pd

import bloodnet
from benchmarks.nights import synthetic_problem
from benchmarks.solver import print_table
from bloodnet.reporting.region_files import write_stock_region

SIZES = [(20, 5), (200, 3), (2000, 1)]  # hospitals, and how many rounds to run


def main() -> None:
    rows = []
    for hospitals, rounds in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            problem, db = synthetic_problem(hospitals), f"{folder}/runs.db"
            (region := Path(folder, "region")).mkdir()
            write_stock_region([problem], region, "synthetic")
            bloodnet.load(region, db=db)
            dispatching = least_seconds(bloodnet.dispatch, db, rounds)
            (run,) = bloodnet.dispatch(db=db)
            amending = (
                least_seconds(partial(bloodnet.amend, reason="benchmark", **change), db, rounds)
                for change in changes(run)
            )
            rows.append(
                [f"{hospitals:,}", f"{dispatching:.2f} s", *(f"{t / dispatching:.2f}" for t in amending)]
            )
    header = "hospitals | dispatch | cancel a van | send all of a store's O- | cancel a session"
    print_table("An amendment, over a dispatch (≤ 1)", header, rows)


def changes(run: bloodnet.Dispatch) -> list[dict[str, list[str]]]:
    van, store = run.shipments.groupby(["link", "from"])["units"].sum().idxmax()
    shelves: pd.DataFrame = run.shelves.set_index(["facility", "blood_group"])
    session = run.collections[run.collections["date"] == run.date].nlargest(1, "units")["route"].item()[0]
    return [
        {"cancel": [van]},
        {"send": [f"{van}=O-:{shelves['on_hand'][store, 'O-']}"]},
        {"cancel": [session]},
    ]


def least_seconds(command: Callable[..., object], db: str, rounds: int) -> float:
    """Each round starts from the same database."""
    times = []
    for _ in range(rounds):
        fresh, start = copy(db, f"{db}.copy"), time.process_time()
        command(db=fresh)
        times.append(time.process_time() - start)
    return min(times)
