"""Find an order that duplication-divergence allows, where r = 0, p = 0 or p = 1 rules some out."""

import numpy as np

from tempclust_core.arrays import Ints
from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.estimators.methods.peeling.arrivals import impossible_graph
from tempclust_core.estimators.methods.peeling.peel_duplication import (
    FIRST_FEASIBLE,
    DuplicationPeeler,
)
from tempclust_core.models import DuplicationDivergence

_SEARCH_WORK = 2e8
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
    if model.r > 0 and 0 < model.p < 1:
        for _ in range(_OPENINGS):
            if (order := _order_with_opening(problem, model.r, rng)) is not None:
                return order
    decisive = model.r == 0 and 0 < model.p < 1 and not known.has_facts
    for _ in range(1 if decisive else int(np.clip(_SEARCH_WORK / known.n**2, 3, 20_000))):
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
