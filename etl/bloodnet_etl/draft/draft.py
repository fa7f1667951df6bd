"""A draft: what is known of an export so far, and what is still to be asked."""

import csv
import io
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from bloodnet.findings import Finding
from bloodnet.region.tables.settings import COUNT, IGNORE, NAME_COLUMNS
from bloodnet.region.translations import Translations

HISTORY = "demand_history"
ONE_A_COLUMN = "one a column"  # in place of the header of the facility, where each hospital has a column
Rows = list[tuple[str, ...]]  # a table to write; the first row is its header
Link = dict[str, object]  # a row of links, without its blank cells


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
    other_columns: Rows = field(default_factory=list)  # the rows of columns.csv for other tables
    translations: dict[tuple[str, str], Answer] = field(default_factory=dict)  # by column and value
    settings: dict[str, Answer] = field(default_factory=dict)
    hospitals: list[str] = field(default_factory=list)  # none, until the export can be laid out
    products: list[str] = field(default_factory=list)  # under the names that they are planned by
    unnamed_product: str = ""  # that of an export with no column for it
    shelf_lives: dict[str, str] = field(default_factory=dict)  # those that the analyst gave, by `id_key`
    needs_another_export: bool = False  # a question is answered in the export itself, and not in a table
    has_no_facility_column: bool = False  # the analyst said so, by deleting that row of columns.csv
    findings: list[Finding] = field(default_factory=list)
    # Sentences for the analyst.
    understood: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)  # each must be answered before a plan can be made
    product_questions: list[str] = field(default_factory=list)  # these hold up only the products they name
    next_steps: list[str] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        return [finding.text for finding in self.findings]

    def is_open(self, column: str) -> bool:
        return any(name == column and header.is_open for name, header in self.columns)

    def translator(self, provisional: bool = False) -> Translations:
        """The translations so far, each leading to its last name. `provisional` adds guesses."""
        rows = [
            (*key, means.value)
            for key, means in self.translations.items()
            if provisional or not means.is_open
        ]
        steps = Translations(pd.DataFrame(rows))

        def last_name(column: str, name: str) -> str:
            for _ in rows if column in NAME_COLUMNS else ():
                if name == (name := steps.as_given(column, name)):
                    break
            return name.casefold() if name.casefold() in (IGNORE, COUNT) else name

        return Translations(
            pd.DataFrame([(column, text, last_name(column, means)) for column, text, means in rows])
        )

    @property
    def is_blocked(self) -> bool:
        """Whether a question must be answered before even the hospitals can be listed."""
        answers = [*(header for _, header in self.columns), *self.settings.values()]
        has_no_guess = any(answer.is_open and not answer.value for answer in answers)
        return self.needs_another_export or self.is_open("facility") or has_no_guess

    def config_tables(self, provisional: bool = False) -> dict[str, Rows]:
        """The tables columns, translations and settings, if they have rows or questions.

        `provisional` adds guesses.
        """
        tables: dict[str, Rows] = {
            "columns": [
                ("table", "column", "header"),
                *((HISTORY, name, header.text(provisional)) for name, header in self.columns),
                *self.other_columns,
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
        asked = {question.partition(".csv")[0] for question in self.questions}
        return {name: rows for name, rows in tables.items() if len(rows) > 1 or name in asked}


def as_row(*cells: str) -> str:
    """A row to type into a CSV file. A cell that holds a comma is in quotes."""
    csv.writer(text := io.StringIO(), lineterminator="").writerow(cells)
    return text.getvalue()
