"""Sieve bootstraps: fit each unit's own autoregression, resample whole cross-sections."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Array, batch_sizes
from .dickey_fuller import LagRule, dickey_fuller_both_ways
from .recursions import vector_autoregress
from .regression import detrend, lagged, least_squares

BURN_IN = 50
_LARGEST_ROOT, _POWER = 0.99, 32


class Sieve(NamedTuple):
    coefficients: Array  # (lags, equation, variable, N)
    residuals: Array  # (variables, rows, N), centred

    def only(self, units: Array) -> "Sieve":
        return Sieve(*(field.take(units, axis=-1) for field in self))

    def series(self, shocks: Array) -> Array:
        """What `shocks` (variables, draws, BURN_IN + T, N) give after the start-up."""
        return vector_autoregress(shocks, self.coefficients)[..., BURN_IN:, :]


def fit_sieve(series: Sequence[Array], lags: Array) -> Sieve:
    """Each unit's VAR with its own number of lags, on the periods that all units share."""
    most, variables, N = int(lags.max()), len(series), len(lags)
    coefficients = np.zeros((most, variables, variables, N))
    residuals = np.empty((variables, len(series[0]) - most, N))
    for count in np.unique(lags):
        units = np.flatnonzero(lags == count)
        past = [detrend(x, "c") for s in series for x in lagged(s[:, units], count, most)]
        for equation, variable in enumerate(series):
            fitted, left = least_squares(detrend(variable[most:, units], "c"), past)
            residuals[equation][:, units] = left
            by_lag = np.reshape(fitted, (variables, count, len(units))).swapaxes(0, 1)
            coefficients[:count, equation][..., units] = by_lag
    return Sieve(stabilised(coefficients), residuals)


def stabilised(coefficients: Array, limit: float = _LARGEST_ROOT) -> Array:
    """Shrink the roots of any unit whose largest passes `limit`."""
    lags, variables, _, N = coefficients.shape
    if lags == 0:
        return coefficients
    companion = np.tile(np.eye(lags * variables, k=-variables), (N, 1, 1))
    companion[:, :variables] = coefficients.transpose(3, 1, 0, 2).reshape(N, variables, -1)
    # A power's norm bounds that power of the largest root, and spares most units the eigenvalues.
    companion, largest = np.nan_to_num(companion), np.zeros(N)
    with np.errstate(all="ignore"):
        powers = np.linalg.matrix_power(companion, _POWER)
        doubtful = ~(np.einsum("nij,nij->n", powers, powers) < limit ** (2 * _POWER))
    if doubtful.any():
        largest[doubtful] = np.abs(np.linalg.eigvals(companion[doubtful])).max(axis=-1)
    shrinkage = limit / np.maximum(largest, limit)
    return coefficients * shrinkage ** np.arange(1, lags + 1)[:, None, None, None]


def sieve_draws(rng: np.random.Generator, sieve: Sieve, T: int, draws: int) -> Iterator[Array]:
    """Batches of pseudo-series, each (variables, batch, T, N)."""
    variables, rows, N = sieve.residuals.shape
    for size in batch_sizes(draws, variables * (T + BURN_IN) * N):
        yield sieve.series(sieve.residuals[:, rng.integers(rows, size=(size, T + BURN_IN))])


def forward_and_reverse(y: Array, trend: str, rule: LagRule) -> tuple[dict[str, Array], Array]:
    """Each unit's four statistics of Smith, Leybourne, Kim and Newbold, and its lags."""
    forward, reverse = dickey_fuller_both_ways(y, trend, rule)
    statistics = {
        "t": forward.t_ratio,
        "LM": forward.lagrange_multiplier,
        "max": np.maximum(forward.t_ratio, reverse.t_ratio),
        "min": np.minimum(forward.lagrange_multiplier, reverse.lagrange_multiplier),
    }
    return statistics, np.broadcast_to(forward.lags, statistics["t"].shape)
