"""S and S_F where each unit has its own deterministic terms (Appendix 6.2 of the paper).

The appendix regresses the stacked components on (M kron I) X, where M maps units to components.
The moments of that matrix are those of X times those of M, entry by entry, so it is never formed.
"""

from collections.abc import Callable, Sequence

import numpy as np

from .arrays import Array, batch_sizes, difference
from .factors import FactorRule, principal_components
from .long_run_variance import bartlett_variance
from .regression import column_basis, project_out
from .stationarity import (
    Terms,
    Tuning,
    differenced_basis,
    inverse_variances,
    lagged_products,
    studentise,
    terms,
)


def unit_terms(y: Array, bases: Sequence[Array], tuning: Tuning) -> list[Terms]:
    return [terms(project_out(y[..., [i]], basis), basis, tuning) for i, basis in enumerate(bases)]


def s_factor_by_unit(
    y: Array, bases: Sequence[Array], rule: FactorRule, tuning: Tuning
) -> tuple[Array, Array, Array]:
    """S_F, the detrended factors and the detrended idiosyncratic parts of one (T, N) panel."""
    changes = np.hstack(
        [project_out(difference(y[:, [i]]), differenced_basis(b)) for i, b in enumerate(bases)]
    )
    found = principal_components(changes, rule)
    later = [column_basis(basis[1:]) for basis in bases]
    # Any fit of the units' own terms is removed again below, so this one is for precision only.
    levels = np.hstack([project_out(y[1:, [i]], basis) for i, basis in enumerate(later)])
    common = found.directions @ found.directions.T
    factors, factor_terms = _stacked_regression(
        levels, later, lambda panel: found.split(panel)[0], common, tuning
    )
    idiosyncratic, idiosyncratic_terms = _stacked_regression(
        levels, later, lambda panel: found.split(panel)[1], np.eye(len(common)) - common, tuning
    )
    statistic = studentise([factor_terms, idiosyncratic_terms], tuning.bandwidth)
    return statistic, factors, idiosyncratic


def _stacked_regression(
    levels: Array,
    bases: Sequence[Array],
    transform: Callable[[Array], Array],
    projection: Array,
    tuning: Tuning,
) -> tuple[Array, Terms]:
    """Residuals and terms of `transform(levels)`, a linear map M with M'M = `projection`."""
    T, N = levels.shape
    width = max(basis.shape[1] for basis in bases)
    padded = np.stack([np.pad(b, ((0, 0), (0, width - b.shape[1]))) for b in bases], axis=1)
    columns, owner = padded.reshape(T, N * width), np.repeat(np.arange(N), width)
    eigenvalues, vectors = np.linalg.eigh(columns.T @ columns * projection[np.ix_(owner, owner)])
    # Dropping the null directions is the appendix's treatment of deficient rank.
    keep = eigenvalues > 1e-9
    whitening = (vectors[:, keep] / np.sqrt(eigenvalues[keep])).T

    def regressors(coefficients: Array) -> Array:
        by_unit = coefficients.reshape(len(coefficients), N, width)
        parts = (padded[..., c] * by_unit[:, None, :, c] for c in range(width))
        return transform(np.asarray(sum(parts)))

    residuals = transform(levels)
    if len(whitening):
        scores = np.einsum("tnc,tn->nc", padded, levels @ projection).ravel()
        residuals = residuals - regressors((whitening @ scores @ whitening)[None])[0]
    weights, correction, done = inverse_variances(residuals), 0.0, 0
    for size in batch_sizes(len(whitening), T * N) if len(whitening) else []:
        scaled = regressors(whitening[done : done + size]) * residuals
        correction += T * (weights * bartlett_variance(scaled, tuning.bandwidth)).sum()
        done += size
    products = lagged_products(residuals, weights, tuning.lag)
    return residuals, Terms(products, np.asarray(correction))
