"""Run numbered jobs, and yield (number, result) as each finishes."""

from collections.abc import Callable, Generator, Sequence
from concurrent import futures as threads
from typing import Any

import numpy as np

Job = Callable[[], Any]
Finished = Generator[tuple[int, Any], None, None]
_CONNECT_SECONDS = 15


def run_on_threads(jobs: Sequence[Job], workers: int | None) -> Finished:
    """Use threads, unless the caller has chosen another of joblib's back ends."""
    from joblib import Parallel, cpu_count, delayed
    from joblib.parallel import get_active_backend
    from threadpoolctl import threadpool_limits

    _keep_freed_memory()
    # One BLAS thread a worker: no oversubscription, and sums in the same order everywhere.
    with threadpool_limits(1):
        if workers == 1:
            yield from enumerate(job() for job in jobs)
        elif getattr(get_active_backend(prefer="threads")[0], "uses_threads", False):
            yield from _run_on_pool(jobs, workers or cpu_count())
        else:
            parallel = Parallel(workers or -1, return_as="generator")
            yield from enumerate(parallel(delayed(_run_on_worker)(job) for job in jobs))


def _run_on_pool(jobs: Sequence[Job], workers: int) -> Finished:
    # Not joblib's threads, which it abandons mid-job after an error or an interrupt.
    pool = threads.ThreadPoolExecutor(workers, "panelroots")
    try:
        numbers = {pool.submit(job): number for number, job in enumerate(jobs)}
        for future in threads.as_completed(numbers):
            yield numbers.pop(future), future.result()
    finally:
        pool.shutdown(cancel_futures=True)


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
        futures = client.map(_run_on_worker, jobs, pure=False)
        numbers = {future.key: number for number, future in enumerate(futures)}
        # A result that dies with its worker is computed again before result() returns.
        for future in as_completed(futures, loop=client.loop):
            yield numbers[future.key], future.result()
            future.release()


def _run_on_worker(job: Job) -> Any:
    from threadpoolctl import threadpool_limits

    _keep_freed_memory()
    threadpool_limits(1)
    return job()


def _keep_freed_memory() -> None:
    # Once glibc has freed a block this large it stops returning smaller ones to the system,
    # which would otherwise fault in fresh pages for every temporary array.
    np.empty(30_000_000, dtype=np.uint8)
