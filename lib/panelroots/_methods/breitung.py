"""The pooled unit root tests of Breitung, and of Harris and Tzavalis."""

from dataclasses import replace
from typing import Any

from .._numerics import breitung as numerics
from .._numerics.arrays import Array, dot
from .._numerics.null_model import UNIT_ROOT
from .._numerics.pooled import prewhiten
from .._panels.arguments import Panel
from .._panels.checked import check_panel
from . import cautions, options
from .prewhitening import prewhitening_lags
from .progress import showing_progress
from .result import Result, normal
from .simulated import Simulation, Terms

_ONE_ROOT = "every unit is stationary, with one root"


@showing_progress("breitung")
def breitung(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str | None = None,
    max_lags: int | None = None,
    robust: bool = False,
    draws: int = 999,
    seed: int | None = 0,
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
    trend, max_lags, draws, seed, sample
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
        Key ``Breitung``, left tail.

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
    simulation = Simulation(draws, seed)

    def fit(y: Array, _: Any) -> Terms:
        return numerics.weighted_sums(*numerics.breitung_terms(y, trend, used))

    def combine(cross: Array, squares: Array) -> dict[str, Array]:
        return {"Breitung": numerics.breitung_statistic(cross, squares)}

    def with_das(y: Array) -> dict[str, Array]:
        terms = numerics.breitung_terms(y, trend, used)
        return {
            "Breitung": numerics.breitung_das_statistic(
                *terms, panel.T - used - 2, rough=y.ndim > 2
            )
        }

    value = with_das(panel.y) if robust else combine(*fit(panel.y, []))
    limits = {"Breitung": normal(value["Breitung"], "left")}
    if robust:
        statistics = simulation.of_panels(limits, panel, UNIT_ROOT, with_das, wild=True)
    else:
        statistics = simulation.of_units(limits, panel, UNIT_ROOT, [fit], combine)
    return Result(
        f"Pooled unit root test (Breitung{' and Das' * bool(robust)})",
        options.UNIT_ROOTS,
        _ONE_ROOT,
        panel.sample,
        statistics,
        {"trend": trend, "lags": used, "robust": bool(robust)}
        | options.criterion_settings(rule)
        | simulation.settings,
        panel.unit_table({"lags": chosen, "root": 1 + dot(levels, changes) / dot(levels, levels)}),
        tuple(cautions.found("breitung", panel, trend)),
    )


@showing_progress("harris_tzavalis")
def harris_tzavalis(
    y: Panel,
    *,
    trend: str = "c",
    lags: int = 0,
    periods: str = "regression",
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""Harris and Tzavalis's unit root test, for many independent units over few periods.

    The pooled root :math:`\hat\rho`, estimated with each unit's own ``trend``, is biased. For a
    fixed T, normal shocks and one variance for all, its mean and variance are known. With ``"c"``,

    .. math::

        z = \sqrt N\,\Big(\hat\rho - 1 + \frac3{T+1}\Big) \Big/
            \sqrt{\frac{3(17T^2 - 20T + 17)}{5(T-1)(T+1)^3}}.

    Serial correlation and unequal scales change those moments. The simulated p-value allows for
    both.

    Parameters
    ----------
    y : panel
    trend : {"n", "c", "ct"}
    lags : int
        Prewhiten each unit first, as :func:`pooled_unit_root` does. This is no part of the
        original test, and needs a long sample.
    periods : {"regression", "sample"}
        Whether T counts the regression's observations, as Stata's ``altt`` does, or the sample's
        periods, which is Stata's default and biases the statistic down.
    draws, seed
        As in :func:`im_pesaran_shin`.
    sample : {"strict", "common", "complete", "largest"}

    Returns
    -------
    Result
        Key ``HT``, left tail. Its ``raw`` is :math:`\hat\rho`.

    Examples
    --------
    >>> import panelroots as pr
    >>> round(pr.harris_tzavalis(pr.load_panel("parity")["log_real_rate"])["HT"].raw, 3)
    0.934
    """
    panel = check_panel(y, sample=sample)
    options.choice("periods", periods, ("regression", "sample"))
    rule, _ = prewhitening_lags(panel, trend, options.whole_number("lags", lags), None)
    simulation, T = Simulation(draws, seed), panel.T - rule.lags - (periods == "regression")

    def fit(y: Array, _: Any) -> Terms:
        return numerics.within_sums(prewhiten(y, rule.lags, trend), trend)

    def combine(cross: Array, squares: Array) -> dict[str, Array]:
        root = numerics.within_root(cross, squares)
        return {"HT": numerics.harris_tzavalis_statistic(root, panel.N, T, trend)}

    cross, squares = fit(panel.y, [])
    panel.require_finite(squares)
    root = float(numerics.within_root(cross, squares))
    limits = {"HT": replace(normal(combine(cross, squares)["HT"], "left"), raw=root)}
    return Result(
        "Short-panel unit root test (Harris and Tzavalis)",
        options.UNIT_ROOTS,
        _ONE_ROOT,
        panel.sample,
        simulation.of_units(limits, panel, UNIT_ROOT, [fit], combine),
        {"trend": trend, "lags": rule.lags, "periods": periods, **simulation.settings},
        panel.unit_table({"root": 1 + cross / squares}),
        tuple(cautions.found("harris_tzavalis", panel, trend)),
    )
