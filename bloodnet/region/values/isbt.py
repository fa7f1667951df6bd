"""ISBT 128, the standard for the numbers and codes on a bag's label."""

import re

# ISBT 128: E or F and four digits describe a blood product; three more characters give its type and division.
_PRODUCT_CODE = re.compile(r"(=?<)?[EF]\d{4}([0-9A-Za-z][0-9A-Z][0-9a-z])?")
_DONATION_NUMBER = re.compile(r"=?[A-Z]\d{12}\w{0,3}")  # ISBT 128


def is_product_code(text: str) -> bool:
    """Whether a text has the form of an ISBT 128 product code, such as E0336V00."""
    return bool(_PRODUCT_CODE.fullmatch(text))


def is_donation_number(text: str) -> bool:
    """Whether a text has the form of an ISBT 128 donation number, such as W1234 25 123456."""
    return bool(_DONATION_NUMBER.fullmatch(text.replace(" ", "")))
