"""Bag numbers, in exports that have a row for each bag."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bloodnet.model.arrays import Flags, Ints, Texts
from bloodnet.region.values.isbt import code_after_number, donation_number, is_product_code, part_of_donation
from bloodnet.region.values.text import id_key, word_key
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.tables.profile import HALF, MOST_CODES, SAMPLE_SIZE, ColumnProfile
from bloodnet_etl.read.tables.table import Table, constant_cells

SMALLEST_VOLUME = 150  # mL. So many units in one bag are more likely its volume.
# What stands in for a number that is not known, and what Excel leaves of a long one.
_NO_NUMBER = re.compile(r"\D*|[0\W]*|[\d.,]+E\+\d+", re.IGNORECASE)
_COUNT = re.compile(r"(count|(sub|grand )?-?total|sum|number of|anzahl|summe|jumlah)\b", re.IGNORECASE)
_ABOUT_PEOPLE = re.compile(r"staff|employee|user|operator|driver|tech|patient|donor|mrn|order|\bby\b", re.I)
_ABOUT_LOTS = re.compile(r"(?<![a-z])(lot|batch|charge|slot|bin|rack|shelf|segment)(?![a-z])", re.IGNORECASE)
_ABOUT_CODES = re.compile(r"prod|compon|isbt", re.IGNORECASE)
_BLOOD_CODE = re.compile(r"(=?<)|[EF][0-9A-Z]\d{3}", re.IGNORECASE)
_DONATION_NUMBER_LENGTH = 13
_CODE_HEADER = re.compile(r"(prod(u[ck]t)?|comp(onent)?)code|cod(e|igo|ice)?(de|del|do)?(prod|compo)[a-z]*")
_DIVISION_HEADER = re.compile(
    r"(?<![a-z])(div(ision)?|aliquot|split|part[e]?|portion|pack|container|teil|fraction)(?![a-z])", re.I
)
_ANY_DIVISION = re.compile(r"\d\d?( ?(/|of) ?\d)?|[A-Z][0A-Z]?0*", re.IGNORECASE)
_ISBT_DIVISION = re.compile(r"00?|[A-Z][0a-z]")


def bag_numbers(tables: Sequence[Table]) -> Ints:
    """For the rows of these tables in turn, a number that the rows of one bag share; -1 where it has no id.

    A bag is its `unit_id` with its `donation_parts`, since all that is made of one donation shares the id.
    """
    ids = _joined([table.cells.get("unit_id") or constant_cells("", len(table)) for table in tables])
    numbers, texts = ids.codes.astype(np.intp), ids.texts
    if len(tables) > 1 or not tables[0].separator or not _are_written_alike(texts):
        numbers, texts = pd.factorize(objects(map(bag_id_key, ids.texts)))
        numbers = numbers[ids.codes]
    unknown = np.asarray(texts == "")
    shared = np.flatnonzero(np.bincount(numbers, minlength=len(texts)) > 1)
    unknown[shared] = [bool(_NO_NUMBER.fullmatch(text)) for text in texts[shared]]
    parts = _joined([donation_parts(table) for table in tables])
    return np.where(unknown[numbers], -1, numbers * len(parts.texts) + parts.codes)


def bag_id_key(text: str) -> str:
    """The key by which bag numbers are compared. Excel drops the zeros before one that is all digits."""
    bare = text.replace(" ", "")
    if len(bare) <= _DONATION_NUMBER_LENGTH and bare.isalnum():  # for speed
        return bare.lstrip("0") if bare.isdigit() else bare.upper()
    return donation_number(text) or id_key(text).upper()


def _are_written_alike(ids: Texts) -> bool:
    """Whether no two of these can have one key. One look at them all is far quicker than a key for each."""
    joined, lengths = "|" + "|".join(ids), set(map(len, ids)) - {0}
    is_plain = joined.replace("|", "").isalnum() and joined == joined.upper()
    has_all_zeros = len(lengths) == 1 or "|0" not in joined
    return is_plain and has_all_zeros and max(lengths) <= _DONATION_NUMBER_LENGTH


def donation_parts(table: Table) -> Cells:
    """For each row, what tells it from the other bags of its donation: its product, and any division."""
    codes = product_codes(table)
    parts = _recoded(codes, lambda text: part_of_donation(text) or id_key(text))
    if "" in codes.texts:  # a bag with no code goes by its product's name
        parts = Cells.of(
            np.where(codes.blank(), _recoded(_names(table), id_key).all_texts(), parts.all_texts())
        )
    for header, cells in zip(table.unused_headers, table.unused, strict=True):
        if holds_divisions(ColumnProfile(header, cells)):
            divisions = _recoded(cells, lambda text: id_key(text).lstrip("0"))
            parts = _recoded(Cells.side_by_side([parts, divisions], " "), str)
    return parts


def holds_divisions(column: ColumnProfile) -> bool:
    if column.distinct > MOST_CODES:
        return False
    if _DIVISION_HEADER.search(column.header):
        return column.every_value(_ANY_DIVISION.fullmatch)
    return {"A0", "B0"} <= {*column.values} and column.every_value(_ISBT_DIVISION.fullmatch)


def product_codes(table: Table) -> Cells:
    """The codes of the rows' products, wherever the table has them; or else the products' names."""
    if "product_code" in table.cells:
        return table.cells["product_code"]
    columns = map(ColumnProfile, table.unused_headers, table.unused)
    few = [
        column
        for column in columns
        if column.distinct < MOST_CODES
        and not is_about_people(column.header)
        and not _ABOUT_LOTS.search(column.header)
    ]
    for column in few:
        is_headed = _ABOUT_CODES.search(column.header)
        if column.row_share(is_product_code if is_headed else _is_plainly_a_code) > HALF:
            return column.cells
    names, ids = _names(table), table.cells.get("unit_id")
    if ids and any(map(code_after_number, ids.texts[:SAMPLE_SIZE])):
        return _recoded(ids, code_after_number)
    local = (column.cells for column in few if _CODE_HEADER.fullmatch(word_key(column.header)))
    return names if any(map(is_product_code, names.texts[:MOST_CODES])) else next(local, names)


def _is_plainly_a_code(text: str) -> bool:
    """A lot number such as B2401100, or a slot such as F1-1001, also has the form of a product code."""
    return bool(_BLOOD_CODE.match(text)) and is_product_code(text)


def is_about_people(header: str) -> bool:
    """Whether a column holds the numbers of staff, patients or orders, which may look like product codes."""
    return bool(_ABOUT_PEOPLE.search(header))


def _names(table: Table) -> Cells:
    return table.written.get("product") or table.cells.get("product") or constant_cells("", len(table))


def _recoded(cells: Cells, key: Callable[[str], str]) -> Cells:
    keys = Cells.of(objects(map(key, cells.texts)))
    return replace(keys, codes=keys.codes[cells.codes])


def listed_again(bags: Ints, rows: Flags, days: Ints) -> Flags:
    """Of these rows, each one whose bag has a later row among them: by date, and then by position."""
    again = np.zeros(len(bags), bool)
    chosen = np.flatnonzero(rows & (bags >= 0))
    chosen = chosen[pd.Index(bags[chosen]).duplicated(keep=False)]
    chosen = chosen[np.argsort(days[chosen], kind="stable")]
    again[chosen] = pd.Index(bags[chosen]).duplicated(keep="last")
    return again


def is_count_of_bags(text: str) -> bool:
    """Whether a cell is a subtotal such as "Count: 12", which a report writes below each day's bags."""
    return text[:3].isalpha() and bool(_COUNT.match(text))


def may_head_counts(header: str) -> bool:
    """Whether a header of bag numbers could as well head a count of units."""
    return header.casefold() in ("unit", "bag")


def _joined(parts: list[Cells]) -> Cells:
    return parts[0] if len(parts) == 1 else Cells.joined(parts)
