"""Panels that resemble a given one, with a unit root in every series.

The changes are split into a common component and each unit's own, and both are filtered to
innovations. A draw multiplies all the innovations of a period by one random sign, and undoes the
filter. That keeps their correlation across units, their size in each period, and their spans.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from .arrays import Array, difference
from .regression import NEGLIGIBLE
from .short_run import ShortRun, estimate_thetas, fit_short_run, rebuild
from .spans import Span, spans

# Two standardised series always have their sum and difference for principal components.
_FEWEST_FOR_COMMON = 3
_FEW_UNITS = 5
# Cells in a piece of work, so that it stays in the CPU's cache.
_CELLS = 100_000


class WalkModel(NamedTuple):
    own: ShortRun
    common: ShortRun
    loadings: Array
    scales: Array
    spans: list[Span]

    def levels(self, signs: Array, root: float = 1.0) -> Iterator[tuple[Span, Array]]:
        """Some units at a time, as (their periods, units, draws). Each starts from zero."""
        common = rebuild(self.common, signs, root)
        for rows, members in self.spans:
            pieces = -(-len(members) * signs.size // _CELLS)
            for units in np.array_split(members, min(pieces, len(members))):
                levels = rebuild(self.own.take(units), signs, root)[rows]
                levels += self.loadings[units, None] * (common[rows] - common[rows.start])
                levels *= self.scales[units, None]
                yield Span(rows, units), levels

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
        for (rows, units), levels in self.levels(random_signs(rng, periods, 1), root):
            out[rows, units] = levels[..., 0]
        return out


def random_signs(rng: np.random.Generator, periods: int, draws: int) -> Array:
    """(periods, draws), filled a draw at a time, so that batches do not change the numbers.

    A sign is held for `sign_spell` periods on average, which carries over some of the correlation
    between neighbouring periods that the filters missed, within a unit or across units.
    """
    chance = np.full(periods, 0.5 / sign_spell(periods + 1))
    chance[0] = 0.5
    return np.where(rng.random((draws, periods)) < chance, -1.0, 1.0).cumprod(axis=1).T


def sign_spell(T: int) -> int:
    """Half the default lags, rounded up."""
    return max(1, (default_lags(T) + 1) // 2)


def default_lags(T: int) -> int:
    """The integer part of 4 (T/100)^(1/3)."""
    return int(4 * (T / 100) ** (1 / 3) + 1e-9)


def fit_walks(levels: Array, lags: int = 0, *, by_unit: bool = False) -> WalkModel:
    """The model of a (T, N) panel, whose changes are taken to have no drift.

    The autoregressions have one lag fewer than the default for their length, or than `lags` if
    that is more; the moving average stands in for the other.

    A model for judging series `by_unit` allows for less noise. One series does not magnify a small
    bias as a panel's mean does, and could never be told from the noisiest walks that a panel can.
    """
    changes, scales = standardised(difference(levels))
    groups, orders = spans(levels), np.empty(levels.shape[1], dtype=int)
    for rows, units in groups:
        orders[units] = max(default_lags(rows.stop - rows.start), lags, 2) - 1
    common, loadings = common_component(changes)
    own, shared = (changes - np.outer(common, loadings)).T, common[None]
    thetas = partial(estimate_thetas, persistent_noise=not by_unit)
    theta = thetas(shared)
    # The common part's contribution to each unit's long-run variance.
    from_common = loadings**2 * np.mean(common**2 * _long_run_share(theta))
    lift = _lift(thetas(changes.T), from_common, _floor(levels, by_unit))
    typical_lift = lift.sum(axis=0) / np.maximum(np.isfinite(changes).sum(axis=1), 1)
    return WalkModel(
        fit_short_run(own, thetas(own) + lift, orders),
        fit_short_run(shared, theta + typical_lift, orders.max(keepdims=True)),
        loadings,
        scales,
        groups,
    )


def _floor(levels: Array, by_unit: bool) -> float:
    """The least coefficient that a unit's moving average may have.

    At -1 it cancels the unit root, and white noise would pass for a random walk. The floor sinks as
    more observations, and above all longer series, make a fainter walk visible.
    """
    N = levels.shape[1]
    T = np.isfinite(levels).sum() / N
    cells = T * min(N, _FEW_UNITS) if by_unit else T * N * np.clip(T / 25, 1, N)
    return float(cells**-0.2 - 1)


def _lift(theta: Array, from_common: Array, floor: float) -> Array:
    """What to add to the coefficients of the units' own parts, to keep each unit above the floor.

    A unit's own part may be pure noise, if the common part has the unit root.
    """
    lacking = np.maximum(1 - from_common / _long_run_share(floor), 0)
    return np.maximum(floor - theta, 0) * lacking[:, None]


def _long_run_share(theta: Array | float) -> Array | float:
    """A moving average's long-run variance over its variance."""
    return (1 + theta) ** 2 / (1 + theta**2)


def standardised(changes: Array) -> tuple[Array, Array]:
    scales = np.sqrt(np.nanmean(changes**2, axis=0))
    return changes / scales, scales


def common_component(changes: Array) -> tuple[Array, Array]:
    """The first principal component and its loadings; zeros for too few units."""
    observed = ~np.isnan(changes)
    filled = np.where(observed, changes, 0.0)
    rows, N = filled.shape
    if N < _FEWEST_FOR_COMMON:
        return np.zeros(rows), np.zeros(N)
    moments = filled @ filled.T if rows < N else filled.T @ filled
    direction = eigh(moments, subset_by_index=[len(moments) - 1] * 2)[1][:, 0]
    if rows < N:
        direction = direction @ filled / np.linalg.norm(direction @ filled)
    # Where few units are observed, they are not blown up to stand for all.
    common = filled @ direction / np.maximum(observed @ direction**2, 0.25)
    return common, common @ filled / np.maximum(common**2 @ observed, NEGLIGIBLE)
