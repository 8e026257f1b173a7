from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import panelroots as pr
from oracles import cointegration
from oracles.calls import numbers
from oracles.samples import regression_panel

MOMENTS = pd.read_csv(Path(__file__).parents[2] / "data/reference/pedroni_moments.csv").set_index(
    ["trend", "regressors", "statistic"]
)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("weighted", [True, False])
@pytest.mark.parametrize(("regressors", "bandwidth", "lags"), [(1, 0, 0), (2, 3, 2), (7, 4, 1)])
def test_statistics_equal_the_papers_formulae(trend, weighted, regressors, bandwidth, lags):
    y, x = regression_panel(1, 50, 6, regressors)
    options = {"trend": trend, "bandwidth": bandwidth, "lags": lags, "weighted": weighted}
    result = pr.pedroni(y, x, draws=0, **options)
    expected = cointegration.pedroni(y, x, trend, bandwidth, lags, weighted)
    assert list(result) == list(expected)
    for key, raw in expected.items():
        kind, pooling = key.replace("ADF", "Zt").removeprefix("Z").split("_")
        moments = MOMENTS.loc[trend, regressors, f"{pooling}_{kind}"]
        z = (raw - moments["mean"] * np.sqrt(6)) / np.sqrt(moments["variance"])
        assert result[key].statistic == pytest.approx(z)
        assert result[key].pvalue == pytest.approx(norm.cdf(-z if kind == "v" else z))


def test_time_effects_remove_each_periods_mean():
    y, (x,) = regression_panel(2, 40, 5)
    centred = [values - values.mean(axis=1, keepdims=True) for values in (y, x)]
    ours = numbers(pr.pedroni(y, x, time_effects=True, draws=0))
    assert ours == pytest.approx(numbers(pr.pedroni(*centred, draws=0)))


def test_eight_regressors_are_refused():
    with pytest.raises(pr.PanelError, match="cover 7 regressors"):
        pr.pedroni(*regression_panel(3, 50, 3, 8))
