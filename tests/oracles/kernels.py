"""The NumPy form of each operation in `_kernels`, and arguments for it.

The forms are as fast as we could make them, since `benchmarks/kernels.py` times them too.
"""

import numpy as np

from panelroots._kernels import (
    NEGLIGIBLE,
    eigenvectors,
    gram_schmidt,
    lag_moments,
    products,
    projections,
    recursions,
    resampling,
    sums,
)
from panelroots._kernels.layout import empty_panel, from_lanes, series_shape, to_lanes
from panelroots._numerics.arrays import dot, normals


def autoregress(shocks, rho, *, zero_first=False):
    lanes, roots = to_lanes(shocks), np.broadcast_to(rho, series_shape(shocks)).ravel()
    y = np.zeros((len(lanes) + 1, lanes.shape[1]))
    if (roots == 1).all():
        lanes.cumsum(axis=0, out=y[1:])
    else:
        for t, shock in enumerate(lanes):
            y[t + 1] = roots * y[t] + shock
    return from_lanes(y[1 - zero_first :], shocks.shape)


def autoregress_with_trend(shocks, rho, constant, trend):
    lanes, t = to_lanes(shocks), np.arange(shocks.shape[-2])[:, None]
    return autoregress(from_lanes(t * trend.ravel() + constant.ravel() + lanes, shocks.shape), rho)


def vector_autoregress(shocks, coefficients):
    paths = shocks.transpose(2, 0, 1, 3).copy()
    for t in range(1, len(paths)):
        past = paths[t - 1 :: -1][: len(coefficients)]
        paths[t] += np.einsum("lijn,ljdn->idn", coefficients[: len(past)], past)
    return paths.transpose(1, 2, 0, 3)


def squared_partial_sums(x):
    totals = x.cumsum(axis=-2)
    return dot(totals, totals)


def squared_moving_sums(x, width):
    lanes = to_lanes(x)
    totals = np.zeros((len(lanes) + 2 * width - 1, lanes.shape[1]))
    lanes.cumsum(axis=0, out=totals[width : width + len(lanes)])
    totals[width + len(lanes) :] = totals[width + len(lanes) - 1]
    windows = totals[width:] - totals[:-width]
    return dot(windows, windows).reshape(series_shape(x))


def squared_wave_products(x, even, odd):
    early, late = (lanes[: even.shape[1]] for lanes in (to_lanes(x), to_lanes(x)[::-1]))
    first, second = even @ (early + late), odd @ (early - late)
    return (dot(first, first) + dot(second, second)).reshape(series_shape(x))


def subtract_multiple(panel, slopes, other):
    return other * -slopes[..., None, :] + panel


def project_out(panel, basis):
    if not basis.size:
        return panel
    lanes = to_lanes(panel)
    return from_lanes(np.dot(-basis, basis.T @ lanes) + lanes, panel.shape)


def project_out_by_unit(panel, bases):
    by_unit = np.ascontiguousarray(panel.reshape(-1, *panel.shape[-2:]).T)
    return panel - (bases.mT @ (bases @ by_unit)).T.reshape(panel.shape)


def mix(panel, weights, *, plus=None):
    out = np.matmul(panel, weights, out=empty_panel(panel.shape[:-1] + weights.shape[-1:]))
    if plus is not None:
        out[..., : plus.shape[-1]] += plus
    return out


def leading_eigenpairs(matrices, count):
    return tuple(part[..., ::-1][..., :count] for part in np.linalg.eigh(matrices))


def orthogonalise(regressors, targets=()):
    columns, K = list(np.broadcast_arrays(*regressors, *targets)), len(regressors)
    squares = np.empty((K, *series_shape(columns[0])))
    slopes, wholes = np.zeros((len(columns), *squares.shape)), [dot(x, x) for x in columns[:K]]
    for j in range(K):
        left = dot(columns[j], columns[j])
        squares[j] = np.where(left > NEGLIGIBLE * wholes[j], left, np.nan)
        for i in range(j + 1, len(columns)):
            slopes[i, j] = dot(columns[i], columns[j]) / squares[j]
            columns[i] = subtract_multiple(columns[i], slopes[i, j], columns[j])
    return columns, squares, slopes


