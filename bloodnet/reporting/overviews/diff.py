"""What a person is shown of the differences between two runs."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from bloodnet.model.run import Run, RunRecord
from bloodnet.reporting.dispatch import overview as dispatch_overview
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.overview import Column, Listing, Overview, Paragraph, Style, if_any, is_missing
from bloodnet.reporting.plan import overview as plan_overview
from bloodnet.stock.run import Dispatch

_ROWS_A_SECTION = 8
_COST_PARTS = {
    "operating_cost": "spent on operating",
    "discard_cost": "spent on discarding",
    "risk_cost": "risk",
    "shortage_cost": "shortage penalty",
    "surplus_cost": "surplus penalty",
}


def diff_overview(changes: pd.DataFrame, before: RunRecord, after: RunRecord) -> Overview:
    """`changes` are the rows of `bloodnet.diff`. Both runs must have their inputs."""
    if changes.empty:
        return [Paragraph(["The two runs have the same inputs, and no result differs."])]
    earlier, later = Labels.of_run(before), Labels.of_run(after)
    diff = _Diff(changes, (f"run {before.run_id}", f"run {after.run_id}"), {**earlier.names, **later.names})
    listings = [diff.inputs()]
    if before.failed or after.failed:
        pass
    elif isinstance(before, Run) and isinstance(after, Run):
        listings += [plan_overview.comparison(before, after, "Totals"), *diff.of_plans(later)]
    elif isinstance(before, Dispatch) and isinstance(after, Dispatch):
        listings += [
            dispatch_overview.comparison(before, after, "Totals"),
            *diff.of_dispatches(before, after),
        ]
    return [Paragraph([_what_it_is(before, earlier), _what_it_is(after, later)]), *filter(len, listings)]


def _what_it_is(run: RunRecord, labels: Labels) -> str:
    changes = f" What if: {', '.join(run.changes)}." if run.changes else ""
    failed = " It failed, and has no results." if run.failed else ""
    return f"Run {run.run_id}: {labels.subject}, for {labels.planned_period}.{changes}{failed}"


@dataclass(frozen=True)
class _Diff:
    changes: pd.DataFrame
    headings: tuple[str, str]
    names: Mapping[str, str]

    def inputs(self) -> Listing:
        rows = self._section("input")
        keys = [".".join(filter(None, row)) for row in rows[["table", "id", "column"]].to_numpy()]
        return self._listing("Inputs that changed", [Column("input", keys)], rows, "exact")

    def of_plans(self, labels: Labels) -> list[Listing]:
        totals, flows, supply, risk = map(self._section, ("total", "flow", "supply", "risk"))
        costs = totals[totals["column"].isin(_COST_PARTS)]
        parts = Column("", costs["column"].map(_COST_PARTS))
        return [
            self._listing(labels.money("Parts of the total cost"), [parts], costs),
            self._listing("Units sent", [Column("link", flows["id"])], flows),
            self._listing("Supply", [self._named("hospital", supply["id"])], supply),
            self._listing("Chance of running short", [self._named("hospital", risk["id"])], risk, "share"),
        ]

    def of_dispatches(self, before: Dispatch, after: Dispatch) -> list[Listing]:
        """A row's id is its keys joined by spaces, with the blood group last."""
        groups = {group for run in (before, after) for group in run.checked_tables()[0].groups if group}
        pattern = f"(?s)^(.*?)(?: ({'|'.join(map(re.escape, groups)) or '(?!)'}))?$"

        def place_and_group(heading: str, ids: "pd.Series[str]") -> list[Column]:
            parts = ids.astype("str").str.extract(pattern)
            place = Column(heading, parts[0]) if heading == "link" else self._named(heading, parts[0])
            return [place, *if_any(Column("group", parts[1]))]

        collected, sent, risk = map(self._section, ("collection", "shipment", "risk"))
        # The other days are an outlook.
        collected = collected[collected["id"].str[:10].isin([str(before.date), str(after.date)])]
        sites = [Column("day", collected["id"].str[:10]), *place_and_group("site", collected["id"].str[11:])]
        return [
            self._listing("Units to collect", sites, _as_counts(collected)),
            self._listing("Units to send", place_and_group("link", sent["id"]), _as_counts(sent)),
            self._listing("Chance of running short", place_and_group("hospital", risk["id"]), risk, "share"),
        ]

    def _section(self, name: str) -> pd.DataFrame:
        return self.changes[self.changes["section"] == name]

    def _named(self, heading: str, ids: "pd.Series[str]") -> Column:
        return Column(heading, [self.names.get(key, key) for key in ids])

    def _listing(self, title: str, keys: list[Column], rows: pd.DataFrame, style: Style = "mixed") -> Listing:
        def shown(value: object) -> object:
            if is_missing(value):
                return "blank"
            # Six digits show a typed number as it was typed, and are enough of a fitted one.
            return float(f"{value:.6g}") if style == "exact" and isinstance(value, float) else value

        sides = [
            Column(heading, list(map(shown, rows[side])), style)
            for heading, side in zip(self.headings, ("before", "after"), strict=True)
        ]
        sizes = [int(size) if style == "exact" and size % 1 == 0 else size for size in rows["change"]]
        change = Column("change", sizes, "points" if style == "share" else "mixed change")
        return Listing(title, [*keys, *sides, change], _ROWS_A_SECTION)


def _as_counts(rows: pd.DataFrame) -> pd.DataFrame:
    """Whole units, with 0 for an order that one run does not have."""
    return rows[["before", "after", "change"]].astype(float).fillna(0).round().astype(int)
