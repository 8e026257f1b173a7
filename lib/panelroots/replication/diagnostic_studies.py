"""How well the warnings, the placebo and the slopes' intervals do their jobs."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._methods.bootstrap_cointegration import bootstrap_cointegration
from .._methods.classical import im_pesaran_shin, maddala_wu
from .._methods.cointegrating_slopes import cointegrating_slopes
from .._methods.durbin_hausman import durbin_hausman
from .._methods.panel_stationarity import panel_stationarity
from .._methods.pedroni import pedroni
from .._methods.pesaran import cross_dependence
from .._methods.placebo import placebo
from .._methods.pooled_unit_root import pooled_unit_root
from .._methods.result import Result
from . import ordinary
from ._batches import Draws

__all__ = [
    "PLACEBOS",
    "WARNINGS",
    "coverage_experiment",
    "placebo_experiment",
    "warning_experiment",
]


class Trial(NamedTuple):
    test: Callable[..., Result]
    key: str
    variables: int = 1
    root: float = 1  # one that makes the test's null true

    def samples(self, rng: np.random.Generator, size: int, features: str, root: float) -> Any:
        if self.variables == 1:
            return zip(ordinary.series(rng, size, ordinary.design(features), root), strict=True)
        y, (x,) = ordinary.regression(rng, size, ordinary.design(features), root)
        return zip(y, x, strict=True)


_BOOTSTRAP = Trial(partial(bootstrap_cointegration, draws=19, seed=0), "mean", 2)
_DURBIN_HAUSMAN, _IPS = Trial(durbin_hausman, "DH_g", 2), Trial(im_pesaran_shin, "IPS")
# The test, the warning's label, and the feature that should set it off.
WARNINGS = {
    "variance falls: bootstrap mean": (_BOOTSTRAP, "changing variance", "variance falls"),
    "variance rises: DH_g": (_DURBIN_HAUSMAN, "changing variance", "variance rises"),
    "variance drifts: IPS": (_IPS, "changing variance", "variance drifts"),
    "variance falls, T = 25: IPS": (_IPS, "changing variance", "variance falls + T = 25"),
    "noise: bootstrap mean": (_BOOTSTRAP, "noise", "noise"),
    "noise: IPS": (_IPS, "noise", "noise"),
    "drift: DH_g": (_DURBIN_HAUSMAN, "drift", "drift"),
    "drift, T = 25: DH_g": (_DURBIN_HAUSMAN, "drift", "drift + T = 25"),
    "short sample: DH_g": (_DURBIN_HAUSMAN, "short sample", "T = 25"),
    "short sample with BIC: MW": (Trial(maddala_wu, "MW"), "short sample", "T = 25"),
    "little power: S": (Trial(panel_stationarity, "S", root=0.5), "little power", "T = 25"),
    "unequal scales: DH_p": (Trial(durbin_hausman, "DH_p", 2), "unequal scales", "unequal scales"),
    "unequal scales: OLS": (Trial(pooled_unit_root, "OLS"), "unequal scales", "unequal scales"),
    "persistent levels: CD": (Trial(cross_dependence, "CD"), "persistent levels", "none"),
    "normal p-values: mean slope": (
        Trial(cointegrating_slopes, "between", 2, 0.8),
        "normal p-values",
        "none",
    ),
}
PLACEBOS = {"IPS": _IPS, "DH_g": _DURBIN_HAUSMAN, "ADF_group": Trial(pedroni, "ADF_group", 2)}


def warning_experiment(rng: np.random.Generator, size: int, warning: str) -> Draws:
    """The test's decision and the warning with the feature, and the warning without it."""
    trial, label, feature = WARNINGS[warning]

    def run(features: str, root: float) -> tuple[np.ndarray, np.ndarray]:
        results = [trial.test(*data) for data in trial.samples(rng, size, features, root)]
        labels = [[getattr(text, "label", "") for text in result.warnings] for result in results]
        rejects = [result[trial.key].rejects() for result in results]
        return np.array(rejects), np.array([label in some for some in labels])

    rejects, hits = run(feature, trial.root)
    # Where persistence is itself the feature, the innocent case is white noise.
    root = 0 if feature == "none" else trial.root
    return {
        "size with the feature": rejects,
        "hits": hits,
        "false alarms, plain": run("none", root)[1],
        "false alarms, factors and fat tails": run("common factors + fat tails", root)[1],
    }


def placebo_experiment(rng: np.random.Generator, size: int, test: str, features: str) -> Draws:
    """For each of a few samples, its placebo size; and the size on as many true panels."""
    trial, count = PLACEBOS[test], 20
    options: dict[str, Any] = {"replications": count, "progress": False}
    tables = [
        placebo(trial.test, *data, seed=int(rng.integers(2**32)), **options)
        for data in trial.samples(rng, size, features, 1)
    ]
    truth = [
        trial.test(*d)[trial.key].rejects() for d in trial.samples(rng, count * size, features, 1)
    ]
    return {
        "true": np.reshape(truth, (size, count)).mean(axis=1),
        "placebo": np.array([table.loc[trial.key, "size"] for table in tables]),
    }


def coverage_experiment(rng: np.random.Generator, size: int, features: str, root: float) -> Draws:
    """Whether 95% intervals for the mean DOLS slope cover it: the normal one, and `analyse`'s."""
    y, (x,) = ordinary.regression(rng, size, ordinary.design(features), root)
    reach = min(2, y.shape[1] // 20)
    options: dict[str, Any] = {"method": "dols", "lags": reach, "leads": reach, "wild": True}
    means = [
        cointegrating_slopes(*data, draws=59, seed=int(rng.integers(2**32)), **options)["between"]
        for data in zip(y, x, strict=True)
    ]
    return {
        "normal": np.array([(mean.asymptotic_pvalue or 0) > 0.05 for mean in means]),
        "bootstrap": np.array([(mean.lower or 0) < 1 < (mean.upper or 0) for mean in means]),
    }
