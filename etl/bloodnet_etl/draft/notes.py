"""What the analyst is told of a draft, in the terminal and in the region's README."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from bloodnet.findings import counted, first_few, quoted
from bloodnet.region.tables.settings import IGNORE
from bloodnet_etl.draft.draft import HISTORY, Draft
from bloodnet_etl.draft.folder import NOTES
from bloodnet_etl.draft.network import center_name

_FINISHED = "# A region drafted by bloodnet init"
_UNFINISHED = "# An unfinished draft. Answer below, and give the same bloodnet init command again"

_KEPT_EXPORT = "you had changed this folder, so the draft is of the exports in it."
_KEPT_TABLE = (
    "you had changed it, so it stays as it was. See that it has the rows of each hospital and product."
)
_VAN_STEPS = (
    "links.csv: delete the urgent_cost wherever a unit could not come in time, as a patient could be harmed. "
    "Elsewhere, replace it with what fetching one unit costs.",
    "rounds.csv: list your own vans' rounds, with what a trip costs. In links.csv, give each hospital's "
    "round, and under fixed_cost what its drop adds.",
)
_DONOR_STEPS = (
    "links.csv: list your own donor sessions, each with its notice in days, its turnout under multiplier, "
    "and under fixed_cost what opening it costs.",
    "bookings.csv: list the donors who are booked, by link and date, and keep it up to date each night. A "
    "day that is nearer than its link's notice has no other donors. A row with weekdays holds every week.",
)

_MOST_LISTED = 10


def next_steps(draft: Draft, stock: bool, kept: Sequence[str]) -> list[str]:
    """`kept` are the files of an earlier draft that the analyst changed."""
    if not draft.hospitals:
        return []
    count = (
        "stock.csv: list what was in the fridges at the end of the export's last day, or save your own "
        "export of it under that name. No dispatch is made while it is empty. If it has another name for "
        f"your own fridges, add the row facility,THAT NAME,{center_name(draft.hospitals)} to "
        "translations.csv."
    )
    timing = " Under days and weekdays, give how long each link takes and when it is open." if stock else ""
    return [
        *([count] if stock else []),
        *(
            f"{name}: {_KEPT_EXPORT if name == HISTORY else _KEPT_TABLE}"
            for name in kept
            if name != "stock.csv"
        ),
        "links.csv: replace the placeholders under cost_linear with what a unit costs to make and to "
        f"deliver. Add any capacity and loss.{timing}",
        *(_VAN_STEPS + _DONOR_STEPS if stock else ()),
        "demand_points.csv: replace the placeholders with what a unit short and a unit left over cost.",
        "settings.csv: give holidays (a country, such as GB or KR) and currency.",
        f"Put later exports in the folder {HISTORY}, named so that the newest comes last.",
    ]


def sections(draft: Draft) -> dict[str, list[str]]:
    """The lines under each heading that has any."""
    titled = {
        "Read from the export": draft.understood,
        "Assumed; please check": draft.assumed,
        "To answer before a plan can be made": draft.questions,
        "To answer before these products can be dispatched": draft.product_questions,
        "To fill in next": draft.next_steps,
    }
    return {title: lines for title, lines in titled.items() if lines}


def write_notes(draft: Draft, folder: Path, seal: str) -> None:
    parts = [_UNFINISHED if draft.questions else _FINISHED]
    for title, lines in (sections(draft) | {"Warnings": draft.warnings}).items():
        if lines:
            parts += [f"## {title}", "\n".join(f"- {line}" for line in lines)]
    if draft.questions:
        parts.append(seal)
    (folder / NOTES).write_text("\n\n".join(parts) + "\n", encoding="utf-8")


def is_unfinished(folder: Path) -> bool:
    notes = folder / NOTES
    return notes.is_file() and notes.read_bytes().startswith(_UNFINISHED.encode())


def describe(history: pd.DataFrame | None, draft: Draft) -> list[str]:
    """What was read from the export, in lines that an analyst can check against their own figures.

    A figure that rests on an open question is not given. `history` is None if it could not be read.
    """
    hospitals = draft.hospitals
    lines = [f"Hospitals: {len(hospitals):,} ({first_few(hospitals, len(hospitals), most=_MOST_LISTED)})"]
    if history is not None and len(history):
        order = draft.settings.get("date_order")
        if not (draft.is_open("date") or (order and order.is_open)):
            dates, period = history["date"], draft.settings["period"].value
            form = "%Y-%m" if period == "month" else "%Y-%m-%d"
            lines.append(
                f"Dates: {dates.min():{form}} to {dates.max():{form}}, {counted(dates.nunique(), period)}"
            )
            lines.append(f"Period: a plan covers one {period}")
        is_open = any(answer.is_open for answer in draft.translations.values())
        if not (is_open or draft.is_open("units") or draft.is_open("unit_id")):
            lines.append(f"Units: {history['units'].sum():,.10g}")
            lines += [
                f"Products: {_totals(history, 'product')}",
                f"Groups: {_totals(history, 'blood_group')}",
            ]
    if ignored := [header.value for name, header in draft.columns if name == IGNORE]:
        lines.append(f"Columns left out: {first_few(map(quoted, ignored), len(ignored), most=len(ignored))}")
    return lines


def _totals(history: pd.DataFrame, column: str) -> str:
    totals = history.groupby(column, observed=True)["units"].sum().sort_values(ascending=False, kind="stable")
    if list(totals.index) == [""]:
        return "not given"
    listed = (f"{name or 'blank'} {units:,.10g}" for name, units in totals.items())
    return first_few(listed, len(totals), most=_MOST_LISTED)
