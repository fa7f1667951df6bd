"""The temperature at which a product travels, where its name, rules and shelf life leave no doubt.

The ranges are those of the Australian Red Cross's shippers, which lie within those of 21 CFR 600.15 in the
United States. For frozen plasma the two differ (-25 and -18 °C), so its figure is left to the service.
"""

import re
from typing import NamedTuple

from bloodnet.stock.problem import Product

_BLANK = "________ °C"


class _Usual(NamedTuple):
    names: str  # a pattern
    shelf_lives: range  # in days. Cold platelets, thawed plasma and frozen red cells are outside it
    words: str


_BY_COMPATIBILITY = {
    "red_cells": _Usual(
        "red (blood )?cells?|p?rbcs?|erythrocytes?", range(21, 50), "Usually travels at 2 to 10 °C"
    ),
    "platelets": _Usual("platelets?|plts?", range(4, 8), "Usually travels at 20 to 24 °C. Do not chill"),
    "plasma": _Usual(
        "(fresh )?(frozen )?plasma|ffp", range(90, 1100), f"Usually travels frozen, at {_BLANK}"
    ),
}
# Any other word may mean "cold", "dried" or "thawed" in some language, so only these are passed over.
_HARMLESS_WORDS = re.compile(
    r"adult|apheresis|concentrates?|irradiated|leu[ck]o(depleted|reduced)|packed|pa?ediatric|pool(s|ed)?"
)


def transport_words(product: Product) -> str:
    """What heads the product's box. Where the range is not sure, it is a line to fill in."""
    words = re.findall(r"[^\W_]+", product.name.lower())
    name = " ".join(word for word in words if not _HARMLESS_WORDS.fullmatch(word))
    for compatibility, usual in _BY_COMPATIBILITY.items():
        agrees = product.compatibility in (compatibility, "exact") and product.shelf_life in usual.shelf_lives
        if agrees and re.fullmatch(usual.names, name):
            return usual.words
    return f"Must travel at {_BLANK}"
