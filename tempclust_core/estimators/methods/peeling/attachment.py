"""Find an order that preferential attachment allows, or say why there is none."""

import numpy as np

from tempclust_core.arrays import Ints
from tempclust_core.errors import InputError
from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.estimators.methods.peeling.peel import (
    Rules,
    impossible_graph,
    make_rules,
    release,
)
from tempclust_core.jit import as_int, kernel
from tempclust_core.models import PreferentialAttachment
from tempclust_core.phrases import counted

_SEARCH_WORK = 4e7


class AttachmentPeeler:
    """Peels nodes that have m edges left. Refuses at once a graph that counting rules out.

    With a known seed each edge can point only one way, so a single dead end is a proof. With an
    unknown one a seed node may be peeled by mistake, and there are many tries.
    """

    def __init__(self, problem: Problem, model: PreferentialAttachment) -> None:
        self._problem, self._model = problem, model
        self._rules = make_rules(problem, model.seed_density)
        if reason := _miscount(problem, model.m):
            raise impossible_graph(problem, model, reason=reason)

    def order(self, rng: np.random.Generator, halt: Ints) -> Ints | None:
        """A random order of positive probability that keeps the known facts; None if halted."""
        graph, known, m = self._problem.graph, self._problem.known, int(self._model.m)
        tries = int(np.clip(_SEARCH_WORK / (len(graph.indices) + 20 * graph.n + 2000), 20, 2000))
        fewest = graph.n
        for _ in range(1 if known.seed.any() else tries):
            rank = _peel(graph.indptr, graph.indices, self._rules, m, rng.permutation(graph.n), rng)
            if halt[0]:
                return None
            left = int((rank < 0).sum())
            if left == self._problem.seed_size:
                return known.consistent_order(np.where(rank < 0, -rng.random(graph.n), rank))
            fewest = min(fewest, left)
        raise self._dead_end(fewest)

    def _dead_end(self, left: int) -> InputError:
        problem = self._problem
        reason = (
            f"Undoing arrivals of {counted(self._model.m, 'edge')} stops with {left:,} nodes "
            f"left, and the seed has {problem.seed_size:,}."
        )
        proven = bool(problem.known.seed.any()) or left == problem.graph.n
        return impossible_graph(problem, self._model, proven=proven, reason=reason)


def _miscount(problem: Problem, m: int) -> str:
    """Why the numbers of edges rule the graph out, if they do."""
    graph, seed, size = problem.graph, problem.known.seed, problem.seed_size
    edges, brought = len(graph.indices) // 2, m * (graph.n - size)
    least, most = (m + 1) // 2 * (size > m), size * (size - 1) // 2
    if size < m:
        return f"The first arrival needs {m} nodes to join, and the seed has {size}."
    if seed.any():
        least = most = int(graph.adjacency[seed][:, seed].nnz) // 2
    if not least <= edges - brought <= most:
        within = f"{least:,}" if least == most else f"{least:,} to {most:,}"
        return (
            f"Its {counted(graph.n - size, 'arrival')} would bring {counted(brought, 'edge')} and "
            f"the seed {within}, but it has {edges:,}: about {edges / graph.n:.2g} a node."
        )
    short = int(((graph.degree < m) & ~seed).sum())
    if short > (0 if seed.any() else size):
        return f"It has {counted(short, 'node')} with fewer than {counted(m, 'edge')}."
    return ""


@kernel
def _peel(
    indptr: Ints, indices: Ints, rules: Rules, m: int, nodes: Ints, rng: np.random.Generator
) -> Ints:
    """Each node's rank, or -1 for those left when the seed's size or a dead end is reached."""
    n = len(indptr) - 1
    degree, waiting = indptr[1:] - indptr[:-1], rules.younger_count.copy()
    rank, ready, risky = np.full(n, -1), np.empty(3 * n + 1, np.uint32), np.empty(3 * n, np.uint32)
    size, first, count, risks, layered = n, 0, 0, 0, rng.random() < 0.5
    for z in nodes:
        ready[count] = z
        count += waiting[z] == 0
    while size > rules.seed_size and (first < count or risks):
        forced = first == count
        if forced:
            i, risks = int(rng.random() * risks), risks - 1
            z = as_int(risky[i])
            risky[i] = risky[risks]
        else:
            i = first + (0 if layered else int(rng.random() * (count - first)))
            z = as_int(ready[i])
            ready[i], first = ready[first], first + 1
        if degree[z] != m or rank[z] >= 0 or rules.seed[z]:
            continue
        possible, safe = True, True
        for v in indices[indptr[z] : indptr[z + 1]]:
            possible &= rank[v] >= 0 or degree[v] > 1 or size == m + 1
            safe &= rank[v] >= 0 or degree[v] != m
        if possible and not (safe or forced):  # It would strand a neighbour in the seed.
            risky[risks], risks = z, risks + 1
        elif possible:
            size -= 1
            rank[z] = size
            for v in indices[indptr[z] : indptr[z + 1]]:
                degree[v] -= 1
                if degree[v] == m and waiting[v] == 0 and rank[v] < 0:
                    ready[count], count = v, count + 1
            count = release(rules, waiting, ready, z, count)
            if size == m + 1:  # The next may join nodes with no edge, so all get another turn.
                for v in nodes:
                    ready[count] = v
                    count += waiting[v] == 0 and rank[v] < 0
    return rank
