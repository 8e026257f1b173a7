"""Download one file, and try again after a failure that may pass."""

import sys
from pathlib import Path, PurePosixPath
from time import sleep

import pooch
import requests
from requests.adapters import HTTPAdapter
from requests.exceptions import ChunkedEncodingError, ContentDecodingError
from urllib3 import BaseHTTPResponse, Retry
from urllib3.exceptions import MaxRetryError

_TIMEOUT = (10, 30)  # seconds to connect, and of silence after that
_RETRIES, _RETRIES_WITHOUT_NETWORK = 4, 2
_BUSY_OR_FAILING = (408, 429, *range(500, 600))
_LONGEST_WAIT = 60


class _AnnouncedRetry(Retry):
    def sleep(self, response: BaseHTTPResponse | None = None) -> None:
        """Twice as long each time, or longer if the server asks."""
        asked = "" if response is None else response.headers.get("Retry-After", "")
        doubled, last = 2 ** (len(self.history) - 1), self.history[-1]
        seconds = min(max(doubled, int(asked) if asked.isdecimal() else 0), _LONGEST_WAIT)
        name = PurePosixPath(last.url or "").name
        why = cause(last.error) if last.error else f"HTTP {last.status}"
        print(f"{name}: {why}. Trying again in {seconds} s.", file=sys.stderr, flush=True)
        sleep(seconds)


def download(url: str, sha256: str, target: Path, *, online: bool) -> None:
    """`online` says that the network has just worked, so that waiting for it is worth while.

    The last failure is raised as it came: a wrong checksum as ValueError.
    """
    unreached = _RETRIES if online else _RETRIES_WITHOUT_NETWORK
    retry = _AnnouncedRetry(
        _RETRIES, connect=unreached, status_forcelist=_BUSY_OR_FAILING, raise_on_status=False
    )

    def save(url: str, path: str, _: object) -> None:
        with requests.Session() as session:
            session.mount(url, HTTPAdapter(max_retries=retry))
            reply = session.get(url, timeout=_TIMEOUT)
        reply.raise_for_status()
        Path(path).write_bytes(reply.content)

    while True:
        try:
            pooch.retrieve(url, sha256, target.name, target.parent, downloader=save)
            return
        except (requests.RequestException, ValueError) as error:
            # urllib3 retries only until a reply begins, so a damaged body is left to us.
            if not retry.total or not _is_damaged(error):
                raise
            retry = retry.increment(url=url, error=error)
            retry.sleep()


def cause(error: BaseException) -> str:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"HTTP {error.response.status_code}"
    return "wrong checksum" if type(error) is ValueError else type(error).__name__


def _is_damaged(error: Exception) -> bool:
    if isinstance(error, requests.ConnectionError):  # as a body that stalls is reported
        return not any(isinstance(reason, MaxRetryError) for reason in error.args)
    return type(error) in (ValueError, ChunkedEncodingError, ContentDecodingError)
