"""Parts of checks that look at the results which a student got from the library."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from .._methods.result import Result
from .._panels.errors import PanelError
from ._feedback import NotYet, attempted, compare, require

_OTHER_DATA = (
    "is not the test of the data that the question names. Look at its arguments and options, and "
    "run it again if you have drawn new data since."
)


def tested(test: Callable[..., Result], *data: Any, **options: Any) -> Result:
    """The library's result for a student's data, which it may refuse."""
    try:
        return test(*data, **options)
    except PanelError as error:
        raise NotYet(f"The library cannot test your data. {error}") from None


def _fingerprint(result: Result) -> float:
    """A statistic that no seed moves. That of the robust tests is standardised by their draws."""
    if "panel" in result:
        return float(result.units["statistic"].mean())
    return next(iter(result.values())).statistic


def same_result(
    answer: Any,
    what: str,
    right: Result,
    settings: Iterable[str] = (),
    mistakes: Mapping[str, Result] | None = None,
    otherwise: str = _OTHER_DATA,
) -> Result:
    """`answer` is this test of these data, with these `settings` and any seed or draws."""
    require(
        isinstance(attempted(answer, what), Result),
        f"{what} should be the whole result that the function returns, not one part of it.",
    )
    require(answer.method == right.method, f"{what} comes from another test: {answer.method}.")
    for name in settings:
        used = answer.settings.get(name)
        require(
            used == right.settings.get(name),
            f"{what} was run with {name}={used!r}. Read again what the question asks for.",
        )
    compare(
        _fingerprint(answer),
        _fingerprint(right),
        {advice: _fingerprint(result) for advice, result in (mistakes or {}).items()},
        f"{what} {otherwise}",
    )
    return answer
