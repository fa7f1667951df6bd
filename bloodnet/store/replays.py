"""Writing a replay's results, and reading them back."""

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd
import sqlalchemy as sa

from bloodnet.model.study import POLICIES, REPLAY_COLUMNS, REPLAYED, Replay
from bloodnet.store.rows import dates_as_text, fetch, insert, to_frame, to_rows
from bloodnet.store.schema.dispatches import input_product
from bloodnet.store.schema.regions import regions
from bloodnet.store.schema.studies import REPLAY_RESULTS, studies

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
    """The newest with nothing changed, in which both policies lived through every day."""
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
