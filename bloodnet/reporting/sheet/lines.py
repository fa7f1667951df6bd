"""The orders of one or more products, as one table of shipments and one of collections."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from bloodnet.model.network import KINDS
from bloodnet.reporting.dispatch.figures import DispatchFigures
from bloodnet.reporting.sheet.bags import pick_bags
from bloodnet.stock.run import Dispatch


def shipment_lines(dispatches: Sequence[Dispatch]) -> pd.DataFrame:
    """`DispatchFigures.shipments` with their `run`, `product`, `bags` and `note`.

    Deliveries come before transfers, and a store's vans before those of the hubs that it feeds. Within a van,
    the lines follow the products, the region's order of groups, and the expiry.
    """
    tables = []
    for count, dispatch in enumerate(dispatches):
        figures = DispatchFigures(*dispatch.checked_tables())
        facilities, groups = figures.problem.network.facilities, figures.problem.groups
        rows = figures.shipments.fillna({"blood_group": ""}).sort_values(["to_name", "link"], kind="stable")
        rows = rows.join(pick_bags(figures.problem, rows, figures.labels.names))
        tiers = dict(zip(facilities.id, map(KINDS.index, facilities.kind), strict=True))
        ranks: dict[str, Any] = {
            "tier": rows["from"].map(tiers),
            "nth": count,
            "group": rows["blood_group"].map(groups.index),
        }
        tables.append(rows.assign(run=dispatch.run_id, product=dispatch.product, **ranks))
    order = ["is_transfer", "tier", "from_name", "to_name", "link", "nth", "group", "expiry"]
    return pd.concat(tables, ignore_index=True).sort_values(order, kind="stable")


def collection_lines(dispatches: Sequence[Dispatch]) -> pd.DataFrame:
    """`DispatchFigures.collections_today` with their `run`, `product`, and `way` on from the site."""
    tables = []
    for dispatch in dispatches:
        figures = DispatchFigures(*dispatch.checked_tables())
        network, rows = figures.problem.network, figures.collections_today.fillna({"blood_group": ""})
        leads_to = dict(zip(network.links.id, network.facilities.id[network.links.head], strict=True))
        ways = [
            " → ".join(figures.labels.names[leads_to[link]] for link in route[1:]) for route in rows["route"]
        ]
        tables.append(rows.assign(run=dispatch.run_id, product=dispatch.product, way=ways))
    return pd.concat(tables, ignore_index=True).sort_values(["is_import", "site_name"], kind="stable")
