"""The authors' conventions, each against a plain loop, and the studies that use them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import panelroots as pr
from panelroots._numerics.pedroni import standardise
from panelroots._panels.shipped import pedroni_moments
from panelroots.replication import (
    diiorio_fachin,
    ppp_studies,
    side_experiments,
    westerlund,
    westerlund_program,
    westerlund_studies,
)
from panelroots.replication import harris_leybourne_mccabe as hlm
from panelroots.replication import westerlund_program as program
from panelroots.replication.page import Page


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def long_run(a, b, bandwidth=4):
    lags = range(1, bandwidth + 1)
    ahead = sum((1 - j / (bandwidth + 1)) * (a[j:] @ b[:-j] + b[j:] @ a[:-j]) for j in lags)
    return (a @ b + ahead) / len(a)


def residuals(y, *regressors):
    X = np.column_stack(regressors)
    return y - X @ np.linalg.lstsq(X, y)[0]


def programmed(y, x):
    """The four conventions, one unit at a time."""
    T, N = y.shape
    dy, dx = np.diff(y, axis=0, prepend=0), np.diff(x, axis=0, prepend=0)
    changes = np.column_stack([residuals(dy[:, i], dx[:, i]) for i in range(N)])
    directions = np.linalg.svd(changes).Vh
    left = [changes - changes @ directions[:k].T @ directions[:k] for k in range(1, 6)]
    penalty = (N + T) / (N * T) * np.log(min(N, T))
    best = np.argmin([np.log((e**2).mean()) + k * penalty for k, e in enumerate(left)])
    now, before = left[best].cumsum(axis=0)[1:].T, left[best].cumsum(axis=0)[:-1].T

    def statistic(now, before, columns):
        ols, iv = (now * before).sum() / (before**2).sum(), (now**2).sum() / (now * before).sum()
        shocks = (now - ols * before)[columns]
        ratio = np.mean([long_run(e, e) for e in shocks]) / np.mean(shocks**2) ** 2
        return ratio * (iv - ols) ** 2 * (before**2).sum()

    group = np.mean([statistic(now[[i]], before[[i]], [0]) for i in range(N)])
    panel = statistic(now[1:], before[1:], [*range(N - 1), 0])
    return {
        "DH_g": np.sqrt(N / 36.7673) * (group - 5.5464),
        "DH_p": np.sqrt(N / 0.3348) * 0.5005**2 * (panel / N - 1 / 0.5005),
        "factors": best + 1,
    }


@pytest.mark.parametrize("case", [1, 3])
def test_the_programs_statistics_agree_with_a_loop(rng, case):
    y, x = westerlund.generate(rng, 4, 12, 100, case=case)
    batched = program.durbin_hausman(y, x)
    for r in range(4):
        for name, value in programmed(y[r], x[r]).items():
            assert_allclose(batched[name][r], value, rtol=1e-7)


def test_the_papers_conventions_are_the_public_test(rng):
    y, x = (panel[0] for panel in westerlund.generate(rng, 1, 12, 100, case=2))
    values = program.durbin_hausman(y, x, program.PAPER)
    for test, value in pr.durbin_hausman(y, x, variances="unit").items():
        assert_allclose(values[test], value.statistic)


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.floats(5, 50), st.permutations(range(8)).filter(lambda order: order[0] != 0))
def test_only_the_program_depends_on_intercepts_and_the_order_of_units(shift, order):
    y, x = (p[0] for p in westerlund.generate(np.random.default_rng(1), 1, 8, 60, case=2))
    for changed in ((y + shift, x), (y[:, order], x[:, order])):
        for conventions, same in ((program.PAPER, True), (program.PROGRAM, False)):
            values = (program.durbin_hausman(*p, conventions)["DH_p"] for p in ((y, x), changed))
            assert np.isclose(*values) == same


def test_the_inferred_panel_statistics_agree_with_a_loop(rng):
    ys, xs = westerlund.generate(rng, 3, 6, 100, case=3)
    y, x, (T, N) = ys[1], xs[1], ys.shape[1:]
    e = np.column_stack([residuals(y[:, i], np.ones(T), x[:, i]) for i in range(N)])
    A, B = (e[:-1] ** 2).sum(), (e[:-1] * np.diff(e, axis=0)).sum()
    u = np.array([e[t, i] - (1 + B / A) * e[t - 1, i] for t in range(1, T) for i in range(N)])
    score = B - N * (long_run(u, u) - u @ u / len(u)) / 2
    given_x = []
    for i in range(N):
        a, b = (residuals(series[1:, i], y[:-1, i], x[:-1, i]) for series in (y, x))
        given_x.append(long_run(a, a) - long_run(a, b) ** 2 / long_run(b, b))
    raw = {
        "Zt_panel": score / np.sqrt(long_run(u, u) * A),
        "Zrho_panel": T * N**0.5 * score / A,
        "Zv_panel": T**2 * N**1.5 * np.mean(given_x) / A,
    }
    values = standardise(raw, N, pedroni_moments("c", 1))
    for test, value in program.rejecting_on_the_right(values).items():
        assert_allclose(program.panel_statistics(ys, xs)[test][1], value)


def test_a_reading_has_the_same_draws_whatever_runs_beside_it():
    page, reading = Page(quick=True, workers=1), westerlund.FullReading(0, "pooled", "stacked")
    beside = [reading._replace(variances="unit"), reading._replace(forced_factor=True), reading]
    first, second = (westerlund.replicate(page, others) for others in ([reading], beside))
    pd.testing.assert_frame_equal(first[1], second[1])
    pd.testing.assert_frame_equal(*(westerlund.score(s[0], "x", reading) for s in (first, second)))
    evidence = first[1].query("reading == 'reconciled'").groupby("evidence").size()
    assert evidence.to_dict() == {"inferred": 300, "program": 192}


def quadratic_spectral_kpss(z, T, width):
    z = z - z.mean()
    a = 6 * np.pi / 5 * np.arange(1, len(z)) / width
    covariances = np.correlate(z, z, "full")[len(z) - 1 :] / len(z)
    variance = covariances[0] + 2 * (3 * (np.sin(a) / a - np.cos(a)) / a**2) @ covariances[1:]
    return (z.cumsum() ** 2).sum() / T**2 / variance


@pytest.mark.parametrize("r", [0, 2])
def test_the_parts_of_each_reading_of_kpss_agree_with_a_loop(rng, r):
    ys, T, bandwidth = hlm.generate(rng, 30, 10, 50, hlm.Process(r)), 50, 11
    values = hlm.table_statistics(ys)
    assert r or 0 < (values["factors 2"] == 0).sum() < 30
    for k, y in enumerate(ys):
        for suffix, criterion in (("", "levels"), (" 2", "differences")):
            result = pr.panel_stationarity(y, criterion=criterion, draws=0)
            parts = np.hstack([result.series["factors"], result.series["idiosyncratic"]])
            whole = suffix and result.settings["n_factors"] == 0
            widths = {"": bandwidth} | ({", wider": bandwidth + 1} if suffix else {})
            for name, width in widths.items():
                total = sum(quadratic_spectral_kpss(z, T, width) for z in (y if whole else parts).T)
                assert_allclose(values[f"summed KPSS{suffix}{name}"][k], total, rtol=1e-6)
            assert_allclose(values[f"S_F{suffix}"][k], result["S" if whole else "S_F"].statistic)


def test_the_stated_kpss_is_equation_15_with_the_published_constants(rng):
    values = hlm.table_statistics(hlm.generate(rng, 5, 10, 30, hlm.Process(2)))
    total, factors = values["summed KPSS"], values["factors"]
    kpss = hlm._pooled(values, 30, 10, hlm.READINGS["printed"])
    assert_allclose(kpss, (total - 0.312 * (10 + factors)) / (0.182 * np.sqrt(10 + factors)))


def test_table_4_lets_the_criterion_take_every_unit(rng):
    y, x = diiorio_fachin.generate(rng, 20, 5, 20)
    with np.errstate(all="ignore"):
        assert set(program.durbin_hausman(y, x, program.PAPER)["factors"]) == {5}
    draws = diiorio_fachin.durbin_hausman_experiment(rng, 200, 20, 5)
    assert np.isfinite(list(draws.values())).all()


def test_a_distant_first_error_fades_at_its_root(rng):
    y, x = diiorio_fachin.generate(rng, 20_000, 2, 3, roots=(0.5, 0.5), first_variance=100)
    assert_allclose((y - x).var(axis=(0, 2)), [26, 7.5, 2.875], rtol=0.05)


def test_removing_period_means_leaves_only_the_spread_of_the_loadings(rng):
    draws = side_experiments.time_effects_experiment(rng, 5, 50, 6)
    assert_allclose(draws[2, True, "Zt_group"], draws[3, True, "Zt_group"])
    assert not np.allclose(draws[2, False, "Zt_group"], draws[3, False, "Zt_group"])


def test_the_bootstrap_with_several_regressors_is_the_public_one(rng):
    (y, first), (_, second) = (diiorio_fachin.generate(rng, 1, 5, 40) for _ in range(2))
    shares = diiorio_fachin.pvalues(np.random.default_rng(5), y, [first, second], 200, 4)
    options = {"lags": 0, "centre": False, "draws": 200, "bootstrap": "paper", "seed": 5}
    for summary, value in pr.bootstrap_cointegration(
        y[0], [first[0], second[0]], **options
    ).items():
        assert shares["t_ratio", summary][0] == (value.distribution < value.statistic).mean()


def test_luxembourg_gets_belgiums_rate_and_keeps_its_inflation():
    index = pd.MultiIndex.from_product([["Belgium", "Luxembourg", "Portugal"], [1, 2]])
    rates = [1, 2, np.nan, 9, np.nan, 3]
    data = pd.DataFrame({"rate": rates, "inflation": range(6)}, index.set_names(["unit", "time"]))
    y, x = westerlund_studies.fisher_sample(data)
    assert y.to_dict("list") == {"Belgium": [1, 2], "Luxembourg": [1, 2]}
    assert x.to_dict("list") == {"Belgium": [0, 1], "Luxembourg": [2, 3]}
    assert np.isnan(data["rate"].iloc[2])


@pytest.fixture
def tents(rng):
    corners = {"a": [20, 41, 55], "b": [7, 30, 70], "c": [33, 50, 62], "d": [-10, 25, 45]}
    table = pd.DataFrame({k: np.interp(range(80), t, [0, 1, 0]) for k, t in corners.items()})
    return (table + 0.001 * rng.standard_normal((80, 4))), corners


def test_the_search_in_two_steps_finds_known_dates(tents):
    assert ppp_studies.two_step_dates(tents[0]).T.to_dict("list") == tents[1]


def test_the_stacked_appendix_is_the_librarys_once_standardised(tents):
    rates, corners = tents
    regressor = pr.restricted_trend(rates, dates=corners).regressor
    library = pr.panel_stationarity(rates, deterministic=regressor, n_factors=1)["S_F"].statistic
    plain, scaled = (ppp_studies.stacked_s_factor(k * rates, regressor, 1) for k in (1, 1000))
    assert_allclose([plain["by component"], scaled["by component"]], library, rtol=1e-6)
    assert scaled["as written"] > plain["as written"] + 0.1


def test_a_search_that_finds_a_jump_says_so(tents):
    rates = tents[0].copy()
    rates.loc[10, "c"] += 5
    (warning,) = pr.restricted_trend(rates).warnings
    assert warning.startswith("The trend found for c has")
    assert not pr.restricted_trend(rates, min_length=8).warnings
    assert not pr.restricted_trend(rates, dates={"c": [9, 10, 11]}).warnings


def test_a_statistic_of_rounding_error_does_not_follow_the_last_digits():
    rng = np.random.default_rng(0)
    y, x = rng.standard_normal((2, 200, 20, 5)).cumsum(axis=2)
    nudged = y * (1 + 1e-15 * rng.standard_normal(y.shape))
    first, second = (westerlund_program.durbin_hausman(v, x) for v in (y, nudged))
    assert (first["factors"] == 5).all()
    np.testing.assert_allclose(first["DH_g"], second["DH_g"], rtol=1e-9)
