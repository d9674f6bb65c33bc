"""What one run of each study does. Budgets count samples, never seconds, so rows repeat exactly."""

import threading
import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from tempclust_core import ordering
from tempclust_core.arrays import Node
from tempclust_core.estimators.budget import Budget, Sampler
from tempclust_core.estimators.gibbs.duplication import DuplicationWalk
from tempclust_core.estimators.gibbs.sampler import GibbsSampler
from tempclust_core.estimators.methods import posterior_sampler
from tempclust_core.estimators.problem import make_problem
from tempclust_core.experiments.paper import paper_network
from tempclust_core.experiments.study import WALL_CLOCK, Row, Run
from tempclust_core.inference import start_inference
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.generate import erdos_renyi_seed, generate
from tempclust_core.results.estimate import Estimate
from tempclust_core.symmetry import find_symmetry
from tempclust_core.truth import reveal_pairs

PATH_METHODS = ("local-unif", "high-prob")
CLOSED_THRESHOLD = f"{ordering.THRESHOLD} (closed)"
DENSITIES = tuple(step / 10 for step in range(1, 11))
LP_DENSITIES = (0.2, 0.4, 0.6, 0.8, 1.0)
LP_SECONDS = 1800
"""Far more than any programme here takes, so that no row depends on the machine's speed."""


@dataclass(frozen=True)
class Case:
    """A graph with its truth, generated or real."""

    graph: nx.Graph
    seed_nodes: list[Node]
    true_times: Mapping[Node, float]


def linear_programmes(run: Run) -> Iterator[Row]:
    estimate = _estimate(run, _grow(run), "local-unif", run["paths"])
    for density in LP_DENSITIES:
        for name, solve in (
            (ordering.LP_PARTIAL_ORDER, ordering.precision_bound),
            (ordering.LP_CLUSTERS, ordering.cluster_bound),
        ):
            start = time.perf_counter()
            bound = solve(estimate, density, LP_SECONDS)
            seconds = time.perf_counter() - start
            yield {"algorithm": name, "min_density": density, "bound": bound, WALL_CLOCK: seconds}


def samplers(run: Run) -> Iterator[Row]:
    case = _grow(run)
    exact = _estimate(run, case, "exact", None)
    free = np.flatnonzero(~exact.known.seed)
    pairs = tuple(free[np.array(np.triu_indices(len(free), 1))])
    counts = [count for count in (10**power for power in range(1, 8)) if count < run["paths"]]
    for samples in [None] if run["method"] == "exact" else [*counts, run["paths"]]:
        estimate = _estimate(run, case, run["method"], samples) if samples else exact
        rms = np.sqrt(np.mean((estimate.p_uv - exact.p_uv)[pairs] ** 2))
        for _, density, bound in _bounds(estimate):
            yield {"samples": samples, "min_density": density, "bound": bound, "p_uv_rms": rms}


def unsupervised(run: Run) -> Iterator[Row]:
    case = _grow(run)
    estimate = _estimate(run, case, run["method"], _samples(run))
    for name, density, bound in _bounds(estimate):
        yield {"algorithm": name, "setting": density, "density": density, "precision": bound}
    yield from _scores(estimate, case, (1, 5, 10, 20), (0.5, 0.6, 0.7, 0.8, 0.9))
    for name in ordering.GREEDY_ALGORITHMS:
        order = ordering.greedy_order(case.graph, name, case.seed_nodes)
        yield _score_row(name, None, ordering.score(order, case.true_times))


def semi_supervised(run: Run) -> Iterator[Row]:
    case = _grow(run)
    estimate = _estimate(run, case, run["method"], _samples(run))
    yield from _scores(estimate, case, (1, 10), (0.5, 0.9))
    for threshold in (0.5, 0.9):
        order = ordering.threshold_order(estimate, threshold)
        yield _score_row(CLOSED_THRESHOLD, threshold, ordering.score(order, case.true_times))


def symmetry(run: Run) -> Iterator[Row]:
    graph = _grow(run).graph
    run.check_stop()
    yield _symmetry_row(graph)


def real_alpha(run: Run) -> Iterator[Row]:
    case = _real(run)
    estimate = _estimate(run, case, run["method"], _samples(run))
    yield {"precision": ordering.score(estimate, case.true_times).precision}


