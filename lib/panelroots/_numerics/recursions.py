"""Autoregressions and random walks, started from zero."""

from .._kernels.recursions import autoregress as autoregress
from .._kernels.recursions import autoregress_with_trend as autoregress_with_trend
from .._kernels.recursions import vector_autoregress as vector_autoregress
from .arrays import Array


def cumulate(changes: Array) -> Array:
    return autoregress(changes, 1.0)


def levels_from_zero(changes: Array) -> Array:
    """The series, a period longer, that start at zero and have these changes."""
    return autoregress(changes, 1.0, zero_first=True)
