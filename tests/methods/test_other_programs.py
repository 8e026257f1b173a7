"""Against the printed output of Stata, RATS, gretl and R: equal, or equal under stated conventions.

Parity is bundled. The other data may not be redistributed; without them their tests are skipped.
"""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import panelroots as pr
from oracles import cointegration, programs
from panelroots._datasets import archive
from panelroots._numerics import pedroni
from panelroots._numerics.common_effects import dispersion_statistics
from panelroots._numerics.slopes import Estimator, UnitSlopes, unit_slopes
from panelroots._numerics.variance_ratio import standardise_means
from panelroots._panels.shipped import data_path, limit_moments
from panelroots.replication.other_programs import pedroni_panel

FOLDER = Path(__file__).parents[3] / "shared" / "reference" / "programs"
VALUES = pd.read_csv(data_path("reference/other_programs.csv"), dtype=str)
OWN = {"sample": "available", "draws": 0}


@cache
def tables(dataset):
    if dataset.startswith("parity"):
        data = pd.read_csv(data_path("bundled/parity.csv"), index_col=["country", "period"])
        y, x = (data[name].unstack(0) for name in ("ls", "ld"))
        k, t = np.arange(17), np.arange(1, 105)[:, None]
        kept = (t > 2 * k) & (t <= 104 - 3 * (k % 4)) | (dataset == "parity")
        return {"y": y.where(kept), "x": x.where(kept), "q": (y - x).where(kept)}
    if dataset == "pedroni_ppp":
        if archive.missing_for():
            pytest.skip("needs the archive: run `panelroots data fetch`")
        return dict(zip("yx", pedroni_panel(), strict=True))
    if not FOLDER.is_dir():
        pytest.skip("these files may not be redistributed")
    data = pd.read_csv(FOLDER / f"{dataset}.csv", index_col=[0, 1])
    return {name: data[name].unstack(0).sort_index().rename_axis("time") for name in data}


class Run:
    """One command, its data and what it printed."""

    def __init__(self, rows):
        self.dataset, self.variables, self.program, self.call = rows.iloc[0, :4]
        self.printed = dict(zip(rows["statistic"], rows["value"], strict=True))
        self.trend = "ct" if self.has("trend|--ct") else "n" if self.has("noconstant") else "c"

    def has(self, pattern):
        return bool(re.search(pattern, self.call))

    def number(self, pattern, default):
        return int(found[1]) if (found := re.search(pattern, self.call)) else default

    def data(self, *names):
        panels = []
        for name in names or self.variables.split():
            panel = tables(self.dataset)[name.removeprefix("d.")]
            panel = panel.diff().iloc[1:] if name.startswith("d.") else panel
            demean = self.has(r" demean|tdum|time dummies")
            panels.append(panel.sub(panel.mean(axis=1), axis=0) if demean else panel)
        return panels

    def check(self, ours, tolerance=1e-6):
        """Each printed value, to its last digit or to the precision of stored data."""
        for name, text in self.printed.items():
            half_digit = 0.5 * 10.0 ** -max(len(text.partition(".")[2]), 2)
            reach = max(half_digit, tolerance * max(1, abs(float(text))))
            assert ours[name] == pytest.approx(float(text), abs=reach), name


def runs(pattern):
    groups = VALUES[VALUES["call"].str.contains(pattern)].groupby(["dataset", "call"], sort=False)
    cases = [pytest.param(Run(rows), id=" ".join(key)) for key, rows in groups]
    assert cases
    return pytest.mark.parametrize("run", cases)


def statistics(result):
    return {key: value.statistic for key, value in result.items()}


@runs("xtunitroot breitung")
def test_breitung(run):
    options = {"trend": run.trend, "lags": run.number(r"lags\((\d)", 0), "draws": 0}
    plain, robust = (
        pr.breitung(*run.data(), robust=r, **options)["Breitung"] for r in (False, True)
    )
    run.check({"lambda": plain.statistic, "lambda_robust": robust.statistic})


@runs("xtunitroot ht")
def test_harris_tzavalis(run):
    options = {} if run.has("altt") else {"periods": "sample"}
    ours = pr.harris_tzavalis(*run.data(), trend=run.trend, draws=0, **options)["HT"]
    run.check({"rho": ours.raw, "z": ours.statistic})


@runs("xtunitroot fisher")
def test_choi_against_stata(run):
    options = {"trend": run.trend, "lags": 1, "draws": 0}
    fisher = pr.maddala_wu(*run.data(), **options)["MW"].statistic
    ours, N = statistics(pr.choi(*run.data(), **options)), run.data()[0].shape[1]
    run.check(ours | {"P": fisher, "L": ours["L"] * np.sqrt((5 * N + 3) / (5 * N + 4))})


@runs('"Pm"|invnormal|logit')
def test_choi_against_plm(run):
    key = "Pm" if run.has("Pm") else "Z" if run.has("invnormal") else "L"
    run.check({"statistic": pr.choi(*run.data("q"), trend=run.trend, lags=2, **OWN)[key].statistic})


