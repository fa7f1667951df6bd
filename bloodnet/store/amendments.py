"""Amendments to rows and back; and those of a morning, without reading its runs."""

import datetime as dt
import json
from collections.abc import Sequence
from typing import Any

import pandas as pd
import sqlalchemy as sa

from bloodnet.stock.amendments import (
    Action,
    AmendedLink,
    Amendment,
    AmendmentCost,
    ChangedLine,
    FixedUnits,
    KeptBags,
)
from bloodnet.store.rows import Row
from bloodnet.store.schema.dispatches import amendment_results

_LISTS = ("links", "changed_lines", "missed_products")


def amendment_columns(amendments: Sequence[Amendment]) -> dict[str, Any]:
    rows = []
    for each in amendments:
        lists = {name: json.dumps(getattr(each, name), ensure_ascii=False, default=str) for name in _LISTS}
        rows.append(vars(each) | each.cost._asdict() | lists | {"carried": each.is_carried})
    return dict(pd.DataFrame(rows))


def amendment_from_row(row: Row) -> Amendment:
    _, amends, who, amended_at, what, why, links, *cost, carried, changed, replanned_at, missed = row
    return Amendment(
        amends,
        who,
        amended_at,
        what,
        why,
        tuple(_amended_link(*link) for link in json.loads(links)),
        AmendmentCost(*cost),
        bool(carried),
        tuple(ChangedLine(*line) for line in json.loads(changed)),
        replanned_at,
        tuple(json.loads(missed)),
    )


def _amended_link(link: str, action: str, fixed: list[list[Any]], bags: list[list[Any]]) -> AmendedLink:
    kept = (
        KeptBags(tuple(route), sender, to, group, dt.date.fromisoformat(expiry), *rest)
        for route, sender, to, group, expiry, *rest in bags
    )
    return AmendedLink(link, Action(action), tuple(FixedUnits(*each) for each in fixed), tuple(kept))


def count_amendments(connection: sa.Connection, run_id: int | None) -> int:
    query = sa.select(sa.func.count()).select_from(amendment_results).filter_by(run_id=run_id)
    return connection.scalar(query) or 0
