"""What a dispatch adds to a run: the stock and the forecast that it was given, and its orders. All sealed."""

import sqlalchemy as sa
from sqlalchemy.schema import SchemaItem

from bloodnet.stock.amendments import AmendmentCost
from bloodnet.store.schema.base import Day, Moment, key, not_negative, optional, owner_key, required, table


def _input(name: str, *items: SchemaItem) -> sa.Table:
    return table(name, owner_key("inputs_id", "inputs"), key("position"), *items)


def _result(name: str, *items: SchemaItem) -> sa.Table:
    return table(name, owner_key("run_id", "runs"), key("position"), *items)


def _text_or_blank(name: str) -> SchemaItem:
    return optional(name, sa.Text, null_means="")


def _stock_limits(name: str) -> sa.Table:
    return _input(
        name, required("facility", sa.Text), _text_or_blank("blood_group"), required("units", sa.Integer)
    )


input_product = _input(
    "input_product",
    required("name", sa.Text),
    required("shelf_life", sa.Integer),
    required("compatibility", sa.Text),
    required("substitution_penalty"),
    required("expiry_cost"),
    required("holding_cost"),
    optional("forecast_days", sa.Integer),  # of donations, which have no rows of forecast to show it
)

# One for each of the problem's own tables, by its name.
PROBLEM_INPUTS = {
    "blood_groups": _input("input_blood_groups", _text_or_blank("blood_group"), required("donor_share")),
    "stock": _input(
        "input_stock",
        required("facility", sa.Text),
        _text_or_blank("blood_group"),
        required("expiry", Day),
        required("available", Day),
        required("units", sa.Integer),
        _text_or_blank("unit_id"),
        _text_or_blank("product_code"),
    ),
    "minimum_stock": _stock_limits("input_minimum_stock"),
    "calendar": _input(
        "input_calendar",
        required("link", sa.Text),
        required("date", Day),
        required("until", Day),
        required("capacity"),
    ),
    "firm_orders": _input(
        "input_firm_orders",
        required("link", sa.Text),
        optional("date", Day),
        _text_or_blank("weekdays"),
        _text_or_blank("blood_group"),
        required("units", sa.Integer),
        _text_or_blank("reason"),
    ),
    "maximum_stock": _stock_limits("input_maximum_stock"),
    "rounds": _input("input_rounds", required("round", sa.Text), required("fixed_cost")),
    "components": _input(
        "input_components",
        required("made_from", sa.Text),
        required("product", sa.Text),
        required("yield"),
        required("cost"),
    ),
}

# A row for each demand point and group. The figures are JSON arrays, by day from the planned date.
input_forecast = _input(
    "input_forecast",
    required("facility", sa.Text),
    _text_or_blank("blood_group"),
    required("mean", sa.Text),
    required("variance", sa.Text),
)

dispatch_totals = table(
    "dispatch_totals",
    owner_key("run_id", "runs"),
    required("date", Day),
    *map(
        required, ("on_hand", "collected", "shipped", "daily_demand", "expected_shortage", "expected_expiry")
    ),
    # Null in runs of revision 0002.
    *map(optional, ("trips", "expected_urgent", "expected_urgent_cost", "made")),
)

assumption_results = _result("assumption_results", required("assumption", sa.Text))

# Every amendment that holds this morning. `carried` is 1 where an earlier run made it.
amendment_results = _result(
    "amendment_results",
    required("amends", sa.Integer),
    required("who", sa.Text),
    required("amended_at", Moment),
    required("what", sa.Text),
    required("why", sa.Text),
    required("links", sa.Text),  # JSON
    *map(required, AmendmentCost._fields),
    required("carried", sa.Integer),
    required("changed_lines", sa.Text),  # JSON
    optional("replanned_at", Moment),
    required("missed_products", sa.Text),  # JSON
)

# One for each table of the orders, by its name.
ORDER_RESULTS = {
    "shipments": _result(
        "shipment_results",
        required("link", sa.Text),
        required("from", sa.Text),
        required("to", sa.Text),
        optional("blood_group", sa.Text),
        required("expiry", Day),
        required("units", sa.Integer),
        optional("reason", sa.Text),
        *not_negative("units"),
    ),
    "collections": _result(
        "collection_results",
        required("date", Day),
        required("site", sa.Text),
        required("route", sa.Text),  # JSON
        required("facility", sa.Text),
        required("available", Day),
        optional("blood_group", sa.Text),
        required("units"),
        optional("status", sa.Text),
        *not_negative("units"),
    ),
    "production": _result(
        "production_results",
        required("date", Day),
        required("facility", sa.Text),
        required("route", sa.Text),  # JSON
        optional("blood_group", sa.Text),
        required("units", sa.Integer),
        required("expected_units"),
        required("to", sa.Text),
        required("available", Day),
        optional("expiry", Day),
        required("status", sa.Text),
    ),
    "shelves": _result(
        "shelf_results",
        required("facility", sa.Text),
        optional("blood_group", sa.Text),
        *(required(name, sa.Integer) for name in ("on_hand", "received", "sent")),
        optional("days_of_stock"),
        *map(required, ("stockout_probability", "expected_expiry", "daily_demand", "expected_shortage")),
        optional("urgent_probability", null_means=0.0),
        optional("expected_urgent", null_means=0.0),
        optional("expected_urgent_cost", null_means=0.0),
        optional("next_van", Day),
    ),
    "expiring": _result(
        "expiry_results",
        required("facility", sa.Text),
        optional("blood_group", sa.Text),
        required("expiry", Day),
        required("units", sa.Integer),
        required("expected_expiry_unless_moved"),
        required("moved", sa.Integer),
    ),
    "bags": _result(
        "bag_results",
        required("link", sa.Text),
        required("from", sa.Text),
        required("to", sa.Text),
        optional("blood_group", sa.Text),
        required("expiry", Day),
        required("units", sa.Integer),
        *(optional(name, sa.Text) for name in ("unit_id", "product_code", "arrives_from")),
    ),
}