def factor_moments(lanes, columns, wanted):
    lags, changes = max(columns) - lag_moments.CHANGE, np.diff(lanes, axis=0)
    rows = len(changes) - lags
    trend = np.broadcast_arrays(1.0, np.arange(rows)[:, None] - (rows - 1) / 2, changes[lags:])[:2]
    level = lanes[lags:-1] - lanes[len(lanes) // 2] if 0 in columns else lanes[lags:-1]
    terms = [*trend, level, *(changes[lags - j :][:rows] for j in range(lags + 1))]
    factor = {}
    for i, row in enumerate(columns):
        for j, column in enumerate(columns[: i + 1]):
            entry = dot(terms[row], terms[column]) - sum(
                factor[i, k] * factor[j, k] for k in range(j)
            )
            factor[i, j] = np.sqrt(entry) if i == j else entry / factor[j, j]
    return np.array([factor[entry] for entry in wanted])


def signed_arma_levels(innovations, weights, predictors, starts, series, signs, periods):
    rows, own = starts[series] + np.arange(periods)[:, None], predictors[series]
    errors = innovations[series, rows, None] * signs[series // (len(weights) // len(signs)), rows]
    for t in range(1, periods):
        known = min(t, own.shape[2])
        errors[t] += np.einsum("sj,jsd->sd", own[:, known, :known], errors[t - 1 :: -1][:known])
    errors[1:] += weights[series, rows[1:], None] * errors[:-1]
    return np.concatenate([np.zeros_like(errors[:1]), errors.cumsum(axis=0)])


def blend(levels, series, starts, common, loadings, innovations, signs, weights, scales, kept):
    rows, panels = (
        starts + np.arange(1, len(levels))[:, None],
        series // (len(scales) // len(signs)),
    )
    later, weight = levels[1:], weights[series, None]
    later += (common[rows, panels] - common[starts, panels]) * loadings[series, None]
    later *= scales[series, None] * (1 - weight)
    steps = signs[panels, rows - 1] * (
        innovations[series, rows - 1, None] * (scales[series, None] * weight)
    )
    later += steps.cumsum(axis=0)
    later += kept[rows, series, None]


FORMS = {
    eigenvectors.leading_eigenpairs: leading_eigenpairs,
    lag_moments.factor_moments: factor_moments,
    gram_schmidt.orthogonalise: orthogonalise,
    products.mix: mix,
    projections.subtract_multiple: subtract_multiple,
    projections.project_out: project_out,
    projections.project_out_by_unit: project_out_by_unit,
    recursions.autoregress: autoregress,
    recursions.autoregress_with_trend: autoregress_with_trend,
    recursions.vector_autoregress: vector_autoregress,
    resampling.signed_arma_levels: signed_arma_levels,
    resampling.blend: blend,
    sums.squared_partial_sums: squared_partial_sums,
    sums.squared_moving_sums: squared_moving_sums,
    sums.squared_wave_products: squared_wave_products,
}


def arguments(size, T, N):
    """For each kernel by name, for `size` panels. The same shape always gives the same numbers."""
    rng, count = np.random.default_rng([size, T, N]), size * N
    a, b, c, d = (normals(rng, size, T, N) for _ in range(4))
    roots, (even, odd) = rng.uniform(-1, 1, (size, N)), rng.normal(size=(2, 7, (T + 1) // 2))
    bases = np.linalg.qr(rng.normal(size=(N, T, 3))).Q.mT
    # Series of two panels, in spans of T periods that start at different times.
    series, starts = rng.permutation(2 * N)[:N], rng.integers(3, size=2 * N)
    innovations, weights = rng.uniform(-1, 1, (2, 2 * N, T + 2))
    predictors = np.tril(rng.uniform(-0.3, 0.3, (2 * N, 4, 3)), -1)
    signs = rng.choice([-1.0, 1.0], (2, T + 2, size))
    levels, common = rng.normal(size=(T + 1, N, size)), rng.normal(size=(T + 3, 2, size))
    (loadings, shares, scales), kept = rng.random((3, 2 * N)), rng.normal(size=(T + 3, 2 * N))
    blended = levels, series, starts[series], common, loadings, innovations, signs
    return {
        "leading_eigenpairs": (a.mT @ a, min(N, 3)),
        "factor_moments": (
            a.cumsum(axis=1).swapaxes(0, 1).reshape(T, count),
            [0, 1, 4, 5, 2, 3],
            [(5, 4), (5, 5), (4, 4), (3, 0)],
        ),
        "orthogonalise": ([a, b, c], [d]),
        "mix": (a, rng.normal(size=(size, N, 5))),
        "subtract_multiple": (a, roots, b),
        "project_out": (a, bases[0, :2].T),
        "project_out_by_unit": (a, bases),
        "autoregress": (a, roots),
        "autoregress_with_trend": (a, 0.9, *rng.normal(size=(2, size, N))),
        "vector_autoregress": (np.stack([a, b]), rng.uniform(-0.2, 0.2, (2, 2, 2, N))),
        "signed_arma_levels": (innovations, weights, predictors, starts, series, signs, T),
        "blend": (*blended, shares, scales, kept),
        "squared_partial_sums": (a,),
        "squared_moving_sums": (a, 13),
        "squared_wave_products": (a, even, odd),
    }
