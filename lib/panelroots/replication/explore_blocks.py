"""The explorers of the stationary bootstrap's block length."""

import itertools

import numpy as np
import pandas as pd

from .._numerics.arrays import Array, normals
from .._numerics.recursions import autoregress, cumulate
from .._numerics.stationary_bootstrap import stationary_indices
from . import _explorer_parts as parts
from ._batches import Draws
from .diiorio_fachin import pvalues
from .explorer import Axis, Chart, Control, Explorer, Layer

__all__ = ["experiment", "rates", "rates_explorer", "resample", "resample_explorer"]

PERIODS, UNITS, DRAWS = 100, 5, 39
LENGTHS = (1, 2, 3, 4, 6, 10, 20, 50)
THETAS = {-0.4: "−0.4", 0.0: "0", 0.4: "0.4"}
SCHEMES = {"differences": "changes", "centred": "innovations"}
ROOTS = {"size": 1.0, "power": 0.9}
_LENGTH = parts.slider("length", "Block length L", LENGTHS)
_LENGTH_AXIS = Axis("mean block length L", 1, max(LENGTHS), (1, 2, 4, 10, 20, 50), log=True)
_MEMORY, _MANY = 0.8, 2000


def resample(seed: int, length: float) -> tuple[Array, Array]:
    """A persistent series, and the rows of it that each draw takes: (T,) and (T, draws)."""
    rng = np.random.default_rng(seed)
    series = autoregress(rng.standard_normal((2 * PERIODS, 1)), _MEMORY)[PERIODS:, 0]
    return series - series.mean(), stationary_indices(rng, PERIODS, _MANY, length).astype(int)


def _autocorrelation(x: Array) -> Array:
    centred = x - x.mean(axis=0)
    return (centred[1:] * centred[:-1]).sum(axis=0) / (centred**2).sum(axis=0)


def resample_explorer(seed: int) -> Explorer:
    """A series and one draw from it, by `length` and `draw`."""
    series, periods = resample(seed, 1)[0], np.arange(1, PERIODS + 1)
    rows = {length: resample(seed, length)[1] for length in LENGTHS}
    reach = float(np.ceil(np.abs(series).max()))

    def blocks(length: int, draw: int) -> list[tuple[Array, Array]]:
        taken = rows[length][:, draw - 1]
        cuts = 1 + np.flatnonzero(np.diff(taken) % PERIODS != 1)
        return list(zip(np.split(periods, cuts), np.split(series[taken], cuts), strict=True))

    def starts(length: int, draw: int) -> list:
        return [tuple(zip(*((x[0], y[0]) for x, y in blocks(length, draw)), strict=True))]

    def readout(length: int, draw: int) -> list[str]:
        kept, count = _autocorrelation(series[rows[length]]), len(blocks(length, draw))
        return [
            f"This draw has **{count} block{'s' * (count > 1)}**, and a correlation between "
            f"successive values of {parts.number(kept[draw - 1])}. Over {_MANY:,} draws that "
            f"correlation averages **{parts.number(kept.mean())}**. In the sample it is "
            f"{parts.number(float(_autocorrelation(series)))}."
        ]

    x, y = Axis("period", 0, PERIODS), Axis("value", -reach, reach)
    sample = [Layer("line", "grey", lambda: [(periods, series)], "the same in every draw")]
    drawn = [
        Layer("line", "blue", blocks, "a block"),
        Layer("points", "orange", starts, "its start"),
    ]
    return Explorer(
        "One draw of the stationary bootstrap",
        [_LENGTH, parts.slider("draw", "Draw", range(1, 6))],
        readout,
        [Chart("The sample", x, y, sample), Chart("The draw", x, y, drawn)],
    )


def experiment(rng: np.random.Generator, size: int) -> Draws:
    """The mean test's p-value by (scheme, theta, length, measure), from shared random numbers."""
    x, shocks = cumulate(normals(rng, size, PERIODS, UNITS)), normals(rng, size, PERIODS + 1, UNITS)
    seed, cases = rng.integers(2**63), list(itertools.product(THETAS, ROOTS))
    errors = [
        autoregress(shocks[:, 1:] + theta * shocks[:, :-1], ROOTS[measure])
        for theta, measure in cases
    ]
    x, out = np.tile(x, len(cases)), {}
    y = x + np.concatenate(errors, axis=-1)
    for scheme, length in itertools.product(SCHEMES, LENGTHS):
        same = np.random.default_rng(seed)
        shares = pvalues(same, y, x, DRAWS, length, shocks=scheme, abreast=len(cases))
        for (theta, measure), column in zip(cases, shares["t_ratio", "mean"].T, strict=True):
            out[scheme, theta, length, measure] = column
    return out


def rates(draws: pd.DataFrame) -> pd.Series:
    """The per cent of draws that reject, by scheme, theta, length and measure."""
    levels = ["scheme", "theta", "length", "measure"]
    return 100 * (draws < 0.05).mean().rename_axis(levels).sort_index()


def rates_explorer(draws: pd.DataFrame) -> Explorer:
    """Size and power, by `length`, `theta` and `scheme`."""
    rejected = rates(draws)

    def chart(measure: str, colour: str) -> Chart:
        def line(scheme: str, theta: float) -> list:
            return [(LENGTHS, rejected[scheme, theta, :, measure])]

        def other(scheme: str, theta: float) -> list:
            return [curve for name in SCHEMES if name != scheme for curve in line(name, theta)]

        def dot(scheme: str, theta: float, length: int) -> list:
            return [([length], [rejected[scheme, theta, length, measure]])]

        layers = [
            parts.nominal_layer(_LENGTH_AXIS),
            Layer("line", "grey", other, "the other scheme"),
            Layer("line", colour, line, "this scheme"),
            Layer("points", colour, dot),
        ]
        return Chart(measure.title(), _LENGTH_AXIS, parts.PER_CENT, layers)

    def readout(scheme: str, theta: float, length: int) -> list[str]:
        rate = rejected[scheme, theta, length]
        credit = " With so large a size, that power is no merit." if rate["size"] > 12 else ""
        return [
            f"The test rejects **{rate['size']:.1f}%** of true nulls, and "
            f"**{rate['power']:.1f}%** of false ones.{credit}",
            parts.error_note(rate, len(draws)),
        ]

    controls = [
        _LENGTH,
        Control("theta", "Coefficient θ", THETAS),
        Control("scheme", "What is resampled", SCHEMES, "menu"),
    ]
    charts = [chart("size", "orange"), chart("power", "blue")]
    return Explorer("Block length, size and power", controls, readout, charts)
