"""The rule's orders as tables, so that they pass the same check as the planner's."""

import datetime as dt
from collections import Counter

import numpy as np
import pandas as pd

from bloodnet.stock.day import Simulation
from bloodnet.stock.orders import ORDER_COLUMNS, Orders
from bloodnet.stock.problem import StockProblem
from bloodnet.stock.rule import RuleOrders


def as_orders(problem: StockProblem, simulation: Simulation, rule: RuleOrders) -> Orders:
    """The rule foresees nothing, so its `shelves` have only the counts, and `expiring` is empty."""
    facilities, links = problem.network.facilities, problem.network.links
    position = {link: at for at, link in enumerate(links.id.tolist())}
    tail, head = facilities.id[links.tail], facilities.id[links.head]

    collections = []
    for route, units in rule.collections:
        at = [position[link] for link in route]
        arrives = problem.date + dt.timedelta(int(links.days[at].sum()))
        called = links.blood_group[at[0]] or None
        collections.append((problem.date, head[at[0]], route, head[at[-1]], arrives, called, units))

    shipments = [(leg[0], tail[position[leg[0]]], head[position[leg[0]]], *leg[1:]) for leg in rule.shipments]
    sent: Counter[tuple[str, str | None]] = Counter()
    received = sent.copy()
    for _, source, target, group, _, units in shipments:
        sent[source, group] += units
        received[target, group] += units
    on_hand = simulation.on_hand.sum(axis=-1)
    shelves = [
        (*shelf, on_hand[facility, group], received[shelf], sent[shelf])
        for facility in np.flatnonzero(facilities.holds_stock)
        for group, name in enumerate(problem.groups)
        for shelf in [(facilities.id[facility], name or None)]
    ]
    return Orders(
        pd.DataFrame(shipments, columns=list(ORDER_COLUMNS["shipments"])),
        pd.DataFrame(collections, columns=list(ORDER_COLUMNS["collections"])),
        pd.DataFrame(shelves, columns=["facility", "blood_group", "on_hand", "received", "sent"]),
        pd.DataFrame(columns=list(ORDER_COLUMNS["expiring"])),
    )
