"""Reports that write a facility, product or date only once, at the top of its section of rows.

A blank is taken to mean "as above" only where the whole column is written that way.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import quoted
from bloodnet.model.arrays import Flags, Ints, sums_at
from bloodnet.region.values.blood import blood_group
from bloodnet.region.values.dates import is_date
from bloodnet.region.values.text import (
    id_key,
    is_summary,
    is_total,
    may_be_name_or_summary,
    without_summary_words,
)
from bloodnet_etl.read.files.grid import Cells, Grid, objects
from bloodnet_etl.read.tables.headers import Vocabulary
from bloodnet_etl.read.tables.headings import filled_cells, names_facility
from bloodnet_etl.read.tables.profile import HALF
from bloodnet_etl.read.tables.shape import Shape
from bloodnet_etl.read.tables.summaries import amounts, row_keys
from bloodnet_etl.read.tables.table import constant_cells

_FEWEST_BLANKS = 2  # one blank is likelier a slip
_HEADINGS = -1  # stands for the position of the facilities, where only headings give them


class Sections:
    """Fills in the blanks of such a report, among the `rows` that may be records.

    Attributes:
        columns: By position, each column with what its blanks stand for.
        filled: The declared columns in which blanks were filled, each with those rows.
        summaries: The rows that only head a section, or sum it up.
    """

    def __init__(self, grid: Grid, shape: Shape, vocabulary: Vocabulary, rows: Flags) -> None:
        self.grid, self.shape, self.vocabulary, self.rows = grid, shape, vocabulary, rows
        self.columns = dict(enumerate(grid.columns))
        self.labels = {at: name for name, at in shape.position.items() if at not in shape.counts}
        self.labels |= dict.fromkeys(shape.date_parts, "date")
        self.facility_at = shape.position.get("facility", _HEADINGS)
        self.filled: dict[str, Flags] = {}
        self.summaries = np.zeros(grid.height, bool)
        self.is_stock = not vocabulary.declared.history_key
        # In a list of bags, a blank date may be that of a bag that was never issued.
        has_dates = not self.is_stock and shape.counts and "status" not in shape.found
        names = ("facility", "product", *(("date", "year", "month") if has_dates else ()))
        gappy = [at for at, name in self.labels.items() if name in names and (rows & self._blank(at)).any()]
        if gappy or shape.headings:
            self._fill_all(sorted({*gappy, self.facility_at} if shape.headings else gappy))

    @property
    def filled_grid(self) -> Grid:
        return replace(self.grid, columns=[self.columns[at] for at in range(len(self.grid.columns))])

    @property
    def facilities(self) -> Cells | None:
        """Each row's facility, where no column is for it."""
        return self.columns.get(_HEADINGS)

    def _blank(self, at: int) -> Flags:
        return self.columns[at].blank()

    def _fill_all(self, gappy: list[int]) -> None:
        if self.shape.headings:
            self.labels[self.facility_at] = "facility"
            self.columns[self.facility_at] = self._with_headings()
        self.subtotals = self._labelled_subtotals()
        written: Ints = np.array([~self._blank(at) for at in self.labels]).sum(axis=0)
        self.records = self.rows & ~self.subtotals & (written > 0)
        heads = {at: self._heads(at, written) for at in gappy}
        self.records &= ~np.any([*heads.values()], axis=0)
        outer_starts, sections = np.zeros(self.grid.height, bool), {}
        for at in gappy:
            starts = heads[at] | (self.records & ~self._blank(at))
            if self._is_written_once(at, starts, bool(heads[at].any()), outer_starts):
                outer_starts = outer_starts | starts
                sections[at] = self._fill(at, starts, outer_starts)
                self.summaries |= heads[at]
        for at, first_rows in sections.items():
            self._check(at, first_rows)
        if sections:
            self.summaries |= self.subtotals | self._unlabelled_subtotals(written == 0, outer_starts)
            self._check_other_headings()
            self._check_products()
            self._check_statuses(outer_starts)

    def _with_headings(self) -> Cells:
        height, headings = self.grid.height, self.shape.headings
        column = self.columns.get(self.facility_at) or constant_cells("", height)
        source = np.arange(height)
        source[list(headings)] = height + np.arange(len(headings))
        return Cells.joined([column, Cells.of(objects(headings.values()))]).take(source)

    def _labelled_subtotals(self) -> Flags:
        """The rows with a label such as Total in place of a name, and those that lack a name beside one."""
        lacking = np.flatnonzero(self.rows & np.any([self._blank(at) for at in self.labels], axis=0))
        found = np.zeros(self.grid.height, bool)
        for at, column in self.columns.items():
            if at == self.facility_at:
                # The first row of a hospital called Media has all its other labels.
                alone = np.all([self._blank(other) for other in self.labels if other != at], axis=0)
                is_name = column.where(self._is_facility) | (column.where(may_be_name_or_summary) & ~alone)
                found |= self.rows & column.where(is_summary) & ~is_name
            elif at not in self.shape.counts:
                test = is_summary if at in self.labels or at == 0 else is_total
                found[lacking] |= column.take(lacking).where(test)
        return found

    def _is_facility(self, text: str) -> bool:
        return id_key(text) in self.vocabulary.facilities

    def _heads(self, at: int, written: Ints) -> Flags:
        """The rows that hold just a section's name, perhaps with the sums of the rows below."""
        heads, blank = np.zeros(self.grid.height, bool), self._blank(at)
        if at == self.facility_at and self.shape.headings:
            heads[list(self.shape.headings)] = True
        elif self.labels[at] in ("facility", "product"):
            section = last_marked(self.records & ~blank) + 1
            # A row of one label among rows of more heads a section within this one.
            below = self.records & blank
            is_inner = np.any([self._blank(other) for other in self.labels if other > at][-1:], axis=0)
            heads = self.records & ~blank & (written == 1) & np.isin(section, section[below])
            heads &= self._hold_sums(section, below & ~is_inner) | self._hold_sums(section, below)
        return heads

    def _hold_sums(self, section: Ints, parts: Flags) -> Flags:
        """The rows in which each count is blank, or is the sum of the `parts` of the row's section."""
        holds = np.ones(self.grid.height, bool)
        for at in self.shape.counts:
            counts = amounts(self.columns[at])
            sums = sums_at(section[parts], np.nan_to_num(counts[parts]), int(section.max()) + 1)
            holds &= self._blank(at) | np.isclose(counts, sums[section])
        return holds

    def _unlabelled_subtotals(self, unlabelled: Flags, starts: Flags) -> Flags:
        if not self.shape.counts:
            return np.zeros(self.grid.height, bool)
        by_facility = self.filled.get("facility")
        first_rows = starts if by_facility is None else starts & ~by_facility
        sections = (last_marked(starts) + 1, last_marked(first_rows) + 1, np.zeros(self.grid.height, np.intp))
        hold_sums: Flags = np.any([self._hold_sums(section, self.records) for section in sections], axis=0)
        return self.rows & unlabelled & hold_sums

    def _is_written_once(self, at: int, starts: Flags, has_heads: bool, outer_starts: Flags) -> bool:
        """Whether a column names each section once, and is not just one with a few blanks."""
        rows = np.flatnonzero(self.records | starts)
        is_start, codes = starts[rows], self.columns[at].codes[rows]
        if not len(rows) or not is_start[0] or is_start.all():
            return False
        if has_heads:
            return True
        if (is_start[1:] & (codes[1:] == codes[:-1]) & ~outer_starts[rows[1:]]).any():
            return False
        if at != self.facility_at and self.filled:
            return True
        if self.labels[at] == "product" and not 1 < len(set(codes[is_start])) == is_start.sum():
            return False  # a blank may stand for the usual product
        blanks, longer = int((~is_start).sum()), int((is_start[:-1] & ~is_start[1:]).sum())
        return blanks >= _FEWEST_BLANKS and (blanks >= HALF * len(rows) or longer > HALF * is_start.sum())

    def _fill(self, at: int, starts: Flags, outer_starts: Flags) -> Ints:
        """Fill the blanks that no wider section parts from their name. Returns the row of each row's name."""
        own = np.arange(self.grid.height)
        first_rows = last_marked(starts)
        filled = self.records & ~starts & (first_rows == last_marked(outer_starts))
        source = np.where(filled, first_rows, own)
        self.columns[at] = self.columns[at].take(source)
        self.filled[self.labels[at]] = filled | self.filled.get(self.labels[at], False)
        return source

    def _check(self, at: int, first_rows: Ints) -> None:
        """Refuse a filled row that looks like the first of a section whose name is missing."""
        rows = np.flatnonzero(self.records)
        is_filled, section = first_rows[rows] != rows, first_rows[rows]
        ended = last_marked(self.subtotals & ~self.grid.columns[max(at, 0)].blank())[rows] > section
        has_headings = at == self.facility_at and bool(self.shape.headings)
        doubts = {"it follows that section's total": ended & (not has_headings)}
        if self.shape.counts and "unit_id" not in self.shape.found and not has_headings:
            keys = self._keys(rows, section, [p for p in self.columns if p not in self.shape.counts])
            # Two issues on one day may have a row each.
            follows_its_like = (keys == np.roll(keys, 1)) & (self.labels[at] != "date")
            doubts["that section has such a row already"] = pd.Index(keys).duplicated() & ~follows_its_like
        if self.is_stock and at == self.facility_at:
            doubts["a gap or a total parts it from that section"] = self._after_gap(rows, section)
        for why, doubtful in doubts.items():
            if (doubtful := doubtful & is_filled).any():
                row, name = int(rows[np.argmax(doubtful)]), self.labels[at]
                raise InputError(
                    f"{self.grid.place}, row {row + 1}: has no {name}, and may not belong under "
                    f"{quoted(self.columns[at].text(row))} in row {first_rows[row] + 1}, as {why}. Write the "
                    f"{name} in {'a heading above it' if has_headings else 'this row'}."
                )

    def _keys(self, rows: Ints, section: Ints, positions: list[int]) -> Ints:
        return row_keys(section, (self.columns[at].take(rows) for at in positions))

    def _after_gap(self, rows: Ints, section: Ints) -> Flags:
        """The records that follow a gap in their section, unless it plainly ends just a product or group."""
        kinds = [at for at, name in self.labels.items() if name in ("product", "blood_group", "abo", "rh")]
        is_new = ~pd.Index(self._keys(rows, section, kinds)).duplicated()
        is_empty = np.all([column.blank() for column in self.grid.columns], axis=0)
        gaps = is_empty | (self.rows & ~self.records & ~self.summaries)
        parted = (last_marked(gaps)[rows] > np.roll(rows, 1)) & (section == np.roll(section, 1))
        parted[0] = False
        for place in np.flatnonzero(parted & is_new):
            before, row = int(rows[place - 1]), int(rows[place])
            ended = {id_key(self.columns[at].text(before)) for at in kinds} - {""}
            totals = [self.grid.row(int(at)) for at in range(before, row) if self.subtotals[at]]
            names = [{id_key(without_summary_words(text)) for text in cells} & ended for cells in totals]
            parted[place] = not (self.shape.headings or (names and all(names)))
        return np.asarray(parted)

    def _check_other_headings(self) -> None:
        """Refuse a row that may head something else, as the records below it would pass for more above it."""
        filled = filled_cells(self.grid)
        if "facility" in self.filled:  # one with no rows
            self.summaries |= (
                self.records & (filled == 1) & ~self._blank(self.facility_at) & ~self.filled["facility"]
            )
        rows = np.flatnonzero(self.records & ~self.summaries)
        odd = filled[rows] == 1
        odd[odd] = [
            not any(is_date(text) or text.isdigit() for text in self.grid.row(at)) for at in rows[odd]
        ]
        odd &= not self.shape.across or "product" not in self.shape.found
        if self.shape.headings and len(rows):
            texts = self.grid.row(max(self.shape.headings))
            column = self.grid.columns[next(at for at, text in enumerate(texts) if text)].take(rows)
            odd |= column.where(self._names_facility)
            odd |= self.is_stock and not self.shape.across and filled[rows] <= HALF * np.median(filled[rows])
        if odd.any():
            row = int(rows[np.argmax(odd)])
            raise InputError(
                f"{self.grid.place}, row {row + 1}: {quoted(next(filter(None, self.grid.row(row))))} is "
                "neither a whole record nor a facility's name alone. If it heads the rows below, write it in "
                "each of them, in a column."
            )

    def _names_facility(self, text: str) -> bool:
        return not (text.isdigit() or blood_group(text)) and names_facility(text, self.vocabulary)

    def _check_products(self) -> None:
        """In such a report a blank product is no record's own, so one that is left cannot pass as none."""
        if "product" in self.shape.found:
            blank = self._blank(self.shape.position["product"])[self.records]
            if blank.any() and not blank.all():
                row = np.flatnonzero(self.records)[np.argmax(blank)]
                raise InputError(f"{self.grid.place}, row {row + 1}: has no product. Fill it in.")

    def _check_statuses(self, starts: Flags) -> None:
        """Refuse a status that is written only where a section starts: it may stand for all of it."""
        if "status" in self.shape.found:
            written = self.records & ~self._blank(self.shape.position["status"])
            if written.any() and not (written & ~starts).any():
                row = int(np.argmax(self.records & ~starts))
                raise InputError(
                    f"{self.grid.place}, row {row + 1}: has no status, and may have that of its section's "
                    "first row. Write the status in each row."
                )


def last_marked(marked: Flags) -> Ints:
    """For each row, the last marked row at or above it; -1 where there is none."""
    return np.maximum.accumulate(np.where(marked, np.arange(len(marked)), -1))
