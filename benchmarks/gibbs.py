"""The precision, calibration and fit of ``gibbs`` on graphs from the model."""

import multiprocessing
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np

import tempclust_core as tc
from benchmarks.memory import peak_megabytes
from benchmarks.report import Options, Row
from tempclust_core.estimators.calibration import claims_and_outcomes
from tempclust_core.estimators.gibbs.duplication import DuplicationWalk, Schedule
from tempclust_core.estimators.problem import make_problem

MODEL = tc.DuplicationDivergence(0.6, 1)
FIRST_GRAPH = 1000
"""Graphs with lower random seeds are for development."""
KNOWN, UNKNOWN, FITTED = "seed known", "seed unknown", "seed unknown, p and r fitted"


class Case(NamedTuple):
    n: int
    allowed: float
    """Seconds."""
    budget: float
    target: float
    graphs: int
    variant_graphs: int


CASES = (
    Case(50, 1, 0.9, 0.74, 100, 30),
    Case(200, 3, 2.8, 0.85, 12, 6),
    Case(1000, 20, 19, 0.88, 4, 2),
)


class Outcome(NamedTuple):
    precision: float
    seconds: float
    converged: bool
    error: float
    sure_pairs: int
    sure_claimed: float
    sure_right: float
    megabytes: float


def run(options: Options) -> Iterator[Row]:
    _measure(50, 0.2, FITTED, 0)
    for case in CASES[:2] if options.quick else CASES:
        for variant in (KNOWN, UNKNOWN, FITTED):
            yield from _precision(case, variant, options.quick)
    yield from _fit(2 if options.quick else 10)
    yield from _moves(1 if options.quick else 3)


def _measure(n: int, budget: float, variant: str, graph: int) -> Outcome:
    grown = tc.generate(MODEL, n, rng=FIRST_GRAPH + graph)
    model, seed = (
        None if variant == FITTED else MODEL,
        grown.seed_nodes if variant == KNOWN else None,
    )
    started = time.perf_counter()
    estimate = tc.infer_order(grown.graph, model, seed, method="gibbs", seconds=budget, rng=graph)
    seconds = time.perf_counter() - started
    times = {node: when for node, when in grown.true_times.items() if when}
    claims, right = claims_and_outcomes(estimate, times)
    return Outcome(
        tc.score(estimate, times).precision,
        seconds,
        estimate.converged,
        estimate.diagnosis.error or np.nan,
        int((claims > 0.9).sum()),
        claims[claims > 0.9].sum(),
        right[claims > 0.9].sum(),
        peak_megabytes(),
    )


def _precision(case: Case, variant: str, quick: bool) -> Iterator[Row]:
    graphs = 2 if quick else case.graphs if variant == KNOWN else case.variant_graphs
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        fresh.submit(_measure, 50, 0.2, variant, 0).result()
        runs = [fresh.submit(_measure, case.n, case.budget, variant, i) for i in range(graphs)]
        mean = Outcome(*np.mean([run.result() for run in runs], axis=0))
    name = f"n = {case.n:,}, {variant}"
    measured = (
        f"{mean.precision:.3f} in {mean.seconds:.2f} s and {mean.megabytes:.0f} MB; "
        f"{mean.converged * graphs:.0f} of {graphs} converged, p_uv ±{mean.error:.3f}"
    )
    if variant != KNOWN:
        yield Row(f"precision, {name}", measured)
        return
    met = mean.precision >= case.target and mean.seconds <= case.allowed and mean.megabytes < 2000
    yield Row(f"precision, {name}", measured, f"{case.target} in {case.allowed} s", bool(met))
    claimed, right = mean.sure_claimed / mean.sure_pairs, mean.sure_right / mean.sure_pairs
    measured = f"claimed {claimed:.3f}, right {right:.3f}"
    yield Row(f"p_uv > 0.9, {name}", measured, "within 0.02", bool(abs(claimed - right) <= 0.02))


def _fit(graphs: int) -> Iterator[Row]:
    errors, covered, passed = [], [], []
    for step, p in enumerate((0.3, 0.4, 0.5, 0.6, 0.7, 0.8)):
        for i in range(graphs):
            grown = tc.generate(
                tc.DuplicationDivergence(p, 1), 300, rng=FIRST_GRAPH * (step + 2) + i
            )
            estimate = tc.infer_order(grown.graph, method="gibbs", samples=2000, rng=i)
            fitted = estimate.fitted["p"]
            errors.append(abs(fitted.value - p))
            covered.append(fitted.low <= p <= fitted.high)
            passed.append(bool(estimate.model_check and estimate.model_check.fits))
    worst = float(np.median(np.reshape(errors, (-1, graphs)), axis=1).max())
    measured = f"{np.median(errors):.3f}; {worst:.3f} at the worst p"
    yield Row("median error of fitted p, n = 300, p 0.3 to 0.8", measured, "0.05", worst <= 0.05)
    yield Row("its 90% interval holds p", f"{sum(covered)} of {len(covered)}")
    share = float(np.mean(passed))
    yield Row("model check passes them", f"{sum(passed)} of {len(passed)}", "90%", share >= 0.9)


def _moves(graphs: int) -> Iterator[Row]:
    """What each move adds, at an equal number of sweeps."""
    powers, running = np.minimum(np.linspace(0.2, 1.8, 200), 1), np.zeros(1, np.uint8)
    sets = {"reinsertion": (0.0, 0.0), "with exchange": (0.0, 0.7), "all moves": (0.15, 0.7)}
    for name, shares in sets.items():
        precisions = []
        for i in range(graphs):
            grown = tc.generate(MODEL, 1000, rng=FIRST_GRAPH + i)
            problem = make_problem(grown.graph, MODEL, seed_nodes=grown.seed_nodes, rng=i)
            walk, rng = DuplicationWalk(problem), problem.rng(1)
            walk.schedule = Schedule(1, *shares)
            chain = walk.place(problem.known.consistent_order(rng.random(1000)), rng)
            ranks = walk.run(chain, powers, False, rng, running).ranks
            ranking = [problem.graph.nodes[u] for u in ranks[100:].mean(axis=0).argsort()]
            times = {node: when for node, when in grown.true_times.items() if when}
            precisions.append(tc.score(ranking, times).precision)
        yield Row(f"one chain of 200 sweeps, n = 1,000, {name}", f"{np.mean(precisions):.3f}")
