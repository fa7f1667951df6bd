"""The coming weeks, cut into time buckets: single days at first, and then longer and longer ones."""

from dataclasses import dataclass

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.planner.params import Params


@dataclass(frozen=True, eq=False)
class TimeBuckets:
    """Each field is [bucket], in days. A bucket's stock is judged on its last day."""

    first: Ints
    last: Ints
    length: Ints

    def __len__(self) -> int:
        return len(self.first)

    def of(self, day: Ints) -> Ints:
        """Each day's bucket; one past the last for a day beyond them all."""
        return np.searchsorted(self.last, day)

    def total(self, by_day: Floats) -> Floats:
        """[..., day] to [..., bucket]."""
        totals: Floats = np.add.reduceat(by_day[..., : self.last[-1] + 1], self.first, axis=-1)
        return totals

    def mean(self, by_day: Floats) -> Floats:
        means: Floats = self.total(by_day) / self.length
        return means

    def each_day(self, by_bucket: Floats) -> Floats:
        """[..., bucket] to [..., day]: each day has its bucket's value."""
        return np.repeat(by_bucket, self.length, axis=-1)


def time_buckets(days: int, lead_time: int, low_days: Ints, params: Params) -> TimeBuckets:
    """Buckets for so many days. One also ends on each of the first few `low_days`, when stock is lowest.

    >>> time_buckets(24, 2, np.array([3, 11]), Params()).length.tolist()
    [1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 10]
    """
    *growing, longest = params.bucket_days
    lengths = [1] * (lead_time + params.single_days) + growing + [longest] * (days // longest)
    starts = np.cumsum([0, *lengths[:-1]])
    after_low = np.setdiff1d(low_days + 1, starts)[: params.most_low_days]
    first = np.union1d(starts[starts + np.array(lengths) // 2 < days], after_low[after_low < days])
    length = np.diff(first, append=days)
    return TimeBuckets(first, first + length - 1, length)


def low_days(demand: Floats, capacity: Floats, lead_time: Ints, params: Params) -> Ints:
    """The last mornings before supply resumes, after it has fallen well behind. Arrays are [zone, day]."""
    behind = backlog(demand - capacity)
    is_deep = behind[:, 1:-1] > params.low_day_backlog * demand.mean(axis=-1, keepdims=True)
    zone, day = np.nonzero(is_deep & (np.diff(behind)[:, :-1] > 0) & (np.diff(behind)[:, 1:] < 0))
    return np.unique(day + 1 + lead_time[zone])


def backlog(added: Floats) -> Floats:
    """The running total on the last axis, which never falls below 0.

    >>> backlog(np.array([2.0, -5.0, 1.0, 1.0])).tolist()
    [2.0, 0.0, 1.0, 2.0]
    """
    running = added.cumsum(axis=-1)
    waiting: Floats = running - np.minimum.accumulate(np.minimum(running, 0), axis=-1)
    return waiting
