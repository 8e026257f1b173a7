"""Every test on every paper's generating process that suits its null."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
import pandas as pd
from scipy.special import chdtri

from .._methods.null_moments import ips_statistic, llc_adjustment
from .._numerics import classical, pedroni, sieve_bootstrap
from .._numerics import durbin_hausman as dh
from .._numerics import stationary_bootstrap as bootstrap
from .._numerics.arrays import Array, difference, to_lanes
from .._numerics.dickey_fuller import LagRule, dickey_fuller
from .._numerics.factors import FactorRule
from .._numerics.long_run_variance import long_bandwidth, short_bandwidth
from .._numerics.pooled import pooled_statistics
from .._numerics.recursions import cumulate
from .._panels.shipped import pedroni_moments
from .._simulation.rates import size_adjusted_power
from .._simulation.study import Study
from . import diiorio_fachin, harris_leybourne_mccabe, herwartz_siedenburg, westerlund
from ._batches import Draws
from .harris_leybourne_mccabe import Process

__all__ = ["PROCESSES", "experiment", "familiar_tests", "rates"]

_Z = 1.6448536269514722
# A test's evidence against its null, larger being stronger, and whether it rejects at 5%.
Outcomes = dict[str, tuple[Array, Array]]


def _normal(evidence: Array) -> tuple[Array, Array]:
    return evidence, evidence > _Z


def _spatial(
    rng: np.random.Generator, size: int, N: int, T: int, rho: float, **design: object
) -> Array:
    return herwartz_siedenburg.generate(rng, size, N, T - 1, rho, **design)  # type: ignore[arg-type]


def _factors(rng: np.random.Generator, size: int, N: int, T: int, rho: float, r: int) -> Array:
    return harris_leybourne_mccabe.generate(rng, size, N, T, Process(r, str(rho), str(rho)))


def _errors(rng: np.random.Generator, size: int, N: int, T: int, rho: float) -> Array:
    y, x = westerlund.generate(rng, size, N, T, rho, case=3)
    return y - x


def _common_trend(rng: np.random.Generator, size: int, N: int, T: int, rho: float) -> Array:
    """Di Iorio and Fachin's regressor, whose only unit root is a common factor's."""
    return diiorio_fachin.generate(rng, size, N, T, trend_root=rho, discard=50)[1]


def _westerlund(
    rng: np.random.Generator, size: int, N: int, T: int, rho: float, **design: float
) -> tuple[Array, Array]:
    return westerlund.generate(rng, size, N, T, rho, **design)  # type: ignore[arg-type]


def _diiorio_fachin(
    rng: np.random.Generator, size: int, N: int, T: int, rho: float
) -> tuple[Array, Array]:
    return diiorio_fachin.generate(rng, size, N, T, (rho, rho), discard=50)


_SINGLE: dict[str, Callable] = {
    "independent": _spatial,
    "spatial": partial(_spatial, dependence="sar"),
    "variance falls": partial(_spatial, variance="early_negative"),
    "variance rises": partial(_spatial, variance="late_positive"),
    "spatial, variance rises": partial(_spatial, dependence="sar", variance="late_positive"),
    "AR(1) shocks": partial(_spatial, process=3),
    "two factors": partial(_factors, r=2),
    "seven factors": partial(_factors, r=7),
    "white-noise factor": _errors,
    "common trend": _common_trend,
}
PROCESSES: dict[str, dict[str, Callable]] = {
    "unit root": _SINGLE,
    "stationarity": _SINGLE,
    "cointegration": {
        "independent": _westerlund,
        "factor, loadings N(0, 1)": partial(_westerlund, case=2),
        "factor, loadings N(1, 1)": partial(_westerlund, case=3),
        "stationary regressor": partial(_westerlund, delta=0.5),
        "factors in the regressor": _diiorio_fachin,
    },
}
# The root under the null and under the alternative, and the share of units that have the latter.
_ROOTS = {"unit root": (1, 0.97, 1), "stationarity": (0.5, 1, 0.2), "cointegration": (1, 0.95, 1)}
_LAGS = LagRule(4)


def familiar_tests(y: Array, lags: int = 0) -> Outcomes:
    """Levin-Lin-Chu, Im-Pesaran-Shin and Maddala-Wu with a constant: (evidence, rejects).

    The first is `levin_lin_chu(long_run="null")`.
    """
    T, N = y.shape[-2:]
    fit = dickey_fuller(y, "c", LagRule(lags))
    fisher = -2 * classical.dickey_fuller_log_pvalues(fit.t_ratio, "c").sum(axis=-1)
    return {
        "LLC": _normal(-classical.levin_lin_chu_statistic(y, fit, "n", llc_adjustment(T, "c"))),
        "IPS": _normal(-ips_statistic(fit, "c")),
        "MW": (fisher, fisher > chdtri(2 * N, 0.05)),
    }


@lru_cache
def _cips_critical(T: int, N: int) -> float:
    return float(
        np.quantile(
            classical.cips_null(np.random.default_rng(0), 4000, T, N, "c", _LAGS.lags), 0.05
        )
    )


@lru_cache
def _durbin_hausman_critical(T: int, N: int, factors: int) -> dict[str, float]:
    batches = dh.null_changes(np.random.default_rng(0), 2000, (T, N), factors, 1)
    rule = FactorRule(factors, select=False)
    fits = [dh.durbin_hausman_statistics(batch, rule, short_bandwidth(T)) for batch in batches]
    return {
        key: np.quantile(np.concatenate([f.statistics[key] for f in fits]), 0.95)
        for key in fits[0].statistics
    }


def _sieve_evidence(y: Array) -> dict[str, Array]:
    units, _ = sieve_bootstrap.forward_and_reverse(y, "c", _LAGS)
    return {
        key: (-1 if key in ("t", "max") else 1) * values.mean(axis=-1)
        for key, values in units.items()
    }


def _unit_root_tests(rng: np.random.Generator, y: Array, is_null: bool) -> Outcomes:
    size, T, N = y.shape
    cips = classical.cross_section_adf(y, "c", _LAGS.lags).mean(axis=-1)
    out = familiar_tests(y, _LAGS.lags) | {"CIPS": (-cips, cips < _cips_critical(T, N))}
    out |= {key: _normal(-t) for key, t in pooled_statistics(y, "c", _LAGS.lags).items()}
    evidence = _sieve_evidence(y)
    # A 5% bootstrap test needs only 19 draws: it rejects when the sample beats them all.
    strongest = {key: np.full(size, -np.inf) for key in evidence}
    if is_null:
        # Each unit has its own sieve, so the panels can be fitted and resampled side by side.
        side_by_side = to_lanes(difference(y))
        sieve = sieve_bootstrap.fit_sieve([side_by_side], np.full(size * N, _LAGS.lags))
        for (changes,) in sieve_bootstrap.sieve_draws(rng, sieve, T, 19):
            panels = cumulate(changes).reshape(-1, T, size, N).swapaxes(1, 2)
            for key, values in _sieve_evidence(panels).items():
                strongest[key] = np.maximum(strongest[key], values.max(axis=0))
    rejects = {key: evidence[key] > strongest[key] for key in evidence}
    return out | {f"bootstrap {key}": (evidence[key], rejects[key]) for key in evidence}


def _stationarity_tests(rng: np.random.Generator, y: Array, is_null: bool) -> Outcomes:
    bandwidths = {"Hadri, no lags": 0, "Hadri, Bartlett": long_bandwidth(y.shape[-2])}
    hadri = {
        k: classical.hadri_statistic(classical.unit_hadri(y, "c", b), "c")
        for k, b in bandwidths.items()
    }
    values = hadri | harris_leybourne_mccabe.statistics(y, "differences")
    return {key: _normal(z) for key, z in values.items() if key != "factors"}


def _cointegration_tests(
    rng: np.random.Generator, data: tuple[Array, Array], is_null: bool
) -> Outcomes:
    y, x = data
    size, T, N = y.shape
    sums = westerlund.unit_sums(y, x)
    fit = dickey_fuller(sums.residuals, "n", _LAGS)
    raw = pedroni.semiparametric_statistics(sums) | pedroni.parametric_statistics(sums, fit)
    values = pedroni.standardise(raw, N, pedroni_moments("c", 1))
    out = {key: _normal(z if key == "Zv_panel" else -z) for key, z in values.items()}
    contrast = dh.durbin_hausman_statistics(
        dh.differenced_residuals(y, [x]), FactorRule(5), short_bandwidth(T)
    )
    for key, z in contrast.statistics.items():
        critical = [_durbin_hausman_critical(T, N, int(k))[key] for k in contrast.factor_count]
        out |= {key: _normal(z), f"{key}, simulated": (z, z > critical)}
    length, shares = bootstrap.block_length_rule(T), {}
    if is_null:
        shares = diiorio_fachin.pvalues(rng, y, x, 99, length, lags=_LAGS.lags, shocks="centred")
    for key, value in bootstrap.summarise(fit.t_ratio).items():
        out[f"bootstrap {key}"] = (-value, shares.get(("t_ratio", key), np.ones(size)) < 0.05)
    return out


_TESTS: dict[str, Callable[..., Outcomes]] = {
    "unit root": _unit_root_tests,
    "stationarity": _stationarity_tests,
    "cointegration": _cointegration_tests,
}


def experiment(
    rng: np.random.Generator, size: int, null: str, process: str, T: int, N: int
) -> Draws:
    """Each test's decision under the null, and its evidence under the null and the alternative."""
    out: Draws = {}
    *roots, share = _ROOTS[null]
    seeds = rng.integers(2**63, size=2)

    def panels(seed: int, rho: float) -> Array:
        return PROCESSES[null][process](np.random.default_rng(seed), size, N, T, rho)

    under_null, under_alternative = map(panels, seeds, roots)
    if share < 1:
        # The same shocks and parameters, with the other units back at the null's root.
        changed = round(share * N)
        under_alternative[..., changed:] = panels(seeds[1], roots[0])[..., changed:]
    for is_null, data in ((True, under_null), (False, under_alternative)):
        outcomes = _TESTS[null](rng, data, is_null)
        for test, (evidence, rejects) in outcomes.items():
            out |= (
                {(test, "null"): evidence, (test, "rejects"): rejects}
                if is_null
                else {(test, "alternative"): evidence}
            )
    return out


def rates(study: Study) -> pd.DataFrame:
    """Size and size-adjusted power, a row for each design and test."""
    return pd.DataFrame(
        design
        | {"test": test, "size": draws[test, "rejects"].mean()}
        | {
            "power": size_adjusted_power(
                draws[test, "null"], draws[test, "alternative"], tail="right"
            ).rate
        }
        for design, draws in study
        for test in draws.columns.unique(0)
    )
