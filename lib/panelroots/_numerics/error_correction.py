"""Westerlund's error correction statistics, as Stata's xtwest computes them, and their bootstrap.

Panels are (..., T, N). `groups` gives the units' spans, and cells outside them are never read.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._kernels.gram_schmidt import orthogonalise
from .arrays import Array, batch_sizes, difference, dot, subtract_multiple, to_lanes
from .long_run_variance import bartlett_variance
from .recursions import levels_from_zero, vector_autoregress
from .regression import (
    DIFFERENCED_TREND,
    NEGLIGIBLE,
    TREND_TERMS,
    back_substituted,
    detrend,
    lagged,
    leads_and_lags,
)
from .sieve_bootstrap import stabilised
from .spans import Span, spans
from .symptoms import centred_changes, drifts
from .variance_ratio import standardise_means

# Observations in a batch of draws, so that all the regression's columns stay in the CPU's cache.
BATCH_CELLS = 40_000


class Model(NamedTuple):
    """With several candidates, `criterion` is "aic", "bic" or xtwest's own form of AIC."""

    trend: str
    lags: range
    leads: range
    bandwidth: int
    criterion: str = "xtwest"

    @property
    def candidates(self) -> list[tuple[int, int]]:
        return [(p, q) for p in self.lags for q in self.leads]


class UnitFits(NamedTuple):
    speed: Array  # the coefficient of the lagged level of y
    squares: Array  # of that level, net of the other regressors
    ssr: Array
    freedom: Array
    inertia: Array  # one less the sum of the lagged changes' coefficients, by kernels
    misfit: Array  # the criterion
    lags: Array
    leads: Array

    @property
    def t_ratio(self) -> Array:
        return self.speed * np.sqrt(self.squares * self.freedom / self.ssr)


def coefficient_count(regressors: int, trend: str, lags: int, leads: int) -> int:
    return TREND_TERMS[trend] + 1 + lags + regressors * (lags + leads + 2)


def _regress(
    y: Array, x: Sequence[Array], trend: str, lags: int, leads: int
) -> tuple[Array, Array, Array, Array]:
    """The speed, the level's net squares, the residuals' squares, and the composite error."""
    rows, changes = y.shape[-2] - 1 - lags - leads, difference(y)
    change = changes[..., lags:, :]
    short_run = leads_and_lags([difference(regressor) for regressor in x], leads, lags)
    own = [*lagged(changes, lags), *(level[..., lags:-1, :] for level in (*x, y))]
    *terms, target = (detrend(v[..., :rows, :], trend) for v in (*short_run, *own, change))
    (*_, residuals), squares, steps = orthogonalise(terms, [target])
    slopes = list(back_substituted(steps))
    ssr = dot(residuals, residuals)
    ssr = np.where(ssr > NEGLIGIBLE * dot(change, change), ssr, np.nan)

    def less(series: Array, coefficients: Sequence[Array], terms: Sequence[Array]) -> Array:
        for b, term in zip(coefficients, terms, strict=True):
            series = subtract_multiple(series, b, term)
        return series

    # The composite error keeps the effect of the changes in x.
    error = less(residuals, [-b for b in slopes[: len(short_run)]], short_run)
    if leads:
        # It runs on through the periods that the leads use up, so the fitted trend must too.
        tail, *own = (v[..., rows - 2 :, :] for v in (change, *own))
        net = less(tail, slopes[len(short_run) :], own)
        line = net[..., :2, :] - error[..., -2:, :]
        ahead = line[..., 1:, :] + difference(line) * np.arange(1, leads + 1)[:, None]
        error = np.concatenate([error, net[..., 2:, :] - ahead], axis=-2)
    return slopes[-1], squares[-1], ssr, error


