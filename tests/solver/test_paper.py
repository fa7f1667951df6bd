"""The results of Nagurney, Masoumi and Yu (2012), Computational Management Science 9(2), 205-231."""

import csv
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from bloodnet.solver.methods import solve
from tests.networks import example, path_form_optimum, with_links, with_points

both_methods = pytest.mark.parametrize("method", ["auto", "euler"])


@both_methods
def test_example_1(method):
    plan = solve(example(1), method)
    assert plan.flow == approx(62 / 42, rel=1e-5)
    assert plan.objective == approx(204.24, abs=0.005)
    assert plan.algorithm == {"auto": "qp", "euler": "euler"}[method]


@both_methods
def test_example_2(method):
    plan = solve(example(2), method)
    assert (plan.collected, plan.delivered, plan.objective) == approx((1.39, 1.11, 218.83), abs=0.005)


@pytest.mark.parametrize("penalty", [0, 40, 44, 45, 100, 1e4, 1e9])
def test_example_2_follows_its_closed_form(penalty):
    plan = solve(with_points(example(2), shortage_penalty=penalty))
    assert plan.collected == approx(max(0, 100 * (penalty - 44) / (16 * penalty + 2425)), rel=1e-9, abs=0)


def test_all_of_table_1():
    with Path(__file__).with_name("paper-table-1.csv").open() as table:
        cells = [tuple(map(float, row.values())) for row in csv.DictReader(table)]
    assert len(cells) == 45
    lossless, lossy = example(1), example(2)
    for penalty, alpha, flow, objective in cells:
        network = lossless if alpha == 1 else with_links(lossy, multiplier=[1, 1, alpha, 1, 1, 1])
        plan = solve(with_points(network, shortage_penalty=penalty))
        misprinted = (penalty, alpha) == (500, 0.2)
        assert (plan.collected, plan.objective) == approx(
            (4.21 if misprinted else flow, objective), abs=0.005
        )
        if alpha < 1:
            closed_form = (5 * alpha * (penalty - 14) - 120) / (alpha**2 * (penalty + 50) + 65)
            assert plan.collected == approx(max(0, closed_form), rel=1e-9, abs=0)


@both_methods
def test_example_3_as_printed_has_another_optimum_than_the_printed_one(method):
    plan = solve(example(3), method)
    assert plan.objective == approx(path_form_optimum(plan.network), rel=1e-7)
    assert (plan.objective, *plan.supply) == approx((80103.687, 6.496, 44.689, 31.944), abs=0.0005)


@both_methods
def test_example_3_with_effective_multipliers_gives_the_printed_solution(method):
    plan = solve(example("3-effective"), method)
    assert plan.supply == approx([6.06, 44.05, 30.99], abs=0.005)
    assert np.round(plan.flow[[0, 7]], 2).tolist() == [54.72, 42.00]
    assert plan.objective == approx(path_form_optimum(plan.network), rel=1e-7)
