"""Products, as people and laboratory systems name them."""

import re

RED_CELLS = "red cells"
_PRODUCTS = {
    RED_CELLS: r"p?rbcs?|prc|red (blood )?cells?|erythrocytes?",
    "platelets": r"plts?|platelets?|thrombocytes?",
    "plasma": r"ffp|plasma",
    "cryoprecipitate": r"cryo(precipitate)?",
    "whole blood": r"whole blood",
}


def products_named(text: str) -> list[str]:
    """The products, such as "red cells", that a text mentions."""
    return [name for name, words in _PRODUCTS.items() if re.search(rf"\b({words})\b", text, re.I)]


def product_named(text: str) -> str | None:
    """The first product that a text mentions."""
    return next(iter(products_named(text)), None)
