"""The whole verdict: how often it is right in simulations, and what it says of known cases."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import panelroots as pr
from oracles.samples import autoregression
from panelroots.replication import ordinary, robust_studies

INPUTS = Path(__file__).parents[1] / "fixtures" / "inputs"
DOWNLOADS = Path(__file__).parents[3] / "shared" / "data" / "downloads"
RICH = "AUS AUT BEL CAN DNK FIN FRA DEU GRC IRL ITA JPN NLD NZL NOR PRT ESP SWE CHE GBR USA"
FOUND = ("some units", "stationary", "cointegrated")
both_nulls = pytest.mark.parametrize("null", ["unit root", "cointegration"])


def findings(null, count, **design):
    rng = np.random.default_rng(0)
    draws = robust_studies.verdict_experiment(rng, count, null, **{"T": 60} | design)
    return pd.DataFrame(draws).drop(columns="rejects").mean()


@both_nulls
@pytest.mark.parametrize(
    "design",
    [{"factors": 1}, {"noise": 1.5}, {"jumps": 8}, {"outliers": 8}, {"bend": 1, "trend": "ct"}],
    ids=str,
)
def test_it_seldom_finds_anything_in_walks(null, design):
    assert findings(null, 120, **design).sum() <= 0.14  # 10%, and the error of 120 panels


@both_nulls
@pytest.mark.parametrize(
    "design",
    [
        {"common_trend": True, "deviation_root": 0.85},
        {"common_trend": True, "deviation_root": 0.7, "clubs": 3},
        {"noise": 5, "noise_root": 0.5},
        {"autoregressive": 1, "N": 50, "T": 25},
        {"root": 0, "regressor_root": 0.9, "N": 10, "T": 30},
    ],
    ids=str,
)
def test_it_qualifies_what_it_cannot_establish(null, design):
    assert findings(null, 50, **design)[["plain", "breaks"]].sum() <= 0.12


@both_nulls
@pytest.mark.parametrize(
    ("design", "kinds"),
    [
        ({"root": 0.85, "T": 150}, ["plain"]),
        ({"root": 0.6, "shift": 8, "factors": 1}, ["breaks"]),
        ({"root": 0.6, "bend": 1, "trend": "ct"}, ["breaks"]),
        ({"root": 0.75, "start": 30}, ["plain", "nearly", "premise"]),
        ({"common_trend": True, "T": 100}, ["common"]),
    ],
    ids=str,
)
def test_it_finds_what_is_there(null, design, kinds):
    assert findings(null, 30, **design)[kinds].sum() >= 0.7


def test_a_rejection_for_series_of_order_two_is_not_believed():
    design = ordinary.Design(T=25, N=50, autoregressive=1)
    y, (x,) = ordinary.regression(np.random.default_rng(0), 12, design)
    analyses = [pr.analyse(*pair, draws=39) for pair in zip(y, x, strict=True)]
    rejected = [a for a in analyses if a.lead["panel"].rejects()]
    assert {a.verdict for a in rejected} == {"inconclusive"}
    assert any("so smooth" in a.conclusion for a in rejected)


def test_growth_that_stops_is_seldom_called_an_approach():
    rng, design = np.random.default_rng(0), ordinary.Design(T=60, N=10, factors=1)
    panels = ordinary.series(rng, 40, design) + 1.7 * np.arange(60).clip(max=15)[:, None]
    analyses = [pr.analyse(y, draws=39) for y in panels]
    assert sum(a.verdict.startswith(FOUND) for a in analyses) <= 6
    assert any("whose growth has changed" in a.conclusion for a in analyses)


@pytest.mark.parametrize(
    ("file", "x", "options", "verdict"),
    [
        ("white_noise_fixed_lags", [], {"trend": "ct", "lags": 1}, "stationary"),
        ("white_noise_short_trend", [], {"trend": "ct"}, "stationary"),
        ("cointegrated_fixed_lags", ["x1", "x2", "x3"], {"lags": 1}, "cointegrated"),
        ("level_shift", [], {}, "stationary around breaks"),
    ],
)
def test_small_files(file, x, options, verdict):
    data = pr.read_panel(INPUTS / f"{file}.csv")
    analysis = pr.analyse(data["y"], data[x] if x else None, draws=199, **options)
    assert analysis.verdict.startswith(verdict)
    assert len(analysis.conclusion.split()) <= 140


def test_where_every_unit_is_cointegrated_all_are_named():
    data = pr.read_panel(INPUTS / "every_unit_cointegrated.csv")
    assert "all 10 units can be named" in pr.analyse(data["a"], data["b"]).conclusion


def test_real_series_from_the_bundled_panel():
    data = pr.load_panel("parity")
    rates, prices = (
        data[name].unstack("unit").iloc[::4]
        for name in ("log_exchange_rate", "log_relative_prices")
    )
    rates, prices = rates.to_numpy(), prices.to_numpy()
    assert pr.analyse(np.diff(rates, axis=0), draws=199).verdict.startswith(FOUND)
    assert not pr.analyse(prices, draws=199).verdict.startswith(FOUND)
    error = 0.02 * autoregression(np.random.default_rng(0).normal(size=rates.shape), 0.3)
    assert pr.analyse(rates + error, [rates, prices], draws=199).verdict.startswith(FOUND)


@pytest.mark.skipif(not DOWNLOADS.is_dir(), reason="needs files that may not be redistributed")
@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("owid_co2.csv", '"Annual CO2 emissions"'),
        ("pwt1001.dta", "rgdpna"),
        ("pwt1001.dta", "rconna"),
    ],
)
def test_growth_is_stationary_and_levels_are_not(file, name):
    formulas = [f"log({name})", f"diff(log({name}))"]
    data = pr.read_panel(
        DOWNLOADS / file, formulas=formulas, keep=RICH.split(), start=1991, end=2016
    )
    level, growth = (pr.analyse(data[column].dropna(), draws=199) for column in data)
    assert growth.verdict in ("some units are stationary", "stationary, or nearly so")
    assert not level.verdict.startswith(FOUND)
