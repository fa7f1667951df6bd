"""What is printed of a replay, word for word, from figures that are made up here."""

import datetime as dt
import math

import pandas as pd
import pytest

from bloodnet.cli.tables import print_overview
from bloodnet.model.study import Replay
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.replay import replay_overview, replay_verdict
from tests.small_region import squeezed

LABELS = Labels("north", "", "day", None, "EUR", {"A": "Ash General"})
OUTCOMES = ["demand", "short", "expired", "substituted", "days_of_stock"]


def totals(cost=90_000.0, margin=4000.0, scenario="", changes=None):
    both = {
        "scenario": scenario,
        "policy": ["bloodnet", "days-of-stock"],
        "status": "replayed",
        "cost": [cost, 100_000.0],
        **dict(zip(OUTCOMES, [1200, [2, 7], [10, 31], [44, 40], [2.5, 3.25]], strict=True)),
        "spent": [cost - 5000, 92_000.0],
        "penalties": [3000.0, 9000.0],
        "stock_used": [2000.0, -1000.0],
        "collected": [1210, 1240],
        "cost_margin": margin,
        "short_margin": margin / 1000,
        "hospital_days": [math.nan, 3],
        "store_days": [math.nan, 1.5],
        "first_date": dt.date(2025, 6, 1),
        "last_date": dt.date(2025, 6, 28),
        "days": 28,
        "changes": [changes or {}] * 2,
        "assumptions": [[], ["Donors are as usual."]],
    }
    return pd.DataFrame(both)


def breakdown(key, first, second):
    rows = [
        ("bloodnet", first, 1000, 0, 10, 4, 2.0),
        ("bloodnet", second, 200, 2, 0, 40, 5.0),
        ("days-of-stock", first, 1000, 1, 1, 10, 3.0),
        ("days-of-stock", second, 200, 6, 30, 30, 4.5),
    ]
    return pd.DataFrame(rows, columns=["policy", key, *OUTCOMES])


def printed(capsys, rows):
    tables = breakdown("blood_group", "O+", "O-"), breakdown("facility", "B", "A"), pd.DataFrame()
    print_overview(replay_overview(Replay(1, "north", "platelets", "", rows, *tables), LABELS))
    return squeezed(capsys.readouterr().out)


def test_one_scenario_is_shown_in_full(capsys):
    assert printed(capsys, totals()) == squeezed(
        """Replay of north, platelets: 28 days, 2025-06-01 to 2025-06-28
        Patients needed 1,200 units. With bloodnet's orders, 2 went short and 10
        expired.
        With the rule of 3 days of stock at hospitals and 1.5 at stores, 7 went short
        and 31 expired.
        With bloodnet, the total cost was 10,000 EUR (10.0%) lower. That is more than
        luck would explain, which is up to 4,000.

        In all
        bloodnet  the rule  difference  luck
        units short  2  7  -5  4.00
        units expired  10  31  -21
        units substituted  44  40  +4
        units collected  1,210  1,240  -30
        days of stock  2.50  3.25  -0.75
        money spent  85,000  92,000  -7,000
        penalties  3,000  9,000  -6,000
        stock used  2,000  -1,000  +3,000
        total cost  90,000  100,000  -10,000  4,000
        A difference smaller than the last column may be luck. Total cost is the money
        spent, plus penalties, which nobody pays, plus the stock used: what the stock
        was worth at the start, less what it was worth at the end. Money is in EUR.

        By blood group
        group  demand  short  expired  substituted  days of stock
        O+  1,000  0 / 1  10 /  1  4 / 10  2.0 / 3.0
        O-  200  2 / 6  0 / 30  40 / 30  5.0 / 4.5
        Each pair is bloodnet / the rule.

        By hospital and store, most short first
        facility  demand  short  expired  substituted  days of stock
        Ash General  200  2 / 6  0 / 30  40 / 30  5.0 / 4.5
        B  1,000  0 / 1  10 /  1  4 / 10  2.0 / 3.0
        Each pair is bloodnet / the rule.

        Assumed
        Donors are as usual.
        """
    )


@pytest.mark.parametrize(
    ("cost", "margin", "said"),
    [
        (97_000, 4000, "3,000 EUR (3.0%) lower. That may be luck, which could explain up to 4,000."),
        (
            108_000,
            4000,
            "8,000 EUR (8.0%) higher. That is more than luck would explain, which is up to 4,000.",
        ),
        (50_000, math.nan, "lower. That may be luck: it takes three weeks or more to tell."),
        (100_000, 0, "Their total cost was the same."),
    ],
)
def test_the_verdict_does_not_flatter(cost, margin, said):
    assert replay_verdict(totals(float(cost), margin), LABELS)[-1].endswith(said)


def test_several_scenarios_are_shown_side_by_side(capsys):
    costs = {5: 104_000.0, 7: 90_000.0}
    rows = [totals(cost, 4000.0, f"shelf_life={life}", {"shelf_life": life}) for life, cost in costs.items()]
    text = printed(capsys, pd.concat(rows, ignore_index=True))
    for line in (
        "5  bloodnet  2  10  44  2.50  99,000  104,000",
        "7  the rule  7  31  40  3.25  92,000  100,000",
        "shelf_life=5  3  1.5  -4,000  4,000",
        "shelf_life=7  3  1.5  10,000  4,000",
    ):
        assert line in text


def test_trips_and_urgent_units_are_shown_where_the_region_has_them(capsys):
    text = printed(capsys, totals().assign(trips=[30, 42], urgent=[9, 4]))
    assert "trips  30  42  -12" in text and "units fetched urgently  9  4  +5" in text
    assert printed(capsys, totals().assign(trips=None, urgent=None)) == printed(capsys, totals())
