"""The morning sheet as a table for other programs. Facilities go by their ids."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from bloodnet.reporting.dispatch.alerts import failure_alerts, vanished_alerts
from bloodnet.reporting.dispatch.production import to_make
from bloodnet.reporting.dispatch.sheet_lines import Bag, ProductOrders, Van, collection_lines, vans_of
from bloodnet.stock.amendments import Action, amended_bookings
from bloodnet.stock.orders import OrderStatus, Reason
from bloodnet.stock.run import Dispatch
from bloodnet.stock.tables import route_name

# Programs may read these by their places, so a new one goes last.
_COLUMNS = [
    *("region", "date", "run", "purpose", "product", "action", "link", "from", "to"),
    *("blood_group", "expiry", "units", "arrives", "bags", "note"),
    *("product_codes", "origin", "who", "alert"),
    *("reason", "firm_reason", "arriving_bags", "arriving_product_codes", "amended", "amendment"),
    *("round", "for_date", "expected_units", "fixed_cost"),
]

_Row = dict[Any, Any]


def csv_table(dispatches: Sequence[Dispatch], alerts: Sequence[str], purpose: str) -> pd.DataFrame:
    """A row an order, after the rows that say what is amiss."""
    planned = [dispatch for dispatch in dispatches if not dispatch.failed]
    failed = {"action": "failed", "who": "the analyst"}
    rows: list[_Row] = [
        {"run": one.run_id, "product": one.product, "note": one.reason, **failed}
        for one in dispatches
        if one.failed
    ]
    check = {"action": "check", "units": 0}  # so that a script which adds up every row is still right
    rows += [
        {"run": one.run_id, "product": one.product, "to": at, "note": line, "who": who, **check}
        for one in dispatches
        for at, (_, who, line) in vanished_alerts([one]).items()
    ]
    if products := list(map(ProductOrders, planned)):
        rows += _collections(products)
        rows += [row for orders in products for row in (*_ordered_ahead(orders), *_production(orders))]
        rows += [row for van in vans_of(products) for row in _shipments(van)]
    common, vanished = [*failure_alerts(dispatches), *alerts], vanished_alerts(dispatches)
    for row in rows:
        ends = dict.fromkeys([row.get("from"), row.get("to")])
        row["alert"] = " ".join([*common, *(vanished[end].line for end in ends if end in vanished)])
    return pd.DataFrame(rows, columns=_COLUMNS, dtype=object).assign(
        region=dispatches[0].region,
        date=(planned or dispatches)[0].date,
        purpose=purpose,
        amended="yes" if any(one.amendments for one in planned) else "no",
    )


def _collections(products: Sequence[ProductOrders]) -> list[_Row]:
    lines = collection_lines(products)
    return lines.assign(
        action=lines["is_import"].map({False: "collect", True: "import"}),
        link=list(map(route_name, lines["route"])),
        arrives=lines["available"],
        for_date=lines["date"],
        expected_units=lines["turnout"].round(1),
        **{"from": lines["site"].mask(lines["is_import"], lines["origin"]), "to": lines["facility"]},
    ).to_dict("records")


def _ordered_ahead(orders: ProductOrders) -> Iterator[_Row]:
    """A row a session, with the `link`, `for_date` and `units` that the diary needs."""
    rows = orders.figures.sessions
    rows = rows[(rows["status"] == OrderStatus.ORDER) & (rows["date"] > orders.problem.date)]
    for row in rows.to_dict("records"):
        action, who = ("order", f"{row['site_name']} orders from {row['origin_name']}")
        if not row["is_import"]:
            action, who = "book", "the donor planner"
        yield {
            **{name: row[name] for name in ("product", "link", "origin", "blood_group", "fixed_cost")},
            **{"run": orders.run.run_id, "action": action, "who": who},
            **{"from": row["origin"], "to": row["site"], "units": round(row["units"])},
            **{"for_date": row["date"], "expected_units": round(row["turnout"], 1)},
            "amendment": str(Action.BOOK) * (row["link"] in amended_bookings(orders.run.amendments)),
        }


def _production(orders: ProductOrders) -> Iterator[_Row]:
    """A component with no line has a row that says why: none is to be made, or none could be planned."""
    common = {"run": orders.run.run_id, "product": orders.run.product, "action": "make"}
    if not (lines := to_make(orders.figures)) and orders.problem.component:
        said = {"note": "as usual"} if orders.figures.is_made_as_usual else {"units": 0, "note": "none"}
        yield common | said | {"who": "every laboratory"}
    for line in lines:
        yield common | {
            **{"link": route_name(line.route), "from": line.laboratory, "to": line.to},
            **{"blood_group": line.group, "units": line.most, "arrives": line.available, "note": line.words},
            **{"who": f"{orders.names[line.laboratory]} makes", "expected_units": round(line.expected, 1)},
            "amendment": str(orders.action_on(line.route) or ""),
        }


def _shipments(van: Van) -> Iterator[_Row]:
    """A row for each product, group and expiry."""
    for load in van.loads:
        for (group, expiry), lot in itertools.groupby(load.bags, lambda bag: (bag.group, bag.expiry)):
            bags, reasons = list(lot), load.reasons[group, expiry]
            on_shelf, arriving = ([bag for bag in bags if bool(bag.arrives_from) == flag] for flag in (0, 1))
            yield {
                "run": load.orders.run.run_id,
                "product": load.product,
                "action": "transfer" if van.is_transfer else "send",
                **{"link": van.key.link, "from": van.key.sender, "to": van.key.to},
                **{"blood_group": group, "expiry": expiry, "units": reasons.total(), "arrives": load.arrives},
                **_labels(on_shelf, ""),
                **_labels(arriving, "arriving_"),
                "note": _note(load.orders, on_shelf, arriving),
                "who": f"{van.from_name} sends",
                "reason": "; ".join(filter(None, reasons)),
                "firm_reason": load.orders.why_firm(load.route, group) if Reason.FIRM in reasons else "",
                "amendment": str(load.action or ""),
                "round": van.round,
            }


def _labels(bags: Sequence[Bag], prefix: str) -> dict[str, str]:
    codes = [bag.product_code for bag in bags if bag.unit_id]
    return {
        f"{prefix}bags": "; ".join(bag.number for bag in bags if bag.unit_id),
        f"{prefix}product_codes": "; ".join(codes) if any(codes) else "",
    }


def _note(orders: ProductOrders, on_shelf: Sequence[Bag], arriving: Sequence[Bag]) -> str:
    """On the units that `bags` does not list."""
    notes = [
        f"{bag.units:,} with no number" + f" ({bag.product_code})" * bool(bag.product_code)
        for bag in on_shelf
        if not bag.unit_id and (orders.has_numbers or bag.product_code)
    ]
    if arriving:
        senders = {orders.names[bag.arrives_from] for bag in arriving if bag.arrives_from in orders.shelves}
        source = " or ".join(sorted(senders)) or "today's collection"
        notes.append(f"{sum(bag.units for bag in arriving):,} arriving this morning from {source}")
    return "; ".join(notes)
