"""One description of each test, for its warnings, the analysis, the contest and the guide."""

from collections.abc import Mapping
from typing import NamedTuple

INDEPENDENT = "independent units"
PARTS = "unit roots, by part"
EVERY_KEY = None
Keys = tuple[str, ...] | None

# What can mislead a test with its default p-values, and how a table says so.
FEATURES = {
    "dependence": "correlated units",
    "variance": "changing variance",
    "noise": "noise",
    "heavy noise": "very heavy or lingering noise",  # which only `analyse` looks for
    "drift": "drift",
    "scale": "unequal scales",
    "common trend": "common trend",
    "seasons": "seasons",
    "placebo": "fails its placebo",
}


class Description(NamedTuple):
    null: str  # "unit root", PARTS, "stationarity", "cointegration", "slope" or "independence"
    assumes: str  # of the dependence between units
    misled_by: Mapping[str, Keys]  # by feature, the keys that it concerns
    exceptions: Mapping[str, str] = {}  # keys that assume something else
    unequal_spans: bool = False

    def assumption(self, key: str) -> str:
        return self.exceptions.get(key, self.assumes)

    def is_misled(self, key: str, feature: str) -> bool:
        keys = self.misled_by.get(feature, ())
        return keys is EVERY_KEY or key in keys


def _every(*features: str) -> dict[str, Keys]:
    return dict.fromkeys(features, EVERY_KEY)


_FIRST_GENERATION = ("dependence", "variance", "common trend")
_FAMILIAR = Description(
    "unit root", INDEPENDENT, _every(*_FIRST_GENERATION, "heavy noise", "drift")
)
TESTS = {
    "robust_unit_root": Description(
        "unit root",
        "any correlation",
        _every("heavy noise", "drift", "common trend"),
        unequal_spans=True,
    ),
    "pooled_unit_root": Description(
        "unit root", "any correlation", _every("heavy noise", "drift", "scale", "common trend")
    ),
    "bootstrap_unit_root": Description(
        "unit root",
        "any correlation",
        {"variance": ("t", "LM", "min")} | _every("heavy noise", "drift", "common trend"),
    ),
    "cips": Description(
        "unit root",
        "one common factor",
        _every("variance", "heavy noise", "drift", "scale", "common trend"),
        unequal_spans=True,
    ),
    "levin_lin_chu": _FAMILIAR,
    "im_pesaran_shin": _FAMILIAR._replace(unequal_spans=True),
    "maddala_wu": _FAMILIAR._replace(unequal_spans=True),
    "choi": _FAMILIAR._replace(unequal_spans=True),
    "breitung": _FAMILIAR,
    "harris_tzavalis": _FAMILIAR._replace(misled_by={**_FAMILIAR.misled_by, "scale": EVERY_KEY}),
    "herwartz_maxand_walle": Description(
        "unit root", "weak dependence", _every("noise", "scale", "common trend")
    ),
    "panic": Description(
        PARTS, "common factors", _every("variance", "heavy noise", "drift", "scale")
    ),
    "panel_stationarity": Description(
        "stationarity",
        "common factors",
        _every("variance", "drift") | {"scale": ("S_F", "KPSS")},
        {"S": "any correlation"},
    ),
    "hadri": Description(
        "stationarity", INDEPENDENT, _every(*_FIRST_GENERATION, "drift"), unequal_spans=True
    ),
    "robust_cointegration": Description(
        "cointegration",
        "any correlation",
        _every("heavy noise", "common trend"),
        unequal_spans=True,
    ),
    "durbin_hausman": Description(
        "cointegration", "stationary factors", _every("variance", "noise", "scale", "common trend")
    ),
    "bootstrap_cointegration": Description(
        "cointegration", "any correlation", _every("variance", "noise", "common trend")
    ),
    "pedroni": Description(
        "cointegration", INDEPENDENT, _every(*_FIRST_GENERATION, "noise"), unequal_spans=True
    ),
    "error_correction": Description(
        "cointegration",
        "any correlation",
        _every("variance", "noise", "common trend") | {"scale": ("Pt", "Pa")},
        unequal_spans=True,
    ),
    "kao": Description("cointegration", INDEPENDENT, _every(*_FIRST_GENERATION, "noise", "scale")),
    "variance_ratio": Description(
        "cointegration",
        INDEPENDENT,
        _every(*_FIRST_GENERATION, "noise") | {"scale": ("VR_panel",)},
        unequal_spans=True,
    ),
    "slope_homogeneity": Description("slope", "any correlation", {}, unequal_spans=True),
    "cointegrating_slopes": Description(
        "slope",
        "cointegration",
        _every("variance", "noise") | {"scale": ("within",)},
        unequal_spans=True,
    ),
    "cross_dependence": Description("independence", "", {}, unequal_spans=True),
}
