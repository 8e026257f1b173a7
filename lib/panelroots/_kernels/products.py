"""Matrix products for a batch of narrow panels, where a call of BLAS on each costs too much."""

import numpy as np

from . import Array
from .compiling import compiled
from .layout import by_panel, empty_panel, to_lanes
from .packs import WIDTH, load, store

_WIDEST = 64


def _is_narrow_batch(panel: Array) -> bool:
    return panel.ndim > 2 and panel.size > 0 and panel.shape[-1] <= _WIDEST


def mix(panel: Array, weights: Array, *, plus: Array | None = None) -> Array:
    """`panel @ weights`, stored time first, `plus` a panel that is added to its first columns.

    The weights are one matrix, or one for each panel.
    """
    out = empty_panel(panel.shape[:-1] + weights.shape[-1:])
    weights = np.array(weights, float, order="C")
    fits = weights.shape[:-2] in ((), panel.shape[:-2]) and weights.shape[-2] == panel.shape[-1]
    if not (fits and _is_narrow_batch(panel) and _is_narrow_batch(out)):
        np.matmul(panel, weights, out=out)
        if plus is not None:
            out[..., : plus.shape[-1]] += plus
        return out
    panels, adds = by_panel(panel), plus is not None
    start = panels if plus is None else by_panel(plus)
    _mix(panels, weights.reshape(-1, *weights.shape[-2:]), adds, start, to_lanes(out))
    return out


@compiled
def _mix(x: Array, weights: Array, adds: bool, start: Array, out: Array) -> None:
    (T, panels, N), columns = x.shape, weights.shape[2]
    # Four periods at once share each row of weights. Past the end the last one repeats.
    for t in range(0, T, 4):
        u, v, w = min(t + 1, T - 1), min(t + 2, T - 1), min(t + 3, T - 1)
        for p in range(panels):
            own = weights[min(p, len(weights) - 1)]
            for s in range(0, columns, WIDTH):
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
                # Whole packs store faster. What spills into the next panel is overwritten in turn.
                lane = p * columns + s
                store(out[t], lane, a)
                store(out[u], lane, b)
                store(out[v], lane, c)
                store(out[w], lane, d)
