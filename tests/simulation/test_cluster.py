"""A real Dask scheduler and two worker processes, all on the loopback interface."""

import os
import socket
import subprocess
import sys
import time

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import panelroots as pr
from systems import WINDOWS

distributed = pytest.importorskip("distributed")

OPTIONS = {"replications": 200, "seed": 3, "chunk": 10, "progress": False}
WORKER = """
import asyncio, sys
from distributed import Worker

async def work():
    local = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with Worker(sys.argv[1], nthreads=1, local_directory=sys.argv[2], **local) as worker:
        await worker.finished()

asyncio.run(work())
"""
SCRIPT = """
import sys
import numpy as np
import panelroots as pr

def walks(rng, size, T):
    return rng.standard_normal((size, T, 3)).cumsum(axis=1)

def experiment(rng, size, T):
    return {"HS": [pr.pooled_unit_root(y, lags=0)["HS"].statistic for y in walks(rng, size, T)]}

there, here = (
    pr.simulate(experiment, {"T": 30}, replications=12, seed=1, chunk=3, scheduler=s).draws()
    for s in (sys.argv[1], None)
)
print(there.equals(here), there["HS"].nunique())
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with distributed.LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as local:
        command = [sys.executable, "-c", WORKER, local.scheduler_address]
        workers = [subprocess.Popen([*command, tmp_path_factory.mktemp("dask")]) for _ in range(2)]
        try:
            local.wait_for_workers(2, timeout=120)
            yield local.scheduler_address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_an_experiment_defined_in_a_script(cluster, tmp_path):
    (tmp_path / "study.py").write_text(SCRIPT, encoding="utf-8")
    command = [sys.executable, tmp_path / "study.py", cluster[0]]
    done = subprocess.run(command, capture_output=True, text=True, timeout=180)
    assert done.stdout.split() == ["True", "12"], done.stderr


def test_a_failure_reaches_the_caller_and_cancels_the_rest(cluster, tmp_path):
    def experiment(rng, size):
        (tmp_path / str(rng.integers(2**62))).touch()
        time.sleep(0.05)
        raise ZeroDivisionError("in the experiment")

    with pytest.raises(ZeroDivisionError, match="in the experiment"):
        pr.simulate(experiment, {}, replications=400, seed=1, chunk=1, scheduler=cluster[0])
    # This queues behind whatever was left to run.
    pr.simulate(lambda rng, size: {"u": rng.random(size)}, {}, **OPTIONS, scheduler=cluster[0])
    assert len(list(tmp_path.iterdir())) < 200


def test_no_scheduler_at_the_address(monkeypatch):
    monkeypatch.setattr("panelroots._simulation.executors._CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(ConnectionError, match="No Dask scheduler answers"):
            pr.simulate(lambda rng, size: {}, {}, **OPTIONS, scheduler=address)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ImportError, match="cluster extra"):
        pr.simulate(lambda rng, size: {}, {}, **OPTIONS, scheduler="tcp://127.0.0.1:1")


@pytest.mark.skipif(WINDOWS, reason="there, the process that we start only launches the worker")
def test_a_closure_survives_a_killed_worker(cluster, tmp_path):
    # Last in the file, as it leaves the cluster one worker short.
    address, (victim, survivor) = cluster
    doomed, spared, scale = victim.pid, survivor.pid, np.arange(1.0, 6)

    def experiment(rng, size, mean):
        if os.getpid() == doomed:
            (tmp_path / str(rng.bit_generator.state["state"]["state"])).touch()
            if len(list(tmp_path.iterdir())) == 3:
                os.kill(doomed, 9)
        elif os.getpid() == spared and len(list(tmp_path.iterdir())) < 3:
            time.sleep(0.5)  # leave the other worker its share
        return {"z": rng.normal(mean, 1, (size, 5)) @ scale}

    there = pr.simulate(experiment, {"mean": [0, 1]}, **OPTIONS, scheduler=address)
    here = pr.simulate(experiment, {"mean": [0, 1]}, **OPTIONS)
    assert victim.wait(30) != 0
    assert survivor.poll() is None
    for mean in (0, 1):
        assert_frame_equal(there.draws(mean=mean), here.draws(mean=mean), check_exact=True)


def test_a_scheduler_without_workers_is_not_waited_for(monkeypatch):
    monkeypatch.setattr("panelroots._simulation.executors._WORKER_SECONDS", 0.2)
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=0, scheduler_kwargs=quiet, **local) as empty,
        pytest.raises(ConnectionError, match="dask worker"),
    ):
        pr.simulate(
            lambda rng, size: {"u": rng.random(size)},
            {},
            scheduler=empty.scheduler_address,
            **OPTIONS,
        )
