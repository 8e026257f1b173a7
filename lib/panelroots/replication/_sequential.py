"""Bootstrap decisions from no more draws than it takes to settle them.

A 5% test with 19 draws cannot reject once one draw is as extreme as the sample, and under a true
null that soon happens. Callers draw all their random numbers first, so nothing else is changed.
"""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise

import numpy as np

from .._methods.analysis.verdict import Judge
from .._methods.robust import benjamini_hochberg, second_pass
from .._numerics.arrays import Array
from .._numerics.robust import (
    UNIT_SHARE,
    RobustFit,
    RobustSample,
    pvalues,
    sign_batches,
    unit_statistics,
)
from .._numerics.robust_statistics import union
from .._numerics.ties import at_most
from .._numerics.wild_bootstrap import WalkModel, random_signs

Null = Callable[[Array, slice], Array]
# The shares of the draws after which to look again.
_STAGES = (0, 0.2, 1)


def _stages(draws: int) -> Iterable[tuple[int, int]]:
    return pairwise(sorted({round(share * draws) for share in _STAGES}))


def rejections(
    sample: Array,
    null: Null,
    draws: int,
    adjusted: Callable[[Array], Array] = np.asarray,
) -> Array:
    """Which of the left-tailed statistics `sample`, (rows, statistics), reject at 5%.

    `null(rows, stage)` gives those rows' statistics in a slice of the draws, which is its last
    axis. `adjusted` may correct the p-values for their number; it must rise with each of them.
    """
    usable = np.full(sample.shape, draws + 1)
    as_low = np.where(np.isnan(sample), usable, 1)  # a statistic that failed cannot reject
    rejects = adjusted(as_low / usable) <= 0.05
    for start, stop in _stages(draws):
        if not (rows := np.flatnonzero(rejects.any(axis=1))).size:
            break
        drawn = null(rows, slice(start, stop))
        as_low[rows] += at_most(drawn, sample[rows, :, None]).sum(axis=-1)
        usable[rows] -= (~np.isfinite(drawn)).sum(axis=-1)
        # The least that each p-value can still be.
        rejects = adjusted(as_low / usable) <= 0.05
    return rejects


def series_of(panels: Array, N: int) -> Array:
    """The numbers of these panels' series, where all are numbered through."""
    return (N * panels[:, None] + np.arange(N)).ravel()


def in_pieces(null: Null, observations: int, budget: int = 150_000) -> Null:
    """`null`, in pieces of about `budget` observations, which stay in the CPU's cache."""

    def pieces(panels: Array, stage: slice) -> Array:
        count = -(-len(panels) * (stage.stop - stage.start) * observations // budget)
        parts = np.array_split(panels, min(count, len(panels)))
        return np.concatenate([null(some, stage) for some in parts])

    return pieces


def panel_signs(rng: np.random.Generator, y: Array, draws: int) -> Array:
    """The robust tests' signs for each of the panels `y` in turn: (periods, panels, draws)."""
    size, T, _ = y.shape
    return random_signs(rng, T - 1, size * draws).reshape(T - 1, size, draws)


def robust_rejections(sample: RobustSample, signs: Array) -> Array:
    """Whether the robust test rejects each panel.

    Only a draw that is as low on every statistic is sure to count, however they are standardised.
    """
    N, draws = sample.statistics.shape[-1], signs.shape[-1]
    means = np.full((*sample.statistics.shape[:2], 1 + draws), np.nan)
    means[..., 0], open_ = sample.statistics.mean(axis=-1), np.arange(means.shape[1])
    for start, stop in _stages(draws):
        if open_.size:
            series = series_of(open_, N)
            drawn = sample.redrawn(sample.walks.only(series), signs[..., start:stop])[:, series]
            by_panel = drawn.reshape(len(means), len(open_), N, -1)
            means[:, open_, 1 + start : 1 + stop] = by_panel.mean(axis=2)
        as_low = at_most(means, means[..., :1]).all(axis=0).sum(axis=-1)
        open_ = np.flatnonzero((as_low > 0) & (as_low <= 0.05 * (1 + draws)))
    rejects = np.zeros(means.shape[1], dtype=bool)
    rejects[open_] = pvalues(union(means[:, open_])) <= 0.05
    return rejects


def robust_pvalue(
    rng: np.random.Generator,
    sample: RobustSample,
    draws: int,
    level: float,
    model: WalkModel | None = None,
) -> float:
    """That of `robust_fit` for a single panel, or one as soon as it is sure to exceed `level`."""
    signs = np.hstack(list(sign_batches(rng, sample, draws)))
    means = sample.statistics.mean(axis=1, keepdims=True)
    for start, stop in pairwise((0, min(draws, round(3 * level * draws) + 8), draws)):
        if at_most(means, means[:, :1]).all(axis=0).sum() / (1 + draws) > level + 1e-9:
            return 1.0
        drawn = sample.redrawn(model or sample.walks, np.ascontiguousarray(signs[:, start:stop]))
        means = np.hstack([means, drawn.mean(axis=1)])
    return RobustFit(means).pvalue


class HastyJudge(Judge):
    """It makes the same findings, but does not finish a check that can no longer reject."""

    def pvalue_against(
        self, level: float, sample: RobustSample, draws: int, model: WalkModel | None = None
    ) -> float:
        return robust_pvalue(self._rng, sample, draws, level, model)


def named_units(sample: RobustSample, signs: Array) -> Array:
    """The units that the robust test marks as rejected: (panels, N)."""
    model, shape = sample.walks.with_floor(UNIT_SHARE), sample.statistics.shape[1:]

    def null(series: Array, stage: slice) -> Array:
        out = np.empty((len(sample.lengths), 1, stage.stop - stage.start))
        for cohort, drawn in sample.draws(model.only(series), signs[..., stage]):
            out[cohort.series, 0] = unit_statistics(sample, drawn)
        return out[series]

    def adjusted(pvalues: Array) -> Array:
        return second_pass(benjamini_hochberg(pvalues.reshape(shape)), 0.05).reshape(-1, 1)

    statistics = sample.by_series(partial(unit_statistics, sample))[:, None]
    return rejections(statistics, null, signs.shape[-1], adjusted).reshape(shape)
