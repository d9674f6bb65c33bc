"""Peel a graph from its youngest node to its seed, under any growth model.

A peeling is one sample path of the paper's importance sampling, and a start for a Gibbs chain.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import logsumexp

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.errors import InputError
from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.jit import as_int, leaf_kernel
from tempclust_core.models import ErdosRenyi, GrowthModel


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
        ready, joined, placed = [root], {root}, []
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
