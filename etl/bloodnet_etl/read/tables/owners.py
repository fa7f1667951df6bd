"""Whose demand an export holds, where it has no column to say."""

import re
from collections.abc import Iterable
from pathlib import PurePosixPath

from bloodnet.region.values.text import header_key

_PLACE = re.compile(r'(?P<file>.*?)(?:, sheet "(?P<sheet>.*)")?')
SHORT_NAME = 3


def own_names(place: str) -> list[str]:
    """The name of the sheet at this place, if it is one, and then that of its file, without the suffix."""
    parts = _PLACE.fullmatch(place)
    assert parts
    return [name for name in (parts["sheet"], PurePosixPath(parts["file"]).stem) if name]


def named_in(place: str, facilities: Iterable[str]) -> str | None:
    """The one facility that the sheet's or the file's name holds, as in "st_marys 2025-06.csv"."""
    keys = {facility: header_key(facility) for facility in facilities}
    for name in own_names(place):
        words = [header_key(word) for word in re.findall(r"[^\W_]+", name)]
        runs = {"".join(words[start:end]) for end in range(len(words) + 1) for start in range(end)}
        found = [
            facility
            for facility, key in keys.items()
            # The 1 of export_1 is no facility, so a short or numeric id must be the whole name.
            if key == "".join(words) or (key in runs and len(key) >= SHORT_NAME and not key.isdigit())
        ]
        # "North General" holds "General" too.
        found = [one for one in found if not any(keys[one] in keys[other] for other in found if other != one)]
        if len(found) == 1:
            return found[0]
    return None
