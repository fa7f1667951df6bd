"""Where a table's header is, and what each of its columns gives."""

from dataclasses import dataclass, field, replace

import numpy as np

from bloodnet.region.declarations import Condition
from bloodnet.region.values.text import header_key, id_key
from bloodnet_etl.read.files.grid import Grid
from bloodnet_etl.read.tables.group_columns import group_headers
from bloodnet_etl.read.tables.headers import Vocabulary
from bloodnet_etl.read.tables.misfits import unmet_requirement
from bloodnet_etl.read.tables.profile import ColumnProfile


@dataclass(frozen=True)
class Shape:
    header: int  # the position of the header's row
    found: dict[str, list[int]]  # the positions of each declared column
    across: str | None = None  # in a pivot, the column whose values are the headers
    spread: list[int] = field(default_factory=list)  # and the positions of those headers
    date_parts: list[int] = field(default_factory=list)  # the columns of a date in parts, from the year down
    owner: str = ""  # the facility of every row, where no column gives one
    misfits: dict[int, str] = field(default_factory=dict)  # what each column that only shares a name lacks

    @property
    def position(self) -> dict[str, int]:
        return {name: positions[0] for name, positions in self.found.items()}

    @property
    def used(self) -> list[int]:
        return [*self.position.values(), *self.spread]

    @property
    def gives(self) -> list[str]:
        """The declared columns that its records will have."""
        return [*self.found, *([self.across, "units"] if self.across else [])]

    def unused(self, width: int) -> list[int]:
        taken = {at for positions in self.found.values() for at in positions} | {
            *self.spread,
            *self.date_parts,
        }
        return [at for at in range(width) if at not in taken]


def listed(grid: Grid, at: int, vocabulary: Vocabulary) -> Shape:
    """The table as it would be read with this row for its header, with any blood groups across."""
    row = grid.row(at)
    shape = without_misfits(grid, Shape(at, vocabulary.match(row)), vocabulary)
    declared = {column.name for column in vocabulary.declared}
    if not {"blood_group", "units"} <= declared or {"blood_group", "abo"} & shape.found.keys():
        return shape
    # Beside the groups, a column of units is their total, which is all that a plan without stock needs.
    if "units" in shape.found and Condition.HAS_STOCK not in vocabulary.conditions:
        return shape
    free = {p: row[p] for p in shape.unused(len(row)) if row[p] and not vocabulary.is_ignored(row[p])}
    if "facility" not in shape.found:  # a facility may be called A or B
        free = {p: header for p, header in free.items() if id_key(header) not in vocabulary.facilities}
    spread = list(group_headers(free, vocabulary.translations))
    found = {name: positions for name, positions in shape.found.items() if name != "units"}
    return replace(shape, found=found, across="blood_group", spread=spread) if spread else shape


def without_misfits(grid: Grid, shape: Shape, vocabulary: Vocabulary) -> Shape:
    """A header such as Unit or RH may head something else. The values below it decide."""
    found, misfits, row = dict(shape.found), {}, grid.row(shape.header)
    for name in [column.name for column in vocabulary.declared if column.later and column.name in found]:
        at = found[name][0]
        found[name] = [at]
        if header_key(row[at]) not in vocabulary.own:
            below = grid.columns[at].take(np.arange(shape.header + 1, grid.height))
            if needs := unmet_requirement(name, ColumnProfile(row[at], below), found.keys()):
                misfits[at] = needs
                del found[name]
    return replace(shape, found=found, misfits=misfits)
