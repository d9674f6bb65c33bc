"""Greedy baselines, the programmes, and the time from an estimate to clusters."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.networks import load_network
from benchmarks.report import Options, Row
from tempclust_core import ordering
from tempclust_core.experiments.paper import NETWORKS
from tempclust_core.inference import infer_order
from tempclust_core.known import Known
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.generate import generate
from tempclust_core.results.chances import OrderChances
from tempclust_core.results.diagnosis import Diagnosis
from tempclust_core.results.estimate import RANGE_QUANTILES, Estimate

SEED_SIZE = 10
SETTINGS: dict[str, tuple[Callable[[Estimate, Any], ordering.PartialOrder], list[float]]] = {
    "bin size": (ordering.sort_by_sum, [1, 5, 20]),
    "threshold": (ordering.threshold_order, [0.5, 0.7, 0.9]),
}


def run(options: Options) -> Iterator[Row]:
    to_clusters(ordering.threshold_order, *noisy_estimate(200), 0.5)  # Compiles the kernels.
    if options.data:
        yield from _greedy_table(options.data, options.quick)
    yield from _programmes(options.quick)
    yield from _changes(*inferred(50, 0), limit=0.03)
    if not options.quick:
        yield from _changes(*noisy_estimate(10_000), limit=1)
        yield from _largest(*noisy_estimate(100_000))


def _seconds(function: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def inferred(n: int, rng: int) -> tuple[Estimate, dict]:
    model = DuplicationDivergence(0.6, 1.0)
    grown = generate(model, n, rng=rng)
    return infer_order(grown.graph, model, seed_nodes=grown.seed_nodes, rng=rng), grown.true_times


def noisy_estimate(n: int, samples: int = 128) -> tuple[Estimate, dict]:
    """Sampled orders scattered about a true one, some nodes more widely than others."""
    rng = np.random.default_rng(0)
    ranks = np.empty((n, samples), np.int16 if n < 2**15 else np.int32)
    centre, spread = rng.random(n), rng.uniform(0.03, 0.3, n)
    for sample in range(samples):
        ranks[np.argsort(rng.normal(centre, spread)), sample] = np.arange(n)
    mean_rank = ranks.mean(axis=1)
    estimate = Estimate(
        nodes=list(range(n)),
        method="synthetic",
        known=Known.nothing(n),
        chances=OrderChances(ranks),
        mean_rank=mean_rank,
        order=np.argsort(mean_rank),
        rank_range=np.quantile(ranks, RANGE_QUANTILES, axis=1).T.astype(np.int64),
        diagnosis=Diagnosis(True, "Synthetic."),
    )
    return estimate, dict(enumerate(rng.normal(centre, spread).tolist()))


def to_clusters(algorithm: Callable, estimate: Estimate, true_times: dict, setting: float) -> None:
    order = algorithm(estimate, setting)
    ordering.cluster_dag(order)
    ordering.node_table(estimate, order)
    ordering.expected_score(order.as_clustered(), estimate)
    ordering.score(order.as_clustered(), true_times)


def _greedy_table(folder: Path, quick: bool) -> Iterator[Row]:
    table = {printed.name: printed.greedy for printed in NETWORKS.values()}
    for name in ["CollegeMsg"] if quick else table:
        network = load_network(folder, name)
        for algorithm, (density, precision) in zip(
            ordering.GREEDY_ALGORITHMS, table[name], strict=True
        ):
            start = time.perf_counter()
            order = ordering.greedy_order(network.graph, algorithm, network.seed_nodes)
            found = ordering.score(order, network.true_times)
            seconds = time.perf_counter() - start
            gap = max(abs(found.density - density), abs(found.precision - precision))
            yield Row(
                f"{algorithm} on {name}: density, precision",
                f"{found.density:.3g}, {found.precision:.3f} in {seconds:.2f} s",
                f"{density:g}, {precision:g} within 0.01, under 10 s",
                gap <= 0.01 and seconds < 10,
            )


def _programmes(quick: bool) -> Iterator[Row]:
    estimates = [inferred(50, rng)[0] for rng in range(2 if quick else 10)]
    slowest = max(_seconds(ordering.bound_curve, estimate) for estimate in estimates)
    case = f"20-point LP-partial-order curve, n = 50, slowest of {len(estimates)} graphs"
    yield Row(case, f"{slowest:.2f} s", "under 2 s", slowest < 2)
    for size in [10] if quick else [10, 15, 20]:
        estimate = inferred(SEED_SIZE + size, 0)[0]
        for name, solve in [
            (ordering.LP_CLUSTERS, ordering.cluster_bound),
            (ordering.IP_PARTIAL_ORDER, ordering.optimal_order),
            (ordering.IP_CLUSTERS, ordering.optimal_clusters),
        ]:
            yield _programme_row(name, size, partial(solve, estimate, 0.8))


def _programme_row(name: str, size: int, solve: Callable[[], object]) -> Row:
    start = time.perf_counter()
    try:
        solved = not getattr(solve(), "approximate", False)
    except ordering.TimeLimitError:
        solved = False
    seconds = time.perf_counter() - start
    case = f"{name}, {size} non-seed nodes, density 0.8"
    measured = f"{seconds:.2f} s" if solved else f"not solved in {seconds:.0f} s"
    if (name, size) == (ordering.LP_CLUSTERS, 10):
        return Row(case, measured, "under 2 s", solved and seconds < 2)
    return Row(case, measured)


def _changes(estimate: Estimate, true_times: dict, limit: float) -> Iterator[Row]:
    for name, (algorithm, settings) in SETTINGS.items():
        first = _seconds(to_clusters, algorithm, estimate, true_times, settings[-1])
        slowest = max(_seconds(to_clusters, algorithm, estimate, true_times, s) for s in settings)
        yield Row(
            f"New {name} to clusters and scores, n = {len(estimate.nodes):,}",
            f"{slowest:.3f} s ({first:.3f} s the first time)",
            f"{limit:g} s",
            slowest <= limit,
        )


def _largest(estimate: Estimate, true_times: dict) -> Iterator[Row]:
    for name, (algorithm, settings) in SETTINGS.items():
        tracemalloc.start()  # It slows the run, so the time is an upper limit.
        seconds = _seconds(to_clusters, algorithm, estimate, true_times, settings[1])
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        yield Row(
            f"Estimate to clusters and scores by {name}, n = {len(estimate.nodes):,}",
            f"{seconds:.1f} s, {megabytes:.0f} MB",
            "15 s, 600 MB",
            seconds <= 15 and megabytes <= 600,
        )
