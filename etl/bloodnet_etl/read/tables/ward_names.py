"""Which ward an export is of, where its name or an unknown column says so."""

import re

from bloodnet.region.values.dates import month_number
from bloodnet.region.values.text import id_key, without_accents
from bloodnet_etl.read.sources import SORTS_FIRST
from bloodnet_etl.read.tables.profile import MOST_CATEGORIES, ColumnProfile
from bloodnet_etl.read.tables.table import Table, sheet_and_file_names

# In the languages of the month names, without accents.
_ONLY_A_WARD = r"wards?|station|abteilung|reparto|afdeling|ruang(?:an)?|bangsal|planta|enfermaria|floor|wing"
# These may be whoever made the export, as in "Blood Service report". So only a number or a letter names one.
_WARD_OR_SENDER = r"dep(?:t|artment|artement|artamento)|service|servi[cz]i?o"
_ANY_WARD = f"{_ONLY_A_WARD}|{_WARD_OR_SENDER}"
_WARD = re.compile(
    rf"\b(?:(?:{_ANY_WARD})(?: ?\d\d?[a-z]?| [a-z])\b|(?:{_ONLY_A_WARD}) ?(?!s\b)[a-z]+\b"
    r"|[npch]?icu\b|itu\b|uci\b|uti\b|[iu]gd\b|theat(?:re|er)"
    r"|intensi[vf]|reanim|emergenc|urgen[cz]|notaufnahme|pronto soccorso|surg|chirurg|cirur?g|bedah|bloc\b"
    r"|matern|obstet|kebidanan|geburt|pa?ediat|kinder|neonat|on[ck]olog|ha?ematolog|[ck]ardio|ortho|trauma"
    r"|dial[yi]s|(?:in|out)patient|rawat \w+)\w*"
)
_WARD_HEADER = re.compile(
    rf"\b(?:{_ANY_WARD}|clinical (?:area|unit)|special(?:i?ty)|cost cent(?:er|re))\b|^unit$"
)
_YEAR = r"(?:19|20)\d\d"
_WARD_NUMBER = re.compile(rf"\b({_ONLY_A_WARD}) (\d\d?)\b(?! \d\d {_YEAR}\b)")
_DATE = re.compile(
    rf"\b(?:\d\d? \d\d? {_YEAR}(?: ?\d\d){{0,3}}|\d\d? {_YEAR}(?! \d)|\d\d \d\d \d\d|{_YEAR} \d \d\d?)\b"
    rf"|(?<!\d)(?:{_YEAR}(?:[ t]?\d\d){{0,5}}|\d{{6}}|\d{{8}})(?!\d)|(?<![a-z])(?:w|wk|week|q) ?\d\d?\b"
)
_VERSION = re.compile(r"v\d+|rev\d*|revised|corrected|corrections?|fixed|updated?|final|new|old|copy|resent")


def ward_in(name: str) -> str:
    """The words for a ward in the name of a file or sheet; "" if it has none.

    >>> [ward_in(name) for name in ("Ward_4B 2025-06", "issues-ICU (2)", "export 2")]
    ['ward 4b', 'icu', '']
    """
    return " ".join(_WARD.findall(_lasting_words(name)))


def wards_of(table: Table) -> frozenset[str]:
    """The wards in a column that the table does not read, or else the one in its name."""
    return _wards_in_column(table) or frozenset(filter(None, map(ward_in, sheet_and_file_names(table.place))))


def series_of(table: Table) -> str:
    """What an export shares with its own later versions: its column's one ward, or its name without dates."""
    if len(wards := _wards_in_column(table)) == 1:
        return next(iter(wards))
    return " ".join(filter(None, map(_lasting_words, sheet_and_file_names(table.place))))


def _wards_in_column(table: Table) -> frozenset[str]:
    ignored = (ColumnProfile(header, table.unused[at]) for header, at in table.ignored.items())
    for column in (*table.unknown_columns(), *ignored):
        if _WARD_HEADER.search(_plain(column.header)) and 0 < len(column.values) <= MOST_CATEGORIES:
            return frozenset(map(id_key, column.values))
    return frozenset()


def _lasting_words(name: str) -> str:
    """A name without its dates, and words such as "corrected"."""
    plain = _plain(re.sub(r"\(\d+\)", "", name.removeprefix(SORTS_FIRST)))
    plain = _DATE.sub(" ", _WARD_NUMBER.sub(r"\1_\2", plain))  # joined, a ward's number is no part of a date
    for month in filter(month_number, re.findall(r"[a-z]+", plain)):
        plain = re.sub(rf"\b(?:\d\d?(?:st|nd|rd|th)? ?)?{month}(?: ?\d\d?)?\b", " ", plain)
    return " ".join(word for word in plain.replace("_", " ").split() if not _VERSION.fullmatch(word))


def _plain(text: str) -> str:
    return re.sub(r"[\W_]+", " ", without_accents(text.casefold())).strip()
