"""Choose the bags for each shipment."""

from collections import Counter, defaultdict, deque
from collections.abc import Mapping
from typing import Any

import pandas as pd

from bloodnet.stock.problem import ProductProblem

Lot = tuple[str, str, Any]  # a facility, a blood group and an expiry


def pick_bags(problem: ProductProblem, shipments: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """For each of `DispatchFigures.shipments`: its `bags`, and a `note` on the units that have no number.

    A shipment takes bags from the sender's own shelf first, and no bag is taken twice. What the shelf cannot
    give reaches the sender that same morning. Those bags are on the list of the van that brings them, so the
    note only says where they come from.
    """
    shelves = _numbered_shelves(problem)
    has_numbers = bool((problem.stock["unit_id"] != "").any())
    lines = list(shipments.fillna({"blood_group": ""}).to_dict("records"))
    arriving_from: dict[Lot, dict[str, None]] = defaultdict(dict)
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
        if (unnumbered := taken.pop("", 0)) and has_numbers:
            notes.insert(0, f"{unnumbered:,} with no number")
        # A row of the stock file may give one number to several units.
        bags = [number if count == 1 else f"{number} ×{count}" for number, count in taken.items()]
        picks.append((bags, "; ".join(notes)))
    return pd.DataFrame(picks, columns=["bags", "note"], index=shipments.index)


def _numbered_shelves(problem: ProductProblem) -> dict[Lot, deque[tuple[str, int]]]:
    """What is on hand, as bag numbers with their units. Units with no number come last."""
    stock = problem.stock[problem.stock["available"] <= pd.Timestamp(problem.date)]
    stock = stock.assign(expiry=stock["expiry"].dt.date, unnumbered=stock["unit_id"] == "")
    shelves: dict[Lot, deque[tuple[str, int]]] = defaultdict(deque)
    columns = ["facility", "blood_group", "expiry", "unit_id", "units"]
    for facility, group, expiry, number, units in stock.sort_values(["unnumbered", "unit_id"])[
        columns
    ].to_numpy():
        if units >= 1:
            shelves[facility, group, expiry].append((number, int(units)))
    return shelves


def _take(shelf: deque[tuple[str, int]], wanted: int) -> Counter[str]:
    taken: Counter[str] = Counter()
    while wanted and shelf:
        number, units = shelf.popleft()
        if units > wanted:
            shelf.appendleft((number, units - wanted))
        taken[number] += min(units, wanted)
        wanted -= min(units, wanted)
    return taken
