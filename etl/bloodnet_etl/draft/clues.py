"""What a column's header and values suggest that it holds, where the reader does not know the header."""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from bloodnet.findings import Code
from bloodnet.region.values.dates import (
    WEEKDAY,
    is_date,
    latest_today,
    month_number,
    read_date,
    without_accents,
)
from bloodnet.region.values.groups import blood_group, rh_sign
from bloodnet.region.values.numbers import read_number
from bloodnet.region.values.products import is_demand, is_no_demand, is_product_code, product_named
from bloodnet_etl.read.files.grid import Cells
from bloodnet_etl.read.tables.added_rows import MOST_KINDS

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
PRODUCT = re.compile(r"\b(prod|[ck]omponen|compos|artikel|praparat)")
STATUS = re.compile(r"\b(status|statut|stato|estado|etat|disposition)\b")
BAG = re.compile(r"\b(unit|bag|pack|don|beutel|konserve|poche|bolsa|sacca|kantong|eenheid)")
NO_QUANTITY = re.compile(
    r"\b(ml|vol|price|cost|charge|amount|age|weight|hb|temp|id|no|nr|code|wast|expir|discard|return)"
)
NO_DEMAND_DATE = re.compile(r"\b(exp|outdate|birth|dob|collect|don|draw|print|verfall|perem|caduc|venc)")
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
_DONATION_NUMBER = re.compile(r"=?[A-Z]\d{12}\w{0,3}")  # ISBT 128


def plain_words(text: str) -> str:
    """In lower case, without accents, and with a space between words: ShipTo_No is "ship to no"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", text)
    return unicodedata.normalize("NFC", without_accents(spaced.casefold()))


def product_family(text: str) -> str | None:
    """The product, such as "red cells", that a name or an abbreviation suggests."""
    words = plain_words(text)
    suggested = (name for name, stems in _PRODUCT_WORDS.items() if re.search(rf"\b(?:{stems})", words))
    return product_named(words) or next(suggested, None)


def number_in(text: str) -> float:
    """With whichever decimal mark it allows; NaN if it is no plain number."""
    number = read_number(text)
    return math.nan if number.sign else number.comma if math.isnan(number.point) else number.point


def is_written_date(text: str) -> bool:
    """A date, and not just a number that Excel could show as one."""
    date = read_date(text)
    return bool(date.dmy or date.mdy) and date.assumed != Code.SERIAL_DATES


@dataclass(frozen=True, eq=False)
class Sample:
    """One column: its header, and some of the filled cells below it."""

    header: str
    cells: Cells
    filled: float  # the share of the rows that are not blank

    @property
    def distinct(self) -> int:
        return len(self.cells.texts)

    def says(self, words: re.Pattern[str]) -> bool:
        return bool(words.search(plain_words(self.header)))

    def mostly(self, test: Callable[[str], object], share: float = 0.8) -> bool:
        return len(self.cells) > 0 and bool(self.cells.where(test).mean() >= share)

    def holds_dates(self) -> bool:
        is_serial = "dat" in self.header.casefold() and self.mostly(is_date)
        return is_serial or self.mostly(is_written_date)

    def holds_past_dates(self) -> bool:
        def is_past(text: str) -> bool:
            return any(day <= latest_today() for day in read_date(text)[:2] if day)

        return self.holds_dates() and self.mostly(is_past) and not self.says(NO_DEMAND_DATE)

    def holds_numbers(self, low: float = 0, high: float = math.inf) -> bool:
        return self.mostly(lambda text: low <= number_in(text) <= high or text in ("-", "n/a"))

    def has_digits(self) -> bool:
        """As a quantity has, even one written as "3 bags"."""
        return self.mostly(lambda text: any(map(str.isdigit, text)), 0.5)

    def holds_products(self) -> bool:
        is_named = self.mostly(lambda text: product_family(text) or is_product_code(text), 0.5)
        return is_named and self.filled > 0.5 and not self.names_hospitals()

    def holds_product_codes(self) -> bool:
        """A system's own codes, which only the header shows to be products."""
        is_other = self.says(QUANTITY) or self.holds_dates() or self.holds_groups()
        return self.says(PRODUCT) and 1 < self.distinct <= MOST_KINDS and not is_other

    def holds_groups(self) -> bool:
        """Wards may be called A and B, and a count may be 0."""
        groups = {blood_group(text) for text in self.cells.texts if not text.isdigit()}
        return self.mostly(blood_group) and bool(groups - {None, "A", "B"})

    def holds_donation_numbers(self) -> bool:
        return self.mostly(lambda text: _DONATION_NUMBER.fullmatch(text.replace(" ", "")))

    def names_hospitals(self) -> bool:
        return self.says(HOSPITAL) or self.mostly(lambda text: HOSPITAL.search(plain_words(text)), 0.4)

    def holds_weekdays(self) -> bool:
        return self.mostly(lambda text: re.fullmatch(WEEKDAY, text.casefold()))

    def holds_months(self) -> bool:
        is_other = self.says(DAY_OF_MONTH) or self.says(QUANTITY)
        return self.mostly(month_number) or (self.holds_numbers(1, 12) and not is_other)

    def holds_rh(self) -> bool:
        """Not P and N alone, as a column of Y and N is far likelier."""
        return self.mostly(lambda text: text.casefold() not in ("p", "n") and rh_sign(text))

    def holds_statuses(self) -> bool:
        if self.distinct > MOST_KINDS or self.says(INCIDENTAL) or self.names_hospitals():
            return False
        is_likely = self.distinct > 1 and (self.says(STATUS) or self.mostly(is_demand, 0.5))
        return is_likely or any(map(is_no_demand, self.cells.texts))

    def holds_row_numbers(self) -> bool:
        """Long numbers that hardly repeat, as those of bags or of orders."""
        is_long = self.mostly(lambda text: sum(map(str.isdigit, text)) >= 5)
        return is_long and self.distinct > 0.9 * len(self.cells) and not self.holds_dates()

    def may_name_hospitals(self) -> bool:
        is_other = self.holds_dates() or self.holds_weekdays() or self.holds_products()
        return self.filled > 0.5 and not self.says(INCIDENTAL) and not is_other
