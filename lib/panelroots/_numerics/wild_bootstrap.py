"""Panels that resemble a given one, with a unit root in every series.

The changes are split into a common component and each unit's own, and both are filtered to
innovations. A draw multiplies all the innovations of a period by one random sign, and undoes the
filter. That keeps their correlation across units, their size in each period, and their spans.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._kernels.eigenvectors import leading_eigenpairs
from .._kernels.resampling import blend
from .arrays import Array, difference, dot, from_lanes, to_lanes
from .moving_average import estimate_thetas
from .outliers import outlying
from .overlap import Overlap, overlaps, theta_for
from .regression import NEGLIGIBLE
from .short_run import ShortRun, fit_short_run, rebuild
from .spans import Cohort, cohorts

# Two standardised series always have their sum and difference for principal components.
_FEWEST_FOR_COMMON = 3
# Cells in a piece of work, so that it stays in the CPU's cache.
_CELLS = 100_000


class WalkModel(NamedTuple):
    """Of one panel or several. Their series are numbered through, a panel after a panel."""

    own: ShortRun
    common: ShortRun  # one series a panel
    loadings: Array
    scales: Array
    cohorts: list[Cohort]
    overlaps: list[Overlap]
    kept: Array  # (T, series): the jumps and outliers, which every draw has as they are
    innovations: Array  # (series, periods), of both parts together
    fitted_share: Array  # of a shock that lasts, by the filters
    unreversed_share: Array  # of a shock that is still there a period later
    share: Array  # that lasts in the draws

    def with_floor(self, floor: Array | float) -> "WalkModel":
        """The same, except that at least this share of each series' shocks lasts."""
        return self._replace(share=np.maximum(self.share, floor))

    @property
    def pure(self) -> "WalkModel":
        """Random walks of the same innovations, with no short-run dynamics."""
        return self._replace(fitted_share=0 * self.share, share=np.ones_like(self.share))

    def levels(self, signs: Array) -> Iterator[tuple[Cohort, Array]]:
        """Some series at a time, as (their periods, series, draws). Each starts from zero.

        `signs` is (periods, draws) or, for several panels, (periods, panels, draws).
        """
        panels = len(self.common.starts)
        N = len(self.scales) // panels
        signs = np.ascontiguousarray(signs.reshape(len(signs), panels, -1).swapaxes(0, 1))
        common = rebuild(self.common, np.arange(panels), signs)
        for overlap in self.overlaps:
            overlap.restore(common, np.arange(panels))
        # The weight on a pure random walk that brings the lasting share up to its floor.
        weights = (self.share - self.fitted_share) / np.maximum(1 - self.fitted_share, NEGLIGIBLE)
        parts = common, self.loadings, self.innovations, signs, weights, self.scales, self.kept
        for cohort in self.cohorts:
            for piece in cohort.split(_CELLS // (cohort.length * signs.shape[-1])):
                levels = rebuild(self.own, piece.series, signs)
                for overlap in self.overlaps:
                    overlap.restore(levels, piece.series // N)
                blend(levels, piece.series, piece.starts, *parts)
                yield piece, levels

    def only(self, series: Array) -> "WalkModel":
        """The same model, with `levels` for just these series."""
        wanted = np.zeros(len(self.scales), dtype=bool)
        wanted[series] = True
        return self._replace(
            cohorts=[
                Cohort(cohort.series[kept], cohort.starts[kept], cohort.length)
                for cohort in self.cohorts
                if (kept := wanted[cohort.series]).any()
            ]
        )

    def panels(self, rng: np.random.Generator, count: int) -> Array:
        """`count` draws (count, T, N) of a single panel, with NaN outside each unit's span."""
        N, periods = self.innovations.shape
        out = np.full((periods + 1, N, count), np.nan)
        for cohort, levels in self.levels(random_signs(rng, periods, count)):
            out[cohort.cells] = levels
        return out.transpose(2, 0, 1)


def random_signs(rng: np.random.Generator, periods: int, draws: int) -> Array:
    """(periods, draws), filled a draw at a time, so that batches do not change the numbers."""
    return np.copysign(1.0, rng.random((draws, periods)).T - 0.5, order="C")


def default_lags(T: int) -> int:
    """The integer part of 4 (T/100)^(1/3)."""
    return int(4 * (T / 100) ** (1 / 3) + 1e-9)


def fit_walks(
    levels: Array, lags: int = 0, *, lingering: bool = False, keep_outliers: bool = False
) -> WalkModel:
    """The model of (..., T, N) panels, whose changes are taken to have no drift. It has no floor.

    The autoregressions have one lag fewer than the default for their length, or than `lags` if
    that is more; the moving average stands in for the other. With `lingering`, the noise may take
    a few periods to fade.
    """
    T, N = levels.shape[-2:]
    levels = levels.reshape(-1, T, N)
    changes = difference(levels)
    outliers = outlying(to_lanes(changes)) if keep_outliers else np.zeros((T - 1, len(levels) * N))
    changes, scales = standardised(changes - from_lanes(outliers, changes.shape))
    for overlap in (yearly := overlaps(changes)):
        changes = overlap.removed(changes)
    groups, orders = cohorts(to_lanes(levels)), np.empty(scales.size, dtype=int)
    for cohort in groups:
        orders[cohort.series] = max(default_lags(cohort.length), lags, 2) - 1
    factor, loadings = common_component(changes)
    # From here on, (panels, series, periods).
    whole, shared = np.ascontiguousarray(changes.mT), factor[:, None]
    rest = whole - loadings[..., None] * shared
    own = fit_short_run(
        rest.reshape(-1, T - 1), estimate_thetas(rest, lingering).reshape(-1, T - 1), orders
    )
    common = fit_short_run(
        factor, estimate_thetas(shared, lingering)[:, 0], orders.reshape(-1, N).max(axis=1)
    )
    observed = np.isfinite(whole)

    def together(of_own: Array, of_common: Array) -> Array:
        return (of_own.reshape(whole.shape) + loadings[..., None] * of_common[:, None]) * observed

    innovations = together(own.innovations, common.innovations)
    lasting = together(own.lasting, common.lasting)
    periods, whole = observed.sum(axis=-1), np.nan_to_num(whole)
    log_share = np.log(np.vecdot(lasting, lasting) / np.vecdot(innovations, innovations)) / 2
    correlation = np.vecdot(whole[..., 1:], whole[..., :-1]) / np.vecdot(whole, whole)
    share = np.exp(_shrunk(log_share, (orders.reshape(-1, N) + 1) / periods)).ravel()
    unreversed = 1 + theta_for(_shrunk(correlation, 1 / periods).clip(max=0)).ravel()
    for overlap in yearly:
        share, unreversed = (1 + overlap.thetas).repeat(N) * [share, unreversed]
    kept = np.vstack([np.zeros_like(outliers[:1]), outliers.cumsum(axis=0)])
    parts = own, common, loadings.ravel(), scales.ravel(), groups, yearly, kept
    return WalkModel(*parts, innovations.reshape(-1, T - 1), share, unreversed, share)


def _shrunk(estimates: Array, variances: Array) -> Array:
    """Towards their panel's mean, as far as their sampling variances explain their spread.

    A floor only ever raises an estimate, so errors in the estimates would not cancel.
    """
    mean = estimates.mean(axis=-1, keepdims=True)
    spread = estimates.var(axis=-1, keepdims=True) - variances.mean(axis=-1, keepdims=True)
    return mean + (estimates - mean) * spread.clip(0) / (spread.clip(0) + variances)


def standardised(changes: Array) -> tuple[Array, Array]:
    squares = dot(changes, changes) / changes.shape[-2]
    scales = np.sqrt(np.nanmean(changes**2, axis=-2) if np.isnan(squares).any() else squares)
    return changes / scales[..., None, :], scales


def common_component(changes: Array) -> tuple[Array, Array]:
    """The first principal component and its loadings; zeros for too few units."""
    observed = ~np.isnan(changes)
    filled = np.where(observed, changes, 0.0)
    *batch, rows, N = filled.shape
    if N < _FEWEST_FOR_COMMON:
        return np.zeros((*batch, rows)), np.zeros((*batch, N))
    direction = leading_eigenpairs(filled @ filled.mT if rows < N else filled.mT @ filled, 1)[1]
    if rows < N:
        direction = filled.mT @ direction
        direction /= np.linalg.norm(direction, axis=-2, keepdims=True)
    # Where few units are observed, they are not blown up to stand for all.
    common = (filled @ direction / np.maximum(observed @ direction**2, 0.25)).mT
    loadings = common @ filled / np.maximum(common**2 @ observed, NEGLIGIBLE)
    return common[..., 0, :], loadings[..., 0, :]
