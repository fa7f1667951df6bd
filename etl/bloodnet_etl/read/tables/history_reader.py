"""Each export of a history to one total a key, such as a facility, date, product and group."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bloodnet.findings import Code, FindingLog, counted, first_few, nearest, quoted
from bloodnet.model.arrays import Flags
from bloodnet.region.histories import (
    Days,
    categorical,
    empty_history,
    key_numbers,
    renamed,
    repeated,
    stacked,
    summed,
    where,
)
from bloodnet.region.tables import HISTORY_KEYS, TABLES
from bloodnet.region.translations import Translations, meant_names
from bloodnet.region.values.blood import UNKNOWN_GROUP
from bloodnet.region.values.dates import is_date
from bloodnet.region.values.text import DASHES, id_key, is_summary, spreadsheet_error
from bloodnet_etl.read.overlaps.export import Export
from bloodnet_etl.read.overlaps.mismatches import beside_groups
from bloodnet_etl.read.overlaps.repeated_bags import ExportListing, each_bag_once
from bloodnet_etl.read.tables.added_rows import check_added_rows, check_statuses
from bloodnet_etl.read.tables.config_tables import has_ignored_status, without_ignored_names
from bloodnet_etl.read.tables.history_dates import by_last_day
from bloodnet_etl.read.tables.number_columns import NumberReader
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.typed_columns import distinct_texts, read_numbers, refuse_blanks, warn_of_totals
from bloodnet_etl.read.tables.ward_names import wards_of

_NO_RECORD = {"", "n/a", "na", "n.a.", "null"}


@dataclass
class HistoryReader:
    """Reads demand_history or link_history."""

    name: str
    ids: Collection[str]  # the region's demand points, or its links
    period: str
    as_of: str | None  # the setting, after which no row is planned
    translations: Translations
    numbers: NumberReader
    findings: FindingLog

    def __post_init__(self) -> None:
        self.keys = HISTORY_KEYS[self.name]
        self.subject, _, self.units = (column.name for column in TABLES[self.name] if column.required)
        self.respelt: dict[str, str] = {}
        self.namers = {name: self.translations.stored_namer(name) for name in ("product", "blood_group")}
        self._left_out = [empty_history(self.name)]

    def read(self, tables: Sequence[Table], dates: Sequence[Days]) -> list[Export]:
        """An export for each table, with the rows of the region's own demand points or links."""
        self._match_names({text for table in tables for text in table.cells[self.subject].texts})
        listings = [self._listing(*export) for export in zip(tables, dates, strict=True)]
        self._warn_of_unknown_names()
        # A bag that two wards list was demand in each, and one's export is no later part of the other's.
        for series in dict.fromkeys(table.series for table in tables):
            own = [at for at, table in enumerate(tables) if table.series == series]
            for at, listing in zip(
                own, each_bag_once([listings[at] for at in own], self.findings), strict=True
            ):
                listings[at] = listing
        return [self._export(listing, is_alone=len(listings) == 1) for listing in listings]

    @property
    def left_out(self) -> pd.DataFrame:
        """The rows that were read for facilities or links that the region does not have, translated."""
        return meant_names(stacked(self._left_out), self.translations)

    def _is_known(self, name: str) -> bool:
        return self.translations.name(self.subject, name) in self.ids

    def _match_names(self, written: set[str]) -> None:
        """Match each unknown name to the one id that differs from it only in case or spacing."""
        unmatched = sorted(
            name
            for name in written
            if name and not self._is_known(name) and not self.translations.means(self.subject, name)
        )
        if not unmatched:
            return
        alike: dict[str, list[str]] = {}
        for known in self.ids:
            alike.setdefault(id_key(known), []).append(known)
        self.respelt = {
            name: found[0] for name in unmatched if len(found := alike.get(id_key(name), [])) == 1
        }
        for name, known in self.respelt.items():
            what = f"Names in {self.name} were matched to ids that are written a little differently"
            self.findings.warn(Code.NAMES_RESPELT, self.name, what, f"{quoted(name)} as {quoted(known)}")

    def _warn_of_unknown_names(self) -> None:
        counts = self.left_out[self.subject].value_counts()
        counts = counts[(counts > 0) & (counts.index != "")]
        if len(counts):
            noun = "demand point" if self.subject == "facility" else "link"
            listed = (f"{quoted(name)}{nearest(name, self.ids)}" for name in counts.index)
            self.findings.warn(
                Code.HISTORY_OF_UNKNOWN_NAME,
                self.name,
                f"Left out {counted(int(counts.sum()), 'row')} of {self.name} for an unknown {noun}",
                first_few(listed, len(counts)),
            )

    def _listing(self, table: Table, dates: Days) -> ExportListing:
        """The table's usable records, parsed but not yet added up."""
        if not len(table):
            self.findings.warn(
                Code.NO_RECORDS, self.name, "Histories with a header and no records", table.place
            )
        if self.as_of:
            table = replace(table, unplanned=~table.planned | (dates > np.datetime64(self.as_of)))
        ends, period = by_last_day(table, dates, self.period, self.findings)
        rows, unreadable = self._typed(table, ends)
        is_counted = ~has_ignored_status(table, self.translations)
        known = where(rows[self.subject], self._is_known)
        if not known.all():
            self._left_out.append(rows[~known & is_counted])
        unreadable |= np.isnat(dates) | (rows[self.units].isna().to_numpy() & is_counted)
        if (passed_over := unreadable & known & is_counted & ~table.planned).any():
            what = "Rows with a cell that cannot be read were left out, as the plan does not use them"
            self.findings.warn(Code.UNPLANNED_ROWS_LEFT_OUT, self.name, what, table.lines(passed_over))
        usable = known & ~unreadable & ~np.isnat(ends)
        if "status" in table.cells:
            check_statuses(table, rows[self.units].to_numpy(), self.translations, self.findings)
        if "blood_group" in table.cells:
            usable &= ~self._group_totals(table, rows)
        listing = ExportListing(table, rows, is_counted, period)
        return listing if usable.all() else listing.take(usable)

    def _typed(self, table: Table, dates: Days) -> tuple[pd.DataFrame, Flags]:
        """The table's values, and which of its records have a name that cannot be read."""
        columns: dict[str, object] = {}
        unreadable = np.zeros(len(table), bool)
        for column in table.declared.kept_columns:
            name = column.name
            if column.required:
                refuse_blanks(table, name, self.findings)
            if column.type == "date":
                columns[name] = dates
            elif column.is_number:
                columns[name] = read_numbers(table, column, self.numbers)
            elif name in table.cells:
                cells, texts = table.cells[name], distinct_texts(table, column, self.findings)
                if (refused := texts != cells.texts).any():
                    unreadable |= refused[cells.codes]
                texts[:] = [
                    self.namers[name](t) if name in self.namers else self.respelt.get(t, t) for t in texts
                ]
                columns[name] = categorical(cells.codes, texts)
            else:
                columns[name] = categorical(np.zeros(len(table), np.int8), np.array([""], object))
        return pd.DataFrame(columns, copy=False), unreadable

    def _group_totals(self, table: Table, rows: pd.DataFrame) -> Flags:
        """The rows to leave out, as their group is "Total" or "All" beside the groups that they sum.

        Such a row on its own stays, with no group. The groups are changed in `rows` itself.
        """
        labelled, blank = table.cells["blood_group"].where(is_summary), table.cells["blood_group"].blank()
        totals = beside_groups(rows, labelled)
        warn_of_totals(table, totals, self.findings)
        if labelled.any():
            rows["blood_group"] = renamed(
                rows["blood_group"], lambda group: "" if is_summary(group) else group
            )
        if table.row_is_a_unit and blank.any() and not blank.all():  # one bag is no total
            self.findings.warn(
                Code.BAGS_WITHOUT_GROUP,
                self.name,
                f"Bags with no blood group were given the group {UNKNOWN_GROUP}",
                table.lines(blank),
            )
            rows["blood_group"] = renamed(rows["blood_group"], lambda group: group or UNKNOWN_GROUP)
        elif (unplanned := beside_groups(rows, blank) & ~table.planned).any():
            what = "Rows with no blood group were left out, as the plan does not use them"
            self.findings.warn(Code.UNPLANNED_ROWS_LEFT_OUT, self.name, what, table.lines(unplanned))
            totals |= unplanned
        return totals

    def _export(self, listing: ExportListing, is_alone: bool) -> Export:
        """The listing's totals by key."""
        withdrawn = empty_history(self.name)
        lists_bags = listing.lists_bags
        bags = [listing.table.cells["unit_id"].texts] if lists_bags and not is_alone else []
        if not listing.is_counted.all():
            withdrawn = summed(listing.rows[~listing.is_counted].fillna({self.units: 0}), self.keys)
            listing = listing.take(listing.is_counted)
        table, rows = listing.table, listing.rows
        if self.name == "demand_history":
            self._check_facility_called_total(table, rows)
        check_added_rows(table, rows, key_numbers(rows, self.keys), self.findings)
        if listing.earlier_that_day is not None:
            rows = stacked([listing.earlier_that_day, rows])
        export = Export(table.place, summed(rows, self.keys), withdrawn, listing.period, lists_bags)
        return replace(export, series=table.series, wards=wards_of(table), bags=bags)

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
                doubt = "it is the sum of the others"
            elif table.across == "date" and repeated(key_numbers(rows[own], self.keys)).any():
                doubt = "it has two rows, and one may be a summary"
            else:
                continue
            self.findings.refuse(
                f"{table.lines(own)}: {quoted(name)} is a demand point, but here {doubt}. Remove the "
                "summary, or give that facility another id."
            )


