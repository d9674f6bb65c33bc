"""What a growth model's posterior sees in a node's edges."""

from collections.abc import Iterator

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.graphs import IndexedGraph
from tempclust_core.models import DuplicationDivergence, ErdosRenyi, PreferentialAttachment
from tempclust_core.phrases import counted
from tempclust_core.results.estimate import Estimate
from tempclust_core.views.layout import neighbours_of
from tempclust_core.views.why.reason import Namer, Reason, chance_text, listed

NOTABLE = 0.1


def posterior_reasons(
    estimate: Estimate, graph: IndexedGraph, node: int, name: Namer
) -> Iterator[Reason]:
    model, around = estimate.model, neighbours_of(graph, node)
    if isinstance(model, ErdosRenyi):
        yield Reason("Edges", "In an Erdős-Rényi graph, edges say nothing about age.")
        return
    shared = np.bincount(graph.adjacency[around].indices, minlength=graph.n)
    if isinstance(model, DuplicationDivergence):
        yield from _family(estimate, graph, node, shared, name)
    yield _neighbours(estimate, node, around)
    adjacent = np.isin(np.arange(graph.n), around)
    alike = (graph.degree == len(around)) & (shared + adjacent == len(around))
    alike[node] = False
    if len(twins := _by_rank(estimate, np.flatnonzero(alike))):
        yield Reason(
            "Twins",
            f"It has the same neighbours as {listed(twins, name)}, so the graph alone cannot "
            "tell which of them is older.",
        )
    first = 0.0 if estimate.first_arrival is None else float(estimate.first_arrival[node])
    if first >= NOTABLE:
        text = f"The chance that it was the first after the founding nodes is {chance_text(first)}."
        yield Reason("First arrival", text)


def _family(
    estimate: Estimate, graph: IndexedGraph, node: int, shared: Ints, name: Namer
) -> Iterator[Reason]:
    parents, chances, degree = estimate.parent, estimate.parent_chance, int(graph.degree[node])
    if parents is None or chances is None:
        yield Reason("Parent", "This method does not estimate who copied whom.")
        return
    if (parent := int(parents[node])) >= 0:
        hedge = "No parent stands out. " * bool(chances[node] < 2 * NOTABLE)
        text = f"{hedge}The node that it most likely copied is {name(parent)}"
        text += f" (chance {chance_text(chances[node])})."
        if parents[parent] == node:
            text += f" Or it was the other way round ({chance_text(chances[parent])})."
        yield Reason("Likeliest parent", text)
        if degree:
            common = np.intersect1d(neighbours_of(graph, node), neighbours_of(graph, parent))
            which = f" ({listed(_by_rank(estimate, common), name)})" * bool(len(common))
            yield Reason(
                "Shared neighbours",
                f"It shares {shared[parent]:,} of its {counted(degree, 'neighbour')} with "
                f"{name(parent)}{which}, which has {graph.degree[parent]:,}. A copy starts with "
                "some of its parent's neighbours, and few others.",
            )
    copies = np.flatnonzero(parents == node)
    if copies.tolist() != [parent]:
        yield _copies(copies[copies != parent], chances, name)


def _copies(copies: Ints, chances: Floats, name: Namer) -> Reason:
    if not len(copies):
        return Reason("Copies", "It is no node's likeliest parent.")
    named = listed(
        copies[np.argsort(-chances[copies])], lambda i: f"{name(i)} ({chance_text(chances[i])})"
    )
    return Reason("Copies", f"It is the likeliest parent of {named}. A parent precedes its copies.")


def _neighbours(estimate: Estimate, node: int, around: Ints) -> Reason:
    if not len(around):
        return Reason("Neighbours", "It has none: it kept no edge, and gained none later.")
    has, model = f"It has {counted(len(around), 'neighbour')}", estimate.model
    if isinstance(model, PreferentialAttachment) and not estimate.known.seed[node]:
        text = f"{has}. A new node arrives with {counted(model.m, 'edge')}"
    else:
        later = estimate.chances.pairs(np.full(len(around), node), around).sum()
        text = f"{has}, of which about {later:,.0f} came after it"
    return Reason("Neighbours", f"{text}. The longer a node is there, the more newcomers join it.")


def _by_rank(estimate: Estimate, nodes: Ints) -> Ints:
    return nodes[np.argsort(estimate.mean_rank[nodes])]
