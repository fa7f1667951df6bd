"""The rows of `columns` that an export needs. What its values make plain is said, and the rest is asked."""

from collections.abc import Callable, Sequence

from bloodnet.findings import names, quoted
from bloodnet.region.tables.settings import IGNORE, ONE_A_ROW
from bloodnet.region.translations import Translations
from bloodnet.region.values.dates import is_date, latest_today
from bloodnet.region.values.products import product_named
from bloodnet.region.values.text import header_key, is_summary
from bloodnet_etl.draft.clues import (
    BAG,
    DAY_OF_MONTH,
    HOSPITAL,
    INCIDENTAL,
    NO_QUANTITY,
    QUANTITY,
    ColumnSample,
    product_family,
)
from bloodnet_etl.draft.draft import HISTORY, Answer, Draft
from bloodnet_etl.draft.samples import is_date_label
from bloodnet_etl.read.tables.headers import Vocabulary, group_headers
from bloodnet_etl.read.tables.profile import HALF, MOST_CATEGORIES
from bloodnet_etl.read.tables.shape import unmet_requirement

_HOLDS = {
    "facility": "the hospital",
    "date": "the date of the demand",
    "units": "the units",
    "unit_id": "the bag's number",
    "blood_group": "the blood group",
    "rh": "the RhD type",
}
_IF_A_ROW_IS_A_BAG = f" It must count bags, not milliliters. If each row is one bag, write: {ONE_A_ROW}"
_FEW_NAMES = 10  # so few may be hospitals even if none repeats
# The reader takes these for the facility where no header is better.
_VAGUE_HEADERS = ("id", "code", "name", "location")


