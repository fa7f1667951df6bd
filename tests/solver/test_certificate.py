import numpy as np
import pytest
from pytest import approx

from bloodnet.solver.certificate import certify
from tests.networks import small

# Two equal links to H. At the optimum each carries 2, and a unit there is worth 20.
TWO_WAYS = small("O>H O>H", {"H": (0, 5)}, cost_quadratic=5)


def check(network, flow, supply, price):
    return certify(network, *(np.array(values, float) for values in (flow, supply, price)))


def test_passes_the_optimum():
    certificate = check(TWO_WAYS, [2, 2], [4], [0, 20])
    assert certificate.passed
    assert certificate.faults == []


def test_rejects_an_unbalanced_plan_and_names_the_facility():
    certificate = check(TWO_WAYS, [2, 2], [4.000001], [0, 20])
    assert certificate.balance == approx(5e-7)
    assert 'do not balance or break a bound at facility "H"' in certificate.faults[0]


def test_rejects_a_flow_over_capacity():
    network = small("O>H O>H", {"H": (0, 5)}, cost_quadratic=5, capacity=[9, 1.9])
    assert 'bound at link "L1"' in check(network, [2, 2], [4], [0, 20]).faults[0]


def test_rejects_a_feasible_but_dearer_plan():
    certificate = check(TWO_WAYS, [3, 1], [4], [0, 20])
    assert certificate.balance == 0
    assert certificate.gap == approx(10 / 60)
    assert not certificate.passed


def test_rejects_a_dearer_plan_hidden_behind_a_huge_unavoidable_penalty():
    network = small("O>H O>H", {"H": (0, 5), "Island": (200, 600)}, penalty=[100, 1e9], cost_quadratic=5)
    assert check(network, [2, 2], [4, 0], [0, 20, 1e9]).passed
    certificate = check(network, [2.6, 1.4], [4, 0], [0, 20, 1e9])
    assert certificate.gap < 1e-7
    assert len(certificate.faults) == 1
    assert "does not match the prices at link" in certificate.faults[0]


def test_rejects_a_hidden_supply_that_sits_on_the_wrong_corner():
    network = small("O>H", {"H": (2, 5), "Island": (200, 600)}, penalty=[100, 1e12], cost_linear=10)
    assert 'at facility "H"' in check(network, [2], [2, 0], [0, 10, 1e12]).faults[0]


def test_a_huge_free_cycle_does_not_widen_the_tolerances():
    network = small("O>H H>A A>H", {"H": (4, 4)})
    assert check(network, [3, 1e12, 1e12], [4], [0, 0, 0]).balance > 0.1


def test_a_rounding_error_on_an_unlimited_linear_link_does_not_ruin_the_bound():
    network = small("O>H", {"H": (0, 5)}, cost_linear=20)
    assert check(network, [4], [4], [0, 20 + 1e-12]).passed
    assert not check(network, [3], [3], [0, 40]).passed


def test_an_origin_cannot_be_given_a_price():
    assert not check(TWO_WAYS, [1, 1], [2], [50, 60]).passed


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, -1e-300, 1e300])
@pytest.mark.parametrize("which", range(3))
def test_impossible_numbers_never_pass(bad, which):
    plan = [[2, 2], [4], [0, 20]]
    plan[which][-1] = bad
    assert not check(TWO_WAYS, *plan).passed
