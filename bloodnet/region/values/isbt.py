"""ISBT 128, the standard for the numbers and codes on a bag's label. `dates` reads its dates.

Sections and tables are those of ICCBBA's Technical Specification, ST-001, version 6.2.2.
"""

import re
from functools import lru_cache

from bloodnet.region.values.special_units import AUTOLOGOUS, DIRECTED, one_patient_use

# 2.4.1: a facility, a year and a serial number. The standard allows a digit first, but without the data
# identifier that is likelier to be some other number. Two flags and a check character may follow.
_DONATION_NUMBER = re.compile(r"(?:=|(?=[A-Z]))([1-9A-Z][0-9A-Z]{2}\d{10})([0-9A-Z*]{0,3})")
_NUMBERED_PART = re.compile(r"=?[0-9A-Z]{13}[-._](?!00)\w+")  # a laboratory's own, as in W123425123456-02
_NUMBER_AND_CODE = re.compile(r"=?[A-Z](?: ?\d){12}\w{0,3}?\W*([EF]\w\d{3}\w{3})", re.IGNORECASE)
_CHECK_CHARACTERS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ*"
_SPACING = re.compile(r"[\s._\-\[\]()]")

# 2.4.3: five characters describe the product. One for its type of collection and two for its division follow.
# Nearly any word has that form, so the less a description looks like E0336, the plainer the rest must be.
_DIVISION = r"(?:00|99|[A-Z][0a-z])"
_PRODUCT_CODES = (
    re.compile(r"(?i)=?<([A-Z][0-9A-Z]{4})(?:([0-9A-Z])[0-9A-Z]{2})?"),
    re.compile(r"(?i)([EF][0-9A-Z]\d{3})(?:([0-9A-Z])(?:[0-9A-Z]{2})?)?"),
    re.compile(r"(?i)([A-F][0-9A-Z]{4})(V)00"),
    re.compile(
        rf"(?!FFP|CRYO)([A-F](?![A-Z]{{4}})[0-9A-Z]{{4}}|[HPSX]\d{{4}}|Y[A-Z]\d{{3}})([0-9A-Za-z]){_DIVISION}"
    ),
    re.compile(r"([MNRTVW]\d{4})()0[01]\d"),  # milk, organs and tissues have a pack's number, and no type
)

_EMERGENCY, _RESEARCH, _MANUFACTURE = "for emergency use only", "for research only", "for manufacture only"
# Table 7. A bag that is "eligible for crossover" becomes general stock only when a person relabels it.
_TYPES_FOR_ANY_PATIENT = "0VPC7"
_RESTRICTED_TYPES = {
    **dict.fromkeys("A1X8", AUTOLOGOUS),
    **dict.fromkeys("D2L3456BHJEF", DIRECTED),
    "G": _EMERGENCY,
    "R": _RESEARCH,
    "S": _MANUFACTURE,
    "T": "from a therapeutic collection",
    "Q": "of a use that only its special testing code gives",
}

# 2.4.2 writes `ggre`: two characters for the group and its use, one for a phenotype, and a 0.
_GROUP_CODE = re.compile(r"(?:=?%)?([0-9A-Z]{2})[0-9A-Z]0")
_FULL_GROUPS = {95: "O-", 51: "O+", 6: "A-", 62: "A+", 17: "B-", 73: "B+", 28: "AB-", 84: "AB+"}
_GROUPS = {
    **{f"{number:02}": group for number, group in _FULL_GROUPS.items()},
    **{"55": "O", "66": "A", "77": "B", "88": "AB"},
    **{"D0": "O", "A0": "A", "B0": "B", "C0": "AB"},  # pools of either RhD
    **{"I0": "A", "J0": "A", "K0": "AB", "L0": "AB"},  # subgroups of A
}
_NO_GROUP = {"00", "E0", "F0", "G0", "H0"}  # not known, or a pool of several
# Table 4 counts each use from the group's own number, or from 6 after the group's letter.
_USES = {-4: DIRECTED, -3: _EMERGENCY, -2: DIRECTED, -1: DIRECTED, **dict.fromkeys((1, 2, 3), AUTOLOGOUS)}
_BOMBAY = "DEGHIJKLMNOQ"
_RESTRICTED_GROUPS = {
    **{f"{number + step:02}": use for number in _FULL_GROUPS for step, use in _USES.items()},
    **{f"{letter}{6 + step}": use for letter in f"PABC{_BOMBAY}" for step, use in _USES.items()},
    **{f"{letter}6": "of a rare Bombay group" for letter in _BOMBAY},
    # Table 5.
    "MA": AUTOLOGOUS,
    "MB": "biohazardous",
    "MD": "to be discarded",
    "MF": _MANUFACTURE,
    "MQ": "in quarantine",
    "MR": _RESEARCH,
    "MX": "not for transfusion",
}


