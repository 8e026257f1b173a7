"""Run an experiment over designs, in chunks whose seeds depend on nothing but their identity."""

import hashlib
import itertools
import json
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import closing
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._methods.progress import hiding_progress, report_progress
from .executors import run_locally, run_on_cluster
from .study import Study

Experiment = Callable[..., Mapping[Any, Any]]
Designs = Mapping[str, Any] | Sequence[Mapping[str, Any]]


class Chunk(NamedTuple):
    experiment: Experiment
    design: dict[str, Any]
    entropy: tuple[int, ...]
    size: int

    def run(self) -> dict[Hashable, np.ndarray]:
        rng = np.random.default_rng(self.entropy)
        with hiding_progress():
            returned = self.experiment(rng, self.size, **self.design)
        if not isinstance(returned, Mapping) or not returned:
            raise TypeError('The experiment must return a dict of statistics, such as {"t": t}.')
        # Copies, because a view such as y[:, -1] would keep its whole panel alive.
        statistics = {key: np.array(values, dtype=float) for key, values in returned.items()}
        for key, values in statistics.items():
            if values.shape != (self.size,):
                raise ValueError(
                    f"The experiment returned shape {values.shape} for {key!r} in {self.design}. "
                    f"Return one value a replication: shape ({self.size},)."
                )
        return statistics


def simulate(
    experiment: Experiment,
    designs: Designs,
    *,
    replications: int,
    seed: int,
    name: str = "",
    chunk: int = 100,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Study:
    """Run a Monte Carlo study on all cores, or on a cluster.

    Each chunk's random numbers derive from ``seed``, ``name``, its design and its place in that
    design. So the results are the same for any number of workers, and a design's results do not
    change when others are added. Only the statistics are kept, never the panels.

    Parameters
    ----------
    experiment : callable
        ``experiment(rng, size, **design)`` draws ``size`` replications from the NumPy generator
        ``rng`` alone, and returns a dict of arrays of that length, one a statistic.
    designs : dict, or list of dicts
        In a dict, each list is crossed with the others. Values are numbers, strings, None or
        tuples of those.
    replications, seed : int
    name : str
        Labels the progress bar, and separates the random numbers of two studies.
    chunk : int
        Replications a call. It bounds memory, and is part of what fixes the numbers.
    workers : int, optional
        By default all cores. A study starts on threads, and moves to processes if it proves long.
        ``joblib.parallel_config(backend=...)`` overrides that.
    scheduler : str, optional
        The address of a Dask scheduler whose workers have this package. Needs the ``cluster``
        extra. A lost worker's chunks are run again.
    progress : bool

    Examples
    --------
    >>> import panelroots as pr
    >>> def experiment(rng, size, mean, n):
    ...     return {"z": rng.normal(mean, 1, (size, n)).mean(axis=1) * n**0.5}
    >>> designs = {"mean": [0, -0.5], "n": 25}
    >>> study = pr.simulate(experiment, designs, replications=2000, seed=1, progress=False)
    >>> table = study.size_and_power(null={"mean": 0}, critical=-1.645, tail="left")
    >>> table["rate"].round(1).tolist()
    [0.0, 0.8]
    """
    counts = {
        "replications": replications,
        "chunk": chunk,
        "workers": 1 if workers is None else workers,
    }
    for option, value in [*counts.items(), ("seed", seed)]:
        least = int(option in counts)
        if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
            raise ValueError(f"{option} must be a whole number, at least {least}, not {value!r}.")
    listed = _expand(designs)
    sizes = [min(chunk, replications - start) for start in range(0, replications, chunk)]
    # Designs alternate, so that the time left is estimated from a fair mix of them.
    chunks = [
        Chunk(experiment, design, (int(seed), _identity(name, design), number), size)
        for number, size in enumerate(sizes)
        for design in listed
    ]
    jobs = [piece.run for piece in chunks]
    finished = run_on_cluster(jobs, scheduler) if scheduler else run_locally(jobs, workers)
    with closing(finished):  # or an interrupt outside it would leave the workers running
        outputs = dict(report_progress(finished, len(jobs), name, progress))
    tables = [
        _join([outputs.pop(i) for i in range(d, len(jobs), len(listed))], design)
        for d, design in enumerate(listed)
    ]
    return Study(listed, tables)


def _expand(designs: Designs) -> list[dict[str, Any]]:
    if isinstance(designs, Mapping):
        axes = [v if isinstance(v, list | range | np.ndarray) else [v] for v in designs.values()]
        designs = [dict(zip(designs, values, strict=True)) for values in itertools.product(*axes)]
    listed = []
    for design in designs:
        if not isinstance(design, Mapping):
            raise TypeError('designs must be a dict, or a list of dicts, such as {"N": [10, 20]}.')
        listed.append(dict(design))
    if not listed:
        raise ValueError("designs is empty. Give at least one; {} is one without parameters.")
    if len({_identity("", design) for design in listed}) < len(listed):
        raise ValueError("designs lists the same design twice. Remove the repeat.")
    return listed


def _identity(name: str, design: Mapping[str, Any]) -> int:
    text = json.dumps([name, {key: _plain(value) for key, value in design.items()}], sort_keys=True)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:16], "big")


def _plain(value: Any) -> Any:
    """One spelling for each value, so that 1, 1.0 and NumPy's 1 name the same design."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, int | float | np.number | np.bool_):
        return float(value)
    raise TypeError(
        f"A design holds {value!r}, which cannot name a seed. Use numbers, strings, None or "
        "tuples, and bind anything else to the experiment with functools.partial."
    )


def _join(parts: list[dict[Hashable, np.ndarray]], design: Mapping[str, Any]) -> pd.DataFrame:
    if any(part.keys() != parts[0].keys() for part in parts):
        raise ValueError(
            f"The experiment must return the same statistics in every call of {design}."
        )
    return pd.DataFrame({key: np.concatenate([part[key] for part in parts]) for key in parts[0]})
