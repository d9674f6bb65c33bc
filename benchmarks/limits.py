"""Does ``seconds`` hold, with set-up and checks, on graphs that are hard for it?"""

import time
from collections.abc import Iterator

import networkx as nx

import tempclust_core as tc
from benchmarks.report import Options, Row

SECONDS = 3.0
MODEL = tc.DuplicationDivergence(0.6, 1)
ATTACHMENT = tc.PreferentialAttachment(3)


def _cases(scale: int) -> Iterator[tuple[str, nx.Graph, str, tc.GrowthModel | None]]:
    n, small = 20_000 // scale, 2000 // scale
    hubs, dense = nx.barabasi_albert_graph(n, 3, seed=0), nx.gnp_random_graph(small, 0.5, seed=0)
    for name, graph in {
        "star": nx.star_graph(n - 1),
        "Barabasi-Albert": hubs,
        "dense": dense,
    }.items():
        for method in ("auto", "gibbs", "local-unif"):
            yield name, graph, method, None
        yield name, graph, "gibbs", MODEL
        yield name, graph, "local-unif", MODEL
    yield "Barabasi-Albert", hubs, "gibbs", ATTACHMENT
    yield "dense", dense, "high-prob", MODEL
    yield "dense", dense, "local-unif", tc.ErdosRenyi(0.5)
    yield (
        "from the model",
        tc.generate(MODEL, 32 if scale == 1 else 15, rng=0).graph,
        "exact",
        MODEL,
    )


def run(options: Options) -> Iterator[Row]:
    for _, graph, method, model in _cases(50):  # Compile.
        _infer(graph, method, model, 0.05)
    seconds = 0.1 if options.quick else SECONDS
    for name, graph, method, model in _cases(20 if options.quick else 1):
        started = time.perf_counter()
        estimate = _infer(graph, method, model, seconds)
        wall, allowed = time.perf_counter() - started, 1.3 * seconds + 1
        yield Row(
            f"{name}, n = {len(graph):,}, {method}, {model.name if model else 'no model'}",
            f"{wall:.2f} s, reported as {estimate.seconds:.2f} s; {estimate.samples:,} samples",
            f"{allowed:.1f} s",
            wall <= allowed and abs(wall - estimate.seconds) < 0.2,
        )


def _infer(
    graph: nx.Graph, method: str, model: tc.GrowthModel | None, seconds: float
) -> tc.Estimate:
    seed = list(graph)[:10] if method == "exact" else None
    return tc.infer_order(graph, model, seed, method=method, seconds=seconds, rng=0)
