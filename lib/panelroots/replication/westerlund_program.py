"""Westerlund's statistics as his published numbers seem to have been computed.

The Durbin-Hausman conventions were read in his program, `durbinh.txt` in the repository
aptech/gauss-westerlund-library. Those for Pedroni's panel statistics are inferred from his tables.
None of them is for use on data: they are here to explain published numbers.
"""

from collections.abc import Callable
from functools import cache, reduce
from typing import NamedTuple

import numpy as np

from .._methods.pedroni import pedroni_statistics, tail_of
from .._numerics import durbin_hausman as dh
from .._numerics import pedroni
from .._numerics.arrays import Array, dot, subtract_multiple
from .._numerics.factors import Factors, Spectrum, spectrum
from .._numerics.long_run_variance import Bandwidth, bartlett_variance, short_bandwidth
from .._numerics.recursions import cumulate
from .._numerics.regression import partial_out
from .._panels.shipped import pedroni_moments

__all__ = [
    "PAPER",
    "PROGRAM",
    "Conventions",
    "durbin_hausman",
    "panel_statistics",
    "pedroni_by_variant",
    "with_zero_row",
]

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
    return durbin_hausman_by_convention(y, x, slope, bandwidth, n_factors, max_factors)(conventions)


def durbin_hausman_by_convention(
    y: Array,
    x: Array,
    slope: float | None = None,
    bandwidth: Bandwidth | None = None,
    n_factors: int | None = None,
    max_factors: int = MOST_FACTORS,
) -> Callable[[Conventions], dict[str, Array]]:
    """`durbin_hausman` as a function of the conventions. A step that several share is done once."""
    width = short_bandwidth(y.shape[-2]) if bandwidth is None else bandwidth

    @cache
    def components(zero_row: bool) -> Spectrum:
        left, right = (with_zero_row(y), with_zero_row(x)) if zero_row else (y, x)
        changes = dh.differenced_residuals(left, [right], None if slope is None else [slope])
        return spectrum(changes, n_factors or max(max_factors, 1))

    @cache
    def by_unit(zero_row: bool, forced: bool) -> tuple[Array, dh.Autoregressions, Array, Array]:
        leading = components(zero_row)
        if n_factors is not None or max_factors == 0:
            factors = leading.first(np.full(y.shape[:-2], n_factors or 0))
        else:
            factors = _at_least_one(leading) if forced else leading.chosen()
        left = factors.split(leading.changes)[1]
        if (exact := factors.count == y.shape[-1]).any():
            left[exact] = _rounding_error(leading.changes[exact], factors.directions[exact])
        own = dh.Autoregressions.of(cumulate(left))
        return factors.count, own, *own.variances(width)[:2]

    def statistics(conventions: Conventions) -> dict[str, Array]:
        count, own, long_run, short_run = by_unit(conventions.zero_row, conventions.forced_factor)
        units = dh.unit_statistics(own, long_run, short_run)
        pooled = own.pooled(slice(int(conventions.skips_first_unit), None))
        if conventions.pooled_variances:
            long_run, short_run, _ = pooled.variances(width)
            # The program fills N columns from the units that it pooled, starting again if it must.
            columns = np.arange(y.shape[-1]) % long_run.shape[-1]
            long_run, short_run = long_run[..., columns], short_run[..., columns]
        return dh.standardised(units, pooled, long_run, short_run) | {"factors": count}

    return statistics


def _rounding_error(changes: Array, directions: Array) -> Array:
    """All that N factors leave of N series.

    In double precision it differs between processors. In half precision, one operation at a time,
    it is the same on all. The statistics do not depend on its scale.
    """
    z, V, N = changes.astype(np.float16), directions.astype(np.float16), changes.shape[-1]
    factors = reduce(np.add, (z[..., [i]] * V[..., [i], :] for i in range(N)))
    fitted = reduce(np.add, (factors[..., [k]] * V.mT[..., [k], :] for k in range(N)))
    return (z - fitted).astype(float)


def _at_least_one(leading: Spectrum) -> Factors:
    """As many factors as minimise Bai and Ng's second criterion, but never none."""
    (T, N), misfit = leading.changes.shape[-2:], leading.misfit()[..., 1:]
    penalties = np.arange(1, misfit.shape[-1] + 1) * np.log(min(N, T)) * (N + T) / (N * T)
    return leading.first(1 + np.argmin(misfit + penalties, axis=-1))


def panel_statistics(y: Array, x: Array) -> dict[str, Array]:
    """Pedroni's three panel statistics as inferred, signed so that all reject on the right."""
    return pedroni_by_variant(y, x)("levels VAR")


def pedroni_by_variant(
    y: Array, x: Array, bandwidth: int | None = None
) -> Callable[[str], dict[str, Array]]:
    """Pedroni's statistics, signed to reject on the right, as a function of how they are read.

    "unweighted" gives the five of his formulae. The others are steps to the three inferred panel
    statistics, each added to those before. In "lacks T", the correction for serial correlation
    lacks that factor. In "stacked", the residuals' autocovariances are those of one long series
    that runs across the units of each period in turn. In "levels VAR", the variance ratio's
    numerator comes from a VAR(1) of the levels.
    """
    *batch, T, N = y.shape
    width = short_bandwidth(T) if bandwidth is None else bandwidth
    sums = pedroni.unit_sums(y, [x], "c", width)
    now, before = sums.residuals[..., 1:, :], sums.residuals[..., :-1, :]
    squares, cross = sums.squares.sum(axis=-1), dot(before, now).sum(axis=-1)

    @cache
    def variances(stacked: bool) -> tuple[Array, Array]:
        shocks = subtract_multiple(now, (cross / squares)[..., None], before)
        shocks = shocks.reshape(*batch, -1, 1) if stacked else shocks
        short_run = dot(shocks, shocks).mean(axis=-1) / shocks.shape[-2]
        return bartlett_variance(shocks, width).mean(axis=-1), short_run

    def statistics(variant: str) -> dict[str, Array]:
        if variant == "unweighted":
            return rejecting_on_the_right(pedroni_statistics(pedroni.unweighted(sums)))
        long_run, short_run = variances(variant != "lacks T")
        score = cross - squares - N * (long_run - short_run) / 2
        from_var = variant == "levels VAR"
        conditional = _conditional_variance(y, x, width) if from_var else sums.conditional
        raw = {
            "Zt_panel": score / np.sqrt(long_run * squares),
            "Zrho_panel": T * N**0.5 * score / squares,
            "Zv_panel": T**2 * N**1.5 * conditional.mean(axis=-1) / squares,
        }
        return rejecting_on_the_right(pedroni.standardise(raw, N, pedroni_moments("c", 1)))

    return statistics


def rejecting_on_the_right(values: dict[str, Array]) -> dict[str, Array]:
    """Pedroni's standardised statistics, signed."""
    return {key: z if tail_of(key) == "right" else -z for key, z in values.items()}


def _conditional_variance(y: Array, x: Array, bandwidth: int) -> Array:
    """The long-run variance of y's shock given x's, in a VAR(1) without an intercept."""
    a, b = partial_out([y[..., 1:, :], x[..., 1:, :]], [x[..., :-1, :], y[..., :-1, :]])
    of_y, of_x, of_sum = (bartlett_variance(shock, bandwidth) for shock in (a, b, a + b))
    return of_y - ((of_sum - of_y - of_x) / 2) ** 2 / of_x
