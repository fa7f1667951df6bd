import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from tests.networks import small

SAMPLES = [(3, 4, 9, 12), (0, 0, 0, 0, 5)]  # the second has a gamma shape below 1 and much negative normal


def law(name, sample):
    mean, deviation = np.mean(sample), np.std(sample, ddof=1)
    if name == "uniform":
        return stats.uniform(min(sample), np.ptp(sample))
    if name == "normal":
        return stats.norm(mean, deviation)
    return stats.gamma((mean / deviation) ** 2, scale=deviation**2 / mean)


@pytest.mark.parametrize("name", ["uniform", "normal", "gamma"])
@pytest.mark.parametrize("sample", SAMPLES)
def test_continuous_demand_agrees_with_integration(name, sample):
    demand, expected = small("", {"H": sample}, distribution=name).demand, law(name, sample)

    def area(height, start, end):
        return integrate.quad(height, start, end, points=[sample[0], sample[-1]])[0]

    assert demand.mean == approx(area(expected.sf, 0, 200))
    assert demand.best_supply(np.array([10.0])) == approx(expected.ppf(0.9))
    for supply in np.array([[0.0], [2], [4.5], [20]]):
        assert demand.survival(supply) == approx(expected.sf(supply))
        assert demand.shortage(supply) == approx(area(expected.sf, supply[0], 200), abs=1e-7)
        assert demand.surplus(supply) == approx(area(expected.cdf, 0, supply[0]), abs=1e-7)


def test_distributions_and_samples_of_different_lengths_mix():
    samples = {"A": (1, 1, 4, 6), "Known": (3, 3), "B": (2, 8)}
    demand = small("", samples, distribution=["empirical", "uniform", "empirical"]).demand
    supply = np.array([4.0, 3, 1])
    assert demand.mean.tolist() == [3, 3, 5]
    assert demand.survival(supply).tolist() == [0.25, 0, 1]
    assert demand.shortage(supply).tolist() == [0.5, 0, 4]
    assert demand.surplus(supply).tolist() == [1.5, 0, 0]
    # At a penalty of 100, a price of 49 buys the supply that is short at most 49% of the time.
    assert [demand.best_supply(np.full(3, price)).tolist() for price in (99.0, 50.0, 49.0, 0.0)] == [
        [1, 3, 2],
        [1, 3, 2],
        [4, 3, 8],
        [6, 3, 8],
    ]
