"""From a network to a certified plan."""

from collections.abc import Iterator

from bloodnet.errors import InputError, SolveError, did_you_mean
from bloodnet.model.network import Network
from bloodnet.model.plan import Plan
from bloodnet.solver.candidate import Candidate
from bloodnet.solver.certificate import certify
from bloodnet.solver.euler import euler_answers, euler_paths
from bloodnet.solver.link_form import link_form_answers

METHODS = ("auto", "euler")


def solve(network: Network, method: str = "auto", start: Plan | None = None) -> Plan:
    """The cheapest plan, certified.

    `method="euler"` is the paper's own, far slower one. `start` is only a hint: a plan for a similar
    network makes the default method many times faster, and any plan gives the same answer.

    Raises InputError for a method that is unknown or cannot take this network, and SolveError if no
    plan passes the certificate.
    """
    _refuse_unknown(method)
    faults: list[str] = []
    for algorithm, answers in _attempts(network, method, start):
        for answer in answers:
            certificate = certify(network, *answer)
            if not (faults := certificate.faults):
                return Plan(network, *answer, algorithm, certificate)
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
    if method == "euler":
        yield "euler", euler_answers(network)
        return
    if start is not None:
        yield "newton", link_form_answers(network, Candidate.carried_over(start, network))
    yield "qp", link_form_answers(network)
