import datetime as dt
import math
import statistics
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bloodnet_etl.fit.demand import fit_demand
from bloodnet_etl.fit.network import fit_network, history_end
from bloodnet_etl.fit.periods import period_totals
from bloodnet_etl.read.region import read_region
from tests.etl.regions import (
    A_FROM_HISTORY,
    BOUNDS,
    LAST_DAY,
    daily,
    fit,
    history,
    read,
    refusal,
    warning_text,
)

GROUPED = "facility,date,units,blood_group"
PRODUCTS = "facility,date,units,product"


def fitted(folder, units, **settings):
    return fit(folder, demand_history=history(*daily(units)), settings=settings)


def bounds(network):
    return network.demand_points.low[0], network.demand_points.high[0]


def totals(folder, rows, **settings):
    frame = period_totals(
        read(folder, demand_points=A_FROM_HISTORY, demand_history=history(*rows), settings=settings)
    )
    return {f"{day:%m-%d}": None if math.isnan(units) else units for day, units in frame["A"].items()}


def test_moments(tmp_path):
    units = [10, 14, 9, 12, 11, 15]
    reach = math.sqrt(3) * statistics.stdev(units)
    network = fitted(tmp_path, units)
    assert bounds(network) == pytest.approx(
        (statistics.mean(units) - reach, statistics.mean(units) + reach), rel=1e-14
    )
    assert network.demand_points.observations.tolist() == [6, 0]
    assert (network.as_of, network.warnings) == (LAST_DAY, ())


@pytest.mark.parametrize(
    ("units", "settings", "expected"),
    [
        ([0, 0, 0, 8], {}, (0, 4)),
        ([0.1] * 7, {}, (0.1, 0.1)),
        ([5], {"distribution": "gamma"}, (5, 5)),
        ([99, 3, 8, 5], {"fit": "range", "window": 3}, (3, 8)),
        ([3, 8, 99], {"fit": "range", "as_of": "2025-06-29"}, (3, 8)),
        ([3, 8], {"fit": "range", "demand_scale": 2}, (6, 16)),
        ([3, None, 8], {"fit": "range"}, (3, 8)),
        ([3, None, 8], {"fit": "range", "missing": "zero"}, (0, 8)),
        (list(range(21)), {"fit": "range", "by_weekday": "yes"}, (0, 14)),
    ],
)
def test_bounds(tmp_path, units, settings, expected):
    network = fitted(tmp_path, units, **settings)
    assert bounds(network) == expected
    assert network.demand_points.distribution[0] == "uniform"


@pytest.mark.parametrize("distribution", ["normal", "gamma", "empirical"])
def test_other_distributions_keep_the_sorted_sample(tmp_path, distribution):
    demand = fitted(tmp_path, [4, 1, 4, 2], distribution=distribution, demand_scale=10).demand_points
    assert demand.distribution.tolist() == [distribution, "uniform"]
    assert [sample.tolist() for sample in demand.sample] == [[10, 20, 40, 40], []]
    assert (demand.low.tolist(), demand.high.tolist()) == ([10, 20], [40, 60])


def test_bounds_win_over_observations_and_those_over_history(tmp_path):
    points = "facility,shortage_penalty,demand_low,demand_high,demand_observations\nA,1,,,7 9\nB,1,2,6,7 9\n"
    rows = history(*daily([1, 2]), *daily([1, 2], "B"))
    demand = fit(tmp_path, demand_points=points, demand_history=rows, settings={"fit": "range"}).demand_points
    assert (demand.low.tolist(), demand.high.tolist()) == ([7, 2], [9, 6])


def test_the_settings_in_force(tmp_path):
    network = fitted(tmp_path, [1] * 14, period="week", name="x", date_order="dmy", max_history_age_days=3)
    assert network.settings == {
        "risk_aversion": 1,
        "period": "week",
        "as_of": "2025-06-30",
        "window": 26,
        "distribution": "uniform",
        "fit": "moments",
        "by_weekday": "no",
        "missing": "skip",
        "demand_scale": 1,
        "max_history_age_days": 3,
    }


def test_weeks_are_whole_blocks_that_end_on_as_of(tmp_path):
    rows = daily([1] * 3 + [2] * 6 + [None] + [3] * 7)
    assert totals(tmp_path, rows, period="week") == {"06-16": None, "06-23": None, "06-30": 21}
    assert totals(tmp_path, rows, period="week", missing="zero") == {"06-16": None, "06-23": 12, "06-30": 21}


