"""Products, as people and laboratory systems name them."""

import re
from functools import lru_cache

from bloodnet.region.values.text import without_accents

RED_CELLS = "red cells"
# In the languages of the month names. PC, TC, CP and CE are left out: each stands for more than one product.
_PRODUCTS = {
    RED_CELLS: r"p?rbcs?|prcs?|rcc|wrc|cgr|ek|(?:red|packed) ?(?:blood )?cells?|erys?"
    r"|er[iy]th?ro[czs][iy]t\w*|hematies|hemacias|emazie|globul\w+ (?:rouges?|rojos?|rossi|vermelhos?)"
    r"|rode bloedcellen|darah merah",
    "platelets": r"plts?|platelets?|th?rombo[czs][iy]t(?!open)\w*|plaquet\w+|piastrin\w+"
    r"|bloedplaatjes|tk|sdp|rdp|prp",
    "plasma": r"ffp|pfc|gfp|fp ?24|pf ?24|(?:\w*frisch|octa)?plasmas?|octaplas(?:lg)?|cryosupernatant",
    "cryoprecipitate": r"[ck]r[iy]o(?:pr(?:e|a|ae)[czs]ipit\w+)?",
    "whole blood": r"whole blood|(?:lto?)?wb|vollblut|sang total"
    r"|sang(?:re|ue) (?:total|entera|completa|intero)"
    r"|vol ?bloed|darah (?:lengkap|utuh)",
    "granulocytes": r"granulo[czs][iy]t\w*",
}
_NAMES = {name: re.compile(rf"\b(?:{words})\b") for name, words in _PRODUCTS.items()}

_LESS = r"(?:poor|reduced|depleted|removed|free|deficient|reduziert\w*|arm\w*)"
_POOR_IN = r"(?:pobre en|pobre em|povero di|privo di|pauvre en|depourvu de|sin|sem|sans|senza|ohne|without)"
_OTHER = r"(?:plasma|platelets?|plts?|plaquet\w+|piastrine|[ck]r[iy]o\w*|rbc|red cell)"
# Phrases in which a product's name is not the product, with what stands for each.
_PHRASES = {
    r"(?:platelet|plt) rich plasma|plasma (?:ric\w+) (?:en|em|di|in) (?:plaquet\w+|piastrine)": "platelets",
    r"cryo ?(?:supernatant|poor)(?: plasma)?": "plasma",
    rf"{_OTHER} {_LESS}|{_POOR_IN} {_OTHER}": "",
    r"[ck]r[iy]o (?:preserv|conserv|konserv)\w+|plasma (?:added|replaced)": "",
}
# Beside another product, as in "platelets in plasma".
_MADE_FROM = re.compile(
    r"\b(?:(?:in|en|em|dans|from|aus|de|da|uit) (?:\d+ )?(?:plasma|whole blood|vollblut|sang\w* total)"
    r"|whole blood derived)\b"
)
_CAPITAL_WITHIN = re.compile(r"(?<=[A-Za-z][a-z]{2})(?=[A-Z])")
_QUALIFIER = r"(i|irr?|irrad\w*|l[rpd]?|w|ped|neo|auto|cmv\w*)?"
_RUN_TOGETHER = re.compile(rf"{_QUALIFIER}(p?rbcs?|prc|rcc|plts?|ffp){_QUALIFIER}")


def spaced_words(text: str) -> str:
    """In lower case and without accents, with one space between words, even those that were run together.

    >>> spaced_words("WashedRedCells_LRBCIRR")
    'washed red cells l rbc irr'
    """
    words = re.findall(r"[^\W_]+", without_accents(_CAPITAL_WITHIN.sub(" ", text).casefold()))
    parts = (found.groups() if (found := _RUN_TOGETHER.fullmatch(word)) else [word] for word in words)
    return " ".join(part for its_parts in parts for part in its_parts if part)


@lru_cache(maxsize=1 << 12)
def _mentions(text: str) -> tuple[str, ...]:
    words = spaced_words(text)
    if not _named(words):
        return ()
    for phrase, meaning in _PHRASES.items():
        words = re.sub(rf"\b(?:{phrase})\b", meaning, words)
    return _named(_MADE_FROM.sub("", words)) or _named(words)


def _named(words: str) -> tuple[str, ...]:
    return tuple(name for name, pattern in _NAMES.items() if pattern.search(words))


def products_named(text: str) -> list[str]:
    """The products, such as "red cells", that a text mentions.

    >>> [products_named(text) for text in ("RBC_and_FFP", "Plasma, cryo-reduced", "Platelet-rich plasma")]
    [['red cells', 'plasma'], ['plasma'], ['platelets']]
    """
    return list(_mentions(text))


def product_named(text: str) -> str | None:
    """The first product that a text mentions."""
    return next(iter(_mentions(text)), None)
