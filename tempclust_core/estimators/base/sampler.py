"""What every estimator takes, and how it is driven."""

import os
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Protocol

import numpy as np

from tempclust_core.errors import InputError
from tempclust_core.graphs import EdgeList, IndexedGraph
from tempclust_core.known import Known
from tempclust_core.models.base import GrowthModel
from tempclust_core.results.estimate import Estimate

ARROWS = ("ignore", "to-older", "to-younger", "auto")


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True, eq=False)
class Problem:
    """One checked request for an estimate."""

    graph: IndexedGraph
    known: Known
    model: GrowthModel | None
    """None asks for duplication-divergence with p and r fitted."""
    seed_size: int
    """Nodes in the seed graph: those in ``known.seed``, or else that many to be inferred."""
    entropy: int
    edges: EdgeList | None = None
    """The graph's arrows and weights, whether or not they are to be used."""
    arrows: str = "ignore"
    """One of ``ARROWS``."""
    weighted: bool = False
    """Whether the weights are to be used."""

    def rng(self, *stream: int) -> np.random.Generator:
        """The generator of a numbered stream. It depends on the user's random seed alone."""
        return np.random.default_rng(np.random.SeedSequence(self.entropy, spawn_key=stream))


@dataclass(frozen=True)
class Budget:
    """How much more work to do: until the first limit, or with neither, until converged."""

    samples: int | None = None
    seconds: float | None = None
    workers: int = field(default_factory=available_cores)
    stop: threading.Event = field(default_factory=threading.Event)

    def __post_init__(self) -> None:
        if self.samples is not None and not (_is(self.samples, Integral) and self.samples >= 1):
            raise InputError(
                f"`samples` must be a whole number of 1 or more, not {self.samples!r}."
            )
        if self.seconds is not None and not (_is(self.seconds, Real) and 0 < self.seconds < 1e300):
            raise InputError(f"`seconds` must be a finite number above 0, not {self.seconds!r}.")
        if not (_is(self.workers, Integral) and self.workers >= 1):
            raise InputError(
                f"`workers` must be a whole number of 1 or more, not {self.workers!r}."
            )


def _is(value: object, kind: type) -> bool:
    """NumPy's spans of time pass for whole numbers, but do not compare with them."""
    return isinstance(value, kind) and not isinstance(value, np.timedelta64)


class Sampler(Protocol):
    """An estimator that can be stopped and continued."""

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        """Yield the estimate so far, up to a few times a second; the last one is the result.

        Setting ``budget.stop`` ends it within a second, possibly before any estimate exists.
        A later call continues from there with a further budget.
        """
        ...