def test_months_are_whole_calendar_months(tmp_path):
    assert totals(tmp_path, daily([1] * 100), period="month", as_of="2025-06-29") == {
        "03-31": None,
        "04-30": 30,
        "05-31": 31,
    }


@pytest.mark.parametrize(
    "days", [("02-01", "03-01", "04-01"), ("02-28", "03-31", "04-30"), ("02-03", "03-03", "04-01")]
)
def test_monthly_rows_however_dated(tmp_path, days):
    rows = [f"A,2025-{day},{at}" for at, day in enumerate(days)]
    assert totals(tmp_path, rows, period="month") == {"02-28": 0, "03-31": 1, "04-30": 2}
    assert history_end(read_region(tmp_path)) == dt.date(2025, 4, 30)
    assert totals(tmp_path, rows, period="month", as_of="2025-03-31") == {"02-28": 0, "03-31": 1}


def test_a_month_whose_row_comes_after_as_of_is_not_a_month_of_no_demand(tmp_path):
    rows = ["A,2025-02-28,5", "A,2025-03-31,6"]
    assert totals(tmp_path, rows, period="month", as_of="2025-03-15", missing="zero") == {"02-28": 5}


def test_weekly_rows(tmp_path):
    assert totals(tmp_path, daily([5, None, 7, 8], step=7), period="week") == {
        "06-09": 5,
        "06-16": None,
        "06-23": 7,
        "06-30": 8,
    }


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        (daily([1, 2, 3], step=7), {}, "weekly"),
        (daily([1] * 9, step=7), {"period": "month"}, "weekly"),
        (daily([1] * 4, step=14), {"period": "week"}, "more than a week apart"),
        (
            [f"A,2024-{month:02}-01,1" for month in (1, 4, 7, 10)],
            {"period": "month"},
            "more than a month apart",
        ),
        ([*daily([1] * 5, step=7), "A,2025-06-10,1"], {"missing": "skip"}, "weekly, except 2025-06-10"),
        ([*daily([1] * 5, last=dt.date(2024, 6, 29)), "A,2025-06-30,1"], {}, '2025-06-30 (for "A")'),
        (daily([1, None, None, None, 1]), {}, '"A" has no record on 3 of its 5 dates'),
        (daily([1, 2]), {"as_of": "2020-01-01"}, "demand_low"),
        (daily([1, 2]), {"as_of": "2020-01-01", "period": "month"}, "demand_low"),
        (daily([1, 2]), {"period": "week"}, "no whole week"),
        ([], {}, "demand_low"),
        (daily([1] * 7), {"period": "week", "by_weekday": "yes"}, "by_weekday needs period day"),
        (daily([1, 2]), {"product": "RBC"}, 'no product "RBC"'),
    ],
)
def test_histories_that_cannot_be_fitted(tmp_path, rows, settings, words):
    region = read(tmp_path, demand_points=A_FROM_HISTORY, demand_history=history(*rows), settings=settings)
    assert words in refusal(fit_network, region)


def test_a_misspelt_name_is_offered_when_history_is_lacking(tmp_path):
    assert '"Aa" (Did you mean "A"?)' in refusal(fit, tmp_path, demand_history=history(*daily([1], "Aa")))


def test_one_product_is_planned(tmp_path):
    rows = history(*daily([3, 8, None], more=",RBC"), *daily([50] * 3, more=",Plasma"), header=PRODUCTS)
    assert '"Plasma", "RBC"' in refusal(fit, tmp_path, demand_history=rows)
    network = fit(
        tmp_path, demand_history=rows, settings={"product": "rbc", "fit": "range", "missing": "zero"}
    )
    assert (bounds(network), network.as_of) == ((3, 8), dt.date(2025, 6, 29))


def test_stored_rows_of_a_facility_that_is_gone_change_nothing(tmp_path):
    region = read(
        tmp_path, demand_points=A_FROM_HISTORY, demand_history=history(*daily([3, 3, None]), *daily([9], "B"))
    )
    network = fit_network(replace(region, demand_points=region.demand_points[:1]))
    assert (bounds(network), network.as_of) == ((3, 3), dt.date(2025, 6, 29))


