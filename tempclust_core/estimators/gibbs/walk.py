"""What the chains of every growth model share: the graph, the facts, and drawing by weight."""

import math
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.problem import Problem
from tempclust_core.jit import as_int, inline_kernel, leaf_kernel
from tempclust_core.models import GrowthModel
from tempclust_core.results.diagnosis import Interval

NEGLIGIBLE = -36.0


class Sweeps(NamedTuple):
    """One row for each. A model without parents or fitted parameters has no columns there."""

    ranks: Ints
    parents: Ints
    parameters: Floats

    @classmethod
    def empty(cls, count: int, n: int, parents: int, parameters: int) -> "Sweeps":
        ranks = np.empty((count, n), np.int16)
        return cls(ranks, np.empty((count, parents), np.int16), np.empty((count, parameters)))

    def first(self, count: int) -> "Sweeps":
        return Sweeps(self.ranks[:count], self.parents[:count], self.parameters[:count])


class Walk(Protocol):
    """How chains start and move under one growth model. A chain is whatever ``place`` returns."""

    problem: Problem
    fitted: tuple[str, ...]
    """The names of the parameters that are drawn along with the order."""
    sweep_seconds: float
    """A rough cost, from sizes alone: a measured one would make results depend on the machine."""
    kept_orders: int
    """How many sampled orders stand for p_uv on a large graph. Less sure pairs need more."""

    def draw_start(self, rng: np.random.Generator, halt: Ints) -> Ints | None:
        """A random order that the model and the facts allow; None if halted."""
        ...

    def place(self, order: Ints, rng: np.random.Generator) -> Any: ...

    def run(
        self, chain: Any, powers: Floats, fit: bool, rng: np.random.Generator, halt: Ints
    ) -> Sweeps:
        """A sweep for each power of the likelihood; fewer if halted."""
        ...

    def summarise(self, draws: Floats) -> tuple[GrowthModel, dict[str, Interval]]:
        """The model, and its fitted parameters from their ``draws``, one row for each."""
        ...

    def compile(self) -> None: ...


def credible_interval(draws: Floats) -> Interval:
    return Interval(float(draws.mean()), *np.quantile(draws, [0.05, 0.95]).tolist())


class Setting(NamedTuple):
    """What all chains share, and none changes."""

    indptr: Ints
    indices: Ints
    paired_indptr: Ints
    paired: Ints
    """The nodes that each node has a known pair with, in either direction."""
    first: Ints
    last: Ints
    """Dates put u before v where ``0 <= last[u] < first[v]``."""
    seed_size: int
    fixed: int
    """Positions that never move: those of a known seed."""
    seed_density: float


def make_setting(problem: Problem, seed_density: float) -> Setting:
    graph, known = problem.graph, problem.known
    ends = np.concatenate([known.pairs, known.pairs[:, ::-1]]).T
    paired = sparse.csr_array((np.ones(ends.shape[1], bool), ends), shape=(graph.n, graph.n))
    return Setting(
        np.append(graph.indptr, graph.indptr[-1]),  # Node n, the parent of none, has no edges.
        graph.indices.astype(np.uint32),
        paired.indptr.astype(np.int64),
        paired.indices.astype(np.uint32),
        known.first.astype(np.int64),
        known.last.astype(np.int64),
        int(problem.seed_size),
        int(known.seed.sum()),
        float(seed_density),
    )


@leaf_kernel
def known_bounds(setting: Setting, chain: Any, x: int) -> tuple[int, int]:
    """The first and last position that x can be moved to without reversing a known fact."""
    here, low, high = as_int(chain.position[x]), 0, len(chain.order) - 1
    for y in setting.paired[setting.paired_indptr[x] : setting.paired_indptr[x + 1]]:
        there = as_int(chain.position[y])
        if there < here:
            low = max(low, there + 1)
        else:
            high = min(high, there - 1)
    if setting.last[x] >= 0:
        for k in range(here - 1, low - 1, -1):
            if 0 <= setting.last[chain.order[k]] < setting.first[x]:
                low = k + 1
                break
        for k in range(here + 1, high + 1):
            if setting.first[chain.order[k]] > setting.last[x]:
                high = k - 1
                break
    return low, high


@inline_kernel
def _exp(x: float) -> float:
    """e^x for x <= 0, within 1e-14, in a form that vectorises."""
    y = max(x, NEGLIGIBLE) * (1 / 256)
    y = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720))))))
    for _ in range(8):
        y *= y
    return y if x > NEGLIGIBLE else 0.0


@leaf_kernel
def exponentiate(weight: Floats, top: float, power: float) -> float:
    """Turn log weights into ``exp(power * (weight - top))`` in place, and return their sum."""
    total = 0.0
    for i in range(len(weight)):
        weight[i] = _exp(power * (weight[i] - top))
        total += weight[i]
    return total


@leaf_kernel
def locate(weight: Floats, left: float) -> int:
    """The index at which the running sum of ``weight`` passes ``left``."""
    start = 0
    while start + 64 < len(weight):
        block, subtotal = weight[start : start + 64], 0.0
        for i in range(64):
            subtotal += block[i]
        if subtotal > left:
            break
        left, start = left - subtotal, start + 64
    for i in range(start, len(weight)):
        left -= weight[i]
        if left < 0:
            return i
    last = len(weight) - 1  # Rounding left a sliver over.
    while weight[last] == 0 and last > 0:
        last -= 1
    return last


@inline_kernel
def accepts(log_ratio: float, rng: np.random.Generator) -> bool:
    return log_ratio >= 0 or rng.random() < math.exp(log_ratio)
