"""Principal components of differenced data, with Bai and Ng's choice of their number."""

from typing import NamedTuple

import numpy as np

from .arrays import Array, mix
from .eigenvectors import leading_eigenpairs
from .recursions import squared_partial_sums
from .regression import NEGLIGIBLE


class FactorRule(NamedTuple):
    """A fixed number of factors, or the most that the information criterion may choose."""

    factors: int
    select: bool = True
    in_levels: bool = False  # judge the fit by the cumulated residuals


class Factors(NamedTuple):
    """Orthonormal `directions` (..., N, r). Those past a panel's own `count` are zero."""

    directions: Array
    count: Array  # type: ignore[assignment]  # hides tuple.count

    def split(self, panel: Array) -> tuple[Array, Array]:
        """The factors (..., T, r) and the idiosyncratic remainder (..., T, N)."""
        factors = mix(panel, self.directions)
        if factors.shape[-1] == 0:
            return factors, panel
        common = mix(factors, self.directions.mT)
        return factors, np.subtract(panel, common, out=common)


def factor_penalty(N: int, T: int) -> float:
    return float(np.log(N * T / (N + T)) * (N + T) / (N * T))


def principal_components(changes: Array, rule: FactorRule) -> Factors:
    """One eigendecomposition serves every candidate number of factors."""
    *batch, rows, N = changes.shape
    if rule.factors == 0:
        return Factors(np.zeros((*batch, N, 0)), np.zeros(batch, dtype=int))
    wide = rows < N
    moments = changes @ changes.mT if wide else changes.mT @ changes
    explained, directions = leading_eigenpairs(moments, rule.factors)
    if wide:
        directions = np.linalg.qr(changes.mT @ directions).Q
    count = np.full(batch, rule.factors)
    if rule.select:
        total = np.einsum("...ii->...", moments)[..., None]
        if rule.in_levels:
            total = squared_partial_sums(changes).sum(axis=-1)[..., None]
            explained = squared_partial_sums(mix(changes, directions))
        unexplained = np.concatenate([total, total - explained.cumsum(axis=-1)], axis=-1)
        unexplained = np.maximum(unexplained, NEGLIGIBLE * total)
        penalties = np.arange(rule.factors + 1) * factor_penalty(N, rows + 1)
        count = np.argmin(np.log(unexplained) + penalties, axis=-1)
    kept = int(count.max())
    return Factors(directions[..., :kept] * (np.arange(kept) < count[..., None, None]), count)
