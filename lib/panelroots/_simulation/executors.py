"""Run numbered jobs, and yield (number, result) as each finishes."""

import time
from collections.abc import Callable, Generator, Sequence
from concurrent import futures as threads
from typing import Any

import numpy as np

Job = Callable[[], Any]
Finished = Generator[tuple[int, Any], None, None]
_WORKER_SECONDS = 60
_CONNECT_SECONDS = 15
# A study moves to processes once it has run this long, if it has this much longer to go.
_TRIAL_SECONDS, _SECONDS_WORTH_MOVING = 2.0, 15.0


def run_locally(jobs: Sequence[Job], workers: int | None) -> Finished:
    """Start on threads, which cost nothing, and move a long study to processes, which scale.

    A back end that the caller has chosen with `joblib.parallel_config` is used instead.
    """
    from joblib import cpu_count
    from joblib.parallel import get_active_backend
    from threadpoolctl import threadpool_limits

    workers = workers or cpu_count()
    keep_freed_memory()
    # One BLAS thread a worker: no oversubscription, and sums in the same order everywhere.
    with threadpool_limits(1):
        if workers == 1:
            yield from enumerate(job() for job in jobs)
            return
        waiting = dict(enumerate(jobs))
        if getattr(get_active_backend(prefer="threads")[0], "uses_threads", False):
            may_move = not getattr(get_active_backend()[0], "uses_threads", False)
            yield from _run_on_threads(waiting, workers, may_move)
        if waiting:
            yield from _run_on_processes(waiting, workers)


def _run_on_threads(waiting: dict[int, Job], workers: int, may_move: bool) -> Finished:
    """Take jobs out of `waiting` as they finish, and leave there those better run elsewhere."""
    # Not joblib's threads, which it abandons mid-job after an error or an interrupt.
    pool, started, total = (
        threads.ThreadPoolExecutor(workers, "panelroots"),
        time.monotonic(),
        len(waiting),
    )
    try:
        numbers = {pool.submit(job): number for number, job in waiting.items()}
        for future in threads.as_completed(numbers):
            number = numbers.pop(future)
            if future.cancelled():
                continue
            job = waiting.pop(number)
            yield number, future.result()
            elapsed = time.monotonic() - started
            left = elapsed * len(waiting) / (total - len(waiting))
            if may_move and elapsed > _TRIAL_SECONDS and left > _SECONDS_WORTH_MOVING:
                may_move = False
                for queued in numbers if _can_be_sent(job) else ():
                    queued.cancel()
    finally:
        pool.shutdown(cancel_futures=True)


def _can_be_sent(job: Job) -> bool:
    from joblib.externals.loky.backend.reduction import dumps

    try:
        dumps(job)
    except Exception:  # an open file or a lock, say: such a study stays on threads
        return False
    return True


def _run_on_processes(waiting: dict[int, Job], workers: int) -> Finished:
    from joblib import Parallel, delayed

    parallel = Parallel(workers, return_as="generator")
    results = parallel(delayed(_run_on_worker)(job) for job in waiting.values())
    yield from zip(waiting, results, strict=True)


def run_on_cluster(jobs: Sequence[Job], scheduler: str) -> Finished:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise ImportError(
            'A scheduler needs Dask. Install the cluster extra: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"No Dask scheduler answers at {scheduler}. Start one with `dask scheduler`, or leave "
            "the address out to run on this machine."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise ConnectionError(
                f"The Dask scheduler at {scheduler} has had no worker for {_WORKER_SECONDS} "
                f"seconds. Start one with `dask worker {scheduler}`."
            ) from None
        futures = client.map(_run_on_worker, jobs, pure=False)
        numbers = {future.key: number for number, future in enumerate(futures)}
        # A result that dies with its worker is computed again before result() returns.
        for future in as_completed(futures, loop=client.loop):
            yield numbers[future.key], future.result()
            future.release()


def _run_on_worker(job: Job) -> Any:
    from threadpoolctl import threadpool_limits

    keep_freed_memory()
    threadpool_limits(1)
    return job()


def keep_freed_memory() -> None:
    # Once glibc has freed a block this large it stops returning smaller ones to the system,
    # which would otherwise fault in fresh pages for every temporary array.
    np.empty(30_000_000, dtype=np.uint8)
