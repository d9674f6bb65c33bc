"""Which columns of a DataFrame hold the ends of its edges or pairs."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tempclust_core.arguments.arrows import arrows_question
from tempclust_core.errors import InputError, brief, listing
from tempclust_core.graphs import EdgeList
from tempclust_core.timescale.numbers import MISSING

Headers = Sequence[tuple[str, str]]

ARROW_HEADERS = [("citing", "cited")]
EDGE_HEADERS = [*ARROW_HEADERS, ("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v")]
EDGE_HEADERS += [("sender", "recipient"), ("sender", "receiver"), ("node1", "node2")]
PAIR_HEADERS = [("older", "younger"), ("older", "newer"), ("old", "new"), ("earlier", "later")]
PAIR_HEADERS += [("before", "after"), ("cited", "citing"), ("parent", "child")]


def named_ends(frame: pd.DataFrame, headers: Headers) -> list[int] | None:
    """The places of the first two columns that are named like one of ``headers``.

    >>> named_ends(pd.DataFrame(columns=["year", "To", "from_id"]), EDGE_HEADERS)
    [2, 1]
    """
    names = [re.sub(r"[\W_]|(id|node|name)$", "", str(name).lower()) for name in frame.columns]
    for pair in headers:
        if all(names.count(word) == 1 for word in pair):
            return [names.index(word) for word in pair]
    return None


def named_column(frame: pd.DataFrame, name: str) -> np.ndarray | None:
    places = [i for i, column in enumerate(frame.columns) if str(column) == name]
    if not places:
        return None
    column = frame.iloc[:, places[0]]
    is_number = pd.api.types.is_any_real_numeric_dtype(column)
    return column.to_numpy(float, na_value=np.nan) if is_number else column.to_numpy(object)


def edges_of_frame(frame: pd.DataFrame, directed: bool, weight: str | None) -> EdgeList:
    """Nodes are numbered as they first appear. Every value is a node, and doubts become notes."""
    ends = named_ends(frame, EDGE_HEADERS) or [
        i for i, name in enumerate(frame.columns) if str(name) not in ("weight", weight)
    ]
    if len(ends) != 2:
        raise InputError(
            f"Among the columns {listing(frame.columns, 8) or '(none)'}, it is not clear which two "
            "hold the ends of each edge. Name them source and target, or give only those two. "
            "For an adjacency matrix, give networkx.from_pandas_adjacency(frame)."
        )
    source, target = (frame.iloc[:, i] for i in ends)
    if source.dtype != target.dtype:
        _refuse_mixed_names(source, target)
    both = pd.concat([source, target], ignore_index=True)
    try:
        codes, nodes = pd.factorize(both.take(np.arange(len(both)).reshape(2, -1).T.ravel()))
    except (TypeError, NotImplementedError):
        raise InputError("Some cells hold a list, not one node. Use DataFrame.explode.") from None
    if (codes < 0).any():
        row = frame.index.tolist()[int(codes.argmin()) // 2]
        raise InputError(
            f"Row {brief(row)} of the edges has an empty end. Complete it, or use DataFrame.dropna."
        )
    cites = named_ends(frame, ARROW_HEADERS) is not None
    edges = EdgeList(nodes.tolist(), codes[::2], codes[1::2], directed or cites)
    uses = np.array(
        [np.bincount(end, minlength=len(nodes)) for end in (edges.source, edges.target)]
    )
    hubs = np.flatnonzero(uses.max(axis=0) > 1)
    hubs = hubs[np.argsort(-uses.max(axis=0)[hubs])[:100]]
    marks = [nodes[i] for i in hubs if str(nodes[i]).lower() in {*MISSING, "-1", "-1.0"}]
    notes = [f"Kept as nodes: {listing(marks, 5)}. If these stand for no node, drop their rows."]
    sides = (source.name, target.name)
    worded = all(isinstance(name, str) for name in sides) and not named_ends(frame, EDGE_HEADERS)
    if worded and len(frame) > 4 and not uses.all(axis=0).any():
        edges = replace(edges, side_names=tuple(map(str, sides)))
    question = "" if directed else arrows_question(edges, "to-older" if cites else None)
    return replace(edges, notes=tuple(filter(None, [*notes[: len(marks)], question])))


def _refuse_mixed_names(*columns: "pd.Series[Any]") -> None:
    """7 in one column and '7' in the other would be two nodes, and no path would run through."""
    for numbers, texts in (columns, columns[::-1]):
        if pd.api.types.is_datetime64_any_dtype(numbers):
            raise InputError(
                f"The column {brief(numbers.name)} holds dates, not nodes. Give a table of edges "
                "as the graph, and dates as `known_times`."
            )
        if pd.api.types.is_numeric_dtype(numbers):
            names = pd.Series([cell for cell in texts.tolist() if isinstance(cell, str)], dtype=str)
            if pd.to_numeric(names, errors="coerce").dropna().isin(numbers).any():
                raise InputError(
                    f"The column {brief(numbers.name)} holds numbers, and {brief(texts.name)} some "
                    "of the same as text. Give both one type, as with DataFrame.astype(str)."
                )
