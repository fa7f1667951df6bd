"""Text: how a cell is cleaned, the keys by which names are compared, and words such as Total."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

_INVISIBLE = re.compile(
    r"\x1b\[[0-9;]*m"  # a terminal's colour codes
    r"|[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069"
    r"\ud800-\udfff\ufeff\ufffe\uffff]"
)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how exports stop Excel from turning 007 into 7
# Words are in lower case, and in the languages of the month names; also Russian, Korean, Japanese, Chinese.
_SUMS = (
    "totals?|sub ?-?tota(?:ls?|le|al)|grand total|sum|total g[ée]n[ée]ral|sous[- ]total|totaux|totale|totali"
    "|totales|totais|totaal|totalen|eindtotaal|gesamt(?:ergebnis|summe)?|insgesamt|(?:zwischen|teil)?summe"
    "|suma|jumlah|jml|sub ?-?jumlah|итого?|всего|합계|소계|총계|총합계?|合計|合计|总计|總計|総計|小計|小计"
)
_STATISTICS = (
    "averages?|avg|overall|ytd|median[ae]?|médiane|mediaan|(?:min|max)imum|cumul(?:ative)?|kumulati[fv]"
    "|(?:tages|wochen|monats|jahres|gesamt)?(?:durchschnitt|mittelwert)|promedio|acumulado|gemiddelde?"
    "|rata ?-? ?rata|rata2|rerata|rataan|ma[kx]simal|maksimum|minimal|tertinggi|terendah|keseluruhan"
    "|std ?dev|standard deviation|[ée]cart[- ]type|standardabweichung"
    "|среднее|в среднем|медиана|минимум|максимум|сумма|[일월연]?평균|최[소대][값치]?|누계"
    "|[日月年]?平均[値值]?|最[小大][値值]?|中央値|中位数|累計|累计"
)
# These are also names of people and places, and so of hospitals.
_NAMES_TOO = (
    "mean|suma?|soma?|somm[ae]|moyenne|moy|m[eé]di[ao]|mittel|min|max|maks|m[ií]nim[ao]|m[aá]xim[ao]"
    "|massim[ao]"
)
_PERIODS = (
    "per|par|pro|por|al|daily|weekly|monthly|yearly|annual|day|week|month|year|jour(?:nali[eè]re?)?|mois|an"
    "|ann[ée]e|(?:mensu|annu)el(?:le)?|g[eé]n[eé]rale?|tag|monat|jahr|di[aá]ri[ao]|d[ií]a|m[eê]se?|mens[ua]*l"
    "|anual|a[nñ]n?o|geral|giorno|giornalier[ao]|mensile|annu[ao]|annuale|complessiv[ao]|dag|maand|jaar"
    "|(?:hari|minggu|bulan|tahun)(?:an)?|global|grand|значение|[0-9]+"
)
_WORD = f"(?:{_SUMS}|{_STATISTICS}|{_NAMES_TOO})"
_SUMMARY = re.compile(rf"({_SUMS})\W*", re.IGNORECASE)
_SUMMARY_OF = re.compile(
    rf"\W*(?:(?:{_PERIODS})\W+)?{_WORD}(?:\W+(?:{_PERIODS}|{_WORD})){{0,4}}\W*(?:\(.*\))?"
    rf"|(?:{_SUMS}|{_STATISTICS}|mean)\b.*|.*\b(?:{_SUMS}|{_STATISTICS})\W*|{_WORD}\W+(?:per|par|pro|por)\b.*"
    r"|all(?: (?:hospitals|facilities|sites|products|components))?"
    r"|(?:tous les|alle|todos l?os|tutti gli|semua) "
    r"(?:h[oô]pitaux|krankenhäuser|kliniken|ziekenhuizen|hospitales|hospitais|ospedali|rs|rumah sakit)",
    re.IGNORECASE,
)
_SUMMARY_WORD = re.compile(rf"\b{_WORD}\b", re.IGNORECASE)
_NAME_TOO = re.compile(rf"\b(?:{_NAMES_TOO})\b", re.IGNORECASE)
_HOSPITAL = re.compile(
    r"\b(?:hospital|hospice|h[oô]pital|cl[ií]ni|klini|ospedale|medical|cent[er])", re.IGNORECASE
)
_LINK_WORD = re.compile(r"\b(?:per|par|pro|por|of|for|all|del?|des|dos?)\b", re.IGNORECASE)
_THREE_LETTERS = re.compile(r"[A-Za-z]{3}|[^\x00-\x7f]")  # or one of another script
_LONGEST_LABEL = 80  # characters
_SIGNED_GROUP = re.compile(r"(?<![^\W_])((?:ab|a|b|o|0) ?(?:rh)?[ (]?)\+")
_TYPOGRAPHY = str.maketrans("‘’´`‐‑–—−", "''''-----", " ")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[^\W\d][\w/¡]*[!?]|¡[\w/]+!|¿\w+\?|GETTING_DATA|#{2,})")

DASHES = ("-", "--", "–", "—")  # in a cell of their own
_NO_VALUE = {"", *DASHES, "?", "n/a", "na", "n.a.", "null", "none", "unknown", "pending", "untyped"}
# Stands in for the value that a workbook's formula does not have.
UNCALCULATED = "#UNCALCULATED!"


def clean(text: str) -> str:
    """Without control characters or stray spacing, and with accents stored one way."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    text = " ".join(text.split())
    if text.startswith('="') and (kept := _KEPT_AS_TEXT.fullmatch(text)):
        return kept[1].strip()
    return text


