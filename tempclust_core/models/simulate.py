"""Grow many graphs quickly, for their statistics alone: no names, no history and no networkx."""

from typing import NamedTuple

import numpy as np

from tempclust_core.arrays import Ints
from tempclust_core.errors import InputError
from tempclust_core.graphs import IndexedGraph
from tempclust_core.jit import as_int, inline_kernel, kernel
from tempclust_core.models.base import GrowthModel
from tempclust_core.models.duplication import DuplicationDivergence
from tempclust_core.models.duplication_kernels import NO_LINK
from tempclust_core.models.erdos_renyi import ErdosRenyi
from tempclust_core.models.generate import grow
from tempclust_core.models.preferential import AttachmentTree, PreferentialAttachment

_DUPLICATION, _PREFERENTIAL, _TREE, _UNIFORM = range(4)
_FIRST_BLOCK = 4


class AdjacencyLists(NamedTuple):
    """Node u's neighbours are ``pool[start[u] : start[u] + degree[u]]``, in any order."""

    start: Ints
    degree: Ints
    pool: Ints

    @classmethod
    def of(cls, graph: IndexedGraph) -> "AdjacencyLists":
        return cls(graph.indptr[:-1], graph.degree, graph.indices.astype(np.int32, copy=False))


def is_compiled(model: GrowthModel) -> bool:
    """Whether ``simulate`` has a kernel for it. Any other model grows through its ``attach``."""
    return type(model) in (
        DuplicationDivergence,
        PreferentialAttachment,
        AttachmentTree,
        ErdosRenyi,
    )


def simulate(
    model: GrowthModel, seed_size: int, seed: Ints, n: int, max_edges: int, rng: np.random.Generator
) -> AdjacencyLists:
    """Grow the graph whose edges are the rows of ``seed`` to n nodes, or to ``max_edges``."""
    if type(model) is DuplicationDivergence:
        rule = (_DUPLICATION, *model.rule)
    elif type(model) is AttachmentTree:
        rule = (_TREE, float(model.q), float(model.preference), NO_LINK)
        seed_size, seed = 1, seed[:0]
    elif type(model) is ErdosRenyi:
        rule = (_UNIFORM, float(model.q), 0.0, NO_LINK)
    elif type(model) is PreferentialAttachment:
        if len(np.unique(seed)) < model.m and seed_size != model.m:
            raise InputError(f"The seed graph has fewer than {model.m} nodes with an edge.")
        rule = (_PREFERENTIAL, 0.0, float(model.m), NO_LINK)
    else:
        neighbours = IndexedGraph.from_edges(list(range(seed_size)), *seed.T).neighbour_lists()
        grow(model, neighbours, n, rng, max_edges)
        degree = np.fromiter(map(len, neighbours), np.int64)
        pool = np.array([v for row in neighbours for v in row], np.int32)
        return AdjacencyLists(degree.cumsum() - degree, degree, pool)
    seed = np.ascontiguousarray(seed, np.int64)
    return AdjacencyLists(*_grow(*rule, seed_size, seed, n, max(max_edges, len(seed)), rng))


@kernel
def _grow(
    rule: int,
    chance: float,
    count: float,
    link: float,
    seed_size: int,
    seed: Ints,
    n: int,
    max_edges: int,
    rng: np.random.Generator,
) -> tuple[Ints, Ints, Ints]:
    """``chance`` is p or q, and ``count`` is r, m or the preference."""
    start, degree = np.arange(n) * _FIRST_BLOCK, np.zeros(n, np.int64)
    pool, used = np.empty(_FIRST_BLOCK * n + 8 * max_edges, np.int32), _FIRST_BLOCK * n
    ends = np.empty(2 * max_edges + 2 * n, np.int32)  # Of all edges: a node comes once for each.
    taken, done, filled = np.zeros(n, np.int64), 0, 2 * len(seed)
    for i in range(filled):
        ends[i] = seed[i // 2, i % 2]
    for z in range(seed_size, n + 1):
        for i in range(done, filled):
            used = _append(start, degree, pool, used, ends[i], ends[i ^ 1])
        if z == n:
            break
        done = filled
        if rule == _PREFERENTIAL:
            while filled < done + 2 * count:
                v = (filled - done) // 2 if z == count else ends[int(rng.random() * done)]
                if taken[v] != z:
                    taken[v], ends[filled], ends[filled + 1], filled = z, z, v, filled + 2
        else:
            rho = chance
            if rule == _DUPLICATION:
                parent, rho = int(rng.random() * z), min(count / z, 1.0)
                for v in pool[start[parent] : start[parent] + degree[parent]]:
                    taken[v], ends[filled], ends[filled + 1] = z, z, v
                    filled += 2 * (rng.random() < chance)
                if link != NO_LINK:
                    taken[parent], ends[filled], ends[filled + 1] = z, z, parent
                    filled += 2 * (rng.random() < link)
            elif rule == _TREE:
                parent = int(rng.random() * z)
                if z > 1 and rng.random() * (z + count * (z - 2)) > z * (1 - count):
                    child = 1 + int(rng.random() * (z - 1))
                    parent = as_int(pool[start[child]]) if rng.random() < 0.5 else child
                taken[parent], ends[filled], ends[filled + 1], filled = z, z, parent, filled + 2
            at = -1.0
            while rho > 0:  # Skip from one success of chance rho to the next.
                at += 1 + np.floor(np.log1p(-rng.random()) / np.log1p(-rho))
                if not at < z:
                    break
                if taken[int(at)] != z:
                    ends[filled], ends[filled + 1], filled = z, int(at), filled + 2
        if filled > 2 * max_edges:
            return start[:z], degree[:z], pool
    return start, degree, pool


@inline_kernel
def _append(start: Ints, degree: Ints, pool: Ints, used: int, u: int, v: int) -> int:
    """Add v to u's list, which moves to a block of twice the size when it is full."""
    size = degree[u]
    if size >= _FIRST_BLOCK and size & (size - 1) == 0:
        for i in range(size):
            pool[used + i] = pool[start[u] + i]
        start[u], used = used, used + 2 * size
    pool[start[u] + size], degree[u] = v, size + 1
    return used
