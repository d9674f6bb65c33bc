"""The posterior predictive check: does the graph look like one that the model would grow?

Degrees and clustering cannot tell whether nodes were copied: a random graph with the right degrees
matches both. So the statistics also measure whether a node shares more neighbours with another than
their degrees explain.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from tempclust_core.arrays import Floats, Ints
from tempclust_core.errors import InputError
from tempclust_core.estimators.budget import Budget, Sampler, Watch
from tempclust_core.estimators.gibbs.sampler import GibbsSampler
from tempclust_core.estimators.problem import Problem
from tempclust_core.graphs import IndexedGraph
from tempclust_core.jit import kernel
from tempclust_core.models import DuplicationDivergence, GrowthModel, PreferentialAttachment
from tempclust_core.models.generate import MAX_SEED_SIZE
from tempclust_core.models.simulate import AdjacencyLists, is_compiled, simulate
from tempclust_core.results.diagnosis import NINETY, Interval, ModelCheck, Statistic
from tempclust_core.results.estimate import Estimate

MIN_SAMPLED_NODES, MAX_SAMPLED_NODES = 16, 500
_STEPS = 1.5e6
"""Walks of two steps to spend on one graph."""


class SummaryStatistics(NamedTuple):
    """All but the last leave out nodes with no edge, as an edge list does."""

    mean_degree: float
    spread: float
    """The standard deviation of degrees over their mean."""
    clustering: float
    twins: float
    """The share of nodes whose neighbours are exactly another's."""
    squares: float
    """Four-cycles, over the number that the degrees would give by chance."""
    likeness: float
    """How surprising, in nats, a node's overlap with its closest match is, on average."""
    distance: float
    """The mean length of the shortest paths from a few nodes."""
    lone: float


def sample_size(degree: Ints) -> int:
    """How many nodes to measure, on this graph and on those that it is compared with."""
    steps = np.square(degree, dtype=float).sum() / max(np.count_nonzero(degree), 1)
    return int(np.clip(_STEPS / max(steps, 1), MIN_SAMPLED_NODES, MAX_SAMPLED_NODES))