def _fit(y: Array, x: Sequence[Array], model: Model, lags: int, leads: int) -> Array:
    """The fields of `UnitFits`, stacked."""
    T, count = y.shape[-2], coefficient_count(len(x), model.trend, lags, leads)
    speed, squares, ssr, error = _regress(y, x, model.trend, lags, leads)
    changes = detrend(difference(y), DIFFERENCED_TREND[model.trend])
    ratio = bartlett_variance(error, model.bandwidth) / bartlett_variance(changes, model.bandwidth)
    rows = T - 1 - lags - leads
    if model.criterion == "xtwest":
        # Each candidate has its own periods, so the choice depends on the units of measurement.
        misfit = rows * (np.log(2 * np.pi * ssr / rows) + 1) + 2 * count
    else:
        shared = slice(model.lags[-1] - lags, T - model.leads[-1] + leads)
        cut_y, *cut_x = (variable[..., shared, :] for variable in (y, *x))
        n = T - 1 - model.lags[-1] - model.leads[-1]
        misfit = n * np.log(_regress(cut_y, cut_x, model.trend, lags, leads)[2])
        misfit += count * (2 if model.criterion == "aic" else np.log(n))
    fields = speed, squares, ssr, rows - count, np.sqrt(ratio), misfit, lags, leads
    stacked = np.empty((len(fields), *speed.shape))
    for k, field in enumerate(fields):
        stacked[k] = field
    return stacked


