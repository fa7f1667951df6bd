"""A region's clean tables to the network that is solved: blanks filled, demand and link costs fitted."""

import datetime as dt
from typing import Any

from bloodnet.findings import UNKNOWN_NAME, Findings
from bloodnet.model.demand import DemandPoints
from bloodnet.model.network import Network
from bloodnet.progress import announce
from bloodnet.region.networks import network_from_tables
from bloodnet.region.region import Region
from bloodnet.region.tables.settings import settings_in_force
from bloodnet_etl.fit.demand import fit_demand
from bloodnet_etl.fit.demand_warnings import demand_warnings
from bloodnet_etl.fit.links import fit_links
from bloodnet_etl.fit.periods import DemandHistory


def fit_network(region: Region) -> Network:
    """Depends only on the region's tables and settings, and not on the order of its histories' rows."""
    announce("Fitting demand and costs")
    findings = Findings()
    settings = settings_in_force(region.settings)
    as_of = dt.date.fromisoformat(str(settings["as_of"])) if "as_of" in settings else None
    with findings.collecting():
        history = DemandHistory(region)
        as_of = history.as_of
        demand, warnings = _fit_history(history)
    with findings.collecting():
        numbers, link_fits = fit_links(region, as_of, findings)
    if findings.faults:
        # A misspelt name, whose rows were left out, is the usual reason for a history that is lacking.
        hints = (told for told in region.warnings if UNKNOWN_NAME in told or "Did you mean" in told)
        findings.refuse(*(f"Note: {hint}" for hint in hints))
    findings.raise_faults()
    if as_of:
        settings["as_of"] = as_of.isoformat()
    tables: dict[str, Any] = {
        "facilities": dict(region.facilities),
        "links": dict(region.links) | numbers,
        "demand_points": demand.columns(region.facilities["facility"].to_numpy(object), has_stock=False),
    }
    return network_from_tables(
        region.name,
        tables,
        risk_aversion=float(settings["risk_aversion"]),
        period=str(settings["period"]),
        as_of=as_of,
        settings=settings,
        link_fits=link_fits,
        product=history.product,
        warnings=(*region.warnings, *warnings, *findings.warnings),
    )


def history_end(region: Region) -> dt.date | None:
    """The last day that the demand history covers, whatever `as_of` is."""
    return DemandHistory(region).end


def _fit_history(history: DemandHistory) -> tuple[DemandPoints, list[str]]:
    window = history.window()
    findings = Findings()
    findings.refuse(*history.unexplained_gaps(window))
    with findings.collecting():
        demand = fit_demand(history.region, history.totals(window))
    findings.raise_faults()
    return demand, demand_warnings(history, window, demand)
