"""The order of edges: precision on pairs of undated edges, and what was claimed for it."""

import time
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from scipy.stats import kendalltau

import tempclust_core as tc
from benchmarks.report import Options, Row

TARGETS = {0.0: None, 0.05: 0.71, 0.3: 0.82}
"""The share of edges that is dated, and the mean precision that is wanted."""
DRAWS = {0.0: 1, 0.05: 20, 0.3: 4}
MAX_GAP = 0.03


def _trial(path: Path, share: float, seed: int) -> tuple[float, float]:
    """Under shuffled names, ends and rows."""
    rng = np.random.default_rng(seed)
    rows = pd.read_csv(path).sample(frac=1, random_state=rng)
    ends, names = pd.factorize(rows[["source", "target"]].to_numpy().ravel())
    ends = rng.permuted(rng.permutation(len(names))[ends].reshape(-1, 2), axis=1)
    edges, times = list(map(tuple, ends.tolist())), rows["time"].to_numpy()
    dated = round(share * len(edges))
    given = dict(zip(edges[:dated], times, strict=False))
    estimate = tc.infer_edge_order(nx.Graph(edges), given, rng=seed)
    rank = {frozenset(edge): i for i, edge in enumerate(estimate.ranking)}  # type: ignore[call-overload]
    tau = kendalltau([rank[frozenset(edge)] for edge in edges[dated:]], times[dated:]).statistic
    alike = np.unique(times[dated:], return_counts=True)[1]
    untied = 1 - (alike @ (alike - 1)) / (alike.sum() * (alike.sum() - 1))
    return 0.5 + tau / untied**0.5 / 2, estimate.predicted_precision or 0.5


def _accuracy(paths: list[Path], quick: bool) -> Iterator[Row]:
    for share, target in TARGETS.items():
        means = []
        for path in paths:
            trials = [_trial(path, share, seed) for seed in range(1 if quick else DRAWS[share])]
            means.append(np.mean(trials, axis=0))
            case = f"{path.name.split('.')[0]}, {share:.0%} dated"
            yield Row(case, "{:.3f}, claiming {:.3f}".format(*means[-1]))
        precision, claim = np.mean(means, axis=0)
        met = bool(abs(claim - precision) <= MAX_GAP and precision >= (target or 0))
        wanted = f"{f'{target}, ' if target else ''}claim within {MAX_GAP}"
        yield Row(f"Mean, {share:.0%} dated", f"{precision:.3f}, claiming {claim:.3f}", wanted, met)


def run(options: Options) -> Iterator[Row]:
    if options.data and (paths := sorted((options.data / "edges").glob("*.csv.gz"))):
        yield from _accuracy(paths, options.quick)
    graph = nx.barabasi_albert_graph(500 if options.quick else 20_000, 5, seed=0)
    given = {edge: max(edge) for edge in list(graph.edges)[::20]}
    start = time.perf_counter()
    tc.infer_edge_order(graph, given, rng=0)
    yield Row(f"{len(graph.edges):,} edges, 5% dated", f"{time.perf_counter() - start:.1f} s")
