"""Names for the array types that the model is made of, and what numpy lacks for them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]


def sums_at(positions: Ints, values: Floats, size: int) -> Floats:
    """Add up the values that share a position."""
    return np.bincount(positions, values, size).astype(float, copy=False)  # of no values it gives integers


def least_positive(*arrays: Floats) -> float:
    """A scale to measure small things by; 1 if there is no positive value."""
    values = np.concatenate(arrays)
    positive = values[values > 0]
    return float(positive.min()) if len(positive) else 1.0
