"""Results as files for other programs: CSV that a spreadsheet opens safely, GraphML and GEXF."""

import codecs
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, count
from typing import Any, TypeAlias
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

from tempclust_core.arguments.graph import GraphLike, as_edges
from tempclust_core.arguments.times import TimesLike, as_times
from tempclust_core.arrays import Node
from tempclust_core.errors import InputError
from tempclust_core.estimators.calibration import verdict_of
from tempclust_core.graphs import EdgeList
from tempclust_core.io.formats.attributes import CREATOR, TRUE_TIME
from tempclust_core.io.raw.output import Target, opened
from tempclust_core.io.raw.text import guard_formula
from tempclust_core.known import is_given
from tempclust_core.ordering import PartialOrder, node_table
from tempclust_core.ordering.scores import align
from tempclust_core.ordering.table import with_verdict
from tempclust_core.results.estimate import Estimate
from tempclust_core.results.trust import Verdict, judge
from tempclust_core.timescale.scale import Span, Times, bounds_of

Attributes: TypeAlias = Mapping[str, Mapping[Node, Any]]
"""The columns of a node table, each by node."""

MAX_P_UV_NODES = 5_000
_ROWS_AT_ONCE = 128
_NEEDS_QUOTES = re.compile(r'[,;|"\t\r\n]|^[#%/\s]|\s$')
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_XML_TYPES = {"integer": "long", "floating": "double", "mixed-integer-float": "double"}
_RANKS = {"rank", "rank_low", "rank_high"}
_RESULTS = _RANKS | {"mean_rank", "cluster", "cluster_name", "component", "next_clusters", "status"}
_RESULTS |= {"parent", "parent_chance", "first_arrival_chance", "verdict", "warning"}
_DATES = {"date", "date_low", "date_high"}


def write_table(frame: pd.DataFrame, target: Target) -> None:
    """Write any table as CSV. Text that a spreadsheet would run gets a leading apostrophe.

    Parameters
    ----------
    frame : pandas.DataFrame
        Its index is not written.
    target : path or binary file
        A file at the path is replaced only once the new one is whole.

    Examples
    --------
    >>> from io import BytesIO
    >>> write_table(pd.DataFrame({"node": ["=A1", "Bo, Jr."]}), file := BytesIO())
    >>> file.getvalue().decode().splitlines()
    ['node', "'=A1", '"Bo, Jr."']
    """
    columns = [[_cell(name), *_cells(column)] for name, column in frame.items()]
    with opened(target) as file:
        file.write(_opening("\n".join(map(",".join, zip(*columns, strict=True))) + "\n"))


def write_node_table(estimate: Estimate, order: PartialOrder, target: Target) -> None:
    """Write a CSV file with a row for each node, oldest first: its cluster, rank and date.

    Parameters
    ----------
    estimate : Estimate
        As ``infer_order`` returns it.
    order : PartialOrder
        The clusters, as ``cluster_order`` returns them.
    target : path or binary file
        A file at the path is replaced only once the new one is whole.

    Examples
    --------
    >>> import io, networkx as nx, tempclust_core as tc
    >>> estimate = tc.infer_order(nx.path_graph("abc"), tc.PreferentialAttachment(1), ["a", "b"])
    >>> write_node_table(estimate, tc.cluster_order(estimate), file := io.BytesIO())
    >>> file.getvalue().split(b",")[:4]
    [b'node', b'cluster', b'component', b'rank']
    """
    write_table(node_table(estimate, order), target)


