"""The coming weeks, cut into steps: single days at first, and then longer and longer ones."""

import numpy as np

from bloodnet.model.arrays import Flags, Floats, Ints

SINGLE_DAYS = 6  # past the lead time
LATER_LENGTHS = (2, 4, 7, 14)
LAST_LENGTH = 21
MOST_LOW_DAYS = 2


class Steps:
    """The first `days` days, where collections take `lead` days to arrive.

    A step's stock is judged on its last day. So a step also ends on each of the first few `low_days`.

    >>> Steps(days=24, lead=2, low_days=np.array([3, 11])).length.tolist()
    [1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 10]
    """

    def __init__(self, days: int, lead: int, low_days: Ints) -> None:
        lengths = [1] * (lead + SINGLE_DAYS) + [*LATER_LENGTHS] + [LAST_LENGTH] * (days // LAST_LENGTH)
        starts = np.cumsum([0, *lengths[:-1]])
        more = np.setdiff1d(low_days + 1, starts)[:MOST_LOW_DAYS]
        # [step]: its first day
        self.first = np.union1d(starts[starts + np.array(lengths) // 2 < days], more[more < days])
        self.length = np.diff(self.first, append=days)
        self.last = self.first + self.length - 1
        self.days = days

    def __len__(self) -> int:
        return len(self.first)

    def of(self, day: Ints) -> Ints:
        """Each day's step; one past the last for a day beyond them all."""
        return np.searchsorted(self.last, day)

    def total(self, by_day: Floats) -> Floats:
        """[..., day] to [..., step]."""
        totals: Floats = np.add.reduceat(by_day[..., : self.days], self.first, axis=-1)
        return totals

    def mean(self, by_day: Floats) -> Floats:
        means: Floats = self.total(by_day) / self.length
        return means


def next_true(flags: Flags) -> Ints:
    """For each position on the last axis, the first from there on that is true; the axis's length if none is.

    >>> next_true(np.array([False, True, False])).tolist()
    [1, 1, 3]
    """
    positions = np.where(flags, np.arange(flags.shape[-1]), flags.shape[-1])
    return np.minimum.accumulate(positions[..., ::-1], axis=-1)[..., ::-1]


def backlog(added: Floats) -> Floats:
    """The running total on the last axis, which never falls below 0.

    >>> backlog(np.array([2.0, -5.0, 1.0, 1.0])).tolist()
    [2.0, 0.0, 1.0, 2.0]
    """
    running = added.cumsum(axis=-1)
    waiting: Floats = running - np.minimum.accumulate(np.minimum(running, 0), axis=-1)
    return waiting
