"""Blood groups, products, bag numbers and statuses, as people and laboratory systems write them."""

import re
import unicodedata
from functools import lru_cache

from bloodnet.region.values.text import without_accents, word_key

# English, French, German, Spanish, Italian, Portuguese, Dutch and Indonesian, without accents.
_POSITIVE = r"\+(?:ve)?|plus|p|pos(?:itive|itif|itiv|itivo|itiva|itief)?"
_NEGATIVE = r"-(?:ve)?|minus|n|neg(?:ative|atif|ativ|ativo|ativa|atief)?"
_WORDS_FOR_GROUP = re.compile(
    r"blood|group[e]?|type|grp|sanguin(?:eo)?|blut(?:gruppe)?|gruppe|gru?ppo(?:sanguigno)?|grupo|tipo"
    r"|bloed(?:groep)?|groep|gol(?:ongan)?|darah|[型형]"
)
_RHESUS = r"(?:(?:rhesus|resus|rh)d?|d)?"
_RH = rf"{_RHESUS}[-/]?(?:(?P<positive>{_POSITIVE})|(?P<negative>{_NEGATIVE}))"
_GROUP = re.compile(
    rf"(?P<abo>a[12]?b|a[12]?|b|o|0|zero|nul|cero)(?:iv|i{{1,3}})?(?:[-/]?{_RH})?",
)
_RH_ALONE = re.compile(_RH)
_RH_FLAGS = {"1": "+", "true": "+", "yes": "+", "y": "+", "0": "-", "false": "-", "no": "-"}
UNKNOWN_GROUP = "unknown"
_NO_GROUP = {
    UNKNOWN_GROUP,
    "unk",
    "other",
    "pooled",
    "mixed",
    "untyped",
    "any",
    "na",
    "n/a",
    "null",
    "?",
    "-",
}
_LOOKALIKES = str.maketrans("аво‐‑–—−", "abo-----")  # the letters are Cyrillic

# ISBT 128 writes `ggre`: two digits for the group, a phenotype and a 0. Other values of `gg` mark directed
# and autologous units, which are not for any patient, and are left for the analyst to translate.
_ISBT = re.compile(r"(?:=?%)?(\d\d)[0-9a-z]0")
_ISBT_GROUPS = {
    **{"95": "O-", "51": "O+", "06": "A-", "62": "A+", "17": "B-", "73": "B+", "28": "AB-", "84": "AB+"},
    **{"55": "O", "66": "A", "77": "B", "88": "AB"},
}


@lru_cache(maxsize=1 << 12)
def blood_group(text: str) -> str | None:
    """The group that a text names, as "O-" or "AB+", or ABO alone where it gives no RhD. None if it is none.

    >>> [blood_group(text) for text in ("0 Rh(D) negativ", "AB-Positive", "6200", "Group B", "G1")]
    ['O-', 'AB+', 'A+', 'B', None]
    """
    bare = _bare(text)
    if code := _ISBT.fullmatch("0600" if bare == "600" else bare):  # Excel drops the first zero
        return _ISBT_GROUPS.get(code[1])
    written = _GROUP.fullmatch(_WORDS_FOR_GROUP.sub("", bare).lstrip("-") if bare[:1] != "-" else bare)
    if not written:
        return None
    abo, sign = written["abo"], _sign(written)
    if abo[1:2] in ("1", "2") and not sign:  # on its own, A1 is likelier a site's code than a subgroup
        return None
    letters = re.sub("[12]", "", abo).upper()
    return (letters if letters in ("A", "B", "AB") else "O") + sign


def is_full_group(text: str) -> bool:
    """Whether a text gives both ABO and RhD, as "O neg" does and "A" does not."""
    return (blood_group(text) or "").endswith(("+", "-"))


def rh_sign(text: str) -> str | None:
    """The sign, + or -, of an RhD type on its own, as in a column beside ABO. None if it is neither.

    >>> [rh_sign(text) for text in ("POS", "Rh(D) négatif", "weak D")]
    ['+', '-', None]
    """
    written = _RH_ALONE.fullmatch(_bare(text))
    return _sign(written) if written else None


