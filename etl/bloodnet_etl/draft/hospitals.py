"""Which of an export's columns may name its hospitals. Measures and the ids of other things never do."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bloodnet_etl.draft.samples import QUANTITY_WORDS, ColumnSample, is_measure, number_in
from bloodnet_etl.read.tables.profile import HALF

_FEW_NAMES = 10  # so few may be hospitals even if none repeats
_FEWEST_ROWS_A_HOSPITAL = 5  # an id with fewer rows, in an export of many dates, is likelier a patient's
_DATES_A_ROW = 4  # in a short export, a hospital has a row for at least one date in so many
_DATE_COLUMNS = ("date", "year", "month", "day")


@dataclass(frozen=True)
class HospitalSearch:
    """Weighs a column against those that were `found` already, by declared column."""

    found: Mapping[str, ColumnSample]
    vague: Sequence[ColumnSample]  # those that the reader would take by their header alone, such as Name
    dates_across: bool

    def may_hold_hospitals(self, sample: ColumnSample) -> bool:
        if not sample.may_name_hospitals():
            return False
        is_varied = sample.distinct > 1 and not self._identifies_rows(sample)
        if not sample.holds_numbers():
            return is_varied or sample.names_hospitals() or (sample in self.vague and sample.distinct == 1)
        is_headed = sample.is_headed_as_id() or (
            sample.names_hospitals() and not sample.header_has(QUANTITY_WORDS)
        )
        if self.dates_across:
            return is_varied and is_headed
        dates, rows = self._count_distinct(_DATE_COLUMNS)
        if is_headed:  # unless each date has one row, as where each hospital has a column
            return is_varied and dates < rows
        # Ids recur on most dates, and counts are mostly more varied.
        recurs = sample.filled_rows >= HALF * sample.distinct * dates
        return is_varied and recurs and not (is_measure(sample.header) or self._tells_rows_apart())

    def likely_among(self, possible: list[ColumnSample]) -> list[ColumnSample]:
        likely = [sample for sample in possible if sample.names_hospitals()]
        if len(likely) > 1 and len({sample.distinct for sample in likely}) == 1:  # a code and a name
            return [max(likely, key=lambda sample: sum(map(str.isalpha, sample.cells.text(0))))]
        # With dates across, a row's number is no rival of its name.
        labels = [s for s in possible if not (self.dates_across and s.holds_numbers())] or possible
        if not likely and len(labels) == 1 and (self.dates_across or labels[0] in self.vague):
            return [] if labels[0].row_share(is_measure) >= HALF else labels
        return likely

    def may_be_patients(self, sample: ColumnSample) -> bool:
        """Whether its values recur too seldom for hospitals. "Hospital No" may be the patient's."""
        most = max(_FEW_NAMES, sample.filled_rows / self._fewest_rows())
        return sample.distinct > most and (sample.has_digits() or sample in self.vague)

    def are_hospitals(self, counts: Sequence[ColumnSample]) -> bool:
        """With hospitals across, each date has one row, and no column is a measure or the others' sum."""
        units = np.nan_to_num([np.array([*map(number_in, s.by_row.texts)])[s.by_row.codes] for s in counts])
        has_total = len(counts) > 2 and np.isclose(2 * units, units.sum(axis=0)).all(axis=1).any()
        return self._tells_rows_apart() and not (has_total or any(is_measure(s.header) for s in counts))

    def _identifies_rows(self, sample: ColumnSample) -> bool:
        """Whether it hardly repeats, as order numbers do. Hospitals need not, in a pivot or on one day."""
        return sample.distinct > max(_FEW_NAMES, HALF * sample.filled_rows) and self._fewest_rows() > 1

    def _fewest_rows(self) -> float:
        """How many rows a hospital has at the least, on average."""
        dates = max((self.found[name].distinct for name in _DATE_COLUMNS if name in self.found), default=1)
        return min(max(dates / _DATES_A_ROW, 1), _FEWEST_ROWS_A_HOSPITAL)

    def _count_distinct(self, names: Collection[str]) -> tuple[int, int]:
        """How many dated rows differ in these columns, as far as they were found; and how many there are."""
        dated = [self.found[name].has_value for name in _DATE_COLUMNS if name in self.found]
        if not dated:
            return 0, 0
        codes = np.array([self.found[name].by_row.codes for name in names if name in self.found])
        rows = codes[:, np.any(dated, axis=0)]
        return np.unique(rows, axis=1).shape[1], rows.shape[1]

    def _tells_rows_apart(self) -> bool:
        """Whether the columns that were found, such as the date and the product, leave no two rows alike."""
        distinct, rows = self._count_distinct(self.found.keys() - {"units", "unit_id"})
        return distinct == rows
