"""Numbers as people write them. Each is read with either decimal mark, as only its file can say which."""

import math
import re
import unicodedata
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Texts


class Number(NamedTuple):
    """A text's value with a decimal point, and with a decimal comma. NaN where it is no number that way."""

    point: float
    comma: float
    sign: str = ""  # "%" or a currency


NOT_A_NUMBER = Number(math.nan, math.nan)

# Nearly every cell is like this. 1.234 and 1,234 are not, as each may be a thousand and more.
_PLAIN = re.compile(r"(?![1-9]\d{0,2}[.,]\d{3}$)\d{1,30}+(?:[.,]\d++)?", re.ASCII)
_CURRENCY_CODES = (
    "AED ARS AUD BDT BGN BRL CAD CHF CLP CNY COP CZK DKK DZD EGP ETB EUR GBP GHS HKD HUF IDR ILS INR IRR ISK "
    "JOD JPY KES KRW KWD KZT LKR MAD MWK MXN MYR NGN NOK NPR NZD OMR PEN PHP PKR PLN QAR RMB RON RSD RUB RWF "
    "SAR SEK SGD THB TND TRY TWD TZS UAH UGX USD VND XAF XOF ZAR ZMW"
)
CURRENCY = (
    r"(?:[A-Z]{0,2}\$|[£¥¢\u20a0-\u20c0฿]|Rp\.?|Rs\.?|RM|R(?= \d)|Fr\.|[KTU]Sh|TL|kr\.?|zł|Kč|Ft|lei|руб\.?"
    rf"|원|円|元|(?i:euros?|{_CURRENCY_CODES.replace(' ', '|')}))"
)
_ARABIC_MARKS = str.maketrans("٫٬", ".,")
_ACCOUNTING_ZERO = re.compile(rf"({CURRENCY}) ?-|- ?({CURRENCY})")  # how Excel shows a price of 0
_WRITTEN = re.compile(
    rf"(?P<minus>[-+]?) ?(?P<before>{CURRENCY})? ?(?P<late_minus>-?)"
    rf"(?P<digits>[\d.,](?:[\d.,' ]*[\d.,])?)(?:[eE](?P<exponent>[-+]?\d{{1,4}}))? ?(?P<after>%|{CURRENCY})?"
)


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?P<gap>[{other}' ])\d{{3}}(?:(?P=gap)\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    return re.compile(rf"(?=.*\d)(?P<whole>\d*|{thousands}|{lakhs})(?:[{mark}](?P<fraction>\d*))?")


_GRAMMARS = (_grammar(".", ","), _grammar(",", "."))


def read_numbers(texts: Texts) -> tuple[Floats, Floats, Texts]:
    """The `point`, `comma` and `sign` that `read_number` gives each text. Plain ones are read all at once."""
    point, comma, sign = np.empty(len(texts)), np.empty(len(texts)), np.full(len(texts), "", object)
    is_plain = np.fromiter(map(bool, map(_PLAIN.fullmatch, texts)), bool)
    plain = texts[is_plain].tolist()
    values = np.array([float(text.replace(",", ".")) for text in plain])
    point[is_plain] = np.where(["," in text for text in plain], np.nan, values)
    comma[is_plain] = np.where(["." in text for text in plain], np.nan, values)
    for at in np.flatnonzero(~is_plain):
        point[at], comma[at], sign[at] = _read_any(texts[at])
    return point, comma, sign


def read_number(text: str) -> Number:
    if not _PLAIN.fullmatch(text):
        return _read_any(text)
    value = float(text.replace(",", "."))
    return Number(math.nan if "," in text else value, math.nan if "." in text else value)


def is_number(text: str) -> bool:
    """Whether a text is a number with either decimal mark."""
    number = read_number(text)
    return not (math.isnan(number.point) and math.isnan(number.comma))


def _read_any(text: str) -> Number:
    # NFKC turns full-width digits into plain ones, but would also turn 10² into 102.
    if any(character.isnumeric() and not character.isdecimal() for character in text):
        return NOT_A_NUMBER
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'").replace("٪", "%")
    if (western := text.translate(_ARABIC_MARKS)) != text:  # these leave no doubt which is the decimal mark
        number = _read_any(re.sub(r"\d", lambda digit: str(int(digit[0])), western))
        return number._replace(comma=number.point)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    if zero := _ACCOUNTING_ZERO.fullmatch(text):
        return Number(0.0, 0.0, zero[1] or zero[2])
    written = _WRITTEN.fullmatch(re.sub(r"(?<=\d[.,])[-–](?!\d)", "0", text))  # "12,-" is twelve and no cents
    if (
        not written
        or (written["before"] and written["after"])
        or (written["minus"] and written["late_minus"])
    ):
        return NOT_A_NUMBER
    sign = written["before"] or written["after"] or ""
    # Moving the exponent, not dividing by 100, makes 97% the very same float as 0.97.
    exponent = int(written["exponent"] or 0) - (2 if sign == "%" else 0)
    minus = written["minus"] or written["late_minus"]
    point, comma = (_value(grammar, minus, written["digits"], exponent) for grammar in _GRAMMARS)
    if written["exponent"] and not math.isnan(point + comma):  # nobody groups thousands before an exponent
        if "." in written["digits"]:
            comma = math.nan
        elif "," in written["digits"]:
            point = math.nan
    return Number(point, comma, sign)


def _value(grammar: re.Pattern[str], minus: str, digits: str, exponent: int) -> float:
    parts = grammar.fullmatch(digits)
    if not parts:
        return math.nan
    whole = re.sub(r"\D", "", parts["whole"])
    value = float(f"{minus}0{whole}.{parts['fraction'] or 0}e{exponent}")
    return value + 0.0 if math.isfinite(value) else math.nan  # adding 0.0 turns -0 into 0


def number_text(value: float) -> str:
    """The shortest text that reads back as the same float, with no point after a whole number."""
    return repr(float(value)).removesuffix(".0")
