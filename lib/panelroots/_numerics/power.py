"""The robust tests' power on panels like a given one."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d

from .arrays import Array
from .robust import residuals, robust_fit, without_drift
from .spans import spans
from .symptoms import reversal
from .wild_bootstrap import fit_walks

REPLICATIONS = 50


def power(
    rng: np.random.Generator,
    y: Array,
    x: Sequence[Array],
    trend: str,
    root: float,
    level: float,
    seasons: int = 1,
) -> float:
    """How often the test rejects, if what the regressors leave of every unit has this root."""
    errors = residuals(y, [_signal(regressor) for regressor in x], trend, seasons)
    model, draws = fit_walks(without_drift(errors)), max(39, min(int(2 / level) - 1, 999))
    panels = (y - errors + model.stationary_panel(rng, root) for _ in range(REPLICATIONS))
    fits = (robust_fit(rng, panel, x, trend, draws, seasons=seasons) for panel in panels)
    return float(np.mean([fit.pvalue <= level for fit in fits]))


def _signal(regressor: Array) -> Array:
    """A noisy regressor, smoothed. y would follow it without its noise, which costs much power."""
    if not reversal(regressor):
        return regressor
    smooth = regressor.copy()
    for rows, units in spans(regressor):
        width = min(9, 3 + 2 * ((rows.stop - rows.start) // 30))
        smooth[rows, units] = uniform_filter1d(regressor[rows, units], width, axis=0)
    return smooth
