"""A shortcut for Newton's method, where many pieces come into or out of use at once.

A safe Newton step stops at about the first piece with no slope that comes into use, anywhere in the network.
After a change to every demand of a large network, that takes hundreds of steps. The steps here let each part
of the network go as far as it can by itself (a primal-dual active set method). They may go round in circles,
so their result is only a guess, from which the safe steps go on.
"""

import numpy as np

from bloodnet.model.arrays import Floats
from bloodnet.solver.laplacian import Laplacian
from bloodnet.solver.program import Program

_MOST_STEPS = 5
_DIAGONAL_FLOOR = 1e-6  # of each node's flow per price


def guess_balance(
    program: Program, laplacian: Laplacian, unclipped_flow: Floats, price: Floats, flow_per_reward: Floats
) -> tuple[Floats, Floats, int]:
    """Unclipped flows and prices that are likely to be nearer to balance, and the steps that it took.

    Each step holds some pieces on their bounds, and finds the prices that balance the nodes if the others
    have no bounds. A piece that then breaks a bound is held on it, and a held piece that would move is freed.
    The guess is the step that had the fewest such changes, or the start if they did not fall by half.
    """
    entries, is_open = laplacian.entries(program), program.width > 0
    has_no_slope = flow_per_reward * program.slope < 1e-3
    flow = np.clip(unclipped_flow, 0.0, program.width)
    free = is_open & (flow == unclipped_flow)
    through = np.maximum(program.leaves(flow), program.least_flow)
    floor = _DIAGONAL_FLOOR * through / np.maximum(np.abs(price), program.least_price)
    best, changes = (unclipped_flow, price), list[int]()
    while len(changes) < _MOST_STEPS:
        flow = np.where(free, unclipped_flow, flow)
        laplacian.factorize(entries, *program.hessian(flow_per_reward * free, floor))
        move = laplacian.solve(-program.excess(flow))
        flow_move = flow_per_reward * program.reward(move)
        wanted = unclipped_flow + flow_move
        to_hold = free & ((wanted < 0) | (wanted > program.width))
        to_free = is_open & ~free & np.where(flow > 0, wanted < program.width, wanted > 0)

        # Freeing several pieces with no slope for one group would close cycles. So it stops at the first.
        if len(rivals := np.flatnonzero(to_free & has_no_slope)):
            group = program.price_groups(free & has_no_slope)
            gap = flow[rivals] - unclipped_flow[rivals]
            is_overdue = np.where(flow[rivals] > 0, gap >= 0, gap <= 0)
            length = np.divide(gap, flow_move[rivals], np.zeros(len(gap)), where=~is_overdue)
            tail, head = program.tail[rivals], program.head[rivals]
            mover = group[np.where(np.abs(move[tail]) > np.abs(move[head]), tail, head)]
            shortest = np.ones(len(price))
            np.minimum.at(shortest, mover, length)
            to_free[rivals[length > shortest[mover]]] = False
            move *= shortest[group]
            flow_move = flow_per_reward * program.reward(move)

        flow = np.where(to_hold, np.clip(wanted, 0.0, program.width), flow)
        free = (free & ~to_hold) | to_free
        unclipped_flow, price = unclipped_flow + flow_move, price + move
        changes.append(int(to_hold.sum() + to_free.sum()))
        if changes[-1] <= min(changes[0] / 2, *changes):
            best = unclipped_flow, price
        if not 0 < changes[-1] <= 2 * changes[0]:
            break
    return *best, len(changes)
