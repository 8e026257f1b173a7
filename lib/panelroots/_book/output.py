"""Replace the site and the results together, or not at all."""

import atexit
import shutil
from pathlib import Path


class Output:
    """Until `commit`, the last good build is kept aside, and comes back if this one ends early."""

    def __init__(self, site: Path) -> None:
        self.site, self.results = site, site.parent / "results"
        self.staged = site.parent / ".results-in-progress"
        self._last_site = site.parent / ".last-site"
        self._site_replaced = False
        shutil.rmtree(self.staged, ignore_errors=True)
        self.staged.mkdir(parents=True)
        atexit.register(self.roll_back)

    def clear_site(self) -> None:
        shutil.rmtree(self._last_site, ignore_errors=True)
        self.site.rename(self._last_site)
        self._site_replaced = True
        self.site.mkdir()

    def commit(self) -> None:
        self._site_replaced = False
        shutil.rmtree(self.results, ignore_errors=True)
        self.staged.rename(self.results)
        shutil.rmtree(self._last_site, ignore_errors=True)

    def roll_back(self) -> None:
        shutil.rmtree(self.staged, ignore_errors=True)
        if self._site_replaced:
            self._site_replaced = False
            shutil.rmtree(self.site, ignore_errors=True)
            self._last_site.rename(self.site)