def real_greedy(run: Run) -> Iterator[Row]:
    """The scores are exact. Their spread over random halves of the nodes is the standard error."""
    case, rng = _real(run), run.stream("halves")
    order = ordering.greedy_order(case.graph, run["algorithm"], case.seed_nodes)
    nodes, halves = list(case.true_times), []
    for _ in range(run["halves"]):
        run.check_stop()
        half = [nodes[i] for i in rng.permutation(len(nodes))[: len(nodes) // 2]]
        score = ordering.score(order, {node: case.true_times[node] for node in half})
        if score.density:
            halves.append((score.density, score.precision))
    errors = np.std(halves, axis=0, ddof=1) if len(halves) > 1 else (None, None)
    row = _score_row(run["algorithm"], None, ordering.score(order, case.true_times))
    yield row | {"density_error": errors[0], "precision_error": errors[1]}


def real_parameters(run: Run) -> Iterator[Row]:
    case = _real(run)
    problem = make_problem(case.graph, seed_nodes=case.seed_nodes, rng=run.stream("inference"))
    papers_model = GibbsSampler(problem, DuplicationWalk(problem, link=False))
    fitted = _finish(run, papers_model, run["sweeps"]).fitted
    yield _symmetry_row(case.graph) | {"p": fitted["p"].value, "r": fitted["r"].value}


def sweep(run: Run) -> Iterator[Row]:
    case = _grow(run)
    estimate = _estimate(run, case, run["method"], _samples(run))
    ranking = ordering.sort_by_sum(estimate)
    yield {
        "precision": ordering.score(ranking, case.true_times).precision,
        "expected_precision": ordering.expected_score(ranking, estimate).precision,
        "converged": int(estimate.converged),
    }


def _grow(run: Run) -> Case:
    seed_graph = erdos_renyi_seed(run["n0"], run["p0"], run.stream("seed graph"))
    model = DuplicationDivergence(run["p"], run["r"])
    grown = generate(model, run["n"], seed_graph, run.stream("growth"))
    return Case(grown.graph, grown.seed_nodes, grown.true_times)


def _real(run: Run) -> Case:
    assert run.network is not None
    return Case(run.network.graph(), run.network.seed_nodes, run.network.true_times)


def _samples(run: Run) -> int | None:
    if run["method"] == "gibbs":
        return int(run["sweeps"])
    return run["paths"] if run["method"] in PATH_METHODS else None


def _assumed_model(run: Run) -> DuplicationDivergence | None:
    """What inference is told: the assumed values, else the true ones or the paper's, else none."""
    printed = paper_network(run.network)
    given = printed._asdict() if printed else run.settings
    assumed = [run.settings.get(f"assumed_{name}") for name in "pr"]
    p, r = (given.get(name) if x is None else x for name, x in zip("pr", assumed, strict=True))
    return None if p is None or r is None else DuplicationDivergence(p, r)


def _estimate(run: Run, case: Case, method: str, samples: int | None) -> Estimate:
    alpha = run.settings.get("alpha", 0)
    known_pairs = reveal_pairs(case.true_times, alpha, case.seed_nodes, run.stream("known pairs"))
    return _infer(run, case, _assumed_model(run), method, samples, known_pairs)


def _infer(
    run: Run,
    case: Case,
    model: DuplicationDivergence | None,
    method: str,
    samples: int | None,
    known_pairs: Sequence[tuple[Node, Node]] = (),
) -> Estimate:
    told: dict[str, Any] = {"seed_nodes": case.seed_nodes, "known_pairs": known_pairs}
    told["rng"] = run.stream("inference")
    if method in ("auto", "learned"):
        sampler = start_inference(case.graph, model, method=method, **told)
    else:  # No row holds the model check, so it is skipped.
        sampler = posterior_sampler(make_problem(case.graph, model, **told), method)
    return _finish(run, sampler, samples)


def _finish(run: Run, sampler: Sampler, samples: int | None) -> Estimate:
    budget = Budget(samples, workers=1, stop=run.stop or threading.Event())
    last = deque(sampler.snapshots(budget), maxlen=1)
    run.check_stop()
    return last[0]


def _bounds(estimate: Estimate) -> Iterator[tuple[str, float, float]]:
    bound = ordering.bound_curve(estimate, DENSITIES, LP_SECONDS)
    for density, precision in zip(DENSITIES, bound.precisions.tolist(), strict=True):
        yield bound.label, density, precision


def _scores(
    estimate: Estimate, case: Case, bin_sizes: Sequence[int], thresholds: Sequence[float]
) -> Iterator[Row]:
    for size in bin_sizes:
        order = ordering.sort_by_sum(estimate, size)
        yield _score_row(ordering.SORT_BY_SUM, size, ordering.score(order, case.true_times))
    for threshold in thresholds:
        score = ordering.raw_threshold_score(estimate, threshold, case.true_times)
        yield _score_row(ordering.THRESHOLD, threshold, score)


def _score_row(algorithm: str, setting: float | None, score: ordering.Score) -> Row:
    scores = {"density": score.density, "precision": score.precision}
    return {"algorithm": algorithm, "setting": setting, **scores}


def _symmetry_row(graph: nx.Graph) -> Row:
    found = find_symmetry(graph)
    return {"log_automorphisms": found.log_automorphisms, "note": found.note}
