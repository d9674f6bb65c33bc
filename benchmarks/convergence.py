"""How often ``gibbs`` converges in the time allowed, and whether a far longer run then agrees."""

from collections.abc import Iterator

import numpy as np

import tempclust_core as tc
from benchmarks.gibbs import FIRST_GRAPH, MODEL
from benchmarks.report import Options, Row
from tempclust_core.estimators.calibration import claims_and_outcomes

ATTACHMENT = tc.PreferentialAttachment(3)
LONGER = 10


def run(options: Options) -> Iterator[Row]:
    if options.quick:
        yield from duplication(50, 0.3, graphs=3, compared=1)
        yield from _attachment(100, 0.3, 1)
    else:
        yield from duplication(200, 3, graphs=12, compared=3)
        yield from duplication(1000, 30, graphs=3, compared=0)
        yield from _attachment(1000, 10, 2)


def duplication(n: int, seconds: float, graphs: int, compared: int) -> Iterator[Row]:
    """Graphs take turns: the seed unknown and p and r fitted, the seed known, the seed unknown."""

    def infer(i: int, seconds: float, rng: int) -> tc.Estimate:
        grown = tc.generate(MODEL, n, rng=FIRST_GRAPH + i)
        model, seed = MODEL if i % 3 else None, grown.seed_nodes if i % 3 == 1 else None
        return tc.infer_order(grown.graph, model, seed, method="gibbs", seconds=seconds, rng=rng)

    infer(0, 0.1, 0)  # Compile.
    runs = [infer(i, seconds, 0) for i in range(graphs)]
    converged = sum(each.converged for each in runs)
    error = max(each.diagnosis.error or np.inf for each in runs)
    disputed = np.mean([len(each.diagnosis.disputed) for each in runs])
    measured = f"{converged} of {graphs}; error up to {error:.3f}, {disputed:.1f} nodes in dispute"
    yield Row(f"converged, n = {n:,}, {seconds} s", measured, "90%", converged >= 0.9 * graphs)
    gaps = [_gap(each, infer(i, LONGER * seconds, 1)) for i, each in enumerate(runs[:compared])]
    if gaps:
        measured = ", ".join(f"{gap:.3f}" for gap in gaps)
        yield Row(f"against {LONGER} times as long, n = {n:,}", measured, "0.02", max(gaps) <= 0.02)


def _gap(one: tc.Estimate, other: tc.Estimate) -> float:
    free = np.flatnonzero(~one.known.seed)
    return float(np.sqrt(np.square(one.p_uv - other.p_uv)[np.ix_(free, free)].mean()))


def _attachment(n: int, seconds: float, graphs: int) -> Iterator[Row]:
    tc.infer_order(tc.generate(ATTACHMENT, 40, rng=0).graph, ATTACHMENT, method="gibbs", samples=8)
    converged, precisions, misses = 0, [], []
    for i in range(graphs):
        grown = tc.generate(ATTACHMENT, n, rng=FIRST_GRAPH + i)
        seed, times = None if i % 2 else grown.seed_nodes, grown.true_times
        estimate = tc.infer_order(
            grown.graph, ATTACHMENT, seed, (), None, "gibbs", None, seconds, i
        )
        claims, right = claims_and_outcomes(estimate, {v: t for v, t in times.items() if t})
        converged += estimate.converged
        precisions.append(right.mean())
        tenth = np.minimum(claims * 10, 9).astype(int)
        misses += [abs((claims - right)[tenth == k].mean()) for k in np.unique(tenth)]
    name, precision = f"preferential attachment, n = {n:,}, m = 3", float(np.mean(precisions))
    yield Row(
        f"{name}: converged in {seconds} s", f"{converged} of {graphs}", "all", converged == graphs
    )
    yield Row(f"{name}: precision", f"{precision:.3f}", "0.82", round(precision, 2) >= 0.82)
    yield Row(
        f"{name}: worst tenth of claims", f"{max(misses):.3f}", "0.02", bool(max(misses) <= 0.02)
    )
