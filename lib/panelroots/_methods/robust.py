"""Unit root and cointegration tests whose p-values hold on ordinary data."""

from itertools import zip_longest

import numpy as np

from .._numerics.arrays import Array
from .._numerics.common_trends import common_pvalue
from .._numerics.dickey_fuller import LagRule
from .._numerics.robust import (
    UNKNOWN,
    RobustSample,
    default_rule,
    robust_fit,
    unit_pvalues,
)
from .._numerics.robust_statistics import union
from .._panels.arguments import Panel, Regressors, regressor_panels
from .._panels.checked import CheckedPanel, check_panel, is_rounding_noise
from .._panels.messages import span_of
from . import cautions, options
from .break_dates import Breaks, is_unknown, most_dates, regime_starts
from .cautions import Caution
from .progress import showing_progress
from .result import Result, check_level, resampled

COMMON_TREND = "common trend"
CHECK_DRAWS = 199
LOOKS_LIKE_A_TREND = 1 / 3  # a common factor with a p-value above this


@showing_progress("robust_unit_root")
def robust_unit_root(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str | None = None,
    max_lags: int | None = None,
    seasons: int = 1,
    breaks: Breaks | None = None,
    fdr: float = 0.05,
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""A panel unit root test that allows for dependence, a changing variance and noise.

    It has two statistics. One is the mean over units of the larger of the ADF t-ratios forwards
    and in reverse. The other, for series that start far from their means, is the mean of the
    forward Dickey-Fuller t-ratio plus a penalty if a change in growth fits too. Both are
    standardised by their bootstrap draws, and the test's statistic is the lower.

    The draws filter the changes to innovations, multiply all those of a period by one random sign,
    and rebuild the series with unit roots. **The null is that at least** :math:`\sqrt{5/T}` **of
    each shock lasts** (at most a half; more for fewer than four units), and that the rest is soon
    gone, as measurement noise is. The result's ``null`` gives the figures. So it also rejects for a
    small walk under heavy or lingering noise. It rejects too often for a common trend with slowly
    fading deviations, and for walks whose growth stops early. :func:`analyse` tells these from
    stationarity. The evidence is simulation: there is no theorem.

    Parameters
    ----------
    y : panel, or a single series
    trend : {"c", "ct"}
        Use ``"ct"`` for series that drift.
    lags : int or {"bic", "aic", "t-stat"}, optional
        Of the ADF regressions. By default the integer part of 4 (T/100)^(1/3), with each unit's own
        T, but at most one for every twelve changes. With breaks, three or more are cut by one.
    max_lags : int, optional
        The most that a criterion may choose, as in :func:`im_pesaran_shin`.
    seasons : int
        Remove a mean for each of this many seasons: 4 for quarters that are not adjusted.
    breaks : period, list of periods, dict from each unit to those, or "unknown", optional
        The first period of each new regime, in which the level shifts and, with ``trend="ct"``, the
        trend too. For a crisis, give its first period and the first after it. ``"unknown"`` gives
        each unit the one break, in the middle 90% of its span (70% with a trend), that fits best,
        and repeats that search in every draw. With breaks the test has only its first statistic.
    fdr : float
        The false discovery rate at which units are marked ``rejected``.
    draws : int
    seed : int or None
    sample : {"strict", "common", "complete", "available", "largest"}

    Returns
    -------
    Result
        Key ``panel``, left tail. ``units`` has each unit's two-way ``statistic``, its ``lags``,
        ``periods``, and the ``approach`` statistic or an estimated ``break``. A unit's ``pvalue``
        is that of ``alone``, its two-way statistic without lags, for the null that half of each
        shock lasts. ``adjusted_pvalue`` is Benjamini and Hochberg's. ``rejected`` compares it with
        ``fdr`` over the share of units that are left unnamed at ``fdr``, or over a third if more.
        ``series["residuals"]`` holds what was tested, and ``series["breaks"]`` what the breaks add.

    Examples
    --------
    >>> import panelroots as pr
    >>> result = pr.robust_unit_root(pr.load_panel("parity")["log_real_rate"], seed=1)
    >>> round(float(result.units["statistic"].mean()), 2), result.settings["lags"]
    (-2.22, 4)
    """
    return _robust(y, None, trend, lags, max_lags, seasons, breaks, fdr, draws, seed, sample)


@showing_progress("robust_cointegration")
def robust_cointegration(
    y: Panel,
    x: Regressors,
    *,
    trend: str = "c",
    lags: int | str | None = None,
    max_lags: int | None = None,
    seasons: int = 1,
    breaks: Breaks | None = None,
    fdr: float = 0.05,
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""A panel cointegration test that allows for dependence, a changing variance, noise and drift.

    It is :func:`robust_unit_root` on the residuals of each unit's own regression

    .. math:: y_{it} = a_i + \beta_i' x_{it} + e_{it},

    and has the same options and evidence. The bootstrap rebuilds the residuals with a unit root,
    holds ``x`` as it is, and estimates the regression again in every draw. A stationary ``y``
    makes it reject whatever ``x`` is, so test ``y`` too, as :func:`analyse` does. ``breaks`` shift
    the intercept and any trend, but not the slopes.

    Returns
    -------
    Result
        Key ``panel``, left tail. ``units`` and ``series`` are as in :func:`robust_unit_root`.

    Examples
    --------
    >>> import panelroots as pr
    >>> data = pr.load_panel("parity")
    >>> y, x = data["log_exchange_rate"], data["log_relative_prices"]
    >>> pr.robust_cointegration(y, x, seed=1).units.shape
    (17, 8)
    """
    options.require_regressors(x)
    return _robust(y, x, trend, lags, max_lags, seasons, breaks, fdr, draws, seed, sample)


def _robust(
    y: Panel,
    x: Regressors | None,
    trend: str,
    lags: int | str | None,
    max_lags: int | None,
    seasons: int,
    breaks: Breaks | None,
    fdr: float,
    draws: int,
    seed: int | None,
    sample: str,
) -> Result:
    draws = options.whole_number("draws", draws, options.FEWEST_DRAWS)
    check_level(fdr, "fdr")
    rng, seed = options.generator(seed)
    panel, tested = robust_sample(y, x, trend, lags, max_lags, seasons, breaks, sample)
    with np.errstate(divide="ignore", invalid="ignore"):
        exact = is_rounding_noise(np.nan_to_num(tested.tested), _filled(panel.y))
        panel.require_finite(np.where(exact, np.nan, tested.statistics[0]))
        values = union(robust_fit(rng, tested, draws).means)
        value = resampled(values[0], values[1:], "left")
        units = _units(rng, panel, tested, draws, fdr)
        trends = _common_trend(np.random.default_rng(seed), tested) if value.rejects(0.1) else []
    rules = [tested.rule_for(length) for length in np.unique(panel.lengths)]
    settings = {"trend": trend, **options.lag_settings(rules[-1])}
    if lags is None:
        settings["lags"] = span_of([rule.lags for rule in rules])
    settings |= {"seasons": seasons} if seasons > 1 else {}
    series = {"residuals": panel.wide_table(tested.tested)}
    if tested.dates is not None:
        settings["breaks"] = str(breaks)
        series["breaks"] = panel.wide_table(tested.breaks.path(panel.T)[..., 0].T + 0 * panel.y)
    # A shift, or an approach from afar, passes for drift. Steady drift only hinders rejection.
    unaffected = ["drift"] if value.rejects() else []
    name = "robust_cointegration" if panel.x else "robust_unit_root"
    warnings = [
        *trends,
        *(cautions.seasonal(panel) if seasons == 1 else []),
        *cautions.found(name, panel, trend, unaffected=unaffected),
        *_few_draws(units, draws, fdr),
    ]
    return Result(
        f"Robust {'cointegration' if panel.x else 'unit root'} test"
        f"{' with breaks' * (tested.dates is not None)} (sieve wild bootstrap)",
        _null(tested),
        f"some units are {'cointegrated' if panel.x else 'stationary'}",
        panel.sample,
        {"panel": value},
        settings | {"fdr": fdr, "draws": draws, "seed": seed},
        panel.unit_table(units),
        tuple(warnings),
        series,
    )


def robust_sample(
    y: Panel,
    x: Regressors | None,
    trend: str,
    lags: int | str | None = None,
    max_lags: int | None = None,
    seasons: int = 1,
    breaks: Breaks | None = None,
    sample: str = "strict",
) -> tuple[CheckedPanel, RobustSample]:
    """The checked panel, and what the robust tests make of it with these options."""
    terms = options.trend_terms(trend, ("c", "ct")) * (1 + most_dates(breaks))
    seasons = options.whole_number("seasons", seasons, 1)
    terms += (0 if x is None else len(regressor_panels(x))) + seasons - 1
    fewest = max(3 * seasons, options.fewest_periods(terms, lags, max_lags))
    panel = check_panel(y, x, sample=sample, unequal_spans=True, fewest=fewest)
    rules = dict(panel.each_block(lambda b: (b.T, _lag_rule(b, lags, max_lags, terms, seasons))))
    dates: Array | str | None = UNKNOWN if is_unknown(breaks) else None
    if breaks is not None and dates is None and most_dates(breaks):
        # A unit with fewer dates than others gets the rest after the sample.
        dates = np.array(list(zip_longest(*regime_starts(panel, breaks, 1), fillvalue=panel.T))).T
    return panel, RobustSample(
        panel.y, panel.x, trend, None if lags is None else rules, seasons, dates
    )


def _null(tested: RobustSample) -> str:
    share, of_rest = np.median(tested.least_share), np.median(tested.must_stay)
    null = options.NO_COINTEGRATION if tested.x else options.UNIT_ROOTS
    later = f", as does {of_rest:.0%} of what outlives one period" * bool(of_rest > share)
    return f"{null} (at least {share:.0%} of each shock lasts{later})"


def _units(
    rng: np.random.Generator, panel: CheckedPanel, tested: RobustSample, draws: int, fdr: float
) -> dict[str, Array]:
    alone, pvalues = unit_pvalues(rng, tested, draws)
    adjusted = benjamini_hochberg(pvalues)
    lags = tested.by_series(lambda series: tested.two_way(series)[1])
    units = {"statistic": tested.statistics[0], "lags": lags, "periods": panel.lengths}
    units |= {"pvalue": pvalues, "adjusted_pvalue": adjusted}
    units |= {"rejected": second_pass(adjusted, fdr) <= fdr, "alone": alone}
    if tested.dates is None:
        units["approach"] = tested.statistics[1]
    elif isinstance(tested.dates, str):
        units["break"] = panel.periods[tested.breaks.dates.ravel()].to_numpy()
    return units


def benjamini_hochberg(pvalues: Array) -> Array:
    """The least false discovery rate at which each hypothesis is rejected, by row."""
    from scipy.stats import false_discovery_control  # slow to import

    # Rounded, so that a p-value that lies exactly on its threshold is not lost to rounding error.
    return np.atleast_1d(false_discovery_control(pvalues, axis=-1)).round(12)


def second_pass(adjusted: Array, fdr: float) -> Array:
    """The adjusted p-values, relaxed by the share of units that they leave unnamed.

    They allow for every null being true. The limit keeps a last walk from being named regardless.
    """
    return (adjusted * (adjusted > fdr).mean(axis=-1, keepdims=True).clip(1 / 3)).round(12)


def _filled(panel: Array) -> Array:
    return np.where(np.isnan(panel), np.nanmean(panel, axis=0), panel)


def _lag_rule(
    block: CheckedPanel, lags: int | str | None, max_lags: int | None, terms: int, seasons: int
) -> LagRule:
    block.require_periods(3 * seasons, f"for {seasons} seasons", "seasons=1")
    if lags is None:
        lags = default_rule(block.T, terms).lags
    return options.lag_rule(block, lags, max_lags, terms)


def _common_trend(rng: np.random.Generator, tested: RobustSample) -> list[Caution]:
    alone = common_pvalue(rng, tested, CHECK_DRAWS)
    text = (
        f"The {'residuals' if tested.x else 'units'} share a factor that looks like a random walk "
        f"(alone, p = {alone:.2f}). So a rejection may speak only for the units' own parts."
    )
    return [Caution.of(COMMON_TREND, text)] if alone > LOOKS_LIKE_A_TREND else []


def _few_draws(units: dict[str, Array], draws: int, fdr: float) -> list[Caution]:
    N = len(units["pvalue"])
    text = (
        f"A unit beat all {draws} draws and is still not marked as rejected. To single out one "
        f"unit among {N} takes at least {int(np.ceil(N / fdr))} draws."
    )
    missed = ~units["rejected"] & (units["pvalue"] <= 1 / (draws + 1))
    return [Caution.of("few draws", text, ())] if missed.any() else []
