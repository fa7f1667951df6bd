"""A fitted network to CSV files that read back as the very same network, with no history."""

import csv
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import names
from bloodnet.model.arrays import Flags, Floats
from bloodnet.model.network import LINK_NUMBERS, Network
from bloodnet.region.values.numbers import number_text

Columns = Mapping[str, Iterable[str]]


def write_region(network: Network, folder: Path, name: str) -> None:
    """Write the four tables into a new or empty folder."""
    facilities = network.facilities
    tables: dict[str, Columns] = {
        "facilities": {
            "facility": facilities.id,
            "kind": facilities.kind,
            "name": np.where(facilities.name == facilities.id, "", facilities.name),
            "latitude": _numbers(facilities.latitude),
            "longitude": _numbers(facilities.longitude),
        },
        "links": _links(network),
        "demand_points": _demand_points(network),
        "settings": _settings(network, name),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for table, columns in tables.items():
        # The byte-order mark is how Excel knows UTF-8.
        with (folder / f"{table}.csv").open("w", encoding="utf-8-sig", newline="") as file:
            rows = csv.writer(file)
            rows.writerow(columns)
            rows.writerows(zip(*columns.values(), strict=True))


def _numbers(values: Floats, shown: Flags | bool = True) -> list[str]:
    """Blank for NaN, and for the infinity of no limit."""
    kept = np.isfinite(values) & shown
    return [number_text(value) if keep else "" for value, keep in zip(values.tolist(), kept, strict=True)]


def _links(network: Network) -> Columns:
    links, ids = network.links, network.facilities.id
    columns = {name: _numbers(getattr(links, name)) for name in LINK_NUMBERS}
    for name in ("cost_power", "cost_exponent"):
        columns[name] = _numbers(getattr(links, name), links.cost_power != 0)
    return {"link": links.id, "from": ids[links.tail], "to": ids[links.head], **columns}


def _demand_points(network: Network) -> Columns:
    points = network.demand_points
    uniform = points.distribution == "uniform"
    return {
        "facility": network.facilities.id[points.facility],
        "shortage_penalty": _numbers(points.shortage_penalty),
        "surplus_penalty": _numbers(points.surplus_penalty),
        "demand_low": _numbers(points.low, uniform),
        "demand_high": _numbers(points.high, uniform),
        "demand_observations": [" ".join(_numbers(sample)) for sample in points.sample],
    }


def _settings(network: Network, name: str) -> Columns:
    shapes = sorted(set(network.demand_points.distribution) - {"uniform"})
    if len(shapes) > 1:
        raise InputError(
            f"A region's files hold one distribution beside uniform, and this has {names(shapes)}."
        )
    settings = {
        "name": name,
        "risk_aversion": number_text(network.risk_aversion),
        "period": network.period,
        "distribution": shapes[0] if shapes else "uniform",
        "decimal_mark": "point",
    }
    return {"setting": settings.keys(), "value": settings.values()}
