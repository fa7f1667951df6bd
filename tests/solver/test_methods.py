import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from benchmarks.networks import (
    awkward_network,
    in_other_units,
    synthetic_network,
    with_demand_times,
    with_facility_closed,
)
from benchmarks.peers import bare_piqp, cvxpy_with_clarabel
from bloodnet.errors import InputError, SolveError
from bloodnet.model.plan import Certificate
from bloodnet.solver import link_form, methods
from bloodnet.solver.methods import solve
from bloodnet.solver.qp_solver import solve_qp
from tests.networks import example, path_form_optimum, small, with_links, with_points

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def assert_same_flows(plan, other):
    assert plan.flow == approx(other.flow, abs=1e-6 * other.flow.max(initial=0))


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_the_path_form_in_cvxpy(seed):
    network = awkward_network(seed, orders=1, smooth=False, size=7)
    assert solve(network).objective == approx(path_form_optimum(network), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("shares", [(0, 0), (0.3, 0.2), (1, 0.3)])
@pytest.mark.parametrize("peer", [bare_piqp, cvxpy_with_clarabel])
def test_agrees_with_its_peers_on_a_thousand_links(peer, shares):
    network = synthetic_network(200, 1, *shares)
    assert solve(network).objective == approx(peer(network)[1], rel=1e-7)


# Plans with no flow, no cost or a steep gamma, where rounding alone can spoil the certificate.
ROUNDING_SEEDS = [14901, 15023, 15462, 15513, 17396, 17948, 41566, 203063]


@pytest.mark.parametrize(
    ("seed", "size"), [(seed, 15) for seed in (*range(150), *ROUNDING_SEEDS)] + [(s, 150) for s in range(12)]
)
def test_awkward_networks_certify_with_no_cycle_and_from_any_start(seed, size):
    network = awkward_network(seed, size=size)
    plan, links = solve(network), network.links
    assert plan.certificate.passed
    assert plan.collected or not plan.delivered
    used = plan.flow > 0
    assert nx.is_directed_acyclic_graph(
        nx.DiGraph(list(zip(links.tail[used], links.head[used], strict=True)))
    )
    assert_same_flows(solve(network, start=solve(awkward_network(seed + 1))), plan)


@pytest.mark.parametrize(("blood", "money"), [(1, 1e7), (1, 1e-7), (4.5e5, 1), (1e-3, 1e3), (1e9, 1e-9)])
def test_units_do_not_matter(blood, money):
    network = with_links(example(3), capacity=[35.9] + [np.inf] * 19)
    plan = solve(in_other_units(network, blood, money))
    assert plan.objective / money == approx(path_form_optimum(network), rel=1e-7)
    assert plan.flow / blood == approx(solve(network).flow, rel=1e-8)


def test_a_tiny_clinic_beside_a_huge_hospital_is_solved_as_exactly():
    network = small("O>A A>Huge A>Tiny", {"Huge": (0, 1e8), "Tiny": (0, 1e-3)}, cost_linear=[10, 10, 30])
    assert solve(network).supply == approx([0.8e8, 0.6e-3], rel=1e-9)


def test_idle_links_carry_exactly_nothing_and_full_ones_exactly_their_capacity():
    columns = {"cost_linear": [1, 2, 90, 0], "capacity": [0.7, np.inf, np.inf, 0], "multiplier": 0.9}
    plan = solve(small("O>H O>H O>H O>H", {"H": (0.1, 3.3)}, **columns))
    assert plan.flow[[0, 2, 3]].tolist() == [0.7, 0, 0]


def test_tied_routes_and_tied_hospitals_share_evenly():
    network = small("O>A O>A A>H1 A>H2", {"H1": (9, 9), "H2": (9, 9)}, cost_linear=1, capacity=[5, 5, 9, 9])
    assert solve(network).flow == approx([5, 5, 5, 5])
    roomy = with_links(network, capacity=np.inf)
    assert solve(roomy, start=solve(with_links(roomy, cost_linear=[1, 2, 1, 1]))).flow == approx([9, 9, 9, 9])


@pytest.mark.parametrize("multiplier", [1, 0.5])
def test_nothing_goes_round_a_free_cycle(multiplier):
    plan = solve(small("O>A A>B B>A B>H", {"H": (4, 4)}, multiplier=[1, 1, multiplier, 1]))
    assert plan.flow.tolist() == approx([4, 4, 0, 4], abs=0, rel=1e-12)


@pytest.mark.parametrize("distribution", ["uniform", "empirical", "normal", "gamma"])
def test_free_blood_is_not_collected_without_end(distribution):
    plan = solve(small("O>H", {"H": (8, 10, 12)}, distribution=distribution))
    assert 12 <= plan.collected < 50


@pytest.mark.parametrize(
    ("network", "objective"),
    [
        (small("O>H", {"H": (0, 0)}, cost_linear=1), 0),
        (small("O>H", {"H": (2, 4)}, penalty=0), 0),
        (small("O>H", {"H": (2, 4)}, capacity=0), 300),
        (small("O>A", {"H": (2, 4)}), 300),
        (small("", {"H": (2, 4)}), 300),
        (small("O>A", {}), 0),
    ],
)
@pytest.mark.parametrize("method", ["auto", "euler"])
def test_plans_with_no_flow(network, objective, method):
    plan = solve(network, method)
    assert (plan.objective, plan.collected, plan.delivered) == (objective, 0, 0)


@pytest.mark.parametrize("exponent", [1, 1.001, 1.1, 1.5, 2, 3, 12])
@pytest.mark.parametrize("factor", [0.01, 50, 1000])
def test_power_costs_meet_the_marginal_penalty(exponent, factor):
    def slope(flow):
        return factor * exponent * flow ** (exponent - 1) - 100 * (1 - flow / 5)

    best = 0 if slope(1e-300) > 0 else optimize.brentq(slope, 1e-300, 5, xtol=1e-14)
    plan = solve(small("O>H", {"H": (0, 5)}, cost_power=factor, cost_exponent=exponent))
    assert plan.collected == approx(best, abs=1e-8)


@pytest.mark.parametrize("sample", [(8, 9, 15, 11), (0, 0, 0, 0, 0, 0, 7), (1000, 1001)])
@pytest.mark.parametrize("cost", [1e-3, 20, 90])
def test_smooth_demand_gets_the_newsvendor_quantile(sample, cost):
    mean, deviation = np.mean(sample), np.std(sample, ddof=1)
    laws = {
        "normal": stats.norm(mean, deviation),
        "gamma": stats.gamma((mean / deviation) ** 2, scale=deviation**2 / mean),
    }
    for name, law in laws.items():
        plan = solve(small("O>H", {"H": sample}, surplus=10, distribution=name, cost_linear=cost))
        assert plan.delivered == approx(max(law.ppf((100 - cost) / 110), 0), rel=1e-7, abs=1e-12)


@pytest.mark.parametrize("shares", [(0, 0), (0.3, 0.2)])
def test_nearby_networks_are_solved_by_newton_to_the_same_plan(shares):
    network = synthetic_network(100, 2, *shares)
    start, factors = solve(network), np.random.default_rng(0).uniform(0.95, 1.05, 100)
    closed = [with_facility_closed(network, facility) for facility in range(1, 54, 4)]
    for variant in [with_demand_times(network, factors), *closed]:
        plan = solve(variant, start=start)
        assert plan.algorithm == "newton"
        assert_same_flows(plan, solve(variant))


def test_a_large_network_with_linear_costs_is_solved_again_without_a_whole_qp(monkeypatch):
    network = synthetic_network(3600, 1, 1, 0.2)
    start, parts = solve(network), []
    monkeypatch.setattr(
        "bloodnet.solver.qp_solver.solve_qp", lambda *part: parts.append(part) or solve_qp(*part)
    )
    stores = np.flatnonzero(network.facilities.kind[network.links.tail] == "storage_facility")
    busy = network.links.tail[
        stores[np.argsort(-start.flow[stores])[30:33]]
    ]  # closing the busiest calls for a whole QP
    moved = with_demand_times(network, np.random.default_rng(0).uniform(0.95, 1.05, 3600))
    for variant in [moved, *(with_facility_closed(network, store) for store in busy)]:
        plan = solve(variant, start=start)
        assert plan.algorithm == "newton"
        assert_same_flows(plan, solve(variant))
    assert parts


def test_linear_costs_with_no_full_link_need_no_qp(monkeypatch):
    network = synthetic_network(200, 1, 1, 0)
    monkeypatch.delattr(link_form, "solve_qp")
    assert solve(network).objective == approx(bare_piqp(network)[1], rel=1e-7)


def test_a_start_that_cuts_hospitals_off_or_is_nonsense_does_no_harm():
    network = example(3)
    plan, cut_off = solve(network), with_facility_closed(network, 0)
    assert solve(cut_off, start=plan).collected == 0
    for start in (
        solve(cut_off),
        replace(plan, price=plan.price * np.nan),
        replace(plan, flow=plan.flow * 1e300),
    ):
        assert_same_flows(solve(network, start=start), plan)


def test_the_same_input_gives_the_same_bits_in_any_thread_or_process():
    network = synthetic_network(60, 3, 0.5, 0.2)
    variants = [with_points(network, shortage_penalty=penalty) for penalty in range(200, 2600, 100)]
    alone = [solve(variant).flow for variant in variants]
    with ThreadPoolExecutor(4) as threads:
        together = list(threads.map(solve, pickle.loads(pickle.dumps(variants))))
    assert all(np.array_equal(plan.flow, flow) for plan, flow in zip(together, alone, strict=True))


def test_a_plan_that_fails_the_certificate_is_never_returned(monkeypatch):
    monkeypatch.setattr(methods, "certify", lambda *_: Certificate(0, 1e-3, 0))
    with pytest.raises(SolveError, match="not proven cheapest"):
        solve(example(1))


def test_an_unknown_method_is_refused_by_name():
    with pytest.raises(InputError, match=r'"Eular".*Did you mean "euler"'):
        solve(example(1), "Eular")
