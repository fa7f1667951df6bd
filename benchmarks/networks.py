"""Synthetic networks: believable ones of any size to time, and awkward small ones to stress."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from bloodnet.model.arrays import Floats, Ints
from bloodnet.model.demand import DemandPoints
from bloodnet.model.links import Links
from bloodnet.model.network import KINDS, Facilities, Network
from bloodnet.region.networks import filled_columns
from bloodnet.region.tables import TABLES

_COSTS = [column.name for column in TABLES["links"] if column.sign == "currency"]


def make_facilities(kinds: Sequence[str], ids: Sequence[str] | None = None) -> Facilities:
    given = {"facility": ids or [f"F{i}" for i in range(len(kinds))], "kind": kinds}
    return Facilities.from_columns(filled_columns("facilities", given), {})


def make_links(tail: ArrayLike, head: ArrayLike, **numbers: ArrayLike) -> Links:
    """Links named L0, L1, …; a column that is not given is blank."""
    tail, head = np.asarray(tail, np.intp), np.asarray(head, np.intp)
    ids = np.array([f"L{i}" for i in range(len(tail))], object)
    blank = filled_columns("links", {"link": ids})
    columns = {name: blank[name] for name in Links.field_names()[3:]}
    columns |= {name: np.full(len(tail), value, columns[name].dtype) for name, value in numbers.items()}
    return Links(ids, tail, head, **columns)


def make_demand_points(
    facility: ArrayLike,
    shortage_penalty: ArrayLike,
    surplus_penalty: ArrayLike,
    samples: Sequence[Sequence[float] | Floats],
    distribution: ArrayLike = "uniform",
) -> DemandPoints:
    """A uniform demand lies between its sample's ends."""
    ordered = [np.sort(np.asarray(sample, float)) for sample in samples]
    count = len(ordered)
    names = np.full(count, distribution, object)
    return DemandPoints(
        facility=np.asarray(facility, np.intp),
        shortage_penalty=np.full(count, shortage_penalty, float),
        surplus_penalty=np.full(count, surplus_penalty, float),
        distribution=names,
        low=np.array([sample[0] for sample in ordered]),
        high=np.array([sample[-1] for sample in ordered]),
        sample=tuple(s[:0] if name == "uniform" else s for s, name in zip(ordered, names, strict=True)),
        observations=np.zeros(count, np.intp),
        service_level=np.full(count, np.nan),
        mean=np.full(count, np.nan),
        variance=np.full(count, np.nan),
    )


