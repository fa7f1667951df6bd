"""Marks: the yes, the no or the blank by which a column tells some rows from others."""

import re

from bloodnet.region.values.text import DASHES, without_accents

_YES = re.compile(r"y|yes|t|true|-?1(\.0)?|x|✓|✔|oui|vrai|j|ja|wahr|waar|si|sim|vero|verdadero|ya")
_NO = re.compile(r"no?|f|false|0([.,]0*)?|non|faux|nein|falsch|falso|nao|nee|onwaar|tidak")
_NOTHING = {"", *DASHES, "n/a", "na", "n.a.", "null", "none", "nil"}
# What databases write where there is no date.
_NULL_YEAR = "(0000|0001|1753|1899|1900|1970)"
_NULL_DATE = re.compile(rf"({_NULL_YEAR}-\d\d-\d\d|\d\d?[./]\d\d?[./]{_NULL_YEAR})([ T].*)?")


def says_yes(text: str) -> bool:
    return bool(_YES.fullmatch(_plain(text)))


def says_no(text: str) -> bool:
    return bool(_NO.fullmatch(_plain(text)))


def is_flag(text: str) -> bool:
    return says_yes(text) or says_no(text)


def says_nothing(text: str) -> bool:
    """Whether a cell is blank, or says so. "Pending" and "unknown" do say something of a unit."""
    return text.casefold() in _NOTHING or bool(_NULL_DATE.fullmatch(text))


def is_mark(text: str) -> bool:
    """Whether a cell marks its row, by holding anything but a blank or a no."""
    return not (says_nothing(text) or says_no(text))


def _plain(text: str) -> str:
    return without_accents(text.casefold())
