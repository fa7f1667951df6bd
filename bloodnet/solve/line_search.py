"""How far to go along a Newton step."""

from bisect import bisect_left

import numpy as np

from bloodnet.model.arrays import Floats

_HORIZONS = [16.0**power for power in range(8)]


def best_length(
    aim: Floats, x: Floats, shift: Floats, width: Floats, reward: Floats, rate: float, drag: float
) -> float:
    """The length t at which the dual value stops rising.

    It rises at `rate` at first, less t·drag and Σ reward × the change in each flow from x to
    clip(aim + t·shift, 0, width). That is straight but for the moments when a piece meets a bound,
    so the answer is exact.
    """
    for far in _HORIZONS:
        far_aim = aim + far * shift
        far_x = np.minimum(np.maximum(far_aim, 0.0), width)
        lost = reward * (far_x - x)
        if (total := lost.sum() + far * drag) >= 0.9 * rate:
            break
    else:
        return 1.0
    if total <= 1.001 * rate:
        return far

    bends = (far_x != x) & ((x != aim) | (far_x != far_aim))
    steady = lost.sum(where=~bends) / far + drag
    aim, shift, width, reward, x = aim[bends], shift[bends], width[bends], reward[bends], x[bends]

    def lost_at(length: float) -> float:
        return float(
            steady * length + reward @ (np.minimum(np.maximum(aim + length * shift, 0.0), width) - x)
        )

    moments = np.concatenate([-aim / shift, (width - aim) / shift])
    moments = np.concatenate([[0.0], np.sort(moments[(moments > 0) & (moments < far)]), [far]])
    after = bisect_left(moments, rate, 1, len(moments) - 1, key=lost_at)
    around = moments[after - 1 : after + 1]
    return float(np.interp(rate, [lost_at(moment) for moment in around], around))
