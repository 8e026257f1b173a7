"""Bai and Ng's split of a panel into common and idiosyncratic parts, and the tests on each."""

from typing import NamedTuple

import numpy as np

from .arrays import Array, difference
from .factors import FactorRule, principal_components
from .recursions import cumulate
from .regression import DIFFERENCED_TREND, detrend, lagged


class Parts(NamedTuple):
    """In levels, from the second period. Factors past a panel's own number are zero."""

    factors: Array  # (..., T - 1, r), whose changes have a mean square of one
    idiosyncratic: Array  # (..., T - 1, N)
    loadings: Array  # (..., N, r)
    factor_count: Array


def changes_net_of_drift(y: Array, trend: str) -> Array:
    return detrend(difference(y), DIFFERENCED_TREND[trend])


def decompose(changes: Array, rule: FactorRule) -> Parts:
    components = principal_components(changes, rule)
    common, own = components.split(changes)
    sizes = np.sqrt((common**2).mean(axis=-2, keepdims=True))
    # A principal component's sign is arbitrary: make the mean loading positive.
    scale = np.copysign(np.where(sizes > 0, sizes, 1), components.directions.sum(-2, keepdims=True))
    factors = common.cumsum(axis=-2) / scale
    return Parts(factors, cumulate(own), components.directions * scale, components.count)


def most_variable(factors: Array, count: int, trend: str) -> Array:
    """The leading principal components of the factors' levels, net of `trend`."""
    centred = detrend(factors, trend)
    return centred @ np.linalg.eigh(centred.mT @ centred)[1][..., -count:]


def trend_count_statistic(factors: Array, trends: int, trend: str, lags: int) -> Array:
    """MQ_f: T (root - 1), for the most stationary mix of the `trends` most variable components.

    They are first filtered with a VAR of their changes, of order `lags`.
    """
    series = most_variable(factors, trends, trend)
    if lags:
        changes = difference(series)
        past, past_levels = (np.concatenate(lagged(v, lags), axis=-1) for v in (changes, series))
        coefficients = np.linalg.solve(past.mT @ past, past.mT @ changes[..., lags:, :])
        series = series[..., lags:, :] - past_levels @ coefficients
    # With orthonormal lagged levels, the roots are the eigenvalues of a symmetric matrix.
    before, triangle = np.linalg.qr(series[..., :-1, :])
    slopes = before.mT @ series[..., 1:, :] @ np.linalg.inv(triangle)
    return series.shape[-2] * (np.linalg.eigvalsh(slopes + slopes.mT)[..., 0] / 2 - 1)
