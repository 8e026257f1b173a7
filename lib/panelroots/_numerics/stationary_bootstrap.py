"""Di Iorio and Fachin's residual-based stationary bootstrap."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from .arrays import Array, dot
from .compiling import compiled, pack_space
from .dickey_fuller import LagRule, dickey_fuller
from .packs import WIDTH, load, packs, store
from .regression import trend_basis, unit_bases

_OBSERVATIONS_IN_CACHE = 200_000
_UNITS_AT_ONCE = 48
# In a search over break dates: the statistic, and the criterion that picks the date.
_SEARCHED = ("t_ratio", "residual_variance")


def block_length_rule(T: int, share: float = 0.1) -> float:
    """The paper's mean block length: a share of T, and at least four."""
    return max(4.0, share * T)


def stationary_indices(rng: np.random.Generator, T: int, draws: int, block_length: float) -> Array:
    """(T, draws) rows to resample: blocks of geometric length that wrap round the end."""
    if T < 1:
        raise ValueError("There is no change to resample. Pass at least two periods.")
    indices = np.empty((draws, T), dtype=np.uint32)
    _chain_blocks(rng.random((draws, T)), float(block_length), indices)
    return indices.T


@compiled
def _chain_blocks(uniforms: Array, block_length: float, indices: Array) -> None:
    draws, T = indices.shape
    for draw in range(draws):
        indices[draw, 0] = row = int(uniforms[draw, 0] * T)
        for t in range(1, T):
            # Below 1 this starts a block, and is then itself uniform: it also picks the start.
            scaled = uniforms[draw, t] * block_length
            # As arithmetic, since the processor could not predict a branch.
            row = (row + 1) * (row + 1 < T)
            row += (scaled < 1) * (int(min(scaled, 1.0) * T) - row)
            indices[draw, t] = row


def regression_bases(x: Sequence[Array], trend: str, regimes: Sequence[Array] = ()) -> Array:
    """Each unit's cointegrating regressors, orthonormal: (..., N, regressors, T).

    A regime is a 0/1 array that broadcasts to (T, N); in it every coefficient shifts.
    """
    terms = [*(column[:, None] for column in trend_basis(x[0].shape[-2], trend).T)]
    terms += [r - r.mean(axis=-2, keepdims=True) for r in x] if terms else list(x)
    return unit_bases(terms + [term * regime for regime in regimes for term in terms])


def fitted_residuals(y: Array, bases: Array) -> Array:
    if y.ndim > bases.ndim - 1:  # draws that share their regressors
        return y - (bases.mT @ (bases @ np.ascontiguousarray(y.T))).T
    slopes = np.einsum("...nkt,...tn->...nk", bases, y)
    return y - np.einsum("...nkt,...nk->...tn", bases, slopes)


def innovations(residuals: Array, centre: bool) -> Array:
    """What an AR(1) leaves of the residuals: stationary with or without cointegration."""
    current, previous = residuals[..., 1:, :], residuals[..., :-1, :]
    root = dot(previous, current) / dot(previous, previous)
    left = current - root[..., None, :] * previous
    return left - left.mean(axis=-2, keepdims=True) if centre else left


def pseudo_residuals(shocks: Array, bases: Array, indices: Array) -> Array:
    """Resample, cumulate and re-estimate: (draws, T, N).

    The fitted values that the paper adds back lie in the regressors' span and drop out again.
    """
    N, K, T = bases.shape
    out = np.empty((T, indices.shape[1], N))
    shocks, by_period, rows = map(
        np.ascontiguousarray, (shocks, bases.transpose(1, 2, 0), indices.T)
    )
    _resample_and_refit(shocks, by_period, rows, pack_space(K + 2, T), out)
    return out.swapaxes(0, 1)


@compiled
def _resample_and_refit(
    shocks: Array, bases: Array, indices: Array, space: Array, out: Array
) -> None:
    (K, T, N), basis, own, walk = bases.shape, packs(space), packs(space[-2]), packs(space[-1])
    for s in range(0, N, WIDTH):
        for t in range(T):
            own[t] = load(shocks[min(t, T - 2)], s)
            for k in range(K):
                basis[k, t] = load(bases[k, t], s)
        for draw in range(len(indices)):
            # Two regressors in a pass, the first of which also builds the walk.
            for k in range(0, K, 2):
                first, second, rows = basis[k], basis[min(k + 1, K - 1)], indices[draw]
                level = walk[0] = walk[0] if k else 0.0
                one, two = first[0] * level, second[0] * level
                for t in range(1, T):
                    level = walk[t] = walk[t] if k else level + own[rows[t - 1]]
                    one += first[t] * level
                    two += second[t] * level
                two *= 1.0 * (k + 1 < K)
                for t in range(T):
                    left = walk[t] - first[t] * one - second[t] * two
                    if k + 2 < K:
                        walk[t] = left
                    else:
                        store(out[t, draw], s, left)


