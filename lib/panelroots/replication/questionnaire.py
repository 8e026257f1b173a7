"""From a reader's account of their data to a test, by the guide's rules and the contest's rates."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from . import _advice as words
from ._explorer_parts import view_of
from .contest import CASES
from .explorer import Control, Explorer, Listing
from .guide import function_of

__all__ = ["Advice", "Adviser", "explorer", "overview"]

# The contest's own line: it gives no credit for power where the size is above this.
_LARGEST_SIZE = 12
_LITTLE_POWER = 25
_VARIANCES = frozenset({"variance falls", "variance rises", "variance drifts"})
_USUAL = {"unit root": "robust", "stationarity": "S_F", "cointegration": "robust"}
_FAMILIAR = {
    "unit root": "IPS, BIC",
    "stationarity": "Hadri, Bartlett",
    "cointegration": "ADF_group",
}
_DURBIN_HAUSMAN = "DH_p, simulated"


class Record(NamedTuple):
    """A test's worst size and worst power, in whole per cents, over some of the cases."""

    size: int
    power: int

    @property
    def holds(self) -> bool:
        return self.size <= _LARGEST_SIZE


class Advice(NamedTuple):
    """`test` is named as in the contest, and `cases` are those of the contest that bear on it.

    `tried` says whether one of them has exactly the reader's features. `records` has each test's
    largest size and least power in them.
    """

    test: str
    cases: tuple[str, ...]
    tried: bool
    records: Mapping[str, Record]
    paragraphs: list[str]


class Adviser:
    """Advice from :func:`.summary.contest_rates`. If those are empty, the rules alone decide."""

    def __init__(self, rates: pd.DataFrame) -> None:
        self._rates: dict[tuple[str, str], dict[str, Record]] = {}
        for row in rates.to_dict("records"):
            tests = self._rates.setdefault((row["null"], row["case"]), {})
            tests[row["test"]] = Record(round(row["size"]), round(row["power"]))

    def advise(self, null: str, features: Iterable[str] = ()) -> Advice:
        """For data with these `features`, which are named as the contest's cases are."""
        if null not in CASES:
            raise ValueError(f"null must be one of {list(CASES)}, not {null!r}.")
        have = frozenset(features)
        if unknown := sorted(have - set(words.FEATURES)):
            raise ValueError(f"{unknown[0]!r} is not a feature. Use {list(words.FEATURES)}.")
        cases = _cases(null, have)
        tried = (_parts(cases[0]) - {"none"}) == have
        records = self._records(null, cases)
        test, reason = _choose(null, have, records)
        paragraphs = [f"**Use** {words.call(null, test, have)}. {reason}"]
        if records:
            paragraphs += [words.coverage(cases, tried, _untried(have, cases))]
            paragraphs += self._evidence(null, test, records)
            if not (tried and records[test].holds):
                paragraphs.append(words.further_check(null, test))
        else:
            paragraphs.append(words.NOT_RUN)
        paragraphs += _cautions(null, test, have, records)
        return Advice(test, cases, tried, records, paragraphs)

    def held(self, null: str, test: str) -> str:
        """In how many of all the contest's cases the test kept its size."""
        count = sum(self._rates[null, case][test].holds for case in CASES[null])
        return f"{count} of {len(CASES[null])}"

    def comparison(self, null: str, features: Collection[str]) -> list[tuple[str, ...]]:
        """The advised test, its three most powerful rivals that keep their size, and two others."""
        advice = self.advise(null, features)
        if not advice.records:
            return []
        sound = [t for t, record in advice.records.items() if record.holds and t != advice.test]
        rivals = sorted(sound, key=lambda test: -advice.records[test].power)[:3]
        # A feature that no case has might be the very one that misleads a rival.
        rivals = [] if _untried(frozenset(features), advice.cases) else rivals
        roles = {advice.test: "advised"} | dict.fromkeys(rivals, "a rival")
        roles.setdefault(_USUAL[null], "the usual choice")
        roles.setdefault(_FAMILIAR[null], "a classic, for contrast")
        return [
            (test, function_of(null, test), role, *_rates(record), self.held(null, test))
            for test, role in roles.items()
            for record in [advice.records[test]]
        ]

    def _records(self, null: str, cases: tuple[str, ...]) -> dict[str, Record]:
        tables = [self._rates.get((null, case), {}) for case in cases]
        return {
            test: Record(max(t[test].size for t in tables), min(t[test].power for t in tables))
            for test in tables[0]
        }

    def _evidence(self, null: str, test: str, records: Mapping[str, Record]) -> list[str]:
        own = records[test]
        if not own.holds:
            sound = any(record.holds for record in records.values())
            return [words.oversized(own.size, sound)]
        found = [words.rates(own.size, own.power, self.held(null, test))]
        return [*found, words.WEAK] if own.power < _LITTLE_POWER else found


