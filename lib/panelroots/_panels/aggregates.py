"""Recognise units that are sums or means of others: regions, income groups, totals."""

import re
from collections.abc import Hashable, Iterable

from .messages import EVERY, listing, options

_SUMMARY = re.compile(
    r"(grand |(un)?weighted |simple |sample |panel )?"
    r"(totals?|sum|summe|gesamt|insgesamt|mean|median|average|avg|durchschnitt|moyenne)"
    r"( of .*| all .*)?|all|global|welt|monde|mundo|eurozone|not classified"
)
_GROUP = re.compile(
    r"^world\b(?! [a-z]+$)|\bworld$|\b(euro ?(area|zone)|european (union|economic|free trade)|oecd"
    r"|asean|opec|brics|ibrd|countries|economies|small( island developing)? states"
    r"|all states|independent states|(high|low|middle) income|demographic dividend"
    r"|conflict affected|emerging (and|market|asia|europe)|developing (asia|europe))\b"
    r"|^ida (total|blend|only)|^(eu|ea|eea|efta|emu|g ?(7|8|10|20))( ?\d+)*( (total|average))?$"
)

_REGIONS = {"africa", "america", "americas", "asia", "caribbean", "europe", "hemisphere", "oceania"}
_QUALIFIERS = re.compile(
    r"(north|south)?(east|west)?(ern)?|central|middle|latin|sub|saharan|pacific|and|the|other"
    r"|baltics|caucasus|afghanistan|pakistan|offshoots"
)
_OTHERS = {"australia and new zealand", "western offshoots", "pacific islands", "major seven"}
# The World Bank's, the OECD's and Our World in Data's. None is a country's code.
_CODES = re.compile(
    "AFE|AFW|ARB|CEB|CSS|EAP|EAR|EAS|ECA|ECS|EMU|EUU|FCS|HIC|HPC|IBD|IBT|IDA|IDB|IDX|INX|LAC|LCN"
    "|LDC|LIC|LMC|LMY|LTE|MEA|MIC|MNA|NAC|OED|OSS|PRE|PSS|PST|SAS|SSA|SSF|SST|TEA|TEC|TLA|TMN"
    "|TSA|TSS|UMC|WLD|OECDE|OAVG|OTO|OWID_WRL"
)


def is_aggregate(name: Hashable) -> bool:
    """Judged by the name alone, or by either part of one such as "XM: Euro area"."""
    parts = [part.strip() for part in re.split(r"[:\[\]]", str(name))]
    return any(_CODES.fullmatch(part) or _names_group(part) for part in parts)


def _names_group(name: str) -> bool:
    words = re.findall(r"[^\W_]+", re.sub(r"\(.*?\)", "", name).casefold())
    text = " ".join(words)
    if _SUMMARY.fullmatch(text) or _GROUP.search(text) or text in _OTHERS:
        return True
    is_region = not _REGIONS.isdisjoint(words) or "middle east" in text
    only_geography = all(word in _REGIONS or _QUALIFIERS.fullmatch(word) for word in words)
    return is_region and only_geography and text != "south africa"


def warning(aggregates: Iterable[Hashable]) -> str:
    names = list(aggregates)
    subject = "This unit seems to be an aggregate"
    if len(names) > 1:
        subject = f"These {len(names)} units seem to be aggregates"
    return (
        f"{subject} of others, which would count twice in a test: {listing(names, EVERY)}. Leave "
        f"aggregates out with read_panel's {options(drop_aggregates=True)}."
    )
