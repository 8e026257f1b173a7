"""How well the warnings, the placebo and the slopes' intervals do their jobs."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._methods import cautions
from .._methods.bootstrap_cointegration import bootstrap_cointegration
from .._methods.classical import im_pesaran_shin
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
    "harm_experiment",
    "placebo_experiment",
    "warning_experiment",
]


class Trial(NamedTuple):
    test: Callable[..., Result]
    key: str
    variables: int = 1
    root: float = 1  # one that makes the test's null true
    textbook: Mapping[str, Any] = {"draws": 0}  # none, if that p-value is the default

    def samples(self, rng: np.random.Generator, size: int, features: str, root: float) -> Any:
        if self.variables == 1:
            return zip(ordinary.series(rng, size, ordinary.design(features), root), strict=True)
        y, (x,) = ordinary.regression(rng, size, ordinary.design(features), root)
        return zip(y, x, strict=True)


_BOOTSTRAP = Trial(bootstrap_cointegration, "mean", 2, textbook={"draws": 19, "bootstrap": "paper"})
_DURBIN_HAUSMAN, _IPS = Trial(durbin_hausman, "DH_g", 2), Trial(im_pesaran_shin, "IPS")
_DEPENDENCE = Trial(partial(cross_dependence, lags=0), "CD", textbook={})
# The test, the warning's label, and the feature that should set it off.
WARNINGS = {
    "variance falls: bootstrap mean": (_BOOTSTRAP, "changing variance", "variance falls"),
    "variance rises: DH_g": (_DURBIN_HAUSMAN, "changing variance", "variance rises"),
    "variance drifts: IPS": (_IPS, "changing variance", "variance drifts"),
    "variance falls, T = 25: IPS": (_IPS, "changing variance", "variance falls + T = 25"),
    "noise: bootstrap mean": (_BOOTSTRAP, "noise", "noise"),
    "little power: S": (Trial(panel_stationarity, "S", root=0.5), "little power", "T = 25"),
    "unequal scales: DH_p": (Trial(durbin_hausman, "DH_p", 2), "unequal scales", "unequal scales"),
    "unequal scales: OLS": (Trial(pooled_unit_root, "OLS"), "unequal scales", "unequal scales"),
    "persistent levels: CD": (_DEPENDENCE, "persistent levels", "none"),
}
PLACEBOS = {"IPS": _IPS, "DH_g": _DURBIN_HAUSMAN, "ADF_group": Trial(pedroni, "ADF_group", 2)}


@cautions.unread(True)
def harm_experiment(rng: np.random.Generator, size: int, warning: str) -> Draws:
    """The test's decision by its default p-value, when the data have the warning's feature."""
    trial, _, feature = WARNINGS[warning]

    def rejects(data: Any) -> bool:
        options = {"draws": 19, "seed": int(rng.integers(2**32))} if trial.textbook else {}
        return trial.test(*data, **options)[trial.key].rejects()

    return {"size": np.array([*map(rejects, trial.samples(rng, size, feature, trial.root))])}


def warning_experiment(rng: np.random.Generator, size: int, warning: str) -> Draws:
    """Whether the warning appears, with its feature and without. The p-value plays no part."""
    trial, label, feature = WARNINGS[warning]

    def warns(features: str, root: float) -> np.ndarray:
        samples = trial.samples(rng, size, features, root)
        texts = [trial.test(*data, **trial.textbook).warnings for data in samples]
        return np.array([label in [getattr(text, "label", "") for text in some] for some in texts])

    # Where persistence is itself the feature, the innocent case is white noise.
    root = 0 if feature == "none" else trial.root
    return {
        "hits": warns(feature, trial.root),
        "false alarms, plain": warns("none", root),
        "false alarms, factors and fat tails": warns("common factors + fat tails", root),
    }


@cautions.unread(True)
def placebo_experiment(rng: np.random.Generator, size: int, test: str, features: str) -> Draws:
    """The textbook p-value's size on the placebos of each sample, and on as many true panels."""
    trial, count = PLACEBOS[test], 20
    options: dict[str, Any] = {"replications": count, "progress": False, **trial.textbook}
    tables = [
        placebo(trial.test, *data, seed=int(rng.integers(2**32)), **options)
        for data in trial.samples(rng, size, features, 1)
    ]
    truth = [
        trial.test(*data, **trial.textbook)[trial.key].rejects()
        for data in trial.samples(rng, count * size, features, 1)
    ]
    return {
        "true": np.reshape(truth, (size, count)).mean(axis=1),
        "placebo": np.array([table.loc[trial.key, "size"] for table in tables]),
    }


@cautions.unread(True)
def coverage_experiment(rng: np.random.Generator, size: int, features: str, root: float) -> Draws:
    """Whether 95% intervals for the mean DOLS slope cover it: the normal one, and `analyse`'s."""
    y, (x,) = ordinary.regression(rng, size, ordinary.design(features), root)
    reach = min(2, y.shape[1] // 20)
    options: dict[str, Any] = {"method": "dols", "lags": reach, "leads": reach, "slope": 1}
    means = [
        cointegrating_slopes(*data, draws=59, seed=int(rng.integers(2**32)), **options)["between"]
        for data in zip(y, x, strict=True)
    ]
    return {
        "normal": np.array([(mean.asymptotic_pvalue or 0) > 0.05 for mean in means]),
        "bootstrap": np.array([(mean.lower or 0) < 1 < (mean.upper or 0) for mean in means]),
    }
