"""What a person is shown of the differences between two runs."""

import pandas as pd

from bloodnet.model.run import Run
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.overview import Column, Listing, Overview, Paragraph, Style, is_missing
from bloodnet.reporting.plan_overview import comparison

_ROWS_A_SECTION = 8
_COST_PARTS = {
    "operating_cost": "spent on operating",
    "discard_cost": "spent on discarding",
    "risk_cost": "risk",
    "shortage_cost": "shortage penalty",
    "surplus_cost": "surplus penalty",
}
# A title, and what a row is.
_SECTIONS = {
    "flow": ("Units sent", "link"),
    "supply": ("Supply", "hospital"),
    "risk": ("Chance of running short", "hospital"),
}


def diff_overview(changes: pd.DataFrame, before: Run, after: Run) -> Overview:
    if changes.empty:
        return [Paragraph(["The two runs have the same inputs, and no result differs."])]
    assert before.network is not None and after.network is not None
    earlier, later = Labels.of(before.network), Labels.of(after.network)
    names = {**earlier.names, **later.names}
    headings = f"run {before.run_id}", f"run {after.run_id}"

    def listing(title: str, named: Column, rows: pd.DataFrame, style: Style, change: Style) -> Listing:
        sides = [
            Column(heading, ["blank" if is_missing(value) else value for value in rows[side]], style)
            for heading, side in zip(headings, ("before", "after"), strict=True)
        ]
        return Listing(title, [named, *sides, Column("change", rows["change"], change)], _ROWS_A_SECTION)

    inputs = changes[changes["section"] == "input"]
    keys = [".".join(filter(None, row)) for row in inputs[["table", "id", "column"]].to_numpy()]
    listings = [
        listing("Inputs that changed", Column("input", keys), _rounded(inputs), "exact", "mixed change")
    ]
    if before.plan and after.plan:
        costs = changes[(changes["section"] == "total") & changes["column"].isin(_COST_PARTS)]
        parts = costs["column"].map(_COST_PARTS)
        listings += [
            comparison(before, after, "Totals"),
            listing(
                later.money("Parts of the total cost"), Column("", parts), costs, "mixed", "mixed change"
            ),
        ]
    for section, (title, noun) in _SECTIONS.items():
        rows = changes[changes["section"] == section]
        named = Column(noun, rows["id"] if noun == "link" else rows["id"].map(names))
        styles: tuple[Style, Style] = ("share", "points") if section == "risk" else ("mixed", "mixed change")
        listings.append(listing(title, named, rows, *styles))
    return [Paragraph([_what_it_is(before, earlier), _what_it_is(after, later)]), *filter(len, listings)]


def _what_it_is(run: Run, labels: Labels) -> str:
    changes = f", with {', '.join(run.changes)}" if run.changes else ""
    failed = " It failed, and has no results." if run.status == "failed" else ""
    return f"Run {run.run_id}: {labels.subject}, for {labels.planned_period}{changes}.{failed}"


def _rounded(inputs: pd.DataFrame) -> pd.DataFrame:
    """Six digits show a typed number as it was typed, and are enough of a fitted one."""
    sides = {
        side: [float(f"{value:.6g}") if isinstance(value, float) else value for value in inputs[side]]
        for side in ("before", "after")
    }
    return inputs.assign(**{side: pd.Series(values, inputs.index, object) for side, values in sides.items()})
