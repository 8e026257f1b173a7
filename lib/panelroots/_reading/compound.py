"""Split headings that name two things: a variable, and a period or a unit."""

import re
from collections import Counter
from collections.abc import Iterator

from panelroots._reading.cells import resembles_period
from panelroots._reading.names import share_of_countries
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
    rf"(.+{lazy}){mark}(.+)" for mark in ("_", r"\.", " - ", r" ?[:|] ?") for lazy in ("", "?")
]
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
    """Headings such as rate_BEL, or a row of variables with one of units; none if they are not."""
    if all(name in table.levels for name in columns):
        return _oriented({name: table.levels[name] for name in columns}, options)
    for pairs, plain in _splits(columns):
        pairs = _oriented(pairs, options)
        variables, units = (Counter(pair[k] for pair in pairs.values()) for k in (0, 1))
        full = len(pairs) >= 0.7 * len(variables) * len(units) and min(variables.values()) > 1
        countries = share_of_countries(units) > 0.5
        if full and (plain or countries) and (len(variables) > 1 or options.mentions(*variables)):
            return pairs
    return {}


def _splits(columns: list[str]) -> Iterator[tuple[Pairs, bool]]:
    for form in [*_SEPARATED, *_RUN_TOGETHER]:
        matches = {name: match for name in columns if (match := re.fullmatch(form, name))}
        if len(matches) == len(columns):
            yield (
                {name: (match[1], match[2]) for name, match in matches.items()},
                form in _SEPARATED,
            )


def _oriented(pairs: Pairs, options: Options) -> Pairs:
    """The units are the countries; failing that, what no formula names, or the more numerous."""

    def like_units(side: int) -> tuple[bool, bool, int, int]:
        labels = {pair[side] for pair in pairs.values()}
        return share_of_countries(labels) > 0.5, not options.mentions(*labels), len(labels), side

    if like_units(1) > like_units(0):
        return pairs
    return {name: (second, first) for name, (first, second) in pairs.items()}
