"""From a network to a certified plan."""

from collections.abc import Iterator

import numpy as np

from bloodnet.errors import InputError, SolveError, did_you_mean
from bloodnet.model.network import Network
from bloodnet.model.plan import Plan
from bloodnet.solve.certificate import certify
from bloodnet.solve.euler import euler
from bloodnet.solve.laplacian import Laplacian
from bloodnet.solve.newton import newton
from bloodnet.solve.program import Answer, cut_into_pieces, is_exact, join_pieces
from bloodnet.solve.qp import interior_point

METHODS = ("auto", "euler")


def solve(network: Network, method: str = "auto", start: Plan | None = None) -> Plan:
    if method not in METHODS:
        raise InputError(
            f'There is no method "{method}"; choose auto or euler.{did_you_mean(method, METHODS)}'
        )
    name, answers = ("euler", euler(network)) if method == "euler" else ("qp", _cold(network))
    for answer in answers:
        certificate = certify(network, *answer)
        if certificate.passed:
            return Plan(network, *answer, name, certificate)
    raise SolveError(" ".join(certificate.faults))


def _cold(network: Network) -> Iterator[Answer]:
    laplacian = Laplacian.of(network)
    program = cut_into_pieces(network)
    unit = float(network.demand.mean.mean()) or 1.0
    money = unit * (float(np.median(np.abs(program.cost))) or 1.0)
    x, price = np.zeros(len(program.cost)), np.zeros(len(program.kept))
    x, price = interior_point(program, x, price, np.minimum(program.width, unit), money)
    for round in range(20):
        x, price, _ = newton(program, laplacian, x, price, 300)
        answer = join_pieces(network, program, x, price)
        if is_exact(network) or round > 4:
            yield answer
        program = cut_into_pieces(network, answer)
        x, price = program.fill(answer)
