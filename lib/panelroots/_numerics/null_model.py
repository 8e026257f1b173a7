"""Panels for which a test's null is true, and whose errors have the sample's serial correlation.

The model is y[t] = kept[t] + u[t], where `kept` holds the regressors' effect and is the same in
every draw. Under a null of stationarity or cointegration z is u, and under one of unit roots it is
the change in u. For each unit,

    z[t] = a[1] z[t-1] + ... + a[p] z[t-p] + g' (dx[t-q], ..., dx[t+q]) + shock[t].

One short series gives noisy and biased estimates of a and g, and a panel statistic multiplies the
error by the root of N. So they are shrunk towards their mean over the units, and that mean is moved
until panels drawn from the model give the same mean estimate as the sample.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._kernels.gram_schmidt import orthogonalise
from .arrays import Array, batch_sizes, difference, dot, normals
from .factors import FactorRule, principal_components, spectrum
from .recursions import levels_from_zero, vector_autoregress
from .regression import NEGLIGIBLE, least_squares
from .sieve_bootstrap import BURN_IN, stabilised
from .span_regression import residuals
from .symptoms import drifts, reversal
from .wild_bootstrap import default_lags

_MOST_ROUNDS = 12
_FEWEST_PANELS, _FEWEST_SERIES = 12, 300  # in a round
_BURN_IN_CHANGES = 8


class Null(NamedTuple):
    """What a test's null says of the errors."""

    unit_root: bool
    trend: str = "c"  # of stationary errors
    largest_root: float = 0.98  # of the autoregression
    factors: int = 0  # the most principal components of the changes that are kept
    slopes: Sequence[float] = ()  # if the test gives all units the same, under a unit root
    controls: int = 0  # how many of the last regressors are exogenous, and so have no g
    least_share: float = 0.0  # of a walk's shocks that lasts, if more than sqrt(5 / T)
    lags: int = 0  # p, if it is not to be chosen
    detrended: Callable[[Array], Array] | None = None  # if there are more terms than the trend

    @classmethod
    def of_stationarity(cls, trend: str, T: int) -> "Null":
        """Without a bound on the root, the draws would copy a unit root too."""
        return cls(False, trend, 1 - T**-0.5, lags=max(default_lags(T), 3))


UNIT_ROOT = Null(True)


class NullModel(NamedTuple):
    null: Null
    kept: Array  # (T, N), NaN outside the units' spans
    terms: Array  # (terms, rows, N): the standardised changes of x, zero outside the spans
    coefficients: Array  # (lags + terms, N): a, then g
    scales: Array
    shocks: Array  # (rows, N): the sample's, with a variance of one and zero outside the spans
    ranks: Array  # so that the order of the units does not decide which gets which random numbers

    @property
    def lags(self) -> int:
        return len(self.coefficients) - len(self.terms)

    @property
    def rows(self) -> int:
        """Of shocks, with a start-up."""
        return len(self.shocks) + (_BURN_IN_CHANGES if self.null.unit_root else BURN_IN)

    def panels(self, shocks: Array) -> Array:
        """y, from shocks (draws, rows, N), which are overwritten. Spare rows are a start-up."""
        used = slice(-len(self.shocks), None)
        if len(self.terms):
            shocks[:, used] += (self.coefficients[self.lags :, None] * self.terms).sum(axis=0)
        z = vector_autoregress(shocks[None], self.coefficients[: self.lags, None, None])[0, :, used]
        if not self.null.unit_root:
            return self.scales * z + self.kept
        return levels_from_zero(self.scales * np.isfinite(difference(self.kept)) * z) + self.kept

    def batches(self, draws: int, shocks: Callable[[int], Array]) -> Iterator[Array]:
        sizes = batch_sizes(draws, self.rows * len(self.scales))
        return (self.panels(shocks(size)) for size in sizes)

    def independent(self, rng: np.random.Generator, draws: int) -> Iterator[Array]:
        """Batches of panels whose shocks are normal, and independent between the units."""

        def shocks(size: int) -> Array:
            by_period = normals(rng, size, self.rows, len(self.ranks)).swapaxes(0, 1)
            return by_period.take(self.ranks, axis=-1).swapaxes(0, 1)

        return self.batches(draws, shocks)

    def wild(self, rng: np.random.Generator, draws: int) -> Iterator[Array]:
        """The sample's shocks, with one random sign for each period."""
        rows = len(self.shocks)
        return self.batches(draws, lambda size: self.shocks * rng.choice([-1, 1], (size, rows, 1)))

    def resampled(self, rng: np.random.Generator, draws: int) -> Iterator[Array]:
        """The sample's shocks, a whole period at a time. The panel must be balanced."""
        shocks = self.shocks - self.shocks.mean(axis=0)
        return self.batches(
            draws, lambda size: shocks[rng.integers(len(shocks), size=(size, self.rows))]
        )