def planned_demand(
    table: Table,
    demand_points: Collection[str],
    products: Collection[str],
    translations: Translations,
    missing_is_given: bool,
    findings: FindingLog,
) -> Table:
    """Demand history without ignored and unreported rows, and with the rows marked that no plan uses.

    A bad cell in a marked row is no reason to refuse the load. With no `demand_points`, or no `products`, any
    may be planned.
    """
    table = _with_unplanned(without_ignored_names(table, translations), demand_points, products, translations)
    return _without_unreported(table, missing_is_given, findings)


def _with_unplanned(
    table: Table, demand_points: Collection[str], products: Collection[str], translations: Translations
) -> Table:
    """Marks the rows of another product or facility, and those of an ignored status."""
    unplanned = has_ignored_status(table, translations)
    for column, planned in (("facility", demand_points), ("product", products)):
        keys = set(map(id_key, planned))
        if keys and column in table.cells:
            cells = table.cells[column]
            others = [
                text and not spreadsheet_error(text) and id_key(translations.name(column, text)) not in keys
                for text in cells.texts
            ]
            unplanned |= np.array(others, bool)[cells.codes]
    if not unplanned.any():
        return table
    # A row that failed to split, or whose cells have slipped sideways, may be anybody's.
    points = set(map(id_key, demand_points))
    broken = table.cells["date"].blank() & table.cells["units"].blank()
    for column in ("date", "units"):
        broken |= table.cells[column].where(lambda text: not text.isdigit() and id_key(text) in points)
    # The header of a second table, whose rows would pass for more of the first.
    broken |= table.cells["units"].where(lambda text: not text.isdigit() and is_date(text))
    return replace(table, unplanned=unplanned & ~broken)


def _without_unreported(table: Table, missing_is_given: bool, findings: FindingLog) -> Table:
    """Demand history without the cells that hold no count. A dash may mean zero: `missing` must say."""
    units = table.cells["units"]
    dashes = units.where(DASHES.__contains__)
    if not missing_is_given:
        fault = "a dash may mean no demand or no record. Give the setting missing: zero or skip."
        findings.refuse(*table.faults("units", dashes, lambda _: fault))
    unreported = dashes | units.where(lambda text: text.casefold() in _NO_RECORD)
    # A row with no date either may be a record that failed to split. It stays, to be refused.
    unreported &= ~table.cells["date"].blank()
    if not unreported.any():
        return table
    findings.warn(
        Code.BLANK_UNITS,
        table.name,
        "Units that are blank, a dash or n/a were taken as no record",
        table.lines(unreported),
    )
    return table.take(~unreported)
