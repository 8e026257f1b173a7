"""Turn period labels, as people write them, into periods of one frequency."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from panelroots._panels.calendar import stata_weeks
from panelroots._panels.errors import PanelError

FREQUENCIES = {"Y": "annual", "Q": "quarterly", "M": "monthly", "W": "weekly", "D": "daily"}
_MONTHS = "january february march april may june july august september october november december"
_MONTH = {word[:n]: i + 1 for i, word in enumerate(_MONTHS.split()) for n in range(3, 10)}
_Y, _N, _W, _S = r"(?P<y>[12]\d{3})", r"(?P<n>\d\d?)", r"(?P<n>[a-z]{3,9})\.?", r"[-/.:,_ ]*"
_YY, _D = r"'?(?P<y>[12]\d{3}|\d\d)", r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_FORMS = {
    "Y": [rf"(?:yr?|fy|x)? ?{_Y}(?:a1?)?"],
    "Q": [rf"{_YY}{_S}q ?{_N}", rf"q ?(?P<n>\d){_S}{_YY}", rf"(?P<n>\d)q{_S}{_YY}"],
    "M": [rf"{_Y}{_S}m ?{_N}", rf"m{_N}[-/ ]{_Y}"],
    "W": [rf"{_Y}{_S}w{_N}"],
    "month": [rf"{_W}{_S}{_YY}", rf"{_Y}{_S}{_W}", rf"{_Y}[-/](?P<n>\d\d)"],
    "part": [rf"{_Y} ?[-/: ] ?{_N}", rf"{_N}[-/.]{_Y}"],  # a quarter or a month
    "date": [
        rf"{_Y}[-/. ]+{_N}[-/. ]+{_D}\.?",
        rf"{_Y}{_S}{_W}{_S}{_D}",
        rf"{_D}{_S}{_W}{_S}{_YY}",
        rf"{_W}{_S}{_D}[-/, ]+{_YY}",
    ],
    "unordered": [rf"{_D}[-/.] ?{_N}[-/.] ?{_YY}"],
}
_PATTERNS = [(kind, re.compile(form)) for kind, forms in _FORMS.items() for form in forms]
_CLOCK = r"[t ]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d:?\d\d)?"
# Provisional, estimated, forecast, revised, or with a footnote.
_STATUS = r" ?(\([a-z. ]{1,12}\)|\[\w{1,2}\]|[*†‡]+)$|(?<=\d{4}) ?[pefr]$|(?<=[qm]\d) ?[pefr]$"
_DECORATION = re.compile(
    rf"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |{_CLOCK}$| ?\[yr\w+\]$|{_STATUS}"
)
_FISCAL = re.compile(r"(?:fy ?)?([12]\d{3}) ?[-/–] ?([12]\d{3}|\d\d)")


class Label(NamedTuple):
    """What one label says on its own, before the others settle what it leaves open."""

    kind: str
    year: float  # or the whole value of a bare number
    part: int = 1
    day: int = 1


def read_label(label: Any) -> Label | None:
    """Split one label into its fields, or return None if it cannot be a period."""
    if isinstance(label, dt.date):
        return None if label is pd.NaT else Label("date", label.year, label.month, label.day)
    text = _bare(label)
    if re.fullmatch(r"-?\d{1,15}([.,]\d+)?", text) and not re.fullmatch(r"\d\d?\.[12]\d{3}", text):
        return Label("number", float(text.replace(",", ".")))
    for kind, pattern in _PATTERNS:
        if match := pattern.fullmatch(text):
            fields = match.groupdict()
            word = fields.get("n", "1")
            part = int(word) if word.isdigit() else _MONTH.get(word, 0)
            if 1 <= part <= {"Q": 4, "W": 53, "unordered": 31}.get(kind, 12):
                return Label(kind, int(fields["y"]), part, int(fields.get("d", 1)))
    return _fiscal_year(text)


def _bare(label: Any) -> str:
    return _DECORATION.sub("", " ".join(str(label).lower().split()))


def _fiscal_year(text: str) -> Label | None:
    """A year such as 1974-75, named after the year in which it starts."""
    match = _FISCAL.fullmatch(text)
    follows = match and str(int(match[1]) + 1).endswith(match[2])
    return Label("Y", int(match[1])) if match and follows else None


def fiscal_years(labels: Iterable[Any]) -> list[Label] | None:
    """The labels as fiscal years, if they all are. Alone, 2000-01 is a month."""
    years = []
    for label in labels:
        if (year := _fiscal_year(_bare(label))) is None:
            return None
        years.append(year)
    return years if len(set(years)) > 1 else None


def stated_frequency(label: Label) -> str | None:
    """The frequency that a label's form suggests; None for dates and counters."""
    if label.kind == "number":
        return "Y" if _is_year(label.year) else None
    return label.kind if label.kind in FREQUENCIES else {"month": "M"}.get(label.kind)


