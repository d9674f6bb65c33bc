"""What ``auto`` makes of graphs from each built-in model and from a near miss, told nothing."""

import contextlib
import importlib.util
import io
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

import networkx as nx
import numpy as np

import tempclust_core as tc
from benchmarks.report import Options, Row
from tempclust_core.estimators.calibration import claims_and_outcomes
from tempclust_core.models import AttachmentTree

FIRST_GRAPH = 7000
"""Graphs with lower random seeds are for development."""
NODES = 300
Case = tuple[nx.Graph, dict]
"""A graph and its true times."""


def grown(model: tc.GrowthModel, rng: int, n: int = NODES) -> Case:
    result = tc.generate(model, n, rng=rng)
    return result.graph, result.true_times


def shuffled(graph: nx.Graph, rng: np.random.Generator) -> Case:
    """Of a graph whose nodes are numbered in the order of arrival."""
    name, hidden = rng.permutation(len(graph)).tolist(), nx.empty_graph(len(graph))
    hidden.add_edges_from(sorted(sorted((name[u], name[v])) for u, v in graph.edges))
    return hidden, {name[u]: u for u in graph}


def complementarity(seed: int, n: int = 100, loss: float = 0.1, link: float = 0.5) -> Case:
    """A copy takes all its parent's edges, and then the copy or the parent may lose each."""
    rng, graph = np.random.default_rng(seed), nx.path_graph(2)
    for copy in range(2, n):
        parent = int(rng.integers(copy))
        graph.add_node(copy)
        for other in list(graph[parent]):
            graph.add_edge(copy, other)
            if rng.random() < loss:
                graph.remove_edge(copy if rng.random() < 0.5 else parent, other)
        if rng.random() < link:
            graph.add_edge(copy, parent)
    return shuffled(graph, rng)


def noisy_tree(edges: int, seed: int) -> Case:
    rng, graph = np.random.default_rng(seed), nx.barabasi_albert_graph(NODES, 1, seed=seed)
    while graph.size() < edges:
        graph.add_edge(*rng.choice(NODES, 2, replace=False).tolist())
    return shuffled(graph, rng)


FAMILIES: dict[str, tuple[Callable[[int], Case], float]] = {
    "the paper's model": (partial(grown, tc.DuplicationDivergence(0.6, 1)), 0.85),
    "link 1, p 0.5, r 0.3": (partial(grown, tc.DuplicationDivergence(0.5, 0.3, 1)), 0.82),
    "link 0.5, p 0.6, r 0.5": (partial(grown, tc.DuplicationDivergence(0.6, 0.5, 0.5)), 0.82),
    "link 0.5, p 0.4, r 0.5": (partial(grown, tc.DuplicationDivergence(0.4, 0.5, 0.5)), 0.82),
    "preferential attachment, m 3": (partial(grown, tc.PreferentialAttachment(3)), 0.81),
    "complementarity, n 100": (complementarity, 0.5),
}
ROOT_SET_SIZES = {299: 15, 450: 18, 750: 22}


def run(options: Options) -> Iterator[Row]:
    for name, (make, target) in FAMILIES.items():
        yield family(
            name, make, target, 1 if options.quick else 30 if make is complementarity else 8
        )
    for edges in ROOT_SET_SIZES:
        yield root_sets(edges, 2 if options.quick else 200)
        if importlib.util.find_spec("PAPER") and not options.quick:
            yield crane_and_xu(edges, 5)


def _answer(estimate: tc.Estimate) -> str:
    return estimate.model.title if estimate.method == "gibbs" and estimate.model else "the ranker"


def _tally(answers: list[str]) -> str:
    return ", ".join(f"{count} by {answer}" for answer, count in Counter(answers).most_common())


def family(name: str, make: Callable[[int], Case], target: float, graphs: int) -> Row:
    tc.infer_order(make(0)[0], samples=8, rng=0)  # Compile.
    figures, answers = [], []
    for i in range(graphs):
        graph, times = make(FIRST_GRAPH + i)
        started, estimate = time.process_time(), tc.infer_order(graph, rng=i)
        seconds = time.process_time() - started
        claims, right = claims_and_outcomes(estimate, {v: t for v, t in times.items() if t})
        figures.append((right.mean(), claims.mean(), seconds))
        answers.append(_answer(estimate))
    precision, claim, seconds = np.mean(figures, axis=0)
    measured = f"{precision:.3f}, claims {claim:.3f}, {seconds:.1f} s of CPU; {_tally(answers)}"
    met = precision >= target and abs(claim - precision) <= 0.05
    return Row(name, measured, f"{target}, claim within 0.05", bool(met))


def root_sets(edges: int, graphs: int) -> Row:
    tc.infer_order(noisy_tree(edges, 0)[0], AttachmentTree(1, 0.1), samples=8, rng=0)  # Compile.
    held, sizes, answers, started = 0, [], [], time.process_time()
    for i in range(graphs):
        graph, times = noisy_tree(edges, FIRST_GRAPH + i)
        estimate = tc.infer_order(graph, rng=i)
        answers.append(_answer(estimate))
        with contextlib.suppress(tc.InputError):  # No set counts as a miss.
            roots = estimate.root_set(0.9)
            held += min(times, key=times.__getitem__) in roots
            sizes.append(len(roots))
    seconds, most = (time.process_time() - started) / graphs, ROOT_SET_SIZES[edges]
    measured = (
        f"holds the root in {held} of {graphs}, with {np.mean(sizes):.1f} nodes, "
        f"{seconds:.2f} s of CPU; {_tally(answers)}"
    )
    met = 0.86 <= held / graphs <= 0.95 and np.mean(sizes) <= most
    return Row(f"90% root set, {edges} edges", measured, f"86% to 95%, {most} nodes", bool(met))


def crane_and_xu(edges: int, graphs: int) -> Row:
    """Their program, github.com/nineisprime/PAPER, if it is on the path, beside ours."""
    igraph, theirs = map(importlib.import_module, ("igraph", "PAPER.gibbsSampling"))
    figures = []
    for i in range(graphs):
        graph = noisy_tree(edges, FIRST_GRAPH + i)[0]
        started = time.process_time()
        with contextlib.redirect_stdout(io.StringIO()):
            chances = theirs.gibbsToConv(igraph.Graph(list(graph.edges)), tol=0.01)[0]
        seconds, size = time.process_time() - started, (np.sort(chances)[::-1].cumsum() < 0.9).sum()
        ours = tc.infer_order(graph, rng=i)
        figures.append((size + 1, seconds, len(ours.root_set(0.9))))
    size, seconds, our_size = np.mean(figures, axis=0)
    measured = f"{size:.1f} nodes in {seconds:.1f} s of CPU; ours {our_size:.1f} nodes"
    return Row(f"Crane and Xu's program, {edges} edges, {graphs} graphs", measured)
