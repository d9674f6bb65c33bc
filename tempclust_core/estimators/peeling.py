"""Peel a graph from its youngest node to its seed: under any model, then faster for the built-ins.

A peeling is one sample path of the paper's importance sampling, and a start for a Gibbs chain.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import logsumexp

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.errors import InputError
from tempclust_core.estimators.problem import Problem
from tempclust_core.jit import as_int, inline_kernel, kernel, leaf_kernel
from tempclust_core.models import (
    DuplicationDivergence,
    ErdosRenyi,
    GrowthModel,
    PreferentialAttachment,
)
from tempclust_core.models.duplication_kernels import (
    Workspace,
    fill,
    log_arrival,
    remove,
    workspace,
)
from tempclust_core.phrases import counted


def log_last_arrivals(problem: Problem, model: GrowthModel, present: Bools) -> Floats:
    """``model.log_arrivals`` with the seed and the known facts applied.

    The first ``seed_size`` nodes join as in an Erdos-Renyi graph. A node cannot be last while one
    known to be younger is in the set.
    """
    graph, known = problem.graph, problem.known
    log_w = np.array(model.log_arrivals(graph, present), float)
    if not known.seed.any():
        early = present.sum(axis=1) <= problem.seed_size
        log_w[early] = ErdosRenyi(model.seed_density).log_arrivals(graph, present[early])
    barred = ~present | known.seed
    if len(known.pairs):
        arcs = (np.ones(len(known.pairs), np.float32), known.pairs.T[::-1])
        barred |= present @ sparse.csr_array(arcs, shape=(graph.n, graph.n)) > 0
    if known.first.max() > 0:
        latest = np.where(present, known.first, -1).max(axis=1, keepdims=True)
        barred |= (known.last >= 0) & (known.last < latest)
    log_w[barred] = -np.inf
    return log_w


def impossible_graph(
    problem: Problem, model: GrowthModel, *, proven: bool = True, reason: str = ""
) -> InputError:
    """The error for a graph that no order of arrival explains."""
    cause = (
        "This graph is impossible"
        if proven
        else "No order was found that makes this graph possible"
    )
    facts = " with these known pairs and dates" if problem.known.has_facts else ""
    parts = [f"{cause} under {model.title}{facts}.", reason, model.impossible_hint]
    return InputError(" ".join(filter(None, parts)))


class Step(NamedTuple):
    """One removal on each of a batch of paths. ``log_w`` is -inf at a dead end."""

    node: Ints
    log_w: Floats
    log_q: Floats


def peel_steps(
    problem: Problem, model: GrowthModel, high_prob: bool, count: int, rng: np.random.Generator
) -> Iterator[Step]:
    """Remove a feasible node at a time: uniformly, or with ``high_prob`` in proportion to w."""
    present, paths = np.ones((count, problem.graph.n), bool), np.arange(count)
    for _ in range(int((~problem.known.seed).sum())):
        log_w = log_last_arrivals(problem, model, present)
        appeal = log_w.copy() if high_prob else np.where(log_w > -np.inf, 0.0, -np.inf)
        stuck = appeal.max(axis=1) == -np.inf
        appeal[stuck] = np.where(present[stuck] & ~problem.known.seed, 0.0, -np.inf)
        node = (appeal + rng.gumbel(size=appeal.shape)).argmax(axis=1)
        present[paths, node] = False
        yield Step(node, log_w[paths, node], appeal[paths, node] - logsumexp(appeal, axis=1))


def peel_any_model(
    problem: Problem,
    model: GrowthModel,
    high_prob: bool,
    count: int,
    rng: np.random.Generator,
    halt: Ints,
) -> tuple[Ints, Floats]:
    """Ranks [path, node], with 0 for a known seed, and log weights. No paths if halted."""
    n = problem.graph.n
    ranks, log_weights = np.zeros((count, n), np.int16), np.zeros(count)
    for removed, step in enumerate(peel_steps(problem, model, high_prob, count, rng)):
        if halt[0]:
            return ranks[:0], log_weights[:0]
        ranks[np.arange(count), step.node] = n - 1 - removed
        log_weights += step.log_w - step.log_q
        if log_weights.max() == -np.inf:
            break
    return ranks, log_weights


def connected_order(problem: Problem, rng: np.random.Generator, excused: Bools) -> Ints | None:
    """A random order that keeps the facts, in which each node has an earlier neighbour.

    The first node needs none, nor do the ``excused``. None if there is no such order. Placing a
    node never bars another, so one try settles each first node, and all those that it reaches.
    """
    n, dag, neighbours = problem.graph.n, problem.known.dag, problem.graph.neighbour_lists()
    older = np.bincount(dag.indices, minlength=dag.shape[0]).tolist()
    arcs, starts, failed = dag.indices.tolist(), dag.indptr.tolist(), set()
    firsts = [u for u in rng.permutation(n).tolist() if not older[u]]
    always = {*np.flatnonzero(excused).tolist(), *range(n, len(older))}
    for root in (u for u in firsts if u not in failed):
        ready, joined = [root], {root}
        placed: list[int] = []
        ready += [u for u in always if not older[u] and u != root]
        passed: Counter[int] = Counter()
        while ready:
            i = int(rng.random() * len(ready)) if placed else 0
            u, ready[i] = ready[i], ready[-1]
            ready.pop()
            for v in arcs[starts[u] : starts[u + 1]]:
                passed[v] += 1
                if passed[v] == older[v] and (v in joined or v in always):
                    ready.append(v)
            if u < n:
                placed.append(u)
                fresh = [v for v in neighbours[u] if v not in joined and v not in always]
                joined.update(fresh)
                ready += [v for v in fresh if passed[v] == older[v]]
        if len(placed) == n:
            return np.array(placed)
        failed.update(placed)
    return None


class Rules(NamedTuple):
    seed: Bools
    seed_size: int
    seed_density: float
    older_indptr: Ints
    older: Ints
    """The vertices of ``Known.dag`` with an arc to each one."""
    younger_count: Ints


def make_rules(problem: Problem, seed_density: float) -> Rules:
    known = problem.known
    dag = replace(known, seed=np.zeros(known.n, bool)).dag
    inward = dag.T.tocsr()
    return Rules(
        known.seed,
        int(problem.seed_size),
        float(seed_density),
        inward.indptr.astype(np.int64),
        inward.indices.astype(np.uint32),
        np.diff(dag.indptr).astype(np.int64),
    )


@leaf_kernel
def release(rules: Rules, waiting: Ints, ready: Ints, z: int, count: int) -> int:
    """Queue the nodes that waited only for z, directly or behind a gate between two dates."""
    n, vertex = len(rules.seed), as_int(z)
    while vertex >= 0:
        gate = -1
        for u in rules.older[rules.older_indptr[vertex] : rules.older_indptr[vertex + 1]]:
            waiting[u] -= 1
            if waiting[u] == 0 and u >= n:
                gate = as_int(u)
            elif waiting[u] == 0 and not rules.seed[u]:
                ready[count] = u
                count += 1
        vertex = gate
    return count


FIRST_FEASIBLE, FEASIBLE_UNIFORM, HIGH_PROB = 0, 1, 2
"""How to pick a node. The first two pick alike, but the first does not count the feasible nodes,
so its weights are right only where every order is possible."""


class Queue(NamedTuple):
    """The nodes that may be removed next: no node known to be younger remains."""

    ready: Ints
    waiting: Ints
    slot: Ints
    log_w: Floats
    appeal: Floats


class DuplicationPeeler:
    """Draws paths, from any number of threads at once."""

    def __init__(self, problem: Problem, model: DuplicationDivergence, rule: int) -> None:
        self._graph, self._model, self._rule = problem.graph, model, rule
        self._rules = make_rules(problem, model.seed_density)
        self._idle: SimpleQueue[Workspace] = SimpleQueue()  # Reused for their tables of powers.

    def __call__(self, count: int, rng: np.random.Generator, halt: Ints) -> tuple[Ints, Floats]:
        """Ranks [path, node], with 0 for a known seed, and log weights. Fewer paths if halted."""
        try:
            space = self._idle.get_nowait()
        except Empty:
            space = workspace(self._graph, *self._model.rule)
        n = self._graph.n
        queue = Queue(
            np.empty(n + 1, np.uint32),
            np.empty_like(self._rules.younger_count),
            np.empty(n, np.uint32),
            np.empty(n),
            np.empty(n),
        )
        ranks, log_weights = np.zeros((count, n), np.int16), np.empty(count)
        done = _peel_copies(space, self._rules, queue, self._rule, rng, halt, ranks, log_weights)
        self._idle.put(space)
        return ranks[:done], log_weights[:done]


@kernel
def _peel_copies(
    space: Workspace,
    rules: Rules,
    queue: Queue,
    rule: int,
    rng: np.random.Generator,
    halt: Ints,
    ranks: Ints,
    log_weights: Floats,
) -> int:
    for path in range(len(ranks)):
        log_weights[path] = _peel_once(space, rules, queue, rule, rng, halt, ranks[path])
        if halt[0]:
            return path
    return len(ranks)


@leaf_kernel
def _peel_once(
    space: Workspace,
    rules: Rules,
    queue: Queue,
    rule: int,
    rng: np.random.Generator,
    halt: Ints,
    rank: Ints,
) -> float:
    n, ready, count, seeds = len(rank), queue.ready, 0, 0
    for v in range(len(queue.waiting)):
        queue.waiting[v] = rules.younger_count[v]
    for z in range(n):
        space.node[z], queue.slot[z], ready[count] = z, z, z
        count += queue.waiting[z] == 0 and not rules.seed[z]
        seeds += rules.seed[z]
    fill(space, n)
    log_weight, choices = 0.0, 1.0
    for size in range(n, seeds, -1):
        if rule == FIRST_FEASIBLE:
            log_w = -np.inf
            for pick in range(count - 1, -1, -1):
                i = int(rng.random() * (pick + 1))
                ready[i], ready[pick] = ready[pick], ready[i]
                log_w = _log_w(space, rules, as_int(queue.slot[ready[pick]]), size)
                if log_w > -np.inf:
                    break
            log_weight += log_w
            choices *= count
            if choices > 1e200:
                log_weight, choices = log_weight + math.log(choices), 1.0
        else:
            for i in range(count):
                queue.log_w[i] = _log_w(space, rules, as_int(queue.slot[ready[i]]), size)
            pick, log_ratio = _pick_feasible(queue, count, rule, rng.random())
            log_weight += log_ratio
        if log_weight == -np.inf or halt[0]:
            return -np.inf
        z, count = ready[pick], count - 1
        ready[pick], rank[z] = ready[count], size - 1
        slot = as_int(queue.slot[z])
        queue.slot[space.node[size - 1]] = slot
        remove(space, slot, size)
        if len(rules.older):
            count = release(rules, queue.waiting, ready, z, count)
    return log_weight + math.log(choices)


@inline_kernel
def _log_w(space: Workspace, rules: Rules, slot: int, size: int) -> float:
    if size > rules.seed_size:
        return log_arrival(space, slot, size)
    degree, density = as_int(space.degree[slot]), rules.seed_density
    return degree * math.log(density) + (size - 1 - degree) * math.log(1 - density)


@leaf_kernel
def _pick_feasible(queue: Queue, count: int, rule: int, uniform: float) -> tuple[int, float]:
    """A place in the queue, and ln(w / q) for it."""
    top, total = -np.inf, 0.0
    for i in range(count):
        top = max(top, queue.log_w[i])
    if top == -np.inf:
        return 0, top
    for i in range(count):
        if rule == HIGH_PROB:
            total += math.exp(queue.log_w[i] - top)
        else:
            total += queue.log_w[i] > -np.inf
        queue.appeal[i] = total
    pick = 0
    while queue.appeal[pick] <= uniform * total and queue.appeal[pick] < total:
        pick += 1
    return pick, math.log(total) + (top if rule == HIGH_PROB else queue.log_w[pick])


_DUPLICATION_SEARCH_WORK = 2e8
_OPENINGS = 20


def feasible_order(
    problem: Problem, model: DuplicationDivergence, rng: np.random.Generator, halt: Ints
) -> Ints | None:
    """A random order of positive probability that keeps the known facts; None if halted.

    With r = 0, a node can go when another's neighbours include its own. Such removals end at the
    same graph in whatever order they are made, so one dead end proves the graph impossible. Known
    pairs and the other limits spoil that proof, and get many tries.
    """
    known, peel = problem.known, DuplicationPeeler(problem, model, FIRST_FEASIBLE)
    if model.link == 1 and replace(model, link=None).allows_every_order(problem.seed_size):
        if (order := connected_order(problem, rng, known.seed)) is not None:
            return order
    elif model.r > 0 and 0 < model.p < 1 and model.link not in (0, 1):
        for _ in range(_OPENINGS):
            if (order := _order_with_opening(problem, model.r, rng)) is not None:
                return order
    decisive = model.r == 0 and 0 < model.p < 1 and model.link is None and not known.has_facts
    for _ in range(
        1 if decisive else int(np.clip(_DUPLICATION_SEARCH_WORK / known.n**2, 3, 20_000))
    ):
        ranks, log_weights = peel(1, rng, halt)
        if halt[0]:
            return None
        if log_weights[0] > -np.inf:
            return known.consistent_order(ranks[0].astype(float))
    raise impossible_graph(problem, model, proven=decisive)


def _order_with_opening(problem: Problem, r: float, rng: np.random.Generator) -> Ints | None:
    """Try to place the first arrivals, which alone are restricted when r reaches the seed's size.

    While r / k >= 1, a new node joins every earlier node that is not its parent's neighbour.
    """
    graph, known = problem.graph, problem.known
    key = rng.random(graph.n)
    opening = np.flatnonzero(known.seed).tolist() or [int(rng.integers(graph.n))]
    while len(opening) <= min(r, graph.n - 1):
        rows = graph.adjacency[opening].toarray()
        must_join = 1 - rows[:, opening]
        fits = (must_join @ (1 - rows) == 0).any(axis=0)
        placed = np.zeros(graph.n, bool)
        placed[opening] = True
        older, younger = known.pairs.T
        fits[younger[~placed[older]]] = fits[opening] = False
        if not fits.any():
            return None
        opening.append(int(rng.choice(np.flatnonzero(fits))))
    key[opening] = np.arange(-len(opening), 0)
    order = known.consistent_order(key)
    seeds = int(known.seed.sum())
    return order if order[seeds : len(opening)].tolist() == opening[seeds:] else None


_ATTACHMENT_SEARCH_WORK = 4e7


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
        tries = int(
            np.clip(_ATTACHMENT_SEARCH_WORK / (len(graph.indices) + 20 * graph.n + 2000), 20, 2000)
        )
        fewest = graph.n
        for _ in range(1 if known.seed.any() else tries):
            rank = _peel_attachments(
                graph.indptr, graph.indices, self._rules, m, rng.permutation(graph.n), rng
            )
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
def _peel_attachments(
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
