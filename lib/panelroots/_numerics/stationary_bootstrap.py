"""Di Iorio and Fachin's residual-based stationary bootstrap.

Panels are (..., T, N). A label such as df-filter names an equation of the book's chapter. The paper
numbers the steps of its algorithm, in section 2, and not their equations. Step 8, the p-value, is
in `_methods/bootstrap_cointegration.py`. From `candidate_regimes` on, the file allows for breaks.
"""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from .._kernels.projections import project_out_by_unit
from .arrays import Array, dot
from .dickey_fuller import LagRule, dickey_fuller
from .recursions import levels_from_zero
from .regression import trend_basis, unit_bases

_OBSERVATIONS_IN_CACHE = 200_000
_UNITS_AT_ONCE = 48
# In a search over break dates: the statistic, and the criterion that picks the date.
_SEARCHED = ("t_ratio", "residual_variance")


def block_length_rule(T: int, share: float = 0.1) -> float:
    """The paper's mean block length: a share of T, and at least four."""
    return max(4.0, share * T)


def regression_bases(x: Sequence[Array], trend: str, regimes: Sequence[Array] = ()) -> Array:
    """Each unit's cointegrating regressors, orthonormal: (..., N, regressors, T).

    A regime is a 0/1 array that broadcasts to (T, N); in it every coefficient shifts.
    """
    terms = [*(column[:, None] for column in trend_basis(x[0].shape[-2], trend).T)]
    terms += [r - r.mean(axis=-2, keepdims=True) for r in x] if terms else list(x)
    return unit_bases(terms + [term * regime for regime in regimes for term in terms])


def fitted_residuals(y: Array, bases: Array) -> Array:
    """df-residuals, of the paper's regression (1): each unit's y on its own `regression_bases`."""
    if bases.ndim == 3:  # a sample, or draws that share its regressors
        return project_out_by_unit(y, bases)
    slopes = np.einsum("...nkt,...tn->...nk", bases, y)
    return y - np.einsum("...nkt,...nk->...tn", bases, slopes)


def innovations(residuals: Array, centre: bool) -> Array:
    """df-filter, step 1: what an AR(1) leaves, which is stationary under either hypothesis.

    The paper does not `centre` them.
    """
    current, previous = residuals[..., 1:, :], residuals[..., :-1, :]
    rho = dot(previous, current) / dot(previous, previous)
    nu = current - rho[..., None, :] * previous
    return nu - nu.mean(axis=-2, keepdims=True) if centre else nu


def stationary_indices(rng: np.random.Generator, T: int, draws: int, block_length: float) -> Array:
    """df-periods: J, as (T, draws). Blocks have geometric lengths, and wrap round the end.

    The chapter's `draw_periods` is the plain loop.
    """
    if T < 1:
        raise ValueError("There is no change to resample. Pass at least two periods.")
    # With probability 1 / L this is below one, and starts a block. It is then uniform, and picks
    # the block's first row too.
    chance = rng.random((draws, T))
    chance[:, 1:] *= block_length
    starts = np.flatnonzero(chance < 1)  # with the draws laid end to end
    first_rows, lengths = (chance.take(starts) * T).astype(int), np.diff(starts, append=chance.size)
    rows = np.repeat(first_rows - starts, lengths) + np.arange(chance.size)
    return (rows - T * (rows >= T)).reshape(draws, T).T


def resample(shocks: Array, indices: Array) -> Array:
    """df-resample, step 2: (draws, T, N). Every unit gets the innovations of the same periods."""
    return shocks.take(indices, axis=0).swapaxes(0, 1)


def pseudo_residuals(shocks: Array, bases: Array, indices: Array) -> Array:
    """df-cumulate, steps 3 to 5: add up the resampled innovations, and estimate again.

    The fitted line that step 4 adds is in the regressors' span, so step 5 would only remove it.
    """
    errors = levels_from_zero(resample(shocks, indices))
    return fitted_residuals(errors, bases)


def bootstrap_statistics(
    shocks: Array,
    bases: Array,
    indices: Array,
    rule: LagRule,
    statistics: Sequence[str] = ("t_ratio",),
) -> Array:
    """df-adf and df-tau in every draw, steps 6 and 7: (statistics, draws, N).

    Lags are chosen anew. The work is done in pieces that stay in the CPU's cache.
    """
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
    """df-summary: S, across the units, which are the last axis."""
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
