"""The rows of the columns table that an export needs. A clear meaning is assumed, and the rest is asked."""

from collections.abc import Callable, Sequence

import numpy as np

from bloodnet.findings import name_list, quoted
from bloodnet.region.tables.settings import IGNORE, ONE_A_ROW
from bloodnet.region.translations import Translations
from bloodnet.region.values.dates import is_date
from bloodnet.region.values.isbt import is_product_code
from bloodnet.region.values.products import product_named
from bloodnet.region.values.special_units import special_kinds
from bloodnet.region.values.text import header_key, is_summary, may_be_name_or_summary
from bloodnet_etl.draft.draft import HISTORY, ONE_A_COLUMN, Answer, Draft
from bloodnet_etl.draft.hospitals import HospitalSearch
from bloodnet_etl.draft.samples import (
    BAG_WORDS,
    HOSPITAL_WORDS,
    INCIDENTAL_WORDS,
    OTHER_NUMBER_WORDS,
    QUANTITY_WORDS,
    ColumnSample,
    is_measure,
    product_family,
)
from bloodnet_etl.read.tables.header_levels import is_date_label
from bloodnet_etl.read.tables.headers import Vocabulary, group_headers
from bloodnet_etl.read.tables.profile import MOST_CATEGORIES
from bloodnet_etl.read.tables.shape import unmet_requirement
from bloodnet_etl.read.tables.summaries import amounts, summarizes

