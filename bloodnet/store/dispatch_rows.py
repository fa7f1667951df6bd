"""A stock problem and its orders, to rows and back."""

import json
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bloodnet.model.network import Network
from bloodnet.stock.picking import pick_bags
from bloodnet.stock.problem import Product, ProductProblem
from bloodnet.stock.run import Dispatch
from bloodnet.stock.tables import DispatchTables, dispatch_totals, table_orders
from bloodnet.store.amendments import amendment_columns, amendment_from_row
from bloodnet.store.rows import Rows, TableRows, content_columns, to_columns, to_frame, to_rows
from bloodnet.store.schema import dispatches as schema

PROBLEM_TABLES = (schema.input_product, *schema.PROBLEM_INPUTS.values(), schema.input_forecast)
DISPATCH_TABLES = (
    schema.dispatch_totals,
    schema.assumption_results,
    *schema.ORDER_RESULTS.values(),
    schema.amendment_results,
)


def problem_rows(problem: ProductProblem) -> Rows:
    network, (points, groups, days) = problem.network, problem.demand_mean.shape
    product = asdict(problem.product) | {"forecast_days": None if points else days}
    columns: dict[sa.Table, Any] = {
        schema.input_product: {name: [value] for name, value in product.items()},
        **{table: dict(getattr(problem, name)) for name, table in schema.PROBLEM_INPUTS.items()},
        schema.input_forecast: {
            "facility": np.repeat(network.facilities.id[network.demand_points.facility], groups),
            "blood_group": problem.groups * points,
            "mean": list(map(_json, problem.demand_mean.reshape(-1, days).tolist())),
            "variance": list(map(_json, problem.demand_variance.reshape(-1, days).tolist())),
        },
    }
    return {table: to_rows(table, columns[table]) for table in PROBLEM_TABLES}


def problem_from_rows(network: Network, rows: Rows) -> ProductProblem:
    ((_, *product, days),) = rows[schema.input_product]
    tables = {name: to_frame(table, rows[table]) for name, table in schema.PROBLEM_INPUTS.items()}
    forecast = to_columns(schema.input_forecast, rows[schema.input_forecast])
    shape = (len(network.demand_points.facility), len(tables["blood_groups"]), days or -1)
    mean, variance = (
        np.array(list(map(json.loads, forecast[name])), float).reshape(shape) for name in ("mean", "variance")
    )
    return ProductProblem(
        network, Product(*product), **tables, demand_mean=mean, demand_variance=variance, amendments=()
    )


@dataclass(frozen=True)
class DispatchResults:
    """Orders that have passed their check."""

    problem: ProductProblem
    tables: DispatchTables

    def heading(self) -> dict[str, Any]:
        return {"status": Dispatch.success_status}

    def columns(self) -> dict[sa.Table, Any]:
        totals = {"date": self.problem.date, **dispatch_totals(self.problem, self.tables)}
        columns: dict[sa.Table, Any] = {
            schema.dispatch_totals: {name: [value] for name, value in totals.items()},
            **{table: dict(getattr(self.tables, name)) for name, table in schema.ORDER_RESULTS.items()},
        }
        if amendments := self.problem.amendments:
            columns[schema.amendment_results] = amendment_columns(amendments)
        for table in (table for table in columns.values() if "route" in table):
            table["route"] = [_json(list(route)) for route in table["route"]]
        return columns


def dispatch_from_rows(record: dict[str, Any], heading: dict[str, Any], inputs: Any, rows: Rows) -> Dispatch:
    tables, totals = None, {}
    if inputs and heading["status"] != "failed":
        inputs = replace(inputs, amendments=tuple(map(amendment_from_row, rows[schema.amendment_results])))
        tables = DispatchTables(
            **{name: _order_table(table, rows[table]) for name, table in schema.ORDER_RESULTS.items()}
        )
        if tables.bags.empty and tables.shipments["reason"].isna().all():
            # Revision 0002 stored neither. Its sheets picked the bags in this same way.
            orders = table_orders(inputs, tables.shipments, tables.collections)
            tables = replace(tables, bags=pick_bags(inputs, orders))
        totals = _totals(inputs, tables, rows[schema.dispatch_totals])
    return Dispatch(
        **record,
        totals=totals,
        network=inputs.network if inputs else None,
        assumptions=tuple(text for _, text in rows[schema.assumption_results]),
        problem=inputs,
        tables=tables,
    )


def _totals(problem: ProductProblem, tables: DispatchTables, rows: TableRows) -> dict[str, float]:
    """Those that an earlier release did not store are worked out from its orders."""
    ((_, *figures),) = rows
    _, *names = content_columns(schema.dispatch_totals)
    stored = {name: figure for name, figure in zip(names, figures, strict=True) if figure is not None}
    return stored if len(stored) == len(names) else dispatch_totals(problem, tables) | stored


def _order_table(table: sa.Table, rows: TableRows) -> pd.DataFrame:
    frame = to_frame(table, rows)
    for name in frame.select_dtypes("datetime"):
        frame[name] = frame[name].dt.date
    for name in (c.name for c in table.c if c.nullable and isinstance(c.type, sa.Text | sa.Date)):
        frame[name] = frame[name].astype(object).where(frame[name].notna(), None)
    if "route" in frame:
        frame["route"] = pd.Series(list(map(json.loads, frame["route"])), dtype=object)
    return frame


def _json(values: list[Any]) -> str:
    return json.dumps(values, separators=(",", ":"), ensure_ascii=False)
