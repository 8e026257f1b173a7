"""The bootstrap cointegration test with one lag, as one would write it without this package."""

import warnings

import numpy as np
from arch.bootstrap import StationaryBootstrap
from statsmodels.tsa.stattools import adfuller

Array = np.ndarray
_BATCH = 32  # draws at a time, so that NumPy's temporaries stay in the cache


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("...tn,...tn->...n", a, b)


def _residuals(y: Array, centred_x: Array) -> Array:
    y = y - y.mean(axis=-2, keepdims=True)
    y -= (_dot(y, centred_x) / _dot(centred_x, centred_x))[..., None, :] * centred_x
    return y


def _t_ratios(residuals: Array) -> Array:
    changes = np.diff(residuals, axis=-2)
    change, lag, level = changes[..., 1:, :], changes[..., :-1, :], residuals[..., 1:-1, :]
    lag_lag, lag_level, lag_change = _dot(lag, lag), _dot(lag, level), _dot(lag, change)
    squares = _dot(level, level) - lag_level**2 / lag_lag
    cross = _dot(level, change) - lag_level * lag_change / lag_lag
    left = _dot(change, change) - lag_change**2 / lag_lag - cross**2 / squares
    return cross / np.sqrt(squares * left / (change.shape[-2] - 2))


def _summaries(t_ratios: Array) -> Array:
    return np.stack([t_ratios.mean(axis=-1), np.median(t_ratios, axis=-1)], axis=-1)


def _prepare(y: Array, x: Array) -> tuple[Array, Array]:
    """The centred regressor, and the centred innovations of the residuals."""
    x = x - x.mean(axis=0)
    residuals = _residuals(y, x)
    now, before = residuals[1:], residuals[:-1]
    shocks = now - _dot(now, before) / _dot(before, before) * before
    return x, shocks - shocks.mean(axis=0)


def _pseudo_residuals(shocks: Array, x: Array) -> Array:
    errors = np.zeros((*shocks.shape[:-2], *x.shape))
    np.cumsum(shocks, axis=-2, out=errors[..., 1:, :])
    return _residuals(errors, x)


def _indices(seed: int, rows: int, draws: int, block_length: float) -> Array:
    """Uses the random numbers as panelroots does, so that the draws can be compared one by one."""
    uniforms, time = np.random.default_rng(seed).random((draws, rows)), np.arange(rows)
    uniforms[:, 1:] *= block_length
    began = np.maximum.accumulate(np.where(uniforms < 1, time, 0), axis=1)
    first_rows = (np.take_along_axis(uniforms, began, axis=1) * rows).astype(int)
    return (first_rows + time - began) % rows


def statsmodels_loop(y: Array, x: Array, draws: int, block_length: float, seed: int) -> Array:
    """The mean and median statistics of each draw: (draws, 2). So for the two below."""
    x, shocks = _prepare(y, x)
    t_ratios = []
    # Printing a warning about adfuller's return type at every call would slow the loop unfairly.
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        for rows in _indices(seed, len(shocks), draws, block_length):
            units = _pseudo_residuals(shocks[rows], x).T
            t_ratios.append([adfuller(unit, 1, "n", autolag=None)[0] for unit in units])
    return _summaries(np.array(t_ratios))


def batched_numpy(y: Array, x: Array, draws: int, block_length: float, seed: int) -> Array:
    x, shocks = _prepare(y, x)
    indices = _indices(seed, len(shocks), draws, block_length)
    batches = [
        _t_ratios(_pseudo_residuals(shocks[indices[first : first + _BATCH]], x))
        for first in range(0, draws, _BATCH)
    ]
    return _summaries(np.concatenate(batches))


def arch_bootstrap(y: Array, x: Array, draws: int, block_length: float, seed: int) -> Array:
    """arch resamples, and NumPy fits all units of a draw at once."""
    x, shocks = _prepare(y, x)
    resampler = StationaryBootstrap(round(block_length), shocks, seed=seed)
    return _summaries(resampler.apply(lambda drawn: _t_ratios(_pseudo_residuals(drawn, x)), draws))
