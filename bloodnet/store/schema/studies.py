"""Sweeps, outage scans, backtests and replays: the inputs that each started from, and its results."""

import sqlalchemy as sa

from bloodnet.model.study import REPLAY_COLUMNS, STUDY_KINDS, STUDY_NUMBERS, STUDY_TEXTS
from bloodnet.store.schema import base
from bloodnet.store.schema.base import key, optional, owner, owner_key, refers, required, table

studies = sa.Table(
    "studies",
    base.metadata,
    owner_key("study_id"),
    owner("region_id"),
    owner("inputs_id"),
    required("kind", sa.Text),
    required("started_at", base.Moment),
    required("versions", sa.Text),  # JSON
    optional("history", sa.Text),  # JSON: the demand that a backtest or a replay was scored against
    base.one_of("kind", (*STUDY_KINDS, "replay")),
    refers("regions", "region_id"),
    refers("inputs", "inputs_id"),
    sa.Index(None, "region_id", "kind"),
)

study_results = table(
    "study_results",
    owner_key("study_id", "studies"),
    key("position"),
    required("scenario", sa.Text),
    required("changes", sa.Text),  # JSON
    required("status", sa.Text),
    *(optional(name, sa.Text) for name in STUDY_TEXTS),
    *map(optional, STUDY_NUMBERS),
    base.one_of("status", ("optimal", "failed")),
)

_TYPES = {"text": sa.Text, "json": sa.Text, "number": sa.Double, "whole": sa.Integer, "date": base.Day}

# One for each table of a replay, by its name.
REPLAY_RESULTS = {
    name: table(
        f"replay_{name}",
        owner_key("study_id", "studies"),
        key("position"),
        required("scenario", sa.Text),
        required("policy", sa.Text),
        *(optional(column, _TYPES[kind]) for column, kind in columns.items()),
    )
    for name, columns in REPLAY_COLUMNS.items()
}
