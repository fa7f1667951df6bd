"""Blood groups that run across the columns, or whose ABO and RhD have a column each."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from bloodnet.region.translations import Translations
from bloodnet.region.values.groups import blood_group, rh_sign_or_flag, says_no_group
from bloodnet_etl.read.files.grid import Cells, objects

_SHORT_GROUP = re.compile(r"(ab|a|b|o)[pn]\.?", re.IGNORECASE)


class GroupHeader(NamedTuple):
    """The header "RBC O pos" has the group O+, and the rest "RBC"."""

    group: str
    rest: str


def group_headers(headers: Mapping[int, str], translations: Translations) -> dict[int, GroupHeader]:
    """Those of the headers, by position, that name a blood group; none where that may be chance."""
    found = {at: parts for at, header in headers.items() if (parts := _split(header, translations))}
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


def _split(header: str, translations: Translations) -> GroupHeader | None:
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


def with_rh(abo: Cells, rh: Cells) -> Cells:
    """One column of groups. Parts that make no group, as "A" and "weak D", stay as they are written."""

    def joined(letters: str, rhd: str) -> str:
        group, sign = blood_group(letters), rh_sign_or_flag(rhd)
        if not group or not rhd or (says_no_group(rhd) and not sign):
            return letters
        return group.rstrip("+-") + sign if sign and group[-1] in f"{sign}ABO" else f"{letters} {rhd}"

    width = len(rh.texts)
    codes, pairs = pd.factorize(abo.codes.astype(int) * width + rh.codes)
    groups = objects(joined(abo.texts[pair // width], rh.texts[pair % width]) for pair in pairs)
    return Cells.of(groups).take(codes)
