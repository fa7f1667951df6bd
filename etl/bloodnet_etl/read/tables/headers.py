"""Which header means which column: by its spelling, as a near miss, or as a blood group across a pivot."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cache, cached_property
from typing import NamedTuple

from bloodnet.findings import name_list, quoted
from bloodnet.region.declarations import Condition, InputColumn, InputTable
from bloodnet.region.tables import TABLES
from bloodnet.region.tables.settings import ADJECTIVES, IGNORE, ONE_A_ROW
from bloodnet.region.tables.stock import GIVE_EXPIRY
from bloodnet.region.translations import Translations
from bloodnet.region.values.blood import blood_group, says_no_group
from bloodnet.region.values.dates import is_bag_date
from bloodnet.region.values.numbers import CURRENCY, is_number
from bloodnet.region.values.statuses import letter_words, mentions_doubt
from bloodnet.region.values.text import header_key
from bloodnet.region.values.workdays import names_weekdays
from bloodnet_etl.read.files.grid import Cells
from bloodnet_etl.read.files.worksheet import column_letters
from bloodnet_etl.read.tables.profile import HALF, ColumnProfile

_REMARK = re.compile(r"[(\[].*[)\]]$")
_LOSS_WORDS = {"loss", "losses", "waste", "wastage"}
# By table and column, the words which show that an unknown header was meant for that column.
_KEYWORDS = {
    "links": {
        "multiplier": {*_LOSS_WORDS, "mult", "efficiency", "survival"},
        "cost_linear": {"cost", "costs", "price", "tariff"},
        "capacity": {"throughput"},
        "days": {"day", "lead", "leadtime", "transit", "delay"},
    },
    "demand_points": {"surplus_penalty": {"surplus", "wastage"}},
}
_NOT_DAYS = {"per", "h", "hr", "hrs", "hours", "min", "mins", "minutes", "km", "miles"}
_MEASURES = {"ml", "cc", "vol", "volume", "days", "age", "price", "cost"}  # these are no counts of bags
# Similarities of two headers, from 0 to 1.
_NEAR = 0.8  # the least for a near match
_SWAPPED_LETTERS = 0.89  # the same letters in another order, which difflib scores too low in a short word
_DUPLICATE_HANDICAP = 0.1  # taken off where the table already has the column

_FEWEST_WEEKDAY_NAMES = 4  # initials repeat, as in S S R K J S M
_NEAR_MISS_SAMPLE = 50  # distinct values
_SHORT_GROUP = re.compile(r"(ab|a|b|o)[pn]\.?", re.IGNORECASE)
# None of these can change what a number means. "000s", "mL" and "k$" can.
_PLAIN_WORD = re.compile(
    rf"{CURRENCY}|(?i:(units?|bags?)²?|per|%|share|fraction|count|deg(rees)?|°|optional|required"
    r"|id|name|text|date|number|dd|mm|yy|yyyy|yyyymmdd)"
)


@dataclass(frozen=True)
class Vocabulary:
    """The words that one table may use: its declared headers, the region's own, and its facilities."""

    table: str
    # From the columns table: the column that each `header_key` means, or IGNORE.
    custom: Mapping[str, str] = field(default_factory=dict)
    period: str = "day"
    conditions: frozenset[Condition] = frozenset()  # those that the region meets
    facilities: Mapping[str, str] = field(default_factory=dict)  # each id or translated name, by its `id_key`
    demand_points: Sequence[str] | None = ()  # None for an export that has no region around it
    translations: Translations = field(default_factory=Translations)
    products: Collection[str] = ()  # the `id_key` of each that the region plans
    implied: Collection[str] = ()  # the columns that need not be found, as a sheet's name gives them
    from_history: Mapping[str, str] = field(default_factory=dict)  # as `custom`, but given for the history

    @cached_property
    def declared(self) -> InputTable:
        return TABLES[self.table].read_under(self.conditions)

    @property
    def required(self) -> list[str]:
        return [column.name for column in self.declared if column.required]

    @property
    def counts_rows(self) -> bool:
        """Whether the columns table says that each row is one unit."""
        return self.custom.get(header_key(ONE_A_ROW)) == "units" and self.table in ("demand_history", "stock")

    def missing(self, found: Collection[str]) -> list[str]:
        """The required columns that were not found, unless one that may replace them was."""
        found = [*found, *(["units"] if self.counts_rows else []), *self.implied]
        return [
            column.name
            for column in self.declared
            if column.required and not any(name in found for name in (column.name, *column.unless))
        ]

    def is_ignored(self, header: str) -> bool:
        return self.custom.get(header_key(header)) == IGNORE

    def match(self, headers: Sequence[str]) -> dict[str, list[int]]:
        """The positions of the headers that mean each column. More than one is a fault."""
        found: dict[str, list[int]] = {}
        free = {}
        for at, header in enumerate(headers):
            named = self.custom.get(header_key(header or name_by_position(at))) if self.custom else None
            if named and (named == IGNORE or any(column.name == named for column in self.declared)):
                found.setdefault(named, []).append(at)
            elif header:
                free[at] = header_key(self._bare(header))
        found.pop(IGNORE, None)
        # Required columns choose first: a lone "Name" is the facility's id, not its optional name.
        for column in sorted(self.declared, key=lambda column: not column.required):
            usual, *fallbacks = _spellings(column)
            from_history = {key for key, name in self.from_history.items() if name == column.name}
            for spellings in (usual, from_history, *fallbacks):
                if column.name not in found and (hits := [at for at in free if free[at] in spellings]):
                    found[column.name] = hits
                    free = {at: key for at, key in free.items() if at not in hits}
        if self.counts_rows:
            found.pop("units", None)
        return found

    def _bare(self, header: str) -> str:
        """The header without a remark that cannot change what the numbers mean, such as "(units)"."""
        if (remark := _REMARK.search(header)) and is_plain_unit(remark[0], self.period):
            header = header[: remark.start()]
        return without_period(header, self.period)

    def substitutes(self, headers: Sequence[str], found: Mapping[str, list[int]]) -> list[str]:
        """The headers that were read as a column although the columns table names another for it."""
        return [
            f"{quoted(header)} as {column}"
            for column, positions in found.items()
            if column in self.custom.values()
            and (header := headers[positions[0]])
            and header_key(header) not in (*self.custom, header_key(column))
        ]

    def near_match(self, header: str, present: Iterable[str]) -> str | None:
        """The declared column whose name an unknown header most resembles. `present` are those found."""
        key, present = header_key(header), {*present, *(["units"] if self.counts_rows else [])}
        if self.table == "links" and key == header_key("multiplier_sd"):  # read only with stock, but no slip
            return None
        words = _words_of(header)
        best, nearest = 0.0, None
        for column in self.declared:
            if column.later or (column.name in self.custom.values() and column.name in present):
                continue
            if column.name in present:
                # Beside the real column only a near copy is suspect, such as "multiplier 2".
                score = _similarity(key, header_key(column.name)) - _DUPLICATE_HANDICAP
            else:
                score = max(_similarity(key, spelling) for spelling in _spellings(column)[0])
                if _shares_words(self.table, column, words):
                    score = max(score, _NEAR + score / 100)
            if score >= _NEAR and score > best:
                best, nearest = score, column.name
        if nearest == "multiplier" and words & _LOSS_WORDS and "multiplier" not in words:
            return None if {"loss", "multiplier"} & present else "loss"
        return nearest

    def faults(
        self, headers: Sequence[str], near_misses: Mapping[int, str], found: Mapping[str, list[int]]
    ) -> list[str]:
        """A fault for two headers that mean one column, and for each near miss (a column, by position)."""
        faults = []
        for column, positions in found.items():
            if len(positions) > 1:
                both = [headers[at] for at in positions]
                remedy = "Rename or remove all but one"
                if len(set(map(header_key, both))) > 1:
                    remedy += f", or choose in the columns table: {self.table},{column},{both[0]}"
                faults.append(f"column {quoted(both[1])}: {name_list(both)} each mean {column}. {remedy}.")
        for header, near in ((headers[at], near) for at, near in near_misses.items()):
            faults.append(
                f'column {quoted(header)}: no such column. Did you mean "{near}"? Rename it; '
                f"or add to the columns table {self.table},{near},{header} to read it as that, "
                f"or {self.table},{IGNORE},{header} to leave it out."
            )
        return faults


