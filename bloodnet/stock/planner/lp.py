"""Linear programs that are built from whole arrays of variables and rows, and solved by HiGHS."""

import time
from contextlib import ExitStack
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from bloodnet.errors import SolveError
from bloodnet.model.arrays import Floats, Ints
from bloodnet.model.network import Network
from bloodnet.progress import announce
from bloodnet.stock.paths import first_unit_cost
from bloodnet.stock.planner.highs import HighsModel, Status
from bloodnet.stock.planner.params import (
    COARSE_STRIDE,
    EVEN_PIECES_BELOW,
    FINE_COST_BUCKETS,
    LEAST_COEFFICIENT,
    LEAST_COST_SCALE,
    MOST_COST_SCALE,
    MOST_RESCALED_COST,
    MOST_SIMPLEX_ROWS,
    RESCALED_COST,
    ROWS_A_PART,
    SECONDS_A_PROGRAM,
    Params,
)

ABSENT = -1  # in place of a variable or a row: terms with it are dropped, and its value and dual are 0


@dataclass(frozen=True, eq=False)
class Solution:
    """Index these with the arrays that `variables` and `rows` returned."""

    values: Floats
    duals: Floats  # what the cost gains when a row's bounds rise by 1
    reduced_costs: Floats  # the same, when a variable is forced up by 1
    costs: Floats  # each variable's part of the cost

    @property
    def cost(self) -> float:
        return float(self.costs.sum())


