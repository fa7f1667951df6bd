import datetime as dt

import numpy as np
import pytest
from scipy import stats

from bloodnet.errors import InputError
from bloodnet.region.values.workdays import holiday_code, holidays_between
from bloodnet_etl.fit.forecast import forecasts, weekdays_of
from bloodnet_etl.fit.stock.group_forecast import group_forecasts
from tests.etl.fit.synthetic import DISPERSION, MONDAY, NO_HOLIDAYS, SHARES, WEEK, drawn, means


def moments(units, period="day", holidays=NO_HOLIDAYS):
    found = list(forecasts(np.asarray(units, float), period, MONDAY, holidays))
    return np.array([each.mean for each in found]), np.array([each.variance for each in found])


def grouped(units, totals=None, prior=None, period="day", holidays=NO_HOLIDAYS):
    totals = units.sum(axis=2) if totals is None else totals
    prior = np.full(units.shape[2], 1 / units.shape[2]) if prior is None else prior
    return list(group_forecasts(totals, units, prior, period, MONDAY, holidays))


def log_score(units, mean, variance):
    """Of the negative binomial with these moments. It is least, on average, for the true distribution."""
    mean = np.maximum(mean, 1e-4)
    variance = np.maximum(variance, 1.001 * mean)
    return -stats.nbinom.logpmf(units, mean**2 / (variance - mean), mean / variance).mean()


def test_weekdays_are_those_of_the_calendar():
    days = np.datetime64("1969-12-25") + np.arange(0, 30000, 997)
    assert weekdays_of(days).tolist() == [day.weekday() for day in days.tolist()]


@pytest.mark.parametrize("period", ["day", "week", "month"])
def test_no_later_period_leaks_in(period):
    units = drawn(means([0.3, 4, 50], 90)[:, :, None] * SHARES)
    totals, holidays = units.sum(axis=2), MONDAY + np.array([9, 30, 44, 60])
    totals[::11, 1], units[::11, 1] = np.nan, 0

    def told(found, origin):
        ahead = found[origin].daily(MONDAY + origin + np.arange(21), holidays)
        return np.concatenate([found[origin].total.mean, found[origin].total.variance, np.ravel(ahead)])

    whole = grouped(units, totals, period=period, holidays=holidays)
    for origin in (0, 1, 8, 30, 31, 89):
        alone = grouped(units[:origin], totals[:origin], period=period, holidays=holidays)
        assert np.array_equal(told(whole, origin), told(alone, origin))
    assert not np.array_equal(told(whole, 30)[:3], told(whole, 31)[:3])


@pytest.mark.parametrize("period", ["day", "week", "month"])
def test_a_constant_demand_is_forecast_as_itself(period):
    mean, _ = moments(np.full((40, 2), [3.0, 500.0]), period)
    assert mean[0].tolist() == [0, 0]
    assert mean[1:] == pytest.approx(np.full((40, 2), [3, 500]))


def test_the_mean_the_spread_and_the_promised_quantile_come_true():
    true = means(np.geomspace(3, 300, 30), 400)
    units = drawn(true)
    mean, variance = (values[100:-1] for values in moments(units))
    assert (mean / true[100:]).mean(axis=0) == pytest.approx(1, abs=0.12)
    assert np.median(variance / mean) == pytest.approx(DISPERSION, rel=0.1)
    supply = stats.gamma.ppf(0.95, mean**2 / variance, scale=variance / mean)
    assert (units[100:] > supply).mean() == pytest.approx(0.05, abs=0.01)


def test_a_small_clinic_takes_the_regions_week_and_a_large_hospital_keeps_its_own():
    true = means([0.2, 300, 1000], 364)
    true[:, 1] = 300
    last = list(forecasts(drawn(true), "day", MONDAY, NO_HOLIDAYS))[-1]
    assert last.weekday_factors[:, 0] == pytest.approx((300 + 1000 * WEEK) / 1300, abs=0.08)
    assert last.weekday_factors[:, 1] == pytest.approx(1, abs=0.05)


