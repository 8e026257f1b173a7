"""Augmented Dickey-Fuller regressions and their lag selection, for many series at once."""

from typing import NamedTuple

import numpy as np

from .arrays import Array, compiled, scratch, series_shape, to_lanes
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
    periods: int | Array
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
    K, width = len(columns), lanes.shape[1]
    series = scratch(4, 1 << (skip + 4).bit_length(), _BLOCK)
    moments, out = scratch(K, K + 1, _BLOCK), np.empty((K + 1, width))
    _fit_blocks(lanes, columns, skip + 1, series, moments, out)
    return out


@compiled
def _fit_blocks(
    y: Array, columns: Array, first: int, series: Array, moments: Array, out: Array
) -> None:
    K, lanes = len(columns), y.shape[1]
    for start in range(0, lanes, _BLOCK):
        width = min(_BLOCK, lanes - start)
        _sum_moments(y, start, width, columns, first, series, moments)
        _cholesky(moments, width)
        for j in range(K + 1):
            source, target = moments[K - 1, j] if j < K else moments[K - 2, K - 2], out[j, start:]
            for s in range(width):
                target[s] = source[s]


@compiled
def _sum_moments(
    y: Array, start: int, width: int, columns: Array, first: int, recent: Array, moments: Array
) -> None:
    """`recent` is a ring of the latest periods, which stays in the fastest cache."""
    T, K, wrap = len(y), len(columns), recent.shape[1] - 1
    # A constant absorbs the first level; removing it keeps the moments well conditioned.
    origin, has_constant = y[0, start:], columns[0, 0] == _CONSTANT
    for i in range(K):
        for j in range(i + 1):
            for s in range(width):
                moments[i, j, s] = 0.0
    summed = first
    for t in range(T):
        now, before, row = y[t, start:], y[max(t - 1, 0), start:], t & wrap
        level, change = recent[_LEVEL, row], recent[_CHANGE, row]
        for s in range(width):
            level[s] = now[s] - origin[s] if has_constant else now[s]
            change[s] = now[s] - before[s]
        for s in range(width if has_constant else 0):
            recent[_CONSTANT, row, s], recent[_TIME, row, s] = 1.0, 2 * t / T - 1
        # Four periods at once where possible, so that each sum is stored a quarter as often.
        if t >= first and (t == summed + 3 or T - summed < 4):
            for i in range(K):
                a, p = recent[columns[i, 0]], t - columns[i, 1]
                a0, a1, a2, a3 = a[p & wrap], a[p - 1 & wrap], a[p - 2 & wrap], a[p - 3 & wrap]
                for j in range(i + 1):
                    b, q, total = recent[columns[j, 0]], t - columns[j, 1], moments[i, j]
                    b0, b1, b2, b3 = b[q & wrap], b[q - 1 & wrap], b[q - 2 & wrap], b[q - 3 & wrap]
                    if t == summed:
                        for s in range(width):
                            total[s] += a0[s] * b0[s]
                    else:
                        for s in range(width):
                            total[s] += (
                                a0[s] * b0[s] + a1[s] * b1[s] + a2[s] * b2[s] + a3[s] * b3[s]
                            )
            summed = t + 1


@compiled
def _cholesky(factor: Array, width: int) -> None:
    """In place. A pivot lost in rounding error becomes NaN."""
    K = len(factor)
    for i in range(K):
        floor = factor[i, K]
        for s in range(width):
            floor[s] = NEGLIGIBLE * factor[i, i, s]
        for j in range(i + 1):
            entry, pivot = factor[i, j], factor[j, j]
            for k in range(j):
                a, b = factor[i, k], factor[j, k]
                for s in range(width):
                    entry[s] -= a[s] * b[s]
            if j < i:
                for s in range(width):
                    entry[s] /= pivot[s]
            else:
                for s in range(width):
                    entry[s] = np.sqrt(entry[s] if entry[s] > floor[s] else -1.0)
