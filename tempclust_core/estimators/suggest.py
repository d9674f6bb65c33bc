"""Which nodes to date next: those whose dates would say most about the other nodes' times."""

from numbers import Integral

import numpy as np

from tempclust_core.arguments.graph import GraphLike
from tempclust_core.arguments.scalars import make_rng
from tempclust_core.arrays import Floats, Ints, Node, RandomSeed
from tempclust_core.errors import InputError
from tempclust_core.estimators.ranker.evidence import Belief, Evidence
from tempclust_core.estimators.ranker.gaussian_process import usual_variances
from tempclust_core.estimators.ranker.kernels import kernels_of
from tempclust_core.estimators.ranker.prior import Shape, constants, first_guess
from tempclust_core.estimators.ranker.sampler import serial_blas
from tempclust_core.estimators.ranker.signs import signs_of_age
from tempclust_core.estimators.ranker.sparse_product import affordable
from tempclust_core.graphs import IndexedGraph
from tempclust_core.known import Known
from tempclust_core.results.estimate import Estimate, indexed_like

MIN_POOL, MAX_POOL = 300, 2_000
MAX_CHOSEN = 500
CENTRES = 192


def suggest_nodes(
    graph: GraphLike, estimate: Estimate, count: int, rng: RandomSeed = None
) -> list[Node]:
    """Choose the nodes whose dates would be most useful.

    Each is the one whose date would most reduce the variance of the nodes' ranks, given the known
    facts and the nodes before it. On a large graph they come from a random sample of the nodes.
    At most a few hundred are chosen so, and any more are drawn at random.

    Parameters
    ----------
    graph : graph
        The one that ``estimate`` is of.
    estimate : Estimate
        The result of ``infer_order``.
    count : int
        The most nodes to return.
    rng : int or Generator, optional
        A random seed.

    Returns
    -------
    list
        Nodes outside the seed and without a date, the most useful first.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> graph = nx.path_graph("abc")
    >>> estimate = tc.infer_order(graph, known_times={"a": 1900, "c": 1950}, method="learned")
    >>> suggest_nodes(graph, estimate, 5)
    ['b']
    """
    if not (isinstance(count, Integral) and count >= 1):
        raise InputError(f"The number of nodes must be a whole number of 1 or more, not {count!r}.")
    indexed, generator = indexed_like(estimate, graph), make_rng(rng)
    known = estimate.known
    undated = generator.permutation(np.flatnonzero(~known.seed & (known.level < 0)))
    pool = undated[: int(np.clip(10 * affordable(indexed), MIN_POOL, MAX_POOL))]
    if not len(pool):
        return []
    with serial_blas():
        covariance = _remaining_covariance(indexed, known, pool, generator)
        most = MAX_CHOSEN if len(pool) == len(undated) else len(pool) // 4
        # The graph gives the correlations, and the estimate how unsure each node's rank is.
        width = (np.ptp(estimate.rank_range[pool], axis=1) + 1) / indexed.n
        scale = width / np.sqrt(covariance.diagonal())
        covariance = covariance * scale * scale[:, None]
        best = pool[_most_telling(covariance, min(int(count), most), len(pool) / len(undated))]
    chosen = np.concatenate([best, undated[~np.isin(undated, best)]])
    return [estimate.nodes[i] for i in chosen[:count]]


def _remaining_covariance(
    graph: IndexedGraph, known: Known, pool: Ints, rng: np.random.Generator
) -> Floats:
    """The covariance of the pool's times, given their known pairs and a sample of the dates."""
    signs = signs_of_age(graph, graph.adjacency)
    prior = first_guess(Shape(graph, signs), "ignore", constants())
    *variances, own = usual_variances(prior, constants())[0]
    dated = rng.permutation(np.flatnonzero(~known.seed & (known.level >= 0)))
    nodes = np.concatenate([pool, dated[: max(len(pool) // 2, MIN_POOL)]])
    matrices = kernels_of(graph, signs, pool[:CENTRES], rng).among(nodes)
    matrix = np.tensordot(variances, matrices, 1) + own * np.eye(len(nodes))

    evidence = Evidence(known, rng)
    evidence.update(Belief.flat(graph.n))
    seen = np.flatnonzero(evidence.informed[nodes])
    noise = np.diag(1 / evidence.weight[nodes[seen]])
    cross = matrix[seen, : len(pool)]
    explained = cross.T @ np.linalg.solve(matrix[np.ix_(seen, seen)] + noise, cross)
    return matrix[: len(pool), : len(pool)] - explained


def _most_telling(covariance: Floats, count: int, sampled_share: float) -> list[int]:
    """Greedily, the rows whose observation most lowers the total variance.

    Each other row stands for ``1 / sampled_share`` nodes, and the row itself for one.
    """
    count = min(count, len(covariance))
    variance, squares = covariance.diagonal().copy(), (covariance**2).sum(axis=1)
    # What is left of the covariance is less by effects.T @ effects.
    effects = np.zeros((count, len(covariance)))
    chosen: list[int] = []
    for step in range(count):
        gain = squares / variance - (1 - sampled_share) * variance
        gain[chosen] = -np.inf
        chosen.append(row := int(gain.argmax()))
        effect = (covariance[row] - effects[:, row] @ effects) / np.sqrt(variance[row])
        overlap = covariance @ effect - (effects @ effect) @ effects
        squares += effect * (effect * (effect @ effect) - 2 * overlap)
        variance, effects[step] = np.maximum(variance - effect**2, 1e-18), effect
    return chosen
