"""Run one notebook with papermill, in a kernel of the interpreter that is running now."""

import logging
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from queue import Empty
from typing import Any

import nbformat
import papermill
import zmq
from jupyter_client.asynchronous import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner

KERNELSPEC = {"name": "python3", "display_name": "Python 3", "language": "python"}
# What papermill logs, such as a kernel's death, it also raises.
logging.getLogger("papermill").addHandler(logging.NullHandler())


class _PromptClient(AsyncKernelClient):
    """Jupyter's own client spends 0.4 s asleep at each start, and a core with it."""

    def start_channels(self, *args: Any, **options: Any) -> None:
        self.context.setsockopt(zmq.RECONNECT_IVL, 10)  # milliseconds
        super().start_channels(*args, **options)

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        """Ask until an answer is heard on the channel that will bring the outputs."""
        give_up = time.monotonic() + (timeout or math.inf)
        while await self.is_alive() and time.monotonic() < give_up:
            self.kernel_info()
            with suppress(Empty):
                await self.get_shell_msg(timeout=1)
                await self.get_iopub_msg(timeout=0.02)
                return
        raise RuntimeError("The kernel did not start.")


def run_notebook(
    notebook: nbformat.NotebookNode,
    parameters: Mapping[str, Any],
    environment: Mapping[str, str] | None = None,
    *,
    skipping: str = "skip-execution",
    provisioner: Callable[..., LocalProvisioner] = LocalProvisioner,
) -> nbformat.NotebookNode:
    """The notebook, executed but for the cells tagged `skipping`, in a kernel of `provisioner`.

    A failing cell raises papermill's PapermillExecutionError.
    """
    variables = {**os.environ, **(environment or {})}
    variables.pop("MPLBACKEND", None)  # another backend would leave the figures out

    class OwnInterpreter(AsyncKernelManager):
        client_factory = _PromptClient

        # An installed "python3" kernel may belong to another environment.
        @property
        def kernel_spec(self) -> KernelSpec:
            argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
            return KernelSpec(argv=[*argv, "--HistoryManager.enabled=False"], language="python")

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            self.provisioner = provisioner(kernel_spec=self.kernel_spec, parent=self)
            # Cells report through the notebook; the kernel's own log is only start-up chatter.
            await super().start_kernel(**options | {"env": variables, "stderr": subprocess.DEVNULL})

    notebook.metadata["kernelspec"] = KERNELSPEC
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "notebook.ipynb"
        nbformat.write(notebook, source)
        executed = papermill.execute_notebook(
            source,
            None,
            dict(parameters),
            progress_bar=False,
            request_save_on_cell_execute=False,
            skip_cells_with_tag=skipping,
            kernel_manager_class=OwnInterpreter,
        )
    for node in [executed, *executed.cells]:
        node.metadata.pop("papermill", None)  # holds the temporary path
        node.metadata.pop("execution", None)
    return executed
