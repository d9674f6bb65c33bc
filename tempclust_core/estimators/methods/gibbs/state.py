"""What a chain holds, and the small functions that its moves share.

Seen from a node and its parent, each earlier node is of one *kind*: a neighbour of both (KEPT), of
the parent only (LOST), of the node only (EXTRA), or of neither. Up to a constant, the log
probability of the arrival at position k is the sum over kinds of ``counts[k] * rates[k]``.

An unknown Erdos-Renyi seed needs no rule of its own: it is duplication with p = rho = its density,
whatever the parent.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.jit import as_int, inline_kernel, leaf_kernel
from tempclust_core.models.duplication_kernels import safe_log

EXTRA, LOST, KEPT = 1, 2, 3
"""Bit 0: a neighbour of the node. Bit 1: a neighbour of its parent."""
NEGLIGIBLE = -36.0
RIVALS = 8


class Setting(NamedTuple):
    """What all chains share, and none changes."""

    indptr: Ints
    indices: Ints
    paired_indptr: Ints
    paired: Ints
    """The nodes that each node has a known pair with, in either direction."""
    level: Ints
    seed_size: int
    fixed: int
    """Positions that never move: those of a known seed."""
    seed_density: float


class Chain(NamedTuple):
    """One chain. Only ``order`` and ``parameters`` carry over from one sweep to the next."""

    order: Ints
    position: Ints
    parent: Ints
    """By node; n for none."""
    counts: Floats
    """[position, kind]"""
    parameters: Floats
    """p and r."""
    rates: Floats
    """[position, kind]: the log odds of that kind against neither."""
    rivals: Ints
    """[node, i]: the nodes most like it, to be proposed as its parent. Filled on first use."""
    # Scratch space.
    trial: Floats
    mark: Ints
    weight: Floats
    queue: Ints
    tally: Ints
    lists: Ints


def make_setting(problem: Problem, seed_density: float) -> Setting:
    graph, known = problem.graph, problem.known
    ends = np.concatenate([known.pairs, known.pairs[:, ::-1]]).T
    paired = sparse.csr_array((np.ones(ends.shape[1], bool), ends), shape=(graph.n, graph.n))
    return Setting(
        np.append(graph.indptr, graph.indptr[-1]),  # Node n, the parent of none, has no edges.
        graph.indices.astype(np.uint32),
        paired.indptr.astype(np.int64),
        paired.indices.astype(np.uint32),
        known.level.astype(np.int64),
        int(problem.seed_size),
        int(known.seed.sum()),
        float(seed_density),
    )


def make_chain(setting: Setting, order: Ints, p: float, r: float) -> Chain:
    n = len(order)
    chain = Chain(
        order=order.astype(np.uint32),
        position=np.argsort(order).astype(np.uint32),
        parent=np.full(n, n, np.uint32),
        counts=np.zeros((n, 4)),
        parameters=np.array([p, r], float),
        rates=np.zeros((n, 4)),
        rivals=np.full((n, RIVALS), -1, np.int32),
        trial=np.zeros((n, 4)),
        mark=np.zeros(n + 1, np.uint8),
        weight=np.zeros(n),
        queue=np.arange(n, dtype=np.uint32),
        tally=np.zeros((2, n), np.int32),
        lists=np.zeros(len(setting.indices), np.uint32),
    )
    set_rates(setting, chain)
    return chain


@leaf_kernel
def set_rates(setting: Setting, chain: Chain) -> None:
    for k in range(1, len(chain.order)):
        p, rho = chain.parameters[0], min(chain.parameters[1] / k, 1.0)
        if k < setting.seed_size:
            p = rho = setting.seed_density
        neither = safe_log(1 - rho)
        chain.rates[k, KEPT] = safe_log(p) - neither
        chain.rates[k, LOST] = safe_log(1 - p) - neither
        chain.rates[k, EXTRA] = safe_log(rho) - neither


@leaf_kernel
def toggle_neighbours(setting: Setting, mark: Ints, x: int, flag: int) -> None:
    """Flip ``flag`` in the mark of each neighbour of x; a second call undoes it."""
    for y in setting.indices[setting.indptr[x] : setting.indptr[x + 1]]:
        mark[y] ^= flag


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
    level = setting.level[x]
    if level >= 0:
        for k in range(here - 1, low - 1, -1):
            if 0 <= setting.level[chain.order[k]] < level:
                low = k + 1
                break
        for k in range(here + 1, high + 1):
            if setting.level[chain.order[k]] > level:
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
