"""A fitted network to rows and back. The same inputs are stored once."""

import datetime as dt
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import sqlalchemy as sa

from bloodnet.model.network import LINK_NUMBERS, DemandPoints, Facilities, LinkFit, Links, Network
from bloodnet.store.rows import Rows, next_id, to_columns, to_rows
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
INPUT_TABLES = (inputs, input_demand, input_link_fits)


@dataclass(frozen=True)
class SealedInputs:
    """A network made ready to store, so that this work is done before the write lock is taken."""

    network_rows: Rows
    network_seal: Seal
    rows: Rows
    seal: Seal

    @classmethod
    def of(cls, network: Network) -> "SealedInputs":
        network_rows, rows = _network_rows(network), _input_rows(network)
        network_seal = Seal.of(network_rows, "")
        return cls(network_rows, network_seal, rows, Seal.of(rows, network_seal.digest))

    def save(self, connection: sa.Connection) -> dict[str, int]:
        """Returns the `network_id` and `inputs_id`."""
        ids = {"network_id": _save_once(connection, self.network_rows, self.network_seal, {}, "")}
        ids["inputs_id"] = _save_once(connection, self.rows, self.seal, ids, self.network_seal.digest)
        return ids


def inputs_digest(network: Network) -> str:
    return SealedInputs.of(network).seal.digest


def _save_once(
    connection: sa.Connection, rows: Rows, seal: Seal, ids: Mapping[str, int], parent_digest: str
) -> int:
    tables = list(rows)
    (key,) = tables[0].primary_key
    twin = connection.scalar(sa.select(sa.func.max(key)).filter_by(digest=seal.digest, **ids))
    # A twin is read back before it is shared: a new run must not rest on rows that were tampered with.
    if twin and read_record(connection, tables, {**ids, key.name: twin}, parent_digest).intact:
        return int(twin)
    new = next_id(connection, tables[0])
    write_record(connection, rows, {**ids, key.name: new}, seal)
    return new


def read_inputs(connection: sa.Connection, ids: Mapping[str, Any]) -> tuple[Record, Record]:
    """The network's record and the inputs' record."""
    network = read_record(connection, NETWORK_TABLES, ids, "")
    return network, read_record(connection, INPUT_TABLES, ids, network.sealed.digest)


def _network_rows(network: Network) -> Rows:
    facilities, links = network.facilities, network.links
    facility_columns = {
        "facility_no": range(len(facilities.id)),
        "facility": facilities.id,
        **{name: getattr(facilities, name) for name in ("kind", "name", "latitude", "longitude")},
    }
    link_columns = {
        "link_no": range(len(links.id)),
        "link": links.id,
        "from_facility": facilities.id[links.tail],
        "to_facility": facilities.id[links.head],
        **{name: getattr(links, name) for name in LINK_NUMBERS},
    }
    return {
        networks: [],
        network_facilities: to_rows(network_facilities, facility_columns),
        network_links: to_rows(network_links, link_columns),
    }


def _input_rows(network: Network) -> Rows:
    points, fits = network.demand_points, network.link_fits
    header: dict[str, Any] = {
        "risk_aversion": np.array([network.risk_aversion], dtype=float),
        "period": [network.period],
        "as_of": [network.as_of.isoformat() if network.as_of else None],
        "settings": [json.dumps(dict(network.settings), sort_keys=True)],
    }
    demand = {
        "point_no": range(len(points.facility)),
        "facility": network.facilities.id[points.facility],
        "shortage_penalty": points.shortage_penalty,
        "surplus_penalty": points.surplus_penalty,
        "distribution": points.distribution,
        "demand_low": points.low,
        "demand_high": points.high,
        "observations": points.observations,
        "sample": [json.dumps(sample.tolist()) if len(sample) else None for sample in points.sample],
    }
    fit_columns: dict[str, Any] = {
        "position": range(len(fits)),
        "link": [fit.link for fit in fits],
        **{
            name: [int(getattr(fit, name)) for fit in fits]
            for name in ("observations", "multiplier_fitted", "cost_fitted")
        },
        **{
            name: np.array([getattr(fit, name) for fit in fits], dtype=float)
            for name in ("fixed_cost", "r_squared")
        },
    }
    return {
        inputs: to_rows(inputs, header),
        input_demand: to_rows(input_demand, demand),
        input_link_fits: to_rows(input_link_fits, fit_columns),
    }


def network_from_rows(name: str, rows: Rows) -> Network:
    facilities, links, demand = (
        to_columns(table, rows[table]) for table in (network_facilities, network_links, input_demand)
    )
    position = {facility: number for number, facility in enumerate(facilities["facility"])}

    def positions(ids: Any) -> Any:
        return np.array([position[facility] for facility in ids], dtype=np.intp)

    links["capacity"][np.isnan(links["capacity"])] = np.inf
    ((risk_aversion, period, as_of, settings),) = rows[inputs]
    return Network(
        name=name,
        facilities=Facilities(
            id=facilities["facility"],
            **{column: facilities[column] for column in ("kind", "name", "latitude", "longitude")},
        ),
        links=Links(
            id=links["link"],
            tail=positions(links["from_facility"]),
            head=positions(links["to_facility"]),
            **{column: links[column] for column in LINK_NUMBERS},
        ),
        demand_points=DemandPoints(
            facility=positions(demand["facility"]),
            shortage_penalty=demand["shortage_penalty"],
            surplus_penalty=demand["surplus_penalty"],
            distribution=demand["distribution"],
            low=demand["demand_low"],
            high=demand["demand_high"],
            sample=tuple(
                np.array(json.loads(text) if text else (), dtype=float) for text in demand["sample"]
            ),
            observations=demand["observations"],
        ),
        risk_aversion=risk_aversion,
        period=period,
        as_of=dt.date.fromisoformat(as_of) if as_of else None,
        settings=json.loads(settings),
        link_fits=tuple(
            LinkFit(link, observations, bool(multiplier_fitted), bool(cost_fitted), *quality)
            for _, link, observations, multiplier_fitted, cost_fitted, *quality in rows[input_link_fits]
        ),
    )
