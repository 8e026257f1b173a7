"""Compare draws with a statistic, so that rounding does not decide a tie."""

import numpy as np

from .arrays import Array


def rounding(value: Array | float) -> Array:
    """How far a draw may be from `value`, and equal it."""
    return 1e-10 * (1 + np.abs(value))


def at_most(draws: Array, value: Array | float) -> Array:
    """A series that seldom changes, such as a pegged rate, has many draws that tie with it."""
    return draws <= value + rounding(value)
