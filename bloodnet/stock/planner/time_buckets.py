"""The coming weeks, cut into time buckets: single days at first, and then longer and longer ones."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.planner.params import SHORT_LIFE, Params


@dataclass(frozen=True, eq=False)
class TimeBuckets:
    """Each field is [bucket], in days. A bucket's stock is judged on its last day."""

    first: Ints
    last: Ints
    length: Ints

    @classmethod
    def starting(cls, first: Ints, days: int) -> "TimeBuckets":
        length = np.diff(first, append=days)
        return cls(first, first + length - 1, length)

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


def time_buckets(
    days: int,
    lead_time: int,
    params: Params,
    notices: Iterable[int] = (),
    shelf_life: int = 0,
) -> TimeBuckets:
    """Buckets for so many days.

    Single days begin again at each notice, as that day's donors are booked today. They go on until those
    units are there, or until they have expired if that is soon.

    >>> time_buckets(24, 2, Params()).length.tolist()
    [1, 1, 1, 1, 1, 1, 1, 1, 2, 4, 10]
    >>> time_buckets(42, 0, Params(), [21], shelf_life=35).length.tolist()
    [1, 1, 1, 1, 1, 1, 2, 4, 9, 1, 1, 2, 4, 13]
    """
    *growing, longest = params.bucket_days
    begins, starts = sorted({0, *notices}), np.empty(0, int)
    after_notice = 2 + (shelf_life if shelf_life <= SHORT_LIFE else lead_time)
    for begin, end in pairwise([*begins, days]):
        single_days = after_notice if begin else lead_time + params.single_days
        lengths = np.array([1] * single_days + growing + [longest] * (days // longest))
        own = begin + lengths.cumsum() - lengths
        starts = np.union1d(starts, own[own + lengths // 2 < np.where(lengths > 1, end, days)])
    return TimeBuckets.starting(starts, days)


def backlog(added: Floats) -> Floats:
    """The running total on the last axis, which never falls below 0.

    >>> backlog(np.array([2.0, -5.0, 1.0, 1.0])).tolist()
    [2.0, 0.0, 1.0, 2.0]
    """
    running = added.cumsum(axis=-1)
    waiting: Floats = running - np.minimum.accumulate(np.minimum(running, 0), axis=-1)
    return waiting
