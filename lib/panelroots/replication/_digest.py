"""Two numbers that stand for many, and give none of them away."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike


def digest(values: ArrayLike) -> str:
    """A hash would change with a value's last digit. This moves only as far as the values do.

    Each value turns an arrow of length one, from a direction that depends on its place. The digest
    is the length and the direction of the arrows' sum.
    """
    flat = np.nan_to_num(np.asarray(values, dtype=float).ravel(), nan=np.pi)
    total = np.exp(1j * (np.arange(flat.size) ** 2 + 10 * np.arcsinh(flat))).sum()
    return f"{abs(total):.6g} {np.angle(total):.6g}"


def figure_digest(figure: Figure) -> str:
    """Of what is plotted, in the data's own units, so that fonts and layout do not count."""
    parts: list[ArrayLike] = [
        np.ma.asarray(part, float).filled(np.nan) for part in _plotted(figure)
    ]
    return digest(np.concatenate([[], *parts], axis=None))


def _plotted(figure: Figure) -> Iterator[ArrayLike]:
    for axes in figure.axes:
        yield from (line.get_xydata() for line in axes.lines)
        for patch in axes.patches:
            yield patch.get_patch_transform().transform(patch.get_path().vertices)
        for collection in axes.collections:
            yield collection.get_offsets()
            yield from (path.vertices for path in collection.get_paths())
        colours = (artist.get_array() for artist in (*axes.images, *axes.collections))
        yield from (values for values in colours if values is not None)
