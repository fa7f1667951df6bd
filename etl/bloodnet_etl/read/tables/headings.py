"""Headings: rows that hold only a facility's name, which stands for the records below it."""

import re
from functools import partial

import numpy as np

from bloodnet.model.arrays import Ints
from bloodnet.region.values.blood import blood_group
from bloodnet.region.values.dates import is_date, lacks_year
from bloodnet.region.values.numbers import is_number
from bloodnet.region.values.products import product_named
from bloodnet.region.values.statuses import is_no_demand, is_unavailable
from bloodnet.region.values.text import id_key, is_summary, may_be_name_or_summary
from bloodnet_etl.read.files.grid import Codes, Grid
from bloodnet_etl.read.tables.headers import Vocabulary
from bloodnet_etl.read.tables.shape import Shape

NOTE = re.compile(r"[#*(`]|.*:|.*\b(rows?|records?|printed|generated|exported|end of|page)\b", re.IGNORECASE)
_LABEL = re.compile(
    r"(?:hospital|facility|site|location|customer|h[oô]pital|[ée]tablissement|krankenhaus|klinik|ospedale"
    r"|ziekenhuis|rumah sakit)(?: name)? ?: ?",
    re.IGNORECASE,
)
_CONTINUED = re.compile(r"[ ,-]*\(?\bcont(?:inued|'?d)?\.?\)?$", re.IGNORECASE)


def facility_headings(grid: Grid, shape: Shape, vocabulary: Vocabulary) -> dict[int, str]:
    """By row, the facility of each heading. Empty unless every record has one above it and none of its own.

    The first heading may stand above the header.
    """
    filled = filled_cells(grid)
    texts = _lone_texts(grid, filled)
    if not any(row > shape.header for row in texts):
        return {}
    first = next((column for column in grid.columns if column.text(shape.header)), grid.columns[0])
    is_record = (filled > 1) & ~first.where(first.text(shape.header).__eq__)
    is_record[: shape.header + 1] = is_record[list(texts)] = False
    records = np.flatnonzero(is_record)
    if not len(records) or _have_facilities(grid, shape, records):
        return {}
    is_sure = partial(names_facility, vocabulary=vocabulary)
    titles = {text for row, text in texts.items() if row < shape.header}
    headings = {
        row: text
        for row, text in texts.items()
        if row > shape.header
        and (is_sure(text) or (row < records[-1] and text not in titles and _may_be_a_name(text)))
    }
    if headings and min(headings) > records[0]:
        title = max(np.flatnonzero(filled[: shape.header]).tolist(), default=-1)
        has_own_header = grid.row(shape.header) in map(grid.row, range(min(headings), records[-1])[:3])
        if title not in texts or not (is_sure(texts[title]) or has_own_header):
            return {}
        headings = {
            row: text for row, text in texts.items() if row >= title and text == texts[title]
        } | headings
    is_plain = any(map(is_sure, headings.values())) or (
        vocabulary.demand_points is None and len(set(headings.values())) > 1
    )
    return {row: _name_in(headings[row]) for row in sorted(headings)} if is_plain else {}


def filled_cells(grid: Grid) -> Codes:
    """How many cells of each row are not blank."""
    filled = np.zeros(grid.height, np.int32)
    for column in grid.columns:
        filled += ~column.blank()
    return filled


def names_facility(text: str, vocabulary: Vocabulary) -> bool:
    """Whether a text is a known facility, or says that it is one, as "Hospital: North" does."""
    return id_key(_name_in(text)) in vocabulary.facilities or bool(_LABEL.match(text))


def _lone_texts(grid: Grid, filled: Codes) -> dict[int, str]:
    """By row, the text of each row of one cell that is no date, or of two such as "Hospital:" and a name."""
    texts: dict[int, str] = {}
    for column in grid.columns:
        rows = np.flatnonzero((filled <= 2) & ~column.blank())
        alone = rows[filled[rows] == 1]
        alone = alone[~column.take(alone).where(is_date)]
        texts |= {int(row): column.text(row) for row in alone}
        for row in map(int, rows[column.take(rows).where(_LABEL.fullmatch)]):
            texts[row] = " ".join(filter(None, grid.row(row)))
    return texts


def _have_facilities(grid: Grid, shape: Shape, records: Ints) -> bool:
    if "facility" not in shape.found:
        return shape.across == "facility"
    names = grid.columns[shape.position["facility"]].take(records)
    return any(text and not is_summary(text) for text in names.texts)


def _name_in(text: str) -> str:
    label = _LABEL.match(text)
    return _CONTINUED.sub("", text[label.end() :] if label else text)


def _may_be_a_name(text: str) -> bool:
    """False for what else may head some rows, or stand between them."""
    others = (is_number, lacks_year, blood_group, product_named, is_no_demand, is_unavailable, NOTE.match)
    return not any(test(text) for test in others) and (may_be_name_or_summary(text) or not is_summary(text))
