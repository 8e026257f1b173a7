"""Take each unit's deterministic terms and regressors out of it, over its own span."""

from collections.abc import Sequence

import numpy as np

from .arrays import Array, difference, from_lanes, to_lanes
from .regression import levels_residuals
from .spans import cohorts


def residuals(y: Array, x: Sequence[Array], trend: str, seasons: int = 1) -> Array:
    """`y` is (..., T, N), and its panels may share their regressors."""
    x = [np.broadcast_to(regressor, y.shape) for regressor in x]
    if not np.isnan(y).any():
        return levels_residuals(y, x, trend, seasons)
    target, *regressors = map(to_lanes, (y, *x))
    out = np.full(target.shape, np.nan)
    for cohort in cohorts(target):
        cells = cohort.cells
        out[cells] = levels_residuals(target[cells], [r[cells] for r in regressors], trend, seasons)
    return from_lanes(out, y.shape)


def without_drift(levels: Array) -> Array:
    """Each series less its mean change times the period."""
    drifts = np.nanmean(difference(levels), axis=-2, keepdims=True)
    return levels - np.arange(levels.shape[-2])[:, None] * drifts
