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
from ..placebo import few_draws
from ..pooled_unit_root import pooled_unit_root
from ..result import Result
from ..robust import robust_cointegration, robust_unit_root
from ..variance_ratio import variance_ratio
from .record import Options

# Beyond this many observations, the tests that do not decide the verdict get fewer draws.
_SMALL, _FEWEST_DRAWS = 5000, 199


class Step(NamedTuple):
    name: str
    test: Callable[..., Result]
    variables: tuple[str, ...]
    options: Options


def plan(
    panel: CheckedPanel,
    trend: str,
    lags: int | str | None,
    n_factors: int | None,
    breaks: Breaks | None,
    random: Options,
    level: float,
) -> list[Step]:
    y, everything = (panel.names[0],), tuple(panel.names)
    given: Options = {} if lags is None else {"lags": lags}
    terms: Options = {"trend": trend}
    factors = {} if n_factors is None else {"n_factors": n_factors}
    robust = given | random | {"trend": "c" if trend == "n" else trend}
    robust |= {} if breaks is None else {"breaks": breaks}
    if (seasons := seasons_in(panel)) > 1:
        robust |= {"seasons": seasons}
    share = min(1, _SMALL / panel.lengths.sum())
    fewest = min(random["draws"], max(_FEWEST_DRAWS, few_draws(level)))
    random = random | {"draws": max(fewest, round(share * random["draws"]))}
    regression = terms | given | random

    def step(test: Callable[..., Result], variables: tuple[str, ...], options: Options) -> Step:
        name = test.__name__
        if panel.sample.spans:
            options = options | {"sample": "available" if TESTS[name].unequal_spans else "largest"}
        return Step(
            name if variables[0] in y else f"{name}:{variables[0]}", test, variables, options
        )

    dependence = step(cross_dependence, y, terms)
    if not panel.x:
        return [
            step(robust_unit_root, y, robust),
            step(pooled_unit_root, y, regression),
            *([step(herwartz_maxand_walle, y, terms | given)] if trend == "ct" else []),
            step(bootstrap_unit_root, y, regression),
            step(cips, y, regression),
            step(im_pesaran_shin, y, regression),
            step(maddala_wu, y, regression),
            step(choi, y, regression),
            step(levin_lin_chu, y, regression),
            step(breitung, y, regression),
            step(harris_tzavalis, y, terms | random if isinstance(lags, str) else regression),
            step(panic, y, regression | factors),
            step(panel_stationarity, y, terms | factors | random),
            step(hadri, y, terms | random),
            dependence,
        ]
    # Of the estimators, dynamic OLS has the intervals that noise in a regressor harms least.
    reach = min(2, panel.usual_length // (20 * len(panel.x)))
    slopes = {"method": "dols", "trend": trend, "lags": reach, "leads": reach}
    return [
        *(
            # Without a trend term, a drifting variable would always seem to have a unit root.
            step(robust_unit_root, (name,), robust | ({"trend": "ct"} if drifts(v).any() else {}))
            for name, v in zip(panel.names, [panel.y, *panel.x], strict=True)
        ),
        step(robust_cointegration, everything, robust),
        step(cointegrating_slopes, everything, slopes | random),
        step(durbin_hausman, everything, factors | random),
        step(error_correction, everything, terms | random if lags == "t-stat" else regression),
        step(bootstrap_cointegration, everything, regression),
        step(pedroni, everything, regression),
        step(variance_ratio, everything, terms | random),
        step(kao, everything, given | random),
        step(slope_homogeneity, everything, terms | random),
        dependence,
    ]
