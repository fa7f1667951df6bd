"""What is written beside or under a header to say what its column holds."""

import re

from bloodnet.region.tables.settings import ADJECTIVES
from bloodnet.region.values.numbers import CURRENCY

# None of these can change what a number means. "000s", "mL" and "k$" can.
_PLAIN_WORD = re.compile(
    rf"{CURRENCY}|(?i:(units?|bags?)²?|per|%|share|fraction|count|deg(rees)?|°|optional|required"
    r"|id|name|text|date|number|dd|mm|yy|yyyy|yyyymmdd)"
)


def without_period(text: str, period: str) -> str:
    """Where a plan is for a day, "Capacity per day" is just the capacity."""
    return re.sub(
        rf"(?i)(?:/ ?|(?<![a-z])per[ _]){period}\b|(?<![a-z]){ADJECTIVES[period]}(?![a-z])", "", text
    )


def is_plain_unit(text: str, period: str) -> bool:
    """As "units/day", "($ per bag)" and "dd.mm.yyyy" are."""
    words = re.findall(r"[^-–/.,()\[\] ]+", without_period(text, period))
    return all(map(_PLAIN_WORD.fullmatch, words))
