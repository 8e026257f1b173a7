"""The names that a table gives its units and variables, with the codes that go with them."""

import re
from collections import Counter

import pandas as pd

from panelroots._panels.errors import PanelError
from panelroots._panels.messages import listing, option, quoted
from panelroots._reading import roles, vocabulary
from panelroots._reading.cells import fold
from panelroots._reading.names import Aliases, Directory, are_countries, forms
from panelroots._reading.options import Options
from panelroots._reading.table import Table
from panelroots._reading.vocabulary import key


def names(table: Table, column: str) -> pd.Series:
    """A column of names, in which each takes its commonest spelling."""
    text = table.text(column)
    if (blank := text == "").any():
        rows = text.index[blank]
        subject = f"Row {rows[0]} has" if len(rows) == 1 else f"Rows {listing(rows)} have"
        raise PanelError(
            f"{subject} no name in column {quoted(column)}. Fill it in,"
            f" or name another column with {option('unit')} or {option('indicator')}."
        )
    counts = Counter(text)
    usual: dict[str, str] = {}
    for name in sorted(counts, key=lambda name: (-counts[name], name)):
        usual.setdefault(fold(name), name)
    return text.map({name: usual[fold(name)] for name in counts})


def units(table: Table, column: str) -> pd.Series:
    found = names(table, column)
    # Numbered units sort as numbers; a leading zero marks a code, which stays text.
    numbered = all(re.fullmatch(r"0|[1-9][0-9]{0,14}", name) for name in found.unique())
    return found.astype("int64") if numbered else found


def variables(table: Table, columns: list[str]) -> pd.Series:
    """Each row's variable. A later column qualifies only the names that need it."""
    found = names(table, columns[0])
    for column in columns[1:]:
        more = table.text(column)
        needed = more.where(more != "").groupby(found).transform("nunique") > 1
        found = found.where(~needed | (more == ""), found + ", " + more)
    return found


def unit_aliases(table: Table, found: pd.Series, free: list[str]) -> Aliases:
    """From the columns of other names. A region or a currency may be unique too, but is no name."""
    columns = [
        n for n in free if key(n) in vocabulary.COUNTRY or vocabulary.OTHER_NAME.fullmatch(key(n))
    ]
    if are_countries(found.unique()):
        texts = roles.text_columns(table, free)
        columns += [name for name in texts if are_countries(table.text(name).unique())]
    elif found.nunique() > 1:  # for a firm, a country is not another name
        columns = [name for name in columns if not are_countries(table.text(name).unique())] or [
            name for name in columns if "code" in key(name) or "iso" in key(name)
        ]
    return _aliases(table, found, columns, unique=True)


def variable_aliases(table: Table, found: pd.Series, free: list[str], own: list[str]) -> Aliases:
    """`own` are the indicator columns, whose parts may stand for several variables."""
    naming = [n for n in free if re.search("code|label|name|title", key(n))]
    others = roles.text_columns(table, naming) if found.nunique() > 1 else []
    columns = [*roles.descriptions(table, free), *others]
    codes, parts = _aliases(table, found, columns, True), _aliases(table, found, own, False)
    for column in (name for name in others if roles.is_series_key(table, name)):
        pieces = table.text(column).str.split(r"[.:]", expand=True).fillna("")
        for name, own_pieces in _aliases(Table(pieces, {}), found, list(pieces), True).items():
            codes[name] += own_pieces
    return {name: list(dict.fromkeys([*codes[name], *parts[name]])) for name in codes}


def _aliases(table: Table, found: pd.Series, columns: list[str], unique: bool) -> Aliases:
    aliases: Aliases = {name: [] for name in found.unique().tolist()}
    for column in dict.fromkeys(columns):
        pairs = pd.DataFrame({"name": found, "alias": table.text(column)}).drop_duplicates()
        pairs = pairs[pairs["alias"] != ""]
        if pairs["name"].is_unique and (pairs["alias"].is_unique or not unique):
            for name, alias in zip(pairs["name"].tolist(), pairs["alias"], strict=True):
                aliases[name] += [alias] * (alias != name)
    return aliases


def wanted(catalogue: Aliases, options: Options) -> list[str]:
    """The variables worth converting: all, if none of them is asked for."""
    if options.variables:
        directory = Directory(catalogue)
        chosen = {name for text in options.variables for name in directory.find(text)}
    else:
        chosen = {
            name
            for name, others in catalogue.items()
            if options.mentions(*(form for text in [name, *others] for form in forms(text)))
        }
    return [name for name in catalogue if name in chosen or not chosen]
