"""Panels that resemble a given one, with a unit root in every series.

The changes are split into a common component and each unit's own, and both are filtered to
innovations. A draw multiplies all the innovations of a period by one random sign, and undoes the
filter. That keeps their correlation across units, their size in each period, and their spans.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from .arrays import Array, difference, dot, to_lanes
from .compiling import compiled
from .eigenvectors import leading_eigenpairs
from .moving_average import estimate_thetas
from .packs import WIDTH, load, store
from .regression import NEGLIGIBLE
from .short_run import ShortRun, fit_short_run, rebuild
from .spans import Cohort, cohorts

# Two standardised series always have their sum and difference for principal components.
_FEWEST_FOR_COMMON = 3
_FEW_UNITS = 5
# Cells in a piece of work, so that it stays in the CPU's cache.
_CELLS = 100_000


class WalkModel(NamedTuple):
    """Of one panel or several. Their series are numbered through, a panel after a panel."""

    own: ShortRun
    common: ShortRun  # one series a panel
    loadings: Array
    scales: Array
    cohorts: list[Cohort]

    def levels(self, signs: Array, root: float = 1.0) -> Iterator[tuple[Cohort, Array]]:
        """Some series at a time, as (their periods, series, draws). Each starts from zero.

        `signs` is (periods, draws) or, for several panels, (periods, panels, draws).
        """
        panels = len(self.common.starts)
        signs = np.ascontiguousarray(signs.reshape(len(signs), panels, -1).swapaxes(0, 1))
        common = rebuild(self.common, np.arange(panels), signs, root)
        for cohort in self.cohorts:
            for piece in cohort.split(_CELLS // (cohort.length * signs.shape[-1])):
                levels = rebuild(self.own, piece.series, signs, root)
                _add_common(levels, piece.series, piece.starts, common, self.loadings, self.scales)
                yield piece, levels

    def only(self, series: Array) -> "WalkModel":
        """The same model, with `levels` for just these series."""
        wanted = np.zeros(len(self.scales), dtype=bool)
        wanted[series] = True
        return self._replace(
            cohorts=[
                Cohort(cohort.series[kept], cohort.starts[kept], cohort.length)
                for cohort in self.cohorts
                if (kept := wanted[cohort.series]).any()
            ]
        )

    def stationary_panel(self, rng: np.random.Generator, root: float) -> Array:
        """As `panel`, but each series starts as far from zero as it typically is."""
        levels, other = self.panel(rng, root), self.panel(rng, root)
        elapsed = np.isfinite(levels).cumsum(axis=0) - 1
        ends = other[elapsed.argmax(axis=0), np.arange(levels.shape[1])]
        return levels + root**elapsed * ends / np.sqrt(1 - root ** (2 * elapsed[-1]))

    def panel(self, rng: np.random.Generator, root: float = 1.0) -> Array:
        """One (T, N) panel, with NaN outside each unit's span."""
        N, periods = self.own.innovations.shape
        out = np.full((periods + 1, N), np.nan)
        for cohort, levels in self.levels(random_signs(rng, periods, 1), root):
            out[cohort.cells] = levels[..., 0]
        return out


@compiled
def _add_common(
    levels: Array, series: Array, starts: Array, common: Array, loadings: Array, scales: Array
) -> None:
    units = len(scales) // common.shape[1]
    for k in range(len(series)):
        panel, loading, scale = series[k] // units, loadings[series[k]], scales[series[k]]
        for b in range(0, levels.shape[2], WIDTH):
            first = load(common[starts[k], panel], b)
            for t in range(len(levels)):
                shared = load(common[starts[k] + t, panel], b) - first
                store(levels[t, k], b, scale * (load(levels[t, k], b) + loading * shared))


def random_signs(rng: np.random.Generator, periods: int, draws: int) -> Array:
    """(periods, draws), filled a draw at a time, so that batches do not change the numbers.

    A sign is held for `sign_spell` periods on average, which carries over some of the correlation
    between neighbouring periods that the filters missed, within a unit or across units.
    """
    chance = np.full(periods, 0.5 / sign_spell(periods + 1))
    chance[0] = 0.5
    flips = np.ascontiguousarray((rng.random((draws, periods)) < chance).T)
    return 1.0 - 2.0 * np.bitwise_xor.accumulate(flips)