class Program:
    """Minimize Σ cost × variable. Arguments broadcast together, and results keep their axes.

    >>> program = Program("Buying")
    >>> bought = program.variables(cost=[3.0, 2.0], upper=4)
    >>> program.add(program.rows(lower=5), bought)
    >>> program.solve().values[bought].tolist()
    [1.0, 4.0]
    """

    def __init__(self, step: str, cost_scale: float = 1.0, use_interior_point: bool = False) -> None:
        """`step` names the work to the user, and `cost_scale` is what a unit usually costs.

        The interior point method is used only on large parts.
        """
        self._step, self._cost_scale, self._use_interior_point = step, cost_scale, use_interior_point
        self._cost_factor = 1.0
        self._variables = [np.empty((4, 0))]  # cost, lower, upper, is whole
        self._rows = [np.empty((2, 0))]  # lower, upper
        self._terms: list[tuple[Ints, Ints, Floats]] = [(np.empty(0, int), np.empty(0, int), np.empty(0))]
        self._matrix, self.costs = sparse.csc_array((0, 0)), np.empty(0)  # as last solved
        self._parts: list[_Part] = []

    def variables(
        self,
        cost: ArrayLike,
        upper: ArrayLike = np.inf,
        lower: ArrayLike = 0.0,
        where: ArrayLike = True,
        is_whole: bool = False,
    ) -> Ints:
        """Add variables, and return their positions. One that could only be at its bound is ABSENT."""
        return _append(
            self._variables, (cost, lower, upper, is_whole), np.logical_and(where, np.greater(upper, lower))
        )

    def rows(self, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf, where: ArrayLike = True) -> Ints:
        """Add constraints, lower ≤ row ≤ upper, and return their positions. `add` gives them their terms."""
        return _append(self._rows, (lower, upper), where)

    def equations(self, total: ArrayLike, where: ArrayLike = True) -> Ints:
        return self.rows(total, total, where)

    def add(self, rows: Ints, variables: Ints, factor: ArrayLike = 1.0) -> None:
        """Add factor × variable to each row."""
        rows, variables, factors = np.broadcast_arrays(rows, variables, np.asarray(factor, float))
        kept = (rows != ABSENT) & (variables != ABSENT) & (np.abs(factors) > LEAST_COEFFICIENT)
        self._terms.append((rows[kept], variables[kept], factors[kept]))

    def solve(self, will_change: bool = False) -> Solution:
        """Raises SolveError if HiGHS finds no answer, or takes longer than SECONDS_A_PROGRAM.

        Where interior points are used, `will_change` costs a little now, and saves much in each later solve.
        """
        return self._solve(np.hstack(self._variables), will_change)

    def solve_for(self, variables: Ints, cost: Floats) -> Solution:
        """As `solve`, for an objective that comes first: only these variables have a cost."""
        fields = np.hstack(self._variables)
        fields[0] = 0
        fields[0, variables[variables != ABSENT]] = cost[variables != ABSENT]
        return self._solve(fields)

    def _solve(self, fields: Floats, will_change: bool = False) -> Solution:
        variables, is_whole, rows = fields[:3], fields[3] > 0, np.hstack(self._rows)
        self.costs = np.append(variables[0], 0)
        self._cost_factor = _cost_factor(self._cost_scale, variables[0])
        variables[0] *= self._cost_factor
        row, column, factor = map(np.concatenate, zip(*self._terms, strict=True))
        matrix = sparse.csc_array((factor, (row, column)), shape=(rows.shape[1], variables.shape[1]))
        self._matrix, parts = matrix, _batches(matrix)
        self._parts = []
        for r, c in parts:
            if len(c):
                entries = matrix if len(parts) == 1 else matrix[:, c][r]
                interior_point = self._use_interior_point and len(r) > MOST_SIMPLEX_ROWS
                model = HighsModel(entries, variables[:, c], rows[:, r], is_whole[c], interior_point)
                if will_change:
                    model.keep_a_basis()
                self._parts.append(_Part(r, c, model))
        return self._run()

    def solve_again(self) -> Solution:
        """After `change_costs` or `fix_at_zero`, starting from the last answer."""
        return self._run()

    def independent_parts(self) -> Ints:
        """[variable]: a number that it shares only with those that rows join it to, however indirectly."""
        return np.append(_connected(self._matrix)[self._matrix.shape[0] :], 0)

    def fix_at_zero(self, variables: Ints) -> None:
        """Of a program that has been solved, as is the next."""
        is_fixed = np.zeros(len(self.costs), bool)
        is_fixed[variables] = True
        for _, columns, model in self._parts:
            model.fix_at_zero(np.flatnonzero(is_fixed[columns]))

    def what_if(self, variables: Ints, cost: ArrayLike) -> Solution:
        """The answer at these costs. The program then goes back to its last costs and answer."""
        before = self.costs[variables]
        with ExitStack() as stack:
            for part in self._parts:
                stack.enter_context(part.model.keeping_basis())
            self.change_costs(variables, cost)
            solution = self._run()
            self.change_costs(variables, before)
        return solution

    def change_costs(self, variables: Ints, cost: ArrayLike) -> None:
        is_changed = np.zeros(len(self.costs), bool)
        is_changed[variables], self.costs[variables] = True, cost
        for _, columns, model in self._parts:
            if len(at := np.flatnonzero(is_changed[columns])):
                model.change_costs(at, self.costs[columns[at]] * self._cost_factor)

    def _run(self) -> Solution:
        height, width = self._matrix.shape
        (values, reduced), duals = np.zeros((2, width + 1)), np.zeros(height + 1)
        deadline = time.monotonic() + SECONDS_A_PROGRAM
        for done, (rows, columns, model) in enumerate(self._parts):
            announce(self._step, done, len(self._parts))
            self._solve_part(model, deadline)
            values[columns], duals[rows], reduced[columns] = model.values_and_duals()
        return Solution(values, duals / self._cost_factor, reduced / self._cost_factor, self.costs * values)

    def _solve_part(self, model: HighsModel, deadline: float) -> None:
        status = model.solve(deadline)
        if status == Status.kTimeLimit:
            raise SolveError(
                f"{self._step} was stopped at its limit of {SECONDS_A_PROGRAM:g} seconds, so there are no "
                "orders. Split the region, or remove links that are never used."
            )
        if status != Status.kOptimal:
            raise SolveError(
                f"{self._step} failed, so there are no orders: HiGHS reports "
                f'"{model.status_text()}". Look for a cost or a demand of an extreme size, '
                "such as a penalty that is a trillion times the cost of a unit."
            )


class LinkFlow(NamedTuple):
    """Variables that send units into links. The fields broadcast together."""

    link: Ints
    bucket: Ints  # the time bucket in which they enter it
    variable: Ints
    units: Floats | float = 1.0  # that set out, for each 1 of the variable
    share: Floats | float = 1.0  # of those, that is expected to reach the link


