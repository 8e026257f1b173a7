"""The familiar tests for independent units, which the four papers improve on."""

from .._numerics import classical
from .._numerics.dickey_fuller import DickeyFuller, LagRule, dickey_fuller
from .._numerics.regression import DIFFERENCED_TREND
from .._panels.alignment import FEWEST_PERIODS
from .._panels.arguments import Panel
from .._panels.checked import CheckedPanel, check_panel
from . import cautions, options
from .cautions import Caution
from .null_moments import ips_statistic, llc_adjustment
from .result import Result, Statistic, chi_squared, normal, student
from .unit_fits import joined

_AUTHORS = {
    "im_pesaran_shin": "Im, Pesaran and Shin",
    "maddala_wu": "Maddala and Wu",
    "choi": "Choi",
}


def levin_lin_chu(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str = "bic",
    max_lags: int | None = None,
    long_run: str = "plm",
    sample: str = "strict",
) -> Result:
    r"""Levin, Lin and Chu's pooled unit root test, for independent units.

    .. math:: t^* = (t - N\tilde T \hat S \hat\sigma^{-2} se(\hat\delta)\,\mu^*) / \sigma^*

    Packages differ in the details. This follows R's plm with ``dfcor = TRUE``: unit variances are
    corrected for degrees of freedom; the long-run variance is of the changes net of ``trend``,
    with bandwidth 3.21 T^(1/3) rounded; the adjustments are interpolated at T. Options are as in
    :func:`im_pesaran_shin`, but the panel must be balanced and ``trend`` may be ``"n"``. The key
    is ``LLC``, left tail.

    That variance is biased down, and the test over-rejects even for independent random walks: at
    the 5% level with N = 20 and T = 50, 22% of the time with ``"c"`` and 41% with ``"ct"``.
    ``long_run="null"`` removes only what the changes hold under the null (a drift for ``"ct"``,
    nothing for ``"c"``), and brings both rates to about 5%. :func:`analyse` uses it.

    Examples
    --------
    >>> import panelroots as pr
    >>> rates = pr.load_panel("parity")["log_real_rate"]
    >>> round(pr.levin_lin_chu(rates, lags=2)["LLC"].statistic, 3)
    1.545
    """
    panel, rule, fit = _unit_regressions(y, trend, lags, max_lags, sample, unequal_spans=False)
    options.choice("long_run", long_run, ("plm", "null"))
    drift = DIFFERENCED_TREND[trend]
    removed = trend if long_run == "plm" else drift
    value = classical.levin_lin_chu_statistic(panel.y, fit, removed, llc_adjustment(panel.T, trend))
    warnings = []
    if panel.T < 25:
        text = "The adjustments are tabulated from T = 25, and that row was used."
        warnings.append(Caution.of("beyond the table", text))
    if removed != drift:
        text = 'This convention, that of plm, over-rejects; compare long_run="null".'
        warnings.append(Caution.of("oversized variant", text))
    warnings += cautions.found("levin_lin_chu", panel, trend, rule=rule)
    return Result(
        "Pooled unit root test (Levin, Lin and Chu)",
        options.UNIT_ROOTS,
        "every unit is stationary, with one root",
        panel.sample,
        {"LLC": normal(value, "left")},
        {"trend": trend, **options.lag_settings(rule)}
        | {"bandwidth": classical.levin_lin_chu_bandwidth(panel.T), "long_run": long_run},
        panel.unit_table({"ADF": fit.t_ratio, "lags": fit.lags}),
        tuple(warnings),
    )


def im_pesaran_shin(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str = "bic",
    max_lags: int | None = None,
    sample: str = "strict",
) -> Result:
    r"""Im, Pesaran and Shin's mean of ADF statistics, for independent units.

    .. math:: W = \sum_i (t_i - E\,t_i) \Big/ \sqrt{\sum_i \operatorname{var} t_i}

    The moments are from their table, and simulated where it has no entry.

    Parameters
    ----------
    y : panel
    trend : {"c", "ct"}
    lags : int or {"bic", "aic", "t-stat"}
        Lagged changes in each unit's regression. ``"t-stat"`` is Campbell and Perron's rule:
        drop the last lag until one is significant at 10%.
    max_lags : int, optional
        The most that a criterion may choose; by default the lesser of T/8 and 12 (T/100)^(1/4).
    sample : {"strict", "common", "complete", "available", "largest"}
        With unequal spans, each unit's lags and moments are those for its own length.

    Returns
    -------
    Result
        Key ``IPS``, left tail.

    Examples
    --------
    >>> import panelroots as pr
    >>> round(pr.im_pesaran_shin(pr.load_panel("parity")["log_real_rate"], lags=2)["IPS"].pvalue, 3)
    0.212
    """
    options.trend_terms(trend, ("c", "ct"))
    panel, rule, fit = _unit_regressions(y, trend, lags, max_lags, sample)
    statistic = normal(ips_statistic(fit, trend), "left")
    return _group_result("im_pesaran_shin", {"IPS": statistic}, panel, trend, rule, fit)


