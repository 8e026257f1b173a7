from functools import partial

import nbformat
import numba
import papermill
import pytest
import tqdm

import panelroots as pr
from oracles.samples import regression_panel
from panelroots._methods import progress

Y, X = regression_panel(1, 60, 8, 1)
WITH_DRAWS = {
    "bootstrap_cointegration": (Y, X),
    "bootstrap_unit_root": (Y,),
    "cips": (Y,),
    "cointegrating_slopes": (Y, X),
    "durbin_hausman": (Y, X),
    "error_correction": (Y, X),
    "robust_cointegration": (Y, X),
    "robust_unit_root": (Y,),
}


@pytest.fixture
def slow(monkeypatch):
    """Every loop counts as slow."""
    monkeypatch.delenv(progress.PROGRESS_FILE, raising=False)
    monkeypatch.setattr(progress, "_QUIET_SECONDS", -1)
    bar = tqdm.tqdm
    monkeypatch.setattr(tqdm, "tqdm", lambda *given, **named: bar(*given, **named | {"delay": 0}))


@pytest.mark.parametrize("name", WITH_DRAWS)
def test_slow_draws_show_a_bar_and_give_the_same_result(name, slow, monkeypatch, capsys):
    call = partial(getattr(pr, name), *WITH_DRAWS[name], draws=199, seed=1)
    watched = call()
    assert f"{name}:   0%" in capsys.readouterr().err
    monkeypatch.setattr(progress, "_QUIET_SECONDS", float("inf"))
    assert str(call()) == str(watched)
    assert capsys.readouterr().err == ""


def test_a_notebook_that_papermill_runs_has_no_bar(slow, tmp_path):
    code = """import time
from panelroots._methods.progress import report_progress
for _ in report_progress(range(2), 2, "slow", True):
    time.sleep(0.6)"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    nbformat.write(notebook, file := tmp_path / "slow.ipynb")
    run = papermill.execute_notebook(file, None, kernel_name="python3", language="python")
    assert run.cells[0].outputs == []


def test_the_decision_shows_its_steps(slow, capsys):
    pr.cointegration_decision(Y, X, draws=19, seed=1)
    assert "durbin_hausman:" in capsys.readouterr().err


def _experiment(rng, size):
    return {"p": [pr.bootstrap_unit_root(Y, draws=19, seed=1)["t"].pvalue] * size}


@pytest.mark.parametrize(
    "call",
    [
        partial(pr.analyse, Y, draws=19, placebos=0),
        partial(pr.placebo, pr.bootstrap_unit_root, Y, draws=19, replications=19),
        partial(pr.simulate, _experiment, {}, replications=2, chunk=1),
    ],
)
def test_no_progress_means_none_from_the_tests_within(call, slow, capsys):
    call(seed=1, progress=False)
    assert capsys.readouterr().err == ""


def test_a_watching_command_gets_its_own_line_back(slow, monkeypatch, tmp_path, capsys):
    monkeypatch.setenv(progress.PROGRESS_FILE, str(tmp_path / "status"))
    progress.announce("test 2 of 5")
    pr.bootstrap_unit_root(Y, draws=19, seed=1)
    assert (tmp_path / "status").read_text(encoding="utf-8") == "test 2 of 5"
    assert capsys.readouterr().err == ""


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")
def test_a_watching_command_hears_of_compilation_only_while_it_lasts(monkeypatch, tmp_path):
    status, said, announce = tmp_path / "status", [], progress.announce
    monkeypatch.setenv(progress.PROGRESS_FILE, str(status))
    monkeypatch.setattr(progress, "announce", lambda step: (said.append(step), announce(step)))
    inner = numba.njit(lambda x: x + 1)
    outer = numba.njit(lambda x: 2 * inner(x))
    with progress.announcing("first"):
        outer(1)
    assert set(said[1:-1]) == {"first: compiling on first use"}
    assert status.read_text(encoding="utf-8") == "first"
    said.clear()
    with progress.announcing("second"):
        outer(2)
    assert said == ["second"]
