import numpy as np

from bloodnet.model.network import reachable
from bloodnet.solver.methods import solve
from tests.networks import example, shortfall_texts, small


def test_a_well_supplied_region_has_no_warning():
    assert shortfall_texts(solve(example(3))) == []


def test_each_reason():
    routes = "O>Closed O>A A>B B>Capped O>Dear O>Fine"
    demand = dict.fromkeys(["Closed", "Capped", "Dear", "Fine"], (5, 9)) | {"Empty": (0, 0)}
    columns = {
        "capacity": [0, 9, 2, 9, 9, 9],
        "cost_linear": [1, 1, 1, 1, 120, 1],
        "multiplier": [1, 1, 1, 1, 0.8, 1],
    }
    cut_off, capped, dear = shortfall_texts(solve(small(routes, demand, **columns)))
    assert cut_off == '1 hospital is sure to run short because no origin reaches it: "Closed".'
    assert capped.endswith('a capacity binds: "Capped" (link "L2" is full at 2).')
    assert dear.endswith('below the cost of supply: "Dear" (penalty 100, one more unit costs 150).')


def test_a_full_link_is_not_blamed_where_easing_it_would_not_help():
    network = small(
        "O>A A>H A>Low", {"H": (5, 9), "Low": (5, 9)}, penalty=[100, 1], capacity=[6, 9, 9], cost_linear=1
    )
    (warning,) = shortfall_texts(solve(network))
    assert 'cost of supply: "Low" (penalty 1, one more unit costs 2)' in warning


def test_a_hospital_that_gets_nothing_is_named_though_it_may_need_nothing():
    network = small("O>H", {"H": (0, 0, 0, 4)}, distribution="empirical", cost_linear=30)
    (warning,) = shortfall_texts(solve(network))
    assert "penalty 100 at a 25% chance of need, one more unit costs 30" in warning


def test_many_are_counted_and_the_largest_named():
    (warning,) = shortfall_texts(solve(small("O>A", {f"H{size}": (size, size) for size in range(1, 1001)})))
    assert warning.startswith(
        '1,000 hospitals are sure to run short because no origin reaches them: "H1000", '
    )
    assert warning.endswith('"H996" and 995 more.')


def test_closed_links_reach_nothing():
    network = small("O>A A>B B>H", {"H": (0, 1)}, capacity=[1, 0, np.inf])
    assert reachable(network).tolist() == [True, True, False, False]
