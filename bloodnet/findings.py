"""Faults and warnings, gathered while reading so that all are told at once, and briefly."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

from bloodnet.errors import InputError, did_you_mean

MOST_OF_A_KIND = 10
MOST_FAULTS = 100
MOST_NAMED = 5
SHORT_ID = 4
UNKNOWN_NAME = "for an unknown"  # marks the warning on rows of history that were left out


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some(items: Iterable[object], count: int, separator: str = ", ", most: int = MOST_NAMED) -> str:
    """The first `most` of `count` items. Those not shown are never worked out."""
    return separator.join(str(item) for item in islice(items, most)) + and_more(count - most)


def and_more(count: int) -> str:
    return f" and {count:,} more" if count > 0 else ""


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 80 else f'"{text[:77]}..."'


def names(texts: Sequence[str]) -> str:
    return some(map(quoted, texts), len(texts))


def nearest_id(name: str, known: Collection[str]) -> str:
    """A sentence that offers the nearest id. A short id with one slip has too little left to look alike."""

    def shape(text: str) -> str:
        return text.casefold().translate(str.maketrans("oil", "011")).lstrip("0")

    def is_one_off(other: str) -> bool:
        one, two = name.casefold(), other.casefold()
        return 1 < len(one) == len(two) and (sum(map(str.__ne__, one, two)) == 1 or one == two[::-1])

    alike = [other for other in known if shape(other) == shape(name)] if len(name) <= SHORT_ID else []
    if not alike and (hint := did_you_mean(name, known)):
        return hint
    alike = alike or sorted(filter(is_one_off, known))
    return f" Did you mean {' or '.join(map(quoted, alike[:3]))}?" if alike else ""


def nearest(name: str, known: Collection[str]) -> str:
    """The nearest known name, in brackets, for use within a list."""
    hint = nearest_id(name, known).strip()
    return f" ({hint})" if hint else ""


def row_list(rows: Sequence[int]) -> str:
    return f"row{'' if len(rows) == 1 else 's'} {some(rows, len(rows))}"


def capped(place: str, faults: Iterable[str], count: int) -> list[str]:
    """The first few of `count` faults of one kind, and a line that counts the rest."""
    lines = list(islice(faults, MOST_OF_A_KIND))
    if count > len(lines):
        lines.append(f"{place}: and {count - len(lines):,} more like that.")
    return lines


class Findings:
    def __init__(self) -> None:
        self.faults: list[str] = []
        self._places: dict[str, list[str]] = {}

    def refuse(self, *faults: str) -> None:
        self.faults.extend(faults)

    def warn(self, what: str, place: str) -> None:
        """Warn. The places with the same thing to tell share one warning."""
        self._places.setdefault(what, []).append(place)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the faults that end one step, and go on to the next."""
        try:
            yield
        except InputError as error:
            self.refuse(*error.faults)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(f"{what}: {some(places, len(places), '; ')}." for what, places in self._places.items())

    def raise_faults(self) -> None:
        faults = list(dict.fromkeys(self.faults))
        if len(faults) > MOST_FAULTS:
            faults[MOST_FAULTS:] = [f"And {len(faults) - MOST_FAULTS:,} more faults. Mend these first."]
        if faults:
            raise InputError(*faults)
