"""From a graph to an estimate of its arrival order."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import networkx as nx

from tempclust_core.arrays import Node, RandomSeed
from tempclust_core.errors import InputError
from tempclust_core.estimators.base.problem import make_problem
from tempclust_core.estimators.base.sampler import Budget, Sampler, available_cores
from tempclust_core.estimators.choosing.starting import start_sampler
from tempclust_core.estimators.methods.catalogue import CATALOGUE
from tempclust_core.models import GrowthModel
from tempclust_core.results.estimate import Estimate

METHODS = ("auto", *CATALOGUE)


def start_inference(
    graph: nx.Graph,
    model: GrowthModel | None = None,
    *,
    seed_nodes: Iterable[Node] | None = None,
    known_pairs: Iterable[Sequence[Node]] | None = (),
    known_times: Mapping[Node, Any] | None = None,
    method: str = "auto",
    seed_size: int | None = None,
    rng: RandomSeed = None,
    arrows: str = "ignore",
    weight: str | None = None,
) -> Sampler:
    """Check the input and return an estimator that can be stopped and continued.

    The arguments are those of ``infer_order``.
    """
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. Choose from {', '.join(METHODS)}.")
    problem = make_problem(
        graph,
        model,
        seed_nodes=seed_nodes,
        known_pairs=known_pairs,
        known_times=known_times,
        seed_size=seed_size,
        rng=rng,
        arrows=arrows,
        weight=weight,
    )
    return start_sampler(problem, method)


def infer_order(
    graph: nx.Graph,
    model: GrowthModel | None = None,
    seed_nodes: Iterable[Node] | None = None,
    known_pairs: Iterable[Sequence[Node]] | None = (),
    known_times: Mapping[Node, Any] | None = None,
    method: str = "auto",
    samples: int | None = None,
    seconds: float | None = None,
    rng: RandomSeed = None,
    *,
    seed_size: int | None = None,
    workers: int | None = None,
    arrows: str = "ignore",
    weight: str | None = None,
) -> Estimate:
    """Estimate which nodes of ``graph`` came first. Only its nodes and edges are used.

    Args:
        graph: Any networkx graph. Directions, repeated edges and loops are ignored.
        model: How it grew. Left out: duplication-divergence with p and r fitted.
        seed_nodes: The nodes of the seed graph, or None if they are not known.
        known_pairs: Pairs of (older, younger).
        known_times: Numbers or dates for some nodes; they may tie.
        method: One of auto, exact, gibbs, local-unif, high-prob and learned.
        samples: Stop after this many sweeps or paths.
        seconds: Stop after this long. With neither limit, run until converged or a default cap.
        rng: A random seed. Without ``seconds``, it fixes the result on any number of cores.
        seed_size: How many nodes an unknown seed graph has; 10, or a third of a small graph.
        workers: How many threads to use; by default one for each core.

    Raises:
        InputError: For input that cannot be used, with the cause and a remedy.

    >>> from tempclust_core import DuplicationDivergence
    >>> graph = nx.Graph([(1, 2), (1, 3), (2, 3), (2, 4)])
    >>> graph.add_node(5)
    >>> estimate = infer_order(graph, DuplicationDivergence(p=0.2, r=0), seed_nodes=[1, 2, 3])
    >>> round(estimate.chance(4, 5), 4)
    0.5745
    """
    budget = Budget(samples, seconds, available_cores() if workers is None else workers)
    sampler = start_inference(
        graph,
        model,
        seed_nodes=seed_nodes,
        known_pairs=known_pairs,
        known_times=known_times,
        method=method,
        seed_size=seed_size,
        rng=rng,
        arrows=arrows,
        weight=weight,
    )
    return deque(sampler.snapshots(budget), maxlen=1)[0]
