"""Whole commands, from starting the process to its end, against what an analyst would write. Needs Linux.

Run some of its parts with: python -m benchmarks.commands [PART]...
"""

import compileall
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import bloodnet
import bloodnet_etl
from benchmarks.networks import synthetic_network, with_facility_closed
from benchmarks.peers import cvxpy_with_clarabel
from bloodnet.progress import listening
from bloodnet.reporting.region_files import write_region

# A child's own high-water mark. The one that `wait` reports starts from this large process's.
MEASURED = """
import atexit, re, sys
from bloodnet.cli.main import main
peak = lambda: re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
atexit.register(lambda: print(peak(), file=sys.stderr))
main()
"""


class Cost(NamedTuple):
    seconds: float
    gigabytes: float


def command(*arguments: object) -> Cost:
    started = time.perf_counter()
    call = [sys.executable, "-c", MEASURED, *map(str, arguments)]
    done = subprocess.run(call, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return Cost(time.perf_counter() - started, int(done.stderr.split()[-1]) * 1024 / 1e9)


def write_synthetic(folder: Path, hospitals: int, days: int = 0) -> Path:
    folder.mkdir()
    write_region(synthetic_network(hospitals), folder, folder.name)
    if days:
        points = pd.read_csv(folder / "demand_points.csv")
        mean = (points.pop("demand_low") + points.pop("demand_high")).to_numpy() / 2
        dates = pd.date_range(end="2025-06-30", periods=days)
        units = np.random.default_rng(1).poisson(np.outer(mean, np.where(dates.day_of_week > 4, 0.6, 1.16)))
        keys = pd.MultiIndex.from_product([points["facility"], dates.astype(str)], names=["facility", "date"])
        pd.DataFrame({"units": units.ravel()}, keys).to_csv(folder / "demand_history.csv")
        points.to_csv(folder / "demand_points.csv", index=False)
    return folder


def write_bags(folder: Path, bags: int = 1_000_000, hospitals: int = 100) -> Path:
    """A synthetic year as a laboratory system exports it: a row a bag, with its time, code and status."""
    write_synthetic(folder, hospitals, days=1)
    draw = np.random.default_rng(1)
    seconds = np.sort(draw.integers(0, 365 * 86_400, bags)).astype("timedelta64[s]")
    codes = {"E0336V00": "red cells", "E0382V00": "red cells", "E3077V00": "platelets"}
    export = {
        "Hospital": draw.choice(pd.read_csv(folder / "demand_points.csv")["facility"], bags),
        "Issue Date": np.datetime64("2024-07-01") + seconds,
        "Unit No": [f"W0000 25 {number:06}" for number in draw.permutation(bags)],
        "Product Code": draw.choice(list(codes), bags, p=[0.6, 0.25, 0.15]),
        "ABO": draw.choice(["O", "A", "B", "AB"], bags, p=[0.45, 0.4, 0.11, 0.04]),
        "Rh": draw.choice(["POS", "NEG"], bags, p=[0.85, 0.15]),
        "Status": draw.choice(["Issued", "Returned"], bags, p=[0.97, 0.03]),
    }
    pd.DataFrame(export).to_csv(folder / "demand_history.csv", index=False)
    rows = [("product", *code) for code in codes.items()] + [("status", "Returned", "ignore")]
    pd.DataFrame(rows, columns=["column", "value", "means"]).to_csv(folder / "translations.csv", index=False)
    (folder / "settings.csv").write_text("setting,value\nproduct,red cells\n")
    return folder


def bare_load(history: Path, database: Path) -> float:
    started = time.perf_counter()
    table = pd.read_csv(history)
    with closing(sqlite3.connect(database)) as connection, connection:
        columns = (f'"{name}" {"real" if name == "units" else "text"}' for name in table)
        connection.execute(f"CREATE TABLE history ({', '.join(columns)})")
        rows = zip(*(table[name].tolist() for name in table), strict=True)
        connection.executemany(f"INSERT INTO history VALUES ({', '.join('?' * table.shape[1])})", rows)
    return time.perf_counter() - started


def row(what: str, measured: str, figure: float, unit: str, limit: float, at_least: bool = False) -> None:
    met = figure >= limit if at_least else figure <= limit
    target = f"{'≥' if at_least else '≤'} {limit:g}{unit}"
    print(
        f"| {what} | {measured} | {figure:.3g}{unit} | {target} | {'met' if met else '**missed**'} |",
        flush=True,
    )


def long_histories(scratch: Path) -> None:
    year, decade = (write_synthetic(scratch / f"days-{days}", 3600, days) for days in (365, 3650))
    pairs = [
        (
            command("run", year, "--db", scratch / f"year{n}.db"),
            bare_load(year / "demand_history.csv", scratch / f"bare{n}.db"),
        )
        for n in range(7)
    ]
    ours, bare = (min(side) for side in zip(*pairs, strict=True))
    what = "`run`, 1.3 million rows, against `read_csv` and `executemany`"
    row(what, f"{ours.seconds:.1f} s against {bare:.1f} s", ours.seconds / bare, "×", 4)
    row("its peak memory", "", ours.gigabytes, " GB", 1.5)
    long = command("run", decade, "--db", scratch / "decade.db")
    measured = f"{long.seconds:.0f} s, {long.gigabytes:.1f} GB"
    row("`run`, 13 million rows, against 1.3 million", measured, long.seconds / ours.seconds, "×", 13)


def a_row_a_bag(scratch: Path) -> None:
    region = write_bags(scratch / "bags")
    pairs = [
        (
            command("load", region, "--db", scratch / f"bags{n}.db"),
            bare_load(region / "demand_history.csv", scratch / f"bare{n}.db"),
        )
        for n in range(3)
    ]
    ours, bare = (min(side) for side in zip(*pairs, strict=True))
    what = "`load`, a million rows with a row a bag, against `read_csv` and `executemany`"
    row(what, f"{ours.seconds:.1f} s against {bare:.1f} s", ours.seconds / bare, "×", 4)


def seconds_a_link(folder: Path, database: Path) -> dict[str, float]:
    """For each step that a run announces."""
    marks: list[tuple[str, float]] = []
    with listening(lambda step, *_: marks.append((step, time.perf_counter()))):
        links = len(bloodnet.run(folder, db=database).links)
    ends = [*(moment for _, moment in marks[1:]), time.perf_counter()]
    return {step: (end - start) / links for (step, start), end in zip(marks, ends, strict=True)}


def whole_run(scratch: Path) -> None:
    """From files to a stored, printed plan in a new database. cvxpy is handed the network in memory."""
    folder, network = write_synthetic(scratch / "large", 42_000), synthetic_network(42_000)
    ours, peer = [], []
    for n in range(3):
        ours.append(command("run", folder, "--db", scratch / f"large{n}.db"))
        started = time.perf_counter()
        objective = cvxpy_with_clarabel(network)[1]
        peer.append(time.perf_counter() - started)
    stored = bloodnet.sql("SELECT objective FROM runs", db=scratch / "large0.db")
    np.testing.assert_allclose(stored["objective"].item(), objective, rtol=1e-6)
    best, solve = min(ours), min(peer)
    what = "whole `run`, 200,000 links, against one solve by cvxpy with Clarabel"
    row(what, f"{best.seconds:.1f} s against {solve:.1f} s", best.seconds / solve, "×", 2.5)
    row("its peak memory", "", best.gigabytes, " GB", 2)


def large_networks(scratch: Path) -> None:
    middling, large = (write_synthetic(scratch / f"size-{size}", size) for size in (3600, 42_000))
    rounds = [
        [seconds_a_link(folder, scratch / f"{folder.name}-{n}.db") for folder in (middling, large)]
        for n in range(3)
    ]
    small, big = (pd.DataFrame(side).min() for side in zip(*rounds, strict=True))
    for step in ("Splitting the plan into paths", "Storing the run"):
        measured = f"{1e6 * big[step]:.1f} µs against {1e6 * small[step]:.1f} µs"
        row(
            f"{step.lower()}: time a link, 200,000 against 17,000",
            measured,
            big[step] / small[step],
            "×",
            1.5,
        )


def outage_scans(scratch: Path) -> None:
    database = scratch / "outages.db"
    network = bloodnet.load(write_synthetic(scratch / "outages", 3600), db=database)
    ours = command("outages", "--db", database)
    found = bloodnet.sql("SELECT facility, objective FROM study_scenarios ORDER BY facility", db=database)
    sample, started = found.sample(20, random_state=1), time.perf_counter()
    for facility, objective in sample.to_numpy():
        closed = with_facility_closed(network, list(network.facilities.id).index(facility))
        np.testing.assert_allclose(cvxpy_with_clarabel(closed)[1], objective, rtol=1e-6)
    loop = (time.perf_counter() - started) / len(sample) * len(found)
    what = f"`outages`, 17,000 links, {len(found):,} scenarios: times faster than a cvxpy loop"
    row(what, f"{ours.seconds:.1f} s against {loop:.0f} s", loop / ours.seconds, "×", 20, at_least=True)
    few = command("sweep", "--vary", "risk_aversion=0.6,0.8", "--db", database)
    measured = f"{ours.gigabytes:.2f} GB against {few.gigabytes:.2f} GB"
    row("its peak memory, against a study of 2 scenarios", measured, ours.gigabytes / few.gigabytes, "×", 1.1)


PARTS = {
    part.__name__: part for part in (long_histories, a_row_a_bag, whole_run, large_networks, outage_scans)
}


def main(*names: str) -> None:
    """Runs the parts that are named, or all."""
    if unknown := set(names) - set(PARTS):
        sys.exit(f"No part {', '.join(sorted(unknown))} of commands. Choose from {', '.join(PARTS)}.")
    for package in (bloodnet, bloodnet_etl):
        compileall.compile_dir(package.__path__[0], quiet=1)  # as installing does
    print("| | measured | figure | target | |\n| --- | --- | --- | --- | --- |")
    for name in names or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[name](Path(scratch))


if __name__ == "__main__":
    main(*sys.argv[1:])
