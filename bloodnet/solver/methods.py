"""`solve`: runs a method, and returns the first of its candidate plans that passes the certificate."""

from collections.abc import Iterator

from bloodnet.errors import InputError, SolveError, did_you_mean
from bloodnet.model.network import Network
from bloodnet.model.plan import Plan
from bloodnet.solver.candidate import Candidate
from bloodnet.solver.certificate import certify
from bloodnet.solver.euler import euler_candidates, euler_paths
from bloodnet.solver.link_form import link_form_candidates
from bloodnet.solver.service_levels import service_level_candidates

METHODS = ("auto", "euler")


def solve(network: Network, method: str = "auto", start: Plan | None = None) -> Plan:
    """Find the cheapest plan for a network, and prove that it is the cheapest.

    Args:
        network: What to plan, as `read_network` gives it.
        method: "auto", or "euler" for the paper's own method, which is far slower.
        start: A plan for a similar network, which makes "auto" many times faster. It is only a hint:
            the result is the same with any plan or none.

    Returns:
        A plan that has passed the certificate.

    Raises:
        InputError: The method is unknown, or cannot take this network.
        SolveError: No plan passed the certificate.
    """
    _refuse_unknown(method)
    faults: list[str] = []
    for algorithm, candidates in _attempts(network, method, start):
        for candidate in candidates:
            certificate = certify(network, *candidate)
            if not (faults := certificate.faults):
                return Plan(network, *candidate, algorithm, certificate)
    failure = "The solver found no plan that it could certify."
    if method == "euler":
        failure = "Euler's method reached its step limit with no certified plan; use --method auto."
    raise SolveError(" ".join([failure, *faults]))


def refuse_unsuited(network: Network, method: str) -> None:
    """Raise the InputError that `solve` would, for a caller that must know before it writes anything."""
    _refuse_unknown(method)
    if method == "euler":
        euler_paths(network)


def _refuse_unknown(method: str) -> None:
    if method not in METHODS:
        raise InputError(f'There is no method "{method}". Use auto or euler.{did_you_mean(method, METHODS)}')


def _attempts(network: Network, method: str, start: Plan | None) -> Iterator[tuple[str, Iterator[Candidate]]]:
    """Each algorithm to try in turn, with its candidates, which are only computed when asked for."""
    if method == "euler":
        yield "euler", euler_candidates(network)
        return
    if start is not None:
        yield "newton", _candidates(network, Candidate.from_plan(start, network))
    yield "qp", _candidates(network, None)


def _candidates(network: Network, start: Candidate | None) -> Iterator[Candidate]:
    if network.demand.has_service_levels:
        return service_level_candidates(network, start)
    return link_form_candidates(network, network.demand, start)
