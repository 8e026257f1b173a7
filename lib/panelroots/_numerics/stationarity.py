"""The statistics of Harris, Leybourne and McCabe, where all units share deterministic terms."""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from .arrays import Array, batch_sizes, by_panel, difference, dot, normals, series_shape, to_lanes
from .compiling import compiled, pack_space
from .factors import FactorRule, principal_components
from .long_run_variance import (
    bartlett_variance,
    long_bandwidth,
    parzen_window,
    quadratic_spectral_window,
)
from .one_series import bartlett_sum, read_residuals, windowed_sum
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
    """The factors and the idiosyncratic parts of periods 2 to T, and those periods' basis."""

    groups: tuple[Array, Array]
    count: Array  # type: ignore[assignment]  # hides tuple.count
    basis: Array

    def detrended(self) -> list[Array]:
        return [project_out(group, self.basis) for group in self.groups]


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
    _terms(panels, np.array(basis.T, order="C"), *tuning, pack_space(3, T), out)
    return Terms(out[:-1].T.reshape(*batch, -1), out[-1].reshape(batch))


@compiled
def _terms(y: Array, regressors: Array, lag: int, bandwidth: int, space: Array, out: Array) -> None:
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
                for t in range(T):
                    scaled[t] = z[t] * regressors[k, t]
                correction += weight * bartlett_sum(scaled, bandwidth + 1)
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
    return Components(found.split(project_out(y[..., 1:, :], later)), found.count, later)


def later_basis(basis: Array) -> Array:
    """For periods 2 to T."""
    return basis[1:] / np.linalg.norm(basis[1:]) if _is_constant(basis) else column_basis(basis[1:])


def _is_constant(basis: Array) -> bool:
    return basis.shape[1] == 1 and basis.min() == basis.max()


def s_factor_statistic(parts: Components, tuning: Tuning) -> Array:
    groups = [terms(group, parts.basis, tuning) for group in _groups(parts)]
    return studentise(groups, tuning.bandwidth)


def _groups(parts: Components) -> list[Array]:
    return [group for group in parts.groups if group.shape[-1]]


def unit_kpss(y: Array, basis: Array, bandwidth: float, window: str) -> Array:
    """The KPSS statistic of each series' residuals on `basis`; zero for an unused factor."""
    T, out = y.shape[-2], np.empty(series_shape(y))
    lanes, regressors = to_lanes(y).reshape(T, 1, -1), np.array(basis.T, order="C")
    _kpss(lanes, regressors, *KPSS_WINDOWS[window](T, bandwidth), pack_space(T), out.ravel())
    return out


@compiled
def _kpss(
    y: Array, regressors: Array, weights: Array, waves: Array, space: Array, out: Array
) -> None:
    series = packs(space)
    for s in range(0, len(out), WIDTH):
        size = read_residuals(y, 0, s, regressors, series)
        partial = squares = 0.0
        for t in range(len(series)):
            partial += series[t]
            squares += partial * partial
        statistic = squares / (len(series) * windowed_sum(series, weights, waves))
        store(out, s, if_less(size, _TINY, 0.0, statistic))


def summed_kpss(parts: Components, bandwidth: int, window: str) -> Array:
    units = (unit_kpss(group, parts.basis, bandwidth, window) for group in _groups(parts))
    return reduce(np.add, (statistics.sum(axis=-1) for statistics in units))


def pooled_kpss(
    parts: Components, bandwidth: int, window: str, constants: tuple[float, float]
) -> Array:
    """Equation (15)."""
    series = parts.groups[1].shape[-1] + parts.count
    total = summed_kpss(parts, bandwidth, window)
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
