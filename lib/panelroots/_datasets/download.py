"""Download one file, and try again after a failure that may pass."""

import sys
from pathlib import Path
from time import sleep

import pooch
import requests
from tenacity import RetryCallState, Retrying, retry_if_exception
from urllib3.exceptions import MaxRetryError

_TIMEOUT = (10, 30)  # seconds to connect, and of silence after that
_ATTEMPTS, _ATTEMPTS_WITHOUT_NETWORK = 5, 3
_LONGEST_WAIT = 60


def download(url: str, sha256: str, target: Path, *, online: bool) -> None:
    """`online` says that the network has just worked, so that waiting for it is worth while.

    The last failure is raised as it came: a wrong checksum as ValueError.
    """

    def give_up(state: RetryCallState) -> bool:
        nonlocal online
        online = online or not _never_connected(_error(state))
        return state.attempt_number >= (_ATTEMPTS if online else _ATTEMPTS_WITHOUT_NETWORK)

    def announce(state: RetryCallState) -> None:
        failure = f"{target.name}: {cause(_error(state))}"
        print(
            f"{failure}. Trying again in {_seconds_to_wait(state)} s.", file=sys.stderr, flush=True
        )

    retrying = Retrying(
        retry=retry_if_exception(_may_pass),
        stop=give_up,
        wait=_seconds_to_wait,
        before_sleep=announce,
        sleep=sleep,
        reraise=True,
    )
    downloader = pooch.HTTPDownloader(timeout=_TIMEOUT)
    retrying(pooch.retrieve, url, sha256, target.name, target.parent, downloader=downloader)


def cause(error: BaseException | None) -> str:
    if not isinstance(error, requests.RequestException):
        return "wrong checksum"
    return type(error).__name__ if error.response is None else f"HTTP {error.response.status_code}"


def _may_pass(error: BaseException) -> bool:
    if not isinstance(error, requests.RequestException):
        # Where the server gave no length, only the checksum shows that a body was cut short.
        return isinstance(error, ValueError)
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return error.response.status_code in (408, 429) or error.response.status_code >= 500
    cut_short = requests.exceptions.ChunkedEncodingError | requests.exceptions.ContentDecodingError
    return isinstance(error, requests.ConnectionError | requests.Timeout | cut_short)


def _never_connected(error: BaseException | None) -> bool:
    # requests wraps a failure to look up or reach the host in this, and no later failure.
    return isinstance(error, requests.ConnectionError) and any(
        isinstance(reason, MaxRetryError) for reason in error.args
    )


def _seconds_to_wait(state: RetryCallState) -> int:
    """Twice as long each time, or longer if the server asks."""
    reply = getattr(_error(state), "response", None)
    asked = "" if reply is None else reply.headers.get("Retry-After", "")
    doubled: int = 2 ** (state.attempt_number - 1)
    return min(max(doubled, int(asked) if asked.isdecimal() else 0), _LONGEST_WAIT)


def _error(state: RetryCallState) -> BaseException | None:
    return state.outcome.exception() if state.outcome else None
