"""The robust tests: a mean of two-way ADF statistics, judged against the wild bootstrap."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Array, batch_sizes, difference, from_lanes, series_shape, to_lanes
from .dickey_fuller import LagRule, dickey_fuller_both_ways
from .products import mix
from .regression import levels_residuals, project_out, seasonal_basis, unit_bases
from .spans import Cohort, cohorts
from .ties import at_most
from .wild_bootstrap import WalkModel, default_lags, fit_walks, random_signs

# Draws side by side in a kernel's inner loop.
_BATCH = 128


class RobustFit(NamedTuple):
    """For a batch of panels, every field has a leading axis."""

    statistics: Array  # by unit
    lags: Array
    unit_pvalues: Array  # empty unless asked for
    null: Array  # the mean statistic in each draw
    tested: Array  # (T, N): the series, or the regression's residuals, net of the trend

    @property
    def pvalue(self) -> Array:
        as_low = at_most(self.null, self.statistics.mean(axis=-1, keepdims=True))
        return (1 + as_low.sum(axis=-1)) / (1 + np.isfinite(self.null).sum(axis=-1))


def default_rule(T: int) -> LagRule:
    return LagRule(default_lags(T))


def two_way_statistics(series: Array, trend: str, rule: LagRule) -> tuple[Array, Array]:
    """The larger ADF t-ratio of each series run forwards and backwards, and its lags."""
    forward, reverse = dickey_fuller_both_ways(series, trend, rule)
    return np.maximum(forward.t_ratio, reverse.t_ratio), forward.lags


def residuals(y: Array, x: Sequence[Array], trend: str, seasons: int = 1) -> Array:
    """Each unit's residuals on its deterministic terms and regressors, over its own span."""
    if not np.isnan(y).any():
        return levels_residuals(y, x, trend, seasons)
    target, *regressors = map(to_lanes, (y, *x))
    out = np.full(target.shape, np.nan)
    for cohort in cohorts(target):
        cells = cohort.cells
        out[cells] = levels_residuals(target[cells], [r[cells] for r in regressors], trend, seasons)
    return from_lanes(out, y.shape)


def without_drift(levels: Array) -> Array:
    """Each series less its mean change times the period."""
    drifts = np.nanmean(difference(levels), axis=-2, keepdims=True)
    return levels - np.arange(levels.shape[-2])[:, None] * drifts


def _refitted(draws: Array, x: Sequence[Array], trend: str, seasons: int) -> Array:
    """As `levels_residuals`, where all the draws (series, T, draws) of a series share its `x`."""
    basis = seasonal_basis(draws.shape[1], trend, seasons)
    bases = np.broadcast_to(basis.T, (len(draws), *basis.T.shape))
    if x:
        bases = np.hstack([bases, unit_bases([project_out(r, basis) for r in x])])
    fitted = mix(bases.mT, bases @ draws)
    return np.subtract(draws, fitted, out=fitted)


def robust_fit(
    rng: np.random.Generator,
    y: Array,
    x: Sequence[Array],
    trend: str,
    draws: int,
    rule_for: Callable[[int], LagRule] = default_rule,
    seasons: int = 1,
    *,
    by_unit: bool = False,
) -> RobustFit:
    """Test the (..., T, N) panels `y` for unit roots or, given regressors, for no cointegration.

    `rule_for` gives the lags for a span of that many periods.
    """
    tested, terms = residuals(y, x, trend, seasons), "n" if x else trend
    lanes, *regressors = map(to_lanes, (tested, *x))
    (T, count), N, shape = lanes.shape, y.shape[-1], series_shape(y)
    statistics, lags, fixed = np.empty(count), np.empty(count, dtype=int), []
    for cohort in cohorts(lanes):
        rule, series = rule_for(cohort.length), cohort.series
        statistics[series], lags[series] = two_way_statistics(lanes[cohort.cells], terms, rule)
        fixed.append(0 if rule.criterion else rule.lags)

    def in_piece(cohort: Cohort, levels: Array) -> Array:
        # Series are the batch here, and draws take their usual place.
        series = levels.transpose(1, 0, 2)
        if x or seasons > 1:
            series = _refitted(series, [r[cohort.cells] for r in regressors], trend, seasons)
        return two_way_statistics(series, terms, rule_for(cohort.length))[0]

    def redrawn(model: WalkModel, signs: Array) -> Array:
        out = np.empty((count, signs.shape[1] * N // count))
        for cohort, levels in model.levels(signs):
            out[cohort.series] = in_piece(cohort, levels)
        return out

    walks = without_drift(tested) if trend == "ct" else tested
    for_panel = fit_walks(walks, min(fixed))
    for_units = fit_walks(walks, min(fixed), by_unit=True) if by_unit and N > 1 else None
    means, as_extreme, usable = [], np.ones(count), np.ones(count)  # the sample counts as a draw
    for size in batch_sizes(draws, 1, _BATCH):
        signs = random_signs(rng, T - 1, size * count // N)
        means.append(redrawn(for_panel, signs).reshape(*shape, size).mean(axis=-2))
        if for_units:
            null = redrawn(for_units, signs)
            as_extreme += at_most(null, statistics[:, None]).sum(axis=1)
            usable += np.isfinite(null).sum(axis=1)
    by_series = statistics.reshape(shape), lags.reshape(shape)
    fit = RobustFit(*by_series, np.empty(0), np.concatenate(means, axis=-1), tested)
    if by_unit:  # a single series is its own panel
        pvalues = as_extreme / usable if N > 1 else fit.pvalue
        return fit._replace(unit_pvalues=np.reshape(pvalues, shape))
    return fit