def frequency_code(frequency: str | None) -> str | None:
    """Reduce "q", "Quarterly", "A" and the like to one of Y, Q, M, W and D."""
    if frequency is None:
        return None
    word = str(frequency).strip().lower()
    for code, name in [*FREQUENCIES.items(), ("Y", "yearly")]:
        if word in (name, name[0]):
            return code
    raise PanelError(f"frequency must be one of Y, Q, M, W and D, not {frequency!r}.")


def parse_periods(
    labels: Iterable[Any], *, frequency: str | None = None, date_order: str | None = None
) -> pd.Index:
    """Return one period per label: a PeriodIndex, or integers if the labels merely count.

    Labels may repeat and come in any order. `frequency` (Y, Q, M, W or D) and `date_order`
    (DMY, MDY or YMD) settle what the labels leave open; they never aggregate.

    >>> parse_periods(["31/03/1980", "30/06/1980", "30/09/1980"])
    PeriodIndex(['1980Q1', '1980Q2', '1980Q3'], dtype='period[Q-DEC]')
    """
    frequency = frequency_code(frequency)
    if date_order is not None and (date_order := date_order.upper()) not in ("DMY", "MDY", "YMD"):
        raise PanelError(f"date_order must be DMY, MDY or YMD, not {date_order!r}.")
    index = pd.Index(labels, tupleize_cols=False)
    if index.hasnans:
        raise PanelError(f"The period at position {index.isna().argmax()} is missing.")
    if isinstance(index, pd.PeriodIndex) and frequency in (None, index.freqstr[0]):
        return index
    if not len(index):
        return pd.Index([], dtype="int64")
    codes, unique = index.factorize()
    names = [str(label).strip() for label in unique]
    found = []
    for label, name in zip(unique, names, strict=True):
        if (fields := read_label(label)) is None:
            raise PanelError(
                f"Cannot read {name!r} as a period. Write it like 1980, 1980Q1, 1980M01 or "
                "1980-01-31, or number the periods 1, 2, 3."
            )
        found.append(fields)
    found = (fiscal_years(names) if frequency != "M" else None) or found
    if all(label.kind == "number" for label in found):
        numbers = np.array([label.year for label in found])
        if (decoded := _decode_numbers(numbers, names)) is None:
            return pd.Index(numbers.astype("int64")[codes], name=index.name)
        found = decoded
    return _settle(found, names, frequency, date_order).take(codes).rename(index.name)


def _is_year(number: float) -> bool:
    return number % 1 == 0 and 1200 <= number <= 2400


