"""Solves a `QuadraticProgram` from a nearby solution, by a semismooth Newton method on the prices.

At given prices each piece has a best flow, and Newton's method moves the prices until those flows balance.
A piece with no slope has no single best flow. So a small cost is added for moving away from its last flow,
and the whole is repeated until every piece is optimal. That is the proximal point method.
"""

from bisect import bisect_left

import numpy as np

from bloodnet.model.arrays import Floats
from bloodnet.solver.quadratic_program import Laplacian, QpSolution, QuadraticProgram

# These four are relative to the local flows and prices, so that small hospitals are solved as well as large.
_PROXIMAL_WEIGHT = 1e-6
_LEAST_PROXIMAL_WEIGHT = 1e-12
_BALANCE_TOLERANCE = 1e-12
_PROFIT_TOLERANCE = 1e-11
_MOST_ROUNDS = 25
_WEIGHT_RATIO = 100  # by which a proximal weight falls in one round

_TRIAL_LENGTHS = [16.0**power for power in range(8)]  # to bracket the line search
# A trial length is taken as it is if the share of `rate` lost is in this range.
_LEAST_RATE_LOST, _MOST_RATE_LOST = 0.9, 1.001

# An active-set guess pays where a step is this short, and a full step would free this many linear pieces.
_SHORT_STEP, _MANY_CHANGES = 0.5, 6
_ACTIVE_SET_STEPS = 5
_ACTIVE_SET_FLOOR = 1e-6  # on the matrix's diagonal, as a share of each node's flow over its price


@np.errstate(over="ignore", invalid="ignore")  # a distant start may overflow; it then does not converge
def newton(
    program: QuadraticProgram,
    laplacian: Laplacian,
    start: QpSolution,
    most_steps: int,
    first_weight: float = _PROXIMAL_WEIGHT,
) -> QpSolution:
    """The program's optimum, with each unused piece at exactly 0 and each full one at exactly its width.

    Each round finds the prices π at which these flows balance:

        x(π) = clip(x₀ + profit(x₀, π) / max(slope, w·price_scale/flow_scale), 0, width)

    x₀ is the flow after the round before, and w the proximal weight, which begins at `first_weight` and
    falls. If `most_steps` do not suffice, the result is the last one found, and is not `converged`.
    """
    balancer = _Balancer(program, laplacian, most_steps)
    flow, price = start.flow, start.price
    profit, price_scale = program.profit(flow, price), program.price_scale(price)
    proximal_weight = np.full(len(flow), first_weight)
    rounding = 1e-14 * np.abs(program.cost)
    for rounds_done in range(_MOST_ROUNDS):
        least_slope = proximal_weight * price_scale / program.flow_scale(flow)
        flow_per_price = 1 / np.maximum(least_slope, program.slope)
        flow, price, balanced = balancer.balance(flow + flow_per_price * profit, price, flow_per_price)
        if not balanced:
            break
        profit, price_scale = program.profit(flow, price), program.price_scale(price)
        can_move = np.where(profit > 0, flow < program.width, flow > 0)
        not_optimal = can_move & (np.abs(profit) > _PROFIT_TOLERANCE * price_scale + rounding)
        if not not_optimal.any():
            return QpSolution(balancer.onto_bounds(flow), price, converged=True)
        ceiling = max(first_weight / _WEIGHT_RATIO ** (rounds_done + 1), _PROXIMAL_WEIGHT)
        proximal_weight = np.minimum(proximal_weight, ceiling)
        if rounds_done:  # these flows are moving to a slightly cheaper route, and too slowly
            proximal_weight[not_optimal] = np.maximum(
                proximal_weight[not_optimal] / _WEIGHT_RATIO, _LEAST_PROXIMAL_WEIGHT
            )
    is_finite = np.isfinite(flow.sum() + price.sum())
    return QpSolution(flow, price) if is_finite else QpSolution(start.flow, start.price)


