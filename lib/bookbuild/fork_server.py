"""A process that loads the libraries once, runs no page itself, and forks a kernel on request.

Each line of its input holds a kernel's arguments and variables, and is answered with its process
id. It ends with its input, and its kernels end with it.
"""

import gc
import importlib
import io
import json
import os
import signal
import sys
from contextlib import suppress
from typing import Any

import numpy as np
from ipykernel.kernelapp import IPKernelApp
from matplotlib.figure import Figure

from panelroots._methods.pooled_unit_root import pooled_unit_root
from panelroots._simulation.executors import keep_freed_memory

# Not matplotlib_inline's back end, which attaches itself to the kernel when it is imported.
_LIBRARIES = [
    "arch.unitroot.cointegration",
    "ipykernel.debugger",
    "joblib",
    "panelroots.replication.page",
    "panelroots.teaching",
    "scipy.signal",
    "scipy.stats",
]


def _warm_up() -> None:
    for name in _LIBRARIES:
        importlib.import_module(name)
    # Numba and Matplotlib do most of their loading when they are first used.
    pooled_unit_root(np.random.default_rng(0).normal(size=(30, 3)).cumsum(axis=0))
    figure = Figure(layout="constrained")
    figure.subplots().set_title(r"$\rho$")
    figure.savefig(io.BytesIO(), format="png")


def _reap(*_: Any) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _become_kernel(server: int, arguments: list[str], variables: dict[str, str]) -> None:
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.setsid()
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (sys.stdin, sys.stdout):
        os.dup2(nowhere, stream.fileno())
    os.environ.update(variables)
    np.random.seed()  # noqa: NPY002  (or every kernel would inherit the same state)
    IPKernelApp.launch_instance(arguments, parent_handle=server)


def serve() -> None:
    gc.disable()
    with suppress(Exception):  # the first page to meet the fault will report it
        _warm_up()
    # The collector would otherwise write to every object, and so copy it into each kernel.
    gc.freeze()
    gc.set_threshold(20_000)
    gc.enable()
    keep_freed_memory()
    signal.signal(signal.SIGCHLD, _reap)
    server = os.getpid()
    for line in sys.stdin:
        if kernel := os.fork():
            print(kernel, flush=True)
        else:
            return _become_kernel(server, *json.loads(line))


if __name__ == "__main__":
    serve()
