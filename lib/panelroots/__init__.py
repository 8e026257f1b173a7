"""Unit root, stationarity and cointegration tests for dependent panels."""

from ._datasets.panels import load_panel
from ._methods.analysis.record import Analysis
from ._methods.analysis.run import analyse
from ._methods.bootstrap_cointegration import bootstrap_cointegration
from ._methods.bootstrap_unit_root import bootstrap_unit_root
from ._methods.breitung import breitung, harris_tzavalis
from ._methods.classical import choi, hadri, im_pesaran_shin, levin_lin_chu, maddala_wu
from ._methods.cointegrating_slopes import cointegrating_slopes
from ._methods.common_effects import slope_homogeneity
from ._methods.decision import Decision, cointegration_decision
from ._methods.deterministic_terms import RestrictedTrend, restricted_trend
from ._methods.durbin_hausman import durbin_hausman
from ._methods.error_correction import error_correction
from ._methods.herwartz_maxand_walle import herwartz_maxand_walle
from ._methods.kao import kao
from ._methods.panel_stationarity import panel_stationarity
from ._methods.panic import panic
from ._methods.pedroni import pedroni
from ._methods.pesaran import cips, cross_dependence
from ._methods.placebo import placebo
from ._methods.pooled_unit_root import pooled_unit_root, variance_profile
from ._methods.result import Result, Statistic
from ._methods.robust import robust_cointegration, robust_unit_root
from ._methods.single_series import cointegration_by_unit, unit_root_by_unit
from ._methods.variance_ratio import variance_ratio
from ._panels.errors import PanelError, PanelWarning
from ._panels.sample import Sample
from ._reading.formulas import transform
from ._reading.reader import read_panel
from ._simulation.engine import simulate
from ._simulation.rates import Rate, rejection_rate, size_adjusted_power
from ._simulation.study import Study

__version__ = "0.3.0"

__all__ = [
    "Analysis",
    "Decision",
    "PanelError",
    "PanelWarning",
    "Rate",
    "RestrictedTrend",
    "Result",
    "Sample",
    "Statistic",
    "Study",
    "analyse",
    "bootstrap_cointegration",
    "bootstrap_unit_root",
    "breitung",
    "choi",
    "cips",
    "cointegrating_slopes",
    "cointegration_by_unit",
    "cointegration_decision",
    "cross_dependence",
    "durbin_hausman",
    "error_correction",
    "hadri",
    "harris_tzavalis",
    "herwartz_maxand_walle",
    "im_pesaran_shin",
    "kao",
    "levin_lin_chu",
    "load_panel",
    "maddala_wu",
    "panel_stationarity",
    "panic",
    "pedroni",
    "placebo",
    "pooled_unit_root",
    "read_panel",
    "rejection_rate",
    "restricted_trend",
    "robust_cointegration",
    "robust_unit_root",
    "simulate",
    "size_adjusted_power",
    "slope_homogeneity",
    "transform",
    "unit_root_by_unit",
    "variance_profile",
    "variance_ratio",
]
