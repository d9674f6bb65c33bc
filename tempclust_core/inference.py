"""From a graph to an estimate of its arrival order."""

import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from tempclust_core.arguments.graph import GraphLike
from tempclust_core.arguments.times import TimesLike
from tempclust_core.arrays import Node, RandomSeed
from tempclust_core.estimators.budget import Budget, Sampler, available_cores
from tempclust_core.estimators.methods import CATALOGUE, start_sampler
from tempclust_core.estimators.problem import check_one_of, make_problem
from tempclust_core.models import GrowthModel
from tempclust_core.results.dates import stray_notes
from tempclust_core.results.estimate import Estimate

METHODS = ("auto", *CATALOGUE)
_LEAST_SECONDS = 1e-3


class _Timed:
    """Charges the set-up to the first budget, and adds the time spent and the reader's notes."""

    def __init__(self, sampler: Sampler, set_up: float, notes: tuple[str, ...]) -> None:
        self._sampler, self._spent, self._owed, self._notes = sampler, set_up, set_up, notes

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        if budget.seconds is not None:
            budget = replace(budget, seconds=max(budget.seconds - self._owed, _LEAST_SECONDS))
        origin, self._owed = time.perf_counter() - self._spent, 0.0
        for estimate in self._sampler.snapshots(budget):
            self._spent = time.perf_counter() - origin
            yield replace(estimate, seconds=self._spent, notes=self._notes + estimate.notes)


def start_inference(
    graph: GraphLike,
    model: GrowthModel | None = None,
    *,
    seed_nodes: Iterable[Node] | None = None,
    known_pairs: Iterable[Sequence[Node]] | None = (),
    known_times: TimesLike | None = None,
    method: str = "auto",
    seed_size: int | None = None,
    rng: RandomSeed = None,
    arrows: str = "ignore",
    weight: str | None = None,
    drop_contradictions: bool = False,
) -> Sampler:
    """Check the input and return an estimator that can be stopped and continued.

    Parameters
    ----------
    graph, model, seed_nodes, known_pairs, known_times, method, seed_size, rng
        As for ``infer_order``.
    arrows, weight, drop_contradictions
        As for ``infer_order``.

    Returns
    -------
    Sampler
        Its ``snapshots(budget)`` yields ever better estimates, and the last is the result. A later
        call goes on from there.

    Examples
    --------
    >>> import networkx as nx
    >>> sampler = start_inference(nx.path_graph(8), method="gibbs", rng=0)
    >>> [list(sampler.snapshots(Budget(samples=80)))[-1].samples for _ in range(2)]
    [80, 160]
    """
    start = time.perf_counter()
    check_one_of("method", method, METHODS)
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
        drop_contradictions=drop_contradictions,
    )
    sampler = start_sampler(problem, method)
    notes = problem.edges.notes + stray_notes(problem.known, problem.graph.nodes)
    return _Timed(sampler, time.perf_counter() - start, notes)


def infer_order(
    graph: GraphLike,
    model: GrowthModel | None = None,
    seed_nodes: Iterable[Node] | None = None,
    known_pairs: Iterable[Sequence[Node]] | None = (),
    known_times: TimesLike | None = None,
    method: str = "auto",
    samples: int | None = None,
    seconds: float | None = None,
    rng: RandomSeed = None,
    *,
    seed_size: int | None = None,
    workers: int | None = None,
    arrows: str = "ignore",
    weight: str | None = None,
    drop_contradictions: bool = False,
) -> Estimate:
    """Estimate which nodes of a graph came first.

    Parameters
    ----------
    graph : networkx graph
        Or an igraph graph, a DataFrame of edges, a SciPy sparse adjacency matrix, or what
        ``read_network`` returns. Loops and node attributes are ignored.
    model : GrowthModel, optional
        How it grew. Left out, "auto" tries the built-in models and the ranker, and the methods
        that need a model fit duplication-divergence.
    seed_nodes : iterable of nodes, optional
        The nodes of the seed graph, which precede all others. Left out, they are inferred.
    known_pairs : iterable of (older, younger)
        Pairs whose order is known. An array or DataFrame of two columns will do.
    known_times : dict, Series or DataFrame, optional
        For some nodes a number, a date, a range such as "1851-1900", or an era. They may tie, and
        missing ones are skipped.
    method : str
        "auto", "exact", "gibbs" (Gibbs sampling), "local-unif" or "high-prob" (the paper's
        importance sampling), or "learned" (the ranker, which needs no model).
    samples : int, optional
        Stop after this many sweeps or paths.
    seconds : float, optional
        Stop after this long, set-up included. With neither limit, run until converged or until a
        cap that depends on the graph's size.
    rng : int or numpy.random.Generator, optional
        A random seed. Without ``seconds``, it fixes the result on any number of cores.
    seed_size : int, optional
        How many nodes an unknown seed graph has; by default 10, or a third of a small graph.
    workers : int, optional
        The threads to use; by default one for each core.
    arrows : str
        Whether edges point "to-older" nodes, as citations do, or "to-younger" ones; on an
        undirected graph either is an error. "auto" works it out if there are directions, and
        "ignore" takes no notice of them. Only the ranker uses arrows and weights.
    weight : str, optional
        The name of an edge attribute that counts repeats or strength.
    drop_contradictions : bool
        Leave out, with a warning, the few known pairs and times that contradict the others.
        Otherwise they are refused.

    Returns
    -------
    Estimate
        The ranking, the chance p_uv that u came before v, and a verdict on how far to trust them.

    Raises
    ------
    InputError
        For input that cannot be used, with the cause and a remedy.

    Examples
    --------
    The paper's example of five nodes:

    >>> import networkx as nx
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
        drop_contradictions=drop_contradictions,
    )
    return deque(sampler.snapshots(budget), maxlen=1)[0]
