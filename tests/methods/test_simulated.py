"""What holds for every test that draws from the null model."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import ks_2samp

import panelroots as pr
from oracles.calls import WITH_REGRESSORS, call
from oracles.samples import regression_panel, walks
from panelroots._methods.catalogue import TESTS
from panelroots._methods.result import normal
from panelroots._methods.simulated import Simulation
from panelroots._numerics.dickey_fuller import LagRule, dickey_fuller
from panelroots._numerics.null_model import UNIT_ROOT
from panelroots._panels.checked import check_panel

ALL = [*TESTS, "unit_root_by_unit", "cointegration_by_unit"]
UNSIMULATED = {"cross_dependence", "herwartz_maxand_walle"}
DRAWN = [name for name in ALL if name not in UNSIMULATED and "robust" not in name]
Y, X = regression_panel(1, 40, 6, 2)


def pvalues(result, column="pvalue"):
    if isinstance(result, pd.DataFrame):
        return result.xs(column, axis=1, level=1).to_numpy()
    return np.array([getattr(value, column) for value in result.values()])


def default(name, y, x, **options):
    return getattr(pr, name)(*((y, x) if name in WITH_REGRESSORS else (y,)), **options)


@pytest.mark.parametrize("name", ALL)
def test_the_same_call_gives_the_same_pvalues(name):
    assert_array_equal(*(pvalues(default(name, Y, X)) for _ in range(2)))


@pytest.mark.parametrize("name", [name for name in DRAWN if "bootstrap" not in name])
def test_no_draws_give_the_asymptotic_pvalues(name):
    textbook, simulated = default(name, Y, X, draws=0), default(name, Y, X)
    assert_array_equal(pvalues(textbook), pvalues(simulated, "asymptotic_pvalue"))
    assert_array_equal(pvalues(textbook, "statistic"), pvalues(simulated, "statistic"))


@pytest.mark.parametrize("name", DRAWN)
def test_the_order_of_units_and_each_variables_origin_and_scale_do_not_matter(name):
    def numbers(y, x, order=range(6)):
        result = call(name, y[:, order], [regressor[:, order] for regressor in x], draws=99)
        values = np.array([pvalues(result, "statistic"), pvalues(result)])
        return values[:, np.argsort(order)] if "by_unit" in name else values

    expected = numbers(Y, X)
    assert_allclose(numbers(Y, X, [3, 0, 5, 1, 4, 2]), expected, rtol=1e-6)
    assert_allclose(numbers(100 * Y - 700, [X[0] / 50 + 9, 1000 * X[1] - 40]), expected, rtol=1e-6)


def test_a_stock_of_series_gives_the_distribution_of_whole_panels():
    y = walks(1, 30, 8, serial=np.linspace(-0.5, 0.8, 8))
    y[:12, :3] = np.nan
    panel = check_panel(y, sample="available", unequal_spans=True)
    limits = {"t": normal(-1.5, "left")}

    def fit(y, _=None):
        return [dickey_fuller(y, "c", LagRule(0)).t_ratio]

    def whole(y):
        return {"t": np.hstack(fit(y[:, 12:, :3]) + fit(y[..., 3:])).mean(axis=1)}

    stock = Simulation(4000, 0).of_units(
        limits, panel, UNIT_ROOT, [fit, fit], lambda t: {"t": t.mean(axis=1)}
    )["t"]
    panels = Simulation(4000, 0).of_panels(limits, panel, UNIT_ROOT, whole)["t"]
    # The stock has 1,000 series a unit, so its mean is out by about 0.03 standard deviations.
    assert ks_2samp(stock.distribution, panels.distribution).statistic < 0.06
    assert stock.distribution.std() == pytest.approx(panels.distribution.std(), rel=0.06)
    assert stock.pvalue_se > panels.pvalue_se


def refusal(name, y, x):
    """The message, or "" if the test gives p-values. Under pytest, NumPy's warnings are errors."""
    try:
        values = pvalues(default(name, y, x))
    except pr.PanelError as error:
        return str(error)
    assert ((values >= 0) & (values <= 1)).all()
    return ""


@pytest.mark.parametrize(
    ("name", "regressors"),
    [(name, 1) for name in ALL]
    + [(name, 6 if name == "error_correction" else 7) for name in ALL if name in WITH_REGRESSORS],
)
def test_a_sample_is_called_too_short_until_it_can_be_tested(name, regressors):
    y, *x = walks(1, regressors + 1, 60, 8)
    for T in range(3, 61):
        if not (message := refusal(name, y[:T], [regressor[:T] for regressor in x])):
            break
        assert "periods" in message
    assert not message


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("N", [1, 2])
def test_one_or_two_units(name, N):
    fewest = {"cips": 2, "cross_dependence": 2, "slope_homogeneity": 2, "panic": 3}.get(name, 1)
    message = refusal(name, Y[:, :N], [X[0][:, :N]])
    assert message.partition(":")[0] == ("Too few units" if fewest > N else "")


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize(("first", "last"), [(0, 25), (15, 40), (2, 40)])
def test_a_peg_is_refused_only_if_it_leaves_almost_nothing(name, first, last):
    y, x = walks(1, 2, 40, 6)
    y[first:last, :2], x[first:last, 1:3] = y[first, :2], x[first, 1:3]
    message = refusal(name, y, [x])
    assert "no random part" in message if first == 2 else not message
