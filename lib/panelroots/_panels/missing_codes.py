"""Refuse numbers that stand for a missing value: -999, 9999, a stray 0.

A code is a particular number that the series leaps to and from. Neither is enough alone: an index
passes through 99, and a hyperinflation leaps.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._numerics.arrays import Array
from .errors import PanelError
from .messages import listing

_NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 13) for part in range(5)]
_REPEATS = [float(a * k + b) for a, b in ("98", "97", "88", "77", "66") for k in range(2, 9)]
_USUAL = np.array([*_NINES, *_REPEATS, 2**15, 2**15 - 1, 2**31, 2**31 - 1, 1e20, 1e30])
_USUAL = np.array([*_USUAL, *-_USUAL, -98, -97, -88, -77, -66, -9.99, -9.999])
_USUAL = np.union1d(_USUAL, _USUAL.astype(np.float32))  # as Stata stores them
_DOUBTFUL = (0.0, -1.0, -9.0)  # as often data

_MOVES = 10  # a leap is measured by the largest of so many moves around it
_FAR, _FAR_IF_DOUBTFUL, _BEYOND_DOUBT = 2, 3, 10
_ENOUGH = 5  # for a small number's leaps together, since heavy tails may hit it by chance


class Suspect(NamedTuple):
    variable: str
    value: float
    places: list[str]
    why: str


def suspects(
    name: str,
    values: Array,
    units: Sequence[Hashable],
    periods: Any,
    attrs: Mapping[Hashable, Any] | None,
) -> list[Suspect]:
    """The codes in a (T, N) variable. `attrs` are its frame's, or None for a bare array.

    Their "valid" lists the true values, or is True if the frame has been checked.
    """
    valid = (attrs or {}).get("valid", [])
    if valid is True:
        return []
    leaps = _codes(values, is_array=attrs is None)
    found = {value: (cells, "far from the values around it") for value, cells in leaps.items()}
    for value, label in (attrs or {}).get("labelled_missing", {}).get(name, []):
        found[value] = values == value, f"which the file labels {label!r}"
    return [
        Suspect(name, value, _places(cells, units, periods), why)
        for value, (cells, why) in found.items()
        if cells.any() and value not in np.asarray(valid, dtype=float)
    ]


def refuse(found: Sequence[Suspect], sample: str = "available") -> None:
    """`sample` is a choice that can cope with the gaps that the codes leave."""
    if not found:
        return
    lines = [f"{s.variable} is {_spelt(s.value)}, {s.why}, for {listing(s.places)}." for s in found]
    numbers = list(dict.fromkeys(_spelt(suspect.value) for suspect in found))
    as_list = f"[{', '.join(numbers)}]"
    missing, valid = (" ".join(f"--{flag} {n}" for n in numbers) for flag in ("missing", "valid"))
    remedies = (
        "That looks like a code for a missing value, which would distort every test.\n"
        f"  If it is one, use read_panel's missing={as_list} and, for the gaps, the test's "
        f'sample="{sample}" ({missing} --sample {sample}).\n'
        f"  If it is a true value, use read_panel's valid={as_list} ({valid}).\n"
        f'  For a frame of your own, these are data = data.replace({as_list}, float("nan")) and '
        f'data.attrs["valid"] = {as_list}.'
    )
    raise PanelError(" ".join([*lines, remedies]))


def _codes(values: Array, is_array: bool) -> dict[float, Array]:
    """Each code, and the cells that give it away."""
    with np.errstate(over="ignore"):  # a quick screen, which no simulated value passes
        usual = (values.round(4) == values) | (values.astype(np.float32) == values)
    if usual.any():
        usual[usual] = _USUAL.take(_USUAL.searchsorted(values[usual]), mode="clip") == values[usual]
    # A simulation's arrays may start at zero, or be cut off at a bound.
    candidates = {*values[usual].tolist(), *([] if is_array else _doubtful(values))}
    found = {}
    for value in sorted(candidates):
        cells = values == value
        runs = _runs(value, cells, np.where(usual | cells, np.nan, values))
        if (far := _far(value, runs)).any():
            found[value] = cells & far[runs.of_cell]
    return found


def _doubtful(values: Array) -> list[float]:
    """Those that occur, and the highest and lowest value if several units have it."""
    ends = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    shared = [float(end) for end in ends if (values == end).any(axis=0).sum() > 1]
    return [*filter(np.isfinite, shared), *(v for v in _DOUBTFUL if (values == v).any())]


class _Runs(NamedTuple):
    """The stretches of periods in which a unit has one particular value."""

    distance: Array  # from the nearer of the values on either side
    stride: Array  # the largest of the moves nearby
    spread: Array  # the range of the unit's other values
    length: Array
    inside: Array  # whether there are values on both sides
    of_cell: Array


def _far(value: float, runs: _Runs) -> Array:
    """The runs that show the value to be a code; none, if it is data."""
    leaps = runs.distance / runs.stride.clip(1e-100)
    huge = leaps > _BEYOND_DOUBT
    if value in _USUAL:
        far, certain = leaps > _FAR, huge
    elif value in _DOUBTFUL:
        # Production starts, or a rate is cut to zero, at a stroke.
        odd = runs.inside | (runs.length == 1) | (huge & (runs.distance > 2 * runs.spread))
        far, certain = odd & (leaps > _FAR_IF_DOUBTFUL), huge & runs.inside
    else:
        far = certain = huge & (runs.length < 3)  # units may share a peg
    # A number that the series more often reach in their stride is data.
    mostly = 2 * far.sum() >= np.isfinite(leaps).sum()
    enough = leaps[far].sum() > _ENOUGH or not -99 < value < 100
    return far & (certain.any() or (mostly and enough))


def _runs(value: float, cells: Array, others: Array) -> _Runs:
    """The units are laid end to end, so that no loop runs over them."""
    T, N = cells.shape
    begins = (cells & ~np.vstack([np.zeros(N, dtype=bool), cells[:-1]])).T
    starts, of_cell = np.flatnonzero(begins), (begins.cumsum() - 1).reshape(N, T).T
    unit, at = starts // T, np.flatnonzero(np.isfinite(others.T))
    levels = others.T.ravel()[at]
    # A peg is judged by its moves, however long it rests between them.
    moved = (np.diff(levels, prepend=np.nan) != 0) | (np.diff(at // T, prepend=-1) != 0)
    at, levels = at[moved], np.append(levels[moved], np.nan)
    first, after, stop = (at.searchsorted(place) for place in (unit * T, starts, (unit + 1) * T))

    def level(positions: Array) -> Array:
        return levels[np.where((positions >= first) & (positions < stop), positions, -1)]

    window = np.maximum(np.minimum(after - _MOVES // 2, stop - _MOVES - 1), first)
    nearby = level(window + np.arange(_MOVES + 1)[:, None])
    largest = np.fmax.reduce(np.abs(np.diff(nearby, axis=0)))
    # With hardly a move to go by, one as large as the level itself is no surprise.
    size = np.fmax(np.fmax.reduce(np.abs(nearby)), 0 if value in _USUAL else abs(value))
    last = T - 1 - np.isfinite(others)[::-1].argmax(axis=0)
    return _Runs(
        np.fmin(np.abs(level(after - 1) - value), np.abs(level(after) - value)),
        np.fmax(largest, size * (stop - first <= 3)),
        (np.fmax.reduce(others) - np.fmin.reduce(others))[unit],
        np.bincount(of_cell[cells]),
        (after > first) & (starts % T < last[unit]),
        of_cell,
    )


def _places(cells: Array, units: Sequence[Hashable], periods: Any) -> list[str]:
    counts, first = cells.sum(axis=0).tolist(), cells.argmax(axis=0)
    return [
        f"{units[i]} in {periods[first[i]]}" + f" ({n} periods in all)" * (n > 1)
        for i, n in enumerate(counts)
        if n
    ]


def _spelt(value: float) -> str:
    return np.format_float_positional(value + 0.0, trim="-")
