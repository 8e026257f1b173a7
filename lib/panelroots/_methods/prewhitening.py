"""The choice of prewhitening lags, which the pooled tests share."""

import numpy as np

from .._numerics.arrays import Array
from .._numerics.dickey_fuller import LagRule, dickey_fuller, select_lags
from .._numerics.lag_choice import careful_lags
from .._numerics.regression import DIFFERENCED_TREND
from .._panels.checked import CheckedPanel
from . import options


def prewhitening_lags(
    panel: CheckedPanel, trend: str, lags: int | str | None, max_lags: int | None
) -> tuple[LagRule, Array]:
    """The rule, and each unit's order for the autoregression of its changes."""
    terms = options.trend_terms(trend)
    rule = options.lag_rule(panel, "bic" if lags is None else lags, max_lags, terms)
    if lags is None:
        chosen = careful_lags(panel.y, rule.lags)
    else:
        chosen = select_lags(panel.y, DIFFERENCED_TREND[trend], rule, level=False)
    panel.require_finite(dickey_fuller(panel.y, trend, np.full(panel.N, chosen.max())).t_ratio)
    return rule, chosen
