"""Bad data get a PanelError that names the unit and the period, from every public function."""

import inspect
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import panelroots as pr
from oracles.calls import EVERY, WITH_REGRESSORS, call
from oracles.samples import labelled, long, walks

T, N = 40, 4
Y, X = labelled(walks(1, T, N)), labelled(walks(2, T, N))
TIME = np.arange(T)
WHOLE_UNIT = "U2 from 1970 to 2009"


def with_entry(panel, value, year=1985):
    changed = panel.astype(object if isinstance(value, str) else float)
    changed.loc[year, "U2"] = value
    return changed


def with_unit(values):
    return lambda panel: panel.assign(U2=values)


FAULTS = {
    "duplicate": (lambda p: pd.concat([long(p), long(p)[[("U2", 1985)]]]), "2 rows for U2 in 1985"),
    "duplicate period": (lambda p: pd.concat([p, p.loc[[1985]]]), "two rows for 1985, in U0"),
    "gap": (lambda p: long(p).drop(("U2", 1985)), "gap: there is no row for U2 in 1985"),
    "missing": (lambda p: with_entry(p, np.nan), "missing value for U2 in 1985"),
    "nullable": (
        lambda p: long(with_entry(p, np.nan)).astype("Float64"),
        "missing value for U2 in 1985",
    ),
    "nullable wide": (
        lambda p: with_entry(p, np.nan).astype("Float64"),
        "missing value for U2 in 1985",
    ),
    "late start": (lambda p: with_entry(p, np.nan, 1970), '(?s)U2 runs from 1971.*sample="common"'),
    "infinite": (lambda p: with_entry(p, -np.inf), "infinite for U2 in 1985"),
    "overflowing": (lambda p: with_entry(p, 1e300), "too large.* for U2 in 1985"),
    "text": (lambda p: with_entry(p, "n/a"), "'n/a' for U2 in 1985"),
    "zero": (with_unit(0), f"{WHOLE_UNIT}.* constant"),
    "constant": (with_unit(TIME + 0.1 - TIME), f"{WHOLE_UNIT}.* constant"),
    "trend": (with_unit(1e6 + 0.1 * TIME), f"{WHOLE_UNIT}.* linear trend"),
    "single precision": (with_unit(np.float32(100 + 0.01 * TIME)), f"{WHOLE_UNIT}.* linear trend"),
    "quadratic": (with_unit(0.1 * TIME**2), f"{WHOLE_UNIT}.* exact formula"),
    "cubic": (with_unit(0.1 * TIME**3), f"{WHOLE_UNIT}.* exact formula"),
    "geometric": (with_unit(1.05**TIME), f"{WHOLE_UNIT}.* exact formula"),
    "seasonal": (with_unit(TIME % 4), f"{WHOLE_UNIT}.* exact formula"),
    "moves at the start": (with_unit(0.1 + (TIME > 1)), f"{WHOLE_UNIT}.* first or last"),
    "moves at the end": (with_unit(0.1 + (TIME == T - 1)), f"{WHOLE_UNIT}.* first or last"),
    "vanishing": (with_unit(1e-200 * Y["U2"]), f"{WHOLE_UNIT}.* too small"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_y_or_x(fault):
    spoil, message = FAULTS[fault]
    y, x = spoil(Y), spoil(X)
    for name in EVERY:
        with pytest.raises(pr.PanelError, match=message):
            call(name, y, X)
    for name in WITH_REGRESSORS:
        with pytest.raises(pr.PanelError, match=message):
            call(name, Y, x)


@pytest.mark.parametrize("name", EVERY)
def test_faults_of_the_whole_panel(name):
    with pytest.raises(pr.PanelError, match=r"gap: every unit jumps.* no row for 1985"):
        call(name, Y.drop(1985), X.drop(1985))
    with pytest.raises(pr.PanelError, match=r"5 found \(1970 to 1974\), and \d+ needed"):
        call(name, Y[:5], X[:5])
    with pytest.raises(pr.PanelError, match="is empty"):
        call(name, Y[:0], X[:0])


@pytest.mark.parametrize("name", WITH_REGRESSORS)
def test_exact_relations(name):
    for copy in (X["U2"], 3 - 0.1 * X["U2"] + TIME):
        with pytest.raises(pr.PanelError, match=f"{WHOLE_UNIT}, y equals x"):
            call(name, Y.assign(U2=copy), X)
    with pytest.raises(pr.PanelError, match=f"{WHOLE_UNIT}, the regressors are collinear"):
        call(name, Y, [X, labelled(walks(3, T, N)).assign(U2=0.3 * X["U2"] + 1)])


@pytest.mark.parametrize(
    "name", [name for name in EVERY if "lags" in inspect.signature(getattr(pr, name)).parameters]
)
def test_too_many_lags(name):
    options = {"method": "dols"} if name == "cointegrating_slopes" else {}
    with pytest.raises(pr.PanelError, match=r"40 found \(1970 to 2009\), and \d+ needed"):
        call(name, Y, X, lags=38, **options)


@pytest.mark.parametrize("name", ["durbin_hausman", "panel_stationarity", "panic"])
@pytest.mark.parametrize("option", ["n_factors", "max_factors"])
def test_too_many_factors(name, option):
    with pytest.raises(pr.PanelError, match=f"Too many factors.* {option}.* to 3 or less"):
        call(name, Y, X, **{option: N})


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("cips", {"lags": 7}),
        ("cross_dependence", {"lags": 7, "trend": "ct"}),
        ("im_pesaran_shin", {"max_lags": 7}),
        ("cointegrating_slopes", {"method": "dols", "lags": 6, "leads": 0}),
        ("durbin_hausman", {"lags": 7}),
    ],
)
def test_lags_that_see_only_a_stuck_spell(name, options):
    stuck = Y.assign(U2=np.where(TIME < 6, Y["U2"], 0.1))
    with pytest.raises(pr.PanelError, match=r"U2 from 1976 to 20.* without variation"):
        call(name, stuck, X, **options)


@pytest.mark.parametrize("seed", range(5))
def test_cips_refuses_two_copies_of_one_series_without_a_warning_from_numpy(seed):
    walk = np.random.default_rng(seed).normal(size=(50, 1)).cumsum(axis=0)
    with pytest.raises(pr.PanelError, match="a copy of others"):
        pr.cips(walk.repeat(2, axis=1), draws=19)


def test_cips_refuses_a_panel_whose_means_were_removed():
    with pytest.raises(pr.PanelError, match="without removing each period's mean"):
        pr.cips(Y.sub(Y.mean(axis=1), axis=0))


def small_file(name):
    path = Path(__file__).parents[1] / f"fixtures/inputs/{name}.csv"
    return pd.read_csv(path, index_col=["country", "year"])


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("duplicate_period", "Canada in 1979"),
        ("missing_row", "France in 1985"),
        ("late_start", "Japan runs from 1978"),
        ("constant_unit", "Norway"),
        ("exact_trend", "Canada"),
        ("too_short", r"5 found.* \d+ needed"),
    ],
)
def test_files_as_users_bring_them(file, message):
    data = small_file(file)
    for name in EVERY:
        with pytest.raises(pr.PanelError, match=message):
            call(name, data["rate"], data["inflation"])


@pytest.mark.parametrize("name", EVERY)
def test_the_clean_file_is_accepted(name):
    data = small_file("clean")
    assert call(name, data["rate"], data["inflation"]) is not None
