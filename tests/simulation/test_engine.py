"""Seeds, chunks and the errors of `simulate`."""

import contextlib
import os
import threading
import time
import tracemalloc

import joblib
import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from threadpoolctl import threadpool_info

import panelroots as pr
from panelroots._simulation import executors

DESIGNS = {"mean": [0, 0.5], "n": [4, 9]}


def means(rng, size, mean=0, n=4):
    return {"z": rng.normal(mean, 1, (size, n)).mean(axis=1)}


def run(experiment=means, designs=DESIGNS, **options):
    defaults = {"replications": 50, "seed": 1, "chunk": 8, "progress": False}
    return pr.simulate(experiment, designs, **defaults | options)


def assert_same(first, second):
    for (design, table), (other_design, other) in zip(first, second, strict=True):
        assert design == other_design
        assert_frame_equal(table, other, check_exact=True)


@pytest.mark.parametrize("workers", [2, 5, None])
def test_any_number_of_workers_gives_the_same_numbers(workers):
    assert_same(run(workers=workers), run(workers=1))


def test_processes_give_the_same_numbers_with_one_blas_thread_each():
    def surroundings(rng, size):
        threads = max([pool["num_threads"] for pool in threadpool_info()], default=1)
        return {"pid": np.full(size, os.getpid()), "threads": np.full(size, threads)}

    def closure(rng, size, mean, n):
        return {"z": rng.normal(mean, 1, (size, n)).mean(axis=1)}

    with joblib.parallel_config(backend="loky", inner_max_num_threads=2):
        study, seen = run(closure, workers=2), run(surroundings, {}, workers=2).draws()
    assert_same(study, run(workers=1))
    assert os.getpid() not in set(seen["pid"])
    assert set(seen["threads"]) == {1}


def test_other_designs_leave_a_design_unchanged():
    alone = run(designs={"n": 9.0, "mean": np.float64(0.5)}, experiment=_whole_n).draws()
    assert_frame_equal(alone, run().draws(mean=0.5, n=9), check_exact=True)


def _whole_n(rng, size, mean, n):
    return means(rng, size, mean, int(n))


def test_more_replications_extend_the_earlier_ones():
    short, long = (run(designs={}, replications=count).draws() for count in (16, 43))
    assert len(long) == 43
    assert_frame_equal(short, long[:16], check_exact=True)


def test_no_two_chunks_share_random_numbers():
    def uniforms(rng, size, label):
        return {"u": rng.random(size)}

    studies = [run(uniforms, {"label": ["a", "b"]}, **o) for o in ({}, {"seed": 2}, {"name": "x"})]
    values = np.concatenate([table["u"] for study in studies for _, table in study])
    assert len(set(values)) == len(values) == 300


def test_the_derivation_of_seeds_is_pinned():
    # A change here would silently move every number in the book.
    def entropy(rng, size, **design):
        return {"word": np.full(size, rng.bit_generator.seed_seq.generate_state(1)[0])}

    study = run(entropy, {"N": 10, "case": ("a", None)}, name="pin", replications=2, chunk=1)
    assert study.draws()["word"].tolist() == [3041018752, 2230107828]


def test_memory_is_bounded_by_the_chunk_even_when_a_statistic_is_a_view():
    def last_value(rng, size):
        return {"last": rng.random((size, 2000))[:, -1]}

    run(last_value, {})  # imports are not the study's memory
    tracemalloc.start()
    try:
        pr.simulate(last_value, {}, replications=10_000, seed=1, workers=1, progress=False)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    # All the panels are 160 MB. The engine itself touches 30 MB once, to tune the allocator.
    assert peak < 40e6


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"replications": 0}, ValueError, "replications must be a whole number, at least 1"),
        ({"replications": 1e3}, ValueError, "replications must be a whole number"),
        ({"chunk": True}, ValueError, "chunk must be"),
        ({"workers": -1}, ValueError, "workers must be"),
        ({"seed": None}, ValueError, "seed must be a whole number, at least 0"),
        ({"designs": []}, ValueError, "designs is empty"),
        ({"designs": {"n": []}}, ValueError, "designs is empty"),
        ({"designs": {"mean": [1, 1.0]}}, ValueError, "same design twice"),
        ({"designs": {"mean": np.mean}}, TypeError, "functools.partial"),
        ({"designs": [10, 20]}, TypeError, "a dict, or a list of dicts"),
        ({"experiment": lambda rng, size, **_: np.ones(size)}, TypeError, "dict of statistics"),
        ({"experiment": lambda rng, size, **_: {}}, TypeError, "dict of statistics"),
        ({"experiment": lambda rng, size, **_: {"t": 1}}, ValueError, r"shape \(\) for 't'"),
        ({"experiment": lambda rng, size, **_: {size: [0] * size}}, ValueError, "same statistics"),
    ],
)
def test_mistakes_are_named(options, error, message):
    with pytest.raises(error, match=message):
        run(**options)


def test_draws_needs_values_that_name_one_design():
    with pytest.raises(KeyError, match="2 designs have"):
        run().draws(mean=0)
    with pytest.raises(KeyError, match="0 designs have"):
        run().draws(maen=0)


def test_a_design_is_found_beside_one_that_extends_it():
    study = run(designs=[{"mean": 0}, {"mean": 0, "n": 9}])
    assert study.draws(mean=0) is next(iter(study))[1]


def test_power_is_adjusted_by_the_matching_null_design():
    study = run(replications=400, chunk=400)
    table = study.size_and_power(null={"mean": 0}, critical={"z": 0.5}, tail={"z": "right"})
    rows = table.set_index(["mean", "n"])
    for n in (4, 9):
        null, alternative = (study.draws(mean=mean, n=n)["z"] for mean in (0, 0.5))
        assert rows.loc[(0, n), "rate"] == (null > 0.5).mean()
        assert rows.loc[(0.5, n), "rate"] == (alternative > null.quantile(0.95)).mean()
    assert table["measure"].tolist() == ["size", "size", "power", "power"]


def test_a_parameter_is_not_overwritten_by_a_column_of_results():
    study = run(lambda rng, size, rate: {"z": rng.random(size)}, {"rate": [0, 1]})
    with pytest.raises(ValueError, match="'rate'"):
        study.size_and_power(null={"rate": 0}, critical=0.9, tail="right")


@pytest.mark.parametrize(("sendable", "processes"), [(True, {False, True}), (False, {False})])
def test_a_long_study_moves_to_processes_if_it_can_with_the_same_numbers(
    monkeypatch, sendable, processes
):
    monkeypatch.setattr(executors, "_TRIAL_SECONDS", 0)
    monkeypatch.setattr(executors, "_SECONDS_WORTH_MOVING", 0)
    held = contextlib.nullcontext() if sendable else threading.Lock()

    def experiment(rng, size):
        time.sleep(0.02)
        with held:
            return {"z": rng.normal(size=size), "pid": [os.getpid()] * size}

    options = {"replications": 60, "chunk": 1, "seed": 1, "progress": False}
    moved, alone = (pr.simulate(experiment, {}, workers=w, **options).draws() for w in (2, 1))
    assert moved["z"].tolist() == alone["z"].tolist()
    assert set(moved["pid"] != os.getpid()) == processes
