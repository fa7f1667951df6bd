"""Which header means which column."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cache, cached_property

from bloodnet.findings import names, quoted
from bloodnet.region.declarations import Column, Condition, InputTable
from bloodnet.region.tables import TABLES
from bloodnet.region.tables.settings import IGNORE, ONE_A_ROW
from bloodnet.region.translations import Translations
from bloodnet.region.values.text import header_key
from bloodnet_etl.read.tables.units import is_plain_unit, without_period

_REMARK = re.compile(r"[(\[].*[)\]]$")
LOSS_WORDS = {"loss", "losses", "waste", "wastage"}
# Words that say that an unknown header was meant for the plan, and must not be passed over.
_TELLING_WORDS = {
    "links": {
        "multiplier": {*LOSS_WORDS, "mult", "efficiency", "survival"},
        "cost_linear": {"cost", "costs", "price", "tariff"},
        "capacity": {"throughput"},
        "days": {"day", "lead", "leadtime", "transit", "delay"},
    },
    "demand_points": {"surplus_penalty": {"surplus", "wastage"}},
}
_NOT_DAYS = {"per", "h", "hr", "hrs", "hours", "min", "mins", "minutes", "km", "miles"}


@dataclass(frozen=True)
class Vocabulary:
    """The words that one table may use: its declared headers, the region's own, and its facilities."""

    table: str
    own: Mapping[str, str] = field(default_factory=dict)  # folded header to column, or to IGNORE
    period: str = "day"
    conditions: frozenset[Condition] = frozenset()  # those that the region meets
    facilities: Mapping[str, str] = field(default_factory=dict)  # each id or translated name, by its `id_key`
    demand_points: Sequence[str] | None = ()  # None for an export that has no region around it
    translations: Translations = field(default_factory=Translations)
    borrowed: Mapping[str, str] = field(default_factory=dict)  # as `own`, but given for another table

    @cached_property
    def declared(self) -> InputTable:
        return TABLES[self.table].read_under(self.conditions)

    @property
    def required(self) -> list[str]:
        return [column.name for column in self.declared if column.required]

    @property
    def counts_rows(self) -> bool:
        """Whether the columns table says that each row is one unit."""
        return self.own.get(header_key(ONE_A_ROW)) == "units" and self.table in ("demand_history", "stock")

    def lacking(self, found: Collection[str]) -> list[str]:
        """The required columns that were not found, nor any that may stand in their place."""
        found = [*found, "units"] if self.counts_rows else found
        return [
            column.name
            for column in self.declared
            if column.required and not any(name in found for name in (column.name, *column.unless))
        ]

    def is_ignored(self, header: str) -> bool:
        return self.own.get(header_key(header)) == IGNORE

    def match(self, headers: Sequence[str]) -> dict[str, list[int]]:
        """The positions of the headers that mean each column. More than one is a fault."""
        found: dict[str, list[int]] = {}
        free = {}
        for at, header in enumerate(headers):
            own = self.own.get(header_key(header))
            if own and (own == IGNORE or any(column.name == own for column in self.declared)):
                found.setdefault(own, []).append(at)
            elif header:
                free[at] = header_key(self._bare(header))
        found.pop(IGNORE, None)
        # Required columns choose first: a lone "Name" is the facility's id, not its optional name.
        for column in sorted(self.declared, key=lambda column: not column.required):
            usual, *fallbacks = _spellings(column)
            borrowed = {key for key, name in self.borrowed.items() if name == column.name}
            for spellings in (usual, borrowed, *fallbacks):
                if column.name not in found and (hits := [at for at in free if free[at] in spellings]):
                    found[column.name] = hits
                    free = {at: key for at, key in free.items() if at not in hits}
        if self.counts_rows:
            found.pop("units", None)
        return found

    def _bare(self, header: str) -> str:
        """Without a remark that cannot change what the numbers mean."""
        if (remark := _REMARK.search(header)) and is_plain_unit(remark[0], self.period):
            header = header[: remark.start()]
        return without_period(header, self.period)

    def stand_ins(self, headers: Sequence[str], found: Mapping[str, list[int]]) -> list[str]:
        """The headers read for a column for which the columns table names another."""
        return [
            f"{quoted(header)} as {column}"
            for column, positions in found.items()
            if column in self.own.values()
            and header_key(header := headers[positions[0]]) not in (*self.own, header_key(column))
        ]

    def nearly(self, header: str, present: Iterable[str]) -> str | None:
        """The column that an unknown header looks meant for."""
        key, present = header_key(header), {*present, *(["units"] if self.counts_rows else [])}
        words = words_of(header)
        best, nearest = 0.0, None
        for column in self.declared:
            if column.later or (column.name in self.own.values() and column.name in present):
                continue
            if column.name in present:
                # Beside the real column only a near copy is suspect, such as "multiplier 2".
                score = _likeness(key, header_key(column.name)) - 0.1
            else:
                score = max(_likeness(key, spelling) for spelling in _spellings(column)[0])
                if _shares_words(self.table, column, words):
                    score = max(score, 0.8 + score / 100)
            if score >= 0.8 and score > best:
                best, nearest = score, column.name
        if nearest == "multiplier" and words & LOSS_WORDS and "multiplier" not in words:
            return None if {"loss", "multiplier"} & present else "loss"
        return nearest

    def faults(
        self, headers: Sequence[str], near_misses: Mapping[int, str], found: Mapping[str, list[int]]
    ) -> list[str]:
        """Two headers for one column; and the unknown headers, by position, that look meant for a column."""
        faults = []
        for column, positions in found.items():
            if len(positions) > 1:
                both = [headers[at] for at in positions]
                remedy = "Rename or remove all but one"
                if len(set(map(header_key, both))) > 1:
                    remedy += f", or choose in the columns table: {self.table},{column},{both[0]}"
                faults.append(f"column {quoted(both[1])}: {names(both)} each mean {column}. {remedy}.")
        for header, near in ((headers[at], near) for at, near in near_misses.items()):
            faults.append(
                f'column {quoted(header)}: no such column. Did you mean "{near}"? Rename it; '
                f"or add to the columns table {self.table},{near},{header} to read it as that, "
                f"or {self.table},{IGNORE},{header} to leave it out."
            )
        return faults


def words_of(header: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold()))


@cache
def _spellings(column: Column) -> list[set[str]]:
    """In order of preference."""
    return [
        set(map(header_key, (column.name, *column.spellings))),
        *({header_key(name)} for name in column.fallbacks),
    ]


def _likeness(one: str, other: str) -> float:
    if sorted(one) == sorted(other):
        return 0.89  # swapped letters, which short words do not survive below
    return SequenceMatcher(None, one, other).ratio() if min(len(one), len(other)) > 3 else 0.0


def _shares_words(table: str, column: Column, words: set[str]) -> bool:
    """As "Capacity per week" and "Cost" do. Only where passing over the header would change the plan."""
    if column.name in ("link", "name") or not words:
        return False
    if column.name == "days" and words & _NOT_DAYS:
        return False
    own = set(column.name.split("_"))
    telling = _TELLING_WORDS.get(table, {}).get(column.name, set())
    return own <= words or (words <= own and column.is_number) or bool(words & telling)
