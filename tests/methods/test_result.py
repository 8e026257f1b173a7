import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest

import panelroots as pr
from oracles.calls import EVERY, call
from oracles.samples import labelled, long, walks

Y, X = labelled(walks(1, 40, 4)), labelled(walks(2, 40, 4))
TABLES = {"variance_profile", "restricted_trend", "unit_root_by_unit", "cointegration_by_unit"}
TESTS = sorted(EVERY.keys() - TABLES - {"cointegration_decision"})


@pytest.mark.parametrize("name", TESTS)
def test_results_survive_pickling(name):
    result = call(name, Y, X)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result
    assert repr(copy) == repr(result)
    assert copy.units.equals(result.units)


@pytest.mark.parametrize("pickled", [False, True])
def test_results_cannot_be_changed(pickled):
    result = call("bootstrap_cointegration", Y, X)
    result = pickle.loads(pickle.dumps(result)) if pickled else result
    for holder, field in [(result, "null"), (result["mean"], "pvalue"), (result.sample, "units")]:
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(holder, field, 0)
    for mapping in (result, result.settings, result.series):
        with pytest.raises(TypeError):
            mapping["mean"] = 0
    with pytest.raises(ValueError, match="read-only"):
        result["mean"].distribution[0] = 0
    for table in (lambda: result.units, lambda: result.series["residuals"]):
        copy = table()
        copy.iloc[0, 0] = 99
        assert table().iloc[0, 0] != 99


@pytest.mark.parametrize("name", TESTS)
def test_the_input_is_left_alone(name):
    y, x = Y.to_numpy(copy=True), X.to_numpy(copy=True)
    call(name, y, x)
    assert np.array_equal(y, Y)
    assert np.array_equal(x, X)


def test_names_stay_text_in_html():
    y = Y.assign(**{"<i>late</i>": Y["U0"].shift()})
    x = pd.DataFrame({"x": long(X), "<b>x&y</b>": long(labelled(walks(3, 40, 4)))})
    html = pr.cointegrating_slopes(y, x, sample="complete")._repr_html_()
    assert "<i>" not in html
    assert "<b>" not in html
    assert "&lt;i&gt;late" in html
    assert "within:&lt;b&gt;x&amp;y" in html


@pytest.mark.parametrize(
    "name",
    [
        "bootstrap_unit_root",
        "bootstrap_cointegration",
        "cips",
        "durbin_hausman",
        "cointegrating_slopes",
    ],
)
def test_the_recorded_seed_recreates_the_draws(name):
    def draws(seed):
        result = call(name, Y, X, draws=19, seed=seed)
        return next(iter(result.values())).distribution, result.settings["seed"]

    first, seed = draws(None)
    assert np.array_equal(draws(seed)[0], first)
    assert not np.array_equal(draws(seed + 1)[0], first)


def test_a_level_in_percent_is_refused():
    with pytest.raises(pr.PanelError, match="between 0 and 1"):
        pr.hadri(Y)["Hadri"].rejects(5)


def test_an_estimated_setting_is_printed_short_and_kept_whole():
    result = pr.kao(Y, X)
    [slope] = result.settings["slope"]
    assert f"slope=({slope:.6g},)" in str(result)
    assert slope != float(f"{slope:.6g}")
