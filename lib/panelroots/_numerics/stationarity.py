"""The statistics of Harris, Leybourne and McCabe, where all units share deterministic terms."""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from .arrays import Array, batch_sizes, difference, dot, normals
from .factors import FactorRule, Factors, principal_components
from .long_run_variance import (
    bartlett_variance,
    long_bandwidth,
    parzen_variance,
    quadratic_spectral_variance,
)
from .products import period_sums
from .recursions import squared_partial_sums
from .regression import NEGLIGIBLE, column_basis, project_out

KPSS_WINDOWS = {"qs": quadratic_spectral_variance, "parzen": parzen_variance}


class Tuning(NamedTuple):
    """The autocovariance's lag k and the long-run variances' bandwidth l."""

    lag: int
    bandwidth: int

    @classmethod
    def for_length(cls, T: int) -> "Tuning":
        return cls(math.ceil(math.sqrt(3 * T)), long_bandwidth(T))


class Terms(NamedTuple):
    """A group of series' share of S: the products a[t], and the bias correction c."""

    products: Array
    correction: Array


class Components(NamedTuple):
    """Detrended factors and idiosyncratic parts, for periods 2 to T."""

    factors: Array
    idiosyncratic: Array
    count: Array  # type: ignore[assignment]  # hides tuple.count
    basis: Array


def inverse_variances(residuals: Array) -> Array:
    """Weights that standardise each series. An unused factor, all zeros, gets none."""
    squares = dot(residuals, residuals)
    return residuals.shape[-2] / np.where(squares == 0, np.inf, squares)


def lagged_products(residuals: Array, weights: Array, lag: int) -> Array:
    """a[t], the sum over the standardised series of z[t] z[t - lag]."""
    return period_sums(residuals[..., lag:, :], residuals[..., :-lag, :], weights)


def estimation_bias(residuals: Array, basis: Array, bandwidth: int) -> Array:
    """Equation (6) before standardising. With orthonormal regressors the trace is a sum."""
    T = residuals.shape[-2]
    if _is_constant(basis):
        return bartlett_variance(residuals, bandwidth)
    total = np.zeros_like(residuals[..., 0, :])
    for column in basis.T:
        total += T * bartlett_variance(residuals * column[:, None], bandwidth)
    return total


def terms(residuals: Array, basis: Array, tuning: Tuning) -> Terms:
    weights = inverse_variances(residuals)
    bias = weights * estimation_bias(residuals, basis, tuning.bandwidth)
    return Terms(lagged_products(residuals, weights, tuning.lag), bias.sum(axis=-1))


def studentise(groups: list[Terms], bandwidth: int, *, corrected: bool = True) -> Array:
    """Equation (8) for the groups together."""
    products = reduce(np.add, (group.products for group in groups))
    correction = sum(group.correction for group in groups) if corrected else 0.0
    variance = bartlett_variance(products[..., None], bandwidth)[..., 0]
    return (products.sum(axis=-1) + correction) / np.sqrt(products.shape[-1] * variance)


def s_statistic(y: Array, basis: Array, tuning: Tuning, *, corrected: bool = True) -> Array:
    group = terms(project_out(y, basis), basis, tuning)
    return studentise([group], tuning.bandwidth, corrected=corrected)


def differenced_basis(basis: Array) -> Array:
    """What is left of the regressors in first differences: a constant drops out."""
    if _is_constant(basis):
        return basis[1:, :0]
    changes = difference(basis)
    left, singular_values, _ = np.linalg.svd(changes, full_matrices=False)
    return left[:, singular_values > 1e-10]


def components(y: Array, basis: Array, rule: FactorRule) -> Components:
    """Find the factors in differences; the same linear map then splits the detrended levels."""
    changes, drift = difference(y), differenced_basis(basis)
    return split_levels(y, basis, principal_components(project_out(changes, drift), rule))


def split_levels(y: Array, basis: Array, found: Factors) -> Components:
    later = (
        basis[1:] / np.linalg.norm(basis[1:]) if _is_constant(basis) else column_basis(basis[1:])
    )
    factors, idiosyncratic = found.split(project_out(y[..., 1:, :], later))
    return Components(factors, idiosyncratic, found.count, later)


def _is_constant(basis: Array) -> bool:
    return basis.shape[1] == 1 and basis.min() == basis.max()


def s_factor_statistic(parts: Components, tuning: Tuning) -> Array:
    groups = [terms(group, parts.basis, tuning) for group in _groups(parts)]
    return studentise(groups, tuning.bandwidth)


def _groups(parts: Components) -> list[Array]:
    return [group for group in (parts.factors, parts.idiosyncratic) if group.shape[-1]]


def unit_kpss(residuals: Array, bandwidth: float, window: str) -> Array:
    """Each series' KPSS statistic; zero for an unused factor."""
    squares = squared_partial_sums(residuals)
    variance = KPSS_WINDOWS[window](residuals, bandwidth)
    return squares / (residuals.shape[-2] ** 2 * np.where(variance == 0, np.inf, variance))


def summed_kpss(parts: Components, bandwidth: int, window: str) -> Array:
    return reduce(np.add, (unit_kpss(g, bandwidth, window).sum(axis=-1) for g in _groups(parts)))


def pooled_kpss(
    parts: Components, bandwidth: int, window: str, constants: tuple[float, float]
) -> Array:
    """Equation (15)."""
    series = parts.idiosyncratic.shape[-1] + parts.count
    total = summed_kpss(parts, bandwidth, window)
    return (total - constants[0] * series) / (constants[1] * np.sqrt(series))


def kpss_null_draws(
    rng: np.random.Generator, draws: int, basis: Array, bandwidth: int, window: str
) -> Array:
    """KPSS statistics of white noise, whose mean and standard deviation are c1 and c2."""
    T = len(basis)
    return np.concatenate(
        [
            unit_kpss(project_out(normals(rng, 1, T, size)[0], basis), bandwidth, window)
            for size in batch_sizes(draws, T)
        ]
    )


def explained_exactly(idiosyncratic: Array, residuals: Array) -> Array:
    """The units of which the factors leave only rounding error."""
    return dot(idiosyncratic, idiosyncratic) <= NEGLIGIBLE * dot(residuals, residuals)