def bootstrap_statistics(
    shocks: Array,
    bases: Array,
    indices: Array,
    rule: LagRule,
    statistics: Sequence[str] = ("t_ratio",),
) -> Array:
    """Each unit's ADF `statistics` in every draw: (statistics, draws, N). Lags are chosen anew."""
    (N, _, T), draws = bases.shape, indices.shape[1]
    step = max(1, _OBSERVATIONS_IN_CACHE // (T * min(N, _UNITS_AT_ONCE)))
    out = np.empty((len(statistics), draws, N))
    for unit, first in itertools.product(range(0, N, _UNITS_AT_ONCE), range(0, draws, step)):
        units, some = slice(unit, unit + _UNITS_AT_ONCE), slice(first, first + step)
        residuals = pseudo_residuals(shocks[:, units], bases[units], indices[:, some])
        fit = dickey_fuller(residuals, "n", rule)
        for k, name in enumerate(statistics):
            out[k, some, units] = getattr(fit, name)
    return out


def summarise(t_ratios: Array, summaries: Sequence[str] = ("mean", "median")) -> dict[str, Array]:
    """Summaries across units, which are the last axis."""
    ordered, N = np.sort(t_ratios, axis=-1), t_ratios.shape[-1]
    values = {
        "mean": ordered @ np.full(N, 1 / N),
        "median": (ordered[..., (N - 1) // 2] + ordered[..., N // 2]) / 2,
        "min": ordered[..., 0],
        "max": ordered[..., -1],
    }
    return {name: values[name] for name in summaries}


def candidate_regimes(T: int, terms: int, trim: float) -> list[Array]:
    """A regime for each start date that leaves both sides enough periods."""
    margin = max(int(trim * T), terms + 1)
    return [1.0 * (np.arange(T)[:, None] >= start) for start in range(margin, T - margin + 1)]


def sample_fit(y: Array, candidates: Sequence[Array], rule: LagRule) -> tuple[Array, Array, Array]:
    """Each unit's ADF statistic, residuals and choice among the candidate bases.

    The choice is the one whose ADF regression fits best. Taking the least ADF statistic instead
    misdates a break between series that are not cointegrated, and then rejects far too often.
    """
    best, residuals = np.full((len(_SEARCHED), y.shape[-1]), np.inf), np.full(y.shape, np.nan)
    which = np.zeros(y.shape[-1], dtype=int)
    for number, bases in enumerate(candidates):
        trial = fitted_residuals(y, bases)
        fit = dickey_fuller(trial, "n", rule)
        better = _keep_better(best, np.stack([getattr(fit, name) for name in _SEARCHED]))
        residuals[:, better], which[better] = trial[:, better], number
    return best[0], residuals, which


def bootstrap_search(
    shocks: Array, candidates: Sequence[Array], indices: Array, rule: LagRule
) -> Array:
    """The bootstrap counterpart of `sample_fit`: the search is repeated in every draw."""
    if len(candidates) == 1:
        return bootstrap_statistics(shocks, candidates[0], indices, rule)[0]
    trials = (bootstrap_statistics(shocks, b, indices, rule, _SEARCHED) for b in candidates)
    return _best_t_ratios(trials, (indices.shape[1], shocks.shape[1]))


def searched_t_ratios(y: Array, candidates: Sequence[Array], rule: LagRule) -> Array:
    """The statistics of `sample_fit`, for a batch of panels."""
    fits = (dickey_fuller(fitted_residuals(y, bases), "n", rule) for bases in candidates)
    trials = (np.stack([getattr(fit, name) for name in _SEARCHED]) for fit in fits)
    return _best_t_ratios(trials, (len(y), y.shape[-1]))


def _best_t_ratios(trials: Iterable[Array], shape: tuple[int, int]) -> Array:
    best = np.full((len(_SEARCHED), *shape), np.inf)
    for trial in trials:
        _keep_better(best, trial)
    return np.where(np.isfinite(best[0]), best[0], np.nan)


def _keep_better(best: Array, trial: Array) -> Array:
    better = trial[1] < best[1]
    np.copyto(best, trial, where=better)
    return better
