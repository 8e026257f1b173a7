"""Unit root and cointegration tests whose p-values hold on ordinary data."""

import numpy as np

from .._numerics import symptoms
from .._numerics.arrays import Array
from .._numerics.dickey_fuller import LagRule
from .._numerics.robust import RobustFit, robust_fit
from .._panels.arguments import Panel, Regressors, regressor_panels
from .._panels.checked import CheckedPanel, check_panel, is_rounding_noise
from .._panels.messages import span_of
from . import cautions, options
from .cautions import Caution
from .progress import showing_progress
from .result import Result, check_level, resampled

COMMON_TREND = "common trend"
_SHORTEST_STUDIED = 25
_COMMON_TREND_DRAWS = 199


@showing_progress("robust_unit_root")
def robust_unit_root(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str | None = None,
    max_lags: int | None = None,
    seasons: int = 1,
    fdr: float = 0.05,
    draws: int = 999,
    seed: int | None = None,
    sample: str = "strict",
) -> Result:
    r"""A panel unit root test that allows for dependence, a changing variance and noise.

    With :math:`t_i^f` and :math:`t_i^r` unit :math:`i`'s ADF t-ratios forwards and in reverse,

    .. math:: \bar\tau = \frac1N \sum_i \max(t_i^f, t_i^r).

    The p-value comes from a sieve wild bootstrap. The changes are filtered to innovations, all the
    innovations of a period are multiplied by one random sign, and the series are rebuilt with
    unit roots. The evidence for its size is simulation, from T = 25: there is no theorem. It can
    be fooled by one common trend with slowly fading deviations, and by seasons that are not
    declared; it warns when it sees either. It also takes a walk for stationary if it is buried in
    too much noise. With N = 20 the limit is white noise 5 times the size of the steps at T = 100
    (a moving average of -0.83 in the changes), and 2.5 times at T = 25. It is lower for noise that
    persists. Given a common trend, :func:`panic` tests it and the deviations separately.

    Parameters
    ----------
    y : panel, or a single series
    trend : {"c", "ct"}
        Use ``"ct"`` for series that drift.
    lags : int or {"bic", "aic", "t-stat"}, optional
        By default the integer part of 4 (T/100)^(1/3), with each unit's own T.
    max_lags : int, optional
        The most that a criterion may choose, as in :func:`im_pesaran_shin`.
    seasons : int
        Remove a mean for each of this many seasons: 4 for quarters that are not adjusted.
    fdr : float
        The false discovery rate at which units are marked ``rejected``.
    draws : int
    seed : int, optional
    sample : {"strict", "common", "complete", "available", "largest"}

    Returns
    -------
    Result
        Key ``panel``, left tail. ``units`` has each unit's ``statistic``, ``lags``, ``periods`` and
        ``pvalue``, Benjamini and Hochberg's ``adjusted_pvalue``, and ``rejected``.

    Examples
    --------
    >>> import panelroots as pr
    >>> result = pr.robust_unit_root(pr.load_panel("parity")["log_real_rate"], seed=1)
    >>> round(result["panel"].statistic, 2), result.settings["lags"]
    (-2.22, 4)
    """
    return _robust(y, None, trend, lags, max_lags, seasons, fdr, draws, seed, sample)


@showing_progress("robust_cointegration")
def robust_cointegration(
    y: Panel,
    x: Regressors,
    *,
    trend: str = "c",
    lags: int | str | None = None,
    max_lags: int | None = None,
    seasons: int = 1,
    fdr: float = 0.05,
    draws: int = 999,
    seed: int | None = None,
    sample: str = "strict",
) -> Result:
    r"""A panel cointegration test that allows for dependence, a changing variance, noise and drift.

    It is :func:`robust_unit_root` on the residuals of each unit's own regression

    .. math:: y_{it} = a_i + \beta_i' x_{it} + e_{it},

    and has the same options and evidence. The bootstrap rebuilds the residuals with a unit root,
    holds ``x`` as it is, and estimates the regression again in every draw. A stationary ``y``
    makes it reject whatever ``x`` is, so test ``y`` too, as :func:`analyse` does. Noise makes it
    reject less often than its level, and a very noisy ``x`` can leave it almost no power.

    Returns
    -------
    Result
        Key ``panel``, left tail. ``units`` is as in :func:`robust_unit_root`, and
        ``series["residuals"]`` holds the residuals.

    Examples
    --------
    >>> import panelroots as pr
    >>> data = pr.load_panel("parity")
    >>> y, x = data["log_exchange_rate"], data["log_relative_prices"]
    >>> pr.robust_cointegration(y, x, seed=1).units.shape
    (17, 6)
    """
    options.require_regressors(x)
    return _robust(y, x, trend, lags, max_lags, seasons, fdr, draws, seed, sample)


