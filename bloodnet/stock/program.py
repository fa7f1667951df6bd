"""A linear program that is built from whole arrays of variables and rows, and solved by HiGHS."""

import time
from dataclasses import dataclass
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from bloodnet.errors import SolveError
from bloodnet.model.arrays import Floats, Ints
from bloodnet.progress import announce

SECONDS_A_PROGRAM = 600.0
ROWS_A_PART = 1000  # parts that share no variable are solved apart, in batches of about this size
ABSENT = -1  # in place of a variable or a row: terms with it are dropped, and its value and dual are 0

# Answers of equal cost differ by method and by the number of threads, so both are fixed.
_OPTIONS = {
    "output_flag": False,
    "solver": "simplex",
    "threads": 1,
    "presolve": "off",
    "simplex_scale_strategy": 0,  # none
    "simplex_dual_edge_weight_strategy": 1,  # Devex
}
_INTERIOR = {"solver": "ipm", "presolve": "on", "run_crossover": "choose"}
MOST_SIMPLEX_ROWS = 5000
_STATUS = highspy.HighsModelStatus


@dataclass(frozen=True, eq=False)
class Solution:
    """Index these with the arrays that `variables` and `rows` returned."""

    values: Floats
    duals: Floats  # what the cost gains when a row's bounds rise by 1


class Program:
    """Minimize Σ cost × variable. Arguments broadcast together, and results keep their axes.

    >>> program = Program("Buying")
    >>> bought = program.variables(cost=[3.0, 2.0], upper=4)
    >>> program.add(program.rows(lower=5), bought)
    >>> program.solve().values[bought].tolist()
    [1.0, 4.0]
    """

    def __init__(self, step: str, is_tangled: bool = False) -> None:
        """A large part of a tangled program, where each variable affects many, goes to interior points."""
        self._step, self._is_tangled = step, is_tangled
        self._variables = [np.empty((3, 0))]  # cost, lower, upper
        self._rows = [np.empty((2, 0))]  # lower, upper
        self._terms: list[tuple[Ints, Ints, Floats]] = [(np.empty(0, int), np.empty(0, int), np.empty(0))]
        self._shape = (0, 0)
        self._parts: list[_Part] = []

    def variables(
        self, cost: ArrayLike, upper: ArrayLike = np.inf, lower: ArrayLike = 0.0, where: ArrayLike = True
    ) -> Ints:
        return _append(self._variables, (cost, lower, upper), np.logical_and(where, np.greater(upper, lower)))

    def rows(self, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf, where: ArrayLike = True) -> Ints:
        return _append(self._rows, (lower, upper), where)

    def equations(self, total: ArrayLike, where: ArrayLike = True) -> Ints:
        return self.rows(total, total, where)

    def add(self, rows: Ints, variables: Ints, factor: ArrayLike = 1.0) -> None:
        """Add factor × variable to each row."""
        rows, variables, factors = np.broadcast_arrays(rows, variables, np.asarray(factor, float))
        kept = (rows != ABSENT) & (variables != ABSENT) & (np.abs(factors) > 1e-8)
        self._terms.append((rows[kept], variables[kept], factors[kept]))

    def solve(self) -> Solution:
        """Raises SolveError if HiGHS finds no answer, or takes longer than SECONDS_A_PROGRAM."""
        variables, rows = np.hstack(self._variables), np.hstack(self._rows)
        row, column, factor = map(np.concatenate, zip(*self._terms, strict=True))
        matrix = sparse.csc_array((factor, (row, column)), shape=(rows.shape[1], variables.shape[1]))
        self._shape, parts = matrix.shape, _independent_parts(matrix)
        self._parts = [
            _Part(r, c, _loaded(matrix if len(parts) == 1 else matrix[:, c][r], variables[:, c], rows[:, r]))
            for r, c in parts
            if len(c)
        ]
        for part in self._parts:
            for option, value in (
                _INTERIOR.items() if self._is_tangled and len(part.rows) > MOST_SIMPLEX_ROWS else ()
            ):
                part.highs.setOptionValue(option, value)
        return self._run()

    def solve_again(self, variables: Ints, cost: Floats) -> Solution:
        """With new costs for these variables, starting from the last answer."""
        changed = np.full(self._shape[1] + 1, np.nan)
        changed[variables] = cost
        for _, columns, highs in self._parts:
            at = np.flatnonzero(~np.isnan(changed[columns])).astype(np.int32)
            highs.changeColsCost(len(at), at, changed[columns[at]])
        return self._run()

    def _run(self) -> Solution:
        solution = Solution(np.zeros(self._shape[1] + 1), np.zeros(self._shape[0] + 1))
        deadline = time.monotonic() + SECONDS_A_PROGRAM
        for done, (rows, columns, highs) in enumerate(self._parts):
            announce(self._step, done, len(self._parts))
            highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.0))
            highs.run()
            if highs.getModelStatus() not in (_STATUS.kOptimal, _STATUS.kTimeLimit):
                _run_with_care(highs)
            self._refuse_unsolved(highs)
            found = highs.getSolution()
            solution.values[columns], solution.duals[rows] = found.col_value, found.row_dual
        return solution

    def _refuse_unsolved(self, highs: Any) -> None:
        status = highs.getModelStatus()
        if status == _STATUS.kTimeLimit:
            raise SolveError(
                f"{self._step} was stopped at its limit of {SECONDS_A_PROGRAM:g} seconds, so there are no "
                "orders. Split the region, or remove links that are never used."
            )
        if status != _STATUS.kOptimal:
            raise SolveError(
                f"{self._step} failed, so there are no orders: HiGHS reports "
                f'"{highs.modelStatusToString(status)}". Look for a cost or a demand of an extreme size.'
            )


