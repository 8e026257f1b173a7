"""Westerlund's Durbin-Hausman statistics."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Array, batch_sizes, difference, dot, normals, subtract_multiple
from .factors import FactorRule, principal_components
from .long_run_variance import Bandwidth, bartlett_variance, resolve_bandwidth
from .products import mix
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


class Autoregressions(NamedTuple):
    """Each unit's sums of e[t-1]^2, e[t-1] e[t] and e[t]^2, with the errors that they are of."""

    errors: Array
    lagged: Array
    cross: Array
    squares: Array

    @classmethod
    def of(cls, errors: Array) -> "Autoregressions":
        now, before = errors[..., 1:, :], errors[..., :-1, :]
        return cls(errors, dot(before, before), dot(before, now), dot(now, now))

    def pooled(self, units: slice = slice(None)) -> "Autoregressions":
        """One root for these units."""
        sums = (moment[..., units].sum(axis=-1, keepdims=True) for moment in self[1:])
        return Autoregressions(self.errors[..., units], *sums)

    def contrast(self) -> Array:
        return (self.squares / self.cross - self.cross / self.lagged) ** 2 * self.lagged

    def variances(self, bandwidth: Bandwidth) -> tuple[Array, Array, int | Array]:
        """The residuals' long-run and short-run variances, and the bandwidths used."""
        now, before = self.errors[..., 1:, :], self.errors[..., :-1, :]
        residuals = subtract_multiple(now, self.cross / self.lagged, before)
        chosen = resolve_bandwidth(residuals, bandwidth)
        short_run = dot(residuals, residuals) / residuals.shape[-2]
        return bartlett_variance(residuals, chosen), short_run, chosen


def standardised(
    units: Array, pooled: Autoregressions, long_run: Array, short_run: Array
) -> dict[str, Array]:
    """DH_g from the units' statistics, and DH_p from the pooled fit and the units' variances."""
    N = units.shape[-1]
    panel = long_run.mean(axis=-1) / short_run.mean(axis=-1) ** 2 * pooled.contrast()[..., 0]
    return {
        "DH_g": np.sqrt(N / VARIANCE_B) * (units.mean(axis=-1) - MEAN_B),
        "DH_p": np.sqrt(N * MEAN_C**4 / VARIANCE_C) * (panel / N - 1 / MEAN_C),
    }


def durbin_hausman_statistics(
    changes: Array, rule: FactorRule, bandwidth: Bandwidth, *, pooled_residuals: bool = True
) -> DurbinHausman:
    """Defactor and recumulate `changes`, then contrast the OLS and IV estimates of the root.

    DH_p takes its variances from the pooled autoregression's residuals, or else the units' own.
    """
    components = principal_components(changes, rule)
    factors, idiosyncratic = components.split(changes)
    own = Autoregressions.of(cumulate(idiosyncratic))
    # What the factors explain exactly has no root to estimate; nor has a useless instrument.
    unusable = own.lagged <= NEGLIGIBLE * dot(changes, changes)
    unusable |= np.abs(own.cross) <= NEGLIGIBLE * own.lagged
    own.lagged[unusable] = own.cross[unusable] = np.nan
    long_run, short_run, bandwidths = own.variances(bandwidth)
    short_run[short_run <= NEGLIGIBLE * own.squares / (changes.shape[-2] - 1)] = np.nan
    units, pooled = long_run / short_run**2 * own.contrast(), own.pooled()
    if pooled_residuals:
        long_run, short_run, _ = pooled.variances(bandwidth)
    statistics, roots = standardised(units, pooled, long_run, short_run), own.cross / own.lagged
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
