"""What a build was asked to do."""

import json
import os
from dataclasses import asdict, dataclass, field
from typing import Any

from sphinx.errors import SphinxError

_VARIABLE = "PANELROOTS_REQUEST"
# Below twenty replications there is no 5% quantile to speak of.
_LEAST = {"seed": 0, "replications": 20, "workers": 1}


class BuildError(SphinxError):
    """The book cannot be built. The message names the page, if one is at fault."""

    category = "The build failed"


@dataclass(frozen=True)
class Request:
    chapter: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    reuse: bool = False

    def __post_init__(self) -> None:
        for name, value in self.parameters.items():
            if name in _LEAST and (type(value) is not int or value < _LEAST[name]):
                raise BuildError(
                    f"{name} must be a whole number from {_LEAST[name]}, not {value!r}."
                )
        if not isinstance(self.parameters.get("quick", False), bool):
            raise BuildError("quick must be true or false.")

    @property
    def changes(self) -> dict[str, Any]:
        """The overrides that can change a number."""
        unseen = ("workers", "scheduler", "quick")
        return {name: value for name, value in self.parameters.items() if name not in unseen}

    @property
    def profile(self) -> str:
        return "quick" if self.parameters.get("quick") else "custom" if self.changes else "full"

    def export(self) -> None:
        """Leave the request where the Sphinx extension finds it."""
        os.environ[_VARIABLE] = json.dumps(asdict(self))

    @classmethod
    def current(cls) -> "Request":
        """The exported request; without one, the full build."""
        return cls(**json.loads(os.environ.get(_VARIABLE, "{}")))


def parse_value(text: str) -> Any:
    try:
        return json.loads({"True": "true", "False": "false", "None": "null"}.get(text, text))
    except json.JSONDecodeError:
        return text
