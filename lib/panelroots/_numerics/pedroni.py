"""Pedroni's seven residual-based statistics, in the form of his 1999 paper."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Array, difference, dot, subtract_multiple
from .dickey_fuller import DickeyFuller
from .long_run_variance import Bandwidth, bartlett_variance, resolve_bandwidth
from .regression import DIFFERENCED_TREND, levels_residuals

Moments = Mapping[str, tuple[float, float]]
_MOMENTS_OF = {
    "Zv_panel": "panel_v",
    "Zrho_panel": "panel_rho",
    "Zt_panel": "panel_t",
    "ADF_panel": "panel_t",
    "Zrho_group": "group_rho",
    "Zt_group": "group_t",
    "ADF_group": "group_t",
}


class UnitSums(NamedTuple):
    """What each unit contributes."""

    residuals: Array
    squares: Array  # of the lagged residual
    score: Array  # lagged residual times its change, less the serial correlation
    long_run: Array  # of the residuals' innovations
    conditional: Array  # L11 squared: the long-run variance of dy given dx
    bandwidths: int | Array


def unit_sums(y: Array, x: Sequence[Array], trend: str, bandwidth: Bandwidth) -> UnitSums:
    residuals = levels_residuals(y, x, trend)
    previous, changes = residuals[..., :-1, :], difference(residuals)
    squares, cross = dot(previous, previous), dot(previous, changes)
    innovations = subtract_multiple(changes, cross / squares, previous)
    bandwidths = resolve_bandwidth(innovations, bandwidth)
    long_run = bartlett_variance(innovations, bandwidths)
    score = cross - (changes.shape[-2] * long_run - dot(innovations, innovations)) / 2
    drift = DIFFERENCED_TREND[trend]
    given_x = levels_residuals(difference(y), [difference(regressor) for regressor in x], drift)
    conditional = bartlett_variance(given_x, resolve_bandwidth(given_x, bandwidth))
    return UnitSums(residuals, squares, score, long_run, conditional, bandwidths)


def unweighted(sums: UnitSums) -> UnitSums:
    """Give every unit the same weight in the panel statistics: that of the mean L11."""
    return sums._replace(conditional=sums.conditional.mean(axis=-1, keepdims=True))


def as_if_of_length(sums: UnitSums, fit: DickeyFuller, T: int) -> tuple[UnitSums, DickeyFuller]:
    """Rescale sums over a shorter span, so that dividing by `T` divides each by its own length.

    Every unit's terms then have the same limit, and the moments of a balanced panel apply.
    """
    ratio = (T - 1) / (fit.periods - 1)
    return (
        sums._replace(squares=ratio**2 * sums.squares, score=ratio * sums.score),
        fit._replace(level_norm=ratio * fit.level_norm),
    )


def semiparametric_statistics(sums: UnitSums) -> dict[str, Array]:
    """The five statistics with kernel corrections, not yet standardised."""
    T, N = sums.residuals.shape[-2] - 1, sums.residuals.shape[-1]
    squares = (sums.squares / sums.conditional).sum(axis=-1)
    score = (sums.score / sums.conditional).sum(axis=-1)
    long_run = (sums.long_run / sums.conditional).mean(axis=-1)
    return {
        "Zv_panel": T**2 * N**1.5 / squares,
        "Zrho_panel": T * N**0.5 * score / squares,
        "Zt_panel": score / np.sqrt(long_run * squares),
        "Zrho_group": T * (sums.score / sums.squares).sum(axis=-1) / N**0.5,
        "Zt_group": (sums.score / np.sqrt(sums.long_run * sums.squares)).sum(axis=-1) / N**0.5,
    }


def parametric_statistics(sums: UnitSums, fit: DickeyFuller) -> dict[str, Array]:
    """The two ADF statistics, from `fit` to the residuals, not yet standardised."""
    squares = (fit.level_norm**2 / sums.conditional).sum(axis=-1)
    score = (fit.level_norm * fit.explained / sums.conditional).sum(axis=-1)
    variance = (fit.residual_variance / sums.conditional).mean(axis=-1)
    return {
        "ADF_panel": score / np.sqrt(variance * squares),
        "ADF_group": fit.t_ratio.sum(axis=-1) / sums.squares.shape[-1] ** 0.5,
    }


def standardise(statistics: Mapping[str, Array], N: int, moments: Moments) -> dict[str, Array]:
    return {
        key: (statistics[key] - moments[name][0] * np.sqrt(N)) / np.sqrt(moments[name][1])
        for key, name in _MOMENTS_OF.items()
        if key in statistics
    }
