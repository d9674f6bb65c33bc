"""Reading large files, and refusing those past the limits. Each case runs in a fresh process."""

import gzip
import json
import resource
import sys
import time
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from io import BytesIO
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from timeit import timeit

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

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


def _write_csv(path: Path, n: int, count: int, prefix: str = "", grown: bool = False) -> None:
    """In a grown file the last nodes turn up only at the end."""
    ends = np.random.default_rng(0).integers(n, size=(2, count))
    if grown:
        ends[0] = np.arange(count) * n // count
        ends[1] %= ends[0] + 1
    columns = [
        pc.binary_join_element_wise(prefix, pa.array(end).cast(pa.string()), "") for end in ends
    ]
    with path.open("wb") as file:
        file.write(b"source,target\n")
        options = csv.WriteOptions(include_header=False, quoting_style="none")
        csv.write_csv(pa.table(columns, names=["source", "target"]), file, options)


def _beside_pandas(path: Path) -> tuple[float, float]:
    """The best of five times for each, taken in turn."""

    def with_pandas() -> None:
        table = pd.read_csv(path)
        pd.factorize(pd.concat([table["source"], table["target"]]))

    readers = (lambda: io.read_network(path).edges, with_pandas)
    ours, theirs = np.min([[timeit(read, number=1) for read in readers] for _ in range(5)], axis=0)
    return ours, theirs


def zipped(parts: dict[str, str | bytes]) -> bytes:
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return packed.getvalue()


def stray_ods(row: int, column: int) -> bytes:
    """Two edges, and one far cell."""
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    gap = f'<table:table-cell table:number-columns-repeated="{column - 1}"/>'
    rows = [
        (1, (2 * cell).format("a", "b")),
        (1, (2 * cell).format("b", "c")),
        (row - 3, gap),
        (1, gap + cell.format("x")),
    ]
    body = "".join(
        f'<table:table-row table:number-rows-repeated="{count}">{cells}</table:table-row>'
        for count, cells in rows
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f'<table:table table:name="Sheet">{body}</table:table>',
        }
    )


def stray_xlsx(row: int, column: int) -> bytes:
    book, saved = openpyxl.Workbook(), BytesIO()
    book.active.append(["a", "b"])
    book.active.append(["b", "c"])
    book.active.cell(row, column, "x")
    book.save(saved)
    return saved.getvalue()


def _read_workbook(path: Path) -> tuple[float, float, bool]:
    """The memory is the child's peak, which counts ours at its start, and what we added since."""
    before = peak_megabytes()
    seconds, after, refused = _read(path)
    child = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return seconds, after - before + child / (1e6 if sys.platform == "darwin" else 1e3), refused


def _workbooks(path: Path, fresh: ProcessPoolExecutor) -> Iterator[Row]:
    for kind, stray in (("ods", stray_ods), ("xlsx", stray_xlsx)):
        for column in (3, 60, 16_000):
            path.write_bytes(stray(1_000_000, column))
            seconds, megabytes, refused = fresh.submit(_read_workbook, path).result()
            yield Row(
                f"A stray cell in row 1,000,000 and column {column:,} of an .{kind} file",
                f"{'refused' if refused else 'read'} in {seconds:.1f} s, {megabytes:.0f} MB",
                "2 s, 500 MB",
                seconds <= 2 and megabytes <= 500,
            )
    ends = np.random.default_rng(0).integers(3000, size=(30_000, 2))
    frame = "user " + pd.DataFrame(ends, columns=["from", "to"]).astype(str)
    frame.to_excel(path.with_suffix(".xlsx"), index=False)
    seconds, _, refused = fresh.submit(_read, path.with_suffix(".xlsx")).result()
    yield Row("Read an .xlsx file of 30,000 rows", f"{seconds:.1f} s", "read", not refused)


def run(options: Options) -> Iterator[Row]:
    n = 2_000 if options.quick else 100_000
    fresh = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with TemporaryDirectory() as folder, fresh:
        path = Path(folder) / "network"
        for names, prefix in (("numbers", ""), ("text", "user")):
            _write_csv(path, n, 10 * n, prefix)
            ours, theirs = _beside_pandas(path)
            yield Row(
                f"Read a clean CSV of {10 * n:,} edges into arrays, names as {names}",
                f"{ours:.2f} s, {ours / theirs:.2f} times pandas",
                "1.5 times",
                None if options.quick else bool(ours <= 1.5 * theirs),
            )
        if options.quick:
            return
        yield from _workbooks(path, fresh)
        for format in FORMATS:
            fresh.submit(_write, path, format, n, 10 * n).result()
            seconds, megabytes, refused = fresh.submit(_read, path).result()
            yield Row(
                f"Read {n:,} nodes and {10 * n:,} edges: {format}",
                f"{seconds:.1f} s, {megabytes:.0f} MB",
                "15 s, 1 GB",
                not refused and seconds <= 15 and megabytes <= 1000,
            )
        yield from _at_the_limits(path, fresh)


def _at_the_limits(path: Path, fresh: ProcessPoolExecutor) -> Iterator[Row]:
    nodes, edges = limits.MAX_NODES, limits.MAX_EDGES
    fresh.submit(_write_csv, path, nodes, edges).result()
    seconds, megabytes, refused = fresh.submit(_read, path).result()
    case = f"Read {nodes:,} nodes and {edges:,} edges: CSV"
    yield Row(case, f"{seconds:.1f} s, {megabytes:.0f} MB", "read", not refused)
    writers: dict[str, Callable[[], object]] = {
        "one edge too many": partial(_write_csv, path, nodes, edges + 1),
        "2 million nodes, named by text": partial(_write_csv, path, 2 * nodes, edges // 2, "n"),
        "one node too many, in the last of 10 million rows": partial(
            _write_csv, path, nodes + 1, edges // 2, grown=True
        ),
        "the same, named by text": partial(_write_csv, path, nodes + 1, edges // 2, "n", True),
        "a gzip of 10 GB": partial(path.write_bytes, gzip.compress(bytes(10**7)) * 1000),
    }
    for case, write in writers.items():
        fresh.submit(write).result()
        seconds, _, refused = fresh.submit(_read, path).result()
        yield Row(f"Refuse {case}", f"{seconds:.1f} s", "2 s", refused and seconds <= 2)
