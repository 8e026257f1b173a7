"""P-values from the null model, which every test that simulates its null shares."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from scipy.special import ndtri

from .._numerics.arrays import Array
from .._numerics.null_model import Null, NullModel, fit_null
from .._panels.checked import CheckedPanel
from . import options
from .result import Statistic, resampled

Statistics = dict[str, Statistic]
Terms = tuple[Array, ...]
# From the y and x of some balanced panels to arrays (..., N, ...) of what each unit contributes.
Fit = Callable[[Array, list[Array]], Iterable[Any]]
BOOTSTRAPS = ("corrected", "paper")
_REUSE, _SMALLEST_STOCK = 4, 100
_MOST_JOINED = 16  # batches, of about a megabyte each


class Simulation:
    """A call's `draws` and `seed`. With no draws it leaves the textbook p-values as they are."""

    def __init__(self, draws: int, seed: int | None) -> None:
        if options.whole_number("draws", draws):
            options.whole_number("draws, unless 0,", draws, options.FEWEST_DRAWS)
        self.draws = int(draws)
        self.rng, seed = options.generator(seed)
        self.settings: dict[str, Any] = {"draws": self.draws, "seed": seed} if draws else {}

    def model(self, panel: CheckedPanel, null: Null) -> NullModel:
        with np.errstate(divide="ignore", invalid="ignore"):
            model = fit_null(self.rng, panel.y, panel.x, null)
        panel.require_finite(model.shocks, model.coefficients)
        return model

    def of_panels(
        self,
        limits: Statistics,
        panel: CheckedPanel,
        null: Null,
        statistics: Callable[[Array], Mapping[str, Array]],
        wild: bool = False,
    ) -> Statistics:
        """`limits`, judged against the `statistics` of draws of y, whose units are independent.

        If `wild`, they keep the sample's correlation and path of variance instead.
        """
        if not self.draws:
            return limits
        model = self.model(panel, null)
        panels = (model.wild if wild else model.independent)(self.rng, self.draws)
        return judged(limits, joined_draws(map(statistics, panels)))

    def of_units(
        self,
        limits: Statistics,
        panel: CheckedPanel,
        null: Null,
        fits: Sequence[Fit],
        combine: Callable[..., Mapping[str, Array]],
    ) -> Statistics:
        """The same, for statistics that `combine` terms from each unit alone.

        The units are independent, so any choice of one series for each is a panel. Making the draws
        from a stock of fewer series saves most of the work, at a price that `pvalue_se` includes.
        """
        if not self.draws:
            return limits
        model = self.model(panel, null)
        count = max(self.draws // _REUSE, min(self.draws, _SMALLEST_STOCK))
        stock = unit_draws(panel, fits, model.independent(self.rng, count))
        choices = np.tile(np.arange(self.draws)[:, None] % count, panel.N)
        choices = self.rng.permuted(choices, axis=0)[:, model.ranks]
        drawn = combine(*(term[choices, np.arange(panel.N)] for term in stock))
        return {key: _with_stock_error(s, count) for key, s in judged(limits, drawn).items()}


def unit_terms(panel: CheckedPanel, fits: Sequence[Fit], y: Array | None = None) -> Terms:
    """Each block's fit to `y`, by default the sample's, joined in the order of the units."""
    y, by_block = panel.y if y is None else y, []
    for (rows, units), fit in zip(panel.spans, fits, strict=True):
        cells = (..., rows, units) if panel.sample.spans else (...,)
        own = y[cells]
        terms = fit(own, [np.broadcast_to(regressor[cells], own.shape) for regressor in panel.x])
        shape = own.shape[:-2] + own.shape[-1:]
        by_block.append([term if np.ndim(term) else np.full(shape, term) for term in terms])
    return tuple(panel.in_unit_order(parts, y.ndim - 2) for parts in zip(*by_block, strict=True))


def unit_draws(panel: CheckedPanel, fits: Sequence[Fit], batches: Iterable[Array]) -> Terms:
    """`unit_terms` of all the draws, which are the first axis."""
    with np.errstate(divide="ignore", invalid="ignore"):
        terms = [unit_terms(panel, fits, y) for y in _joined(batches, min(len(fits), _MOST_JOINED))]
    return tuple(map(np.concatenate, zip(*terms, strict=True)))


def _joined(batches: Iterable[Array], count: int) -> Iterator[Array]:
    """`count` at a time. One block's share of a batch is too small to be worth a call."""
    remaining = iter(batches)
    while some := list(islice(remaining, count)):
        yield np.concatenate(some) if some[1:] else some[0]


def joined_draws(batches: Iterable[Mapping[str, Array]]) -> dict[str, Array]:
    with np.errstate(divide="ignore", invalid="ignore"):
        drawn = list(batches)
    return {key: np.concatenate([batch[key] for batch in drawn]) for key in drawn[0]}


def judged(limits: Statistics, drawn: Mapping[str, Array]) -> Statistics:
    return {key: resampled(s.statistic, drawn[key], s.tail, s) for key, s in limits.items()}


def _with_stock_error(value: Statistic, count: int) -> Statistic:
    """The stock's mean is out by one over the root of `count`, in standard deviations."""
    density = np.exp(-(ndtri(value.pvalue) ** 2) / 2) / np.sqrt(2 * np.pi)
    return replace(value, pvalue_se=float(np.hypot(value.pvalue_se or 0, density / count**0.5)))