def fit_null(rng: np.random.Generator, y: Array, x: Sequence[Array], null: Null) -> NullModel:
    """`y` and each of `x` are (T, N), with NaN outside the units' spans."""
    if null.factors:
        null = null._replace(
            factors=clear_factors(_errors(y, x, null._replace(factors=0))[0], null.factors)
        )
    lengths, (z, slopes) = np.isfinite(y).sum(axis=0), _errors(y, x, null)
    lags = null.lags or min(_order(z, null), int(lengths.min()) // 5)
    endogenous = x[: len(x) - null.controls]
    terms = _changes_around(endogenous, z, _reach(endogenous, int(lengths.min()), lags))
    estimates, scales, shocks = _autoregression(z, lags, terms)
    shocks = _leaving_one_out(shocks, z, lags, terms, [] if null.unit_root else x)
    ranks = np.lexsort([estimates[0].round(9), lengths]).argsort()
    kept = y - (_walks(y, x, slopes, z) if null.unit_root else z)
    weights = lengths[:, None] / lengths.sum()

    def model_with(coefficients: Array) -> NullModel:
        bounded = np.vstack([_bounded(coefficients[:lags], null, lengths), coefficients[lags:]])
        return NullModel(null, kept, terms, bounded, scales, shocks, ranks)

    target = estimates @ weights
    model, seed = model_with(np.tile(target, len(lengths))), rng.integers(2**63)
    count = max(_FEWEST_PANELS, _FEWEST_SERIES // len(lengths))
    # In standard errors. A regression in levels hides much of g, so a small gap can mean a lot.
    tolerance = 0.1 if len(terms) and not null.unit_root else 0.5
    for _ in range(_MOST_ROUNDS):
        panels = model.independent(np.random.default_rng(seed), count)
        fits = [_autoregression(_errors(p, x, null)[0], lags, terms)[:2] for p in panels]
        drawn, drawn_scales = (np.concatenate(parts, axis=-2) for parts in zip(*fits, strict=True))
        gap, noise = target - drawn.mean(axis=1) @ weights, drawn.var(axis=1, ddof=1)
        own = _shrunk(estimates - target, noise, lengths)
        mean = model.coefficients @ weights + gap
        # The sample says little of g if x is smooth or the errors persist, and it must not run off.
        mean[lags:] = mean.clip(target - abs(target), target + abs(target))[lags:]
        model = model_with(mean + own)
        if (gap**2 < tolerance**2 * noise @ weights**2).all():
            break
    return model._replace(scales=scales / np.mean(drawn_scales / scales))


def _errors(y: Array, x: Sequence[Array], null: Null) -> tuple[Array, list[Array]]:
    """z, NaN outside the spans; and the slopes, if they come from the changes."""
    if not null.unit_root:
        return residuals(null.detrended(y) if null.detrended else y, x, null.trend), []
    changes, *regressors = (residuals(difference(v), [], "c") for v in (y, *x))
    if slopes := [np.asarray(b) for b in null.slopes]:
        z = _filled(changes - sum(b * dx for b, dx in zip(slopes, regressors, strict=True)))
    else:
        slopes, z = least_squares(_filled(changes), [*map(_filled, regressors)])
    if null.factors:
        z = principal_components(z, FactorRule(null.factors, select=False)).split(z)[1]
    return z + 0 * changes, slopes


def clear_factors(z: Array, most: int) -> int:
    """How many components stand out from those of independent series, by Marchenko and Pastur.

    A test's own criterion also takes serial correlation and unequal scales for factors. The draws
    must lack those, so that the criterion can make the same mistake in them.
    """
    shocks, (rows, N) = _autoregression(z, 1, np.empty((0, *z.shape)))[2], z.shape
    sizes = spectrum(shocks, most).explained
    left = (rows * N - sizes.cumsum() + sizes) / (N - np.arange(most))
    return int((sizes > 1.1 * (1 + np.sqrt(N / rows)) ** 2 * left).cumprod().sum())


def _filled(values: Array) -> Array:
    """Rows of zeros count for nothing in a regression."""
    missing = np.isnan(values)
    return np.where(missing, 0.0, values) if missing.any() else values


def _walks(y: Array, x: Sequence[Array], slopes: list[Array], z: Array) -> Array:
    """u. Its mean change is put down to chance, unless a regression's errors clearly drift."""
    errors = y - sum(b * regressor for b, regressor in zip(slopes, x, strict=True))
    chance = np.nanmean(difference(errors), axis=0) - (drifts(errors) if x else 0)
    return levels_from_zero(_filled(z + chance))


def _order(z: Array, null: Null) -> int:
    """p. Under a unit root it is kept low, or the draws would copy a slow return to the mean.

    Such a return lowers all the autocorrelations of the changes alike, so only a clear step from
    one to the next counts. Changes that reverse need more lags, the more they do.
    """
    count, T = np.isfinite(z).sum(), int(np.median(np.isfinite(z).sum(axis=0))) + null.unit_root
    if not null.unit_root:
        return default_lags(T)
    z = _filled(z / np.nanstd(z, axis=0))
    r = np.array([dot(z[j:], z[:-j]).sum() / count for j in range(1, default_lags(T) + 2)])
    steps = 1 + np.flatnonzero(np.abs(np.diff(r)) > 2.5 * np.sqrt(2 / count))
    for_reversal = min(int(-4.5 * T ** (1 / 3) * (r[0] + 1 / T)), default_lags(T) + 2)
    return max(1 + int(steps.max(initial=0)), for_reversal)


def _reach(x: Sequence[Array], T: int, lags: int) -> int:
    """One lead and lag if there is room; more if x is noisy, since y may follow its trend."""
    wanted = max(min(T // 25, 4), 1) if any(reversal(regressor) for regressor in x) else 1
    room = ((T / 2 - lags) / max(len(x), 1) - 1) // 2
    return int(np.clip(room, 0, wanted))


def _changes_around(x: Sequence[Array], z: Array, reach: int) -> Array:
    """Each regressor's standardised change, from `reach` periods back to as many ahead."""
    terms = []
    for regressor in x:
        changes = residuals(difference(regressor), [], "c")
        padding = (reach + len(z) - len(changes), reach), (0, 0)
        padded = np.pad(_filled(changes / np.nanstd(changes, axis=0)), padding)
        terms += [np.isfinite(z) * padded[j : j + len(z)] for j in range(2 * reach + 1)]
    return np.reshape(terms, (-1, *z.shape))


def _with_lags(z: Array, lags: int) -> list[Array]:
    """z and its lags. Values outside a span count as zero."""
    in_span, rows = np.isfinite(z), z.shape[-2]
    padded = np.pad(_filled(z), [(0, 0)] * (z.ndim - 2) + [(lags, 0), (0, 0)])
    shifted = [padded[..., lags - j : lags - j + rows, :] for j in range(lags + 1)]
    return shifted if in_span.all() else [in_span * values for values in shifted]


def _autoregression(z: Array, lags: int, terms: Array) -> tuple[Array, Array, Array]:
    """The coefficients, the shocks' scales and the shocks."""
    now, *past = _with_lags(z, lags)
    slopes, shocks = least_squares(now, [*past, *terms])
    scales = np.sqrt(dot(shocks, shocks) / np.isfinite(z).sum(axis=-2))
    coefficients = np.array([*slopes[:lags], *(g / scales for g in slopes[lags:])])
    return coefficients, scales, shocks / scales[..., None, :]


def _leaving_one_out(shocks: Array, z: Array, lags: int, terms: Array, x: Sequence[Array]) -> Array:
    """Residuals are too small where the regressors are extreme, which is where they count most."""
    in_span = np.isfinite(z)
    centred = [_filled(residuals(regressor, [], "c")) for regressor in x]
    columns, squares, _ = orthogonalise([1.0 * in_span, *centred, *_with_lags(z, lags)[1:], *terms])
    leverage = sum(np.nan_to_num(c**2 / total) for c, total in zip(columns, squares, strict=True))
    shocks = shocks / np.maximum(1 - leverage, 0.25)
    return shocks / np.sqrt(dot(shocks, shocks) / in_span.sum(axis=0))


def _shrunk(gaps: Array, noise: Array, lengths: Array) -> Array:
    """The units' gaps from the mean, left with the variance that `noise` cannot explain."""
    noise = (noise * lengths).mean(axis=1, keepdims=True) / lengths
    spread = (gaps**2).sum(axis=1, keepdims=True) / max(len(lengths) - 1, 1)
    by_chance = noise.mean(axis=1, keepdims=True) * (1 + np.sqrt(2 / len(lengths)))
    true = np.maximum(spread - by_chance, 0)
    return gaps * np.sqrt(true / (true + noise + NEGLIGIBLE))


def _bounded(a: Array, null: Null, lengths: Array) -> Array:
    """Stable, and with a bound on their sum. Of a walk's shocks, 1 / (1 - sum) lasts."""
    a = stabilised(a[:, None, None], null.largest_root)[:, 0, 0]
    share = np.maximum(np.sqrt(5 / lengths), null.least_share)
    limit = 1 - 1 / share if null.unit_root else null.largest_root
    return a / np.maximum(a.sum(axis=0) / limit, 1)
