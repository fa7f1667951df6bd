import numpy as np
import pytest
from scipy import stats

from bloodnet.stock.distributions import NegativeBinomial, project_outdating, sample_scenarios


@pytest.mark.parametrize(("mean", "variance"), [(0.05, 0.1), (3, 7), (80, 200)])
def test_survival_and_loss_are_those_of_a_negative_binomial(mean, variance):
    peer, demand = (
        stats.nbinom(mean**2 / (variance - mean), mean / variance),
        NegativeBinomial(*np.array([[mean], [variance]], float)),
    )
    units, values = np.array([0, 1, 2.5, mean, 2 * mean]), np.arange(2000)[:, None]
    assert demand.survival(np.floor(units)) == pytest.approx(peer.sf(units))
    over = np.maximum(values - units, 0)
    for power, found in enumerate(demand.loss(units), 1):
        assert found == pytest.approx((peer.pmf(values) * over**power).sum(axis=0), abs=1e-9)


def test_scenarios_keep_the_moments_even_of_a_known_demand():
    mean, variance = np.array([[0, 0.3, 6, 6, 500.0]]), np.array([[0, 0.6, 0, 15, 2000.0]])
    drawn = sample_scenarios(mean, variance, 4000)[0]
    assert drawn.mean(axis=0) == pytest.approx(mean[0], rel=0.02)
    assert drawn.var(axis=0) == pytest.approx(variance[0], rel=0.06)


def test_projected_outdating_agrees_with_simulating_the_days():
    due, usable = np.array([[2.0, 0, 9, 3]]), np.array([[4.0, 2]])
    demand, left = np.random.default_rng(0).negative_binomial(3, 0.5, (50_000, 4)), 0
    expired = []
    for day in range(4):
        left = np.minimum(left + demand[:, day], usable[0, day] if day < 2 else np.inf) - due[0, day]
        expired.append(np.maximum(-left, 0).mean())
        left = np.maximum(left, 0)
    found = project_outdating(due, np.full((1, 4), 3.0), np.full((1, 4), 6.0), usable).expired[0]
    assert found == pytest.approx(expired, abs=0.05)
