"""The statistics of Harris, Leybourne and McCabe, where all units share deterministic terms.

Panels are (..., T, N), and a `basis` holds those terms as orthonormal columns. A label such as
hlm-products names an equation of the book's chapter, and a number in brackets one of the paper.
"""

import math
from typing import NamedTuple

import numpy as np

from .._kernels.sums import squared_partial_sums
from .arrays import Array, batch_sizes, difference, dot, normals
from .factors import FactorRule, Factors, principal_components
from .long_run_variance import (
    bartlett_variance,
    long_bandwidth,
    parzen_variance,
    quadratic_spectral_variance,
)
from .regression import NEGLIGIBLE, column_basis, project_out

KPSS_WINDOWS = {"qs": quadratic_spectral_variance, "parzen": parzen_variance}


class Tuning(NamedTuple):
    """The autocovariance's lag k and the long-run variances' bandwidth l."""

    lag: int
    bandwidth: int

    @classmethod
    def for_length(cls, T: int) -> "Tuning":
        """hlm-tuning."""
        return cls(math.ceil(math.sqrt(3 * T)), long_bandwidth(T))


class Terms(NamedTuple):
    """A group of series' share of S: the products a[t], and the bias correction c."""

    products: Array
    correction: Array


def inverse_variances(residuals: Array) -> Array:
    """1 / s^2 in the paper's (4), which standardises each series. An unused factor gets zero.

    Every term below is a product of two residuals, so it is cheaper to weight it than them.
    """
    squares = dot(residuals, residuals)
    return residuals.shape[-2] / np.where(squares == 0, np.inf, squares)


def lagged_products(residuals: Array, weights: Array, lag: int) -> Array:
    """hlm-products: a[t], the sum over the standardised series of z[t] z[t - k]."""
    products = residuals[..., lag:, :] * residuals[..., :-lag, :]
    return (products @ weights[..., None])[..., 0]


def bias_correction(residuals: Array, weights: Array, basis: Array, bandwidth: int) -> Array:
    """hlm-correction, the paper's (6), summed over the series.

    The regressors d are orthogonal with a mean square of one, so that the paper's trace is the sum
    of the long-run variances of d[t] z[t]. With only a constant, that is hlm-correction-constant.
    """
    if _is_constant(basis):
        return np.vecdot(weights, bartlett_variance(residuals, bandwidth))
    corrections = np.zeros(weights.shape)
    for d in np.sqrt(len(basis)) * basis.T:
        corrections += bartlett_variance(d[:, None] * residuals, bandwidth)
    return np.vecdot(weights, corrections)


def terms(residuals: Array, basis: Array, tuning: Tuning) -> Terms:
    """Both of those, from the residuals on `basis`."""
    weights = inverse_variances(residuals)
    return Terms(
        lagged_products(residuals, weights, tuning.lag),
        bias_correction(residuals, weights, basis, tuning.bandwidth),
    )


def studentise(groups: list[Terms], bandwidth: int, *, corrected: bool = True) -> Array:
    """hlm-statistic, the paper's (8), for the groups together. Without c, it is hlm-uncorrected.

    The long-run variance divides by the T - k products, where the paper's (2) has T.
    """
    a = np.asarray(sum(group.products for group in groups))
    c = sum(group.correction for group in groups) if corrected else 0.0
    omega_squared = bartlett_variance(a[..., None], bandwidth)[..., 0]
    return (a.sum(axis=-1) + c) / np.sqrt(a.shape[-1] * omega_squared)


def s_statistic(y: Array, basis: Array, tuning: Tuning, *, corrected: bool = True) -> Array:
    """The plain test S, on the residuals of the paper's regression (3)."""
    residuals = project_out(y, basis)
    return studentise([terms(residuals, basis, tuning)], tuning.bandwidth, corrected=corrected)


class Components(NamedTuple):
    """The N idiosyncratic parts and then the factors, in periods 2 to T, net of their basis."""

    series: Array
    N: int
    count: Array  # type: ignore[assignment]  # hides tuple.count
    basis: Array

    @classmethod
    def of(cls, levels: Array, found: Factors, basis: Array) -> "Components":
        """hlm-split. Mixing units before their trends are out would cost digits."""
        residuals = project_out(levels, basis)
        return cls(found.components(residuals), levels.shape[-1], found.count, basis)


def components(y: Array, basis: Array, rule: FactorRule) -> Components:
    """Find the factors in the changes, by hlm-criterion, and split the levels in the same way.

    The criterion is the paper's (13) if `rule.in_levels`.
    """
    changes = project_out(difference(y), differenced_basis(basis))
    return Components.of(y[..., 1:, :], principal_components(changes, rule), later_basis(basis))


def s_factor_statistic(parts: Components, tuning: Tuning) -> Array:
    """S_F, of the paper's Theorem 2: the plain test on the components."""
    return studentise([terms(parts.series, parts.basis, tuning)], tuning.bandwidth)


def eta(residuals: Array, bandwidths: tuple[float, ...], window: str) -> Array:
    """hlm-kpss-unit: each series' statistic, with the bandwidths first. An unused factor gets 0.

    T is the number of rows, which for components is one fewer than the sample's.
    """
    T = residuals.shape[-2]
    omega_squared = np.array([KPSS_WINDOWS[window](residuals, width) for width in bandwidths])
    omega_squared[omega_squared == 0] = np.inf
    return squared_partial_sums(residuals) / (T**2 * omega_squared)


def pooled_kpss(
    parts: Components, bandwidth: int, window: str, constants: tuple[float, float]
) -> Array:
    """hlm-kpss, the paper's (15)."""
    (c1, c2), count = constants, parts.N + parts.count
    total = eta(parts.series, (bandwidth,), window)[0].sum(axis=-1)
    return (total - c1 * count) / (c2 * np.sqrt(count))


def kpss_by_bandwidth(y: Array, basis: Array, bandwidths: tuple[float, ...], window: str) -> Array:
    """`eta` of the residuals on `basis`."""
    return eta(project_out(y, basis), bandwidths, window)


def unit_kpss(y: Array, basis: Array, bandwidth: float, window: str) -> Array:
    return kpss_by_bandwidth(y, basis, (bandwidth,), window)[0]


def kpss_null_draws(
    rng: np.random.Generator, draws: int, basis: Array, bandwidth: int, window: str
) -> Array:
    """KPSS statistics of white noise, whose mean and standard deviation are c1 and c2."""
    T = len(basis)
    return np.concatenate(
        [
            unit_kpss(normals(rng, 1, T, size)[0], basis, bandwidth, window)
            for size in batch_sizes(draws, T)
        ]
    )


def explained_exactly(idiosyncratic: Array, residuals: Array) -> Array:
    """The units of which the factors leave only rounding error."""
    return dot(idiosyncratic, idiosyncratic) <= NEGLIGIBLE * dot(residuals, residuals)


def differenced_basis(basis: Array) -> Array:
    """What is left of the regressors in first differences: a constant drops out."""
    if _is_constant(basis):
        return basis[1:, :0]
    changes = difference(basis)
    left, singular_values, _ = np.linalg.svd(changes, full_matrices=False)
    return left[:, singular_values > 1e-10]


def later_basis(basis: Array) -> Array:
    """For periods 2 to T."""
    return basis[1:] / np.linalg.norm(basis[1:]) if _is_constant(basis) else column_basis(basis[1:])


def _is_constant(basis: Array) -> bool:
    return basis.shape[1] == 1 and bool((basis == basis[0, 0]).all())
