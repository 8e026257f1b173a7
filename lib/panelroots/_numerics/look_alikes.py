"""Whole panels like a user's, in its own units of measurement, for which the null is true."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from . import symptoms
from .arrays import Array, difference
from .regression import detrend, leads_and_lags, least_squares
from .span_regression import residuals, without_drift
from .spans import spans
from .wild_bootstrap import WalkModel, fit_walks

_LEAST_SHARE = 0.2  # of a shock that lasts, or a stationary sample would have stationary placebos


class LookAlike(NamedTuple):
    kept: Array  # first values, drift, seasons and the regressors' effect: the same in every draw
    walks: WalkModel

    def draw(self, rng: np.random.Generator) -> Array:
        return self.kept + self.walks.panels(rng, 1)[0]


def fit_look_alike(y: Array, x: Sequence[Array], seasons: int = 1) -> LookAlike:
    """With regressors, the unit root is in what they leave of `y`, and they stay as they are."""
    random = y - _effect(y, x)
    if seasons > 1:
        random = random - _seasonal_pattern(random, seasons)
    drifts = symptoms.drifts(random)
    walks = fit_walks(without_drift(random) if drifts.any() else random)
    walks, first = walks.with_floor(_LEAST_SHARE), (~np.isnan(y)).argmax(axis=0)
    elapsed = np.arange(len(y))[:, None] - first
    return LookAlike(y - random + random[first, np.arange(len(first))] + drifts * elapsed, walks)


def _effect(y: Array, x: Sequence[Array]) -> Array:
    """The regressors' effect, estimated in changes, which is right when there is no cointegration.

    A slope from the levels would write the regressors' noise into y. Where they are noisy, their
    neighbouring values are used too, since y may follow them without their noise.
    """
    effect = np.zeros(y.shape)
    noisy = any(symptoms.reversal(regressor) for regressor in x)
    for rows, units in spans(y) if x else []:
        reach = min(2, (rows.stop - rows.start) // (25 * len(x))) * noisy
        padded = [np.pad(r[rows, units], ((reach, reach), (0, 0)), "edge") for r in x]
        terms = leads_and_lags(padded, reach, reach)
        slopes, _ = least_squares(
            detrend(difference(y[rows, units]), "c"), [detrend(difference(t), "c") for t in terms]
        )
        effect[rows, units] = sum(np.nan_to_num(b) * t for b, t in zip(slopes, terms, strict=True))
    return effect


def _seasonal_pattern(levels: Array, seasons: int) -> Array:
    return residuals(levels, [], "ct") - residuals(levels, [], "ct", seasons)
