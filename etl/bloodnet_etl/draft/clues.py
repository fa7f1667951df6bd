"""What a column's header and values suggest that it holds, where the reader does not know the header."""

import math
import re
import unicodedata

from bloodnet.region.values.dates import (
    ORDERS,
    is_date,
    is_written_date,
    latest_today,
    month_number,
    read_date,
)
from bloodnet.region.values.groups import blood_group, rh_sign
from bloodnet.region.values.numbers import read_number
from bloodnet.region.values.products import (
    is_demand,
    is_donation_number,
    is_no_demand,
    is_product_code,
    product_named,
)
from bloodnet.region.values.text import without_accents
from bloodnet.region.values.weekdays import is_weekday
from bloodnet_etl.read.files.grid import Cells
from bloodnet_etl.read.tables.profile import (
    HALF,
    MOST_CATEGORIES,
    NEARLY_ALL,
    SERIAL_DIGITS,
    ColumnProfile,
    Kind,
    with_digits,
)

_MOSTLY = 0.8  # of the filled rows
_HOSPITAL_NAME_SHARE = 0.4  # lower, as many a hospital's name has no such word
# These match the start of a word, in the languages of the month names.
HOSPITAL = re.compile(
    r"\b(hosp|hopital|clini|klini|krankenh|ospedal|ziekenh|rumah sakit|rs(ud?|ia)?\b|etablissement|infirmary"
    r"|medical cent|facilit|site|cust|client|kunde|consignee|destin|(ship|issued|deliver(ed)?|sent) to\b)"
    "|병원"
)
QUANTITY = re.compile(
    r"\b(qty|qte|qtd|quant|cantidad|menge|anzahl|aantal|jumlah|nombre d|units|unites|unidades|einheiten"
    r"|bags|packs|poches|bolsas|kantong|count|demand|usage|used|issue[ds]|request|ship|transfus)|수량"
)
_PRODUCT = re.compile(r"\b(prod|[ck]omponen|compos|artikel|praparat)")
_STATUS = re.compile(r"\b(status|statut|stato|estado|etat|disposition)\b")
BAG = re.compile(r"\b(unit|bag|pack|don|beutel|konserve|poche|bolsa|sacca|kantong|eenheid)")
NO_QUANTITY = re.compile(
    r"\b(ml|vol|price|cost|charge|amount|age|weight|hb|temp|id|no|nr|code|wast|expir|discard|return)"
)
_OTHER_DATE = re.compile(r"\b(exp|outdate|birth|dob|collect|don|draw|print|verfall|perem|caduc|venc)")
# Columns that say who or how, and never what or where to.
INCIDENTAL = re.compile(
    r"\b(ward|dep(art|t)|station|service|special|doctor|physician|clinician|consultant|patient|mrn|sex|gender"
    r"|staff|user|tech|operator|driver|by\b|priority|urgen|shift|diagnos|indication|comment|note|remark|time)"
)
DAY_OF_MONTH = re.compile(r"\b(day|dia|tag|jour|giorno|dag|tanggal|tgl)\b|^[일日]$")
_PRODUCT_WORDS = {
    "red cells": r"er[iy]th?ro|hemati|hemacia|globul|emazie|packed cell|(cgr|ek|rcc|prbc)\b",
    "platelets": r"th?rombo|plaquet|piastrin|(tk|tc)\b",
    "plasma": r"(pfc|gfp|fp24)\b",
    "whole blood": r"(wb|vollblut)\b",
}


def plain_words(text: str) -> str:
    """In lower case, without accents, and with a space between words: ShipTo_No is "ship to no"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", text)
    return unicodedata.normalize("NFC", without_accents(spaced.casefold()))


def sounds_like_hospital(name: str) -> bool:
    return bool(HOSPITAL.search(plain_words(name)))


def product_family(text: str) -> str | None:
    """The product, such as "red cells", that a name or an abbreviation suggests."""
    words = plain_words(text)
    suggested = (name for name, stems in _PRODUCT_WORDS.items() if re.search(rf"\b(?:{stems})", words))
    return product_named(words) or next(suggested, None)


def number_in(text: str) -> float:
    """With whichever decimal mark it allows; NaN if it is no plain number."""
    number = read_number(text)
    return math.nan if number.sign else number.comma if math.isnan(number.point) else number.point


class ColumnSample(ColumnProfile):
    """A column of an export, profiled on some of its rows, with the draft's guesses at what it holds.

    `cells` are just the filled ones among the `rows` that were sampled.
    """

    def __init__(self, header: str, cells: Cells, rows: int) -> None:
        super().__init__(header, cells, sample_size=None)
        self.rows = rows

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

        return self.holds_dates() and self.mostly(is_past) and not self.header_has(_OTHER_DATE)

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
        is_other = self.header_has(QUANTITY) or self.holds_dates() or self.holds_groups()
        return self.header_has(_PRODUCT) and 1 < self.distinct <= MOST_CATEGORIES and not is_other

    def holds_groups(self) -> bool:
        """A, B and 0 alone are not enough: wards may be called A and B, and a count may be 0."""
        return self.mostly(blood_group) and self.any_value(
            lambda text: not text.isdigit() and blood_group(text) not in (None, "A", "B")
        )

    def holds_donation_numbers(self) -> bool:
        return self.mostly(is_donation_number)

    def names_hospitals(self) -> bool:
        return self.header_has(HOSPITAL) or self.row_share(sounds_like_hospital) >= _HOSPITAL_NAME_SHARE

    def holds_weekdays(self) -> bool:
        return self.mostly(is_weekday)

    def holds_months(self) -> bool:
        is_other = self.header_has(DAY_OF_MONTH) or self.header_has(QUANTITY)
        return self.mostly(month_number) or (self.holds_numbers(1, 12) and not is_other)

    def holds_rh(self) -> bool:
        """Not P and N alone, as a column of Y and N is far likelier."""
        return self.mostly(lambda text: text.casefold() not in ("p", "n") and rh_sign(text))

    def holds_statuses(self) -> bool:
        if self.distinct > MOST_CATEGORIES or self.header_has(INCIDENTAL) or self.names_hospitals():
            return False
        is_likely = self.distinct > 1 and (self.header_has(_STATUS) or self.row_share(is_demand) >= HALF)
        return is_likely or self.any_value(is_no_demand)

    def holds_record_ids(self) -> bool:
        """Long numbers that hardly repeat, as those of bags or of orders."""
        are_long = self.mostly(with_digits(SERIAL_DIGITS))
        return are_long and self.distinct > NEARLY_ALL * self.filled_rows and not self.holds_dates()

    def may_name_hospitals(self) -> bool:
        is_other = self.holds_dates() or self.holds_weekdays() or self.holds_products()
        return self.filled_share > HALF and not self.header_has(INCIDENTAL) and not is_other