@runs("^adf")
def test_gretl_has_our_ips_and_other_pvalues(run):
    tests = pr.im_pesaran_shin, pr.maddala_wu, pr.choi
    ips, fisher, choi = (
        statistics(f(*run.data("q"), trend=run.trend, lags=2, **OWN)) for f in tests
    )
    assert ips["IPS"] == pytest.approx(float(run.printed["Wtbar"]), abs=5e-6)
    run.check({"Wtbar": ips["IPS"], "P": fisher["MW"], **choi}, 0.007)


@runs("xtcointtest kao")
def test_kao(run):
    y, *x = run.data()
    options = {"lags": 2} if run.has("lags") else {"bandwidth": 3} if run.has("kernel") else {}
    ours = statistics(pr.kao(y, x, shocks="residuals", draws=0, **{"bandwidth": "auto"} | options))
    run.check(ours | {"DF*_rho": ours["DF_rho_star"], "DF*_t": ours["DF_t_star"]})


@runs("xtcointtest westerlund")
def test_variance_ratio(run):
    y, *x = run.data()
    key = "VR_panel" if run.has("allpanels") else "VR_group"
    result = pr.variance_ratio(y, x, trend=run.trend, **OWN)
    ours = result[key]
    kept = [panel[list(result.sample.units)] for panel in (y, *x)]
    expected = programs.variance_ratios(kept[0], kept[1:], run.trend, False)
    assert ours.raw == pytest.approx(expected[key])
    raw, moments = programs.variance_ratios(y, x, run.trend, True), (run.trend, len(x))
    z = standardise_means(raw, y.shape[1], limit_moments("variance_ratio", *moments))[key]
    run.check({"VR_z": z if "unbalanced" in run.dataset else ours.statistic}, 1e-5)


@runs("xtwest")
def test_error_correction(run):
    result = pr.error_correction(*run.data(), trend="n", lags=(0, 2), draws=0)
    ours = {key: value.raw for key, value in result.items()}
    ours |= {f"z_{key}": z for key, z in statistics(result).items()}
    run.check(ours | {"mean_lag": result.units["lags"].mean()})


@runs("xthst")
def test_slope_homogeneity(run):
    y, *x = run.data()
    if "unbalanced" in run.dataset:
        # xthst reads across gaps and keeps the shortest units, so it gets the numerics directly.
        units = [
            [s[:, None] for s in unit] for unit in zip(*map(programs.columns, [y, *x]), strict=True)
        ]
        fits = [unit_slopes(unit[0], unit[1:], Estimator("ols", 0))[:3] for unit in units]
        fit = UnitSlopes(*map(np.concatenate, zip(*fits, strict=True)), 0)
        return run.check(dispersion_statistics(fit, y.count().to_numpy(), 1))
    options = {"controls": run.data("w") if run.has("partial") else None}
    options["common_effects"] = run.has("crosssectional")
    return run.check(statistics(pr.slope_homogeneity(y, x, draws=0, **options)))


@runs("xtdcce2|pcce")
def test_common_correlated_effects(run):
    data = run.data("y", "x") if run.has("pcce") else run.data()
    means = "plain" if "unbalanced" in run.dataset else "chained"
    result = pr.cointegrating_slopes(*data, method="cce", means=means, **OWN)
    ours = result["within" if run.has('model="p"') else "between"]
    # For the pooled slope, plm mixes the shortest span with the mean one.
    lengths = data[0].count()
    se = ours.se * (lengths.mean() / lengths.min() if run.has('model="p"') else 1)
    run.check({"slope": ours.estimate, "CCEMG_slope": ours.estimate, "se": se})


@runs("panic04")
def test_panic_but_for_the_degrees_of_freedom(run):
    result = pr.panic(*run.data("q"), n_factors=1, lags=2, draws=0)
    units = result.units["ADF"] * np.sqrt(100 / 97)
    for unit, t in units.items():
        assert t == pytest.approx(float(run.printed[f"ADF_e:{unit}"]))
    factor = result["factor"].statistic * np.sqrt(100 / 96)
    assert factor == pytest.approx(float(run.printed["ADF_factor"]))
    # Its p-values are the nearest rows of a table.
    assert result["idiosyncratic"].statistic == pytest.approx(float(run.printed["Pe"]), abs=0.15)


@runs("pescadf")
def test_cips_is_not_truncated(run):
    result = pr.cips(*run.data(), trend=run.trend, lags=run.number(r"lags\((\d)", 0), draws=19)
    limits = {"c": (-6.19, 2.61), "ct": (-6.42, 1.70)}[run.trend]
    run.check({"tbar": result.units["CADF"].clip(*(() if run.has("trunoff") else limits)).mean()})


