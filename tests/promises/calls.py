"""Calls of the public functions, and their results cut down to a few numbers each.

A release's fixture keeps its own copy of the calls, so add to these freely.
"""

import dataclasses
import warnings
import zlib
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import panelroots as pr
from promises.surface import public_modules

INPUTS = Path(__file__).parents[1] / "fixtures" / "inputs"
CALLS = """
pr.load_panel("parity")
pr.load_panel("parity", start="1980Q1", end="1989Q4")
pr.read_panel(inputs / "clean.csv")
pr.read_panel(inputs / "clean.csv", unit="country", time="year", variables=["rate"])
pr.read_panel(inputs / "european_spreadsheet.csv")
pr.read_panel(inputs / "late_start.csv")
pr.read_panel(inputs / "shuffled_rows.csv")
pr.read_panel(inputs / "years_in_columns.csv")
pr.pooled_unit_root(y)
pr.pooled_unit_root(y.to_numpy(), trend="ct", lags=2)
pr.pooled_unit_root(ragged, trend="n", lags="aic", sample="common")
pr.im_pesaran_shin(y)
pr.im_pesaran_shin(ragged, trend="ct", lags="t-stat", max_lags=4, sample="complete")
pr.levin_lin_chu(y)
pr.levin_lin_chu(y, trend="ct", lags=1, long_run="null")
pr.maddala_wu(y)
pr.hadri(y)
pr.hadri(y, trend="ct", lags=4)
pr.cips(y, draws=99)
pr.cips(y, trend="ct", lags=1, draws=99, seed=3)
pr.cross_dependence(y)
pr.cross_dependence(y, trend="ct", lags=2)
pr.variance_profile(y)
pr.unit_root_by_unit(y)
pr.bootstrap_unit_root(y, draws=99, seed=1)
pr.bootstrap_unit_root(y, trend="ct", lags=1, draws=99, seed=1)
pr.panel_stationarity(y)
pr.panel_stationarity(y, trend="ct", n_factors=1, standardize=True, bias_correction=False)
pr.panel_stationarity(y, criterion="levels", lag=12, bandwidth=6, window="parzen")
pr.panel_stationarity(y, deterministic=pr.restricted_trend(y).regressor, n_factors=0)
pr.restricted_trend(y)
pr.durbin_hausman(y, x)
pr.durbin_hausman(y, x, slope=1, n_factors=2, variances="unit", bandwidth="auto")
pr.durbin_hausman(y, x, leads=1, lags=1, draws=39, seed=1)
pr.pedroni(y, x)
pr.pedroni(y, [x, z], trend="ct", lags=1, time_effects=True, weighted=False)
pr.cointegration_by_unit(y, x)
pr.bootstrap_cointegration(y, x, draws=99, seed=1)
pr.bootstrap_cointegration(y, x, lags=1, block_length=8, centre=False, extremes=True, seed=1)
pr.cointegrating_slopes(y, x)
pr.cointegrating_slopes(y, x, method="ols", slope=0)
pr.cointegrating_slopes(y, x, method="dols", draws=39, seed=1)
pr.cointegration_decision(y, x, draws=39, seed=1)
pr.rejection_rate(rng.normal(size=500), critical=-1.645, tail="left")
pr.size_adjusted_power(rng.normal(size=500), rng.normal(1, size=500), tail="right")
pr.simulate(means, {"n": [5, 20], "mean": [0, 0.5]}, replications=250, seed=1, **alone)
pr.simulate(means, {"n": 5, "mean": [0, 1]}, replications=90, seed=2, name="a", chunk=7, **alone)\
.size_and_power(null={"mean": 0}, critical=1.645, tail="right")
contest.familiar_tests(y.to_numpy()[None], 1)
diiorio_fachin.generate(rng, 3, 5, 20)
diiorio_fachin.pvalues(rng, *diiorio_fachin.generate(rng, 3, 5, 20), 39, 4)
diiorio_fachin.with_zero_row(y.to_numpy())
diiorio_fachin_studies.resampled_rows(rng, 30, 4)
figures.years(y.index)
harris_leybourne_mccabe.generate(rng, 3, 10, 30, harris_leybourne_mccabe.Process(2, "0.4", "U"))
harris_leybourne_mccabe.statistics(y.join(x.add_suffix('x')).to_numpy()[None])
herwartz_siedenburg.generate(rng, 3, 10, 30, 0.9, "early_negative", "sar", 3)
herwartz_siedenburg.limits(0.2, 1 / 3)
scorecard.published("westerlund_table1")
westerlund.generate(rng, 3, 10, 30, 0.9, 2)
westerlund.durbin_hausman_draws(*westerlund.generate(rng, 3, 10, 100))
westerlund_studies.calibrate(y, x)
westerlund_studies.exact_moments()
westerlund_studies.long_run_correlations(y - x)
""".strip().splitlines()
ARCHIVE_CALLS = """
pr.load_panel("fisher_oecd")
pr.load_panel("fisher_monthly")
pr.load_panel("fisher_nine")
pr.load_panel("ppp_monthly")
harris_leybourne_mccabe.imf_prices()
""".strip().splitlines()


def means(rng, size, n, mean):
    return {"t": np.sqrt(n) * rng.normal(mean, size=(size, n)).mean(axis=1)}


@cache
def _names():
    parity = pr.load_panel("parity")
    columns = "log_exchange_rate", "log_relative_prices", "rate"
    y, x, z = (parity[name].unstack("unit").iloc[1:, :6] for name in columns)
    ragged = y.copy()
    ragged.iloc[:8, 0] = np.nan
    names = {module.__name__.rpartition(".")[2]: module for module in public_modules()}
    names |= {"pr": pr, "y": y, "x": x, "z": z, "ragged": ragged, "inputs": INPUTS}
    return names | {"means": means, "alone": {"workers": 1, "progress": False}}


def evaluate(call):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return eval(call, _names() | {"rng": np.random.default_rng(1)})


def outline(value):
    """`value` as JSON, without its prose."""
    if isinstance(value, pr.Result):
        parts = {name: getattr(value, name) for name in ("settings", "sample", "units", "series")}
        return outline(parts | {"statistics": dict(value)})
    if isinstance(value, pr.Study):
        return outline({str(design): draws for design, draws in value})
    if isinstance(value, pr.Sample):
        names = "units", "periods", "dropped_units", "dropped_periods"
        return {name: _fingerprint(pd.Index(getattr(value, name), dtype=object)) for name in names}
    if dataclasses.is_dataclass(value):
        return outline({f.name: getattr(value, f.name) for f in dataclasses.fields(value)})
    if isinstance(value, pd.DataFrame):
        return outline({"index": value.index, "columns": dict(value.items())})
    if isinstance(value, Mapping):
        return {str(key): outline(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | pd.Series | pd.Index):
        return _fingerprint(value)
    if isinstance(value, tuple | list):
        return [outline(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return value if isinstance(value, str | int | float | None) else str(value)


def _fingerprint(values):
    """The shape, then sums that any value or its place would change, or a checksum of labels."""
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        labels = (map(str, item) if isinstance(item, tuple) else [str(item)] for item in array.flat)
        return [*array.shape, zlib.crc32("\n".join(map(",".join, labels)).encode())]
    flat = np.nan_to_num(array.astype(float).ravel(), nan=-99)
    weights = 2 + np.cos(np.arange(flat.size))
    return [*array.shape, *(float(f"{total:.10g}") for total in (flat @ weights, flat @ flat))]
