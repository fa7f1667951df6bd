"""Whether a session that has a fixed cost, and is ordered today, is opened.

The supply program spreads each fixed cost over donors. Here it is solved again, with whole ones.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats, Ints
from bloodnet.stock.fixed_costs import Charge
from bloodnet.stock.planner.lp import ABSENT, Program, Solution
from bloodnet.stock.planner.params import MOST_SESSION_ROUNDS, TOLERANCE
from bloodnet.stock.planner.sessions import Sessions


class _Opening(NamedTuple):
    """One fixed cost on one day, that some order of today would incur."""

    cost: float
    spread: Floats  # [variable]: its part of their cost
    variables: Ints  # all that would share it
    ordered: Ints  # those of them that are ordered today

    def is_used(self, solution: Solution) -> bool:
        return bool(solution.values[self.ordered].sum() >= 0.5)

    def unpaid(self, solution: Solution) -> float:
        """What the solution's cost leaves out."""
        return float(self.is_used(solution) * (self.cost - self.spread @ solution.values[self.variables]))


def open_sessions(program: Program, blocks: Sequence[Sessions], solution: Solution) -> Solution:
    """Each pays its whole fixed cost, or is closed.

    A full session pays already, and an empty one is as good as closed. One that is part full is tried open,
    closed, and closed with no other opening in its place. It is opened if that costs least. Parts of the
    program that share nothing each decide on one in the same solves. The last round takes all that are left.
    """
    undecided, closing = _openings(blocks), max(each.offer.firm_priority for each in blocks)
    if not undecided:
        return solution
    solution, part = _with_larger_later_sessions(program, blocks, solution), program.independent_parts()

    costs = partial(_changed_costs, program, closing)

    def whole_cost(opened: Sequence[_Opening], closed: Sequence[_Opening]) -> Floats:
        """[part]."""
        trial = program.what_if(*costs(opened, closed))
        total = np.bincount(part, trial.costs).astype(float)
        for each in undecided:
            is_open = any(each is other for other in opened)
            total[part[each.ordered[0]]] += each.cost if is_open else each.unpaid(trial)
        return total

    for rounds_left in reversed(range(MOST_SESSION_ROUNDS)):
        tried = [each for each in undecided if each.unpaid(solution) > TOLERANCE * each.cost]
        if rounds_left:  # the fullest of each part
            tried.sort(key=lambda each: -each.unpaid(solution) / each.cost)
            tried = list({part[each.ordered[0]]: each for each in tried}.values())
        if not tried:
            break
        parts = part[[each.ordered[0] for each in tried]]
        unused = [each for each in undecided if not each.is_used(solution) and part[each.ordered[0]] in parts]
        if_closed = whole_cost([], [*tried, *unused])
        if unused and rounds_left:
            if_closed = np.minimum(if_closed, whole_cost([], tried))
        pays = (whole_cost(tried, unused) < if_closed)[parts]
        program.change_costs(
            *costs(compress(tried, pays), [*compress(tried, ~pays), *unused * (not rounds_left)])
        )
        undecided = [each for each in undecided if not any(each is other for other in tried)]
        solution = program.solve_again()
    return solution


def _changed_costs(
    program: Program, closing: float, opened: Iterable[_Opening], closed: Iterable[_Opening]
) -> tuple[Ints, Floats]:
    """The variables, and their costs. `closing` is what a donor costs at a closed session."""
    added = np.zeros(len(program.costs))
    for each in opened:
        added[each.variables] -= each.spread
    for each in closed:
        added[each.ordered] = closing
    return np.flatnonzero(added), (program.costs + added)[added != 0]


def _with_larger_later_sessions(program: Program, blocks: Sequence[Sessions], solution: Solution) -> Solution:
    """Later sessions are taken to be as large as today's, if that is larger than usual.

    Or else their donors would look dearer than today's, and each morning would book far too many.
    """
    added = np.zeros(len(program.costs))
    for block in blocks:
        costs, route = block.offer.session_costs, np.arange(len(block.variable))
        ordered = route, block.offer.data.routes.notice
        size = costs.of_routes.T @ (solution.values[block.variable[ordered]] * ~block.is_firm[ordered])
        cheaper = costs.cost / costs.size - costs.cost / np.maximum(size, costs.size)
        np.subtract.at(
            added, block.variable, block.share * (costs.of_routes @ (cheaper[:, None] * block.is_later))
        )
    if not len(changed := np.flatnonzero(added[:ABSENT] < -TOLERANCE)):
        return solution
    program.change_costs(changed, (program.costs + added)[changed])
    return program.solve_again()


def _openings(blocks: Sequence[Sessions]) -> list[_Opening]:
    """An ordered day is a time bucket of its own."""
    sharing: dict[tuple[Charge, int], list[tuple[float, int, bool]]] = defaultdict(list)
    for block in blocks:
        costs, notice = block.offer.session_costs, block.offer.data.routes.notice
        days = np.unique(notice).tolist()
        for route, charge in zip(*costs.of_routes.nonzero(), strict=True):
            for day in days:
                if block.is_unpaid[charge, day] and (variable := block.variable[route, day]) != ABSENT:
                    member = block.spread[charge, day], variable, notice[route] == day
                    sharing[costs.charges[charge], day].append(member)
    openings = []
    for (shared, _), members in sharing.items():
        spread, variables, is_ordered = map(np.array, zip(*members, strict=True))
        if is_ordered.any():
            openings.append(_Opening(shared.cost, spread, variables, variables[is_ordered]))
    return openings