class ColumnGuesser:
    """Adds to a draft what one export's columns mean. Rows that the draft already has hold."""

    def __init__(self, samples: Sequence[ColumnSample], draft: Draft) -> None:
        self.draft = draft
        self.custom = {header_key(header.value): name for name, header in draft.columns}
        self.vocabulary = Vocabulary(HISTORY, self.custom)
        self.found: dict[str, ColumnSample] = {}
        self.free = [
            s for s in samples if not is_summary(s.header) and header_key(s.header) not in self.custom
        ]
        self.totals = [s for s in samples if is_summary(s.header) and s.holds_numbers()]
        self.rejected: list[ColumnSample] = []  # the reader would take these for what they are not
        matched = self.vocabulary.match([sample.header for sample in samples])
        labels = [sample for sample in self.free if is_date_label(sample.header)]
        self.dates_across = len(labels) > 1 and "date" not in matched
        for name, positions in matched.items():
            self._take_known(name, [samples[at] for at in positions], set(matched))
        counts = {at: s.header for at, s in enumerate(self.free) if s.holds_numbers() or not s.filled_rows}
        groups = group_headers(counts, Translations())
        self.groups_across = bool(groups) and not {"blood_group", "abo"} & self.found.keys()
        across = [*labels * self.dates_across, *(self.free[at] for at in groups if self.groups_across)]
        self.free = [sample for sample in self.free if sample not in across]

    def guess(self) -> list[str]:
        """Returns the hospitals, where only their names can show the reader how the table is laid out."""
        if not self.dates_across:
            self._date()
        self._optional_columns()
        hospitals = self._facility() + ([] if self._has_units() else self._units())
        if not self.draft.is_stopped:  # else the answer may be any of the rest
            self._ignore_the_rest()
        return hospitals

    def _take_known(self, name: str, samples: list[ColumnSample], matched: set[str]) -> None:
        """Columns whose header the reader knows, or the draft does."""
        first = samples[0]
        is_settled = header_key(first.header) in self.custom
        if not is_settled and name == "units" and "unit_id" not in matched and first.holds_serial_numbers:
            self._choose("unit_id", [first])
        elif not is_settled and self._is_misleading(name, first, matched):
            self.rejected.append(first)
        elif len(samples) > 1:
            self._ask(name, samples)
        else:
            self.found[name] = first
            self.free = [sample for sample in self.free if sample is not first]

    def _is_misleading(self, name: str, sample: ColumnSample, matched: set[str]) -> bool:
        if name == "facility" and header_key(sample.header) in _VAGUE_HEADERS:
            return self._names_rows(sample) or any(other.header_has(HOSPITAL) for other in self.free)
        if name == "date":
            return sample.holds_weekdays()
        if name == "units":
            return sample.holds_dates() or sample.mostly(str.isalpha)
        return bool(unmet_requirement(name, sample, matched))

    def _fitting(self, test: Callable[[ColumnSample], object]) -> list[ColumnSample]:
        return [sample for sample in self.free if sample.header and sample.filled_rows and test(sample)]

    def _choose(self, name: str, samples: list[ColumnSample]) -> None:
        """The one column that fits is taken, and several are asked about."""
        if len(samples) > 1:
            self._ask(name, samples)
        elif samples:
            self._add(name, samples[0], is_open=False)
            self.draft.assumed.append(
                f"The column {quoted(samples[0].header)} holds {_HOLDS.get(name, f'the {name}')}, such as "
                f"{samples[0].cells.text(0)} (columns.csv)."
            )

    def _ask(self, name: str, samples: list[ColumnSample], otherwise: str = "") -> None:
        if samples:
            self._add(name, samples[0], is_open=True)
        else:
            self.draft.columns.append((name, Answer("", is_open=True)))
        self.free = [sample for sample in self.free if sample not in samples]
        options = " or ".join(
            quoted(s.header) + (f" (such as {s.cells.text(0)})" if s.filled_rows else "") for s in samples[:6]
        )
        self.draft.questions.append(
            f"columns.csv: which column holds {_HOLDS.get(name, f'the {name}')}? Write its header in the row "
            f"for {name}.{f' It may be {options}.' if options else ''}{otherwise}"
        )

    def _add(self, name: str, sample: ColumnSample, is_open: bool) -> None:
        self.draft.columns.append((name, Answer(sample.header, is_open)))
        self.found[name] = sample
        self.free = [other for other in self.free if other is not sample]

    def _date(self) -> None:
        found = self.found
        if "date" in found and found["date"].holds_dates():
            return
        dated = self._fitting(ColumnSample.holds_past_dates) or self._fitting(ColumnSample.holds_dates)
        if dated and "date" not in found:
            self._choose("date", dated)
            return
        self._date_parts()
        if not {"date", "month"} & found.keys():
            if labelled := self._fitting(lambda sample: sample.mostly(is_date_label)):
                self._choose("date", labelled)
            else:  # they may be the numbers that Excel stores dates as
                self._ask("date", self._fitting(lambda sample: sample.mostly(is_date)))

    def _date_parts(self) -> None:
        found = self.found
        if "year" not in found:
            self._choose("year", self._fitting(lambda s: s.holds_numbers(1990, latest_today().year))[:1])
        if "year" in found and not {"date", "month"} & found.keys():
            self._choose("month", self._fitting(ColumnSample.holds_months))
        if "year" in found and "day" not in found:
            days = self._fitting(lambda s: s.header_has(DAY_OF_MONTH) and s.holds_numbers(1, 31))
            self._choose("day", days)

    def _optional_columns(self) -> None:
        if "product" not in self.found:
            products = self._fitting(ColumnSample.holds_products) or self._fitting(
                ColumnSample.holds_product_codes
            )
            # Of a code and its description, the description says more.
            self._choose("product", sorted(products, key=lambda s: s.row_share(product_family) < HALF)[:1])
        if not (self.groups_across or {"blood_group", "abo"} & self.found.keys()):
            self._choose("blood_group", self._fitting(ColumnSample.holds_groups))
        if "rh" not in self.found and {"blood_group", "abo"} & self.found.keys():
            self._choose("rh", self._fitting(ColumnSample.holds_rh))
        if "status" not in self.found:
            self._choose("status", self._fitting(ColumnSample.holds_statuses))
        if "unit_id" not in self.found:
            self._choose("unit_id", self._fitting(ColumnSample.holds_donation_numbers)[:1])

    def _facility(self) -> list[str]:
        """Returns the hospitals, if they head the rows of a pivot under no header."""
        if "facility" in self.found or self._has_hospitals_across():
            return []
        if self.dates_across and (corner := [s for s in self.free if not s.header and s.filled_share > HALF]):
            return list(corner[0].cells.texts)
        possible = self._fitting(ColumnSample.may_name_hospitals)
        likely = [sample for sample in possible if sample.names_hospitals()]
        if len(likely) > 1 and len({sample.distinct for sample in likely}) == 1:  # a code and a name
            likely = [max(likely, key=lambda sample: sum(map(str.isalpha, sample.cells.text(0))))]
        possible = [
            s for s in possible if s.distinct > 1 and not s.holds_numbers() and not self._names_rows(s)
        ]
        if len(likely) == 1 or (self.dates_across and len(possible) == 1):
            self._choose("facility", likely or possible)
        elif (likely or possible) and not self.draft.has_no_facility_column:
            self._ask("facility", likely or possible, " If all rows are one hospital's, delete that row.")
        return []

    def _names_rows(self, sample: ColumnSample) -> bool:
        """Whether a column hardly repeats, as the number of an order does. A pivot has a row a hospital."""
        return not self.dates_across and sample.distinct > max(_FEW_NAMES, HALF * sample.filled_rows)

    def _has_units(self) -> bool:
        is_across = self.dates_across or self.groups_across
        return is_across or self.vocabulary.counts_rows or bool({"units", "unit_id"} & self.found.keys())

    def _has_hospitals_across(self) -> bool:
        """Whether all that is left is several columns of numbers, and none is headed as a quantity."""
        left = self._fitting(
            lambda s: s.holds_numbers() or (s.filled_share > HALF and not s.holds_weekdays())
        )
        return (
            len(left) > 1
            and not (self._has_units() or "facility" in self.found)
            and all(
                s.holds_numbers() and (s.header_has(HOSPITAL) or not s.header_has(QUANTITY)) for s in left
            )
        )

    def _units(self) -> list[str]:
        """Returns the hospitals, if each has a column of units."""
        numbers = self._fitting(lambda s: s.holds_numbers() and not s.holds_serial_numbers)
        products = [s for s in numbers if product_family(s.header) and not s.header_has(HOSPITAL)]
        if len({product_family(sample.header) for sample in products}) > 1 and "product" not in self.found:
            self._products_across(products)
        elif self._has_hospitals_across():
            self.free = [sample for sample in self.free if sample not in numbers]
            headers = [sample.header for sample in numbers]
            self.draft.assumed.append(f"Each of the columns {names(headers)} holds a hospital's units.")
            return headers
        else:
            self._units_or_bags([sample for sample in numbers if not sample.header_has(NO_QUANTITY)])
        return []

    def _units_or_bags(self, numbers: list[ColumnSample]) -> None:
        likely = [sample for sample in numbers if sample.header_has(QUANTITY)]
        numbered = self._fitting(ColumnSample.holds_record_ids)
        if likely or (numbers and len(self._fitting(bool)) == 1):
            self._choose("units", likely or numbers)
        elif bags := [sample for sample in numbered if sample.header_has(BAG)]:
            self._choose("unit_id", bags)
        elif self.totals:
            self._choose("units", self.totals)
        elif numbered and not numbers:
            self._ask("unit_id", numbered, " Each row then counts as one unit.")
        elif not self._fitting(ColumnSample.has_digits):
            self._one_a_row()
        else:
            self._ask("units", numbers, _IF_A_ROW_IS_A_BAG)

    def _products_across(self, products: list[ColumnSample]) -> None:
        self.free = [sample for sample in self.free if sample not in products]
        headers = [sample.header for sample in products]
        # The reader knows a product in a header by its English name, or by its row in `translations`.
        for header in headers:
            if not product_named(header):
                self.draft.translations["product", header] = Answer(header)
        self.draft.assumed.append(f"Each of the columns {names(headers)} holds a product's units.")

    def _one_a_row(self) -> None:
        self.draft.columns.append(("units", Answer(ONE_A_ROW)))
        self.draft.assumed.append("No column holds a quantity, so each row counts as one unit (columns.csv).")

    def _ignore_the_rest(self) -> None:
        """A column with a few values may hold products or statuses. It stays, for each run to warn of."""
        for sample in self.free:
            has_kinds = 1 < sample.distinct <= MOST_CATEGORIES and not (
                sample in self.rejected
                or sample.header_has(INCIDENTAL)
                or sample.holds_numbers()
                or sample.holds_dates()
                or sample.holds_weekdays()
                or (sample.holds_products() and "product" in self.found)
                or (sample.names_hospitals() and "facility" in self.found)
                or self.vocabulary.near_match(sample.header, self.found)
            )
            if sample.header and not has_kinds:
                self.draft.columns.append((IGNORE, Answer(sample.header)))
