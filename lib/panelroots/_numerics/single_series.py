"""Two statistics for one series at a time: DF-GLS, and Phillips and Ouliaris's P_u."""

from collections.abc import Sequence

import numpy as np

from .arrays import Array, dot
from .dickey_fuller import DickeyFuller, LagRule, dickey_fuller, select_lags
from .long_run_variance import Bandwidth, moving_sums, newey_west_bandwidth
from .regression import detrend, levels_residuals, partial_out, trend_basis

_LOCAL_ALTERNATIVE = {"c": -7.0, "ct": -13.5}


def dickey_fuller_gls(y: Array, trend: str, rule: LagRule) -> DickeyFuller:
    """The trend is fitted to quasi-differences. As in arch, lags are chosen on OLS residuals."""
    T, y = y.shape[-2], detrend(y, trend)
    terms, root = trend_basis(T, trend), 1 + _LOCAL_ALTERNATIVE[trend] / T
    weights = np.linalg.pinv(np.vstack([terms[:1], terms[1:] - root * terms[:-1]])).copy()
    weights[:, :-1] -= root * weights[:, 1:]  # so that they apply to the levels
    return dickey_fuller(y - terms @ (weights @ y), "n", select_lags(y, "n", rule))


def phillips_ouliaris(
    y: Array, x: Sequence[Array], trend: str, bandwidth: Bandwidth
) -> tuple[Array, int | Array]:
    """P_u, the long-run variance of y's shocks given x's over the residuals' variance; and the
    bandwidths. The shocks are those of a VAR(1).
    """
    T, variables = y.shape[-2], [y, *x]
    now, before = ([detrend(v[..., rows, :], trend) for v in variables] for rows in np.s_[1:, :-1])
    shocks = partial_out(now, before)
    if isinstance(bandwidth, str):
        total = sum(
            e / v.std(axis=-2, keepdims=True) for e, v in zip(shocks, variables, strict=True)
        )
        bandwidth = newey_west_bandwidth(np.asarray(total))
    own, *others = (moving_sums(e, bandwidth + 1) for e in shocks)
    (given_x,), residuals = partial_out([own], others), levels_residuals(y, x, trend)
    return T * dot(given_x, given_x) / (bandwidth + 1) / dot(residuals, residuals), bandwidth