def name_by_position(at: int) -> str:
    """What messages and the columns table call a column that has no header, as in "column F"."""
    return f"column {column_letters(at)}"


def _words_of(header: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold()))


@cache
def _spellings(column: InputColumn) -> list[set[str]]:
    """The sets of header keys that mean a column, in order of preference."""
    return [
        set(map(header_key, (column.name, *column.spellings))),
        *({header_key(name)} for name in column.fallbacks),
    ]


def _similarity(one: str, other: str) -> float:
    if sorted(one) == sorted(other):
        return _SWAPPED_LETTERS
    return SequenceMatcher(None, one, other).ratio() if min(len(one), len(other)) > 3 else 0.0


def _shares_words(table: str, column: InputColumn, words: set[str]) -> bool:
    """Whether a header's words point to a column, as "Capacity per week" does to capacity.

    Only for columns whose absence would change the plan.
    """
    if column.name in ("link", "name") or not words:
        return False
    if column.name == "days" and words & _NOT_DAYS:
        return False
    own = set(column.name.split("_"))
    keywords = _KEYWORDS.get(table, {}).get(column.name, set())
    return own <= words or (words <= own and column.is_number) or bool(words & keywords)


def intended_column(
    header: str, cells: Callable[[], Cells], present: Collection[str], vocabulary: Vocabulary
) -> str | None:
    """The declared column that an unknown one looks meant for, if any.

    Its header decides; in a region with stock, its values do too. `cells` fetches them when needed.
    """
    near, table = vocabulary.near_match(header, present), vocabulary.table
    if Condition.HAS_STOCK not in vocabulary.conditions or table not in ("stock", "links", "calendar"):
        return near
    column = ColumnProfile(header, cells(), _NEAR_MISS_SAMPLE)
    if table == "links":
        return "weekdays" if "weekdays" not in present and column.every_value(names_weekdays) else near
    if table == "calendar":
        return "until" if "until" not in present and column.every_value(is_bag_date) else near
    # A fridge's export has many columns that share a word with ours: Collected By, Status Date, Donor Age.
    if not near or (near in GIVE_EXPIRY[1:] and set(GIVE_EXPIRY) & set(present)):
        return None
    # These are judged later, by their values. "Units on hold" and "Quantity (mL)" are no misspelt units.
    is_measure = near == "units" and _MEASURES.intersection(letter_words(header).split())
    if near in present or is_measure or mentions_doubt(header) or header_key(header) in vocabulary.custom:
        return None
    is_about_another = _words_of(header) & ({"by", *present} - {near, "units"})
    return near if not is_about_another and _could_hold(vocabulary.declared[near], column) else None


