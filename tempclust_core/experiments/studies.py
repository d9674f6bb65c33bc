"""The paper's studies and the free sweep: what one run of each measures, then the table of them.

Budgets count samples, never seconds, so rows repeat exactly.
"""

import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

import networkx as nx
import numpy as np

from tempclust_core import ordering
from tempclust_core.estimators.budget import Budget, Sampler
from tempclust_core.estimators.gibbs.duplication import DuplicationWalk
from tempclust_core.estimators.gibbs.sampler import GibbsSampler
from tempclust_core.estimators.methods import posterior_sampler
from tempclust_core.estimators.problem import make_problem
from tempclust_core.experiments import paper
from tempclust_core.experiments.study import WALL_CLOCK, Row, Run, Study
from tempclust_core.inference import start_inference
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.generate import Grown, erdos_renyi_seed, generate
from tempclust_core.results.estimate import Estimate
from tempclust_core.symmetry import find_symmetry
from tempclust_core.truth import reveal_pairs

PATH_METHODS = ("local-unif", "high-prob")
CLOSED_THRESHOLD = f"{ordering.THRESHOLD} (closed)"
DENSITIES = tuple(step / 10 for step in range(1, 11))
LP_DENSITIES = (0.2, 0.4, 0.6, 0.8, 1.0)
LP_SECONDS = 1800
"""Far more than any programme here takes, so that no row depends on the machine's speed."""


def linear_programmes(run: Run) -> Iterator[Row]:
    estimate = _estimate(run, _case(run), "local-unif", run["paths"])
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
    case = _case(run)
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
    case = _case(run)
    estimate = _estimate(run, case, run["method"], _samples(run))
    for name, density, bound in _bounds(estimate):
        yield {"algorithm": name, "setting": density, "density": density, "precision": bound}
    yield from _scores(estimate, case, (1, 5, 10, 20), (0.5, 0.6, 0.7, 0.8, 0.9))
    for name in ordering.GREEDY_ALGORITHMS:
        order = ordering.greedy_order(case.graph, name, case.seed_nodes)
        yield _score_row(name, None, ordering.score(order, case.true_times))


def semi_supervised(run: Run) -> Iterator[Row]:
    case = _case(run)
    estimate = _estimate(run, case, run["method"], _samples(run))
    yield from _scores(estimate, case, (1, 10), (0.5, 0.9))
    for threshold in (0.5, 0.9):
        order = ordering.threshold_order(estimate, threshold)
        yield _score_row(CLOSED_THRESHOLD, threshold, ordering.score(order, case.true_times))


def symmetry(run: Run) -> Iterator[Row]:
    graph = _case(run).graph
    run.check_stop()
    yield _symmetry_row(graph)


def real_alpha(run: Run) -> Iterator[Row]:
    case = _case(run)
    estimate = _estimate(run, case, run["method"], _samples(run))
    yield {"precision": ordering.score(estimate, case.true_times).precision}


def real_greedy(run: Run) -> Iterator[Row]:
    """The scores are exact. Their spread over random halves of the nodes is the standard error."""
    case, rng = _case(run), run.stream("halves")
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
    case = _case(run)
    problem = make_problem(case.graph, seed_nodes=case.seed_nodes, rng=run.stream("inference"))
    papers_model = GibbsSampler(problem, DuplicationWalk(problem, link=False))
    fitted = _finish(run, papers_model, run["sweeps"]).fitted
    yield _symmetry_row(case.graph) | {"p": fitted["p"].value, "r": fitted["r"].value}


def sweep(run: Run) -> Iterator[Row]:
    case = _case(run)
    estimate = _estimate(run, case, run["method"], _samples(run))
    ranking = ordering.sort_by_sum(estimate)
    yield {
        "precision": ordering.score(ranking, case.true_times).precision,
        "expected_precision": ordering.expected_score(ranking, estimate).precision,
        "converged": int(estimate.converged),
    }


def _case(run: Run) -> Grown:
    """The run's graph with its truth: the real network, or else one that is grown."""
    if real := run.network:
        return Grown(real.graph(), real.true_times, real.seed_nodes, {})
    seed_graph = erdos_renyi_seed(run["n0"], run["p0"], run.stream("seed graph"))
    return generate(
        DuplicationDivergence(run["p"], run["r"]), run["n"], seed_graph, run.stream("growth")
    )


def _samples(run: Run) -> int | None:
    if run["method"] == "gibbs":
        return int(run["sweeps"])
    return run["paths"] if run["method"] in PATH_METHODS else None


def _assumed_model(run: Run) -> DuplicationDivergence | None:
    """What inference is told: the assumed values, else the true ones or the paper's, else none."""
    printed = paper.paper_network(run.network)
    given = printed._asdict() if printed else run.settings
    assumed = [run.settings.get(f"assumed_{name}") for name in "pr"]
    p, r = (given.get(name) if x is None else x for name, x in zip("pr", assumed, strict=True))
    return None if p is None or r is None else DuplicationDivergence(p, r)


def _estimate(run: Run, case: Grown, method: str, samples: int | None) -> Estimate:
    alpha, model = run.settings.get("alpha", 0), _assumed_model(run)
    pairs = reveal_pairs(case.true_times, alpha, case.seed_nodes, run.stream("known pairs"))
    told: dict[str, Any] = {"seed_nodes": case.seed_nodes, "known_pairs": pairs}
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
    estimate: Estimate, case: Grown, bin_sizes: Sequence[int], thresholds: Sequence[float]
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


