"""Split a panel into its common factors and the units' own parts, to test each alone."""

from dataclasses import replace

import numpy as np

from .arrays import Array
from .robust import RobustSample, pvalues, sign_batches
from .robust_statistics import union

_MOST_FACTORS = 5
_MARGIN = 1.15


def factor_directions(sample: RobustSample) -> Array:
    """(N, factors): the innovations' principal components that stand out from chance.

    Of N independent series over T periods, the first has (1 + sqrt(N/T))^2 times the mean variance.
    """
    shocks = sample.walks.innovations
    sizes = np.linalg.norm(shocks, axis=0)
    # A few turbulent periods would otherwise pass for a factor.
    shocks = shocks / np.maximum(sizes, np.median(sizes[sizes > 0]))
    shocks /= np.linalg.norm(shocks, axis=1, keepdims=True)
    directions, singular_values, _ = np.linalg.svd(shocks, full_matrices=False)
    variances, N, T = singular_values**2, len(shocks), sample.lengths.mean()
    k = np.arange(min(_MOST_FACTORS, N // 2, len(variances) - 1))
    chance = (1 + np.sqrt((N - k) / T)) ** 2 * variances[::-1].cumsum()[::-1][k] / (N - k)
    return directions[:, : np.logical_and.accumulate(variances[k] > _MARGIN * chance).sum()]


def common_pvalue(rng: np.random.Generator, sample: RobustSample, draws: int) -> float:
    """The largest p-value of a factor, against pure random walks; zero if there is no factor."""
    weights = factor_directions(sample) / sample.walks.scales[:, None]
    if not weights.size:
        return 0.0
    statistics = [sample.measure((np.nan_to_num(sample.tested) @ weights).T[..., None])]
    for signs in sign_batches(rng, sample, draws):
        factors = np.zeros((len(sample.y), weights.shape[1], signs.shape[-1]))
        for cohort, series in sample.draws(sample.walks.with_floor(1), signs):
            series = series - series.mean(axis=1, keepdims=True)
            for start in np.unique(cohort.starts):
                some = cohort.starts == start
                parts = weights[cohort.series[some]].T @ series[some].swapaxes(0, 1)
                factors[start : start + cohort.length] += parts
        statistics.append(sample.measure(factors.swapaxes(0, 1)))
    return float(pvalues(union(np.concatenate(statistics, axis=-1))).max())


def own_parts(sample: RobustSample) -> RobustSample | None:
    """The series less their factors, if there are any. Each keeps its own jumps."""
    directions, model = factor_directions(sample), sample.walks
    if not directions.size:
        return None
    smooth = np.nan_to_num(sample.tested - model.kept) / model.scales
    return replace(sample, y=sample.unbroken - smooth @ directions @ directions.T * model.scales)
