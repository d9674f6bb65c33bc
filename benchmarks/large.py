"""From a file of 100,000 nodes and a million edges to clusters, by the command line."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import kendalltau

from benchmarks.report import Options, Row
from tempclust_core.arrays import Ints

EDGES_PER_NODE = 10
MAX_SECONDS, MAX_GIGABYTES = 120, 2
_COMMAND = "import sys; from tempclust_app.cli import main; sys.exit(main())"
# A child's peak starts at its parent's, so a small process in between does the measuring.
_PEAK_MEMORY = (
    "import resource, subprocess, sys; subprocess.check_call(sys.argv[1:]); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def run(options: Options) -> Iterator[Row]:
    n, rng = 2_000 if options.quick else 100_000, np.random.default_rng(0)
    name = rng.permutation(n)  # Of each node, in order of arrival.
    dated = rng.choice(n, n // 20, replace=False)
    pairs = np.sort(rng.choice(n, (2 * n, 2)))
    facts = {
        "5% dated": ("--known-times", {"node": name[dated], "time": dated}),
        "two known pairs a node": (
            "--known-pairs",
            dict(zip(("older", "younger"), name[pairs[np.less(*pairs.T)]].T, strict=True)),
        ),
    }
    with tempfile.TemporaryDirectory() as folder:
        graph, known, out = (Path(folder, f"{stem}.csv") for stem in ("graph", "known", "out"))
        edges = rng.permutation(name[_citations(n, rng)])
        pd.DataFrame(edges, columns=["source", "target"]).to_csv(graph, index=False)
        for label, (flag, columns) in facts.items():
            pd.DataFrame(columns).to_csv(known, index=False)
            seconds, gigabytes = _order([str(graph), flag, str(known), "--out", str(out)])
            rank = pd.read_csv(out).set_index("node")["rank"][name]
            precision = (1 + kendalltau(rank, np.arange(n)).statistic) / 2
            yield Row(
                f"{n:,} nodes and {len(edges):,} edges, {label}: file to clusters",
                f"{seconds:.0f} s, {gigabytes:.2f} GB, precision {precision:.2f}",
                f"{MAX_SECONDS} s, {MAX_GIGABYTES} GB",
                seconds <= MAX_SECONDS and gigabytes <= MAX_GIGABYTES,
            )


def _citations(n: int, rng: np.random.Generator) -> Ints:
    """Distinct edges from each node to earlier ones: half to recent nodes, half to old hubs."""
    new = np.repeat(np.arange(1, n), EDGES_PER_NODE + 1)
    share = rng.random(len(new)) ** 3
    old = (new * np.where(rng.random(len(new)) < 0.5, share, 1 - share)).astype(int)
    edges = np.unique(np.column_stack([new, np.minimum(old, new - 1)]), axis=0)
    return rng.permutation(edges)[: n * EDGES_PER_NODE]


def _order(arguments: list[str]) -> tuple[float, float]:
    """The seconds and peak gigabytes that ``tempclust order`` takes in a process of its own."""
    start = time.perf_counter()
    command = [sys.executable, "-c", _COMMAND, "order", "--quiet", *arguments]
    peak = int(subprocess.check_output([sys.executable, "-c", _PEAK_MEMORY, *command]))
    return time.perf_counter() - start, peak * (1 if sys.platform == "darwin" else 1024) / 1e9
