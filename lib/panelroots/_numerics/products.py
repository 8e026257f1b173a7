"""Matrix products for a batch of narrow panels, where a call of BLAS on each costs too much."""

import numpy as np

from .arrays import Array, by_panel, empty_panel
from .compiling import compiled
from .packs import WIDTH, Pack, lane_sum, load, store

_WIDEST = 64
Four = tuple[Pack, Pack, Pack, Pack]


def _is_narrow_batch(panel: Array, columns: int = 1) -> bool:
    return panel.ndim > 2 and panel.size > 0 and 0 < columns <= _WIDEST >= panel.shape[-1]


def mix(panel: Array, weights: Array, *, plus: Array | None = None) -> Array:
    """`panel @ weights`, a linear combination of the units, stored time first; `plus` a panel."""
    out, weights = (
        empty_panel((*panel.shape[:-1], weights.shape[-1])),
        np.array(weights, float, order="C"),
    )
    if not _is_narrow_batch(panel, weights.shape[-1]) or weights.shape[:-2] not in (
        (),
        panel.shape[:-2],
    ):
        np.matmul(panel, weights, out=out)
        return out if plus is None else np.add(out, plus, out=out)
    target, adds = by_panel(out), plus is not None
    start = target if plus is None else by_panel(plus)
    _mix(by_panel(panel), weights.reshape(-1, *weights.shape[-2:]), adds, start, target)
    return out


@compiled
def _mix(x: Array, weights: Array, adds: bool, start: Array, out: Array) -> None:
    T, panels, N = x.shape
    # Four periods at once share each row of weights. Past the end the last one repeats.
    for t in range(0, T, 4):
        u, v, w = min(t + 1, T - 1), min(t + 2, T - 1), min(t + 3, T - 1)
        for p in range(panels):
            own = weights[min(p, len(weights) - 1)]
            for s in range(0, out.shape[2], WIDTH):
                a = b = c = d = 0.0
                for i in range(N):
                    weight = load(own[i], s)
                    a += x[t, p, i] * weight
                    b += x[u, p, i] * weight
                    c += x[v, p, i] * weight
                    d += x[w, p, i] * weight
                if adds:
                    a, b = load(start[t, p], s) + a, load(start[u, p], s) + b
                    c, d = load(start[v, p], s) + c, load(start[w, p], s) + d
                store(out[t, p], s, a)
                store(out[u, p], s, b)
                store(out[v, p], s, c)
                store(out[w, p], s, d)


def period_sums(a: Array, b: Array, weights: Array | float = 1.0) -> Array:
    """Each period's sum over the units of weight * a * b: (..., T), stored time first."""
    *batch, T, N = a.shape
    first, out = by_panel(a), np.empty((T, *batch))
    by_unit = np.empty((*batch, N))
    by_unit[...] = weights
    _period_sums(first, by_panel(b), by_unit.reshape(first.shape[1:]), out.reshape(first.shape[:2]))
    return out.transpose(*range(1, out.ndim), 0)


@compiled
def _period_sums(a: Array, b: Array, weights: Array, out: Array) -> None:
    T, panels, N = a.shape
    for t in range(T):
        for p in range(panels):
            total = 0.0
            for s in range(0, N, WIDTH):
                total += load(weights[p], s) * load(a[t, p], s) * load(b[t, p], s)
            out[t, p] = lane_sum(total)


def cross_products(panel: Array) -> Array:
    """`panel.mT @ panel`."""
    if not _is_narrow_batch(panel):
        return panel.mT @ panel
    *batch, _, N = panel.shape
    out = np.empty((*batch, N, N))
    _cross_products(by_panel(panel), out.reshape(-1, N, N))
    return out


@compiled
def _cross_products(x: Array, out: Array) -> None:
    N = x.shape[2]
    for p in range(len(out)):
        for i in range(0, N, 4):
            for s in range(0, i + 1, WIDTH):
                rows = _four_rows(x, p, i, s)
                for k in range(min(4, N - i)):
                    store(out[p, i + k], s, rows[k])
        for i in range(N):
            for j in range(i // WIDTH * WIDTH):
                out[p, j, i] = out[p, i, j]


@compiled
def _four_rows(x: Array, p: int, i: int, s: int) -> Four:
    """Of panel p, units i to i + 3 with a pack of units from s. Past the end the last repeats."""
    last = x.shape[2] - 1
    j, k, m = min(i + 1, last), min(i + 2, last), min(i + 3, last)
    a = b = c = d = 0.0
    for t in range(len(x)):
        row = x[t, p]
        pack = load(row, s)
        a += row[i] * pack
        b += row[j] * pack
        c += row[k] * pack
        d += row[m] * pack
    return a, b, c, d
