"""Time the paper's authors' program, given its binary."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import networkx as nx

from tempclust_core import DuplicationDivergence
from tempclust_core.arrays import Node


def paths_per_second(
    binary: Path, graph: nx.Graph, seed_nodes: list[Node], model: DuplicationDivergence, paths: int
) -> float:
    """Its local-unif on one core, on the given graph, less the time of a run of one path."""
    seed = set(seed_nodes)
    number = {node: i for i, node in enumerate(sorted(graph, key=lambda node: node not in seed))}
    lines = [f"{i} {i}" for i in number.values()]
    lines += [f"{number[u]} {number[v]}" for u, v in graph.edges]
    ages = [f"{i} {0 if node in seed else i}" for node, i in number.items()]
    with tempfile.TemporaryDirectory() as folder:
        for name in ("files", "temp"):
            Path(folder, name).mkdir()
        Path(folder, "files", "G-case.txt").write_text("\n".join(lines))
        Path(folder, "files", "age-case.txt").write_text("\n".join(ages))
        overhead, total = (_seconds(binary, folder, model, count) for count in (1, paths + 1))
    return paths / (total - overhead)


def _seconds(binary: Path, folder: str, model: DuplicationDivergence, paths: int) -> float:
    options = {
        "action": "real_data",
        "algorithm": "sort_by_p_uv_sum",
        "graph": "G-case.txt",
        "mode": "pastor_satorras",
        "p": model.p,
        "r": model.r,
        "perfect": 0,
        "st": paths,
    }
    started = time.perf_counter()
    result = subprocess.run(
        [binary.resolve(), *(f"-{name}:{value}" for name, value in options.items())],
        cwd=folder,
        env=os.environ | {"OMP_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        check=True,
    )
    if "precision" not in result.stdout:  # It exits with 0 after an error.
        raise RuntimeError(f"{binary.name} gave no result: {result.stderr}")
    return time.perf_counter() - started
