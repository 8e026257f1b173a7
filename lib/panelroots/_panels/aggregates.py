"""Recognise units that are sums or means of others: regions, income groups, totals."""

import re
from collections.abc import Hashable, Iterable, Sequence
from string import digits

import numpy as np
import pandas as pd

from .messages import EVERY, listing
from .totals import totals

REASON = "aggregates"
_SUMMARY = re.compile(
    r"(grand |(un)?weighted |simple |sample |panel )?"
    r"(totals?|sum|summe|gesamt|insgesamt|mean|median|average|avg|durchschnitt|moyenne)"
    r"( of .*| all .*)?|all( \w+)?|global|welt|monde|mundo|eurozone|not classified"
)
_GROUP = re.compile(
    r"^world\b(?! [a-z]+$)|\bworld$|\b(euro ?(area|zone)|european (union|economic|free trade)|oecd"
    r"|asean|opec|brics|ibrd|countries|economies|small( island developing)? states"
    r"|all states|independent states|(high|low|middle) income|demographic dividend"
    r"|conflict affected|emerging (and|market|asia|europe)|developing (asia|europe))\b"
    r"|^(apec|caricom|cemac|waemu|sacu|gcc|mena|cis|arab states|melanesia|polynesia)$"
    r"|^former eu|developed regions"
    r"|^ida (total|blend|only)|^(eu|ea|eea|efta|emu|g ?(7|8|10|20))( ?\d+)*( (total|average))?$"
)

_REGIONS = {"africa", "america", "americas", "asia", "caribbean", "europe", "hemisphere", "oceania"}
_QUALIFIERS = re.compile(
    r"(north|south)?(east|west)?(ern)?|central|middle|latin|sub|saharan|pacific|and|the|other"
    r"|total|baltics|caucasus|afghanistan|pakistan|offshoots"
)
_OTHERS = {"australia and new zealand", "western offshoots", "pacific islands", "major seven"}
# Of the World Bank, the OECD, Our World in Data, the ECB and the BIS. None is a country's code.
_CODES = re.compile(
    "AFE|AFW|ARB|CEB|CSS|EAP|EAR|EAS|ECA|ECS|EMU|EUU|FCS|HIC|HPC|IBD|IBT|IDA|IDB|IDX|INX|LAC|LCN"
    "|LDC|LIC|LMC|LMY|LTE|MEA|MIC|MNA|NAC|OED|OSS|PRE|PSS|PST|SAS|SSA|SSF|SST|TEA|TEC|TLA|TMN"
    "|TSA|TSS|UMC|WLD|OECDE|OAVG|OTO|OWID_WRL|U2|I8|I9|XM|XW|5R|4T"
)
_SOME_STATES = {"Alabama", "Alaska", "Arizona", "California", "Florida", "Ohio", "Texas"}
_US_REGIONS = {"United States", "New England", "Mideast", "Great Lakes", "Plains", "Southeast"}
_US_REGIONS |= {"Southwest", "Rocky Mountain", "Far West", "Northeast", "Midwest", "South", "West"}


def is_aggregate(name: Hashable) -> bool:
    """Judged by the name alone, or by either part of one such as "XM: Euro area"."""
    parts = [part.strip() for part in re.split(r"[:\[\]]", str(name))]
    return any(_CODES.fullmatch(part) or _names_group(part) for part in parts)


def by_arithmetic(table: pd.DataFrame) -> list[Hashable]:
    """The columns that are sums of others, or the logs of such sums."""
    values = table.to_numpy(dtype=float)
    found = totals(values)
    if not found.any() and not (np.abs(values) > 50).any():
        found = totals(np.exp(values))
    return table.columns[found].tolist()


def among(units: Iterable[Hashable]) -> list[Hashable]:
    """The aggregates by name. Among US states, the nation and its regions are some."""
    names = {unit: str(unit).strip(" *") for unit in units}
    national = _US_REGIONS if len(_SOME_STATES.intersection(names.values())) > 1 else set()
    lookalikes = _lookalikes(set(names.values()))
    return [
        unit
        for unit, name in names.items()
        if name in national or (is_aggregate(unit) and name not in lookalikes)
    ]


def _lookalikes(names: set[str]) -> set[str]:
    """Beside G1 or G6, G7 is just the seventh unit; and among firms, SAS is not South Asia."""
    numbered = {name for name in names if re.fullmatch(r"[A-Za-z]+ ?\d+", name)}
    series = {name.rstrip(digits) for name in numbered if not is_aggregate(name)}
    found = {name for name in numbered if name.rstrip(digits) in series}
    codes = {name for name in names if re.fullmatch("[A-Z]{2,5}", name)}
    if (others := {code for code in codes if not is_aggregate(code)}) != codes:
        import pycountry  # slow to load

        countries = {code for c in pycountry.countries for code in (c.alpha_2, c.alpha_3)}
        if 2 * len(others & countries) < len(others):
            found |= {code for code in codes if len(code) < 4}
    return found


def _names_group(name: str) -> bool:
    if name.casefold().endswith("(all)"):
        return True
    words = re.findall(r"[^\W_]+", re.sub(r"\(.*?\)", "", name).casefold())
    text = " ".join(words)
    if _SUMMARY.fullmatch(text) or _GROUP.search(text) or text in _OTHERS:
        return True
    is_region = not _REGIONS.isdisjoint(words) or "middle east" in text
    only_geography = all(word in _REGIONS or _QUALIFIERS.fullmatch(word) for word in words)
    return is_region and only_geography and text != "south africa"


def warnings(groups: Sequence[Hashable], n_units: int) -> list[str]:
    """None if all the units are aggregates: a panel of regions counts nothing twice."""
    if not 0 < len(groups) < n_units:
        return []
    subject = "This unit seems to be an aggregate"
    if len(groups) > 1:
        subject = f"These {len(groups)} units seem to be aggregates"
    return [
        f"{subject} of others, which would count twice in a test: {listing(groups, EVERY)}. "
        "analyse leaves aggregates out; for a single test, use read_panel's drop_aggregates=True."
    ]
