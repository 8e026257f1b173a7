"""Start each page's kernel as a fork of one process, which has already loaded the libraries."""

import json
import os
import subprocess
import sys
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.connect import KernelConnectionInfo
from jupyter_client.provisioning import LocalProvisioner
from nbformat import NotebookNode

from .interrupts import kill_family
from .kernel import run_notebook

# Windows has no fork, and macOS's own libraries do not survive one.
CAN_FORK = sys.platform == "linux"
# Runs a notebook, as `run_notebook` does.
Runner = Callable[..., NotebookNode]
# Pages and their workers share out the cores, and linear algebra must not start threads of its own.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


@contextmanager
def page_runner() -> Iterator[Runner]:
    """Where there is no forking, each kernel is a new interpreter."""
    os.environ.update(_ONE_THREAD)
    if not CAN_FORK:
        yield run_notebook
        return
    server = _Server()
    try:
        yield partial(run_notebook, provisioner=partial(_Provisioner, server))
    except BaseException:
        server.process.kill()  # it may still be loading
        raise
    finally:
        server.process.communicate()


class _Server:
    """The build's end of `fork_server`."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.process = subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("fork_server.py")],
            env=os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )

    def fork(self, arguments: list[str], variables: Mapping[str, str]) -> int:
        """The process id of a new kernel."""
        assert self.process.stdin and self.process.stdout
        with self._lock:
            self.process.stdin.write(f"{json.dumps([arguments, variables])}\n".encode())
            answer = self.process.stdout.readline()
        if not answer:
            raise RuntimeError("The process that starts the kernels has ended.")
        return int(answer)


class _Provisioner(LocalProvisioner):
    def __init__(self, server: _Server, parent: Any, **options: Any) -> None:
        super().__init__(parent=parent, **options)
        self._server = server
        # A port chosen now might be taken by the time that the server has loaded. A name cannot be.
        parent.transport, parent.ip = "ipc", f"@panelroots-{uuid.uuid4().hex}"

    async def launch_kernel(self, cmd: list[str], **options: Any) -> KernelConnectionInfo:
        pid = self._server.fork(cmd[cmd.index("-f") :], options["env"])
        self.process, self.pid, self.pgid = _Kernel(pid), pid, pid
        return self.connection_info

    async def shutdown_requested(self, restart: bool = False) -> None:
        """A kernel has nothing to save, and takes longer to unload than a short page to run."""
        if isinstance(kernel := self.process, _Kernel):
            kill_family(kernel)
            kernel.wait()


class _Kernel(psutil.Process):
    """As much of `subprocess.Popen` as Jupyter uses, for a process that is not our child."""

    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        return None if self.is_running() else 0
