"""A sample of each column of an export, and what its header and values suggest that it holds."""

import math
import re
import unicodedata

import numpy as np

from bloodnet.model.arrays import Ints
from bloodnet.region.values.blood import blood_group, rh_sign
from bloodnet.region.values.dates import (
    ORDERS,
    is_date,
    is_written_date,
    lacks_year,
    latest_today,
    month_number,
    read_date,
)
from bloodnet.region.values.isbt import is_donation_number, is_product_code
from bloodnet.region.values.numbers import read_number
from bloodnet.region.values.products import RED_CELLS, product_named
from bloodnet.region.values.special_units import kinds_marked, special_kinds
from bloodnet.region.values.statuses import is_demand, is_no_demand
from bloodnet.region.values.text import is_summary, without_accents
from bloodnet.region.values.workdays import is_weekday
from bloodnet_etl.read.files.grid import Cells
from bloodnet_etl.read.tables.profile import (
    HALF,
    MOST_CATEGORIES,
    MOST_CODES,
    NEARLY_ALL,
    SERIAL_DIGITS,
    ColumnProfile,
    Kind,
    with_digits,
)
from bloodnet_etl.read.tables.special_demand import may_describe_units

_EARLIEST_YEAR = 1990
_MOSTLY = 0.8  # of the filled rows
_HOSPITAL_NAME_SHARE = 0.4  # lower, as many hospitals' names have no word for one
# Each of these matches the start of a word in `plain_words`, in the languages of the month names.
HOSPITAL_WORDS = re.compile(
    r"\b(hosp|hopital|clini|klini|krankenh|ospedal|ziekenh|rumah sakit|rs(ud?|ia)?\b|etablissement|infirmary"
    r"|medical cent|facilit|site|cust|client|kunde|consignee|destin|(ship|issued|deliver(ed)?|sent) to\b)"
    "|병원"
)
QUANTITY_WORDS = re.compile(
    r"\b(qty|qte|qtd|quant|cantidad|menge|anzahl|aantal|jumlah|nombre d|units|unites|unidades|einheiten"
    r"|bags|packs|poches|bolsas|kantong|count|demand|usage|used|issue[ds]|request|ship|transfus)|수량"
)
_PRODUCT_WORDS = re.compile(r"\b(prod|[ck]omponen|compos|artikel|praparat)")
_STATUS_WORDS = re.compile(r"\b(status|statut|stato|estado|etat|disposition)\b")
BAG_WORDS = re.compile(r"\b(unit|bag|pack|don|beutel|konserve|poche|bolsa|sacca|kantong|eenheid)")
OTHER_NUMBER_WORDS = re.compile(
    r"\b(ml|vol|price|cost|charge|amount|age|weight|hb|temp|id|no|nr|code|wast|expir|discard|return)"
)
_OTHER_DATE_WORDS = re.compile(r"\b(exp|outdate|birth|dob|collect|don|draw|print|verfall|perem|caduc|venc)")
# Headers of columns that no plan needs, such as a ward, a doctor or a remark.
INCIDENTAL_WORDS = re.compile(
    r"\b(ward|dep(art|t)|station|service|special|doctor|physician|clinician|consultant|patient|mrn|sex|gender"
    r"|staff|user|tech|operator|driver|by\b|priority|urgen|shift|diagnos|indication|comment|note|remark|time)"
)
_WARD_WORDS = re.compile(r"\b(ward|dep(art|t)|station|service|special(i?ty)|diagnos|indication|patient)")
_ID_WORDS = re.compile(r"^(id|no|nr|cod(e|igo)?|kode)\b|\b(id|no|nr|num(ber|ero)?|code|kode|key|index|ref)$")
_CALENDAR_WORDS = re.compile(r"(year|quarter|month|week(day|end)?|day( of \w+)?|dow|(is )?holiday)")
# These count something else, even in a header that has a word for a hospital.
_STATISTIC_WORDS = re.compile(
    r"\b(beds?|admissions?|stays?|patients|population|rate|ratio|percent|pct|share|score|km|miles|distance"
    r"|lat(itude)?|lon(gitude)?|price|costs?|charges?|stock|inventory)\b"
)
# Whole words, as the name of a town may begin like one.
MEASURE_WORDS = re.compile(
    r"\b(qty|qte|qtd|quantity|quantite|cantidad|menge|anzahl|aantal|jumlah|units|bags|packs|count|demand|usage"
    r"|(un)?used|(issu|request|order|ship|transfus|wast|expir|discard|return|collect|receiv|reject|cancel)"
    r"(e|es|s|[pl]?ed|ions?|ments?|age)?|supply|supplied|(cross|x) ?match(ed)?|outdated|shortages?|unmet"
    r"|totals?|sum|avg|mean|min|max|value|amount|ml|vol(ume)?|age|weight|hb|temp(erature)?|rain(fall)?"
    r"|adults?|child(ren)?|(fe)?males?|(wo)?men|donors?|donations?|new|regular|repeat|routine|urgent|elective"
    r"|emergency|surg(ery|eries|ical)|(in|out)patients?|opening|closing|balance|forecast|actual|target"
    r"|permintaan|pemenuhan|terpenuhi|bestellt|geliefert|solicitad[ao]s|entregad[ao]s)\b|수량"
)
DAY_WORDS = re.compile(r"\b(day|dia|tag|jour|giorno|dag|tanggal|tgl)\b|^[일日]$")
_SPECIAL_WORDS = re.compile(r"\b(special\b|attribut|modif|requirement|cmv)")
# Too short for the reader to trust. A draft says what it took them for.
_ABBREVIATIONS = {"tc": "platelets", "thrombo": "platelets", "erythro": RED_CELLS, "wb": "whole blood"}