def write_p_uv(estimate: Estimate, target: Target, *, verdict: Verdict | None = None) -> None:
    """Write as CSV the chance that each row's node came before each column's, oldest first.

    Parameters
    ----------
    estimate : Estimate
        Of up to ``MAX_P_UV_NODES`` nodes.
    target : path or binary file
        As for ``write_table``.
    verdict : Verdict, optional
        The corner cell names it if it is doubtful. By default it is the estimate's own.

    Examples
    --------
    >>> import io, networkx as nx, tempclust_core as tc
    >>> estimate = tc.infer_order(nx.path_graph("abc"), tc.PreferentialAttachment(1), ["a", "b"])
    >>> write_p_uv(estimate, file := io.BytesIO())
    >>> file.getvalue().splitlines()[-1]
    b'c,0,0,0'
    """
    verdict = verdict or judge(estimate)
    corner = f"node ({verdict.level})" if verdict.doubtful else "node"
    order = estimate.order
    if len(order) > MAX_P_UV_NODES:
        raise InputError(
            f"p_uv is exported for up to {MAX_P_UV_NODES:,} nodes, and this graph has "
            f"{len(order):,}. Export the node table, or save the analysis, which keeps all of p_uv."
        )
    names = [_cell(str(node)) for node in estimate.ranking]
    numbers = ",%.9g" * len(order) + "\n"
    with opened(target) as file:
        file.write(_opening(",".join([corner, *names]) + "\n"))
        for start in range(0, len(order), _ROWS_AT_ONCE):
            block = estimate.chances.block(order[start : start + _ROWS_AT_ONCE], order)
            for name, row in zip(names[start:], block.tolist(), strict=False):
                file.write((name + numbers % tuple(row)).encode(errors="replace"))


def write_pairs(estimate: Estimate, order: PartialOrder, target: Target, verdict: Verdict) -> None:
    """Each ordered pair of non-seed nodes, with its p_uv and whether the user gave it."""
    free = align(order, estimate).argsort()[order.free]
    names = [_cell(str(estimate.nodes[i])) for i in free]
    with opened(target) as file:
        file.write(b"" if "".join(names).isascii() else codecs.BOM_UTF8)
        file.write(b"older,younger,chance,given,verdict\n")
        for start in range(0, len(free), _ROWS_AT_ONCE):
            i, j = np.nonzero(order.relation.rows(start, start + _ROWS_AT_ONCE))
            u, v = free[start + i], free[j]
            columns = (start + i, j, estimate.chances.pairs(u, v), is_given(estimate.known, u, v))
            lines = [
                f"{names[a]},{names[b]},{chance:.6g},{'yes' if given else 'no'},{verdict.level}\n"
                for a, b, chance, given in zip(*(each.tolist() for each in columns), strict=True)
            ]
            file.write("".join(lines).encode(errors="replace"))


def with_attributes(table: pd.DataFrame, attributes: Attributes) -> pd.DataFrame:
    """A node table with the user's own columns after it, each as numbers or else as text.

    Where they come from an earlier export, its results are left out.
    """
    earlier: set[str] = set()
    if attributes.keys() >= _RANKS:
        has_dates = not {"date_low", "date_high", "date_given"}.isdisjoint(attributes)
        earlier = _RESULTS | _DATES if has_dates else _RESULTS
    table = table.drop(columns=list({"side"} & attributes.keys()), errors="ignore")
    taken = {*table, "verdict", "warning", *([] if earlier else [TRUE_TIME])}
    for name, values in attributes.items():
        if name in earlier:
            continue
        column = _numbers_or_text(pd.Series(map(values.get, table["node"]), table.index, object))
        if name in taken:
            base = name.removesuffix("_given") + "_given"
            pairs = zip(_cells(column), _cells(table.get(base, column)), strict=True)
            if base in table and all(own in ("", cell) for own, cell in pairs):
                continue
            names = chain([base], (f"{base}_{i}" for i in count(2)))
            name = next(each for each in names if each not in table and each not in attributes)
        table[name] = column
    return table


def _numbers_or_text(column: pd.Series) -> pd.Series:
    column = column.where(column.notna(), None)
    if _xml_type(column) != "string":
        return column
    return pd.Series([None if each is None else str(each) for each in column], column.index, object)


def _xml_type(column: pd.Series) -> str:
    kind = _XML_TYPES.get(pd.api.types.infer_dtype(given := column.dropna()), "string")
    return "string" if kind == "long" and any(abs(each) >= 2**63 for each in given) else kind


def _cells(column: pd.Series) -> list[str]:
    """Each distinct value is spelled once."""
    try:
        codes, values = pd.factorize(column)
    except TypeError:
        return list(map(_cell, column))
    spelled = list(map(str if values.dtype.kind in "iuf" else _cell, values.tolist()))
    return list(np.array([*spelled, ""], object)[codes])


