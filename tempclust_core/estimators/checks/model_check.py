"""Does the graph look like one that the model would grow?"""

import threading
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
from scipy.special import stdtrit

from tempclust_core.arrays import Floats, Ints
from tempclust_core.errors import InputError
from tempclust_core.estimators.base.sampler import Budget, Problem, Sampler
from tempclust_core.graphs import IndexedGraph
from tempclust_core.jit import kernel
from tempclust_core.models import GrowthModel
from tempclust_core.models.generate import MAX_EDGES, erdos_renyi_seed, grow
from tempclust_core.results.diagnosis import Interval, ModelCheck, Statistic
from tempclust_core.results.estimate import Estimate

MIN_NODES = 30
FALSE_ALARM_RATE = 0.004
"""For each statistic, were it normal. Real tails are heavier."""
NAMES = ("mean degree", "spread of degrees", "clustering", "share of nodes with a twin")
_CLUSTERING_NODES = 500
_CHECK_STREAM = 97
_BRIEF_SECONDS = 0.3


def graph_statistics(neighbours: list[list[int]], rng: np.random.Generator) -> Floats:
    """The statistics of ``NAMES``. Twins, nodes with equal neighbours, are most of the symmetry."""
    n, degree = len(neighbours), np.fromiter(map(len, neighbours), np.int64)
    indptr = np.append(0, degree.cumsum())
    indices = np.fromiter(chain.from_iterable(neighbours), np.int64, indptr[-1])
    clustering = _mean_clustering(indptr, indices, rng.permutation(n)[:_CLUSTERING_NODES])
    twins = sum(size for size in Counter(map(frozenset, neighbours)).values() if size > 1)
    return np.array([degree.mean(), degree.std() / max(degree.mean(), 1e-9), clustering, twins / n])


@kernel
def _mean_clustering(indptr: Ints, indices: Ints, nodes: Ints) -> float:
    mark, total = np.empty(len(indptr), np.int64), 0.0
    mark[:] = -1
    for u in nodes:
        degree, closed = indptr[u + 1] - indptr[u], 0
        for v in indices[indptr[u] : indptr[u + 1]]:
            mark[v] = u
        for v in indices[indptr[u] : indptr[u + 1]]:
            for w in indices[indptr[v] : indptr[v + 1]]:
                closed += mark[w] == u
        total += closed / max(degree * (degree - 1), 1)
    return total / len(nodes)


def _simulations(problem: Problem) -> int:
    return int(np.clip(16_000 // problem.graph.n, 12, 30))


def _rough_seconds(problem: Problem) -> float:
    return _simulations(problem) * (2e-5 * problem.graph.n + 3e-7 * len(problem.graph.indices))


def check_model(
    problem: Problem, model: GrowthModel, stop: threading.Event | None = None
) -> ModelCheck | None:
    """Compare the graph with simulations from its own seed, or an Erdos-Renyi one if unknown.

    None if stopped, or if the model cannot grow from that seed.
    """
    graph, rng, simulated = problem.graph, problem.rng(_CHECK_STREAM), []
    known_seed = graph.subgraph(np.flatnonzero(problem.known.seed))
    for _ in range(_simulations(problem)):
        if stop and stop.is_set():
            return None
        try:
            seed = known_seed
            if not seed.n:
                drawn = erdos_renyi_seed(problem.seed_size, model.seed_density, rng)
                seed = IndexedGraph.from_networkx(drawn)
            neighbours = seed.neighbour_lists()
            grow(model, neighbours, graph.n, rng, min(4 * len(graph.indices) + 1000, MAX_EDGES))
        except InputError:
            continue
        simulated.append(graph_statistics(neighbours, rng))
    if len(simulated) < 8:
        return None
    return _judge(graph_statistics(graph.neighbour_lists(), rng), np.array(simulated), problem)


def _judge(observed: Floats, simulated: Floats, problem: Problem) -> ModelCheck:
    """A statistic fits inside a Student's t prediction interval, on a scale that evens its skew."""

    def evened(values: Floats) -> Floats:
        return np.concatenate([np.log(values[..., :2] + 0.05), np.sqrt(values[..., 2:])], axis=-1)

    count, scaled = len(simulated), evened(simulated)
    # Differences too small to matter, or of a node or two, never fail.
    spread = np.maximum(
        scaled.std(axis=0, ddof=1), [0.01, 0.01, 0.005, 0.5 / np.sqrt(problem.graph.n)]
    )
    reach = stdtrit(count - 1, 1 - FALSE_ALARM_RATE / 2) * np.sqrt(1 + 1 / count)
    fits = np.abs(evened(observed) - scaled.mean(axis=0)) <= reach * spread
    ranges = np.quantile(simulated, [0.5, 0.05, 0.95], axis=0).T.tolist()
    statistics = tuple(
        Statistic(name, float(observed[i]), Interval(*ranges[i]), bool(fits[i]))
        for i, name in enumerate(NAMES)
    )
    if fits.all():
        verdict = "The graph's degrees, clustering and symmetry are like those the model gives."
        return ModelCheck(True, verdict, "", statistics)
    misfits = "; ".join(
        f"{s.name} {s.observed:.3g} against about {s.simulated.value:.3g}"
        for s in statistics
        if not s.fits
    )
    return ModelCheck(
        False,
        f"The model does not fit this graph ({misfits}), so its probabilities and expected "
        "precision are not to be trusted.",
        "Give known pairs or the dates of some nodes, so that the order can be learned from them "
        "and tested on them."
        + ("" if problem.model is None else " Or try duplication-divergence with p and r fitted."),
        statistics,
    )


class CheckedSampler:
    """Adds the model check to the result of a sampler, where that rests on a model."""

    def __init__(self, problem: Problem, sampler: Sampler) -> None:
        self._problem, self._sampler = problem, sampler
        self._check: ModelCheck | None = None
        self._checked: GrowthModel | None = None

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        cost, estimate = _rough_seconds(self._problem), None
        if budget.seconds:
            budget = replace(budget, seconds=max(budget.seconds - cost, 0.75 * budget.seconds))
        for estimate in self._sampler.snapshots(budget):
            yield replace(estimate, model_check=self._check) if estimate.model else estimate
        if estimate is None or estimate.model in (None, self._checked):
            return
        if estimate.model and self._problem.graph.n >= MIN_NODES:
            stop = budget.stop if cost > _BRIEF_SECONDS else None
            if check := check_model(self._problem, estimate.model, stop):
                self._check, self._checked = check, estimate.model
                yield replace(estimate, model_check=check)
