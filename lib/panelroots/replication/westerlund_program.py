"""Westerlund's statistics as his published numbers seem to have been computed.

The Durbin-Hausman conventions were read in his program, `durbinh.txt` in the repository
aptech/gauss-westerlund-library. Those for Pedroni's panel statistics are inferred from his tables.
None of them is for use on data: they are here to explain published numbers.
"""

from typing import NamedTuple

import numpy as np

from .._numerics import durbin_hausman as dh
from .._numerics import pedroni
from .._numerics.arrays import Array, dot, subtract_multiple
from .._numerics.factors import spectrum
from .._numerics.long_run_variance import Bandwidth, bartlett_variance, short_bandwidth
from .._numerics.recursions import cumulate
from .._numerics.regression import levels_residuals, partial_out
from .._panels.shipped import pedroni_moments

__all__ = ["PAPER", "PROGRAM", "Conventions", "durbin_hausman", "panel_statistics", "with_zero_row"]

MOST_FACTORS = 5


class Conventions(NamedTuple):
    """The ways in which the program departs from the paper's formulae."""

    zero_row: bool = False  # so that the first level counts as a change
    pooled_variances: bool = False  # DH_p's come from the pooled autoregression
    forced_factor: bool = False  # at least one, by Bai and Ng's second penalty
    skips_first_unit: bool = False  # in DH_p's sums, though not in its centring


PAPER, PROGRAM = Conventions(), Conventions(True, True, True, True)


def with_zero_row(panel: Array) -> Array:
    """The panel after a row of zeros, so that its first level counts as a change."""
    return np.concatenate([np.zeros_like(panel[..., :1, :]), panel], axis=-2)


def durbin_hausman(
    y: Array,
    x: Array,
    conventions: Conventions = PROGRAM,
    *,
    slope: float | None = None,
    bandwidth: Bandwidth | None = None,
    n_factors: int | None = None,
    max_factors: int = MOST_FACTORS,
) -> dict[str, Array]:
    """DH_g, DH_p and the number of factors, for panels of shape (..., T, N).

    Nothing is refused: if the factors explain everything, the statistics test rounding error.
    """
    bandwidth = short_bandwidth(y.shape[-2]) if bandwidth is None else bandwidth
    if conventions.zero_row:
        y, x = with_zero_row(y), with_zero_row(x)
    changes = dh.differenced_residuals(y, [x], None if slope is None else [slope])
    *batch, T, N = changes.shape
    leading = spectrum(changes, n_factors or max(max_factors, 1))
    if n_factors is not None or max_factors == 0:
        factors = leading.first(np.full(batch, n_factors or 0))
    elif conventions.forced_factor:
        penalties = np.arange(1, max_factors + 1) * np.log(min(N, T)) * (N + T) / (N * T)
        factors = leading.first(1 + np.argmin(leading.misfit()[..., 1:] + penalties, axis=-1))
    else:
        factors = leading.chosen()
    own = dh.Autoregressions.of(cumulate(factors.split(changes)[1]))
    long_run, short_run, _ = own.variances(bandwidth)
    units = long_run / short_run**2 * own.contrast()
    pooled = own.pooled(slice(int(conventions.skips_first_unit), None))
    if conventions.pooled_variances:
        long_run, short_run, _ = pooled.variances(bandwidth)
        # The program fills N columns from the units that it pooled, starting again if it must.
        columns = np.arange(N) % long_run.shape[-1]
        long_run, short_run = long_run[..., columns], short_run[..., columns]
    return dh.standardised(units, pooled, long_run, short_run) | {"factors": factors.count}


def panel_statistics(
    y: Array,
    x: Array,
    *,
    stacked: bool = True,
    levels_var: bool = True,
    bandwidth: int | None = None,
) -> dict[str, Array]:
    """Pedroni's three panel statistics as inferred, signed so that all reject on the right.

    The correction for serial correlation lacks its factor T. With `stacked`, the residuals'
    autocovariances are those of one long series that runs across the units of each period in turn.
    With `levels_var`, the variance ratio's numerator comes from a VAR(1) of the levels.
    """
    *batch, T, N = y.shape
    bandwidth = short_bandwidth(T) if bandwidth is None else bandwidth
    residuals = levels_residuals(y, [x], "c")
    fit = dh.Autoregressions.of(residuals).pooled()
    squares, cross = fit.lagged[..., 0], fit.cross[..., 0]
    shocks = subtract_multiple(
        residuals[..., 1:, :], fit.cross / fit.lagged, residuals[..., :-1, :]
    )
    if stacked:
        shocks = shocks.reshape(*batch, -1, 1)
    long_run = bartlett_variance(shocks, bandwidth).mean(axis=-1)
    one_sided = (long_run - dot(shocks, shocks).mean(axis=-1) / shocks.shape[-2]) / 2
    score = cross - squares - N * one_sided
    if levels_var:
        conditional = _conditional_variance(y, x, bandwidth)
    else:
        conditional = pedroni.unit_sums(y, [x], "c", bandwidth).conditional
    raw = {
        "Zt_panel": score / np.sqrt(long_run * squares),
        "Zrho_panel": T * N**0.5 * score / squares,
        "Zv_panel": T**2 * N**1.5 * conditional.mean(axis=-1) / squares,
    }
    return rejecting_on_the_right(raw, N)


def rejecting_on_the_right(
    raw: dict[str, Array], N: int, trend: str = "c", regressors: int = 1
) -> dict[str, Array]:
    """Pedroni's statistics, standardised and signed."""
    values = pedroni.standardise(raw, N, pedroni_moments(trend, regressors))
    return {key: z if key == "Zv_panel" else -z for key, z in values.items()}


def _conditional_variance(y: Array, x: Array, bandwidth: int) -> Array:
    """The long-run variance of y's shock given x's, in a VAR(1) without an intercept."""
    a, b = partial_out([y[..., 1:, :], x[..., 1:, :]], [x[..., :-1, :], y[..., :-1, :]])
    of_y, of_x, of_sum = (bartlett_variance(shock, bandwidth) for shock in (a, b, a + b))
    return of_y - ((of_sum - of_y - of_x) / 2) ** 2 / of_x
