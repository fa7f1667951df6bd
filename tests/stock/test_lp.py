import highspy
import numpy as np
import pytest

from bloodnet.errors import SolveError
from bloodnet.progress import listening
from bloodnet.stock.planner import lp
from bloodnet.stock.planner.lp import Program


def shops(count):
    """Each needs 5 units, and can buy up to 4 at a price of 2 and any more at its own number."""
    program = Program("Buying")
    bought = program.variables(np.column_stack([np.full(count, 2), 3 + np.arange(count)]), [4, np.inf])
    needs = program.rows(lower=np.full(count, 5))
    program.add(needs[:, None], bought)
    return program, bought, needs


def test_a_large_program_is_solved_in_parts_and_shows_progress():
    program, bought, needs = shops(3 * lp.ROWS_A_PART)
    heard = []
    with listening(lambda *step: heard.append(step)):
        solution = program.solve()
    assert heard == [("Buying", done, 3) for done in range(3)]
    assert (solution.values[bought] == [4, 1]).all()
    assert (solution.duals[needs] == 3 + np.arange(len(needs))).all()


def test_a_solve_stops_at_its_limit(monkeypatch):
    monkeypatch.setattr(lp, "SECONDS_A_PROGRAM", 0)
    with pytest.raises(SolveError, match="Buying was stopped at its limit of 0 seconds"):
        shops(500)[0].solve()


def test_a_program_with_no_answer_is_an_error():
    program, bought, _ = shops(1)
    program.add(program.rows(upper=1), bought)
    with pytest.raises(SolveError, match=r"Buying failed.*Infeasible"):
        program.solve()


def test_the_callers_own_use_of_highs_with_threads_does_no_harm():
    highspy.Highs.resetGlobalScheduler(True)
    other = highspy.Highs()
    other.silent()
    other.setOptionValue("threads", 2)
    other.minimize(other.addVariable(lb=1))
    program, bought, _ = shops(1)
    assert program.solve().values[bought].tolist() == [[4, 1]]
