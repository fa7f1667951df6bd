"""Which product a bag of stock belongs to, by its code and by what other columns say of it.

Special units, such as irradiated ones, join ordinary ones only with a warning, as some patients can be given
nothing else. An ordinary unit never passes for a special one.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bloodnet.findings import Code, counted, name_list
from bloodnet.model.arrays import Texts
from bloodnet.region.tables.settings import IGNORE
from bloodnet.region.values.blood import rh_sign
from bloodnet.region.values.isbt import description_code
from bloodnet.region.values.marks import is_mark
from bloodnet.region.values.products import product_named
from bloodnet.region.values.special_units import (
    NEONATAL,
    best_product,
    kinds_marked,
    special_kinds,
    special_name,
)
from bloodnet.region.values.text import means_blank
from bloodnet_etl.read.files.grid import Cells, objects
from bloodnet_etl.read.stock.availability import counts
from bloodnet_etl.read.stock.column_words import heads_operator, is_description, is_harmless, kinds_headed
from bloodnet_etl.read.stock.reader import StockReader
from bloodnet_etl.read.tables.bags import product_codes
from bloodnet_etl.read.tables.profile import MOST_CODES, ColumnProfile
from bloodnet_etl.read.tables.table import Table, constant_cells, sheet_and_file_names

_NEGATION = re.compile(r"\b(non|not|un)[- ]?", re.IGNORECASE)


def with_products_of_codes(table: Table, reader: StockReader) -> Table:
    """With the translation of a bag's code in place of its product's name, which says less."""
    codes = product_codes(table)
    meant = objects(reader.translations.means("product", text) or "" for text in codes.texts)[codes.codes]
    if "product" in table.cells:
        otherwise = table.cells["product"]
    elif "product_code" in table.cells and (meant.any() or len(set(map(description_code, codes.texts))) > 1):
        otherwise = codes  # several codes may be several products
    else:
        return table
    cells = table.cells | {"product": Cells.of(np.where(meant == "", otherwise.all_texts(), meant))}
    return replace(table, cells=cells).take(meant != IGNORE)


class _Claim(NamedTuple):
    """What a cell or a title says of its rows: the special kinds that they have, lack, or may have."""

    has: tuple[str, ...] = ()
    lacks: tuple[str, ...] = ()
    may_have: tuple[str, ...] = ()


def special_products(table: Table, products: Texts, reader: StockReader) -> Texts:
    """Each row's product: the region's special one that it fits best, or else its own. "" leaves it out."""
    names = table.written.get("product", constant_cells("", len(table)))
    marks = [(column.header, column.cells) for column in table.unknown_columns() if _marks_kinds(column)]
    claims = [
        objects(_claim(header, text) for text in cells.texts)[cells.codes]
        for header, cells in [("", names), *marks]
    ]
    keys = [pd.factorize(column)[0] for column in (products, names.codes, *claims)]
    _, firsts, alike = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    chosen, units, of_titles = products.copy(), counts(table, "units", reader), _claim_of_titles(table)
    for at, row in enumerate(firsts):
        if not (product := products[row]):
            continue
        said = [_Claim(special_kinds(product)), of_titles, *(column[row] for column in claims)]
        has, lacks, may_have = (set().union(*part) for part in zip(*said, strict=True))
        kinds, name, rows = has - lacks, names.text(row), alike.ravel() == at
        # To translate a special unit's own name is how the analyst joins it with ordinary ones.
        is_joined = reader.translations.means("product", name) and kinds == set(special_kinds(name))
        chosen[rows] = best = best_product(product, kinds, [] if is_joined else reader.product_names)
        if units[rows].any():
            where = f"{table.lines(rows)} ({counted(int(units[rows].sum()), 'unit')})"
            _warn(product, best, kinds | may_have, where, reader)
    _warn_of_codes(table, chosen, reader)
    return chosen


def _marks_kinds(column: ColumnProfile) -> bool:
    """A remark such as "irradiate before issue", or a supplier called Gamma, makes no bag special."""
    if kinds_headed(column.header) or is_harmless(column.header) or heads_operator(column.header):
        return bool(kinds_headed(column.header))
    return column.distinct <= MOST_CODES and column.any_value(is_description)


def _claim(header: str, text: str) -> _Claim:
    """`header` is blank for the product's own name."""
    if headed := kinds_headed(header):
        has = kinds_marked(header, text)
        lacks = tuple(kind for kind in headed if kind not in has)
        is_unclear = is_mark(text) and not (rh_sign(text) or means_blank(text) or _NEGATION.match(text))
        return _Claim(has, lacks, lacks if is_unclear else ())
    if header and not is_description(text):
        return _Claim()
    has = special_kinds(text)
    return _Claim(has, tuple(kind for kind in special_kinds(_NEGATION.sub("", text)) if kind not in has))


def _claim_of_titles(table: Table) -> _Claim:
    """A name such as "RBC irradiated" is sure. Within other words a kind is unclear, or is a ward's name."""
    titles = (*sheet_and_file_names(table.place), *table.captions)
    sure = [title for title in titles if is_description(title) and product_named(title)]
    has = tuple(kind for title in sure for kind in special_kinds(title))
    return _Claim(
        has, may_have=tuple({kind for title in titles for kind in special_kinds(title)} - {NEONATAL})
    )


def _warn(product: str, best: str, kinds: set[str], where: str, reader: StockReader) -> None:
    findings = reader.product_findings[product]
    if not best:
        what = f"Left out stock that is listed as {product}, but that another column shows to be ordinary"
        findings.warn(Code.STOCK_MARKED_UNAVAILABLE, product, what, where)
    elif best != product:
        what = f"Stock of {product} was counted as {best}, by what its other columns say"
        findings.warn(Code.PRODUCT_ASSUMED, product, what, where)
    for kind in sorted(kinds.difference(special_kinds(best))) if best else ():
        own = special_name(product_named(best) or best, [kind])
        what = (
            f"Units of {best} that are marked as {kind} are treated as ordinary ones, so a hospital that "
            f"needs them may be sent others; to keep them apart, add the product {own}, and translate none "
            f"of their names to {best}"
        )
        reader.product_findings[best].warn(Code.SPECIAL_UNITS_JOINED, best, what, where)


def _warn_of_codes(table: Table, products: Texts, reader: StockReader) -> None:
    """Warn where only their codes tell bags of one product apart. A code alone does not show what differs."""
    codes = product_codes(table)
    described = objects(description_code(text) or "" for text in codes.texts)[codes.codes]
    is_translated = codes.where(lambda text: reader.translations.means("product", text))
    names = [column.cells for column in table.unknown_columns() if column.every_value(product_named)]
    names += [table.written["product"]] if "product" in table.written and not is_translated.all() else []
    rows = pd.DataFrame({"product": products, **{str(at): column.codes for at, column in enumerate(names)}})
    rows = rows[(described != "") & (products != "")]
    is_mixed = (
        pd.Series(described)[rows.index].groupby([rows[name] for name in rows]).transform("nunique") > 1
    )
    for product, its_rows in rows[is_mixed & ~is_translated[rows.index]].groupby("product"):
        found = sorted(set(described[its_rows.index]))
        what = (
            f"Bags with different codes all count as {product}, though some may be irradiated or otherwise "
            f"special; add a row such as product,{found[0]},NAME to the translations table for each, with "
            f"the name {product} only for ordinary units"
        )
        where = f"{table.place} ({name_list(found)})"
        reader.product_findings[str(product)].warn(Code.PRODUCT_CODES_JOINED, str(product), what, where)
