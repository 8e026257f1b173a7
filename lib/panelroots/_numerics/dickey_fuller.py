"""Augmented Dickey-Fuller regressions and their lag selection, for many series at once."""

from typing import NamedTuple

import numpy as np

from .._kernels.lag_moments import CHANGE, CONSTANT, LEVEL, TIME, factor_moments
from .arrays import Array, series_shape, to_lanes
from .regression import TREND_TERMS

CRITERIA = ("aic", "bic", "t-stat")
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
    def freedom(self) -> Array:
        return self.observations - self.lags - 1 - self.trend_terms

    @property
    def residual_variance(self) -> Array:
        return self.residual_norm**2 / self.freedom

    @property
    def coefficient(self) -> Array:
        return self.explained / self.level_norm

    @property
    def t_ratio(self) -> Array:
        return self.explained / self.residual_norm * np.sqrt(self.freedom)

    @property
    def lagrange_multiplier(self) -> Array:
        return self.observations * self.explained**2 / (self.explained**2 + self.residual_norm**2)


def dickey_fuller(y: Array, trend: str, lags: LagRule | Array) -> DickeyFuller:
    """Regress each series' change on its level, `trend` and lagged changes.

    `lags` is a rule, or one number a series. An exact fit gives NaN.
    """
    return _fits(y, trend, lags, both_ways=False)[0]


def dickey_fuller_both_ways(y: Array, trend: str, lags: LagRule) -> list[DickeyFuller]:
    """The regression, and the same with time reversed and the lags that the first chose."""
    return _fits(y, trend, lags, both_ways=True)


def _fits(y: Array, trend: str, lags: LagRule | Array, both_ways: bool) -> list[DickeyFuller]:
    lanes, shape = to_lanes(y), series_shape(y)
    if isinstance(lags, LagRule) and lags.criterion is None:
        pieces, chosen = _fit(lanes, trend, lags.lags, both_ways), np.asarray(lags.lags)
    else:
        chosen = select_lags(y, trend, lags) if isinstance(lags, LagRule) else lags
        by_lane = np.broadcast_to(chosen, shape).ravel()
        pieces = np.empty((3 + 3 * both_ways, lanes.shape[1]))
        for count in np.flatnonzero(np.bincount(by_lane)):
            group = np.flatnonzero(by_lane == count)
            pieces[:, group] = _fit(lanes.take(group, axis=1), trend, int(count), both_ways)
    return [
        DickeyFuller(level_norm, explained, residual_norm, chosen, len(lanes), TREND_TERMS[trend])
        for explained, residual_norm, level_norm in pieces.reshape(1 + both_ways, 3, *shape)
    ]


def select_lags(y: Array, trend: str, rule: LagRule, *, level: bool = True) -> Array:
    """Each series' lags, with every candidate fitted on the same periods, as arch does.

    "t-stat" is Campbell and Perron's rule: drop the last lag until one is significant at 10%.
    Without `level` the regression imposes the unit root.
    """
    most = rule.lags
    if rule.criterion is None or most == 0:
        return np.full(series_shape(y), most)
    always = _trend_columns(trend) + [LEVEL] * level
    columns = [*always, *_lag_columns(most), CHANGE]
    last = len(columns) - 1
    row = factor_moments(to_lanes(y), columns, [(last, j) for j in range(len(always), last + 1)])
    gains = row[:-1] ** 2
    left_out = np.vstack([np.cumsum(gains[::-1], axis=0)[::-1], np.zeros_like(gains[:1])])
    ssr = row[-1] ** 2 + left_out
    observations, counts = y.shape[-2] - 1 - most, np.arange(most + 1)[:, None]
    if rule.criterion == "t-stat":
        # Like arch and unlike statsmodels, with no correction for degrees of freedom.
        significant = gains * observations > _TEN_PERCENT_TWO_SIDED**2 * ssr[1:]
        chosen = (significant * counts[1:]).max(axis=0)
    else:
        penalty = 2 if rule.criterion == "aic" else np.log(observations)
        chosen = np.argmin(observations * np.log(ssr) + penalty * counts, axis=0)
    return chosen.reshape(series_shape(y))


def lag_coefficients(y: Array, trend: str, lags: int) -> Array:
    """(lags, ..., N), in the regression of each series' change on `trend` and lagged changes."""
    columns = [*_trend_columns(trend), *_lag_columns(lags), CHANGE]
    own = range(len(columns) - 1 - lags, len(columns))
    wanted = [(max(i, j), j) for i in own for j in own[:-1]]
    factor = factor_moments(to_lanes(y), columns, wanted).reshape(lags + 1, lags, *series_shape(y))
    coefficients = factor[lags]
    for j in reversed(range(lags)):
        coefficients[j] /= factor[j, j]
        coefficients[:j] -= factor[j, :j] * coefficients[j]
    return coefficients


def _trend_columns(trend: str) -> list[int]:
    return [CONSTANT, TIME][: TREND_TERMS[trend]]


def _lag_columns(lags: int) -> list[int]:
    return [CHANGE + lag for lag in range(1, lags + 1)]


def _fit(lanes: Array, trend: str, lags: int, both_ways: bool) -> Array:
    """The explained, residual and level norms; `both_ways`, those of reversed time follow."""
    columns = [*_trend_columns(trend), *_lag_columns(lags), LEVEL, CHANGE]
    oldest, level, change = range(len(columns) - 3, len(columns))
    wanted = [(change, level), (change, change), (level, level)]
    if both_ways and lags:
        wanted += [(oldest, oldest), (level, oldest), (change, oldest)]
    factor = factor_moments(lanes, columns, wanted)
    return np.concatenate([factor[:3], _reversed(*factor)]) if both_ways else factor


def _reversed(explained: Array, residual: Array, level: Array, *oldest: Array) -> list[Array]:
    """Reversed time uses the same runs of periods, so it needs no second pass over the data.

    The newest and the oldest change swap roles, and the level moves by changes that are regressors
    anyway. The arguments are coordinates in an orthonormal basis, net of all that both ways share.
    """
    if not oldest:  # without lags, the new level is the old one plus the change
        norm = np.sqrt((level + explained) ** 2 + residual**2)
        along = explained * (level + explained) + residual**2
        return [-along / norm, level * residual / norm, norm]
    target, level_first, change_first = oldest
    rest = explained**2 + residual**2
    change = np.sqrt(change_first**2 + rest)
    # The area that the level and the newest change span.
    area = np.sqrt(
        (level**2 + level_first**2) * residual**2
        + (level_first * explained - level * change_first) ** 2
    )
    along = level_first * rest - level * explained * change_first
    return [-target / change * along / area, target * level * residual / area, area / change]
