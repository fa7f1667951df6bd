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
from bloodnet_etl.draft.draft import Draft, Rows

_MOST_DROPS = 4  # on a round


def van_tables(links: Rows, region: Region | None, draft: Draft) -> dict[str, Rows]:
    """The table rounds; and `links`, with a drop, a round and an urgent cost on each link to a hospital."""
    rounds = _guess_rounds(draft.hospitals, region)
    draft.assumed += [
        "The rounds are only a guess. The export has no places, so hospitals of like size share a van, "
        f"up to {_MOST_DROPS} on a round (links.csv, rounds.csv).",
        "Every hospital has an urgent link. That is a promise that a unit can come from your fridges in time "
        "for a patient, at any hour, so less is kept at the hospital (urgent_cost in links.csv).",
    ]
    header, *rows = links
    vans = {
        hospital: (str(PLACEHOLDER_DROP_COST), name, str(PLACEHOLDER_URGENT_COST))
        for name, hospitals in rounds.items()
        for hospital in hospitals
    }
    return {
        "links": [
            (*header, "fixed_cost", "round", "urgent_cost"),
            *((*row, *vans.get(row[header.index("to")], ("", "", ""))) for row in rows),
        ],
        "rounds": [("round", "fixed_cost"), *((name, str(PLACEHOLDER_ROUND_COST)) for name in rounds)],
    }


def _guess_rounds(hospitals: list[str], region: Region | None) -> dict[str, list[str]]:
    """Hospitals of like size need a van about as often. With no `region`, their sizes are not known."""
    histories = region.demand_history.groupby("facility", observed=True) if region else ()
    units = {id_key(str(name)): rows["units"].sum() for name, rows in histories}
    by_size = sorted(hospitals, key=lambda name: -units.get(id_key(name), 0))
    parts = np.array_split(np.array(by_size, object), ceil(len(by_size) / _MOST_DROPS))
    return {f"Guessed round {number}": part.tolist() for number, part in enumerate(parts, 1)}
