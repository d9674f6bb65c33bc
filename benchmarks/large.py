"""From a file of a million nodes and ten million arrows to clusters, by the command line."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import kendalltau

from benchmarks.report import Options, Row
from tempclust_core.arrays import Ints

EDGES_PER_NODE = 10
MAX_SECONDS, MAX_GIGABYTES, MAX_GROWTH = 120, 4, 13
MAX_SECONDS_WITH_PAIRS, MAX_GIGABYTES_WITH_PAIRS = 120, 2
_COMMAND = "import sys; from tempclust_app.cli import main; sys.exit(main())"
# A child's peak starts at its parent's, so a small process in between does the measuring.
_PEAK_MEMORY = (
    "import resource, subprocess, sys; subprocess.check_call(sys.argv[1:]); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


@dataclass(frozen=True)
class _Run:
    case: str
    seconds: float
    gigabytes: float
    precision: float

    def row(self, seconds: float, gigabytes: float) -> Row:
        return Row(
            f"{self.case}: file to clusters",
            f"{self.seconds:.0f} s, {self.gigabytes:.2f} GB, precision {self.precision:.2f}",
            f"{seconds} s, {gigabytes} GB",
            self.seconds <= seconds and self.gigabytes <= gigabytes,
        )


def run(options: Options) -> Iterator[Row]:
    n = 10_000 if options.quick else 1_000_000
    _measure(1_000, arrows=True)  # Compiles the kernels, which would flatter the ratio.
    yield _measure(n // 10, arrows=False).row(MAX_SECONDS_WITH_PAIRS, MAX_GIGABYTES_WITH_PAIRS)
    tenth = _measure(n // 10, arrows=True)
    yield tenth.row(MAX_SECONDS, MAX_GIGABYTES)
    whole = _measure(n, arrows=True)
    yield whole.row(MAX_SECONDS, MAX_GIGABYTES)
    growth = whole.seconds / tenth.seconds, whole.gigabytes / tenth.gigabytes
    yield Row(
        "Ten times the nodes and edges",
        "{:.1f} times the time, {:.1f} times the memory".format(*growth),
        f"{MAX_GROWTH} times",
        max(growth) <= MAX_GROWTH,
    )


def _measure(n: int, arrows: bool) -> _Run:
    """With arrows and some dates, or else with many known pairs."""
    rng = np.random.default_rng(0)
    name = rng.permutation(n)  # Of each node, in order of arrival.
    edges = pd.DataFrame(name[_citations(n, rng)], columns=["source", "target"])
    if arrows:
        dated = rng.choice(n, n // 100, replace=False)
        label, flags = "directed edges, 1% dated", ["--arrows", "to-older", "--known-times"]
        facts = pd.DataFrame({"node": name[dated], "time": dated})
    else:
        pairs = np.sort(rng.choice(n, (2 * n, 2)))
        label, flags = "edges, two known pairs a node", ["--known-pairs"]
        facts = pd.DataFrame(name[pairs[np.less(*pairs.T)]], columns=["older", "younger"])
    with tempfile.TemporaryDirectory() as folder:
        graph, known, out = (Path(folder, f"{stem}.csv") for stem in ("graph", "known", "out"))
        edges.to_csv(graph, index=False)
        facts.to_csv(known, index=False)
        seconds, gigabytes = _order([str(graph), *flags, str(known), "--out", str(out)])
        rank = pd.read_csv(out, usecols=["node", "rank"]).set_index("node")["rank"][name]
    precision = (1 + kendalltau(rank, np.arange(n)).statistic) / 2
    return _Run(f"{n:,} nodes and {len(edges):,} {label}", seconds, gigabytes, precision)


def _citations(n: int, rng: np.random.Generator) -> Ints:
    """Distinct edges from each node to earlier ones: half to recent nodes, half to old hubs."""
    new = np.repeat(np.arange(1, n), EDGES_PER_NODE + 1)
    share = rng.random(len(new)) ** 3
    old = (new * np.where(rng.random(len(new)) < 0.5, share, 1 - share)).astype(int)
    codes = rng.permutation(np.unique(new * n + np.minimum(old, new - 1)))
    return np.column_stack(np.divmod(codes[: n * EDGES_PER_NODE], n))


def _order(arguments: list[str]) -> tuple[float, float]:
    """The seconds and peak gigabytes that ``tempclust order`` takes in a process of its own."""
    start = time.perf_counter()
    command = [sys.executable, "-c", _COMMAND, "order", "--quiet", *arguments]
    peak = int(subprocess.check_output([sys.executable, "-c", _PEAK_MEMORY, *command]))
    return time.perf_counter() - start, peak * (1 if sys.platform == "darwin" else 1024) / 1e9
