import numpy as np
import pytest

from bloodnet_etl.fit.stock import stock_problem
from tests.etl.fit.stock_regions import AS_OF, DAILY, ROWS, day, history, lot, noisy_history, stock_region
from tests.etl.regions import refusal, warning_text

TYPED = [
    {"facility": "A", "shortage_penalty": 1, "demand_low": 4, "demand_high": 28},
    {"facility": "B", "shortage_penalty": 1, "demand_observations": "2 4 6"},
]


def problem(**changes):
    return stock_problem(stock_region(**changes), "rbc")[0]


def demand(found, point=0, ahead=0, of="demand_mean"):
    return dict(zip(found.groups, getattr(found, of)[point, :, ahead].tolist(), strict=True))


def shares(column, given):
    return [{"blood_group": group, column: share} for group, share in given.items()]


def own(ahead, units, group="", facility="A", **more):
    return dict(facility=facility, product="rbc", date=day(ahead + 1), blood_group=group, units=units, **more)


def test_demand_is_the_forecast_times_demand_scale_whatever_fit_is():
    plain = problem(demand_history=noisy_history())
    scaled = problem(
        demand_history=noisy_history(), settings={"demand_scale": 2, "fit": "range", "by_weekday": "yes"}
    )
    assert plain.demand_mean[0].mean(axis=1) == pytest.approx([6, 12, 2], rel=0.15)
    assert 0 < demand(plain, point=1)["O-"] < 0.2
    assert scaled.demand_mean == pytest.approx(2 * plain.demand_mean, rel=2e-4)
    assert scaled.demand_variance == pytest.approx(4 * plain.demand_variance, rel=2e-4)


@pytest.mark.parametrize(("horizon", "days"), [(1, 21), (14, 21), (15, 28), (90, 98)])
def test_there_are_whole_weeks_of_days_past_the_horizon(horizon, days):
    assert problem(settings={"horizon": horizon}).demand_mean.shape == (2, 3, days)


def test_missing_applies_to_a_facilitys_day_and_an_absent_group_is_zero():
    def on_odd_days(row):
        return (row["date"] - AS_OF).days % 2

    rows = [
        r
        for r in history(days=280)
        if not (on_odd_days(r) and (r["facility"] == "B" or r["blood_group"] == "A+"))
    ]
    skipped, zero = (
        problem(demand_history=rows, settings={"missing": m}).demand_mean.mean(axis=2)
        for m in ("skip", "zero")
    )
    assert skipped[0] == pytest.approx([3, 12, 2], rel=0.1)
    assert (skipped[1].sum(), zero[1].sum()) == pytest.approx((4, 2), rel=0.1)
    sparse = [row for row in history() if row["facility"] == "A" or row["date"].day % 5 == 0]
    assert "Give the setting missing" in refusal(problem, demand_history=sparse)


def test_holidays_lower_the_days_ahead_and_are_sealed():
    holidays = ["2025-04-18", "2025-04-21", "2025-05-05", "2025-05-26"]
    rows = [row | {"units": row["units"] * (str(row["date"]) not in holidays)} for row in history(days=100)]
    found = problem(
        demand_history=rows, stock=[lot(expiry=-30)], settings={"holidays": "GB-ENG", "as_of": "2025-05-18"}
    )
    assert found.network.settings["holiday_dates"].split() == holidays
    assert found.demand_mean[0, :, 7].sum() < 0.5 * found.demand_mean[0, :, 0].sum()


def test_a_hospital_with_no_demand_of_any_kind_is_refused():
    assert '"B" has no demand_history of "rbc"' in refusal(problem, demand_history=history({"A": DAILY["A"]}))
    assert 'rows of "RCC", which products does not list' in refusal(
        problem, demand_history=history(product="RCC")
    )


def test_with_one_product_the_history_need_not_name_it():
    assert np.array_equal(problem(demand_history=history(product="")).demand_mean, problem().demand_mean)
    products = [*ROWS["products"], {"product": "plt", "shelf_life": 5}]
    assert "each row must name its own" in refusal(
        problem, demand_history=history(product=""), products=products
    )


def test_typed_demand_gives_a_mean_and_a_variance_split_by_patient_share():
    groups = shares("patient_share", {"O+": 0.75, "A+": 0.25, "O-": 0})
    found = problem(
        demand_points=TYPED, demand_history=[], blood_groups=groups, settings={"as_of": str(AS_OF)}
    )
    assert demand(found, ahead=9) == {"A+": 4, "O+": 12, "O-": 0}
    assert demand(found, of="demand_variance") == {"A+": 12, "O+": 36, "O-": 0}  # of 24² / 12
    assert demand(found, point=1) == {"A+": 1, "O+": 3, "O-": 0}
    assert found.blood_groups["donor_share"].tolist() == [0.25, 0.75, 0]


def test_shares_default_to_the_historys():
    found = problem(demand_points=[TYPED[0], ROWS["demand_points"][1]])
    assert found.blood_groups["donor_share"].tolist() == pytest.approx([7 / 24, 15 / 24, 2 / 24])
    assert found.demand_mean[0, :, 0] == pytest.approx(16 * np.array([7, 15, 2]) / 24, rel=1e-4)


