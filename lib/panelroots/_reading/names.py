"""Match the names of units and variables, by any of the spellings that a file gives them."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from panelroots._reading.cells import fold, tidy
from panelroots._reading.vocabulary import key

# Each name with its other spellings, such as a code.
Aliases = dict[Any, list[str]]


def forms(label: object) -> list[str]:
    """A label, and the parts of one such as "BEL: Belgium" or "Belgium [BEL]"."""
    text = str(label)
    parts = re.fullmatch(r"(.+?) ?\[([^\[\]]+)\]", text) or re.fullmatch(r"([^:]+):(.+)", text)
    return [text, *(part.strip() for part in parts.groups())] if parts else [text]


class Directory:
    """Finds what a spelling stands for. A name wins over an alias, and the exact case over any."""

    def __init__(self, aliases: Mapping[Any, Iterable[str]]) -> None:
        self._tiers: list[dict[str, dict[Any, None]]] = [{}, {}, {}, {}]
        for name, others in aliases.items():
            self.add(name, others)

    def add(self, name: Any, others: Iterable[str]) -> None:
        spellings = [form for other in [name, *others] for form in forms(other)]
        for place, text in enumerate(spellings):
            first = 2 if place else 0
            self._tiers[first].setdefault(text, {})[name] = None
            self._tiers[first + 1].setdefault(fold(text), {})[name] = None

    def find(self, wanted: object) -> list[Any]:
        text = tidy(wanted)
        for tier, form in zip(self._tiers, [text, fold(text)] * 2, strict=True):
            if form in tier:
                return list(tier[form])
        return []

    @property
    def spellings(self) -> list[str]:
        return [*self._tiers[0], *self._tiers[2]]


@cache
def _countries() -> tuple[dict[str, str], dict[str, str]]:
    """ISO 3166's three-letter code, by name and by two-letter code."""
    import pycountry

    fields = ("alpha_3", "name", "common_name", "official_name")
    countries: list[Any] = list(pycountry.countries)
    names = {key(getattr(c, f)): c.alpha_3 for c in countries for f in fields if hasattr(c, f)}
    return names, {country.alpha_2: country.alpha_3 for country in countries}


def country_code(label: object) -> str | None:
    names, short = _countries()
    codes = (short.get(text) or names.get(key(text)) for text in forms(label))
    return next(filter(None, codes), None)


def share_of_countries(labels: Iterable[object]) -> float:
    distinct = {str(label) for label in labels} - {""}
    return sum(country_code(label) is not None for label in distinct) / max(len(distinct), 1)


def are_countries(labels: Iterable[object]) -> bool:
    return share_of_countries(labels) > 0.5
