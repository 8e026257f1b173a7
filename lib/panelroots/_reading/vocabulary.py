"""The column names and marks that data providers use. Earlier names are preferred."""

import re
import unicodedata


def _words(text: str) -> list[str]:
    return text.split()


UNIT = _words("""
    countryname country referencearea refarea location geo geotimeperiod geolabels geocodes geoname
    countryorarea countrygroupname economy
    entity nation land pays pais paese kraj countrycode iso3 iso3c iso2 iso2c isocode iso ccode cty
    state province region county city firm company bank industry sector panelid unitid unit id code
""")
COUNTRY = UNIT[: UNIT.index("state")]
YEAR = _words("year yr jahr annee ano anno jaar rok")
PART_OF_YEAR = {
    **dict.fromkeys(_words("month monat mois mes mese"), "M"),
    **dict.fromkeys(_words("quarter qtr quartal trimestre"), "Q"),
}
TIME = [
    *_words("timeperiod period time date observationdate periode periodo zeit datum fecha"),
    *YEAR,
    *PART_OF_YEAR,
    *_words("week day obs t"),
]
INDICATOR = _words("""
    seriesname indicatorname indicator variable series subject measure seriescode indicatorcode item
""")
# These name the variables only where they vary within a unit.
DIMENSION = re.compile(
    r"subjectdescriptor|(weo)?subjectcode|naitem|indic[a-z]*|element|concept|description"
)
# Headings of columns that name a unit or a variable in another way.
OTHER_NAME = re.compile(
    r"(country|area|geo|refarea|location|firm|company|bank|state|entity|economy)?"
    r"(codes?|name|labels?|id|iso\w*|abbr\w*)|ticker|symbol"
)
VALUE = _words("obsvalue value observationvalue values wert valeur valor")
# Columns that describe the observations, even where they hold numbers.
METADATA = re.compile(
    r"(foot)?notes?|comments?|remarks?|sources?|flags?|obs(status|conf|flag)|decimals"
    r"|(flag|country|series|indicator|time|unit|power)codes?|powercodecode|unitmult(iplier)?"
    r"|(base|reference)per(iod)?(code)?|unnamed\d+|confstatus|estimatesstartafter"
    r"|(area|item)code(m49|fao|cpc)|(year|months|element|domain|weocountry)code"
)
# Sheets, and files in an archive, that describe the data.
ABOUT = re.compile(
    r"meta ?data|^(notes?|legend|info|read ?me|summary|structure|contents|sources?|licen[cs]e)$"
    r"|[-_](flags|symboles|elements|(area|item)codes)$",
    re.IGNORECASE,
)
SUMMARY = re.compile(r"(grand )?(totals?|sum|summe|gesamt|mean|average):?", re.IGNORECASE)
NOTE = re.compile(
    r"[#*©]|(data )?(sources?|notes?|quelle|fuente)\s*:"
    r"|(last updated|data from|(data )?extracted|exported|generated|downloaded|retrieved)\b",
    re.IGNORECASE,
)
MISSING = frozenset(
    {
        "",
        "#n/a n/a",
        "not available",
        "no data",
        "not applicable",
        "....",
        "n/d",
        "k.a.",
        "<na>",
        "\\n",
    }
    | set(_words("na n/a n.a. n.a #n/a #na #nv nan null none missing nd n.d. . .. ... - -- – — :"))
    | {"…", *(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz")}
)


def key(name: object) -> str:
    """A name without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", str(name)).casefold()))


def named(names: list[str], known: list[str]) -> list[str]:
    """Those of `names` that are known, best first."""
    return sorted((n for n in names if key(n) in known), key=lambda n: known.index(key(n)))


def labelled(names: list[str], known: list[str]) -> list[str]:
    """As `named`, for headings such as "REF_AREA: Reference area"."""
    return [
        name for word in known for name in names if ":" in name and key(name.split(":")[0]) == word
    ]
