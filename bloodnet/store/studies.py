"""Write a study or a replay, and read it back."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bloodnet.model.network import Network
from bloodnet.model.run import TOTALS
from bloodnet.model.study import (
    OUTCOMES,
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
from bloodnet.store.rows import TableRows, as_stored, fetch, insert, next_id, to_columns, to_frame, to_rows
from bloodnet.store.schema.dispatches import input_product
from bloodnet.store.schema.inputs import inputs
from bloodnet.store.schema.regions import regions
from bloodnet.store.schema.studies import REPLAY_RESULTS, studies, study_results
from bloodnet.store.stored_values import (
    DamagedValueError,
    as_text,
    filled,
    refuse_damaged,
    row_faults,
    value_fault,
)
from bloodnet.version import software_versions

STUDY_REMEDY = "Make the study again: reports show the newest."
# The columns that every release has filled, by the kind of study or the table of a replay.
_FILLED_WHEN_SOLVED = {
    "sweep": TOTALS,
    "outages": (*TOTALS, "extra_cost", "added_shortage"),
    "backtest": ("method", "periods", "cost", "promised_stockout_rate", "stockout_rate"),
    "totals": (
        *OUTCOMES,
        "cost",
        "collected",
        "first_date",
        "last_date",
        "days",
        "changes",
        "assumptions",
        "warnings",
    ),
    "by_group": OUTCOMES,
    "by_facility": (*OUTCOMES, "facility"),
    "by_day": (*OUTCOMES, "date", "cost"),
}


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
    query = sa.select(sa.func.max(studies.c.study_id)).select_from(studies.join(inputs).join(regions))
    query = query.where(regions.c.name == region)
    ids = {kind: connection.scalar(query.where(studies.c.kind == kind)) for kind in STUDY_KINDS}
    return {kind: _read_study(connection, study_id) for kind, study_id in ids.items() if study_id}


def _read_study(connection: sa.Connection, study_id: int) -> Study:
    region, kind, started_at, as_of = _heading(connection, study_id)
    found = fetch(connection, study_results, {"study_id": study_id})
    _refuse_damaged(study_id, study_results, found, _FILLED_WHEN_SOLVED.get(kind, ()))
    columns = to_columns(study_results, found)
    columns["changes"] = list(map(json.loads, columns["changes"]))
    return Study(study_id, region, kind, started_at, as_of, pd.DataFrame(columns).drop(columns="position"))


def study_faults(connection: sa.Connection) -> Iterator[tuple[str, str]]:
    """The region of each study that cannot be read, and why."""
    query = sa.select(studies.c.study_id, studies.c.kind, regions.c.name).outerjoin_from(studies, regions)
    for study_id, kind, region in connection.execute(query.order_by("study_id")).all():
        try:
            (read_replay if kind == "replay" else _read_study)(connection, study_id)
        except DamagedValueError as error:
            yield as_text(region or ""), str(error)


def _heading(connection: sa.Connection, study_id: int, *more: sa.Column[Any]) -> list[Any]:
    """Its region, kind, `started_at` and `as_of`, and any more of its product's columns."""
    columns = [regions.c.name, studies.c.kind, studies.c.started_at, inputs.c.as_of, *more]
    joined = studies.outerjoin(regions).outerjoin(inputs)
    joined = joined.outerjoin(input_product, input_product.c.inputs_id == studies.c.inputs_id)
    checked = [*studies.c["region_id", "inputs_id", "versions"], *columns]
    query = sa.select(*map(as_stored, checked)).select_from(joined).where(studies.c.study_id == study_id)
    values = list(connection.execute(query).first() or ())
    refuse_damaged(f"Study {study_id}", map(value_fault, checked, values), STUDY_REMEDY)
    return values[-len(columns) :]


def _refuse_damaged(study_id: int, table: sa.Table, rows: TableRows, needed: Iterable[str]) -> None:
    """The `needed` columns may be null only in the row of a scenario that failed."""
    refuse_damaged(f"Study {study_id}", row_faults(table, rows), STUDY_REMEDY)
    if "status" in table.c:
        is_solved = to_columns(table, rows)["status"] != "failed"
        rows = TableRows([values[is_solved] for values in rows.columns])
    refuse_damaged(
        f"Study {study_id}", row_faults(table, rows, filled(*(table.c[n] for n in needed))), STUDY_REMEDY
    )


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
    region, _, started_at, _, product = _heading(connection, study_id, input_product.c.name)
    tables = {name: _read_table(connection, study_id, name) for name in REPLAY_RESULTS}
    return Replay(study_id, region, product, started_at, **tables)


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
    rows = fetch(connection, table, {"study_id": study_id})
    _refuse_damaged(study_id, table, rows, _FILLED_WHEN_SOLVED[name])
    frame = to_frame(table, rows)
    for column, kind in REPLAY_COLUMNS[name].items():
        if kind == "json":
            frame[column] = pd.Series(list(map(json.loads, frame[column])), dtype=object)
        elif kind == "date":
            frame[column] = frame[column].dt.date
        elif kind == "whole":  # a policy that failed has no figures
            frame[column] = frame[column].astype("Int64" if frame[column].isna().any() else int)
    return frame
