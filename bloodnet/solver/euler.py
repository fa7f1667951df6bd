"""The paper's Euler method: projected gradient steps on the path flows, of shrinking length."""

from collections.abc import Iterator
from itertools import count, islice

import numpy as np
from scipy import sparse

from bloodnet.errors import InputError, SolveError
from bloodnet.findings import first_few, quoted
from bloodnet.model.arrays import Flags, Floats, Texts
from bloodnet.model.network import Network, cost_from_origins
from bloodnet.model.paths import MOST_PATHS, PlanPaths, enumerate_paths
from bloodnet.progress import announce
from bloodnet.solver.candidate import Candidate
from bloodnet.solver.pieces import cut_into_pieces
from bloodnet.solver.qp_solver import least_norm_flows
from bloodnet.solver.quadratic_program import Laplacian

MOST_STEPS = 500_000
# A larger network gets fewer steps: this many, divided by the links on all its paths.
MOST_WORK = 10_000_000_000
_LEAST_MOVE = 1e-6
_CHECK_EVERY = 500
_REMEDY = "Use --method auto."


def euler_candidates(network: Network) -> Iterator[Candidate]:
    """Plans to certify: the first when no path flow moves by more than 1e-6, then ever closer ones.

    From x = 0, each step sets x ← max(0, x − a·F(x)). x holds the path flows, a is the step's length, and

        F_p(x) = Σ_a α_ap·g_a′(f_a) − μ_p·s_k(v_k)

    is the marginal cost of path p. g_a′ is link a's marginal cost at its flow f_a, and s_k the marginal
    saving at the supply v_k of the path's demand point. α_ap and μ_p are the shares of `PlanPaths`.

    Raises:
        InputError: The method cannot take this network.
        SolveError: The steps diverged.
    """
    paths = euler_paths(network)
    links, points = len(network.links.id), len(network.demand_points.facility)
    # Row p holds α_ap under each link a, and μ_p under the path's demand point.
    on_links = sparse.csr_array((paths.alpha_ap, paths.link, paths.offsets), shape=(len(paths), links))
    at_points = sparse.csr_array(
        (paths.mu, paths.point, np.arange(len(paths) + 1)), shape=(len(paths), points)
    )
    shares = sparse.hstack([on_links, at_points], format="csr")
    by_path_flow = shares.T.tocsr()

    most_steps = min(MOST_STEPS, MOST_WORK // max(len(paths.link), 1))
    x, totals, next_check = np.zeros(len(paths)), np.zeros(links + points), 0
    for step, length in enumerate(islice(_step_lengths(), most_steps), start=1):
        with np.errstate(over="ignore", invalid="ignore"):
            marginal = np.concatenate(
                [network.costs.marginal(totals[:links]), -network.demand.marginal_saving(totals[links:])]
            )
            before, x = x, np.maximum(x - length * (shares @ marginal), 0.0)
            moved = np.abs(x - before).max(initial=0.0)
        if not np.isfinite(moved):
            raise SolveError(f"Euler's method diverged: its steps are too long for these costs. {_REMEDY}")
        totals = by_path_flow @ x
        if step % _CHECK_EVERY == 0:
            announce("Taking Euler steps", step)
        if (moved <= _LEAST_MOVE and step >= next_check) or step == most_steps:
            next_check = step + _CHECK_EVERY
            flow = _without_free_cycles(network, totals[:links])
            yield Candidate(flow, totals[links:], _prices(network, flow))


def _step_lengths() -> Iterator[float]:
    """0.1 × (1, ½, ½, ⅓, ⅓, ⅓, …).

    >>> list(islice(_step_lengths(), 3))
    [0.1, 0.05, 0.05]
    """
    return (0.1 / n for n in count(1) for _ in range(n))


def _without_free_cycles(network: Network, flow: Floats) -> Floats:
    """Remove flow round cycles of links that cost nothing. Crossing paths make it, and no step removes it."""
    flow = flow.copy()
    free = np.flatnonzero(network.costs.is_free & (flow > 0))
    if len(free) > 1:
        # The program's first pieces are the links.
        flow[free] = least_norm_flows(
            cut_into_pieces(network, network.demand).only(free), Laplacian.of(network), flow[free]
        )
    return flow


def _prices(network: Network, flow: Floats) -> Floats:
    """The cheapest marginal cost of reaching each facility, but no more than a unit can be worth."""
    return np.minimum(cost_from_origins(network, network.costs.marginal(flow)), network.demand.highest_saving)


def euler_paths(network: Network) -> PlanPaths:
    """The paths to step on. Raises InputError for a network that the method cannot take."""
    _refuse_what_is_not_smooth(network)
    try:
        return enumerate_paths(network)
    except InputError:
        raise InputError(
            f"Euler's method cannot take a network with too many paths (over {MOST_PATHS:,}). {_REMEDY}"
        ) from None


def _refuse_what_is_not_smooth(network: Network) -> None:
    links, points = network.links, network.demand_points
    hospitals = network.facilities.id[points.facility]
    refused: list[tuple[str, str, Texts, Flags]] = [
        ("a capacity", "link", links.id, (links.capacity > 0) & np.isfinite(links.capacity)),
        ("a known demand", "demand point", hospitals, (points.low == points.high) & (points.high > 0)),
        ("empirical demand", "demand point", hospitals, points.distribution == "empirical"),
        ("a service level", "demand point", hospitals, points.service_level > 0),
    ]
    faults = []
    for what, kind, names, found in refused:
        if found.any():
            places = first_few(map(quoted, names[found]), int(found.sum()), most=1)
            faults.append(f"Euler's method cannot take {what}, as at {kind} {places}. {_REMEDY}")
    if faults:
        raise InputError(*faults)
