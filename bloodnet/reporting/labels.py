"""What a region calls things: its product, period, money and facilities."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from bloodnet.model.network import Network
from bloodnet.model.run import RunRecord


@dataclass(frozen=True)
class Labels:
    region: str
    product: str  # "" where the region names none
    period: str  # day, week or month
    as_of: dt.date | None
    currency: str  # "" where the region names none
    names: Mapping[str, str]  # of the facilities, by id
    has_service_levels: bool = False

    @classmethod
    def of(cls, network: Network, product: str = "") -> "Labels":
        facilities, settings = network.facilities, network.settings
        return cls(
            region=network.name,
            product=product or network.product,
            period=network.period,
            as_of=network.as_of,
            currency=str(settings.get("currency", "")),
            names=_display_names(facilities.id.tolist(), facilities.name.tolist()),
            has_service_levels=bool((network.demand_points.service_level > 0).any()),
        )

    @classmethod
    def of_run(cls, run: RunRecord) -> "Labels":
        """Raises an InputError if the run failed before it had inputs."""
        return cls.of(run.given_network(), run.product)

    @property
    def subject(self) -> str:
        """The region, and the product if it has a name."""
        return f"{self.region}, {self.product}" if self.product else self.region

    @property
    def planned_period(self) -> str:
        return planned_period(self.as_of, self.period)

    @property
    def per_period(self) -> str:
        """The sentence that gives a table's units."""
        money = f", and money is in {self.currency}" if self.currency else ""
        return f"Figures are per {self.period}{money}."

    @property
    def service_level_note(self) -> str:
        """For wherever costs are compared. Empty for a region with no service levels."""
        note = "A missed service level adds no cost, so a plan that misses one can look cheaper."
        return note if self.has_service_levels else ""

    def money(self, heading: str) -> str:
        """A heading, with the currency if there is one."""
        return f"{heading} ({self.currency})" if self.currency else heading

    def past_note(self, today: dt.date | None = None) -> str:
        """Says that the planned period is over. Empty if it is not, or if the plan has no date."""
        if self.as_of is None or _last_day(self.as_of, self.period) >= (today or dt.date.today()):
            return ""
        return f"That {self.period} is already past: this rests on data up to {self.as_of}."


def planned_period(as_of: dt.date | None, period: str) -> str:
    """The period after `as_of`.

    >>> [planned_period(dt.date(2025, 6, 30), period) for period in ("day", "week", "month")]
    ['Tuesday 2025-07-01', 'the week from 2025-07-01', 'July 2025']
    """
    if as_of is None:
        return f"one {period}"
    first = as_of + dt.timedelta(days=1)
    if period == "month":
        return f"{first:%B %Y}"
    return f"{first:%A} {first}" if period == "day" else f"the week from {first}"


def _last_day(as_of: dt.date, period: str) -> dt.date:
    first = as_of + dt.timedelta(days=1)
    if period == "month":
        return first.replace(day=pd.Period(first, "M").days_in_month)
    return first if period == "day" else first + dt.timedelta(days=6)


def _display_names(ids: list[str], names: list[str]) -> dict[str, str]:
    """Two facilities may share a name. Each then shows its id too."""
    shared = pd.Series(names).duplicated(keep=False)
    return {
        key: f"{name} ({key})" if is_shared and name != key else name
        for key, name, is_shared in zip(ids, names, shared, strict=True)
    }


def run_name(run: RunRecord) -> str:
    return "dry run" if run.run_id is None else f"run {run.run_id}"