def maddala_wu(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str = "bic",
    max_lags: int | None = None,
    sample: str = "strict",
) -> Result:
    r"""Maddala and Wu's combination of ADF p-values, for independent units.

    .. math:: P = -2 \sum_i \log p_i \sim \chi^2_{2N}

    with MacKinnon's (1994) asymptotic p-values, as in arch and statsmodels. R's plm uses
    another approximation, which differs where a t-ratio is below about -5. Options are as in
    :func:`im_pesaran_shin`, and ``trend`` may be ``"n"``. The key is ``MW``, right tail.

    Examples
    --------
    >>> import panelroots as pr
    >>> round(pr.maddala_wu(pr.load_panel("parity")["log_real_rate"], lags=2)["MW"].statistic, 1)
    32.5
    """
    panel, rule, fit = _unit_regressions(y, trend, lags, max_lags, sample)
    value = -2 * classical.dickey_fuller_log_pvalues(fit.t_ratio, trend).sum()
    statistics = {"MW": chi_squared(value, 2 * panel.N)}
    return _group_result("maddala_wu", statistics, panel, trend, rule, fit)


def choi(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str = "bic",
    max_lags: int | None = None,
    sample: str = "strict",
) -> Result:
    r"""Choi's three further combinations of ADF p-values, for independent units.

    .. math::

        Z &= \frac1{\sqrt N} \sum_i \Phi^{-1}(p_i), \\
        L &= \sqrt{\frac{3(5N+4)}{\pi^2 N(5N+2)}} \sum_i \log\frac{p_i}{1-p_i}, \\
        P_m &= -\frac1{\sqrt N} \sum_i (\log p_i + 1)

    The p-values and options are those of :func:`maddala_wu`, and the two together give what Stata's
    ``xtunitroot fisher, dfuller`` prints. ``Z`` is standard normal and ``L`` is Student's t with
    5N + 4 degrees of freedom, both rejecting on the left. ``Pm`` is standard normal for a large N,
    and rejects on the right. All three equal plm's. Stata scales ``L`` with 5N + 3 for 5N + 4.

    Examples
    --------
    >>> import panelroots as pr
    >>> round(pr.choi(pr.load_panel("parity")["log_real_rate"], lags=2)["Z"].statistic, 3)
    -0.695
    """
    panel, rule, fit = _unit_regressions(y, trend, lags, max_lags, sample)
    values = classical.choi_statistics(classical.dickey_fuller_probits(fit.t_ratio, trend))
    statistics = {
        "Z": normal(values["Z"], "left"),
        "L": student(values["L"], 5 * panel.N + 4),
        "Pm": normal(values["Pm"], "right"),
    }
    return _group_result("choi", statistics, panel, trend, rule, fit)


def hadri(y: Panel, *, trend: str = "c", lags: int = 0, sample: str = "strict") -> Result:
    r"""Hadri's mean of KPSS statistics, for independent units with their own variances.

    .. math:: Z = \sqrt N\,(\overline{KPSS} - \xi) / \zeta

    ``trend`` is ``"c"`` or ``"ct"``. ``lags`` is the Bartlett bandwidth of each unit's variance.
    The default, 0 as in plm, takes the series for white noise under the null, and so rejects for
    nearly any macroeconomic panel. Spans may be unequal. The key is ``Hadri``, right tail.

    Examples
    --------
    >>> import panelroots as pr
    >>> round(pr.hadri(pr.load_panel("parity")["log_real_rate"])["Hadri"].statistic, 2)
    62.2
    """
    lags = options.whole_number("lags", lags)
    panel = check_panel(y, sample=sample, unequal_spans=True, fewest=max(FEWEST_PERIODS, lags + 3))
    options.trend_terms(trend, ("c", "ct"))
    panel.require_periods(lags + 3, f"for {lags} lags", "fewer lags")
    units = panel.in_unit_order([classical.unit_hadri(b.y, trend, lags) for b in panel.blocks()])
    warnings = cautions.found("hadri", panel, trend)
    if not lags:
        text = "With lags=0, serial correlation alone makes this test reject."
        warnings.insert(0, Caution.of("no lags", text))
    return Result(
        "Stationarity test (Hadri)",
        "every unit is stationary",
        "some units have a unit root",
        panel.sample,
        {"Hadri": normal(classical.hadri_statistic(units, trend), "right")},
        {"trend": trend, "lags": lags},
        panel.unit_table({"KPSS": units}),
        tuple(warnings),
    )


def _unit_regressions(
    y: Panel,
    trend: str,
    lags: int | str,
    max_lags: int | None,
    sample: str,
    unequal_spans: bool = True,
) -> tuple[CheckedPanel, LagRule, DickeyFuller]:
    """The rule is that of the longest span."""
    terms = options.trend_terms(trend)
    fewest = options.fewest_periods(terms, lags, max_lags)
    panel = check_panel(y, sample=sample, unequal_spans=unequal_spans, fewest=fewest)
    rules = panel.each_block(lambda block: options.lag_rule(block, lags, max_lags, terms))
    fits = [dickey_fuller(b.y, trend, rule) for b, rule in zip(panel.blocks(), rules, strict=True)]
    fit = joined(panel, fits)
    panel.require_finite(fit.t_ratio)
    return panel, max(rules), fit


def _group_result(
    function: str,
    statistics: dict[str, Statistic],
    panel: CheckedPanel,
    trend: str,
    rule: LagRule,
    fit: DickeyFuller,
) -> Result:
    return Result(
        f"Group unit root test ({_AUTHORS[function]})",
        options.UNIT_ROOTS,
        options.SOME_STATIONARY,
        panel.sample,
        statistics,
        {"trend": trend, **options.lag_settings(rule)},
        panel.unit_table({"ADF": fit.t_ratio, "lags": fit.lags}),
        tuple(cautions.found(function, panel, trend, rule=rule)),
    )
