"""How often a test would be fooled by data like the user's."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .._numerics.arrays import Array
from .._numerics.look_alikes import fit_look_alike
from .._panels.arguments import Panel, Regressors, as_variable, to_long
from .._panels.checked import CheckedPanel, check_panel
from .._panels.errors import PanelError
from . import cautions
from . import options as checks
from .catalogue import TESTS
from .progress import hiding_progress, report_progress
from .result import Result, check_level, share_as_extreme


def placebo(
    test: Callable[..., Result],
    y: Panel,
    x: Regressors | None = None,
    *,
    replications: int = 200,
    seed: int | None = None,
    level: float = 0.05,
    progress: bool = True,
    **options: Any,
) -> pd.DataFrame:
    """Run a test on panels that resemble yours, but have unit roots or no cointegration.

    The panels are the draws of :func:`robust_unit_root`'s bootstrap. They keep the sample's
    correlation between units, its path of variance, short-run dynamics, scales and spans, and its
    drift and seasons where those are clear. With ``x``, they keep ``x`` itself and its effect on
    the changes of ``y``, and put the unit root in the rest.

    A sound test's ``size`` can come out ten points above the level, and more if T is short. A much
    higher one condemns a test; a low one clears it only of what the panels copy. They do not copy
    breaks in level, and they understate the danger when ``y`` follows a very noisy ``x``. If the
    sample is in fact stationary, its quick reversals are copied as noise, which raises ``size``;
    ``pvalue`` then still tells whether the sample stands out. The robust tests are built on the
    same model, so their placebo is no independent check.

    Parameters
    ----------
    test : callable
        Any function that takes ``y``, or ``y`` and ``x``, and returns a :class:`Result`. If it has
        a ``seed``, each replication gives it a new one.
    y, x : panel
    replications : int
    seed : int, optional
    level : float
    progress : bool
        Show a bar once the run has taken a second.
    **options
        Passed to ``test``. Unless ``draws`` is among them, a test that simulates its p-value gets
        few draws (39 at the 5% level), which leaves its size as it is.

    Returns
    -------
    DataFrame
        A row for each of the test's keys. ``size`` is the share of placebos in which it rejects,
        and ``se`` the standard error of that. For a stationarity test, whose null the placebos
        break, ``size`` is its power. ``pvalue`` is the share of placebos whose statistic is as
        extreme as the sample's. ``attrs`` has the ``seed``, and the ``replications`` that the
        test accepted.

    Examples
    --------
    >>> import panelroots as pr
    >>> rates = pr.load_panel("parity")["log_real_rate"]
    >>> table = pr.placebo(pr.im_pesaran_shin, rates, lags=4, replications=100, seed=1)
    >>> bool(table.loc["IPS", "size"] > 0.15)  # the rates all move with the dollar
    True
    """
    replications = checks.whole_number("replications", replications, checks.FEWEST_DRAWS)
    check_level(level)
    rng, seed = checks.generator(seed)
    if _is_ours(test) and "draws" in inspect.signature(test).parameters:
        options.setdefault("draws", few_draws(level))
    run = _caller(test, x, options, rng)
    with hiding_progress(not progress):
        observed = run(y)
    sample = options.get("sample", "available")
    panel = check_panel(y, x, sample=sample, unequal_spans=True)
    model = fit_look_alike(panel.y, panel.x, options.get("seasons") or cautions.seasons_in(panel))
    in_form = _form_of(y, panel)
    outcomes, refusal = [], None
    # A test of the user's own might act on the warnings of those that it calls.
    is_ours = _is_ours(test)
    name = f"placebos for {getattr(test, '__name__', 'the test')}"
    for _ in report_progress(range(replications), replications, name, progress, "panel"):
        try:
            with hiding_progress(), cautions.unread(is_ours):
                result = run(in_form(model.draw(rng)))
        except PanelError as error:
            refusal = error
        else:
            # PANIC has no test of the factors where it finds none.
            found = {key: (value.statistic, value.rejects(level)) for key, value in result.items()}
            outcomes.append([found.get(key, (np.nan, False)) for key in observed])
    if 2 * len(outcomes) < replications:
        raise PanelError(f"The test refused most of the placebo panels. The last time: {refusal}")
    statistics, rejections = np.transpose(outcomes)
    size = rejections.mean(axis=1)
    columns = {"size": size, "se": np.sqrt(size * (1 - size) / len(outcomes))}
    columns["pvalue"] = [
        float(share_as_extreme(value.statistic, draws, value.tail))
        for value, draws in zip(observed.values(), statistics, strict=True)
    ]
    table = pd.DataFrame(columns, pd.Index(list(observed), name="test"))
    table.attrs = {"seed": seed, "replications": len(outcomes)}
    return table


def few_draws(level: float) -> int:
    """Twice the fewest with which a test can reject at `level`."""
    return max(math.ceil(2 / level) - 1, checks.FEWEST_DRAWS)


def _is_ours(test: Any) -> bool:
    """Names alone do not tell, since `functools.wraps` gives ours to a user's function."""
    module = inspect.getmodule(test)
    if module is None or not module.__name__.startswith(f"{__package__}."):
        return False
    return getattr(module, getattr(test, "__name__", ""), None) is test


def _caller(
    test: Any, x: Regressors | None, options: dict[str, Any], rng: np.random.Generator
) -> Callable[[Panel], Result]:
    if not callable(test):
        raise PanelError(f"test must be a function, such as pr.im_pesaran_shin, not {test!r}.")
    name, signature = getattr(test, "__name__", "The test"), inspect.signature(test)
    regressors = [] if x is None else [x]
    try:
        signature.bind(None, *regressors, **options)
    except TypeError as error:
        raise PanelError(
            f"{name} cannot be called with these arguments ({error}). Give x only to a test of "
            "cointegration, and only options that the test has."
        ) from None
    if (known := TESTS.get(name)) and known.null in ("slope", "independence"):
        raise PanelError(
            f"The placebos do not make the null of {name} true. Give a test of unit roots, "
            "stationarity or cointegration."
        )
    seeded = "seed" in signature.parameters

    def run(y: Panel) -> Result:
        own_seed = {"seed": int(rng.integers(2**32))} if seeded else {}
        result = test(y, *regressors, **options, **own_seed)
        if not isinstance(result, Result):
            raise PanelError(
                f"{name} returns a {type(result).__name__}. A placebo needs a test that returns "
                "a Result, such as pr.im_pesaran_shin or pr.durbin_hausman."
            )
        return result

    return run


def _form_of(y: Panel, panel: CheckedPanel) -> Callable[[Array], Panel]:
    """Give the test each placebo as it got `y`: the same kind of object, with the same cells."""
    whole = as_variable(y, "y").values

    def in_form(values: Array) -> Panel:
        if isinstance(y, np.ndarray) and y.shape == values.shape:
            return values
        table = panel.wide_frame(values).reindex(index=whole.index, columns=whole.columns)
        if not isinstance(y, pd.Series | pd.DataFrame):
            return table.to_numpy().reshape(np.shape(y))
        if isinstance(y.index, pd.MultiIndex):
            return to_long(table, panel.names[0])
        return table.iloc[:, 0].rename(y.name) if isinstance(y, pd.Series) else table

    return in_form
