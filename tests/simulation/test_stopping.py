"""A study that fails or is interrupted starts no more chunks and leaves no threads."""

import gc
import itertools
import signal
import threading
import time

import pytest
from threadpoolctl import threadpool_info

import panelroots as pr
from panelroots._methods import progress
from panelroots._simulation import engine

CHUNKS = 1000


@pytest.fixture(autouse=True)
def no_garbage_collection():
    # Python discards an interrupt that lands in the finaliser of some other test's object.
    gc.disable()
    yield
    gc.enable()


def fail():
    raise ZeroDivisionError


def press_ctrl_c():
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)


def assert_stops(error, workers, event=lambda: None):
    calls, running = itertools.count(), []

    def experiment(rng, size):
        number = next(calls)
        if number == 5:
            event()
        running.append(number)
        time.sleep(0.2 if number == 4 else 0.02)  # one chunk is still at work when the study stops
        running.remove(number)
        return {"u": rng.random(size)}

    pr.simulate(lambda rng, size: {"u": [0]}, {}, replications=1, seed=1)  # tqdm starts a monitor
    threads, pools = set(threading.enumerate()), threadpool_info()
    # A notebook keeps the traceback too, so nothing may wait for garbage collection.
    with pytest.raises(error) as kept:
        pr.simulate(experiment, {}, replications=CHUNKS, seed=1, chunk=1, workers=workers)
    assert set(threading.enumerate()) <= threads
    assert workers == 1 or not running
    assert next(calls) < CHUNKS / 4
    assert threadpool_info() == pools
    del kept


@pytest.mark.parametrize("workers", [1, 3])
def test_a_failing_experiment(workers):
    assert_stops(ZeroDivisionError, workers, fail)


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
@pytest.mark.parametrize("workers", [1, 3])
def test_ctrl_c(workers):
    # A test run started in the background ignores the signal.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert_stops(KeyboardInterrupt, workers, press_ctrl_c)
    finally:
        signal.signal(signal.SIGINT, previous)


def test_ctrl_c_while_progress_is_drawn(monkeypatch):
    def interrupted(items, total, name, show):
        yield from progress.report_progress(itertools.islice(items, 3), total, name, show)
        if total > 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(engine, "report_progress", interrupted)
    assert_stops(KeyboardInterrupt, 3)


def test_a_build_sees_the_time_left_and_then_nothing(monkeypatch, tmp_path):
    file, clock = tmp_path / "progress", itertools.count(0, 10)
    monkeypatch.setenv(progress.PROGRESS_FILE, str(file))
    monkeypatch.setattr(progress, "time", type("Clock", (), {"monotonic": clock.__next__}))
    seen = [
        file.read_text(encoding="utf-8")
        for _ in progress.report_progress(range(4), 4, "Table 1", True)
    ]
    assert seen[:2] == ["Table 1 25%, 00:30 left", "Table 1 50%, 00:20 left"]
    assert file.read_text(encoding="utf-8") == ""
