"""The statistics of Harris, Leybourne and McCabe, where all units share deterministic terms."""

import math
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from .arrays import Array, batch_sizes, by_panel, difference, dot, normals, series_shape, to_lanes
from .compiling import compiled, pack_space
from .factors import FactorRule, Factors, principal_components
from .long_run_variance import (
    bartlett_variance,
    long_bandwidth,
    parzen_window,
    quadratic_spectral_window,
)
from .one_series import bartlett_sum, fold, read_residuals, windowed_sum
from .packs import WIDTH, if_less, lane_sum, packs, store
from .regression import NEGLIGIBLE, column_basis, project_out

KPSS_WINDOWS = {"qs": quadratic_spectral_window, "parzen": parzen_window}
_TINY = float(np.finfo(float).tiny)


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
    """The N idiosyncratic parts and then the factors, in periods 2 to T, and their basis."""

    series: Array
    N: int
    count: Array  # type: ignore[assignment]  # hides tuple.count
    basis: Array

    @classmethod
    def of(cls, levels: Array, found: Factors, basis: Array) -> "Components":
        return cls(found.components(levels), levels.shape[-1], found.count, basis)


def inverse_variances(residuals: Array) -> Array:
    """Weights that standardise each series. An unused factor, all zeros, gets none."""
    squares = dot(residuals, residuals)
    return residuals.shape[-2] / np.where(squares == 0, np.inf, squares)


def lagged_products(residuals: Array, weights: Array, lag: int) -> Array:
    """a[t], the sum over the standardised series of z[t] z[t - lag]."""
    products = residuals[..., lag:, :] * residuals[..., :-lag, :]
    return (products @ weights[..., None])[..., 0]


def terms(y: Array, basis: Array, tuning: Tuning) -> Terms:
    """Of the residuals of `y` on `basis`, each standardised. An unused factor adds nothing."""
    *batch, T, _ = y.shape
    panels = by_panel(y)
    out = np.empty((max(T - tuning.lag, 0) + 1, panels.shape[1]))
    _terms(
        panels, np.array(basis.T, order="C"), _is_constant(basis), *tuning, pack_space(3, T), out
    )
    return Terms(out[:-1].T.reshape(*batch, -1), out[-1].reshape(batch))


@compiled
def _terms(
    y: Array, regressors: Array, constant: bool, lag: int, bandwidth: int, space: Array, out: Array
) -> None:
    """The rows of `out` are the products, and last the correction."""
    (T, panels, N), z, scaled = y.shape, packs(space[0]), packs(space[1])
    later, products = z[lag:], packs(space[2])[lag:]
    for p in range(panels):
        correction = 0.0
        for s in range(0, N, WIDTH):
            squares = read_residuals(y, p, s, regressors, z)
            weight = if_less(squares, _TINY, 0.0, T / squares)
            for t in range(len(products)):
                products[t] = weight * later[t] * z[t] + (products[t] if s else 0.0)
            # Equation (6). With orthonormal regressors its trace is a sum.
            for k in range(len(regressors)):
                for t in range(0 if constant else T):
                    scaled[t] = z[t] * regressors[k, t]
                bias = bartlett_sum(z if constant else scaled, bandwidth + 1)
                correction += weight * (bias / T if constant else bias)
        for t in range(len(products)):
            out[t, p] = lane_sum(products[t])
        out[-1, p] = lane_sum(correction)


def studentise(groups: list[Terms], bandwidth: int, *, corrected: bool = True) -> Array:
    """Equation (8) for the groups together."""
    products = reduce(np.add, (group.products for group in groups))
    correction = sum(group.correction for group in groups) if corrected else 0.0
    variance = bartlett_variance(products[..., None], bandwidth)[..., 0]
    return (products.sum(axis=-1) + correction) / np.sqrt(products.shape[-1] * variance)


def s_statistic(y: Array, basis: Array, tuning: Tuning, *, corrected: bool = True) -> Array:
    return studentise([terms(y, basis, tuning)], tuning.bandwidth, corrected=corrected)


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
    found, later = principal_components(project_out(changes, drift), rule), later_basis(basis)
    # Mixing units would cost digits if their trends were large.
    return Components.of(project_out(y[..., 1:, :], later), found, later)


def later_basis(basis: Array) -> Array:
    """For periods 2 to T."""
    return basis[1:] / np.linalg.norm(basis[1:]) if _is_constant(basis) else column_basis(basis[1:])


def _is_constant(basis: Array) -> bool:
    return basis.shape[1] == 1 and bool((basis == basis[0, 0]).all())


def s_factor_statistic(parts: Components, tuning: Tuning) -> Array:
    return s_statistic(parts.series, parts.basis, tuning)


def unit_kpss(y: Array, basis: Array, bandwidth: float, window: str) -> Array:
    """The KPSS statistic of each series' residuals on `basis`; zero for an unused factor."""
    return kpss_by_bandwidth(y, basis, (bandwidth,), window)[0]


def kpss_by_bandwidth(y: Array, basis: Array, bandwidths: tuple[float, ...], window: str) -> Array:
    """The same for several bandwidths, which are the first axis."""
    T, out = y.shape[-2], np.empty((len(bandwidths), *series_shape(y)))
    lanes, regressors = to_lanes(y).reshape(T, 1, -1), np.array(basis.T, order="C")
    weights, waves = _windows(T, bandwidths, window)
    _kpss(lanes, regressors, weights, waves, pack_space(2, T), out.reshape(len(out), -1))
    return out


@lru_cache(maxsize=32)
def _windows(T: int, bandwidths: tuple[float, ...], window: str) -> list[Array]:
    """Each field of the windows, filled up with zeros and stacked."""
    stacks = []
    for arrays in zip(*(KPSS_WINDOWS[window](T, width) for width in bandwidths), strict=True):
        shape = np.max([array.shape for array in arrays], axis=0)
        stacks.append(np.zeros((len(arrays), *shape)))
        for room, array in zip(stacks[-1], arrays, strict=True):
            room[tuple(map(slice, array.shape))] = array
    return stacks


@compiled
def _kpss(
    y: Array, regressors: Array, weights: Array, waves: Array, space: Array, out: Array
) -> None:
    series, folded, T = packs(space[0]), packs(space[1]), len(y)
    for s in range(0, y.shape[2], WIDTH):
        size = read_residuals(y, 0, s, regressors, series)
        partial = squares = 0.0
        for t in range(T):
            partial += series[t]
            squares += partial * partial
        fold(series, folded)
        for k in range(len(out)):
            statistic = squares / (T * windowed_sum(series, folded, weights[k], waves[k]))
            store(out[k], s, if_less(size, _TINY, 0.0, statistic))


def pooled_kpss(
    parts: Components, bandwidth: int, window: str, constants: tuple[float, float]
) -> Array:
    """Equation (15)."""
    series = parts.N + parts.count
    total = unit_kpss(parts.series, parts.basis, bandwidth, window).sum(axis=-1)
    return (total - constants[0] * series) / (constants[1] * np.sqrt(series))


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
