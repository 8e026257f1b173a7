"""Against R's plm 2.6-2 with dfcor = TRUE, on its Parity data."""

import json
from pathlib import Path

import pytest
from scipy.stats import combine_pvalues
from statsmodels.tsa.adfvalues import mackinnonp

import panelroots as pr

TRENDS = {"intercept": "c", "drift": "c", "trend": "ct"}
PARITY = pr.load_panel("parity")
SERIES = {"parity_q": PARITY["log_real_rate"], "parity_is": PARITY["rate"]}


def plm(function, **wanted):
    path = Path(__file__).parents[1] / f"fixtures/plm/plm_{function}.json"
    results = json.loads(path.read_text(encoding="utf-8"))["results"]
    cases = [case for case in results if wanted.items() <= case.items()]
    assert cases
    return [pytest.param(case, id=f"{case['series']} {case['call']}") for case in cases]


def run(test, case, **options):
    options |= {"trend": TRENDS[case["exo"]], "lags": case.get("lags", 0), "draws": 0}
    return test(SERIES[case["series"]], **options)


@pytest.mark.parametrize("case", plm("purtest", test="levinlin"))
def test_levin_lin_chu(case):
    ours = run(pr.levin_lin_chu, case, long_run="plm")["LLC"]
    assert [ours.statistic, ours.pvalue] == pytest.approx([case["statistic"], case["p_value"]])


@pytest.mark.parametrize("case", plm("purtest", test="ips"))
def test_im_pesaran_shin(case):
    result = run(pr.im_pesaran_shin, case)
    assert sorted(result.units["ADF"]) == pytest.approx(sorted(case["unit_t"]))
    assert result["IPS"].statistic == pytest.approx(case["statistic"])
    assert result["IPS"].pvalue == pytest.approx(case["p_value"])


@pytest.mark.parametrize("case", plm("purtest", test="madwu"))
def test_maddala_wu(case):
    """plm approximates the units' p-values otherwise, so its t-ratios are the exact link."""
    ours = run(pr.maddala_wu, case)["MW"]
    pvalues = [mackinnonp(t, TRENDS[case["exo"]]) for t in case["unit_t"]]
    assert pvalues == pytest.approx(case["unit_p"], abs=0.005)
    expected = combine_pvalues(pvalues, method="fisher")
    assert [ours.statistic, ours.pvalue] == pytest.approx([expected.statistic, expected.pvalue])
    if min(case["unit_t"]) > -5:
        assert ours.statistic == pytest.approx(case["statistic"], rel=0.005)


@pytest.mark.parametrize("case", plm("purtest", test="hadri", Hcons=True))
def test_hadri(case):
    assert run(pr.hadri, case)["Hadri"].statistic == pytest.approx(case["statistic"])


@pytest.mark.parametrize("case", plm("cipstest", truncated=False))
def test_cips(case):
    ours = pr.cips(SERIES[case["series"]], trend=TRENDS[case["type"]], lags=case["lags"], draws=19)
    assert ours["CIPS"].statistic == pytest.approx(case["statistic"])
    # plm reports only 0.01 or 0.10 beyond its table.
    assert (ours["CIPS"].asymptotic_pvalue <= 0.05) == (case["p_value"] <= 0.05)


@pytest.mark.parametrize("case", plm("pcdtest", test="cd"))
def test_cross_dependence(case):
    y = SERIES[case["series"]].unstack(0)
    y = y.diff() if case["transform"] == "diff" else y
    assert pr.cross_dependence(y, lags=0)["CD"].statistic == pytest.approx(case["statistic"])
