"""Write a study or a replay, and read it back."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bloodnet.model.network import Network
from bloodnet.model.study import (
    POLICIES,
    REPLAY_COLUMNS,
    REPLAYED,
    STUDY_KINDS,
    STUDY_NUMBERS,
    STUDY_TEXTS,
    Replay,
    Study,
)
from bloodnet.store.inputs import Inputs, SealedInputs, network_from_rows, read_inputs
from bloodnet.store.rows import dates_as_text, fetch, insert, next_id, to_columns, to_frame, to_rows
from bloodnet.store.schema.dispatches import input_product
from bloodnet.store.schema.inputs import inputs
from bloodnet.store.schema.regions import regions
from bloodnet.store.schema.studies import REPLAY_RESULTS, studies, study_results
from bloodnet.version import software_versions


def new_study(
    connection: sa.Connection,
    region_id: int,
    given: Inputs,
    kind: str,
    started_at: str,
    history: pd.DataFrame | None = None,
) -> int:
    """Store what a study started from. Returns its id, for its results."""
    study_id = next_id(connection, studies)
    header = {
        "study_id": study_id,
        "region_id": region_id,
        "inputs_id": SealedInputs.of(given).save(connection)["inputs_id"],
        "kind": kind,
        "started_at": started_at,
        "versions": json.dumps(software_versions()),
        "history": None
        if history is None
        else history.to_json(orient="split", date_format="iso", double_precision=15),
    }
    connection.execute(studies.insert(), header)
    return study_id


def save_scenarios(connection: sa.Connection, study_id: int, rows: pd.DataFrame) -> None:
    """`rows` has `scenario`, `status`, `changes` and any of the study columns."""
    full = rows.reindex(columns=["scenario", "status", *STUDY_TEXTS, *STUDY_NUMBERS])
    columns = {
        "position": range(1, len(rows) + 1),
        "changes": [json.dumps(changes, ensure_ascii=False) for changes in rows["changes"]],
        **{
            name: [text if isinstance(text, str) else None for text in full[name]]
            for name in ("scenario", "status", *STUDY_TEXTS)
        },
        **{name: full[name].to_numpy(dtype=float, na_value=np.nan) for name in STUDY_NUMBERS},
    }
    insert(connection, study_results, {"study_id": study_id}, to_rows(study_results, columns))


def latest_studies(connection: sa.Connection, region: str) -> dict[str, Study]:
    """The newest study of each kind, with all of the study columns."""
    query = sa.select(studies.c.study_id, studies.c.started_at, inputs.c.as_of)
    query = query.select_from(studies.join(inputs).join(regions)).where(regions.c.name == region)
    latest = {}
    for kind in STUDY_KINDS:
        found = connection.execute(query.where(studies.c.kind == kind).order_by(sa.desc("study_id"))).first()
        if found:
            study_id, started_at, as_of = map(dates_as_text, found)
            columns = to_columns(study_results, fetch(connection, study_results, {"study_id": study_id}))
            columns["changes"] = list(map(json.loads, columns["changes"]))
            rows = pd.DataFrame(columns).drop(columns="position")
            latest[kind] = Study(study_id, region, kind, started_at, as_of, rows)
    return latest


def study_network(connection: sa.Connection, study_id: int) -> Network:
    """The network that a study started from."""
    query = sa.select(studies.c.inputs_id, inputs.c.network_id, regions.c.name)
    query = query.select_from(studies.join(inputs).join(regions)).where(studies.c.study_id == study_id)
    found = dict(connection.execute(query).mappings().one())
    region = found.pop("name")
    network, own = read_inputs(connection, found)
    return network_from_rows(region, {**network.rows, **own.rows})


_REPLAYS = studies.join(regions).join(input_product, input_product.c.inputs_id == studies.c.inputs_id)


def save_replay(connection: sa.Connection, study_id: int, tables: Mapping[str, pd.DataFrame]) -> None:
    for name, table in REPLAY_RESULTS.items():
        columns: dict[str, Any] = dict(tables[name])
        for column, kind in REPLAY_COLUMNS[name].items():
            if kind == "json":
                columns[column] = [json.dumps(value, ensure_ascii=False) for value in columns[column]]
        insert(connection, table, {"study_id": study_id}, to_rows(table, columns))


def read_replay(connection: sa.Connection, study_id: int) -> Replay:
    query = sa.select(regions.c.name, input_product.c.name, studies.c.started_at).select_from(_REPLAYS)
    region, product, started_at = connection.execute(query.where(studies.c.study_id == study_id)).one()
    tables = {name: _read_table(connection, study_id, name) for name in REPLAY_RESULTS}
    return Replay(study_id, region, product, dates_as_text(started_at), **tables)


def latest_replay(connection: sa.Connection, region: str, product: str) -> Replay | None:
    """The newest with nothing changed, in which both policies completed every day."""
    totals = REPLAY_RESULTS["totals"]
    query = sa.select(studies.c.study_id).select_from(_REPLAYS.join(totals))
    query = query.where(regions.c.name == region, input_product.c.name == product)
    query = query.where(totals.c.scenario == "", totals.c.status == REPLAYED)
    query = query.group_by(studies.c.study_id).having(sa.func.count() == len(POLICIES))
    study_id = connection.scalar(query.order_by(studies.c.study_id.desc()).limit(1))
    return None if study_id is None else read_replay(connection, study_id)


def _read_table(connection: sa.Connection, study_id: int, name: str) -> pd.DataFrame:
    table = REPLAY_RESULTS[name]
    frame = to_frame(table, fetch(connection, table, {"study_id": study_id}))
    for column, kind in REPLAY_COLUMNS[name].items():
        if kind == "json":
            frame[column] = pd.Series(list(map(json.loads, frame[column])), dtype=object)
        elif kind == "date":
            frame[column] = frame[column].dt.date
        elif kind == "whole":  # a policy that failed has no figures
            frame[column] = frame[column].astype("Int64" if frame[column].isna().any() else int)
    return frame
