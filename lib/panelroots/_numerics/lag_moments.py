"""The moments of a Dickey-Fuller regression, and their Cholesky factor, for many series at once.

The lagged changes are one series, shifted. So with p lags only p + 4 sums run over time, and the
other moments follow from them and from the first and last periods. That subtracts, and loses digits
if the last changes dwarf the rest, as in a hyperinflation. Such series are summed term by term.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .arrays import Array, compiled, scratch
from .regression import NEGLIGIBLE

# The variables. CHANGE + j is the change j periods back, and LEVEL is lagged once.
CONSTANT, TIME, LEVEL, CHANGE = range(4)
_BLOCK = 128
_LOPSIDED = 1e3  # the newest change's sum of squares over an older one's


def factor_moments(lanes: Array, columns: list[int], wanted: list[tuple[int, int]]) -> Array:
    """The `wanted` entries (row, column) of the lower Cholesky factor of the columns' moments.

    `lanes` is (T, series), and the result (entries, series). A collinear column gives NaN.
    """
    count, K = max(columns) + 1, len(columns)
    out, lopsided = np.empty((len(wanted), lanes.shape[1])), np.zeros(lanes.shape[1], dtype=bool)
    work = scratch(count + K + 1, count + 1, _BLOCK)
    origin, moments, factor = work[0, 0], work[1 : count + 1], work[count + 1 :]
    order, entries = np.array(columns), np.array(wanted)
    _factor_blocks(lanes, order, entries, origin, moments, factor, out, lopsided)
    for s in lopsided.nonzero()[0]:
        moments[:, :count, 0] = _term_by_term(lanes[:, s], count - 1 - CHANGE, CONSTANT in columns)
        _cholesky(moments, order, 1, factor)
        out[:, s] = factor[entries[:, 0], entries[:, 1], 0]
    return out


def _term_by_term(y: Array, lags: int, has_constant: bool) -> Array:
    changes = sliding_window_view(np.diff(y), lags + 1)[:, ::-1]
    time = np.arange(len(changes)) - (len(changes) - 1) / 2
    terms = np.column_stack([time**0, time, y[lags:-1] - has_constant * y[len(y) // 2], changes])
    return terms.T @ terms


@compiled
def _factor_blocks(
    y: Array,
    columns: Array,
    wanted: Array,
    origin: Array,
    moments: Array,
    factor: Array,
    out: Array,
    lopsided: Array,
) -> None:
    lanes, has_constant = y.shape[1], columns[0] == CONSTANT
    for start in range(0, lanes, _BLOCK):
        width, middle = min(_BLOCK, lanes - start), y[len(y) // 2, start:]
        # A constant absorbs any one level; removing it keeps the moments well conditioned.
        for s in range(width):
            origin[s] = middle[s] if has_constant else 0.0
        _sum_over_time(y, start, width, origin, has_constant, moments)
        _shift_changes(y, start, width, origin, moments)
        if has_constant:
            _sum_by_parts(y, start, width, origin, moments)
        newest, flags = moments[CHANGE, CHANGE], lopsided[start:]
        for j in range(CHANGE + 1, len(moments)):
            for s in range(width):
                flags[s] |= newest[s] > _LOPSIDED * moments[j, j, s]
        _cholesky(moments, columns, width, factor)
        for k in range(len(wanted)):
            source, target = factor[wanted[k, 0], wanted[k, 1]], out[k, start:]
            for s in range(width):
                target[s] = source[s]


@compiled
def _sum_over_time(
    y: Array, start: int, width: int, origin: Array, has_constant: bool, moments: Array
) -> None:
    """The level with itself and the trend, and the newest change with every change."""
    end, lags = len(y) - 1, len(moments) - 1 - CHANGE
    total, timed, squares = moments[LEVEL, CONSTANT], moments[LEVEL, TIME], moments[LEVEL, LEVEL]
    for s in range(width):
        total[s] = timed[s] = squares[s] = 0.0
    for j in range(lags + 1):
        products = moments[CHANGE + j, CHANGE]
        for s in range(width):
            products[s] = 0.0
    # Four periods at once, so that each sum is stored a quarter as often. Past the end the last
    # level repeats: its changes are zero, and so is its weight.
    for t in range(lags + 1, end + 1, 4):
        a, b, c, d, e = _five_rows(y, t - 1, start)
        second, third, fourth = 1.0 * (t + 1 <= end), 1.0 * (t + 2 <= end), 1.0 * (t + 3 <= end)
        for s in range(width):
            o = origin[s]
            squares[s] += (
                (a[s] - o) ** 2
                + second * (b[s] - o) ** 2
                + (third * (c[s] - o) ** 2 + fourth * (d[s] - o) ** 2)
            )
        time = t - (lags + 1 + end) / 2
        for s in range(width if has_constant else 0):
            o = origin[s]
            l1, l2, l3 = second * (b[s] - o), third * (c[s] - o), fourth * (d[s] - o)
            four = a[s] - o + l1 + l2 + l3
            total[s] += four
            timed[s] += time * four + l1 + 2 * l2 + 3 * l3
        for j in range(lags + 1):
            products = moments[CHANGE + j, CHANGE]
            f, g, h, i, k = _five_rows(y, t - 1 - j, start)
            for s in range(width):
                products[s] += ((b[s] - a[s]) * (g[s] - f[s]) + (c[s] - b[s]) * (h[s] - g[s])) + (
                    (d[s] - c[s]) * (i[s] - h[s]) + (e[s] - d[s]) * (k[s] - i[s])
                )


@compiled
def _five_rows(y: Array, t: int, start: int) -> tuple[Array, Array, Array, Array, Array]:
    end = len(y) - 1
    b, c, d, e = min(t + 1, end), min(t + 2, end), min(t + 3, end), min(t + 4, end)
    return y[t, start:], y[b, start:], y[c, start:], y[d, start:], y[e, start:]


@compiled
def _shift_changes(y: Array, start: int, width: int, origin: Array, moments: Array) -> None:
    """A sum over the periods one earlier gains a first term and loses its last."""
    end, lags = len(y) - 1, len(moments) - 1 - CHANGE
    for i in range(lags):
        a, b = y[lags - i, start:], y[lags - i - 1, start:]
        c, d = y[end - i, start:], y[end - i - 1, start:]
        for j in range(i + 1):
            e, f = y[lags - j, start:], y[lags - j - 1, start:]
            g, h = y[end - j, start:], y[end - j - 1, start:]
            known, shifted = (
                moments[CHANGE + i, CHANGE + j],
                moments[CHANGE + i + 1, CHANGE + j + 1],
            )
            for s in range(width):
                gained, lost = (a[s] - b[s]) * (e[s] - f[s]), (c[s] - d[s]) * (g[s] - h[s])
                shifted[s] = known[s] + gained - lost
    # Twice a level times the next change, plus that change's square, is the rise in its square.
    first, last = y[lags, start:], y[end, start:]
    cross, squares = moments[CHANGE, LEVEL], moments[CHANGE, CHANGE]
    for s in range(width):
        rise = (last[s] - first[s]) * ((last[s] - origin[s]) + (first[s] - origin[s]))
        cross[s] = (rise - squares[s]) / 2
    for j in range(lags):
        a, b, first = y[lags - j, start:], y[lags - j - 1, start:], y[lags - 1, start:]
        c, d, last = y[end - j, start:], y[end - j - 1, start:], y[end - 1, start:]
        known, shifted = moments[CHANGE + j, LEVEL], moments[CHANGE + j + 1, LEVEL]
        with_first_lag = moments[CHANGE + j + 1, CHANGE + 1]
        for s in range(width):
            gained = (first[s] - origin[s]) * (a[s] - b[s])
            lost = (last[s] - origin[s]) * (c[s] - d[s])
            shifted[s] = known[s] + gained - lost + with_first_lag[s]


@compiled
def _sum_by_parts(y: Array, start: int, width: int, origin: Array, moments: Array) -> None:
    """The constant and the trend, which is centred, with themselves and with the changes."""
    end, lags = len(y) - 1, len(moments) - 1 - CHANGE
    n = 1.0 * (end - lags)
    levels, total = moments[CONSTANT, TIME], moments[LEVEL, CONSTANT]  # the first is spare
    for s in range(width):
        moments[CONSTANT, CONSTANT, s], moments[TIME, CONSTANT, s] = n, 0.0
    for s in range(width):
        moments[TIME, TIME, s], levels[s] = n * (n * n - 1) / 12, total[s]
    for j in range(lags + 1):
        first, last = y[lags - j, start:], y[end - j, start:]
        changes, timed = moments[CHANGE + j, CONSTANT], moments[CHANGE + j, TIME]
        for s in range(width):
            changes[s] = last[s] - first[s]
        for s in range(width if j else 0):
            levels[s] -= changes[s]
        for s in range(width):
            timed[s] = (n - 1) / 2 * changes[s] + n * (first[s] - origin[s]) - levels[s]


@compiled
def _cholesky(moments: Array, columns: Array, width: int, factor: Array) -> None:
    """A pivot lost in rounding error becomes NaN."""
    for i in range(len(columns)):
        for j in range(i + 1):
            moment = moments[max(columns[i], columns[j]), min(columns[i], columns[j])]
            entry, pivot = factor[i, j], factor[j, j]
            for s in range(width):
                entry[s] = moment[s]
            for k in range(j):
                a, b = factor[i, k], factor[j, k]
                for s in range(width):
                    entry[s] -= a[s] * b[s]
            if j < i:
                for s in range(width):
                    entry[s] /= pivot[s]
            else:
                for s in range(width):
                    entry[s] = np.sqrt(entry[s] if entry[s] > NEGLIGIBLE * moment[s] else -1.0)
