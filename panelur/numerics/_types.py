"""Names for the array types and the deterministic cases."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

Trend = Literal["n", "c", "ct"]
TRENDS: tuple[Trend, ...] = ("n", "c", "ct")
N_TERMS: dict[Trend, int] = {"n": 0, "c": 1, "ct": 2}
