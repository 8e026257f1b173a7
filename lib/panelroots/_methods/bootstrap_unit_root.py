"""The sieve-bootstrap panel unit root tests of Smith, Leybourne, Kim and Newbold."""

from collections.abc import Iterator

import numpy as np

from .._numerics.arrays import Array, difference
from .._numerics.null_model import UNIT_ROOT
from .._numerics.recursions import cumulate
from .._numerics.sieve_bootstrap import fit_sieve, forward_and_reverse, sieve_draws
from .._panels.arguments import Panel
from .._panels.checked import check_panel
from . import cautions, options
from .null_moments import random_walk_moments
from .progress import showing_progress
from .result import Result, resampled
from .simulated import BOOTSTRAPS, Simulation, joined_draws

TAILS = {"t": "left", "LM": "right", "max": "left", "min": "right"}


@showing_progress("bootstrap_unit_root")
def bootstrap_unit_root(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str = "t-stat",
    max_lags: int | None = None,
    draws: int = 999,
    bootstrap: str = "corrected",
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""Four group-mean unit root tests, with p-values that allow any cross-sectional correlation.

    The units' statistics are the ADF t-ratio, its Lagrange multiplier form, the larger t-ratio
    of the series run forwards and backwards, and the smaller multiplier. Each mean is reported as

    .. math:: \sqrt N\,(\bar s - \mu) / \sigma

    with the moments simulated for a random walk. The bootstrap fits an autoregression to each
    unit's changes, resamples whole cross-sections of its residuals, and selects the lags anew.

    Parameters
    ----------
    y : panel
    trend : {"c", "ct"}
    lags, max_lags
        As in :func:`im_pesaran_shin`. The default is Campbell and Perron's rule.
    draws : int
    bootstrap : {"corrected", "paper"}
        The paper's autoregressions have the lags of the units' tests, and are not corrected for
        bias. They reject too often if the changes reverse.
    seed : int or None
    sample : {"strict", "common", "complete", "largest"}

    Returns
    -------
    Result
        Keys ``t`` and ``max`` (left tail), ``LM`` and ``min`` (right tail).

    Examples
    --------
    >>> import panelroots as pr
    >>> result = pr.bootstrap_unit_root(pr.load_panel("parity")["rate"], lags=1, draws=199, seed=1)
    >>> len(result["max"].distribution)
    199
    """
    panel = check_panel(y, sample=sample)
    rule = options.lag_rule(panel, lags, max_lags, options.trend_terms(trend, ("c", "ct")))
    draws = options.whole_number("draws", draws, options.FEWEST_DRAWS)
    options.choice("bootstrap", bootstrap, BOOTSTRAPS)
    simulation = Simulation(draws, seed)
    units, chosen = forward_and_reverse(panel.y, trend, rule)
    panel.require_finite(*units.values())
    if bootstrap == "paper":
        sieve = fit_sieve([difference(panel.y)], chosen)
        panel.require_finite(sieve.residuals)
        panels: Iterator[Array] = (
            cumulate(dy) for (dy,) in sieve_draws(simulation.rng, sieve, panel.T, draws)
        )
    else:
        panels = simulation.model(panel, UNIT_ROOT).resampled(simulation.rng, draws)
    moments = random_walk_moments(panel.T, trend, rule)

    def standardised(statistics: dict[str, Array]) -> dict[str, Array]:
        return {
            key: (statistics[key].mean(axis=-1) - mean) * np.sqrt(panel.N / variance)
            for key, (mean, variance) in moments.items()
        }

    null = joined_draws(standardised(forward_and_reverse(y, trend, rule)[0]) for y in panels)
    return Result(
        "Sieve-bootstrap unit root tests (Smith, Leybourne, Kim and Newbold)",
        options.UNIT_ROOTS,
        "some units are stationary",
        panel.sample,
        {
            key: resampled(value, null[key], TAILS[key])
            for key, value in standardised(units).items()
        },
        {
            "trend": trend,
            **options.lag_settings(rule),
            "bootstrap": bootstrap,
            **simulation.settings,
        },
        panel.unit_table(units | {"lags": chosen}),
        tuple(cautions.found("bootstrap_unit_root", panel, trend)),
    )
