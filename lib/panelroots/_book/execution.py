"""Run pages side by side, show their progress, and stop them all if one fails."""

import contextlib
import math
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import psutil
from joblib import cpu_count
from nbformat import NotebookNode
from nbformat.v4 import new_notebook
from papermill import PapermillExecutionError
from tqdm import tqdm

from .._methods.progress import PROGRESS_FILE
from .._page.records import RECORD_TYPE
from .kernel import run_notebook
from .pages import BookPage, student_cells, tags
from .proving import prove_checks
from .request import BuildError

# While one page starts up or draws, another keeps the cores busy.
_PAGES_AT_ONCE = 2
_SECONDS_BETWEEN_LOG_LINES = 15


def share_of_cores() -> dict[str, str]:
    """The environment that gives a page its share of the cores, so that pages do not compete."""
    return {"LOKY_MAX_CPU_COUNT": str(math.ceil(cpu_count() / _PAGES_AT_ONCE))}


def run_pages(
    pages: list[BookPage],
    parameters: Mapping[str, Any],
    environment: Mapping[str, str],
    when_done: Callable[[BookPage], None],
) -> None:
    # The longest pages go first, so that none is left to run alone at the end.
    ordered = sorted(pages, key=lambda page: -page.minutes)
    interactive = sys.stderr.isatty()
    with (
        tempfile.TemporaryDirectory() as folder,
        _terminate_as_interrupt(),
        ThreadPoolExecutor(_PAGES_AT_ONCE) as pool,
        tqdm(
            total=len(pages),
            bar_format="{n}/{total} pages [{elapsed}] {desc}",
            disable=not interactive,
            dynamic_ncols=True,
            leave=False,
        ) as bar,
    ):
        files = {page.name: Path(folder) / str(i) for i, page in enumerate(pages)}
        running = {
            pool.submit(
                _run, page, parameters, {**environment, PROGRESS_FILE: str(files[page.name])}
            ): page
            for page in ordered
        }
        logged = time.monotonic()
        try:
            while running:
                for future in wait(running, 0.5, FIRST_COMPLETED).done:
                    future.result()
                    page = running.pop(future)
                    when_done(page)
                    bar.update()
                    done = len(pages) - len(running)
                    bar.write(
                        f"[{done}/{len(pages)}] {page.name} ({page.seconds:.0f} s)", sys.stderr
                    )
                status = _status(files)
                bar.set_description_str(status)
                if (
                    status
                    and not interactive
                    and time.monotonic() - logged > _SECONDS_BETWEEN_LOG_LINES
                ):
                    print(f"    {status}", file=sys.stderr, flush=True)
                    logged = time.monotonic()
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            while any(future.running() for future in running):
                _kill_kernels()
                time.sleep(0.1)
            raise


def _status(files: Mapping[str, Path]) -> str:
    texts = (path.read_text(encoding="utf-8") for path in files.values() if path.exists())
    return " | ".join(text for text in texts if text)


@contextlib.contextmanager
def _terminate_as_interrupt() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _kill_kernels() -> None:
    # Kernels run in their own sessions, where the terminal's Ctrl-C does not reach them.
    for process in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            # A tracker frees the workers' semaphores once they are gone, and then exits itself.
            if "resource_tracker" not in " ".join(process.cmdline()):
                process.kill()


def _run(page: BookPage, parameters: Mapping[str, Any], environment: Mapping[str, str]) -> None:
    started = time.monotonic()
    if page.has_code:
        own = {name: value for name, value in parameters.items() if name in page.parameters}
        students = new_notebook(cells=student_cells(page.notebook))
        page.notebook, page.records = _execute(
            page.notebook, f"{page.docname}.md", own, environment, skipping="starter"
        )
        if any("check" in tags(cell) for cell in students.cells):
            where = f"{page.docname}.md, without its solutions"
            prove_checks(page, _execute(students, where, own, environment)[1])
    page.ran, page.seconds = True, time.monotonic() - started


def _execute(
    notebook: NotebookNode,
    where: str,
    parameters: Mapping[str, Any],
    environment: Mapping[str, str],
    **options: str,
) -> tuple[NotebookNode, list[dict[str, Any]]]:
    """The executed notebook, and what it reported to the build."""
    try:
        notebook = run_notebook(notebook, parameters, environment, **options)
    except PapermillExecutionError as error:
        raise BuildError(
            f"{where}: this cell raised {error.ename}: {error.evalue}\n\n{error.source}"
        ) from None
    except Exception as error:
        raise BuildError(f"{where} could not be run: {error!r}") from error
    records = []
    for cell in notebook.cells:
        for output in list(cell.get("outputs", [])):
            if output.get("name") == "stderr":
                raise BuildError(f"{where}: this cell warned: {output.text}\n{cell.source}")
            if RECORD_TYPE in output.get("data", {}):
                records.append(output.data[RECORD_TYPE])
                cell.outputs.remove(output)
    return notebook, records
