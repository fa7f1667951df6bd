import numpy as np
import pytest

from tests.etl.regions import BOUNDS, daily, fit, history, refusal, warning_text

HEADER = "link,date,units_in,units_out,cost"
FLOWS = [20, 70, 35, 50, 90, 41]


def invoices(flows, cost=lambda f: 500 + 15 * f + 6 * f**2, share=0.75):
    return history(*daily([f and f"{f},{share * f},{cost(f)}" for f in flows], "in"), header=HEADER)


def fitted(folder, rows, **tables):
    return fit(folder, demand_points=BOUNDS, link_history=rows, **tables)


def numbers(network):
    return network.links.multiplier[0], network.links.cost_linear[0], network.links.cost_quadratic[0]


def test_an_exact_curve_is_found_and_its_constant_set_aside(tmp_path):
    network = fitted(tmp_path, invoices(FLOWS))
    assert numbers(network) == pytest.approx((0.75, 15, 6), rel=1e-10)
    (link,) = network.link_fits
    assert (link.link, link.observations, link.multiplier_fitted, link.cost_fitted) == ("in", 6, True, True)
    assert (link.fixed_cost, link.r_squared) == pytest.approx((500, 1), rel=1e-10)
    assert network.warnings == ()


def test_a_concave_cost_gets_the_best_straight_line(tmp_path):
    slope, _ = np.polyfit(FLOWS, np.sqrt(FLOWS), 1)
    assert numbers(fitted(tmp_path, invoices(FLOWS, lambda f: f**0.5)))[1:] == (
        pytest.approx(slope, rel=1e-10),
        0,
    )


def test_the_multiplier_is_a_ratio_of_sums_over_rows_that_have_both(tmp_path):
    rows = history(*daily(["10,10,", "90,70,", "500,,"], "in"), header=HEADER)
    assert numbers(fitted(tmp_path, rows)) == (0.8, 0, 0)


def test_typed_values_win(tmp_path):
    network = fitted(tmp_path, invoices(FLOWS), links="link,from,to,multiplier,cost_linear\nin,O,C,0.5,0\n")
    assert (numbers(network), network.link_fits) == ((0.5, 0, 0), ())


def test_history_is_cut_at_as_of_but_not_windowed(tmp_path):
    network = fitted(tmp_path, invoices(FLOWS), settings={"as_of": "2025-06-29", "window": 2})
    assert network.link_fits[0].observations == 5


def test_days_are_summed_to_whole_weeks(tmp_path):
    flows = [999] + [flow for flow in FLOWS for _ in range(7)]
    network = fitted(tmp_path, invoices(flows), settings={"period": "week"})
    assert numbers(network) == pytest.approx((0.75, 15, 6 / 7), rel=1e-10)


def test_weekdays_only_need_missing_zero(tmp_path):
    rows = invoices([day for flow in FLOWS for day in (flow, None, None, flow, flow, flow, flow)])
    assert "set missing to zero" in refusal(fitted, tmp_path, rows, settings={"period": "week"})
    network = fitted(tmp_path, rows, settings={"period": "week", "missing": "zero"})
    assert numbers(network) == pytest.approx((0.75, 15, 6 / 5), rel=1e-10)


def test_one_level_of_flow_never_makes_a_link_free(tmp_path):
    network = fitted(tmp_path, invoices([50] * 5, lambda f: 400))
    assert numbers(network)[1:] == pytest.approx((8, 0))
    assert "tell fixed, linear and quadratic cost apart" in warning_text(network)


def test_a_poor_fit_is_told(tmp_path):
    assert "explains little" in warning_text(fitted(tmp_path, invoices(FLOWS, lambda f: 1000 - f)))


def test_more_out_than_in_is_refused(tmp_path):
    assert "not in (0, 1]" in refusal(fitted, tmp_path, invoices(FLOWS, share=1.5))


def test_monthly_invoices_do_not_fit_a_daily_plan(tmp_path):
    rows = history("in,2025-04-01,9,9,5", "in,2025-05-01,8,8,4", header=HEADER)
    assert "link_history: its dates are monthly" in refusal(fitted, tmp_path, rows)


def test_an_unknown_link_is_told(tmp_path):
    assert '"inn" (Did you mean "in"?)' in warning_text(
        fitted(tmp_path, history("inn,2025-04-01,9,9,5", header=HEADER))
    )