_HOLDS = {
    "facility": "the hospital",
    "date": "the date of the demand",
    "units": "the units",
    "unit_id": "the bag's number",
    "blood_group": "the blood group",
    "rh": "the RhD type",
}
_IF_A_ROW_IS_A_BAG = f" It must count bags, not milliliters. If each row is one bag, write: {ONE_A_ROW}"
_IF_THERE_IS_ONE_HOSPITAL = " If all rows are one hospital's, delete that row."
_IF_EACH_HAS_A_COLUMN = (
    f" If each of the columns {{}} is a hospital's, write: {ONE_A_COLUMN}. Add the row "
    f"{HISTORY},{IGNORE},HEADER for any that is not."
)
_MOST_OPTIONS = 6  # in one question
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
        summaries = [sample for sample in samples if _is_summary_column(sample, samples)]
        self.unassigned = [
            s for s in samples if s not in summaries and header_key(s.header) not in self.custom
        ]
        self.totals = [sample for sample in summaries if sample.holds_numbers()]
        self.rejected: list[ColumnSample] = []  # those whose header the reader knows, but would misread
        matched = self.vocabulary.match([sample.header for sample in samples])
        labels = [sample for sample in self.unassigned if is_date_label(sample.header)]
        self.dates_across = len(labels) > 1 and "date" not in matched
        self.headed_products = [samples[at] for at in matched.get("product", ())]
        for name, positions in matched.items():
            if name != "product" or name in self.custom.values():  # else another column may say more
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

        Returns the hospitals that head a pivot's columns, as the reader recognizes it only by their names.
        """
        if not self.dates_across:
            self._date()
        self._optional_columns()
        hospitals = self._facility()
        if not (hospitals or self._has_units() or self.draft.is_open("facility")):
            self._units()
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
            self._take(name, first)

    def _is_misleading(self, name: str, sample: ColumnSample, matched: set[str]) -> bool:
        if name == "facility":
            return header_key(sample.header) in _VAGUE_HEADERS  # it is then weighed with the other columns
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
        self._take(name, sample)

    def _take(self, name: str, sample: ColumnSample) -> None:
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
            self._choose("year", self._candidates(ColumnSample.holds_years)[:1])
        if "year" in found and not {"date", "month"} & found.keys():
            self._choose("month", self._candidates(ColumnSample.holds_months))
        if "year" in found and "day" not in found:
            self._choose("day", self._candidates(ColumnSample.holds_days))

    def _optional_columns(self) -> None:
        if "product" not in self.found:
            self._product()
        if not (self.groups_across or {"blood_group", "abo"} & self.found.keys()):
            self._choose("blood_group", self._candidates(ColumnSample.holds_groups))
        if "rh" not in self.found and {"blood_group", "abo"} & self.found.keys():
            self._choose("rh", self._candidates(ColumnSample.holds_rh))
        is_only_label = (
            self.dates_across and "facility" not in self.found and len(self._candidates(bool)) == 1
        )
        if "status" not in self.found and not is_only_label:
            self._choose("status", self._candidates(ColumnSample.holds_statuses))
        if "unit_id" not in self.found:
            self._choose("unit_id", self._candidates(ColumnSample.holds_donation_numbers)[:1])

    def _product(self) -> None:
        """Of several columns of products, take the one that tells the most apart. The others describe it."""
        headed, named = self.headed_products, self._candidates(ColumnSample.holds_products)
        products = headed + [sample for sample in named if sample not in headed]
        # With no other column of products, one such as Irradiated parts the export's one product in two.
        marks = self._candidates(ColumnSample.holds_special_flags)
        products = products or self._candidates(ColumnSample.holds_product_codes)[:1] or marks[:1]
        if len(headed) > 1 and not named:
            self._ask("product", headed)
        elif products:
            best = max(products, key=_detail_of_products)
            if [best] == headed:
                self._take("product", best)
                return
            self._choose("product", [best])
            # The stock would be read by the other header. Its codes need no row, as they win over its names.
            if headed and not best.mostly(is_product_code):
                self.draft.other_columns.append(("stock", "product", best.header))

    def _facility(self) -> list[str]:
        """Find the column of hospitals. Returns their names, if each has a column of its own."""
        search = HospitalSearch(self.found, self.rejected, self.dates_across)
        if known := self.found.get("facility"):
            if header_key(known.header) in self.custom or not search.may_be_patients(known):
                return []
            self.unassigned.insert(0, self.found.pop("facility"))
            self.rejected.append(known)
        counts = [] if self._has_units() else self._candidates(ColumnSample.holds_counts)
        if header_key(ONE_A_COLUMN) in self.custom:
            return self._hospitals_across(counts)
        if self.draft.has_no_facility_column:
            return []
        possible = self._candidates(lambda sample: sample is known or search.may_hold_hospitals(sample))
        likely = search.likely_among(possible)
        may_be_across = sum(not is_measure(sample.header) for sample in counts) > 1
        if len(likely) == 1 and not search.may_be_patients(likely[0]):
            self._choose("facility", likely)
        elif may_be_across and not possible and search.are_hospitals(counts):
            return self._hospitals_across(counts)
        elif possible or may_be_across:
            across = _IF_EACH_HAS_A_COLUMN.format(name_list([sample.header for sample in counts]))
            options = likely + [sample for sample in possible if sample not in likely]
            self._ask("facility", options, _IF_THERE_IS_ONE_HOSPITAL + across * may_be_across)
        return []

    def _hospitals_across(self, counts: list[ColumnSample]) -> list[str]:
        self.unassigned = [sample for sample in self.unassigned if sample not in counts]
        headers = [sample.header for sample in counts]
        self.draft.assumed.append(f"Each of the columns {name_list(headers)} holds a hospital's units.")
        return headers

    def _has_units(self) -> bool:
        is_across = self.dates_across or self.groups_across
        return is_across or self.vocabulary.counts_rows or bool({"units", "unit_id"} & self.found.keys())

    def _units(self) -> None:
        numbers = self._candidates(ColumnSample.holds_counts)
        products = [s for s in numbers if product_family(s.header) and not s.header_has(HOSPITAL_WORDS)]
        kinds = {(product_family(sample.header), special_kinds(sample.header)) for sample in products}
        if len(kinds) > 1 and "product" not in self.found:
            self._products_across([s for s in numbers if s in products or not is_measure(s.header)])
        else:
            self._units_or_bags([sample for sample in numbers if not sample.header_has(OTHER_NUMBER_WORDS)])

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
                self.draft.translations.setdefault(("product", header), Answer(header))
        self.draft.assumed.append(f"Each of the columns {name_list(headers)} holds a product's units.")

    def _one_a_row(self) -> None:
        self.draft.columns.append(("units", Answer(ONE_A_ROW)))
        self.draft.assumed.append("No column holds a quantity, so each row counts as one unit (columns.csv).")

    def _ignore_the_rest(self) -> None:
        """Ignore the other columns, except those that may hold products or statuses: runs warn of them.

        Those that mark special units are left to `draft_products`.
        """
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
            if sample.header and not has_categories and not sample.marks_special_units():
                self.draft.columns.append((IGNORE, Answer(sample.header)))


def _detail_of_products(sample: ColumnSample) -> tuple[bool, int]:
    """Whether a column holds ISBT 128 codes, which a count has too; and how many products it tells apart."""
    products = {(product_family(text) or text, special_kinds(text)) for text in sample.all_values if text}
    return sample.mostly(is_product_code), len(products)


def _is_summary_column(sample: ColumnSample, samples: Sequence[ColumnSample]) -> bool:
    """By its header; or by its numbers, where the header may also be a hospital's name, such as Media."""
    if not (may_be_name_or_summary(sample.header) and sample.holds_counts()):
        return is_summary(sample.header)
    others = [s for s in samples if s is not sample and s.holds_counts() and not is_summary(s.header)]
    if not others or any(is_date_label(other.header) for other in others):
        return is_summary(sample.header)
    return summarizes(amounts(sample.by_row), np.array([amounts(other.by_row) for other in others]))
