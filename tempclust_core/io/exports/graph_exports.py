"""The graph with its results, for Gephi, Cytoscape and networkx. Both formats are streamed."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any
from xml.sax.saxutils import escape

import networkx as nx
import pandas as pd

from tempclust_core.arrays import Node
from tempclust_core.errors import InputError
from tempclust_core.io.formats.attributes import TRUE_TIME
from tempclust_core.io.formats.markup import CREATOR
from tempclust_core.io.raw.output import Target, opened
from tempclust_core.ordering import PartialOrder, node_table
from tempclust_core.results.estimate import Estimate

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_TYPES = {"i": "long", "f": "double"}


@dataclass(frozen=True)
class _Results:
    ids: dict[Node, str]
    """Escaped for XML, as are the values."""
    types: dict[str, str]
    values: dict[Node, dict[str, str]]


def write_graphml(
    graph: nx.Graph,
    estimate: Estimate,
    order: PartialOrder,
    target: Target,
    true_times: Mapping[Node, float] | None = None,
) -> None:
    """GraphML with the node table's columns as attributes of the nodes."""
    _write(_graphml(graph, _results(graph, estimate, order, true_times)), target)


def write_gexf(
    graph: nx.Graph,
    estimate: Estimate,
    order: PartialOrder,
    target: Target,
    true_times: Mapping[Node, float] | None = None,
) -> None:
    """GEXF in which nodes appear by rank, the seed at once, and an edge with its later end."""
    seeds = int(estimate.known.seed.sum())
    start = {node: max(rank, seeds) for rank, node in enumerate(estimate.ranking, 1)}
    _write(_gexf(graph, _results(graph, estimate, order, true_times), start), target)


def _graphml(graph: nx.Graph, results: _Results) -> Iterator[str]:
    ids = results.ids
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for name, kind in results.types.items():
        yield f'<key id="{name}" for="node" attr.name="{name}" attr.type="{kind}"/>'
    yield '<graph edgedefault="undirected">'
    for node, values in results.values.items():
        data = "".join(f'<data key="{name}">{value}</data>' for name, value in values.items())
        yield f'<node id="{ids[node]}">{data}</node>'
    for u, v in graph.edges():
        yield f'<edge source="{ids[u]}" target="{ids[v]}"/>'
    yield "</graph></graphml>"


def _gexf(graph: nx.Graph, results: _Results, start: Mapping[Node, int]) -> Iterator[str]:
    ids, end = results.ids, len(start) + 1
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">'
    yield f"<meta><creator>{CREATOR}</creator></meta>"
    yield '<graph mode="dynamic" defaultedgetype="undirected" timeformat="double">'
    yield '<attributes class="node" mode="static">'
    for name, kind in results.types.items():
        yield f'<attribute id="{name}" title="{name}" type="{kind}"/>'
    yield "</attributes><nodes>"
    for node, values in results.values.items():
        data = "".join(f'<attvalue for="{key}" value="{value}"/>' for key, value in values.items())
        yield (
            f'<node id="{ids[node]}" label="{ids[node]}" start="{start[node]}" end="{end}">'
            f"<attvalues>{data}</attvalues></node>"
        )
    yield "</nodes><edges>"
    for i, (u, v) in enumerate(graph.edges()):
        span = f'start="{max(start[u], start[v])}" end="{end}"'
        yield f'<edge id="{i}" source="{ids[u]}" target="{ids[v]}" {span}/>'
    yield "</edges></graph></gexf>"


def _results(
    graph: nx.Graph,
    estimate: Estimate,
    order: PartialOrder,
    true_times: Mapping[Node, float] | None,
) -> _Results:
    if set(graph) != set(estimate.nodes):
        raise InputError("The estimate is of another graph. Estimate again, then export.")
    table = node_table(estimate, order).drop(columns="node")
    if true_times:
        table[TRUE_TIME] = [true_times.get(node, float("nan")) for node in estimate.ranking]
    types = {name: _TYPES.get(table[name].dtype.kind, "string") for name in table}
    values = {
        node: {
            name: _escaped(value)
            for name, value in zip(types, row, strict=True)
            if pd.isna(value) is not True
        }
        for node, row in zip(estimate.ranking, table.itertuples(index=False), strict=True)
    }
    return _Results(_distinct_ids(estimate.ranking), types, values)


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
