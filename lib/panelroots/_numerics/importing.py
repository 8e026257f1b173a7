"""Import a slow library only when it is needed."""

import importlib
import threading
from types import ModuleType

_LOCK = threading.RLock()


def imported(name: str) -> ModuleType:
    """Threads that enter arch or statsmodels by different modules at once can deadlock."""
    with _LOCK:
        return importlib.import_module(name)
