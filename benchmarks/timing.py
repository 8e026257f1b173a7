"""CPU time and peak memory of a call in this process."""

import time
import tracemalloc
from collections.abc import Callable

Call = Callable[[], object]


def cpu_once(call: Call) -> float:
    started = time.process_time()
    call()
    return time.process_time() - started


def cpu_seconds(call: Call, budget: float = 0.3) -> float:
    """The least of two or more calls, which leaves out compilation and others' use of the cache."""
    times = [cpu_once(call)]
    while len(times) < 2 or sum(times[1:]) < budget:
        times.append(cpu_once(call))
    return min(times)


def traced(call: Call) -> tuple[float, int]:
    """CPU seconds and peak bytes. The kernels allocate nothing, so tracing sees every array."""
    tracemalloc.start()
    try:
        return cpu_once(call), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
