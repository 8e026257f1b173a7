"""Series rebuilt from their innovations, under many draws of random signs."""

import numpy as np

from . import Array
from .compiling import compiled, pack_space
from .packs import WIDTH, load, packs, store


def signed_arma_levels(
    innovations: Array,
    weights: Array,
    predictors: Array,
    starts: Array,
    series: Array,
    signs: Array,
    periods: int,
) -> Array:
    """Levels (periods + 1, series, draws), from zero, of ARMA changes whose innovations get signs.

    `innovations`, and the `weights` of the last error, have a row for every series, in use from
    its start. Row m of its `predictors` predicts an error from the m before it. `signs` is
    (panels, all periods, draws), and the series are numbered through, a panel after a panel.
    """
    levels, space = np.empty((periods + 1, len(series), signs.shape[-1])), pack_space(periods)
    _signed_arma_levels(innovations, weights, predictors, starts, series, signs, space, levels)
    return levels


@compiled
def _signed_arma_levels(
    innovations: Array,
    weights: Array,
    predictors: Array,
    starts: Array,
    series: Array,
    signs: Array,
    space: Array,
    levels: Array,
) -> None:
    errors, most, units = packs(space), predictors.shape[2], len(weights) // len(signs)
    for k, i in enumerate(series):
        start = starts[i]
        own_signs, shocks, weight = (
            signs[i // units, start:],
            innovations[i, start:],
            weights[i, start:],
        )
        for b in range(0, levels.shape[2], WIDTH):
            level = last = 0.0
            store(levels[0, k], b, level)
            for t in range(len(errors)):
                known = min(t, most)
                error, coefficients = shocks[t] * load(own_signs[t], b), predictors[i, known]
                # The newest error comes last, since it is the one to wait for.
                for j in range(known - 1, 0, -1):
                    error += coefficients[j] * errors[t - 1 - j]
                errors[t] = error = error + coefficients[0] * last
                level, last = level + (error + weight[t] * last), error
                store(levels[t + 1, k], b, level)


@compiled
def blend(
    levels: Array,
    series: Array,
    starts: Array,
    common: Array,
    loadings: Array,
    innovations: Array,
    signs: Array,
    weights: Array,
    scales: Array,
    kept: Array,
) -> None:
    """In place: scale * ((1 - weight) * (levels + loading * common) + weight * walk) + kept.

    `levels` and `common` are from `signed_arma_levels`, for these `series` from their `starts` and
    for every panel. The walk adds up the signed `innovations`. `kept` is (all periods, all series).
    """
    units = len(scales) // common.shape[1]
    for k, i in enumerate(series):
        panel, start, loading = i // units, starts[k], loadings[i]
        of_filtered, of_walk = scales[i] * (1 - weights[i]), scales[i] * weights[i]
        for b in range(0, levels.shape[2], WIDTH):
            first, walk = load(common[start, panel], b), 0.0
            for t in range(1, len(levels)):
                shared = load(common[start + t, panel], b) - first
                filtered = load(levels[t, k], b) + loading * shared
                walk += innovations[i, start + t - 1] * load(signs[panel, start + t - 1], b)
                store(levels[t, k], b, of_filtered * filtered + of_walk * walk + kept[start + t, i])