def measure(graph: AdjacencyLists, size: int, rng: np.random.Generator) -> SummaryStatistics:
    linked = np.flatnonzero(graph.degree)
    if not len(linked):
        return SummaryStatistics(0, 0, 0, 0, 1, 0, 0, 1)
    degree = graph.degree[linked]
    nodes = linked if len(linked) <= size else rng.choice(linked, size, replace=False)
    clustering, twins, squares, likeness = _overlaps(*graph, nodes).tolist()
    mean, lone = float(degree.mean()), 1 - len(linked) / len(graph.degree)
    spread, distance = (
        float(degree.std()) / mean,
        _distance(*graph, rng.choice(linked, 1 + size // 40)),
    )
    return SummaryStatistics(mean, spread, clustering, twins, squares, likeness, distance, lone)


@kernel
def _distance(start: Ints, degree: Ints, pool: Ints, sources: Ints) -> float:
    steps, queue = np.empty(len(degree), np.int32), np.empty(len(degree), np.int32)
    total = paths = 0
    for source in sources:
        steps[:] = -1
        steps[source], queue[0], done, count = 0, source, 0, 1
        while done < count < len(degree):
            u, done = queue[done], done + 1
            for v in pool[start[u] : start[u] + degree[u]]:
                if steps[v] < 0:
                    steps[v], queue[count], count = steps[u] + 1, v, count + 1
                    total += steps[v]
        paths += count - 1
    return total / paths


@kernel
def _overlaps(start: Ints, degree: Ints, pool: Ints, nodes: Ints) -> Floats:
    """By chance, a walk of two steps from u ends at v in proportion to v's degree."""
    shared, met = np.zeros(len(degree), np.int32), np.empty(len(degree) + 1, np.int32)
    ends, ends_squared = degree.sum(), (degree * degree).sum()
    clustering = twins = squares = by_chance = likeness = branching = 0.0
    for u in nodes:
        d, walks, count = degree[u], 0, 0
        for v in pool[start[u] : start[u] + d]:
            walks += degree[v] - 1
            for w in pool[start[v] : start[v] + degree[v]]:
                met[count] = w
                count += shared[w] == 0
                shared[w] += 1
        shared[u], best, twin = 0, 0.0, False
        for v in pool[start[u] : start[u] + d]:
            clustering += shared[v] / max(d * (d - 1), 1)
        for v in met[:count]:
            common, expected = float(shared[v]), walks * degree[v] / ends
            shared[v] = 0
            squares += common * (common - 1)
            twin |= common == d and degree[v] == d
            if common > expected and (common - expected) ** 2 > 2 * best * expected:
                best = max(best, common * math.log(common / expected) - common + expected)
        by_chance += (walks / ends) ** 2 * (ends_squared - d * d)
        twins += twin
        likeness, branching = likeness + best * (d > 1), branching + (d > 1)
    ratio, size = (squares + 2) / (by_chance + 2), len(nodes)
    return np.array([clustering / size, twins / size, ratio, likeness / max(branching, 1)])


MIN_NODES = 30
MIN_SIMULATIONS, MAX_SIMULATIONS = 12, 100
LEAST_EXTRA_BIAS, EXTRA_ALARM = 0.12, 2.8
"""Extra edges fail if their mean quantile is this far above 1/2, and by as many standard errors."""
USUAL, RARE = 5e-4, 1e-6
_WORK_SECONDS = 0.08
_CHECK_STREAM = 97


class Criterion(NamedTuple):
    """How one of ``SummaryStatistics`` is judged."""

    name: str
    evened: Callable[[Floats], Floats]
    """A scale on which it is nearly normal."""
    least_spread: float
    """On that scale: a smaller difference is too small to matter."""
    copying: tuple[float, float] = (USUAL, USUAL)
    """The false alarm rates, too low and too high, under duplication. Too little copying is the
    misfit that leaves the order a coin flip."""
    otherwise: tuple[float, float] = (USUAL, USUAL)
    """Under the other models, where one great hub or a handful of cycles gives a long tail."""
    is_share: bool = False
    """Of the nodes, so that a node or two must not fail it."""


def _log(values: Floats) -> Floats:
    return np.log(values + 0.05)


CRITERIA = (
    Criterion("mean degree of linked nodes", _log, 0.01),
    Criterion("spread of degrees", _log, 0.01, otherwise=(USUAL, RARE)),
    Criterion("clustering", np.sqrt, 0.005, otherwise=(RARE, USUAL)),
    Criterion("share of nodes with a twin", np.sqrt, 0.025, is_share=True),
    Criterion("four-cycles against chance", _log, 0.01, (0.018, USUAL), (RARE, USUAL)),
    Criterion("likeness to the closest node", _log, 0.01, (0.002, USUAL), (RARE, USUAL)),
    Criterion("mean distance", _log, 0.01),
    Criterion("share of nodes with no edge", np.sqrt, 0.025, (0, USUAL), (0, USUAL), is_share=True),
)


def _simulations(problem: Problem, model: GrowthModel) -> int:
    """By a rough cost from sizes alone: the clock must not change a result."""
    graph = problem.graph
    walks = min(sample_size(graph.degree) / graph.n, 1) * np.square(graph.degree, dtype=float).sum()
    each = 1e-4 + 1.5e-7 * graph.n + 1.5e-8 * len(graph.indices) + 3e-9 * walks
    if not is_compiled(model):
        each += 2e-5 * graph.n + 3e-7 * len(graph.indices)
    return int(np.clip(_WORK_SECONDS / each, MIN_SIMULATIONS, MAX_SIMULATIONS))


def seed_graphs(problem: Problem, model: GrowthModel, rng: np.random.Generator) -> Iterator[Ints]:
    """Rows of edges: the known seed graph's, or else those of Erdos-Renyi graphs."""
    seed, size = np.flatnonzero(problem.known.seed), problem.seed_size
    ends = np.column_stack(problem.graph.adjacency[seed][:, seed].nonzero())
    while len(seed):
        yield ends[ends[:, 0] < ends[:, 1]]
    while isinstance(model, PreferentialAttachment):  # Counting tells how many edges it had.
        edges = problem.graph.edge_count - model.m * (problem.graph.n - size)
        yield rng.permutation(np.argwhere(np.tri(size, k=-1)))[:edges]
    while True:
        yield np.argwhere(np.triu(rng.random((size, size), np.float32) < model.seed_density, 1))


def check_model(
    problem: Problem,
    model: GrowthModel,
    stop: threading.Event | None = None,
    seconds: float = math.inf,
    history: tuple[Ints, Ints] | None = None,
) -> ModelCheck | None:
    """Compare the graph with simulations from its own seed, or an Erdos-Renyi one if unknown.

    A ``history`` is an order and its parents, drawn from the posterior of duplication-divergence.
    None if stopped, if it takes over ``seconds``, or if the model cannot grow from that seed.
    """
    if not problem.known.seed.any() and problem.seed_size > MAX_SEED_SIZE:
        return None
    graph, rng, simulated = problem.graph, problem.rng(_CHECK_STREAM), []
    size, seeds = sample_size(graph.degree), seed_graphs(problem, model, rng)
    observed = measure(AdjacencyLists.of(graph), size, rng)
    if is_compiled(model):  # Compile off the clock.
        simulate(model, 10, np.argwhere(np.tri(10, k=-1)), 10, 0, rng)
    deadline, most_edges = time.perf_counter() + seconds, 3 * len(graph.indices) + 1000
    for _ in range(_simulations(problem, model)):
        if (stop and stop.is_set()) or time.perf_counter() > deadline:
            return None
        try:
            grown = simulate(model, problem.seed_size, next(seeds), graph.n, most_edges, rng)
        except InputError:
            continue
        simulated.append(measure(grown, size, rng))
    if len(simulated) < 8:
        return None
    copies = isinstance(model, DuplicationDivergence)
    statistics = _judge(observed, np.array(simulated), min(size, graph.n), copies)
    if history:
        statistics += (_judge_extra_edges(graph, *history, rng),)
    return _verdict(statistics, problem)


def _judge(
    observed: SummaryStatistics, simulated: Floats, nodes: int, copies: bool
) -> tuple[Statistic, ...]:
    """A statistic fits inside a Student's t prediction interval."""
    count, statistics = len(simulated), []
    for test, value, others in zip(CRITERIA, observed, simulated.T, strict=True):
        scaled = test.evened(others)
        spread = max(scaled.std(ddof=1), test.least_spread, test.is_share * 0.8 / math.sqrt(nodes))
        gap = (test.evened(np.array(value)) - scaled.mean()) / spread / math.sqrt(1 + 1 / count)
        rate = (test.copying if copies else test.otherwise)[int(gap >= 0)]
        misfit = float(abs(gap / stdtrit(count - 1, rate))) if rate else 0.0
        usual = Interval(*np.quantile(others, [0.5, 0.05, 0.95]).tolist())
        statistics.append(Statistic(test.name, float(value), usual, misfit <= 1, misfit))
    return tuple(statistics)


def _judge_extra_edges(
    graph: IndexedGraph, order: Ints, parent: Ints, rng: np.random.Generator
) -> Statistic:
    """Do the edges that arrivals did not inherit land at random, as the model says?

    Where parents lose edges too, they land on nodes that the parent's look-alikes are joined to.
    Each end is ranked by that among the nodes of its time, and the quantiles are averaged.
    """
    matrix, position = graph.adjacency, np.argsort(order)
    quantiles: list[float] = []
    variance, tries = 0.0, int(np.clip(2e7 / (len(graph.indices) + graph.n), 30, 100))
    for z in rng.permutation(np.flatnonzero(parent >= 0)):
        earlier, u = position < position[z], parent[z]
        own, inherited = np.zeros((2, graph.n), bool)
        own[graph.indices[graph.indptr[z] : graph.indptr[z + 1]]] = True
        inherited[graph.indices[graph.indptr[u] : graph.indptr[u + 1]]] = True
        free = earlier & ~inherited
        free[u] = False
        if not (own & free).any():
            continue
        degree, shared = matrix @ earlier, matrix @ (earlier & inherited)
        jaccard = earlier * shared / np.maximum(degree + degree[u] - shared, 1)
        jaccard[u] = 0
        score = np.maximum.reduceat(np.append(jaccard[graph.indices], 0), graph.indptr[:-1])
        score = (score * (degree > 0))[free]
        ranked = np.sort(score)
        quantile = (
            (ranked.searchsorted(score) + ranked.searchsorted(score, "right")) / 2 / len(score)
        )
        quantiles += quantile[own[free]].tolist()
        variance, tries = variance + own[free].sum() * quantile.var(), tries - 1
        if not tries:
            break
    mean = float(np.mean(quantiles or 0.5))
    error = math.sqrt(variance) / max(len(quantiles), 1)
    misfit = max(mean - 0.5, 0) / max(LEAST_EXTRA_BIAS, EXTRA_ALARM * error)
    usual = Interval(0.5, 0.5 - NINETY * error, 0.5 + NINETY * error)
    return Statistic("nearness of extra edges to the parent", mean, usual, misfit <= 1, misfit)


def _verdict(statistics: tuple[Statistic, ...], problem: Problem) -> ModelCheck:
    misfits = [
        f"{s.name} {s.observed:.3g} against about {s.simulated.value:.3g}"
        for s in statistics
        if not s.fits
    ]
    if not misfits:
        verdict = "The graph's degrees, clustering and shared neighbours are like the model's."
        return ModelCheck(True, verdict, "", statistics)
    named = "; ".join(misfits[:2]) + (f"; and {len(misfits) - 2} more" if misfits[2:] else "")
    return ModelCheck(
        False,
        f"The model does not fit this graph ({named}), so its probabilities and expected "
        "precision are not to be trusted.",
        "Give known pairs or the dates of some nodes, so that the order can be learned from them "
        "and tested on them."
        + ("" if problem.model is None else " Or name no model, and let auto choose."),
        statistics,
    )


class CheckedSampler:
    """Adds the model check to the results of a model's posterior.

    The check is made once, at the first snapshot whose parameters have settled, so a stopped run
    gives the advice of a finished one.
    """

    def __init__(self, problem: Problem, sampler: Sampler) -> None:
        self._problem, self._sampler = problem, sampler
        self._check: ModelCheck | None = None

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        watch, wanted = Watch(budget), self._problem.graph.n >= MIN_NODES
        for estimate in self._sampler.snapshots(budget):
            if wanted and not self._check and estimate.model and estimate.diagnosis.settled:
                stop, wanted = None if budget.stop.is_set() else budget.stop, False
                history, left = None, watch.overtime_left
                if isinstance(self._sampler, GibbsSampler) and "p" in estimate.fitted:
                    history = self._sampler.ensemble.latest_history()
                self._check = check_model(self._problem, estimate.model, stop, left, history)
            yield replace(estimate, model_check=self._check)
