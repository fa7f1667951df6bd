"""What needs a region's files and no database."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from bloodnet.errors import InputError
from bloodnet.model.network import Network
from bloodnet.model.shortfalls import shortfall_warnings
from bloodnet.reporting.files import writing_to
from bloodnet.shipped import shipped
from bloodnet.solver.methods import solve
from bloodnet_etl.fit.network import fit_network
from bloodnet_etl.read.region import read_region, region_from_frames


def init(folder: str | os.PathLike[str]) -> Path:
    """Write the synthetic sample region into a folder, overwriting nothing."""
    target = Path(folder)
    sample = sorted(shipped("sample_data/region").iterdir())
    with writing_to(target):
        target.mkdir(parents=True, exist_ok=True)
        ours = {file.stem.casefold() for file in sample}
        if taken := sorted(entry.name for entry in target.iterdir() if entry.stem.casefold() in ours):
            raise InputError(f"{target} already holds {', '.join(taken)}. Name a new folder.")
        for file in sample:
            shutil.copyfile(file, target / file.name)
    return target


def read_network(path: str | os.PathLike[str]) -> Network:
    """Read a region's folder or workbook, and fit it."""
    return fit_network(read_region(Path(path)))


def build_network(
    facilities: pd.DataFrame,
    links: pd.DataFrame,
    demand_points: pd.DataFrame,
    *,
    demand_history: pd.DataFrame | None = None,
    link_history: pd.DataFrame | None = None,
    settings: Mapping[str, object] | None = None,
) -> Network:
    """Check and fit tables that have the input files' columns."""
    given = {
        "facilities": facilities,
        "links": links,
        "demand_points": demand_points,
        "demand_history": demand_history,
        "link_history": link_history,
    }
    tables = {name: table for name, table in given.items() if table is not None}
    return fit_network(region_from_frames("network", tables, settings or {}))


def check(path: str | os.PathLike[str]) -> list[str]:
    """Raise an InputError with every fault in a region's files, or return a run's warnings."""
    network = read_network(path)
    return [*network.warnings, *shortfall_warnings(solve(network))]
