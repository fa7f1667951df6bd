from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from bloodnet.analysis.scenario import Scenario, ScenarioBase
from bloodnet.solver.methods import solve
from bloodnet_etl.fit.forecast import forecasts
from bloodnet_etl.fit.promised_risk import binomial_p_value, history_risk
from bloodnet_etl.read.region import read_region
from tests.etl.fit.stock_regions import AS_OF, day, link, stock_region
from tests.etl.fit.synthetic import NO_HOLIDAYS, drawn, means
from tests.regions import SAMPLE


def hospitals(units, **settings):
    """A hospital a column. With free links and penalties of 9 and 1, each is promised 10%."""
    ids = [f"H{at}" for at in range(units.shape[1])]
    return stock_region(
        settings,
        facilities=[
            {"facility": "O", "kind": "origin"},
            *({"facility": h, "kind": "demand_point"} for h in ids),
        ],
        links=[link(h, "O", h) for h in ids],
        demand_points=[{"facility": h, "shortage_penalty": 9, "surplus_penalty": 1} for h in ids],
        demand_history=[
            {"facility": ids[at], "date": day(row + 1 - len(units)), "units": value}
            for (row, at), value in np.ndenumerate(units)
        ],
        products=[],
        stock=[],
    )


def checked(region, *changes):
    plan = solve(ScenarioBase(region).network_for(Scenario.parse(changes, ())))
    return plan, history_risk(region, plan)


def test_the_samples_small_clinic_is_named_with_both_figures():
    region = read_region(SAMPLE)
    (warning,) = checked(region)[1].warnings
    assert '"Yarrow Isle Clinic" is promised 10.7%, and would have run short on 41% of 91 days' in warning
    assert not checked(region, "distribution=empirical")[1].warnings


@pytest.mark.parametrize(
    ("changes", "rows", "scale"),
    [
        ((), slice(-91, None), 1),
        (("demand_scale=3", "window=30"), slice(-30, None), 3),
        (("by_weekday=yes",), slice(-91, None, 7), 1),
    ],
)
def test_the_rate_is_that_of_the_fitted_periods(changes, rows, scale):
    units = drawn(means([5, 40], 120))
    plan, risk = checked(hospitals(units), *changes)
    assert risk.history_periods.tolist() == [len(units[rows])] * 2
    assert risk.history_stockout_rate == pytest.approx((scale * units[rows] > plan.supply).mean(axis=0))


def test_typed_or_changed_demand_has_no_history():
    region = hospitals(drawn(means([5, 40, 9], 30)))
    retyped = (
        "demand_points.H0.demand_low=1",
        "demand_points.H0.demand_high=2",
        "demand_points.H1.demand_high*=2",
    )
    _, risk = checked(region, *retyped)
    assert risk.history_periods.tolist() == [0, 0, 30]
    assert np.isnan(risk.history_stockout_rate).tolist() == [True, True, False]
    typed = replace(region, demand_points=region.demand_points.assign(demand_low=1.0, demand_high=2.0))
    assert checked(typed)[1].history_periods.tolist() == [0, 0, 0]


def test_a_forecast_is_held_to_each_past_days_own_quantile():
    units = drawn(means([20], 150) * np.linspace(1, 4, 150)[:, None])
    _, risk = checked(hospitals(units, fit="forecast", distribution="gamma", demand_scale=2))
    past = list(forecasts(units, "day", np.datetime64(AS_OF) - 149, NO_HOLIDAYS))[-92:-1]
    supply = np.array(
        [stats.gamma.ppf(0.9, each.mean / each.dispersion, scale=each.dispersion) for each in past]
    )
    assert risk.history_periods.tolist() == [91]
    assert risk.history_stockout_rate == pytest.approx((units[-91:] > supply).mean(axis=0))


def test_among_many_true_promises_only_the_false_one_is_named():
    units = np.random.default_rng(0).gamma(9, 5, (91, 300))
    units[:, 7] = np.where(np.arange(91) % 5 < 2, 100, 99)
    region = hospitals(units, distribution="gamma")
    assert not checked(region, "links.H7.capacity=0")[1].warnings
    (warning,) = checked(region, "links.H7.capacity=99.99")[1].warnings
    assert warning.count("is promised") == 1 and '"H7"' in warning


def test_the_chance_is_the_binomials():
    found = binomial_p_value(np.array([0.1, 0.1, 0.0, 0.0]), np.array([20, 2, 0, 1]), np.full(4, 91))
    assert found == pytest.approx([2 * stats.binom.sf(19, 91, 0.1), 2 * stats.binom.cdf(2, 91, 0.1), 1, 0])
