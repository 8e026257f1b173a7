"""Every public test and estimator behind one signature, for properties that they all share."""

import numpy as np
import pandas as pd

import panelroots as pr

_FEW_DRAWS = {"draws": 19, "seed": 1}
_TEXTBOOK = {"draws": 0}
ONE_VARIABLE = {
    "robust_unit_root": _FEW_DRAWS,
    "pooled_unit_root": _TEXTBOOK,
    "variance_profile": {},
    "bootstrap_unit_root": _FEW_DRAWS,
    "panel_stationarity": _TEXTBOOK,
    "restricted_trend": {},
    "levin_lin_chu": _TEXTBOOK,
    "im_pesaran_shin": _TEXTBOOK,
    "maddala_wu": _TEXTBOOK,
    "choi": _TEXTBOOK,
    "breitung": _TEXTBOOK,
    "harris_tzavalis": _TEXTBOOK,
    "herwartz_maxand_walle": {},
    "panic": _TEXTBOOK,
    "hadri": _TEXTBOOK,
    "cips": _FEW_DRAWS,
    "cross_dependence": {},
    "unit_root_by_unit": _TEXTBOOK,
}
WITH_REGRESSORS = {
    "robust_cointegration": _FEW_DRAWS,
    "durbin_hausman": _TEXTBOOK,
    "pedroni": _TEXTBOOK,
    "error_correction": _FEW_DRAWS,
    "kao": _TEXTBOOK,
    "variance_ratio": _TEXTBOOK,
    "slope_homogeneity": _TEXTBOOK,
    "cointegrating_slopes": _TEXTBOOK,
    "bootstrap_cointegration": _FEW_DRAWS,
    "cointegration_by_unit": _TEXTBOOK,
    "cointegration_decision": _FEW_DRAWS,
}
EVERY = ONE_VARIABLE | WITH_REGRESSORS


def call(name, y, x=None, **options):
    panels = (y, x) if name in WITH_REGRESSORS else (y,)
    return getattr(pr, name)(*panels, **EVERY[name] | options)


def numbers(result):
    """A result's statistics, in an order that does not depend on the order of the units."""
    if isinstance(result, pr.Decision):
        return numbers(result.cointegration)
    if isinstance(result, pr.RestrictedTrend):
        return numbers(result.regressor.to_frame())
    if isinstance(result, pd.DataFrame):
        return np.sort(result.to_numpy(dtype=float).ravel())
    return np.array([value.statistic for value in result.values()])
