"""A run's inputs to rows and back: a fitted network, or a product's problem. Equal inputs are stored once."""

import datetime as dt
import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import sqlalchemy as sa

from bloodnet.model.network import LinkFit, Network, SettingValue
from bloodnet.region.tables.settings import SETTINGS
from bloodnet.stock.problem import ProductProblem
from bloodnet.store.dispatch_rows import PROBLEM_TABLES, problem_rows
from bloodnet.store.rows import Rows, TableRows, next_id, to_columns, to_rows
from bloodnet.store.schema.dispatches import input_product
from bloodnet.store.schema.inputs import (
    input_demand,
    input_link_fits,
    inputs,
    network_facilities,
    network_links,
    networks,
)
from bloodnet.store.seal import Record, Seal, read_record, write_record

NETWORK_TABLES = (networks, network_facilities, network_links)
INPUT_TABLES = (inputs, input_demand, input_link_fits, *PROBLEM_TABLES)
_ALWAYS_SEALED = (
    "risk_aversion",
    "period",
    "distribution",
    "fit",
    "by_weekday",
    "missing",
    "demand_scale",
    "horizon",
)

Inputs = Network | ProductProblem


@dataclass(frozen=True)
class SealedInputs:
    """The inputs' rows and digests, which are worked out before the write lock is taken."""

    network_rows: Rows
    network_seal: Seal
    rows: Rows
    seal: Seal

    @classmethod
    def of(cls, given: Inputs) -> "SealedInputs":
        network, more = (given, {}) if isinstance(given, Network) else (given.network, problem_rows(given))
        network_rows, rows = _network_rows(network), _input_rows(network) | more
        network_seal = Seal.of(network_rows, "")
        return cls(network_rows, network_seal, rows, Seal.of(rows, network_seal.digest))

    def save(self, connection: sa.Connection) -> dict[str, int]:
        """Returns the `network_id` and `inputs_id`."""
        ids = {"network_id": _save_once(connection, self.network_rows, self.network_seal, {}, "")}
        ids["inputs_id"] = _save_once(connection, self.rows, self.seal, ids, self.network_seal.digest)
        return ids


def inputs_digest(given: Inputs) -> str:
    return SealedInputs.of(given).seal.digest


def _save_once(
    connection: sa.Connection, rows: Rows, seal: Seal, ids: Mapping[str, int], parent_digest: str
) -> int:
    tables = NETWORK_TABLES if networks in rows else INPUT_TABLES
    (key,) = tables[0].primary_key
    same = connection.scalar(sa.select(sa.func.max(key)).filter_by(digest=seal.digest, **ids))
    # A stored copy is read back before it is shared: a new run must not rest on rows that were tampered with.
    if same and read_record(connection, tables, {**ids, key.name: same}, parent_digest).intact:
        return int(same)
    new = next_id(connection, tables[0])
    write_record(connection, rows, {**ids, key.name: new}, seal)
    return new


def read_inputs(connection: sa.Connection, ids: Mapping[str, Any]) -> tuple[Record, Record]:
    """The network's record and the inputs' record."""
    network = read_record(connection, NETWORK_TABLES, ids, "")
    return network, read_record(connection, INPUT_TABLES, ids, network.sealed.digest)


def _network_rows(network: Network) -> Rows:
    return {
        networks: TableRows(),
        network_facilities: to_rows(network_facilities, network.table("facilities")),
        network_links: to_rows(network_links, network.table("links")),
    }


def _input_rows(network: Network) -> Rows:
    header = {
        "risk_aversion": [network.risk_aversion],
        "period": [network.period],
        "as_of": [network.as_of],
        "settings": [json.dumps(_sealed_settings(network), sort_keys=True)],
    }
    demand = network.table("demand_points")
    demand["sample"] = [json.dumps(sample.tolist()) if len(sample) else None for sample in demand["sample"]]
    fits = {own.name: [getattr(fit, own.name) for fit in network.link_fits] for own in fields(LinkFit)}
    return {
        inputs: to_rows(inputs, header),
        input_demand: to_rows(input_demand, demand),
        input_link_fits: to_rows(input_link_fits, fits),
    }


def _sealed_settings(network: Network) -> dict[str, SettingValue]:
    """A setting that is added later is left out at its default, so that no digest moves."""
    return {
        name: value
        for name, value in network.settings.items()
        if name in _ALWAYS_SEALED or name not in SETTINGS or value != SETTINGS[name].default
    }


def network_from_rows(name: str, rows: Rows) -> Network:
    facilities, links, demand = (
        to_columns(table, rows[table]) for table in (network_facilities, network_links, input_demand)
    )
    facilities["holds_stock"] = facilities["holds_stock"].astype(bool)
    demand["sample"] = tuple(np.array(json.loads(text) if text else (), float) for text in demand["sample"])
    ((risk_aversion, period, as_of, settings),) = rows[inputs]
    return Network.from_tables(
        name,
        {"facilities": facilities, "links": links, "demand_points": demand},
        risk_aversion=risk_aversion,
        period=period,
        as_of=dt.date.fromisoformat(as_of) if as_of else None,
        settings=json.loads(settings),
        link_fits=tuple(
            LinkFit(link, observations, bool(multiplier_fitted), bool(cost_fitted), *quality)
            for _, link, observations, multiplier_fitted, cost_fitted, *quality in rows[input_link_fits]
        ),
        has_stock=bool(rows[input_product]),
    )
