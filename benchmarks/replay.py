"""A year's replay of the synthetic sample of 20 hospitals, in CPU time and by where that time goes."""

import tempfile
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pandas as pd

import bloodnet
from benchmarks.solver import print_table
from bloodnet.analysis.replay import PolicyComparison, ReplayOptions
from bloodnet.analysis.scenario import Scenario
from bloodnet.progress import listening
from bloodnet.region.region import Region
from bloodnet_etl.read.region import read_region

DAYS, AIM_SECONDS = 365, 60


def long_sample() -> Region:
    """The sample's history is of whole weeks, so it can be repeated backwards with its weekdays in place."""
    with tempfile.TemporaryDirectory() as folder:
        bloodnet.init(Path(folder) / "bank", stock=True)
        region = read_region(Path(folder) / "bank")
    history = region.demand_history
    span = history["date"].max() - history["date"].min() + pd.Timedelta(days=1)

    def longer(table: pd.DataFrame) -> pd.DataFrame:
        return pd.concat([table.assign(date=table["date"] - n * span) for n in range(3)], ignore_index=True)

    return replace(region, demand_history=longer(history), link_history=longer(region.link_history))


def timed(region: Region, product: str) -> tuple[Counter[str], pd.DataFrame]:
    """The seconds spent in each part, which the replay's progress labels identify; and its totals."""
    seconds: Counter[str] = Counter()
    since, part = time.process_time(), "rest"

    def note(step: str, *_: object) -> None:
        nonlocal since, part
        seconds[part] += time.process_time() - since  # type: ignore[assignment]
        since = time.process_time()
        part = "search" if "trying" in step else "bloodnet" if step.endswith("bloodnet") else "rest"

    with listening(note):
        (done,) = PolicyComparison(region, [product], Scenario(), [], ReplayOptions(DAYS)).run(None)
    note("")
    return seconds, done.tables["totals"]


def main() -> None:
    region, times, outcomes = long_sample(), [], []
    for product in region.products["product"]:
        seconds, totals = timed(region, product)
        assert (totals["status"] == "replayed").all(), totals["reason"].tolist()
        whole = seconds.total()
        times.append(
            [
                product,
                f"{whole:.0f} s, {'met' if whole <= AIM_SECONDS else 'missed'}",
                *(f"{seconds[part]:.0f} s" for part in ("bloodnet", "search", "rest")),
                f"{whole / seconds['bloodnet']:.2f}",
            ]
        )
        figures = totals[["demand", "short", "expired", "substituted", "cost", "cost_margin"]].to_numpy()
        outcomes += [
            [product, policy, *(f"{figure:,.0f}" for figure in row)]
            for policy, row in zip(totals["policy"], figures, strict=True)
        ]
    parts = "bloodnet's nights | finding the rule's days | the rest | times bloodnet's nights alone"
    print_table("Time", f"product | in all (≤ {AIM_SECONDS} s) | {parts}", times)
    print_table(
        "Outcome", "product | policy | demand | short | expired | substituted | cost | half-width", outcomes
    )
