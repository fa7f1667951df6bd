"""The setting fit = forecast, and typed moments, in `run` and `backtest`."""

import datetime as dt
import math

import numpy as np
import pytest
from scipy import stats

import bloodnet
from bloodnet_etl.fit.forecast import forecasts
from tests.etl.fit.synthetic import NO_HOLIDAYS, drawn, means
from tests.etl.regions import LAST_DAY, daily, fit, history, refusal
from tests.regions import write_tables

UNITS = drawn(means([30], 140), seed=3)[:, 0].tolist()
MOMENTS = "facility,shortage_penalty,demand_mean,demand_variance\nA,100,10,12\nB,200,3,0\n"


def forecast_of(units, period="day"):
    first = np.datetime64(LAST_DAY) - len(units) + 1
    return list(forecasts(np.array(units, float)[:, None], period, first, NO_HOLIDAYS))[-1]


def fitted(folder, units=UNITS, step=1, **settings):
    return fit(
        folder, demand_history=history(*daily(units, step=step)), settings={"fit": "forecast", **settings}
    )


def one_hospital(folder, units=UNITS, **settings):
    """With no link costs and penalties of 4 and 1, the best supply is the 80% quantile."""
    dates = [LAST_DAY - dt.timedelta(back) for back in reversed(range(len(units)))]
    return write_tables(
        folder,
        facilities=[("facility", "kind"), ("O", "origin"), ("A", "demand_point")],
        links=[("from", "to"), ("O", "A")],
        demand_points=[("facility", "shortage_penalty", "surplus_penalty"), ("A", 4, 1)],
        demand_history=[
            ("facility", "date", "units"),
            *(("A", *row) for row in zip(dates, units, strict=True)),
        ],
        settings=settings,
    )


@pytest.mark.parametrize(("period", "step"), [("day", 1), ("week", 7)])
def test_all_history_counts_and_demand_scale_multiplies(tmp_path, period, step):
    points = fitted(
        tmp_path, step=step, period=period, distribution="gamma", window=9, demand_scale=2
    ).demand_points
    forecast = forecast_of(UNITS, period)
    assert (points.mean[0], points.variance[0]) == pytest.approx(
        (2 * forecast.mean[0], 4 * forecast.variance[0])
    )
    assert points.observations.tolist() == [140, 0]
    assert points.distribution.tolist() == ["gamma", "uniform"]


def test_uniform_takes_its_bounds_from_the_moments(tmp_path):
    points, forecast = fitted(tmp_path).demand_points, forecast_of(UNITS)
    reach = math.sqrt(3 * forecast.variance[0])
    assert (points.low[0], points.high[0]) == pytest.approx(
        (forecast.mean[0] - reach, forecast.mean[0] + reach)
    )


def test_a_demand_that_has_faded_away_is_a_known_0(tmp_path):
    points = fitted(tmp_path, [3] + [0] * 1500, distribution="gamma").demand_points
    assert (points.distribution[0], points.high[0]) == ("uniform", 0)


def test_typed_moments(tmp_path):
    assert fit(tmp_path, demand_points=MOMENTS).demand_points.high.tolist() == pytest.approx([16, 3])
    points = fit(tmp_path, demand_points=MOMENTS, settings={"distribution": "normal"}).demand_points
    assert points.distribution.tolist() == ["normal", "uniform"]
    assert points.demand.survival(np.array([12.0, 3.0])) == pytest.approx([stats.norm.sf(12, 10, 12**0.5), 0])


def test_moments_cannot_be_empirical(tmp_path):
    assert "Set distribution to gamma" in refusal(fitted, tmp_path, distribution="empirical")
    assert '"A", "B"' in refusal(fit, tmp_path, demand_points=MOMENTS, settings={"distribution": "empirical"})


def test_a_wrong_holiday_code_is_refused_in_the_files_and_in_a_what_if(sqlite, tmp_path):
    assert 'Did you mean "KR"?' in refusal(fitted, tmp_path, holidays="Korea")
    region = one_hospital(tmp_path / "r")
    assert "ENG, NIR" in refusal(bloodnet.run, region, db=sqlite, changes=["holidays=GB-XYZ"])


def test_a_run_seals_its_holidays_and_its_export_plans_the_same(sqlite, tmp_path):
    region = one_hospital(
        tmp_path / "r", fit="forecast", distribution="gamma", holidays="GB-ENG", demand_scale=1.1
    )
    run = bloodnet.run(region, db=sqlite)
    assert (
        bloodnet.show(run.run_id, db=sqlite).network.settings["holiday_dates"]
        == "2025-04-18 2025-04-21 2025-05-05 2025-05-26"
    )
    bloodnet.export(run.run_id, tmp_path / "out", db=sqlite)
    assert bloodnet.run(tmp_path / "out", db=sqlite).plan.supply == pytest.approx(run.plan.supply, rel=1e-9)


def test_a_backtest_scores_each_days_own_forecast(sqlite, tmp_path):
    bloodnet.load(one_hospital(tmp_path / "r", window=14), db=sqlite)
    rows = bloodnet.backtest(periods=4, db=sqlite).set_index("method")
    cost, first = 0, np.datetime64(LAST_DAY) - 139
    for row in range(136, 140):
        *_, known = forecasts(np.array(UNITS[:row])[:, None], "day", first, NO_HOLIDAYS)
        supply = stats.gamma.ppf(0.8, known.mean[0] ** 2 / known.variance[0], scale=known.dispersion[0])
        cost += max(4 * (UNITS[row] - supply), supply - UNITS[row])
    assert rows.loc[
        "gamma-forecast", ["cost", "cost_per_period", "spending_per_period"]
    ].tolist() == pytest.approx([cost, cost / 4, 0], rel=1e-5)
    assert {"uniform-forecast", "normal-forecast"} < set(rows.index)


def test_a_backtest_marks_the_method_in_use_and_scores_the_same_whichever_it_is(sqlite, tmp_path):
    in_use = {
        "uniform-moments": {},
        "uniform-range-weekday": {"fit": "range", "by_weekday": "yes"},
        "gamma": {"distribution": "gamma", "fit": "range"},
        "normal-forecast": {"distribution": "normal", "fit": "forecast", "by_weekday": "yes"},
    }
    costs = []
    for method, settings in in_use.items():
        bloodnet.load(one_hospital(tmp_path / "r", **settings), db=sqlite)
        rows = bloodnet.backtest(periods=1, db=sqlite)
        assert rows["method"][rows["in_use"]].tolist() == [method]
        costs.append(dict(zip(rows["method"], rows["cost"], strict=True)))
    assert all(each == costs[0] for each in costs)