def test_the_order_of_rows_and_categories_changes_no_bit(tmp_path):
    random = np.random.default_rng(1)
    rows = [
        row
        for group in ("O+", "A+", "B-", "AB+")
        for row in daily(random.random(60).tolist(), more=f",{group}")
    ]
    region = read(tmp_path, demand_points=A_FROM_HISTORY, demand_history=history(*rows, header=GROUPED))
    shuffled = region.demand_history.sample(frac=1, random_state=2)
    shuffled["blood_group"] = shuffled["blood_group"].cat.reorder_categories(["B-", "AB+", "O+", "A+"])
    assert period_totals(replace(region, demand_history=shuffled)).equals(period_totals(region))


@pytest.mark.parametrize("by_weekday", ["no", "yes"])
def test_a_slice_of_the_totals_fits_as_an_earlier_as_of_does(tmp_path, by_weekday):
    units = np.random.default_rng(3).poisson(20, 60).tolist()
    earlier = fitted(tmp_path / "a", units[:-10], window=28, by_weekday=by_weekday).demand_points
    fitted(tmp_path / "b", units, window=28, by_weekday=by_weekday)
    region = read_region(tmp_path / "b")
    sliced = fit_demand(region, period_totals(region)[:-10])
    assert (sliced.low.tolist(), sliced.high.tolist()) == (earlier.low.tolist(), earlier.high.tolist())


def test_a_backtest_may_go_on_without_a_demand_point(tmp_path):
    region = read(tmp_path, demand_points=A_FROM_HISTORY, demand_history=history(*daily([4])))
    demand = fit_demand(region, period_totals(region)[:0], allow_unobserved=True)
    assert (demand.high.tolist(), demand.observations.tolist()) == ([0, 6], [0, 0])


@pytest.mark.parametrize(
    ("units", "settings", "words"),
    [
        ([21, 25, 230, 19, 22, 24, 20], {}, '"A", 2025-06-26: 230'),
        ([21] * 11 + [230, 20, 22], {"period": "week"}, '"A", 2025-06-28: 230'),
        ([210, 250, 23, 190, 220, 240, 200], {}, '"A", 2025-06-26: 23 '),
        ([3, 4], {}, 'fewer than 6 days, so its spread is a rough guess: "A" (2)'),
        ([3, None, 4] * 5, {}, 'were skipped; if they had no demand, set missing to zero: "A" (5)'),
        ([50] * 10 + [15], {}, "not complete"),
        ([3] * 10 + [None] * 7, {"as_of": LAST_DAY, "missing": "zero"}, "ends on 2025-06-23"),
        ([3], {"period": "week"}, "one date only"),
    ],
)
def test_warnings(tmp_path, units, settings, words):
    assert words in warning_text(fitted(tmp_path, units, **settings))


def test_a_slip_is_kept(tmp_path):
    assert bounds(fitted(tmp_path, [21, 25, 230, 19, 22, 24, 20], fit="range")) == (19, 230)


def test_a_hospital_whose_records_stop_is_named(tmp_path):
    rows = history(*daily([5] * 30 + [None] * 8), *daily([5] * 38, "B"))
    assert 'count as no demand: "A" (8)' in warning_text(
        fit(tmp_path, demand_history=rows, settings={"missing": "zero"})
    )


def test_a_group_whose_export_ends_early_is_named(tmp_path):
    rows = history(*daily([5] * 9, more=",O+"), *daily([2] * 7 + [None] * 2, more=",A+"), header=GROUPED)
    assert "A+ (2025-06-22 to 2025-06-28)" in warning_text(fit(tmp_path, demand_history=rows))


@pytest.mark.parametrize("units", [[0] * 40 + [30] + [0] * 40, [1, 0, 2, 1] * 10 + [12, 1]])
def test_a_rare_order_at_a_small_clinic_gives_no_warning(tmp_path, units):
    assert fitted(tmp_path, units).warnings == ()


def test_typed_bounds_need_no_history(tmp_path):
    network = fit(tmp_path, demand_points=BOUNDS)
    assert (bounds(network), network.as_of, history_end(read_region(tmp_path))) == ((1, 5), None, None)


def test_the_sample_region_gives_no_warning():
    assert fit_network(read_region(Path(__file__).parents[3] / "sample_data" / "region")).warnings == ()