def _decode_numbers(numbers: np.ndarray, names: list[str]) -> list[Label] | None:
    """Years, 198001, 19800131, 1980.25 and spreadsheet day numbers; None for a counter."""
    if (fraction := numbers % 1).any():
        for kind, scale, first in [("Q", 4, 0), ("Q", 10, 1), ("M", 12, 0), ("M", 100, 1)]:
            parts = np.rint(fraction * scale) + 1 - first
            exact = np.abs(fraction - (parts - 1 + first) / scale).max() < 0.004
            valid = parts.min() >= 1 and parts.max() <= (4 if kind == "Q" else 12)
            if exact and valid and all(map(_is_year, numbers // 1)):
                return [Label(kind, y, int(n)) for y, n in zip(numbers // 1, parts, strict=True)]
        raise PanelError(f"Cannot read {names[fraction.argmax()]!r} as a period.")
    whole = numbers.astype("int64").tolist()
    if all(map(_is_year, whole)):
        return [Label("Y", n) for n in whole]
    for kind, base, most in [("Q", 10, 4), ("part", 100, 12)]:
        if all(_is_year(n // base) and 1 <= n % base <= most for n in whole):
            return [Label(kind, n // base, n % base) for n in whole]
    if all(_is_year(n // 10000) for n in whole):
        return [Label("date", n // 10000, n // 100 % 100, n % 100) for n in whole]
    if len(whole) > 2 and all(10_000 < n < 80_000 for n in whole):
        days = [dt.date(1899, 12, 30) + dt.timedelta(n) for n in whole]
        if all(day.day == 1 for day in days) or all((d + dt.timedelta(1)).day == 1 for d in days):
            return [Label("date", day.year, day.month, day.day) for day in days]
    return None


def _settle(
    found: list[Label], names: list[str], frequency: str | None, date_order: str | None
) -> pd.PeriodIndex:
    """Choose the one frequency that all the labels share."""
    kinds: dict[str, str] = {}
    for label, name in zip(found, names, strict=True):
        kind = "date" if label.kind == "unordered" else stated_frequency(label) or label.kind
        kinds.setdefault(kind, name)
    if "part" in kinds and len(kinds) == 2 and kinds.keys() & {"Q", "M"}:
        del kinds["part"]
    if len(kinds) > 1:
        shown = [f"{name!r} ({FREQUENCIES.get(k, k)})" for k, name in kinds.items()]
        remedy = "Write them all in one way."
        if stated := [code for code in "QMYW" if code in kinds]:
            remedy = f'Keep one, as with frequency="{stated[0]}" (--frequency {stated[0]}).'
        raise PanelError(f"The periods mix frequencies or forms: {', '.join(shown)}. {remedy}")
    (kind,) = kinds
    if kind == "date":
        return _settle_dates(found, names, frequency, date_order)
    years = _with_century([label.year for label in found])
    parts = np.array([label.part for label in found])
    quarters_or_months = kind == "part" or (kind == "M" and frequency == "Q")
    if quarters_or_months and parts.max() <= 4 and {2, 3} & set(parts.tolist()):
        if frequency is None and len(set(years)) == 1:
            raise PanelError(
                f"{names[0]!r} may be a quarter or a month. Say which with "
                'frequency="Q" or "M" (--frequency Q or M).'
            )
        kind = "M" if frequency == "M" else "Q"
    if kind == "Q" and parts.max() > 4:
        raise PanelError(f"Cannot read {names[parts.argmax()]!r} as a quarter, as the others are.")
    months = {"Q": 3 * parts - 2, "W": parts * 0 + 1}.get(kind, parts)
    dates = pd.DatetimeIndex(((years - 1970) * 12 + months - 1).astype("M8[M]").astype("M8[s]"))
    if kind == "W":
        in_stata = dates + pd.to_timedelta(7 * parts - 7, unit="D")
        dates += pd.to_timedelta(7 * parts - 4, unit="D")  # ISO weeks: the first holds 4 January
        if all(re.fullmatch(r"\d{4}w[1-9]\d?", name) for name in names) and _lose_step(
            in_stata, dates
        ):
            return in_stata.to_period("D")
    if kind == "part" or all(label.kind == "month" for label in found):
        kind = "Q" if kind == "Q" else _infer(dates) if len(dates) > 2 else "M"
        frequency = frequency or kind
        kind = "M"
    order = list(FREQUENCIES)
    if frequency and order.index(frequency) > order.index(kind):
        raise PanelError(
            f"{names[0]!r} is {FREQUENCIES[kind]}, not {FREQUENCIES[frequency]}. "
            "Change or leave out frequency (--frequency)."
        )
    return _to_periods(dates, names, frequency or kind)


def _with_century(years: list[float]) -> np.ndarray:
    """Complete two-digit years so that they form the shortest run that is not far ahead."""
    full = np.array(years, dtype="int64")
    if (short := full < 100).any():
        seen = np.unique(full % 100)
        last = seen[np.diff(seen, append=seen[0] + 100).argmax()]
        end = last + (2000 if last < 50 else 1900)
        full[short] = end - (last - full[short]) % 100
    return full


def _settle_dates(
    found: list[Label], names: list[str], frequency: str | None, date_order: str | None
) -> pd.PeriodIndex:
    loose = [i for i, label in enumerate(found) if label.kind == "unordered"]
    orders = ["DMY", "MDY", "YMD"] if loose else ["DMY"]
    readings: dict[str, pd.PeriodIndex] = {}
    invalid, errors = {}, []
    for order in [date_order] if date_order else orders:
        fields = [list(label[1:]) for label in found]
        for i in loose:
            written = dict(zip(order, (found[i].day, found[i].part, found[i].year), strict=True))
            fields[i] = [written[letter] for letter in "YMD"]
        years = _with_century([field[0] for field in fields])
        days = []
        try:
            for year, (_, month, day) in zip(years, fields, strict=True):
                days.append(dt.date(year, int(month), int(day)))
        except (ValueError, OverflowError):
            invalid[order] = names[len(days)]
            continue
        dates = pd.DatetimeIndex(np.array(days, dtype="M8[D]").astype("M8[s]"))
        if frequency in (None, "W") and not loose and _lose_step(dates, dates):
            return dates.to_period("D")
        try:
            readings[order] = _to_periods(dates, names, frequency or _infer(dates))
        except PanelError as error:
            errors.append(error)
    if not readings and errors:
        raise errors[0]
    if not readings:
        tried = [f"{name!r}" + (f" as {o}" if loose else "") for o, name in invalid.items()]
        raise PanelError(
            f"There is no such date: {', '.join(tried[:2])}. Correct it"
            + (", or change date_order (--date-order)." if date_order and loose else ".")
        )
    # Nobody observes only the first twelve days of each January: prefer the regular reading.
    options = list(readings.values())
    regular = [p for p in options if p.freqstr[0] in "YQM" and p.year.nunique() > 1]
    first, *others = regular or options
    for other in others:
        if not first.equals(other):
            name = next(n for n, a, b in zip(names, first, other, strict=True) if a != b)
            one, two, *_ = readings
            raise PanelError(
                f"The order of day and month in dates such as {name!r} is ambiguous. Give "
                f'date_order="{one}" or "{two}" (--date-order {one} or {two}).'
            )
    return first


def _lose_step(days: pd.DatetimeIndex, in_calendar: pd.DatetimeIndex) -> bool:
    """Whether `days` start Stata's weeks, 52 a year, and calendar weeks would skip one of them.

    They are then kept as days, which `calendar` knows to be consecutive.
    """
    if (weeks := stata_weeks(days)) is None or len(set(weeks % 52)) < 13:
        return False
    return np.ptp(weeks - in_calendar.to_period("W").asi8) > 0


def _infer(dates: pd.DatetimeIndex) -> str:
    """The coarsest frequency at which the dates hold a steady place in their periods."""
    dates = dates.unique().sort_values()
    day, month = dates.day.to_numpy(), dates.month.to_numpy()
    # The margins allow for a weekend and a holiday at either end of the month.
    start, end = day <= 5, day >= dates.days_in_month.to_numpy() - 5
    steps = np.diff(dates.to_numpy()) / np.timedelta64(1, "D")
    n_months = dates.to_period("M").nunique()
    sparse = not len(steps) or np.median(steps) >= 26
    if sparse or ((start | end).all() and n_months > 2):
        for code, length in [("Y", 12), ("Q", 3)]:
            place = (month - 1) % length
            at_edge = (start & (place == 0)) | (end & (place == length - 1))
            if len(set(place)) == 1 or (at_edge.all() and n_months > 2):
                return code
        return "M"
    return "W" if np.median(steps) >= 6 and dates.to_period("W").is_unique else "D"


def _to_periods(dates: pd.DatetimeIndex, names: list[str], frequency: str) -> pd.PeriodIndex:
    """Convert, refusing labels that are finer than the frequency."""
    periods = dates.to_period(frequency)
    table = pd.DataFrame({"period": periods, "date": dates}).drop_duplicates()
    if (crowded := table[table["period"].duplicated(keep=False)]).empty:
        return periods
    # Sources may date one period by its first and by its last day; anything between is finer data.
    late = (crowded["date"] - crowded["period"].dt.start_time).dt.days > 4
    early = (crowded["period"].dt.end_time - crowded["date"]).dt.days > 5
    if (inside := crowded[late & early]).empty and len(table) <= 6 * periods.nunique():
        return periods
    i = (crowded if inside.empty else inside).index[0]
    j = next(j for j in crowded.index if j != i and periods[j] == periods[i])
    raise PanelError(
        f"{names[j]!r} and {names[i]!r} both fall in {periods[i]}, so the periods are not all "
        f"{FREQUENCIES[frequency]}. Remove the stray dates, or set frequency (--frequency) to a "
        "finer one; nothing is aggregated."
    )
