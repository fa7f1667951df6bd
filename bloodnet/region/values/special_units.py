"""Units that a patient may need in place of ordinary ones, and units for one patient, as texts name them.

The words are in the languages of the month names. A product code alone says nothing here: what it means is in
ICCBBA's database, which is licensed.
"""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache

from bloodnet.region.values.dates import is_written_date
from bloodnet.region.values.marks import says_nothing, says_yes
from bloodnet.region.values.products import RED_CELLS, product_named, spaced_words

AUTOLOGOUS, DIRECTED = "autologous", "directed"
NEONATAL = "neonatal"

_SHORT = r"(?:p?rbcs?|prc|rcc|plts?)"
_CMV = r"(?:anti ?)?(?:h?cmv|c[iy]tomegal\w+)(?: (?:ab|ak|igg|antibod\w+|status))?"
# These match `spaced_words`, in which a minus sign that ends a word is "neg".
_KINDS = {
    "irradiated": r"(?<!for )irr?ad(?!ia(?:tor|teur|dor))\w*|irr|irrd|ird|irraggiat\w+"
    r"|di ?ir?radiasi|bestrahl\w+"
    rf"|bestr(?:aald\w*)?|gamma(?! glob)|x ?ray(?:ed)?|(?:{_SHORT}|lr) ir?|ir? {_SHORT}",
    "CMV-negative": rf"{_CMV} ?(?:(?:sero ?)?neg\w*|n(?! a\b)|free|frei|vrij|non ?reactive|nr)"
    rf"|(?:sero ?)?neg\w* (?:for|pour|fur|para|per|voor|untuk) {_CMV}",
    NEONATAL: r"neo|neonat\w*|new ?borns?|infants?|bab(?:y|ies)\w*|pa?ed(?:s|i|ia)?(?: ?packs?)?"
    r"|p(?:ae|e|a)diatri\w+|kinder\w*|neugeboren\w*|nouveaux? nes?|recien nacidos?|recem nascidos?|bayi|anak"
    r"|iut|intra ?uterin\w*|exchange (?:transfusion|red|rbc|unit)|exsanguino\w*|austausch\w*"
    r"|wisseltransfusie|aliquots?|lvt|large volume transfusion",
    "washed": rf"wash(?:ed)?|wshd?|wrc|w {_SHORT}|{_SHORT} w$|lavee?s?|lava[dt][aeio]s?|deplasmatis\w+"
    r"|gewas(?:ch|s)en\w*|(?:di)?cuci",
    "phenotyped": r"(?:ph|f)a?eno(?:t[iy]p\w*)?|phanotyp\w+|genot[iy]p\w+|getypeerd\w*|typisiert\w*"
    r"|(?:antigen|ag|kell|k) (?:neg\w*|matched|typed)|(?:fy|jk) ?[ab] neg\w*|rare",
    "HLA-matched": r"hla|hpa",
    "IgA-deficient": r"iga",
    "HbS-negative": r"(?:hb ?s|hgb ?s|sickle(?: cell)?) neg\w*",
    "cryopreserved": r"(?:de)?gl[iy]cerol\w*|deglyc|[ck]r[iy]o ?(?:preserv|conserv|konserv)\w+",
}
# Plasma is always frozen, but frozen cells are special.
_FROZEN = r"frozen|thawed|(?:de|des|s)?congel\w+|(?:tief)?gefroren\w*|(?:in|diep)gevroren|bevroren"
_ONE_PATIENT = {
    AUTOLOGOUS: r"autolo+g\w*|autol|eigenblut\w*|autotransfus\w+|predeposit\w*"
    rf"|auto (?:{_SHORT}|red|wb)|(?:{_SHORT}|cells|wb) auto",
    DIRECTED: r"directed|designated|dedicated|dirigee?s?|dirigid[ao]s?|dedicat[aeio]|gerichtete?\w?",
}
_NOT_BEFORE = (
    r"non?|not|never|un|nicht|nao|niet|sin|sem|sans|senza|ohne|zonder|without|tidak|belum|bukan|tanpa"
)
_YET_TO_BE = r"(?:to|must) be|awaiting|needs?|pending"
_NOT_AFTER = r"no|n|not|none|false|0|nein|nee|tidak|unknown|untested|pending"
# A minus that is a sign, as in "CMV-" and "CMV -ve", and no hyphen or dash.
_MINUS = re.compile(r"[-−–]ve\b|(?<=\w)[-−–](?!\w)|[-−–](?= ?(?:$|[,;/|)]))", re.IGNORECASE)


def _says(words: str, stems: str) -> bool:
    """Whether the words have one of these, with no negation before it or as its answer."""
    return any(
        not re.search(rf"\b(?:{_NOT_BEFORE}|{_YET_TO_BE}) (?:yet |gamma |x ray )?$", words[: found.start()])
        and not re.fullmatch(rf" (?:{_NOT_AFTER})", words[found.end() :])
        for found in re.finditer(rf"\b(?:{stems})\b", words)
    )


@lru_cache(maxsize=1 << 12)
def special_kinds(text: str) -> tuple[str, ...]:
    """The ways in which a name, a description, a mark or a header says that units are special.

    >>> [special_kinds(text) for text in ("RBC_IRR CMV-", "Red cells, non-irradiated", "CGR pédiatrique")]
    [('irradiated', 'CMV-negative'), (), ('neonatal',)]
    """
    words = spaced_words(_MINUS.sub(" neg ", text))
    kinds = {kind for kind, stems in _KINDS.items() if _says(words, stems)}
    if product_named(text) in (RED_CELLS, "platelets") and _says(words, _FROZEN):
        kinds.add("cryopreserved")
    return tuple(kind for kind in _KINDS if kind in kinds)


def kinds_marked(header: str, text: str) -> tuple[str, ...]:
    """The kinds that a cell gives its row: in words, by a yes or a date under a kind, or by a test's result.

    >>> [kinds_marked(*cell) for cell in [("Irradiated", "Y"), ("Irradiated", "N"), ("CMV", "neg")]]
    [('irradiated',), (), ('CMV-negative',)]
    """
    if own := special_kinds(header):
        is_negative = text.casefold().startswith("neg") and all(kind.endswith("negative") for kind in own)
        is_marked = says_yes(text) or (is_written_date(text) and not says_nothing(text)) or is_negative
        return special_kinds(text) or (own if is_marked else ())
    return special_kinds(text) or (special_kinds(f"{header} {text}") if header else ())


def best_product(product: str, kinds: Collection[str], products: Iterable[str]) -> str:
    """Of `product` and those of its family, the most special that asks for no kind beyond these; or "".

    >>> best_product("RBC", ["irradiated", "washed"], ["irradiated platelets", "irradiated red cells"])
    'irradiated red cells'
    """
    family = product_named(product)
    alike = [product, *sorted(name for name in products if family and product_named(name) == family)]
    fitting = [name for name in alike if set(special_kinds(name)).issubset(kinds)]
    return max(fitting, key=lambda name: len(special_kinds(name)), default="")


def special_name(family: str, kinds: Iterable[str]) -> str:
    """A product's name, from which `special_kinds` and `product_named` read the same back.

    >>> special_name("red cells", ["washed", "irradiated"])
    'irradiated washed red cells'
    """
    return " ".join([*sorted(set(kinds), key=list(_KINDS).index), family])


def one_patient_use(text: str) -> str | None:
    """AUTOLOGOUS or DIRECTED, if a text says in words that a unit is for one patient."""
    words = spaced_words(text)
    return next((use for use, stems in _ONE_PATIENT.items() if _says(words, stems)), None)