def _opening(text: str) -> bytes:
    """Excel takes a file for UTF-8 only after a byte-order mark."""
    return (b"" if text.isascii() else codecs.BOM_UTF8) + text.encode(errors="replace")


def _cell(value: Any) -> str:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, int | float | np.number):
        return str(value) if value == value else ""
    text = guard_formula(str(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def write_graphml(
    graph: GraphLike,
    estimate: Estimate,
    order: PartialOrder,
    target: Target,
    true_times: TimesLike | None = None,
    *,
    attributes: Attributes | None = None,
) -> None:
    """Write the graph as GraphML, with the node table's columns on its nodes.

    Parameters
    ----------
    graph : networkx graph, or anything else that ``infer_order`` takes
        Each edge is written once, and self-loops are left out.
    estimate : Estimate
        Of the graph's nodes or some of them; or of its edges, which then get the columns.
    order : PartialOrder
        The clusters, as ``cluster_order`` returns them.
    target : path or binary file
        As for ``write_table``.
    true_times : dict, optional
        Written as ``true_time``, and used to check the verdict.
    attributes : dict of dicts, optional
        More columns, as ``{name: {node: value}}``. Numbers stay numbers.

    Examples
    --------
    >>> import io, networkx as nx, tempclust_core as tc
    >>> graph = nx.path_graph("abc")
    >>> estimate = tc.infer_order(graph, tc.PreferentialAttachment(1), ["a", "b"])
    >>> write_graphml(graph, estimate, tc.cluster_order(estimate), file := io.BytesIO())
    >>> nx.parse_graphml(file.getvalue()).nodes["c"]["rank"]
    3
    """
    _write(_graphml(_Annotated.of(graph, estimate, order, true_times, attributes or {})), target)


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
    """Write the graph as GEXF, whose timeline plays the inferred growth in Gephi.

    A node appears at its rank, the seed all at once, and an edge with its later end.

    Parameters
    ----------
    graph, estimate, order, target, true_times, attributes
        As for ``write_graphml``.
    labels : dict, optional
        What to show for each node in place of its name.

    Examples
    --------
    >>> import io, networkx as nx, tempclust_core as tc
    >>> graph = nx.path_graph("abc")
    >>> estimate = tc.infer_order(graph, tc.PreferentialAttachment(1), ["a", "b"])
    >>> write_gexf(graph, estimate, tc.cluster_order(estimate), file := io.BytesIO())
    >>> nx.read_gexf(io.BytesIO(file.getvalue())).edges["b", "c"]["start"]
    3.0
    """
    annotated = _Annotated.of(graph, estimate, order, true_times, attributes or {})
    _write(_gexf(annotated, int(estimate.known.seed.sum()), labels or {}), target)


@dataclass(frozen=True)
class _Annotated:
    """A graph with tables that are indexed by the place of each node and edge. Oldest first."""

    edges: EdgeList
    ids: list[str]
    tables: dict[str, pd.DataFrame]
    """For "node" and for "edge"."""
    ranked: str
    """Which of the two has the results."""
    verdict: str

    @classmethod
    def of(
        cls,
        graph: GraphLike,
        estimate: Estimate,
        order: PartialOrder,
        true_times: TimesLike | None,
        attributes: Attributes,
    ) -> "_Annotated":
        has_truth = true_times is not None and len(true_times)
        truth = as_times(true_times, estimate.nodes) if has_truth else None
        edges, verdict = _merged(as_edges(graph)), verdict_of(estimate, truth)
        results = with_verdict(node_table(estimate, order), verdict)
        results["parent"] = [None if node is None else str(node) for node in results["parent"]]
        ranked, results.index = _places(estimate.ranking, edges)
        results = results[~results.index.duplicated()].astype(dict.fromkeys(_RANKS, "Int64"))
        tables = {"node": pd.DataFrame(), "edge": pd.DataFrame(), ranked: results}
        nodes = tables["node"]
        nodes = nodes.reindex(list(dict.fromkeys([*nodes.index, *range(len(edges.nodes))])))
        nodes["node"] = pd.Series([edges.nodes[i] for i in nodes.index], nodes.index, object)
        tables["node"] = with_attributes(nodes, attributes)
        if truth:
            _add_truth(tables[ranked], truth)
        tables = {key: table.drop(columns="node", errors="ignore") for key, table in tables.items()}
        about = _escaped(f"{verdict.level}: {verdict}")
        return cls(edges, _distinct_ids(edges.nodes), tables, ranked, about)

    @property
    def direction(self) -> str:
        return "directed" if self.edges.directed else "undirected"

    def each_edge(self) -> Iterator[tuple[int, tuple[int, int, float | None]]]:
        edges = self.edges
        weights = [None] * len(edges.source) if edges.weight is None else edges.weight.tolist()
        return enumerate(zip(edges.source.tolist(), edges.target.tolist(), weights, strict=True))


def _merged(edges: EdgeList) -> EdgeList:
    """Each edge once, and no loop. Its weight sums those of its repeats, or counts them."""
    proper = edges.source != edges.target
    ends = np.array([edges.source[proper], edges.target[proper]], np.int64)
    low, high = ends if edges.directed else np.sort(ends, axis=0)
    _, first, edge = np.unique(low * len(edges.nodes) + high, True, True)
    given = None if edges.weight is None else edges.weight[proper]
    weighted = given is not None or len(first) < len(edge)
    weight = np.bincount(edge, given).astype(float) if weighted else None
    return EdgeList(edges.nodes, ends[0, first], ends[1, first], edges.directed, weight)


def _places(ranking: list[Node], edges: EdgeList) -> tuple[str, list[int]]:
    """Whether an estimate orders nodes or edges, and where in the graph each one is."""
    name = edges.nodes
    kind, place = "node", {node: i for i, node in enumerate(name)}
    if not place.keys() >= set(ranking):
        ends = list(enumerate(zip(edges.source.tolist(), edges.target.tolist(), strict=True)))
        kind, place = "edge", {(name[v], name[u]): i for i, (u, v) in ends}
        place |= {(name[u], name[v]): i for i, (u, v) in ends}
    if not place.keys() >= set(ranking):
        raise InputError("The estimate is of another graph. Estimate again, then export.")
    return kind, [place[each] for each in ranking]


def _add_truth(table: pd.DataFrame, truth: Mapping[Node, float]) -> None:
    """As a number, and also as it was written if that was a date, an age or a range."""
    times = [truth.get(node, np.nan) for node in table["node"]]
    table[TRUE_TIME] = np.array(times, float)
    if isinstance(truth, Times) and "true_date" not in table:
        scale = truth.scale
        if scale.kind != "number" or scale.sign < 0 or any(isinstance(t, Span) for t in times):
            spelled = scale.spell_given(np.array(list(map(bounds_of, times))))
            table["true_date"] = pd.Series(spelled, table.index, object)


def _keys(table: pd.DataFrame) -> list[tuple[str, str]]:
    return [(_escaped(name), _xml_type(column)) for name, column in table.items()]


def _rows(table: pd.DataFrame, template: str, keys: list[str]) -> dict[int, str]:
    """Each row's filled cells as XML. ``template`` takes a key and a value."""
    cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    return {
        place: "".join(
            template.format(key, _escaped(value))
            for key, value in zip(keys, row, strict=True)
            if value is not None
        )
        for place, row in zip(table.index, cells, strict=True)
    }


def _graphml(graph: _Annotated) -> Iterator[str]:
    ids, nodes, data = graph.ids, graph.tables["node"], {}
    own = nodes.get("name", [None] * len(nodes))  # igraph names a node by this, not by its id.
    names = (graph.edges.nodes[i] for i in nodes.index)
    nodes["name"] = [str(b if a is None else a) for a, b in zip(own, names, strict=True)]
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    yield '<key id="about" for="graph" attr.name="verdict" attr.type="string"/>'
    yield '<key id="creator" for="graph" attr.name="creator" attr.type="string"/>'
    if graph.edges.weight is not None:
        yield '<key id="weight" for="edge" attr.name="weight" attr.type="double"/>'
    for owner, table in graph.tables.items():
        keys = [f"{owner[0]}{i}" for i in range(len(table.columns))]
        for key, (name, kind) in zip(keys, _keys(table), strict=True):
            yield f'<key id="{key}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>'
        data[owner] = _rows(table, '<data key="{}">{}</data>', keys)
    yield f'<graph edgedefault="{graph.direction}">'
    yield f'<data key="creator">{CREATOR}</data><data key="about">{graph.verdict}</data>'
    for i, values in data["node"].items():
        yield f'<node id="{ids[i]}">{values}</node>'
    for i, (u, v, weight) in graph.each_edge():
        strength = "" if weight is None else f'<data key="weight">{weight}</data>'
        values = strength + data["edge"].get(i, "")
        yield f'<edge source="{ids[u]}" target="{ids[v]}">{values}</edge>'
    yield "</graph></graphml>"


def _gexf(graph: _Annotated, seeds: int, labels: Mapping[Node, Any]) -> Iterator[str]:
    ids, data = graph.ids, {}
    node_start, edge_start = _starts(graph, seeds)
    end = max(node_start + edge_start) + 1
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">'
    yield f"<meta><creator>{CREATOR}</creator><description>{graph.verdict}</description></meta>"
    yield f'<graph mode="dynamic" defaultedgetype="{graph.direction}" timeformat="double">'
    for owner, table in graph.tables.items():
        keys = _keys(table)
        declared = (f'<attribute id="{key}" title="{key}" type="{kind}"/>' for key, kind in keys)
        if keys:
            yield f'<attributes class="{owner}" mode="static">{"".join(declared)}</attributes>'
        rows = _rows(table, '<attvalue for="{}" value="{}"/>', [key for key, _ in keys])
        data[owner] = {i: row and f"<attvalues>{row}</attvalues>" for i, row in rows.items()}
    yield "<nodes>"
    for i, values in data["node"].items():
        node, span = graph.edges.nodes[i], f'start="{node_start[i]}" end="{end}"'
        label = _escaped(labels[node]) if node in labels else ids[i]
        yield f'<node id="{ids[i]}" label="{label}" {span}>{values}</node>'
    yield "</nodes><edges>"
    for i, (u, v, weight) in graph.each_edge():
        ends = f'source="{ids[u]}" target="{ids[v]}" start="{edge_start[i]}" end="{end}"'
        strength = "" if weight is None else f' weight="{weight}"'
        yield f'<edge id="{i}" {ends}{strength}>{data["edge"].get(i, "")}</edge>'
    yield "</edges></graph></gexf>"


def _starts(graph: _Annotated, seeds: int) -> tuple[list[int], list[int]]:
    """When each node and each edge appears. A node without a rank comes with its first edge."""
    u, v = graph.edges.source, graph.edges.target
    ranks = graph.tables[graph.ranked]["rank"].dropna().astype(int)
    node, edge = np.zeros(len(graph.ids), int), np.zeros(len(u), int)
    (node if graph.ranked == "node" else edge)[ranks.index] = np.maximum(ranks, seeds)
    edge = np.maximum(edge, np.maximum(node[u], node[v]))
    first = np.full(len(node), ranks.max())
    np.minimum.at(first, np.r_[u[edge > 0], v[edge > 0]], np.tile(edge[edge > 0], 2))
    node = np.where(node > 0, node, first)
    return node.tolist(), np.maximum(edge, np.maximum(node[u], node[v])).tolist()


def _distinct_ids(nodes: list[Node]) -> list[str]:
    """Names as ids. Two nodes may be spelled alike, as 1 and "1" are."""
    ids: dict[str, None] = {}
    for place, node in enumerate(nodes, 1):
        name = _escaped(node)
        while name in ids:
            name += f" ({place})"
        ids[name] = None
    return list(ids)


def _escaped(value: Any) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", str(value)), _ESCAPES)


def _write(lines: Iterable[str], target: Target) -> None:
    with opened(target) as file:
        file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n')
        file.writelines(f"{line}\n".encode() for line in lines)
