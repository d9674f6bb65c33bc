"""The speed and memory of ``exact`` and of the paper's two samplers."""

import time
import tracemalloc
from collections import deque
from collections.abc import Iterator

import networkx as nx
import numpy as np

import tempclust_core as tc
from benchmarks import authors
from benchmarks.networks import Network, load_network
from benchmarks.report import Options, Row
from tempclust_core.estimators.methods import posterior_sampler
from tempclust_core.estimators.problem import make_problem
from tempclust_core.models.generate import Grown
from tempclust_core.truth import reveal_pairs

MODEL = tc.DuplicationDivergence(0.6, 1)
ROUNDS = 3
COLLEGE_MODEL = tc.DuplicationDivergence(0.65, 0.45)


def run(options: Options) -> Iterator[Row]:
    yield from _exact()
    yield from _speed(options, "n = 50", tc.generate(MODEL, 50, rng=0), MODEL, 4000)
    yield from _speed(options, "n = 200", tc.generate(MODEL, 200, rng=0), MODEL, 300)
    if options.data:
        college = load_network(options.data, "CollegeMsg")
        yield from _speed(options, "CollegeMsg", college, COLLEGE_MODEL, 8)
        yield _college_precision(college)
    yield from _memory()
    yield _refusal()


def _exact() -> Iterator[Row]:
    seconds = {}
    for free in (5, 20, 22):  # The first compiles.
        grown, started = tc.generate(MODEL, 10 + free, rng=0), time.perf_counter()
        tc.infer_order(grown.graph, MODEL, grown.seed_nodes, method="exact")
        seconds[free] = time.perf_counter() - started
    yield Row("exact, 20 non-seed nodes", f"{seconds[20]:.2f} s", "about 2 s", seconds[20] < 2.2)
    yield Row("exact, 22 non-seed nodes", f"{seconds[22]:.1f} s")


def _rate(
    case: Grown | Network, model: tc.GrowthModel, method: str, workers: int, seconds: float
) -> float:
    """Samples a second, counting their sum into p_uv and the live snapshots."""
    problem = make_problem(case.graph, model, seed_nodes=case.seed_nodes, rng=0)
    budget = tc.Budget(seconds=seconds, workers=workers)
    estimate = deque(posterior_sampler(problem, method).snapshots(budget), 1)[0]
    return estimate.samples / estimate.seconds


def _speed(
    options: Options,
    name: str,
    case: Grown | Network,
    model: tc.DuplicationDivergence,
    their_paths: int,
) -> Iterator[Row]:
    """Medians of rounds that take turns, since a shared machine's speed drifts."""
    for method in ("local-unif", "high-prob", "gibbs"):
        slow = method == "high-prob" and len(case.graph) > 1000
        rounds, seconds = (1, 0.3) if options.quick else (1, 12) if slow else (ROUNDS, 2)
        binary = options.authors_binary if method == "local-unif" else None
        if not slow:
            _rate(case, model, method, 1, 0.3)
        measured = [
            (
                _rate(case, model, method, 1, seconds),
                _rate(case, model, method, 2, seconds),
                authors.paths_per_second(binary, case.graph, case.seed_nodes, model, their_paths)
                if binary
                else np.nan,
            )
            for _ in range(rounds)
        ]
        one, two, theirs = np.median(measured, axis=0).tolist()
        unit = "sweeps" if method == "gibbs" else "paths"
        yield Row(f"{method}, {name}, one core", f"{one:,.{0 if one > 10 else 2}f} {unit}/s")
        yield Row(f"{method}, {name}, two cores", f"{two / one:.2f} x one", "1.7", two >= 1.7 * one)
        if binary:
            ratio = f"{one / theirs:.0f} x its {theirs:,.1f} paths/s"
            yield Row(f"against the authors' program, {name}", ratio, "100", one >= 100 * theirs)


def _college_precision(college: Network) -> Row:
    precisions = []
    for draw in range(5):
        pairs = reveal_pairs(college.true_times, 0.01, rng=draw)
        estimate = tc.infer_order(
            college.graph,
            COLLEGE_MODEL,
            college.seed_nodes,
            pairs,
            None,
            "local-unif",
            500,
            rng=draw,
        )
        precisions.append(tc.score(estimate, college.true_times).precision)
    mean = float(np.mean(precisions))
    return Row("local-unif, CollegeMsg, 1% of pairs known", f"{mean:.3f}", "0.90", mean >= 0.9)


def _memory() -> Iterator[Row]:
    grown = tc.generate(MODEL, 50, rng=0)
    for method, samples in (("local-unif", 100_000), ("gibbs", 20_000)):
        peaks = []
        for count in (samples, 20 * samples):
            tracemalloc.start()
            tc.infer_order(grown.graph, MODEL, grown.seed_nodes, method=method, samples=count)
            peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
            tracemalloc.stop()
        yield Row(
            f"{method}, n = 50, peak memory at {samples:,} samples and 20 times as many",
            f"{peaks[0]:.1f} MB and {peaks[1]:.1f} MB",
            "no growth",
            peaks[1] < 1.25 * peaks[0],
        )


def _refusal() -> Row:
    graph, started, refused = nx.path_graph(100_000), time.perf_counter(), False
    try:
        tc.infer_order(graph, MODEL, method="gibbs")
    except tc.InputError:
        refused = True
    seconds = time.perf_counter() - started
    return Row("gibbs refuses 100,000 nodes", f"{seconds:.2f} s", "quick", refused and seconds < 1)