def test_typed_shares_are_completed_and_add_up_to_1():
    partly = problem(blood_groups=shares("donor_share", {"O-": 0.12}))
    assert partly.blood_groups["donor_share"].tolist() == pytest.approx([0.28, 0.6, 0.12])
    over = problem(blood_groups=shares("donor_share", {"O+": 0.9, "A+": 0.3}))
    assert over.blood_groups["donor_share"].tolist() == pytest.approx([0.25, 0.75, 0])
    assert "adds up to 120%" in warning_text(over.network) and 'no donor_share for "O-"' in warning_text(
        over.network
    )


def test_history_with_no_groups_is_split_by_patient_share_or_else_is_one_group():
    rows = history({"A": {"": 20}, "B": {"": 4}})
    split = problem(
        demand_history=rows, blood_groups=shares("patient_share", {"O+": 0.5, "A+": 0.4, "O-": 0.1})
    )
    assert demand(split) == {"A+": 8, "O+": 10, "O-": 2}
    minimums = [
        {"facility": "A", "product": "rbc", "blood_group": g, "units": n}
        for g, n in {"O-": 2, "O+": 3, "": 4}.items()
    ]
    whole = problem(demand_history=rows, minimum_stock=minimums)
    assert demand(whole) == {"": 20} and set(whole.stock["blood_group"]) == {""}
    assert whole.minimum_stock.to_numpy().tolist() == [["A", "", 5]]
    assert "planned as one group" in warning_text(whole.network)


def test_a_hospital_that_records_no_groups_takes_patient_share():
    rows = history({"A": DAILY["A"], "B": {"": 4}})
    found = problem(
        demand_history=rows, blood_groups=shares("patient_share", {"O+": 0.25, "A+": 0.25, "O-": 0.5})
    )
    assert demand(found, point=1) == {"A+": 1, "O+": 1, "O-": 2}


def test_an_unknown_group_counts_in_the_total_and_an_untranslated_code_is_refused():
    found = problem(demand_history=history({"A": {"O+": 12, "A+": 6, "unknown": 3}, "B": {"O+": 2, "A+": 1}}))
    assert demand(found) == pytest.approx({"A+": 7, "O+": 14, "O-": 0}, abs=0.02)
    coded = history({"A": {"O+": 12, "G7": 3}, "B": {"O+": 2}})
    assert '"G7". Say in translations' in refusal(problem, demand_history=coded)


def test_abo_alone():
    rows, by_abo = history({"A": {"O": 14, "A": 6}, "B": {"O": 7, "A": 3}}), [lot("O"), lot("A")]
    assert demand(problem(demand_history=rows, stock=by_abo)) == pytest.approx({"A": 6, "O": 14}, rel=0.01)
    assert demand(problem(stock=by_abo)) == pytest.approx({"A": 6, "O": 14}, rel=0.01)
    assert problem(demand_history=rows).stock["blood_group"].tolist() == ["A", "O"]
    groups = shares("patient_share", {"O+": 0.6, "O-": 0.1, "A+": 0.3})
    assert demand(problem(demand_history=rows, blood_groups=groups)) == pytest.approx(
        {"A+": 6, "O+": 12, "O-": 2}, rel=0.01
    )
    assert "Write O+ or O-" in refusal(
        problem, minimum_stock=[{"facility": "A", "product": "rbc", "blood_group": "O", "units": 1}]
    )


def test_demand_forecast_wins_on_its_days():
    usual = problem()
    rows = [own(0, 30, "O+", variance=7), own(1, 40), own(2, 24), own(2, 6, "O-"), own(-1, 999), own(21, 999)]
    found = problem(demand_forecast=rows)
    assert demand(found) == demand(usual) | {"O+": 30}
    assert demand(found, of="demand_variance")["O+"] == 7
    assert demand(found, ahead=1) == pytest.approx({"A+": 12, "O+": 24, "O-": 4}, rel=0.02)
    assert demand(found, ahead=1, of="demand_variance") == demand(found, ahead=1)
    assert demand(found, ahead=2) == pytest.approx({"A+": 6, "O+": 12, "O-": 6}, rel=0.02)
    assert np.array_equal(found.demand_mean[:, :, 3:], usual.demand_mean[:, :, 3:])
    assert np.array_equal(found.demand_mean[1], usual.demand_mean[1])


def test_with_no_history_demand_forecast_is_carried_on():
    rows = [own(ahead, ahead + 1, "O+") for ahead in range(9)] + [own(0, 2, "A+", "B"), own(1, 4, "O+", "B")]
    found = problem(demand_history=[], demand_forecast=rows, settings={"as_of": str(AS_OF)})
    assert found.demand_mean[0, 1, :16].tolist() == [1, 2, 3, 4, 5, 6, 7, 8, 9, 3, 4, 5, 6, 7, 8, 9]
    assert found.demand_mean[1, :2, :3].tolist() == [[2, 0, 1], [0, 4, 2]]
