"""The kinds of array that the packages hand to each other."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Value = Any  # a float, or an array that broadcasts against the times


def distinct(values: Array) -> Array:
    """As `np.unique` of a row with no NaN, which imports all of `numpy.ma` when first called."""
    ordered = np.sort(values)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])
