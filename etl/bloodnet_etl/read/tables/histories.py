"""The exports of a history to one row a key."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from bloodnet.findings import UNKNOWN_NAME, Findings, counted, nearest, quoted, some
from bloodnet.model.arrays import Flags
from bloodnet.region.tables import HISTORY_KEYS, TABLES
from bloodnet.region.values.text import id_key, is_summary
from bloodnet_etl.read.history import (
    beside_groups,
    categorical,
    key_numbers,
    mixed_group_faults,
    one_spelling,
    overlay,
    repeated,
    stacked,
)
from bloodnet_etl.read.tables.date_columns import Dates
from bloodnet_etl.read.tables.number_columns import NumberReader
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.values import distinct_texts, read_numbers, refuse_blanks

_NO_RECORD = {"", "n/a", "na", "n.a.", "null"}
_DASHES = {"-", "–", "—", "--"}
FEW_CORRECTIONS = 5


def without_unreported(table: Table, missing_is_given: bool, findings: Findings) -> Table:
    """Demand history without the cells that hold no count. A dash may mean zero: `missing` must say."""
    units = table.cells["units"]
    dashes = units.where(_DASHES.__contains__)
    if not missing_is_given:
        fault = "a dash may mean no demand or no record. Give the setting missing: zero or skip."
        findings.refuse(*table.faults("units", dashes, lambda _: fault))
    unreported = dashes | units.where(lambda text: text.casefold() in _NO_RECORD)
    # A row with no date either may be a record that failed to split. It stays, to be refused.
    unreported &= ~table.cells["date"].blank()
    if not unreported.any():
        return table
    findings.warn("Units that are blank, a dash or n/a were taken as no record", table.lines(unreported))
    return table.take(~unreported)


class HistoryReader:
    """Reads demand_history or link_history. `ids` are the demand points, or the links, of the region."""

    def __init__(self, name: str, ids: Collection[str], numbers: NumberReader, findings: Findings) -> None:
        self.name, self.ids, self.numbers, self.findings = name, ids, numbers, findings
        self.keys = HISTORY_KEYS[name]
        self.subject, _, self.units = (column.name for column in TABLES[name] if column.required)
        self.strangers: Counter[str] = Counter()
        self.respelt: dict[str, str] = {}

    def read(self, exports: Sequence[Table], dates: Sequence[Dates]) -> pd.DataFrame:
        self._match_names({text for table in exports for text in table.cells[self.subject].texts})
        parts = [self._export(*export) for export in zip(exports, dates, strict=True)]
        history = overlay(self.name, parts)
        self._warn_of_overwritten(exports, parts, history)
        self._warn_of_strangers()
        if self.name == "demand_history":
            place = exports[0].place if len(exports) == 1 else self.name
            remedy = "Give every such row its group, or remove the total."
            self.findings.refuse(*mixed_group_faults(history, place, remedy))
        return history

    def _match_names(self, written: set[str]) -> None:
        strange = sorted(written.difference(self.ids, [""]))
        if not strange:
            return
        alike: dict[str, list[str]] = {}
        for known in self.ids:
            alike.setdefault(id_key(known), []).append(known)
        self.respelt = {name: found[0] for name in strange if len(found := alike.get(id_key(name), [])) == 1}
        for name, known in self.respelt.items():
            what = f"Names in {self.name} were matched to ids that are written a little differently"
            self.findings.warn(what, f"{quoted(name)} as {quoted(known)}")

    def _warn_of_strangers(self) -> None:
        if self.strangers:
            noun = "demand point" if self.subject == "facility" else "link"
            listed = (f"{quoted(name)}{nearest(name, self.ids)}" for name, _ in self.strangers.most_common())
            self.findings.warn(
                f"Left out {counted(self.strangers.total(), 'row')} of {self.name} {UNKNOWN_NAME} {noun}",
                some(listed, len(self.strangers)),
            )

    def _warn_of_overwritten(
        self, exports: Sequence[Table], parts: Sequence[pd.DataFrame], history: pd.DataFrame
    ) -> None:
        """A correction changes a few totals. Exports that differ in nearly all may be parts of one whole."""
        if sum(map(len, parts)) == len(history):
            return
        rows = stacked(self.name, parts)
        units = rows[self.units]
        changed = units != units.groupby(key_numbers(rows, self.keys)).transform("last")
        ends = np.cumsum([len(part) for part in parts])
        for table, its_rows in zip(exports, np.split(changed.to_numpy(), ends[:-1]), strict=True):
            if its_rows.sum() > max(FEW_CORRECTIONS, len(its_rows) / 2):
                self.findings.warn(
                    "Later exports replaced most of a file's totals with others; if they should be added, "
                    "put them in one file, or tell them apart by a product or blood_group column",
                    table.place,
                )

    def _export(self, table: Table, dates: Dates) -> pd.DataFrame:
        if not len(table):
            self.findings.warn("Histories with a header and no records", table.place)
        rows = self._typed(table, dates)
        usable = ~np.isnat(dates) & rows[self.units].notna().to_numpy()
        subjects = rows[self.subject]
        known = subjects.cat.categories.isin(self.ids)[subjects.cat.codes.to_numpy()]
        if not known.all():
            counts = subjects[~known].value_counts()
            self.strangers.update({str(name): count for name, count in counts.items() if name and count})
        usable &= known
        if "blood_group" in table.cells:
            usable &= ~self._group_totals(table, rows)
        if not usable.all():
            table, rows = table.take(usable), rows[usable].reset_index(drop=True)
        if self.name == "demand_history":
            self._check_facility_called_total(table, rows)
        return self._summed(table, rows)

    def _typed(self, table: Table, dates: Dates) -> pd.DataFrame:
        columns: dict[str, object] = {}
        for column in TABLES[self.name]:
            name = column.name
            if column.required:
                refuse_blanks(table, name, self.findings)
            if column.type == "date":
                columns[name] = dates
            elif column.is_number:
                columns[name] = read_numbers(table, column, self.numbers)
            elif name in table.cells:
                texts = distinct_texts(table, column, self.findings)
                if name == self.subject:
                    texts[:] = [self.respelt.get(text, text) for text in texts]
                columns[name] = one_spelling(name, categorical(table.cells[name].codes, texts))
            else:
                columns[name] = categorical(np.zeros(len(table), np.int8), np.array([""], object))
        return pd.DataFrame(columns, copy=False)

    def _group_totals(self, table: Table, rows: pd.DataFrame) -> Flags:
        """The rows whose group is "Total" or "All", beside the groups they sum. Alone, they have no group."""
        labelled = table.cells["blood_group"].where(is_summary)
        totals = beside_groups(rows, labelled)
        if totals.any():
            self.findings.warn("Totals rows were left out", table.lines(totals))
        if labelled.any():
            groups = rows["blood_group"].cat
            texts = np.array(["" if is_summary(group) else group for group in groups.categories], object)
            rows["blood_group"] = categorical(groups.codes.to_numpy(), texts)
        return totals

    def _check_facility_called_total(self, table: Table, rows: pd.DataFrame) -> None:
        """Where a demand point is called Total, a totals row would pass for its demand."""
        for name in filter(is_summary, rows["facility"].cat.categories):
            own = (rows["facility"] == name).to_numpy()
            if not own.any() or rows["facility"][~own].nunique() < 2:
                continue
            others = rows["units"][~own].groupby(rows["date"][~own]).sum()
            mine = rows["units"][own].groupby(rows["date"][own])
            # The totals row may stand alone, or beside the facility's own row and count that too.
            beside = mine.sum() - mine.max()
            if len(others) > 2 and np.allclose((mine.max() - beside).reindex(others.index), others):
                self.findings.refuse(
                    f"{table.lines(own)}: {quoted(name)} is a demand point, but here it is the sum of the "
                    "others. Remove the totals, or give that facility another id."
                )

    def _summed(self, table: Table, rows: pd.DataFrame) -> pd.DataFrame:
        keys = key_numbers(rows, self.keys)
        again = repeated(keys)
        if not again.any():
            return rows
        cells = pd.DataFrame(
            {str(at): c.codes for at, c in enumerate([*table.cells.values(), *table.unused])}
        )
        doubled = repeated(key_numbers(cells, list(cells.columns)))
        if doubled.any():
            what = "Rows that repeat an earlier row exactly were added to it; remove them if they are doubles"
            self.findings.warn(what, table.lines(doubled))
        if (again & ~doubled).any():
            what = f"Rows for the same {self.subject} and date were added together"
            self.findings.warn(what, table.lines(again & ~doubled))
        group = pd.factorize(keys)[0]
        totals = rows[~again].reset_index(drop=True)
        for name in set(rows.columns) - set(self.keys):
            totals[name] = np.bincount(group, rows[name].to_numpy())  # a blank leaves the total unknown
        return totals
