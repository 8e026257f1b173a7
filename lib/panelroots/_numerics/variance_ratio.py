"""Westerlund's variance ratio statistics, which need neither lags nor a bandwidth."""

from collections.abc import Mapping

import numpy as np

from .._kernels.sums import squared_partial_sums
from .arrays import Array, dot


def scaled_sums(residuals: Array) -> tuple[Array, Array]:
    """Each unit's squared partial sums and squares, scaled so that neither grows with its T."""
    T = residuals.shape[-2]
    return squared_partial_sums(residuals) / T**4, dot(residuals, residuals) / T**2


def variance_ratios(partial_sums: Array, squares: Array) -> dict[str, Array]:
    return {
        "VR_group": (partial_sums / squares).mean(axis=-1),
        "VR_panel": partial_sums.sum(axis=-1) / squares.sum(axis=-1),
    }


def standardise_means(
    means: Mapping[str, Array], N: int, moments: Mapping[str, tuple[float, float]]
) -> dict[str, Array]:
    """Statistics that behave like means over N units, given one unit's mean and variance."""
    return {key: np.sqrt(N / moments[key][1]) * (v - moments[key][0]) for key, v in means.items()}
