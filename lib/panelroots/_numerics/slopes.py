"""OLS, dynamic OLS and fully modified OLS for every unit, and their panel summaries."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._kernels.gram_schmidt import orthogonalise
from .arrays import Array, difference, dot
from .long_run_variance import (
    Bandwidth,
    autocovariance,
    bartlett_variance,
    one_sided_covariance,
    resolve_bandwidth,
)
from .regression import NEGLIGIBLE, detrend, leads_and_lags, levels_residuals, partial_out


class Estimator(NamedTuple):
    method: str
    bandwidth: Bandwidth
    leads: int = 2
    lags: int = 2
    trend: str = "c"


class UnitSlopes(NamedTuple):
    slopes: Array  # (..., N, K)
    moments: Array  # (..., N, K, K), of the regressors net of all other terms
    variance: Array  # (..., N), the long-run variance that scales the inverse moments
    bandwidths: int | Array

    @property
    def errors(self) -> Array:
        diagonal = np.diagonal(inverse(self.moments), axis1=-2, axis2=-1)
        return np.sqrt(self.variance[..., None] * diagonal)


def inverse(matrices: Array) -> Array:
    if matrices.shape[-1] == 1:
        return 1 / matrices
    # The determinant itself overflows or vanishes for several regressors in extreme units.
    singular = (np.linalg.slogdet(np.nan_to_num(matrices)).sign == 0)[..., None, None]
    inverted = np.linalg.inv(np.where(singular, np.eye(matrices.shape[-1]), matrices))
    return np.where(singular, np.nan, inverted)


def times(matrices: Array, vectors: Array) -> Array:
    return np.einsum("...jk,...k->...j", matrices, vectors)


def matrix(entries: list[list[Array]]) -> Array:
    cells = np.broadcast_arrays(*(entry for row in entries for entry in row))
    return np.stack(cells, axis=-1).reshape(*cells[0].shape, len(entries), -1)


def _least_squares(y: Array, x: Sequence[Array], bias: Array | float = 0.0) -> tuple[Array, Array]:
    moments = matrix([[dot(a, b) for b in x] for a in x])
    cross = np.stack([dot(regressor, y) for regressor in x], axis=-1)
    return times(inverse(moments), cross - bias), moments


def unit_slopes(y: Array, x: Sequence[Array], estimator: Estimator) -> UnitSlopes:
    """arch's estimates and default standard errors, without its loop over units."""
    if estimator.method == "fmols":
        return _fully_modified(y, x, estimator)
    if estimator.method == "dols":
        leads, lags, trend = estimator.leads, estimator.lags, estimator.trend
        around = leads_and_lags([difference(regressor) for regressor in x], leads, lags)
        changes = [detrend(change, trend) for change in around]
        levels = [detrend(v[..., lags + 1 : y.shape[-2] - leads, :], trend) for v in (y, *x)]
        columns, squares, steps = orthogonalise(changes, levels)
        net = columns[len(changes) :]
        explained = (steps[len(changes) :] ** 2 * squares).sum(axis=1)
    else:
        net, explained = [detrend(v, estimator.trend) for v in (y, *x)], np.zeros(len(x) + 1)
    net_y, *net_x = net
    slopes, moments = _least_squares(net_y, net_x)
    residuals = partial_out([net_y], net_x)[0]
    bandwidths = resolve_bandwidth(residuals, estimator.bandwidth)
    usable = dot(residuals, residuals) > NEGLIGIBLE * (dot(net_y, net_y) + explained[0])
    for k, taken in enumerate(explained[1:]):
        usable &= moments[..., k, k] > NEGLIGIBLE * (moments[..., k, k] + taken)
    variance = np.where(usable, bartlett_variance(residuals, bandwidths), np.nan)
    return UnitSlopes(slopes, moments, variance, bandwidths)


def _fully_modified(y: Array, x: Sequence[Array], estimator: Estimator) -> UnitSlopes:
    trend = estimator.trend
    shocks = [difference(detrend(regressor, trend)) for regressor in x]
    errors = [levels_residuals(y, x, trend)[..., 1:, :], *shocks]
    bandwidths = resolve_bandwidth(errors[0], estimator.bandwidth)
    short_run = matrix([[autocovariance(a, b, 0) for b in errors] for a in errors])
    past = matrix([[one_sided_covariance(a, b, bandwidths) for b in errors] for a in errors])
    one_sided = short_run + past
    long_run = one_sided + past.mT
    endogeneity = times(inverse(long_run[..., 1:, 1:]), long_run[..., 1:, 0])
    purged = y[..., 1:, :] - sum(endogeneity[..., None, :, k] * dx for k, dx in enumerate(shocks))
    bias = one_sided[..., 0, 1:] - times(one_sided[..., 1:, 1:].mT, endogeneity)
    slopes, moments = _least_squares(
        detrend(purged, trend), [detrend(r[..., 1:, :], trend) for r in x], (y.shape[-2] - 1) * bias
    )
    variance = long_run[..., 0, 0] - (endogeneity * long_run[..., 1:, 0]).sum(axis=-1)
    variance = np.where(variance > NEGLIGIBLE * long_run[..., 0, 0], variance, np.nan)
    return UnitSlopes(slopes, moments, variance, bandwidths)


def within_slopes(fit: UnitSlopes) -> tuple[Array, Array]:
    """The pooled slopes and their standard errors, for independent units."""
    bread = inverse(fit.moments.sum(axis=-3))
    slopes = times(bread, times(fit.moments, fit.slopes).sum(axis=-2))
    covariance = bread @ (fit.variance[..., None, None] * fit.moments).sum(axis=-3) @ bread
    return slopes, np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))


def panel_slopes(fit: UnitSlopes) -> dict[str, tuple[Array, Array]]:
    """The pooled and the mean slopes, each with its standard error for independent units."""
    mean_error = np.sqrt((fit.errors**2).sum(axis=-2)) / fit.slopes.shape[-2]
    return {"within": within_slopes(fit), "between": (fit.slopes.mean(axis=-2), mean_error)}


def poolability(fit: UnitSlopes) -> Array:
    """The Wald statistic for equal slopes, chi-squared with K (N - 1) degrees of freedom."""
    precision = fit.moments / fit.variance[..., None, None]
    common = times(inverse(precision.sum(axis=-3)), times(precision, fit.slopes).sum(axis=-2))
    gaps = fit.slopes - common[..., None, :]
    return (gaps * times(precision, gaps)).sum(axis=(-2, -1))


def slope_statistics(fit: UnitSlopes, hypothesis: Array) -> dict[str, Array]:
    """t-ratios by unit, within and between (Pedroni's group mean)."""
    units = (fit.slopes - hypothesis) / fit.errors
    pooled, errors = within_slopes(fit)
    return {
        "units": units,
        "within": (pooled - hypothesis) / errors,
        "between": units.sum(axis=-2) / np.sqrt(units.shape[-2]),
    }