def rh_sign_or_flag(text: str) -> str | None:
    """As `rh_sign`, for a column that is headed as RhD, where "yes" and 1 are positive too."""
    return rh_sign(text) or _RH_FLAGS.get(text.casefold())


def says_no_group(text: str) -> bool:
    """Whether a text says that a unit has no known group, as "unknown" and "pooled" do."""
    return _bare(text) in _NO_GROUP


def _sign(written: re.Match[str]) -> str:
    return "+" if written["positive"] else "-" if written["negative"] else ""


def _bare(text: str) -> str:
    """In lower case, with no accents, spaces, brackets or stops, and without an export's .0 after a code."""
    text = unicodedata.normalize("NFC", without_accents(text.casefold())).translate(_LOOKALIKES)
    return re.sub(r"(?<=\d)\.0$|[\s_.,:'()\[\]]", "", text)


RED_CELLS = "red cells"
_PRODUCTS = {
    RED_CELLS: r"p?rbcs?|prc|red (blood )?cells?|erythrocytes?",
    "platelets": r"plts?|platelets?|thrombocytes?",
    "plasma": r"ffp|plasma",
    "cryoprecipitate": r"cryo(precipitate)?",
    "whole blood": r"whole blood",
}
# ISBT 128: E or F and four digits describe a blood product; three more characters give its type and division.
_PRODUCT_CODE = re.compile(r"(=?<)?[EF]\d{4}([0-9A-Za-z][0-9A-Z][0-9a-z])?")
_DONATION_NUMBER = re.compile(r"=?[A-Z]\d{12}\w{0,3}")  # ISBT 128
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

# These two match a `word_key`. "count" is what the translations table makes of any other word.
_AVAILABLE = re.compile(
    r"count|avail(able)?(for(issue|use))?|(in|free)?stock|(in)?inventory|on(hand|shelf)|free|ok|usable"
    r"|indate|ready(for(issue|use))?|un(reserved|allocated|assigned|crossmatched)"
    r"|disponibles?|disponibile|disponivel|verfugbar|frei|beschikbaar|tersedia"
)
_UNAVAILABLE = re.compile(
    r"reserved?|reserviert|reservad[oa]|allocated|(cross|x)match(ed)?|xm|(in)?quarantined?|quarantane|quarantaine"
    r"|issued|transfused|discard(ed)?|destroyed|disposed|wasted|expired|outdated|(un|not)available"
)


def products_named(text: str) -> list[str]:
    """The products, such as "red cells", that a text mentions."""
    return [name for name, words in _PRODUCTS.items() if re.search(rf"\b({words})\b", text, re.I)]


def product_named(text: str) -> str | None:
    """The first product that a text mentions."""
    return next(iter(products_named(text)), None)


def is_product_code(text: str) -> bool:
    """Whether a text has the form of an ISBT 128 product code, such as E0336V00."""
    return bool(_PRODUCT_CODE.fullmatch(text))


def is_donation_number(text: str) -> bool:
    """Whether a text has the form of an ISBT 128 donation number, such as W1234 25 123456."""
    return bool(_DONATION_NUMBER.fullmatch(text.replace(" ", "")))


def is_no_demand(status: str) -> bool:
    """Whether a status plainly says that a unit was not used: expired, discarded, cancelled or returned."""
    plain = unicodedata.normalize("NFKD", status.casefold()).encode("ascii", "ignore").decode()
    return bool(_NO_DEMAND.search(plain.replace("_", " ")))


def is_demand(status: str) -> bool:
    """Whether a status plainly says that a unit was asked for or used."""
    return bool(_DEMAND.fullmatch(status.casefold()))


def is_available(status: str) -> bool:
    """Whether a status of stock plainly says that the unit is there for the next patient."""
    return bool(_AVAILABLE.fullmatch(word_key(status)))


def is_unavailable(status: str) -> bool:
    """Whether a status of stock plainly says that the unit is reserved, quarantined or gone."""
    return bool(_UNAVAILABLE.fullmatch(word_key(status)))