def _could_hold(declared: InputColumn, column: ColumnProfile) -> bool:
    """Whether most of a column's values are of the declared column's type."""
    if declared.is_number:
        return column.value_share(is_number) > HALF
    holds_dates = column.value_share(is_bag_date) > HALF
    return holds_dates if declared.type == "date" else bool(column.values) and not holds_dates


class GroupHeader(NamedTuple):
    """The header "RBC O pos" has the group O+, and the rest "RBC"."""

    group: str
    rest: str


def group_headers(headers: Mapping[int, str], translations: Translations) -> dict[int, GroupHeader]:
    """By position, the headers that name a blood group. Empty if that may be chance, as in "Ward A"."""
    found = {
        at: parts for at, header in headers.items() if (parts := _split_group_header(header, translations))
    }
    groups = {parts.group for parts in found.values()}
    if any(group[-1] in "+-" for group in groups):
        # Beside O+ and O-, a column O is their total.
        found = {
            at: parts for at, parts in found.items() if not {parts.group + "+", parts.group + "-"} <= groups
        }
        is_plain = len(found) > 1 or any(re.search(r"(?i)[-+]|pos|neg", headers[at]) for at in found)
    else:  # "Ward A" and "Ward B" are no groups
        is_plain = len(groups) > 1 and not groups <= {"A", "B"}
    if not is_plain:
        return {}
    rest = next(iter(found.values())).rest
    others = {at: GroupHeader(text, rest) for at, text in headers.items() if says_no_group(text)}
    return dict(sorted((found | others).items()))


def _split_group_header(header: str, translations: Translations) -> GroupHeader | None:
    if translations.means("blood_group", header):
        return GroupHeader(header, "")
    words = re.findall(r"[^\s_]+", header)[:8]
    # The longest run of words that is a group, so that "A Rh neg" is not taken for A.
    for length in range(len(words), 0, -1):
        for start in dict.fromkeys((0, len(words) - length)):
            run = " ".join(words[start : start + length])
            # ON and 5100 are groups, but not in "Issued On" or "Ward 5100".
            may_be_chance = run.isdigit() or _SHORT_GROUP.fullmatch(run)
            if (not may_be_chance or run == header.upper()) and (group := blood_group(run)):
                return GroupHeader(group, " ".join(words[:start] + words[start + length :]))
    return None


def without_period(text: str, period: str) -> str:
    """The text without the plan's own period: in a daily plan, "Capacity per day" is just the capacity."""
    return re.sub(
        rf"(?i)(?:/ ?|(?<![a-z])per[ _]){period}\b|(?<![a-z]){ADJECTIVES[period]}(?![a-z])", "", text
    )


def is_plain_unit(text: str, period: str) -> bool:
    """Whether a text only says what a column holds, as "units/day", "($ per bag)" and "dd.mm.yyyy" do."""
    words = re.findall(r"[^-–/.,()\[\] ]+", without_period(text, period))
    return all(map(_PLAIN_WORD.fullmatch, words))


def repeats_weekly(texts: Sequence[str]) -> bool:
    """Whether a row is words that come round every seventh column, as weekdays do in any language."""
    are_words = all(text[:1].isalpha() for text in texts) and len(set(texts)) >= _FEWEST_WEEKDAY_NAMES
    return are_words and len(texts) > 7 and texts[7:] == texts[:-7]
