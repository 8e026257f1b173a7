"""Evaluate a chunk of replications in pieces that stay in the CPU's cache."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np

from .._numerics.arrays import Array, batch_sizes

Draws = dict[Any, Array]


def in_batches(
    evaluate: Callable[[int], Mapping[Any, Array]], size: int, observations: int
) -> Draws:
    parts = [evaluate(batch) for batch in batch_sizes(size, observations)]
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}


def keyed(prefix: tuple[Hashable, ...], statistics: Mapping[str, Array]) -> Draws:
    return {(*prefix, name): values for name, values in statistics.items()}
