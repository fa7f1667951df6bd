"""What product each row of an export is: by its name, by the columns beside its code, or by the titles."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import quoted
from bloodnet.region.values.isbt import is_product_code
from bloodnet.region.values.products import RED_CELLS, products_named
from bloodnet.region.values.special_units import NEONATAL, kinds_marked, special_kinds, special_name
from bloodnet.region.values.text import id_key
from bloodnet_etl.draft.samples import (
    ColumnSample,
    product_family,
    sounds_like_hospital,
)
from bloodnet_etl.read.files.grid import Cells
from bloodnet_etl.read.sources import SORTS_FIRST
from bloodnet_etl.read.tables.profile import MOST_CODES
from bloodnet_etl.read.tables.table import Table, sheet_and_file_names

# An ISBT 128 product code says whether a bag was treated in these ways, but not how its donor was typed.
_KINDS_IN_A_CODE = {"irradiated", "washed"}


class Product(NamedTuple):
    family: str | None  # such as "red cells"; None if it is not known
    kinds: frozenset[str] = frozenset()  # of special unit

    @staticmethod
    def named(text: str) -> "Product":
        return Product(product_family(text), frozenset(special_kinds(text)))

    @property
    def name(self) -> str:
        return special_name(self.family or RED_CELLS, self.kinds)


def implied_product(tables: Sequence[Table], folder_name: str, stock: bool) -> tuple[Product, str]:
    """The product of the tables that have no column for it, and a sentence that says why."""
    unnamed = [table for table in tables if "product" not in table.cells or flag_header(table)]
    by_table = [_products_in_labels(table, folder_name) for table in unnamed]
    found = {product: label for products in by_table for product, label in products.items()}
    if len(found) > 1 and (stock or len(set(map(frozenset, by_table))) > 1):
        said = "; ".join(f"{quoted(label)} says {one.name}" for one, label in found.items() if label)
        raise InputError(
            f"The export has no column for the product, and may hold several ({said}), which are never added "
            "together. Give it a column called product, or draft a region from one product's export."
        )
    product, label = next(iter(found.items()), (Product(RED_CELLS), ""))
    if label:
        return (
            product,
            f"The export is taken to be of {product.name}, as it says {quoted(label)} (products.csv).",
        )
    return product, f"The export names no product, so it is taken to be {RED_CELLS} (products.csv)."


def _products_in_labels(table: Table, folder_name: str) -> dict[Product, str]:
    """Each product that a table's headers, titles or names mention, with that text. By default, red cells."""
    headers = [header for name, header in table.headers.items() if name != "product"]
    names = [name.removeprefix(SORTS_FIRST) for name in sheet_and_file_names(table.place)]
    across = map(str, table.cells["blood_group"].values) if table.across == "blood_group" else ()
    labels = [*headers, *across, *table.captions, *names, folder_name]
    families = {
        family: label
        for label in labels
        if len(products_named(label)) < 2 and (family := product_family(label))
    }
    families = families or {family: label for label in labels for family in products_named(label)}
    # A children's hospital takes ordinary units too, so only a product is neonatal.
    special = {
        kind: label
        for label in labels
        for kind in special_kinds(label)
        if product_family(label) or not (kind == NEONATAL or sounds_like_hospital(label))
    }
    families = families or {RED_CELLS: next(iter(special.values()), "")}
    return {Product(family, frozenset(special)): label for family, label in families.items()}


def flag_header(table: Table) -> str:
    """The header of a table's column of products, if that holds only yes or no, as under Irradiated."""
    header = table.headers.get("product", "")
    return (
        header if special_kinds(header) and not any(map(product_family, table.cells["product"].texts)) else ""
    )


def _beside_products(table: Table, cells: Cells) -> dict[str, list[str]]:
    """Another column's texts in the rows of each product, by its `id_key`; under "" if there is none."""
    if "product" not in table.cells:
        return {"": list(cells.texts)}
    products, width = table.cells["product"], len(cells.texts)
    beside = defaultdict(list)
    for pair in np.unique(products.codes.astype(np.intp) * width + cells.codes):
        beside[id_key(products.texts[pair // width])].append(cells.texts[pair % width])
    return beside


def marking_columns(tables: Sequence[Table]) -> Iterator[tuple[str, dict[str, list[str]]]]:
    """The header of each unread column that marks special units, with its texts beside each product."""
    for table in tables:
        for header, cells in zip(table.unused_headers, table.unused, strict=True):
            if header and len(cells) and ColumnSample(header, cells, np.arange(1)).marks_special_units():
                yield header, _beside_products(table, cells)


def descriptions_of(tables: Sequence[Table]) -> dict[str, list[list[str]]]:
    """For each product's `id_key`, its texts in each unread column in which they all name one family."""
    described = defaultdict(list)
    for table in tables:
        for cells in table.unused:
            if len(cells.texts) <= MOST_CODES and any(map(product_family, cells.texts)):
                for key, texts in _beside_products(table, cells).items():
                    families = set(map(product_family, filled := [text for text in texts if text]))
                    if len(families) == 1 and None not in families:
                        described[key].append(filled)
    return described


def products_of_values(
    values: Iterable[str], tables: Sequence[Table], implied: Product
) -> dict[str, Product]:
    """What each value of the column of products means: by its own words, or else by those beside it."""
    if flag := next(filter(None, map(flag_header, tables)), None):
        return {
            text: Product(implied.family, implied.kinds.union(kinds_marked(flag, text))) for text in values
        }
    descriptions, marks = descriptions_of(tables), list(marking_columns(tables))
    products = {}
    for text in values:
        family, kinds = Product.named(text)
        if not family and (described := descriptions.get(id_key(text))):
            families = {product_family(texts[0]) for texts in described}
            family = families.pop() if len(families) == 1 else None
            kinds = kinds.union(*(_in_all(map(special_kinds, texts)) for texts in described))
        if is_product_code(text):
            for header, beside in marks:
                kinds |= _KINDS_IN_A_CODE & _in_all(
                    kinds_marked(header, t) for t in beside.get(id_key(text), [""])
                )
        products[text] = Product(family, kinds)
    return products


def _in_all(kinds: Iterable[tuple[str, ...]]) -> set[str]:
    return set.intersection(*map(set, kinds))
