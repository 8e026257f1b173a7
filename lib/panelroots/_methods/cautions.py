"""Warnings that a sample has a feature which is known to mislead the test that is run on it."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
import pandas as pd

from .._numerics import symptoms
from .._numerics.arrays import Array
from .._panels.checked import ONE_SCALE, CheckedPanel
from .catalogue import EVERY_KEY, FEATURES, PARTS, TESTS, Keys

# Stands for the test or its keys. It comes before any name from the data, which stays as it is.
_SUBJECT = "<subject>"
_TOO_OFTEN = f"{_SUBJECT} reject a true null too often"
_UNREAD = ContextVar("unread", default=False)
_SCALE_RATIO = 4
_SEASONS = {"Q": (4,), "M": (12,)}
_INSTEAD = {
    "unit root": "robust_unit_root allows for this.",
    "cointegration": "robust_cointegration allows for this.",
    PARTS: "Doubt a narrow rejection.",
    "stationarity": "Doubt a narrow rejection.",
    "slope": "Keep wild=True, and the draws.",
}


class Caution(str):
    """A warning's text, with a label for tables and the keys of the statistics that it concerns."""

    label: str
    keys: Keys
    general: str | None  # the text without naming the test, if it is about the sample

    @classmethod
    def of(cls, feature: str, text: str, keys: Keys = EVERY_KEY) -> "Caution":
        caution = cls(text.replace(_SUBJECT, _named(keys) if keys else "this test", 1))
        caution.label, caution.keys = FEATURES.get(feature, feature), keys
        caution.general = (
            text.replace(_SUBJECT, "a marked test", 1) if feature in FEATURES else None
        )
        return caution

    def concerns(self, key: str) -> bool:
        return self.keys is EVERY_KEY or key.partition(":")[0] in self.keys


@contextmanager
def unread(skip: bool) -> Iterator[None]:
    """Within this, `found` does not look for features, since nobody will see its warnings."""
    token = _UNREAD.set(skip)
    try:
        yield
    finally:
        _UNREAD.reset(token)


def found(
    function: str,
    panel: CheckedPanel,
    trend: str,
    *,
    own: Array | None = None,
    unaffected: Collection[str] = (),
) -> list[Caution]:
    """What `panel` shows of the features that the catalogue lists for `function`.

    `own` is what a factor model leaves of each unit, in levels. `unaffected` lists features that
    the test's options have dealt with.
    """
    if _UNREAD.get():
        return []
    description = TESTS[function]
    null, variables = description.null, dict(zip(panel.names, [panel.y, *panel.x], strict=False))
    # Noise in y alone is serial correlation, which the simulated nulls copy.
    judged = dict(zip(panel.names[1:], panel.x, strict=True)) or variables
    checks = {
        "variance": lambda: _variance(variables, null),
        "noise": lambda: _noise(judged, null),
        "drift": lambda: _drift(variables, trend),
        "scale": lambda: _scale(panel, own, null),
    }
    warnings = []
    for feature, keys in description.misled_by.items():
        if feature in checks and feature not in unaffected and (text := checks[feature]()):
            warnings.append(Caution.of(feature, text, keys))
    return warnings


def _named(keys: Sequence[str]) -> str:
    return "the pooled slope" if keys == ("within",) else listed(keys)


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _variance(variables: dict[str, Array], null: str) -> str | None:
    for name, values in variables.items():
        if ratio := symptoms.variance_shift(values):
            return (
                f"A changing variance can make {_TOO_OFTEN}. The variance of {name} "
                f"{'rises' if ratio > 1 else 'falls'}: its later changes are {ratio:.2g} times the "
                f"size of its earlier ones. {_INSTEAD[null]}"
            )
    return None


def _noise(variables: dict[str, Array], null: str) -> str | None:
    for name, values in variables.items():
        if correlation := symptoms.reversal(values):
            seen = f"changes in {name} tend to be reversed (autocorrelation {correlation:.2f})"
            if null == "slope":
                return (
                    "Measurement noise in a regressor pulls its slope towards zero, and the "
                    f"bootstrap allows for only part of that. The {seen}."
                )
            return (
                f"Measurement noise can make {_TOO_OFTEN}. The {seen}, which means either noise "
                f"or a quick return to equilibrium. {_INSTEAD[null]}"
            )
    return None


def _drift(variables: dict[str, Array], trend: str) -> str | None:
    for name, values in variables.items():
        if trend != "ct" and symptoms.drifts(values).any():
            return (
                f"Without a trend term, {_SUBJECT} takes any drift for a unit root, and there is "
                f'drift in {name}. Use trend="ct" (--trend ct).'
            )
    return None


def _scale(panel: CheckedPanel, own: Array | None, null: str) -> str | None:
    sizes = symptoms.typical_changes(panel.y)
    if own is None:
        # Under 25 periods, chance alone gives larger ratios.
        unequal = sizes.max() > max(_SCALE_RATIO, np.exp(6.5 / panel.T**0.5)) * sizes.min()
    else:
        # Once unequal loadings on the factors are ruled out, a smaller ratio is telling.
        ratio = min(_SCALE_RATIO, 1.5 + 10 / np.sqrt(panel.T))
        unequal = all(s.max() > ratio * s.min() for s in (sizes, symptoms.typical_changes(own)))
    if not unequal:
        return None
    # Rescaling would change what a slope means.
    remedy = "Compare the mean slope." if null == "slope" else f"{ONE_SCALE}, and compare."
    large, small = (panel.sample.units[k] for k in (sizes.argmax(), sizes.argmin()))
    return (
        f"Units on a larger scale count for more in {_SUBJECT}. The changes of {large} are "
        f"{sizes.max() / sizes.min():,.1f} times the size of those of {small}. {remedy}"
    )


def seasons_in(panel: CheckedPanel) -> int:
    """The number of seasons, if a variable has a clear quarterly or monthly pattern; else 1."""
    dated = isinstance(panel.periods, pd.PeriodIndex)
    for seasons in _SEASONS.get(panel.periods.freqstr[0], ()) if dated else (4, 12):
        long_enough = np.isfinite(panel.y).sum(axis=0) >= 3 * seasons
        variables = [values[:, long_enough] for values in [panel.y, *panel.x]]
        if long_enough.any() and any(symptoms.is_seasonal(v, seasons) for v in variables):
            return seasons
    return 1


def seasonal(panel: CheckedPanel) -> list[Caution]:
    seasons = seasons_in(panel)
    text = (
        f"A pattern repeats every {seasons} periods, which can make this test reject a true null "
        f"too often. Use seasons={seasons}."
    )
    return [Caution.of("seasons", text)] if seasons > 1 else []
