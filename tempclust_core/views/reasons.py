"""Why a node stands where it does: by the known facts, and by the method that answered."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from tempclust_core.arguments.graph import GraphLike, as_edges
from tempclust_core.arrays import Floats, Ints, Node, mean_ranks
from tempclust_core.estimators.methods import POSTERIORS
from tempclust_core.estimators.ranker.prior import constants
from tempclust_core.estimators.ranker.ranker import LEARNED
from tempclust_core.estimators.ranker.signs import SIGNS, signs_of_age, summed_weights
from tempclust_core.graphs import EdgeList, IndexedGraph
from tempclust_core.models import DuplicationDivergence, ErdosRenyi, PreferentialAttachment
from tempclust_core.phrases import counted
from tempclust_core.results.dates import disputed_dates
from tempclust_core.results.estimate import Estimate
from tempclust_core.views.layout import neighbours_of
from tempclust_core.views.standing import known_later

Namer = Callable[[int], str]
"""A node's name for people, from its index."""

MAX_NAMED, MAX_SIGNS, NOTABLE = 4, 3, 0.1


@dataclass(frozen=True)
class Reason:
    topic: str
    text: str
    """Plain text, which may hold the names of nodes."""


def listed(nodes: Sequence[int] | Ints, name: Namer) -> str:
    """The first few by name.

    >>> listed([1, 2], str), listed(range(9), str)
    ('1 and 2', '0, 1, 2, 3 and 5 more')
    """
    names = [name(int(node)) for node in nodes[:MAX_NAMED]]
    names += [f"{len(nodes) - MAX_NAMED:,} more"] * (len(nodes) > MAX_NAMED)
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def chance_text(chance: float) -> str:
    """No sample makes a certainty.

    >>> chance_text(0.874), chance_text(1.0), chance_text(0.001)
    ('87%', 'over 99%', 'under 1%')
    """
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"


def explainer(
    estimate: Estimate,
    graph: GraphLike,
    arrows: str = "ignore",
    weight: str | None = None,
    label: Callable[[Node], str] = str,
) -> Callable[[Node], list[Reason]]:
    """The reasons for any node. ``graph``, ``arrows`` and ``weight`` are as inference had them."""
    edges, method = as_edges(graph, weight, directed=arrows != "ignore"), estimate.method
    sources = [partial(fact_reasons, estimate)]
    if method == LEARNED:
        sources.append(partial(RankerEvidence(estimate, edges, arrows, weight is not None).reasons))
    elif method in POSTERIORS:
        sources.append(partial(posterior_reasons, estimate, edges.simple))

    def name(node: int) -> str:
        return label(estimate.nodes[node])

    return lambda node: [each for source in sources for each in source(estimate.index[node], name)]


def fact_reasons(estimate: Estimate, node: int, name: Namer) -> Iterator[Reason]:
    known = estimate.known
    if known.seed[node]:
        yield Reason(
            "Founding node", "It was given as a founding node: older than all that are not."
        )
    if known.level[node] >= 0:
        date = f", {known.spelled(np.array([node]))[0]}," if len(known.times) else ""
        yield Reason("Given date", f"Its date{date} was given, and is taken as true.")
    if any(each.node == node for each in estimate.disputes):
        table = disputed_dates(estimate)
        for row in table[[each == estimate.nodes[node] for each in table.node]].itertuples():
            yield Reason(
                "Disputed",
                f"Without that date, the ranker for real networks would say {row.date} "
                f"({row.date_low} to {row.date_high}). So wide a gap has a chance of "
                f"{chance_text(float(str(row.chance)))} if the date is right.",
            )
    older, younger = known.pairs.T
    sides = {"younger": older[younger == node], "older": younger[older == node]}
    if given := [f"{how} than {listed(ends, name)}" for how, ends in sides.items() if len(ends)]:
        yield Reason("Known pairs", f"It was given as {', and as '.join(given)}.")
    if given or known.level[node] >= 0:
        before, after = (len(known_later(known, node, reverse)) for reverse in (True, False))
        yield Reason(
            "Fixed by facts",
            f"The facts alone put {counted(before, 'node')} before it and {after:,} after it.",
        )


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


BY_SIGNS, TO_OLDER, TO_YOUNGER = "ignore", "to-older", "to-younger"
SLIGHT = 0.02
"""A sign that moves the latent time by less goes unmentioned."""

_SIGN_WORDS = {
    "degree": ("it has many neighbours", "it has few neighbours"),
    "weight": ("its edges carry much weight", "its edges carry little weight"),
    "neighbours' degrees": ("many edges lie one step away", "few edges lie one step away"),
    "share": ("it holds much of its neighbours' edges", "it holds little of its neighbours' edges"),
    "core number": ("it lies deep in the network's core", "it lies on the network's rim"),
    "size of component": ("its component is large", "its component is small"),
    "within": ("its region is well connected", "its region is thinly connected"),
}
"""Like signs are told as one: how it reads when high, and when low."""


