"""Principal components of differenced data, with Bai and Ng's choice of their number."""

from typing import NamedTuple

import numpy as np

from .._kernels.eigenvectors import leading_eigenpairs
from .._kernels.products import mix
from .._kernels.sums import squared_partial_sums
from .arrays import Array
from .regression import NEGLIGIBLE

_LARGE = 50


class FactorRule(NamedTuple):
    """A fixed number of factors, or the most that the information criterion may choose."""

    factors: int
    select: bool = True
    in_levels: bool = False  # judge the fit by the cumulated residuals
    near: Array | None = None  # (N, factors) directions that are already close to the answer

    def for_draws(self, changes: Array) -> "FactorRule":
        """The rule for panels that have the factors of `changes`, in time linear in N and T.

        In a large panel the number is not in doubt, and the directions need only be refined.
        """
        if min(changes.shape) <= _LARGE:
            return self
        found = principal_components(changes, self)
        return FactorRule(int(found.count), select=False, near=found.directions)


class Factors(NamedTuple):
    """Orthonormal `directions` (..., N, r). Those past a panel's own `count` are zero."""

    directions: Array
    count: Array  # type: ignore[assignment]  # hides tuple.count

    def split(self, panel: Array) -> tuple[Array, Array]:
        """The factors (..., T, r) and the idiosyncratic remainder (..., T, N)."""
        factors = mix(panel, self.directions)
        if factors.shape[-1] == 0:
            return factors, panel
        return factors, mix(factors, -self.directions.mT, plus=panel)

    def components(self, panel: Array) -> Array:
        """The same side by side, the remainder first: (..., T, N + r)."""
        *batch, N, r = self.directions.shape
        if r == 0:
            return panel
        weights = np.empty((*batch, r, N + r))
        weights[..., :N], weights[..., N:] = -self.directions.mT, np.eye(r)
        return mix(mix(panel, self.directions), weights, plus=panel)


def factor_penalty(N: int, T: int) -> float:
    """For each factor, in w-criterion and hlm-criterion; Harris, Leybourne and McCabe's (13)."""
    return float(np.log(N * T / (N + T)) * (N + T) / (N * T))


class Spectrum(NamedTuple):
    """The leading principal components of `changes`, before their number is chosen."""

    changes: Array
    directions: Array
    explained: Array
    total: Array

    def first(self, count: Array) -> Factors:
        kept = int(count.max())
        used = np.arange(kept) < count[..., None, None]
        return Factors(self.directions[..., :kept] * used, count)

    def misfit(self, *, in_levels: bool = False) -> Array:
        """The log of the residual sum of squares with 0, 1, 2 ... factors."""
        total, explained = self.total, self.explained
        if in_levels:
            total = squared_partial_sums(self.changes).sum(axis=-1)[..., None]
            explained = squared_partial_sums(mix(self.changes, self.directions))
        unexplained = np.concatenate([total, total - explained.cumsum(axis=-1)], axis=-1)
        return np.log(np.maximum(unexplained, NEGLIGIBLE * total))

    def chosen(self, *, in_levels: bool = False) -> Factors:
        """As many factors as minimise Bai and Ng's first information criterion."""
        (rows, N), misfit = self.changes.shape[-2:], self.misfit(in_levels=in_levels)
        penalties = np.arange(misfit.shape[-1]) * factor_penalty(N, rows + 1)
        return self.first(np.argmin(misfit + penalties, axis=-1))


def spectrum(changes: Array, most: int) -> Spectrum:
    """One eigendecomposition serves every candidate number of factors."""
    # In a batch, going back from periods to units costs more than a somewhat larger matrix.
    wide = changes.shape[-2] * (1 if changes.ndim == 2 else 1.5) < changes.shape[-1]
    moments = changes @ changes.mT if wide else changes.mT @ changes
    explained, directions = leading_eigenpairs(moments, most)
    if wide:
        directions = np.linalg.qr(changes.mT @ directions).Q
    return Spectrum(changes, directions, explained, np.einsum("...ii->...", moments)[..., None])


def principal_components(changes: Array, rule: FactorRule) -> Factors:
    *batch, _, N = changes.shape
    if rule.factors == 0:
        return Factors(np.zeros((*batch, N, 0)), np.zeros(batch, dtype=int))
    if rule.near is not None:
        directions = rule.near
        for _ in range(2):  # steps of the power method
            directions = np.linalg.qr(changes.mT @ (changes @ directions)).Q
        return Factors(directions, np.full(batch, rule.factors))
    leading = spectrum(changes, rule.factors)
    if rule.select:
        return leading.chosen(in_levels=rule.in_levels)
    return leading.first(np.full(batch, rule.factors))
