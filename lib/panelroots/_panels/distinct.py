"""Leave out the units that would count twice in a verdict: aggregates, and copies of one series."""

from collections.abc import Collection, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from . import aggregates
from .arguments import Panel, Regressors, as_variable, regressor_panels, regressor_variables
from .errors import PanelError
from .messages import EACH, option, quoted, quoting

_COPIES = "copies of one series"


def distinct_units(
    y: Panel, x: Regressors | None, keep: Any
) -> tuple[Panel, Regressors | None, dict[Hashable, str]]:
    """`y` and `x` without those units, and the reason for each. `keep` is as in `read_panel`."""
    variables = [as_variable(y, "y"), *([] if x is None else regressor_variables(x))]
    if len({v.labelled or v.values.shape for v in variables}) > 1:
        return y, x, {}  # they cannot be aligned, as the checks will say
    tables, attrs = [variable.values for variable in variables], variables[0].attrs or {}
    units = list(dict.fromkeys(unit for table in tables for unit in table))
    named, others_too = _named(units, keep)
    if others_too:
        sums = {unit for table in tables for unit in aggregates.by_arithmetic(table)}
        groups = sums | {*attrs.get("aggregates", ()), *aggregates.among(units)}
        # A panel of regions counts nothing twice, unless their total is there too.
        groups = (sums if groups.issuperset(units) else groups) - {*named, *attrs.get("kept", ())}
        left_out = {unit: aggregates.REASON for unit in units if unit in groups}
    else:
        left_out = {unit: "by keep" for unit in units if unit not in named}
    left_out |= dict.fromkeys(_copies(tables, [u for u in units if u not in left_out]), _COPIES)
    if not left_out:
        return y, x, {}
    regressors = None if x is None else [_without(one, left_out) for one in regressor_panels(x)]
    return _without(y, left_out), regressors, left_out


def notes(left_out: Mapping[Hashable, str]) -> list[str]:
    said = []
    if groups := [str(unit) for unit, why in left_out.items() if why == aggregates.REASON]:
        said.append(
            "Aggregates of other units were left out, since they would count twice. To bring one "
            f"back, use {option('keep', [EACH, groups[0]])}."
        )
    if count := list(left_out.values()).count(_COPIES):
        said.append(
            f"All {count + 1} units have the same values, so they were tested as the one series "
            "that they are."
        )
    return said


def _named(units: list[Hashable], keep: Any) -> tuple[set[Hashable], bool]:
    """The units that `keep` names, and whether it also wants all that are not aggregates."""
    if keep is None:
        return set(), True
    asked = set(map(str, keep if pd.api.types.is_list_like(keep) else [keep]))
    if unknown := sorted(asked - {EACH, *map(str, units)}):
        raise PanelError(
            f"keep names {quoted(unknown[0])}, but the units are {quoting(units, near=unknown[0])}."
            " If read_panel left it out, give keep to read_panel."
        )
    return {unit for unit in units if str(unit) in asked}, EACH in asked or not asked


def _copies(tables: list[pd.DataFrame], units: list[Hashable]) -> list[Hashable]:
    """All but the longest, if every unit repeats it in every variable."""
    lengths = np.zeros(len(units))
    for table in tables:
        values = table.reindex(columns=pd.Index(units, tupleize_cols=False)).to_numpy()
        observed = ~np.isnan(values)
        longest = values[:, [observed.sum(axis=0).argmax()]]
        if not np.isclose(values, longest, rtol=1e-12, atol=0)[observed].all():
            return []
        lengths += observed.sum(axis=0)
    copies = [unit for i, unit in enumerate(units) if i != lengths.argmax()]
    return copies if np.count_nonzero(lengths) > 1 else []


def _without(panel: Panel, units: Collection[Hashable]) -> Panel:
    if not isinstance(panel, pd.Series | pd.DataFrame):
        panel = as_variable(panel, "y").values
    if isinstance(panel.index, pd.MultiIndex):
        return panel[~panel.index.isin(list(units), level=0)]
    return panel.drop(columns=list(units), errors="ignore")
