"""Replace the site and the results together, or not at all."""

import shutil
import time
from pathlib import Path

from .interrupts import at_any_exit, ignore_interrupts
from .request import BuildError

_SECONDS_BETWEEN_TRIES = (0.1, 0.4, 1.5)


class Output:
    """Until `commit`, the last good build is kept aside, and comes back if this one ends early."""

    def __init__(self, site: Path) -> None:
        self.site, self.results = site, site.parent / "results"
        self.staged = site.parent / ".results-in-progress"
        self._last_site = site.parent / ".last-site"
        self._last_results = site.parent / ".last-results"
        self.roll_back()  # a build that was killed could not
        self.staged.mkdir(parents=True, exist_ok=True)
        at_any_exit(self.roll_back)

    def clear_site(self) -> None:
        _rename(self.site, self._last_site)
        self.site.mkdir()

    def commit(self) -> None:
        ignore_interrupts()
        if self.results.exists():
            _rename(self.results, self._last_results)
        _rename(self.staged, self.results)
        for last in (self._last_site, self._last_results):
            shutil.rmtree(last, ignore_errors=True)

    def roll_back(self) -> None:
        """The staged results are there for just as long as a build is unfinished."""
        for last, place in ((self._last_site, self.site), (self._last_results, self.results)):
            if self.staged.exists() and last.exists():
                shutil.rmtree(place, ignore_errors=True)
                _rename(last, place)
            shutil.rmtree(last, ignore_errors=True)
        shutil.rmtree(self.staged, ignore_errors=True)


def _rename(folder: Path, target: Path) -> None:
    # Windows refuses while any file inside is open, if only to a virus scanner.
    for seconds in (0, *_SECONDS_BETWEEN_TRIES):
        time.sleep(seconds)
        try:
            folder.rename(target)
        except (PermissionError, FileExistsError) as error:
            reason = error.strerror
        else:
            return
    raise BuildError(
        f"Could not move {folder} to {target}: {reason}. Close any program that has a file of "
        "theirs open, and build again; `--reuse` is quick."
    )
