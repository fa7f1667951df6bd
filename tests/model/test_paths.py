from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest
from pytest import approx

from benchmarks.networks import awkward_network
from bloodnet.errors import InputError
from bloodnet.model import paths as paths_module
from bloodnet.model.paths import enumerate_paths, split_into_paths
from bloodnet.solver.methods import solve
from tests.networks import all_routes, example, small


def routes(paths):
    spans = pairwise(paths.offsets)
    return [(point, paths.link[a:b].tolist()) for point, (a, b) in zip(paths.point, spans, strict=True)]


def test_shares_along_a_path_through_a_hub():
    paths = enumerate_paths(
        small("O>A A>Hub Hub>H", {"Hub": (0, 1), "H": (0, 1)}, multiplier=[0.9, 0.8, 0.5])
    )
    assert routes(paths) == [(0, [0, 1]), (1, [0, 1, 2])]
    assert paths.alpha_ap == approx([1, 0.9, 1, 0.9, 0.72])
    assert paths.mu == approx([0.72, 0.36])


def test_example_3_has_eight_paths_to_each_hospital():
    assert len(enumerate_paths(example(3))) == 24
    assert enumerate_paths(example(3), to="R2").point.tolist() == [1] * 8


@pytest.mark.parametrize("seed", range(30))
def test_lists_and_counts_every_path(seed, monkeypatch):
    network = awkward_network(seed, size=8)
    expected = all_routes(network)
    assert routes(enumerate_paths(network)) == expected
    monkeypatch.setattr(paths_module, "MOST_PATHS", len(expected) - 1)
    with pytest.raises(InputError, match=f" {len(expected):,} paths"):
        enumerate_paths(network)


def test_refuses_too_many_paths_without_listing_them():
    ladder = " ".join(f"{a}>{b} {a}>{b}" for a, b in pairwise(["O", *range(70), "H"]))
    with pytest.raises(InputError, match=f"{2**71:,} paths.*--to"):
        enumerate_paths(small(ladder, {"H": (0, 1)}))


def test_refuses_cycles_that_are_too_many_to_count():
    mesh = " ".join(f"{a}>{b}" for a, b in permutations(range(25), 2))
    with pytest.raises(InputError, match=r"too many paths to count.*--to"):
        enumerate_paths(small(f"O>0 {mesh} 1>H", {"H": (0, 1)}))


def test_an_unknown_end_offers_the_nearest():
    with pytest.raises(InputError, match='Did you mean "St_Mary"'):
        enumerate_paths(small("O>St_Mary", {"St_Mary": (0, 1)}), to="St Marys")


@pytest.mark.parametrize("seed", range(60))
def test_the_split_adds_up_to_the_link_flows_and_each_supply(seed):
    plan = solve(awkward_network(seed))
    paths, x = split_into_paths(plan)
    flow = np.bincount(paths.link, paths.alpha_ap * np.repeat(x, np.diff(paths.offsets)), len(plan.flow))
    assert flow == approx(plan.flow, abs=1e-7 * plan.flow.max(initial=0))
    assert np.bincount(paths.point, paths.mu * x, len(plan.supply)) == approx(plan.supply, rel=1e-9, abs=0)
    assert (x > 0).all()
    assert len(paths) <= len(plan.flow) + len(plan.supply)
    links = plan.network.links
    assert all((links.head[route[:-1]] == links.tail[route[1:]]).all() for _, route in routes(paths))


def test_the_split_leaves_out_what_goes_round_a_cycle():
    plan = solve(small("O>A A>B B>A B>H", {"H": (4, 4)}))
    paths, x = split_into_paths(replace(plan, flow=np.array([4.0, 14, 10, 4])))
    assert (routes(paths), x.tolist()) == ([(0, [0, 1, 3])], [4])
