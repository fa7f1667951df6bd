"""The morning sheet's lines: all products' shipments, with the bags to pick, and their collections."""

from collections import Counter, defaultdict, deque
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.stock.problem import ProductProblem
from bloodnet.stock.run import Dispatch

_Lot = tuple[str, str, Any]  # a facility, a blood group and an expiry
_Label = tuple[str, str]  # a bag's number and its product code. Either may be blank


def shipment_lines(dispatches: Sequence[Dispatch]) -> pd.DataFrame:
    """`DispatchFigures.shipments` with their `run`, `product`, `bags`, `product_codes` and `note`.

    Deliveries come before transfers, and a store's vans before those of the hubs that it feeds. Within a van,
    the lines follow the products, the region's order of groups, and the expiry.
    """
    tables = []
    for count, dispatch in enumerate(dispatches):
        figures = DispatchFigures.of(dispatch)
        rows = figures.shipments.fillna({"blood_group": ""}).sort_values(["to_name", "link"], kind="stable")
        rows = rows.join(_pick_bags(figures.problem, rows, figures.labels.names))
        ranks: dict[str, Any] = {
            "tier": rows["from"].map(figures.tiers),
            "product_rank": count,
            "group_rank": rows["blood_group"].map(figures.problem.groups.index),
        }
        tables.append(rows.assign(run=dispatch.run_id, product=dispatch.product, **ranks))
    order = ["is_transfer", "tier", "from_name", "to_name", "link", "product_rank", "group_rank", "expiry"]
    return pd.concat(tables, ignore_index=True).sort_values(order, kind="stable")


def collection_lines(dispatches: Sequence[Dispatch]) -> pd.DataFrame:
    """`DispatchFigures.collections_today` with `run`, `product`, `who`, and `onward_route` from the site."""
    tables = []
    for dispatch in dispatches:
        figures = DispatchFigures.of(dispatch)
        network, rows = figures.problem.network, figures.collections_today.fillna({"blood_group": ""})
        leads_to = dict(zip(network.links.id, network.facilities.id[network.links.head], strict=True))
        onward = [
            " → ".join(figures.labels.names[leads_to[link]] for link in route[1:]) for route in rows["route"]
        ]
        who = list(map(_who_acts, rows.to_dict("records")))
        tables.append(
            rows.assign(run=dispatch.run_id, product=dispatch.product, onward_route=onward, who=who)
        )
    return pd.concat(tables, ignore_index=True).sort_values(["is_import", "site_name"], kind="stable")


def _who_acts(line: Mapping[Any, Any]) -> str:
    """Where an origin may be either, both are said, so that somebody places the order."""
    site, origin = line["site_name"], line["origin_name"]
    if line["is_import"]:
        return f"{site} orders from {origin}" + ", or collects if those are its donors" * (
            not line["is_sure"]
        )
    return f"{site} collects" + f", or orders from {origin} if that is a supplier" * (not line["is_sure"])


def _pick_bags(problem: ProductProblem, shipments: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """For each of `DispatchFigures.shipments`: its `bags`, their `product_codes`, and a `note` on the rest.

    A shipment takes bags from the sender's own shelf first, and no bag is taken twice. What the shelf cannot
    give reaches the sender that same morning. Those bags are on the list of the van that brings them, so the
    note only says where they come from.
    """
    shelves = _bags_on_hand(problem)
    has_numbers = bool((problem.stock["unit_id"] != "").any())
    lines = list(shipments.fillna({"blood_group": ""}).to_dict("records"))
    arriving_from: dict[_Lot, dict[str, None]] = defaultdict(dict)
    for line in lines:
        if line["arrives"] == problem.date:
            arriving_from[line["to"], line["blood_group"], line["expiry"]][names[line["from"]]] = None
    picks = []
    for line in lines:
        lot = (line["from"], line["blood_group"], line["expiry"])
        taken = _take(shelves[lot], int(line["units"]))
        notes = []
        if passed_on := int(line["units"]) - taken.total():
            source = " or ".join(arriving_from[lot]) or "today's collection"
            notes.append(f"{passed_on:,} arriving this morning from {source}")
        unnumbered = [
            f"{count:,} with no number" + f" ({code})" * bool(code)
            for (number, code), count in taken.items()
            if not number and (has_numbers or code)
        ]
        # A row of the stock file may give one number to several units.
        bags = [number + f" ×{count}" * (count > 1) for (number, _), count in taken.items() if number]
        picks.append((bags, [code for number, code in taken if number], "; ".join([*unnumbered, *notes])))
    return pd.DataFrame(picks, columns=["bags", "product_codes", "note"], index=shipments.index)


def _bags_on_hand(problem: ProductProblem) -> dict[_Lot, deque[tuple[_Label, int]]]:
    """Each lot's (label, units), in order of number. Units with no number come last."""
    stock = problem.stock[problem.stock["available"] <= pd.Timestamp(problem.date)]
    stock = stock.assign(expiry=stock["expiry"].dt.date, unnumbered=stock["unit_id"] == "")
    shelves: dict[_Lot, deque[tuple[_Label, int]]] = defaultdict(deque)
    columns = ["facility", "blood_group", "expiry", "unit_id", "product_code", "units"]
    stock = stock.sort_values(["unnumbered", "unit_id", "product_code"])
    for facility, group, expiry, number, code, units in stock[columns].to_numpy():
        if units >= 1:
            shelves[facility, group, expiry].append(((number, code), int(units)))
    return shelves


def _take(shelf: deque[tuple[_Label, int]], wanted: int) -> Counter[_Label]:
    taken: Counter[_Label] = Counter()
    while wanted and shelf:
        label, units = shelf.popleft()
        if units > wanted:
            shelf.appendleft((label, units - wanted))
        taken[label] += min(units, wanted)
        wanted -= min(units, wanted)
    return taken
