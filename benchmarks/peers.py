"""What an analyst would write in place of bloodnet, for quadratic costs and uniform demand.

All get the same sparse link form, with each supply split at the least demand. Each starts from a network
in memory and returns the link flows and the objective.
"""

import warnings
from typing import NamedTuple

import cvxpy as cp
import numpy as np
import piqp
from scipy import sparse

from bloodnet.model.arrays import Floats
from bloodnet.model.network import Network


class NoAnswerError(Exception):
    """The peer gave up, or ran out of time."""


class _LinkForm(NamedTuple):
    """Minimize constant + linear·x + quadratic·x² over 0 ≤ x ≤ upper, with balance @ x = 0."""

    constant: float
    linear: Floats
    quadratic: Floats
    upper: Floats
    balance: sparse.csc_matrix

    def objective(self, x: cp.Variable) -> cp.Minimize:
        if not self.quadratic.any():
            return cp.Minimize(self.linear @ x)
        squares = cp.quad_form(x, sparse.diags(self.quadratic, format="csc"), assume_PSD=True)
        return cp.Minimize(self.linear @ x + squares)

    def result(self, network: Network, x: Floats) -> tuple[Floats, float]:
        return x[: len(network.links.id)], self.constant + float((self.linear + self.quadratic * x) @ x)


def _link_form(network: Network) -> _LinkForm:
    links, points, theta = network.links, network.demand_points, network.risk_aversion
    short, spread = points.shortage_penalty, points.high - points.low
    wasted = links.discard_per_wasted_unit * (1 - links.multiplier)
    linear = links.cost_linear + wasted + links.discard_linear + theta * links.risk_linear
    quadratic = links.cost_quadratic + links.discard_quadratic + theta * links.risk_quadratic
    curvature = np.divide(short + points.surplus_penalty, 2 * spread, 0 * spread, where=spread > 0)
    leaves = np.concatenate([links.tail, points.facility, points.facility])
    values = np.concatenate([-np.ones(len(leaves)), links.multiplier])
    columns = np.concatenate([np.arange(len(leaves)), np.arange(len(links.id))])
    balance = sparse.csr_matrix((values, (np.concatenate([leaves, links.head]), columns)))
    return _LinkForm(
        constant=float(short @ (points.low + points.high)) / 2,
        linear=np.concatenate([linear, -short, -short]),
        quadratic=np.concatenate([quadratic, 0 * short, curvature]),
        upper=np.concatenate([links.capacity, points.low, spread]),
        balance=balance[network.facilities.kind != "origin"].tocsc(),
    )


def cvxpy_with_clarabel(network: Network) -> tuple[Floats, float]:
    form = _link_form(network)
    x = cp.Variable(len(form.linear))
    limited = np.flatnonzero(np.isfinite(form.upper))
    constraints = [form.balance @ x == 0, x >= 0, x[limited] <= form.upper[limited]]
    cp.Problem(form.objective(x), constraints).solve(solver=cp.CLARABEL)
    if x.value is None:
        raise NoAnswerError
    return form.result(network, x.value)


def cvxpy_with_highs(network: Network, seconds: float = 60.0) -> tuple[Floats, float]:
    """Raises NoAnswerError if HiGHS has not finished in that many seconds."""
    form = _link_form(network)
    x = cp.Variable(len(form.linear), bounds=[np.zeros(len(form.upper)), form.upper])
    problem = cp.Problem(form.objective(x), [form.balance @ x == 0])
    with warnings.catch_warnings(action="ignore"):  # of an inaccurate solution, where the time ran out
        problem.solve(solver=cp.HIGHS, time_limit=seconds)
    if problem.status == cp.USER_LIMIT:
        raise NoAnswerError
    return form.result(network, x.value)


def bare_piqp(network: Network) -> tuple[Floats, float]:
    form = _link_form(network)
    solver = piqp.SparseSolver()
    hessian = sparse.diags(2 * form.quadratic, format="csc")
    zeros = np.zeros(form.balance.shape[0])
    solver.setup(hessian, form.linear, form.balance, zeros, x_l=np.zeros(len(form.upper)), x_u=form.upper)
    solver.solve()
    return form.result(network, solver.result.x.copy())
