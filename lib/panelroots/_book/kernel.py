"""Run one notebook with papermill, in a kernel of the interpreter that is running now."""

import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner

KERNELSPEC = {"name": "python3", "display_name": "Python 3", "language": "python"}
# What papermill logs, such as a kernel's death, it also raises.
logging.getLogger("papermill").addHandler(logging.NullHandler())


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
