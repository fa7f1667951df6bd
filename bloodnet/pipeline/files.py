"""The functions that read and check a region without a database."""

import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from bloodnet.findings import FindingLog
from bloodnet.model.network import Network
from bloodnet.model.shortfalls import shortfall_warnings
from bloodnet.reporting.origins import source_warnings
from bloodnet.solver.methods import solve
from bloodnet_etl.fit.network import fit_network
from bloodnet_etl.fit.promised_risk import history_risk
from bloodnet_etl.fit.stock import stock_problem, stock_products
from bloodnet_etl.read.region import read_region, region_from_frames
from bloodnet_etl.read.sources import awaits_count


def read_network(path: str | os.PathLike[str]) -> Network:
    """Read a region's folder or workbook, and return its fitted network, ready for `solve`.

    Raises:
        InputError: With a line for each fault in the files.
    """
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
    """Check and fit DataFrames by the rules of the files, and return a network that is ready for `solve`.

    Args:
        facilities, links, demand_points, demand_history, link_history: With the input tables' columns.
        settings: Each setting's name and value.

    Raises:
        InputError: With a line for each fault. It numbers a frame's first row 2, as a spreadsheet would.
    """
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
    """Look for every fault in a region's files. Writes nothing.

    Returns:
        The warnings that a run would give; for a region with stock, those on every product's inputs.

    Raises:
        InputError: With a line for each fault.
    """
    region = read_region(Path(path))
    if not region.has_stock or awaits_count(Path(path)):  # a warning then says that no dispatch can be made
        plan = solve(fit_network(region))
        found = (*plan.network.findings, *shortfall_warnings(plan), *history_risk(region, plan).findings)
        return [finding.text for finding in found]
    findings, warnings = FindingLog(), list[str]()
    for product in stock_products(region):
        with findings.collecting():
            network = stock_problem(region, product)[0].network
            warnings += [finding.text for finding in (*network.findings, *source_warnings(network))]
    findings.raise_faults()
    return list(dict.fromkeys(warnings))