def _chosen(fits: Array, model: Model) -> tuple[UnitFits, UnitFits]:
    """Each unit's best candidate; and that of the mean orders, rounded down, for Pt and Pa."""
    if len(fits) == 1:
        return UnitFits(*fits[0]), UnitFits(*fits[0])

    def picked(which: Array) -> UnitFits:
        return UnitFits(*np.take_along_axis(fits, which[None, None], axis=0)[0])

    own, N = picked(fits[:, UnitFits._fields.index("misfit")].argmin(axis=0)), fits.shape[-1]
    p, q = (order.sum(axis=-1, keepdims=True).astype(int) // N for order in (own.lags, own.leads))
    return own, picked((p - model.lags[0]) * len(model.leads) + q - model.leads[0])


def error_correction_statistics(
    y: Array, x: Sequence[Array], model: Model, groups: Sequence[Span]
) -> tuple[dict[str, Array], UnitFits]:
    """Gt, Ga, Pt and Pa, not yet standardised, and each unit's chosen regression."""
    N = y.shape[-1]
    fits = np.empty((len(model.candidates), len(UnitFits._fields), *y.shape[:-2], N))
    lengths = np.empty(N)
    for rows, units in groups:
        some = slice(None) if len(groups) == 1 else units
        own_y, *own_x = (variable[..., rows, :][..., some] for variable in (y, *x))
        fits[..., some] = [_fit(own_y, own_x, model, *orders) for orders in model.candidates]
        lengths[units] = own_y.shape[-2]

    own, shared = _chosen(fits, model)
    squares, freedom = shared.squares.sum(axis=-1), shared.freedom.mean(axis=-1)
    speed = (shared.squares * shared.speed / shared.inertia).sum(axis=-1) / squares
    variance = (shared.ssr / shared.inertia**2).mean(axis=-1) / freedom
    statistics = {
        "Gt": own.t_ratio.mean(axis=-1),
        "Ga": (own.freedom * own.speed / own.inertia) @ lengths / lengths.sum(),
        "Pt": speed * np.sqrt(squares / variance),
        "Pa": freedom * speed,
    }
    return statistics, own


def standardise(
    statistics: Mapping[str, Array], N: int, moments: Mapping[str, tuple[float, float]]
) -> dict[str, Array]:
    return standardise_means({**statistics, "Pt": statistics["Pt"] / np.sqrt(N)}, N, moments)


def _window(changes: Sequence[Array], lags: int, leads: int) -> list[Array]:
    """As `leads_and_lags`, with zeros beyond the sample, so that no period is lost."""
    margins = [(0, 0)] * (changes[0].ndim - 2) + [(lags, leads), (0, 0)]
    return leads_and_lags([np.pad(series, margins) for series in changes], leads, lags)


def _short_run(
    change: Array, shocks: Sequence[Array], observed: Array, lags: Array, leads: Array
) -> tuple[Array, Array]:
    """The equation without the levels: coefficients, zero past a unit's orders, and residuals."""
    p, q = int(lags.max()), int(leads.max())
    terms = [*reversed(_window([change], p, 0)[:-1]), *_window(shocks, p, q)]
    terms = terms if observed.all() else [observed * term for term in terms]
    delays = np.array([*range(1, p + 1), *[*range(p, -q - 1, -1)] * len(shocks)])
    slopes, residuals = np.zeros((len(terms), len(lags))), np.empty_like(change)
    for own_lags, own_leads in set(zip(lags.tolist(), leads.tolist(), strict=True)):
        alike = (lags == own_lags) & (leads == own_leads)
        units = slice(None) if alike.all() else alike
        used = (-own_leads <= delays) & (delays <= own_lags)
        regressors = [terms[k][:, units] for k in np.flatnonzero(used)]
        (*columns, left), squares, steps = orthogonalise(regressors, [change[:, units]])
        slopes[np.ix_(used, alike)] = back_substituted(steps)
        # Leave-one-out residuals: the ordinary ones are shrunk most where the variance is high.
        leverage = sum(column**2 / total for column, total in zip(columns, squares, strict=True))
        residuals[:, units] = left / np.maximum(1 - leverage, 0.25)
    return slopes, residuals


class NullModel(NamedTuple):
    """Series without error correction. The last axis of every field runs over them."""

    innovations: Array  # (variables, T - 1, series): the residuals, then the changes in x
    autoregression: Array
    effects: Array  # (regressors, terms, series), of the changes in x, from the oldest
    observed: Array
    kept: Array  # (variables, T, series): first values and clear drift

    def only(self, series: Array) -> "NullModel":
        return NullModel(*(field.take(series, axis=-1) for field in self))

    def levels(self, drawn: Array) -> list[Array]:
        """y and x, each (draws, T, series), from innovations (variables, T - 1, draws, series).

        Those are overwritten.
        """
        errors, *dx = drawn.swapaxes(1, 2)
        rows, lags = len(self.observed), len(self.autoregression)
        for effects, changes in zip(self.effects, dx, strict=True):
            for delay, effect in zip(range(lags, -rows, -1), effects, strict=False):
                now = slice(max(delay, 0), rows + min(delay, 0))
                errors[:, now] += effect * changes[:, now.start - delay : now.stop - delay]
        errors *= self.observed
        (dy,) = vector_autoregress(errors[None], self.autoregression)
        return [levels_from_zero(dv) + kept for dv, kept in zip([dy, *dx], self.kept, strict=True)]


def fit_null(y: Array, x: Sequence[Array], lags: Array, leads: Array, wild: bool) -> NullModel:
    """The model of (..., T, N) panels that may hold NaN, with their series numbered through.

    `lags` and `leads` are each unit's.
    """
    variables = [to_lanes(variable) for variable in (y, *x)]
    (T, count), observed = variables[0].shape, ~np.isnan(difference(variables[0]))
    change, *shocks = (centred_changes(variable)[0] for variable in variables)
    slopes, residuals = _short_run(change, shocks, observed, lags.ravel(), leads.ravel())
    p, first = int(lags.max()), (~np.isnan(variables[0])).argmax(axis=0)
    elapsed = np.arange(T)[:, None] - first
    kept = [
        lanes[first, np.arange(count)] + drifts(variable).ravel() * elapsed
        for lanes, variable in zip(variables, (y, *x), strict=True)
    ]
    return NullModel(
        np.stack([detrend(residuals, "n" if wild else "c"), *shocks]),
        stabilised(slopes[:p, None, None]),
        slopes[p:].reshape(len(x), -1, count),
        observed,
        np.stack(kept),
    )


def null_panels(
    rng: np.random.Generator,
    y: Array,
    x: Sequence[Array],
    lags: Array,
    leads: Array,
    draws: int,
    wild: bool,
) -> Iterator[list[Array]]:
    """Batches of y and x without error correction, from (T, N) panels.

    A draw takes whole periods of the residuals and the changes in x, with replacement or, if
    `wild`, in their own order with random signs.
    """
    (T, N), model = y.shape, fit_null(y, x, lags, leads, wild)
    # Each span is fitted apart, and should get enough draws at once to be worth the call.
    for size in batch_sizes(draws, T * N, BATCH_CELLS * min(len(spans(y)), 25)):
        if wild:
            signs = rng.choice([-1.0, 1.0], (size, T - 1))
            yield model.levels(model.innovations[:, :, None] * signs.T[..., None])
        else:
            yield model.levels(model.innovations[:, rng.integers(T - 1, size=(size, T - 1)).T])
