"""The robust tests: a mean of two-way ADF statistics, judged against the wild bootstrap."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Array, batch_sizes, difference
from .dickey_fuller import LagRule
from .regression import levels_residuals
from .sieve_bootstrap import forward_and_reverse
from .spans import Span, spans
from .wild_bootstrap import default_lags, fit_walks, random_signs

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
        usable = self.null[np.isfinite(self.null)]
        return float((1 + (usable <= self.statistics.mean()).sum()) / (1 + len(usable)))


def default_rule(T: int) -> LagRule:
    return LagRule(default_lags(T))


def two_way_statistics(series: Array, trend: str, rule: LagRule) -> tuple[Array, Array]:
    """The larger ADF t-ratio of each series run forwards and backwards, and its lags."""
    statistics, lags = forward_and_reverse(series, trend, rule)
    return statistics["max"], lags


def residuals(y: Array, x: Sequence[Array], trend: str, seasons: int = 1) -> Array:
    """Each unit's residuals on its deterministic terms and regressors, over its own span."""
    out = np.full(y.shape, np.nan)
    for rows, units in spans(y):
        regressors = [r[rows, units] for r in x]
        out[rows, units] = levels_residuals(y[rows, units], regressors, trend, seasons)
    return out


def without_drift(levels: Array) -> Array:
    """Each series less its mean change times the period."""
    return levels - np.arange(len(levels))[:, None] * np.nanmean(difference(levels), axis=0)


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
    """Test the (T, N) panel `y` for unit roots or, given regressors, for no cointegration.

    `rule_for` gives the lags for a span of that many periods.
    """
    tested, terms = residuals(y, x, trend, seasons), "n" if x else trend
    T, N = y.shape
    statistics, lags, fixed = np.empty(N), np.empty(N, dtype=int), []
    for rows, units in spans(y):
        rule = rule_for(rows.stop - rows.start)
        statistics[units], lags[units] = two_way_statistics(tested[rows, units], terms, rule)
        fixed.append(0 if rule.criterion else rule.lags)

    def redrawn(span: Span, levels: Array) -> Array:
        # Units are the batch here, and draws take their usual place.
        series = levels.transpose(1, 0, 2)
        if x or seasons > 1:
            regressors = [r[span.rows, span.units].T[..., None] for r in x]
            series = levels_residuals(series, regressors, trend, seasons)
        return two_way_statistics(series, terms, rule_for(len(levels)))[0]

    walks = without_drift(tested) if trend == "ct" else tested
    for_panel = fit_walks(walks, min(fixed))
    for_units = fit_walks(walks, min(fixed), by_unit=True) if by_unit and N > 1 else None
    means, as_extreme, usable = [], np.ones(N), np.ones(N)  # the sample counts as a draw
    for size in batch_sizes(draws, 1, _BATCH):
        signs = random_signs(rng, T - 1, size)
        means.append(sum(redrawn(*piece).sum(axis=0) for piece in for_panel.levels(signs)) / N)
        for span, levels in for_units.levels(signs) if for_units else []:
            null = redrawn(span, levels)
            as_extreme[span.units] += (null <= statistics[span.units, None]).sum(axis=1)
            usable[span.units] += np.isfinite(null).sum(axis=1)
    fit = RobustFit(statistics, lags, np.empty(0), np.concatenate(means), tested)
    if by_unit:  # a single series is its own panel
        return fit._replace(unit_pvalues=as_extreme / usable if N > 1 else np.array([fit.pvalue]))
    return fit
