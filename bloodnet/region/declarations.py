"""How a column, a setting or a table is declared. Reading, storing, `--set` and the docs follow from it."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any, Literal

from bloodnet.model.network import SettingValue

Type = Literal["text", "choice", "number", "integer", "date", "numbers"]


class Condition(Enum):
    """When a table or column is read. A region that does not meet it may use the name for something else."""

    HAS_STOCK = "the region has a products table with a shelf_life column"
    PRICES_DISTANCES = "the setting cost_per_distance is given"


@dataclass(frozen=True)
class InputColumn:
    """A column or a setting. Names and choices are matched in any case and spacing."""

    name: str
    type: Type
    help: str
    unit: str = ""
    required: bool = False
    unless: tuple[str | Condition, ...] = ()  # other columns, or conditions, under which it is not required
    default: SettingValue | None = None
    spellings: tuple[str, ...] = ()
    fallbacks: tuple[str, ...] = ()  # spellings that count only where no other header means this column
    low: float = 0.0
    high: float = math.inf
    above_low: bool = False  # `low` itself is not allowed
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict, hash=False)  # with their spellings
    sign: Literal["", "currency", "percent"] = ""  # what may be written beside the number
    parse: Callable[[str], str] | None = None  # a text's one spelling; raises InputError for a wrong one
    when: Condition | None = None  # None is always
    kept: bool = True  # False where reading turns it into other columns
    changeable: bool = True  # by --set, if it is a number
    # Added after the first release, so a region may have a column of its own by this name or one like it.
    later: bool = False

    @property
    def is_number(self) -> bool:
        return self.type in ("number", "integer")


@dataclass(frozen=True)
class InputTable:
    name: str
    columns: tuple[InputColumn, ...]
    required: bool = False
    spellings: tuple[str, ...] = ()  # file and sheet names that count where nothing bears the table's own
    history_key: tuple[str, ...] = ()  # a history grows with each load, and holds one row for each of these
    when: Condition | None = None
    kept: bool = True  # False where it only says how to read the others, or is read into another
    later: bool = False  # a region with stock may have a file of its own by this name, from before the table
    refuses_lone_rh: bool = False  # RhD beside a blank group is a fault, as the row would pass for a total

    def __iter__(self) -> Iterator[InputColumn]:
        return iter(self.columns)

    def __getitem__(self, name: str) -> InputColumn:
        return next(column for column in self.columns if column.name == name)

    @property
    def kept_columns(self) -> list[InputColumn]:
        """The columns of its clean table."""
        return [column for column in self.columns if column.kept]

    def read_under(self, met: Collection[Condition]) -> "InputTable":
        """The table as it is read in a region that meets these conditions."""
        columns = (
            replace(column, required=False) if any(reason in met for reason in column.unless) else column
            for column in self.columns
            if column.when is None or column.when in met
        )
        return replace(self, columns=tuple(columns))


def words(listed: str) -> tuple[str, ...]:
    """Spellings, from one text with a comma and a space between them."""
    return tuple(listed.split(", ")) if listed else ()


def declare(
    name: str, type: Type, help: str, spellings: str = "", fallbacks: str = "", **more: Any
) -> InputColumn:
    return InputColumn(name, type, help, spellings=words(spellings), fallbacks=words(fallbacks), **more)


def money(name: str, help: str, spellings: str = "", **more: Any) -> InputColumn:
    usual: dict[str, Any] = {"default": 0.0, "unit": "money a unit", "sign": "currency"}
    return declare(name, "number", help, spellings, **usual | more)


def count(name: str, help: str, spellings: str = "", **more: Any) -> InputColumn:
    usual: dict[str, Any] = {"high": 1e15, "unit": "units"}
    return declare(name, "number", help, spellings, **usual | more)


def share(name: str, help: str, spellings: str = "", **more: Any) -> InputColumn:
    return declare(name, "number", help, spellings, high=1, sign="percent", **more)


def choice(name: str, help: str, choices: Mapping[str, str], spellings: str = "", **more: Any) -> InputColumn:
    """`choices` gives each one's other spellings."""
    spelt = {option: words(others) for option, others in choices.items()}
    return declare(name, "choice", help, spellings, choices=spelt, **more)
