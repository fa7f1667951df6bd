"""The figures and rankings that the terminal, the workbook and the page all show alike."""

import datetime as dt
import math
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from bloodnet.model.network import Network
from bloodnet.model.run import COSTS, ONE_POINT, Run

COST_NAMES = dict(zip(COSTS, ("operating", "discarding", "risk", "shortage", "surplus"), strict=True))


def number(value: float, signed: bool = False) -> str:
    """At least three significant digits, whatever the units.

    >>> [number(value) for value in (1234567.8, 204.238, 1.47619, 0.004321, 0)]
    ['1,234,568', '204.2', '1.48', '0.00432', '0']
    """
    sign, size = "+" if signed and value else "", abs(value)
    if not math.isfinite(size) or size < 1 or size >= 1e15:
        return f"{value + 0.0:{sign}.3g}"
    return f"{value:{sign},.{0 if size >= 1000 else 1 if size >= 10 else 2}f}"


def column_format(values: Iterable[float], digits: int = 3) -> Callable[[float], str]:
    """The same decimals all down a column, enough to give its largest value that many digits.

    >>> [column_format([93.27])(value) for value in (93.27, 0.157, 0.001, 0)]
    ['93.3', '0.2', '<0.1', '0']
    """
    largest = max(map(abs, values), default=0)
    if not 1e-6 < largest < 1e15:
        return number
    decimals = max(digits - 1 - math.floor(math.log10(largest)), int(largest < 1000))
    least = 10.0**-decimals
    return lambda value: (
        f"<{least:.{decimals}f}" if 0 < value < least / 2 else f"{value:,.{decimals if value else 0}f}"
    )


def percent(share: float) -> str:
    """Never rounds a small risk to none, nor a near certainty to all."""
    if 0 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


def share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0


def planned_period(network: Network) -> str:
    if network.as_of is None:
        return f"one {network.period}"
    first = network.as_of + dt.timedelta(days=1)
    if network.period == "month":
        return f"{first:%B %Y}"
    return f"{first:%A} {first}" if network.period == "day" else f"the week from {first}"


def by_stockout_probability(run: Run) -> pd.DataFrame:
    """The demand points, riskiest first."""
    keys = ["stockout_probability", "expected_shortage"]
    return run.demand_points.sort_values(keys, ascending=False, kind="stable")


def facility_names(run: Run) -> dict[str, str]:
    """By id."""
    facilities = run.certified_plan().network.facilities
    return dict(zip(facilities.id, facilities.name, strict=True))


def collection(run: Run) -> pd.DataFrame:
    """The links that leave an origin, largest flow first."""
    network = run.certified_plan().network
    from_origin = network.facilities.is_origin[network.links.tail]
    return run.links[from_origin].sort_values("flow", ascending=False, kind="stable")


def investments(run: Run, kind: str) -> pd.DataFrame:
    """The links whose `capacity` or `loss` was eased and solved again, with what that `saves`, most first."""
    confirmed = run.links.rename(columns={f"{kind}_worth_confirmed": "saves"})
    return confirmed[confirmed["saves"] > 0].sort_values("saves", ascending=False, kind="stable")


def easing(kind: str, link: "pd.Series[Any]") -> str:
    """In words, the change that an investment's saving stands for."""
    if kind == "capacity":
        return f"capacity {link['capacity']:,.10g} to {link['capacity'] + 1:,.10g}"
    loss = 1 - link["multiplier"]
    return f"loss {percent(loss)} to {percent(max(round(loss - ONE_POINT, 12), 0))}"


def change(before: float, after: float) -> str:
    """
    >>> change(200, 250), change(0, 3), change(5, 5), change(5, 5.001)
    ('+50.0 (+25.0%)', '+3.00', 'no change', 'within 0.1%')
    """
    if math.isclose(before, after, rel_tol=1e-3):
        return "no change" if math.isclose(before, after, rel_tol=1e-7) else "within 0.1%"
    relative = f" ({after / before - 1:+.1%})" if after < 10 * before else ""
    return number(after - before, signed=True) + relative
