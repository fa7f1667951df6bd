"""The synthetic region with stock, dated so that its count is last night's."""

import datetime as dt
import shutil
from pathlib import Path

import pandas as pd

from bloodnet.shipped import shipped

_COUNTS = "counts.csv"  # the stock on each of the history's last seven nights
_DATES = ("date", "counted", "expiry", "available")


def write_stock_sample(folder: Path, as_of: dt.date) -> None:
    """Write it into an empty folder. Every date moves by the same whole weeks, so weekdays are kept."""
    source = shipped("sample_data/stock")
    counts = _read(source / _COUNTS)
    counts = counts[counts["counted"].dt.day_of_week == as_of.weekday()]
    counted = counts["counted"].iloc[0]
    history = _read(source / "demand_history.csv")
    dated = {
        "stock.csv": _bags(counts, history["facility"]),
        "demand_history.csv": history[history["date"] <= counted],
        "calendar.csv": _read(source / "calendar.csv"),
    }
    for file in source.iterdir():
        if file.name not in (_COUNTS, *dated):
            shutil.copyfile(file, folder / file.name)
    for name, table in dated.items():
        moved = {
            column: table[column] + (pd.Timestamp(as_of) - counted) for column in _DATES if column in table
        }
        table.assign(**moved).to_csv(folder / name, index=False, lineterminator="\n")


def _read(file: Path) -> pd.DataFrame:
    table = pd.read_csv(file)
    return table.assign(**{column: pd.to_datetime(table[column]) for column in _DATES if column in table})


def _bags(lots: pd.DataFrame, hospitals: "pd.Series[str]") -> pd.DataFrame:
    """A row a bag, numbered oldest first, and a row of 0 units where a hospital has none of a product."""
    bags = lots.loc[lots.index.repeat(lots["units"])].reset_index(drop=True)
    numbers = bags["expiry"].rank(method="first").astype(int)
    bags = bags.assign(unit_id=[f"SYN{100_000 + number}" for number in numbers], units=1)
    shelf = ["facility", "product"]
    shelves = pd.MultiIndex.from_product([hospitals.unique(), lots["product"].unique()], names=shelf)
    empty = shelves.difference(pd.MultiIndex.from_frame(lots[shelf])).to_frame(index=False)
    rows = pd.concat([bags, empty.assign(units=0, counted=lots["counted"].iloc[0])])
    return rows[[*shelf, "unit_id", "blood_group", "expiry", "units", "available", "counted"]]
