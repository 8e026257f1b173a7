"""Pages' kernels, forked or started afresh, and how they share the cores."""

import asyncio
import json
import os

import psutil
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from bookbuild import execution, forking
from bookbuild.execution import run_pages, share_cores
from bookbuild.pages import BookPage
from bookbuild.request import BuildError

LOOK_AND_MEDDLE = """
import json, os, joblib, matplotlib.pyplot as plt, numpy as np, panelroots, threadpoolctl
print(json.dumps({
    "meddled": ["mine" in dir(), hasattr(panelroots, "mine"), plt.rcParams["font.size"] == 3],
    "variables": [os.environ.get("GIVEN"), os.environ.get("MINE")],
    "random": np.random.random(),
    "threads": max((pool["num_threads"] for pool in threadpoolctl.threadpool_info()), default=1),
    "cores": joblib.cpu_count(),
    "parent": os.getppid(),
}))
mine = panelroots.mine = plt.rcParams["font.size"] = 3
os.environ["MINE"] = "set"
"""


def page(name, code="pass", minutes=0):
    metadata = {"panelroots": {"minutes": minutes}}
    return BookPage(name, new_notebook(cells=[new_code_cell(code)], metadata=metadata))


@pytest.fixture(scope="module", params=["forked", "afresh"])
def runner(request):
    if request.param == "forked" and not forking.CAN_FORK:
        pytest.skip("kernels are forked only on Linux")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(forking, "CAN_FORK", request.param == "forked")
        with forking.page_runner() as run:
            yield run


def outputs(runner, *pages):
    run_pages(list(pages), {}, {"GIVEN": "yes"}, runner, lambda page: None)
    return [page.notebook.cells[0].outputs for page in pages]


def test_pages_leave_no_event_loop_open(runner):
    loops = []

    def watched(*given, **named):
        try:
            return runner(*given, **named)
        finally:
            loops.append(asyncio.get_event_loop())

    outputs(watched, *(page(name) for name in "abc"))
    with pytest.raises(BuildError):
        outputs(watched, page("failing", "1 / 0"))
    assert [loop.is_closed() for loop in loops] == [True] * 4


def test_each_page_starts_clean_with_its_own_share_of_the_cores(runner):
    [[alone]] = outputs(runner, page("alone", LOOK_AND_MEDDLE))
    [short], _ = outputs(runner, page("short", LOOK_AND_MEDDLE), page("long", minutes=1000))
    alone, short = json.loads(alone.text), json.loads(short.text)
    for seen in (alone, short):
        assert seen["meddled"] == [False] * 3
        assert seen["variables"] == ["yes", None]
        assert seen["threads"] == 1
    assert alone["random"] != short["random"]
    assert (alone["cores"], short["cores"]) == (execution.cpu_count(), 1)
    if forking.CAN_FORK:
        assert alone["parent"] == short["parent"] != os.getpid()


def test_a_plain_figure_is_shown(runner):
    [[figure]] = outputs(runner, page("a", "import matplotlib.pyplot as plt\nplt.plot([1, 2]);"))
    assert "image/png" in figure.data


def test_a_page_can_start_processes(runner):
    code = """
import joblib, json, os, subprocess, sys
workers = joblib.Parallel(2)(joblib.delayed(lambda: os.getpid())() for _ in range(2))
status = subprocess.run([sys.executable, "-c", "raise SystemExit(3)"]).returncode
print(json.dumps([status, os.getpid(), *workers]))
"""
    [[printed]] = outputs(runner, page("a", code))
    status, kernel, *workers = json.loads(printed.text)
    assert status == 3
    assert kernel not in workers
    assert not psutil.pid_exists(kernel)


def test_eight_pages_run_at_once_from_a_low_limit_on_files(runner, monkeypatch, tmp_path):
    resource = pytest.importorskip("resource")
    monkeypatch.setattr(execution, "cpu_count", lambda: 8)
    meet = f"""
import os, time
open(os.path.join({str(tmp_path)!r}, str(os.getpid())), "w").close()
give_up = time.monotonic() + 300
while len(os.listdir({str(tmp_path)!r})) < 8:
    assert time.monotonic() < give_up
    time.sleep(0.1)
"""
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (128, limits[1]))
    try:
        outputs(runner, *(page(str(k), meet) for k in range(8)))
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert len(list(tmp_path.iterdir())) == 8


def test_a_kernel_that_dies_names_its_page(runner, monkeypatch):
    monkeypatch.setattr(execution, "kill_descendants", lambda: None)  # they are pytest's too
    with pytest.raises(BuildError, match=r"doomed\.md could not be run.*Kernel died"):
        outputs(runner, page("doomed", "import os; os._exit(1)"))


@pytest.mark.parametrize(
    ("minutes", "cores", "workers"),
    [
        ([6, 5, 4, 2, 2, 0], 2, [1, 1, 1, 1, 1, 1]),
        ([6, 5, 4, 2, 2, 0], 8, [4, 3, 3, 2, 2, 1]),
        ([4, 0, 0], 2, [2, 1, 1]),
        ([4, 0.5, 0], 8, [8, 2, 1]),
    ],
)
def test_no_page_outlasts_the_rest_for_want_of_cores(minutes, cores, workers):
    pages = [page(str(k), minutes=own) for k, own in enumerate(minutes)]
    assert list(share_cores(pages, cores).values()) == workers
