"""Year-on-year rates, in which every shock drops out again a year after it came in.

Their changes are a moving average at a lag of a year, which no short filter can learn.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Array

_YEARS = (4, 12)  # in quarters and in months
# The true value is near -1, but only the seasonal swings cancel so fully, and not the slow ones.
_LEAST_THETA = -0.6


class Overlap(NamedTuple):
    """Change t is v[t] + weight[t] v[t - lag], where t counts from the series' own start."""

    lag: int
    thetas: Array  # one a panel

    def _weights(self, elapsed: Array, thetas: Array) -> Array:
        """The best linear predictor's, which near theta as the years go by."""
        years = elapsed // self.lag
        return thetas * (1 - thetas ** (2 * years)) / (1 - thetas ** (2 * years + 2))

    def removed(self, changes: Array) -> Array:
        """v, from changes (panels, periods, N) that are NaN outside their spans."""
        elapsed = (np.isfinite(changes).cumsum(axis=1) - 1).clip(0)
        weights, v = self._weights(elapsed, self.thetas[:, None, None]), changes.copy()
        for t in range(self.lag, v.shape[1]):
            v[:, t] -= weights[:, t] * np.nan_to_num(v[:, t - self.lag])
        return v

    def restore(self, levels: Array, panels: Array) -> None:
        """The reverse, in place, for the sums (periods, series, draws) of v in these panels."""
        if self.thetas[panels].any():
            v = np.diff(levels[: -self.lag], axis=0)
            weights = self._weights(self.lag + np.arange(len(v))[:, None], self.thetas[panels])
            levels[self.lag + 1 :] += (weights[..., None] * v).cumsum(axis=0)


def overlaps(changes: Array) -> list[Overlap]:
    """Those that any of the panels of standardised changes, (panels, periods, N), shows clearly.

    Whatever the monthly rate is like, the second differences of its yearly sum have a correlation
    of -1/2 with those of a year before.
    """
    second, found = np.diff(changes, axis=1), []
    observed, second = np.isfinite(second), np.nan_to_num(second)
    for lag in (lag for lag in _YEARS if 3 * lag <= changes.shape[1]):
        now, before = second[:, lag:] * observed[:, :-lag], second[:, :-lag] * observed[:, lag:]
        products = (now * before).sum(axis=2)
        squares = (now**2 + before**2).sum(axis=(1, 2)) / 2 + 1e-300
        correlations = products.sum(axis=1) / squares
        errors = np.sqrt(products.shape[1] * products.var(axis=1)) / squares
        if (clear := correlations < -np.maximum(0.15, 2.5 * errors)).any():
            thetas = np.maximum(theta_for(correlations), _LEAST_THETA) * clear
            found.append(Overlap(lag, thetas))
    return found


def theta_for(correlation: Array) -> Array:
    """The moving average with this autocorrelation, which is theta / (1 + theta^2)."""
    r = np.clip(correlation, -0.5, 0.5)
    return 2 * r / (1 + np.sqrt(1 - 4 * r**2))