def test_holidays_are_learnt_and_applied_to_days_ahead():
    true, holidays = means([200, 400], 420), np.arange(2, 420, 14)
    true[holidays] *= 0.5
    last = list(forecasts(drawn(true[:400]), "day", MONDAY, MONDAY + holidays))[-1]
    ahead = last.daily_means(MONDAY + np.arange(400, 420), MONDAY + holidays)
    assert ahead == pytest.approx(true[400:].T, rel=0.1)
    assert ahead[:, 0] == pytest.approx(last.mean)


def test_a_doubling_is_followed_within_two_weeks():
    true = means([100] * 20, 214)
    true[200:] *= 2
    mean, _ = moments(drawn(true))
    assert mean[207].mean() > 0.8 * true[207, 0]
    assert mean[213].mean() == pytest.approx(true[213, 0], rel=0.1)


def test_a_typing_slip_hardly_moves_the_forecast():
    units = drawn(means([200], 120))
    slipped = units.copy()
    slipped[-2] *= 10
    assert np.array(moments(slipped))[:, -1] == pytest.approx(np.array(moments(units))[:, -1], rel=0.25)
    assert slipped[-2] == 10 * units[-2]


def test_an_unreported_day_is_no_day_without_demand():
    units = np.full((60, 1), 40.0)
    units[20:50] = np.nan
    assert moments(units)[0][1:] == pytest.approx(40)


def test_no_series_and_no_periods():
    assert moments(np.empty((5, 0)))[0].shape == (6, 0)
    assert moments(np.empty((0, 2)))[0].tolist() == [[0, 0]]


@pytest.mark.parametrize("likeness", [1e6, 50])
def test_pooled_shares_score_better_than_a_forecast_of_each_group_alone(likeness):
    shares = np.random.default_rng(5).dirichlet(SHARES * likeness, 30)
    units = drawn(means(np.geomspace(0.2, 30, 30), 250)[:, :, None] * shares, seed=6)
    found = grouped(units)[60:-1]
    mean = np.array([each.shares * each.total.mean[:, None] for each in found])
    pooled = log_score(units[60:], mean, mean * np.array([each.dispersion for each in found]))
    flat = units.reshape(250, -1)
    assert pooled < log_score(flat[60:], *(values[60:-1] for values in moments(flat)))


def test_a_group_never_seen_keeps_a_chance_and_an_unusual_hospital_keeps_its_mix():
    shares = np.array([SHARES, SHARES, [0.5, 0.5, 0, 0, 0, 0, 0, 0]])
    units = drawn(means([200, 0.2, 3], 300)[:, :, None] * shares)
    units[:, 1, 6] = 0
    last = grouped(units)[-1]
    assert last.shares.sum(axis=1) == pytest.approx(1)
    assert SHARES[6] / 4 < last.shares[1, 6] < SHARES[6] * 2
    assert last.shares[2, :2].sum() > 0.97


def test_units_with_no_group_are_split_as_the_regions_are():
    units = drawn(means([100, 20], 200)[:, :, None] * SHARES)
    totals = units.sum(axis=2)
    units[:, 1] = 0
    last = grouped(units, totals)[-1]
    mean, variance = last.daily(MONDAY + np.arange(200, 201), NO_HOLIDAYS)
    assert last.shares[1] == pytest.approx(SHARES, abs=0.02)
    assert (mean[1].sum(), variance[1].sum()) == pytest.approx((last.total.mean[1], last.total.variance[1]))


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("Korea", 'Did you mean "KR"?'),
        ("south korea", 'Did you mean "KR"?'),
        ("Germny", 'Did you mean "DE"?'),
        ("England", 'Did you mean "GB-ENG"?'),
        ("XX", "as in KR"),
        ("utils", "as in KR"),
        ("GB-ENGL", "ENG, NIR, SCT, WLS"),
        ("KR-11", "Write KR alone"),
    ],
)
def test_a_wrong_holiday_code_is_refused_with_a_hint(text, hint):
    with pytest.raises(InputError) as caught:
        holiday_code(text)
    assert hint in str(caught.value)


def test_holidays_on_the_countrys_own_weekend_are_left_out():
    # Saudi National Day is 23 September: a Friday in 2016, and a Sunday, which is a working day, in 2018.
    assert not holidays_between("SA", dt.date(2016, 9, 23), dt.date(2016, 9, 23))
    assert holidays_between("SA", dt.date(2018, 9, 23), dt.date(2018, 9, 23))
