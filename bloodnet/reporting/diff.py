"""The overview of the differences between two runs. Each kind of run lists its own results."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd

from bloodnet.model.run import RunRecord
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.overview import Column, Listing, Overview, Paragraph, Style, is_missing

AnyRun = TypeVar("AnyRun", bound=RunRecord)

_ROWS_PER_SECTION = 8


def diff_overview(
    changes: pd.DataFrame,
    before: AnyRun,
    after: AnyRun,
    result_listings: Callable[["RunDiff", AnyRun, AnyRun], list[Listing]],
) -> Overview:
    """The inputs that changed and then, unless a run failed, `result_listings(diff, before, after)`.

    `changes` are the rows of `bloodnet.diff`. The runs must be of one kind, and have their inputs.
    """
    if changes.empty:
        return [Paragraph(["The two runs have the same inputs, and no result differs."])]
    earlier, later = Labels.of_run(before), Labels.of_run(after)
    diff = RunDiff(changes, (f"run {before.run_id}", f"run {after.run_id}"), {**earlier.names, **later.names})
    inputs = diff.section("input")
    keys = [".".join(filter(None, row)) for row in inputs[["table", "id", "column"]].to_numpy()]
    listings = [diff.listing("Inputs that changed", [Column("input", keys)], inputs, "exact")]
    if not (before.failed or after.failed):
        listings += result_listings(diff, before, after)
    return [Paragraph([_description(before, earlier), _description(after, later)]), *filter(len, listings)]


def _description(run: RunRecord, labels: Labels) -> str:
    changes = f" What if: {', '.join(run.changes)}." if run.changes else ""
    failed = " It failed, and has no results." if run.failed else ""
    return f"Run {run.run_id}: {labels.subject}, for {labels.planned_period}.{changes}{failed}"


@dataclass(frozen=True)
class RunDiff:
    """The rows of `bloodnet.diff`, with what it takes to list them."""

    changes: pd.DataFrame
    headings: tuple[str, str]  # of the columns for the two runs
    names: Mapping[str, str]  # of both runs' facilities, by id

    def section(self, name: str) -> pd.DataFrame:
        return self.changes[self.changes["section"] == name]

    def facility_column(self, heading: str, ids: "pd.Series[str]") -> Column:
        return Column(heading, [self.names.get(key, key) for key in ids])

    def listing(self, title: str, keys: list[Column], rows: pd.DataFrame, style: Style = "mixed") -> Listing:
        """The `keys` that identify the rows, then each one's value before, after, and the change."""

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
        return Listing(title, [*keys, *sides, change], _ROWS_PER_SECTION)
