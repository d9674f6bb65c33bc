"""Side by side on one graph: the sampling methods, and the linear and integer programmes."""

import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import networkx as nx
import numpy as np

from tempclust_core import ordering
from tempclust_core.arrays import Node
from tempclust_core.errors import InputError
from tempclust_core.estimators.budget import Budget
from tempclust_core.estimators.methods import posterior_sampler
from tempclust_core.estimators.problem import make_problem
from tempclust_core.models import GrowthModel
from tempclust_core.ordering import score
from tempclust_core.ordering.solver import StoppedError, stoppable
from tempclust_core.results.estimate import Estimate

RACERS = ("gibbs", "local-unif", "high-prob")
MAX_REFERENCE_NODES = 20

_PROGRAMMES: dict[str, Callable[[Estimate, float, float], float | ordering.PartialOrder]] = {
    ordering.LP_PARTIAL_ORDER: ordering.precision_bound,
    ordering.IP_PARTIAL_ORDER: ordering.optimal_order,
    ordering.IP_CLUSTERS: ordering.optimal_clusters,
    ordering.LP_CLUSTERS: ordering.cluster_bound,
}


@dataclass(frozen=True)
class Lap:
    """One snapshot of one method. A measure is None where it cannot be had."""

    seconds: float
    effective_samples: float | None
    precision: float | None
    error: float | None
    """The root mean square difference from the exact p_uv, over pairs of non-seed nodes."""


@dataclass(frozen=True)
class Race:
    laps: dict[str, tuple[Lap, ...]] = field(default_factory=dict)
    refusals: dict[str, str] = field(default_factory=dict)
    """Why a method could not take part."""
    progress: float = 0.0


def exact_reference(
    graph: nx.Graph, model: GrowthModel, stop: threading.Event, **options: Any
) -> Estimate | None:
    """The exact estimate, if it takes a few seconds at most. Options are ``make_problem``'s."""
    if len(graph) - len(options.get("seed_nodes") or ()) > MAX_REFERENCE_NODES or len(graph) > 60:
        return None
    sampler = posterior_sampler(make_problem(graph, model, **options), "exact")
    return [None, *sampler.snapshots(Budget(stop=stop))][-1]


def race(
    graph: nx.Graph,
    model: GrowthModel,
    seconds: float,
    stop: threading.Event,
    true_times: Mapping[Node, float] | None = None,
    **options: Any,
) -> Iterator[Race]:
    """Give each method ``seconds`` in turn, and yield the standings as they change."""
    exact, standings = exact_reference(graph, model, stop, **options), Race()
    problem = make_problem(graph, model, **options)
    for turn, method in enumerate(RACERS):
        if stop.is_set():
            return
        try:
            sampler = posterior_sampler(problem, method)
            for estimate in sampler.snapshots(Budget(seconds=seconds, stop=stop)):
                laps = (*standings.laps.get(method, ()), _lap(estimate, exact, true_times))
                progress = (turn + estimate.progress) / len(RACERS)
                standings = Race(standings.laps | {method: laps}, standings.refusals, progress)
                yield standings
        except InputError as error:
            standings = replace(standings, refusals=standings.refusals | {method: str(error)})
            yield standings


def _lap(
    estimate: Estimate, exact: Estimate | None, true_times: Mapping[Node, float] | None
) -> Lap:
    error, free = None, np.flatnonzero(~estimate.known.seed)
    if exact is not None and len(free) > 1:
        gaps = estimate.chances.block(free, free) - exact.chances.block(free, free)
        error = float(np.sqrt(np.square(gaps).sum() / (len(free) * (len(free) - 1))))
    precision = score(estimate, true_times).precision if true_times else None
    return Lap(estimate.seconds, estimate.diagnosis.effective_samples, precision, error)


@dataclass(frozen=True)
class Optimum:
    programme: str
    precision: float | None = None
    """The expected precision; None past the programme's size or time limit."""
    order: ordering.PartialOrder | None = None
    """An integer programme's answer. A linear one gives only a bound."""
    note: str = ""


def solve_programmes(
    estimate: Estimate, min_density: float, seconds: float, stop: threading.Event
) -> Iterator[tuple[Optimum, ...]]:
    """Yield the optima so far. Each programme may take ``seconds``."""
    found: tuple[Optimum, ...] = ()
    yield found
    for name, solve in _PROGRAMMES.items():
        if stop.is_set():
            return
        try:
            with stoppable(stop):
                answer = solve(estimate, min_density, seconds)
        except StoppedError:
            return
        except InputError as error:
            optimum = Optimum(name, note=str(error))
        else:
            if isinstance(answer, ordering.PartialOrder):
                precision = ordering.expected_score(answer, estimate).precision
                optimum = Optimum(name, precision, answer, answer.note)
            else:
                optimum = Optimum(name, answer)
        found += (optimum,)
        yield found
