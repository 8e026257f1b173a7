"""A build that is stopped says one line, and leaves the last build and nothing else."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from bookbuild import output
from bookbuild.output import Output
from bookbuild.request import BuildError
from tiny_book import BUILD, build, write_page

posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
WAIT = "open('waiting', 'w').close(); import time; time.sleep(600)"
IN_WORKERS = f"import joblib\njoblib.Parallel(2)(joblib.delayed(exec)({WAIT!r}) for _ in 'ab')"
COMMAND = "from _panelroots_command import main; main()"
# An importer that waits when it is asked for NumPy.
SLOW_IMPORT = f"""
import sys
class Slow:
    def find_spec(name, *_):
        if name == "numpy":
            exec({WAIT!r})
sys.meta_path.insert(0, Slow)
"""
NO_FORKS = "import bookbuild.forking as forking; forking.CAN_FORK = False\n"


def last_build(folder):
    for name in ("html", "results"):
        (folder / name).mkdir(parents=True)
        (folder / name / "last").touch()
    return folder


def contents(folder):
    return {name: os.listdir(folder / name) for name in ("html", "results")}  # noqa: PTH208


def interrupt(book, command, send):
    """Run until something waits, and check what `send` leaves."""
    built, scratch = last_build(book / "_build"), book / "scratch"
    scratch.mkdir()
    process = subprocess.Popen(
        command,
        cwd=book,
        env=os.environ | {"TMPDIR": str(scratch)},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not (book / "waiting").exists():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.1)
    family = psutil.Process(process.pid).children(recursive=True)
    send(process.pid)
    said = process.communicate(timeout=120)[1].splitlines()
    [line] = [line for line in said if not line.startswith(("[", "The data archive"))]
    assert line.startswith("Interrupted.")
    assert process.returncode > 128
    assert not [p for p in family if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]
    assert not list(scratch.iterdir())
    assert contents(built) == {"html": ["last"], "results": ["last"]}
    assert not [*built.glob(".last*"), *built.glob(".results*")]


def while_writing(book, code):
    """Have Sphinx run `code` as it writes the last page."""
    (book / "meddler.py").write_text(
        "from sphinx.util import logging\n"
        f"def meddle(app, page, *_):\n    if page == 'book/two/b':\n        {code}\n"
        "def setup(app):\n    app.connect('html-page-context', meddle)\n",
        encoding="utf-8",
    )
    config = book / "_config.yml"
    text = config.read_text(encoding="utf-8")
    config.write_text(text.replace("- sphinx_proof", "- sphinx_proof\n    - meddler"), "utf-8")


def control_c(pid):
    os.killpg(pid, signal.SIGINT)


def terminate(pid):
    os.kill(pid, signal.SIGTERM)


@posix
@pytest.mark.parametrize("send", [control_c, terminate])
def test_while_the_library_loads(book, send):
    interrupt(book, [sys.executable, "-c", SLOW_IMPORT + COMMAND, "build"], send)


@posix
@pytest.mark.parametrize(("start", "send"), [("", control_c), (NO_FORKS, terminate)])
def test_while_a_page_and_its_workers_run(book, start, send):
    write_page(book, "one/a", IN_WORKERS)
    interrupt(book, [sys.executable, "-c", start + COMMAND, "build"], send)


@posix
@pytest.mark.parametrize("send", [control_c, terminate])
def test_while_sphinx_writes(book, send):
    while_writing(book, WAIT)
    interrupt(book, BUILD, send)


@pytest.mark.parametrize("code", ["1 / 0", "logging.getLogger('x').warning('by zero')"])
def test_a_fault_on_a_worker_of_sphinx_fails_the_build(book, code):
    built = last_build(book / "_build")
    while_writing(book, code)
    failed = build(book)
    assert failed.returncode == 1
    assert "by zero" in failed.stderr or "did not write book/" in failed.stderr
    assert contents(built) == {"html": ["last"], "results": ["last"]}


def test_the_next_build_restores_what_a_killed_one_set_aside(tmp_path):
    Output(last_build(tmp_path) / "html").clear_site()
    assert contents(tmp_path)["html"] == []
    Output(tmp_path / "html")
    assert contents(tmp_path) == {"html": ["last"], "results": ["last"]}


def test_a_folder_in_use_fails_the_build_and_keeps_the_last(tmp_path, monkeypatch):
    rename = type(tmp_path).rename

    def as_on_windows(folder, target):
        if folder.name == "results":
            raise PermissionError(13, "Access is denied")
        return rename(folder, target)

    monkeypatch.setattr(type(tmp_path), "rename", as_on_windows)
    monkeypatch.setattr(output, "ignore_interrupts", lambda: None)
    build = Output(last_build(tmp_path) / "html")
    build.clear_site()
    with pytest.raises(BuildError, match=r"Access is denied\. Close any program"):
        build.commit()
    build.roll_back()
    assert contents(tmp_path) == {"html": ["last"], "results": ["last"]}