def donation_number(text: str) -> str | None:
    """The 13 characters of a donation number, without its identifier, spacing, flags or check character.

    Any other ending stays, as laboratories mark the parts of a split bag so.

    >>> [donation_number(text) for text in ("=A99992112345601", "a9999 21 123456 3", "A999921123456B")]
    ['A999921123456', 'A999921123456', 'A999921123456B']
    """
    text = text.upper()
    written = _DONATION_NUMBER.fullmatch(text) or _DONATION_NUMBER.fullmatch(_SPACING.sub("", text))
    if not written:
        return None
    number, ending = written.groups()
    if len(ending) == 1:
        return number if ending == _check_character(number) else number + ending
    are_flags = ending[:2].isdigit() and not _NUMBERED_PART.fullmatch(text)
    return number if are_flags else number + ending


def _check_character(number: str) -> str:
    """By ISO/IEC 7064, modulo 37-2."""
    total = sum(int(character, 36) << place for place, character in enumerate(reversed(number), 1))
    return _CHECK_CHARACTERS[(1 - total) % 37]


def is_donation_number(text: str) -> bool:
    """Whether a text has the form of an ISBT 128 donation number, such as W1234 25 123456."""
    return donation_number(text) is not None


def code_after_number(text: str) -> str:
    """The product code in a text such as "W123425123456 E0336V00", which names one bag. "" if it has none."""
    written = _NUMBER_AND_CODE.fullmatch(text)
    return written[1] if written else ""


@lru_cache(maxsize=1 << 12)
def _product_code(text: str) -> re.Match[str] | None:
    bare = _SPACING.sub("", text)
    bare = bare.upper() if bare.islower() else bare
    return next(filter(None, (pattern.fullmatch(bare) for pattern in _PRODUCT_CODES)), None)


def is_product_code(text: str) -> bool:
    """Whether a text has the form of an ISBT 128 product code, such as E0336V00 or EA007."""
    # E03361 and E0336101 may be codes, but are likelier to be the numbers of orders or of staff.
    return _product_code(text) is not None and not re.fullmatch(r"\w\d{5}((?!00)\d\d)?", text)


def description_code(text: str) -> str | None:
    """The five characters of a product code that say what the product is. None for any other text.

    >>> [description_code(text) for text in ("=<E0336V00", "ea007 v a0", "EMPTY")]
    ['E0336', 'EA007', None]
    """
    code = _product_code(text)
    return code[1].upper() if code else None


def part_of_donation(text: str) -> str | None:
    """What tells the bags of one donation apart: a product code's description and division, as in E0336 A0.

    The type of collection does not, since a bag may be relabelled with another.
    """
    if not (code := _product_code(text)):
        return None
    division = code.string[code.end(1) + 1 :]
    return f"{code[1]} {division or '00'}".upper()


def restricted_use(text: str) -> str | None:
    """Why a bag is not for any patient, if its product's code or name says so. The code may be in the name.

    >>> [restricted_use(text) for text in ("E0336V00", "E0336100", "Red cells (E03362A0)", "Eigenblut")]
    [None, 'autologous', 'directed', 'autologous']
    """
    whole = _product_code(text)
    for code in [whole] if whole else filter(None, map(_product_code, re.findall(r"[^\W_]{8,}", text))):
        if (kind := (code[2] or "0").upper()) not in _TYPES_FOR_ANY_PATIENT:
            return _RESTRICTED_TYPES.get(kind, "of an unknown type of collection")
    return one_patient_use(text)


def _group_code(text: str) -> str:
    """The `gg` of a blood group's code, or ""."""
    bare = text.replace(" ", "").upper().removesuffix(".0")
    code = _GROUP_CODE.fullmatch(f"0{bare}" if re.fullmatch(r"[2-9]\d0", bare) else bare)  # Excel drops a 0
    return code[1] if code else ""


def coded_group(text: str) -> str | None:
    """The group, such as "O-", of a blood group's code. None if it has none, or is not for any patient."""
    return _GROUPS.get(_group_code(text))


def codes_no_group(text: str) -> bool:
    """Whether a blood group's code says that ABO is not known, or is pooled."""
    return _group_code(text) in _NO_GROUP


def restricted_group(text: str) -> str | None:
    """Why a bag is not for any patient, if its blood group's code, or a word beside its group, says so.

    >>> [restricted_group(text) for text in ("5100", "5300", "=%Mq00", "O pos directed")]
    [None, 'autologous', 'in quarantine', 'directed']
    """
    return _RESTRICTED_GROUPS.get(_group_code(text)) or one_patient_use(text)
