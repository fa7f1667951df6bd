"""Turns a region's tables into the `Network` that is solved: fills the blanks, and fits demand and links."""

import datetime as dt
from dataclasses import replace
from typing import Any

from bloodnet.findings import Code, Finding, FindingLog, name_list
from bloodnet.model.demand import DemandPoints
from bloodnet.model.network import Network, SettingValue
from bloodnet.progress import announce
from bloodnet.region.histories import names_in, where
from bloodnet.region.networks import network_from_tables, with_distance_links
from bloodnet.region.region import Region
from bloodnet.region.tables.settings import settings_in_force
from bloodnet.region.translations import Translations
from bloodnet.region.values.text import id_key
from bloodnet_etl.fit.components import with_donations_as_product
from bloodnet_etl.fit.demand import fit_demand, misspelling_notes
from bloodnet_etl.fit.demand_warnings import demand_warnings
from bloodnet_etl.fit.forecast import MOST_PERIODS, holiday_days, holidays_used
from bloodnet_etl.fit.links import fit_links
from bloodnet_etl.fit.periods import DemandHistory, from_history
from bloodnet_etl.fit.products import as_planned, last_history_date


def fit_network(region: Region) -> Network:
    """The network for one period. Of a region with stock, it has only one product's links and history.

    It depends only on the region's tables and settings, and not on the order of its histories' rows.
    """
    announce("Fitting demand and costs")
    findings = FindingLog()
    region = _with_no_demand_where_unused(region, as_planned(with_distance_links(region)), findings)
    settings = settings_in_force(region.settings)
    as_of = dt.date.fromisoformat(str(settings["as_of"])) if "as_of" in settings else None
    findings.refuse(*_missing_penalty_faults(region))
    with findings.collecting():
        history = DemandHistory(region)
        as_of = history.as_of
        demand, holidays, warnings = _fit_history(history)
    with findings.collecting():
        numbers, link_fits = fit_links(region, as_of, findings)
    if findings.faults:
        findings.refuse(*misspelling_notes(region))
    findings.raise_faults()
    if as_of:
        settings["as_of"] = as_of.isoformat()
    tables: dict[str, Any] = {
        "facilities": dict(region.facilities),
        "links": with_donations_as_product(region, dict(region.links) | numbers, findings),
        "demand_points": demand.columns(region.facilities["facility"].to_numpy(object), has_stock=False),
    }
    return network_from_tables(
        region.name,
        tables,
        risk_aversion=float(settings["risk_aversion"]),
        period=str(settings["period"]),
        as_of=as_of,
        settings=settings | holidays,
        link_fits=link_fits,
        product=history.product,
        findings=(*region.findings, *warnings, *findings),
    )


def history_end(region: Region) -> dt.date | None:
    """The last day that the demand history covers, whatever `as_of` is. With stock, that of any product."""
    return last_history_date(region) if region.has_stock else DemandHistory(region).end


def _with_no_demand_where_unused(whole: Region, planned: Region, findings: FindingLog) -> Region:
    """Give a demand of 0 to each hospital whose history has only other products.

    This is done only where `missing` is zero or the region has stock. Elsewhere the fit refuses the hospital.
    `whole` has all the products, and `planned` is `as_planned(whole)`.
    """
    product = Translations(whole.translations).name("product", str(planned.settings.get("product", "")))
    if not product or not (whole.has_stock or whole.settings.get("missing") == "zero"):
        return planned
    history, points = whole.demand_history, planned.demand_points
    may_be_product = where(history["product"], lambda name: not name or id_key(name) == id_key(product))
    others = set(names_in(history["facility"])) - set(names_in(history["facility"][may_be_product]))
    unused = points["facility"].isin(others).to_numpy() & from_history(points)
    if not unused.any() or not may_be_product.any():
        return planned
    what = f"Planned with no demand, as their history has other products but no {product}"
    findings.warn(
        Code.ONLY_OTHER_PRODUCTS_USED, product, what, name_list(points["facility"][unused].tolist())
    )
    bounds = {name: points[name].mask(unused, 0.0) for name in ("demand_low", "demand_high")}
    return replace(planned, demand_points=points.assign(**bounds))


def _missing_penalty_faults(region: Region) -> list[str]:
    """A region with stock may leave them blank for a dispatch, but a plan would then supply nothing."""
    points = region.demand_points
    lacking = points["facility"][points["shortage_penalty"].isna() & points["service_level"].isna()].tolist()
    fault = (
        f"demand_points: there is no shortage_penalty for {name_list(lacking)}. Only `dispatch` has a "
        "default for it. Give a shortage_penalty or a service_level."
    )
    return [fault] if lacking else []


def _fit_history(history: DemandHistory) -> tuple[DemandPoints, dict[str, SettingValue], list[Finding]]:
    """The fitted demand, the setting that records the holidays used, and the warnings."""
    window, is_forecast = history.window(), history.settings["fit"] == "forecast"
    totals = history.totals(history.records(MOST_PERIODS) if is_forecast else window)
    findings = FindingLog()
    findings.refuse(*history.unexplained_gaps(window))
    with findings.collecting():
        demand = fit_demand(history.region, totals)
    findings.raise_faults()
    holidays = holidays_used(holiday_days(history.settings, totals)) if is_forecast else {}
    return demand, holidays, demand_warnings(history, window, demand)
