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
from bloodnet.pipeline.stock_sample import write_stock_sample
from bloodnet.stock.day import Simulation
from bloodnet.stock.orders import ORDER_COLUMNS
from bloodnet.stock.planner import plan_orders
from tests.stock.problems import draw_demand, random_problem
from tests.stock.test_rule import RuleDays, live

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


def planner_nights(seed, nights=2):
    """A digest of each night's orders, risks and warnings, and of the costs of the day that follows."""
    region, random = random_problem(seed), np.random.default_rng(seed)
    simulation, digests = Simulation(region, seed), []
    for _ in range(nights):
        region = simulation.problem(region.demand_mean, region.demand_variance)
        orders = plan_orders(region)
        day = simulation.play(orders.collections, orders.shipments, draw_demand(random, region))
        tables = (getattr(orders, name).to_csv() for name in ORDER_COLUMNS)
        digests.append(digest(*tables, *orders.warnings, repr(day.costs)))
    return digests


def rule_days(seed):
    region, random = random_problem(seed), np.random.default_rng(seed)
    days = RuleDays(*random.choice([0, 1, 4.5], 2))
    _, accounts = live(region, 9, days, lambda: draw_demand(random, region))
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
