"""How the time to plan one night grows with the region. Each size runs in a process of its own."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

from benchmarks.nights import PRODUCTS, synthetic_family, synthetic_problem, with_paid_vans
from benchmarks.solver import print_table
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.problem import ProductProblem, StockProblem
from bloodnet.stock.projection import project
from bloodnet.stock.validate import order_faults

SIZES = [(20, 7), (200, 3), (2000, 1)]  # hospitals, and how many times to run
MOST_GROWTH, MOST_GIGABYTES = 15, 4
MOST_FOR_TRIPS = 2  # times the same night with free vans
MOST_FOR_FAMILY = 1.5  # times the same products, each with its own donors and no notice


def main(words: str = "") -> None:
    """The tables whose names have these words."""
    tables = {"night": print_nights, "trips": print_trips, "family": print_families}
    if not (chosen := [table for name, table in tables.items() if words in name]):
        sys.exit(f'No table has "{words}" in its name. They are: {", ".join(tables)}.')
    for table in chosen:
        table()


def print_nights() -> None:
    rows, before = [], None
    for hospitals, repeats in SIZES:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            planning, checking, gigabytes = process.submit(time_night, hospitals, repeats).result()
        growth = f"{planning / before:.1f}" if before else ""
        is_met = gigabytes <= MOST_GIGABYTES and (not before or planning <= MOST_GROWTH * before)
        figures = f"{planning:.2f} s", growth, f"{checking:.2f} s", f"{gigabytes:.2f} GB"
        rows.append([f"{hospitals:,}", *figures, "met" if is_met else "missed"])
        before = planning
    header = f"hospitals | plan | growth (≤ {MOST_GROWTH}) | check | memory (≤ {MOST_GIGABYTES} GB) | targets"
    print_table("One night of red cells, in CPU time", header, rows)


def print_trips() -> None:
    rows = []
    for hospitals, repeats in SIZES[:2]:
        free, paid = time_trips(hospitals, repeats)
        is_met = paid <= MOST_FOR_TRIPS * free
        rows.append(
            [
                f"{hospitals:,}",
                f"{free:.2f} s",
                f"{paid:.2f} s",
                f"{paid / free:.2f}",
                "met" if is_met else "missed",
            ]
        )
    header = f"hospitals | free vans | paid vans in rounds | ratio (≤ {MOST_FOR_TRIPS}) | target"
    print_table("Choosing the trips, in CPU time", header, rows)


def print_families() -> None:
    rows, before = [], None
    for hospitals, repeats in SIZES:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            apart, together, gigabytes = process.submit(time_family, hospitals, repeats).result()
        is_met = together <= MOST_FOR_FAMILY * apart and gigabytes <= MOST_GIGABYTES
        is_met &= not before or together <= MOST_GROWTH * before
        figures = f"{apart:.2f} s", f"{together:.2f} s", f"{together / apart:.2f}"
        growth = f"{together / before:.1f}" if before else ""
        rows.append(
            [f"{hospitals:,}", *figures, growth, f"{gigabytes:.2f} GB", "met" if is_met else "missed"]
        )
        before = together
    header = (
        f"hospitals | each with its own donors | from booked whole blood | ratio (≤ {MOST_FOR_FAMILY}) | "
        f"growth (≤ {MOST_GROWTH}) | memory (≤ {MOST_GIGABYTES} GB) | targets"
    )
    print_table("One night of three products, in CPU time", header, rows)


def time_family(hospitals: int, repeats: int) -> tuple[float, float, float]:
    """The least seconds to plan three products apart, and as a family, taking turns; and the peak GB."""
    apart = [synthetic_problem(hospitals, product=name) for name in PRODUCTS]
    family = synthetic_family(hospitals)
    times = [(sum(_seconds(each)[0] for each in apart), _seconds(*family)[0]) for _ in range(repeats)]
    alone, together = np.min(times, axis=0)
    return alone, together, _peak_gigabytes()


def _peak_gigabytes() -> float:
    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    )


def time_trips(hospitals: int, repeats: int) -> tuple[float, float]:
    """The least seconds to plan one region with free vans, and with paid ones. The two take turns."""
    free = synthetic_problem(hospitals)
    both = free, with_paid_vans(free)
    free_seconds, paid_seconds = np.min(
        [[_seconds(each)[0] for each in both] for _ in range(repeats)], axis=0
    )
    return free_seconds, paid_seconds


def time_night(hospitals: int, repeats: int) -> tuple[float, float, float]:
    """The least seconds to plan with the risks, and to check, and this process's peak memory in GB."""
    problem = synthetic_problem(hospitals)
    times = [_seconds(problem) for _ in range(repeats)]
    planning, checking = np.min(times, axis=0)
    return planning, checking, _peak_gigabytes()


def _seconds(*problems: ProductProblem) -> tuple[float, float]:
    """To plan with the risks, and to check."""
    morning, start = StockProblem(problems), time.process_time()
    orders = plan_orders(morning)
    for problem in problems:
        project(problem, orders)
    planned = time.process_time()
    if faults := order_faults(morning, orders):
        raise AssertionError(faults[0])
    return planned - start, time.process_time() - planned
