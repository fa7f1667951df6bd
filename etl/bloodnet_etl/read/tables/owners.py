"""Whose demand or stock an export holds, where it has no column to say."""

import re
from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath

import numpy as np

from bloodnet.region.values.groups import blood_group
from bloodnet.region.values.text import header_key, id_key
from bloodnet_etl.read.files.grid import Grid
from bloodnet_etl.read.tables.headers import Vocabulary
from bloodnet_etl.read.tables.profile import ColumnProfile, one_of
from bloodnet_etl.read.tables.shape import Shape

_PLACE = re.compile(r'(?P<file>.*?)(?:, sheet "(?P<sheet>.*)")?')
SHORT_NAME = 3
_WITHIN_A_BUILDING = re.compile(r".*location|fridge")
_SUPPLIER = re.compile(r"suppl|source|origin|\bfrom\b|collect", re.IGNORECASE)
_LABELLED = re.compile(r"(?:hospital|facility|site|location):? (.*)", re.IGNORECASE)


def own_names(place: str) -> list[str]:
    """The name of the sheet at this place, if it is one, and then that of its file, without the suffix."""
    parts = _PLACE.fullmatch(place)
    assert parts
    return [name for name in (parts["sheet"], PurePosixPath(parts["file"]).stem) if name]


def named_in(place: str, ids: Iterable[str]) -> str | None:
    """The one id that the sheet's or the file's name holds, as in "st_marys 2025-06.csv"."""
    keys = {name: header_key(name) for name in ids}
    return next((found[0] for name in own_names(place) if len(found := _ids_in(name, keys)) == 1), None)


def _ids_in(text: str, keys: Mapping[str, str]) -> list[str]:
    """`keys` has the `header_key` of each id."""
    words = [header_key(word) for word in re.findall(r"[^\W_]+", text)[:40]]
    runs = {"".join(words[start:end]) for end in range(len(words) + 1) for start in range(end)}
    found = [
        name
        for name, key in keys.items()
        # The 1 of export_1 is no facility, so a short or numeric id must be the whole name.
        if key == "".join(words) or (key in runs and len(key) >= SHORT_NAME and not key.isdigit())
    ]
    # "North General" holds "General" too.
    return [one for one in found if not any(keys[one] in keys[other] for other in found if other != one)]


def history_owner(place: str, top: list[list[str]], shape: Shape, vocabulary: Vocabulary) -> str | None:
    """The facility that the sheet or file is named for, or else the region's one demand point."""
    points, translations = vocabulary.demand_points, vocabulary.translations
    if points is None:
        return own_names(place)[0]
    known = [*points, *translations.of("facility")]
    keys = set(map(id_key, known))
    if any(id_key(row[p]) in keys for row in top[shape.header + 1 :] for p in shape.unused(len(row))):
        return None  # the facilities are there, under a header that is not known
    return named_in(place, known) or (points[0] if len(points) == 1 else None)


def stock_owner(grid: Grid, shape: Shape, vocabulary: Vocabulary) -> str | None:
    """The facility of every row: that of the file's name or its title, or else the one demand point.

    None where the rows say whose they are. A column Location that names no facility says only which shelf.
    """
    facilities, headers = vocabulary.facilities, grid.row(shape.header)
    column = shape.position.get("facility")
    if shape.across == "facility" or not (
        column is None or _WITHIN_A_BUILDING.fullmatch(header_key(headers[column]))
    ):
        return None
    titles = [" ".join(filter(None, grid.row(at))) for at in range(shape.header)]
    labels = (label[1] for title in titles if (label := _LABELLED.fullmatch(title)))
    owner = named_in(grid.place, facilities.values()) or facilities.get(id_key(next(labels, "")))
    keys = {name: header_key(name) for name in facilities.values()}
    named: set[str] = set()
    if not owner and column is None and len(points := vocabulary.demand_points or ()) == 1:
        owner, named = points[0], {name for title in titles for name in _ids_in(title, keys)}
    if not owner:
        return None
    below = np.arange(shape.header + 1, grid.height)
    is_heading = np.sum([~cells.blank()[below] for cells in grid.columns], axis=0) <= 2
    for at, cells in enumerate(grid.columns):
        if vocabulary.is_ignored(headers[at]) or _SUPPLIER.search(headers[at]):
            continue
        own = ColumnProfile(headers[at], cells.take(below), sample_size=None).matching(one_of(facilities))
        listed = {
            facilities[id_key(t)] for t in own if at == column or at not in shape.used or not _is_value(t)
        }
        if listed and at == column:
            return None
        headings = (text for text in cells.take(below[is_heading]).texts if not _is_value(text))
        named |= listed | {name for text in headings for name in _ids_in(text, keys)}
    meant = {vocabulary.translations.name("facility", name) for name in (owner, *named)}
    return owner if len(meant) == 1 else None


def _is_value(text: str) -> bool:
    """A count or a blood group, though a facility may be called 12 or A too."""
    return not text or text.isdigit() or bool(blood_group(text))
