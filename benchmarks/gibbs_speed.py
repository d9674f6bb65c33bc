"""Sweeps a second beside the first release, and the default on a graph of 10,000 nodes."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import tempclust_core as tc
from benchmarks.gibbs import FIRST_GRAPH, MODEL
from benchmarks.report import Options, Row

ROOT, FIRST_RELEASE = Path(__file__).parents[1], "89af839"
SWEEPS = {50: 16_000, 200: 3000, 2000: 120}
TIMING = f"""
import time, tempclust_core as tc
model = tc.DuplicationDivergence(0.6, 1)
for n, sweeps in [(50, 8), *{SWEEPS}.items()]:
    grown, started = tc.generate(model, n, rng={FIRST_GRAPH}), time.process_time()
    tc.infer_order(grown.graph, model, grown.seed_nodes, method="gibbs", samples=sweeps, workers=1)
    print(sweeps / (time.process_time() - started))
"""


def run(options: Options) -> Iterator[Row]:
    if not options.quick:
        yield from against_first_release(rounds=3)
    yield convergence(60 if options.quick else 10_000)


def _rates(folder: Path | str) -> list[float]:
    """In a process of its own. The first figure, which includes compiling, is dropped."""
    environment = os.environ | {"PYTHONPATH": str(folder)}
    printed = subprocess.check_output([sys.executable, "-c", TIMING], cwd=folder, env=environment)
    return list(map(float, printed.split()[1:]))


def against_first_release(rounds: int) -> Iterator[Row]:
    """Medians of rounds that take turns. It needs the project's git history."""
    archive = subprocess.check_output(["git", "archive", FIRST_RELEASE, "tempclust_core"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        ours, theirs = np.median([(_rates(ROOT), _rates(folder)) for _ in range(rounds)], axis=0)
    for n, now, then in zip(SWEEPS, ours, theirs, strict=True):
        measured, target = f"{now:,.0f}", f"{then:,.0f} at {FIRST_RELEASE}"
        yield Row(f"sweeps a second of CPU, n = {n:,}", measured, target, bool(now >= then))


def convergence(n: int) -> Row:
    tc.infer_order(tc.generate(MODEL, 300, rng=0).graph, samples=8)  # Compile.
    grown, started = tc.generate(MODEL, n, rng=FIRST_GRAPH), time.perf_counter()
    estimate = tc.infer_order(grown.graph, rng=0)
    seconds, found = time.perf_counter() - started, estimate.diagnosis
    measured = (
        f"{estimate.method}, {estimate.samples:,} sweeps in {seconds:.0f} s, precision "
        f"{tc.score(estimate, grown.true_times).precision:.3f}. {found.verdict}"
    )
    met = estimate.method == "gibbs" and found.converged and seconds <= 300
    return Row(f"the default, n = {n:,}", measured, "converged in 300 s", met)
