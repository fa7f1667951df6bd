"""The measures of the outlook, on calendars that are worked out by hand."""

from collections import Counter

import pytest

from benchmarks.outlook import Calendar, steadiness
from tests.stock.problems import day


def mornings(donors):
    """One hall with no notice, and an outlook of three weeks. `donors` is by morning and days ahead."""
    return [
        Calendar(
            day(n),
            day(n + 20),
            Counter({("hall", day(n + k)): donors(n, k) for k in range(21)}),
            {"hall": day(n)},
        )
        for n in range(9)
    ]


def test_a_steady_outlook_does_not_move():
    assert steadiness(mornings(lambda *_: 10)) == [0, 0, 0, 1, 1]


def test_one_that_swings_by_a_fifth_each_night_moves_by_that():
    assert steadiness(mornings(lambda n, _: (9, 11)[n % 2]))[:3] == pytest.approx([0.2] * 3, abs=0.005)


def test_one_that_ends_in_nothing_shows_it():
    *_, week, days = steadiness(mornings(lambda _, ahead: 10 * (ahead < 18)))
    assert (week, days) == pytest.approx((40 / 60, 0))
