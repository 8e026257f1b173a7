"""The familiar tests for independent units, which the four papers improve on."""

from collections.abc import Callable
from functools import partial
from typing import Any

from .._numerics import classical
from .._numerics.arrays import Array
from .._numerics.dickey_fuller import DickeyFuller, LagRule, dickey_fuller
from .._numerics.long_run_variance import short_bandwidth
from .._numerics.null_model import UNIT_ROOT, Null
from .._numerics.regression import DIFFERENCED_TREND, TREND_TERMS
from .._panels.alignment import FEWEST_PERIODS
from .._panels.arguments import Panel
from .._panels.checked import CheckedPanel, check_panel
from .._panels.messages import span_of
from . import cautions, options
from .null_moments import ips_statistic, llc_adjustment
from .progress import showing_progress
from .result import Result, Statistic, chi_squared, normal, student
from .simulated import Simulation, Terms, unit_terms

_AUTHORS = {
    "im_pesaran_shin": "Im, Pesaran and Shin",
    "maddala_wu": "Maddala and Wu",
    "choi": "Choi",
}


@showing_progress("levin_lin_chu")
def levin_lin_chu(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str = "bic",
    max_lags: int | None = None,
    long_run: str = "null",
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""Levin, Lin and Chu's pooled unit root test, for independent units.

    .. math:: t^* = (t - N\tilde T \hat S \hat\sigma^{-2} se(\hat\delta)\,\mu^*) / \sigma^*

    Packages differ in the details. As in R's plm with ``dfcor = TRUE``, unit variances are
    corrected for degrees of freedom, the bandwidth is 3.21 T^(1/3) rounded, and the adjustments are
    interpolated at T. Options are as in :func:`im_pesaran_shin`, but the panel must be balanced
    and ``trend`` may be ``"n"``. The key is ``LLC``, left tail.

    The long-run variance is of the changes net of what they hold under the null: a drift for
    ``"ct"``, and nothing for ``"c"``. ``long_run="plm"`` removes all of ``trend``, as plm does,
    which biases the variance and the statistic down.

    Examples
    --------
    >>> import panelroots as pr
    >>> rates = pr.load_panel("parity")["log_real_rate"]
    >>> round(pr.levin_lin_chu(rates, lags=2, long_run="plm")["LLC"].statistic, 3)
    1.545
    """
    panel, (rule,) = _lag_rules(y, trend, lags, max_lags, sample, unequal_spans=False)
    options.choice("long_run", long_run, ("plm", "null"))
    simulation = Simulation(draws, seed)

    def fit(y: Array, _: Any) -> Terms:
        return llc_variances(y, trend, long_run), *dickey_fuller(y, trend, rule)[:4]

    def combine(variance: Array, *terms: Array) -> dict[str, Array]:
        return {"LLC": llc_statistic(_regressions(panel, trend, terms), variance, panel.T, trend)}

    terms = unit_terms(panel, [fit])
    adf = _regressions(panel, trend, terms[1:])
    panel.require_finite(adf.t_ratio)
    limits = {"LLC": normal(combine(*terms)["LLC"], "left")}
    return Result(
        "Pooled unit root test (Levin, Lin and Chu)",
        options.UNIT_ROOTS,
        "every unit is stationary, with one root",
        panel.sample,
        simulation.of_units(limits, panel, UNIT_ROOT, [fit], combine),
        {"trend": trend, **options.lag_settings(rule)}
        | {"bandwidth": classical.levin_lin_chu_bandwidth(panel.T), "long_run": long_run}
        | simulation.settings,
        panel.unit_table({"ADF": adf.t_ratio, "lags": adf.lags}),
        tuple(cautions.found("levin_lin_chu", panel, trend)),
    )


@showing_progress("im_pesaran_shin")
def im_pesaran_shin(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str = "bic",
    max_lags: int | None = None,
    draws: int = 999,
    seed: int | None = 0,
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
    draws : int
        Of the simulated null. 0 gives the textbook p-value alone. Lags that a unit chooses for
        itself are chosen again in every draw; an order that all units share is kept.
    seed : int or None
    sample : {"strict", "common", "complete", "available", "largest"}
        With unequal spans, each unit's lags and moments are those for its own length.

    Returns
    -------
    Result
        Key ``IPS``, left tail.

    Examples
    --------
    >>> import panelroots as pr
    >>> result = pr.im_pesaran_shin(pr.load_panel("parity")["log_real_rate"], lags=2)
    >>> round(result["IPS"].asymptotic_pvalue, 3)
    0.212
    """
    options.trend_terms(trend, ("c", "ct"))
    return _group_test(
        "im_pesaran_shin",
        *_lag_rules(y, trend, lags, max_lags, sample),
        trend,
        Simulation(draws, seed),
        lambda adf: {"IPS": ips_statistic(adf, trend)},
        {"IPS": partial(normal, tail="left")},
    )


@showing_progress("maddala_wu")
def maddala_wu(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str = "bic",
    max_lags: int | None = None,
    draws: int = 999,
    seed: int | None = 0,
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
    panel, rules = _lag_rules(y, trend, lags, max_lags, sample)
    return _group_test(
        "maddala_wu",
        panel,
        rules,
        trend,
        Simulation(draws, seed),
        lambda adf: {"MW": fisher_statistic(adf, trend)},
        {"MW": partial(chi_squared, freedom=2 * panel.N)},
    )


@showing_progress("choi")
def choi(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str = "bic",
    max_lags: int | None = None,
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""Choi's three further combinations of ADF p-values, for independent units.

    .. math::

        Z &= \frac1{\sqrt N} \sum_i \Phi^{-1}(p_i), \\
        L &= \sqrt{\frac{3(5N+4)}{\pi^2 N(5N+2)}} \sum_i \log\frac{p_i}{1-p_i}, \\
        P_m &= -\frac1{\sqrt N} \sum_i (\log p_i + 1)

    The p-values and options are those of :func:`maddala_wu`, and the two together give what Stata's
    ``xtunitroot fisher, dfuller`` prints. ``Z`` and ``L`` reject on the left, and ``Pm`` on the
    right. In the limit ``L`` is Student's t with 5N + 4 degrees of freedom, and the others are
    standard normal. All three equal plm's. Stata scales ``L`` with 5N + 3 for 5N + 4.

    Examples
    --------
    >>> import panelroots as pr
    >>> round(pr.choi(pr.load_panel("parity")["log_real_rate"], lags=2)["Z"].statistic, 3)
    -0.695
    """
    panel, rules = _lag_rules(y, trend, lags, max_lags, sample)
    return _group_test(
        "choi",
        panel,
        rules,
        trend,
        Simulation(draws, seed),
        lambda adf: choi_statistics(adf, trend),
        {
            "Z": partial(normal, tail="left"),
            "L": partial(student, freedom=5 * panel.N + 4),
            "Pm": partial(normal, tail="right"),
        },
    )


@showing_progress("hadri")
def hadri(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | None = None,
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""Hadri's mean of KPSS statistics, for independent units with their own variances.

    .. math:: Z = \sqrt N\,(\overline{KPSS} - \xi) / \zeta

    ``trend`` is ``"c"`` or ``"ct"``. ``lags`` is the Bartlett bandwidth of each unit's variance, by
    default the integer part of 4 (T/100)^(2/9). That of plm is 0, which takes the series for
    white noise. The simulated null has roots of at most :math:`1 - 1/\sqrt T`, so a slower return
    counts as a unit root. Other options are as in :func:`im_pesaran_shin`. The key is ``Hadri``,
    right tail.

    Examples
    --------
    >>> import panelroots as pr
    >>> round(pr.hadri(pr.load_panel("parity")["log_real_rate"], lags=0)["Hadri"].statistic, 2)
    62.2
    """
    needed = 3 + (0 if lags is None else options.whole_number("lags", lags))
    panel = check_panel(y, sample=sample, unequal_spans=True, fewest=max(FEWEST_PERIODS, needed))
    options.trend_terms(trend, ("c", "ct"))
    panel.require_periods(needed, f"for {lags} lags", "fewer lags")
    simulation, null = Simulation(draws, seed), Null.of_stationarity(trend, panel.usual_length)
    widths = [short_bandwidth(b.T) if lags is None else int(lags) for b in panel.blocks()]

    def fit(width: int, y: Array, _: Any) -> Terms:
        return (classical.unit_hadri(y, trend, width),)

    def combine(units: Array) -> dict[str, Array]:
        return {"Hadri": classical.hadri_statistic(units, trend)}

    fits = [partial(fit, width) for width in widths]
    (units,) = unit_terms(panel, fits)
    limits = {"Hadri": normal(combine(units)["Hadri"], "right")}
    return Result(
        "Stationarity test (Hadri)",
        "every unit is stationary",
        "some units have a unit root",
        panel.sample,
        simulation.of_units(limits, panel, null, fits, combine),
        {"trend": trend, "lags": span_of(widths), **simulation.settings},
        panel.unit_table({"KPSS": units}),
        tuple(cautions.found("hadri", panel, trend)),
    )


def llc_variances(y: Array, trend: str, long_run: str = "null") -> Array:
    removed = trend if long_run == "plm" else DIFFERENCED_TREND[trend]
    return classical.levin_lin_chu_variance(y, removed)


def llc_statistic(adf: DickeyFuller, variances: Array, T: int, trend: str) -> Array:
    return classical.levin_lin_chu_statistic(adf, variances, llc_adjustment(T, trend))


def fisher_statistic(adf: DickeyFuller, trend: str) -> Array:
    return -2 * classical.dickey_fuller_log_pvalues(adf.t_ratio, trend).sum(axis=-1)


def choi_statistics(adf: DickeyFuller, trend: str) -> dict[str, Array]:
    return classical.choi_statistics(classical.dickey_fuller_probits(adf.t_ratio, trend))


def _lag_rules(
    y: Panel,
    trend: str,
    lags: int | str,
    max_lags: int | None,
    sample: str,
    unequal_spans: bool = True,
) -> tuple[CheckedPanel, list[LagRule]]:
    """The panel, and a rule for each of its blocks."""
    terms = options.trend_terms(trend)
    fewest = options.fewest_periods(terms, lags, max_lags)
    panel = check_panel(y, sample=sample, unequal_spans=unequal_spans, fewest=fewest)
    return panel, panel.each_block(lambda block: options.lag_rule(block, lags, max_lags, terms))


def _regressions(panel: CheckedPanel, trend: str, terms: Terms) -> DickeyFuller:
    level, explained, residual, lags = terms
    return DickeyFuller(level, explained, residual, lags, panel.lengths, TREND_TERMS[trend])


def _group_test(
    function: str,
    panel: CheckedPanel,
    rules: list[LagRule],
    trend: str,
    simulation: Simulation,
    statistics: Callable[[DickeyFuller], dict[str, Array]],
    in_the_limit: dict[str, Callable[[Array], Statistic]],
) -> Result:
    def fit(rule: LagRule, y: Array, _: Any) -> Terms:
        return dickey_fuller(y, trend, rule)[:4]

    def combine(*terms: Array) -> dict[str, Array]:
        return statistics(_regressions(panel, trend, terms))

    fits = [partial(fit, rule) for rule in rules]
    adf = _regressions(panel, trend, unit_terms(panel, fits))
    panel.require_finite(adf.t_ratio)
    limits = {key: in_the_limit[key](value) for key, value in statistics(adf).items()}
    return Result(
        f"Group unit root test ({_AUTHORS[function]})",
        options.UNIT_ROOTS,
        options.SOME_STATIONARY,
        panel.sample,
        simulation.of_units(limits, panel, UNIT_ROOT, fits, combine),
        {"trend": trend, **options.lag_settings(max(rules)), **simulation.settings},
        panel.unit_table({"ADF": adf.t_ratio, "lags": adf.lags}),
        tuple(cautions.found(function, panel, trend)),
    )
