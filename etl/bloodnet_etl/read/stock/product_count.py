"""One product's rows of the stock table, to the units that count.

A unit that is counted but is not there leaves a patient short. So doubt leaves a unit out, and says so.
"""

from collections import Counter

import numpy as np
import pandas as pd

from bloodnet.findings import Code, counted, first_few, name_list, nearest, quoted
from bloodnet.model.arrays import Flags, Floats, Texts
from bloodnet.region.histories import Days
from bloodnet.region.tables.settings import COMING
from bloodnet.region.values.dates import latest_today
from bloodnet.region.values.isbt import is_donation_number, is_product_code
from bloodnet.region.values.statuses import is_gone, mentions_stop
from bloodnet.region.values.text import is_summary
from bloodnet_etl.read.stock.availability import held_units, verdicts
from bloodnet_etl.read.stock.count_dates import CountDates, whole_days
from bloodnet_etl.read.stock.duplicates import bag_keys, check_added_counts, read_unit_ids, repeated_bags
from bloodnet_etl.read.stock.reader import StockReader
from bloodnet_etl.read.tables.bags import SMALLEST_VOLUME, product_codes
from bloodnet_etl.read.tables.dates import NO_DAY, NOON, ONE_DAY, as_day
from bloodnet_etl.read.tables.profile import HALF
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.typed_columns import refuse_blanks, refuse_spreadsheet_errors, warn_of_totals

_MOST_PARTS = 12  # of one donation, in one row
_NOT_A_DAY = (
    " If the column holds counts or statuses, add to the columns table: stock,units,{0} or stock,status,{0}"
)


