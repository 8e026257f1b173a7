"""Panels that resemble a given one, with a unit root in every series.

The changes are split into a common component and each unit's own, and both are filtered to
innovations. A draw multiplies all the innovations of a period by one random sign, and undoes the
filter. That keeps their correlation across units, their size in each period, and their spans.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from .arrays import Array, difference
from .regression import NEGLIGIBLE
from .short_run import ShortRun, fit_short_run, rebuild, shortfall
from .spans import Span, spans

# Two standardised series always have their sum and difference for principal components.
_FEWEST_FOR_COMMON = 3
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


def fit_walks(levels: Array, lags: int = 0) -> WalkModel:
    """The model of a (T, N) panel, whose changes are taken to have no drift.

    The autoregressions have one lag fewer than the default for their length, or than `lags` if
    that is more; the moving average stands in for the other.
    """
    changes, scales = standardised(difference(levels))
    groups, orders = spans(levels), np.empty(levels.shape[1], dtype=int)
    for rows, units in groups:
        orders[units] = max(default_lags(rows.stop - rows.start), lags, 2) - 1
    common, loadings = common_component(changes)
    # The floor is for whole units: one of the two parts may well be pure noise.
    lift = shortfall(changes.T)
    typical_lift = lift.sum(axis=0) / np.maximum(np.isfinite(changes).sum(axis=1), 1)
    return WalkModel(
        fit_short_run((changes - np.outer(common, loadings)).T, orders, lift),
        fit_short_run(common[None], orders.max(keepdims=True), typical_lift),
        loadings,
        scales,
        groups,
    )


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
