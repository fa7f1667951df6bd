"""A link's loss, which is another way to give its multiplier."""

import numpy as np

from bloodnet.model.arrays import Floats

TOTAL_LOSS = "a loss of 1 is all that enters. For 1%, write 0.01 or 1%; to close a link, give it capacity 0."


def complement(shares: Floats) -> Floats:
    """1 − share, rounded so that a loss gives the very multiplier that one would type.

    >>> 1 - 0.07, complement(np.array([0.07])).item()
    (0.9299999999999999, 0.93)
    """
    return np.round(1 - shares, 14)