class ColumnSample(ColumnProfile):
    """A column of an export, profiled on some of its rows, with the draft's guesses at what it holds.

    `by_row` has a cell for each row that was sampled, and `cells` are just those that hold values. A rare
    value may be in neither, but is among `all_values`: the first distinct ones of the whole column.
    """

    def __init__(self, header: str, column: Cells, rows: Ints) -> None:
        self.by_row = by_row = column.take(rows)
        self.has_value = ~(by_row.blank() | by_row.where(header.__eq__) | by_row.where(is_summary))
        super().__init__(header, by_row.take(self.has_value), sample_size=None)
        self.rows = len(rows)
        below = column.take(np.arange(rows[0], len(column))).texts[:MOST_CODES]
        self.all_values: list[str] = [text for text in below if text != header]

    def header_has(self, words: re.Pattern[str]) -> bool:
        return bool(words.search(plain_words(self.header)))

    def mostly(self, kind: Kind) -> bool:
        return self.row_share(kind) >= _MOSTLY

    def holds_dates(self) -> bool:
        """Excel's serial numbers count only under a header such as Date or Datum."""
        return ("dat" in self.header.casefold() and self.mostly(is_date)) or self.mostly(is_written_date)

    def holds_past_dates(self) -> bool:
        def is_past(text: str) -> bool:
            return any(day <= latest_today() for day in map(read_date(text).day, ORDERS) if day)

        return self.holds_dates() and self.mostly(is_past) and not self.header_has(_OTHER_DATE_WORDS)

    def holds_numbers(self, low: float = 0, high: float = math.inf) -> bool:
        return self.mostly(lambda text: low <= number_in(text) <= high or text in ("-", "n/a"))

    def has_digits(self) -> bool:
        """As a quantity has, even one written as "3 bags"."""
        return self.row_share(with_digits(1)) >= HALF

    def holds_products(self) -> bool:
        are_named = self.row_share(lambda text: product_family(text) or is_product_code(text)) >= HALF
        return are_named and self.filled_share > HALF and not self.names_hospitals()

    def holds_product_codes(self) -> bool:
        """A system's own codes, which only the header shows to be products."""
        is_other = self.header_has(QUANTITY_WORDS) or self.holds_dates() or self.holds_groups()
        return self.header_has(_PRODUCT_WORDS) and self.distinct <= MOST_CATEGORIES and not is_other

    def holds_groups(self) -> bool:
        """A, B and 0 alone are not enough: wards may be called A and B, and a count may be 0."""
        return self.mostly(blood_group) and self.any_value(
            lambda text: not text.isdigit() and blood_group(text) not in (None, "A", "B")
        )

    def holds_donation_numbers(self) -> bool:
        return self.mostly(is_donation_number)

    def names_hospitals(self) -> bool:
        is_headed = self.header_has(HOSPITAL_WORDS) and not self.header_has(_STATISTIC_WORDS)
        return is_headed or self.row_share(sounds_like_hospital) >= _HOSPITAL_NAME_SHARE

    def is_headed_as_id(self) -> bool:
        return self.header_has(_ID_WORDS)

    def holds_counts(self) -> bool:
        """Numbers that may be units: no ids, and no part of a date."""
        is_other = self.is_headed_as_id() or _CALENDAR_WORDS.fullmatch(plain_words(self.header).strip())
        return self.holds_numbers() and not self.holds_serial_numbers and not is_other

    def is_headed_as_special(self) -> bool:
        return bool(special_kinds(self.header)) or self.header_has(_SPECIAL_WORDS)

    def holds_special_flags(self) -> bool:
        """Yes or no in every row, under a header such as Irradiated."""
        is_binary = self.distinct == 2 and "" not in self.all_values and not self.holds_numbers()
        return is_binary and bool(special_kinds(self.header)) and self.marks_special_units()

    def marks_special_units(self) -> bool:
        """Whether it says of some rows that they are irradiated or the like. A neonatal ward does not."""
        is_a_ward = self.header_has(_WARD_WORDS) and not special_kinds(self.header)
        is_other = is_a_ward or self.names_hospitals() or not may_describe_units(self.header, self.all_values)
        return not is_other and any(kinds_marked(self.header, text) for text in self.all_values)

    def holds_weekdays(self) -> bool:
        return self.mostly(is_weekday)

    def holds_months(self) -> bool:
        is_other = self.header_has(DAY_WORDS) or self.header_has(QUANTITY_WORDS)
        return self.mostly(month_number) or (self.holds_numbers(1, 12) and not is_other)

    def holds_years(self) -> bool:
        return self.holds_numbers(_EARLIEST_YEAR, latest_today().year)

    def holds_days(self) -> bool:
        return self.header_has(DAY_WORDS) and self.holds_numbers(1, 31)

    def holds_date_parts(self) -> bool:
        return self.holds_years() or self.holds_days() or self.mostly(lacks_year)

    def holds_rh(self) -> bool:
        """Not P and N alone, as a column of Y and N is far likelier."""
        return self.mostly(lambda text: text.casefold() not in ("p", "n") and rh_sign(text))

    def holds_statuses(self) -> bool:
        is_other = self.header_has(INCIDENTAL_WORDS) or self.names_hospitals() or self.is_headed_as_special()
        if self.distinct > MOST_CATEGORIES or is_other:
            return False
        is_likely = self.header_has(_STATUS_WORDS) or self.row_share(is_demand) >= HALF
        return (is_likely and self.distinct > 1) or self.any_value(is_no_demand)

    def holds_record_ids(self) -> bool:
        """Long numbers that hardly repeat, as those of bags or of orders."""
        are_long = self.mostly(with_digits(SERIAL_DIGITS))
        return are_long and self.distinct > NEARLY_ALL * self.filled_rows and not self.holds_dates()

    def may_name_hospitals(self) -> bool:
        is_other = (
            self.holds_dates()
            or self.holds_weekdays()
            or self.holds_products()
            or self.is_headed_as_special()
        )
        return self.filled_share > HALF and not self.header_has(INCIDENTAL_WORDS) and not is_other


def plain_words(text: str) -> str:
    """In lower case, without accents, and with a space between words: ShipTo_No is "ship to no"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", text)
    return unicodedata.normalize("NFC", without_accents(spaced.casefold()))


def sounds_like_hospital(name: str) -> bool:
    return bool(HOSPITAL_WORDS.search(plain_words(name)))


def product_family(text: str) -> str | None:
    """The product, such as "red cells", that a name or an abbreviation suggests."""
    words = plain_words(text)
    return (
        product_named(text)
        or product_named(words)
        or next(filter(None, map(_ABBREVIATIONS.get, words.split())), None)
    )


def is_measure(label: str) -> bool:
    """Whether a header, or a row's label, says what is counted and not for whom."""
    words = plain_words(label)
    is_of_units = MEASURE_WORDS.search(words) or product_family(label) or special_kinds(label)
    return bool(_STATISTIC_WORDS.search(words) or (is_of_units and not sounds_like_hospital(label)))


def number_in(text: str) -> float:
    """The number in a text, with whichever decimal mark it allows; NaN if it is no plain number."""
    number = read_number(text)
    return math.nan if number.sign else number.comma if math.isnan(number.point) else number.point
