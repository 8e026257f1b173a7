"""The tests that an analysis runs, in order, and the options that each gets."""

from collections.abc import Callable
from typing import NamedTuple

from ..._numerics.symptoms import drifts
from ..._panels.checked import CheckedPanel
from ..bootstrap_cointegration import bootstrap_cointegration
from ..bootstrap_unit_root import bootstrap_unit_root
from ..break_dates import Breaks
from ..breitung import breitung, harris_tzavalis
from ..catalogue import TESTS
from ..cautions import seasons_in
from ..classical import choi, hadri, im_pesaran_shin, levin_lin_chu, maddala_wu
from ..cointegrating_slopes import cointegrating_slopes
from ..common_effects import slope_homogeneity
from ..durbin_hausman import durbin_hausman
from ..error_correction import error_correction
from ..herwartz_maxand_walle import herwartz_maxand_walle
from ..kao import kao
from ..panel_stationarity import panel_stationarity
from ..panic import panic
from ..pedroni import pedroni
from ..pesaran import cips, cross_dependence
from ..pooled_unit_root import pooled_unit_root
from ..result import Result
from ..robust import robust_cointegration, robust_unit_root
from ..variance_ratio import variance_ratio
from .record import Options

CD_LAGS = 2


class Step(NamedTuple):
    name: str
    test: Callable[..., Result]
    variables: tuple[str, ...]
    options: Options


def hadri_bandwidth(T: int) -> int:
    """Schwert's rule, cut to T/4: near T, the statistic no longer depends on the data."""
    return min(int(12 * (T / 100) ** 0.25), T // 4)


def plan(
    panel: CheckedPanel,
    trend: str,
    lags: int | str | None,
    n_factors: int | None,
    breaks: Breaks | None,
    random: Options,
) -> list[Step]:
    y, everything = (panel.names[0],), tuple(panel.names)
    given: Options = {} if lags is None else {"lags": lags}
    terms: Options = {"trend": trend}
    regression = terms | given
    factors = {} if n_factors is None else {"n_factors": n_factors}
    robust = regression | {"trend": "c" if trend == "n" else trend} | random
    robust |= {} if breaks is None else {"breaks": breaks}
    if (seasons := seasons_in(panel)) > 1:
        robust |= {"seasons": seasons}

    def step(test: Callable[..., Result], variables: tuple[str, ...], options: Options) -> Step:
        name = test.__name__
        if panel.sample.spans:
            options = options | {"sample": "available" if TESTS[name].unequal_spans else "largest"}
        return Step(
            name if variables[0] in y else f"{name}:{variables[0]}", test, variables, options
        )

    dependence = step(cross_dependence, y, {"trend": trend, "lags": CD_LAGS})
    if not panel.x:
        return [
            step(robust_unit_root, y, robust),
            step(pooled_unit_root, y, regression),
            *([step(herwartz_maxand_walle, y, regression)] if trend == "ct" else []),
            step(bootstrap_unit_root, y, regression | random),
            step(cips, y, regression | random),
            step(im_pesaran_shin, y, regression),
            step(maddala_wu, y, regression),
            step(choi, y, regression),
            step(levin_lin_chu, y, regression | {"long_run": "null"}),
            step(breitung, y, regression),
            step(harris_tzavalis, y, terms if isinstance(lags, str) else regression),
            step(panic, y, regression | factors),
            step(panel_stationarity, y, terms | factors),
            step(hadri, y, {"trend": trend, "lags": hadri_bandwidth(panel.usual_length)}),
            dependence,
        ]
    # Of the estimators, dynamic OLS has the intervals that noise in a regressor harms least.
    reach = min(2, panel.usual_length // (20 * len(panel.x)))
    slopes = {"method": "dols", "slope": 0, "trend": trend, "lags": reach, "leads": reach}
    return [
        *(
            # Without a trend term, a drifting variable would always seem to have a unit root.
            step(robust_unit_root, (name,), robust | ({"trend": "ct"} if drifts(v).any() else {}))
            for name, v in zip(panel.names, [panel.y, *panel.x], strict=True)
        ),
        step(robust_cointegration, everything, robust),
        step(cointegrating_slopes, everything, slopes | {"wild": True} | random),
        step(durbin_hausman, everything, factors | random),
        step(error_correction, everything, (terms if lags == "t-stat" else regression) | random),
        step(bootstrap_cointegration, everything, regression | random),
        step(pedroni, everything, regression),
        step(variance_ratio, everything, terms),
        step(kao, everything, given),
        step(slope_homogeneity, everything, terms),
        dependence,
    ]
