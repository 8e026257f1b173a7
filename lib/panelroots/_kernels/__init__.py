"""Compiled forms of general operations that NumPy does slowly. No statistic is named here."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
# A sum of squares this small, beside the one it came from, is rounding error.
NEGLIGIBLE = 1e-12