def synthetic_network(
    hospitals: int, seed: int = 1, linear_share: float = 0.0, capped_share: float = 0.0
) -> Network:
    """Seven tiers with about five links a hospital: 200, 3,600 and 42,000 give 1,000, 17,000 and 200,000."""
    rng = np.random.default_rng(seed)
    centers = max(hospitals // 25, 2)
    sizes = [1, max(hospitals // 3, 2), centers, centers, centers, max(hospitals // 12, 2), hospitals]
    first = np.cumsum([0, *sizes])
    stages = [
        _join_tiers(rng, above, below, choices)
        for (above, below), choices in zip(pairwise(sizes), [1, 3, 1, 1, 3, 3], strict=True)
    ]
    stage = np.repeat(np.arange(6), [pairs.shape[1] for pairs in stages])
    tail, head = np.hstack(stages) + first[[stage, stage + 1]]

    size = rng.lognormal(3, 0.8, hospitals)
    even_share = size.sum() / np.bincount(stage)[stage]
    curvature = (rng.random(len(stage)) >= linear_share) / even_share

    def between(low: float, high: float) -> Floats:
        return rng.uniform(low, high, len(stage))

    links = make_links(
        tail,
        head,
        multiplier=np.where(stage == 2, between(0.92, 0.99), between(0.98, 1)),
        capacity=np.where(between(0, 1) < capped_share, even_share * between(0.5, 1.5), np.inf),
        cost_linear=between(5, 40),
        cost_quadratic=curvature * between(10, 40),
        discard_quadratic=curvature * between(1, 4),
        risk_quadratic=curvature * between(5, 30) * (stage == 0),
    )
    swing = size * rng.uniform(0.15, 0.7, hospitals)
    points = make_demand_points(
        np.arange(first[-2], first[-1]),
        rng.uniform(1500, 3500, hospitals),
        rng.uniform(40, 120, hospitals),
        list(np.column_stack([size - swing, size + swing])),
    )
    facilities = make_facilities(np.repeat(KINDS, sizes).tolist())
    return Network(f"synthetic-{hospitals}", facilities, links, points, risk_aversion=0.7)


def _join_tiers(rng: np.random.Generator, above: int, below: int, choices: int) -> Ints:
    """Both tiers stand on one ring; each facility of the larger is joined to a few near it in the smaller."""
    many, few = max(above, below), min(above, below)
    own = np.arange(many)[:, None]
    detours = rng.permuted(np.tile([-4, -3, -2, -1, 1, 2, 3, 4], (many, 1)), axis=1)[:, : choices - 1]
    other = (own * few // many + np.hstack([0 * own, detours])) % few
    pairs = np.array(np.divmod(np.unique(own * few + other), few))
    return pairs if above >= below else pairs[::-1]


def awkward_network(seed: int, orders: float = 8.0, smooth: bool = True, size: int = 15) -> Network:
    """A small network that mixes all that the model allows, each kind of number over up to these orders.

    Parallel and two-way links, hubs, several origins, free cycles, ties, closed links, dead ends, tiny
    multipliers, huge and zero penalties, every distribution and, if `smooth`, power costs.
    """
    rng = np.random.default_rng(seed)
    origins, inner, hospitals = rng.integers(1, 3), rng.integers(0, size + 1), rng.integers(1, size - 2)
    kinds = ["origin"] * origins + ["blood_center"] * inner + ["demand_point"] * hospitals
    head = np.repeat(
        np.arange(origins, len(kinds)), rng.choice(5, inner + hospitals, p=[0.04, 0.3, 0.36, 0.2, 0.1])
    )
    tail = rng.integers(0, np.minimum(head, origins + inner + rng.integers(0, hospitals, len(head))))
    back = (rng.random(len(head)) < rng.choice([0, 0.3])) & (tail >= origins)
    tail, head = np.append(tail, head[back]), np.append(head, tail[back])

    # Round numbers make ties; a wide spread makes bad scaling.
    spread = orders * rng.choice([0, 0.25, 0.5, 1])

    def sizes(count: int, zeros: float = 0.0) -> Floats:
        drawn = rng.integers(1, 4, count) * 10 ** (spread * rng.uniform(-0.5, 0.5, count))
        return drawn * (rng.random(count) >= zeros)

    def some(count: int, *shares: float) -> Floats:
        return rng.random(count) < rng.choice(shares)

    count = len(tail)
    costly = ~some(count, 0, 0.1, 0.5)
    curved = costly & some(count, 0, 0.5, 1, 1)
    powered = curved & some(count, 0, 0, 0.4) & smooth
    loss = np.where(
        some(count, 0, 0, 0.1), 10 ** -rng.uniform(0, orders / 2, count), rng.uniform(0.8, 1, count)
    )
    links = make_links(
        tail,
        head,
        multiplier=np.where(some(count, 0, 0.5, 1), loss, 1.0),
        capacity=np.where(some(count, 0, 0.2, 0.6), 5 * sizes(count, 0.15), np.inf),
        cost_linear=costly * sizes(count, 0.2),
        cost_quadratic=curved * sizes(count, 0.3) / 10,
        cost_power=powered * sizes(count) / 10,
        cost_exponent=np.where(powered, rng.choice([1, 1.05, 1.5, 2, 3, 6], count), 1.0),
        discard_per_wasted_unit=costly * sizes(count, 0.7),
        discard_quadratic=curved * sizes(count, 0.7) / 10,
        risk_linear=costly * sizes(count, 0.8),
        risk_quadratic=curved * sizes(count, 0.8) / 10,
    )
    allowed = ["uniform", "empirical", "normal", "gamma"][: 4 if smooth else 2]
    names = rng.choice(rng.choice(allowed, 2), hospitals).astype(object)
    samples = [scale * _sample(rng, name) for scale, name in zip(sizes(hospitals), names, strict=True)]
    shortage = 50 * sizes(hospitals, 0.05) * np.where(some(hospitals, 0, 0, 0.2), 10 ** (orders / 2), 1)
    points = make_demand_points(
        np.arange(hospitals) + origins + inner, shortage, sizes(hospitals, 0.4), samples, names
    )
    network = Network(
        f"awkward-{seed}", make_facilities(kinds), links, points, float(rng.choice([0, 0.7, 1]))
    )
    return in_other_units(network, *10 ** (orders * rng.uniform(-0.5, 0.5, 2)))


def _sample(rng: np.random.Generator, distribution: str) -> Floats:
    if distribution == "uniform":
        return rng.choice([0.0, 2, 5, 5, 10], 2)
    counts = rng.poisson(rng.choice([0.1, 5, 200]), rng.integers(1, 30))
    return np.append(counts, counts.max() + 1) / (1 + counts.mean() / 5)


def in_other_units(network: Network, blood: float, money: float) -> Network:
    """The same problem, with every quantity of blood times `blood` and every sum of money times `money`."""
    links, points = network.links, network.demand_points
    powers: dict[str, Floats | int] = {name: 2 if "quadratic" in name else 1 for name in _COSTS}
    powers["cost_power"] = links.cost_exponent
    costs = {name: getattr(links, name) * money / blood**power for name, power in powers.items()}
    points = replace(
        with_demand_times(network, np.full(len(points.low), blood)).demand_points,
        shortage_penalty=points.shortage_penalty * money / blood,
        surplus_penalty=points.surplus_penalty * money / blood,
    )
    return replace(
        network, links=replace(links, capacity=links.capacity * blood, **costs), demand_points=points
    )


def with_demand_times(network: Network, factors: Floats) -> Network:
    points = network.demand_points
    samples = tuple(sample * factor for sample, factor in zip(points.sample, factors, strict=True))
    points = replace(points, low=points.low * factors, high=points.high * factors, sample=samples)
    return replace(network, demand_points=points)


def with_facility_closed(network: Network, facility: int) -> Network:
    links = network.links
    capacity = np.where((links.tail == facility) | (links.head == facility), 0.0, links.capacity)
    return replace(network, links=replace(links, capacity=capacity))


def with_service_levels(network: Network, seed: int) -> Network:
    """Service levels at some or all demand points, half of those with no shortage penalty beside them."""
    rng, points = np.random.default_rng(seed), network.demand_points
    count = len(points.facility)
    has_level = rng.random(count) < rng.choice([0.5, 1])
    changed = replace(
        points,
        service_level=np.where(has_level, rng.choice([0.5, 0.9, 0.98, 0.999], count), np.nan),
        shortage_penalty=points.shortage_penalty * (~has_level | (rng.random(count) < 0.5)),
    )
    return replace(network, demand_points=changed)
