"""The vans of a draft with stock. An export says nothing of them, so each is a guess, marked as one."""

from math import ceil

import numpy as np

from bloodnet.region.region import Region
from bloodnet.region.tables.network import (
    PLACEHOLDER_DROP_COST,
    PLACEHOLDER_ROUND_COST,
    PLACEHOLDER_URGENT_COST,
)
from bloodnet.region.values.text import id_key
from bloodnet_etl.draft.draft import Draft, Link, Rows

_MOST_DROPS = 4  # on a round


def draft_vans(region: Region | None, draft: Draft) -> tuple[dict[str, Link], Rows]:
    """A drop, a round and an urgent cost for the link to each hospital; and the table rounds."""
    rounds = _guess_rounds(draft.hospitals, region)
    draft.assumed += [
        "The rounds are only a guess. The export has no places, so hospitals of like size share a van, "
        f"up to {_MOST_DROPS} on a round (links.csv, rounds.csv).",
        "Every hospital has an urgent link. That is a promise that a unit can come from your fridges in time "
        "for a patient, at any hour, so less is kept at the hospital (urgent_cost in links.csv).",
    ]
    costs = {"fixed_cost": PLACEHOLDER_DROP_COST, "urgent_cost": PLACEHOLDER_URGENT_COST}
    vans: dict[str, Link] = {
        hospital: {"round": name, **costs} for name, hospitals in rounds.items() for hospital in hospitals
    }
    return vans, [("round", "fixed_cost"), *((name, str(PLACEHOLDER_ROUND_COST)) for name in rounds)]


def _guess_rounds(hospitals: list[str], region: Region | None) -> dict[str, list[str]]:
    """Hospitals of like size need a van about as often. With no `region`, their sizes are not known."""
    histories = region.demand_history.groupby("facility", observed=True) if region else ()
    units = {id_key(str(name)): rows["units"].sum() for name, rows in histories}
    by_size = sorted(hospitals, key=lambda name: -units.get(id_key(name), 0))
    parts = np.array_split(np.array(by_size, object), ceil(len(by_size) / _MOST_DROPS))
    return {f"Guessed round {number}": part.tolist() for number, part in enumerate(parts, 1)}
