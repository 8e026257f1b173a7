"""Least squares for every series of a panel at once."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from .._kernels import NEGLIGIBLE as NEGLIGIBLE
from .._kernels.gram_schmidt import orthogonalise
from .._kernels.projections import project_out as project_out
from .arrays import Array, dot, subtract_multiple

TREND_TERMS = {"n": 0, "c": 1, "ct": 2}
# What differencing leaves of each trend.
DIFFERENCED_TREND = {"n": "n", "c": "n", "ct": "c"}


@lru_cache(maxsize=64)
def trend_basis(T: int, trend: str) -> Array:
    """Orthonormal columns that span nothing, a constant, or a constant and a trend."""
    columns = np.column_stack([np.ones(T), np.arange(T) - (T - 1) / 2])[:, : TREND_TERMS[trend]]
    basis = columns / np.linalg.norm(columns, axis=0)
    basis.flags.writeable = False
    return basis


@lru_cache(maxsize=64)
def seasonal_basis(T: int, trend: str, seasons: int) -> Array:
    """As `trend_basis`, with a mean for each of `seasons` if there are several."""
    if seasons == 1:
        return trend_basis(T, trend)
    dummies = np.arange(T)[:, None] % seasons == np.arange(seasons)
    basis = column_basis(np.hstack([trend_basis(T, trend), dummies]))
    basis.flags.writeable = False
    return basis


def column_basis(columns: Array) -> Array:
    """Orthonormal columns with the span of `columns`, which may be redundant."""
    norms = np.linalg.norm(columns, axis=0)
    scaled = columns[:, norms > 0] / norms[norms > 0]
    left, singular_values, _ = np.linalg.svd(scaled, full_matrices=False)
    return left[:, singular_values > 1e-10]


def detrend(panel: Array, trend: str) -> Array:
    return project_out(panel, trend_basis(panel.shape[-2], trend))


def partial_out(targets: Sequence[Array], regressors: Sequence[Array]) -> list[Array]:
    """Residuals of each target on the series' own regressors."""
    if not regressors:
        return list(targets)
    if len(regressors) == 1 and all(y.shape == regressors[0].shape for y in targets):
        (x,) = regressors  # nothing to orthogonalise, and so nothing to copy
        squares = dot(x, x)
        squares = np.where(squares > 0, squares, np.nan)
        return [subtract_multiple(y, dot(x, y) / squares, x) for y in targets]
    return orthogonalise(regressors, targets).columns[len(regressors) :]


def least_squares(y: Array, regressors: Sequence[Array]) -> tuple[list[Array], Array]:
    """The coefficients, one (..., N) array a regressor, and the residuals."""
    if not regressors:
        return [], y
    columns, _, slopes = orthogonalise(regressors, [y])
    return list(back_substituted(slopes)), columns[-1]


def back_substituted(slopes: Array) -> Array:
    """The last column's coefficients on the regressors, from `Orthogonal.slopes`."""
    coefficients = slopes[-1].copy()
    for later in reversed(range(1, len(coefficients))):
        coefficients[:later] -= slopes[later, :later] * coefficients[later]
    return coefficients


def unit_bases(regressors: Sequence[Array]) -> Array:
    """Each unit's regressors as orthonormal columns: (..., N, regressors, T)."""
    columns, squares, _ = orthogonalise(regressors)
    *batch, T, N = columns[0].shape
    bases = np.empty((*batch, N, len(columns), T))
    for k, (column, norm) in enumerate(zip(columns, np.sqrt(squares), strict=True)):
        np.divide(column.mT, norm[..., None], out=bases[..., k, :])
    return bases


def levels_residuals(y: Array, x: Sequence[Array], trend: str, seasons: int = 1) -> Array:
    """Residuals of the cointegrating regression."""
    basis = seasonal_basis(y.shape[-2], trend, seasons)
    return partial_out([project_out(y, basis)], [project_out(r, basis) for r in x])[0]


def lagged(panel: Array, lags: int, skip: int | None = None) -> list[Array]:
    """Lags 1 to `lags`, aligned with `panel[..., skip:, :]`; `skip` defaults to `lags`."""
    skip = lags if skip is None else skip
    return [panel[..., skip - j : panel.shape[-2] - j, :] for j in range(1, lags + 1)]


def leads_and_lags(changes: Sequence[Array], leads: int, lags: int) -> list[Array]:
    """Each change from `lags` back to `leads` ahead, aligned with changes[lags:-leads]."""
    rows = changes[0].shape[-2] - leads - lags
    return [dx[..., j : j + rows, :] for dx in changes for j in range(leads + lags + 1)]
