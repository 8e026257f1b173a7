"""Westerlund's Durbin-Hausman statistics.

Panels are (..., T, N). A label such as w-ols names an equation of the book's chapter, and a number
in brackets one of the paper, whose section 3.2 has the unnumbered ones.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._kernels.products import mix
from .arrays import Array, batch_sizes, difference, dot, normals, subtract_multiple
from .factors import FactorRule, Factors, principal_components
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
    """w-differences, the paper's (12): what dx, at estimated or given slopes, leaves of dy."""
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


def own_errors(changes: Array, components: Factors) -> tuple[Array, Array]:
    """w-cumulate: the running sums of what the factors leave of `changes`; and those factors."""
    factors, idiosyncratic = components.split(changes)
    return cumulate(idiosyncratic), factors


class Autoregressions(NamedTuple):
    """The paper's (13): the errors e, and each unit's sums of e[t-1]^2, e[t-1] e[t] and e[t]^2.

    The errors begin in period 2, so the sums have T - 2 terms.
    """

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

    def ols_root(self) -> Array:
        """w-ols."""
        return self.cross / self.lagged

    def iv_root(self) -> Array:
        """w-iv: e[t] is the instrument for e[t-1]."""
        return self.squares / self.cross

    def contrast(self) -> Array:
        """w-squared: the estimates' squared gap, weighted by the sum of e[t-1]^2."""
        return (self.iv_root() - self.ols_root()) ** 2 * self.lagged

    def variances(self, bandwidth: Bandwidth) -> tuple[Array, Array, int | Array]:
        """w-kernel: omega^2 and sigma^2 of the OLS residuals, and the bandwidths used."""
        now, before = self.errors[..., 1:, :], self.errors[..., :-1, :]
        residuals = subtract_multiple(now, self.ols_root(), before)
        chosen = resolve_bandwidth(residuals, bandwidth)
        short_run = dot(residuals, residuals) / residuals.shape[-2]
        return bartlett_variance(residuals, chosen), short_run, chosen


def unit_statistics(own: Autoregressions, long_run: Array, short_run: Array) -> Array:
    """w-unit: B, each unit's term in the paper's sum for DH_g."""
    return long_run / short_run**2 * own.contrast()


def pooled_statistic(pooled: Autoregressions, long_run: Array, short_run: Array, N: int) -> Array:
    """w-pooled: P, which is the paper's DH_p over N. The variances are the units'."""
    return long_run.mean(axis=-1) / short_run.mean(axis=-1) ** 2 * pooled.contrast()[..., 0] / N


def dh_g(units: Array) -> Array:
    """w-group and w-dh-g: the mean of B, standardised as in the paper's Theorem 1."""
    return np.sqrt(units.shape[-1] / VARIANCE_B) * (units.mean(axis=-1) - MEAN_B)


def dh_p(P: Array, N: int) -> Array:
    """w-dh-p: P, standardised as in the paper's Theorem 1."""
    return np.sqrt(N * MEAN_C**4 / VARIANCE_C) * (P - 1 / MEAN_C)


def standardised(
    units: Array, pooled: Autoregressions, long_run: Array, short_run: Array
) -> dict[str, Array]:
    """DH_g from the units' statistics, and DH_p from the pooled fit and the units' variances."""
    N = units.shape[-1]
    return {"DH_g": dh_g(units), "DH_p": dh_p(pooled_statistic(pooled, long_run, short_run, N), N)}


def durbin_hausman_statistics(
    changes: Array, rule: FactorRule, bandwidth: Bandwidth, *, pooled_residuals: bool = True
) -> DurbinHausman:
    """Defactor and recumulate `changes`, then contrast the OLS and IV estimates of the root.

    DH_p takes its variances from the pooled autoregression's residuals, as the author's program
    does, or else from the units' own, as his paper does.
    """
    components = principal_components(changes, rule)
    errors, factors = own_errors(changes, components)
    own = Autoregressions.of(errors)
    # What the factors explain exactly has no root to estimate; nor has a useless instrument.
    unusable = own.lagged <= NEGLIGIBLE * dot(changes, changes)
    unusable |= np.abs(own.cross) <= NEGLIGIBLE * own.lagged
    own.lagged[unusable] = own.cross[unusable] = np.nan
    long_run, short_run, bandwidths = own.variances(bandwidth)
    short_run[short_run <= NEGLIGIBLE * own.squares / (changes.shape[-2] - 1)] = np.nan
    units, pooled = unit_statistics(own, long_run, short_run), own.pooled()
    if pooled_residuals:
        long_run, short_run, _ = pooled.variances(bandwidth)
    statistics, roots = standardised(units, pooled, long_run, short_run), own.ols_root()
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