class RankerEvidence:
    """``edges`` and ``arrows`` are as the ranker had them, and ``weighted`` whether it was to use
    the weights."""

    def __init__(self, estimate: Estimate, edges: EdgeList, arrows: str, weighted: bool) -> None:
        self._estimate, self._edges, self._weighted = estimate, edges, weighted
        self._had_arrows = edges.directed and arrows != "ignore"
        self._rank = np.argsort(estimate.order)
        self._reading = estimate.arrows_read
        if self._reading == BY_SIGNS and not estimate.on_axis:
            weights = summed_weights(edges) if weighted else edges.simple.adjacency
            self._signs = signs_of_age(edges.simple, weights)
            self._weights = np.array([constants().signs[sign] for sign in SIGNS])
            self._guess = mean_ranks(self._signs @ self._weights)

    def reasons(self, node: int, name: Namer) -> Iterator[Reason]:
        if not self._reading:
            yield Reason("Edges", "This result does not record how the ranker read the edges.")
            return
        if self._estimate.on_axis:
            yield self._along_axis(node, name)
        elif self._reading == BY_SIGNS:
            yield from self._signs_of(node)
        else:
            yield from self._arrows_of(node, name)
        if self._estimate.known.has_facts and self._estimate.samples:
            yield from self._facts_nearby(node, name)

    def _along_axis(self, node: int, name: Namer) -> Reason:
        near = _by_rank(self._estimate, neighbours_of(self._edges.simple, node))
        if not len(near):
            return Reason("Long axis", "It has no neighbours, so the axis cannot place it.")
        return Reason(
            "Long axis",
            "The order follows the network's long axis, on which a node lies amid its neighbours. "
            f"These rank from {self._rank[near].min() + 1:,} to {self._rank[near].max() + 1:,}: "
            f"{listed(near, name)}.",
        )

    def _signs_of(self, node: int) -> Iterator[Reason]:
        degree = self._edges.simple.degree
        fewer, more = int((degree < degree[node]).sum()), int((degree > degree[node]).sum())
        yield Reason(
            "Neighbours",
            f"It has {counted(int(degree[node]), 'neighbour')}. Of the other nodes, {fewer:,} have "
            f"fewer and {more:,} have more.",
        )
        kinds = np.array([self._kind(sign) for sign in SIGNS])
        pulls = {
            kind: float(self._signs[node, kinds == kind] @ self._weights[kinds == kind])
            for kind in _SIGN_WORDS
        }
        for topic, side in (("Signs of age", -1), ("Signs of youth", 1)):
            strongest = sorted(pulls, key=lambda kind: -abs(pulls[kind]))
            words = [
                _SIGN_WORDS[kind][bool(side * self._weights[kinds == kind].sum() < 0)]
                for kind in strongest
                if side * pulls[kind] >= SLIGHT
            ]
            if words:
                yield Reason(topic, "; ".join(words[:MAX_SIGNS]).capitalize() + ".")
        text = (
            "Weighed as on other real networks, such signs alone would rank it about "
            f"{self._guess[node]:,.0f} of {len(degree):,}."
        )
        text += " The arrows counted for less than these signs." * self._had_arrows
        yield Reason("First guess", text)

    def _kind(self, sign: str) -> str:
        if sign in ("strength", "mean weight"):
            return "weight" if self._weighted else "degree"
        return next(kind for kind in _SIGN_WORDS if kind == sign or kind in sign.split()[:2])

    def _arrows_of(self, node: int, name: Namer) -> Iterator[Reason]:
        source, target, rank = self._edges.source, self._edges.target, self._rank
        ends = {
            "It points to": target[source == node],
            "It is pointed to by": source[target == node],
        }
        for (lead, others), older in zip(
            ends.items(), (self._reading == TO_OLDER, self._reading == TO_YOUNGER), strict=True
        ):
            others, side = np.setdiff1d(others, [node]), "older" if older else "younger"
            topic = (
                f"Arrows {'to' if older == (self._reading == TO_OLDER) else 'from'} {side} nodes"
            )
            if not len(others):
                limit = "early" if older else "late"
                yield Reason(topic, f"{lead} no node, so no arrow limits how {limit} it came.")
                continue
            others = others[np.argsort(-rank[others] if older else rank[others])]
            agreed = int(((rank[others] < rank[node]) == older).sum())
            yield Reason(
                topic,
                f"{lead} {counted(len(others), 'node')}, which should be {side}: "
                f"{listed(others, name)}. The ranking agrees for {agreed:,} of them.",
            )

    def _facts_nearby(self, node: int, name: Namer) -> Iterator[Reason]:
        known, graph = self._estimate.known, self._edges.simple
        near = neighbours_of(graph, node)
        further = np.setdiff1d(graph.adjacency[near].indices, np.append(near, node))
        if (known.level >= 0).any():
            yield self._dated_nearby({"next to it": near, "two steps away": further}, name)
        if len(paired := near[np.isin(near, known.pairs)]):
            text = f"Known pairs help to place its neighbours {listed(paired, name)}"
            yield Reason("Neighbours in known pairs", f"{text}, and that spreads along the edges.")

    def _dated_nearby(self, rings: dict[str, Ints], name: Namer) -> Reason:
        known = self._estimate.known
        for where, ring in rings.items():
            if len(dated := ring[known.level[ring] >= 0]):
                dated = dated[np.argsort(known.level[dated])]
                ends = dict.fromkeys(known.spelled(dated[[0, -1]]) if len(known.times) else ())
                span = f", dated {' up to '.join(map(str, ends))}" * bool(ends)
                return Reason(
                    "Dated neighbours",
                    f"A date was given for {counted(len(dated), 'node')} {where}: "
                    f"{listed(dated, name)}{span}. The ranker learns how far nearby nodes share "
                    "an age.",
                )
        return Reason(
            "Dated neighbours",
            "No other node within two steps has a given date. Dates reach it only through "
            "longer paths, and through nodes that look like it.",
        )
