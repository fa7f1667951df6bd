"""Names for the array types that the model is made of, and what numpy lacks for them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]


def sums_at(positions: Ints, values: Floats, size: int) -> Floats:
    """Add up the values that share a position.

    >>> sums_at(np.array([2, 0, 2]), np.array([1.0, 5.0, 3.0]), size=4).tolist()
    [5.0, 0.0, 4.0, 0.0]
    """
    return np.bincount(positions, values, size).astype(float, copy=False)  # of no values it gives integers


def least_positive(*arrays: Floats) -> float:
    """The least value above 0, as a scale to measure small things by; 1 if there is none."""
    values = np.concatenate(arrays)
    positive = values[values > 0]
    return float(positive.min()) if len(positive) else 1.0


def next_true(flags: Flags) -> Ints:
    """For each position on the last axis, the first from there on that is true; the axis's length if none is.

    >>> next_true(np.array([False, True, False])).tolist()
    [1, 1, 3]
    """
    positions = np.where(flags, np.arange(flags.shape[-1]), flags.shape[-1])
    return np.minimum.accumulate(positions[..., ::-1], axis=-1)[..., ::-1]
