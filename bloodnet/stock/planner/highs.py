"""One linear program in HiGHS, solved so that Ctrl-C, a deadline and the caller's own use of HiGHS all work.

Each solve runs in a thread of its own, for two reasons. Python hears a signal only between its own steps, and
a solve is one step. And HiGHS keeps a pool of workers for each thread that calls it, and refuses a model that
asks for a pool of another size. So the pool of the caller's thread is never made, used or reset.
"""

import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from bloodnet.model.arrays import Flags, Floats, Ints
from bloodnet.stock.planner.params import WHOLE_GAP

Status = highspy.HighsModelStatus
_CALLBACKS = highspy.cb.HighsCallbackType

# Answers of equal cost differ by method and by the number of threads, so both are fixed.
_OPTIONS = {
    "output_flag": False,
    "solver": "simplex",
    "threads": 1,
    "presolve": "off",
    "simplex_scale_strategy": 0,  # none
    "simplex_dual_edge_weight_strategy": 1,  # Devex
}
_INTERIOR_POINT = {"solver": "ipm", "presolve": "on", "run_crossover": "choose"}
_TO_A_BASIS: dict[str, object] = {"run_crossover": "on"}  # later solves can start only from one
# The last answer is still possible at other costs, and so HiGHS may choose the primal method.
_FROM_LAST_ANSWER: dict[str, object] = {"solver": "simplex", "simplex_strategy": 0}
_WHOLE_NUMBERS = {"solver": "choose", "presolve": "on", "mip_rel_gap": 0.0, "mip_abs_gap": WHOLE_GAP}
# What `_OPTIONS` leaves out for speed.
_SAFEGUARDS = {"solver": "simplex", "presolve": "on", "simplex_scale_strategy": 2}
_WHOLE_SAFEGUARDS = {"presolve": "off", "simplex_scale_strategy": 2}
_SECONDS_A_WAIT = 0.1  # on Windows, Ctrl-C does not end a wait


class HighsModel:
    """`variables` is [cost, lower and upper, variable], and `rows` is [lower and upper, row]."""

    def __init__(
        self, matrix: sparse.csc_array, variables: Floats, rows: Floats, is_whole: Flags, interior_point: bool
    ) -> None:
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs, self._is_solved = highs, False
        self._safeguards = _WHOLE_SAFEGUARDS if is_whole.any() else _SAFEGUARDS
        self._set(
            _OPTIONS | (_WHOLE_NUMBERS if is_whole.any() else _INTERIOR_POINT if interior_point else {})
        )
        height, width = matrix.shape
        by_column, minimize, kinds = 1, 1, is_whole.astype(np.int32)
        entries = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        bounds = [np.ascontiguousarray(values) for values in (*variables, *rows)]
        highs.passModel(width, height, matrix.nnz, by_column, minimize, 0.0, *bounds, *entries, kinds)

    def keep_a_basis(self) -> None:
        self._set(_TO_A_BASIS)

    def change_costs(self, variables: Ints, cost: Floats) -> None:
        self._set(_FROM_LAST_ANSWER)
        self._is_solved = False
        self._highs.changeColsCost(len(variables), variables.astype(np.int32), cost)

    def fix_at_zero(self, variables: Ints) -> None:
        zeros = np.zeros(len(variables))
        self._is_solved &= not len(variables)
        self._highs.changeColsBounds(len(variables), variables.astype(np.int32), zeros, zeros)

    @contextmanager
    def keeping_basis(self) -> Iterator[None]:
        """Once the costs have been put back, the next solve starts from the same answer as before."""
        basis = self._highs.getBasis()
        yield
        if not self._is_solved:
            self._highs.setBasis(basis)

    def solve(self, deadline: float) -> Status:
        """Start from the last answer, if any. `deadline` is by `time.monotonic`."""
        if self._is_solved:  # the interior point method would do it all again
            return Status.kOptimal
        self._run(deadline)
        if self._highs.getModelStatus() not in (Status.kOptimal, Status.kTimeLimit):
            self._highs.clearSolver()
            self._set(self._safeguards)
            self._run(deadline)
        status: Status = self._highs.getModelStatus()
        self._is_solved = status == Status.kOptimal
        return status

    def status_text(self) -> str:
        return str(self._highs.modelStatusToString(self._highs.getModelStatus()))

    def values_and_duals(self) -> tuple[list[float], list[float], list[float]]:
        found = self._highs.getSolution()
        return found.col_value, found.row_dual, found.col_dual

    def _set(self, options: dict[str, object]) -> None:
        for option, value in options.items():
            self._highs.setOptionValue(option, value)

    def _run(self, deadline: float) -> None:
        # The limit is held against the time of all this model's solves together.
        self._set({"time_limit": self._highs.getRunTime() + max(deadline - time.monotonic(), 0.0)})
        _run_in_own_thread(self._highs)


def _run_in_own_thread(highs: Any) -> None:
    """Whatever ends the wait, such as Ctrl-C, stops HiGHS before it is raised.

    highspy's own `HandleKeyboardInterrupt` would print, swallow the interrupt, and allow one solve at a time.
    """
    finished, is_stopped = Future[None](), threading.Event()

    def run() -> None:
        if finished.set_running_or_notify_cancel():
            try:
                highs.run()
            except BaseException as error:
                finished.set_exception(error)
            else:
                finished.set_result(None)

    def answer_callback(_kind: object, _message: str, _output: object, answer: Any, _data: object) -> None:
        answer.user_interrupt = is_stopped.is_set()

    # Only the main thread hears signals. In a daemon thread, a callback could abort Python as it exits.
    is_main = threading.current_thread() is threading.main_thread()
    highs.setCallback(answer_callback, None)
    for kind in (
        _CALLBACKS.kCallbackSimplexInterrupt,
        _CALLBACKS.kCallbackIpmInterrupt,
        _CALLBACKS.kCallbackMipInterrupt,
    ):
        (highs.startCallback if is_main else highs.stopCallback)(kind)
    try:
        threading.Thread(target=run, name="HiGHS").start()
        while not wait([finished], _SECONDS_A_WAIT).done:
            pass
    except BaseException:
        is_stopped.set()
        highs.setOptionValue("time_limit", 0.0)  # presolve makes no callback, but does look at the clock
        if not finished.cancel():
            wait([finished])
        raise
    finished.result()
