"""The experiments that the papers mention in a sentence or a footnote, without a table."""

import itertools

import numpy as np

from .._methods.null_moments import trend_kpss_constants
from .._numerics import stationarity
from .._numerics.arrays import Array, difference, normals
from .._numerics.factors import FactorRule, principal_components
from .._numerics.regression import trend_basis
from .._numerics.stationary_bootstrap import block_length_rule
from . import diiorio_fachin, westerlund
from . import harris_leybourne_mccabe as hlm
from ._batches import Draws, in_batches, keyed
from .westerlund_program import pedroni_by_variant

__all__ = [
    "factor_choice_experiment",
    "loading_experiment",
    "regressors_experiment",
    "time_effects_experiment",
    "window_experiment",
]


def time_effects_experiment(rng: np.random.Generator, size: int, T: int, N: int) -> Draws:
    """Westerlund's footnote 12: Pedroni's tests under the null, by (case, demeaned, test)."""

    def evaluate(batch: int) -> Draws:
        shocks = westerlund.Shocks(rng, batch, N, T, 50)
        out: Draws = {}
        for case, demeaned in itertools.product(westerlund.CASES, (False, True)):
            y, x = (p - demeaned * p.mean(-1, keepdims=True) for p in shocks.panel(case, 1, 1, 50))
            out |= keyed((case, demeaned), pedroni_by_variant(y, x)("unweighted"))
        return out

    return in_batches(evaluate, size, T * N)


def factor_choice_experiment(
    rng: np.random.Generator, size: int, T: int, N: int, case: int, factor_root: float, most: int
) -> Draws:
    """Westerlund's stated design and formulae, by (the error's root, DH_g, DH_p or factors).

    The factor is an AR(1) with `factor_root`, and up to `most` factors are tried.
    """

    def evaluate(batch: int) -> Draws:
        shocks = westerlund.Shocks(rng, batch, N, T, 50)
        out: Draws = {}
        for phi in (1, 0.95):
            y, x = shocks.panel(case, phi, 1, 50, factor_root)
            fit = westerlund.durbin_hausman_fit(y, [x], pooled=False, most=most)
            out |= keyed((phi,), fit.statistics | {"factors": fit.factor_count})
        return out

    return in_batches(evaluate, size, T * N)


def regressors_experiment(
    rng: np.random.Generator, size: int, T: int, N: int, regressors: int
) -> Draws:
    """Di Iorio and Fachin's footnote 6: p-values by (measure, summary).

    Each regressor has factors of its own, and a slope of one.
    """
    out: Draws = {}
    for measure, roots in (("size", (1.0, 1.0)), ("power", diiorio_fachin.COINTEGRATED)):
        y, first = diiorio_fachin.generate(rng, size, N, T, roots)
        more = [diiorio_fachin.generate(rng, size, N, T)[1] for _ in range(regressors - 1)]
        shares = diiorio_fachin.pvalues(
            rng, y + sum(more), [first, *more], 200, block_length_rule(T)
        )
        out |= {(measure, summary): p for (_, summary), p in shares.items()}
    return out


def loading_experiment(
    rng: np.random.Generator, size: int, T: int, N: int, r: int, kappa: float
) -> Draws:
    """Harris, Leybourne and McCabe's tests on white noise with N(kappa, kappa^2) loadings."""
    model = hlm.FactorModel(rng, N, kappa)

    def evaluate(batch: int) -> dict[str, Array]:
        y = model.panel(hlm.Process(r), normals(rng, batch, T, r), normals(rng, batch, T, N))
        in_differences = principal_components(difference(y), FactorRule(hlm.MOST_CHOSEN)).count
        return hlm.statistics(y) | {"factors, by differences": in_differences}

    return in_batches(evaluate, size, T * N)


def window_experiment(rng: np.random.Generator, size: int, T: int, N: int, rho: str) -> Draws:
    """Their footnote 15: pooled KPSS under the null with each window, and its own constants."""
    y = hlm.generate(rng, size, N, T, hlm.Process(2, rho=rho))
    rule = FactorRule(hlm.MOST_CHOSEN, in_levels=True)
    parts = stationarity.components(y, trend_basis(T, "c"), rule)
    bandwidth, out = stationarity.Tuning.for_length(T).bandwidth, {}
    for window in ("QS", "Parzen"):
        constants = trend_kpss_constants(T - 1, "c", bandwidth, window.lower())
        out[window] = stationarity.pooled_kpss(parts, bandwidth, window.lower(), constants)
    return out
