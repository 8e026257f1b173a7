"""The one message that says how a panel is unbalanced, and what each choice would keep."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from .._numerics.spans import longest_runs
from . import calendar
from .choices import CHOICES, Grid, describe, shared_rows
from .errors import PanelError
from .messages import EVERY, listing, option, options
from .sample import Sample

_IN_DETAIL = 8
_OPENINGS = {
    "strict": "The panel is unbalanced.",
    "common": "The units have no common sample that can be tested.",
    "complete": "No unit has every period from {} to {}.",
    "available": "This test needs a balanced panel, and the spans are unequal.",
}
_MEANINGS = {
    "available": "each unit's own span",
    "largest": "the largest balanced block",
    "common": "the periods that all units share",
    "complete": "the units that have every period",
}


def refusal(grid: Grid, asked: str, unequal_spans: bool) -> PanelError:
    """`unequal_spans` says whether the test at hand could take them."""
    lengths = longest_runs(grid.whole, grid.jumps).sum(axis=0)
    if not lengths.any():
        return PanelError(
            "No unit has every variable in any period. Check that the variables spell their units "
            "alike and cover the same periods."
        )
    if lengths.max() < grid.fewest:
        return PanelError(
            f"Too few periods: the longest run without a gap has {lengths.max()} "
            f"({listing(grid.units[lengths == lengths.max()])}), and {grid.fewest} are needed. "
            f"{_gap(grid) or 'Use a longer sample.'}"
        )
    if asked == "available" and not CHOICES[asked](grid).any():
        return PanelError(
            f"In every unit that is long enough ({listing(grid.units[lengths >= grid.fewest])}), "
            "a variable is constant. Check the selection that made the panel."
        )
    faults = [*_absences(grid), *_spans(grid), *_holes(grid)]
    opening = [_OPENINGS[asked].format(*grid.periods[[0, -1]])] if faults else []
    lines = [*opening, *(f"  {fault}." for fault in faults), _gap(grid)]
    return PanelError("\n".join(filter(None, [*lines, *_offers(grid, unequal_spans)])))


def _absences(grid: Grid) -> list[str]:
    return [
        f"{variable.name} has no values for {listing(grid.units[~some], EVERY)}"
        for variable, some in zip(grid.variables, np.any(grid.observed, axis=1), strict=True)
        if not some.all()
    ]


def _spans(grid: Grid) -> list[str]:
    """The units whose spans are not the usual one, shortest first."""
    found: dict[str, list[str]] = {}
    for k, variable in enumerate(grid.variables):
        first, last = (rows[k] for rows in grid.limits)
        spans = {i: (first[i], last[i]) for i in np.flatnonzero(grid.observed[k].any(axis=0))}
        if not spans:
            continue
        counts = Counter(spans.values())
        usual = max(counts, key=lambda span: (counts[span], span[1] - span[0]))
        odd = sorted((i for i in spans if spans[i] != usual), key=lambda i: last[i] - first[i])
        if not odd and usual == (0, len(grid.periods) - 1):
            continue
        dates = {span: "from {} to {}".format(*grid.periods[list(span)]) for span in counts}
        parts = [f"{grid.units[i]} runs {dates[spans[i]]}" for i in odd[:_IN_DETAIL]]
        count = counts[usual]
        others = f"{count} {'other ' * bool(odd)}{'units run' if count > 1 else 'unit runs'}"
        text = "; ".join([*parts, f"{others} {dates[usual]}"])
        if rest := odd[_IN_DETAIL:]:
            text += f". These differ too: {listing(grid.units[rest], EVERY)}"
        found.setdefault(text, []).append(variable.name)
    return [f"In {' and '.join(names)}: {text}" for text, names in found.items()]


def _holes(grid: Grid) -> list[str]:
    faults, rows = [], np.arange(len(grid.periods))[:, None]
    for k, variable in enumerate(grid.variables):
        first, last = (limit[k] for limit in grid.limits)
        holes = ~grid.observed[k] & (rows > first) & (rows < last) & grid.observed[k].any(axis=0)
        listed = variable.listed.reindex(index=grid.periods, columns=grid.units, fill_value=False)
        kinds = {"a missing value": listed.to_numpy(), "a gap: there is no row": ~listed.to_numpy()}
        for kind, cells in kinds.items():
            counts, at = (holes & cells).sum(axis=0), (holes & cells).argmax(axis=0)
            places = [
                f"{grid.units[i]} in {grid.periods[at[i]]}" + f" ({counts[i]} in all)" * (n > 1)
                for i, n in enumerate(counts.tolist())
                if n
            ]
            if places:
                faults.append(f"{variable.name} has {kind} for {listing(places, EVERY)}")
    return faults


def _gap(grid: Grid) -> str:
    if not (after := np.flatnonzero(grid.jumps)).size:
        return ""
    t = after[0]
    absent = calendar.absent_after(grid.periods, t - 1)
    if grid.whole[t - 1 : t + 1].mean(axis=1).min() <= 0.5:
        return f"No unit has a row for {absent}."
    count = f" ({len(after)} such gaps in all)" if len(after) > 1 else ""
    return (
        f"There is a gap: every unit jumps from {grid.periods[t - 1]} to {grid.periods[t]}, with "
        f"no row for {absent}{count}. If the dates are consecutive for your purpose, as trading "
        f"days are, use read_panel's {options(consecutive=True)}."
    )


def _offers(grid: Grid, unequal_spans: bool) -> list[str]:
    """Only a choice that would work is spelt as an option."""
    offers, others, samples = [], [], {}
    dropped_above: tuple = ()
    for choice, meaning in _MEANINGS.items():
        if not (cells := CHOICES[choice](grid)).any():
            others.append(_why_none(grid, choice))
            continue
        sample = samples[choice] = describe(grid, choice, cells)
        kept = _kept(sample, sample.dropped_units == dropped_above) + (
            _cut_short_by(grid) if choice == "common" else ""
        )
        if sample.n_periods < grid.fewest:
            others.append(f"{meaning.capitalize()} are too few: {kept}.")
        elif unequal_spans or choice != "available":
            offers.append(f"  {option('sample', choice)} keeps {meaning}: {kept}.")
            dropped_above = sample.dropped_units
    return ["Choose a sample:", *offers, *filter(None, others), _by_hand(grid, samples["largest"])]


def _kept(sample: Sample, as_above: bool = False) -> str:
    size = replace(sample, dropped_units=(), dropped_periods=())._extent()
    names = (
        "the same units" if as_above and sample.dropped_units[3:] else listing(sample.dropped_units)
    )
    return size + f", without {names}" * bool(sample.dropped_units)


def _cut_short_by(grid: Grid) -> str:
    """The units that start last or end first, where most do not."""
    rows, (first, last) = shared_rows(grid), grid.limits
    limiting = np.zeros(len(grid.units), dtype=bool)
    for at_limit in ((first == rows.start).any(axis=0), (last == last.min()).any(axis=0)):
        limiting |= at_limit & (at_limit.mean() <= 0.5)
    return f", cut short by {listing(grid.units[limiting])}" * bool(limiting.any())


def _why_none(grid: Grid, choice: str) -> str:
    if choice == "complete":
        return "No unit has every period (N = 0)."
    if choice != "common":
        return ""
    rows = shared_rows(grid)
    if rows.start == rows.stop or not grid.observed.any(axis=1).all():
        return "No period has every unit (T = 0)."
    gaps = grid.units[~grid.whole[rows].all(axis=0)]
    size = f"N = {len(grid.units)}, T = {rows.stop - rows.start}{_cut_short_by(grid)}"
    where = f" in {listing(gaps)}" if gaps.size else ""
    return f"The span that all units share ({size}) has gaps{where}."


def _by_hand(grid: Grid, block: Sample) -> str:
    if not isinstance(grid.periods, pd.PeriodIndex) or len(block.dropped_units) > _IN_DETAIL:
        return ""
    selection: dict[str, str | list[str]] = {}
    if block.dropped_periods:
        selection = {"start": str(block.periods[0]), "end": str(block.periods[-1])}
    if block.dropped_units:
        selection["drop"] = [str(unit) for unit in block.dropped_units]
    return f"Or select the periods and units yourself, as with read_panel's {options(**selection)}."


def advice(grid: Grid, cells: np.ndarray) -> str:
    """Point to the largest block, if a choice has kept far less."""
    largest = CHOICES["largest"](grid)
    if largest.sum() < 1.5 * cells.sum():
        return ""
    kept = _kept(describe(grid, "largest", largest))
    return f"A much larger balanced sample exists: {option('sample', 'largest')} keeps {kept}."