_FIFTY_NODES = {"p": (0.3, 0.6), "r": 1.0, "n": 50, "n0": 10, "p0": 0.6}
_BOTH_METHODS = {"method": ("local-unif", "gibbs"), "paths": 100_000, "sweeps": 2_000}
_QUICK_BUDGET = {"paths": 5_000, "sweeps": 400}

_STUDIES = [
    Study(
        "unsupervised",
        "Baselines against the estimate",
        "Precision and density of the four greedy baselines and the two rules that use p_uv, on "
        "generated graphs with no known pairs, beside the bound on what any order can expect.",
        unsupervised,
        keys=("p", "method", "algorithm", "setting"),
        figures=("density", "precision"),
        full=_FIFTY_NODES | _BOTH_METHODS | {"repeats": 100},
        quick=_QUICK_BUDGET | {"repeats": 10},
    ),
    Study(
        "semi-supervised",
        "What known pairs add",
        "A share alpha of the true pairs is revealed, and the other pairs are scored. The paper "
        "samples with local-unif; gibbs meets the same graphs and the same pairs.",
        semi_supervised,
        keys=("p", "alpha", "method", "algorithm", "setting"),
        figures=("density", "precision"),
        full=_FIFTY_NODES | {"alpha": (0.001, 0.01, 0.1)} | _BOTH_METHODS | {"repeats": 100},
        quick=_QUICK_BUDGET | {"repeats": 10},
        printed=paper.semi_supervised,
    ),
    Study(
        "samplers",
        "Samplers against the exact curve",
        "The LP's bound from sampled p_uv, beside the bound from exact p_uv. Too few samples make "
        "pairs look surer than they are, which lifts a curve above the exact one.",
        samplers,
        keys=("p", "method", "samples", "min_density"),
        figures=("bound", "p_uv_rms"),
        full={"p": (0.3, 0.6), "r": 1.0, "n": 13, "n0": 4, "p0": 0.6}
        | {"method": ("exact", "local-unif", "high-prob"), "paths": 1_000, "repeats": 100},
        quick={"repeats": 10},
    ),
    Study(
        "lp",
        "Two bounds, and their cost",
        "Two linear programmes bound the expected precision under the same p_uv. Their bounds are "
        "close, and their running times are not.",
        linear_programmes,
        keys=("n", "algorithm", "min_density"),
        figures=("bound",),
        full={"p": 0.6, "r": 1.0, "n": (15, 20, 25, 30), "n0": 10, "p0": 1.0}
        | {"paths": 100_000, "repeats": 100},
        quick={"n": (14, 16, 18, 20), "paths": 5_000, "repeats": 3},
    ),
    Study(
        "symmetry",
        "The map of symmetry",
        "ln |Aut(G)| of generated graphs over p and r. Where it is large, many nodes can be "
        "exchanged without changing the graph, and no method can order those.",
        symmetry,
        keys=("p", "r"),
        figures=("log_automorphisms",),
        full={"p": tuple(step / 10 for step in range(11)), "r": (0.0, 0.5, 1.0, 2.0, 3.0, 5.0)}
        | {"n": 2_000, "n0": 20, "p0": 1.0, "repeats": 10},
        quick={"p": (0.0, 0.2, 0.4, 0.6, 0.8, 1.0), "n": 200, "repeats": 3},
    ),
    Study(
        "real-alpha",
        "Real network: what known pairs add",
        "A share alpha of a real network's true pairs is revealed, and the whole ranking is "
        "scored on the other pairs.",
        real_alpha,
        keys=("method", "alpha"),
        figures=("precision",),
        full={"alpha": (0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1)}
        | {"method": ("local-unif", "learned"), "assumed_p": None, "assumed_r": None}
        | {"paths": 200, "sweeps": 200, "repeats": 100},
        quick={"alpha": (0.0001, 0.001, 0.01), "paths": 20, "repeats": 3},
        real=True,
    ),
    Study(
        "real-greedy",
        "Real network: the baselines",
        "Density and precision of the four greedy algorithms on a real network. The errors come "
        "from scoring random halves of its nodes.",
        real_greedy,
        keys=("algorithm",),
        figures=("density", "density_error", "precision", "precision_error"),
        full={"algorithm": ordering.GREEDY_ALGORITHMS, "halves": 100},
        quick={"halves": 10},
        printed=paper.greedy,
        real=True,
    ),
    Study(
        "real-parameters",
        "Real network: symmetry, p and r",
        "ln |Aut(G)| of a real network, and p and r fitted to it by gibbs. The paper fits by "
        "another method, and two fits need not agree where the model does not describe a network.",
        real_parameters,
        keys=(),
        figures=("log_automorphisms", "p", "r"),
        full={"sweeps": 1_000, "repeats": 10},
        quick={"sweeps": 40, "repeats": 2},
        printed=paper.parameters,
        real=True,
    ),
    Study(
        "sweep",
        "Free sweep",
        "Precision of the whole ranking for every combination of your own settings. Assume another "
        "p or r than the graph grew with, to see what a wrong model costs.",
        sweep,
        keys=("p", "r", "n", "alpha", "method", "assumed_p", "assumed_r"),
        figures=("precision", "expected_precision", "converged"),
        full={"p": (0.2, 0.4, 0.6, 0.8), "r": (1.0,), "n": (50,), "n0": 10, "p0": 0.6}
        | {"alpha": (0.0,), "assumed_p": (None,), "assumed_r": (None,)}
        | _BOTH_METHODS
        | {"repeats": 100},
        quick=_QUICK_BUDGET | {"repeats": 10},
    ),
]

STUDIES = {study.name: study for study in _STUDIES}
