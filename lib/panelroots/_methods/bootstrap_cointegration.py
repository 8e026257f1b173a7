"""Di Iorio and Fachin's bootstrap test for panel cointegration."""

from dataclasses import replace
from numbers import Real

import numpy as np

from .._numerics import stationary_bootstrap as blocks
from .._numerics.arrays import Array, batch_sizes
from .._numerics.dickey_fuller import select_lags
from .._numerics.importing import imported
from .._numerics.null_model import UNIT_ROOT
from .._numerics.regression import detrend, partial_out
from .._panels.arguments import Panel, Regressors
from .._panels.checked import CheckedPanel, check_panel, is_rounding_noise
from .._panels.errors import PanelError
from . import cautions, options
from .break_dates import Breaks, is_unknown, regime_starts
from .progress import showing_progress
from .result import Result, resampled, share_as_extreme
from .simulated import BOOTSTRAPS, Simulation

_TRIM = 0.15


@showing_progress("bootstrap_cointegration")
def bootstrap_cointegration(
    y: Panel,
    x: Regressors,
    *,
    trend: str = "c",
    lags: int | str = "bic",
    max_lags: int | None = None,
    block_length: float | str | None = None,
    centre: bool = True,
    breaks: Breaks | None = None,
    extremes: bool = False,
    draws: int = 999,
    bootstrap: str = "corrected",
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""Mean and median Engle-Granger statistics, with stationary-bootstrap p-values.

    From each unit's cointegrating residuals :math:`\hat\epsilon_{it}` come innovations

    .. math:: \hat\nu_{it} = \hat\epsilon_{it} - \hat\rho_i \hat\epsilon_{i,t-1}.

    Blocks of whole cross-sections of these are resampled and cumulated into errors with a unit
    root. Every draw re-estimates the regression, the lags and any unknown break date. With a
    falling variance the tests reject most true nulls: use :func:`robust_cointegration`.

    Parameters
    ----------
    y, x : panel
    trend : {"c", "ct"}
    lags, max_lags
        As in :func:`im_pesaran_shin`.
    block_length : float or "auto", optional
        The mean block length. By default the paper's T/10, and at least 4. ``"auto"`` is the mean
        over units of Politis and White's choice, from arch.
    centre : bool
        Centre the innovations of the paper's bootstrap. The paper does not, which gives the
        pseudo-errors a drift.
    breaks : period, list of periods, dict from each unit to those, or "unknown", optional
        The first period of each new regime, in which all coefficients shift. ``"unknown"`` gives
        each unit the one break, in the middle 70% of the sample, at which its ADF regression has
        the least residual variance. That test is conservative when the break is large.
    extremes : bool
        Add ``min`` (some unit is cointegrated) and ``max`` (all are).
    draws : int
    bootstrap : {"corrected", "paper"}
        The paper leaves the innovations' serial correlation to the blocks, which lose some of it,
        and then rejects most true nulls if the changes reverse. By default the blocks are of the
        shocks of the simulated null of :func:`pedroni`, and pass through its autoregressions.
    seed : int or None
    sample : {"strict", "common", "complete", "largest"}

    Returns
    -------
    Result
        Keys ``mean`` and ``median``, rejecting on the left. Each keeps its ``distribution`` and
        ``pvalue_se``, which :meth:`Result.plot` draws.

    Examples
    --------
    >>> import panelroots as pr
    >>> data = pr.load_panel("parity", start="1973Q2")
    >>> result = pr.bootstrap_cointegration(data["rate"], data["inflation"], lags=1, seed=1)
    >>> list(result), round(result.settings["block_length"], 1)
    (['mean', 'median'], 10.3)
    """
    options.require_regressors(x)
    panel = check_panel(y, x, sample=sample)
    terms = options.trend_terms(trend, ("c", "ct")) + len(panel.x)
    draws = options.whole_number("draws", draws, options.FEWEST_DRAWS)
    options.flags(centre=centre, extremes=extremes)
    options.choice("bootstrap", bootstrap, BOOTSTRAPS)
    simulation = Simulation(draws, seed)
    choices = _regime_choices(panel, breaks, terms)
    rule = options.lag_rule(panel, lags, max_lags, terms * (1 + len(choices[0])))
    candidates = [blocks.regression_bases(panel.x, trend, regimes) for regimes in choices]
    t_ratios, residuals, which = blocks.sample_fit(panel.y, candidates, rule)
    panel.require_finite(np.where(is_rounding_noise(residuals, panel.y), np.nan, t_ratios))
    shocks = blocks.innovations(residuals, centre)
    length = _block_length(block_length, shocks)

    def rows(size: int) -> Array:
        return blocks.stationary_indices(simulation.rng, panel.T - 1, size, length)

    if bootstrap == "paper":
        sizes = batch_sizes(draws, panel.T, 100_000)
        drawn = [blocks.bootstrap_search(shocks, candidates, rows(size), rule) for size in sizes]
    else:
        model = simulation.model(replace(panel, y=residuals), UNIT_ROOT)
        # Blocks would keep any slow return to equilibrium, which the lagged level takes out.
        left = detrend(partial_out([model.shocks], [residuals[:-1]])[0], "c")
        panels = model.batches(draws, lambda size: left[rows(size)].swapaxes(0, 1))
        drawn = [blocks.searched_t_ratios(y, candidates, rule) for y in panels]
    null = np.concatenate(drawn)
    summaries = ("mean", "median", "min", "max") if extremes else ("mean", "median")
    null_summaries = blocks.summarise(null[np.isfinite(null).all(axis=1)], summaries)
    if 2 * len(null_summaries["mean"]) < draws:
        panel.require_finite(null)
    columns = {"ADF": t_ratios, "pvalue": share_as_extreme(t_ratios, null, "left")}
    columns["lags"] = select_lags(residuals, "n", rule)
    if len(choices) > 1:
        columns["break"] = np.array([panel.periods[choices[k][0].argmax()] for k in which])
    return Result(
        "Bootstrap cointegration tests (Di Iorio and Fachin)",
        options.NO_COINTEGRATION,
        "some units are cointegrated: a few strong cases can move the mean; the median needs more",
        panel.sample,
        {
            key: resampled(value, null_summaries[key], "left")
            for key, value in blocks.summarise(t_ratios, summaries).items()
        },
        {"trend": trend, **options.lag_settings(rule), "block_length": length}
        | {"centre": bool(centre), "breaks": None if breaks is None else str(breaks)}
        | {"bootstrap": bootstrap, **simulation.settings},
        panel.unit_table(columns),
        tuple(cautions.found("bootstrap_cointegration", panel, trend)),
        _series={"residuals": panel.wide_table(residuals)},
    )


def _block_length(block_length: float | str | None, shocks: Array) -> float:
    rows = len(shocks)
    if block_length is None:
        return blocks.block_length_rule(rows + 1)
    if isinstance(block_length, str):
        options.choice("block_length, unless a number,", block_length, ("auto",))
        if rows < 15:
            raise PanelError(
                f"Too few periods to choose a block length: {rows + 1} found, and 16 needed. "
                "Give block_length as a number."
            )
        lengths = imported("arch.bootstrap").optimal_block_length(shocks)["stationary"]
        return float(np.clip(lengths.mean(), 1, rows))
    if not isinstance(block_length, Real) or not 1 <= float(block_length) <= rows:
        raise PanelError(f"block_length must be from 1 to {rows}, not {block_length!r}.")
    return float(block_length)


def _regime_choices(panel: CheckedPanel, breaks: Breaks | None, terms: int) -> list[list[Array]]:
    """The sets of regime indicators to choose among: just one unless the date is unknown."""
    if breaks is None:
        return [[]]
    if is_unknown(breaks):
        panel.require_periods(2 * terms + 10, "to search for a break")
        return [[regime] for regime in blocks.candidate_regimes(panel.T, terms, _TRIM)]
    starts = regime_starts(panel, breaks, terms + 1)
    if len({len(dates) for dates in starts}) > 1:
        raise PanelError("breaks gives the units different numbers of dates. Make them equal.")
    return [[1.0 * (np.arange(panel.T)[:, None] >= start) for start in np.transpose(starts)]]
