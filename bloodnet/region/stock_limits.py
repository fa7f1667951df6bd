"""What a shelf's minimums and maximums imply. Groups nest: the total, "", holds A, which holds A+ and A-."""

import math
from collections.abc import Collection, Mapping

_ABO = ("A", "AB", "B", "O")
_PARTS = {"": _ABO, **{group: (f"{group}+", f"{group}-") for group in _ABO}}
ALL_GROUPS = tuple(group for abo in _ABO for group in _PARTS[abo])


def is_within(part: str, group: str) -> bool:
    return group in ("", part, part.rstrip("+-"))


def without_rhd(maximums: Mapping[str, float]) -> dict[str, float]:
    """Plasma's. Those of AB+ and AB- add up to that of AB, unless it has its own.

    >>> without_rhd({"AB+": 6, "AB-": 2, "A-": 1, "O+": 9, "O": 4})
    {'AB': 8, 'A': 1, 'O': 4}
    """
    summed: dict[str, float] = {}
    for group, units in maximums.items():
        abo = group.rstrip("+-")
        summed[abo] = maximums.get(abo, summed.get(abo, 0) + units)
    return summed


def clash(
    minimums: Mapping[str, float],
    maximums: Mapping[str, float],
    group: str,
    in_use: Collection[str] = ALL_GROUPS,
    *,
    ignores_rhd: bool,
) -> str | None:
    """What is wrong, if this group's maximum leaves no room for the minimums. It follows a shelf's name."""
    wholes = [group, *minimums]
    if ignores_rhd:
        maximums, wholes = without_rhd(maximums), [whole.rstrip("+-") for whole in wholes]
    for whole in (whole for whole in wholes if is_within(group, whole)):
        needed, allowed = least_units(minimums, whole), most_units(maximums, whole, in_use)
        if needed > allowed:
            what = f"of {whole}" if whole else "in all"
            return (
                f"may hold at most {allowed:,.0f} {what}, but minimum_stock asks for {needed:,.0f}. "
                "Raise a maximum, or lower a minimum."
            )
    return None


def least_units(minimums: Mapping[str, float], group: str) -> float:
    """The group's own minimum or the sum of its parts', whichever is more.

    >>> least_units({"": 4, "O": 1, "O-": 2, "A+": 3}, "")
    5
    """
    return max(minimums.get(group, 0), sum(least_units(minimums, part) for part in _PARTS.get(group, ())))


def most_units(maximums: Mapping[str, float], group: str, in_use: Collection[str] = ALL_GROUPS) -> float:
    """The group's own maximum or the sum of its parts', whichever is less. Only parts `in_use` count.

    >>> most_units({"O+": 6, "O-": 2}, "O"), most_units({"O+": 6, "O-": 2}, "")
    (8, inf)
    """
    parts = [part for part in _PARTS.get(group, ()) if any(is_within(used, part) for used in in_use)]
    of_parts = sum(most_units(maximums, part, in_use) for part in parts) if parts else math.inf
    return min(maximums.get(group, math.inf), of_parts)
