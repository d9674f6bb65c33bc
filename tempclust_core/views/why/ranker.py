"""What the ranker for real networks sees in a node's edges."""

from collections.abc import Iterator

import numpy as np

from tempclust_core.arrays import Ints, mean_ranks
from tempclust_core.estimators.ranker.prior import constants
from tempclust_core.estimators.ranker.signs import SIGNS, signs_of_age, summed_weights
from tempclust_core.graphs import EdgeList
from tempclust_core.phrases import counted
from tempclust_core.results.estimate import Estimate
from tempclust_core.views.layout import neighbours_of
from tempclust_core.views.why.facts import given_dates
from tempclust_core.views.why.reason import Namer, Reason, listed

BY_SIGNS, TO_OLDER, TO_YOUNGER = "ignore", "to-older", "to-younger"
MAX_SIGNS = 3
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
        if self._reading == BY_SIGNS:
            weights = summed_weights(edges) if weighted else edges.simple.adjacency
            self._signs = signs_of_age(edges.simple, weights)
            self._weights = np.array([constants().signs[sign] for sign in SIGNS])
            self._guess = mean_ranks(self._signs @ self._weights)

    def reasons(self, node: int, name: Namer) -> Iterator[Reason]:
        if not self._reading:
            yield Reason("Edges", "This result does not record how the ranker read the edges.")
            return
        if self._reading == BY_SIGNS:
            yield from self._signs_of(node)
        else:
            yield from self._arrows_of(node, name)
        if self._estimate.known.has_facts and self._estimate.samples:
            yield from self._facts_nearby(node, name)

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
                span = ""
                if len(known.times):
                    span = f", dated {given_dates(known, known.level[dated])}"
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
