"""Citations as "Bai and Ng (2004)", on the site and in the notebooks."""

from dataclasses import dataclass, field
from pathlib import Path

from pybtex.backends.plaintext import Backend as PlainText
from pybtex.database import parse_file
from pybtex.plugin import register_plugin as register_with_pybtex
from pybtex.richtext import Text
from pybtex.style.formatting.plain import Style
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

BIBLIOGRAPHY = Path("book", "references.bib")


def _round() -> BracketStyle:
    return BracketStyle(left="(", right=")")


def _round_list() -> BracketStyle:
    return BracketStyle(left="(", right=")", sep="; ")


@dataclass
class _RoundBrackets(AuthorYearReferenceStyle):
    bracket_parenthetical: BracketStyle = field(default_factory=_round_list)
    bracket_textual: BracketStyle = field(default_factory=_round)


class _SurnameFirst(Style):
    default_name_style = "lastfirst"


def register_styles() -> None:
    # Or pybtex would search every installed package for it, at each citation.
    register_with_pybtex("pybtex.backends", "plaintext", PlainText, force=True)
    register_with_pybtex("pybtex.style.formatting", "surname_first", _SurnameFirst)
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round", _RoundBrackets)


def authors_and_years(root: Path) -> dict[str, tuple[str, str]]:
    """By key, for the notebooks, in which Sphinx writes nothing."""
    works = {}
    for key, entry in parse_file(root / BIBLIOGRAPHY).entries.items():
        names = [
            Text.from_latex(" ".join(person.prelast_names + person.last_names)).render(PlainText())
            for person in entry.persons.get("author", [])
        ]
        authors = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
        works[key] = authors, entry.fields.get("year", "n.d.")
    return works


def cited_in_words(cited: list[tuple[str, str]], *, in_text: bool) -> str:
    """Authors and years as part of the sentence, or else all in brackets."""
    if in_text:
        return ", ".join(f"{authors} ({year})" for authors, year in cited)
    return "(" + "; ".join(f"{authors}, {year}" for authors, year in cited) + ")"
