"""One product's rows of the stock table, to the units that count.

A unit that is counted but is not there leaves a patient short. So doubt leaves a unit out, and says so.
"""

from collections import Counter

import numpy as np
import pandas as pd

from bloodnet.findings import Code, counted, names, nearest, quoted, some
from bloodnet.model.arrays import Flags, Floats, Texts
from bloodnet.region.histories import Days
from bloodnet.region.values.dates import latest_today
from bloodnet.region.values.text import is_summary, spreadsheet_error
from bloodnet_etl.read.stock.added_counts import check_added_counts
from bloodnet_etl.read.stock.bags import bags_of, read_unit_ids, repeats
from bloodnet_etl.read.stock.count_dates import CountDates, history_end, whole_days
from bloodnet_etl.read.stock.reading import Reading
from bloodnet_etl.read.stock.statuses import marked_rows, not_available
from bloodnet_etl.read.tables.bags import SMALLEST_VOLUME
from bloodnet_etl.read.tables.dates import NOON, ONE_DAY, as_day
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.typed_columns import refuse_blanks

_NOT_A_DAY = (
    " If the column holds counts or statuses, add to the columns table: stock,units,{0} or stock,status,{0}"
)


def units_text(units: Floats) -> str:
    return counted(int(np.nansum(units)), "unit")