class _Balancer:
    """Takes the Newton steps that make the flows balance. All its calls share one budget of steps."""

    def __init__(self, program: QuadraticProgram, laplacian: Laplacian, most_steps: int) -> None:
        self._program, self._laplacian, self._steps_left = program, laplacian, most_steps
        self._entries = laplacian.entries(program)
        self._least_tolerance = _BALANCE_TOLERANCE * (
            np.abs(program.required_balance) + 1e-3 * program.flow_floor
        )
        self._tolerance = self._least_tolerance

    def balance(self, unclipped_flow: Floats, price: Floats, flow_per_price: Floats) -> QpSolution:
        """Move the prices by Δ until the flows below balance:

            clip(unclipped_flow + flow_per_price·price_difference(Δ), 0, width)

        `unclipped_flow` is what each piece would carry at `price` if it had no bounds. It is moved along
        with the prices: working it out afresh would multiply their rounding by `flow_per_price`.
        """
        program, damping, may_guess = self._program, 0.0, self._program.is_large
        while True:
            flow = np.minimum(np.maximum(unclipped_flow, 0.0), program.width)
            outflow = program.outflow(flow)
            excess = program.inflow(flow) - outflow - program.required_balance
            excess[program.outside] = 0.0
            self._tolerance = _BALANCE_TOLERANCE * outflow + self._least_tolerance
            excess *= np.abs(excess) > self._tolerance
            if not (unbalanced := excess.any()) or self._steps_left <= 0:
                return QpSolution(flow, price, converged=not unbalanced)
            self._steps_left -= 1

            price_size = np.maximum(np.abs(price), program.price_floor)
            # Without it, the matrix is singular wherever only pieces on their bounds lead to the outside.
            diagonal_floor = self._tolerance / price_size
            within_bounds = flow_per_price * (flow == unclipped_flow)
            move = self._price_move(
                excess, within_bounds, diagonal_floor, np.abs(excess) / price_size, damping
            )
            rate = -float((move * excess).sum())
            if not 0 < rate < np.inf:
                damping = 1.0
                continue
            price_difference = program.price_difference(move)
            flow_move = flow_per_price * price_difference
            curvature = float((diagonal_floor * move * move).sum())
            length = _line_search(
                unclipped_flow, flow, flow_move, program.width, price_difference, rate, curvature
            )
            if may_guess and length < _SHORT_STEP:
                after = np.clip(unclipped_flow + flow_move, 0.0, program.width)
                would_free = (after != flow) & (within_bounds == 0) & (program.slope == 0)
                may_guess = int(would_free.sum()) < _MANY_CHANGES
                if not may_guess:
                    unclipped_flow, price, steps = _active_set_guess(
                        program, self._laplacian, unclipped_flow, price, flow_per_price
                    )
                    self._steps_left -= steps
                    continue
            unclipped_flow, price = unclipped_flow + length * flow_move, price + length * move

    def _price_move(
        self,
        excess: Floats,
        flow_per_price: Floats,
        diagonal_floor: Floats,
        excess_per_price: Floats,
        damping: float,
    ) -> Floats:
        """The Newton step: the Δ for which hessian·Δ = −excess."""
        coupling, diagonal = self._program.hessian(flow_per_price, diagonal_floor)
        # Where every flow is on a bound, nothing says how far to move. The price then moves by its own size.
        diagonal += excess_per_price * np.where(diagonal > diagonal_floor, damping, 1.0)
        self._laplacian.factorize(self._entries, coupling, diagonal)
        return self._laplacian.solve(-excess)

    def onto_bounds(self, flow: Floats) -> Floats:
        """Put each flow that rounding has left beside a bound onto that bound."""
        program = self._program
        facility = np.where(program.head == program.outside, program.tail, program.head)
        rounding_tolerance, room = 4 * self._tolerance[facility], program.width - flow
        nearer_bound = np.where(flow < room, 0.0, program.width)
        return np.where(np.minimum(flow, room) > rounding_tolerance, flow, nearer_bound)


