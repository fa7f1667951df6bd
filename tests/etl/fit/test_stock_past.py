import numpy as np
import pandas as pd
import pytest

from bloodnet.store.inputs import inputs_digest
from bloodnet_etl.fit.stock import stock_problem
from bloodnet_etl.fit.stock.past import PastDays
from tests.etl.fit.stock_regions import DAILY, ROWS, day, history, link, lot, noisy_history, stock_region
from tests.etl.regions import refusal

FITTED_LINKS = [link("in", "O", "S"), *ROWS["links"][1:]]


def past(days=None, **changes):
    return PastDays(stock_region(**changes), "rbc", days)


def demanded(found, seed=0):
    """[day, demand point, group], where the groups are A+, O+ and O-."""
    return np.array([each.demanded for each in found.each_day(seed)])


def invoices(days):
    return [
        {"link": "in", "date": day(n), "units_in": 20 + n % 9, "units_out": 18 + n % 5 // 2, "cost": 2000 + n}
        for n in days
    ]


def test_the_first_morning_is_the_dispatch_that_could_have_been_made_with_the_records_of_then():
    def on(last):
        return {
            "links": FITTED_LINKS,
            "link_history": invoices(range(-50, last + 1)),
            "demand_history": [row for row in noisy_history() if row["date"] <= day(last)],
            "stock": [lot(expiry=last + 20), lot("", 4, expiry=last + 33, available=day(last + 3))],
        }

    first, assumed = past(10, **on(0)).first_problem()
    then, assumed_then = stock_problem(stock_region(**on(-10)), "rbc")
    assert inputs_digest(first) == inputs_digest(then)
    assert assumed == assumed_then[1:]
    now = stock_problem(stock_region(**on(0)), "rbc")[0]
    assert now.network.links.multiplier[2] != then.network.links.multiplier[2]
    assert not now.blood_groups.equals(then.blood_groups)


def test_each_night_is_forecast_as_a_dispatch_of_that_night_would_be():
    changes = {"settings": {"demand_scale": 2}}
    days = list(past(3, demand_history=noisy_history(), **changes).each_day(0))
    assert [each.date for each in days] == [day(-2), day(-1), day(0)]
    for each in days:
        earlier = [row for row in noisy_history() if row["date"] < each.date]
        then = stock_problem(stock_region(demand_history=earlier, **changes), "rbc")[0]
        assert np.array_equal(each.forecast, (then.demand_mean, then.demand_variance))


def test_recorded_demand_is_kept_whatever_the_seed():
    for seed in (0, 1):
        assert (demanded(past(5), seed) == [[6, 12, 2], [1, 3, 0]]).all()
    assert (demanded(past(5, settings={"demand_scale": 3})) == [[18, 36, 6], [3, 9, 0]]).all()


def test_a_fraction_of_a_unit_is_a_unit_by_that_chance():
    units = demanded(past(300, demand_history=history(days=330), settings={"demand_scale": 1.25}))[:, 1, 0]
    assert set(units) == {1, 2}
    assert units.mean() == pytest.approx(1.25, abs=0.075)


def test_demand_with_no_groups_keeps_its_total_and_has_its_groups_drawn():
    shares = [{"blood_group": group, "patient_share": share} for group, share in (("A+", 0.25), ("O+", 0.75))]
    rows = history({"A": {"": 40}, "B": {"": 1}}, days=330)
    units = demanded(past(300, demand_history=rows, blood_groups=shares, stock=[lot()]))
    assert (units.sum(axis=2) == [40, 1]).all()
    assert units[:, 0, 0].mean() == pytest.approx(40 * 0.25, rel=0.05)
    assert units[:, 0, 0].var() == pytest.approx(40 * 0.25 * 0.75, rel=0.25)


def test_an_unreported_day_is_drawn_and_told_of_unless_missing_is_zero():
    rows = [row for row in history() if row["facility"] == "B" or row["date"] not in (day(-1), day(-2))]
    skipped = past(3, demand_history=rows)
    assert demanded(skipped)[:2, 0].sum() == pytest.approx(40, abs=15)
    assert 'lacks 2 days in all at "A"' in skipped.first_problem()[0].network.warnings[-1]
    zero = past(3, demand_history=rows, settings={"missing": "zero"})
    assert demanded(zero).sum(axis=2).tolist() == [[0, 4], [0, 4], [20, 4]]
    assert "lacks" not in " ".join(zero.first_problem()[0].network.warnings)


def test_a_hospital_has_no_demand_before_its_history_begins():
    rows = [row for row in history() if row["facility"] == "A" or row["date"] > day(-2)]
    assert demanded(past(4, demand_history=rows))[:, 1].sum(axis=1).tolist() == [0, 0, 4, 4]


@pytest.mark.parametrize("variance", [0, 4, 30])
def test_typed_demand_is_drawn_with_its_mean_and_variance(variance):
    points = [ROWS["demand_points"][0], {"facility": "B", "demand_mean": 10, "demand_variance": variance}]
    rows = history({"A": {"": 5}}, days=430)
    found = past(400, demand_points=points, demand_history=rows, stock=[lot("")])
    units = demanded(found)[:, 1, 0]
    assert (units.mean(), units.var()) == (pytest.approx(10, rel=0.08), pytest.approx(variance, rel=0.25))
    assert 'No history is used for "B"' in found.first_problem()[0].network.warnings[-1]


def test_it_ends_with_the_history_where_the_stock_was_counted_later():
    first = past(5, stock=[lot(expiry=12, counted=day(2))]).first_problem()[0]
    assert first.date == day(-4)
    assert first.stock["expiry"].tolist() == [pd.Timestamp(day(-5 + 10))]


@pytest.mark.parametrize(("known", "days"), [(400, 91), (119, 91), (70, 42), (30, 15), (10, 3), (8, 1)])
def test_by_default_it_leaves_some_history_to_learn_from(known, days):
    found = past(demand_history=history(days=known))
    assert (found.days, found.first_date) == (days, day(1 - days))
    is_told = any("rough forecast" in warning for warning in found.first_problem()[0].network.warnings)
    assert is_told == (known - days < 28)


def test_too_little_history_is_refused():
    assert "has 56 days, and the first 7 are needed to learn from. Give --days 49" in refusal(past, 50)
    assert "only 7 days of it can be used" in refusal(past, demand_history=history(days=7))
    typed = [{"facility": name, "demand_mean": 3} for name in DAILY]
    assert "only 0 days" in refusal(
        past, demand_history=[], demand_points=typed, settings={"as_of": str(day(0))}
    )


def test_links_with_no_records_before_the_first_day_are_refused():
    found = past(10, links=FITTED_LINKS, link_history=invoices(range(-5, 1)))
    assert f'"in" has no whole day with flow up to {day(-10)}' in refusal(found.first_problem)
    assert "Or replay fewer days" in refusal(found.first_problem)


def test_more_units_than_can_be_followed_are_refused():
    rows = [row | {"units": 1e12} if row["date"] == day(0) else row for row in history()]
    assert f"The demand on {day(0)} is about" in refusal(demanded, past(3, demand_history=rows))
