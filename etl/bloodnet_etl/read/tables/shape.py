"""Where a table's header is, and whether the table is a list or a pivot."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from bloodnet.errors import InputError
from bloodnet.findings import names
from bloodnet.region import limits
from bloodnet.region.declarations import Condition
from bloodnet.region.values.dates import is_date
from bloodnet.region.values.text import header_key, id_key, is_summary
from bloodnet_etl.read.files.grid import Grid
from bloodnet_etl.read.tables.date_parts import lacks_year
from bloodnet_etl.read.tables.group_columns import group_headers
from bloodnet_etl.read.tables.headers import Vocabulary
from bloodnet_etl.read.tables.misfits import misfit
from bloodnet_etl.read.tables.owners import named_in, own_names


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


def find_shape(grid: Grid, vocabulary: Vocabulary) -> Shape:
    if grid.is_empty():
        required = ", ".join(vocabulary.required)
        raise InputError(
            f"{grid.place}: is empty. Export it again, or fill it in under the headers {required}."
        )
    top = [grid.row(at) for at in range(min(grid.height, limits.TITLE_ROWS + 1))]
    lists = []
    for at in range(len(top)):
        lists.append(_listed(grid, at, vocabulary))
        if all(name in lists[-1].found for name in vocabulary.required):
            return lists[-1]
    # Only then a row in which other columns stand in for required ones, as a title's words could.
    for shape in lists:
        if not vocabulary.lacking(shape.gives):
            return shape
    if vocabulary.table != "demand_history":
        if vocabulary.table == "distances" and (matrix := _matrix(top, vocabulary)):
            return matrix
        hint = _AS_A_MATRIX if vocabulary.table == "distances" else ""
        raise InputError(*(fault + hint for fault in _lacking(grid.place, top, lists, vocabulary)))
    return _history_shape(grid, top, lists, vocabulary)


def _history_shape(grid: Grid, top: list[list[str]], lists: list[Shape], vocabulary: Vocabulary) -> Shape:
    """Demand history as a pivot, or with no facility column."""
    # A title can hold a date or a facility too, but the header holds the most.
    pivots = [pivot for _, pivot in sorted(_pivots(top, vocabulary), key=lambda pivot: -pivot[0])]
    for shape in pivots:
        if "facility" in shape.gives:
            return _without_misfits(grid, shape, vocabulary)
    for shape in [*lists, *pivots]:
        if vocabulary.lacking(shape.gives) == ["facility"]:
            if owner := _owner(grid.place, top, shape, vocabulary):
                return replace(_without_misfits(grid, shape, vocabulary), owner=owner)
            hint = "" if len(vocabulary.demand_points or ()) < 2 else _NAME_THE_FILE
            raise InputError(*(fault + hint for fault in _lacking(grid.place, top, [shape], vocabulary)))
    raise InputError(*_lacking(grid.place, top, lists, vocabulary))


_AS_A_MATRIX = " (a matrix has the ids of facilities across its top, and down its left side)"
_NAME_THE_FILE = (
    " (if all its rows are one hospital's, name the file or sheet after it, "
    "in a folder called demand_history)"
)


def _listed(grid: Grid, at: int, vocabulary: Vocabulary) -> Shape:
    """The table as it would be read with this row for its header, with any blood groups across."""
    row = grid.row(at)
    shape = _without_misfits(grid, Shape(at, vocabulary.match(row)), vocabulary)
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


def _without_misfits(grid: Grid, shape: Shape, vocabulary: Vocabulary) -> Shape:
    """A header such as Unit or RH may head something else. The values below it decide."""
    found, misfits, row = dict(shape.found), {}, grid.row(shape.header)
    for name in [column.name for column in vocabulary.declared if column.later and column.name in found]:
        at = found[name][0]
        found[name] = [at]
        if header_key(row[at]) not in vocabulary.own:
            below = grid.columns[at].take(np.arange(shape.header + 1, grid.height))
            if needs := misfit(name, row[at], below, found.keys()):
                misfits[at] = needs
                del found[name]
    return replace(shape, found=found, misfits=misfits)


def _owner(place: str, top: list[list[str]], shape: Shape, vocabulary: Vocabulary) -> str | None:
    """The facility that the sheet or file is named for, or else the region's one demand point."""
    points, translations = vocabulary.demand_points, vocabulary.translations
    if points is None:
        return own_names(place)[0]
    known = [*points, *translations.of("facility")]
    keys = set(map(id_key, known))
    if any(id_key(row[p]) in keys for row in top[shape.header + 1 :] for p in shape.unused(len(row))):
        return None  # the facilities are there, under a header that is not known
    return named_in(place, known) or (points[0] if len(points) == 1 else None)


