"""The pooled unit root tests of Breitung, and of Harris and Tzavalis."""

from dataclasses import replace

import numpy as np

from .._numerics import breitung as numerics
from .._numerics.arrays import dot
from .._numerics.dickey_fuller import LagRule
from .._numerics.pooled import prewhiten
from .._panels.arguments import Panel
from .._panels.checked import check_panel
from . import cautions, options
from .cautions import Caution
from .result import Result, normal
from .unit_fits import prewhitening_lags

_ONE_ROOT = "every unit is stationary, with one root"


def breitung(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str | None = None,
    max_lags: int | None = None,
    robust: bool = False,
    sample: str = "strict",
) -> Result:
    r"""Breitung's pooled unit root test.

    The lagged levels :math:`y^*` and the changes :math:`\Delta y^*` are rid of ``trend`` in a way
    that leaves them uncorrelated under the null. With each unit's variance :math:`s_i^2`,

    .. math::

        \lambda = \sum_{i,t} y^*_{i,t-1} \Delta y^*_{it} / s_i^2 \Big/
            \sqrt{\textstyle\sum_{i,t} y^{*2}_{i,t-1} / s_i^2}.

    Given the same ``lags``, it equals Stata's ``xtunitroot breitung``, whose default is 0.

    Parameters
    ----------
    y : panel
    trend, max_lags, sample
        As in :func:`pooled_unit_root`.
    lags : int or {"bic", "aic", "t-stat"}, optional
        Of a criterion's choices, the largest serves all units. But lags bias the test in a short,
        wide panel, so the default is the rounded mean of what :func:`herwartz_maxand_walle` would
        give each unit.
    robust : bool
        Breitung and Das's version, for correlated units. It does not divide by :math:`s_i^2`, so
        units on a larger scale count for more.

    Returns
    -------
    Result
        Key ``Breitung``, standard normal, left tail.

    Examples
    --------
    >>> import panelroots as pr
    >>> rates = pr.load_panel("parity")["log_real_rate"]
    >>> round(pr.breitung(rates, lags=2, robust=True)["Breitung"].statistic, 2)
    -1.81
    """
    panel = check_panel(y, sample=sample)
    options.flags(robust=robust)
    rule, chosen = prewhitening_lags(panel, trend, lags, max_lags)
    used = round(chosen.mean()) if lags is None else int(chosen.max())
    levels, changes, variances = numerics.breitung_terms(panel.y, trend, used)
    panel.require_finite(variances)
    if robust:
        value = numerics.breitung_das_statistic(levels, changes, variances, panel.T - used - 2)
    else:
        value = numerics.breitung_statistic(levels, changes, variances)
    unaffected = ["wide"] * (trend == "ct" or not used)
    warnings = cautions.found("breitung", panel, trend, rule=LagRule(used), unaffected=unaffected)
    return Result(
        f"Pooled unit root test (Breitung{' and Das' * bool(robust)})",
        options.UNIT_ROOTS,
        _ONE_ROOT,
        panel.sample,
        {"Breitung": normal(value, "left")},
        {"trend": trend, "lags": used, "robust": bool(robust)} | options.criterion_settings(rule),
        panel.unit_table({"lags": chosen, "root": 1 + dot(levels, changes) / dot(levels, levels)}),
        tuple(warnings),
    )


def harris_tzavalis(
    y: Panel,
    *,
    trend: str = "c",
    lags: int = 0,
    periods: str = "regression",
    sample: str = "strict",
) -> Result:
    r"""Harris and Tzavalis's unit root test, for many independent units over few periods.

    The pooled root :math:`\hat\rho`, estimated with each unit's own ``trend``, is biased. For a
    fixed T, normal shocks and one variance for all, its mean and variance are known. With ``"c"``,

    .. math::

        z = \sqrt N\,\Big(\hat\rho - 1 + \frac3{T+1}\Big) \Big/
            \sqrt{\frac{3(17T^2 - 20T + 17)}{5(T-1)(T+1)^3}}.

    Serial correlation in the changes ruins it, and unequal scales make it over-reject.

    Parameters
    ----------
    y : panel
    trend : {"n", "c", "ct"}
    lags : int
        Prewhiten each unit first, as :func:`pooled_unit_root` does. This is no part of the
        original test, and needs a long sample.
    periods : {"regression", "sample"}
        Whether T counts the regression's observations, as Stata's ``altt`` does, or the sample's
        periods, which is Stata's default and over-rejects.
    sample : {"strict", "common", "complete", "largest"}

    Returns
    -------
    Result
        Key ``HT``, standard normal, left tail. Its ``raw`` is :math:`\hat\rho`.

    Examples
    --------
    >>> import panelroots as pr
    >>> round(pr.harris_tzavalis(pr.load_panel("parity")["log_real_rate"])["HT"].raw, 3)
    0.934
    """
    panel = check_panel(y, sample=sample)
    options.choice("periods", periods, ("regression", "sample"))
    rule, _ = prewhitening_lags(panel, trend, options.whole_number("lags", lags), None)
    filtered = prewhiten(panel.y, rule.lags, trend)
    with np.errstate(divide="ignore", invalid="ignore"):
        root, own = numerics.within_root(filtered, trend)
    panel.require_finite(own)
    T = len(filtered) - (periods == "regression")
    value = numerics.harris_tzavalis_statistic(root, panel.N, T, trend)
    warnings = cautions.found("harris_tzavalis", panel, trend, rule=rule)
    if not lags:
        text = "With lags=0, negative correlation of the changes alone makes this test reject."
        warnings.insert(0, Caution.of("no lags", text))
    if periods == "sample" and trend != "n":
        text = 'This convention, that of Stata, over-rejects; compare periods="regression".'
        warnings.insert(0, Caution.of("oversized variant", text))
    return Result(
        "Short-panel unit root test (Harris and Tzavalis)",
        options.UNIT_ROOTS,
        _ONE_ROOT,
        panel.sample,
        {"HT": replace(normal(value, "left"), raw=float(root))},
        {"trend": trend, "lags": rule.lags, "periods": periods},
        panel.unit_table({"root": own}),
        tuple(warnings),
    )
