"""Blood groups, as people and laboratory systems write them."""

import re
import unicodedata
from functools import lru_cache

from bloodnet.region.values.isbt import coded_group, codes_no_group
from bloodnet.region.values.text import without_accents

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


@lru_cache(maxsize=1 << 12)
def blood_group(text: str) -> str | None:
    """The group that a text names, as "O-" or "AB+", or ABO alone where it gives no RhD. None if it is none.

    >>> [blood_group(text) for text in ("0 Rh(D) negativ", "AB-Positive", "6200", "Group B", "G1")]
    ['O-', 'AB+', 'A+', 'B', None]
    """
    bare = _bare(text)
    if coded := coded_group(bare):
        return coded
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
    return _bare(text) in _NO_GROUP or codes_no_group(text)


def _sign(written: re.Match[str]) -> str:
    return "+" if written["positive"] else "-" if written["negative"] else ""


def _bare(text: str) -> str:
    """In lower case, with no accents, spaces, brackets or stops, and without an export's .0 after a code."""
    text = unicodedata.normalize("NFC", without_accents(text.casefold())).translate(_LOOKALIKES)
    return re.sub(r"(?<=\d)\.0$|[\s_.,:'()\[\]]", "", text)
