"""Whether the order of an edge's two ends is worth using as an arrow."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tempclust_core.graphs import EdgeList

_FEWEST_EDGES = 8
_SAMPLE = 5000
_MOST_MUTUAL = 0.12
"""Citations and descent have under 0.1 of their pairs both ways, and messages over 0.2."""
_LEAST_IMBALANCE = 1.25
_UNUSED = "The direction of the edges is not used, though it"


def arrows_question(edges: EdgeList, meaning: str | None = None) -> str:
    """A warning if arrows would likely improve the order. ``meaning`` is what a file declares."""
    if meaning in ("to-older", "to-younger"):
        return (
            f"{_UNUSED} says much about age: by the file's own words, an arrow points to the "
            f'{meaning[3:]} node. To use it, set `arrows="{meaning}"`.'
        )
    if edges.side_names or not _runs_one_way(edges):
        return ""
    return (
        f"{_UNUSED} runs one way, as citations or descent do. If an edge points to the older "
        'node, set `arrows="to-older"`; if to the younger, `arrows="to-younger"`.'
    )


def with_arrows_noted(edges: EdgeList, used: bool) -> EdgeList:
    """Arrows that are used answer the question. Those that are passed over raise it."""
    others = tuple(note for note in edges.notes if not note.startswith(_UNUSED))
    if others != edges.notes:
        answered = used and (edges.directed or "`directed=True`" not in "".join(edges.notes))
        return replace(edges, directed=True, notes=others) if answered else edges
    question = arrows_question(edges) if edges.directed and not used else ""
    return replace(edges, notes=(*others, question)) if question else edges


def _runs_one_way(edges: EdgeList) -> bool:
    """Whether few pairs go both ways, and nodes lean to one end more than coins would make them.

    A list with the smaller id first passes both tests, and proves nothing.
    """
    u, v, n = edges.source, edges.target, len(edges.nodes)
    if len(u) < _FEWEST_EDGES or _id_order(edges, _SAMPLE // 5, 0.97) > 0:
        return False
    if len(u) > 10 * _SAMPLE:  # All the edges of some of the nodes say as much.
        some = np.zeros(n, bool)
        some[:: min(len(u) // _SAMPLE, n // 100 + 1)] = True
        near = np.flatnonzero(some.take(u) | some.take(v))
        u, v = u[near], v[near]
    else:
        some = np.ones(n, bool)
    arcs = np.unique((u.astype(np.int64) * n + v)[u != v])
    u, v = np.divmod(arcs, n)
    if np.isin(v * n + u, arcs).sum() > 2 * _MOST_MUTUAL * len(arcs):
        return False
    out, into = (np.bincount(end, minlength=n)[some] for end in (u, v))
    busy = out + into > 1
    imbalance = (out - into)[busy] ** 2 / (out + into)[busy]
    return bool((out * into).any() and imbalance.mean() > _LEAST_IMBALANCE)


def doubt_arrows(edges: EdgeList) -> str:
    """A warning, for arrows that no file declares, if they only repeat the order of the ids."""
    if len(edges.source) < _FEWEST_EDGES or not _id_order(edges, len(edges.source), 1):
        return ""
    return (
        "Every edge has its two ids in the same order, and the file declares no directions. An "
        "undirected list is often written so, and then its arrows only repeat the ids."
    )


def _id_order(edges: EdgeList, count: int, share: float) -> int:
    """1 if this share of the first edges rise by their names, as text or numbers; -1 if falling."""
    used, ends = np.unique([edges.source[:count], edges.target[:count]], return_inverse=True)
    names = pa.array([str(edges.nodes[i]).encode(errors="replace") for i in used], pa.string())
    padded = pc.utf8_lpad(names, min(pc.max(pc.utf8_length(names)).as_py(), 40), " ")
    for spelling in (padded, names, pc.utf8_lower(names)):
        u, v = pc.rank(spelling).to_numpy()[ends.reshape(2, -1)]
        for sign, agree in ((1, u <= v), (-1, u >= v)):
            if agree.mean() >= share:
                return sign
    return 0
