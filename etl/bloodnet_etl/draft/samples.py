"""A sample of each column of an export, and what its header and values suggest that it holds."""

import math
import re
import unicodedata
from pathlib import Path

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import FindingLog
from bloodnet.region import limits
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
from bloodnet.region.values.statuses import is_demand, is_no_demand
from bloodnet.region.values.text import header_key, is_summary, without_accents
from bloodnet.region.values.workdays import is_weekday
from bloodnet_etl.draft.draft import HISTORY
from bloodnet_etl.read.files.delimited import read_delimited
from bloodnet_etl.read.files.encoding import to_utf8
from bloodnet_etl.read.files.grid import Cells, Grid
from bloodnet_etl.read.files.workbook import Workbook, holds_sheets
from bloodnet_etl.read.sources import read_bytes
from bloodnet_etl.read.tables.headers import Vocabulary
from bloodnet_etl.read.tables.profile import (
    HALF,
    MOST_CATEGORIES,
    NEARLY_ALL,
    SERIAL_DIGITS,
    ColumnProfile,
    Kind,
    with_digits,
)

_SAMPLE_ROWS = 2000
_NEARLY_FULL = 0.75  # of the filled cells of the fullest row
_PLAIN_ROW_SCORE = 3  # a row of only words, or mostly of dates, scores as much as so many known headers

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
DAY_WORDS = re.compile(r"\b(day|dia|tag|jour|giorno|dag|tanggal|tgl)\b|^[일日]$")
_PRODUCT_STEMS = {
    RED_CELLS: r"er[iy]th?ro|hemati|hemacia|globul|emazie|packed cell|(cgr|ek|rcc|prbc)\b",
    "platelets": r"th?rombo|plaquet|piastrin|(tk|tc)\b",
    "plasma": r"(pfc|gfp|fp24)\b",
    "whole blood": r"(wb|vollblut)\b",
}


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
        return self.header_has(_PRODUCT_WORDS) and 1 < self.distinct <= MOST_CATEGORIES and not is_other

    def holds_groups(self) -> bool:
        """A, B and 0 alone are not enough: wards may be called A and B, and a count may be 0."""
        return self.mostly(blood_group) and self.any_value(
            lambda text: not text.isdigit() and blood_group(text) not in (None, "A", "B")
        )

    def holds_donation_numbers(self) -> bool:
        return self.mostly(is_donation_number)

    def names_hospitals(self) -> bool:
        return self.header_has(HOSPITAL_WORDS) or self.row_share(sounds_like_hospital) >= _HOSPITAL_NAME_SHARE

    def holds_weekdays(self) -> bool:
        return self.mostly(is_weekday)

    def holds_months(self) -> bool:
        is_other = self.header_has(DAY_WORDS) or self.header_has(QUANTITY_WORDS)
        return self.mostly(month_number) or (self.holds_numbers(1, 12) and not is_other)

    def holds_rh(self) -> bool:
        """Not P and N alone, as a column of Y and N is far likelier."""
        return self.mostly(lambda text: text.casefold() not in ("p", "n") and rh_sign(text))

    def holds_statuses(self) -> bool:
        if self.distinct > MOST_CATEGORIES or self.header_has(INCIDENTAL_WORDS) or self.names_hospitals():
            return False
        is_likely = self.header_has(_STATUS_WORDS) or self.row_share(is_demand) >= HALF
        return (is_likely and self.distinct > 1) or self.any_value(is_no_demand)

    def holds_record_ids(self) -> bool:
        """Long numbers that hardly repeat, as those of bags or of orders."""
        are_long = self.mostly(with_digits(SERIAL_DIGITS))
        return are_long and self.distinct > NEARLY_ALL * self.filled_rows and not self.holds_dates()

    def may_name_hospitals(self) -> bool:
        is_other = self.holds_dates() or self.holds_weekdays() or self.holds_products()
        return self.filled_share > HALF and not self.header_has(INCIDENTAL_WORDS) and not is_other


def sample_columns(path: Path, place: str, code_page: str | None) -> list[ColumnSample]:
    """Each column of the export's table, sampled at evenly spaced rows. Titles are skipped."""
    grid = _grid(read_bytes(path, place), place, code_page)
    header = _header_row([grid.row(at) for at in range(min(grid.height, limits.TITLE_ROWS + 1))])
    if header is None or header + 1 == grid.height:
        raise InputError(
            f"{place}: holds no table of demand. That takes a row of headers, and rows below it with dates "
            "and units."
        )
    rows = np.unique(np.linspace(header + 1, grid.height - 1, _SAMPLE_ROWS).astype(np.intp))
    samples = []
    for name, column in zip(grid.row(header), grid.columns, strict=True):
        cells = column.take(rows)
        is_value = ~(cells.blank() | cells.where(name.__eq__) | cells.where(is_summary))
        cells = cells.take(is_value)
        samples.append(ColumnSample(name, cells, len(rows)))
    return samples


def _grid(data: bytes, place: str, code_page: str | None) -> Grid:
    """Of a workbook, the sheet with the table's name, or else the largest."""
    if not holds_sheets(data):
        return next(read_delimited(to_utf8(data, place, code_page, FindingLog()), place))
    workbook = Workbook(data, place, code_page)
    named = [sheet for sheet in workbook.sheets if header_key(sheet) == header_key(HISTORY)]
    grids = map(workbook.grid, named or workbook.sheets)
    return max(grids, key=lambda grid: grid.height * len(grid.columns), default=Grid(place, []))


def _header_row(top: list[list[str]]) -> int | None:
    """Of the rows that are about as full as the fullest, the first that looks most like a header."""
    filled = [[text for text in row if text] for row in top]
    most = max(map(len, filled), default=0)
    vocabulary = Vocabulary(HISTORY)

    def header_score(at: int) -> int:
        labels = sum(map(is_date_label, filled[at]))
        has_numbers = any(not math.isnan(number_in(text)) for text in filled[at])
        is_plain = labels > max(1, len(filled[at]) / 2) or not (labels or has_numbers)
        known_headers = 0 if labels and not is_plain else len(vocabulary.match(top[at]))
        return _PLAIN_ROW_SCORE * is_plain + known_headers

    full = [at for at, row in enumerate(filled) if len(row) >= max(2, min(most - 1, _NEARLY_FULL * most))]
    best = max(full, key=header_score, default=None)
    return best if best is not None and header_score(best) else None


def is_date_label(header: str) -> bool:
    """Whether a header is a date, with or without its year, as in a pivot."""
    return is_written_date(header) or lacks_year(header)


def plain_words(text: str) -> str:
    """In lower case, without accents, and with a space between words: ShipTo_No is "ship to no"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", text)
    return unicodedata.normalize("NFC", without_accents(spaced.casefold()))


def sounds_like_hospital(name: str) -> bool:
    return bool(HOSPITAL_WORDS.search(plain_words(name)))


def product_family(text: str) -> str | None:
    """The product, such as "red cells", that a name or an abbreviation suggests."""
    words = plain_words(text)
    suggested = (name for name, stems in _PRODUCT_STEMS.items() if re.search(rf"\b(?:{stems})", words))
    return product_named(words) or next(suggested, None)


def number_in(text: str) -> float:
    """The number in a text, with whichever decimal mark it allows; NaN if it is no plain number."""
    number = read_number(text)
    return math.nan if number.sign else number.comma if math.isnan(number.point) else number.point
