"""Newton's method on the prices, from a nearby solution.

At given prices each piece has a best flow, and Newton's method moves the prices until those flows balance.
A piece with no slope has no single best flow. So a small cost is added for moving away from its last flow,
and the whole is repeated until no piece wants to move any more. That is the proximal point method.
"""

import numpy as np

from bloodnet.model.arrays import Floats
from bloodnet.solver.active_set import guess_balance
from bloodnet.solver.laplacian import Laplacian
from bloodnet.solver.line_search import best_length
from bloodnet.solver.program import Program, Solution

# All are relative to the flows and prices at the place, so that small hospitals are solved as well as large.
_PROXIMAL_WEIGHT = 1e-6
_LEAST_PROXIMAL_WEIGHT = 1e-12
_BALANCE_TOLERANCE = 1e-12
_PROFIT_TOLERANCE = 1e-11
_MOST_ROUNDS = 25
# A guess is worth its cost where a step stops early, and a whole one would start this many linear pieces.
_MANY_CHANGES = 6


@np.errstate(over="ignore", invalid="ignore")  # a distant start may overflow; it then does not converge
def newton(
    program: Program,
    laplacian: Laplacian,
    start: Solution,
    most_steps: int,
    first_weight: float = _PROXIMAL_WEIGHT,
) -> Solution:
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
    for done in range(_MOST_ROUNDS):
        least_slope = proximal_weight * price_scale / program.flow_scale(flow)
        flow_per_reward = 1 / np.maximum(least_slope, program.slope)
        flow, price, balanced = balancer.balance(flow + flow_per_reward * profit, price, flow_per_reward)
        if not balanced:
            break
        profit, price_scale = program.profit(flow, price), program.price_scale(price)
        can_move = np.where(profit > 0, flow < program.width, flow > 0)
        not_optimal = can_move & (np.abs(profit) > _PROFIT_TOLERANCE * price_scale + rounding)
        if not not_optimal.any():
            return Solution(balancer.onto_bounds(flow), price, converged=True)
        proximal_weight = np.minimum(proximal_weight, max(first_weight / 100 ** (done + 1), _PROXIMAL_WEIGHT))
        if done:  # these flows are moving to a slightly cheaper route, and too slowly
            proximal_weight[not_optimal] = np.maximum(
                proximal_weight[not_optimal] / 100, _LEAST_PROXIMAL_WEIGHT
            )
    is_finite = np.isfinite(flow.sum() + price.sum())
    return Solution(flow, price) if is_finite else Solution(start.flow, start.price)


class _Balancer:
    """Finds prices at which the flows balance, within one budget of steps for all its calls."""

    def __init__(self, program: Program, laplacian: Laplacian, most_steps: int) -> None:
        self._program, self._laplacian, self._steps_left = program, laplacian, most_steps
        self._entries = laplacian.entries(program)
        self._least_tolerance = _BALANCE_TOLERANCE * (
            np.abs(program.required_balance) + 1e-3 * program.least_flow
        )
        self._tolerance = self._least_tolerance

    def balance(self, unclipped_flow: Floats, price: Floats, flow_per_reward: Floats) -> Solution:
        """Move the prices by Δ until the flows clip(unclipped_flow + flow_per_reward·reward(Δ)) balance.

        `unclipped_flow` is what each piece would carry at `price` if it had no bounds. It is moved along
        with the prices: working it out afresh would multiply their rounding by `flow_per_reward`.
        """
        program, damping, may_guess = self._program, 0.0, self._program.is_large
        while True:
            flow = np.minimum(np.maximum(unclipped_flow, 0.0), program.width)
            leaves = program.leaves(flow)
            excess = program.arrives(flow) - leaves - program.required_balance
            excess[program.outside] = 0.0
            self._tolerance = _BALANCE_TOLERANCE * leaves + self._least_tolerance
            excess *= np.abs(excess) > self._tolerance
            if not (unbalanced := excess.any()) or self._steps_left <= 0:
                return Solution(flow, price, converged=not unbalanced)
            self._steps_left -= 1

            price_size = np.maximum(np.abs(price), program.least_price)
            # Without it, the matrix is singular wherever only pieces on their bounds lead to the outside.
            diagonal_floor = self._tolerance / price_size
            within_bounds = flow_per_reward * (flow == unclipped_flow)
            move = self._price_move(
                excess, within_bounds, diagonal_floor, np.abs(excess) / price_size, damping
            )
            rate = -float((move * excess).sum())
            if not 0 < rate < np.inf:
                damping = 1.0
                continue
            reward = program.reward(move)
            flow_move = flow_per_reward * reward
            curvature = float((diagonal_floor * move * move).sum())
            length = best_length(unclipped_flow, flow, flow_move, program.width, reward, rate, curvature)
            if may_guess and length < 0.5:
                after = np.clip(unclipped_flow + flow_move, 0.0, program.width)
                would_start = (after != flow) & (within_bounds == 0) & (program.slope == 0)
                may_guess = int(would_start.sum()) < _MANY_CHANGES
                if not may_guess:
                    unclipped_flow, price, steps = guess_balance(
                        program, self._laplacian, unclipped_flow, price, flow_per_reward
                    )
                    self._steps_left -= steps
                    continue
            unclipped_flow, price = unclipped_flow + length * flow_move, price + length * move

    def _price_move(
        self,
        excess: Floats,
        flow_per_reward: Floats,
        diagonal_floor: Floats,
        excess_per_price: Floats,
        damping: float,
    ) -> Floats:
        """The Newton step: the Δ for which hessian·Δ = −excess."""
        coupling, diagonal = self._program.hessian(flow_per_reward, diagonal_floor)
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