class _Part(NamedTuple):
    rows: Ints
    columns: Ints
    highs: Any


def _loaded(matrix: sparse.csc_array, variables: Floats, rows: Floats) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    height, width = matrix.shape
    by_column, minimize, continuous = 1, 1, np.zeros(width, np.int32)
    entries = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
    bounds = [np.ascontiguousarray(values) for values in (*variables, *rows)]
    highs.passModel(width, height, matrix.nnz, by_column, minimize, 0.0, *bounds, *entries, continuous)
    return highs


def _run_with_care(highs: Any) -> None:
    """Try once more, with the safeguards that `_OPTIONS` leaves out for speed."""
    if highs.getModelStatus() == _STATUS.kNotset:
        # HiGHS refuses to run if the caller's own code has started it with another number of threads.
        highspy.Highs.resetGlobalScheduler(True)
    else:
        highs.clearSolver()
        highs.setOptionValue("solver", "simplex")
        highs.setOptionValue("presolve", "on")
        highs.setOptionValue("simplex_scale_strategy", 2)
    highs.run()


def _append(blocks: list[Floats], fields: tuple[ArrayLike, ...], where: ArrayLike) -> Ints:
    present, *arrays = np.broadcast_arrays(np.asarray(where, bool), *fields)
    positions = np.full(present.shape, ABSENT)
    positions[present] = sum(block.shape[1] for block in blocks) + np.arange(np.count_nonzero(present))
    blocks.append(np.array([array[present] for array in arrays], float))
    return positions


def _independent_parts(matrix: sparse.csc_array) -> list[tuple[Ints, Ints]]:
    """The rows and columns of each batch. The simplex method's time grows faster than a program's size."""
    height, width = matrix.shape
    if height <= ROWS_A_PART:
        return [(np.arange(height), np.arange(width))]
    starts = np.concatenate([np.zeros(height, int), matrix.indptr])
    graph = sparse.csr_array((np.ones(matrix.nnz), matrix.indices, starts), shape=(height + width,) * 2)
    count, part = connected_components(graph, directed=False)
    sizes = np.bincount(part[:height], minlength=count)
    batch = ((np.cumsum(sizes) - sizes) // ROWS_A_PART)[part]
    return [
        (np.flatnonzero(batch[:height] == at), np.flatnonzero(batch[height:] == at))
        for at in np.unique(batch)
    ]
