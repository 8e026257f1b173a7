"""Westerlund's two-step procedure."""

from dataclasses import dataclass
from typing import Any

from .._panels.arguments import Panel, Regressors
from .._panels.checked import check_panel
from . import options
from .bootstrap_unit_root import bootstrap_unit_root
from .durbin_hausman import durbin_hausman
from .result import Result, check_level


@dataclass(frozen=True)
class Decision:
    """The outcome of :func:`cointegration_decision`.

    Attributes
    ----------
    conclusion : {"not cointegrated", "cointegrated", "stationary"}
    cointegration : Result
    unit_root : Result or None
        None when the first step ended the procedure.
    """

    conclusion: str
    cointegration: Result
    unit_root: Result | None


def cointegration_decision(
    y: Panel,
    x: Regressors,
    *,
    level: float = 0.05,
    cointegration_test: str = "DH_g",
    unit_root_test: str = "max",
    unit_root_lags: int | str = "t-stat",
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
    **durbin_hausman_options: Any,
) -> Decision:
    """Test for cointegration first and then, if it is found, for a unit root in ``y``.

    A stationary ``y`` also makes the first test reject, which the second step tells apart. The
    regressors need no pretest. The steps are :func:`durbin_hausman`, with
    any further options given here, and :func:`bootstrap_unit_root` on the same sample.

    Examples
    --------
    >>> import panelroots as pr
    >>> data = pr.load_panel("parity")
    >>> y, x = data["log_exchange_rate"], data["log_relative_prices"]
    >>> pr.cointegration_decision(y, x, draws=99, seed=1).conclusion
    'not cointegrated'
    """
    options.choice("cointegration_test", cointegration_test, ("DH_g", "DH_p"))
    options.choice("unit_root_test", unit_root_test, ("t", "LM", "max", "min"))
    options.whole_number("draws", draws, options.FEWEST_DRAWS)
    check_level(level)
    _, seed = options.generator(seed)
    first = durbin_hausman(y, x, draws=draws, seed=seed, sample=sample, **durbin_hausman_options)
    if not first[cointegration_test].rejects(level):
        return Decision("not cointegrated", first, None)
    panel = check_panel(y, x, sample=sample)
    second = bootstrap_unit_root(
        panel.wide_frame(panel.y), lags=unit_root_lags, draws=draws, seed=seed
    )
    stationary = second[unit_root_test].rejects(level)
    return Decision("stationary" if stationary else "cointegrated", first, second)
