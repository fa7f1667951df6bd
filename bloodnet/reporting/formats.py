"""How numbers and headings are written, alike in the terminal, the workbook and the page."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

NEGLIGIBLE = 1e-8  # as a share of a plan's demand, flow or cost, this is the solver's rounding


def number(value: float, signed: bool = False) -> str:
    """At least three significant digits, whatever the units. A count, given as an `int`, stays whole.

    >>> [number(value) for value in (1234567.8, 204.238, 1.47619, 0.004321, 0)]
    ['1,234,568', '204.2', '1.48', '0.00432', '0']
    """
    sign, size = "+" if signed and value else "", abs(value)
    if isinstance(value, int):
        return f"{value:{sign},}"
    if not math.isfinite(size) or size < 1 or size >= 1e15:
        return f"{value + 0.0:{sign}.3g}"
    return f"{value:{sign},.{0 if size >= 1000 else 1 if size >= 10 else 2}f}"


def column_format(values: Iterable[float], digits: int = 3, signed: bool = False) -> Callable[[float], str]:
    """The same decimals all down a column, enough to give its largest value that many digits.

    >>> [column_format([93.27])(value) for value in (93.27, 0.157, 0.001, 0)]
    ['93.3', '0.2', '<0.1', '0']
    >>> [column_format([93.27], signed=True)(value) for value in (93.27, -0.157, -0.001, 0)]
    ['+93.3', '-0.2', '>-0.1', '0']
    """
    largest = max(map(abs, values), default=0)
    if not 1e-6 < largest < 1e15:
        return lambda value: number(value, signed)
    decimals = decimals_for(largest, digits)
    least = 10.0**-decimals

    def written(value: float) -> str:
        if abs(value) >= least / 2:
            return f"{value:{'+' * signed},.{decimals}f}"
        return f"{'<' if value > 0 else '>-'}{least:.{decimals}f}" if value else "0"

    return written


def decimals_for(size: float, digits: int = 3) -> int:
    """How many decimals give a positive number that many digits. Under 1,000 it gets at least one."""
    return max(digits - 1 - math.floor(math.log10(size)), int(size < 1000))


def percent(share: float) -> str:
    """Never rounds a small risk to none, nor a near certainty to all."""
    if 0 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


def share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0


def change(before: float, after: float) -> str:
    """The difference, and its share of `before` where that says something.

    >>> change(200.0, 250.0), change(0, 3), change(5, 5), change(5, 5.001)
    ('+50.0 (+25.0%)', '+3', 'no change', 'within 0.1%')
    """
    if math.isclose(before, after, rel_tol=1e-3):
        return "no change" if math.isclose(before, after, rel_tol=1e-7) else "within 0.1%"
    relative = f" ({after / before - 1:+.1%})" if after < 10 * before else ""
    return number(after - before, signed=True) + relative


def zero_if_negligible(values: Any, scale: Any) -> Any:
    """A number or a column, with 0 for whatever is negligible beside `scale`.

    >>> zero_if_negligible(-1e-12, 100), zero_if_negligible(0.5, 100)
    (0.0, 0.5)
    """
    return values * (abs(values) > NEGLIGIBLE * scale) + 0.0  # adding 0.0 turns -0.0 into 0.0


def in_words(items: Sequence[str]) -> str:
    """As it would be read aloud.

    >>> in_words(["A", "B", "O"]), in_words(["A"])
    ('A, B and O', 'A')
    """
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def unit_word(count: int) -> str:
    return "unit" if count == 1 else "units"


def sentence_case(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters alone: a currency or a name may be among them."""
    return text[:1].upper() + text[1:]
