"""What the estimators of slopes share: their bootstrap, and the table of the units' slopes."""

from collections.abc import Sequence

import numpy as np

from .._numerics import biased_draws
from .._numerics.arrays import Array
from .._numerics.null_model import Null
from .._numerics.slopes import UnitSlopes
from .._panels.checked import CheckedPanel
from .result import normal_pvalue
from .simulated import Fit, Simulation, Terms, unit_draws

NORMAL_REACH = 1.959963984540054


def slope_draws(
    simulation: Simulation, panel: CheckedPanel, fits: Sequence[Fit], null: Null, wild: bool = True
) -> Terms:
    """The estimators are equivariant, so draws whose slopes are all zero serve any null."""
    if not simulation.draws:
        return ()
    panel.each_block(lambda block: _require_lags(block, null.lags))
    model = simulation.model(panel, null)
    model = model._replace(kept=0 * model.kept)
    panels = (model.wild if wild else model.resampled)(simulation.rng, simulation.draws)
    return unit_draws(panel, fits, panels)


def _require_lags(block: CheckedPanel, lags: int) -> None:
    block.require_periods(3 * lags + 6, f"for {lags} sieve lags", "fewer of them")


def margins(panel: CheckedPanel) -> Array:
    """By how much each unit's draws are spread out, if the regressors are many for T.

    Those absorb much of the evidence on the bias. The margin was set by simulation at T = 25.
    """
    return 1 + 4 * (len(panel.x) - 1) / panel.lengths


def with_margin(drawn: Terms, panel: CheckedPanel) -> UnitSlopes | None:
    return UnitSlopes(margins(panel)[:, None] * drawn[0], *drawn[1:4]) if drawn else None


def suffixes(names: Sequence[str]) -> list[tuple[int, str]]:
    """Each regressor's position, and what it adds to a key."""
    return [(k, f":{name}" if k else "") for k, name in enumerate(names)]


def unit_columns(
    names: Sequence[str], fit: UnitSlopes, hypothesis: Array, drawn: UnitSlopes | None
) -> dict[str, Array]:
    errors, null = fit.errors, drawn.slopes / drawn.errors if drawn else None
    columns: dict[str, Array] = {}
    for k, suffix in suffixes(names):
        slopes, se = fit.slopes[:, k], errors[:, k]
        t = (slopes - hypothesis[k]) / se
        pvalues = asymptotic = normal_pvalue(t, "two-sided")
        lower, upper = slopes - NORMAL_REACH * se, slopes + NORMAL_REACH * se
        if null is not None:
            pvalues = biased_draws.pvalues(t, null[..., k])
            lower, upper = biased_draws.interval(slopes, se, null[..., k])
        own = {"slope": slopes, "se": se, "t": t, "pvalue": pvalues}
        own |= {"asymptotic_pvalue": asymptotic, "lower": lower, "upper": upper}
        columns |= {name + suffix: values for name, values in own.items()}
    return columns | {"bandwidth": np.asarray(fit.bandwidths)}
