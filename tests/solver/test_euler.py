import numpy as np
import pytest
from pytest import approx

from benchmarks.networks import synthetic_network
from bloodnet.errors import InputError, SolveError
from bloodnet.progress import listening
from bloodnet.solver import euler
from bloodnet.solver.methods import solve
from tests.networks import example, path_form_optimum, small


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (small("O>H", {"H": (0, 5)}, capacity=3), 'capacity, as at link "L0"'),
        (small("O>H O>G", {"H": (5, 5), "G": (1, 1)}), 'known demand, as at demand point "H" and 1 more'),
        (small("O>H", {"H": (0, 5)}, distribution="empirical"), 'empirical demand, as at demand point "H"'),
        (synthetic_network(3600), "too many paths"),
    ],
)
def test_refuses_what_it_cannot_take(network, words):
    with pytest.raises(InputError, match=words):
        solve(network, "euler")


def test_takes_closed_links_and_power_costs():
    columns = {"capacity": [0, np.inf], "cost_power": [0, 2], "cost_exponent": [1, 3]}
    plan = solve(small("O>H O>H", {"H": (0, 5)}, **columns), "euler")
    assert plan.flow[0] == 0
    assert plan.objective == approx(path_form_optimum(plan.network), rel=1e-6)


@pytest.mark.parametrize("distribution", ["normal", "gamma"])
def test_takes_smooth_demand(distribution):
    network = small("O>A A>H", {"H": (2, 3, 7)}, distribution=distribution, cost_quadratic=2, multiplier=0.9)
    assert solve(network, "euler").flow == approx(solve(network).flow, rel=1e-4)


def test_sends_nothing_round_a_free_cycle():
    columns = {"cost_quadratic": [1, 1, 0, 0, 1, 1]}
    plan = solve(small("O>A O>B A>B B>A A>G B>H", {"G": (0, 5), "H": (0, 9)}, **columns), "euler")
    assert plan.flow[3] == 0
    assert plan.flow[2] == approx(plan.flow[5] - plan.flow[1])


def test_tells_its_progress_and_fails_at_its_step_limit(monkeypatch):
    monkeypatch.setattr(euler, "MOST_STEPS", 1000)
    network, heard = example(3), []
    with listening(lambda _, done, __: heard.append(done)), pytest.raises(SolveError, match="step limit"):
        solve(network, "euler")
    assert heard == [500, 1000]
