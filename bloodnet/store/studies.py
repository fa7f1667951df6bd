"""Writing a study, and reading back a region's latest ones."""

import json
from collections.abc import Mapping

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bloodnet.model.network import Network
from bloodnet.model.study import STUDY_KINDS, STUDY_NUMBERS, STUDY_TEXTS, Study
from bloodnet.store.inputs import Inputs, SealedInputs, network_from_rows, read_inputs
from bloodnet.store.rows import dates_as_text, fetch, insert, next_id, to_columns, to_rows
from bloodnet.store.schema.inputs import inputs
from bloodnet.store.schema.regions import regions
from bloodnet.store.schema.studies import studies, study_results


def new_study(
    connection: sa.Connection,
    region_id: int,
    given: Inputs,
    kind: str,
    started_at: str,
    versions: Mapping[str, str],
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
        "versions": json.dumps(dict(versions)),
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
