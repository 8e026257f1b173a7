"""A choice of prewhitening lags that neither a changing variance nor noise misleads."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from .arrays import Array, difference
from .dickey_fuller import LagRule, select_lags
from .recursions import levels_from_zero
from .regression import NEGLIGIBLE, detrend
from .symptoms import faint_noise, reversal
from .wild_bootstrap import default_lags, standardised

_SHOCKS_FOR_A_VARIANCE = 100


def careful_lags(y: Array, most: int) -> Array:
    """Each unit's lags, at most `most`, for balanced (..., T, N) panels.

    BIC takes a turbulent spell for serial correlation, so it sees changes of an even size. It
    chooses too few for noise, so a panel that shows any gets at least the robust tests' number.
    """
    (T, N), (shocks, _) = y.shape[-2:], standardised(detrend(difference(y), "c"))
    window = max(5, _SHOCKS_FOR_A_VARIANCE // N)
    variances = uniform_filter1d((shocks**2).mean(axis=-1), window)
    levels = levels_from_zero(shocks / np.sqrt(np.maximum(variances, NEGLIGIBLE))[..., None])
    lags = select_lags(levels, "c", LagRule(most, "bic"), level=False)
    noisy = (reversal(y) < 0) | faint_noise(levels)
    return np.maximum(lags, min(default_lags(T), most) * noisy[..., None])
