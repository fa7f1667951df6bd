"""The morning sheet's table of collections, and that of imports."""

import itertools
from operator import itemgetter
from typing import Any

import pandas as pd

from bloodnet.reporting.dispatch.sheet_layout import Block, Field, table
from bloodnet.reporting.dispatch.sheet_lines import units_by_product


def units_in(lines: pd.DataFrame) -> str:
    return units_by_product(zip(lines["product"], lines["units"], strict=True))


def collection_table(collections: pd.DataFrame, are_imports: bool) -> list[Block]:
    """One row for each site, product and group, so that a site reads its own figure without adding up."""
    keys = ["origin_name" if are_imports else "site_name", "product", "blood_group"]
    ordered = collections.sort_values(keys, kind="stable").to_dict("records")
    rows: list[list[str | int]] = []
    for (where, product, group), grouped in itertools.groupby(ordered, itemgetter(*keys)):
        lines, routes = list(grouped), []
        for line in lines:
            stops = [line["site_name"] if are_imports else "", line["onward_route"]]
            route = " → ".join(filter(None, stops)) or line["site_name"]
            routes.append(f"{line['units']:,} to " * (len(lines) > 1) + f"{route}, ready {line['available']}")
        who = [
            *dict.fromkeys(line["who"] for line in lines),
            *(_booked(line) for line in lines if line["reason"]),
        ]
        units = sum(line["units"] for line in lines)
        rows.append([where, product, group or "any", units, "\n".join(routes), "\n".join(who)])
    fields = [
        Field("From" if are_imports else "Site", 95),
        *(Field("Product", 77), Field("Group", 56), Field("Units", 62, "number-cell")),
        *(Field("Where it goes", 205), Field("Who acts", 135)),
    ]
    return table(fields, rows)


def _booked(line: dict[Any, Any]) -> str:
    what = "FIRM ORDER" if line["is_import"] else "BOOKED"
    return f"{what}: {line['units']:,}" + f" ({line['firm_reason']})" * bool(line["firm_reason"])
