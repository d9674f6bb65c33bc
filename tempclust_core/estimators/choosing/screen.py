"""Cheap tests that rule a growth model out before any chain is run.

For duplication-divergence a few dozen graphs are grown, closing in on the parameters whose
statistics are nearest to the graph's, as in approximate Bayesian computation.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Floats
from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.estimators.checks.copying import Measures, measure, sample_size
from tempclust_core.estimators.checks.model_check import seed_graphs
from tempclust_core.models import DuplicationDivergence, PreferentialAttachment
from tempclust_core.models.preferential import MAX_EDGES_PER_NODE
from tempclust_core.models.simulate import Lists, simulate
from tempclust_core.results.diagnosis import Interval

FIRST_TRIES, LATER_TRIES, KEPT = 16, 28, 5
NEAR, PLAUSIBLE, HOPELESS = 1.5, 2.5, 7.0
"""From a graph of the model, the nearest simulation is usually and nearly always within the first
two, and within the last after the first tries."""
COPYING = 0.15
"""With a lower p, the model is hardly to be told from a random graph that never grew."""
MOST_TREE_SQUARES, MOST_TREE_CLUSTERING, MOST_TREE_DEGREE = 3.0, 0.08, 12
_STREAM = 96


@dataclass(frozen=True)
class RoughFit:
    fitted: dict[str, Interval]
    """The nearest simulations' median, least and greatest."""
    distance: float

    @property
    def model(self) -> DuplicationDivergence:
        return DuplicationDivergence(*(each.value for each in self.fitted.values()))

    @property
    def plausible(self) -> bool:
        return self.distance <= PLAUSIBLE

    @property
    def shows_copying(self) -> bool:
        return self.fitted["p"].value >= COPYING


def attachment_by_count(problem: Problem) -> PreferentialAttachment | None:
    """Preferential attachment with the m that leaves a possible number of edges for the seed."""
    graph, size = problem.graph, problem.seed_size
    m = min(graph.edge_count // (graph.n - size), np.sort(graph.degree)[size], MAX_EDGES_PER_NODE)
    in_seed = graph.edge_count - m * (graph.n - size)
    nearly_a_tree = m == 1 and in_seed < 1.4 * size  # That is left to the attachment tree.
    if m < 1 or in_seed > size * (size - 1) // 2 or nearly_a_tree:
        return None
    return PreferentialAttachment(int(m))


def may_hide_a_tree(problem: Problem) -> bool:
    """Whether the graph is connected and sparse, with hardly more short cycles than by chance."""
    graph = problem.graph
    if graph.degree.mean() > MOST_TREE_DEGREE or graph.components.any():
        return False
    found = measure(Lists.of(graph), sample_size(graph.degree), problem.rng(_STREAM, 1))
    triangles = found.clustering - 3 * found.mean_degree / graph.n
    return found.squares <= MOST_TREE_SQUARES and triangles <= MOST_TREE_CLUSTERING


def rough_fits(problem: Problem) -> Iterator[RoughFit]:
    """The fit of duplication-divergence after each simulation.

    It ends as soon as the model is plainly worth fitting properly, or plainly not.
    """
    graph, rng = problem.graph, problem.rng(_STREAM)
    size = sample_size(graph.degree)
    seeds = seed_graphs(problem, DuplicationDivergence(0.5, 1), rng)
    observed = _evened(measure(Lists.of(graph), size, rng), graph.n)
    most_edges = 2 * graph.edge_count + 500
    tries: list[tuple[float, float, float, float]] = []
    for turn in range(FIRST_TRIES + LATER_TRIES):
        seed = next(seeds)
        if turn < FIRST_TRIES:
            p, link = ((9 + 7 * turn) % FIRST_TRIES + 0.5) / FIRST_TRIES, (0, 0.4, 0, 0.9)[turn % 4]
            r = max(_matching_r(p, len(seed), problem) - link, 0.1 if link else 0.3)
        else:
            _, p, r, link = sorted(tries)[turn % 3]
            p, r = np.clip(p + rng.normal(0, 0.04), 0.01, 0.99), r * rng.lognormal(0, 0.5)
            if turn % 2:  # Trade extra edges for links.
                shift = np.clip(rng.normal(0, 0.3), -link, 1 - link)
                r, link = max(r - shift, r / 3), min(link + shift, 1)
        model = DuplicationDivergence(float(p), float(r), float(link) or None)
        grown = simulate(model, problem.seed_size, seed, graph.n, most_edges, rng)
        distance = np.linalg.norm(_evened(measure(grown, size, rng), graph.n) - observed)
        tries.append((float(distance), float(p), float(r), float(link)))
        if distance <= NEAR and p >= 3 * COPYING:
            yield _nearest(tries[-1:])
            return
        yield _nearest(tries)
        if turn >= FIRST_TRIES - 1 and min(tries)[0] > HOPELESS:
            return


def _nearest(tries: list[tuple[float, float, float, float]]) -> RoughFit:
    nearest = np.array(sorted(tries)[:KEPT])
    ranges = np.quantile(nearest[:, 1:], [0.5, 0, 1], axis=0).T.tolist()
    p, r, link = (Interval(*row) for row in ranges)
    return RoughFit({"p": p, "r": r} | ({"link": link} if link.value else {}), float(nearest[0, 0]))


def _matching_r(p: float, seed_edges: int, problem: Problem) -> float:
    """With k nodes and e edges, an arrival adds about 2 p e / k + r. Solve that for r."""
    k = np.arange(problem.seed_size, problem.graph.n)
    growth = np.cumprod((1 + 2 * p / k)[::-1])
    r = (problem.graph.edge_count - seed_edges * growth[-1]) / (1 + growth[:-1].sum())
    return float(r)


def _evened(m: Measures, n: int) -> Floats:
    """In units of about what graphs from one model differ by."""
    logs = np.log(np.array([m.mean_degree, m.spread, m.squares, m.likeness]) + 0.05)
    shares = np.sqrt([m.clustering, m.twins])
    return np.append(logs / [0.3, 0.15, 0.3, 0.12], shares / (0.04 + 0.5 / np.sqrt(n)))
