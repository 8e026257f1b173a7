"""Seeded panels for the tests."""

import numpy as np
import pandas as pd


def autoregression(shocks, rho):
    out = np.array(shocks, dtype=float)
    for t in range(1, out.shape[-2]):
        out[..., t, :] += rho * out[..., t - 1, :]
    return out


def walks(seed, *shape, serial=0.0):
    """Random walks of shape (..., T, N), whose changes are AR(1) with coefficient `serial`."""
    shocks = np.random.default_rng(seed).standard_normal(shape)
    return autoregression(shocks, serial).cumsum(axis=-2)


def factor_panel(seed, T, N, factors=2, rho=0.5):
    """Intercepts, strong white-noise factors and AR(1) idiosyncratic parts."""
    rng = np.random.default_rng(seed)
    common = rng.standard_normal((T, factors)) @ rng.normal(0, 3, (factors, N))
    return rng.normal(0, 5, N) + common + autoregression(rng.standard_normal((T, N)), rho)


def regression_panel(seed, T, N, regressors=1, rho=1.0):
    """y and a list of x, with unit slopes. The errors have root `rho` and are endogenous."""
    x = [walks([seed, k + 1], T, N, serial=0.3) for k in range(regressors)]
    errors = factor_panel([seed, 0], T, N, rho=rho) + np.diff(x[0], axis=0, prepend=0)
    return sum(x) + errors, x


def labelled(values):
    """Years from 1970 by units named U0, U1, ..."""
    T, N = values.shape
    return pd.DataFrame(values, range(1970, 1970 + T), [f"U{i}" for i in range(N)])


def long(wide):
    return wide.unstack().rename_axis(["unit", "time"])