def sign_spell(T: int) -> int:
    """Half the default lags, rounded up."""
    return max(1, (default_lags(T) + 1) // 2)


def default_lags(T: int) -> int:
    """The integer part of 4 (T/100)^(1/3)."""
    return int(4 * (T / 100) ** (1 / 3) + 1e-9)


def fit_walks(levels: Array, lags: int = 0, *, by_unit: bool = False) -> WalkModel:
    """The model of (..., T, N) panels, whose changes are taken to have no drift.

    The autoregressions have one lag fewer than the default for their length, or than `lags` if
    that is more; the moving average stands in for the other.

    A model for judging series `by_unit` allows for less noise. One series does not magnify a small
    bias as a panel's mean does, and could never be told from the noisiest walks that a panel can.
    """
    T, N = levels.shape[-2:]
    levels = levels.reshape(-1, T, N)
    changes, scales = standardised(difference(levels))
    groups, orders = cohorts(to_lanes(levels)), np.empty(scales.size, dtype=int)
    for cohort in groups:
        orders[cohort.series] = max(default_lags(cohort.length), lags, 2) - 1
    common, loadings = common_component(changes)
    # From here on, (panels, series, periods).
    whole, shared = np.ascontiguousarray(changes.mT), common[:, None]
    own = whole - loadings[..., None] * shared
    thetas = partial(estimate_thetas, persistent_noise=not by_unit)
    theta, (whole_theta, own_theta) = thetas(shared), np.split(thetas(np.vstack([whole, own])), 2)
    # The common part's contribution to each unit's long-run variance.
    from_common = loadings**2 * np.mean(shared**2 * _long_run_share(theta), axis=-1)
    lift = _lift(whole_theta, from_common, _floor(levels, by_unit))
    typical_lift = lift.sum(axis=1) / np.maximum(np.isfinite(whole).sum(axis=1), 1)
    return WalkModel(
        fit_short_run(own.reshape(-1, T - 1), (own_theta + lift).reshape(-1, T - 1), orders),
        fit_short_run(common, theta[:, 0] + typical_lift, orders.reshape(-1, N).max(axis=1)),
        loadings.ravel(),
        scales.ravel(),
        groups,
    )


def _floor(levels: Array, by_unit: bool) -> Array:
    """The least coefficient that a unit's moving average may have.

    At -1 it cancels the unit root, and white noise would pass for a random walk. The floor sinks as
    more observations, and above all longer series, make a fainter walk visible.
    """
    N = levels.shape[-1]
    T = np.isfinite(levels).sum(axis=(-2, -1))[:, None] / N
    cells = T * min(N, _FEW_UNITS) if by_unit else T * N * np.clip(T / 25, 1, N)
    return cells**-0.2 - 1


def _lift(theta: Array, from_common: Array, floor: Array) -> Array:
    """What to add to the coefficients of the units' own parts, to keep each unit above the floor.

    A unit's own part may be pure noise, if the common part has the unit root.
    """
    lacking = np.maximum(1 - from_common / _long_run_share(floor), 0)
    return np.maximum(floor[..., None] - theta, 0) * lacking[..., None]


def _long_run_share(theta: Array) -> Array:
    """A moving average's long-run variance over its variance."""
    return (1 + theta) ** 2 / (1 + theta**2)


def standardised(changes: Array) -> tuple[Array, Array]:
    squares = dot(changes, changes) / changes.shape[-2]
    scales = np.sqrt(np.nanmean(changes**2, axis=-2) if np.isnan(squares).any() else squares)
    return changes / scales[..., None, :], scales


def common_component(changes: Array) -> tuple[Array, Array]:
    """The first principal component and its loadings; zeros for too few units."""
    observed = ~np.isnan(changes)
    filled = np.where(observed, changes, 0.0)
    *batch, rows, N = filled.shape
    if N < _FEWEST_FOR_COMMON:
        return np.zeros((*batch, rows)), np.zeros((*batch, N))
    direction = leading_eigenpairs(filled @ filled.mT if rows < N else filled.mT @ filled, 1)[1]
    if rows < N:
        direction = filled.mT @ direction
        direction /= np.linalg.norm(direction, axis=-2, keepdims=True)
    # Where few units are observed, they are not blown up to stand for all.
    common = (filled @ direction / np.maximum(observed @ direction**2, 0.25)).mT
    loadings = common @ filled / np.maximum(common**2 @ observed, NEGLIGIBLE)
    return common[..., 0, :], loadings[..., 0, :]
