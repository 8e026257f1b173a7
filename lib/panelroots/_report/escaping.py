"""Keep names from a file as text, in each language that they are written into."""

import html
import unicodedata

# Controls, direction overrides, the stand-ins for undecodable bytes, and line separators.
_UNPRINTABLE = {"Cc", "Cf", "Cs", "Zl", "Zp"}
_JOINERS = "\u200c\u200d"  # part of ordinary spelling in Persian and Indic scripts
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def printable(name: object) -> str:
    r"""The text, with characters that a terminal would obey spelt out, as in ``\x1b``."""
    return "".join(
        ascii(character)[1:-1]
        if unicodedata.category(character) in _UNPRINTABLE and character not in _JOINERS
        else character
        for character in str(name)
    )


def as_html(name: object) -> str:
    return html.escape(printable(name))


def as_latex(name: object) -> str:
    return printable(name).translate(_LATEX)


def as_cell(name: object) -> str:
    """An apostrophe stops a spreadsheet from running the cell as a formula."""
    text = printable(name)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
