"""Ordered clusters, from peeling a partial order."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tempclust_core.arrays import Ints, Node
from tempclust_core.ordering.relations import Relation


@dataclass(frozen=True)
class Cluster:
    number: int
    """Counts from 1, the oldest, within its component. Seed nodes, if any, are number 1.

    In a DAG, a lower number is only a lower mean age: the arrows say what is claimed.
    """
    component: int
    """Counts from 1, the largest. The seed precedes every component and has 0."""
    nodes: list[Node]


@dataclass(frozen=True, eq=False, repr=False)
class Clustering:
    """Ordered clusters. Those of different components cannot be compared with each other."""

    nodes: list[Node]
    sequence: Ints
    """All node indices, oldest first."""
    number: Ints
    """Each node's ``Cluster.number``, or 0 if it is unclassified."""
    component: Ints
    """Each node's ``Cluster.component``, or 0 if it is unclassified."""

    @cached_property
    def clusters(self) -> list[Cluster]:
        """The seed, then each component's clusters from oldest to youngest."""
        members: dict[tuple[int, int], list[Node]] = {}
        placed = self.sequence[self.number[self.sequence] > 0]
        keys = zip(self.component[placed].tolist(), self.number[placed].tolist(), strict=True)
        for i, key in zip(placed.tolist(), keys, strict=True):
            members.setdefault(key, []).append(self.nodes[i])
        return [Cluster(key[1], key[0], members[key]) for key in sorted(members)]

    @cached_property
    def unclassified(self) -> list[Node]:
        """The non-seed nodes that are compared with no other non-seed node."""
        return [self.nodes[i] for i in self.sequence[self.number[self.sequence] == 0]]

    @property
    def components(self) -> int:
        return int(self.component.max(initial=0))

    def __repr__(self) -> str:
        return (
            f"<Clustering: {len(self.clusters)} clusters in {self.components} components, "
            f"{len(self.unclassified)} nodes unclassified>"
        )


def peel(nodes: list[Node], sequence: Ints, relation: Relation) -> Clustering:
    """Cluster the end of ``sequence``, which ``relation`` orders. The nodes before it are seeds.

    Seeds stay out of the peeling: they precede every node, and would join all components in one.
    """
    height, label = relation.peel()
    seeds, free = np.split(sequence, [len(sequence) - len(height)])
    placed, height, label = free[label >= 0], height[label >= 0], label[label >= 0]
    _, first, part, size = np.unique(
        label, return_index=True, return_inverse=True, return_counts=True
    )
    tallest = np.zeros(len(size), np.int64)
    np.maximum.at(tallest, part, height)
    number, component = np.zeros((2, len(nodes)), np.int64)
    number[seeds] = 1
    number[placed] = tallest[part] - height + (2 if len(seeds) else 1)
    component[placed] = np.argsort(np.lexsort((first, -size)))[part] + 1
    return Clustering(nodes, sequence, number, component)
