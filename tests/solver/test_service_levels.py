from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from pytest import approx
from scipy import stats

from benchmarks.networks import awkward_network, synthetic_network, with_facility_closed, with_service_levels
from bloodnet.analysis.worth import link_worths
from bloodnet.errors import InputError
from bloodnet.model.network import reachable
from bloodnet.solver.certificate import certify
from bloodnet.solver.methods import solve
from tests.networks import path_form_optimum, shortfall_texts, small, with_links, with_points

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def with_levels(routes, demand, level=0.9, penalty=0, **columns):
    return with_points(small(routes, demand, penalty, **columns), service_level=level)


# G needs 9 units and H 18, behind a link that carries 15.
SHORT = with_levels(
    "O>A A>G A>H", {"G": (0, 10), "H": (0, 20)}, capacity=[15, 99, 99], cost_linear=[10, 1, 70]
)


def check(network, flow, supply, price):
    return certify(network, *(np.array(values, float) for values in (flow, supply, price)))


@pytest.mark.parametrize("level", [0.5, 0.9, 0.999])
def test_supply_is_the_quantile_of_each_distribution(level):
    sample = np.arange(1.0, 11)
    mean, deviation = sample.mean(), sample.std(ddof=1)
    quantiles = {
        "uniform": 1 + 9 * level,
        "normal": stats.norm(mean, deviation).ppf(level),
        "gamma": stats.gamma((mean / deviation) ** 2, scale=deviation**2 / mean).ppf(level),
        "empirical": {0.5: 5, 0.9: 9, 0.999: 10}[level],
    }
    for name, quantile in quantiles.items():
        plan = solve(with_levels("O>H", {"H": sample}, level, distribution=name, cost_quadratic=3))
        assert plan.delivered == approx(quantile, rel=1e-10)
        assert plan.stockout_probability[0] <= 1 - level + 1e-12
        assert plan.objective == approx(3 * quantile**2)
        assert plan.marginal_cost == approx([6 * quantile])
        assert shortfall_texts(plan) == []


def test_a_level_that_needs_no_supply_gets_none():
    plan = solve(with_levels("O>H", {"H": (0, 0, 0, 4)}, 0.5, distribution="empirical", cost_linear=1))
    assert (plan.delivered, shortfall_texts(plan)) == (0, [])


def test_a_forecasts_moments_set_the_target():
    network = with_levels("O>H", {"H": (1, 2)}, distribution="normal", cost_linear=1)
    assert solve(with_points(network, mean=50, variance=16)).delivered == approx(stats.norm(50, 4).ppf(0.9))


@pytest.mark.parametrize(("penalty", "supply"), [(20, 9), (1000, 9.9)])
def test_beside_a_penalty_the_larger_supply_wins(penalty, supply):
    assert solve(with_levels("O>H", {"H": (0, 10)}, penalty=penalty, cost_linear=10)).delivered == approx(
        supply
    )


def test_a_target_is_met_whatever_it_costs():
    plan = solve(with_levels("O>H O>H", {"H": (0, 10)}, capacity=[8, np.inf], cost_linear=[1, 1e12]))
    assert plan.flow == approx([8, 1])


def test_the_lack_is_shared_whatever_each_hospital_costs():
    plan = solve(SHORT)
    assert plan.supply == approx([5, 10])
    assert plan.below_target == approx([4, 8])
    assert shortfall_texts(plan) == [
        "2 hospitals miss their service levels because too little can get through: "
        '"H" (8 under the 18 units that 90% needs, so it reaches 50%; link "L0" is full at 15), '
        '"G" (4 under the 9 units that 90% needs, so it reaches 50%; link "L0" is full at 15).'
    ]


def test_no_hospital_is_cut_off_for_its_losses():
    assert solve(with_links(SHORT, capacity=[0.3, 99, 99], multiplier=[1, 1, 0.5])).supply == approx(
        [0.1, 0.1]
    )


def test_one_that_cannot_be_served_holds_no_other_back():
    demand = dict.fromkeys(["Narrow", "Fine", "Island"], (0, 10))
    plan = solve(with_levels("O>A A>Narrow A>Fine", demand, capacity=[11, 2, 99], cost_linear=1))
    assert plan.supply == approx([2, 9, 0])
    cut_off, narrow = shortfall_texts(plan)
    assert 'no origin reaches it: "Island" (9 under the 9 units that 90% needs, so it reaches 0%)' in cut_off
    assert narrow.endswith('so it reaches 20%; link "L1" is full at 2).')


def test_a_hospital_with_only_a_penalty_comes_second_and_is_told_so():
    plan = solve(with_points(SHORT, service_level=[np.nan, 0.9], shortage_penalty=[5000, 0]))
    assert plan.supply == approx([0, 15])
    assert 'a service level come first (give it one too, to share): "G"' in shortfall_texts(plan)[1]


