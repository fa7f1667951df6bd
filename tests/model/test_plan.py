import io
import pickle
from dataclasses import astuple, replace

import networkx as nx
import numpy as np
import pytest
from pytest import approx

from benchmarks.networks import awkward_network
from bloodnet.solver.methods import solve
from tests.networks import example, path_form_optimum, small


def test_costs_and_totals():
    costs = {"cost_linear": 1, "cost_quadratic": 0.1, "cost_power": 0.01, "cost_exponent": 3}
    discards = {"discard_per_wasted_unit": 5, "discard_linear": 0.2, "discard_quadratic": 0.03}
    link = {"multiplier": 0.8, "capacity": 10, "risk_linear": 2, "risk_quadratic": 0.2}
    network = small("O>H", {"H": (0, 20)}, surplus=10, **link, **costs, **discards)
    plan = solve(replace(network, risk_aversion=0.5))
    assert (plan.collected, plan.delivered, plan.wasted, plan.risk) == approx((10, 8, 2, 40))
    assert astuple(plan.costs) == approx((30, 15, 20, 360, 16))
    assert plan.objective == approx(441)


def test_tables_of_example_1():
    plan = solve(example(1))
    first = {"link": "a", "from": "O", "to": "CS1", "flow": 1.476, "waste": 0}
    assert plan.links.iloc[0].to_dict() == approx(first, abs=5e-4)
    point = {"facility": "R1", "demand_low": 0, "demand_high": 5, "projected_demand": 1.476}
    point |= {"expected_shortage": 1.242, "expected_surplus": 0.218, "stockout_probability": 0.705}
    assert plan.demand_points.iloc[0].to_dict() == approx(point | {"marginal_cost": 70.476}, abs=5e-4)


@pytest.mark.parametrize(
    ("sample", "name", "chance"), [((0.3, 0.3), "uniform", 0), ((0.3, 9), "empirical", 0.5)]
)
def test_rounding_does_not_flip_the_stockout_probability(sample, name, chance):
    plan = solve(small("O>H", {"H": sample}, distribution=name, multiplier=0.7, cost_linear=60))
    assert plan.supply.tolist() == [0.3]
    assert replace(plan, supply=plan.supply - 1e-15).stockout_probability == chance
    assert replace(plan, supply=plan.supply - 1e-6).stockout_probability == 1


@pytest.mark.parametrize("seed", range(25))
def test_marginal_costs_against_finite_differences(seed):
    network = awkward_network(seed, orders=0, smooth=False, size=6)
    plan, step = solve(network), 1e-3
    now = path_form_optimum(network, plan.supply)
    for marginal, unit in zip(plan.marginal_cost, np.eye(len(plan.supply)), strict=True):
        slope = (path_form_optimum(network, plan.supply + step * unit) - now) / step
        assert np.nan_to_num(marginal, nan=np.inf) == approx(slope, rel=1e-3, abs=5e-3)


def test_marginal_cost_is_one_sided():
    routes = "O>Idle Idle>Dear O>A A>Capped O>Detour O>Detour"
    demand = dict.fromkeys(["Dear", "Capped", "Detour", "Island"], (9, 9))
    columns = {"cost_linear": [150, 50, 1, 1, 1, 300], "capacity": [99, 99, 2, 2, 2, 99]}
    assert solve(small(routes, demand, **columns)).marginal_cost == approx(
        [200, np.nan, 300, np.nan], nan_ok=True
    )


def test_moving_to_a_less_lossy_link_frees_blood_behind_a_full_one():
    columns = {"capacity": [10, 99, 99], "multiplier": [1, 0.5, 0.9], "cost_linear": [1, 1, 61]}
    plan = solve(small("O>A A>H A>H", {"H": (9, 9)}, **columns))
    assert plan.flow.tolist() == [10, 10, 0]
    assert plan.marginal_cost == approx((61 - 1) / (0.9 - 0.5))


def test_pickles_leave_the_caches_behind():
    network = example(3)
    fresh = len(pickle.dumps(network))
    plan = solve(network)
    table = plan.demand_points
    assert len(pickle.dumps(network)) == fresh
    assert pickle.loads(pickle.dumps(plan)).demand_points.equals(table)


def test_the_graph_goes_through_graphml():
    plan = solve(small("O>H O>H", {"H": (4, 4), "Island": (1, 2)}, capacity=[1, np.inf], cost_linear=[1, 2]))
    file = io.BytesIO()
    nx.write_graphml(plan.to_networkx(), file)
    graph = nx.parse_graphml(file.getvalue().decode())
    assert [graph["O"]["H"][link]["flow"] for link in ("L0", "L1")] == [1, 3]
    assert "capacity" not in graph["O"]["H"]["L1"]
    assert graph.nodes["H"]["projected_demand"] == 4
    assert plan.network.to_networkx().nodes["Island"]["demand_high"] == 2


def test_the_first_releases_names_still_work():
    plan = solve(example(3))
    assert (plan.method, plan.costs.risk) == ("qp", approx(plan.network.risk_aversion * plan.risk))