def define_link_limits(
    program: Program,
    network: Network,
    flows: list[LinkFlow],
    capacity: Floats,
    days: Ints,
    most_a_day: float,
    params: Params,
) -> None:
    """Each link's capacity and rising cost, on the total that enters it in each time bucket.

        Σ units × variable ≤ capacity, for all that set out, since none may be lost on the day
        Σ units × share × variable = Σ pieces, which cost what the link's curve adds to `first_unit_cost`

    `capacity` is [link, bucket], and buckets are `days` long. Curves are followed out to `most_a_day` units.
    A variable that has a link to itself is left to its own upper bound.
    """
    costs, shape = network.costs, capacity.shape
    is_limited = np.isfinite(capacity).any(axis=1) | ~costs.is_linear
    terms = []
    for flow in flows:
        fields = np.broadcast_arrays(*flow[:4], flow.units * flow.share)
        kept = (fields[2] != ABSENT) & (fields[3] > 0) & is_limited[fields[0]]
        terms.append([field[kept] for field in fields])
    link, bucket, variable, units, expected = map(np.concatenate, zip(*terms, strict=True))
    first, last = np.full(shape, np.inf), np.full(shape, -np.inf)
    np.minimum.at(first, (link, bucket), variable)
    np.maximum.at(last, (link, bucket), variable)
    limits = program.rows(upper=capacity, where=np.isfinite(capacity) & (first < last))
    program.add(limits[link, bucket], variable, units)
    if costs.is_linear[link].all():
        return

    is_curved = ~costs.is_linear[:, None] & (first <= last)
    totals = program.equations(0, where=is_curved)
    program.add(totals[link, bucket], variable, expected)
    top = np.clip((capacity / days).max(axis=1), 1, max(most_a_day, params.link_cost_pieces))
    # [breakpoint, link]. Each piece is longer than the last by a fixed factor, to suit small and large flows.
    steps = np.linspace(0, 1, params.link_cost_pieces + 1)[:, None]
    points = np.expm1(steps * np.log1p(top / EVEN_PIECES_BELOW)) * EVEN_PIECES_BELOW
    curve = np.array([costs.total(point) for point in points]) - first_unit_cost(network) * points
    is_soon = np.arange(shape[1]) < FINE_COST_BUCKETS
    for chosen, stride in ((is_soon, 1), (~is_soon, COARSE_STRIDE)):
        widths = np.diff(points[::stride], axis=0)
        slopes, widths[-1] = np.diff(curve[::stride], axis=0) / widths, np.inf
        pieces = program.variables(slopes[..., None], widths[..., None] * days, where=is_curved & chosen)
        program.add(totals, pieces, -1)


class _Part(NamedTuple):
    rows: Ints
    columns: Ints
    model: HighsModel


def _cost_factor(cost_scale: float, costs: Floats) -> float:
    """What to multiply costs by, as HiGHS's tolerances are the same in every currency.

    It is a power of two, which rounds no cost.

    >>> _cost_factor(90, np.array([90.0])), _cost_factor(2**30, np.array([2.0**30]))
    (1.0, 1.1920928955078125e-07)
    """
    if LEAST_COST_SCALE <= cost_scale <= MOST_COST_SCALE:
        return 1.0
    largest = np.abs(costs).max(initial=cost_scale)
    factor = min(RESCALED_COST / cost_scale, max(MOST_RESCALED_COST / largest, 1))
    return float(2 ** np.floor(np.log2(factor)))


def _append(blocks: list[Floats], fields: tuple[ArrayLike, ...], where: ArrayLike) -> Ints:
    present, *arrays = np.broadcast_arrays(np.asarray(where, bool), *fields)
    positions = np.full(present.shape, ABSENT)
    positions[present] = sum(block.shape[1] for block in blocks) + np.arange(np.count_nonzero(present))
    blocks.append(np.array([array[present] for array in arrays], float))
    return positions


def _batches(matrix: sparse.csc_array) -> list[tuple[Ints, Ints]]:
    """The rows and columns of each batch. The simplex method's time grows faster than a program's size."""
    height, width = matrix.shape
    if height <= ROWS_A_PART:
        return [(np.arange(height), np.arange(width))]
    part = _connected(matrix)
    sizes = np.bincount(part[:height], minlength=part.max() + 1)
    batch = ((np.cumsum(sizes) - sizes) // ROWS_A_PART)[part]
    return [
        (np.flatnonzero(batch[:height] == at), np.flatnonzero(batch[height:] == at))
        for at in np.unique(batch)
    ]


def _connected(matrix: sparse.csc_array) -> Ints:
    """The connected component of each row, and then of each column."""
    starts = np.concatenate([np.zeros(matrix.shape[0], int), matrix.indptr])
    graph = sparse.csr_array((np.ones(matrix.nnz), matrix.indices, starts), shape=(sum(matrix.shape),) * 2)
    return np.asarray(connected_components(graph, directed=False)[1], int)
