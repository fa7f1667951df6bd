"""How far to go along a Newton step."""

from bisect import bisect_left

import numpy as np

from bloodnet.model.arrays import Floats

_TRIAL_LENGTHS = [16.0**power for power in range(8)]


def best_length(
    unclipped_flow: Floats,
    flow: Floats,
    flow_move: Floats,
    width: Floats,
    reward: Floats,
    rate: float,
    curvature: float,
) -> float:
    """The length t of the step at which the dual value stops rising. It solves

        rate = t·curvature + Σ reward·(clip(unclipped_flow + t·flow_move, 0, width) − flow)

    `rate` is how fast the dual value rises at t = 0. A whole step changes each piece's reward by `reward`,
    and its unclipped flow by `flow_move`. The right side is a straight line between the lengths at which a
    piece meets a bound, so the answer is exact. Below, one piece starts to fill at t = 0.25:

    >>> one = np.ones(1)
    >>> best_length(-one, 0 * one, 4 * one, 9 * one, reward=one, rate=2.0, curvature=0.0)
    0.75
    """
    # Measured from the present flow, or a small change in a large flow would be lost in rounding.
    past_bound, least, most = unclipped_flow - flow, -flow, width - flow
    for longest in _TRIAL_LENGTHS:
        change = np.minimum(np.maximum(past_bound + longest * flow_move, least), most)
        rate_lost = reward * change
        if (total := rate_lost.sum() + longest * curvature) >= 0.9 * rate:
            break
    else:
        return 1.0
    if total <= 1.001 * rate:
        return longest

    meeting_a_bound = np.flatnonzero((change != 0) & (change != longest * flow_move))
    rate_lost[meeting_a_bound] = 0.0
    lost_per_length = rate_lost.sum() / longest + curvature
    past_bound, least, most, flow_move, reward = (
        values[meeting_a_bound] for values in (past_bound, least, most, flow_move, reward)
    )

    def rate_lost_at(length: float) -> float:
        moved = np.minimum(np.maximum(past_bound + length * flow_move, least), most)
        return float(lost_per_length * length + (reward * moved).sum())

    lengths = np.concatenate([(least - past_bound) / flow_move, (most - past_bound) / flow_move])
    lengths = np.concatenate([[0.0], np.sort(lengths[(lengths > 0) & (lengths < longest)]), [longest]])
    after = bisect_left(lengths, rate, 1, len(lengths) - 1, key=rate_lost_at)
    around = lengths[after - 1 : after + 1]
    return float(np.interp(rate, [rate_lost_at(length) for length in around], around))
