"""What a dispatch refuses, assumes or warns of in its demand and its links."""

import datetime as dt
from dataclasses import replace

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import Code, Finding, capped, counted, names, quoted
from bloodnet.model.arrays import Flags
from bloodnet.model.network import Network
from bloodnet.region.region import Region
from bloodnet.region.values.text import id_key
from bloodnet_etl.fit.demand import misspelling_notes
from bloodnet_etl.fit.demand_warnings import demand_warnings
from bloodnet_etl.fit.products import stock_products
from bloodnet_etl.fit.stock.demand import Sources
from bloodnet_etl.fit.stock.groups import PlanGroups, detail_of
from bloodnet_etl.fit.stock.history import StockHistory


def refuse_unknown_demand(whole: Region, history: StockHistory, sources: Sources) -> None:
    """A demand point with no demand of any kind is refused, unless its history shows only other products."""
    rows, product = history.rows, str(history.rows.settings["product"])
    faults = rows.unexplained_gaps(rows.window())
    if sources.none.any():
        keys, written = set(map(id_key, stock_products(whole))), whole.demand_history["product"]
        others = [name for name in written.unique() if id_key(name) != id_key(product)]
        of_others = whole.demand_history["facility"][written.isin([n for n in others if id_key(n) in keys])]
        explained = rows.ids.isin(of_others.unique()).to_numpy() & ~sources.none.all()
        unknown = rows.ids[sources.none & ~explained].tolist()
        lines = (
            f"demand_points: {quoted(name)} has no demand_history of {quoted(product)} up to {rows.as_of}. "
            "Add its history under that very name, or give it demand_low and demand_high."
            for name in unknown
        )
        faults += capped("demand_points", lines, len(unknown))
        if unknown and (strange := sorted(name for name in others if name and id_key(name) not in keys)):
            faults.append(
                f"Note: demand_history has rows of {names(strange)}, which products does not list. If that "
                f"is {quoted(product)}, say so in translations."
            )
    if faults:
        raise InputError(*faults, *misspelling_notes(whole))


def assumed_of_demand(history: StockHistory, sources: Sources, as_of: dt.date) -> list[str]:
    assumed = []
    if sources.history.any():
        days, last = int(history.totals.notna().any(axis=1).sum()), history.totals.index[-1].date()
        assumed.append(f"Demand is forecast from {counted(days, 'day')} of history, up to {last}.")
        if last != as_of:
            assumed.append(f"The days from then to the count on {as_of} are taken as unreported.")
    if (typed := sources.typed & ~sources.own_throughout).any():
        assumed.append(f"Demand at {_at(history, typed)} is as typed in demand_points, the same every day.")
    if len(sources.own_rows):
        days, where = int(sources.own_days.any(axis=0).sum()), _at(history, sources.own_at_times)
        assumed.append(f"Demand on {counted(days, 'day')} at {where} is from demand_forecast.")
    if (partial := sources.own_only & ~sources.own_throughout).any():
        assumed.append(
            f"At {_at(history, partial)}, a day that demand_forecast lacks is like its last such weekday, or "
            "else like its average day."
        )
    if (scale := history.rows.settings["demand_scale"]) != 1:
        assumed.append(f"All demand is multiplied by demand_scale, {scale:g}.")
    return assumed


def warnings_of_demand(
    whole: Region, history: StockHistory, sources: Sources, groups: PlanGroups, network: Network
) -> list[Finding]:
    rows, warnings = history.rows, []
    if sources.history.any():
        # Only demand points that are forecast can rest on too few days.
        observations = np.where(sources.history, history.observations, np.iinfo(np.intp).max)
        warnings += demand_warnings(
            rows, rows.window(), replace(network.demand_points, observations=observations)
        )
    if len(whole.products) > 1 and (typed := sources.typed & ~sources.own_throughout).any():
        text = (
            f"The demand typed for {_at(history, typed)} names no product, so it is planned for each of "
            "them. Give each product's own in demand_history or demand_forecast."
        )
        warnings.append(Finding(Code.TYPED_DEMAND_FOR_EACH_PRODUCT, "demand_points", text))
    if any(detail_of(group) > groups.detail for group in sources.own_rows["blood_group"].unique()):
        text = (
            "demand_forecast has more detailed blood groups than the plan. A day's rows were added up, so "
            "they must list every group."
        )
        warnings.append(Finding(Code.FORECAST_GROUPS_ADDED_TOGETHER, "demand_forecast", text))
    if sources.none.any():
        text = (
            f"The history shows only other products at {_at(history, sources.none)}, so no demand for "
            f"{quoted(network.product)} is planned there."
        )
        warnings.append(Finding(Code.ONLY_OTHER_PRODUCTS_USED, network.product, text))
    return warnings


def _at(history: StockHistory, points: Flags) -> str:
    return (
        "every demand point" if points.all() and len(points) > 1 else names(history.rows.ids[points].tolist())
    )


def shared_links(whole: Region, product: str) -> list[Finding]:
    """The warning, if any, that other products may collect on this one's links from an origin."""
    facilities, links = whole.facilities, whole.links
    from_origin = links["from"].isin(facilities["facility"][facilities["kind"] == "origin"])
    shared = sorted(links["link"][from_origin & (links["product"] == "")])
    others = [name for name in stock_products(whole) if name != product]
    if not (shared and others):
        return []
    text = (
        f"{quoted(product)} is collected on the same links as {names(others)}: {names(shared)}. Each product "
        "is planned as if it had their whole capacity and its own donors. Give each its own links, with a "
        "product."
    )
    return [Finding(Code.SHARED_COLLECTION_LINKS, product, text)]
