import inspect

import numpy as np
import pytest

import panelroots as pr
from oracles.calls import EVERY, call
from oracles.samples import labelled, walks

Y, X = labelled(walks(1, 40, 4)), labelled(walks(2, 40, 4))
NOT_COUNTS = [-1, 1.5, "two", True]
BAD = {
    **dict.fromkeys(["lags", "leads", "lag", "max_lags", "sieve_lags", "bandwidth"], NOT_COUNTS),
    **dict.fromkeys(["n_factors", "max_factors", "margin", "min_length", "seed"], NOT_COUNTS),
    **{name: ["no", None] for name in ("centre", "extremes", "time_effects", "weighted")},
    **{name: ["no", None] for name in ("standardize", "bias_correction", "wild", "robust")},
    **{name: ["other", None] for name in ("trend", "sample", "method", "window", "variances")},
    **{name: ["other"] for name in ("cointegration_test", "unit_root_test", "long_run")},
    **{name: ["other", None] for name in ("periods", "means", "shocks", "common_effects")},
    "draws": [5, -1, 99.5, None],
    "slope": [np.nan, "one", [1, 2]],
    "level": [5, 0, "5%"],
    "block_length": [0, 1000, np.nan, "long"],
    "breaks": [1970, 2050, "soon", {"U0": 1990}, [1990, 1990]],
    "dates": [{"U9": [1980, 1990, 2000]}, {"U0": [1990, 1980, 2000]}, {"U0": 1990}, [1980, 1990]],
    "deterministic": [np.ones(7), {"U9": np.ones(40)}, np.full(40, np.nan), "break"],
}


@pytest.mark.parametrize("name", EVERY)
def test_a_bad_option_is_named(name):
    parameters = inspect.signature(getattr(pr, name)).parameters
    draws = {"draws": 19} if "draws" in parameters else {}
    for option in parameters.keys() & BAD.keys():
        for value in BAD[option]:
            with pytest.raises(pr.PanelError, match=option):
                call(name, Y, X, **draws | {option: value})