def _pivots(top: list[list[str]], vocabulary: Vocabulary) -> Iterator[tuple[int, Shape]]:
    """Each way to read the table as a pivot, with the number of headers that speak for it."""
    for at in range(len(top)):
        dated = _dates_across(top, at, vocabulary, is_date) or _dates_across(top, at, vocabulary, lacks_year)
        yield from filter(None, (dated, _facilities_across(top, at, vocabulary)))


def _dates_across(
    top: list[list[str]], at: int, vocabulary: Vocabulary, is_label: Callable[[str], bool]
) -> tuple[int, Shape] | None:
    row, facilities = top[at], vocabulary.facilities
    dates = [position for position, text in enumerate(row) if is_label(text)]
    if not dates or any(id_key(text) in facilities for text in row[: dates[0]] if not is_summary(text)):
        return None
    found = vocabulary.match(row)
    if len(dates) < 2 and ("facility" not in found or is_label is lacks_year):
        return None
    if "facility" not in found:
        labelled = {position for positions in found.values() for position in positions}
        below = [p for p in range(dates[0]) if any(id_key(cells[p]) in facilities for cells in top[at + 1 :])]
        below = [position for position in below if position not in labelled]
        if len(below) == 1:
            found["facility"] = below
        elif not {"blood_group", "product"} & found.keys():
            return None
    dropped = ("date", "units", "month", "day", "unit_id", *(["year"] if is_label is is_date else []))
    found = {name: positions for name, positions in found.items() if name not in dropped}
    # A header with a digit among the dates is a mistyped date, and is to be refused as one.
    spread = [
        position
        for position, text in enumerate(row)
        if position > min(found.get("facility", dates)[0], dates[0] - 1)
        and (
            any(map(str.isdigit, text)) if is_label is is_date else text and dates[0] <= position <= dates[-1]
        )
        and not (is_summary(text) or vocabulary.is_ignored(text))
        and [position] not in found.values()
    ]
    return len(dates), Shape(at, found, "date", spread)


def _facilities_across(top: list[list[str]], at: int, vocabulary: Vocabulary) -> tuple[int, Shape] | None:
    row, facilities = top[at], vocabulary.facilities
    known = [position for position, text in enumerate(row) if id_key(text) in facilities]
    others = ["" if id_key(text) in facilities else text for text in row]
    if not known or any(map(is_date, others[: known[0]])):
        return None
    found = vocabulary.match(others)
    if "date" in vocabulary.lacking(found):
        below = [p for p in range(known[0]) if any(is_date(cells[p]) for cells in top[at + 1 : at + 4])]
        if len(below) != 1:
            return None
        found["date"] = below
    if "facility" in found:
        return None
    found = {name: positions for name, positions in found.items() if name not in ("units", "unit_id")}
    spread = [position for position in known if not vocabulary.is_ignored(row[position])]
    return len(known), Shape(at, found, "facility", spread)


def _matrix(top: list[list[str]], vocabulary: Vocabulary) -> Shape | None:
    """Distances, with facilities both across a row and down a column to its left."""
    known = np.array([[id_key(text) in vocabulary.facilities for text in row] for row in top])
    left = int(np.argmax(known.any(axis=0)))
    across = np.asarray(known[:, left + 1 :].any(axis=1))
    header = int(np.argmax(across))
    is_a_list = known[header, left] and across[header + 1 :].any()  # whose headers are not known
    if not across.any() or not known[header + 1 :, left].any() or is_a_list:
        return None
    row = top[header]
    named = [at for at in range(left + 1, len(row)) if row[at] and not vocabulary.is_ignored(row[at])]
    return Shape(header, {"from": [left]}, "to", [at for at in named if not is_summary(row[at])])


def _lacking(place: str, top: list[list[str]], shapes: list[Shape], vocabulary: Vocabulary) -> list[str]:
    shape = max(shapes, key=lambda shape: (len(shape.gives), sum(map(bool, top[shape.header]))))
    headers = [header for header in top[shape.header] if header]
    nearly = {vocabulary.nearly(header, shape.found): header for header in headers}
    return [
        f'{place}, row {shape.header + 1}: no column "{column}" among {names(headers)}. Add it or rename '
        f"one; or say which it is in the columns table: {vocabulary.table},"
        f"{column},{nearly.get(column, 'HEADER')}"
        for column in vocabulary.lacking(shape.gives)
    ]