def _robust(
    y: Panel,
    x: Regressors | None,
    trend: str,
    lags: int | str | None,
    max_lags: int | None,
    seasons: int,
    fdr: float,
    draws: int,
    seed: int | None,
    sample: str,
) -> Result:
    terms = options.trend_terms(trend, ("c", "ct"))
    seasons = options.whole_number("seasons", seasons, 1)
    draws = options.whole_number("draws", draws, options.FEWEST_DRAWS)
    check_level(fdr, "fdr")
    rng, seed = options.generator(seed)
    others = terms + (0 if x is None else len(regressor_panels(x))) + seasons - 1
    fewest = max(3 * seasons, options.fewest_periods(others, lags, max_lags))
    panel = check_panel(y, x, sample=sample, unequal_spans=True, fewest=fewest)
    rules = dict(
        panel.each_block(lambda b: (b.T, _lag_rule(b, lags, max_lags, terms + len(b.x), seasons)))
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        fit = robust_fit(
            rng, panel.y, panel.x, trend, draws, rules.__getitem__, seasons, by_unit=True
        )
    exact = is_rounding_noise(np.nan_to_num(fit.tested), _filled(panel.y))
    panel.require_finite(np.where(exact, np.nan, fit.statistics))
    adjusted = benjamini_hochberg(fit.unit_pvalues)
    units = {"statistic": fit.statistics, "lags": fit.lags, "periods": panel.lengths}
    units |= {"pvalue": fit.unit_pvalues, "adjusted_pvalue": adjusted, "rejected": adjusted <= fdr}
    settings = {"trend": trend, **options.lag_settings(rules[max(rules)])}
    if lags is None:
        settings["lags"] = span_of([rule.lags for rule in rules.values()])
    settings |= {"seasons": seasons} if seasons > 1 else {}
    warnings = [
        *common_trend(rng, fit.tested, trend, bool(panel.x)),
        *(cautions.seasonal(panel) if seasons == 1 else []),
        *cautions.found("robust_cointegration" if panel.x else "robust_unit_root", panel, trend),
        *_limits(panel, fit, adjusted > fdr, fdr),
    ]
    return Result(
        f"Robust {'cointegration' if panel.x else 'unit root'} test (sieve wild bootstrap)",
        options.NO_COINTEGRATION if panel.x else options.UNIT_ROOTS,
        f"some units are {'cointegrated' if panel.x else 'stationary'}",
        panel.sample,
        {"panel": resampled(fit.statistics.mean(), fit.null, "left")},
        settings | {"fdr": fdr, "draws": draws, "seed": seed},
        panel.unit_table(units),
        tuple(warnings),
        {"residuals": panel.wide_table(fit.tested)},
    )


def benjamini_hochberg(pvalues: Array) -> Array:
    """The least false discovery rate at which each hypothesis is rejected, by row."""
    from scipy.stats import false_discovery_control  # slow to import

    # Rounded, so that a p-value that lies exactly on its threshold is not lost to rounding error.
    return np.atleast_1d(false_discovery_control(pvalues, axis=-1)).round(12)


def _filled(panel: Array) -> Array:
    return np.where(np.isnan(panel), np.nanmean(panel, axis=0), panel)


def _lag_rule(
    block: CheckedPanel, lags: int | str | None, max_lags: int | None, terms: int, seasons: int
) -> LagRule:
    block.require_periods(3 * seasons, f"for {seasons} seasons", "seasons=1")
    terms += seasons - 1
    if lags is None:
        lags = options.usual_lags(block.T, terms)
    return options.lag_rule(block, lags, max_lags, terms)


def common_trend(
    rng: np.random.Generator, tested: Array, trend: str, in_residuals: bool
) -> list[Caution]:
    component = symptoms.dominant_component(tested)
    if component is None:
        return []
    alone = robust_fit(rng, component, [], trend, _COMMON_TREND_DRAWS).pvalue
    if alone <= 0.05:
        return []
    text = (
        f"The {'residuals' if in_residuals else 'units'} look like one common trend plus "
        "deviations that fade. Then the panel holds the evidence of a single series, and this "
        "test can reject too often. Tested alone, the common component keeps its unit root "
        f"(p = {alone:.2f})."
    )
    return [Caution.of(COMMON_TREND, text)]


def _limits(panel: CheckedPanel, fit: RobustFit, kept: Array, fdr: float) -> list[Caution]:
    warnings = []
    if panel.lengths.max() < _SHORTEST_STUDIED:
        text = f"The test's size has been measured from T = {_SHORTEST_STUDIED}; this is shorter."
        warnings.append(Caution.of("not studied", text))
    draws = len(fit.null)
    if (kept & (fit.unit_pvalues <= 1 / (draws + 1))).any():
        text = (
            f"A unit beat all {draws} draws and is still not marked as rejected. To single out one "
            f"unit among {panel.N} takes at least {int(np.ceil(panel.N / fdr))} draws."
        )
        warnings.append(Caution.of("few draws", text, ()))
    return warnings
