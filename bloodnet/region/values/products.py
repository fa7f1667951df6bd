"""Words and codes that name a blood product, and statuses that say what became of a unit."""

import re
import unicodedata

_PRODUCTS = {
    "red cells": r"p?rbcs?|prc|red (blood )?cells?|erythrocytes?",
    "platelets": r"plts?|platelets?|thrombocytes?",
    "plasma": r"ffp|plasma",
    "cryoprecipitate": r"cryo(precipitate)?",
    "whole blood": r"whole blood",
}
# ISBT 128: E or F and four digits describe a blood product; three more characters give its type and division.
_PRODUCT_CODE = re.compile(r"(=?<)?[EF]\d{4}([0-9A-Za-z][0-9A-Z][0-9a-z])?")
# The stems are in the languages of the month names.
_NO_DEMAND = re.compile(
    r"\b(expir|outdate|out of date|discard|dispos(ed|al)|destr[ou]|wast(e|age)|cancel|void|return|reject"
    r"|recall|quarantin|not (issued|transfused|used)|unused"
    r"|perime|annul|retour|detruit|abgelaufen|verfall|verw[oe]rf|vernicht|storn|zuruck|ruckgabe"
    r"|caduc|vencid|descart|desech|anulad|devuel|devol|scadut|scartat|eliminat|restitui"
    r"|verlopen|vernietig|geannuleerd|kadaluw?arsa|kedaluwarsa|(di)?batal|dikembalikan|retur|(di)?musnah)"
)
_DEMAND = re.compile(
    r"(re-?)?issued?|transfused|shipped|delivered|dispatched|used|requested|ordered|completed?"
)


def products_named(text: str) -> list[str]:
    """The products, such as "red cells", that a text mentions."""
    return [name for name, words in _PRODUCTS.items() if re.search(rf"\b({words})\b", text, re.I)]


def product_named(text: str) -> str | None:
    """The first of them."""
    return next(iter(products_named(text)), None)


def is_product_code(text: str) -> bool:
    """Whether a text has the form of an ISBT 128 product code, such as E0336V00."""
    return bool(_PRODUCT_CODE.fullmatch(text))


def is_no_demand(status: str) -> bool:
    """Whether a status plainly says that a unit was not used: expired, discarded, cancelled or returned."""
    plain = unicodedata.normalize("NFKD", status.casefold()).encode("ascii", "ignore").decode()
    return bool(_NO_DEMAND.search(plain.replace("_", " ")))


def is_demand(status: str) -> bool:
    """Whether a status plainly says that a unit was asked for or used."""
    return bool(_DEMAND.fullmatch(status.casefold()))
