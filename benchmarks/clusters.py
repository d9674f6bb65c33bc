"""How near the cluster DAG comes to the best pairs, whether its claim is true, and its speed."""

import time
from collections.abc import Iterator
from itertools import product

import numpy as np

from benchmarks.ordering import noisy_estimate, to_clusters
from benchmarks.report import Options, Row
from tempclust_app.figures.diagram import draw_clusters
from tempclust_core import DuplicationDivergence, Estimate, generate, infer_order, ordering
from tempclust_core.errors import InputError
from tempclust_core.estimators.calibration import verdict_of
from tempclust_core.ordering.bins import bin_curve
from tempclust_core.ordering.diagrams import timeline

DENSITIES = (0.3, 0.5, 0.7)
SWEEPS = 2_000


def run(options: Options) -> Iterator[Row]:
    for n, limit in [(200, 0.5)] if options.quick else [(200, 0.5), (100_000, 3)]:
        yield _redraw(noisy_estimate(n, 32)[0], limit)
    ordering.cluster_order(noisy_estimate(50)[0])  # Compiles the kernels.
    for n in (50,) if options.quick else (50, 200):
        cases = product((0.3, 0.6, 0.8), range(1 if options.quick else 3))
        yield from _gaps([_inferred(n, p, rng)[0] for p, rng in cases])
    yield from _promise([_inferred(50, 0.6, rng) for rng in range(5 if options.quick else 100)])
    for n, limit in [(50, 0.3)] if options.quick else [(50, 0.3), (10_000, 2), (1_000_000, 60)]:
        yield from _large(*noisy_estimate(n, 32 if n > 10_000 else 128), limit)


def _redraw(estimate: Estimate, limit: float) -> Row:
    """The server's work for a new bin size or threshold, up to the data that the page is sent."""
    n, seconds = len(estimate.nodes), []
    ordering.bin_order(estimate, n)  # The pairs are looked up once for each estimate.
    for bins, threshold in product((4, 8, 20, 200), (0.5, 0.7, 0.9)):
        start, size = time.perf_counter(), -(-n // bins)
        order = ordering.bin_order(estimate, size, threshold)
        ordering.expected_score(order, estimate), bin_curve(estimate, size)
        dag = ordering.cluster_dag(order, 24)
        draw_clusters(dag, timeline(dag, estimate)).data()
        seconds.append(time.perf_counter() - start)
    measured = f"{np.median(seconds):.2f} s (worst of {len(seconds)}: {max(seconds):.2f} s)"
    case = f"New bin size or threshold to clusters, curve and DAG, n = {n:,}, made-up p_uv"
    return Row(case, measured, f"{limit:g} s", max(seconds) <= limit)


def _inferred(n: int, p: float, rng: int) -> tuple[Estimate, dict]:
    model = DuplicationDivergence(p, 1.0)
    grown = generate(model, n, rng=rng)
    estimate = infer_order(grown.graph, model, seed_nodes=grown.seed_nodes, samples=SWEEPS, rng=rng)
    return estimate, grown.true_times


def _gap(estimate: Estimate, density: float) -> float:
    found = ordering.expected_score(ordering.cluster_order(estimate, density=density), estimate)
    assert found.density >= density - 1e-9
    return float(ordering.bound_curve(estimate, density).precisions[0] - found.precision)


def _gaps(estimates: list[Estimate]) -> Iterator[Row]:
    for density in DENSITIES:
        gaps = [_gap(estimate, density) for estimate in estimates]
        case = f"Expected precision below the bound, n = {len(estimates[0].nodes):,}, {density = }"
        measured = f"{np.mean(gaps):.4f} (worst of {len(gaps)}: {max(gaps):.4f})"
        yield (
            Row(case, measured, "0.01", max(gaps) <= 0.01) if density < 0.6 else Row(case, measured)
        )


def _promise(cases: list[tuple[Estimate, dict]]) -> Iterator[Row]:
    scores = []
    for estimate, true_times in cases:
        try:
            order = ordering.cluster_order(estimate, precision=0.95)
        except InputError:
            continue
        scores.append(ordering.score(order, true_times))
    true = np.array([each.precision for each in scores])
    yield Row(
        f"True precision of clusters asked to be 95% right, {len(cases)} graphs, n = 50",
        f"{true.mean():.4f} ± {true.std(ddof=1) / len(true) ** 0.5:.4f} at density "
        f"{np.mean([each.density for each in scores]):.2f}; {len(cases) - len(scores)} refused",
        "0.95 within 0.01",
        abs(true.mean() - 0.95) <= 0.01,
    )
    alarms = sum("contradict" in verdict_of(*case).sentence for case in cases)
    yield Row(f"Of those {len(cases)}, said to be contradicted by their true times", str(alarms))


def _large(estimate: Estimate, true_times: dict, limit: float) -> Iterator[Row]:
    def by_density(estimate: Estimate, density: float) -> ordering.PartialOrder:
        return ordering.cluster_order(estimate, density=density)

    seconds = []
    for density in DENSITIES:
        start = time.perf_counter()
        to_clusters(by_density, estimate, true_times, density)
        seconds.append(time.perf_counter() - start)
    yield Row(
        f"New density to clusters, table and scores, n = {len(estimate.nodes):,}, made-up p_uv",
        f"{max(seconds[1:]):.2f} s ({seconds[0]:.2f} s the first time), "
        f"{_gap(estimate, 0.5):.4f} below the bound at 0.5",
        f"{limit:g} s",
        max(seconds) <= limit,
    )
