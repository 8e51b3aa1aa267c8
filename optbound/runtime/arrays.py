"""The types of arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Ints32 = NDArray[np.int32]


def prefetch(array: NDArray[Any], index: int) -> None:
    """In a kernel, starts loading that element of a flat array into the processor's cache."""
