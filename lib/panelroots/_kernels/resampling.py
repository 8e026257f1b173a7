"""Random numbers, and series rebuilt from them."""

import numpy as np

from . import Array
from .compiling import compiled, pack_space
from .packs import INTERPRETED, WIDTH, load, packs, store

_WORTH_A_KERNEL = 10_000  # cells


def normals(rng: np.random.Generator, size: int, T: int, N: int) -> Array:
    """`size` panels of independent standard normals."""
    # Run as Python, the kernel would wait for the lock below, which older NumPy cannot take twice.
    if INTERPRETED or T * size * N < _WORTH_A_KERNEL or type(rng) is not np.random.Generator:
        return rng.standard_normal((T, size, N)).swapaxes(0, 1)
    out = np.empty((T, size, N))
    with rng.bit_generator.lock:
        _fill_with_normals(rng, out.ravel())
    return out.swapaxes(0, 1)


@compiled
def _fill_with_normals(rng: np.random.Generator, out: Array) -> None:
    """Numba draws NumPy's very numbers, in less time."""
    for i in range(len(out)):
        out[i] = rng.standard_normal()


def chain_blocks(uniforms: Array, mean_length: float) -> Array:
    """For (draws, T) uniforms, rows of a table of T that run on in blocks and wrap round its end.

    A uniform below 1 / `mean_length` starts a block, and its share of that bound picks the row.
    """
    indices = np.empty(uniforms.shape, dtype=np.intp)
    _chain_blocks(uniforms, float(mean_length), indices)
    return indices


@compiled
def _chain_blocks(uniforms: Array, block_length: float, indices: Array) -> None:
    draws, T = indices.shape
    for draw in range(draws):
        indices[draw, 0] = row = int(uniforms[draw, 0] * T)
        for t in range(1, T):
            scaled = uniforms[draw, t] * block_length
            # As arithmetic, since the processor could not predict a branch.
            row = (row + 1) * (row + 1 < T)
            row += (scaled < 1) * (int(min(scaled, 1.0) * T) - row)
            indices[draw, t] = row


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
    """In place: add the common part to the own, mix in a walk, and restore the scale and jumps."""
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
