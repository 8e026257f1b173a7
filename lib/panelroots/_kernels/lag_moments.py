"""The moments of a series' level, changes and trend, and their Cholesky factor, for many series.

The lagged changes are one series, shifted. So with p lags only p + 4 sums run over time, and the
other moments follow from them and from the first and last periods. That subtracts, and loses digits
if the last changes dwarf the rest, as in a hyperinflation. Such series are summed term by term.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from . import NEGLIGIBLE, Array
from .compiling import compiled, pack_space
from .packs import WIDTH, if_less, lane_sum, load, packs, sqrt, store

# The variables. CHANGE + j is the change j periods back, and LEVEL is lagged once.
CONSTANT, TIME, LEVEL, CHANGE = range(4)
_LOPSIDED = 1e3  # the newest change's sum of squares over an older one's


def factor_moments(lanes: Array, columns: list[int], wanted: list[tuple[int, int]]) -> Array:
    """The `wanted` entries (row, column) of the lower Cholesky factor of the columns' moments.

    `lanes` is (T, series), and the result (entries, series). A collinear column gives NaN.
    """
    count = max(columns) + 1
    if len(lanes) <= (lags := count - 1 - CHANGE):
        raise ValueError(f"{len(lanes)} periods are too few for {lags} lags. Use fewer lags.")
    (T, series), order, entries = lanes.shape, np.array(columns), np.array(wanted)
    out, square = np.empty((len(wanted) + 1, series)), pack_space(2, count, count)
    any_lopsided = _factor(lanes, order, entries, pack_space(2, T), square, out)
    for s in out[-1].nonzero()[0] if any_lopsided else ():
        moments = _term_by_term(lanes[:, s], lags, CONSTANT in columns)
        square[0] = moments[..., None]
        _cholesky(square, order)
        out[:-1, s] = square[1, entries[:, 0], entries[:, 1], 0]
    return out[:-1]


def _term_by_term(y: Array, lags: int, has_constant: bool) -> Array:
    changes = sliding_window_view(np.diff(y), lags + 1)[:, ::-1]
    time = np.arange(len(changes)) - (len(changes) - 1) / 2
    terms = np.column_stack([time**0, time, y[lags:-1] - has_constant * y[len(y) // 2], changes])
    return terms.T @ terms


@compiled
def _factor(
    y: Array, columns: Array, wanted: Array, long: Array, square: Array, out: Array
) -> bool:
    """Whether any series is lopsided. The last row of `out` marks those that are."""
    marked = 0.0
    level, change, moments, factor = (
        packs(long[0]),
        packs(long[1]),
        packs(square[0]),
        packs(square[1]),
    )
    has_constant, lags = columns[0] == CONSTANT, len(moments) - 1 - CHANGE
    for s in range(0, y.shape[1], WIDTH):
        # A constant absorbs any one level; removing it keeps the moments well conditioned.
        origin = load(y[len(y) // 2], s) if has_constant else 0.0
        before, time = load(y[0], s), (lags + 2 - len(y)) / 2
        level[0], total, timed, squares, newest = before - origin, 0.0, 0.0, 0.0, 0.0
        for t in range(1, len(y)):
            now, previous = load(y[t], s), before - origin
            if lags:  # without them only the last level is needed again
                level[t], change[t] = now - origin, now - before
            if t > lags:
                squares += previous * previous
                newest += (now - before) * (now - before)
                if has_constant:
                    total += previous
                    timed += time * previous
                    time += 1
            before = now
        level[-1] = before - origin
        moments[LEVEL, CONSTANT], moments[LEVEL, TIME] = total, timed
        moments[LEVEL, LEVEL], moments[CHANGE, CHANGE] = squares, newest
        _sum_with_lags(change, moments)
        _shift_changes(level, change, moments)
        if has_constant:
            _sum_by_parts(level, moments)
        lopsided = 0.0
        for j in range(CHANGE + 1, len(moments)):
            lopsided = if_less(_LOPSIDED * moments[j, j], newest, 1.0, lopsided)
        store(out[-1], s, lopsided)
        marked += lopsided
        _cholesky(square, columns)
        for k in range(len(wanted)):
            store(out[k], s, factor[wanted[k, 0], wanted[k, 1]])
    return bool(lane_sum(marked))


@compiled
def _sum_with_lags(change: Array, moments: Array) -> None:
    """The newest change with every older one, four in a pass. Past the end the last repeats."""
    lags = len(moments) - 1 - CHANGE
    for i in range(1, lags + 1, 4):
        j, k, m = min(i + 1, lags), min(i + 2, lags), min(i + 3, lags)
        first, second, third, fourth = (
            change[lags + 1 - i :],
            change[lags + 1 - j :],
            change[lags + 1 - k :],
            change[lags + 1 - m :],
        )
        a = b = c = d = 0.0
        for t, newest in enumerate(change[lags + 1 :]):
            a += newest * first[t]
            b += newest * second[t]
            c += newest * third[t]
            d += newest * fourth[t]
        moments[CHANGE + i, CHANGE], moments[CHANGE + j, CHANGE] = a, b
        moments[CHANGE + k, CHANGE], moments[CHANGE + m, CHANGE] = c, d


@compiled
def _shift_changes(level: Array, change: Array, moments: Array) -> None:
    """A sum over the periods one earlier gains a first term and loses its last."""
    end, lags = len(level) - 1, len(moments) - 1 - CHANGE
    for i in range(lags):
        for j in range(i + 1):
            gained, lost = change[lags - i] * change[lags - j], change[end - i] * change[end - j]
            moments[CHANGE + i + 1, CHANGE + j + 1] = (
                moments[CHANGE + i, CHANGE + j] + gained - lost
            )
    # Twice a level times the next change, plus that change's square, is the rise in its square.
    rise = (level[end] - level[lags]) * (level[end] + level[lags])
    moments[CHANGE, LEVEL] = (rise - moments[CHANGE, CHANGE]) / 2
    for j in range(lags):
        gained, lost = level[lags - 1] * change[lags - j], level[end - 1] * change[end - j]
        shifted = moments[CHANGE + j, LEVEL] + gained - lost
        moments[CHANGE + j + 1, LEVEL] = shifted + moments[CHANGE + j + 1, CHANGE + 1]


@compiled
def _sum_by_parts(level: Array, moments: Array) -> None:
    """The constant and the trend, which is centred, with themselves and with the changes."""
    end, lags = len(level) - 1, len(moments) - 1 - CHANGE
    n, levels = 1.0 * (end - lags), moments[LEVEL, CONSTANT]
    moments[CONSTANT, CONSTANT], moments[TIME, CONSTANT] = n, 0.0
    moments[TIME, TIME] = n * (n * n - 1) / 12
    for j in range(lags + 1):
        changes = moments[CHANGE + j, CONSTANT] = level[end - j] - level[lags - j]
        if j:
            levels -= changes
        moments[CHANGE + j, TIME] = (n - 1) / 2 * changes + n * level[lags - j] - levels


@compiled
def _cholesky(square: Array, columns: Array) -> None:
    """From `square[0]` into `square[1]`. A pivot lost in rounding error becomes NaN."""
    moments, factor = packs(square[0]), packs(square[1])
    # Column by column, so that the divisions of one do not wait for each other.
    for j in range(len(columns)):
        for i in range(j, len(columns)):
            moment = entry = moments[max(columns[i], columns[j]), min(columns[i], columns[j])]
            for k in range(j):
                entry -= factor[i, k] * factor[j, k]
            if i > j:
                factor[i, j] = entry / factor[j, j]
            else:
                factor[j, j] = sqrt(if_less(NEGLIGIBLE * moment, entry, entry, np.nan))
