import _thread
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

from bloodnet.errors import SolveError
from bloodnet.progress import listening
from bloodnet.stock.planner import lp
from bloodnet.stock.planner.highs import Status
from bloodnet.stock.planner.lp import Program
from tests.processes import wait_for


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


def test_only_the_part_that_has_changed_is_solved_again(monkeypatch):
    program, bought, _ = shops(3 * lp.ROWS_A_PART)
    before, solves, run = program.solve(), [], highspy.Highs.run
    monkeypatch.setattr(highspy.Highs, "run", lambda highs: solves.append(highs) or run(highs))
    dearer = program.what_if(bought[0, :1], 10)  # all 5 are then bought at 3, in place of 4 × 2 + 3
    assert (len(solves), dearer.cost - before.cost) == (1, pytest.approx(4))
    assert program.solve_again().values == pytest.approx(before.values)
    assert len(solves) == 2


def test_a_solve_stops_at_its_limit(monkeypatch):
    monkeypatch.setattr(lp, "SECONDS_A_PROGRAM", 0)
    with pytest.raises(SolveError, match="Buying was stopped at its limit of 0 seconds"):
        shops(500)[0].solve()


def test_a_program_with_no_answer_is_an_error():
    program, bought, _ = shops(1)
    program.add(program.rows(upper=1), bought)
    with pytest.raises(SolveError, match=r"Buying failed.*Infeasible"):
        program.solve()


def test_a_second_solve_has_the_whole_limit_again(monkeypatch):
    clocks, run = [], highspy.Highs.run

    def watched(highs):
        clocks.append((highs.getRunTime(), highs.getOptionValue("time_limit")[1]))
        return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", watched)
    monkeypatch.setattr(time, "monotonic", lambda: 0.0)
    program, bought, _ = shops(500)
    program.solve()
    program.change_costs(bought[:, 0], 1e4)
    assert (program.solve_again().values[bought] == [0, 5]).all()
    used, limit = clocks[1]
    assert used > 0
    assert limit == used + lp.SECONDS_A_PROGRAM


@pytest.mark.parametrize("currency", [1e-12, 1, 1e21])
def test_values_and_duals_in_any_currency(currency):
    program = Program("Buying", cost_scale=currency)
    bought, needs = program.variables(np.array([3, 2]) * currency, 4), program.rows(lower=5)
    program.add(needs, bought)
    solution = program.solve()
    assert solution.values[bought].tolist() == [1, 4]
    assert solution.duals[needs] == 3 * currency
    program.change_costs(bought[:1], currency)
    assert program.solve_again().values[bought].tolist() == [4, 1]


def own_model_is_solved(threads):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.minimize(highs.addVariable(lb=1))
    return highs.getModelStatus() == Status.kOptimal


def test_the_callers_own_pool_of_threads_is_left_as_it_was():
    highspy.Highs.resetGlobalScheduler(True)
    shops(1)[0].solve()
    assert own_model_is_solved(threads=3)
    program, bought, _ = shops(1)
    assert program.solve().values[bought].tolist() == [[4, 1]]
    program.add(program.rows(upper=1), bought)
    with pytest.raises(SolveError):
        program.solve()
    # HiGHS refuses another size only while the first pool stands.
    assert not own_model_is_solved(threads=2)
    assert own_model_is_solved(threads=3)
    highspy.Highs.resetGlobalScheduler(True)


def test_two_threads_solve_at_once(monkeypatch):
    both, run = threading.Barrier(2, timeout=60), highspy.Highs.run
    monkeypatch.setattr(highspy.Highs, "run", lambda highs: (both.wait(), run(highs)))

    def units_bought(count):
        return shops(count)[0].solve().values.sum()

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(units_bought, [300, 700])) == [5 * 300, 5 * 700]


@pytest.mark.parametrize("use_interior_point", [False, True])
def test_ctrl_c_stops_highs_and_is_then_raised(use_interior_point, monkeypatch, request):
    ended, run = [], highspy.Highs.run

    def interrupted(highs):
        _thread.interrupt_main()
        wait_for(lambda: highs.getOptionValue("time_limit")[1] == 0)  # which stops a presolve
        highs.setOptionValue("time_limit", np.inf)
        run(highs)
        ended.append(highs.getModelStatus())

    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    monkeypatch.setattr(highspy.Highs, "run", interrupted)
    monkeypatch.setattr(lp, "MOST_SIMPLEX_ROWS", 0)
    program, random = Program("Mixing", use_interior_point=use_interior_point), np.random.default_rng(0)
    program.add(program.rows(np.ones((40, 1))), program.variables(random.random(60)), random.random((40, 60)))
    with pytest.raises(KeyboardInterrupt):
        program.solve()
    assert ended == [Status.kInterrupt]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
