"""One shelf is small enough to solve exactly, by value iteration over its stock of each age."""

import itertools

import numpy as np
import pytest
from scipy import stats

from bloodnet.stock.planner.plan import plan_orders
from bloodnet.stock.problem import StockProblem
from tests.stock.problems import TODAY, link, problem

MOST = 14  # units that can be ordered, a day before they arrive with two days of life
COST, EXPIRY, HOLDING = 300, 20, 2
STATES = list(itertools.product(range(MOST + 1), repeat=2))  # units on their last day, and on their first


def one_day(mean, dispersion, penalty):
    """For each state: the day's avoidable cost, less the orders'; and the chances of tomorrow's old units."""
    demand = np.arange(80)
    chance = stats.nbinom.pmf(demand, mean / (dispersion - 1), 1 / dispersion)
    costs, left = np.zeros((MOST + 1,) * 2), np.zeros((MOST + 1,) * 3)
    for old, new in STATES:
        used, kept = np.minimum(demand, old + new), np.clip(old + new - demand, 0, new)
        each = penalty * (demand - used) + EXPIRY * np.maximum(old - demand, 0) + HOLDING * kept - COST * used
        costs[old, new], left[old, new] = each @ chance, np.bincount(kept, chance, MOST + 1)
    return costs, left


def long_run_cost(costs, left, choose):
    """`choose` picks from [old, new, order]. Steps are halved, so that no cycle stops it converging."""
    value = np.zeros(costs.shape)
    for _ in range(300):
        gain = costs + choose(left @ value + COST * np.arange(MOST + 1)) - value
        value = value + gain / 2
    assert np.ptp(gain) < 1e-6
    return gain.mean()


@pytest.mark.parametrize(("mean", "dispersion", "penalty"), [(4, 1.6, 2000), (2, 1.1, 6000)])
def test_one_shelf_costs_little_more_than_the_exact_optimum(mean, dispersion, penalty):
    def order(old, new):
        links = [link("Donors", "A", cost_linear=COST, capacity=MOST, days=1)]
        product = {"shelf_life": 2, "expiry_cost": EXPIRY, "holding_cost": HOLDING}
        stock = [("A", "", 0, old), ("A", "", 1, new)]
        region = problem(
            links, {"A": mean}, stock, shelves=(), penalty=penalty, dispersion=dispersion, **product
        )
        return sum(order.units for order in plan_orders(StockProblem((region,))).lines if order.date == TODAY)

    costs, left = one_day(mean, dispersion, penalty)
    # Only the states that the policy reaches from an empty shelf need planning.
    orders, reached = np.zeros(costs.shape, int), [(0, 0)]
    for state in reached:
        orders[state] = order(*state)
        reached += [after for old in range(state[1] + 1) if (after := (old, orders[state])) not in reached]
    ours = long_run_cost(
        costs, left, lambda each: np.take_along_axis(each, orders[..., None], axis=2)[..., 0]
    )
    best = long_run_cost(costs, left, lambda each: each.min(axis=2))
    assert best <= ours <= 1.05 * best
