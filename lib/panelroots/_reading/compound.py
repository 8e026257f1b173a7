"""Split headings that name two things: a variable, and a period or a unit."""

import json
import re
from collections import Counter
from collections.abc import Iterable

from panelroots._panels.messages import for_shell, quoted, quoting
from panelroots._reading.cells import resembles_period
from panelroots._reading.contents import NAMELESS
from panelroots._reading.names import are_places
from panelroots._reading.options import Options
from panelroots._reading.table import Table

# By column, its variable and its period or unit.
Pairs = dict[str, tuple[str, str]]
_PERIOD = r"(?P<p>(?:1[6-9]|2[01])\d\d(?:[-_ ]?[QqMm]\d\d?)?)"
_WITH_PERIOD = [
    re.compile(rf"(?P<v>.+?)[-_., ]*{_PERIOD}"),
    re.compile(rf"{_PERIOD}[-_., ]+(?P<v>.+)"),
]
# At the last or the first of each separator. Those in the second list occur within names too.
_SEPARATED = [
    rf"(.+{lazy}){mark}(.+)" for mark in ("_", r"\.", " - ", r" ?[:|,] ?") for lazy in ("", "?")
] + [r"(.+?) ?\(([^()]+)\)", r"([A-Za-z]+)(\d+)"]
_RUN_TOGETHER = [r"(.+)[- ](.+)", r"(.+?)[- ](.+)", r"(.+?)([A-Z]{3})", r"(.+?)([A-Z]{2})"]
_RUN_TOGETHER += [r"([A-Z]{3})(.+)", r"([A-Z]{2})(.+)", r"([a-z]+)([A-Z].+)"]


def by_period(table: Table) -> Pairs:
    """Headings such as rate1974, or a row of variables with one of periods."""
    pairs = {}
    for name in table.names:
        if levels := table.levels.get(name):
            upper, lower = levels
            if resembles_period(upper) != resembles_period(lower):
                pairs[name] = (lower, upper) if resembles_period(upper) else (upper, lower)
            continue
        match = next(filter(None, (form.fullmatch(name) for form in _WITH_PERIOD)), None)
        if match and (not resembles_period(name) or match["v"] in ("x", "y")):
            pairs[name] = match["v"], match["p"]
    counts = Counter(variable for variable, _ in pairs.values())
    pairs = {name: pair for name, pair in pairs.items() if counts[pair[0]] > 1}
    dated = [name for name in table.names if resembles_period(name)]
    if len(pairs) < 3 or (dated and (len(counts) == 1 or not pairs.keys() >= set(dated))):
        return {}
    return pairs


def by_unit(table: Table, columns: list[str], options: Options) -> Pairs:
    """Headings such as rate_BEL, or a row of variables with one of units; none if they are not.

    They are split only if one part names places, or a formula names the other.
    """
    if all(name in table.levels for name in columns):
        return _from_levels(table, {name: table.levels[name] for name in columns}, options)
    if options.mentions(NAMELESS) or are_places(columns):
        return {}
    plausible: Pairs = {}
    for pairs, separated in _splits(columns):
        pairs = _oriented(pairs, options)
        variables, units = (Counter(pair[k] for pair in pairs.values()) for k in (0, 1))
        asked = options.mentions(*variables) and not options.mentions(*pairs)
        if max(variables.values()) < 2 or not (asked or max(units.values()) > 1):
            continue
        full = len(pairs) >= 0.7 * len(variables) * len(units)
        if asked or (_are_places(units) and len(variables) > 1 and (separated or full)):
            if rest := [name for name in columns if name not in pairs]:
                table.notes.append(
                    f"These columns name no unit, and were not read: {quoting(rest)}."
                )
            return pairs
        if separated and full and len(variables) > 1:
            plausible = plausible or pairs
    for name, (variable, _) in list(plausible.items())[:1]:
        table.notes.append(
            f"Every column was taken for a unit, though headings such as {quoted(name)} may name a "
            f"variable too. If they do, ask for one with formulas={json.dumps(variable)} "
            f"(--y {for_shell(variable)})."
        )
    return {}


def _splits(columns: list[str]) -> list[tuple[Pairs, bool]]:
    """The ways to split most headings, and whether each is at a separator. Those come first."""
    found = []
    for form in [*_SEPARATED, *_RUN_TOGETHER]:
        matches = {name: match for name in columns if (match := re.fullmatch(form, name))}
        if len(matches) >= 0.6 * len(columns):
            pairs = {name: (match[1], match[2]) for name, match in matches.items()}
            found.append((pairs, form in _SEPARATED))
    return sorted(found, key=lambda split: (not split[1], -len(split[0])))


def _are_places(labels: Iterable[str]) -> bool:
    return are_places(label.upper() if len(label) == 3 else label for label in labels)


def _like_units(pairs: Pairs, side: int, options: Options) -> tuple[bool, bool]:
    labels = {pair[side] for pair in pairs.values()}
    return _are_places(labels), not options.mentions(*labels)


def _swapped(pairs: Pairs) -> Pairs:
    return {name: (second, first) for name, (first, second) in pairs.items()}


def _oriented(pairs: Pairs, options: Options) -> Pairs:
    """The units are the places; failing that, what no formula names, or the second part."""
    return (
        _swapped(pairs)
        if _like_units(pairs, 0, options) > _like_units(pairs, 1, options)
        else pairs
    )


def _from_levels(table: Table, pairs: Pairs, options: Options) -> Pairs:
    if _like_units(pairs, 0, options) != _like_units(pairs, 1, options):
        return _oriented(pairs, options)
    upper, lower = (list(dict.fromkeys(pair[k] for pair in pairs.values())) for k in (0, 1))
    swap = len(upper) > len(lower)
    table.notes.append(
        f"Of the two header rows, that with {quoting(upper if swap else lower, 2)} was taken for "
        "the units. If it has the variables, name one of them with formulas (--y)."
    )
    return _swapped(pairs) if swap else pairs
