"""A graph from networkx, pandas, SciPy, igraph or a reader, as an ``EdgeList``."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from tempclust_core.arguments.arrows import with_arrows_noted
from tempclust_core.arguments.frames import edges_of_frame, named_column
from tempclust_core.arrays import Floats
from tempclust_core.errors import InputError, brief
from tempclust_core.graphs import EdgeList, IndexedGraph, edge_values

GraphLike: TypeAlias = Any
"""A networkx or igraph graph, a DataFrame of edges, a sparse matrix, a Network or an EdgeList."""

WEIGHT = "weight"
"""The attribute that is carried along unasked, and the name of a matrix's or a file's weights."""

Attribute: TypeAlias = Callable[[str], Sequence[Any] | np.ndarray | None]
"""Each edge's value of a named attribute, or None if no edge has it."""


def as_indexed(graph: GraphLike) -> IndexedGraph:
    """The simple undirected graph.

    >>> as_indexed(pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"]})).degree.tolist()
    [1, 2, 1]
    """
    return graph if isinstance(graph, IndexedGraph) else _taken_apart(graph, False)[0].simple


def as_edges(graph: GraphLike, weight: str | None = None, directed: bool = False) -> EdgeList:
    """The edges, with the weights named by ``weight``, or else any sound ones named "weight".

    ``directed`` vouches for the directions of a table or a matrix, which cannot declare them.
    """
    if weight is not None and not isinstance(weight, str):
        raise InputError(f"`weight` must be the name of an edge attribute, not {brief(weight)}.")
    edges, attribute = _taken_apart(graph, directed, weight)
    edges = with_arrows_noted(edges, directed)
    values = attribute(WEIGHT if weight is None else weight)
    if values is None:
        return edges if weight is None else _counting_repeats(edges, weight)
    try:
        return edges.with_weight(_as_weights(values, edges))
    except InputError:
        if weight is None:
            return edges.with_weight(None)
        raise


def _taken_apart(
    graph: GraphLike, directed: bool, weight: str | None = None
) -> tuple[EdgeList, Attribute]:
    if isinstance(graph, nx.Graph):
        return EdgeList.from_networkx(graph), lambda name: edge_values(graph, name)
    if isinstance(graph, pd.DataFrame):
        return edges_of_frame(graph, directed, weight), lambda name: named_column(graph, name)
    if type(graph).__module__.startswith("igraph") and hasattr(graph, "get_edgelist"):
        known = graph.es.attributes()
        return _from_igraph(graph), lambda name: graph.es[name] if name in known else None
    edges = _from_matrix(graph, directed) if sparse.issparse(graph) else graph
    if not isinstance(edges, EdgeList):
        edges = getattr(graph, "edges", None)
    if not isinstance(edges, EdgeList):
        remedy = "Use read_graph(path) to read one from a file."
        if isinstance(graph, np.ndarray | list):
            remedy = "Wrap edges in pandas.DataFrame, or a matrix in scipy.sparse.csr_array."
        raise InputError(
            "Expected a networkx or igraph graph, a DataFrame of edges or a SciPy sparse matrix, "
            f"not {type(graph).__name__}. {remedy}"
        )
    return edges, lambda name: edges.weight if name == WEIGHT else None


def _from_igraph(graph: Any) -> EdgeList:
    names = graph.vs["name"] if graph.is_named() else list(range(graph.vcount()))
    if None in names or pd.Series(names, dtype=object).duplicated().any():
        raise InputError(
            "Some vertices of the igraph graph share a name or have none. Give each its own, or "
            "delete the attribute 'name' to go by their numbers."
        )
    source, target = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T
    return EdgeList(names, source, target, graph.is_directed())


def _from_matrix(given: Any, directed: bool) -> EdgeList:
    if given.ndim != 2 or given.shape[0] != given.shape[1] or given.dtype.kind == "c":
        raise InputError(
            f"An adjacency matrix is square and real, and this has shape {given.shape} and type "
            f"{given.dtype}. For two kinds of node, give sparse.bmat([[None, B], [B.T, None]])."
        )
    matrix = sparse.csr_array(given, dtype=float, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if not np.isfinite(matrix.data).all():
        raise InputError("The matrix holds NaN or infinity. Write 0 where there is no edge.")
    if (matrix != matrix.T).nnz == 0:
        matrix, directed = sparse.triu(matrix), False
    entries = matrix.tocoo()
    # One triangle is also a way to store an undirected graph.
    directed |= bool((entries.row < entries.col).any() and (entries.row > entries.col).any())
    weight = None if (entries.data == 1).all() else entries.data
    return EdgeList(list(range(given.shape[0])), entries.row, entries.col, directed, weight)


def _counting_repeats(edges: EdgeList, weight: str) -> EdgeList:
    if weight == WEIGHT and edges.has_repeats:
        return edges.with_weight(np.ones(len(edges.source)))
    raise InputError(
        f"No edge has a weight named {brief(weight)}. Correct `weight` or leave it out. "
        f"The name {WEIGHT!r} stands for a matrix's or a file's weights, and counts repeated edges."
    )


def _as_weights(values: Sequence[Any] | np.ndarray, edges: EdgeList) -> Floats:
    """An edge without a value weighs 1."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        cells, blank = values, np.isnan(values)
        weights = values.astype(float, copy=False)
    else:
        cells = np.fromiter(values, object, len(values))
        blank = pd.isna(cells)
        weights = np.fromiter(map(_number, cells), float, len(cells))
    if blank.any():
        weights = np.where(blank, 1.0, weights)
    if (wrong := ~(np.isfinite(weights) & (weights >= 0))).any():
        i = int(wrong.argmax())
        u, v = edges.nodes[edges.source[i]], edges.nodes[edges.target[i]]
        raise InputError(
            f"The edge from {brief(u)} to {brief(v)} has the weight {brief(cells.item(i))}, "
            "but a weight counts repeats or strength: a finite number of 0 or more. "
            "Correct the weights, or leave `weight` out."
        )
    if len(weights) and not weights.any():
        raise InputError("Every weight is 0. Correct the weights, or leave `weight` out.")
    return weights


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan
