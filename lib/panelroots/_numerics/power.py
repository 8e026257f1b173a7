"""The robust tests on panels like a given one, but stationary."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from .arrays import Array, batch_sizes
from .recursions import autoregress
from .robust import RobustSample, pvalues
from .robust_statistics import union
from .spans import spans
from .symptoms import reversal
from .wild_bootstrap import WalkModel, random_signs

REPLICATIONS = 100
_CONVINCING = 30  # rejections in a row, after which the rest are spared


def stationary_panels(rng: np.random.Generator, model: WalkModel, count: int, root: float) -> Array:
    """(count, T, N): the changes of the model's draws, run through an autoregression."""
    changes = np.diff(model.panels(rng, 2 * count), axis=1, prepend=np.nan)
    observed = np.isfinite(changes[0]) | np.isfinite(np.roll(changes[0], -1, axis=0))
    changes, decay = np.nan_to_num(changes), root ** (observed.cumsum(axis=0) - 1).clip(0)
    # The past is another draw run backwards, so that it was as turbulent as the first periods.
    starts = (decay * changes[count:]).sum(axis=1, keepdims=True) / root
    starts /= np.sqrt(1 - decay[-1] ** 2)
    return np.where(observed, autoregress(changes[:count], root) + decay * starts, np.nan)


def power(rng: np.random.Generator, sample: RobustSample, root: float, level: float) -> float:
    """How often the test rejects, if what the regressors leave of every unit has this root."""
    errors = replace(sample, x=[_signal(regressor) for regressor in sample.x])
    # Short-run dynamics that are mere chance would move the answer a long way in a small panel.
    model = errors.walks if reversal(errors.tested) else errors.walks.pure
    (T, N), draws = sample.y.shape, max(39, min(int(2 / level) - 1, 999))

    def rejections(count: int) -> Iterator[Array]:
        for size in batch_sizes(count, T * N):
            y = sample.y - errors.tested + stationary_panels(rng, model, size, root)
            panels = replace(sample, y=y)
            signs = random_signs(rng, T - 1, size * draws).reshape(T - 1, size, draws)
            null = panels.redrawn(panels.walks, signs).reshape(-1, size, N, draws)
            means = np.concatenate([panels.statistics[..., None], null], axis=-1).mean(axis=2)
            yield pvalues(union(means)) <= level

    first = np.concatenate([*rejections(_CONVINCING)])
    if first.all():
        return 1.0
    return float(np.concatenate([first, *rejections(REPLICATIONS - _CONVINCING)]).mean())


def persistence_pvalue(
    rng: np.random.Generator, sample: RobustSample, root: float, draws: int
) -> float:
    """For the null that every unit has this root, against the alternative of unit roots."""
    means = [sample.statistics[0].mean(keepdims=True)]
    for size in batch_sizes(draws, sample.y.size):
        panels = replace(sample, y=stationary_panels(rng, sample.walks, size, root))
        means.append(panels.statistics[0].mean(axis=-1))
    return float(pvalues(-np.concatenate(means)))


def _signal(regressor: Array) -> Array:
    """A noisy regressor, smoothed. y would follow it without its noise, which costs much power."""
    if not reversal(regressor):
        return regressor
    smooth = regressor.copy()
    for rows, units in spans(regressor):
        width = min(9, 3 + 2 * ((rows.stop - rows.start) // 30))
        smooth[rows, units] = uniform_filter1d(regressor[rows, units], width, axis=0)
    return smooth
