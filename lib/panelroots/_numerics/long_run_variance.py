"""Kernel estimates of long-run variances. Nothing is demeaned here."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from .arrays import Array, dot, series_shape, to_lanes
from .compiling import compiled, pack_space
from .packs import WIDTH, load, packs, store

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
    """The long-run variance with weights 1 - j / (bandwidth + 1)."""
    if isinstance(bandwidth, np.ndarray):
        return autocovariance(x, x, 0) + 2 * one_sided_covariance(x, x, bandwidth)
    out = np.empty(series_shape(x))
    _bartlett_variance(to_lanes(x), int(bandwidth) + 1, out.ravel())
    return out


@compiled
def _bartlett_variance(x: Array, width: int, out: Array) -> None:
    # Two observations j apart share width - j moving sums, which is Bartlett's weight: one pass
    # serves any bandwidth.
    T = len(x)
    for s in range(0, len(out), WIDTH):
        window = squares = 0.0
        for t in range(T + width - 1):
            entering = load(x[t], s) if t < T else 0.0
            window += entering - load(x[t - width], s) if t >= width else entering
            squares += window * window
        store(out, s, squares / (T * width))


def parzen_variance(x: Array, bandwidth: float) -> Array:
    """The long-run variance with Parzen's weights at j / bandwidth."""
    total = autocovariance(x, x, 0)
    for lag in range(1, math.ceil(bandwidth)):
        z = lag / bandwidth
        weight = 1 - 6 * z**2 + 6 * z**3 if z <= 0.5 else 2 * (1 - z) ** 3
        total += 2 * weight * autocovariance(x, x, lag)
    return total


def quadratic_spectral_variance(x: Array, bandwidth: float) -> Array:
    """The long-run variance with Quadratic Spectral weights at j / bandwidth, over all lags."""
    T, out = x.shape[-2], np.empty(series_shape(x))
    even, odd = _quadratic_spectral_waves(T, bandwidth)
    _squared_transforms(to_lanes(x), even, odd, pack_space(2, even.shape[1]), out.ravel())
    return out / T


@compiled
def _squared_transforms(x: Array, even: Array, odd: Array, space: Array, out: Array) -> None:
    """A wave that is even about the middle period needs only the sums of mirrored periods."""
    sums, differences = packs(space[0]), packs(space[1])
    for s in range(0, len(out), WIDTH):
        for t in range(len(sums)):
            early, late = load(x[t], s), load(x[len(x) - 1 - t], s)
            sums[t], differences[t] = early + late, early - late
        squares = 0.0
        for k in range(0, len(even), 2):
            a = b = c = d = 0.0
            for t in range(len(sums)):
                a += even[k, t] * sums[t]
                b += even[k + 1, t] * sums[t]
                c += odd[k, t] * differences[t]
                d += odd[k + 1, t] * differences[t]
            squares += a * a + b * b + c * c + d * d
        store(out, s, squares)


@lru_cache(maxsize=16)
def _quadratic_spectral_waves(T: int, bandwidth: float) -> Array:
    """The even and the odd rows, over the first half of time, of a W whose W'W holds the weights.

    The estimate is the periodogram averaged under a parabola that ends at 6 pi / (5 bandwidth).
    Gauss-Legendre nodes integrate that to rounding error, with far fewer rows than T.
    """
    edge = 6 * np.pi / (5 * bandwidth)
    half = math.ceil(edge * T / 4 + 2 * (edge * T) ** (1 / 3)) + 2
    nodes, weights = (values[half:] for values in np.polynomial.legendre.leggauss(2 * half))
    amplitude = np.sqrt(1.5 * weights * (1 - nodes**2))[:, None]
    phase = np.outer(edge * nodes, np.arange((T + 1) // 2) - (T - 1) / 2)
    even, odd = amplitude * np.cos(phase), amplitude * np.sin(phase)
    even[:, -1] /= 1 + T % 2  # a middle period is its own mirror image, and would count twice
    # The waves are nearly dependent: what is dropped here weighs under 1e-14 of the rest.
    _, sizes, rows = np.linalg.svd([even, odd], full_matrices=False)
    kept = np.count_nonzero((sizes > 1e-7 * sizes.max()).any(axis=0))
    return np.pad((sizes[..., None] * rows)[:, :kept], ((0, 0), (0, kept % 2), (0, 0)))
