"""How often the model check flags other models' graphs, and passes the model's own."""

import itertools
from collections.abc import Callable, Iterator

import networkx as nx
import numpy as np

import tempclust_core as tc
from benchmarks.networks import load_network
from benchmarks.report import Options, Row

NODES = 120
SAMPLES = 400
FIRST_GRAPH = 5000
"""Graphs with lower random seeds are for development."""


def _chung_lu(i: int) -> nx.Graph:
    mean, sigma = (3, 6, 12)[i % 3], (0.5, 0.8, 1.1)[i // 3 % 3]
    weights = np.random.default_rng(i).lognormal(0, sigma, NODES)
    return nx.expected_degree_graph(mean * weights / weights.mean(), seed=i, selfloops=False)


OTHERS: dict[str, Callable[[int], nx.Graph]] = {
    "Chung-Lu, mean degree 3 to 12, sigma 0.5 to 1.1": _chung_lu,
    "Barabasi-Albert, m 1 to 5": lambda i: nx.barabasi_albert_graph(NODES, 1 + i % 5, seed=i),
    "Watts-Strogatz, k 4 to 10, rewiring 0.05 to 0.6": lambda i: nx.watts_strogatz_graph(
        NODES, (4, 6, 10)[i % 3], (0.05, 0.2, 0.6)[i // 3 % 3], seed=i
    ),
}


def _fits(graph: nx.Graph, model: tc.GrowthModel | None = None) -> bool:
    check = tc.infer_order(graph, model, method="gibbs", samples=SAMPLES, rng=0).model_check
    assert check is not None
    return check.fits


def _row(name: str, outcomes: list[bool], target: float) -> Row:
    measured = f"{sum(outcomes)} of {len(outcomes)}"
    return Row(name, measured, f"{target:.0%}", sum(outcomes) >= target * len(outcomes))


def run(options: Options) -> Iterator[Row]:
    for name, make in OTHERS.items():
        flags = [not _fits(make(FIRST_GRAPH + i)) for i in range(3 if options.quick else 45)]
        yield _row(f"flags {name}", flags, 0.9)
    grid = list(itertools.product((40, NODES, 300), (0.15, 0.3, 0.45, 0.6, 0.8), (0.2, 1, 3)))
    for fitted in (True, False):
        passes = []
        for i, (n, p, r) in enumerate(grid[:3] if options.quick else 2 * grid):
            model = tc.DuplicationDivergence(p, r)
            graph = tc.generate(model, n, rng=FIRST_GRAPH * (1 + fitted) + i).graph
            passes.append(_fits(graph, None if fitted else model))
        how = "fitted" if fitted else "given"
        yield _row(f"passes its own, n 40 to 300, seed unknown, p and r {how}", passes, 0.95)
    if options.data and not options.quick:
        arxiv, model = load_network(options.data, "arXiv"), tc.DuplicationDivergence(0.72, 1)
        estimate = tc.infer_order(arxiv.graph, model, arxiv.seed_nodes, method="gibbs", samples=4)
        assert estimate.model_check is not None
        misfits = [s.name for s in estimate.model_check.statistics if not s.fits]
        yield Row("arXiv, the paper's p and r", ", ".join(misfits), "flagged", bool(misfits))
