"""Two-sided inference from bootstrap t-ratios, which need not be centred on zero.

The draws' mean measures an estimator's bias, but with an error. So a value is rejected only if it
is too far from the estimate both as it stands and less that bias, and not between the two.
"""

from typing import Any

import numpy as np

from .arrays import Array
from .ties import at_most


def pvalues(t: Any, draws: Array) -> Array:
    """Along the first axis of `draws`. The sample counts as one more draw."""
    below, above = (at_most(sign * draws, sign * t).sum(axis=0) for sign in (1, -1))
    as_far = at_most(-np.abs(draws - np.nanmean(draws, axis=0)), -np.abs(t)).sum(axis=0)
    count = np.maximum(2 * (1 + np.minimum(below, above)), 1 + as_far)
    between = np.where(t > 0, below < above, above < below)  # of zero and the draws' median
    return np.where(between, 1, np.minimum(count / (1 + np.isfinite(draws).sum(axis=0)), 1))


def interval(estimate: Any, error: Any, draws: Array) -> tuple[Any, Any]:
    """The slopes that `pvalues` does not reject at 5%."""
    quantile = np.nanquantile if np.isnan(draws).any() else np.quantile  # ten times as fast
    low, high = quantile(draws, [0.025, 0.975], axis=0, method="weibull")
    reach = quantile(np.abs(draws - np.nanmean(draws, axis=0)), 0.95, axis=0, method="weibull")
    return estimate - np.maximum(high, reach) * error, estimate - np.minimum(low, -reach) * error
