"""Join the panels of several files or sheets on unit and period."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import pandas as pd

from panelroots._panels.calendar import frequency_of
from panelroots._panels.errors import PanelError
from panelroots._panels.messages import EVERY, listing, quoting
from panelroots._reading import roles, vocabulary
from panelroots._reading.contents import INDEX, Contents
from panelroots._reading.formats import Source
from panelroots._reading.names import (
    Aliases,
    Directory,
    are_countries,
    are_places,
    country_code,
    forms,
)
from panelroots._reading.options import Options
from panelroots._reading.vocabulary import key


def are_units(sources: Sequence[Source], options: Options) -> bool:
    """Whether each table describes one unit, rather than variables of many."""
    inside: set[str] = set()
    for source in sources:
        table = source.table
        known = table.matches(options.unit or "") or vocabulary.named(table.names, vocabulary.UNIT)
        for name in roles.text_columns(table, table.names) + known:
            several = table.varies(name)
            if name in known and key(name) != "unit" and (several or source.kind != "sheet"):
                return False
            if several and are_places(table.text(name).unique(), surely=True):
                return False
            inside.update(table.text(name).unique() if several else [])
        if are_places((n for n in table.names if key(n) not in vocabulary.TIME), surely=True):
            return False
        inside.update(table.names)
    names = [source.name for source in sources]
    if are_places(names):
        return True
    asked = {name.casefold() for name in options.variables}
    for labels, verdict in ((names, False), (inside, True)):
        if options.mentions(*labels) or asked.intersection(map(str.casefold, labels)):
            return verdict
    return all(source.kind == "sheet" for source in sources)


def join(sources: Sequence[Source], parts: Sequence[Contents], options: Options) -> Contents:
    _check_frequencies(sources, parts)
    units, by_code = _unify_units(parts)
    _name_variables(sources, parts, options)
    panel = pd.concat([part.panel for part in parts])
    if panel.index.has_duplicates:
        panel = panel.groupby(level=INDEX, sort=False).first()
    variables: Aliases = {}
    for part in parts:
        for name, others in part.variables.items():
            variables.setdefault(name, []).extend(others)
    present = set(map(str, panel.index.unique("unit")))
    left_out = {u: why for part in parts for u, why in part.left_out.items() if u not in present}
    notes = [note for part in parts for note in part.notes]
    if by_code:
        notes.append(f"These names were matched by their codes: {listing(by_code, 4)}.")
    estimates = min(filter(None, (part.estimates_after for part in parts)), default=None)
    notes = list(dict.fromkeys(notes))
    return Contents(panel, units, variables, left_out, notes, estimates, _unmatched(sources, parts))


def _check_frequencies(sources: Sequence[Source], parts: Sequence[Contents]) -> None:
    periods = [part.panel.index.unique("time") for part in parts]
    # A table that reaches back to the year 1 was taken to count its periods.
    for k, own in enumerate(periods if "Y-DEC" in map(frequency_of, periods) else []):
        if frequency_of(own) is None and own.min() >= 1 and 1900 < own.max() < 2200:
            periods[k] = pd.PeriodIndex.from_ordinals(own - 1970, freq="Y")
            years = dict(zip(own, periods[k], strict=True))
            parts[k].panel = parts[k].panel.rename(index=years, level="time")
    for source, own in zip(sources, periods, strict=True):
        if len(own) and len(periods[0]) and frequency_of(own) != frequency_of(periods[0]):
            raise PanelError(
                f"The periods of {sources[0].place} ({periods[0][0]}) and {source.place} "
                f"({own[0]}) differ in frequency, and nothing is aggregated. Read them one at a "
                "time, or download both at one frequency."
            )


def _unify_units(parts: Sequence[Contents]) -> tuple[Aliases, list[str]]:
    """Give each unit the name that it first had. Return all the units, and the new spellings."""
    as_text = len({isinstance(unit, str) for part in parts for unit in part.units}) > 1
    units: Aliases = {}
    directory, renamed = Directory({}), []
    for part in parts:
        countries = are_countries(part.units)
        spellings = {
            unit: [form for text in [unit, *others] for form in forms(text)]
            for unit, others in part.units.items()
        }
        for texts in spellings.values() if countries else []:
            texts += filter(None, [_code(texts)])
        mapping = _matches(spellings, directory, units)
        mapping |= {u: str(u) if as_text else u for u in spellings if u not in mapping}
        for unit, name in mapping.items():
            if str(name).casefold() != str(unit).casefold():
                renamed.append(f"{unit} as {name}")
            units.setdefault(name, []).extend(spellings[unit])
            directory.add(name, spellings[unit])
        part.panel = part.panel.rename(index=mapping, level="unit")
        part.units = {name: [] for name in mapping.values()}
        by_text = {str(unit): str(name) for unit, name in mapping.items()}
        part.left_out = {by_text.get(unit, unit): why for unit, why in part.left_out.items()}
    return units, renamed


def _matches(spellings: Aliases, directory: Directory, earlier: Aliases) -> dict[Any, Any]:
    """Names are matched before codes, and no earlier unit is matched twice.

    Providers number countries differently, so a number matches only as a unit's own name.
    """
    found: dict[Any, Any] = {}
    taken = set()
    for by_code in (False, True):
        for unit, (own, *others) in spellings.items():
            texts = [text for text in others if not text.isdigit()] if by_code else [own]
            for name, *rivals in filter(None, map(directory.find, texts)):
                codes = {_code(spellings[unit]), _code(earlier[name])} - {None}
                if not (unit in found or rivals or name in taken or (by_code and len(codes) > 1)):
                    found[unit] = name
                    taken.add(name)
    return found


def _code(spellings: list[str]) -> str | None:
    return next(filter(None, map(country_code, spellings)), None)


def _name_variables(sources: Sequence[Source], parts: Sequence[Contents], options: Options) -> None:
    """Name a variable after its file or sheet if it has no name, or one that clashes."""
    seen: Counter[str] = Counter()
    stems = []
    for source in sources:
        seen[source.name] += 1
        stems.append(source.name + f"_{seen[source.name]}" * (seen[source.name] > 1))
    holders: dict[str, list[int]] = {}
    for k, part in enumerate(parts):
        for name in part.panel:
            holders.setdefault(name, []).append(k)
    for name, having in holders.items():
        pieces = [parts[k].panel[name].dropna() for k in having]
        nameless = key(name) in vocabulary.VALUE
        apart = _conflict(pieces)
        if nameless and not apart:
            apart = options.mentions(*(stems[k] for k in having)) or not _are_pieces(pieces)
        if nameless and not apart and any(len(parts[k].units) > 1 for k in having):
            places = listing(sources[k].place for k in having)
            parts[0].notes.append(
                f"The values in {places} were stacked as one variable. If they are different "
                "variables, ask for each by the name of its file or sheet."
            )
        for k in having if apart else []:
            new = stems[k] if nameless else f"{name} ({stems[k]})"
            parts[k].panel = parts[k].panel.rename(columns={name: new})
            parts[k].variables[new] = [*parts[k].variables.pop(name), name]


def _conflict(pieces: list[pd.Series]) -> bool:
    values = pd.concat(pieces)
    return values.index.has_duplicates and values.groupby(level=INDEX).nunique().max() > 1


def _are_pieces(pieces: list[pd.Series]) -> bool:
    """Whether they are one variable, split by unit or by period."""
    units = [set(piece.index.unique("unit")) for piece in pieces]
    # Different countries are surely different units, where other names may be misspelt.
    apart = max(map(len, units)) == 1 or all(map(are_countries, units))
    return len(pieces) > 1 and (apart or bool(set.intersection(*units)))


def _unmatched(sources: Sequence[Source], parts: Sequence[Contents]) -> dict[str, list[Any]]:
    """The units for which some other table's variables are not to be had."""
    units_of: dict[str, set[Any]] = {}
    for part in parts:
        for name in part.panel:
            units_of.setdefault(name, set()).update(part.units, part.left_out)
    everywhere = set.intersection(*units_of.values()) if units_of else set()
    return {
        source.place: names
        for source, part in zip(sources, parts, strict=True)
        if len(part.units) > 1 and (names := [u for u in part.units if u not in everywhere])
    }


def note_unmatched(contents: Contents) -> None:
    """Unless the selection has left all of them out. Those dropped on purpose are not listed."""
    kept = contents.panel.index.unique("unit")
    unwanted = {unit for unit, why in contents.left_out.items() if why in ("aggregates", "by drop")}
    if any(kept.isin(names).any() for names in contents.unmatched.values()):
        lone = (
            f"in {place}, {quoting(wanted, EVERY)}"
            for place, names in contents.unmatched.items()
            if (wanted := [name for name in names if str(name) not in unwanted])
        )
        contents.notes.append(
            f"Some names have no match in the other tables: {'; '.join(lone)}. If two are one "
            "unit, spell them alike."
        )
