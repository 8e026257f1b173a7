"""Refuse rows that repeat a unit and period, and work out the options that would part them."""

import json

import pandas as pd

from panelroots._panels.errors import PanelError
from panelroots._panels.messages import EVERY, for_shell, listing, option, quoted, quoting
from panelroots._reading import labels, roles, vocabulary
from panelroots._reading.names import are_countries
from panelroots._reading.options import Options
from panelroots._reading.table import UNNAMED, Table
from panelroots._reading.vocabulary import key


def refuse_duplicates(
    table: Table,
    keys: pd.DataFrame,
    others: list[str],
    indicators: list[str],
    options: Options,
    periods: pd.Series | None = None,
) -> None:
    """`keys` has each row's unit, and any time and variable. `others` may tell the rows apart."""
    if not (again := keys.duplicated()).any():
        return
    first, second = _clash(keys)
    period = (keys["time"] if periods is None else periods)[second]
    unit, *rest = keys["unit"][again].unique()
    message = f"{unit} has duplicate rows for {period} (rows {first} and {second})"
    apart = _separating(table, keys, others)
    if remedy := _finer_time(table, keys, options):
        raise PanelError(f"{message}. {remedy}")
    if not apart:
        also = f", and so {'have' if rest[1:] else 'has'} {listing(rest, EVERY)}" if rest else ""
        raise PanelError(
            f"{message}{also}. Keep one row for each unit and period. If the wrong columns were "
            f"taken for those, name the right ones with {option('unit')} and {option('time')}."
        )
    message += f". They differ in column{'s' * (len(apart) > 1)} {quoting(apart)}."
    table = table.rows(table.cells.index.isin(keys.index))
    if are_countries(table.text(apart[0]).unique()) and not are_countries(keys["unit"].unique()):
        raise PanelError(f"{message} If those are the units, use {option('unit', apart[0])}.")
    raise PanelError(f"{message} {_by_kind(table, apart, indicators, options)}")


def _clash(keys: pd.DataFrame) -> tuple[int, int]:
    second = keys.duplicated().idxmax()
    return (keys == keys.loc[second]).all(axis=1).idxmax(), second


def _separating(table: Table, keys: pd.DataFrame, others: list[str]) -> list[str]:
    """Few columns, with few values, that together make every row unique; none if there are none."""
    texts = [
        table.text(name)[keys.index]
        for name in others
        if name.startswith(UNNAMED) or not vocabulary.METADATA.fullmatch(key(name))
    ]
    chosen: list[str] = []
    while keys.duplicated().any():
        first, second = _clash(keys)
        if not (differing := [text for text in texts if text[first] != text[second]]):
            return []
        # A currency parts the rows too, but choosing one would lose most of the units.
        reach = {text.name: keys["unit"].groupby(text).nunique().max() for text in differing}
        best = min(differing, key=lambda text: (-reach[text.name], text.nunique()))
        chosen.append(str(best.name))
        keys = keys.assign(**{f"column {len(chosen)}": best})
    return chosen


def _finer_time(table: Table, keys: pd.DataFrame, options: Options) -> str:
    """A column of whole numbers that counts the periods, or the quarters or months of a year."""
    if "time" not in keys or len(time := roles.time_columns(table, options)) != 1:
        return ""
    for name in table.names:
        text = table.text(name)[keys.index]
        counts = text.nunique() < len(text) and text.str.fullmatch(r"-?\d+").all()
        if not counts or keys.assign(part=text).duplicated().any():
            continue
        if sorted(map(int, text.unique())) in ([*range(1, 5)], [*range(1, 13)]):
            return f"If they are parts of a year, use {option('time', f'{time[0]},{name}')}."
        if keys["time"].groupby(text).nunique().max() == 1 and text.nunique() < len(text) / 1.5:
            return f"If column {quoted(name)} counts the periods, use {option('time', name)}."
    return ""


def _by_kind(table: Table, apart: list[str], indicators: list[str], options: Options) -> str:
    kinds = pd.concat([table.text(name) for name in apart], axis=1)
    counts = kinds.groupby(apart, sort=False).transform("size")
    usual = dict(kinds.loc[counts.idxmax()])
    flags = " ".join(f"--where {for_shell(f'{name}={value}')}" for name, value in usual.items())
    variables = labels.variables(table, indicators) if indicators else pd.Series("", kinds.index)
    if not options.formulas and variables[(kinds == pd.Series(usual)).all(axis=1)].nunique() > 1:
        flags += f" --y {for_shell(variables[counts.idxmax()])}"
    text = "".join(
        f"Column {quoted(name)} has {quoting(kinds[name].unique(), 12)}. " for name in apart
    )
    text += f"Keep one kind, as with where={json.dumps(usual, ensure_ascii=False)} ({flags})"
    columns = [*(name for name in indicators if table.varies(name)), *apart]
    if options.formulas or options.variables or (table.text(columns[0]) == "").any():
        return f"{text}."
    example = for_shell(labels.variables(table, columns)[counts.idxmax()])
    remedy = option("indicator", columns if columns[1:] else columns[0])
    return f"{text}, or make each a variable with {remedy[:-1]} --y {example})."
