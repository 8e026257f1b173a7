"""Tests of one series at a time: DF-GLS, Phillips and Ouliaris's P_u, and textbook p-values."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import ndtr

from .arrays import Array, dot
from .dickey_fuller import DickeyFuller, LagRule, dickey_fuller, select_lags
from .importing import imported
from .long_run_variance import Bandwidth, moving_sums, newey_west_bandwidth
from .regression import detrend, partial_out, trend_basis

_LOCAL_ALTERNATIVE = {"c": -7.0, "ct": -13.5}


def dickey_fuller_gls(y: Array, trend: str, rule: LagRule) -> DickeyFuller:
    """The trend is fitted to quasi-differences. As in arch, lags are chosen on OLS residuals."""
    T, y = y.shape[-2], detrend(y, trend)
    terms, root = trend_basis(T, trend), 1 + _LOCAL_ALTERNATIVE[trend] / T
    weights = np.linalg.pinv(np.vstack([terms[:1], terms[1:] - root * terms[:-1]])).copy()
    weights[:, :-1] -= root * weights[:, 1:]  # so that they apply to the levels
    return dickey_fuller(y - terms @ (weights @ y), "n", select_lags(y, "n", rule))


def phillips_ouliaris(
    y: Array, x: Sequence[Array], residuals: Array, trend: str, bandwidth: Bandwidth
) -> tuple[Array, int | Array]:
    """P_u, the long-run variance of y's shocks given x's over the residuals' variance; and the
    bandwidths. The shocks are those of a VAR(1).
    """
    T, variables = y.shape[-2], [y, *x]
    now, before = ([detrend(v[..., rows, :], trend) for v in variables] for rows in np.s_[1:, :-1])
    shocks = partial_out(now, before)
    if isinstance(bandwidth, str):
        scales = (np.sqrt(dot(v, v) / T) for v in (detrend(v, "c") for v in variables))
        total = sum(e / scale[..., None, :] for e, scale in zip(shocks, scales, strict=True))
        bandwidth = newey_west_bandwidth(np.asarray(total))
    own, *others = (moving_sums(e, bandwidth + 1) for e in shocks)
    (given_x,) = partial_out([own], others)
    return T * dot(given_x, given_x) / (bandwidth + 1) / dot(residuals, residuals), bandwidth


def adf_pvalues(t_ratios: Array, trend: str) -> Array:
    names = "adf_t_min", "adf_t_star", "adf_t_max", "adf_t_small_p", "adf_t_large_p"
    return _response_surface(t_ratios, "dickey_fuller", names, trend)


def gls_pvalues(t_ratios: Array, trend: str) -> Array:
    names = "dfgls_tau_min", "dfgls_tau_star", "dfgls_tau_max", "dfgls_small_p", "dfgls_large_p"
    return _response_surface(t_ratios, "dfgls", names, trend)


def engle_granger_pvalues(t_ratios: Array, trend: str, regressors: int) -> Array:
    names = "TAU_MIN", "TAU_STAR", "TAU_MAX", "SMALL_PARAMETERS", "LARGE_PARAMETERS"
    return _response_surface(t_ratios, "engle_granger", names, (trend, regressors))


def _response_surface(t: Array, module: str, names: Sequence[str], case: Hashable) -> Array:
    """MacKinnon's approximation, from arch's tables. Its own functions take one value at a time."""
    tables = imported(f"arch.unitroot.critical_values.{module}")
    lowest, switch, highest, small, large = (getattr(tables, name)[case] for name in names)
    probits = np.where(t <= switch, polyval(t, small), polyval(t, large))
    return np.where(t < lowest, 0.0, np.where(t > highest, 1.0, ndtr(probits)))
