"""Newton's method on the prices, from a nearby solution.

At given prices each piece has a best flow; Newton moves the prices until those flows balance. A flat piece
has no single best flow, so a weak spring holds it to its last one, and the whole is repeated until the
springs are slack (the proximal point method). Flows end exactly on their bounds.
"""

import numpy as np

from bloodnet.model.arrays import Floats
from bloodnet.solver.laplacian import Laplacian
from bloodnet.solver.line_search import best_length
from bloodnet.solver.program import Program, Solution

# All are relative to the flows and prices at the place, so that small hospitals are solved as well as large.
_SPRING = 1e-6
_WEAKEST_SPRING = 1e-12
_BALANCED = 1e-12
_SLACK = 1e-11
_MOST_TURNS = 25


@np.errstate(over="ignore", invalid="ignore")  # a start from afar may overflow; it then does not converge
def newton(
    program: Program, laplacian: Laplacian, start: Solution, most_steps: int, spring: float = _SPRING
) -> Solution:
    balancer = _Balancer(program, laplacian, most_steps)
    x, price = start.x, start.price
    profit, price_scale = program.profit(x, price), program.price_scale(price)
    stiffness = np.full(len(x), spring)
    rounding = 1e-14 * np.abs(program.cost)
    for turn in range(_MOST_TURNS):
        give = 1 / np.maximum(stiffness * price_scale / program.flow_scale(x), program.slope)
        x, price, balanced = balancer.balance(x + give * profit, price, give)
        if not balanced:
            break
        profit, price_scale = program.profit(x, price), program.price_scale(price)
        taut = (np.abs(profit) > _SLACK * price_scale + rounding) & np.where(
            profit > 0, x < program.width, x > 0
        )
        if not taut.any():
            return Solution(balancer.onto_bounds(x), price, converged=True)
        stiffness = np.minimum(stiffness, max(spring / 100 ** (turn + 1), _SPRING))
        if turn:  # still creeping toward a slightly cheaper route
            stiffness[taut] = np.maximum(stiffness[taut] / 100, _WEAKEST_SPRING)
    return Solution(x, price) if np.isfinite(x.sum() + price.sum()) else Solution(start.x, start.price)


class _Balancer:
    """Finds prices at which the flows balance, within one budget of steps for all its calls."""

    def __init__(self, program: Program, laplacian: Laplacian, most_steps: int) -> None:
        self._program, self._laplacian, self._steps_left = program, laplacian, most_steps
        self._slots = laplacian.slots(program)
        self._least_tolerance = _BALANCED * (np.abs(program.kept) + 1e-3 * program.least_flow)
        self._tolerance = self._least_tolerance

    def balance(self, aim: Floats, price: Floats, give: Floats) -> Solution:
        """`aim` is each piece's flow but for its bounds, and `give` how much that rises with its reward.

        The aim is moved along with the prices. Deriving it afresh would magnify their rounding by `give`.
        """
        program, damping = self._program, 0.0
        while True:
            x = np.minimum(np.maximum(aim, 0.0), program.width)
            leaves = program.leaves(x)
            excess = program.arrives(x) - leaves - program.kept
            excess[-1] = 0.0
            self._tolerance = _BALANCED * leaves + self._least_tolerance
            excess *= np.abs(excess) > self._tolerance
            if not (unbalanced := excess.any()) or not self._steps_left:
                return Solution(x, price, converged=not unbalanced)
            self._steps_left -= 1

            size = np.maximum(np.abs(price), program.least_price)
            # A part that no free piece ties to the ground still has its rounding to shed: this lets it.
            leak = self._tolerance / size
            move = self._price_move(excess, give * (x == aim), leak, np.abs(excess) / size, damping)
            rate = -float((move * excess).sum())
            if not 0 < rate < np.inf:
                damping = 1.0
                continue
            reward = program.reward(move)
            shift = give * reward
            length = best_length(
                aim, x, shift, program.width, reward, rate, float((leak * move * move).sum())
            )
            aim, price = aim + length * shift, price + length * move

    def _price_move(self, excess: Floats, give: Floats, leak: Floats, lean: Floats, damping: float) -> Floats:
        program = self._program
        coupling = give * program.gain
        diagonal = (program.leaves(give) + program.arrives(coupling)) * (1 + 1e-14)
        # Where every flow is on a bound nothing says how far to move, so `lean` moves the price by its size.
        diagonal += leak + lean * np.where(diagonal > 0, damping, 1.0)
        self._laplacian.factorize(self._slots, coupling, diagonal)
        return self._laplacian.solve(-excess)

    def onto_bounds(self, x: Floats) -> Floats:
        """Put the flows that rounding has left beside a bound onto it."""
        program = self._program
        dust = 4 * self._tolerance[np.where(program.head == program.ground, program.tail, program.head)]
        room = program.width - x
        return np.where(np.minimum(x, room) > dust, x, np.where(x < room, 0.0, program.width))