def _line_search(
    unclipped_flow: Floats,
    flow: Floats,
    flow_move: Floats,
    width: Floats,
    price_difference: Floats,
    rate: float,
    curvature: float,
) -> float:
    """Exact line search: the step length t at which the dual objective stops rising. It solves

        rate = t·curvature + Σ price_difference·(clip(unclipped_flow + t·flow_move, 0, width) − flow)

    `rate` is the dual objective's derivative at t = 0. `price_difference` and `flow_move` are each piece's
    changes in a full step. The right side is linear between the lengths at which a piece meets a bound.
    Below, one piece starts to fill at t = 0.25:

    >>> one = np.ones(1)
    >>> _line_search(-one, 0 * one, 4 * one, 9 * one, price_difference=one, rate=2.0, curvature=0.0)
    0.75
    """
    # Measured from the present flow, or a small change in a large flow would be lost in rounding.
    past_bound, least, most = unclipped_flow - flow, -flow, width - flow
    for longest in _TRIAL_LENGTHS:
        change = np.minimum(np.maximum(past_bound + longest * flow_move, least), most)
        rate_lost = price_difference * change
        if (total := rate_lost.sum() + longest * curvature) >= _LEAST_RATE_LOST * rate:
            break
    else:
        return 1.0
    if total <= _MOST_RATE_LOST * rate:
        return longest

    meeting_a_bound = np.flatnonzero((change != 0) & (change != longest * flow_move))
    rate_lost[meeting_a_bound] = 0.0
    lost_per_length = rate_lost.sum() / longest + curvature
    past_bound, least, most, flow_move, price_difference = (
        values[meeting_a_bound] for values in (past_bound, least, most, flow_move, price_difference)
    )

    def rate_lost_at(length: float) -> float:
        moved = np.minimum(np.maximum(past_bound + length * flow_move, least), most)
        return float(lost_per_length * length + (price_difference * moved).sum())

    lengths = np.concatenate([(least - past_bound) / flow_move, (most - past_bound) / flow_move])
    lengths = np.concatenate([[0.0], np.sort(lengths[(lengths > 0) & (lengths < longest)]), [longest]])
    after = bisect_left(lengths, rate, 1, len(lengths) - 1, key=rate_lost_at)
    around = lengths[after - 1 : after + 1]
    return float(np.interp(rate, [rate_lost_at(length) for length in around], around))


def _active_set_guess(
    program: QuadraticProgram,
    laplacian: Laplacian,
    unclipped_flow: Floats,
    price: Floats,
    flow_per_price: Floats,
) -> tuple[Floats, Floats, int]:
    """Unclipped flows and prices that are likely to be nearer to balance, and the number of steps taken.

    A line search stops at about the first piece with no slope that comes into use, anywhere in the network.
    After a change to every demand of a large network, that takes hundreds of steps. The primal-dual active
    set method lets each part of the network go as far as it can by itself. It may cycle, so its result is
    only a guess, from which the line searches go on.

    Each step holds some pieces on their bounds, and finds the prices that balance the nodes if the others
    have no bounds. A piece that then breaks a bound is held on it, and a held piece that would move is freed.
    The guess is the step that had the fewest such changes, or the start if they did not fall by half.
    """
    entries, is_open = laplacian.entries(program), program.width > 0
    has_no_slope = flow_per_price * program.slope < 1e-3
    flow = np.clip(unclipped_flow, 0.0, program.width)
    free = is_open & (flow == unclipped_flow)
    through = np.maximum(program.outflow(flow), program.flow_floor)
    floor = _ACTIVE_SET_FLOOR * through / np.maximum(np.abs(price), program.price_floor)
    best, changes = (unclipped_flow, price), list[int]()
    while len(changes) < _ACTIVE_SET_STEPS:
        flow = np.where(free, unclipped_flow, flow)
        laplacian.factorize(entries, *program.hessian(flow_per_price * free, floor))
        move = laplacian.solve(-program.excess(flow))
        flow_move = flow_per_price * program.price_difference(move)
        wanted = unclipped_flow + flow_move
        to_hold = free & ((wanted < 0) | (wanted > program.width))
        to_free = is_open & ~free & np.where(flow > 0, wanted < program.width, wanted > 0)

        # Freeing several pieces with no slope in one component would close cycles, so only the first is.
        if len(entering := np.flatnonzero(to_free & has_no_slope)):
            component = program.components(free & has_no_slope)
            gap = flow[entering] - unclipped_flow[entering]
            is_past_bound = np.where(flow[entering] > 0, gap >= 0, gap <= 0)
            length = np.divide(gap, flow_move[entering], np.zeros(len(gap)), where=~is_past_bound)
            tail, head = program.tail[entering], program.head[entering]
            moving = component[np.where(np.abs(move[tail]) > np.abs(move[head]), tail, head)]
            shortest = np.ones(len(price))
            np.minimum.at(shortest, moving, length)
            to_free[entering[length > shortest[moving]]] = False
            move *= shortest[component]
            flow_move = flow_per_price * program.price_difference(move)

        flow = np.where(to_hold, np.clip(wanted, 0.0, program.width), flow)
        free = (free & ~to_hold) | to_free
        unclipped_flow, price = unclipped_flow + flow_move, price + move
        changes.append(int(to_hold.sum() + to_free.sum()))
        if changes[-1] <= min(changes[0] / 2, *changes):
            best = unclipped_flow, price
        if not 0 < changes[-1] <= 2 * changes[0]:
            break
    return *best, len(changes)
