"""Westerlund's Durbin-Hausman statistics."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Array, batch_sizes, difference, dot, mix, normals, subtract_multiple
from .factors import FactorRule, principal_components
from .long_run_variance import Bandwidth, bartlett_variance, resolve_bandwidth
from .recursions import cumulate
from .regression import NEGLIGIBLE, leads_and_lags, partial_out

# The test's standardising constants, from Remark 2 of the paper: the mean and variance of
# B = 1 / C, and of C, the integral of a squared Brownian motion.
MEAN_B, VARIANCE_B, MEAN_C, VARIANCE_C = 5.5464, 36.7673, 0.5005, 0.3348


class DurbinHausman(NamedTuple):
    statistics: dict[str, Array]
    unit_statistics: Array
    roots: Array
    bandwidths: int | Array
    factors: Array
    factor_count: Array


def differenced_residuals(
    y: Array,
    x: Sequence[Array],
    slopes: Sequence[float | Array] | None = None,
    leads_lags: tuple[int, int] | None = None,
) -> Array:
    """The changes in y that the changes in x, at estimated or given slopes, leave over."""
    dy, dx = difference(y), [difference(regressor) for regressor in x]
    regressors = dx
    if slopes is not None:
        dy = dy - sum(slope * change for slope, change in zip(slopes, dx, strict=True))
        regressors = []
    if leads_lags is not None:
        # Leads and lags of dx join the levels equation, which is then differenced.
        leads, lags = leads_lags
        rows = slice(lags + 1, dy.shape[-2] - leads)
        augmentation = [difference(term) for term in leads_and_lags(dx, leads, lags)]
        dy, regressors = dy[..., rows, :], [r[..., rows, :] for r in regressors] + augmentation
    return partial_out([dy], regressors)[0]


def durbin_hausman_statistics(
    changes: Array, rule: FactorRule, bandwidth: Bandwidth, *, pooled_residuals: bool = True
) -> DurbinHausman:
    """Defactor and recumulate `changes`, then contrast the OLS and IV estimates of the root.

    DH_p takes its variances from the pooled autoregression's residuals, or else the units' own.
    """
    N = changes.shape[-1]
    components = principal_components(changes, rule)
    factors, idiosyncratic = components.split(changes)
    errors = cumulate(idiosyncratic)
    current, previous = errors[..., 1:, :], errors[..., :-1, :]
    moments = [dot(previous, previous), dot(previous, current), dot(current, current)]
    # What the factors explain exactly has no root to estimate; nor has a useless instrument.
    unusable = moments[0] <= NEGLIGIBLE * dot(changes, changes)
    unusable |= np.abs(moments[1]) <= NEGLIGIBLE * moments[0]
    moments[0][unusable] = moments[1][unusable] = np.nan

    def variances(root: Array) -> tuple[Array, Array, int | Array]:
        residuals = subtract_multiple(current, root, previous)
        chosen = resolve_bandwidth(residuals, bandwidth)
        short_run = dot(residuals, residuals) / residuals.shape[-2]
        return bartlett_variance(residuals, chosen), short_run, chosen

    def contrast(lagged: Array, cross: Array, squares: Array) -> Array:
        return (squares / cross - cross / lagged) ** 2 * lagged

    roots = moments[1] / moments[0]
    long_run, short_run, bandwidths = variances(roots)
    short_run[short_run <= NEGLIGIBLE * moments[2] / current.shape[-2]] = np.nan
    units = long_run / short_run**2 * contrast(*moments)
    totals = [moment.sum(axis=-1) for moment in moments]
    if pooled_residuals:
        long_run, short_run, _ = variances((totals[1] / totals[0])[..., None])
    panel = long_run.mean(axis=-1) / short_run.mean(axis=-1) ** 2 * contrast(*totals)
    statistics = {
        "DH_g": np.sqrt(N / VARIANCE_B) * (units.mean(axis=-1) - MEAN_B),
        "DH_p": np.sqrt(N * MEAN_C**4 / VARIANCE_C) * (panel / N - 1 / MEAN_C),
    }
    return DurbinHausman(statistics, units, roots, bandwidths, factors, components.count)


def null_changes(
    rng: np.random.Generator,
    draws: int,
    shape: tuple[int, int],
    factors: int,
    regressors: int,
    leads_lags: tuple[int, int] | None = None,
    *,
    estimated: bool = True,
) -> Iterator[Array]:
    """Batches of differenced residuals under the null, for panels of `shape`.

    The errors are Gaussian random walks plus white-noise factors with standard normal loadings.
    """
    T, N = shape
    for size in batch_sizes(draws, T * N):
        y = cumulate(normals(rng, size, T, N))
        if factors:
            y += mix(normals(rng, size, T, factors), rng.standard_normal((size, factors, N)))
        x = [cumulate(normals(rng, size, T, N)) for _ in range(regressors)]
        yield differenced_residuals(y, x, None if estimated else [0.0] * regressors, leads_lags)
