"""The rows of the columns table that an export needs. A clear meaning is assumed, and the rest is asked."""

from collections.abc import Callable, Sequence

from bloodnet.findings import name_list, quoted
from bloodnet.region.tables.settings import IGNORE, ONE_A_ROW
from bloodnet.region.translations import Translations
from bloodnet.region.values.dates import is_date, latest_today
from bloodnet.region.values.products import product_named
from bloodnet.region.values.text import header_key, is_summary
from bloodnet_etl.draft.draft import HISTORY, Answer, Draft
from bloodnet_etl.draft.samples import (
    BAG_WORDS,
    DAY_WORDS,
    HOSPITAL_WORDS,
    INCIDENTAL_WORDS,
    OTHER_NUMBER_WORDS,
    QUANTITY_WORDS,
    ColumnSample,
    is_date_label,
    product_family,
)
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
_EARLIEST_YEAR = 1990
_MOST_OPTIONS = 6  # in one question
_FEW_NAMES = 10  # so few may be hospitals even if none repeats
# The reader takes these for the facility where no header is better.
_VAGUE_HEADERS = ("id", "code", "name", "location")


class ColumnGuesser:
    """Adds to a draft what one export's columns mean. Rows that the draft already has are kept.

    `found` has the sample of each declared column that is identified, and `unassigned` the other samples.
    """

    def __init__(self, samples: Sequence[ColumnSample], draft: Draft) -> None:
        self.draft = draft
        self.custom = {header_key(header.value): name for name, header in draft.columns}
        self.vocabulary = Vocabulary(HISTORY, self.custom)
        self.found: dict[str, ColumnSample] = {}
        self.unassigned = [
            s for s in samples if not is_summary(s.header) and header_key(s.header) not in self.custom
        ]
        self.totals = [s for s in samples if is_summary(s.header) and s.holds_numbers()]
        self.rejected: list[ColumnSample] = []  # those whose header the reader knows, but would misread
        matched = self.vocabulary.match([sample.header for sample in samples])
        labels = [sample for sample in self.unassigned if is_date_label(sample.header)]
        self.dates_across = len(labels) > 1 and "date" not in matched
        for name, positions in matched.items():
            self._take_known(name, [samples[at] for at in positions], set(matched))
        counts = {
            at: s.header for at, s in enumerate(self.unassigned) if s.holds_numbers() or not s.filled_rows
        }
        groups = group_headers(counts, Translations())
        self.groups_across = bool(groups) and not {"blood_group", "abo"} & self.found.keys()
        across = labels if self.dates_across else []
        if self.groups_across:
            across = [*across, *(self.unassigned[at] for at in groups)]
        self.unassigned = [sample for sample in self.unassigned if sample not in across]

    def guess(self) -> list[str]:
        """Assign or ignore each column.

        Returns the hospitals that head a pivot's rows or columns, as the reader recognizes such a pivot only
        by their names.
        """
        if not self.dates_across:
            self._date()
        self._optional_columns()
        hospitals = self._facility() + ([] if self._has_units() else self._units())
        if not self.draft.is_blocked:  # else the answer may be any of the rest
            self._ignore_the_rest()
        return hospitals

    def _take_known(self, name: str, samples: list[ColumnSample], matched: set[str]) -> None:
        """Accept a column whose header the reader or the draft knows, unless its values contradict it."""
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
            self.unassigned = [sample for sample in self.unassigned if sample is not first]

    def _is_misleading(self, name: str, sample: ColumnSample, matched: set[str]) -> bool:
        if name == "facility" and header_key(sample.header) in _VAGUE_HEADERS:
            has_better = any(other.header_has(HOSPITAL_WORDS) for other in self.unassigned)
            return has_better or self._identifies_rows(sample)
        if name == "date":
            return sample.holds_weekdays()
        if name == "units":
            return sample.holds_dates() or sample.mostly(str.isalpha)
        return bool(unmet_requirement(name, sample, matched))

    def _candidates(self, test: Callable[[ColumnSample], object]) -> list[ColumnSample]:
        """The unassigned columns that have a header and values, and pass the test."""
        return [sample for sample in self.unassigned if sample.header and sample.filled_rows and test(sample)]

    def _choose(self, name: str, samples: list[ColumnSample]) -> None:
        """Assign a single candidate to the column `name`. If there are several, ask."""
        if len(samples) > 1:
            self._ask(name, samples)
        elif samples:
            self._add(name, samples[0], is_open=False)
            self.draft.assumed.append(
                f"The column {quoted(samples[0].header)} holds {_HOLDS.get(name, f'the {name}')}, such as "
                f"{samples[0].cells.text(0)} (columns.csv)."
            )

    def _ask(self, name: str, samples: list[ColumnSample], otherwise: str = "") -> None:
        """Add a question, with the first candidate as its provisional answer."""
        if samples:
            self._add(name, samples[0], is_open=True)
        else:
            self.draft.columns.append((name, Answer("", is_open=True)))
        self.unassigned = [sample for sample in self.unassigned if sample not in samples]
        options = " or ".join(
            quoted(s.header) + (f" (such as {s.cells.text(0)})" if s.filled_rows else "")
            for s in samples[:_MOST_OPTIONS]
        )
        self.draft.questions.append(
            f"columns.csv: which column holds {_HOLDS.get(name, f'the {name}')}? Write its header in the row "
            f"for {name}.{f' It may be {options}.' if options else ''}{otherwise}"
        )

    def _add(self, name: str, sample: ColumnSample, is_open: bool) -> None:
        self.draft.columns.append((name, Answer(sample.header, is_open)))
        self.found[name] = sample
        self.unassigned = [other for other in self.unassigned if other is not sample]

    def _date(self) -> None:
        found = self.found
        if "date" in found and found["date"].holds_dates():
            return
        dated = self._candidates(ColumnSample.holds_past_dates) or self._candidates(ColumnSample.holds_dates)
        if dated and "date" not in found:
            self._choose("date", dated)
            return
        self._date_parts()
        if not {"date", "month"} & found.keys():
            if labelled := self._candidates(lambda sample: sample.mostly(is_date_label)):
                self._choose("date", labelled)
            else:  # they may be the numbers that Excel stores dates as
                self._ask("date", self._candidates(lambda sample: sample.mostly(is_date)))

    def _date_parts(self) -> None:
        found = self.found
        if "year" not in found:
            years = self._candidates(lambda s: s.holds_numbers(_EARLIEST_YEAR, latest_today().year))
            self._choose("year", years[:1])
        if "year" in found and not {"date", "month"} & found.keys():
            self._choose("month", self._candidates(ColumnSample.holds_months))
        if "year" in found and "day" not in found:
            days = self._candidates(lambda s: s.header_has(DAY_WORDS) and s.holds_numbers(1, 31))
            self._choose("day", days)

    def _optional_columns(self) -> None:
        if "product" not in self.found:
            products = self._candidates(ColumnSample.holds_products)
            products = products or self._candidates(ColumnSample.holds_product_codes)
            # Of a code and its description, the description says more.
            self._choose("product", sorted(products, key=lambda s: s.row_share(product_family) < HALF)[:1])
        if not (self.groups_across or {"blood_group", "abo"} & self.found.keys()):
            self._choose("blood_group", self._candidates(ColumnSample.holds_groups))
        if "rh" not in self.found and {"blood_group", "abo"} & self.found.keys():
            self._choose("rh", self._candidates(ColumnSample.holds_rh))
        if "status" not in self.found:
            self._choose("status", self._candidates(ColumnSample.holds_statuses))
        if "unit_id" not in self.found:
            self._choose("unit_id", self._candidates(ColumnSample.holds_donation_numbers)[:1])

    def _facility(self) -> list[str]:
        """Find the column of hospitals. Returns their names, if it is a pivot's column with no header."""
        if "facility" in self.found or self._has_hospitals_across():
            return []
        corner = [s for s in self.unassigned if not s.header and s.filled_share > HALF]
        if self.dates_across and corner:
            return list(corner[0].cells.texts)
        possible = self._candidates(ColumnSample.may_name_hospitals)
        likely = [sample for sample in possible if sample.names_hospitals()]
        if len(likely) > 1 and len({sample.distinct for sample in likely}) == 1:  # a code and a name
            likely = [max(likely, key=lambda sample: sum(map(str.isalpha, sample.cells.text(0))))]
        possible = [
            s for s in possible if s.distinct > 1 and not s.holds_numbers() and not self._identifies_rows(s)
        ]
        if len(likely) == 1 or (self.dates_across and len(possible) == 1):
            self._choose("facility", likely or possible)
        elif (likely or possible) and not self.draft.has_no_facility_column:
            self._ask("facility", likely or possible, " If all rows are one hospital's, delete that row.")
        return []

    def _identifies_rows(self, sample: ColumnSample) -> bool:
        """Whether a column hardly repeats, as order numbers do. Never in a pivot, with a row a hospital."""
        return not self.dates_across and sample.distinct > max(_FEW_NAMES, HALF * sample.filled_rows)

    def _has_units(self) -> bool:
        is_across = self.dates_across or self.groups_across
        return is_across or self.vocabulary.counts_rows or bool({"units", "unit_id"} & self.found.keys())

    def _has_hospitals_across(self) -> bool:
        """Whether all that is left is several columns of numbers, and none is headed as a quantity."""
        left = self._candidates(
            lambda s: s.holds_numbers() or (s.filled_share > HALF and not s.holds_weekdays())
        )
        return (
            len(left) > 1
            and not (self._has_units() or "facility" in self.found)
            and all(
                s.holds_numbers() and (s.header_has(HOSPITAL_WORDS) or not s.header_has(QUANTITY_WORDS))
                for s in left
            )
        )

    def _units(self) -> list[str]:
        """Find the column of units. Returns the hospitals, if each has its own."""
        numbers = self._candidates(lambda s: s.holds_numbers() and not s.holds_serial_numbers)
        products = [s for s in numbers if product_family(s.header) and not s.header_has(HOSPITAL_WORDS)]
        if len({product_family(sample.header) for sample in products}) > 1 and "product" not in self.found:
            self._products_across(products)
        elif self._has_hospitals_across():
            self.unassigned = [sample for sample in self.unassigned if sample not in numbers]
            headers = [sample.header for sample in numbers]
            self.draft.assumed.append(f"Each of the columns {name_list(headers)} holds a hospital's units.")
            return headers
        else:
            self._units_or_bags([sample for sample in numbers if not sample.header_has(OTHER_NUMBER_WORDS)])
        return []

    def _units_or_bags(self, numbers: list[ColumnSample]) -> None:
        likely = [sample for sample in numbers if sample.header_has(QUANTITY_WORDS)]
        numbered = self._candidates(ColumnSample.holds_record_ids)
        if likely or (numbers and len(self._candidates(bool)) == 1):
            self._choose("units", likely or numbers)
        elif bags := [sample for sample in numbered if sample.header_has(BAG_WORDS)]:
            self._choose("unit_id", bags)
        elif self.totals:
            self._choose("units", self.totals)
        elif numbered and not numbers:
            self._ask("unit_id", numbered, " Each row then counts as one unit.")
        elif not self._candidates(ColumnSample.has_digits):
            self._one_a_row()
        else:
            self._ask("units", numbers, _IF_A_ROW_IS_A_BAG)

    def _products_across(self, products: list[ColumnSample]) -> None:
        self.unassigned = [sample for sample in self.unassigned if sample not in products]
        headers = [sample.header for sample in products]
        # The reader knows a product in a header by its English name, or by its row in `translations`.
        for header in headers:
            if not product_named(header):
                self.draft.translations["product", header] = Answer(header)
        self.draft.assumed.append(f"Each of the columns {name_list(headers)} holds a product's units.")

    def _one_a_row(self) -> None:
        self.draft.columns.append(("units", Answer(ONE_A_ROW)))
        self.draft.assumed.append("No column holds a quantity, so each row counts as one unit (columns.csv).")

    def _ignore_the_rest(self) -> None:
        """Ignore the other columns, except those that may hold products or statuses: runs warn of them."""
        for sample in self.unassigned:
            has_categories = 1 < sample.distinct <= MOST_CATEGORIES and not (
                sample in self.rejected
                or sample.header_has(INCIDENTAL_WORDS)
                or sample.holds_numbers()
                or sample.holds_dates()
                or sample.holds_weekdays()
                or (sample.holds_products() and "product" in self.found)
                or (sample.names_hospitals() and "facility" in self.found)
                or self.vocabulary.near_match(sample.header, self.found)
            )
            if sample.header and not has_categories:
                self.draft.columns.append((IGNORE, Answer(sample.header)))
