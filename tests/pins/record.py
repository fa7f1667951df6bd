"""A pin that guards redesigns of dispatch. It is bloodnet's own output, so it shows only that nothing moved.

    python -m tests.pins.record            writes pinned.json
    git diff --exit-code tests/pins        shows what moved

Ties decide orders, and the last bit of a float differs between processors. So record before and after a
redesign on the same machine. For the same reason, `make test` does not compare with pinned.json.
"""

import datetime as dt
import hashlib
import json
import tempfile
from pathlib import Path

import numpy as np

import bloodnet
from bloodnet.pipeline.drafting import write_stock_sample
from bloodnet.stock.order_up_to import DaysOfStock, OrderUpTo
from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.product_data import product_data
from bloodnet.stock.simulation.accounts import Accounts
from bloodnet.stock.sourcing import find_suppliers
from bloodnet.stock.tables import TABLE_COLUMNS
from tests.stock.problems import OneProduct, draw_demand, planned, random_problem

PINNED = Path(__file__).with_name("pinned.json")
SUNDAY = dt.date(2025, 6, 29)
REPLAY_TOTALS = [
    "cost",
    "spent",
    "short",
    "expired",
    "substituted",
    "collected",
    "hospital_days",
    "store_days",
]


def digest(*texts):
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:16]


def sample_morning(days_later):
    """Each product's inputs digest, and the checksums that seal its stored orders and warnings."""
    with tempfile.TemporaryDirectory() as folder:
        db, region = Path(folder) / "pins.db", Path(folder) / "bank"
        region.mkdir()
        write_stock_sample(region, SUNDAY + dt.timedelta(days_later))
        runs = bloodnet.dispatch(region, db=db)
        sealed = bloodnet.sql("SELECT checksums FROM runs ORDER BY run_id", db=db)["checksums"]
    return {
        run.product: {
            "inputs_digest": run.inputs_digest,
            **{name: run.totals[name] for name in ("collected", "shipped")},
            # The row of `runs` holds the time and the versions.
            **{table: digest(sums) for table, sums in json.loads(checksums).items() if table != "runs"},
        }
        for run, checksums in zip(runs, sealed, strict=True)
    }


def sample_replay(days):
    with tempfile.TemporaryDirectory() as folder:
        db, region = Path(folder) / "pins.db", Path(folder) / "bank"
        region.mkdir()
        write_stock_sample(region, SUNDAY)
        bloodnet.load(region, db=db)
        rows = bloodnet.replay(days=days, db=db).to_dict("records")
    return {
        f"{row['product']}, {row['policy']}": {
            **{name: str(row[name]) for name in REPLAY_TOTALS},
            "all": digest(repr(row)),
        }
        for row in rows
    }


def planner_nights(seed, nights=2, policy=plan_orders):
    """A digest of each night's orders, risks and warnings, and of the costs of the day that follows."""
    region, random = random_problem(seed), np.random.default_rng(seed)
    simulator, digests = OneProduct(region, seed), []
    for _ in range(nights):
        orders, tables, findings = planned(simulator.problem(), policy)
        day = simulator.step(orders.lines, draw_demand(random, region))
        texts = [getattr(tables, name).to_csv() for name in TABLE_COLUMNS]
        digests.append(digest(*texts, *(finding.text for finding in findings), repr(day.costs)))
    return digests


def rule_days(seed):
    region, random = random_problem(seed), np.random.default_rng(seed)
    policy = OrderUpTo(DaysOfStock(*random.choice([0, 1, 4.5], 2)))
    simulator = OneProduct(region, seed=1)
    use = region.demand_mean[..., 0].sum(axis=0)
    accounts = Accounts(simulator.inventory, find_suppliers(product_data(region)), use)
    for _ in range(9):
        orders = policy(StockProblem((simulator.problem(),)))
        day = simulator.step(orders.lines, draw_demand(random, region))
        accounts.enter(day, use)
    return digest(repr(accounts.totals()), *(table.to_csv() for table in accounts.breakdowns().values()))


CASES = {
    "sample morning": (sample_morning, [0, 4, 5]),  # for a Monday, a Friday and a Saturday
    "sample replay": (sample_replay, [21]),
    "planner on a random problem": (planner_nights, range(30)),
    "rule on a random problem": (rule_days, range(20)),
}


def record(cases):
    return {f"{name} {number}": make(number) for name, (make, numbers) in cases.items() for number in numbers}


if __name__ == "__main__":
    PINNED.write_text(json.dumps(record(CASES), indent=1) + "\n")
