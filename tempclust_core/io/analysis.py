"""A whole analysis in one file: a zip archive of one JSON document and raw arrays.

Nothing in a file is run. Kernels trust their indices, so each one that is read is checked here.
"""

import json
import math
import re
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from tempclust_core.arrays import Floats, Ints, Node
from tempclust_core.errors import InputError
from tempclust_core.io import limits
from tempclust_core.io.analysis_schema import (
    SCHEMAS,
    Schema,
    decode,
    decode_plain,
    encode,
    encode_plain,
    require,
    with_extensions,
)
from tempclust_core.io.formats.node_link import check_json_size
from tempclust_core.io.raw.output import Target, opened
from tempclust_core.io.raw.unpack import (
    ANALYSIS_DOCUMENT,
    DAMAGE,
    GuardedBytes,
    Source,
    load,
    read_member,
)
from tempclust_core.known import Known
from tempclust_core.models import MODELS
from tempclust_core.results.chances import Chances, LatentChances, MatrixChances, OrderChances
from tempclust_core.results.estimate import Estimate
from tempclust_core.timescale import Times, TimeScale

ANALYSIS_SUFFIX = ".tempclust"
FORMAT_VERSION = max(SCHEMAS)
MAX_ANALYSIS_BYTES = 1_000_000_000

_FORMAT = "tempclust analysis"


