"""The GitHub repository that a build belongs to, and the addresses that follow from it."""

import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from .request import BuildError

_GITHUB = "https://github.com"
# Colab and Binder read notebooks from a repository. The Pages workflow pushes them here.
NOTEBOOK_BRANCH = "built-notebooks"


@dataclass(frozen=True)
class Repository:
    name: str  # "owner/repository"
    commit: str

    @classmethod
    def current(cls) -> "Repository | None":
        """As GitHub Actions names it, if readers can see it."""
        name = os.environ.get("GITHUB_REPOSITORY")
        if not name or _is_private():
            return None
        commit = os.environ.get("GITHUB_SHA") or "main"
        if not re.fullmatch(r"[\w.-]+/[\w.-]+", name, re.ASCII):
            raise BuildError(f"GITHUB_REPOSITORY must be OWNER/NAME, not {name!r}.")
        if not re.fullmatch(r"[\w./-]+", commit, re.ASCII):
            raise BuildError(f"GITHUB_SHA must name a commit, a tag or a branch, not {commit!r}.")
        return cls(name, commit)

    @property
    def requirement(self) -> str:
        """For pip: the very code that built the book. An archive needs no git."""
        return f"panelroots @ {_GITHUB}/{self.name}/archive/{self.commit}.zip"

    def source(self, path: str) -> str:
        return f"{_GITHUB}/{self.name}/blob/{self.commit}/{path}"

    def colab(self, notebook: str) -> str:
        place = f"{self.name}/blob/{NOTEBOOK_BRANCH}/{notebook}"
        return f"https://colab.research.google.com/github/{place}"

    def binder(self, notebook: str) -> str:
        path = quote(f"lab/tree/{notebook}")
        return f"https://mybinder.org/v2/gh/{self.name}/{NOTEBOOK_BRANCH}?urlpath={path}"


def _is_private() -> bool:
    if os.environ.get("GITHUB_SERVER_URL", _GITHUB).rstrip("/") != _GITHUB:
        return True
    event = Path(os.environ.get("GITHUB_EVENT_PATH", ""))
    described = json.loads(event.read_text(encoding="utf-8")) if event.is_file() else {}
    return bool(described.get("repository", {}).get("private"))