def are_clean(values: Iterable[Any]) -> bool:
    """True only if all are texts that `clean` would leave alone. One look at them all is far quicker."""
    try:
        joined = "|".join(["", *values, ""])
    except TypeError:
        return False
    # A single character is found far sooner than a pair, and a column of numbers has neither.
    untidy = (" " in joined or '"' in joined) and any(pair in joined for pair in ("  ", " |", "| ", '="'))
    return joined.isascii() and joined.isprintable() and not untidy


@lru_cache(maxsize=1 << 16)
def header_key(name: str) -> str:
    """The key by which headers and choices are compared: without case, spacing or punctuation.

    The sign of a blood group is kept, or leaving out the column O+ would leave out O- too.

    >>> header_key("Unit_No."), header_key("O+")
    ('unitno', 'oplus')
    """
    plain = _SIGNED_GROUP.sub(r"\1plus", unicodedata.normalize("NFKC", name).casefold())
    return re.sub(r"[\W_]+", "", plain) or name


def without_accents(text: str) -> str:
    if text.isascii():  # for speed
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def word_key(text: str) -> str:
    """As `header_key`, and without accents."""
    return header_key(without_accents(text))


def id_key(name: str) -> str:
    """The key by which names are compared: without case, spacing, typography or a .0 after a number.

    >>> id_key("St Mary’s"), id_key("101.0"), id_key("A-")
    ("stmary's", '101', 'a-')
    """
    key = name.casefold().translate(_TYPOGRAPHY)
    return key[:-2] if key.endswith(".0") and key[:-2].isdecimal() else key


def means_blank(text: str) -> bool:
    """Whether a cell is blank, or says in words that it is."""
    return text.casefold() in _NO_VALUE


def is_total(text: str) -> bool:
    """Whether a text is just a word such as "Total"."""
    return not text[-1:].isdigit() and bool(_SUMMARY.fullmatch(text))


def is_summary(text: str) -> bool:
    """Whether a text labels a summary row or column, as "Total", "North total" and "Average" do."""
    # The first tests are for speed, as an export may have a million timestamps or bag numbers.
    if (text[:1].isdigit() and text[-1:].isdigit()) or not _THREE_LETTERS.search(text):
        return False
    return len(text) <= _LONGEST_LABEL and bool(_SUMMARY_OF.fullmatch(text))


def may_be_name_or_summary(text: str) -> bool:
    """Whether only its numbers can show if a label is a hospital's or a summary's.

    >>> [may_be_name_or_summary(text) for text in ("Media", "Total Care Clinic", "Total North", "Ash")]
    [True, True, False, False]
    """
    if _NAME_TOO.search(text) or not _SUMMARY_WORD.search(text):
        return bool(_NAME_TOO.search(text))
    # "Hospital total" and "Average per hospital" name none.
    return bool(_HOSPITAL.search(text)) and len(_LINK_WORD.sub("", without_summary_words(text)).split()) > 1


def without_summary_words(text: str) -> str:
    """What a label such as "Total North" is the summary of."""
    return _SUMMARY_WORD.sub("", text).strip(" :-–")


def spreadsheet_error(text: str) -> str | None:
    """The fault in a cell that holds an error in place of a value."""
    if text == UNCALCULATED:
        return "the formula has never been calculated. Open the workbook in Excel, recalculate and save it."
    if text.startswith("#") and _SPREADSHEET_ERROR.fullmatch(text):
        return f"{text} is a spreadsheet error. Mend the formula, or type the value."
    return None
