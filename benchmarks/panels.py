"""The data that the benchmarks run on."""

import numpy as np


def random_walks(N: int, T: int) -> tuple[np.ndarray, np.ndarray]:
    """y and x, T by N, with a common factor and no cointegration."""
    rng = np.random.default_rng(0)
    x = rng.standard_normal((T, N)).cumsum(axis=0)
    shocks = rng.standard_normal((T, N)) + rng.standard_normal((T, 1)) * rng.random(N)
    return x + shocks.cumsum(axis=0), x
