"""A Sphinx extension that lets code link to the methods of classes defined in private modules."""

from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

import panelroots


def _name_methods_publicly(_: Sphinx, config: Config) -> None:
    """sphinx-codeautolink looks a method up where it is defined, not where it is documented."""
    config.codeautolink_inventory_map = {
        f"{cls.__module__}.{name}.{member}": f"panelroots.{name}.{member}"
        for name in panelroots.__all__
        if isinstance(cls := getattr(panelroots, name), type)
        for member in vars(cls)
    }


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("config-inited", _name_methods_publicly)
    return {"parallel_read_safe": True}
