"""How messages spell options and names, so that they can be pasted back."""

import difflib
import json
import re
import shlex
import sys
from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import Any

# Every offender is named, up to more than the world has countries.
EVERY = 400
_LONGEST = 400
EACH = "*"


def option(name: str, value: str | Sequence[str] | None = None) -> str:
    """Spell an option for both Python and the command line."""
    if value is None:
        return f"{name} (--{name.replace('_', '-')})"
    return options(**{name: value})


def options(**values: str | Sequence[str] | bool) -> str:
    """Several options with their values, as in ``start="1980" (--start 1980)``."""
    keywords, flags = [], []
    for name, value in values.items():
        flag = f"--{name.replace('_', '-')}"
        if isinstance(value, bool):
            keywords.append(f"{name}=True")
            flags.append(flag)
            continue
        each = [value] if isinstance(value, str) else value
        spelt = json.dumps(value, ensure_ascii=False) if len(each) <= 12 else "[...]"
        keywords.append(f"{name}={spelt}")
        flags += [f"{flag} {for_shell(text)}" for text in each]
    return f"{', '.join(keywords)} ({' '.join(flags)})"


def for_shell(text: str) -> str:
    if shlex.quote(text) == text:
        return text
    if sys.platform == "win32":  # cmd takes single quotes for part of the word
        return '"' + text[:_LONGEST].replace('"', '\\"') + '"'
    return quoted(text)


def quoted(name: object) -> str:
    text = str(name)[:_LONGEST]
    if "'" not in text:
        return f"'{text}'"
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'


def listing(labels: Iterable[Hashable], most: int = 8) -> str:
    """The first few labels. Semicolons part them if one has a comma, as "Korea, Rep." does."""
    names = [str(label) for label in labels]
    separator = "; " if any("," in name for name in names[:most]) else ", "
    return separator.join(names[:most]) + _more(len(names) - most)


def quoting(labels: Iterable[object], most: int = 40, near: object = None) -> str:
    """The labels in quotation marks. If there are too many, those most like `near` come first."""
    names = [str(label) for label in labels]
    if near is not None and len(names) > most:
        wanted = str(near).casefold()
        matcher = difflib.SequenceMatcher(b=wanted)

        def likeness(name: str) -> tuple[bool, float]:
            matcher.set_seq1(name.casefold()[:60])
            return wanted in name.casefold(), matcher.ratio()

        names, most = sorted(names, key=likeness, reverse=True), 8
    return ", ".join(map(quoted, names[:most])) + _more(len(names) - most)


def span_of(values: Collection[Any]) -> Any:
    """The one setting that all units have, or their range."""
    low, high = min(values), max(values)
    return low if low == high else f"{low} to {high}"


def _more(count: int) -> str:
    return f" and {count} more" if count > 0 else ""


def leave_out(units: Iterable[Hashable]) -> str:
    names = list(dict.fromkeys(map(str, units)))
    which = "the unit" if len(names) == 1 else "these units"
    return f"leave {which} out with read_panel's {option('drop', names[:EVERY])}"
