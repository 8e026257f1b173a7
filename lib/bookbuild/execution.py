"""Run pages side by side, show their progress, and stop them all if one fails."""

import asyncio
import math
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from joblib import cpu_count
from nbformat import NotebookNode
from nbformat.v4 import new_notebook
from papermill import PapermillExecutionError
from tqdm import tqdm

from panelroots._methods.progress import PROGRESS_FILE
from panelroots.replication._records import RECORD_TYPE

from .forking import Runner
from .interrupts import kill_descendants
from .pages import BookPage, student_cells, tags
from .proving import prove_checks
from .request import BuildError

_CORES = "LOKY_MAX_CPU_COUNT"  # what joblib, and so `simulate`, takes the machine to have
_MOST_PAGES_AT_ONCE = 8
_OPEN_FILES = 1024
_MINUTES_OF_A_SHORT_PAGE = 0.03
# A page gets a little more than its share, in case it is longer than its front matter says.
_MARGIN = 1.25
_SECONDS_BETWEEN_LOG_LINES = 15


def share_cores(pages: list[BookPage], cores: int) -> dict[str, int]:
    """Each page's workers: so many that it takes no longer than all the pages together."""
    minutes = {page.name: page.minutes + _MINUTES_OF_A_SHORT_PAGE for page in pages}
    total = sum(minutes[page.name] for page in pages if page.has_code) or 1
    return {
        name: min(cores, math.ceil(_MARGIN * cores * own / total)) for name, own in minutes.items()
    }


def _allow_open_files() -> None:
    """Each kernel needs dozens, and macOS starts with a limit of 256."""
    if sys.platform != "win32":
        import resource

        now, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 < now < _OPEN_FILES <= most:
            resource.setrlimit(resource.RLIMIT_NOFILE, (_OPEN_FILES, most))


def run_pages(
    pages: list[BookPage],
    parameters: Mapping[str, Any],
    environment: Mapping[str, str],
    runner: Runner,
    when_done: Callable[[BookPage], None],
) -> None:
    # The longest pages go first, so that none is left to run alone at the end.
    ordered = sorted(pages, key=lambda page: (-page.minutes, not page.has_exercises))
    workers = share_cores(pages, cpu_count())
    _allow_open_files()
    interactive = sys.stderr.isatty()
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        ThreadPoolExecutor(min(cpu_count(), _MOST_PAGES_AT_ONCE)) as pool,
        tqdm(
            total=len(pages),
            bar_format="{n}/{total} pages [{elapsed}] {desc}",
            disable=not interactive,
            dynamic_ncols=True,
            leave=False,
        ) as bar,
    ):
        files = {page.name: Path(folder) / str(i) for i, page in enumerate(pages)}
        running = {}
        for page in ordered:
            own = {PROGRESS_FILE: str(files[page.name]), _CORES: str(workers[page.name])}
            run = partial(runner, environment={**environment, **own})
            running[pool.submit(_run, page, parameters, run)] = page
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
                kill_descendants()
                time.sleep(0.1)
            raise


def _status(files: Mapping[str, Path]) -> str:
    texts = (path.read_text(encoding="utf-8") for path in files.values() if path.exists())
    return " | ".join(text for text in texts if text)


def _run(page: BookPage, parameters: Mapping[str, Any], runner: Runner) -> None:
    started = time.monotonic()
    if page.has_code:
        own = {name: value for name, value in parameters.items() if name in page.parameters}
        students = new_notebook(cells=student_cells(page.notebook))
        page.notebook, page.records = _execute(
            page.notebook, f"{page.docname}.md", own, runner, skipping="starter"
        )
        if any("check" in tags(cell) for cell in students.cells):
            where = f"{page.docname}.md, without its solutions"
            prove_checks(page, _execute(students, where, own, runner)[1])
    page.ran, page.seconds = True, time.monotonic() - started


def _execute(
    notebook: NotebookNode,
    where: str,
    parameters: Mapping[str, Any],
    runner: Runner,
    **options: str,
) -> tuple[NotebookNode, list[dict[str, Any]]]:
    """The executed notebook, and what it reported to the build."""
    try:
        notebook = runner(notebook, parameters, **options)
    except PapermillExecutionError as error:
        raise BuildError(
            f"{where}: this cell raised {error.ename}: {error.evalue}\n\n{error.source}"
        ) from None
    except Exception as error:
        raise BuildError(f"{where} could not be run: {error!r}") from error
    finally:
        _close_event_loop()
    records = []
    for cell in notebook.cells:
        for output in list(cell.get("outputs", [])):
            if output.get("name") == "stderr":
                raise BuildError(f"{where}: this cell warned: {output.text}\n{cell.source}")
            if RECORD_TYPE in output.get("data", {}):
                records.append(output.data[RECORD_TYPE])
                cell.outputs.remove(output)
    return notebook, records


def _close_event_loop() -> None:
    """Jupyter gives this thread a loop, and would leave its sockets open when the thread ends."""
    with suppress(RuntimeError):  # it had not come to that
        asyncio.get_event_loop().close()
    asyncio.set_event_loop(None)
