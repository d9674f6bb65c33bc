"""The graph with its results, for Gephi, Cytoscape and networkx. Both formats are streamed."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import repeat
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

from tempclust_core.arguments.graph import GraphLike, as_edges
from tempclust_core.arguments.times import TimesLike, as_times
from tempclust_core.arrays import Node
from tempclust_core.errors import InputError
from tempclust_core.estimators.checks.against_truth import verdict_of
from tempclust_core.graphs import EdgeList
from tempclust_core.io.exports.table_exports import Attributes, with_attributes
from tempclust_core.io.formats.attributes import TRUE_TIME
from tempclust_core.io.formats.markup import CREATOR
from tempclust_core.io.raw.output import Target, opened
from tempclust_core.ordering import PartialOrder, node_table
from tempclust_core.ordering.table import with_verdict
from tempclust_core.results.estimate import Estimate

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_TYPES = {"i": "long", "f": "double"}


@dataclass(frozen=True)
class _Results:
    """All text is escaped for XML."""

    ids: dict[Node, str]
    types: dict[str, str]
    values: dict[Node, dict[str, str]]
    edges: EdgeList
    verdict: str

    @property
    def direction(self) -> str:
        return "directed" if self.edges.directed else "undirected"

    def each_edge(self) -> Iterator[tuple[Node, Node, float | None]]:
        edges, name = self.edges, self.edges.nodes.__getitem__
        weights = repeat(None) if edges.weight is None else map(float, edges.weight)
        return zip(map(name, edges.source), map(name, edges.target), weights, strict=False)


def write_graphml(
    graph: GraphLike,
    estimate: Estimate,
    order: PartialOrder,
    target: Target,
    true_times: TimesLike | None = None,
    *,
    attributes: Attributes | None = None,
) -> None:
    """GraphML with the node table's columns, then ``attributes``, on the nodes."""
    _write(_graphml(_results(graph, estimate, order, true_times, attributes)), target)


def write_gexf(
    graph: GraphLike,
    estimate: Estimate,
    order: PartialOrder,
    target: Target,
    true_times: TimesLike | None = None,
    *,
    attributes: Attributes | None = None,
    labels: Mapping[Node, Any] | None = None,
) -> None:
    """GEXF in which nodes appear by rank, the seed at once, and an edge with its later end."""
    seeds = int(estimate.known.seed.sum())
    start = {node: max(rank, seeds) for rank, node in enumerate(estimate.ranking, 1)}
    results = _results(graph, estimate, order, true_times, attributes)
    _write(_gexf(results, start, labels or {}), target)


def _graphml(results: _Results) -> Iterator[str]:
    ids = results.ids
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    yield '<key id="about" for="graph" attr.name="verdict" attr.type="string"/>'
    yield '<key id="creator" for="graph" attr.name="creator" attr.type="string"/>'
    if results.edges.weight is not None:
        yield '<key id="weight" for="edge" attr.name="weight" attr.type="double"/>'
    keys = {name: f"n{i}" for i, name in enumerate(results.types)}
    for name, kind in results.types.items():
        yield f'<key id="{keys[name]}" for="node" attr.name="{name}" attr.type="{kind}"/>'
    yield f'<graph edgedefault="{results.direction}">'
    yield f'<data key="creator">{CREATOR}</data><data key="about">{results.verdict}</data>'
    for node, values in results.values.items():
        data = "".join(f'<data key="{keys[name]}">{value}</data>' for name, value in values.items())
        yield f'<node id="{ids[node]}">{data}</node>'
    for u, v, weight in results.each_edge():
        data = "" if weight is None else f'<data key="weight">{weight}</data>'
        yield f'<edge source="{ids[u]}" target="{ids[v]}">{data}</edge>'
    yield "</graph></graphml>"


def _gexf(
    results: _Results, start: Mapping[Node, int], labels: Mapping[Node, Any]
) -> Iterator[str]:
    ids, end = results.ids, len(start) + 1
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">'
    yield f"<meta><creator>{CREATOR}</creator><description>{results.verdict}</description></meta>"
    yield f'<graph mode="dynamic" defaultedgetype="{results.direction}" timeformat="double">'
    yield '<attributes class="node" mode="static">'
    for name, kind in results.types.items():
        yield f'<attribute id="{name}" title="{name}" type="{kind}"/>'
    yield "</attributes><nodes>"
    for node, values in results.values.items():
        data = "".join(f'<attvalue for="{key}" value="{value}"/>' for key, value in values.items())
        label = _escaped(labels[node]) if node in labels else ids[node]
        yield (
            f'<node id="{ids[node]}" label="{label}" start="{start[node]}" end="{end}">'
            f"<attvalues>{data}</attvalues></node>"
        )
    yield "</nodes><edges>"
    for i, (u, v, weight) in enumerate(results.each_edge()):
        span = f'start="{max(start[u], start[v])}" end="{end}"'
        strength = "" if weight is None else f' weight="{weight}"'
        yield f'<edge id="{i}" source="{ids[u]}" target="{ids[v]}" {span}{strength}/>'
    yield "</edges></graph></gexf>"


def _results(
    graph: GraphLike,
    estimate: Estimate,
    order: PartialOrder,
    true_times: TimesLike | None,
    attributes: Attributes | None,
) -> _Results:
    truth = (
        as_times(true_times, estimate.nodes) if true_times is not None and len(true_times) else None
    )
    edges, verdict = _merged(as_edges(graph)), verdict_of(estimate, truth)
    if set(edges.nodes) != set(estimate.nodes):
        raise InputError("The estimate is of another graph. Estimate again, then export.")
    table = with_attributes(with_verdict(node_table(estimate, order), verdict), attributes or {})
    if truth:
        table[TRUE_TIME] = [truth.get(node, float("nan")) for node in estimate.ranking]
    table = table.drop(columns="node")
    types = {_escaped(name): _TYPES.get(table[name].dtype.kind, "string") for name in table}
    values = {
        node: {
            name: _escaped(value)
            for name, value in zip(types, row, strict=True)
            if pd.isna(value) is not True
        }
        for node, row in zip(estimate.ranking, table.itertuples(index=False), strict=True)
    }
    about = _escaped(f"{verdict.level}: {verdict}")
    return _Results(_distinct_ids(estimate.ranking), types, values, edges, about)


def _merged(edges: EdgeList) -> EdgeList:
    """Each edge once. Its weight sums those of its repeats, or counts them."""
    ends = np.array([edges.source, edges.target], np.int64)
    low, high = ends if edges.directed else np.sort(ends, axis=0)
    _, first, edge = np.unique(low * len(edges.nodes) + high, True, True)
    weighted = edges.weight is not None or len(first) < len(edge)
    weight = np.bincount(edge, edges.weight).astype(float) if weighted else None
    return EdgeList(edges.nodes, ends[0, first], ends[1, first], edges.directed, weight)


def _distinct_ids(nodes: list[Node]) -> dict[Node, str]:
    """Names as ids. Two nodes may be spelled alike, as 1 and "1" are."""
    owners: dict[str, Node] = {}
    for place, node in enumerate(nodes, 1):
        name = _escaped(node)
        while name in owners:
            name += f" ({place})"
        owners[name] = node
    return {node: name for name, node in owners.items()}


def _escaped(value: Any) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", str(value)), _ESCAPES)


def _write(lines: Iterable[str], target: Target) -> None:
    with opened(target) as file:
        file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n')
        file.writelines(f"{line}\n".encode() for line in lines)
