"""Chains under the attachment tree with random extra edges, after Crane and Xu.

The state is an order, each node's parent, and the preference for degree. The chance of a history
depends on its tree's degrees alone, so given the tree, every order that grows it is as likely.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.gibbs.walk import (
    Setting,
    Sweeps,
    credible_interval,
    exponentiate,
    known_bounds,
    locate,
    make_setting,
)
from tempclust_core.estimators.peeling import connected_order, impossible_graph
from tempclust_core.estimators.problem import Problem
from tempclust_core.jit import as_int, kernel, leaf_kernel
from tempclust_core.models import AttachmentTree, GrowthModel
from tempclust_core.phrases import counted
from tempclust_core.results.diagnosis import Interval


class Tree(NamedTuple):
    """One chain. The root is its own parent."""

    order: Ints
    position: Ints
    parent: Ints
    degree: Ints
    """Within the tree."""
    preference: Floats
    # Scratch space.
    size: Ints
    weight: Floats


class TreeWalk:
    """With no model, the preference is fitted. Seed nodes are the oldest nodes of the tree."""

    kept_orders = 4096

    def __init__(self, problem: Problem) -> None:
        graph, known = problem.graph, problem.known
        n, extra = graph.n, graph.edge_count - (graph.n - 1)
        model = problem.model or AttachmentTree(0.5, max(extra, 0) / max((n - 1) * (n - 2) / 2, 1))
        assert isinstance(model, AttachmentTree)
        self.problem, self._model = replace(problem, seed_size=max(int(known.seed.sum()), 1)), model
        self.fitted: tuple[str, ...] = () if problem.model else ("preference",)
        if (parts := int(graph.components.max()) + 1) > 1:
            raise impossible_graph(problem, model, reason=f"It has {parts:,} separate parts.")
        if extra and model.q == 0:
            reason = f"It has {counted(extra, 'edge')} more than a tree, and q is 0."
            raise impossible_graph(problem, model, reason=reason)
        self._setting = make_setting(self.problem, 0.0)
        self._is_free = not (known.has_facts or known.seed.any())
        self.sweep_seconds = 1e-7 * (n + extra) + 3e-10 * n**2 * (not self._is_free)

    def draw_start(self, rng: np.random.Generator, halt: Ints) -> Ints:
        if (order := connected_order(self.problem, rng, np.zeros(0, bool))) is None:
            raise impossible_graph(self.problem, self._model)
        return order

    def place(self, order: Ints, rng: np.random.Generator) -> Tree:
        n, graph, position = len(order), self.problem.graph, np.argsort(order)
        parent = order[np.minimum.reduceat(position[graph.indices], graph.indptr[:-1])]
        parent[order[0]] = order[0]
        degree = np.bincount(parent[order[1:]], minlength=n) + (position > 0)
        return Tree(
            order.astype(np.uint32),
            position.astype(np.uint32),
            parent.astype(np.uint32),
            degree,
            np.array([self._model.preference], float),
            np.zeros(n, np.int64),
            np.zeros(n),
        )

    def run(
        self, chain: Tree, powers: Floats, fit: bool, rng: np.random.Generator, halt: Ints
    ) -> Sweeps:
        n = len(chain.order)
        rows = Sweeps.empty(len(powers), n, n, len(self.fitted))
        return rows.first(_run_sweeps(self._setting, chain, self._is_free, rng, halt, *rows))

    def summarise(self, draws: Floats) -> tuple[GrowthModel, dict[str, Interval]]:
        if not self.fitted:
            return self._model, {}
        fitted, q = credible_interval(draws[0]), self._model.q
        return AttachmentTree(fitted.value, q), {"preference": fitted, "q": Interval(q, q, q)}

    def compile(self) -> None:
        rng, halted = self.problem.rng(0), np.ones(1, np.uint8)
        self.run(self.place(self.draw_start(rng, halted), rng), np.empty(0), False, rng, halted)


@kernel
def _run_sweeps(
    setting: Setting,
    tree: Tree,
    is_free: bool,
    rng: np.random.Generator,
    halt: Ints,
    ranks: Ints,
    parents: Ints,
    parameters: Floats,
) -> int:
    """One sweep for each row of the last three, which record it. Returns how many."""
    for sweep in range(len(ranks)):
        if halt[0]:
            return sweep
        _draw_parents(setting, tree, rng)
        if parameters.shape[1]:
            parameters[sweep, 0] = _draw_preference(tree, rng)
        if is_free:
            _draw_root(tree, rng)
            _draw_order(tree, rng)
        else:
            _shift_within_facts(setting, tree, rng, halt)
        for x in range(len(tree.order)):
            ranks[sweep, x] = tree.position[x]
            parents[sweep, x] = as_int(tree.parent[x]) if tree.position[x] else -1
    return len(ranks)


@leaf_kernel
def _draw_parents(setting: Setting, tree: Tree, rng: np.random.Generator) -> None:
    """Each from its earlier neighbours, by their weight in the tree without it."""
    position, degree, preference = tree.position, tree.degree, tree.preference[0]
    for x in tree.order[2:]:
        around, total = setting.indices[setting.indptr[x] : setting.indptr[x + 1]], 0.0
        degree[tree.parent[x]] -= 1
        for y in around:
            total += (position[y] < position[x]) * (1 + preference * (degree[y] - 1))
        left = rng.random() * total
        for y in around:
            if position[y] < position[x] and left >= 0:
                tree.parent[x] = y
                left -= 1 + preference * (degree[y] - 1)
        degree[tree.parent[x]] += 1


@leaf_kernel
def _draw_preference(tree: Tree, rng: np.random.Generator) -> float:
    """A step of slice sampling, under a uniform prior."""
    n, current, above = len(tree.order), tree.preference[0], tree.size
    for j in range(n):
        above[j] = 0
    for degree in tree.degree:
        for j in range(degree):
            above[j] += 1
    floor, low, high = _log_density(above, current) + math.log(1 - rng.random()), 0.0, 1.0
    while high - low > 1e-9:
        trial = low + (high - low) * rng.random()
        if _log_density(above, trial) >= floor:
            tree.preference[0] = trial
            break
        low, high = (trial, high) if trial < current else (low, trial)
    return tree.preference[0]


@leaf_kernel
def _log_density(above: Ints, preference: float) -> float:
    """``above[j]`` nodes were picked at degree j. With k nodes all weigh k + preference (k - 2)."""
    n, total = len(above), 0.0
    for j in range(2, n):
        if not above[j]:
            break
        total += above[j] * math.log(1 + preference * (j - 1))
    shift = 2 * preference / (1 + preference)
    return (
        total - (n - 2) * math.log1p(preference) - math.lgamma(n - shift) + math.lgamma(2 - shift)
    )


@leaf_kernel
def _draw_root(tree: Tree, rng: np.random.Generator) -> None:
    """By the number of orders that grow the tree from it.

    A child with s nodes in its subtree has s / (n - s) times as many as its parent.
    """
    order, parent, size, weight = tree.order, tree.parent, tree.size, tree.weight
    n, top = len(order), 0.0
    for x in range(n):
        size[x] = 1
    for k in range(n - 1, 0, -1):
        size[parent[order[k]]] += size[order[k]]
    weight[order[0]] = 0.0
    for x in order[1:]:
        weight[x] = weight[parent[x]] + math.log(size[x] / (n - size[x]))
        top = max(top, weight[x])
    below = x = locate(weight, rng.random() * exponentiate(weight, top, 1.0))
    while below != order[0]:  # Reverse the path from the old root.
        above = as_int(parent[x])
        parent[x], below, x = below, x, above


@leaf_kernel
def _draw_order(tree: Tree, rng: np.random.Generator) -> None:
    """Next comes the highest waiting ancestor of a random waiting node."""
    order, position, parent, n = tree.order, tree.position, tree.parent, len(tree.order)
    for k in range(n):
        x = order[k + int(rng.random() * (n - k))]
        while position[parent[x]] >= k and parent[x] != x:
            x = parent[x]
        order[position[x]], position[order[k]] = order[k], position[x]
        order[k], position[x] = x, k


@leaf_kernel
def _shift_within_facts(setting: Setting, tree: Tree, rng: np.random.Generator, halt: Ints) -> None:
    """Put each node anywhere that the tree and the facts allow. The first two may trade roles."""
    order, position, parent, n = tree.order, tree.position, tree.parent, len(tree.order)
    for x in range(n):
        if halt[0]:
            return
        root, second = as_int(order[0]), as_int(order[1])
        if setting.fixed != 1 and rng.random() < 0.5 and known_bounds(setting, tree, root)[1]:
            order[0], order[1], position[root], position[second] = second, root, 1, 0
            parent[root] = parent[second] = second
        here = as_int(position[x])
        if here == 0:
            continue
        low, high = known_bounds(setting, tree, x)
        low = max(low, as_int(position[parent[x]]) + 1)
        if here < setting.fixed:
            high = min(high, setting.fixed - 1)
        else:
            low = max(low, setting.fixed)
        for y in setting.indices[setting.indptr[x] : setting.indptr[x + 1]]:
            if parent[y] == x:
                high = min(high, as_int(position[y]) - 1)
        there = low + int(rng.random() * (high - low + 1))
        step = 1 if there > here else -1
        for at in range(here, there, step):
            y = order[np.uint64(at + step)]
            order[np.uint64(at)], position[y] = y, at
        order[there], position[x] = x, there
