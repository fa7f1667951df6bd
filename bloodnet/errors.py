"""The failures that users are told about. Any other exception is a bug."""

from collections.abc import Iterable
from difflib import get_close_matches


class BloodnetError(Exception):
    """The work could not be done. The message says why, and what to do about it."""

    exit_status = 1


class InputError(BloodnetError):
    """Bad files or arguments. Each fault is one line, with its place and its remedy.

    `codes` holds the kinds of those faults that a caller must recognize, from `bloodnet.findings.Code`.
    """

    exit_status = 2

    def __init__(self, *faults: str, codes: Iterable[str] = ()) -> None:
        super().__init__(*faults)
        self.faults, self.codes = faults, frozenset(codes)

    def __str__(self) -> str:
        return "\n".join(self.faults)


class SolveError(BloodnetError):
    """No plan passed the certificate."""


class DatabaseError(BloodnetError):
    """The database could not be reached, read or written. It holds what it held before."""


def reason_for(error: Exception) -> str:
    """What to record where one failure, even a bug, must not end the rest of the work."""
    return str(error) if isinstance(error, BloodnetError) else f"Unexpected {type(error).__name__}: {error}"


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence to append to a fault, offering the nearest known name; empty if none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold(), by_folded, n=1)
    return f' Did you mean "{by_folded[nearest[0]]}"?' if nearest else ""