@dataclass(frozen=True, eq=False)
class Analysis:
    """A graph, what is known of it, and its estimate: all that is needed to go on working.

    Parameters
    ----------
    graph : networkx.Graph
        Of its attributes, only the edges' ``weight`` is saved. It may be directed.
    true_times : dict
        The true time of each node that has one. They serve only for scoring.
    seed_nodes, known_pairs, known_times
        The facts that ``infer_order`` was given.
    settings : dict
        Any JSON values. The app keeps its own settings here.
    estimate : Estimate, optional
        The result of ``infer_order`` on this graph.
    node_attributes : dict
        The columns of a node table by name, each a dict by node.

    Examples
    --------
    >>> Analysis(nx.path_graph(3), known_pairs=[(0, 2)]).known_pairs
    [(0, 2)]
    """

    graph: nx.Graph
    true_times: dict[Node, float] = field(default_factory=dict)
    seed_nodes: list[Node] | None = None
    known_pairs: list[tuple[Node, Node]] = field(default_factory=list)
    known_times: dict[Node, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    estimate: Estimate | None = None
    node_attributes: dict[str, dict[Node, Any]] = field(default_factory=dict)


def save_analysis(analysis: Analysis, target: Target) -> None:
    """Write an analysis as one file, which ``open_analysis`` and the app read.

    A growth model of your own is code, and is left out: its estimate is saved without it.

    Parameters
    ----------
    analysis : Analysis
        Its nodes may be named by text, numbers, dates or tuples of them.
    target : path or binary file
        An earlier file of that name is replaced only once the new one is whole. The usual
        suffix is ``.tempclust``.

    Raises
    ------
    InputError
        If a value cannot be saved, or the whole would take over 1 GB.

    Examples
    --------
    >>> from io import BytesIO
    >>> import tempclust_core as tc
    >>> graph, dates = nx.path_graph("abc"), {"a": 1900, "b": 1910, "c": 1920}
    >>> estimate = tc.infer_order(graph, known_times=dates)
    >>> save_analysis(Analysis(graph, known_times=dates, estimate=estimate), file := BytesIO())
    >>> open_analysis(file.getvalue()).estimate.ranking
    ['a', 'b', 'c']
    """
    writer = _Writer(list(analysis.graph))
    document = json.dumps(writer.document(analysis), default=encode_plain).encode()
    if len(document) + sum(array.nbytes for array in writer.arrays) > MAX_ANALYSIS_BYTES:
        raise InputError(
            f"An analysis is saved up to {MAX_ANALYSIS_BYTES:,} bytes, and this one is larger. "
            "Export the node table, or estimate with the gibbs or learned method."
        )
    with (
        opened(target) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.writestr(ANALYSIS_DOCUMENT, document)
        for i, array in enumerate(writer.arrays):
            archive.writestr(f"arrays/{i}", array.reshape(-1).view(np.uint8).data)


def open_analysis(source: Source, *, max_bytes: int | None = None) -> Analysis:
    """Read what ``save_analysis`` wrote, in this release or an earlier one. Nothing in it is run.

    Parameters
    ----------
    source : path or bytes
        The saved analysis.
    max_bytes : int, optional
        Refuse a file that unpacks to more, or needs many times as much memory.

    Returns
    -------
    Analysis
        As it was saved.

    Raises
    ------
    InputError
        If the file is damaged, too large, or from a later tempclust.

    Examples
    --------
    >>> from io import BytesIO
    >>> save_analysis(Analysis(nx.path_graph(3), known_times={0: "1920s"}), file := BytesIO())
    >>> open_analysis(file.getvalue()).known_times
    {0: '1920s'}
    """
    data = load(source, MAX_ANALYSIS_BYTES)
    try:
        with zipfile.ZipFile(GuardedBytes(data)) as archive:
            return _Reader(archive, max_bytes).analysis()
    except InputError:
        raise
    except (*DAMAGE, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            "The file is not a saved analysis, or it is damaged. "
            f"Choose a {ANALYSIS_SUFFIX} file as it was saved, or save it again."
        ) from error


class _Writer:
    """Nodes are listed once, and referred to by their place in that list."""

    def __init__(self, nodes: list[Node]) -> None:
        self.index = {node: i for i, node in enumerate(nodes)}
        self.arrays: list[np.ndarray] = []

    def document(self, analysis: Analysis) -> dict[str, Any]:
        seed = analysis.seed_nodes
        return {
            "format": _FORMAT,
            "version": FORMAT_VERSION,
            "nodes": list(map(encode_plain, self.index)),
            "edges": self._pairs(analysis.graph.edges()),
            "directed": analysis.graph.is_directed(),
            "weights": self._weights(analysis.graph),
            "node_attributes": {
                name: self._values(column) for name, column in analysis.node_attributes.items()
            },
            "true_times": self._times(analysis.true_times),
            "seed_nodes": None if seed is None else self._store(self._places(seed)),
            "known_pairs": self._pairs(analysis.known_pairs),
            "known_times": self._times(analysis.known_times),
            "settings": analysis.settings,
            "estimate": self._estimate(analysis.estimate),
        }

    def _store(self, array: np.ndarray) -> dict[str, Any]:
        self.arrays.append(np.ascontiguousarray(array, array.dtype.newbyteorder("<")))
        return {
            "array": len(self.arrays) - 1,
            "dtype": self.arrays[-1].dtype.str,
            "shape": array.shape,
        }

    def _places(self, nodes: Iterable[Node]) -> Ints:
        try:
            return np.fromiter(map(self.index.__getitem__, nodes), np.int32)
        except KeyError as error:
            raise InputError(
                f"The analysis mentions {error.args[0]!r}, which is not a node of its graph. "
                "Leave it out, or save the graph that it belongs to."
            ) from None

    def _pairs(self, pairs: Iterable[tuple[Node, Node]]) -> dict[str, Any]:
        return self._store(self._places(chain.from_iterable(pairs)).reshape(-1, 2))

    def _weights(self, graph: nx.Graph) -> dict[str, Any] | None:
        """NaN for an edge without a number as its ``weight``."""
        given = (weight for *_, weight in graph.edges(data="weight"))
        weights = np.fromiter((w if isinstance(w, Real) else np.nan for w in given), float)
        return None if np.isnan(weights).all() else self._store(weights)

    def _values(self, by_node: Mapping[Node, Any]) -> dict[str, Any]:
        values = list(map(encode_plain, by_node.values()))
        return {"nodes": self._store(self._places(by_node)), "values": values}

    def _times(self, times: Mapping[Node, Any] | None) -> dict[str, Any]:
        scale = times.scale if isinstance(times, Times) else None
        return self._values(times or {}) | {
            "scale": encode(scale, SCHEMAS[FORMAT_VERSION], self._store)
        }

    def _estimate(self, estimate: Estimate | None) -> Any:
        if estimate is None:
            return None
        if len(estimate.nodes) != len(self.index):
            raise InputError("The estimate is of another graph. Estimate again, then save.")
        model = estimate.model if type(estimate.model) in MODELS.values() else None
        places = self._places(estimate.nodes).tolist()
        schema = with_extensions(SCHEMAS[FORMAT_VERSION])
        return encode(replace(estimate, nodes=places, model=model), schema, self._store)


class _Reader:
    def __init__(self, archive: zipfile.ZipFile, max_bytes: int | None) -> None:
        self.archive, self.max_bytes = archive, max_bytes
        self.room = min(max_bytes or MAX_ANALYSIS_BYTES, MAX_ANALYSIS_BYTES)
        self.array_bytes = self.references = 0
        self.nodes: list[Node] = []
        self.schema: Schema = {}

    def analysis(self) -> Analysis:
        document = self._document()
        limits.check_limit(len(document["nodes"]), limits.MAX_NODES, "nodes")
        self.nodes = list(map(decode_plain, document["nodes"]))
        self.schema = with_extensions(SCHEMAS[document["version"]])
        require(isinstance(document["settings"], dict))
        graph, columns = self._graph(document), document.get("node_attributes", {})
        true_times, seed = self._times(document["true_times"]), document["seed_nodes"]
        return Analysis(
            graph,
            true_times,
            None if seed is None else self._named(self._fetch(seed)),
            self._pairs(document["known_pairs"]),
            self._times(document["known_times"]),
            document["settings"],
            self._estimate(document["estimate"]),
            {name: self._values(column) for name, column in columns.items()},
        )

    def _graph(self, document: dict[str, Any]) -> nx.Graph:
        graph = nx.DiGraph() if document.get("directed") else nx.Graph()
        graph.add_nodes_from(self.nodes)
        require(len(graph) == len(self.nodes))
        edges = self._pairs(document["edges"])
        graph.add_edges_from(edges)
        if document.get("weights"):
            weights = self._fetch(document["weights"]).astype(float).reshape(-1).tolist()
            for (u, v), weight in zip(edges, weights, strict=True):
                if not math.isnan(weight):
                    graph[u][v]["weight"] = graph[u][v].get("weight", 0) + weight
        return graph

    def _document(self) -> dict[str, Any]:
        data = read_member(self.archive, ANALYSIS_DOCUMENT, self.room)
        check_json_size(data, self.max_bytes)
        document = json.loads(data.decode())
        require(document["format"] == _FORMAT and document["version"] >= 1)
        if document["version"] > FORMAT_VERSION:
            raise InputError(
                f"This analysis has format version {document['version']}, and this tempclust "
                f"reads up to version {FORMAT_VERSION}. Upgrade tempclust to open it."
            )
        return document

    def _fetch(self, entry: dict[str, Any]) -> np.ndarray:
        require(re.fullmatch(r"\|[biu]1|<[iu][248]|<f[248]", entry["dtype"]))
        require(all(isinstance(size, int) and size >= 0 for size in entry["shape"]))
        dtype, name = np.dtype(entry["dtype"]), f"arrays/{entry['array']}"
        size = math.prod(entry["shape"]) * dtype.itemsize
        self.array_bytes += size
        limits.check_limit(self.array_bytes, self.room, "bytes of arrays")
        require(self.archive.getinfo(name).file_size == size)
        flat = np.frombuffer(read_member(self.archive, name, size), dtype)
        return flat.reshape(entry["shape"]).astype(dtype.newbyteorder("="))

    def _named(self, places: Ints) -> list[Node]:
        limits.check_limit(places.size, 2 * limits.MAX_RECORDS, "references to nodes")
        self.references += places.size
        limits.check_memory(100 * self.references, self.max_bytes)
        check_array(places, (places.size,), 0, len(self.nodes) - 1)
        return list(map(self.nodes.__getitem__, places.tolist()))

    def _pairs(self, entry: dict[str, Any]) -> list[tuple[Node, Node]]:
        first, second = self._fetch(entry).T
        return list(zip(self._named(first), self._named(second), strict=True))

    def _values(self, entry: dict[str, Any]) -> dict[Node, Any]:
        values = map(decode_plain, entry["values"])
        return dict(zip(self._named(self._fetch(entry["nodes"])), values, strict=True))

    def _times(self, entry: dict[str, Any]) -> dict[Node, Any]:
        times = self._values(entry)
        plain = [time for time in times.values() if not isinstance(time, pd.Interval | str)]
        require(None not in sorted(plain))  # They can be compared.
        if not entry.get("scale"):
            return times
        scale = decode(entry["scale"], TimeScale, self.schema, self._fetch)
        check_scale(scale, np.array(list(times.values()), float))
        return Times(times, scale)

    def _estimate(self, entry: Any) -> Estimate | None:
        if entry is None:
            return None
        estimate = decode(entry, Estimate, self.schema, self._fetch)
        require(sorted(estimate.nodes) == list(range(len(self.nodes))))
        estimate = replace(estimate, nodes=self._named(np.array(estimate.nodes)))
        check_estimate(estimate)
        return estimate


_ROUNDING = 1e-4


def check_estimate(estimate: Estimate) -> None:
    """Raises ValueError unless all its arrays fit each other."""
    n = len(estimate.nodes)
    _check_known(estimate.known, n)
    _check_chances(estimate.chances, n)
    check_array(estimate.order, (n,), 0, n - 1)
    require(len(set(estimate.order.tolist())) == n)
    check_array(estimate.mean_rank, (n,), -1, n)
    check_array(estimate.rank_range, (n, 2), 0, n)
    require(len(estimate.predicted_range) in (0, 2))
    named = (*estimate.diagnosis.disputed, *(dispute.node for dispute in estimate.disputes))
    ends = estimate.axis.ends if estimate.axis else ()
    require(all(0 <= node < n for node in chain(named, *ends)))
    require(estimate.axis is None or (len(ends) == 2 and all(ends)))
    require(all(estimate.known.level[each.node] >= 0 for each in estimate.disputes))
    for moment in estimate.moments:
        size = len(moment.nodes)
        check_array(moment.nodes, (size,), 0, n - 1)
        require(moment.p_uv.shape == (size, size))
        require(moment.error is None or moment.error.shape == (size, size))
        require(moment.by_chain is None or moment.by_chain.shape[1:] == (size, size))
    if estimate.sides is not None:
        check_array(estimate.sides, (n,), 0, 1)
    if estimate.dates is not None:
        require(estimate.dates.shape == (n, 3))
        date, low, high = estimate.dates.T
        require((np.isfinite(date) & (low <= date) & (date <= high)).all())
    if estimate.parent is not None:
        check_array(estimate.parent, (n,), -1, n - 1)
    for chances in (estimate.first_arrival, estimate.first_chances, estimate.parent_chance):
        if chances is not None:
            check_array(np.nan_to_num(chances), (n,), -_ROUNDING, 1 + _ROUNDING)


def check_array(array: Floats | Ints, shape: tuple[int, ...], low: float, high: float) -> None:
    require(array.shape == shape and array.dtype != np.float16)  # No kernel takes half floats.
    require(not array.size or low <= array.min().item() <= array.max().item() <= high)


def check_scale(scale: TimeScale, times: Floats) -> None:
    require(scale.sign in (1, -1) and abs(scale.decimals) < 400 and np.isfinite(times).all())
    scale.spell(times[:1])


def _check_known(known: Known, n: int) -> None:
    require(known.times.shape in ((0,), (known.level.max(initial=-1) + 1,)))
    check_scale(known.scale, known.times)
    require(known.seed.shape == (n,))
    check_array(known.pairs, (len(known.pairs), 2), 0, n - 1)
    check_array(known.level, (n,), -1, n - 1)
    if known.bounds is not None:
        dated = known.level >= 0
        require(known.bounds.shape == (n, 2))
        (low, high), middle = known.bounds[dated].T, known.times[known.level[dated]]
        require(((low <= middle) & (middle <= high)).all())
    parts, _ = connected_components(known.dag, connection="strong")
    require(parts == known.dag.shape[0] and not known.dag.diagonal().any())


def _check_chances(chances: Chances, n: int) -> None:
    if isinstance(chances, MatrixChances):
        check_array(chances.matrix, (n, n), -_ROUNDING, 1 + _ROUNDING)
    elif isinstance(chances, OrderChances):
        check_array(chances.ranks, (n, max(chances.ranks.shape[1], 1)), 0, n)
    elif isinstance(chances, LatentChances):
        _check_latent(chances, n)
    some = np.unique(np.linspace(0, n - 1, min(n, 20)).astype(np.int64))
    check_array(chances.block(some, some), (len(some), len(some)), -_ROUNDING, 1 + _ROUNDING)


def _check_latent(chances: LatentChances, n: int) -> None:
    size, arcs, largest = len(chances.indptr) - 1, len(chances.indices), 1e100
    check_array(chances.mean, (n,), -largest, largest)
    check_array(chances.variance, (n,), 0, largest)
    check_array(chances.place, (n,), 0, size - 1)
    check_array(chances.indices, (arcs,), 0, size - 1)
    check_array(chances.indptr, (size + 1,), 0, arcs)
    tails = np.repeat(np.arange(size), np.diff(chances.indptr))
    require(len(tails) == arcs and (tails < chances.indices).all())
