"""Days of the week as people write them."""

import re

from bloodnet.errors import InputError
from bloodnet.findings import quoted
from bloodnet.region.values.dates import WEEKDAY
from bloodnet.region.values.text import without_accents

WORKDAYS = "workdays"  # which days those are depends on the setting holidays
DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

_ENGLISH = ("mondays", "tuesdays", "wednesdays weds", "thursdays", "fridays", "saturdays", "sundays")
# French, German, Spanish, Italian, Portuguese, Dutch and Indonesian, without accents.
_OTHERS = (
    "lundi montag lunes lunedi segunda maandag senin",
    "mardi dienstag martes martedi terca dinsdag selasa",
    "mercredi mittwoch miercoles mercoledi quarta woensdag rabu",
    "jeudi donnerstag jueves giovedi quinta donderdag kamis",
    "vendredi freitag viernes venerdi sexta vrijdag jumat",
    "samedi samstag sabado sabato zaterdag sabtu",
    "dimanche sonntag domingo domenica zondag minggu",
)
# Where two letters begin the names of two days, they mean the German one, which is usually written so.
_SHORT = {"di": 1, "mi": 2, "do": 3, "m": 0, "w": 2, "f": 4}
_SETS = {
    r"\b(work(ing)?|week|business) ?days?\b": "mon-fri",
    r"\bweekends?\b": "sat-sun",
    r"\b(daily|every ?day|all( days)?)\b": "mon-sun",
    r"\bmwf\b": "mon wed fri",
}
_THROUGH = re.compile(r"\s*(?:[-\u2010-\u2014]|\.\.|\b(?:to|through|thru|bis|au?|t/m)\b)\s*")
_BETWEEN = re.compile(r"(?:[\s,;/&+|]|\b(?:and|und|et|y|e|en|dan)\b)+")


def read_weekdays(text: str) -> str:
    """Each day that a text names, in the week's order. A range may run over the weekend.

    A word for working days, on its own, gives WORKDAYS.

    >>> [read_weekdays(text) for text in ("Sun-Tue", "mon, Wed & Friday", "workdays")]
    ['Mon Tue Sun', 'Mon Wed Fri', 'workdays']
    """
    words = without_accents(text.casefold())
    if re.fullmatch(r"(work(ing)?|business) ?days?", words):
        return WORKDAYS
    for pattern, meaning in _SETS.items():
        words = re.sub(pattern, meaning, words)
    days: set[int] = set()
    for span in filter(None, _BETWEEN.split(_THROUGH.sub("-", words).replace(".", ""))):
        ends = [day for word in span.split("-") if (day := _day(word)) is not None]
        if len(ends) != span.count("-") + 1:
            days.clear()
            break
        if len(ends) == 2:
            ends = [(ends[0] + step) % 7 for step in range((ends[1] - ends[0]) % 7 + 1)]
        days.update(ends)  # Mon-Wed-Fri is a list
    if not days:
        raise InputError(
            f"{quoted(text)} does not name days of the week. Write them as in Mon-Fri or Mon Wed Fri, or "
            "leave it blank for every day."
        )
    return " ".join(DAYS[day] for day in sorted(days))


def is_weekday(text: str) -> bool:
    """One day's English name, such as "Tue"."""
    return bool(re.fullmatch(WEEKDAY, text.casefold()))


def names_weekdays(text: str) -> bool:
    """Whether `read_weekdays` reads it, and it is too long to be a mere code, as "F" may be."""
    try:
        return len(text) > 2 and bool(read_weekdays(text))
    except InputError:
        return False


def _day(word: str) -> int | None:
    if len(word) < 2 or word in _SHORT:
        return _SHORT.get(word)
    for names in (_ENGLISH, _OTHERS):
        days = [day for day in range(7) if any(name.startswith(word) for name in names[day].split())]
        if len(days) == 1:
            return days[0]
    return None
