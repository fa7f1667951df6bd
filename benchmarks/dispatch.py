"""How the time to plan one night grows with the region. Each size runs in a process of its own."""

import datetime as dt
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pandas as pd

from benchmarks.solver import print_table
from bloodnet.region.networks import network_from_tables
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.problem import Product, ProductProblem, StockProblem
from bloodnet.stock.projection import project
from bloodnet.stock.validate import order_faults

SIZES = [(20, 7), (200, 3), (2000, 1)]  # hospitals, and how many times to run
MOST_GROWTH, MOST_GIGABYTES = 15, 4
HOSPITALS_A_STORE, HOSPITALS_A_ROUND = 20, 5
MOST_FOR_TRIPS = 2  # times the same night with free vans
SHARES = {"O-": 0.08, "O+": 0.36, "A-": 0.07, "A+": 0.32, "B-": 0.02, "B+": 0.1, "AB-": 0.01, "AB+": 0.04}
TODAY = np.datetime64("2025-06-30")


def main() -> None:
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
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    planning, checking = np.min(times, axis=0)
    return planning, checking, peak / 1e9


def _seconds(problem: ProductProblem) -> tuple[float, float]:
    """To plan with the risks, and to check."""
    morning, start = StockProblem((problem,)), time.process_time()
    orders = plan_orders(morning)
    project(problem, orders)
    planned = time.process_time()
    if faults := order_faults(morning, orders):
        raise AssertionError(faults[0])
    return planned - start, time.process_time() - planned


def with_paid_vans(problem: ProductProblem) -> ProductProblem:
    """Each link between shelves has a fixed cost. Deliveries go in rounds, and can be made urgently."""
    network, links = problem.network, problem.network.links
    is_van = network.facilities.holds_stock[links.tail]
    is_delivery = np.isin(links.head, network.demand_points.facility)
    # A store's deliveries follow one another, and their number is a multiple of a round's.
    rounds = np.full(len(links.id), "", object)
    rounds[is_delivery] = [f"R{at // HOSPITALS_A_ROUND}" for at in range(is_delivery.sum())]
    fixed_cost = np.where(is_delivery, 4, 10) * links.cost_linear * is_van
    links = replace(links, fixed_cost=fixed_cost, round=rounds, urgent_cost=300.0 * is_delivery)
    costs = pd.DataFrame({"round": np.unique(rounds[is_delivery]), "fixed_cost": 120.0})
    return replace(problem, network=replace(network, links=links), rounds=costs)


def synthetic_problem(hospitals: int, seed: int = 1) -> ProductProblem:
    """Stores in a ring, each with its own donors and twenty hospitals. The small ones can send units back."""
    random, stores = np.random.default_rng(seed), max(hospitals // HOSPITALS_A_STORE, 1)
    use, home = random.lognormal(1.5, 1.3, hospitals).clip(0.2, 60), np.arange(hospitals) % stores
    kinds = {"Donors": "origin"} | {f"H{at}": "demand_point" for at in range(hospitals)}
    links = []

    def link(tail: str, head: str, **more: object) -> None:
        links.append(
            {"link": f"L{len(links)}", "from": tail, "to": head, "weekdays": "", "blood_group": ""} | more
        )

    for store in range(stores):
        site, shelf, need = f"Site{store}", f"Store{store}", use[home == store].sum()
        kinds |= {site: "collection_site", shelf: "storage_facility"}
        link("Donors", site, cost_linear=130, capacity=round(1.1 * need), weekdays="Mon Tue Wed Thu Fri Sat")
        link("Donors", site, cost_linear=140, capacity=round(need), weekdays="Mon Tue Wed Thu Fri")
        link("Donors", site, cost_linear=170, capacity=1 + need // 40, blood_group="O-")
        link(site, shelf, cost_linear=35, multiplier=0.96, days=2)
        for neighbour in sorted({(store + 1) % stores, (store - 1) % stores} - {store}):
            link(shelf, f"Store{neighbour}", cost_linear=8)
        for at in np.flatnonzero(home == store):
            link(
                shelf, f"H{at}", cost_linear=random.uniform(2, 10), weekdays="" if use[at] > 2 else "Mon Thu"
            )
            if use[at] < 5:
                link(f"H{at}", shelf, cost_linear=12, weekdays="Mon Thu")

    shares = np.array(list(SHARES.values()))
    shelves = [f"H{at}" for at in range(hospitals)] + [f"Store{at}" for at in range(stores)]
    units = np.append(2 * use + 20, 4 * np.bincount(home, use))
    lives = np.arange(3, 34)
    counts = random.poisson(units[:, None, None] * shares[:, None] * lives**2 / (lives**2).sum())
    shelf_at, group, life = np.nonzero(counts)
    stock = {
        "facility": np.array(shelves)[shelf_at],
        "blood_group": np.array(list(SHARES))[group],
        "expiry": (TODAY + lives[life]).astype("datetime64[s]"),
        "available": TODAY.astype("datetime64[s]"),
        "units": counts[shelf_at, group, life],
        "unit_id": "",
        "product_code": "",
    }
    tables = {
        "facilities": {
            "facility": list(kinds),
            "kind": list(kinds.values()),
            "holds_stock": np.isin(list(kinds), shelves),
        },
        "links": pd.DataFrame(links).to_dict("list"),
        "demand_points": {"facility": shelves[:hospitals], "shortage_penalty": np.full(hospitals, 2000.0)},
    }
    as_of = TODAY.item() - dt.timedelta(1)
    mean = use[:, None, None] * shares[:, None] * np.tile([1.15, 1.15, 1.15, 1.15, 1.1, 0.7, 0.6], 3)
    return ProductProblem(
        network_from_tables(
            "synthetic", tables, as_of=as_of, settings={"horizon": 14, "as_of": str(as_of)}, has_stock=True
        ),
        Product("red cells", 35, "red_cells", substitution_penalty=30, expiry_cost=25, holding_cost=0.5),
        pd.DataFrame({"blood_group": list(SHARES), "donor_share": shares}),
        pd.DataFrame(stock),
        pd.DataFrame(columns=["facility", "blood_group", "units"]),
        pd.DataFrame(columns=["link", "date", "until", "capacity"]),
        mean,
        2 * mean,
    )
