"""Augmented Dickey-Fuller regressions and their lag selection, for many series at once."""

from typing import NamedTuple

import numpy as np

from .arrays import Array, compiled, series_shape, to_lanes
from .regression import NEGLIGIBLE, TREND_TERMS

CRITERIA = ("aic", "bic", "t-stat")
_CONSTANT, _TIME, _LEVEL, _CHANGE = range(4)
_BLOCK = 128
_TEN_PERCENT_TWO_SIDED = 1.6448536269514722


class LagRule(NamedTuple):
    """A fixed number of lags, or the most that `criterion` may choose."""

    lags: int
    criterion: str | None = None


class DickeyFuller(NamedTuple):
    """One value a series. Level and change are net of the other regressors."""

    level_norm: Array
    explained: Array  # the signed root of the sum of squares that the level explains
    residual_norm: Array
    lags: Array
    periods: int
    trend_terms: int

    @property
    def observations(self) -> Array:
        return self.periods - 1 - self.lags

    @property
    def residual_variance(self) -> Array:
        return self.residual_norm**2 / (self.observations - self.lags - 1 - self.trend_terms)

    @property
    def coefficient(self) -> Array:
        return self.explained / self.level_norm

    @property
    def t_ratio(self) -> Array:
        return self.explained / np.sqrt(self.residual_variance)

    @property
    def lagrange_multiplier(self) -> Array:
        return self.observations * self.explained**2 / (self.explained**2 + self.residual_norm**2)


def dickey_fuller(y: Array, trend: str, lags: LagRule | Array) -> DickeyFuller:
    """Regress each series' change on its level, `trend` and lagged changes.

    `lags` is a rule, or one number a series. An exact fit gives NaN.
    """
    lanes, shape = to_lanes(y), series_shape(y)
    if isinstance(lags, LagRule) and lags.criterion is None:
        pieces, chosen = _fit(lanes, trend, lags.lags), np.asarray(lags.lags)
    else:
        chosen = select_lags(y, trend, lags) if isinstance(lags, LagRule) else lags
        by_lane = np.broadcast_to(chosen, shape).ravel()
        pieces = np.empty((3, lanes.shape[1]))
        for count in np.unique(by_lane):
            group = by_lane == count
            pieces[:, group] = _fit(lanes.compress(group, axis=1), trend, int(count))
    explained, residual_norm, level_norm = pieces.reshape(3, *shape)
    return DickeyFuller(
        level_norm, explained, residual_norm, chosen, len(lanes), TREND_TERMS[trend]
    )


def select_lags(y: Array, trend: str, rule: LagRule, *, level: bool = True) -> Array:
    """Each series' lags, with every candidate fitted on the same periods, as arch does.

    "t-stat" is Campbell and Perron's rule: drop the last lag until one is significant at 10%.
    Without `level` the regression imposes the unit root.
    """
    most = rule.lags
    if rule.criterion is None or most == 0:
        return np.full(series_shape(y), most)
    always = _trend_columns(trend) + [(_LEVEL, 1)] * level
    row = _regress(to_lanes(y), always + _lag_columns(most), most)
    gains = row[len(always) : len(always) + most] ** 2
    left_out = np.vstack([np.cumsum(gains[::-1], axis=0)[::-1], np.zeros_like(gains[:1])])
    ssr = row[-2] ** 2 + left_out
    observations, counts = y.shape[-2] - 1 - most, np.arange(most + 1)[:, None]
    if rule.criterion == "t-stat":
        # Like arch and unlike statsmodels, with no correction for degrees of freedom.
        significant = gains * observations > _TEN_PERCENT_TWO_SIDED**2 * ssr[1:]
        chosen = (significant * counts[1:]).max(axis=0)
    else:
        penalty = 2 if rule.criterion == "aic" else np.log(observations)
        chosen = np.argmin(observations * np.log(ssr) + penalty * counts, axis=0)
    return chosen.reshape(series_shape(y))


def _trend_columns(trend: str) -> list[tuple[int, int]]:
    return [(_CONSTANT, 0), (_TIME, 0)][: TREND_TERMS[trend]]


def _lag_columns(lags: int) -> list[tuple[int, int]]:
    return [(_CHANGE, lag) for lag in range(1, lags + 1)]


def _fit(lanes: Array, trend: str, lags: int) -> Array:
    return _regress(lanes, [*_trend_columns(trend), *_lag_columns(lags), (_LEVEL, 1)], lags)[-3:]


def _regress(lanes: Array, regressors: list[tuple[int, int]], skip: int) -> Array:
    """The last row of the Cholesky factor of the moments of (regressors, change).

    One more row follows it: the last regressor's diagonal entry.
    """
    columns = np.array([*regressors, (_CHANGE, 0)])
    series = np.empty((4, len(lanes), _BLOCK))
    has_constant = regressors[0][0] == _CONSTANT
    if has_constant:
        series[_CONSTANT] = 1.0
        series[_TIME] = np.linspace(-1, 1, len(lanes))[:, None]
    out = np.empty((len(columns) + 1, lanes.shape[1]))
    factor = np.empty((len(columns), len(columns) + 1, _BLOCK))
    _cholesky_rows(lanes, columns, skip + 1, float(has_constant), series, factor, out)
    return out


@compiled
def _cholesky_rows(
    y: Array, columns: Array, first: int, recentre: float, series: Array, factor: Array, out: Array
) -> None:
    T, lanes = y.shape
    K = len(columns)
    for start in range(0, lanes, _BLOCK):
        width = min(_BLOCK, lanes - start)
        # A constant absorbs the first level; removing it keeps the moments well conditioned.
        origin = y[0, start:]
        for t in range(T):
            now, before = y[t, start:], y[max(t - 1, 0), start:]
            level, change = series[_LEVEL, t], series[_CHANGE, t]
            for s in range(width):
                level[s] = now[s] - recentre * origin[s]
                change[s] = now[s] - before[s]
        for i in range(K):
            for j in range(i + 1):
                entry, floor = factor[i, j], factor[i, K]
                for s in range(width):
                    entry[s] = 0.0
                for t in range(first, T):
                    a = series[columns[i, 0], t - columns[i, 1]]
                    b = series[columns[j, 0], t - columns[j, 1]]
                    for s in range(width):
                        entry[s] += a[s] * b[s]
                for s in range(width):
                    floor[s] = NEGLIGIBLE * entry[s]
                for k in range(j):
                    a, b = factor[i, k], factor[j, k]
                    for s in range(width):
                        entry[s] -= a[s] * b[s]
                if j < i:
                    pivot = factor[j, j]
                    for s in range(width):
                        entry[s] /= pivot[s]
                else:
                    for s in range(width):
                        entry[s] = np.sqrt(entry[s] if entry[s] > floor[s] else -1.0)
        for j in range(K + 1):
            source, target = factor[K - 1, j] if j < K else factor[K - 2, K - 2], out[j, start:]
            for s in range(width):
                target[s] = source[s]