class Shelves:
    """`order` and `as_of` are those of the whole file. `as_of` is NaT where the files give no date."""

    def __init__(
        self, table: Table, product: str, shelf_life: int, order: str, as_of: np.datetime64, reading: Reading
    ) -> None:
        self.table, self.product, self.life, self.reading = table, product, shelf_life, reading
        self.order, self.as_of, self.findings = order, as_of, reading.findings
        self.dates = CountDates(table, np.full(len(table), float(shelf_life)), history_end(reading))
        self.units = self._units()
        self.counts: Flags = self.units > 0  # the rows that still count

    def read(self) -> pd.DataFrame:
        """The rows that count, each with its `bag`."""
        facilities, groups = self._facilities(), self.reading.groups(self.table)
        self._leave_out_group_totals(facilities, groups)
        listed = self.counts.copy()
        taken = self._leave_out_by_status()
        remedy = "or list these units at the facility where they will be shelved"
        self.reading.refuse_where_no_stock(self.table, facilities, self.counts, remedy)
        self._check_counted(facilities, (facilities != "") & ~taken)
        available = self._available()
        expiry = self._expiry(available)
        if (groups[listed] != "").any():
            on_hand = np.isnat(available) | (available <= self.as_of + ONE_DAY)
            self._leave_out(Code.STOCK_WITHOUT_GROUP, on_hand & (groups == ""), "that have no blood group")
        ids = read_unit_ids(self.table, self.findings)
        rows = pd.DataFrame(
            {
                "facility": facilities,
                "blood_group": groups,
                "expiry": expiry,
                "available": available,
                "units": self.units,
                "unit_id": ids,
                "bag": np.where(listed, bags_of(self.table, ids), ""),
            }
        )
        self._count_bags_once(rows)
        check_added_counts(self.table, rows, self.counts, self.findings)
        return self._clean(rows)

    def _leave_out(self, code: Code, rows: Flags, why: str, detail: str = "") -> None:
        if (rows := rows & self.counts).any():
            what = f"Left out {units_text(self.units[rows])} of {self.product} {why}"
            self.findings.warn(
                code, self.product, what, self.table.lines(rows) + (f" ({detail})" if detail else "")
            )
            self.counts &= ~rows

    def _totals(self, names: Texts, rows: Flags) -> Counter[str]:
        totals = Counter[str]()
        for name, units in zip(names[rows & self.counts], self.units[rows & self.counts], strict=True):
            totals[name] += int(units)
        return totals

    def _units(self) -> Floats:
        table = self.table
        fault = "is blank. Write the count, or 0 for an empty shelf."
        self.findings.refuse(*table.faults("units", table.cells["units"].blank(), lambda _: fault))
        units = self.reading.numbers(table, "units")
        if "unit_id" in table.cells and np.median(units) >= SMALLEST_VOLUME:
            header = table.headers.get("units", "units")
            self.reading.refuse(
                table,
                "units",
                ~table.cells["unit_id"].blank() & (np.arange(len(table)) == np.argmax(units)),
                "is too many for one bag, so may be a volume. To count each row as one unit, add to the "
                f"columns table: stock,ignore,{header}",
            )
        return units

    def _facilities(self) -> Texts:
        """An export may cover other regions' hospitals too. If most of it does, the names were misread."""
        table, known = self.table, self.reading.region.facilities["facility"].tolist()
        refuse_blanks(table, "facility", self.findings)
        facilities, written = self.reading.matched(table, "facility", known), table.cells["facility"]
        errors = {text: fault for text in written.texts if (fault := spreadsheet_error(text))}
        self.findings.refuse(*table.faults_of_texts("facility", errors))
        unknown = (facilities == "") & ~written.blank()
        if totals := self._totals(written.all_texts(), unknown):
            hints = (
                f"{quoted(name)}{nearest(name, known)}: {units:,}" for name, units in totals.most_common()
            )
            listed = some(hints, len(totals))
            name = totals.most_common(1)[0][0]
            remedy = (
                f"Add to the translations table: facility,{name},ID if it is one of yours, or else ignore"
            )
            if unknown.mean() > 0.5:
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
        if "blood_group" in self.table.cells:
            totals = self.table.cells["blood_group"].where(is_summary)
            if totals.any() and (totals := totals & np.isin(facilities, facilities[groups != ""])).any():
                self.findings.warn(
                    Code.TOTALS_LEFT_OUT,
                    self.table.name,
                    "Totals rows were left out",
                    self.table.lines(totals),
                )
                self.counts &= ~totals

    def _leave_out_by_status(self) -> Flags:
        taken = not_available(self.table, self.reading)
        if taken.any():
            totals = self._totals(self.table.cells["status"].all_texts(), taken)
            listed = ", ".join(
                f"{quoted(name) if name else 'blank'}: {n:,}" for name, n in sorted(totals.items())
            )
            self._leave_out(Code.STOCK_LEFT_OUT_BY_STATUS, taken, "by status", listed)
        for header, marked in marked_rows(self.table).items():
            if (in_part := marked & self.counts & (self.units > 1)).any():
                self.findings.refuse(
                    f"{self.table.lines(in_part)}, column {quoted(header)}: some of a row's units may not be "
                    "available. Make sure that the column read as units has only those that are; then add to "
                    f"the columns table: stock,ignore,{header}"
                )
            self._leave_out(
                Code.STOCK_MARKED_UNAVAILABLE, marked & ~in_part, f"that the column {quoted(header)} marks"
            )
        return taken

    def _check_counted(self, facilities: Texts, rows: Flags) -> None:
        table, column = self.table, self.dates.counted
        written = column.checked_days(self.order, self.findings)
        self.reading.refuse(table, "counted", written > as_day(latest_today()), "is in the future. Check it.")
        days = self.dates.counted_days(self.order)
        if (stale := rows & (days < self.as_of)).any():
            header = table.headers["counted"]
            other = f" If {quoted(header)} is another date, add to the columns table: stock,ignore,{header}"
            why = "another count is of" if self.as_of != self.dates.end else "the region's as_of is"
            self.findings.refuse(
                f"{table.lines(stale)}: {self.product} at {names(sorted(set(facilities[stale])))} counted on "
                f"{days[stale].min()}, but {why} {self.as_of}, so the count is out of date. Export the stock "
                "again, with every shelf as it stood at the end of one day."
                + (other if header.casefold() == "date" else "")
            )
        if self.as_of > self.dates.end and (undated := rows & self.counts & np.isnat(days)).any():
            what = f"Stock with no date in counted was taken to be of {self.as_of}, as the rest is"
            self.findings.warn(Code.COUNT_DATE_ASSUMED, table.name, what, table.lines(undated))
        if (early := rows & column.in_morning() & (days == written)).any():
            what = f"Stock counted in the morning of {self.as_of} was taken for the end of that day"
            self.findings.warn(Code.COUNTED_IN_THE_MORNING, table.name, what, table.lines(early))

    def _available(self) -> Days:
        """A unit that comes at noon or later has missed that morning."""
        column, remedy = self.dates.available, _NOT_A_DAY.format(self.table.headers.get("available"))
        days = column.checked_days(self.order, self.findings, remedy)
        return np.where(column.minutes() >= NOON, days + ONE_DAY, days)

    def _written_expiry(self) -> Days:
        """The last day of use: `expiry`, else `collected` + shelf life, else from `days_left` or `age`."""
        expiry = self.dates.expiry.checked_days(self.order, self.findings)
        expiry = np.where(self.dates.expiry.in_morning(), expiry - ONE_DAY, expiry)
        collected = self.dates.collected.checked_days(self.order, self.findings)
        expiry = np.where(np.isnat(expiry), collected + whole_days(self.life), expiry)
        days_left, age = (self.reading.numbers(self.table, name) for name in ("days_left", "age"))
        days_left = np.where(np.isnan(days_left), self.life - age, days_left)
        return np.where(np.isnat(expiry), self.as_of + whole_days(days_left), expiry)

    def _expiry(self, available: Days) -> Days:
        faults = len(self.findings.faults)
        expiry, latest = self._written_expiry(), self.as_of + whole_days(self.life)
        undated, rows = np.isnat(expiry), self.counts.copy()
        if not rows.any() or len(self.findings.faults) > faults:
            return expiry
        if undated[self.units > 0].all():
            return self._assumed_expiry(available)
        expired, ahead = expiry <= self.as_of, expiry > latest
        # A unit whose last day was as_of is gone too, but is no sign of a wrong file.
        if 2 * (misfits := rows & (undated | (expiry < self.as_of) | ahead)).sum() > rows.sum():
            self._refuse_dates(expiry, misfits, rows)
            return expiry
        self._leave_out(Code.STOCK_EXPIRED, expired, f"that expired by the end of {self.as_of}")
        self._leave_out(
            Code.EXPIRY_BEYOND_SHELF_LIFE,
            ahead,
            f"whose expiry is more than its shelf life of {counted(self.life, 'day')} ahead",
        )
        self._leave_out(Code.STOCK_WITHOUT_EXPIRY, undated, "that have no expiry date")
        self._leave_out(
            Code.STOCK_EXPIRES_BEFORE_USE, available > expiry, "that will expire before they are available"
        )
        return expiry

    def _assumed_expiry(self, available: Days) -> Days:
        if np.isnat(self.as_of):
            self.findings.refuse(
                f"{self.table.place}: {self.product} has no expiry dates, and nothing says which day the "
                "stock was counted. Add a column counted, or give the setting as_of."
            )
            return np.full(len(self.table), self.as_of)
        half = max(1, self.life // 2)
        self.findings.warn(
            Code.EXPIRY_ASSUMED,
            self.product,
            f"No expiry dates were given for {self.product}, so its units are taken to expire in "
            f"{counted(half, 'day')}, half of its shelf life",
            f"{self.table.place} ({units_text(self.units[self.counts])})",
        )
        expiry: Days = np.fmax(self.as_of + whole_days(half), available)
        late = expiry > self.as_of + whole_days(self.life)
        self._leave_out(Code.STOCK_EXPIRES_BEFORE_USE, late, "that will expire before they are available")
        return expiry

    def _refuse_dates(self, expiry: Days, misfits: Flags, rows: Flags) -> None:
        at = int(np.argmax(misfits))
        example = "has no expiry date" if np.isnat(expiry[at]) else f"expires on {expiry[at]}"
        as_of = "" if np.isnat(self.as_of) else f" The stock is for the end of {self.as_of}."
        self.findings.refuse(
            f"{self.table.place}: {misfits.sum():,} of the {counted(int(rows.sum()), 'row')} of "
            f"{self.product} have expired, have no date, or expire more than its shelf life of "
            f"{counted(self.life, 'day')} ahead; row {self.table.rows[at]} {example}.{as_of} Export the "
            "stock again if the file is old. Otherwise check the dates, shelf_life and the setting "
            "date_order."
        )

    def _count_bags_once(self, rows: pd.DataFrame) -> None:
        ids = rows["unit_id"].to_numpy(object)
        doubtful, further = repeats(rows, self.counts)
        for out, why in (
            (doubtful, "whose bag another row leaves out, or gives another blood group"),
            (further, "whose bag is listed more than once, and counts once"),
        ):
            numbers = sorted(set(ids[out & self.counts]))
            self._leave_out(Code.BAG_LISTED_TWICE, out, why, some(map(quoted, numbers), len(numbers)))

    def _clean(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows that count, and a row of 0 units for each shelf that is listed and has none."""
        region = self.reading.region
        shelves = set(region.facilities["facility"][region.holds_stock()])
        kept = rows[self.counts]
        if empty := sorted(shelves.intersection(rows["facility"]).difference(kept["facility"])):
            zeros = pd.DataFrame(
                {"facility": empty, "blood_group": "", "unit_id": "", "bag": "", "units": 0.0}
            )
            kept = pd.concat([kept, zeros])
        return kept
