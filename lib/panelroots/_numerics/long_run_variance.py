"""Kernel estimates of long-run variances. Nothing is demeaned here."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from .._kernels.sums import squared_moving_sums, squared_wave_products
from .arrays import Array, dot, from_lanes, series_shape, to_lanes
from .recursions import levels_from_zero

Bandwidth = int | str | Array


def short_bandwidth(T: int) -> int:
    """The integer part of 4 (T/100)^(2/9)."""
    return int(4 * (T / 100) ** (2 / 9))


def long_bandwidth(T: int) -> int:
    """12 (T/100)^(1/4), rounded up."""
    return math.ceil(12 * (T / 100) ** 0.25)


def autocovariance(a: Array, b: Array, lag: int) -> Array:
    """The sum of a[t] b[t - lag], over T."""
    T = a.shape[-2]
    return dot(a[..., lag:, :], b[..., : max(T - lag, 0), :]) / T


def newey_west_bandwidth(x: Array) -> Array:
    """Each series' automatic Bartlett bandwidth: the integer part of Newey and West's optimum."""
    return np.fmin(newey_west_optimum([x]), x.shape[-2] - 2).astype(int)


def newey_west_optimum(variables: Sequence[Array]) -> Array:
    """From each unit's autocovariances, summed over the variables. It may be infinite or NaN."""
    T = variables[0].shape[-2]
    pilot = range(short_bandwidth(T) + 1)
    covariances = [sum(autocovariance(x, x, lag) for x in variables) for lag in pilot]
    level = 2 * sum(covariances) - covariances[0]
    slope = 2 * sum(lag * covariance for lag, covariance in enumerate(covariances))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(1.1447 * ((slope / level) ** 2 * T) ** (1 / 3))


def resolve_bandwidth(x: Array, bandwidth: Bandwidth) -> int | Array:
    """Any string stands for the automatic choice."""
    return newey_west_bandwidth(x) if isinstance(bandwidth, str) else bandwidth


def one_sided_covariance(a: Array, b: Array, bandwidth: int | Array) -> Array:
    """The Bartlett-weighted sum of the covariances of a[t] with b[t - j], for j >= 1."""
    total = np.zeros(series_shape(a))
    for lag in range(1, int(np.max(bandwidth)) + 1):
        total += np.maximum(1 - lag / (bandwidth + 1), 0) * autocovariance(a, b, lag)
    return total


def bartlett_variance(x: Array, bandwidth: int | Array) -> Array:
    """gamma[0] + 2 * sum((1 - j / (bandwidth + 1)) * gamma[j]), for j from 1 to the bandwidth.

    The chapters' hlm-bartlett and w-kernel; equation (2) of Harris, Leybourne and McCabe. Two
    periods j apart share bandwidth + 1 - j moving sums, so squaring those gives these weights.
    """
    if isinstance(bandwidth, np.ndarray):
        lanes, own = to_lanes(x), np.broadcast_to(bandwidth, series_shape(x)).ravel()
        variances = np.empty(len(own))
        for value in np.unique(own):
            alike = np.flatnonzero(own == value)
            variances[alike] = bartlett_variance(lanes.take(alike, axis=1), value)
        return variances.reshape(series_shape(x))
    width = int(bandwidth) + 1
    return squared_moving_sums(x, width) / (width * x.shape[-2])


def moving_sums(series: Array, widths: int | Array) -> Array:
    """Two periods j apart share `widths` - j of these sums, which is Bartlett's weight."""
    if np.ndim(widths):
        series = np.broadcast_to(series, (*np.shape(widths)[:-1], *series.shape[-2:]))
    totals, by_lane = to_lanes(levels_from_zero(series)), np.ravel(widths)
    ends, (rows, count) = np.arange(1, len(totals) - 1 + by_lane.max()), totals.shape
    starts = (ends[:, None] - by_lane).clip(0, rows - 1)
    before = (
        totals.take(starts * count + np.arange(count)) if np.ndim(widths) else totals[starts[:, 0]]
    )
    return from_lanes(totals[ends.clip(0, rows - 1)] - before, series.shape)


def parzen_variance(x: Array, bandwidth: float) -> Array:
    """The long-run variance with Parzen's weights at z = j / bandwidth."""
    z = np.arange(min(math.ceil(bandwidth), x.shape[-2])) / bandwidth
    weights = np.where(z <= 0.5, 1 - 6 * z**2 + 6 * z**3, 2 * (1 - z) ** 3)
    covariances = [autocovariance(x, x, lag) for lag in range(len(z))]
    return 2 * np.tensordot(weights, covariances, 1) - covariances[0]


def quadratic_spectral_variance(x: Array, bandwidth: float) -> Array:
    """The same with weights 3 (sin(z) / z - cos(z)) / z^2 at z = 6 pi j / (5 bandwidth), for all j.

    That is the periodogram averaged under a parabola, and so a sum of squared products with waves.
    """
    T = x.shape[-2]
    return squared_wave_products(x, *_waves(T, bandwidth)) / T


@lru_cache(maxsize=64)
def _waves(T: int, bandwidth: float) -> Array:
    """Cosines and sines, over the first half of T. A few Gauss-Legendre nodes give the average."""
    edge = 6 * np.pi / (5 * bandwidth)  # the frequency at which the parabola ends
    half = math.ceil(edge * T / 4 + 2 * (edge * T) ** (1 / 3)) + 2
    nodes, weights = (values[half:] for values in np.polynomial.legendre.leggauss(2 * half))
    amplitude = np.sqrt(1.5 * weights * (1 - nodes**2))[:, None]
    phase = np.outer(edge * nodes, np.arange((T + 1) // 2) - (T - 1) / 2)
    waves = amplitude * [np.cos(phase), np.sin(phase)]
    waves[..., T // 2 :] /= 2  # a middle period is both early and late
    # The waves are nearly dependent: what is dropped here weighs under 1e-14 of the rest.
    _, sizes, rows = np.linalg.svd(waves, full_matrices=False)
    kept = int((sizes > 1e-7 * sizes.max()).any(axis=0).sum())
    return np.ascontiguousarray((sizes[..., None] * rows)[:, :kept])