class ProductCount:
    """One product's rows in one file. `is_counted` marks those that no check has yet left out.

    `order` is the file's date order. `as_of` is the day of the whole count, or NaT if no file gives one.
    """

    def __init__(
        self,
        table: Table,
        product: str,
        shelf_life: int,
        order: str,
        as_of: np.datetime64,
        reader: StockReader,
    ) -> None:
        self.table, self.product, self.shelf_life, self.reader = table, product, shelf_life, reader
        self.order, self.as_of, self.findings = order, as_of, reader.findings
        self.dates = CountDates(table, np.full(len(table), float(shelf_life)), reader.history_end())
        self.units = self.listed_units = self._units()
        self.is_counted: Flags = self.units > 0  # each check can only clear rows
        self.is_coming: Flags = np.zeros(len(table), bool)
        self.expiry: Days = np.full(len(table), NO_DAY)  # until `read`

    @property
    def is_on_hand(self) -> Flags:
        return self.is_counted & ~self.is_coming

    def read(self) -> pd.DataFrame:
        """The rows of `_clean`, with the clean table's columns and `bag`, from `bag_keys`."""
        facilities, groups = self._facilities(), self.reader.groups(self.table)
        self._leave_out_group_totals(facilities, groups)
        listed = self.is_counted.copy()
        unavailable = self._leave_out_by_status()
        self._check_shelves(facilities)
        self._check_counted(facilities, (facilities != "") & ~unavailable)
        available = self._available()
        ids = read_unit_ids(self.table, self.findings)
        self._leave_out_overdue(available, facilities, ids)
        self.expiry = self._expiry(available)
        if (groups[listed] != "").any():
            is_there = self.is_on_hand & ~(available > self.as_of + ONE_DAY)
            self._leave_out_ungrouped(is_there & (groups == ""))
        rows = pd.DataFrame(
            {
                "facility": facilities,
                "blood_group": groups,
                "expiry": self.expiry,
                "available": available,
                "units": self.units,
                "unit_id": ids,
                "product_code": self._product_codes(),
                "status": np.where(self.is_coming, COMING, ""),
                "bag": np.where(listed, bag_keys(self.table, ids), ""),
            }
        )
        self._count_bags_once(rows)
        check_added_counts(self.table, rows, self.is_counted, self.findings)
        return self._clean(rows, unavailable)

    def _leave_out(self, code: Code, rows: Flags, why: str, detail: str = "") -> None:
        """Stop counting these rows, with a warning. `why` ends its sentence."""
        if (rows := rows & self.is_counted).any():
            what = f"Left out {_units_text(self.units[rows])} of {self.product} {why}"
            self.findings.warn(
                code, self.product, what, self.table.lines(rows) + (f" ({detail})" if detail else "")
            )
            self.is_counted &= ~rows

    def _check_shelves(self, facilities: Texts) -> None:
        remedy = "or list these units at the facility where they will be shelved"
        self.reader.refuse_where_no_stock(self.table, facilities, self.is_counted, remedy)

    def _leave_out_ungrouped(self, rows: Flags) -> None:
        self._leave_out(Code.STOCK_WITHOUT_GROUP, rows, "that have no blood group")

    def _totals(self, names: Texts, rows: Flags) -> Counter[str]:
        """The units of these rows that still count, by name."""
        totals = Counter[str]()
        rows = rows & self.is_counted
        for name, units in zip(names[rows], self.units[rows], strict=True):
            totals[name] += int(units)
        return totals

    def _units(self) -> Floats:
        table = self.table
        fault = "is blank. Write the count, or 0 for an empty shelf."
        self.findings.refuse(*table.faults("units", table.cells["units"].blank(), lambda _: fault))
        units = self.reader.numbers(table, "units")
        if "unit_id" in table.cells:
            ids = table.cells["unit_id"]
            most = np.where(ids.where(is_donation_number), _MOST_PARTS, SMALLEST_VOLUME - 1)
            remedy = "Export the stock with every quantity in bags"
            if not ids.blank().any() and (units > 0).all():
                header = table.headers.get("units", "units")
                remedy = f"If every row is one bag, add to the columns table: stock,ignore,{header}"
            fault = f"is too many for one bag, so may be a volume. {remedy}"
            self.reader.refuse(table, "units", ~ids.blank() & (units > most), fault)
        return units

    def _product_codes(self) -> Texts:
        """Each row's code as it is written. Where the product is given only by its name, there is none."""
        codes = product_codes(self.table)
        if "product_code" in self.table.cells:
            return codes.all_texts()
        return np.where(codes.where(is_product_code), codes.all_texts(), "")

    def _facilities(self) -> Texts:
        """Each row's facility, or "" if it is unknown.

        An export may cover other regions' hospitals too. If most of its rows do, the names were misread.
        """
        table, known = self.table, self.reader.region.facilities["facility"].tolist()
        refuse_blanks(table, "facility", self.findings)
        facilities, written = self.reader.matched(table, "facility", known), table.cells["facility"]
        refuse_spreadsheet_errors(table, "facility", self.findings)
        unknown = (facilities == "") & ~written.blank()
        if totals := self._totals(written.all_texts(), unknown):
            hints = (
                f"{quoted(name)}{nearest(name, known)}: {units:,}" for name, units in totals.most_common()
            )
            listed = first_few(hints, len(totals))
            name = totals.most_common(1)[0][0]
            meaning = "ignore" if mentions_stop(name) else "ID if it is one of yours, or else ignore"
            remedy = f"Add to the translations table: facility,{name},{meaning}"
            if unknown.mean() > HALF:
                self.findings.refuse(
                    f"{table.place}: most rows of {self.product} name no facility of the region ({listed}). "
                    + remedy
                )
            self._leave_out(
                Code.STOCK_AT_UNKNOWN_FACILITY,
                unknown,
                "at facilities that are not the region's",
                f"{listed}. {remedy}",
            )
        return facilities

    def _leave_out_group_totals(self, facilities: Texts, groups: Texts) -> None:
        """A row whose group is "Total" or "All" sums those beside it. Alone, it just has no group."""
        cells = self.table.cells
        if "blood_group" in cells and (totals := cells["blood_group"].where(is_summary)).any():
            totals &= np.isin(facilities, facilities[groups != ""])
            warn_of_totals(self.table, totals, self.findings)
            self.is_counted &= ~totals

    def _leave_out_by_status(self) -> Flags:
        """Leave out what a status, a mark or a label keeps from the next patient. Returns those rows."""
        unavailable = np.zeros(len(self.table), bool)
        for verdict in verdicts(self.table, self.reader):
            totals = self._totals(verdict.words.all_texts(), verdict.left_out) if verdict.words else Counter()
            listed = (f"{quoted(name) if name else 'blank'}: {n:,}" for name, n in sorted(totals.items()))
            self._leave_out(verdict.code, verdict.left_out, verdict.why, first_few(listed, len(totals)))
            unavailable |= verdict.left_out
            self.is_coming |= verdict.coming
        held = np.where(self.is_counted, held_units(self.table, self.units, self.reader), 0)
        if held.any():
            what = f"Left out {_units_text(held)} of {self.product} that are read as held_units"
            self.findings.warn(Code.STOCK_MARKED_UNAVAILABLE, self.product, what, self.table.lines(held > 0))
            self.units = self.units - held
            self.is_counted &= self.units > 0
        return unavailable

    def _leave_out_overdue(self, available: Days, facilities: Texts, ids: Texts) -> None:
        """A unit that is still coming after its day may be lost, or may have failed a test."""
        overdue = self.is_counted & self.is_coming & (available <= self.as_of)
        names = [
            f"{quoted(number) if number else _units_text(units)} at {quoted(facility)}, due on {day}"
            for number, units, facility, day in zip(
                ids[overdue], self.units[overdue], facilities[overdue], available[overdue], strict=True
            )
        ]
        why = "that are overdue; find out where they are, and correct their status or date"
        self._leave_out(Code.STOCK_OVERDUE, overdue, why, first_few(names, len(names), "; "))

    def _check_counted(self, facilities: Texts, rows: Flags) -> None:
        """Refuse those of `rows` that were counted before `as_of`, and any date in the future."""
        table, column = self.table, self.dates.counted
        written = column.checked_days(self.order, self.findings)
        self.reader.refuse(table, "counted", written > as_day(latest_today()), "is in the future. Check it.")
        days = self.dates.counted_days(self.order)
        if (stale := rows & (days < self.as_of)).any():
            header = table.headers["counted"]
            other = f" If {quoted(header)} is another date, add to the columns table: stock,ignore,{header}"
            why = "another count is of" if self.as_of != self.dates.history_end else "the region's as_of is"
            self.findings.refuse(
                f"{table.lines(stale)}: {self.product} at {name_list(sorted(set(facilities[stale])))} "
                f"counted on {days[stale].min()}, but {why} {self.as_of}, so the count is out of date. "
                "Export the stock again, with every shelf as it stood at the end of one day."
                + (other if header.casefold() == "date" else "")
            )
        if self.as_of > self.dates.history_end and (undated := rows & self.is_counted & np.isnat(days)).any():
            what = f"Stock with no date in counted was taken to be of {self.as_of}, as the rest is"
            self.findings.warn(Code.COUNT_DATE_ASSUMED, table.name, what, table.lines(undated))
        if (early := rows & column.in_morning() & (days == written)).any():
            what = f"Stock counted in the morning of {self.as_of} was taken for the end of that day"
            self.findings.warn(Code.COUNTED_IN_THE_MORNING, table.name, what, table.lines(early))

    def _available(self) -> Days:
        """The first day on which each unit can be used. One that arrives from noon on waits a day."""
        column, remedy = self.dates.available, _NOT_A_DAY.format(self.table.headers.get("available"))
        days = column.checked_days(self.order, self.findings, remedy)
        return np.where(column.minutes() >= NOON, days + ONE_DAY, days)

    def _written_expiry(self) -> Days:
        """The last day of use: `expiry`, else `collected` + shelf life, else from `days_left` or `age`."""
        expiry = self.dates.expiry.checked_days(self.order, self.findings)
        expiry = np.where(self.dates.expiry.in_morning(), expiry - ONE_DAY, expiry)
        collected = self.dates.collected.checked_days(self.order, self.findings)
        expiry = np.where(np.isnat(expiry), collected + whole_days(self.shelf_life), expiry)
        days_left, age = (self.reader.numbers(self.table, name) for name in ("days_left", "age"))
        days_left = np.where(np.isnan(days_left), self.shelf_life - age, days_left)
        return np.where(np.isnat(expiry), self.as_of + whole_days(days_left), expiry)

    def _expiry(self, available: Days) -> Days:
        """Each row's last day of use. Implausible ones are left out; if most are, the file is refused."""
        faults_before = len(self.findings.faults)
        expiry, latest = self._written_expiry(), self.as_of + whole_days(self.shelf_life)
        undated, rows = np.isnat(expiry), self.is_counted.copy()
        if not rows.any() or len(self.findings.faults) > faults_before:
            return expiry
        if undated[self.units > 0].all():
            return self._assumed_expiry(available)
        expired, ahead = expiry <= self.as_of, expiry > latest
        # A unit whose last day was as_of is gone too, but is no sign of a wrong file.
        implausible = rows & (undated | (expiry < self.as_of) | ahead)
        if implausible.sum() > HALF * rows.sum():
            self._refuse_dates(expiry, implausible, rows)
            return expiry
        self._leave_out(Code.STOCK_EXPIRED, expired, f"that expired by the end of {self.as_of}")
        self._leave_out(
            Code.EXPIRY_BEYOND_SHELF_LIFE,
            ahead,
            f"whose expiry is more than its shelf life of {counted(self.shelf_life, 'day')} ahead",
        )
        self._leave_out(Code.STOCK_WITHOUT_EXPIRY, undated, "that have no expiry date")
        self._leave_out(
            Code.STOCK_EXPIRES_BEFORE_USE, available > expiry, "that will expire before they are available"
        )
        return expiry

    def _assumed_expiry(self, available: Days) -> Days:
        """For a file with no expiry dates: half of the shelf life is left."""
        if np.isnat(self.as_of):
            self.findings.refuse(
                f"{self.table.place}: {self.product} has no expiry dates, and nothing says which day the "
                "stock was counted. Add a column counted, or give the setting as_of."
            )
            return np.full(len(self.table), self.as_of)
        half = max(1, self.shelf_life // 2)
        self.findings.warn(
            Code.EXPIRY_ASSUMED,
            self.product,
            f"No expiry dates were given for {self.product}, so its units are taken to expire in "
            f"{counted(half, 'day')}, half of its shelf life",
            f"{self.table.place} ({_units_text(self.units[self.is_counted])})",
        )
        expiry: Days = np.fmax(self.as_of + whole_days(half), available)
        late = expiry > self.as_of + whole_days(self.shelf_life)
        self._leave_out(Code.STOCK_EXPIRES_BEFORE_USE, late, "that will expire before they are available")
        return expiry

    def _refuse_dates(self, expiry: Days, implausible: Flags, rows: Flags) -> None:
        at = int(np.argmax(implausible))
        example = "has no expiry date" if np.isnat(expiry[at]) else f"expires on {expiry[at]}"
        as_of = "" if np.isnat(self.as_of) else f" The stock is for the end of {self.as_of}."
        self.findings.refuse(
            f"{self.table.place}: {implausible.sum():,} of the {counted(int(rows.sum()), 'row')} of "
            f"{self.product} have expired, have no date, or expire more than its shelf life of "
            f"{counted(self.shelf_life, 'day')} ahead; row {self.table.rows[at]} {example}.{as_of} Export "
            "the stock again if the file is old. Otherwise check the dates, shelf_life and the setting "
            "date_order."
        )

    def _count_bags_once(self, rows: pd.DataFrame) -> None:
        ids = rows["unit_id"].to_numpy(object)
        doubtful, duplicate = repeated_bags(rows, self.is_counted)
        for out, why in (
            (doubtful, "whose bag another row leaves out, or gives another blood group"),
            (duplicate, "whose bag is listed more than once, and counts once"),
        ):
            numbers = sorted(set(ids[out & self.is_counted]))
            self._leave_out(Code.BAG_LISTED_TWICE, out, why, first_few(map(quoted, numbers), len(numbers)))

    def _clean(self, rows: pd.DataFrame, unavailable: Flags) -> pd.DataFrame:
        """The rows that count, and a row of 0 units for each shelf that is listed and has none on it.

        Units on their way do not list a shelf, as they often come from another export than its count.
        Bags that a status or a mark left out stay too, as not `is_counted`: another file may list them.
        """
        region = self.reader.region
        shelves = set(region.facilities["facility"][region.holds_stock()])
        statuses = self.table.written.get("status")
        is_sent = unavailable & (statuses.where(is_gone) if statuses else False)
        rows = rows.assign(is_counted=self.is_counted, is_gone=is_sent)
        kept = rows[self.is_counted | (unavailable & (rows["bag"] != ""))]
        is_there = ~self.is_coming & ~(rows["available"] > self.as_of + ONE_DAY)
        listed, stocked = rows["facility"][is_there], rows["facility"][is_there & self.is_counted]
        if empty := sorted(shelves.intersection(listed).difference(stocked)):
            blanks = dict.fromkeys(("blood_group", "unit_id", "product_code", "status", "bag"), "")
            zeros = {"facility": empty, "units": 0.0, "is_counted": True, "is_gone": False} | blanks
            kept = pd.concat([kept, pd.DataFrame(zeros)])
        return kept


def _units_text(units: Floats) -> str:
    return counted(int(np.nansum(units)), "unit")
