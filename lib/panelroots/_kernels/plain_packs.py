"""Packs in plain NumPy, for when NUMBA_DISABLE_JIT makes the kernels run as Python."""

from typing import Any

import numpy as np

WIDTH = 16


class _Pack(np.ndarray[Any, Any]):
    """A value, as a float is: `+=` must not change it under its other names."""

    __iadd__, __isub__ = np.ndarray.__add__, np.ndarray.__sub__  # type: ignore[assignment]
    __imul__, __itruediv__ = np.ndarray.__mul__, np.ndarray.__truediv__  # type: ignore[assignment]


class _Packs(np.ndarray[Any, Any]):
    """The last axis is the lanes. A single pack is read as a copy."""

    def __getitem__(self, key: Any) -> Any:
        part = super().__getitem__(key)
        return _pack(part) if part.ndim == 1 else part

    def __setitem__(self, key: Any, pack: Any) -> None:
        np.asarray(self)[key] = pack  # NumPy would otherwise assign to that copy


def _pack(lanes: Any) -> _Pack:
    return np.full(WIDTH, lanes, float).view(_Pack)


def load(row: Any, start: int) -> _Pack:
    pack, inside = _pack(0.0), row[start : start + WIDTH]
    pack[: len(inside)] = inside
    return pack


def store(row: Any, start: int, pack: Any) -> None:
    inside = row[start : start + WIDTH]
    inside[:] = _pack(pack)[: len(inside)]


def packs(space: Any) -> Any:
    return space.view(_Packs)


def sqrt(pack: Any) -> Any:
    return np.sqrt(_pack(pack))


def if_less(a: Any, b: Any, then: Any, otherwise: Any) -> _Pack:
    return _pack(np.where(a < b, then, otherwise))


def lane_sum(pack: Any) -> float:
    return np.float64(_pack(pack).sum())


def lane_min(pack: Any) -> float:
    return np.float64(np.fmin.reduce(_pack(pack)))