def test_certainty_is_warned_of_where_demand_has_no_highest_value():
    assert shortfall_texts(solve(with_levels("O>H", {"H": (4, 6)}, level=1))) == []
    (warning,) = shortfall_texts(solve(with_levels("O>H", {"H": (4, 6)}, level=1, distribution="normal")))
    assert "use a level such as 99.9%" in warning


def test_no_invented_penalty_shows_as_money():
    plan = solve(SHORT)
    assert plan.objective == approx(150 + 5 + 700)
    assert plan.costs.shortage == 0
    assert plan.price.max() <= 80
    assert np.isnan(plan.marginal_cost).all()
    for worths in link_worths(plan).values():
        assert not np.nan_to_num(worths).any()


def test_a_capacity_that_is_just_enough_has_no_invented_worth():
    plan = solve(with_links(SHORT, capacity=[27, 99, 99]))
    assert not plan.below_target.any()
    assert plan.price == approx([0, 10, 11, 80])
    assert link_worths(plan)["capacity_worth"][0] == approx(0, abs=1e-9)


def test_the_certificate_fails_a_plan_that_misses_needlessly_or_unfairly():
    price = [0, 10, 11, 80]
    assert check(SHORT, [15, 5, 10], [5, 10], price).passed
    for flow, blamed in ([12, 4, 8], "O"), ([15, 9, 6], "G"), ([15, 4.999, 10.001], "H"), ([0, 0, 0], "O"):
        (fault,) = check(SHORT, flow, flow[1:], price).faults
        assert f'met more nearly with blood that is at facility "{blamed}"' in fault


def test_the_certificate_fails_a_plan_that_wastes_scarce_blood():
    network = with_levels("O>A A>H A>H", {"H": (0, 10)}, capacity=[4, 9, 9], multiplier=[1, 1, 0.5])
    assert check(network, [4, 4, 0], [4], [0, 0, 0]).passed
    assert not check(network, [4, 2, 2], [3], [0, 0, 0]).passed


def test_the_certificate_fails_a_plan_that_meets_its_target_too_dearly():
    network = with_levels("O>H O>H", {"H": (0, 10)}, cost_linear=[1, 2])
    assert check(network, [9, 0], [9], [0, 1]).passed
    for price in (0, 1, 2, 1e9):
        assert not check(network, [8, 1], [9], [0, price]).passed
        assert not check(network, [10, 0], [10], [0, price]).passed


def most_fair_by_cvxpy(network, target):
    """The greatest Σ target·log(share), in link flows."""
    links, facility = network.links, network.demand_points.facility
    flow, share = cp.Variable(len(links.id), nonneg=True), cp.Variable(len(target), nonneg=True)
    limits = [share <= 1, flow <= np.minimum(links.capacity, 1e4)]
    for node in np.flatnonzero(~network.facilities.is_origin):
        arriving = (links.multiplier * (links.head == node) - (links.tail == node)) @ flow
        limits.append(arriving == (target * (facility == node)) @ share)
    return cp.Problem(cp.Maximize(target @ cp.log(share)), limits).solve(cp.CLARABEL)


@pytest.mark.parametrize("seed", range(16))
def test_agrees_with_cvxpy_on_the_shares_and_on_the_cost(seed):
    network = with_service_levels(awkward_network(seed, orders=1, smooth=False, size=7), seed)
    network = with_links(network, capacity=np.minimum(network.links.capacity, 3 + seed))
    plan, target = solve(network), network.demand.target_supply
    met = np.minimum(plan.supply, target)
    assert plan.objective == approx(path_form_optimum(network, at_least=met), rel=1e-5, abs=1e-6)
    target = target * reachable(network)[network.demand_points.facility]
    fairness = target[target > 0] @ np.log(met[target > 0] / target[target > 0])
    assert fairness == approx(most_fair_by_cvxpy(network, target), abs=1e-5)


@pytest.mark.parametrize("seed", [*range(24), 221, 577, 713, 866, 5077])
def test_awkward_networks_certify_from_any_start(seed):
    network = with_service_levels(awkward_network(seed), seed)
    plan, closed = solve(network), solve(with_facility_closed(network, seed % 3))
    assert solve(network, start=closed).flow == approx(plan.flow, abs=1e-6 * plan.flow.max(initial=0))


def test_a_whole_region_shares_too_little_collection():
    network = with_points(synthetic_network(200, 1, 1, 0.2), service_level=0.95, shortage_penalty=0)
    links, collects = network.links, network.facilities.is_origin[network.links.tail]
    scarce = replace(network, links=replace(links, capacity=np.where(collects, 40, links.capacity)))
    plan = solve(scarce)
    assert plan.collected == approx(40 * collects.sum())
    assert plan.below_target.all()
    assert plan.supply.all()


def test_eulers_method_refuses_a_service_level_by_name():
    with pytest.raises(InputError, match='a service level, as at demand point "H"'):
        solve(with_levels("O>H", {"H": (0, 5)}), "euler")
