"""What has been worked out about an export so far, and what is still open."""

from dataclasses import dataclass, field
from typing import NamedTuple

from bloodnet.findings import Finding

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
        """Those of `columns`, `translations` and `settings` with rows. `provisional` fills in guesses."""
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