@runs("xtcse2")
def test_cross_dependence(run):
    pairs = zip(run.variables.split(), run.data(), strict=True)
    run.check({f"CD:{name}": pr.cross_dependence(y, lags=0)["CD"].statistic for name, y in pairs})


@runs("xtunitroot ips")
def test_im_pesaran_shin_reads_its_table_at_another_length(run):
    lags = {"lags": "aic", "max_lags": 3} if run.has("aic") else {"lags": run.number(r"\((\d)", 0)}
    (y,) = run.data()
    result = pr.im_pesaran_shin(y, trend=run.trend, **lags, **OWN)
    ours, stata = (programs.im_pesaran_shin(y, run.trend, result.units["lags"], s) for s in (0, 1))
    assert result["IPS"].statistic == pytest.approx(ours)
    run.check({"Wtbar": stata, "tbar": result.units["ADF"].mean()})


@runs("xtunitroot llc|levinlin")
def test_levin_lin_chu_differs_in_divisors_and_rounding(run):
    (y,) = run.data("q" if run.dataset == "parity" else "y")
    lags = {"lags": "aic", "max_lags": 3} if run.has("aic") else {"lags": run.number(r"(\d)", 0)}
    result = pr.levin_lin_chu(y, trend=run.trend, long_run="plm", draws=0, **lags)
    arguments = y.to_numpy(), run.trend, result.units["lags"]
    assert result["LLC"].statistic == pytest.approx(programs.levin_lin_chu(*arguments, "plm")[1])
    t, adjusted = programs.levin_lin_chu(*arguments, "gretl" if run.has("^lev") else "stata")
    run.check({"t": t, "t_star": adjusted, "statistic": result["LLC"].statistic})


@runs("xtunitroot hadri")
def test_hadri_is_statas_robust_version(run):
    y, bandwidth = run.data()[0].to_numpy(), run.number(r"bartlett (\d)", 0)
    ours = pr.hadri(y, lags=bandwidth, draws=0)["Hadri"].statistic
    assert ours == pytest.approx(programs.hadri(y, bandwidth, pooled=False))
    run.check({"z": ours if run.has("robust") else programs.hadri(y, bandwidth, pooled=True)})


@runs("xtcointtest pedroni")
def test_pedroni_under_statas_conventions(run):
    """That the same loop gives our values without them is tested with the other formulae."""
    y, *x = (panel.to_numpy() for panel in run.data())
    raw = cointegration.pedroni(y, x, run.trend, 2, run.number(r"lags\((\d)", 1), stata=True)
    run.check(pedroni.standardise(raw, y.shape[1], limit_moments("pedroni", run.trend, len(x))))


def slopes_as_printed(units, labels):
    values = {f"{k}:{label}": v for k in units for label, v in zip(labels, units[k], strict=True)}
    mean = {"between_slope": units["slope"].mean(), "between_t": units["t"].sum() / 20**0.5}
    return values | mean


@runs("@panelfm")
def test_fully_modified_under_the_conventions_of_rats(run):
    (y, x), bandwidth = run.data("y", "x"), run.number(r"lags (\d)", 0)
    ours, rats = (programs.fully_modified(y.values, x.values, bandwidth, r) for r in (False, True))
    units = pr.cointegrating_slopes(y, x, slope=1, bandwidth=bandwidth, draws=0).units
    assert units[["slope", "t"]].to_numpy() == pytest.approx(ours.to_numpy())
    run.check(slopes_as_printed(rats, y.columns))


@runs("@paneldols|xtgmcoint")
def test_dynamic_ols(run):
    (y, x), p = run.data("y", "x"), run.number(r"lags[ (](\d)", 0)
    orders = {"lags": p, "leads": p, "bandwidth": p}
    result = pr.cointegrating_slopes(y, x, method="dols", slope=1, draws=0, **orders)
    units, n = result.units[["slope", "t"]], len(y) - 1 - 2 * p
    if run.has("pedroni2001"):
        units = units.assign(t=units["t"] * np.sqrt((n + 2 * p) / n))
    run.check(slopes_as_printed(units, y.columns))


def test_the_conventions_that_we_call_oversized_are():
    rng, rejected = np.random.default_rng(0), []
    short = np.where(np.arange(50)[:, None] >= np.arange(20) * 1.25, 1, np.nan)
    for y, x in rng.standard_normal((60, 2, 50, 20)).cumsum(axis=2):
        raw = programs.variance_ratios(y * short, [x * short], "c", stata=True)
        ratio = standardise_means(raw, 20, limit_moments("variance_ratio", "c", 1))["VR_group"]
        raw = cointegration.pedroni(y * short, [x * short], "c", 2, 1, stata=True)
        rho = pedroni.standardise(raw, 20, limit_moments("pedroni", "c", 1))["Zrho_group"]
        llc = programs.levin_lin_chu(y, "ct", np.zeros(20, dtype=int), "stata")[1]
        rejected.append(np.array([ratio, rho, llc]) < -1.645)
    assert (np.mean(rejected, axis=0) > 0.2).all()
