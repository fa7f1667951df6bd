"""A small region to vary, and ways to look at what is read from it."""

import datetime as dt
from functools import reduce
from pathlib import Path

import pytest

from bloodnet.errors import InputError
from bloodnet_etl.fit.network import fit_network
from bloodnet_etl.read.history import merge_history
from bloodnet_etl.read.region import read_region

LAST_DAY = dt.date(2025, 6, 30)  # a Monday
FACILITIES = "facility,kind\nO,origin\nC,blood_center\nA,demand_point\nB,demand_point\n"
LINKS = "link,from,to\nin,O,C\na,C,A\nb,C,B\n"
BOUNDS = "facility,shortage_penalty,demand_low,demand_high\nA,100,1,5\nB,200,2,6\n"
A_FROM_HISTORY = "facility,shortage_penalty,demand_low,demand_high\nA,100,,\nB,200,2,6\n"


def write(folder: Path, files=None, **tables) -> Path:
    """The small region, with these tables in place of its own. None leaves one out."""
    tables = {"facilities": FACILITIES, "links": LINKS, "demand_points": BOUNDS, **tables}
    if isinstance(tables.get("settings"), dict):
        tables["settings"] = "setting,value\n" + "".join(f"{k},{v}\n" for k, v in tables["settings"].items())
    for name, content in ({f"{table}.csv": text for table, text in tables.items()} | (files or {})).items():
        if content is not None:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def read(folder, files=None, **tables):
    return read_region(write(folder, files, **tables))


def fit(folder, files=None, **tables):
    return fit_network(read(folder, files, **{"demand_points": A_FROM_HISTORY, **tables}))


def refusal(action, *args, **keywords) -> str:
    with pytest.raises(InputError) as caught:
        action(*args, **keywords)
    return str(caught.value)


def one_link(header: str, cells: str, separator: str = ",") -> str:
    """A links table of one link, with more columns."""
    return f"from{separator}to{separator}{header}\nO{separator}C{separator}{cells}\n"


def history(*rows: str, header: str = "facility,date,units") -> str:
    return "\n".join((header, *rows, ""))


def daily(units, facility="A", last=LAST_DAY, step=1, more="") -> list[str]:
    """Rows that end on `last`. None is a date with no record."""
    return [
        f"{facility},{last - dt.timedelta(step * (len(units) - 1 - at))},{value}{more}"
        for at, value in enumerate(units)
        if value is not None
    ]


def records(region) -> set[tuple]:
    rows = region.demand_history
    return set(zip(rows["facility"], rows["date"].dt.strftime("%Y-%m-%d"), rows["units"], strict=True))


def warning_text(read_or_fitted) -> str:
    return "\n".join(read_or_fitted.warnings)


def translations(*rows: str) -> str:
    return history(*rows, header="column,value,means")


def exports(*texts: str) -> dict[str, str]:
    """The files of a folder of exports, oldest first."""
    return {f"demand_history/export_{number}.csv": text for number, text in enumerate(texts, 1)}


def totals(region, *columns: str) -> dict:
    """The units of demand history, added up by some of its columns."""
    rows = region.demand_history.assign(date=region.demand_history["date"].dt.strftime("%Y-%m-%d"))
    by = list(columns) if len(columns) > 1 else columns[0]
    return rows.groupby(by, observed=True)["units"].sum().to_dict()


def loaded_in_turn(folder, *nights: dict):
    """The region after a load of each night's tables, each merged into what the nights before it gave."""
    regions = (read(folder / str(at), **tables) for at, tables in enumerate(nights))
    return reduce(merge_history, regions)
