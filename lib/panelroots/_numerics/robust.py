"""The robust tests: a mean of two-way ADF statistics, judged against the wild bootstrap."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Array, batch_sizes, difference, from_lanes, series_shape, to_lanes
from .dickey_fuller import LagRule, dickey_fuller_both_ways
from .products import mix
from .regression import levels_residuals, project_out, seasonal_basis, unit_bases
from .spans import cohorts
from .ties import at_most
from .wild_bootstrap import WalkModel, default_lags, fit_walks, random_signs

# Draws side by side in a kernel's inner loop.
_BATCH = 128


class RobustFit(NamedTuple):
    statistics: Array  # by unit
    lags: Array
    unit_pvalues: Array  # empty unless asked for
    null: Array  # the mean statistic in each draw
    tested: Array  # (T, N): the series, or the regression's residuals, net of the trend

    @property
    def pvalue(self) -> float:
        as_low = at_most(self.null, self.statistics.mean())
        return float((1 + as_low.sum()) / (1 + np.isfinite(self.null).sum()))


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
    return mix(bases.mT, -(bases @ draws), plus=draws)


class RobustSample:
    """The statistics of (..., T, N) panels `y` or, given regressors, of their residuals.

    `rule_for` gives the lags for a span of that many periods.
    """

    def __init__(
        self,
        y: Array,
        x: Sequence[Array],
        trend: str,
        rule_for: Callable[[int], LagRule] = default_rule,
        seasons: int = 1,
    ) -> None:
        self._trend, self._rule_for, self._seasons = trend, rule_for, seasons
        self.tested, self._terms = residuals(y, x, trend, seasons), "n" if x else trend
        lanes, *self._regressors = map(to_lanes, (self.tested, *x))
        statistics, lags, fixed = np.empty(lanes.shape[1]), np.empty(lanes.shape[1], dtype=int), []
        for cohort in cohorts(lanes):
            rule, own = rule_for(cohort.length), cohort.series
            statistics[own], lags[own] = two_way_statistics(lanes[cohort.cells], self._terms, rule)
            fixed.append(0 if rule.criterion else rule.lags)
        self.statistics, self.lags = (a.reshape(series_shape(y)) for a in (statistics, lags))
        self._fewest_lags = min(fixed)

    def walks(self, *, by_unit: bool = False) -> WalkModel:
        levels = without_drift(self.tested) if self._trend == "ct" else self.tested
        return fit_walks(levels, self._fewest_lags, by_unit=by_unit)

    def redrawn(self, model: WalkModel, signs: Array) -> Array:
        """Each series' statistic in each of its panel's draws; NaN if `model` leaves it out."""
        out = np.full((self.statistics.size, signs.shape[-1]), np.nan)
        for cohort, levels in model.levels(signs):
            # Series are the batch here, and draws take their usual place.
            series = levels.transpose(1, 0, 2)
            if self._regressors or self._seasons > 1:
                x = [regressor[cohort.cells] for regressor in self._regressors]
                series = _refitted(series, x, self._trend, self._seasons)
            rule = self._rule_for(cohort.length)
            out[cohort.series] = two_way_statistics(series, self._terms, rule)[0]
        return out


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
    """Test the (T, N) panel `y` for unit roots or, given regressors, for no cointegration."""
    (T, N), sample = y.shape, RobustSample(y, x, trend, rule_for, seasons)
    for_panel = sample.walks()
    for_units = sample.walks(by_unit=True) if by_unit and N > 1 else None
    means, as_extreme, usable = [], np.ones(N), np.ones(N)  # the sample counts as a draw
    for size in batch_sizes(draws, 1, _BATCH):
        signs = random_signs(rng, T - 1, size)
        means.append(sample.redrawn(for_panel, signs).mean(axis=0))
        if for_units:
            null = sample.redrawn(for_units, signs)
            as_extreme += at_most(null, sample.statistics[:, None]).sum(axis=1)
            usable += np.isfinite(null).sum(axis=1)
    fit = RobustFit(
        sample.statistics, sample.lags, np.empty(0), np.concatenate(means), sample.tested
    )
    if by_unit:  # a single series is its own panel
        return fit._replace(unit_pvalues=as_extreme / usable if N > 1 else np.array([fit.pvalue]))
    return fit
