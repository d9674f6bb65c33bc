"""Reading large files, and refusing those past the limits. Each case runs in a fresh process."""

import gzip
import json
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.memory import peak_megabytes
from benchmarks.report import Options, Row
from tempclust_core import io
from tempclust_core.errors import InputError
from tempclust_core.io import limits

Edges = list[list[int]]


def _plain(n: int, edges: Edges) -> str:
    return "".join(f"{u} {v}\n" for u, v in edges)


def _dated(n: int, edges: Edges) -> str:
    moments = np.datetime64("2020-01-01T00:00:00") + 61 * np.arange(len(edges))
    rows = zip(edges, moments.astype(str).tolist(), strict=True)
    return "from,to,date\n" + "".join(f"user {u},user {v},{date}\n" for (u, v), date in rows)


def _graphml(n: int, edges: Edges) -> str:
    nodes = "".join(f'<node id="{u}"/>\n' for u in range(n))
    links = "".join(f'<edge source="{u}" target="{v}"/>\n' for u, v in edges)
    return f"<graphml><graph>{nodes}{links}</graph></graphml>"


def _gml(n: int, edges: Edges) -> str:
    nodes = "".join(f"node [ id {u} ]\n" for u in range(n))
    links = "".join(f"edge [ source {u} target {v} ]\n" for u, v in edges)
    return f"graph [\n{nodes}{links}]"


def _json(n: int, edges: Edges) -> str:
    links = [{"source": u, "target": v} for u, v in edges]
    return json.dumps({"nodes": [{"id": u} for u in range(n)], "links": links})


FORMATS: dict[str, Callable[[int, Edges], str]] = {
    "edge list": _plain,
    "CSV with a date on each edge": _dated,
    "GraphML": _graphml,
    "GML": _gml,
    "node-link JSON": _json,
}


def _write(path: Path, format: str, n: int, count: int) -> None:
    edges = np.random.default_rng(0).integers(n, size=(count, 2)).tolist()
    path.write_text(FORMATS[format](n, edges))


def _read(path: Path) -> tuple[float, float, bool]:
    """Seconds, peak megabytes, and whether the file was refused."""
    start, refused = time.perf_counter(), False
    try:
        io.read_network(path)
    except InputError:
        refused = True
    return time.perf_counter() - start, peak_megabytes(), refused


def run(options: Options) -> Iterator[Row]:
    n = 2_000 if options.quick else limits.MAX_NODES
    fresh = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with TemporaryDirectory() as folder, fresh:
        path = Path(folder) / "network"
        for format in list(FORMATS)[: 1 if options.quick else None]:
            fresh.submit(_write, path, format, n, 10 * n).result()
            seconds, megabytes, refused = fresh.submit(_read, path).result()
            yield Row(
                f"Read {n:,} nodes and {10 * n:,} edges: {format}",
                f"{seconds:.1f} s, {megabytes:.0f} MB",
                "15 s, 1 GB",
                not refused and seconds <= 15 and megabytes <= 1000,
            )
        if options.quick:
            return
        fresh.submit(_write, path, "edge list", n, limits.MAX_EDGES + 10_000).result()
        bomb = Path(folder) / "bomb.gz"
        bomb.write_bytes(gzip.compress(bytes(10**7)) * 1000)
        for case, file in (("just over 2 million edges", path), ("gzip of 10 GB", bomb)):
            seconds, megabytes, refused = fresh.submit(_read, file).result()
            yield Row(f"Refuse {case}", f"{seconds:.1f} s, {megabytes:.0f} MB", "refused", refused)
