"""Westerlund beyond Tables 1 to 3: the moments, Remark 3, corrected size, and Tables 4 to 8."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.integrate import quad

from .._methods.cointegrating_slopes import cointegrating_slopes
from .._methods.pedroni import pedroni_statistics
from .._methods.result import Result, share_as_extreme
from .._methods.simulated import joined_draws, judged
from .._numerics import pedroni
from .._numerics.arrays import Array, difference, dot, normals
from .._numerics.dickey_fuller import LagRule, dickey_fuller
from .._numerics.importing import imported
from .._numerics.long_run_variance import short_bandwidth
from .._numerics.look_alikes import fit_look_alike
from .._numerics.recursions import autoregress, cumulate, vector_autoregress
from .._numerics.regression import levels_residuals
from .._numerics.sieve_bootstrap import BURN_IN, fit_sieve, sieve_draws
from .._numerics.slopes import Estimator, poolability, slope_statistics, unit_slopes
from .._panels.checked import check_panel
from .._panels.errors import PanelError
from .._simulation.study import Study
from ._batches import Draws, in_batches, keyed
from .diiorio_fachin import pvalues
from .tables import _spread, empirical, side_by_side
from .westerlund import (
    CRITICAL,
    Shocks,
    durbin_hausman_draws,
    durbin_hausman_fit,
    gaussian_reference,
    generate,
)
from .westerlund_program import pedroni_by_variant, rejecting_on_the_right

if TYPE_CHECKING:  # workers need no plotting
    from .page import Page

__all__ = [
    "Calibration",
    "calibrate",
    "calibrated_experiment",
    "calibrated_studies",
    "calibrated_table",
    "corrected_size_experiment",
    "exact_moments",
    "fisher_layouts",
    "fisher_sample",
    "fisher_table",
    "in_words",
    "long_run_correlations",
    "moments_experiment",
    "paper_slopes",
    "pedroni_size_experiment",
    "placebo_experiment",
    "regressors_experiment",
    "slopes_table",
]

ESTIMATORS = ("OLS", "DOLS", "FMOLS")
NAMES = {
    "DH_g": "DH group mean",
    "DH_p": "DH pooled",
    "Zt_group": "Pedroni's group t",
    "Zrho_group": "Pedroni's group coefficient",
    "Zt_panel": "Pedroni's panel t",
    "Zrho_panel": "Pedroni's panel coefficient",
    "Zv_panel": "Pedroni's panel variance ratio",
    "DFGLS": "DF-GLS",
    "Pu": "variance ratio",
    "interest": "interest rate",
}
_QUANTITIES = {"value": "estimate", "rmse": "r.m.s. error", "mean_t": "mean t-ratio"}
# The published Table 7 seems to have these two rows the wrong way round.
_EXCHANGED = {"Panel within": "Panel between", "Panel between": "Panel within"}
# Of Tables 4 to 8: what divides each into parts, and the labels of a part's rows and columns.
_LAYOUTS = {
    4: ("series", ["country"], ["test", "quantity"]),
    5: ("table", ["slope", "test"], ["quantity"]),
    6: ("table", ["test"], ["series", "quantity"]),
    7: ("estimator", ["unit"], ["quantity"]),
    8: ("estimator", ["unit"], ["quantity"]),
}


def moments_experiment(rng: np.random.Generator, size: int, T: int) -> Draws:
    """C, the integral of a squared Brownian motion, and B = 1 / C."""
    walks = cumulate(normals(rng, 1, T, size)[0])
    integral = dot(walks, walks) / T**2
    return {"B": 1 / integral, "C": integral}


def exact_moments() -> dict[str, float]:
    """From the Laplace transform E exp(-sC) = cosh(sqrt(2s))^(-1/2), with s = u^2 / 2."""
    first = quad(lambda u: u / np.sqrt(np.cosh(u)), 0, 200)[0]
    second = quad(lambda u: u**3 / 2 / np.sqrt(np.cosh(u)), 0, 200)[0]
    return {"E(B)": first, "var(B)": second - first**2, "E(C)": 1 / 2, "var(C)": 1 / 3}


def corrected_size_experiment(rng: np.random.Generator, size: int, T: int, N: int) -> Draws:
    """Normal statistics and simulated p-values under the null, by (case, regressor's root).

    The reference draws are 199 Gaussian panels. They depend on the data only through the number
    of factors, so one set serves the whole chunk for each number chosen.
    """
    reference: dict[int, dict[str, Array]] = {}
    out: Draws = {}
    for case, delta in itertools.product((1, 2, 3), (1, 0.9, 0.5)):
        y, x = generate(rng, size, N, T, case=case, delta=delta)
        fit = durbin_hausman_fit(y, [x])
        counts = [k for k in np.unique(fit.factor_count) if k not in reference]
        reference |= {k: gaussian_reference(rng, 199, T, N, k) for k in counts}
        for test, values in fit.statistics.items():
            beyond = [
                (reference[k][test] >= z).sum()
                for k, z in zip(fit.factor_count, values, strict=True)
            ]
            out[case, delta, test, "normal"] = values > CRITICAL
            out[case, delta, test, "simulated"] = (1 + np.array(beyond)) / 200 <= 0.05
    return out


def pedroni_size_experiment(
    rng: np.random.Generator, size: int, T: int, N: int, regressors: int, trend: str
) -> Draws:
    """All seven statistics on independent random walks, signed to reject on the right."""

    def evaluate(batch: int) -> dict[str, Array]:
        y, *x = (cumulate(normals(rng, batch, T, N)) for _ in range(regressors + 1))
        sums = pedroni.unit_sums(y, x, trend, short_bandwidth(T))
        fit = dickey_fuller(sums.residuals, "n", LagRule(0))
        return rejecting_on_the_right(pedroni_statistics(sums, fit, trend, regressors))

    return in_batches(evaluate, size, T * N)


def regressors_experiment(
    rng: np.random.Generator, size: int, T: int, N: int, rho: float, counts: tuple[int, ...]
) -> Draws:
    """Remark 3, in Case 1 of the stated design, by (regressors, the error's root, test).

    The further regressors are independent random walks, each with a slope of one.
    """
    bandwidth = short_bandwidth(T)

    def evaluate(batch: int) -> Draws:
        shocks = Shocks(rng, batch, N, T, 50)
        out: Draws = {}
        more = [cumulate(normals(rng, batch, T, N)) for _ in range(max(counts) - 1)]
        for root in (1, rho):
            single, first = shocks.panel(1, root, 1, 50)
            for count in counts:
                y, x = single + sum(more[: count - 1]), [first, *more[: count - 1]]
                fit = durbin_hausman_fit(y, x, pooled=False)
                sums = pedroni.unweighted(pedroni.unit_sums(y, x, "c", bandwidth))
                rivals = rejecting_on_the_right(pedroni_statistics(sums, regressors=count))
                out |= keyed((count, root), fit.statistics | rivals)
        return out

    return in_batches(evaluate, size, T * N)


def fisher_sample(data: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Interest rates and inflation of the complete countries, with Belgium's rate for Luxembourg.

    The two shared a currency, and the paper's Table 4 has the same results for their rates.
    """
    y, x = (data[column].unstack("unit") for column in ("rate", "inflation"))
    if "Luxembourg" in y:
        y["Luxembourg"] = y["Belgium"]
    y = y.dropna(axis=1)
    return y, x[y.columns]


def placebo_experiment(
    y: Array,
    x: Array,
    rng: np.random.Generator,
    size: int,
    anchor: Array | float = 0.0,
    shuffle: bool = True,
) -> Draws:
    """Decisions at 5% on the real `x`, when `y` is `anchor` plus a random walk.

    The walk's steps are the changes in y - anchor in random order. That keeps their drift and
    cross-correlation, and rules out cointegration. Without `shuffle` the walks are those of
    :func:`panelroots.placebo`, which keep the path of the variance too.
    """
    if shuffle:
        changes = difference(y - anchor)
        walks = anchor + cumulate(changes[rng.integers(len(changes), size=(size, len(y)))])
    else:
        model = fit_look_alike(y - anchor, [])
        walks = anchor + np.stack([model.draw(rng) for _ in range(size)])
    real = np.broadcast_to(x, walks.shape)
    evidence = pedroni_by_variant(walks, real)("unweighted")
    evidence |= durbin_hausman_draws(walks, real)
    evidence |= {f"{k}, slope 1": z for k, z in durbin_hausman_draws(walks, real, 1).items()}
    out: Draws = {test: z > CRITICAL for test, z in evidence.items()}
    for lags in (0, 4):
        shares = pvalues(rng, walks, real, 99, len(y) / 10, lags=lags, shocks="centred")
        out[f"bootstrap mean, {lags} lags"] = shares["t_ratio", "mean"] < 0.05
    return out


def long_run_correlations(residuals: pd.DataFrame) -> pd.DataFrame:
    """Correlations from the Bartlett long-run covariance matrix of the columns."""
    kernel = imported("arch.covariance.kernel").Bartlett
    covariance = kernel(residuals, bandwidth=short_bandwidth(len(residuals))).cov.long_run
    deviations = np.sqrt(np.diag(covariance))
    return covariance / np.outer(deviations, deviations)


class Calibration(NamedTuple):
    """Each unit's error root, and the VAR(1) of its innovation and the regressor's change."""

    units: tuple
    T: int
    root: Array
    coefficients: Array
    cholesky: Array


def calibrate(y: pd.DataFrame, x: pd.DataFrame, *, through_root: bool = True) -> Calibration:
    """Without `through_root`, the VAR is of the regression error itself."""
    panel = check_panel(y, x, sample="complete")
    errors = levels_residuals(panel.y, panel.x, "c")
    root = through_root * dot(errors[1:], errors[:-1]) / dot(errors[:-1], errors[:-1])
    sieve = fit_sieve(
        [errors[1:] - root * errors[:-1], difference(panel.x[0])], np.ones(panel.N, int)
    )
    covariance = np.einsum("itn,jtn->nij", sieve.residuals, sieve.residuals) / (panel.T - 2)
    return Calibration(
        panel.sample.units, panel.T, root, sieve.coefficients, np.linalg.cholesky(covariance)
    )


def calibrated_experiment(calibration: Calibration, rng: np.random.Generator, size: int) -> Draws:
    """Each estimator's error and t-ratio for each unit, when the slope is one."""
    T, N = calibration.T, len(calibration.units)
    out: Draws = {}
    shocks = np.einsum(
        "nij,jbtn->ibtn", calibration.cholesky, rng.standard_normal((2, size, T + BURN_IN, N))
    )
    v, w = vector_autoregress(shocks, calibration.coefficients)
    x = cumulate(w)[:, BURN_IN:]
    y = x + autoregress(v, calibration.root)[:, BURN_IN:]
    for name in ESTIMATORS:
        fit = unit_slopes(y, [x], Estimator(name.lower(), short_bandwidth(T)))
        error = fit.slopes[..., 0] - 1
        for i, unit in enumerate(calibration.units):
            out |= keyed(
                (name, unit), {"error": error[:, i], "t": error[:, i] / fit.errors[:, i, 0]}
            )
    return out


def _refuse_explosive(model: Calibration) -> None:
    """Beyond this much growth, the simulated shocks would be lost in rounding."""
    roots = np.abs(model.root)
    if roots.max() > 1e12 ** (1 / (model.T + BURN_IN)):
        raise PanelError(
            f"The model fitted to {model.units[roots.argmax()]} for Table 8 is explosive, with a "
            f"root of {roots.max():.2f}. Leave that unit out, or take logs."
        )


def calibrated_studies(page: "Page", y: pd.DataFrame, x: pd.DataFrame) -> dict[str, Study]:
    """Table 8's simulation, from a VAR of the error's "innovation" and of the "error" itself."""
    studies = {}
    for name in ("innovation", "error"):
        model = calibrate(y, x, through_root=name == "innovation")
        _refuse_explosive(model)
        experiment = partial(calibrated_experiment, model)
        studies[name] = page.simulate(f"Table 8, {name}", experiment, {}, 1000)
    return studies


def calibrated_table(study: Study) -> pd.DataFrame:
    """Table 8, in the layout of the published file."""
    draws = study.draws()
    error, t = (draws.xs(name, axis=1, level=2) for name in ("error", "t"))
    columns = {
        "rmse": (error**2).mean() ** 0.5,
        "bias": error.mean(),
        "size": (t.abs() > 1.96).mean(),
        "mean_t": t.mean(),
    }
    units = pd.DataFrame(columns).rename_axis(["estimator", "unit"]).reset_index()
    summaries = {"Average": "mean", "Minimum": "min", "Maximum": "max"}
    by_estimator = units.drop(columns="unit").groupby("estimator", as_index=False)
    return pd.concat(
        [units, *(by_estimator.agg(how).assign(unit=name) for name, how in summaries.items())]
    )


def paper_slopes(y: pd.DataFrame, x: pd.DataFrame, method: str, draws: int, seed: int) -> Result:
    """`cointegrating_slopes` against one, with the p-values and intervals of the paper's bootstrap.

    That fits a VAR to each unit's OLS residuals and changes in x, and resamples whole periods.
    """
    result = cointegrating_slopes(y, x, method=method, slope=1, draws=0)
    panel, units = check_panel(y, x, sample="strict"), result.units
    order, changes = min(short_bandwidth(panel.T), panel.T // 12), difference(panel.x[0])
    errors = levels_residuals(panel.y, panel.x, "c")[1:]
    sieve = fit_sieve([errors, changes], np.full(panel.N, order))
    estimator, drift = Estimator(method, short_bandwidth(panel.T)), changes.mean(axis=0)
    batches = sieve_draws(np.random.default_rng(seed), sieve, panel.T, draws)
    fits = (unit_slopes(u, [cumulate(dx + drift)], estimator) for u, dx in batches)
    null = joined_draws(
        slope_statistics(fit, np.zeros(1)) | {"poolability": poolability(fit)} for fit in fits
    )
    t_ratios = null["units"][..., 0]
    units["pvalue"] = share_as_extreme(units["t"].to_numpy(), t_ratios, "two-sided")
    for end, share in {"lower": 0.975, "upper": 0.025}.items():
        units[end] = units["slope"] - np.quantile(t_ratios, share, axis=0) * units["se"]
    statistics = judged(dict(result), {key: drawn.ravel() for key, drawn in null.items()})
    return replace(result, _statistics=statistics, _units=units)


def slopes_table(results: Mapping[str, Result]) -> pd.DataFrame:
    """Table 7, in the layout of the published file, from each estimator's bootstrapped result."""
    labels = {
        "within": "Panel within",
        "between": "Panel between",
        "poolability": "Wald poolability test",
    }
    rows = []
    for estimator, result in results.items():
        for unit in result.units.itertuples():
            rows.append((unit.Index, estimator, unit.slope, unit.asymptotic_pvalue, unit.pvalue))
        for key, test in result.items():
            value = test.statistic if test.estimate is None else test.estimate
            rows.append((labels[key], estimator, value, test.asymptotic_pvalue, test.pvalue))
    return pd.DataFrame(
        rows, columns=["unit", "estimator", "value", "pvalue_asymptotic", "pvalue_bootstrap"]
    )


def fisher_table(number: int, results: Any, *, published: bool = True) -> pd.DataFrame:
    """One of Tables 4 to 8, a row a number, with or without the `published` ones beside ours.

    `results` are by series for Tables 4 and 6, by slope (and "Pedroni") for Table 5, and by
    estimator for Table 7. For Table 8 they are one of `calibrated_studies`.
    """
    quantities: dict[str, str | None] = {"statistic": "pvalue", "pvalue": "pvalue"}
    if number == 4:
        ours = pd.concat({name: block.stack(0) for name, block in results.items()})
        ours = ours.rename_axis(["series", "country", "test"]).reset_index()
    elif number in (5, 6):
        frames = {name: result.to_frame() for name, result in results.items()}
        ours = pd.concat(frames, names=["slope" if number == 5 else "series"]).reset_index()
        ours = ours[~ours["test"].str.startswith("ADF")].replace({"Pedroni": "estimated"})
    elif number == 7:
        ours = slopes_table(results).replace({"unit": _EXCHANGED} if published else {})
        quantities = {"value": None} | {p: p for p in ("pvalue_asymptotic", "pvalue_bootstrap")}
    else:
        ours = calibrated_table(results)
        quantities = dict.fromkeys(["rmse", "bias", "size", "mean_t"])
    if published:
        return empirical(f"westerlund_table{number}", ours, quantities)
    labels = [name for name in ours if name not in quantities]
    rows = ours.melt(labels, list(quantities), "quantity", "replicated")
    return rows.assign(table=f"westerlund_table{number}")


def fisher_layouts(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The parts of a `fisher_table`, laid out as in the paper."""
    by, index, columns = _LAYOUTS[int(rows["table"].iloc[0][-1])]
    rows, layouts = rows.replace({"quantity": _QUANTITIES}), {}
    for name, part in rows.groupby(by, sort=False):
        if "published" in part:
            relabelled = {a: f"{b} (labelled {a[6:]})" for a, b in _EXCHANGED.items()}
            layout = side_by_side(part.replace({"unit": relabelled}), index, columns, 3)
        else:
            layout = _spread(part.assign(pair=part["replicated"]), index, columns)
        layouts[str(name)] = in_words(layout)
    return layouts


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    """A table with its tests and series named in words."""
    table = table.rename(index=NAMES, columns=NAMES)
    return table.rename_axis(columns=[None] * table.columns.nlevels)
