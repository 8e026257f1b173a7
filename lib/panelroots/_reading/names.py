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


# Providers' spellings that ISO 3166 lacks.
_SPELLINGS = {
    "GRC": "EL",
    "GBR": "UK",
    "TUR": "Turkey",
    "RUS": "Russia",
    "KOR": "Korea|Korea, Rep.|Republic of Korea",
    "COD": "Congo, Dem. Rep.|Democratic Republic of Congo|Democratic Republic of the Congo",
    "COG": "Congo, Rep.|Republic of Congo",
    "EGY": "Egypt, Arab Rep.",
    "IRN": "Iran, Islamic Rep.",
    "VEN": "Venezuela, RB",
    "YEM": "Yemen, Rep.",
    "HKG": "Hong Kong SAR|Hong Kong SAR, China|China, Hong Kong SAR|Hong Kong, China",
    "MAC": "Macao SAR|Macao SAR, China|China, Macao SAR",
    "LAO": "Lao PDR",
    "BHS": "Bahamas, The",
    "GMB": "Gambia, The",
    "CIV": "Ivory Coast",
    "CPV": "Cape Verde",
    "SWZ": "Swaziland",
    "BRN": "Brunei",
}


@cache
def _countries() -> tuple[dict[str, str], dict[str, str]]:
    """ISO 3166's three-letter code, by name and by code."""
    import pycountry

    countries: list[Any] = list(pycountry.countries)
    fields = ("name", "common_name", "official_name")
    names = {key(getattr(c, f)): c.alpha_3 for c in countries for f in fields if hasattr(c, f)}
    codes = {code: c.alpha_3 for c in countries for code in (c.alpha_2, c.alpha_3)}
    for code, spellings in _SPELLINGS.items():
        for text in spellings.split("|"):
            (codes if len(text) == 2 else names)[text if len(text) == 2 else key(text)] = code
    return names, codes


@cache
def _states() -> frozenset[str]:
    import pycountry

    states: Any = pycountry.subdivisions.get(country_code="US")
    return frozenset(key(state.name) for state in states)


def country_code(label: object) -> str | None:
    """A code must be in capitals: "ind" is more often industry than India."""
    names, codes = _countries()
    for text in forms(label):
        # "Germany (until 1990 former territory of the FRG)", but not "Congo (Kinshasa)".
        bare = re.sub(r" \((until|from|including|excluding) .*\)$", "", text)
        if found := codes.get(text) or names.get(key(bare)):
            return found
    return None


def are_countries(labels: Iterable[object]) -> bool:
    distinct = {str(label) for label in labels} - {""}
    return 2 * sum(country_code(label) is not None for label in distinct) > len(distinct)


def are_places(labels: Iterable[object], surely: bool = False) -> bool:
    """Countries or US states. A few pairs of capitals, such as PE and PS, are not `surely` so."""
    distinct = {str(label) for label in labels} - {""}
    places = [text for text in distinct if country_code(text) or key(text) in _states()]
    if surely and all(len(text) == 2 for text in places):
        return len(places) >= max(4, 0.7 * len(distinct))
    return 2 * len(places) > len(distinct)
