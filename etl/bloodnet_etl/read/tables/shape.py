"""Where a table's header is, and whether the table is a list or a pivot."""

from collections.abc import Set
from dataclasses import dataclass, field

from bloodnet.errors import InputError
from bloodnet.findings import names
from bloodnet.region import limits
from bloodnet.region.values.dates import is_date
from bloodnet.region.values.text import id_key, is_summary
from bloodnet_etl.read.files.grid import Grid
from bloodnet_etl.read.tables.headers import Vocabulary


@dataclass(frozen=True)
class Shape:
    header: int  # the position of the header's row
    found: dict[str, list[int]]  # the positions of each declared column
    across: str | None = None  # in a pivot, the column whose values are the headers
    spread: list[int] = field(default_factory=list)  # and the positions of those headers

    @property
    def position(self) -> dict[str, int]:
        return {name: positions[0] for name, positions in self.found.items()}

    @property
    def used(self) -> list[int]:
        return [*self.position.values(), *self.spread]

    def unused(self, width: int) -> list[int]:
        taken = {at for positions in self.found.values() for at in positions} | set(self.spread)
        return [at for at in range(width) if at not in taken]


def find_shape(grid: Grid, vocabulary: Vocabulary, facilities: Set[str]) -> Shape:
    """`facilities` holds the region's ids in their loose form."""
    if grid.is_empty():
        required = ", ".join(vocabulary.required)
        raise InputError(
            f"{grid.place}: is empty. Export it again, or fill it in under the headers {required}."
        )
    top = [grid.row(at) for at in range(min(grid.height, limits.TITLE_ROWS + 1))]
    for at, found in enumerate(map(vocabulary.match, top)):
        if not vocabulary.lacking(found):
            return Shape(at, found)
    if vocabulary.table == "demand_history":
        pivots = [
            pivot
            for at in range(len(top))
            for read in (_dates_across, _facilities_across)
            if (pivot := read(top, at, vocabulary, facilities))
        ]
        if pivots:
            # A title can hold a date or a facility too, but the header holds the most.
            return max(pivots, key=lambda pivot: pivot[0])[1]
    raise InputError(*_lacking(grid.place, top, vocabulary))


def _dates_across(
    top: list[list[str]], at: int, vocabulary: Vocabulary, facilities: Set[str]
) -> tuple[int, Shape] | None:
    row = top[at]
    dates = [position for position, text in enumerate(row) if is_date(text)]
    if not dates or any(id_key(text) in facilities for text in row[: dates[0]] if not is_summary(text)):
        return None
    found = vocabulary.match(row)
    if "facility" not in found:
        labelled = {position for positions in found.values() for position in positions}
        below = [p for p in range(dates[0]) if any(id_key(cells[p]) in facilities for cells in top[at + 1 :])]
        below = [position for position in below if position not in labelled]
        if len(dates) < 2 or len(below) != 1:
            return None
        found["facility"] = below
    found = {name: positions for name, positions in found.items() if name not in ("date", "units")}
    # A header with a digit among the dates is a mistyped date, and is to be refused as one.
    spread = [
        position
        for position, text in enumerate(row)
        if position > min(found["facility"][0], dates[0] - 1)
        and any(map(str.isdigit, text))
        and not (is_summary(text) or vocabulary.is_ignored(text))
        and [position] not in found.values()
    ]
    return len(dates), Shape(at, found, "date", spread)


def _facilities_across(
    top: list[list[str]], at: int, vocabulary: Vocabulary, facilities: Set[str]
) -> tuple[int, Shape] | None:
    row = top[at]
    known = [position for position, text in enumerate(row) if id_key(text) in facilities]
    others = ["" if id_key(text) in facilities else text for text in row]
    if not known or any(map(is_date, others[: known[0]])):
        return None
    found = vocabulary.match(others)
    if "date" not in found:
        below = [p for p in range(known[0]) if any(is_date(cells[p]) for cells in top[at + 1 : at + 4])]
        if len(below) != 1:
            return None
        found["date"] = below
    if "facility" in found:
        return None
    found.pop("units", None)
    spread = [position for position in known if not vocabulary.is_ignored(row[position])]
    return len(known), Shape(at, found, "facility", spread)


def _lacking(place: str, top: list[list[str]], vocabulary: Vocabulary) -> list[str]:
    matches = list(map(vocabulary.match, top))
    at = max(range(len(top)), key=lambda at: (len(matches[at]), sum(map(bool, top[at]))))
    headers = [header for header in top[at] if header]
    nearly = {vocabulary.nearly(header, matches[at]): header for header in headers}
    return [
        f'{place}, row {at + 1}: no column "{column}" among {names(headers)}. Add it or rename one; '
        f"or say which it is in the columns table: {vocabulary.table},{column},{nearly.get(column, 'HEADER')}"
        for column in vocabulary.lacking(matches[at])
    ]
