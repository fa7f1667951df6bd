"""How far to go along a Newton step."""

from bisect import bisect_left

import numpy as np

from bloodnet.model.arrays import Floats

_HORIZONS = [16.0**power for power in range(8)]


def best_length(
    aim: Floats, x: Floats, shift: Floats, width: Floats, reward: Floats, rate: float, drag: float
) -> float:
    """The length t at which the dual value stops rising.

    It rises at `rate`, less t·drag, less Σ reward × the change in each flow from x to
    clip(aim + t·shift, 0, width). That is straight between the moments when a piece meets a bound, so the
    answer is exact.
    """
    # Measured from x, or a small change in a large flow would be lost in rounding.
    outside, least, most = aim - x, -x, width - x
    for far in _HORIZONS:
        change = np.minimum(np.maximum(outside + far * shift, least), most)
        lost = reward * change
        if (total := lost.sum() + far * drag) >= 0.9 * rate:
            break
    else:
        return 1.0
    if total <= 1.001 * rate:
        return far

    bends = np.flatnonzero((change != 0) & (change != far * shift))
    lost[bends] = 0.0
    steady = lost.sum() / far + drag
    outside, least, most, shift, reward = (values[bends] for values in (outside, least, most, shift, reward))

    def lost_at(length: float) -> float:
        return float(
            steady * length + (reward * np.minimum(np.maximum(outside + length * shift, least), most)).sum()
        )

    moments = np.concatenate([(least - outside) / shift, (most - outside) / shift])
    moments = np.concatenate([[0.0], np.sort(moments[(moments > 0) & (moments < far)]), [far]])
    after = bisect_left(moments, rate, 1, len(moments) - 1, key=lost_at)
    around = moments[after - 1 : after + 1]
    return float(np.interp(rate, [lost_at(moment) for moment in around], around))
