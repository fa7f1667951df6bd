"""A draft: what is known of an export so far, its files, and the answers that the analyst types in them."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from bloodnet.errors import InputError
from bloodnet.findings import Finding, FindingLog
from bloodnet.region.rules import parse_value
from bloodnet.region.tables.settings import SETTINGS
from bloodnet.region.values.text import clean
from bloodnet_etl.read.loading import Loader
from bloodnet_etl.read.sources import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, exports_in, opening, read_bytes

HISTORY = "demand_history"
Rows = list[tuple[str, ...]]  # a table to write; the first row is its header


class Answer(NamedTuple):
    """A cell of the drafted tables.

    An *open* one is a question for the analyst, and is written blank. Its `value` is then a provisional
    guess, if there is one, which lets the drafting go on.
    """

    value: str
    is_open: bool = False

    def text(self, provisional: bool) -> str:
        return self.value if provisional or not self.is_open else ""


@dataclass
class Draft:
    columns: list[tuple[str, Answer]] = field(default_factory=list)  # each declared column, and its header
    translations: dict[tuple[str, str], Answer] = field(default_factory=dict)  # by column and value
    settings: dict[str, Answer] = field(default_factory=dict)
    hospitals: list[str] = field(default_factory=list)  # none, until the export can be laid out
    products: list[str] = field(default_factory=list)  # under the names that they are planned by
    has_no_facility_column: bool = False  # the analyst said so, by deleting that row of columns.csv
    findings: list[Finding] = field(default_factory=list)
    # Sentences for the analyst.
    understood: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)  # each must be answered before a plan can be made
    next_steps: list[str] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        return [finding.text for finding in self.findings]

    def is_open(self, column: str) -> bool:
        return any(name == column and header.is_open for name, header in self.columns)

    @property
    def is_blocked(self) -> bool:
        """Whether a question must be answered before even the hospitals can be listed."""
        answers = [*(header for _, header in self.columns), *self.settings.values()]
        return self.is_open("facility") or any(answer.is_open and not answer.value for answer in answers)

    def config_tables(self, provisional: bool = False) -> dict[str, Rows]:
        """The tables columns, translations and settings, if they have rows. `provisional` adds guesses."""
        tables: dict[str, Rows] = {
            "columns": [
                ("table", "column", "header"),
                *((HISTORY, name, header.text(provisional)) for name, header in self.columns),
            ],
            "translations": [
                ("column", "value", "means"),
                *((*key, means.text(provisional)) for key, means in self.translations.items()),
            ],
            "settings": [
                ("setting", "value"),
                *((name, value.text(provisional)) for name, value in self.settings.items()),
            ],
        }
        return {name: rows for name, rows in tables.items() if len(rows) > 1}


def copy_exports(export: Path, folder: Path, findings: FindingLog) -> list[Path]:
    """Copy a file, or a folder's exports, to the folder `demand_history`, where later ones can join them."""
    shown = clean(str(export))
    with opening(export):
        if not export.exists():
            raise InputError(f"{shown}: no such file or folder. Check the path.")
        files = exports_in(export, findings) if export.is_dir() else [export]
    findings.raise_faults()
    if not files:
        raise InputError(
            f"{shown}: holds no export. Give a .csv, .xlsx or similar file, or a folder of them."
        )
    (folder / HISTORY).mkdir()
    copies = [folder / HISTORY / (file.name if export.is_dir() else _name_of_copy(file)) for file in files]
    for file, copy in zip(files, copies, strict=True):
        copy.write_bytes(read_bytes(file, clean(str(file))))
    return copies


def _name_of_copy(file: Path) -> str:
    """A name that sorts first, since where exports overlap, the file whose name sorts last wins.

    The reader recognizes a file's format by its content, but skips a name with an unknown suffix.
    """
    return f"0 {file.name}" + ("" if file.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES else ".csv")


def write_tables(tables: Mapping[str, Rows], folder: Path) -> None:
    for name, rows in tables.items():
        # The byte-order mark is how Excel knows UTF-8.
        with (folder / f"{name}.csv").open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file).writerows([map(_as_text, row) for row in rows])


def _as_text(cell: str) -> str:
    """A space in front keeps Excel from running a name as a formula. The reader drops it."""
    return f" {cell}" if cell.startswith(("=", "+", "-", "@")) else cell


def read_answers(folder: Path) -> Draft:
    """The analyst's answers, from the columns.csv and settings.csv of an unfinished draft."""
    draft, findings = Draft(), FindingLog()

    def rows(name: str, *columns: str) -> list[tuple[str, ...]]:
        if not (file := folder / f"{name}.csv").exists():
            return []
        (table,) = Loader(findings).from_file(file, file.name, name)
        return list(zip(*(table.cells[column].all_texts() for column in columns), strict=True))

    columns = rows("columns", "column", "header")
    # A row that was left blank is asked for again. That of the facility may be deleted, to say there is none.
    draft.columns = [(column, Answer(header)) for column, header in columns if header]
    draft.has_no_facility_column = (folder / "columns.csv").exists() and all(
        row[0] != "facility" for row in columns
    )
    for name, value in rows("settings", "setting", "value"):
        if value:
            spelt = str(parse_value(SETTINGS[name], value)) if name in SETTINGS else value
            draft.settings[name] = Answer(spelt)
    findings.raise_faults()
    return draft