def _parts(case: str) -> frozenset[str]:
    return frozenset(case.split(" + "))


def _cases(null: str, have: frozenset[str]) -> tuple[str, ...]:
    """The cases that have only the reader's features, pairs first.

    A pair does not replace its parts: two distortions can cancel, at just the contest's strengths.
    """
    within = [case for case in CASES[null] if _parts(case) <= have]
    return tuple(sorted(within, key=lambda case: -len(_parts(case)))) or ("none",)


def _untried(have: frozenset[str], cases: tuple[str, ...]) -> list[str]:
    return sorted(have.difference(*map(_parts, cases)))


def _choose(null: str, have: frozenset[str], records: Mapping[str, Record]) -> tuple[str, str]:
    """The usual test, unless the guide has a specialist that the contest bears out."""
    usual = _USUAL[null]

    def beats(test: str, rival: str | None = None) -> bool:
        """Whether it keeps its size, and has more power than `rival`, or else than its own size."""
        if not records:
            return True
        own = records[test]
        return own.holds and own.power > (records[rival].power if rival else own.size)

    steady = not have & (_VARIANCES | words.BREAKS)
    if null == "unit root" and "common trend" in have and steady and beats("PANIC"):
        return "PANIC", words.REASONS["PANIC"]
    if null == "cointegration" and have == {"common factors"} and beats(_DURBIN_HAUSMAN, usual):
        return _DURBIN_HAUSMAN, words.REASONS[_DURBIN_HAUSMAN]
    return usual, words.REASONS[usual]


def _cautions(
    null: str, test: str, have: frozenset[str], records: Mapping[str, Record]
) -> list[str]:
    changing, is_root = bool(have & _VARIANCES), null == "unit root"
    applies = {
        "second opinion": is_root and changing and "drift" in have,
        "no PANIC": is_root and changing and "common trend" in have,
        "common trend": test == "robust" and "common trend" in have,
        "noise": test == "robust" and "noise" in have,
        "breaks": test == "robust" and bool(have & words.BREAKS),
        "unsettled": null == "stationarity" and bool(have & {"distant start", *words.BREAKS}),
        "noisy x": null == "cointegration" and "noise" in have,
        "stationary y": null == "cointegration" and test == "robust",
        "PANIC": test == "PANIC",
        "factors": test == _DURBIN_HAUSMAN,
        "slow reversion": null == "stationarity",
        "variance": null == "stationarity" and changing and not records,
        "no power": null == "stationarity" and bool(have & {"drift", "T = 25"}) and not records,
        "balance": test != "robust" and "unequal spans" in have,
    }
    return [words.CAUTIONS[name] for name, does in applies.items() if does]


def _rates(record: Record) -> tuple[str, str]:
    return f"{record.size}%", _power(record, "%")


def _power(record: Record, unit: str = "") -> str:
    return f"{record.power}{unit}" if record.holds else "–"


def explorer(rates: pd.DataFrame) -> Explorer:
    """The questionnaire. Its controls are `null`, and one for each of the questions."""
    adviser = Adviser(rates)
    controls = [Control("null", "What do you want to know?", words.NULLS, "radio")]
    controls += [Control(name, *question, "radio") for name, question in words.CHOICES.items()]
    controls += [
        Control(name, label, {False: "no", True: "yes"}, "tick")
        for name, (label, _) in words.TICKS.items()
    ]

    def features(state: Mapping[str, Any]) -> list[str]:
        chosen = [state[name] for name in words.CHOICES if state[name] != "none"]
        return chosen + [feature for name, (_, feature) in words.TICKS.items() if state[name]]

    names = [control.name for control in controls]
    readout = view_of(names, lambda s: adviser.advise(s["null"], features(s)).paragraphs)
    rows = view_of(names, lambda s: adviser.comparison(s["null"], features(s)))
    numeric = ["largest size", "least power", "keeps size in"]
    columns = ["test", "function", "role", *numeric]
    listing = Listing("The contest on data like yours", columns, numeric, rows)
    return Explorer("Which test for my data?", controls, readout, listing=listing)


def overview(rates: pd.DataFrame) -> pd.DataFrame:
    """The questionnaire's answer for each feature alone: the test, and its size / power."""
    adviser = Adviser(rates)

    def answer(null: str, feature: str) -> str:
        advice = adviser.advise(null, {feature} - {"none"})
        name = advice.test.partition(",")[0]
        if not advice.records:
            return name
        record = advice.records[advice.test]
        return f"{name}: {record.size} / {_power(record)}" if advice.tried else f"{name}: not tried"

    features = ["none", *words.FEATURES]
    answers = {null: [answer(null, feature) for feature in features] for null in CASES}
    return pd.DataFrame(answers, features)
