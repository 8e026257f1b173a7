"""Run numbered jobs, and yield (number, result) as each finishes."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

Job = Callable[[], Any]


def run_on_threads(jobs: Sequence[Job], workers: int | None) -> Iterator[tuple[int, Any]]:
    from joblib import Parallel, delayed
    from threadpoolctl import threadpool_limits

    _keep_freed_memory()
    # One BLAS thread a worker: no oversubscription, and sums in the same order everywhere.
    with threadpool_limits(1):
        parallel = Parallel(workers or -1, prefer="threads", return_as="generator")
        yield from enumerate(parallel(delayed(job)() for job in jobs))


def run_on_cluster(jobs: Sequence[Job], scheduler: str) -> Iterator[tuple[int, Any]]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise ImportError(
            'A scheduler needs Dask. Install the cluster extra: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(scheduler, timeout=15, set_as_default=False)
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
