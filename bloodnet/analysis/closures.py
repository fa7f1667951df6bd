"""What `--close` names: a facility or a link, on every day or on some dates."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bloodnet.errors import InputError, did_you_mean
from bloodnet.findings import quoted
from bloodnet.model.arrays import Ints, Texts
from bloodnet.model.network import Network
from bloodnet.region.rules import parse_day

_DAYS_FROM_MORNING = {"today": 0, "tomorrow": 1}


@dataclass(frozen=True)
class Closure:
    """Until `dated` has split it, `name` is the whole text. Only a region knows whether an id holds an @."""

    name: str
    days: tuple[dt.date, dt.date] | None = None  # the first and the last; None is every day

    def __str__(self) -> str:
        if not self.days:
            return self.name
        return f"{self.name}@{'..'.join(map(str, dict.fromkeys(self.days)))}"

    def split(self, ids: Collection[str]) -> tuple[str, str | None]:
        """The id, and its dates as they were typed. Refuses an id that is not among `ids`."""
        if self.name in ids:
            return self.name, None
        before, _, when = self.name.rpartition("@")
        name = before.strip() or self.name
        if name not in ids:
            raise InputError(f'--close: there is no facility or link "{name}".{did_you_mean(name, ids)}')
        return name, when

    def dated(self, ids: Collection[str], morning: dt.date, date_order: str | None) -> "Closure":
        """With its dates read. `morning` is the first that is planned, and is what `today` means."""
        name, when = self.split(ids)
        if when is None:
            return self
        try:
            return Closure(name, _read_days(when, morning, date_order))
        except InputError as error:
            raise InputError(f"--close {quoted(self.name)}: {error}") from None

    def refuse_after(self, last: dt.date, span: str) -> None:
        """Refuse it if it starts after the `last` day that is planned. `span` leads up to that date."""
        if self.days and self.days[0] > last:
            raise InputError(f'--close "{self}": {span} to {last}. Give days among those.')

    def links_in(self, network: Network) -> Ints:
        """A name that is both a facility's and a link's means the facility."""
        for facility in np.flatnonzero(network.facilities.id == self.name):
            return links_at(network, int(facility))
        return np.flatnonzero(network.links.id == self.name)


def _read_days(when: str, morning: dt.date, date_order: str | None) -> tuple[dt.date, dt.date]:
    texts = [text.strip().casefold() for text in when.split("..")]
    if len(texts) > 2 or not all(texts):
        raise InputError(f"after the @, write one day or two, as in @today or @today..{morning}.")
    days = [
        morning + dt.timedelta(_DAYS_FROM_MORNING[text])
        if text in _DAYS_FROM_MORNING
        else parse_day(text, date_order, allows_future=True)
        for text in texts
    ]
    if days[-1] < days[0]:
        raise InputError(f"it ends on {days[-1]}, before it starts on {days[0]}. Check both, or swap them.")
    if days[-1] < morning:
        raise InputError(
            f"{days[-1]} has passed, as the plan starts on {morning}. Give that day or a later one."
        )
    return days[0], days[-1]


def links_at(network: Network, facility: int) -> Ints:
    return np.flatnonzero((network.links.tail == facility) | (network.links.head == facility))


def with_days_closed(calendar: pd.DataFrame, links: Texts, days: tuple[dt.date, dt.date]) -> pd.DataFrame:
    """A problem's calendar, with these links closed. Their other rows are cut, so that none overlap."""
    first, last, one_day = *map(pd.Timestamp, days), pd.Timedelta(days=1)
    is_named = calendar["link"].isin(links)
    before, after = (
        calendar[is_named & rows] for rows in (calendar["date"] < first, calendar["until"] > last)
    )
    parts = (
        calendar[~is_named],
        before.assign(until=before["until"].where(before["until"] < first, first - one_day)),
        pd.DataFrame({"link": links, "date": first, "until": last, "capacity": 0.0}),
        after.assign(date=after["date"].where(after["date"] > last, last + one_day)),
    )
    rows = pd.concat(part.astype(calendar.dtypes) for part in parts)
    return rows.sort_values(["link", "date"], ignore_index=True)
