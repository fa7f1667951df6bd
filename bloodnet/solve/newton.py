"""Newton's method on the prices, from a nearby solution.

At given prices each piece has a best flow; Newton moves the prices until those flows balance. A flat piece
has no single best flow, so it is held to its last one by a weak spring, and the whole is repeated until
the springs are slack (the proximal point method). Flows end exactly on their bounds.
"""

from typing import NamedTuple

import numpy as np

from bloodnet.model.arrays import Floats
from bloodnet.solve.laplacian import Laplacian
from bloodnet.solve.program import Program

SPRING = 1e-6
_BALANCED = 1e-12
_SLACK = 1e-11
STATS = {"steps": 0, "outer": 0, "ls": 0}


class Outcome(NamedTuple):
    x: Floats
    price: Floats
    converged: bool


def newton(program: Program, laplacian: Laplacian, x: Floats, price: Floats, most_steps: int) -> Outcome:
    slots = laplacian.slots(program)
    nodes = len(price)
    steps = 0
    tail, head, gain, width = program.tail, program.head, program.gain, program.width
    while steps < most_steps:
        STATS["outer"] += 1
        steps += 1
        through = program.throughput(x)
        floor = min(program.least_flow, through.max() or np.inf)
        through[-1] = 0
        through = np.maximum(through, floor)
        price_scale = program.price_scale(price)
        flow_scale = np.maximum(np.minimum(np.maximum(through[tail], through[head] / gain), width), 1e-200)
        spring = np.maximum(SPRING * price_scale / flow_scale - program.slope, 0.0)
        give = 1 / (program.slope + spring)
        anchor = x
        aim = x + give * program.profit(x, price)
        x = np.minimum(np.maximum(aim, 0.0), width)
        excess = program.excess(x)
        damping = 0.0
        while True:
            tolerance = _BALANCED * (np.bincount(tail, x, nodes) + np.abs(program.kept) + floor)
            off = np.abs(excess) > tolerance
            if not off.any():
                break
            if steps >= most_steps:
                return Outcome(x, price, False)
            steps += 1
            STATS["steps"] += 1
            free = give * (x == aim)
            coupling = free * gain
            diagonal = np.bincount(tail, free, nodes) + np.bincount(head, coupling * gain, nodes)
            wanted = excess * off
            lean = (np.abs(wanted) + tolerance) / np.maximum(np.abs(price), program.least_price)
            diagonal = diagonal * (1 + 1e-14) + lean * np.where(diagonal > 0, damping, 1.0)
            laplacian.factorize(slots, coupling, diagonal)
            move = laplacian.solve(-wanted)
            shift = give * program.reward(move)
            rate = -(move @ wanted)
            if not 0 < rate < np.inf:
                if damping == 1:
                    return Outcome(x, price, False)
                damping = 1.0
                continue
            length = _line_search(program, aim, x, shift, give, rate)
            if length < 0.5:
                damping = 1.0
            aim = aim + length * shift
            price = price + length * move
            x = np.minimum(np.maximum(aim, 0.0), width)
            excess = program.excess(x)
        if (spring * np.abs(x - anchor) <= _SLACK * price_scale).all():
            tolerance[-1] = np.inf
            dust = 4 * np.minimum(tolerance[tail], tolerance[head] / gain)
            dust = np.minimum(dust, width / 2)
            x = np.where(x <= dust, 0.0, np.where(width - x <= dust, width, x))
            return Outcome(x, price, True)
    return Outcome(x, price, False)


def _line_search(program: Program, aim: Floats, x: Floats, shift: Floats, give: Floats, rate: float) -> float:
    weight = shift / give

    def falling(length: float) -> float:
        STATS["ls"] += 1
        return float(rate - weight @ (np.minimum(np.maximum(aim + length * shift, 0.0), program.width) - x))

    low, high, at_low, at_high = 0.0, 1.0, rate, falling(1.0)
    if abs(at_high) <= 0.3 * rate:
        return 1.0
    while at_high > 0 and high < 1e12:
        low, at_low, high = high, at_high, high * 4
        at_high = falling(high)
    if at_high > 0:
        return 1.0
    for turn in range(100):
        length = (low + high) / 2 if turn % 2 else low + (high - low) * at_low / (at_low - at_high)
        value = falling(length)
        if abs(value) <= 0.1 * rate:
            return length
        if value > 0:
            low, at_low = length, value
        else:
            high, at_high = length, value
    return high
