"""What the analyst is told of a draft, in the terminal and in the region's README."""

from pathlib import Path

from bloodnet_etl.draft.draft import HISTORY, Draft
from bloodnet_etl.draft.network import center_name

NOTES = "README.md"
_FINISHED = "# A region drafted by bloodnet init"
_UNFINISHED = "# An unfinished draft. Answer below, and give the same bloodnet init command again"


def next_steps(draft: Draft, stock: bool) -> list[str]:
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
        *[count] * stock,
        *draft.next_steps,
        "links.csv: replace the placeholders under cost_linear with what a unit costs to make and to "
        f"deliver. Add any capacity and loss.{timing}",
        "demand_points.csv: replace the placeholders with what a unit short and a unit left over cost.",
        "settings.csv: give holidays (a country, such as GB or KR) and currency.",
        f"Put later exports in the folder {HISTORY}, named so that the newest comes last.",
    ]


def sections(draft: Draft) -> dict[str, list[str]]:
    """Each heading that has lines, with them."""
    titled = {
        "Read from the export": draft.understood,
        "Assumed; please check": draft.assumed,
        "To answer before a plan can be made": draft.questions,
        "To fill in next": draft.next_steps,
    }
    return {title: lines for title, lines in titled.items() if lines}


def write_notes(draft: Draft, folder: Path) -> None:
    parts = [_FINISHED if draft.hospitals else _UNFINISHED]
    for title, lines in (sections(draft) | {"Warnings": draft.warnings}).items():
        if lines:
            parts += [f"## {title}", "\n".join(f"- {line}" for line in lines)]
    (folder / NOTES).write_text("\n\n".join(parts) + "\n", encoding="utf-8")


def is_unfinished(folder: Path) -> bool:
    notes = folder / NOTES
    return notes.is_file() and notes.read_bytes().startswith(_UNFINISHED.encode())
