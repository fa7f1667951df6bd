"""The charts at the edges of what they may be given."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.networks import synthetic_network
from bloodnet.reporting.charts import number_axis
from bloodnet.reporting.labels import Labels
from bloodnet.reporting.plan.map import region_map
from bloodnet.reporting.plan.page import sweep_chart
from bloodnet.solver.methods import solve

LABELS = Labels("Vale", "", "day", None, "EUR", {})
SIZES = st.floats(1e-9, 1e15) | st.just(0.0)


@given(st.lists(SIZES | SIZES.map(lambda size: -size), min_size=1, max_size=4))
def test_an_axis_covers_its_values_with_a_few_distinct_labels(values):
    axis = number_axis(values)
    assert all(-1e-6 <= axis.share(value) <= 1 + 1e-6 for value in values)
    assert 2 <= len(set(axis.ticks.values())) == len(axis.ticks) <= 6


def swept(changes):
    """The nth scenario's total cost is 100 n, of which it spends 10 n."""
    n = np.arange(1, len(changes) + 1)
    money = {
        "objective": 100.0 * n,
        "operating_cost": 9.0 * n,
        "discard_cost": 1.0 * n,
        "risk_cost": 20.0 * n,
    }
    rows = pd.DataFrame({"changes": changes, "scenario": list(map(str, changes)), "risk": 7.0 - n, **money})
    return sweep_chart(rows, LABELS)


def titles(chart):
    return re.findall("<title>(.*?)</title>", chart)


def test_a_sweep_draws_total_cost_and_money_spent_against_the_number():
    chart = swept([{"fit": fit, "demand_scale": scale} for fit in ("range", "moments") for scale in (2, 1)])
    assert titles(chart) == [
        *("range at 1: 200.0", "range at 2: 100.0", "moments at 1: 400.0", "moments at 2: 300.0"),
        *("range at 1: 20.0", "range at 2: 10.0", "moments at 1: 40.0", "moments at 2: 30.0"),
    ]
    assert re.findall('cx="(.*?)" cy="(.*?)"', chart)[1:3] == [("100%", "100%"), ("0%", "0%")]


def test_a_sweep_of_words_or_blanks_is_drawn_as_bars():
    assert re.findall("width:(.*?)%", swept([{"capacity": 5}, {"capacity": None}])) == ["50", "100"]


def test_a_sweep_of_risk_aversion_is_the_frontier():
    assert titles(swept([{"risk_aversion": 0}, {"risk_aversion": 2}])) == [
        "Risk aversion 2: risk 5.00, all other costs 160.0",
        "Risk aversion 0: risk 6.00, all other costs 80.0",
    ]


@pytest.mark.parametrize(("west", "east"), [(10, 11), (179.5, -179.5)])
def test_a_map_keeps_its_directions_and_proportions(west, east):
    """At 60° north, a degree of longitude is half as long as one of latitude."""
    plan = solve(synthetic_network(3))
    facilities, (first, second, _) = plan.network.facilities, plan.network.demand_points.facility
    latitude, longitude = np.full((2, len(facilities.id)), np.nan)
    latitude[[first, second]], longitude[[first, second]] = (59.5, 60.5), (west, east)
    network = replace(plan.network, facilities=replace(facilities, latitude=latitude, longitude=longitude))
    chart = region_map(replace(plan, network=network))
    found = re.findall(r'<circle cx="(.*?)%" cy="(.*?)%".*?<title>(\w+):', chart)
    places = {name: np.array([1.6 * float(x), float(y)]) for x, y, name in found}
    right, down = places[facilities.id[second]] - places[facilities.id[first]]
    assert (right, down) == pytest.approx((44, -88), abs=0.05)
