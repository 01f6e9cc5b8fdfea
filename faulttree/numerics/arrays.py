"""Names for the kinds of array that the packages hand to each other."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Value = Any  # a float, or an array that broadcasts against the times
